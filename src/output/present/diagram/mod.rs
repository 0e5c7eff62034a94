//! Takes a model, and gives its state diagram, laid out in points with y downward.

mod labels;
mod placing;
mod routing;
mod shapes;
mod sketch;
mod stress;

use std::collections::BTreeSet;

pub use shapes::{Frame, Outline, toward};
pub use sketch::{Facts, Sketch, with_subscripts};
pub use stress::Point;

use super::{Inline, Prose};
use crate::diagnostic::Warned;
use crate::diagnostic::{Outcome, RequestProblem, Span, Warning};
use crate::math::work::Allowance;
use crate::model::Model;
use crate::model::Standing;

pub const MOST_STATES: usize = 60;
pub const LINE_HEIGHT: f64 = 11.5;
const MARGIN: f64 = 4.0;

/// A state in its place.
#[derive(Clone, Debug)]
pub struct Node {
    pub facts: Facts,
    /// In cells, as a pin gives it.
    pub place: Point,
    pub outline: Outline,
    pub lines: Vec<Prose>,
}

/// An arrow, as a cubic Bézier curve whose last point is its tip.
#[derive(Clone, Debug)]
pub struct Link {
    pub ends: (usize, usize),
    pub curve: [Point; 4],
    pub label: Prose,
    pub label_box: Frame,
    pub span: Span,
}

/// An entry of the legend. One without an outline explains the dot.
#[derive(Clone, Debug)]
pub struct Key {
    pub at: Point,
    pub outline: Option<Outline>,
    pub words: &'static str,
}

/// A state diagram, laid out.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub size: [f64; 2],
    /// The size of a cell, and where the place (0, 0) lies.
    pub cell: [f64; 2],
    pub origin: Point,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub legend: Vec<Key>,
    pub crossings: usize,
    /// How many labels touch something, arrows pass through a state, or states overlap.
    flaws: usize,
}

impl Node {
    /// The mark of a regenerative state.
    pub fn dot(&self) -> Option<Point> {
        let [x, y] = self.outline.centre;
        self.facts.is_regenerative.then(|| [x, y - LINE_HEIGHT * self.lines.len() as f64 / 2.0 - 3.2])
    }
}

/// The name of a state, and its words in a few short lines.
fn lines_of(state: &Facts) -> Vec<Prose> {
    let (words, mut lines) = (state.words(), Vec::<String>::new());
    let room = (words.chars().count() / 3).clamp(13, 20);
    for word in words.split_inclusive([' ', ',']) {
        match lines.last_mut().filter(|line| {
            word == " " || (line.to_string() + word).trim_end().replace(['_', '{', '}'], "").chars().count() <= room
        }) {
            Some(line) => line.push_str(word),
            None => lines.push(word.chars().take(40).collect()),
        }
    }
    if lines.len() > 4 {
        lines.splice(3.., ["…".to_owned()]);
    }
    state
        .number
        .map(|_| state.name())
        .into_iter()
        .chain(lines.iter().map(|line| with_subscripts(line.trim())))
        .collect()
}

fn half_size(label: &Prose) -> Option<[f64; 2]> {
    let is_tall = label.0.iter().any(|part| matches!(part, Inline::Math(math) if math.is_tall()));
    (!label.0.is_empty()).then(|| [f64::from(label.width()) * 0.56 + 0.5, if is_tall { 7.5 } else { 5.8 }])
}

impl Drawing {
    fn at_scale(sketch: &Sketch, places: &[Point], half: [f64; 2], cell: [f64; 2], room: f64) -> Self {
        let outline = |(state, place): (&Facts, &Point)| Outline {
            centre: [0, 1].map(|axis| place[axis] * cell[axis]),
            half,
            standing: state.standing,
        };
        let outlines: Vec<Outline> = sketch.states.iter().zip(places).map(outline).collect();
        let routes = routing::routes(
            &outlines,
            &sketch.legs.iter().map(|leg| leg.ends).collect::<Vec<_>>(),
            cell[0].min(cell[1]),
            room,
        );
        let (frames, touching) = labels::frames(
            &sketch.legs.iter().map(|leg| half_size(&leg.label)).collect::<Vec<_>>(),
            &routes,
            &outlines,
        );
        let overlaps = (0..outlines.len())
            .filter(|i| outlines[..*i].iter().any(|other| other.frame().meets(&outlines[*i].frame(), 0.0)))
            .count();
        let flaws = touching + overlaps + routes.iter().filter(|route| route.passes_through_a_state()).count();
        let crossings =
            (0..routes.len()).map(|i| routes[..i].iter().map(|other| routes[i].crossings(other)).sum::<usize>()).sum();

        let parts = outlines
            .iter()
            .map(Outline::frame)
            .chain(routes.iter().map(|route| route.frame))
            .chain(frames.iter().flatten().copied());
        let [low, high] = Frame::around(parts.flat_map(|frame| frame.extremes())).extremes();
        let origin = low.map(|low| MARGIN - low);
        let moved = |point: Point| [point[0] + origin[0], point[1] + origin[1]];
        let node = |((facts, place), outline): ((&Facts, &Point), Outline)| Node {
            facts: facts.clone(),
            place: *place,
            outline: Outline { centre: moved(outline.centre), ..outline },
            lines: lines_of(facts),
        };
        let link = |((leg, route), frame): ((&sketch::Leg, &routing::Route), Option<Frame>)| {
            let frame = frame.unwrap_or(Frame { centre: shapes::along(&route.curve, 0.5), half: [0.0; 2] });
            Link {
                ends: leg.ends,
                curve: route.curve.map(moved),
                label: leg.label.clone(),
                label_box: Frame { centre: moved(frame.centre), ..frame },
                span: leg.span,
            }
        };
        let (nodes, links) = (
            sketch.states.iter().zip(places).zip(outlines).map(node).collect(),
            sketch.legs.iter().zip(&routes).zip(frames).map(link).collect(),
        );
        Self {
            size: moved(high).map(|far| far + MARGIN),
            cell,
            origin,
            nodes,
            links,
            legend: Vec::new(),
            crossings,
            flaws,
        }
    }

    /// Explains the shapes that it has, in rows under it.
    fn with_legend(mut self) -> Self {
        let kinds = [
            (Some(Standing::Up), "Up state"),
            (Some(Standing::Down), "Down state"),
            (Some(Standing::Failed), "Failed state"),
            (None, "Not stated as up or failed"),
        ];
        let shapes = kinds
            .into_iter()
            .filter(|kind| self.nodes.iter().any(|node| node.facts.standing == kind.0))
            .map(|(standing, words)| (Some(standing), words));
        let dot = self.nodes.iter().any(|node| node.facts.is_regenerative).then_some((None, "Regenerative point"));
        let (mut at, room) = ([MARGIN + 8.0, self.size[1] + 14.0], self.size[0].max(290.0));
        for (shape, words) in shapes.chain(dot).collect::<Vec<_>>() {
            let width = 14.0 + 1.12 * f64::from(Prose::from(words).width());
            if at[0] + width > room {
                at = [MARGIN + 8.0, at[1] + 17.0];
            }
            self.legend.push(Key {
                at,
                outline: shape.map(|standing| Outline { centre: at, half: [6.5; 2], standing }),
                words,
            });
            self.size = [self.size[0].max(at[0] + width), at[1] + 7.0 + MARGIN];
            at[0] += width + 18.0;
        }
        self
    }

    /// The diagram of a model, as tight as it can be with nothing touching.
    pub fn of(model: &Model, limits: &Allowance) -> Outcome<Warned<Self>> {
        let too_large = || RequestProblem::TooLargeToDraw { most: MOST_STATES }.into();
        if model
            .diagram
            .as_ref()
            .map_or(model.kernel.graph.states.len(), |diagram| diagram.states.len())
            .max(model.notes.pins.len() / 4)
            > MOST_STATES
        {
            return Err(too_large());
        }
        let Warned { value: sketch, mut warnings } = Sketch::of(model);
        if sketch.states.len() > MOST_STATES || sketch.legs.len() > 5 * MOST_STATES {
            return Err(too_large());
        } else if sketch.states.is_empty() {
            return Err(RequestProblem::NothingToDraw.into());
        }
        let edges: BTreeSet<(usize, usize)> =
            sketch.legs.iter().map(|leg| leg.ends).filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect();
        let places = placing::places(
            &sketch.states.iter().map(|state| state.pin).collect::<Vec<_>>(),
            &edges.into_iter().collect::<Vec<_>>(),
        );
        let texts: Vec<Vec<Prose>> = sketch.states.iter().map(lines_of).collect();
        let width = texts.iter().flatten().map(|line| f64::from(line.width())).fold(0.0, f64::max);
        let height = (0.64 * LINE_HEIGHT * texts.iter().map(Vec::len).max().unwrap_or(1) as f64 + 7.5).max(15.0);
        let half = [(0.72 * width + 3.0).max(height), height];
        let longest = sketch
            .legs
            .iter()
            .filter_map(|leg| half_size(&leg.label))
            .map(|half| half[0])
            .fold(0.0, f64::max)
            .min(50.0);
        let gaps = [(1.5 * longest + 16.0).max(40.0), 36.0];
        let mut best: Option<Self> = None;
        // A label between two arrows needs them further apart, however large the figure is.
        let wider =
            [1.3, 1.5, 1.75, 2.1, 2.6, 3.2].into_iter().flat_map(|growth| [(growth, 6.5), (growth, 12.0 * growth)]);
        for (growth, room) in [(1.0, 6.5), (1.15, 6.5)].into_iter().chain(wider) {
            limits.advance(0)?;
            let drawing =
                Self::at_scale(&sketch, &places, half, [0, 1].map(|axis| 2.0 * half[axis] + growth * gaps[axis]), room);
            if best.as_ref().is_none_or(|best| drawing.flaws < best.flaws) && best.insert(drawing).flaws == 0 {
                break;
            }
        }
        let best = best.ok_or(RequestProblem::NothingToDraw)?;
        warnings.add((best.flaws > 0).then_some(Warning::CrowdedDiagram { count: best.flaws }));
        Ok(warnings.with(best.with_legend()))
    }
}

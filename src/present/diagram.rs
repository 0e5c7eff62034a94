//! Takes a model, and gives the circles and arrows of its state diagram.

use std::collections::BTreeSet;

use super::document::{Block, Figure, Picture};
use super::layout::{Point, distance, positions};
use crate::model::{Diagram, Model, Standing};
use crate::names::State;
use crate::present::prose;

const MOST_STATES: usize = 60;
/// That of a state, where neighbours are about 1 apart.
pub const RADIUS: f64 = 0.19;

/// A state in its place.
#[derive(Clone)]
pub struct Node {
    pub state: State,
    pub at: Point,
    pub is_regenerative: bool,
    /// Whether it ends a time to failure.
    pub is_failed: bool,
}

/// A cubic Bézier curve, whose last point is the tip of its arrow.
type Arrow = [Point; 4];

/// A state diagram, laid out.
#[derive(Clone)]
pub struct Drawing {
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
    /// The least and the greatest corner.
    pub bounds: [Point; 2],
}

/// The point at `length` from `from` on the way to `to`.
pub fn toward(from: Point, to: Point, length: f64) -> Point {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * length / distance(from, to).max(1e-9))
}

/// The arc that bends least while it keeps clear of the other states.
fn arc(nodes: &[Node], (from, to): (usize, usize), has_return: bool) -> Arrow {
    let (a, b) = (nodes[from].at, nodes[to].at);
    let control = |bend: f64| [(a[0] + b[0]) / 2.0 + bend * (b[1] - a[1]), (a[1] + b[1]) / 2.0 - bend * (b[0] - a[0])];
    let room = |bend: &f64| {
        let point = |t: f64| {
            [0, 1]
                .map(|axis| (1.0 - t).powi(2) * a[axis] + 2.0 * t * (1.0 - t) * control(*bend)[axis] + t * t * b[axis])
        };
        let others = nodes.iter().enumerate().filter(|(i, _)| *i != from && *i != to);
        others
            .flat_map(|(_, node)| (1..20).map(move |i| distance(node.at, point(f64::from(i) / 20.0))))
            .fold(1.5 * RADIUS, f64::min)
    };
    let bends: &[f64] =
        if has_return { &[0.2, 0.3, 0.12, 0.42] } else { &[0.0, 0.15, -0.15, 0.28, -0.28, 0.42, -0.42] };
    let middle = control(bends.iter().rev().copied().max_by(|x, y| room(x).total_cmp(&room(y))).unwrap_or(0.0));
    let ends = [a, b].map(|end| toward(end, middle, 1.12 * RADIUS));
    let [first, second] = ends.map(|end| toward(end, middle, distance(end, middle) * 2.0 / 3.0));
    [ends[0], first, second, ends[1]]
}

/// A loop on the side that has the most room.
fn own_loop(nodes: &[Node], i: usize) -> Arrow {
    let at = |angle: f64, length: f64| [nodes[i].at[0] + length * angle.cos(), nodes[i].at[1] + length * angle.sin()];
    let room = |angle: &f64| {
        nodes
            .iter()
            .filter(|other| other.state != nodes[i].state)
            .map(|other| distance(other.at, at(*angle, 0.5)))
            .fold(9.0, f64::min)
    };
    let angle = (0..16)
        .map(|step| f64::from(step) * std::f64::consts::TAU / 16.0)
        .max_by(|a, b| room(a).total_cmp(&room(b)))
        .unwrap_or(0.0);
    [
        at(angle - 0.5, 1.1 * RADIUS),
        at(angle - 0.5, 3.4 * RADIUS),
        at(angle + 0.5, 3.4 * RADIUS),
        at(angle + 0.5, 1.1 * RADIUS),
    ]
}

/// `None` if the states are too many to draw.
pub fn diagram(model: &Model) -> Option<Block> {
    let kernel = &model.kernel;
    let paths = kernel
        .graph
        .transitions()
        .map(|transition| [&[transition.from], &transition.via[..], &[transition.to]].concat());
    let legs: BTreeSet<(State, State)> =
        paths.flat_map(|path| path.windows(2).map(|pair| (pair[0], pair[1])).collect::<Vec<_>>()).collect();
    let drawn = |diagram: &Diagram| {
        diagram
            .arrows
            .iter()
            .map(|arrow| (diagram.states[arrow.from].number, diagram.states[arrow.to].number))
            .collect()
    };
    let legs = model.diagram.as_deref().map_or(legs, drawn);
    let states: Vec<State> = legs
        .iter()
        .flat_map(|leg| [leg.0, leg.1])
        .chain(kernel.graph.states.iter().copied())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    (states.len() <= MOST_STATES && legs.len() <= 5 * MOST_STATES).then_some(())?;
    let position = |state: State| states.partition_point(|other| *other < state);
    let edges: Vec<(usize, usize)> = legs.iter().map(|leg| (position(leg.0), position(leg.1))).collect();
    let to_failure = model.systems.iter().find(|system| system.shape.is_time_to_failure());
    let is_failed = |state: State| {
        if let Some(diagram) = &model.diagram {
            return diagram.states.iter().any(|own| own.number == state && own.standing == Standing::Failed);
        }
        to_failure.is_some_and(|system| {
            system.row(state).is_none()
                && system
                    .rows
                    .iter()
                    .any(|row| kernel.graph.exits_of(row.state).any(|exit| exit.is_direct() && exit.to == state))
        })
    };
    let node = |(state, at): (&State, Point)| Node {
        state: *state,
        at,
        is_regenerative: kernel.graph.states.contains(state),
        is_failed: is_failed(*state),
    };
    let nodes: Vec<Node> = states.iter().zip(positions(states.len(), &edges)).map(node).collect();
    let arrows: Vec<Arrow> = edges
        .iter()
        .map(
            |&(from, to)| {
                if from == to { own_loop(&nodes, from) } else { arc(&nodes, (from, to), edges.contains(&(to, from))) }
            },
        )
        .collect();
    let points = || nodes.iter().map(|node| node.at).chain(arrows.iter().flatten().copied());
    let bounds = [(-0.3, f64::min as fn(f64, f64) -> f64), (0.3, f64::max)]
        .map(|(margin, extreme)| [0, 1].map(|axis| margin + points().map(|point| point[axis]).fold(0.0, extreme)));
    let caption = prose![
        "The states and their transitions. A dashed state has no relation of its own. Entering a grey state ends the time to failure."
    ];
    Some(Block::Figure(Box::new(Figure { picture: Picture::Diagram(Drawing { nodes, arrows, bounds }), caption })))
}

//! The states and arrows of a diagram: as a model file that reads back to the same values, and as JSON.

use super::{json, text};
use crate::diagnostic::{DiagramProblem, Outcome};
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::Name;
use crate::math::notation::Notation;
use crate::model::{Arrow, Counted, Diagram, Gauge, Measure, Model, Shape, Standing, Vertex};
use crate::output::present::{self, Block};
use serde_json::json;
use std::fmt::Write;

/// A model's diagram, with all that these measures need.
pub struct Arrows(pub Vec<Measure>);

struct Writer<'a> {
    diagram: &'a Diagram,
    /// The name of each clock. Of several with one law, all but the first get a new one.
    clocks: Vec<Name>,
    /// The states by their numbers.
    order: Vec<usize>,
}

fn clock_names(model: &Model, diagram: &Diagram) -> Vec<Name> {
    let mut taken: Set<Name> = model
        .names
        .iter()
        .chain(&diagram.clocks)
        .map(|name| name.with_stem(&name.stem.to_lowercase()).plain())
        .collect();
    let name = |(i, law): (usize, &Name)| {
        let free = (2..).map(|number| Name::indexed(&law.stem, number)).find(|name| !taken.contains(name));
        let name = free.filter(|_| diagram.clocks[..i].contains(law)).unwrap_or_else(|| law.clone());
        taken.insert(name.plain());
        name
    };
    diagram.clocks.iter().enumerate().map(name).collect()
}

fn line(formula: &Expr) -> String {
    present::written(formula, Notation::default()).to_string()
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model) -> Outcome<Self> {
        let diagram = model.diagram.as_deref().ok_or(DiagramProblem::NoDiagram)?;
        let mut order: Vec<usize> = (0..diagram.states.len()).collect();
        order.sort_by_key(|state| (*state != diagram.start, diagram.states[*state].number));
        Ok(Self { diagram, clocks: clock_names(model, diagram), order })
    }

    fn name(&self, state: usize) -> String {
        format!("S{}", self.diagram.states[state].number)
    }

    fn label(&self, arrow: &Arrow) -> String {
        let clock = arrow.clock.map(|clock| Expr::apply(self.clocks[clock].clone(), Expr::time()));
        line(&clock.map_or_else(|| arrow.weight.clone(), |clock| &arrow.weight * clock))
    }

    /// What must be said of the clocks along `arrow`.
    fn handovers(&self, arrow: &Arrow) -> Vec<String> {
        let usual = Arrow { restarts: false, ..arrow.clone() };
        let remark = |clock: usize| match self.diagram.carried(arrow, clock) {
            Some(source) if source != clock => {
                Some(format!("{} goes on as {}", self.clocks[source], self.clocks[clock]))
            }
            None if arrow.handovers.iter().any(|own| own.clock == clock)
                || self.diagram.carried(&usual, clock).is_some() =>
            {
                Some(format!("{} restarts", self.clocks[clock]))
            }
            _ => None,
        };
        self.diagram.states[arrow.to].held().filter_map(remark).collect()
    }

    /// Whether a list of pairs of states can say what `gauge` counts.
    fn is_by_pairs(&self, gauge: &Gauge) -> bool {
        let mut by_ends = Map::default();
        self.diagram.arrows.iter().enumerate().all(|(position, arrow)| {
            let count = gauge.counted.on_arrow(position, arrow);
            count <= 1 && *by_ends.entry((arrow.from, arrow.to)).or_insert(count) == count
        })
    }

    fn arrows(&self, by_remarks: &[&Gauge], out: &mut String) {
        for state in &self.order {
            for (position, arrow) in self.diagram.numbered_exits(*state) {
                let counted = |gauge: &&Gauge| match gauge.counted.on_arrow(position, arrow) {
                    0 => None,
                    1 => Some(format!("counted in {}", gauge.title)),
                    times => Some(format!("counted {times} times in {}", gauge.title)),
                };
                let parts =
                    [vec![self.label(arrow)], self.handovers(arrow), by_remarks.iter().filter_map(counted).collect()];
                _ = writeln!(
                    out,
                    "{} → {} : {}",
                    self.name(arrow.from),
                    self.name(arrow.to),
                    parts.concat().join(", ")
                );
            }
            let Vertex { exits, standing, .. } = &self.diagram.states[*state];
            if exits.is_empty() && (*standing != Standing::Failed || self.order.len() == 1) {
                _ = writeln!(out, "{0} → {0} : 1  # the system stays here for good", self.name(*state));
            }
        }
    }

    fn among(&self, is_member: impl Fn(&Vertex) -> bool) -> Vec<String> {
        self.order
            .iter()
            .filter(|state| is_member(&self.diagram.states[**state]))
            .map(|state| self.name(*state))
            .collect()
    }

    fn members(&self, gauge: &Gauge) -> Vec<String> {
        let state = |state: &usize| match gauge.counted.in_state(*state) {
            0 => None,
            1 => Some(self.name(*state)),
            times => Some(format!("{} × {times}", self.name(*state))),
        };
        let arrows = self.order.iter().flat_map(|state| self.diagram.numbered_exits(*state));
        let mut seen = Set::default();
        let counted =
            arrows.filter(|(i, arrow)| gauge.counted.on_arrow(*i, arrow) > 0 && seen.insert((arrow.from, arrow.to)));
        let arrows = counted.map(|(_, arrow)| format!("{} → {}", self.name(arrow.from), self.name(arrow.to)));
        self.order.iter().filter_map(state).chain(arrows).collect()
    }

    fn lists(&self, by_lists: &[&Gauge], out: &mut String) {
        let mut list = |title: String, members: Vec<String>| {
            if !members.is_empty() {
                _ = writeln!(out, "{title} {}", members.join(", "));
            }
        };
        for (clock, name) in self.clocks.iter().enumerate() {
            list(format!("{name} is paused in"), self.among(|state| state.paused.contains(&clock)));
        }
        let has_standings = self.diagram.gauges.iter().any(|gauge| gauge.family == Name::new("A"));
        for (title, standing) in [("Up", Standing::Up), ("Down", Standing::Down), ("Failed", Standing::Failed)] {
            list(format!("{title} states:"), self.among(|state| has_standings && state.standing == standing));
        }
        list("Regenerative states:".into(), self.among(|state| state.is_listed));
        for gauge in by_lists {
            let members = Some(self.members(gauge)).filter(|members| !members.is_empty());
            list(format!("{}:", gauge.title), members.unwrap_or_else(|| vec!["none".into()]));
        }
    }
}

impl Arrows {
    pub fn as_text(&self, model: &Model) -> Outcome<String> {
        let writer = Writer::new(model)?;
        let (diagram, mut opening) = (writer.diagram, present::opening(model));
        opening.push(Block::Heading("The states and the arrows".into()));
        opening.extend(present::key(model).map(Block::Paragraph));
        let mut out = text::document(&opening);
        out.push_str(if model.kernel.time.is_discrete() { "t = 0, 1, 2, ...\n" } else { "" });
        for (state, vertex) in writer.order.iter().map(|state| (*state, &diagram.states[*state])) {
            let title = vertex.title.as_ref().map(|title| format!("({title})"));
            if let Some(words) = vertex.description.as_ref().or(title.as_ref()) {
                _ = writeln!(out, "{} = {words}", writer.name(state));
            }
        }
        let is_own = |gauge: &&Gauge| !matches!(gauge.counted, Counted::Life) && gauge.family != Name::new("A");
        let (by_lists, by_remarks): (Vec<&Gauge>, Vec<_>) = diagram
            .gauges
            .iter()
            .filter(is_own)
            .partition(|gauge| gauge.shape() == Shape::Steady || writer.is_by_pairs(gauge));
        writer.arrows(&by_remarks, &mut out);
        writer.lists(&by_lists, &mut out);
        let used: Set<usize> = diagram.states.iter().flat_map(Vertex::held).collect();
        let laws = writer.clocks.iter().zip(&diagram.clocks).enumerate().filter(|(clock, _)| used.contains(clock));
        for (_, (name, law)) in laws.filter(|(_, (name, law))| name != law) {
            _ = writeln!(out, "{name}(t) = {law}(t)");
        }
        Ok(out + &text::document(&present::laws_and_values(model, &self.0)))
    }

    /// States that differ only in what is continued count as one, under the name of the first.
    pub fn as_json(&self, model: &Model) -> Outcome<String> {
        let writer = Writer::new(model)?;
        let unsplit = |state: usize| model.units.as_ref().map_or(state, |generated| generated.unsplit[state]);
        let mut parts = Map::<usize, Vec<usize>>::default();
        writer.order.iter().for_each(|state| parts.entry(unsplit(*state)).or_default().push(*state));
        let firsts = writer.order.iter().filter(|state| parts[&unsplit(**state)][0] == **state);
        let states = firsts.clone().map(|state| {
            let (vertex, names) = (&writer.diagram.states[*state], parts[&unsplit(*state)].iter().map(|part| writer.name(*part)));
            let description = vertex.description.as_ref().or(vertex.title.as_ref());
            json!({"name": writer.name(*state), "description": description, "standing": vertex.standing.word(), "split": names.collect::<Vec<_>>()})
        });
        let arrows = firsts.flat_map(|state| writer.diagram.exits(*state)).map(|arrow| {
            json!({"from": writer.name(arrow.from), "to": writer.name(parts[&unsplit(arrow.to)][0]), "label": writer.label(arrow)})
        });
        Ok(json::text(&json!({"states": states.collect::<Vec<_>>(), "arrows": arrows.collect::<Vec<_>>()})))
    }
}

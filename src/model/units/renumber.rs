//! The true diagram with an author's states: split where the author has split them, and under the author's numbers.

use super::equivalence::{behaviours, rounds, timer};
use crate::math::algebra::Map;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Arrow, Diagram, Gauge, Kernel, Vertex};

pub struct Renumbered {
    pub diagram: Diagram,
    /// For each of its states, the author's. One that the author lacks gets a new number.
    pub authors: Vec<Option<usize>>,
    /// And the true one that it is a copy of.
    pub originals: Vec<usize>,
}

/// `partners` has a true state for each of the author's. Only a state that behaves as the right one does is ever put
/// in its place, so the result has the values of `truth` whatever the author has drawn.
pub fn renumbered([own, truth]: [&Diagram; 2], partners: &[Option<usize>], kernel: &Kernel) -> Renumbered {
    let states = behaviours(truth, &mut Resolver::new(kernel, Setup::GENERAL), true, true);
    let classes = rounds(&[&states]).pop().unwrap_or_default();
    let stands_for = |author: &usize, state: usize| partners[*author].is_some_and(|own| classes[own] == classes[state]);
    let mut nodes: Vec<(Option<usize>, usize)> = vec![(Some(own.first), truth.first)];
    let (mut positions, mut arrows, mut from) =
        (Map::from_iter([((nodes[0].0, classes[truth.first]), 0)]), Vec::new(), 0);
    while let Some((author, state)) = nodes.get(from).copied() {
        for (position, arrow) in truth.numbered_exits(state) {
            let law =
                |diagram: &Diagram, arrow: &Arrow| arrow.clock.map(|clock| timer(diagram, kernel, arrow.from, clock));
            let mut drawn: Vec<&Arrow> = author.iter().flat_map(|author| own.exits(*author)).collect();
            drawn.sort_by_key(|other| (law(own, other) != law(truth, arrow), !other.weight.same_value(&arrow.weight)));
            let mut candidates = drawn.iter().map(|other| other.to).chain(0..own.states.len());
            let target = candidates.find(|author| stands_for(author, arrow.to));
            let node = (target, target.and_then(|author| partners[author]).unwrap_or(arrow.to));
            let to = *positions.entry((target, classes[arrow.to])).or_insert_with(|| (nodes.len(), nodes.push(node)).0);
            arrows.push((position, [from, to]));
        }
        from += 1;
    }
    let mut free = own.states.iter().map(|state| state.number.saturating_add(1)).max().unwrap_or(0)..;
    let vertex = |(author, state): &(Option<usize>, usize)| {
        let author = author.map(|author| &own.states[author]);
        let number = author.map(|author| author.number).or_else(|| free.next()).unwrap_or_default();
        Vertex { number, title: author.and_then(|author| author.title.clone()), ..truth.states[*state].clone() }
    };
    let mut diagram =
        Diagram { states: nodes.iter().map(vertex).collect(), clocks: truth.clocks.clone(), ..Diagram::default() };
    for (position, ends) in &arrows {
        let (right, target) = (&truth.arrows[*position], nodes[ends[1]].1);
        let source = |clock: usize| {
            let is_it = |other: &usize| timer(truth, kernel, right.to, *other) == timer(truth, kernel, target, clock);
            truth.source(right, truth.states[right.to].held().find(is_it)?)
        };
        let sources: Vec<_> = truth.states[target].held().map(|clock| (clock, source(clock))).collect();
        let mut arrow = Arrow::new(*ends, right.weight.clone(), right.clock, right.span);
        diagram.hand_over(&mut arrow, &sources);
        diagram.arrows.push(arrow);
    }
    diagram.connect();
    let (authors, states): (Vec<_>, Vec<usize>) = nodes.into_iter().unzip();
    let arrows: Vec<usize> = arrows.into_iter().map(|arrow| arrow.0).collect();
    let copied =
        |gauge: &Gauge| Gauge { counted: gauge.counted.copied(&states, &arrows, &truth.arrows), ..gauge.clone() };
    diagram.gauges = truth.gauges.iter().map(copied).collect();
    Renumbered { diagram, authors, originals: states }
}

impl Renumbered {
    /// Takes the author's regenerative states, unless they would restart a clock that has a memory.
    pub fn list_as(&mut self, own: &Diagram, kernel: &Kernel) {
        let (diagram, mut laws) = (&mut self.diagram, Resolver::new(kernel, Setup::PARTICULAR));
        let is_listed = |state: usize| self.authors[state].is_some_and(|author| own.states[author].is_listed);
        let has_memory: Vec<bool> =
            diagram.clocks.iter().map(|clock| !matches!(laws.stages(clock), Ok(Some((1, _))))).collect();
        let loses_age = |arrow: &Arrow| {
            diagram.states[arrow.to].held().any(|clock| has_memory[clock] && diagram.source(arrow, clock).is_some())
        };
        if own.has_list && !diagram.arrows.iter().any(|arrow| is_listed(arrow.to) && loses_age(arrow)) {
            diagram.has_list = true;
            diagram.states.iter_mut().enumerate().for_each(|(state, vertex)| vertex.is_listed = is_listed(state));
        }
    }
}

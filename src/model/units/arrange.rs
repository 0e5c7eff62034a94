//! Tells the states in which a job has just begun from those in which it is continued, and numbers and describes them.

use super::Units;
use super::describe::Describer;
use super::generate::Found;
use crate::math::algebra::Map;
use crate::model::{Arrow, Diagram, Gauge, Vertex};

/// Nobody draws more states than this, or reads about more than that.
const MOST_SPLIT: usize = 300;
const MOST_DESCRIBED: usize = 20_000;

/// A state, and those of its clocks that have run before it is entered.
type Entry = (usize, Vec<usize>);

/// The diagram with a state for each entry, and those entries, unless they are too many.
fn split(whole: &Diagram) -> Option<(Diagram, Vec<Entry>)> {
    let (mut entries, mut arrows): (Vec<Entry>, Vec<_>) = (vec![(0, Vec::new())], Vec::new());
    let (mut positions, mut from): (Map<Entry, usize>, _) = (Map::from_iter([(entries[0].clone(), 0)]), 0);
    while let Some((state, aged)) = entries.get(from).cloned() {
        let has_run = |clock: &usize| aged.contains(clock) || whole.states[state].clocks.contains(clock);
        for (position, arrow) in whole.numbered_exits(state) {
            let sources =
                whole.states[arrow.to].held().map(|clock| (clock, whole.source(arrow, clock).filter(has_run)));
            let sources: Vec<(usize, Option<usize>)> = sources.collect();
            let entry = (arrow.to, sources.iter().filter(|own| own.1.is_some()).map(|own| own.0).collect());
            let to = *positions.entry(entry).or_insert_with_key(|entry| (entries.len(), entries.push(entry.clone())).0);
            arrows.push((position, [from, to], sources));
        }
        (entries.len() <= MOST_SPLIT).then_some(())?;
        from += 1;
    }
    let vertex = |(state, aged): &Entry| {
        let mut vertex = Vertex { exits: Vec::new(), ..whole.states[*state].clone() };
        vertex.paused.retain(|clock| aged.contains(clock));
        let is_whole = |twins: &Vec<Vec<usize>>| twins.iter().flatten().all(|clock| vertex.holds(*clock));
        Vertex { twins: vertex.twins.iter().filter(|twins| is_whole(twins)).cloned().collect(), ..vertex }
    };
    let mut diagram =
        Diagram { states: entries.iter().map(vertex).collect(), clocks: whole.clocks.clone(), ..Diagram::default() };
    for (position, ends, sources) in &mut arrows {
        let Arrow { weight, clock, span, .. } = whole.arrows[*position].clone();
        let mut arrow = Arrow::new(*ends, weight, clock, span);
        sources.retain(|own| diagram.states[arrow.to].holds(own.0));
        diagram.hand_over(&mut arrow, sources);
        diagram.arrows.push(arrow);
    }
    diagram.connect();
    let states: Vec<usize> = entries.iter().map(|entry| entry.0).collect();
    let arrows: Vec<usize> = arrows.iter().map(|arrow| arrow.0).collect();
    let copied =
        |gauge: &Gauge| Gauge { counted: gauge.counted.copied(&states, &arrows, &whole.arrows), ..gauge.clone() };
    diagram.gauges = whole.gauges.iter().map(copied).collect();
    Some((diagram, entries))
}

/// Gives the diagram, and for each of its states the one of `whole` that it comes from.
pub fn arranged(units: &Units, whole: Diagram, found: &[Found]) -> (Diagram, Vec<usize>) {
    let (mut diagram, entries) = (!whole.clocks.is_empty()).then(|| split(&whole)).flatten().unwrap_or_else(|| {
        let entries = (0..whole.states.len()).map(|state| (state, Vec::new())).collect();
        (whole, entries)
    });
    // The states were found from the start outward.
    let mut order: Vec<usize> = (0..entries.len()).collect();
    order[1..].sort_by_key(|state| diagram.states[*state].standing);
    (0..).zip(order).for_each(|(number, state)| diagram.states[state].number = number);
    if entries.len() <= MOST_DESCRIBED {
        let describer = Describer::new(units);
        for (vertex, (state, aged)) in diagram.states.iter_mut().zip(&entries).filter(|own| own.0.title.is_none()) {
            vertex.description = Some(describer.state(&found[*state], aged));
        }
    }
    (diagram, entries.into_iter().map(|entry| entry.0).collect())
}

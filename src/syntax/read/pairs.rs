//! The ways an index such as `110` or `13,4.18.19` can name one.

use super::Scope;
use crate::diagnostic::{Outcome, Placed, ReadingProblem, Span};
use crate::math::names::{Name, Quantity, State, Transition};
use crate::syntax::conventions::quantity_spelled;
use crate::syntax::formula::CYCLE;
use ecow::eco_format;

fn states(list: &str) -> Option<Vec<State>> {
    let parts = list.split([',', '.', '(', ')', 'ⁿ', CYCLE[0], CYCLE[1]]);
    parts.filter(|part| !part.is_empty()).map(|part| part.parse().ok()).collect()
}

/// The cycle in a list that ends as a path through `length` states does. It may be spelled as read or as printed.
fn cycle_in(list: &str, length: usize) -> Option<[u32; 2]> {
    let end = list.find([CYCLE[1], 'ⁿ'])?;
    let start = list[..end].rfind([CYCLE[0], '('])?;
    let place = |at: usize| u32::try_from(length.checked_sub(states(&list[at..])?.len())?).ok();
    Some([place(start)?, place(end)?])
}

/// Whether `name` could stand for any transition.
pub fn has_reading(name: &Name) -> bool {
    sole_reading(name).is_some() || !readings(name).is_empty()
}

/// Every transition that the index and label of `name` could stand for.
pub fn readings(name: &Name) -> Vec<Transition> {
    if let Some(plain) = sole_reading(name) {
        return vec![plain];
    }
    let (ends, through) = name.index.split_once('.').unwrap_or((&name.index, ""));
    let (Some(listed), Some(through), Some(raised)) = (states(ends), states(through), states(&name.label)) else {
        return Vec::new();
    };
    let written = eco_format!("{},{}", name.index, name.label);
    if written.matches(CYCLE[1]).count() > 1 {
        return Vec::new();
    }
    let make = |from, to, first: &[State], more: &[State]| {
        let via = [first, more, &raised].concat();
        Transition { from, to, cycle: cycle_in(&written, via.len()), via }
    };
    let is_unpadded = |part: &str| part.len() == 1 || !part.starts_with('0');
    match (&listed[..], &through[..]) {
        ([from, to, more @ ..], _) => vec![make(*from, *to, more, &through)],
        ([from], [to, more @ ..]) if ends.len() == 1 => vec![make(*from, *to, &[], more)],
        ([_], _) => (1..ends.len())
            .map(|at| ends.split_at(at))
            .filter(|(from, to)| is_unpadded(from) && is_unpadded(to))
            .filter_map(|(from, to)| Some(make(from.parse().ok()?, to.parse().ok()?, &[], &through)))
            .collect(),
        _ => Vec::new(),
    }
}

/// The transition of an index that is two states with a comma between them.
fn sole_reading(name: &Name) -> Option<Transition> {
    let (from, to) = name.index.split_once(',')?;
    let direct = Transition::direct(from.parse().ok()?, to.parse().ok()?);
    if name.label.is_empty() {
        return Some(direct);
    }
    let via = states(&name.label).filter(|_| name.label.matches(CYCLE[1]).count() <= 1)?;
    Some(Transition { cycle: cycle_in(&name.label, via.len()), via, ..direct })
}

/// `transition`, with the letter of `written`.
pub fn spelled_like(transition: &Transition, written: &Name) -> Name {
    transition.name(quantity_spelled(written).unwrap_or(Quantity::Density))
}

impl Scope<'_> {
    /// The one transition that `name` stands for, judged by the relations. `None` if its index is no pair of states.
    pub fn transition_named(&self, name: &Name, span: Span) -> Outcome<Option<Transition>> {
        let (mut readings, graph) = (readings(name), &self.kernel.graph);
        let tests: [&dyn Fn(&Transition) -> bool; 2] =
            [&|t| graph.mention(t).is_some(), &|t| graph.states.contains(&t.from)];
        for test in tests {
            if readings.len() > 1 && readings.iter().any(test) {
                readings.retain(test);
            }
        }
        if readings.len() > 1 {
            let readings =
                readings.iter().map(|t| (t.from, t.to, spelled_like(t, name).with_stem(&name.stem))).collect();
            return Err(ReadingProblem::AmbiguousTransition { name: name.clone(), readings }.at(span));
        }
        Ok(readings.pop())
    }
}

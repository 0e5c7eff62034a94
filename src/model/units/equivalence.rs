//! Finds the states that behave alike, in one diagram or in two, by refining a partition until it is stable.

use crate::math::algebra::{Expr, Map, Residue};
use crate::math::names::{Name, density_name};
use crate::model::transform::Resolver;
use crate::model::{Arrow, Diagram, Kernel, Standing};
use std::collections::BTreeMap;

/// A clock of one state: its law, and how many with that law come before it.
pub type Timer = (Name, usize);

/// What an arrow does, apart from where it leads.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Manner {
    pub fired: Option<Timer>,
    /// Each clock of its target that keeps an age, with the one of its source that has it.
    pub kept: Vec<[Timer; 2]>,
    counts: Vec<u32>,
}

pub struct Exit {
    pub arrow: usize,
    pub manner: Manner,
    pub weight: Expr,
    pub to: usize,
}

/// A state, with all that tells it from others.
pub struct Behaviour {
    pub standing: Option<Standing>,
    amounts: Vec<u32>,
    pub held: Vec<Timer>,
    pub exits: Vec<Exit>,
}

/// The law of a clock that may be defined as another: g2(t) = g(t).
fn law(kernel: &Kernel, clock: &Name) -> Name {
    let other = kernel.given.functions.get(clock).and_then(|definition| definition.value.as_apply());
    other.filter(|(_, at)| at.is_time()).map_or_else(|| density_name(clock), |(name, _)| density_name(name))
}

pub fn timer(diagram: &Diagram, kernel: &Kernel, state: usize, clock: usize) -> Timer {
    let own = law(kernel, &diagram.clocks[clock]);
    let before = diagram.states[state].held().take_while(|other| *other != clock);
    let count = before.filter(|other| law(kernel, &diagram.clocks[*other]) == own).count();
    (own, count)
}

/// The states of `diagram`. Their standings count if it `has_standings`, and its measures if it `is_measured`.
pub fn behaviours(
    diagram: &Diagram,
    resolver: &mut Resolver,
    has_standings: bool,
    is_measured: bool,
) -> Vec<Behaviour> {
    let (kernel, gauges) = (resolver.kernel, || diagram.gauges.iter().filter(|_| is_measured));
    let mut exit = |(position, arrow): (usize, &Arrow)| {
        let timer = |state: usize, clock: usize| timer(diagram, kernel, state, clock);
        let kept = |clock: usize| Some([timer(arrow.to, clock), timer(arrow.from, diagram.source(arrow, clock)?)]);
        let mut kept: Vec<[Timer; 2]> = diagram.states[arrow.to].held().filter_map(kept).collect();
        kept.sort();
        let counts: Vec<u32> = gauges().map(|gauge| gauge.counted.on_arrow(position, arrow)).collect();
        let is_idle = (arrow.from, arrow.clock) == (arrow.to, None)
            && kept.len() == diagram.states[arrow.to].held().count()
            && counts.iter().all(|count| *count == 0);
        let manner = Manner { fired: arrow.clock.map(|clock| timer(arrow.from, clock)), kept, counts };
        let weight = resolver.resolve(&arrow.weight).unwrap_or_else(|_| arrow.weight.clone());
        (!is_idle && !weight.is_zero()).then_some(Exit { arrow: position, manner, weight, to: arrow.to })
    };
    let behaviour = |state: usize| Behaviour {
        standing: has_standings.then_some(diagram.states[state].standing),
        amounts: gauges().map(|gauge| gauge.counted.in_state(state)).collect(),
        held: diagram.states[state].held().map(|clock| timer(diagram, kernel, state, clock)).collect(),
        exits: diagram.numbered_exits(state).filter_map(&mut exit).collect(),
    };
    (0..diagram.states.len()).map(behaviour).collect()
}

/// The class of each state after each round. Two are in one class after round n if n steps cannot tell them apart.
/// The states of all `diagrams` are numbered through.
pub fn rounds(diagrams: &[&[Behaviour]]) -> Vec<Vec<usize>> {
    fn numbered<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
        let mut known = Map::default();
        let number = |key: K| {
            let next = known.len();
            *known.entry(key).or_insert(next)
        };
        keys.map(number).collect()
    }
    let mut offset = 0;
    let mut all: Vec<(usize, &Behaviour)> = Vec::new();
    for diagram in diagrams {
        all.extend(diagram.iter().map(|state| (offset, state)));
        offset += diagram.len();
    }
    let mut found = vec![numbered(all.iter().map(|(_, state)| (state.standing, &state.amounts)))];
    loop {
        let last = &found[found.len() - 1];
        let signature = |((offset, state), class): (&(usize, &Behaviour), &usize)| {
            let mut flows = BTreeMap::<(Manner, usize), Vec<Expr>>::new();
            for exit in &state.exits {
                flows.entry((exit.manner.clone(), last[offset + exit.to])).or_default().push(exit.weight.clone());
            }
            let totals = flows.into_iter().map(|(key, weights)| (key, Expr::sum(weights).fingerprint()));
            (*class, totals.collect::<Vec<(_, Residue)>>())
        };
        let next = numbered(all.iter().zip(last).map(signature));
        if next == *last {
            return found;
        }
        found.push(next);
    }
}

//! What the author of a system must be told about the diagram that it gives.

use super::configuration::{Configuration, Held};
use super::generate::{Explorer, Found};
use super::moves::{Choice, Mover};
use super::{Units, describe};
use crate::diagnostic::{Diagnostic, Growth, Placed, UnitsProblem};
use crate::math::algebra::Set;
use crate::model::{Counted, Diagram, Standing};

/// The choices that the language makes are tried the other way in so many states.
const STATES_TRIED: usize = 500;

/// What has made the states so many.
pub fn growth(units: &Units, found: &[Found]) -> Growth {
    let sample = &found[found.len().saturating_sub(20_000)..];
    let by_counts: Set<&[u32]> = sample.iter().map(|own| &own.configuration.counts[..]).collect();
    let most_listed = sample.iter().map(|own| own.configuration.members.len()).max().unwrap_or(0);
    if 2 * by_counts.len() < sample.len() {
        return Growth::Queues;
    }
    if most_listed > 50 {
        return Growth::Listed(most_listed);
    }
    let ways_of = |kind: usize| {
        let classes: Vec<usize> = (0..units.classes.len()).filter(|class| units.classes[*class].kind == kind).collect();
        let own = |found: &Found| classes.iter().map(|class| found.configuration.counts[*class]).collect::<Vec<u32>>();
        (units.kinds[kind].clone(), found.iter().step_by(1 + found.len() / 50_000).map(own).collect::<Set<_>>().len())
    };
    let mut kinds: Vec<(String, usize)> = (0..units.kinds.len()).map(ways_of).filter(|own| own.1 > 1).collect();
    kinds.sort_by_key(|own| std::cmp::Reverse(own.1));
    Growth::Kinds(kinds)
}

/// The first state in which another choice would lead elsewhere.
fn choice_that_matters(units: &Units, found: &[Found], choice: Choice) -> Option<Diagnostic> {
    let mut mover = Mover::new(units);
    let mut targets = |from: &Found, choice: Choice| {
        let held: Vec<Held> = from.held.iter().map(|own| own.0).collect();
        mover.choice = choice;
        let moves = mover.moves(&from.configuration, &held).ok()?;
        Some(moves.into_iter().map(|own| (own.rule, own.to)).collect::<Vec<(usize, Configuration)>>())
    };
    found.iter().filter(|own| own.held.len() < 20).take(STATES_TRIED).find_map(|from| {
        let (usual, other) = (targets(from, Choice::Usual)?, targets(from, choice)?);
        let (rule, to) = usual.iter().find(|own| !other.contains(own))?;
        let [state, next] = [&*from.configuration, to].map(|own| describe::of_counts(units, &own.counts));
        let (rule, is_order) = (&units.rules[*rule], choice == Choice::OtherOrder);
        Some(UnitsProblem::ChoiceMatters { is_order, state, arrow: rule.words(), next }.at(rule.span))
    })
}

/// For each state, whether it leads to one that is wanted.
fn leads_to(diagram: &Diagram, is_wanted: impl Fn(Standing) -> bool) -> Vec<bool> {
    let mut sources: Vec<[u32; 2]> = diagram.arrows.iter().map(|arrow| [arrow.to as u32, arrow.from as u32]).collect();
    sources.sort_unstable();
    let mut leads: Vec<bool> = diagram.states.iter().map(|state| is_wanted(state.standing)).collect();
    let mut waiting: Vec<usize> = (0..leads.len()).filter(|state| leads[*state]).collect();
    while let Some(state) = waiting.pop() {
        let first = sources.partition_point(|own| (own[0] as usize) < state);
        for [_, from] in sources[first..].iter().take_while(|own| own[0] as usize == state) {
            waiting.extend((!std::mem::replace(&mut leads[*from as usize], true)).then_some(*from as usize));
        }
    }
    leads
}

/// A warning if the system can be down for good, or up for good.
fn sticking(Explorer { mover, diagram, found, .. }: &Explorer) -> Option<Diagnostic> {
    let (units, place) = (mover.units, mover.units.standings.first()?.1.span);
    if diagram.states.iter().all(|state| state.standing == Standing::Up) {
        return Some(UnitsProblem::NeverDown { states: found.len() }.at(place));
    }
    let stuck =
        |is_up: bool| leads_to(diagram, |standing| (standing == Standing::Up) != is_up).iter().position(|leads| !leads);
    let (mut state, is_up) = [false, true].into_iter().find_map(|is_up| Some((stuck(is_up)?, is_up)))?;
    let (words, mut way) = (describe::of_counts(units, &found[state].configuration.counts), Vec::new());
    // A state was first found by the first arrow that leads to it.
    let mut earlier = diagram.arrows.len();
    while let Some(first) =
        diagram.arrows[..earlier].iter().position(|arrow| arrow.to == state).filter(|_| state > 0 && way.len() < 1000)
    {
        let arrow = &diagram.arrows[first];
        way.extend(units.rules.iter().find(|rule| rule.span == arrow.span).map(|rule| rule.words()));
        (state, earlier) = (arrow.from, first);
    }
    way.reverse();
    Some(UnitsProblem::SticksForGood { is_up, state: words, way }.at(place))
}

pub fn warnings(explorer: &Explorer) -> Vec<Diagnostic> {
    let (units, mut found) = (explorer.mover.units, Vec::from_iter(sticking(explorer)));
    let untaken = units.rules.iter().zip(&explorer.mover.is_taken).filter(|own| !own.1);
    found.extend(untaken.map(|(rule, _)| UnitsProblem::NeverTaken.at(rule.span)));
    for (crew, has_reordered) in units.crews.iter().zip(&explorer.mover.has_reordered) {
        let is_idle = !crew.ranking.is_empty() && !has_reordered;
        found.extend(is_idle.then(|| UnitsProblem::IdlePriority { crew: crew.name.clone() }.at(crew.span)));
    }
    for gauge in
        explorer.diagram.gauges.iter().filter(|gauge| units.meters.iter().any(|own| own.gauge.title == gauge.title))
    {
        let is_zero = match &gauge.counted {
            Counted::States(members) => !members.contains(&true),
            Counted::Arrows(counts) => counts.iter().all(|count| *count == 0),
            _ => false,
        };
        found.extend(is_zero.then(|| UnitsProblem::NeverHappens { name: gauge.title.clone() }.at(gauge.span)));
    }
    let choices = [Choice::OtherOrder, Choice::OtherPartner].into_iter();
    found.extend(choices.filter_map(|choice| choice_that_matters(units, &explorer.found, choice)));
    found.iter().map(Diagnostic::as_warning).collect()
}

//! Decides whether names that differ only in capitals and spaces are one state.
//!
//! Papers tell (O, Fr) from (O, FR), so such names are different states wherever that gives a sound diagram. Where one
//! of them could not be entered or left, it is a slip for the other.

use super::{Chart, Heading, Key, Mention};
use crate::diagnostic::{Diagnostic, Placed, Warning};
use crate::math::algebra::{Map, Set};

/// The states in words that arrows name, in groups that differ only in capitals and spaces.
fn groups(chart: &Chart) -> Map<Key, Vec<Mention>> {
    let (mut groups, mut seen) = (Map::<Key, Vec<Mention>>::default(), Set::default());
    for end in chart.arrows.iter().flat_map(|arrow| &arrow.ends) {
        if matches!(end.key, Key::Words(_)) && seen.insert(&end.key) {
            groups.entry(end.key.folded()).or_default().push(end.clone());
        }
    }
    groups
}

/// The states that can be reached from the start, and that are left again or are listed as failed.
fn sound_states(chart: &Chart) -> Set<&Key> {
    let mut exits = Map::<&Key, Vec<&Key>>::default();
    chart.arrows.iter().for_each(|arrow| exits.entry(&arrow.ends[0].key).or_default().push(&arrow.ends[1].key));
    let listed = |heading: Heading| {
        chart
            .lists
            .iter()
            .filter(move |list| list.heading == heading)
            .flat_map(|list| &list.states)
            .map(|state| &state.key)
    };
    let drawn = |key: &&Key| exits.contains_key(key);
    let first = chart
        .descriptions
        .iter()
        .map(|note| &note.state)
        .filter(|state| drawn(&&state.key))
        .chain([&chart.arrows[0].ends[0]]);
    let start = listed(Heading::Initial).find(drawn).or(first.min_by_key(|state| state.span).map(|state| &state.key));
    let (mut reached, mut waiting) = (Set::default(), Vec::from_iter(start));
    while let Some(state) = waiting.pop() {
        if reached.insert(state) {
            waiting.extend(exits.get(state).into_iter().flatten());
        }
    }
    let failed: Set<&Key> = listed(Heading::Failed).collect();
    reached.retain(|state| exits.contains_key(state) || failed.contains(state));
    reached
}

/// Gives the spellings of one state one key, and says what has been taken for what.
pub fn settle(chart: &mut Chart) -> Vec<Diagnostic> {
    let groups = groups(chart);
    if groups.is_empty() {
        return Vec::new();
    }
    let (mut warnings, mut meant) = (Vec::new(), Map::<Key, Key>::default());
    let sound = if groups.values().any(|group| group.len() > 1) { sound_states(chart) } else { Set::default() };
    for group in groups.values().filter(|group| group.len() > 1) {
        let are_distinct = group.iter().all(|state| sound.contains(&state.key));
        let first = chart.name_of(&group[0].key);
        if !are_distinct {
            meant.extend(group[1..].iter().map(|other| (other.key.clone(), group[0].key.clone())));
        } else if !first.starts_with('(') {
            let names = [first, chart.name_of(&group[1].key)];
            warnings.push(Warning::StatesNearlyAlike { names }.at(group[1].span).at(group[0].span));
        }
    }
    let Chart { arrows, lists, descriptions, pins, titles, .. } = chart;
    let listed = lists.iter_mut().flat_map(|list| list.states.iter_mut().chain(list.arrows.iter_mut().flatten()));
    let noted = descriptions.iter_mut().map(|note| &mut note.state).chain(pins.iter_mut().map(|note| &mut note.state));
    let mut reported = Set::default();
    for mention in arrows.iter_mut().flat_map(|arrow| &mut arrow.ends).chain(listed).chain(noted) {
        let Some(group) = groups.get(&mention.key.folded()) else { continue };
        let is_one_state = group.len() == 1 || meant.contains_key(&group[1].key);
        if is_one_state && mention.key != group[0].key {
            let [written, first] =
                [&mention.key, &group[0].key].map(|key| titles.get(key).cloned().unwrap_or_default());
            if reported.insert(mention.key.clone()) {
                warnings.push(Warning::StateRespelled { written, first }.at(mention.span).at(group[0].span));
            }
            mention.key = group[0].key.clone();
        }
    }
    warnings
}

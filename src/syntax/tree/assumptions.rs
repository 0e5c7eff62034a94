//! Finds the lines of a system that is given by its units. Their conditions have commas and signs of equality, so they
//! are found before anything else.

use super::Entry;
use super::grammar::{Branch, Matcher, Rule};
use super::openings::{after_bullet, end_of_item};
use super::token::{Kind, Tokens};
use crate::math::algebra::Set;
use std::ops::Range;

/// The statements of `passage` up to any `published:`, without their bullets. One that ends in `and` goes on.
fn items(tokens: &Tokens, passage: Range<usize>) -> Vec<Range<usize>> {
    let (mut found, mut at) = (Vec::new(), passage.start);
    while at < passage.end {
        let mut end = end_of_item(tokens, at..passage.end);
        let goes_on = |item: Range<usize>| {
            let is_open_list = |last: usize| tokens.is(last, ',') && tokens.is_word(item.start, &["units"]);
            item.clone().next_back().is_some_and(|last| is_open_list(last) || tokens.is_word(last, &["and", "or"]))
        };
        while end < passage.end && end > at && goes_on(tokens.trimmed(at..end)) {
            end = end_of_item(tokens, end + 1..passage.end);
        }
        let item = tokens.trimmed(at..end);
        if tokens.is_word(item.start, &["published"]) && tokens.is(tokens.next(item.start), ':') {
            break;
        }
        found.extend((!item.is_empty()).then_some(item));
        at = end + 1;
    }
    found
}

fn is_title_of_units(tokens: &Tokens, at: usize) -> bool {
    tokens.is_word(at, &["units", "unit"]) && tokens.is(tokens.next(at), ':')
}

/// Whether a line `Units:` gives units. In a plain diagram it lists the states of a measure of that name.
fn gives_units(tokens: &Tokens, line: Branch, items: &[Range<usize>]) -> bool {
    let Some(stock) = line.part(Rule::stock) else { return false };
    let (start, words) = (stock.range().start, stock.spelling());
    let is_counted = tokens.digits(start).is_some() && tokens.word(tokens.next(start)).is_some_and(|word| word != "S");
    let is_state = |item: &Range<usize>| tokens.spelling(item.clone()).split(['→', ':']).any(|part| part == words);
    (stock.part(Rule::mode).is_some() || is_counted)
        && !items.iter().filter(|item| item.start != line.range().start).any(is_state)
}

/// Adds the words of the modes and the crews in `branch`.
fn note_words(branch: Branch, words: &mut Set<String>) {
    match branch.rule() {
        Rule::mode => words.extend(branch.range().filter_map(|at| branch.tokens.word(at)).map(String::from)),
        Rule::unit_measure => {}
        _ => branch.parts().for_each(|part| note_words(part, words)),
    }
}

/// The lines of units in `passage`. `words` are those of the modes and crews so far: with any, there are units.
pub fn find(tokens: &mut Tokens, passage: Range<usize>, matcher: &mut Matcher, words: &mut Set<String>) -> Vec<Entry> {
    if words.is_empty() && !passage.clone().any(|at| is_title_of_units(tokens, at)) {
        return Vec::new();
    }
    let items = items(tokens, passage);
    let mut found: Vec<(usize, Entry)> = Vec::new();
    for item in &items {
        let start = after_bullet(tokens, item.clone());
        let is_telling = |at: &usize| tokens.is_one_of(*at, &[':', '→', '=', '~']);
        let is_line = match tokens.outside_brackets(start..item.end).find(is_telling) {
            Some(sign) => tokens.is_one_of(sign, &[':', '→']),
            None => tokens.is_word(start, &["crew"]),
        };
        let form = is_line.then(|| matcher.find(Rule::unit_line, tokens, start..item.end)).flatten();
        found.extend(form.map(|form| (item.start, Entry::new(form, start))));
    }
    let has_units =
        |(_, entry): &(usize, Entry)| entry.rule() == Rule::units && gives_units(tokens, entry.branch(tokens), &items);
    if words.is_empty() && !found.iter().any(has_units) {
        return Vec::new();
    }
    words.insert("up".into());
    found.iter().for_each(|(_, entry)| note_words(entry.branch(tokens), words));
    // `Values: λ = 0.1` is a heading, and `Idle: Broken = 0` a measure.
    found.retain(|(_, entry)| {
        let is_titled = entry.branch(tokens).part(Rule::measure_name).is_some();
        let mut rest = entry.range().skip_while(|at| !tokens.is(*at, ':'));
        let is_mode = |at: usize| tokens.word(at).is_some_and(|word| words.contains(word)) && !tokens.is(at + 1, '(');
        !is_titled || rest.clone().any(is_mode) || !rest.any(|at| tokens.is_one_of(at, &['=', '~']))
    });
    for (bullet, entry) in &mut found {
        tokens.mark(*bullet..entry.range().start, Kind::Remark);
        entry.starts_line = true;
    }
    found.into_iter().map(|own| own.1).collect()
}

//! Takes the text of a state, of a heading or of a list, and gives its meaning.

use std::ops::Range;

use super::{Heading, Key};
use crate::math::names::State;
use crate::syntax::depth_change;

/// What may stand around a state, or between two.
pub const BLANKS: [char; 4] = [' ', '\t', '\n', '⏎'];
const MOST_IN_RANGE: State = 1_000_000;

/// The part of `range` without blanks and stops at its ends.
pub fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let own = text[range.clone()].trim_end_matches(|c| BLANKS.contains(&c) || ".,;".contains(c));
    range.start + own.len() - own.trim_start_matches(BLANKS).len()..range.start + own.len()
}

/// `S0`, `S_{0}`, `state 0` and `0` are one state. Any other words, or a tuple, are a name.
pub fn key(text: &str) -> Option<Key> {
    let plain = text.strip_prefix('S').unwrap_or(text);
    if let Some(number) = plain.parse().ok().filter(|_| !plain.starts_with('+')) {
        return Some(Key::Number(number));
    }
    let letters = text.replace(|c| BLANKS.contains(&c) || "_{}".contains(c), "").to_lowercase();
    let number = letters.trim_start_matches("state").trim_start_matches('s');
    let is_name =
        letters.contains(char::is_alphanumeric) && letters.len() < 200 && !letters.contains(['=', '→', ':', '~', ';']);
    match number.parse() {
        Ok(number) if !text.trim_start_matches(|c: char| !c.is_ascii_digit()).contains(' ') => {
            Some(Key::Number(number))
        }
        _ => is_name.then(|| Key::Words(letters.into())),
    }
}

/// The heading that `words` are, if they end in "states", and whether it lists the others. `Err` if it is not known.
pub fn heading(words: &str) -> Option<Result<(Heading, bool), ()>> {
    let lower = words.to_lowercase().replace('-', " ");
    let mut words: Vec<&str> = lower.split(BLANKS).filter(|word| !["", "the", "set", "of"].contains(word)).collect();
    let has_noun = words.pop_if(|last| ["state", "states", "state(s)"].contains(last)).is_some();
    Some(Ok(match words.concat().as_str() {
        "up" | "operative" | "working" | "operating" | "operable" | "upstates" => (Heading::Up, false),
        "down" | "downstates" => (Heading::Down, false),
        "failed" | "failure" => (Heading::Failed, false),
        "regenerative" | "regeneration" => (Heading::Regenerative, false),
        "nonregenerative" => (Heading::Regenerative, true),
        "initial" | "start" | "starting" => (Heading::Initial, false),
        _ => return has_noun.then_some(Err(())),
    }))
}

/// The length of an opening "all" or "all but".
pub fn complement(text: &str) -> Option<usize> {
    let opens = |words: &&str| {
        text.get(..words.len()).is_some_and(|own| own.eq_ignore_ascii_case(words))
            && text[words.len()..].chars().next().is_none_or(|next| next == ' ')
    };
    let words = ["all states except", "all states but", "all except", "all but", "all states", "all"]
        .into_iter()
        .find(opens)?;
    // "All down" is a state.
    (words.ends_with(['t']) || words.len() == text.len()).then_some(words.len())
}

/// The entries of a list, between its commas and its "and".
pub fn entries(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let own = &text[range.clone()];
    let is_set = (own.starts_with('{') && own.ends_with('}')) || (own.starts_with('[') && own.ends_with(']'));
    let range = if is_set { range.start + 1..range.end - 1 } else { range };
    let (mut found, mut start, mut depth) = (Vec::new(), range.start, 0);
    for (at, character) in text[range.clone()].char_indices().map(|(at, character)| (range.start + at, character)) {
        depth += depth_change(character);
        let is_and = BLANKS.contains(&character)
            && text[at + character.len_utf8()..range.end]
                .strip_prefix("and")
                .is_some_and(|rest| rest.starts_with(BLANKS));
        if depth == 0 && at >= start && (character == ',' || is_and) {
            found.push(start..at);
            start = at + character.len_utf8() + if is_and { "and".len() } else { 0 };
        }
    }
    found.push(start..range.end);
    let is_blank = |entry: &Range<usize>| text[entry.clone()].trim_matches(BLANKS).is_empty();
    let is_dots = |entry: &Range<usize>| text[entry.clone()].trim_matches(BLANKS) == "...";
    found
        .into_iter()
        .filter(|entry| !is_blank(entry))
        .map(|entry| if is_dots(&entry) { entry } else { trimmed(text, entry) })
        .collect()
}

/// The numbers from one state to another.
pub fn run(first: &Key, last: &Key) -> Option<Vec<Key>> {
    let (Key::Number(first), Key::Number(last)) = (first, last) else { return None };
    (first < last && last - first <= MOST_IN_RANGE).then(|| (*first..=*last).map(Key::Number).collect())
}

/// The states in one entry: `S1`, `S1 to S4`, `S1-S4` or `S1 S2`.
pub fn states(entry: &str) -> Option<Vec<Key>> {
    let range = [" to ", "...", "..", "-"]
        .iter()
        .filter_map(|sign| entry.split_once(sign))
        .find_map(|(first, last)| run(&key(first.trim())?, &key(last.trim())?));
    let numbers = || {
        entry
            .split(BLANKS)
            .filter(|word| !word.is_empty())
            .map(|word| key(word).filter(|key| matches!(key, Key::Number(_))))
            .collect()
    };
    range.or_else(numbers).or_else(|| Some(vec![key(entry)?]))
}

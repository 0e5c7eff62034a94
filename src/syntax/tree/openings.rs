//! Finds what a line opens with, if that is no equation: an arrow, a list of states, a heading and their like.

use super::Entry;
use super::grammar::{Matcher, Rule};
use super::token::{Kind, Tokens, sign};
use std::ops::Range;

/// What the grammar needs to see has ended by this comma.
const COMMAS_SHOWN: usize = 6;

/// The end of the line, or the first semicolon or `\\` on it.
pub(super) fn end_of_item(tokens: &Tokens, range: Range<usize>) -> usize {
    let mut depth = 0;
    let is_end = |at: &usize| {
        depth = (depth + tokens.depth_change(*at)).max(0);
        let kind = tokens.kind(*at);
        kind == Kind::LineEnd || (depth == 0 && matches!(kind, Kind::Sign(';') | Kind::RowEnd))
    };
    range.clone().find(is_end).unwrap_or(range.end)
}

/// Whether it is worth running the grammar on an item.
fn may_be_opening(tokens: &Tokens, item: Range<usize>) -> bool {
    let mut has_bracket = false;
    // (2,0) and S(2) are states, and g(t) is none.
    let may_be_state = tokens.is(item.start, '(') || tokens.word(item.start) == Some("S");
    for at in tokens.outside_brackets(item.clone()) {
        match tokens.kind(at) {
            Kind::Sign(':' | '→' | '←') => return true,
            Kind::Sign('~') => return false,
            Kind::Sign(')') => has_bracket = !may_be_state,
            Kind::Sign('=') => {
                let next = tokens.visible(at + 1..item.end).next().unwrap_or(at);
                let starts_states = tokens.is_one_of(next, &['(', '[']) || tokens.word(next) == Some("S");
                return tokens.is_one_of(next, &['>', '→']) || (starts_states && !has_bracket);
            }
            Kind::Word(letters) => {
                let word = tokens.letters(letters);
                if matches!(word, "at" | "to" | "goes" | "restarts" | "counted" | "paused")
                    || (word.len() > 4 && word.to_ascii_lowercase().contains("state"))
                {
                    return true;
                }
            }
            _ => {}
        }
    }
    false
}

/// The end of the tokens that the grammar needs to see of an item, which may have thousands of statements or members.
fn reach(tokens: &Tokens, item: Range<usize>) -> usize {
    let (mut colons, mut commas) = (0, 0);
    let is_enough = |at: &usize| {
        colons += usize::from(tokens.is(*at, ':'));
        commas += usize::from(tokens.is(*at, ','));
        colons > 1 || commas > COMMAS_SHOWN
    };
    tokens.outside_brackets(item.clone()).find(is_enough).map_or(item.end, |last| last + 1)
}

/// The end of a list whose line ends at `end`. After a comma, or if it has no members yet, it goes on in the next line.
fn end_of_list(tokens: &Tokens, start: usize, mut end: usize, limit: usize) -> usize {
    let has_no_members = |end: usize| tokens.is(start - 1, ':') && tokens.word(tokens.next(end)) == Some("S");
    let goes_on = |end: usize| {
        tokens.visible(start..end).next_back().map_or_else(|| has_no_members(end), |last| tokens.is(last, ','))
    };
    while end < limit && goes_on(end) {
        let next_end = end_of_item(tokens, end + 1..limit);
        if (end + 1..next_end).any(|at| tokens.is_one_of(at, &[':', '=', '~'])) {
            break;
        }
        end = next_end;
    }
    let is_stop = |at: usize| tokens.is(at, sign::DOTS) && tokens.is_tight(at) && !tokens.is(at - 1, ',');
    let is_member = |at: &usize| !tokens.is_one_of(*at, &[',', '.']) && !is_stop(*at);
    tokens.visible(start..end).rfind(is_member).map_or(start, |last| last + 1)
}

/// The start of an item of a list, after its `-` or `1.`
pub(super) fn after_bullet(tokens: &Tokens, item: Range<usize>) -> usize {
    let is_numbered = tokens.digits(item.start).is_some() && tokens.is_one_of(item.start + 1, &['.', ')']);
    let last = item.start + usize::from(is_numbered);
    let is_bullet =
        (is_numbered || tokens.is_one_of(last, &['-', '*', '·'])) && matches!(tokens.kind(last + 1), Kind::Space(_));
    let is_before_state = tokens.word(tokens.next(last)).is_some()
        && item.clone().any(|at| tokens.is(at, ':'))
        && !item.clone().any(|at| tokens.is(at, '='));
    if is_bullet && is_before_state { tokens.next(last) } else { item.start }
}

/// The first token of `range` that is no punctuation.
fn first_word(tokens: &Tokens, range: Range<usize>) -> Option<usize> {
    tokens.visible(range).find(|first| !tokens.is_one_of(*first, &[',', '.']))
}

/// The openings in a stretch of tokens that holds no clause.
pub fn find(tokens: &mut Tokens, stretch: Range<usize>, matcher: &mut Matcher, found: &mut Vec<Entry>) {
    let mut at = stretch.start;
    while at < stretch.end {
        let mut end = end_of_item(tokens, at..stretch.end);
        while let Some(bullet) = first_word(tokens, at..end) {
            let start = after_bullet(tokens, bullet..end);
            let form = may_be_opening(tokens, start..end)
                .then(|| matcher.find(Rule::opening, tokens, start..reach(tokens, start..end)));
            let Some(mut entry) = form.flatten().map(|form| Entry::new(form, start)) else { break };
            tokens.mark(bullet..start, Kind::Remark);
            match entry.rule() {
                Rule::list | Rule::measure | Rule::near_list | Rule::pause => {
                    entry.reach_to(end_of_list(tokens, entry.range().end, end, stretch.end));
                }
                Rule::table => entry.reach_to(tokens.line_end(end..stretch.end)),
                _ => {}
            }
            at = entry.range().end;
            end = end.max(at);
            found.push(entry);
        }
        at = end + 1;
    }
}

/// Whether an opening can only belong to a diagram. `S1 = (a + b)` and `B0: a, b` need another line to show that.
pub fn shows_diagram(entry: &Entry, tokens: &Tokens) -> bool {
    let is_numbered = |state: Range<usize>| {
        let spelling = tokens.spelling(state).replace(['_', '{', '}'], "");
        spelling.trim_start_matches('S').starts_with(|first: char| first.is_ascii_digit())
    };
    let branch = entry.branch(tokens);
    match entry.rule() {
        Rule::published | Rule::heading | Rule::description | Rule::near_value | Rule::remark => false,
        Rule::bare_arrow => branch.parts().next().is_some_and(|first| is_numbered(first.range())),
        Rule::measure => {
            let first = tokens.visible(entry.members()).next().filter(|first| tokens.word(*first) == Some("S"));
            first.is_some_and(|first| is_numbered(first..entry.range().end.min(first + 4)))
        }
        _ => true,
    }
}

/// Whether an opening stays one in a file that has no diagram.
pub fn needs_no_diagram(entry: &Entry) -> bool {
    matches!(entry.rule(), Rule::published | Rule::heading | Rule::near_value)
}

//! Finds what says where the statements before it hold: `i = 1, ..., n-1`, `for t ≥ 0`, `(a ≤ t ≤ b)`.
//!
//! These have commas of their own, so they are found before anything is cut at a comma.

use super::Entry;
use super::grammar::{Matcher, Rule};
use super::remarks::OPERATORS;
use super::token::{COMPARISONS, Kind, Tokens, sign};
use crate::syntax::conventions::Custom;
use std::ops::Range;

const INTRODUCTIONS: [&str; 6] = ["for", "where", "when", "if", "and", "with"];
/// The tokens within which a clause must show what it is.
const LOOKAHEAD: usize = 60;

/// Whether a separator, the start of a line or a word such as "for" says that something new may start at this token.
fn is_after_pause(tokens: &Tokens, at: usize) -> bool {
    let before = tokens.previous(at);
    let is_apart = !tokens.is_tight(at);
    !tokens.is_visible(before)
        || tokens.is_one_of(before, &[',', ';', ':'])
        || tokens.is(at, '∀')
        || (is_apart && (tokens.is(at, '(') || tokens.spaces_before(at) > 1))
        || (is_apart && tokens.word(at).is_some_and(|word| INTRODUCTIONS.contains(&word)))
        || (!tokens.is_tight(at) && tokens.is_word(at, &["for"]))
}

/// Whether the token is a lone letter with `=` after it.
fn is_assigned_letter(tokens: &Tokens, at: usize) -> bool {
    let is_letter = tokens.word(at).is_some_and(|word| word.len() == 1);
    is_letter && tokens.visible(at + 1..at + 5).next().is_some_and(|next| tokens.is(next, '='))
}

/// Whether the token is the 1 of `1 ≤ i < n`.
fn is_lower_bound(tokens: &Tokens, at: usize) -> bool {
    let less = tokens.next(at);
    let index = tokens.next(less);
    tokens.digits(at).is_some()
        && [less, tokens.next(index)].iter().all(|sign| tokens.is_one_of(*sign, &['<', '≤']))
        && Custom::Index.has_some(tokens.word(index))
}

/// Whether the token is the first of an arrow's label, which the λ of `: λ, i < 2` is.
fn starts_label(tokens: &Tokens, at: usize) -> bool {
    let colon = tokens.previous(at);
    let line = || (0..colon).rev().take(LOOKAHEAD).take_while(|before| tokens.kind(*before) != Kind::LineEnd);
    tokens.is(colon, ':') && line().any(|before| tokens.is(before, '→'))
}

/// Whether a clause only says that the time is positive, at the end of a line whose formula goes on in the next.
fn interrupts_formula(tokens: &Tokens, clause: Range<usize>, end: usize) -> bool {
    let goes_on = tokens.visible(clause.end..end).next().is_some_and(|next| tokens.is_one_of(next, &OPERATORS));
    let words = || tokens.spelling(clause.clone());
    goes_on && matches!(words().trim_matches(['(', ')']).trim_start_matches("for"), "t>0" | "t≥0")
}

/// Whether it is worth running the grammar at this token.
fn may_start_clause(tokens: &Tokens, start: usize, end: usize) -> bool {
    if !is_after_pause(tokens, start) {
        let is_operand = tokens.is_one_of(tokens.previous(start), &['+', '-', '=', '/', '·', '*', '^', '_']);
        let is_range = is_assigned_letter(tokens, start) || is_lower_bound(tokens, start);
        return !tokens.is_tight(start) && !is_operand && is_range;
    }
    if starts_label(tokens, start) {
        return false;
    }
    let (mut has_formula, follows_colon) = (false, tokens.is(tokens.previous(start), ':'));
    for at in start..end.min(start + LOOKAHEAD) {
        match tokens.kind(at) {
            Kind::Sign(sign) if COMPARISONS.contains(&sign) => return true,
            Kind::Sign('=' | '~' | ';' | ':' | '→' | '©' | 'Ⓢ') | Kind::LineEnd | Kind::RowEnd => return false,
            // In `Failed states: S_i, i ≥ 3`, it starts after the comma.
            Kind::Sign(',') if follows_colon && tokens.word(start) == Some("S") => return false,
            Kind::Word(_) if !has_formula && is_assigned_letter(tokens, at) => return true,
            Kind::Word(letters) => has_formula |= tokens.letters(letters).chars().count() == 1,
            Kind::Sign('(' | '∀') => {}
            _ => has_formula |= tokens.is_visible(at),
        }
    }
    false
}

/// The end of the tokens that a clause at `start` can hold, with the next `=`, which shows that it has ended.
fn reach(tokens: &Tokens, start: usize, end: usize) -> usize {
    let mut signs = 0;
    for at in start..end {
        match tokens.kind(at) {
            Kind::LineEnd | Kind::RowEnd | Kind::Prose | Kind::Sign(';') => return at,
            Kind::Sign('=' | '~' | ':' | '<' | '≤' | '>' | '≥') => signs += 1,
            _ => {}
        }
        if signs > 3 {
            return at + 1;
        }
    }
    end
}

/// Whether a line has a sign that a clause or cases need. Most have none.
fn is_worth_searching(tokens: &Tokens, mut line: Range<usize>) -> bool {
    line.any(|at| match tokens.kind(at) {
        Kind::Sign('=') => {
            tokens.visible(at.saturating_sub(4)..at).next_back().is_some_and(|last| is_assigned_letter(tokens, last))
        }
        Kind::Sign(sign) => COMPARISONS.contains(&sign) || sign::CASES.contains(&sign),
        _ => false,
    })
}

/// The clauses of a passage, in their order.
pub fn find(tokens: &mut Tokens, passage: Range<usize>, matcher: &mut Matcher) -> Vec<Entry> {
    let (mut clauses, mut depth, mut open_cases) = (Vec::new(), 0, 0);
    let (mut at, mut line_end) = (passage.start, None);
    while at < passage.end {
        if line_end.is_none_or(|end| at > end) {
            let end = *line_end.insert(tokens.line_end(at..passage.end));
            if !is_worth_searching(tokens, at..end) {
                at = end + 1;
                continue;
            }
        }
        if depth == 0 && open_cases == 0 && tokens.is_visible(at) && may_start_clause(tokens, at, passage.end) {
            let clause = matcher.find(Rule::clause, tokens, at..reach(tokens, at, passage.end));
            if let Some(clause) = clause.map(|form| Entry::new(form, at)) {
                at = clause.range().end;
                if interrupts_formula(tokens, clause.range(), passage.end) {
                    tokens.mark(clause.range(), Kind::Remark);
                } else {
                    clauses.push(clause);
                }
                continue;
            }
        }
        match tokens.kind(at) {
            Kind::LineEnd => depth = 0,
            Kind::Sign(sign) if sign::CASES.contains(&sign) => {
                open_cases = (open_cases + tokens.depth_change(at)).max(0)
            }
            _ => depth = (depth + tokens.depth_change(at)).max(0),
        }
        at += 1;
    }
    clauses
}

//! Finds what a paper prints around an equation: linking words before it, and a stop or its number after it.

use super::token::{Kind, Tokens, sign};
use crate::syntax::formula::Builtin;
use std::ops::Range;

/// The signs that need something on both sides.
pub const OPERATORS: [char; 11] = ['+', '-', '=', '≈', '/', '·', '©', 'Ⓢ', '^', '~', sign::POINT];

#[rustfmt::skip]
const LINKING_WORDS: [&[&str]; 20] = [
    &["where"], &["and"], &["similarly"], &["also"], &["here"], &["with"], &["let"], &["then"], &["so", "that"], &["so"],
    &["hence"], &["thus"], &["therefore"], &["taking"], &["considering"], &["we", "have"], &["we", "get"], &["now"],
    &["for"], &["i", ".", "e"],
];

/// Whether a word stands on its own, and not as a name in a formula.
pub fn is_free_word(tokens: &Tokens, at: usize) -> bool {
    let (touching, next) = (tokens.touching_after(at), tokens.next(at));
    (!tokens.is_visible(touching) || tokens.is_one_of(touching, &[',', ':', '.']))
        && !tokens.is_one_of(next, &OPERATORS)
        && !tokens.is(next, '*')
}

/// The end of the linking words that start at this token.
fn end_of_linking_words(tokens: &Tokens, start: usize) -> Option<usize> {
    tokens.word(start).filter(|word| word.len() > 1 || *word == "i")?;
    LINKING_WORDS.iter().find_map(|words| {
        let mut last = start;
        for (i, word) in words.iter().enumerate() {
            last = if i == 0 { start } else { tokens.next(last) };
            (tokens.is_word(last, &[word]) || (*word == "." && tokens.is(last, '.'))).then_some(())?;
        }
        let has_stop = tokens.is_one_of(tokens.next(last), &[':', '.']);
        is_free_word(tokens, last).then(|| 1 + if has_stop { tokens.next(last) } else { last })
    })
}

/// The start of the equation number that `piece` ends in. One that `may_stand_alone` needs no formula before it.
fn start_of_equation_number(tokens: &Tokens, piece: Range<usize>, may_stand_alone: bool) -> Option<usize> {
    let close = Some(piece.end - 1).filter(|last| tokens.is(*last, ')'))?;
    let open = (piece.start..close).rev().take(10).find(|at| tokens.is(*at, '('))?;
    tokens.digits(tokens.next(open))?;
    let number = tokens.spelling(open + 1..close);
    let number = number.strip_suffix(['a', 'b', 'c', 'd']).unwrap_or(&number);
    let is_count = |part: &str| part.parse::<u16>().is_ok_and(|count| count > 0) && !part.starts_with('+');
    let (is_plain, is_dotted) = (number.split('-').all(is_count), number.split(['.', '-']).all(is_count));

    let body = tokens.trimmed(piece.start..open);
    let Some(last) = body.clone().last() else { return (is_dotted && may_stand_alone).then_some(open) };
    // ...(1) and ----(2.1)
    if tokens.is(last, sign::DOTS) || (tokens.is(last, '-') && last > body.start && tokens.is(last - 1, '-')) {
        let is_leader = |at: &usize| tokens.is_one_of(*at, &[sign::DOTS, '.', '-']);
        return body.rev().take_while(is_leader).last().filter(|_| is_dotted);
    }
    let spaces = tokens.spaces_before(open);
    let is_set_apart = spaces > 1 || (spaces == 1 && tokens.is(last, ')'));
    let needs_operand = tokens.is_one_of(last, &OPERATORS) || tokens.is_one_of(last, &['*', '\'', '√', sign::BAR]);
    let is_function = tokens.word(last).is_some_and(|word| {
        word.chars().count() > 1 && (body.clone().any(|at| tokens.is(at, '~')) || Builtin::named(word).is_some())
    });
    let follows_time = matches!(&*tokens.spelling(body.start.max(last.saturating_sub(2))..last + 1), "(t)" | "(k)");
    let is_argument = is_function || (needs_operand && spaces < 2);
    ((is_plain || (is_set_apart && is_dotted)) && (spaces > 0 || follows_time) && !is_argument).then_some(open)
}

/// The start of the "(say)" or "say" that `piece` ends in.
fn start_of_say(tokens: &Tokens, piece: Range<usize>) -> Option<usize> {
    let last = piece.end - 1;
    if tokens.word(last) == Some("say") && (last == piece.start || !tokens.is_tight(last)) {
        return Some(last);
    }
    let word = Some(tokens.previous(last)).filter(|word| tokens.is(last, ')') && tokens.word(*word) == Some("say"))?;
    Some(tokens.previous(word)).filter(|open| tokens.is(*open, '(') && *open >= piece.start)
}

/// The start of the `for i ≠ 0` after `P_i(0) = 0`. A rule for all states holds only for those that have none of their own.
fn start_of_exception(tokens: &Tokens, piece: Range<usize>) -> Option<usize> {
    let sign = Some(tokens.previous(piece.end - 1)).filter(|sign| tokens.is(*sign, '≠'))?;
    let index = Some(tokens.previous(sign)).filter(|index| piece.contains(index) && tokens.word(*index).is_some())?;
    let start = Some(tokens.previous(index)).filter(|word| tokens.is_word(*word, &["for"])).unwrap_or(index);
    let before = tokens.spelling(start.saturating_sub(12)..start);
    before.ends_with("(0)=0").then_some(start.max(piece.start))
}

/// Marks the remarks at both ends of `piece`, and gives what is left. After an operator, what comes is a formula.
pub fn without_remarks(tokens: &mut Tokens, piece: Range<usize>, follows_operator: bool) -> Range<usize> {
    let mut piece = tokens.trimmed(piece);
    while let Some(end) = end_of_linking_words(tokens, piece.start).filter(|_| !follows_operator && !piece.is_empty()) {
        let end = end.min(piece.end);
        tokens.mark(piece.start..end, Kind::Remark);
        piece = tokens.trimmed(end..piece.end);
    }
    while !piece.is_empty() {
        let last = piece.end - 1;
        if tokens.is_one_of(last, &['.', ',', sign::DOTS]) {
            tokens.set(last, Kind::Separator);
        } else {
            let number = || start_of_equation_number(tokens, piece.clone(), !follows_operator);
            let Some(start) = start_of_say(tokens, piece.clone())
                .or_else(|| start_of_exception(tokens, piece.clone()))
                .or_else(number)
            else {
                break;
            };
            tokens.mark(start..piece.end, Kind::Remark);
        }
        piece = tokens.trimmed(piece);
    }
    piece
}

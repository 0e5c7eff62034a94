//! Finds the words after a value: its unit, which is not converted, and "million" or "per 1000 hours", which scale it.

use super::figures::CURRENCIES;
use super::lexer::{Dialect, lex};
use super::token::{Kind, Tokens, sign};
use crate::diagnostic::Span;
use crate::math::algebra::Set;
use crate::math::names::greek_letter;
use crate::syntax::formula::is_language_word;
use ecow::EcoString;
use std::ops::Range;

/// Each unit of time, and its other spellings. A single letter is one only where no parameter could stand.
const TIMES: [&[&str]; 7] = [
    &["second", "sec", "s"],
    &["minute", "min"],
    &["hour", "hr", "h"],
    &["day", "d"],
    &["week", "wk"],
    &["month"],
    &["year", "yr", "annum", "y"],
];
const SCALES: [(&str, i32); 7] =
    [("percent", -2), ("hundred", 2), ("thousand", 3), ("lakh", 5), ("million", 6), ("crore", 7), ("billion", 9)];
/// What a rate or a cost is counted in.
#[rustfmt::skip]
const THINGS: [&str; 16] = [
    "failure", "repair", "replacement", "inspection", "arrival", "event", "fault", "error", "unit", "item", "visit",
    "time", "dollar", "rupee", "euro", "pound",
];

/// What the words after a value say.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    /// The power of ten that the value is multiplied by.
    pub power: i32,
    /// The figures that it is divided by, as in "per 500 hours".
    pub divisor: Option<EcoString>,
    pub time: Option<&'static str>,
    pub span: Span,
}

/// The words after a value, as far as they have been read.
struct Phrase<'a> {
    tokens: &'a Tokens,
    /// The next token, and the end of those taken.
    next: usize,
    end: usize,
    words: Vec<&'a str>,
    unit: Unit,
}

fn is_form_of(word: &str, singular: &str) -> bool {
    word.eq_ignore_ascii_case(singular)
        || (singular.len() > 1 && word.strip_suffix('s').is_some_and(|stem| stem.eq_ignore_ascii_case(singular)))
}

/// The unit of time that `word` spells.
pub(super) fn time_named(word: &str) -> Option<&'static str> {
    Some(TIMES.iter().find(|unit| unit.iter().any(|known| is_form_of(word, known)))?[0])
}

impl<'a> Phrase<'a> {
    fn advance(&mut self) {
        self.end = self.next + 1;
        self.next = self.tokens.next(self.next);
    }

    /// Takes the tokens that are spelled so, if they all come next.
    fn take(&mut self, spellings: &[&str]) -> bool {
        let positions = std::iter::successors(Some(self.next), |at| Some(self.tokens.next(*at)));
        let come_next = positions.zip(spellings).all(|(at, spelling)| self.tokens.spelling(at..at + 1) == *spelling);
        if come_next {
            spellings.iter().for_each(|_| self.advance());
        }
        come_next
    }

    /// Takes the next word, if `meaning` knows it.
    fn word<T>(&mut self, meaning: impl Fn(&str) -> Option<T>) -> Option<T> {
        let word = self.tokens.word(self.next)?;
        let meant = meaning(word)?;
        self.words.push(word);
        self.advance();
        Some(meant)
    }

    fn one_of(&mut self, words: &[&str]) -> bool {
        self.word(|word| words.iter().find(|known| is_form_of(word, known))).is_some()
    }

    fn scale(&mut self) -> Option<i32> {
        self.word(|word| SCALES.iter().find(|scale| is_form_of(word, scale.0)).map(|scale| scale.1))
    }

    fn time(&mut self, allows_letter: bool) -> bool {
        let unit = self.word(|word| time_named(word).filter(|_| allows_letter || word.len() > 1));
        self.unit.time = unit.or_else(|| self.take(&["unit", "time"]).then_some("unit time"));
        self.unit.time.is_some()
    }

    /// The 1000, 10^6 or 1e6 of "per 1000 hours".
    fn amount(&mut self) -> Option<()> {
        let end = end_of_number(self.tokens, self.next);
        if end == self.next {
            return Some(());
        }
        let figures = self.tokens.spelling(self.next..end).replace(['{', '}'], "");
        let (factor, power) = figures.split_once("10^").unwrap_or((&figures, "0"));
        let factor = factor.trim_end_matches(['·', '*']);
        self.unit.power -= i32::from(power.parse::<i8>().ok()?);
        if !factor.is_empty() {
            factor.parse::<f64>().ok()?;
            self.unit.divisor = Some(factor.into());
        }
        (self.end, self.next) = (end, self.tokens.skip_spaces(end));
        Some(())
    }

    /// What follows "per" or a slash.
    fn denominator(&mut self, allows_letter: bool, allows_any_thing: bool) -> bool {
        if self.amount().is_none() {
            return false;
        }
        self.unit.power -= self.scale().unwrap_or(0);
        let is_thing =
            |word: &str| allows_any_thing && word.len() > 2 && word.is_ascii() && greek_letter(word).is_none();
        self.time(allows_letter) || self.one_of(&THINGS) || self.word(|word| is_thing(word).then_some(())).is_some()
    }

    /// The unit that starts at the token `start`, if all that is left of the value is one.
    fn read(tokens: &'a Tokens, start: usize) -> Option<Self> {
        let mut phrase = Self { tokens, next: start, end: start, words: Vec::new(), unit: Unit::default() };
        let closing = [("(", ")"), ("[", "]")].into_iter().find(|pair| phrase.take(&[pair.0])).map(|pair| pair.1);
        if phrase.take(&["per", "cent"]) {
            phrase.words.push("cent");
            phrase.unit.power = -2;
        } else {
            phrase.unit.power = phrase.scale().unwrap_or(0);
        }
        let is_counted = phrase.one_of(&THINGS) || phrase.one_of(&CURRENCIES);
        let is_whole = if phrase.one_of(&["per"]) {
            phrase.denominator(true, true)
        } else if phrase.take(&["/"]) || (closing.is_some() && phrase.take(&["1", "/"])) {
            phrase.denominator(is_counted, false)
        } else {
            let inverses: [&[&str]; 3] = [&["^", "{", "-", "1", "}"], &["^", "-", "1"], &["-", "1"]];
            _ = phrase.time(false) && inverses.iter().any(|inverse| phrase.take(inverse));
            !phrase.words.is_empty()
        };
        let is_closed = closing.is_none_or(|bracket| phrase.take(&[bracket]));
        (is_whole && is_closed && ends_value(tokens, phrase.next)).then_some(phrase)
    }
}

/// Whether no formula goes on at this token.
fn ends_value(tokens: &Tokens, at: usize) -> bool {
    match tokens.kind(at) {
        Kind::Sign('(') => {
            let inside = tokens.spelling(at + 1..(at + 6).min(tokens.len()));
            inside.split_once(')').is_some_and(|(inside, _)| inside.parse::<f32>().is_ok() || inside == "say")
        }
        Kind::Sign(sign) => matches!(sign, ',' | ';' | '.' | ')' | sign::DOTS),
        Kind::Word(letters) => {
            let word = tokens.letters(letters);
            word.len() > 1 && word.bytes().all(|letter| letter.is_ascii_lowercase()) && !is_language_word(word)
        }
        _ => !tokens.is_visible(at),
    }
}

/// The end of the formula in numbers alone that starts at the token `start`.
fn end_of_number(tokens: &Tokens, start: usize) -> usize {
    let (mut at, mut end) = (tokens.skip_spaces(start), start);
    loop {
        match tokens.kind(at) {
            Kind::Digits(_) => end = at + 1,
            Kind::Sign('}' | ')') if end > start => end = at + 1,
            Kind::Sign('(') if end > start && tokens.skip_spaces(end) == at => return end,
            Kind::Sign('.' | '+' | '-' | '·' | '*' | '/' | '^' | '{' | '(' | sign::FRACTION | sign::MIXED) => {}
            Kind::Word(_) if end == at && tokens.is_word(at, &["e"]) && tokens.word(at + 1).is_none() => {}
            _ => return end,
        }
        at = tokens.next(at);
    }
}

/// Whether the words in a `\text` are a unit and nothing else.
pub(super) fn is_unit(words: &str) -> bool {
    let mut tokens = Tokens::default();
    lex(&mut tokens, words, Dialect::Plain);
    let phrase = Phrase::read(&tokens, tokens.skip_spaces(0));
    phrase.is_some_and(|phrase| tokens.visible(phrase.end..tokens.len()).all(|at| tokens.is_one_of(at, &[',', '.'])))
}

/// Marks the unit of each value in `range`.
pub fn mark_units(tokens: &mut Tokens, range: Range<usize>) {
    let mut defined: Option<Set<String>> = None;
    for joint in range.clone() {
        if !tokens.is_one_of(joint, &['=', '≈', ':']) {
            continue;
        }
        let is_before_value = |at: &usize| matches!(tokens.kind(*at), Kind::Space(_) | Kind::Markup | Kind::Remark);
        let start = joint + 1 + (joint + 1..).take_while(is_before_value).count();
        let end = end_of_number(tokens, start);
        let first = tokens.skip_spaces(end);
        if end == start || !tokens.is_visible(first) {
            continue;
        }
        let Some(Phrase { end, words, unit, .. }) = Phrase::read(tokens, first) else { continue };
        // In `x = 2 hr` with `hr = 3`, the word is a name. On an arrow, it may be one without a value.
        let is_left_side = |at: &usize| tokens.is_one_of(tokens.next(*at), &['=', '~']);
        let left_sides = || range.clone().filter(is_left_side).filter_map(|at| tokens.word(at)).map(String::from);
        let defined = defined.get_or_insert_with(|| left_sides().collect());
        let may_be_name = tokens.is(joint, ':') || words.iter().all(|word| defined.contains(*word));
        if words.contains(&"per") || !may_be_name {
            let span = tokens.span_of(first..end);
            tokens.mark_unit(first..end, Unit { span, ..unit });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unit_of(text: &str) -> Option<(i32, Option<EcoString>, Option<&'static str>)> {
        let mut tokens = Tokens::default();
        lex(&mut tokens, text, Dialect::Model);
        let all = 0..tokens.len();
        mark_units(&mut tokens, all);
        tokens.units().first().map(|unit| (unit.power, unit.divisor.clone(), unit.time))
    }

    #[test]
    fn words_scale_a_value() {
        assert_eq!(unit_of("λ = 2 failures per 10^6 hours"), Some((-6, None, Some("hour"))));
        assert_eq!(unit_of("λ = 3 per 500 days."), Some((0, Some("500".into()), Some("day"))));
        assert_eq!(unit_of("C = 1.5 million"), Some((6, None, None)));
        assert_eq!(unit_of("S0 → S1 : 0.1 per year"), Some((0, None, Some("year"))));
    }

    #[test]
    fn a_name_is_no_unit() {
        for text in ["x = 2 hr, hr = 3", "x = 1/h", "x = 2 min(a, b)", "S0 → S1 : 2 repair"] {
            assert_eq!(unit_of(text), None, "{text}");
        }
    }
}

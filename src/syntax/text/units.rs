//! Takes the words after a value: drops its unit, and works "million" and "per 1000 hours" into the number.

use std::cell::LazyCell;

use super::{Edit, Normalized};
use crate::math::algebra::Set;
use crate::math::names::greek_letter;

/// Stands in place of a unit of time that is not the text's first.
pub const OTHER_UNIT: char = '\u{1}';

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
const THINGS: &str =
    "failure repair replacement inspection arrival event fault error unit item visit time dollar rupee euro pound";

/// The words after a value, as far as they have been read.
#[derive(Default)]
struct Phrase<'a> {
    rest: &'a str,
    words: Vec<&'a str>,
    /// What the value is multiplied or divided by.
    factors: String,
    time: Option<&'static str>,
}

fn is_form_of(word: &str, singular: &str) -> bool {
    word.eq_ignore_ascii_case(singular)
        || (singular.len() > 1 && word.strip_suffix('s').is_some_and(|stem| stem.eq_ignore_ascii_case(singular)))
}

impl<'a> Phrase<'a> {
    fn take(&mut self, text: &str) -> bool {
        self.rest.trim_start_matches(' ').strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    /// Takes the next word, if `meaning` knows it.
    fn word<T>(&mut self, meaning: impl Fn(&str) -> Option<T>) -> Option<T> {
        let text = self.rest.trim_start_matches(' ');
        let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
        meaning(word).inspect(|_| {
            self.words.push(word);
            self.rest = rest;
        })
    }

    fn one_of(&mut self, words: &str) -> bool {
        self.word(|word| words.split(' ').find(|own| is_form_of(word, own)).map(drop)).is_some()
    }

    fn scale(&mut self) -> Option<i32> {
        self.word(|word| SCALES.iter().find(|scale| is_form_of(word, scale.0)).map(|scale| scale.1))
    }

    fn time(&mut self, allows_letter: bool) -> bool {
        let unit = |word: &str| {
            TIMES
                .iter()
                .find(|unit| unit.iter().any(|own| is_form_of(word, own)))
                .filter(|_| allows_letter || word.len() > 1)
        };
        self.time = self.word(unit).map(|unit| unit[0]).or_else(|| self.take("unit time").then_some("unit time"));
        self.time.is_some()
    }

    /// What follows "per" or a slash.
    fn denominator(&mut self, allows_letter: bool, allows_thing: bool) -> bool {
        let (amount, rest) = self.rest.split_at(number_length(self.rest));
        if amount.contains(char::is_numeric) {
            (self.rest, self.factors) = (rest, format!("{}/({})", self.factors, amount.trim()));
        }
        if let Some(power) = self.scale() {
            self.factors += &format!("/10^{{{power}}}");
        }
        let is_thing = |word: &str| {
            (allows_thing && word.len() > 2 && word.is_ascii() && greek_letter(word).is_none()).then_some(())
        };
        self.time(allows_letter) || self.one_of(THINGS) || self.word(is_thing).is_some()
    }

    fn read(text: &'a str) -> Option<Self> {
        let mut phrase = Self { rest: text, ..Self::default() };
        let closing = [("(", ")"), ("[", "]")].into_iter().find(|pair| phrase.take(pair.0)).map_or("", |pair| pair.1);
        if let Some(power) = if phrase.take("per cent") {
            phrase.words.push("cent");
            Some(-2)
        } else {
            phrase.scale()
        } {
            phrase.factors = format!("·10^{{{power}}}");
        }
        let is_counted = phrase.one_of(THINGS) || phrase.one_of("Rs INR USD");
        let is_whole = match () {
            _ if phrase.one_of("per") => phrase.denominator(true, true),
            _ if phrase.take("/") || (!closing.is_empty() && phrase.take("1/")) => {
                phrase.denominator(is_counted, false)
            }
            _ => {
                _ = phrase.time(false) && ["^{-1}", "^-1", "-1"].iter().any(|power| phrase.take(power));
                !phrase.words.is_empty()
            }
        };
        (is_whole && phrase.take(closing) && ends_value(phrase.rest)).then_some(phrase)
    }
}

/// Whether no formula goes on in `rest`.
fn ends_value(rest: &str) -> bool {
    let rest = rest.trim_start_matches(' ');
    let word = &rest[..rest.bytes().take_while(u8::is_ascii_lowercase).count()];
    let is_equation_number = rest
        .strip_prefix('(')
        .and_then(|inside| inside.split_once(')'))
        .is_some_and(|(inside, _)| inside.parse::<f32>().is_ok() || inside == "say");
    rest.is_empty()
        || rest.starts_with([',', ';', '.', ')', '\n', '\t', '⏎', '¶'])
        || is_equation_number
        || (word.len() > 1 && !crate::syntax::is_language_word(word))
}

/// The length of the formula in numbers alone that `text` starts with.
fn number_length(text: &str) -> usize {
    let (mut at, mut end) = (0, 0);
    while let Some(next) = text[at..].chars().next() {
        let is_exponent = matches!(next, 'e' | 'E')
            && end == at
            && text[at + 1..].starts_with(|c: char| c == '-' || c == '+' || c.is_ascii_digit());
        at += match next {
            '\\' if text[at..].starts_with("\\frac") => "\\frac".len(),
            '(' if end > 0 && text[end..at].trim().is_empty() => break,
            _ if next.is_ascii_digit() || is_exponent || " .+-·*/^{}()".contains(next) => next.len_utf8(),
            _ => break,
        };
        end = if next.is_ascii_digit() || matches!(next, '}' | ')') { at } else { end };
    }
    end
}

/// Whether the words in a `\text` are a unit and nothing else.
pub(super) fn is_unit(words: &str) -> bool {
    Phrase::read(words).is_some_and(|phrase| phrase.rest.trim_matches([' ', ',', '.']).is_empty())
}

pub(super) fn rewrite(old: Normalized) -> Normalized {
    let (text, mut edits, mut first) = (&old.text, Vec::new(), None);
    let last_word = |end: usize| text[..end].trim_end().rsplit(|c: char| !c.is_alphabetic()).next();
    let defined = LazyCell::new(|| text.match_indices('=').filter_map(|(at, _)| last_word(at)).collect::<Set<_>>());
    for (equals, _) in text.match_indices('=') {
        let start = equals + 1 + number_length(&text[equals + 1..]);
        let phrase = text[equals..start].contains(char::is_numeric).then(|| Phrase::read(&text[start..])).flatten();
        let is_name =
            |phrase: &Phrase| !phrase.words.contains(&"per") && phrase.words.iter().all(|word| defined.contains(word));
        let Some(Phrase { rest, mut factors, time, .. }) = phrase.filter(|phrase| !is_name(phrase)) else { continue };
        let place = start..text.len() - rest.trim_start_matches(' ').len();
        factors.extend(
            time.filter(|unit| first.get_or_insert((*unit, old.span(place.clone()))).0 != *unit).map(|_| OTHER_UNIT),
        );
        edits.push(Edit::replacing(place, factors + " "));
    }
    drop(defined);
    Normalized { unit: first, ..old.edited(edits) }
}

//! Runs the grammar on one statement, and explains where it fails.

use super::Normalized;
use crate::diagnostic::{Diagnostic, Outcome, Placed, Span, SyntaxProblem};
use crate::math::names::Name;
use crate::math::work::NESTING;
use pest::Parser;
use pest::iterators::Pair;
use smol_str::SmolStr;
use std::ops::Range;

/// The parser that pest generates.
#[derive(pest_derive::Parser)]
#[grammar = "grammar/model.pest"]
struct Grammar;

/// A number, a name, a sign or a bracket with all that is in it.
#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Whether no space stands before it.
    pub tight: bool,
}

/// What a token is.
#[derive(Clone, Debug)]
pub enum Kind {
    Number(SmolStr),
    /// A run of letters with the digits after it, until `names` splits it.
    Word(SmolStr, SmolStr),
    Name(Box<Name>),
    Subscript(SmolStr),
    /// An operator or a mark. `\frac` is `⁄` and `\binom` is `∁`.
    Sign(char),
    /// A matrix is a group that opens with `⟦`.
    Group(char, Vec<Token>),
}

impl Token {
    pub fn is(&self, sign: char) -> bool {
        matches!(self.kind, Kind::Sign(own) if own == sign)
    }

    pub fn name(&self) -> Option<&Name> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    /// The stem of a name that has nothing else.
    pub fn letters(&self) -> Option<&str> {
        match &self.kind {
            Kind::Word(letters, index) if index.is_empty() => Some(letters),
            Kind::Name(name) if name.index.is_empty() && name.stars == 0 && !name.bar => Some(&name.stem),
            _ => None,
        }
    }

    /// What stands inside, if this is a group that opens with `bracket`.
    pub fn group(&self, bracket: char) -> Option<&[Token]> {
        match &self.kind {
            Kind::Group(own, inside) if *own == bracket => Some(inside),
            _ => None,
        }
    }
}

/// The tokens of one statement.
#[derive(Clone, Default)]
pub struct Sides {
    pub sides: Vec<Vec<Token>>,
    /// The name of the distribution after `~`, with its place. Its arguments are the second side.
    pub law: Option<(String, Span)>,
    pub point: Vec<Token>,
}

/// Turns the matches in one statement into tokens, or its mistake into a message.
struct Reader<'a> {
    normalized: &'a Normalized,
    text: &'a str,
    offset: usize,
}

/// What one rule of the grammar has matched.
struct Match {
    rule: Rule,
    place: Range<usize>,
    inner: Vec<Match>,
}

impl From<Pair<'_, Rule>> for Match {
    fn from(pair: Pair<Rule>) -> Self {
        let (rule, place) = (pair.as_rule(), pair.as_span().start()..pair.as_span().end());
        Self { rule, place, inner: pair.into_inner().map(Self::from).collect() }
    }
}

/// How a statement matches the grammar. The grammar treats all digits alike, so this fits whatever digits it has.
pub struct Outline(Vec<Match>);

impl Outline {
    pub fn of(normalized: &Normalized, text: &str, range: Range<usize>) -> Outcome<Self> {
        let reader = Reader { normalized, text: &text[range.clone()], offset: range.start };
        reader.check_brackets()?;
        let pairs = Grammar::parse(Rule::statement, reader.text).map_err(|error| {
            let (pest::error::InputLocation::Pos(at) | pest::error::InputLocation::Span((at, _))) = error.location;
            reader.explain(at)
        })?;
        Ok(Self(pairs.map(Match::from).collect()))
    }

    pub fn tokens(&self, normalized: &Normalized, text: &str, range: Range<usize>) -> Sides {
        let reader = Reader { normalized, text: &text[range.clone()], offset: range.start };
        let mut result = Sides::default();
        for part in &self.0 {
            match part.rule {
                Rule::side | Rule::arguments => result.sides.push(reader.tokens(part)),
                Rule::point => result.point = reader.tokens(part),
                Rule::law => {
                    let name = reader.text[part.place.clone()].trim_end();
                    result.law = Some((
                        name.replace([' ', '-', '_'], ""),
                        reader.span(part.place.start..part.place.start + name.len()),
                    ));
                }
                _ => {}
            }
        }
        result
    }
}

pub fn tokenize(normalized: &Normalized, text: &str, range: Range<usize>) -> Outcome<Sides> {
    Ok(Outline::of(normalized, text, range.clone())?.tokens(normalized, text, range))
}

impl Reader<'_> {
    fn span(&self, range: Range<usize>) -> Span {
        self.normalized.span(self.offset + range.start..self.offset + range.end)
    }

    fn tokens(&self, parent: &Match) -> Vec<Token> {
        parent.inner.iter().map(|part| self.token(part)).collect()
    }

    fn token(&self, part: &Match) -> Token {
        let text = &self.text[part.place.clone()];
        let first = text.chars().next().unwrap_or(' ');
        let kind = match part.rule {
            Rule::number => Kind::Number(text.into()),
            Rule::word => {
                let (letters, index) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
                Kind::Word(letters.into(), index.trim_start_matches([' ', '_']).into())
            }
            Rule::subscript => {
                let index = text[1..].trim_matches(['{', '}']);
                match index.contains([' ', '_', ';']) {
                    true => Kind::Subscript(
                        index.replace("_via_", ".").replace(';', ".").replace(' ', "").replace('_', ",").into(),
                    ),
                    false => Kind::Subscript(index.into()),
                }
            }
            Rule::group | Rule::matrix => Kind::Group(first, self.tokens(part)),
            Rule::fraction => Kind::Sign(if text == "\\frac" { '⁄' } else { '∁' }),
            Rule::comma => Kind::Sign(','),
            _ => Kind::Sign(first),
        };
        let tight = !self.text[..part.place.start].ends_with(' ');
        Token { kind, span: self.span(part.place.clone()), tight }
    }

    /// Done before the grammar runs, since that recurses, and cannot say which bracket lacks its partner.
    fn check_brackets(&self) -> Outcome<()> {
        const PAIRS: [(char, char); 4] = [('(', ')'), ('[', ']'), ('{', '}'), ('⟦', '⟧')];
        let mut open: Vec<(usize, char)> = Vec::new();
        let here = |at: usize| self.span(at..at + 1);
        for (at, character) in self.text.char_indices() {
            if let Some((_, closing)) = PAIRS.iter().find(|pair| pair.0 == character) {
                open.push((at, *closing));
                if open.len() > NESTING {
                    return Err(SyntaxProblem::BracketsTooDeep.at(here(at)));
                }
            } else if PAIRS.iter().any(|pair| pair.1 == character) {
                let error = match open.pop() {
                    Some((_, expected)) if expected == character => continue,
                    Some((start, _)) => SyntaxProblem::MismatchedBrackets.at(here(at)).at(here(start)),
                    None => SyntaxProblem::UnopenedBracket.at(here(at)),
                };
                return Err(error);
            }
        }
        open.pop().map_or(Ok(()), |(at, _)| Err(SyntaxProblem::UnclosedBracket.at(here(at))))
    }

    fn explain(&self, at: usize) -> Diagnostic {
        let (before, rest) = self.text.split_at(at);
        let Some(character) = rest.chars().next() else {
            let last = before.trim_end().char_indices().last().map_or(0, |(at, _)| at);
            return SyntaxProblem::NoRightSide.at(self.span(last..last + 1));
        };
        let digits = |text: &mut dyn Iterator<Item = char>| text.take_while(char::is_ascii_digit).collect::<String>();
        let mut length = character.len_utf8();
        let problem = match character {
            ',' if before.ends_with(|c: char| c.is_ascii_digit())
                && rest[1..].starts_with(|c: char| c.is_ascii_digit()) =>
            {
                let whole = digits(&mut before.chars().rev()).chars().rev().collect();
                SyntaxProblem::DecimalComma { whole, part: digits(&mut rest[1..].chars()) }
            }
            ',' if rest[1..].trim_start().starts_with(|c: char| c.is_ascii_digit()) => SyntaxProblem::SeveralValues,
            super::text::RAISED_POINT => SyntaxProblem::RaisedPoint,
            ',' | ';' => SyntaxProblem::StraySeparator,
            super::text::OTHER_UNIT => SyntaxProblem::MixedUnits,
            '=' => SyntaxProblem::EmptySide,
            _ if super::text::CASE_MARKS.contains(&character) => SyntaxProblem::MalformedCases,
            '\\' => {
                length += rest[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
                SyntaxProblem::UnknownCommand { command: rest[..length].into() }
            }
            '?' | '\u{fffd}' => SyntaxProblem::LostSymbol,
            '<' | '>' | '≤' | '≥' => SyntaxProblem::Inequality,
            _ => SyntaxProblem::UnknownCharacter { character },
        };
        problem.at(self.span(at..at + length))
    }
}

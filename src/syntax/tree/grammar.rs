//! Matches tokens against grammar/model.pest, and gives the branches of the tree.

use super::token::{Kind, Tokens};
use crate::diagnostic::Span;
use crate::math::algebra::Map;
use crate::math::work::NESTING;
use pest::Parser;
use pest::iterators::Pair;
use std::ops::Range;
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/model.pest"]
#[grammar = "grammar/units.pest"]
struct Grammar;

/// What one rule has matched. Its tokens count from the start of the match, so that statements of one form share it.
#[derive(Debug)]
pub struct Form {
    pub rule: Rule,
    pub tokens: Range<u32>,
    parts: Vec<Form>,
}

/// A part of the tree: what one rule has matched at one place.
#[derive(Clone, Copy)]
pub struct Branch<'a> {
    pub tokens: &'a Tokens,
    form: &'a Form,
    /// The token at which the whole match starts.
    start: usize,
}

impl<'a> Branch<'a> {
    pub fn new(tokens: &'a Tokens, form: &'a Form, start: usize) -> Self {
        Self { tokens, form, start }
    }

    pub fn rule(self) -> Rule {
        self.form.rule
    }

    /// From its first visible token to its last.
    pub fn range(self) -> Range<usize> {
        self.start + self.form.tokens.start as usize..self.start + self.form.tokens.end as usize
    }

    pub fn span(self) -> Span {
        self.tokens.span_of(self.range())
    }

    pub fn spelling(self) -> String {
        self.tokens.spelling(self.range())
    }

    pub fn parts(self) -> impl DoubleEndedIterator<Item = Branch<'a>> + Clone {
        self.form.parts.iter().map(move |form| Self { form, ..self })
    }

    /// The first part that `rule` has matched.
    pub fn part(self, rule: Rule) -> Option<Branch<'a>> {
        self.parts().find(|part| part.rule() == rule)
    }
}

/// Some tokens as the grammar sees them: one terminal for each.
#[derive(Default)]
struct Outline {
    terminals: String,
    /// For each visible token, its position and the place of its terminal.
    places: Vec<(u32, Range<usize>)>,
}

/// The brackets of `range` that have no partner or lie too deep. The grammar recurses on those that it is shown.
fn unpaired(tokens: &Tokens, range: Range<usize>) -> Vec<usize> {
    let (mut open, mut unpaired) = (Vec::new(), Vec::new());
    for at in range {
        match tokens.depth_change(at) {
            1 => open.push(at),
            -1 => match open.pop() {
                Some(opening) if open.len() >= NESTING => unpaired.extend([opening, at]),
                Some(_) => {}
                None => unpaired.push(at),
            },
            _ => {}
        }
    }
    unpaired.extend(open);
    unpaired.sort_unstable();
    unpaired
}

impl Outline {
    fn of(tokens: &Tokens, range: Range<usize>) -> Self {
        let (mut outline, unpaired) = (Self::default(), unpaired(tokens, range.clone()));
        let mut blank = "";
        for at in range.clone() {
            let kind = tokens.kind(at);
            if !tokens.is_visible(at) {
                blank = match kind {
                    Kind::Markup => blank,
                    _ if kind == Kind::Gap || blank == "\t" => "\t",
                    Kind::Space(1) | Kind::LineEnd if blank.is_empty() => " ",
                    _ => "  ",
                };
                continue;
            }
            outline.terminals.push_str(std::mem::take(&mut blank));
            let start = outline.terminals.len();
            match kind {
                Kind::Digits(_) => outline.terminals.push('0'),
                Kind::Unit(_) => outline.terminals.push('¤'),
                Kind::Command(_) | Kind::Sign('¤') => outline.terminals.push('?'),
                _ if unpaired.binary_search(&at).is_ok() => outline.terminals.push('?'),
                _ => tokens.spell(at, &mut outline.terminals),
            }
            // The groups of digits in 10 000 are one number.
            if outline.terminals.ends_with("00") {
                outline.terminals.pop();
                outline.places.push(((at - range.start) as u32, start - 1..start));
            } else {
                outline.places.push(((at - range.start) as u32, start..outline.terminals.len()));
            }
        }
        outline
    }

    fn form(&self, pair: Pair<Rule>) -> Form {
        let matched = pair.as_span();
        let first = self.places.partition_point(|place| place.1.end <= matched.start());
        let end = self.places.partition_point(|place| place.1.start < matched.end());
        // What has matched only blanks stands after the token before it.
        let after = end.checked_sub(1).map_or(0, |last| self.places[last].0 + 1);
        let tokens = if first < end { self.places[first].0..after } else { after..after };
        let rule = pair.as_rule();
        let parts = pair.into_inner().filter(|part| part.as_rule() != Rule::EOI).map(|part| self.form(part)).collect();
        Form { rule, tokens, parts }
    }
}

/// Runs the grammar, once for each form of statement.
#[derive(Default)]
pub struct Matcher {
    known: Map<Vec<u8>, Option<Arc<Form>>>,
    key: Vec<u8>,
}

impl Matcher {
    /// What `rule` matches at the start of `range`.
    pub fn find(&mut self, rule: Rule, tokens: &Tokens, range: Range<usize>) -> Option<Arc<Form>> {
        self.write_key(rule, tokens, range.clone());
        if let Some(known) = self.known.get(&self.key) {
            return known.clone();
        }
        let outline = Outline::of(tokens, range);
        let pair = Grammar::parse(rule, &outline.terminals).ok().and_then(|mut pairs| pairs.next());
        let form = pair.map(|pair| Arc::new(outline.form(pair)));
        self.known.insert(self.key.clone(), form.clone());
        form
    }

    /// Tokens with one key have one outline, and the same positions in it.
    fn write_key(&mut self, rule: Rule, tokens: &Tokens, range: Range<usize>) {
        // No letter has a byte from here on.
        const TAG: u8 = 0xF8;
        self.key.clear();
        self.key.push(rule as u8);
        for at in range {
            match tokens.kind(at) {
                Kind::Word(letters) => {
                    self.key.extend_from_slice(tokens.letters(letters).as_bytes());
                    self.key.push(TAG);
                }
                Kind::Sign(sign) if sign.is_ascii() => self.key.push(sign as u8),
                Kind::Sign(sign) => self.key.extend_from_slice(sign.encode_utf8(&mut [0; 4]).as_bytes()),
                Kind::Digits(_) => self.key.push(b'0'),
                Kind::Space(1) | Kind::LineEnd => self.key.push(b' '),
                Kind::Markup => self.key.push(TAG + 1),
                Kind::Gap => self.key.push(TAG + 2),
                Kind::Unit(_) => self.key.push(TAG + 3),
                Kind::Command(_) => self.key.push(TAG + 4),
                _ => self.key.push(TAG + 5),
            }
        }
    }
}

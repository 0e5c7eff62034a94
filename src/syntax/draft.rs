//! Statements as tokens: found in the text, but not yet read as formulas.

use crate::math::names::Name;
use std::ops::Range;

use super::Source;
use super::chart::{self, Chart};
use super::layout::Layout;
use super::token::{Kind, Outline, Sides, Token, tokenize};
use super::vocabulary::is_time;
use super::{Normalized, Origin, Statement, Vocabulary, cut, names, normalize};
use crate::diagnostic::{Placed, Span, Warning};
use crate::math::algebra::Map;
use crate::math::work::{MANY, each};

/// A statement whose sides are still tokens.
pub struct Draft {
    pub statement: Statement,
    pub tokens: Sides,
    /// The start of the earlier statement whose right side it repeats. Then `tokens` holds only its left side.
    pub original: Option<u32>,
}

/// The file or one setting, cut into statements.
pub struct Passage {
    normalized: Normalized,
    layout: Layout,
    origin: Origin,
    first_label: usize,
    /// For each statement whose right side an earlier one has too, the place of its `=` and the start of that one.
    repeats: Vec<Option<(usize, usize)>>,
    /// The form of each statement. Statements that differ only in their digits have one form, which is parsed once.
    forms: Vec<usize>,
    /// The first statement of each form, and its outline if it has one.
    outlines: Vec<(usize, Option<Outline>)>,
}

fn repeats(normalized: &Normalized, layout: &Layout) -> Vec<Option<(usize, usize)>> {
    let mut firsts: Map<&str, usize> = Map::default();
    let repeat = |range: &Range<usize>| {
        let (left, right) = layout.text[range.clone()]
            .split_once('=')
            .filter(|_| layout.statements.len() >= MANY && layout.joined.is_empty() && !normalized.has_copies)?;
        let is_definition = left.starts_with(['q', 'Q', 'M', 'W', 'Z'])
            && !right.contains(['=', '~', '@'])
            && layout.published.is_none_or(|at| range.start < at);
        let first = *is_definition.then(|| firsts.entry(right).or_insert(range.start))?;
        (first != range.start).then_some((range.start + left.len(), first))
    };
    layout.statements.iter().map(repeat).collect()
}

impl Passage {
    /// Any lines of a diagram go to `chart`, apart from their labels, which follow the other statements.
    pub fn new(source: &Source, range: Range<usize>, origin: Origin, chart: &mut Chart) -> Self {
        let normalized = normalize(&source.text, range, true);
        let (equations, labels) = chart::scan(&normalized, source, origin, chart).unzip();
        let mut layout = cut(equations.as_ref().unwrap_or(&normalized.text));
        let first_label = layout.statements.len();
        for label in labels.into_iter().flatten() {
            layout.text.replace_range(label.clone(), &normalized.text[label.clone()].replace('\t', " "));
            layout.statements.push(label);
        }
        let repeats = repeats(&normalized, &layout);
        let masked: Vec<u8> = layout.text.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte }).collect();
        let (mut known, mut firsts) = (Map::default(), Vec::new());
        let form = |(i, range): (usize, &Range<usize>)| {
            let parsed = range.start..repeats[i].map_or(range.end, |repeat| repeat.0);
            *known.entry((&masked[parsed.clone()], repeats[i].is_some())).or_insert_with(|| {
                firsts.push((i, parsed));
                firsts.len() - 1
            })
        };
        let forms = layout.statements.iter().enumerate().map(form).collect();
        let outlines = each(firsts, |(i, parsed)| (i, Outline::of(&normalized, &layout.text, parsed).ok()));
        Self { normalized, layout, origin, first_label, repeats, forms, outlines }
    }

    /// Its first unit of time, and the place of that.
    pub fn unit(&self) -> Option<(&'static str, Span)> {
        self.normalized.unit
    }

    pub fn sizes(&self) -> impl Iterator<Item = Name> {
        self.normalized.sizes.iter().map(|letter| Name::new(&letter.to_string()))
    }

    pub fn statements(&self) -> Range<usize> {
        0..self.forms.len()
    }

    /// One statement of each form.
    pub fn samples(&self) -> impl Iterator<Item = Sides> {
        self.outlines.iter().map(|(first, _)| self.draft(*first).tokens)
    }

    /// The tokens of the statement at position `i`.
    pub fn draft(&self, i: usize) -> Draft {
        let Self { normalized, layout, .. } = self;
        let range = layout.statements[i].clone();
        let is_published = self.origin == Origin::File && layout.published.is_some_and(|at| range.start >= at);
        let mut statement = Statement::unread(
            normalized.span(range.clone()),
            if i >= self.first_label {
                Origin::Label
            } else if is_published {
                Origin::Published
            } else {
                self.origin
            },
        );
        let first_joined = layout.joined.partition_point(|line| line.start < range.start);
        for line in layout.joined[first_joined..].iter().take_while(|line| line.start < range.end) {
            let warning = Warning::JoinedLine;
            let warning = warning.at(normalized.span(line.clone()));
            statement.problems.push(warning);
        }
        if let Some(outline) = &self.outlines[self.forms[i]].1 {
            let mut tokens = outline.tokens(normalized, &layout.text, range);
            let original = self.repeats[i].map(|(_, start)| normalized.span(start..start + 1).start);
            tokens.sides.extend(original.map(|_| Vec::new()));
            return Draft { statement, tokens, original };
        }
        let tokens = tokenize(normalized, &layout.text, range.clone()).unwrap_or_else(|error| {
            statement.problems.push(error);
            // The left side still tells what the statement was about.
            let left = layout.text[range.clone()].find(['=', '~']).map(|end| range.start..range.start + end);
            let mut tokens = left.and_then(|left| tokenize(normalized, &layout.text, left).ok()).unwrap_or_default();
            tokens.sides.push(Vec::new());
            tokens
        });
        Draft { statement, tokens, original: None }
    }
}

/// `dQ01(t) = λ e^{-λt} dt` defines the density.
fn drop_differentials(sides: &mut [Vec<Token>]) {
    fn strip(tokens: &mut Vec<Token>) {
        let mut i = 0;
        while i < tokens.len() {
            if let Kind::Group(_, inside) = &mut tokens[i].kind {
                strip(inside);
            }
            match tokens.get(i + 1).and_then(Token::name).filter(|_| tokens[i].letters() == Some("d")).cloned() {
                Some(name) if name.stem == "t" => drop(tokens.drain(i..i + 2)),
                Some(name) if name.stem.starts_with(char::is_uppercase) => {
                    tokens[i + 1].kind = Kind::Name(Box::new(name.with_stem(&name.stem.to_lowercase())));
                    tokens.remove(i);
                }
                _ => i += 1,
            }
        }
    }
    if matches!(sides.first().map(Vec::as_slice), Some([d, q, ..]) if d.letters() == Some("d") && q.name().is_some_and(|name| matches!(name.stem.as_str(), "Q" | "F" | "G" | "H")))
    {
        sides.iter_mut().for_each(strip);
    }
}

/// Parts `a = x y = z`, where `y` is a function like `a`: a lost line end has run two equations together.
fn part_run_together(mut draft: Draft) -> Vec<Draft> {
    let mut parted = Vec::with_capacity(1);
    let mut i = 1;
    while i + 1 < draft.tokens.sides.len() {
        let sides = &mut draft.tokens.sides;
        let stem = sides[0].first().and_then(Token::name).filter(|_| sides[0].len() == 2).map(|name| name.stem.clone());
        let is_seam = matches!(&sides[i][..], [.., end, name, time] if matches!(end.kind, Kind::Group('(' | '[' | '{', _))
            && stem.is_some() && name.name().is_some_and(|name| Some(&name.stem) == stem.as_ref() && !name.index.is_empty()) && time.group('(').is_some_and(is_time));
        if !is_seam {
            i += 1;
            continue;
        }
        let seam = sides[i].len() - 2;
        let left = sides[i].split_off(seam);
        let later = std::iter::once(left.clone()).chain(sides.drain(i + 1..)).collect();
        let mut first = Draft {
            statement: draft.statement.clone(),
            tokens: Sides { sides: std::mem::replace(sides, later), ..Sides::default() },
            original: None,
        };
        first.statement.span.end = first.tokens.sides[i][seam - 1].span.end;
        parted.push(first);
        draft.statement.span.start = left[0].span.start;
        let warning = Warning::RunTogether;
        draft.statement.problems = vec![warning.at(left[0].span)];
        i = 1;
    }
    parted.push(draft);
    parted
}

/// Gathers the names of a statement, which may turn out to be several.
pub fn assemble(mut draft: Draft, vocabulary: &Vocabulary) -> Vec<Draft> {
    let Draft { statement, tokens, .. } = &mut draft;
    statement.law = tokens.law.clone();
    for side in tokens.sides.iter_mut().chain([&mut tokens.point]) {
        names::assemble(side, vocabulary, &mut statement.problems);
    }
    drop_differentials(&mut tokens.sides);
    part_run_together(draft)
}

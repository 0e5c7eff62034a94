//! Puts the values of indices and sizes into the items of a formula, and writes out its sums.

use super::indices::{Indices, is_time_or_place, owner};
use super::ranges::{End, IndexRange};
use crate::diagnostic::{Ambiguity, Diagnostic, Outcome, Placed, Span, SyntaxProblem, Warning};
use crate::math::algebra::Rational;
use crate::math::names::Name;
use crate::syntax::Source;
use crate::syntax::conventions::Custom;
use crate::syntax::formula::{Context, Item, Kind, Sides, Vocabulary, names};
use crate::syntax::tree::sign;
use ecow::{EcoString, eco_format};
use std::sync::atomic::Ordering::Relaxed;

/// The most tokens that the ranges and the sums of a file are written out to.
const MOST_TOKENS: usize = 6_000_000;
const LARGEST_INDEX: i64 = 1 << 31;

/// The values that hold at one place.
#[derive(Clone)]
pub struct Binder<'a> {
    file: &'a Indices,
    pub vocabulary: &'a Vocabulary,
    source: &'a Source,
    /// The indices of the ranges and the sums around it, the innermost last.
    indices: Vec<(Name, i64)>,
}

/// A sum's lower bound, its upper bound if it has one, and the items after them.
fn bounds(items: &[Item]) -> Option<(&[Item], Option<&Item>, &[Item])> {
    let (lower, upper, rest) = match items {
        [low, lower, caret, upper, rest @ ..] | [caret, upper, low, lower, rest @ ..]
            if low.is('_') && caret.is('^') =>
        {
            (lower, Some(upper), rest)
        }
        [low, lower, rest @ ..] if low.is('_') => (lower, None, rest),
        _ => return None,
    };
    Some((lower.group('{').filter(|lower| lower.get(1).is_some_and(|equals| equals.is('=')))?, upper, rest))
}

/// The term that `items` start with.
fn first_term(items: &[Item]) -> &[Item] {
    let ends = |at: &usize| {
        let is_exponent =
            *at > 0 && (items[at - 1].is('^') || (items[at - 1].letters() == Some("e") && items[*at].tight));
        // In ∫ ∑ P_i(u) du, the differential closes the integral.
        let is_time =
            |item: &Item| item.tight && (Custom::Integrated.has_some(item.letters()) || item.letters() == Some("t"));
        let is_differential = items[*at].letters() == Some("d")
            && items.get(at + 1).is_some_and(is_time)
            && items[..*at].last().is_some_and(|last| matches!(last.kind, Kind::Group(..)));
        (is_differential && !items[..*at].iter().any(|item| item.is('∫')))
            || items[*at].is(',')
            || items[*at].is('=')
            || ((items[*at].is('+') || items[*at].is('-')) && !is_exponent)
    };
    &items[..(0..items.len()).find(ends).unwrap_or(items.len())]
}

fn has_index(items: &[Item], letter: &str) -> bool {
    let holds = |index: &[Item]| index.iter().any(|item| item.letters() == Some(letter));
    items.iter().enumerate().any(|(at, item)| match &item.kind {
        Kind::Subscript(index) => {
            index.contains(letter) && index.chars().filter(char::is_ascii_alphabetic).count() <= 2
        }
        Kind::Group(_, inside) => (at > 0 && items[at - 1].is('_') && holds(inside)) || has_index(inside, letter),
        _ => false,
    })
}

/// Whether the sum whose sign stands before `items` runs over an index, and not over a time.
pub fn is_written_out(items: &[Item]) -> bool {
    bounds(items)
        .is_some_and(|(lower, _, rest)| lower[0].letters().is_some_and(|letter| has_index(first_term(rest), letter)))
}

fn span_of(items: &[Item]) -> Span {
    items.iter().map(|item| item.span).reduce(Span::to).unwrap_or_default()
}

impl<'a> Binder<'a> {
    pub fn new(file: &'a Indices, vocabulary: &'a Vocabulary, source: &'a Source, indices: &[(Name, i64)]) -> Self {
        Self { file, vocabulary, source, indices: indices.into() }
    }

    /// The same inside further ranges.
    pub fn with(&self, indices: &[(Name, i64)]) -> Self {
        Self { indices: [&self.indices, indices].concat(), ..*self }
    }

    pub fn indices(&self) -> &[(Name, i64)] {
        &self.indices
    }

    /// Counts so many tokens as written out.
    pub fn spend(&self, count: usize, place: Span) -> Outcome<()> {
        let is_within = self.file.written_out.fetch_add(count, Relaxed) + count <= MOST_TOKENS;
        if is_within { Ok(()) } else { Err(SyntaxProblem::TooMuchWrittenOut { most: MOST_TOKENS }.at(place)) }
    }

    fn index(&self, name: &Name) -> Option<i64> {
        self.indices.iter().rfind(|index| index.0 == *name).map(|index| index.1)
    }

    /// The value of an index, or of a size that is a whole number.
    pub fn value(&self, name: &Name) -> Option<i64> {
        let size = || i64::try_from(self.file.size(name).filter(|size| size.is_int())?.numerator()).ok();
        self.index(name).or_else(size)
    }

    /// The whole number that a formula in indices and sizes is.
    pub fn whole(&self, items: &[Item]) -> Outcome<i64> {
        let (mut items, span) = (items.to_vec(), span_of(items));
        names::assemble(&mut items, self.vocabulary, &mut Vec::new());
        let formula = Context::new(self.vocabulary).formula(&items, span)?;
        let value = |name: &Name| self.index(name).map(Rational::from).or_else(|| self.file.size(name).cloned());
        let mut lacking = None;
        formula.visit(&mut |node| lacking = lacking.or(node.as_name().filter(|name| value(name).is_none())));
        if let Some(name) = lacking {
            return Err(SyntaxProblem::IndexWithoutValue { name: name.to_string() }.at(span));
        }
        let found = formula.rational(&value);
        let whole =
            found.as_ref().filter(|found| found.is_int()).and_then(|found| i64::try_from(found.numerator()).ok());
        let mistake = || SyntaxProblem::IndexNotWhole { value: found.as_ref().map(Rational::to_string) }.at(span);
        whole.filter(|whole| whole.abs() < LARGEST_INDEX).ok_or_else(mistake)
    }

    /// The same for an index itself, which cannot be negative.
    pub fn natural(&self, items: &[Item]) -> Outcome<i64> {
        let value = self.whole(items)?;
        let indices = self.indices.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if value < 0 { Err(SyntaxProblem::NegativeIndex { value, indices }.at(span_of(items))) } else { Ok(value) }
    }

    pub fn bind_statement(&self, statement: &mut Sides, warnings: &mut Vec<Diagnostic>) -> Outcome<()> {
        let count = statement.sides.len();
        for (i, side) in statement.sides.iter_mut().enumerate() {
            names::split(side, self.vocabulary, warnings);
            let is_size_defined = i + 1 < count
                && matches!(&side[..], [only] if only.name().is_some_and(|name| self.index(name).is_none()));
            if !is_size_defined {
                *side = self.bind(side, warnings)?;
            }
        }
        // A claim at another size is about another model.
        names::split(&mut statement.point, self.vocabulary, warnings);
        let mut point = Vec::new();
        for assignment in statement.point.split_inclusive(|item| item.is(',')) {
            match assignment.first().and_then(Item::name).and_then(|name| Some((name, self.file.size(name)?))) {
                Some((name, size)) => {
                    let value =
                        assignment.get(2..).unwrap_or_default().split(|item| item.is(',')).next().unwrap_or_default();
                    if self.whole(value).ok().is_none_or(|value| Rational::from(value) != *size) {
                        return Err(SyntaxProblem::SizeInPoint { name: name.to_string() }.at(span_of(assignment)));
                    }
                }
                None => point.extend(self.bind(assignment, warnings)?),
            }
        }
        statement.point = point;
        Ok(())
    }

    /// `items`, whose words have been split into names, with all values put in.
    fn bind(&self, items: &[Item], warnings: &mut Vec<Diagnostic>) -> Outcome<Vec<Item>> {
        let (mut bound, mut rest) = (Vec::with_capacity(items.len()), items);
        while let Some((item, after)) = rest.split_first() {
            rest = after;
            let kind = match (&item.kind, after.first()) {
                (Kind::Sign('∑'), _) if is_written_out(after) => match self.sum(item.span, after, warnings)? {
                    Some((sum, later)) => {
                        rest = later;
                        sum
                    }
                    None => item.kind.clone(),
                },
                (Kind::Sign('_'), Some(index)) if owner(&bound).is_some() && is_index_formula(index) => {
                    rest = &after[1..];
                    let subscript = Kind::Subscript(self.formula_index(index.inside())?);
                    bound.push(Item { kind: subscript, span: item.span.to(index.span), tight: item.tight });
                    continue;
                }
                (Kind::Sign('^'), Some(script)) if let Some(script) = self.superscript(&bound, script)? => {
                    rest = &after[1..];
                    bound.extend([item.clone(), script]);
                    continue;
                }
                (Kind::Subscript(index), _) => {
                    let (index, factor) = self.plain_index(index, owner(&bound), item.span, warnings);
                    bound.push(Item { kind: Kind::Subscript(index), ..*item });
                    bound.extend(factor.map(|letters| Item { tight: true, ..Item::word(&letters, item.span) }));
                    continue;
                }
                (Kind::Name(name), next) if !next.is_some_and(makes_other_name) => {
                    self.value(name).map_or_else(|| item.kind.clone(), |value| Item::whole(value, item.span).kind)
                }
                (Kind::Group(bracket, inside), _) => Kind::Group(*bracket, self.bind(inside, warnings)?),
                (kind, _) => kind.clone(),
            };
            bound.push(Item { kind, ..*item });
        }
        Ok(bound)
    }

    /// A superscript that is no power: the label of B_0^r, or the states of q_{i,i}^{(i+1)}.
    fn superscript(&self, before: &[Item], script: &Item) -> Outcome<Option<Item>> {
        let Some(name) = owner(before) else { return Ok(None) };
        let inner = if let Some([only]) = script.group('{') { only } else { script };
        if inner.letters().is_some_and(|label| self.file.labels.contains(&(name.stem.clone(), label.into()))) {
            return Ok(Some(script.clone()));
        }
        let has_pair = matches!(before.last().map(|last| &last.kind), Some(Kind::Subscript(index)) if index.len() > 1);
        let states = inner
            .group('(')
            .filter(|states| states.iter().any(|item| item.name().is_some_and(|name| self.index(name).is_some())));
        let Some(states) = states.filter(|_| has_pair && Custom::KernelEntry.fits(name)) else { return Ok(None) };
        let list = Item::new(Kind::Number(self.formula_index(states)?.replace(",", ".")), script.span);
        Ok(Some(Item::bracket(vec![list], script.span)))
    }

    /// The value of an index such as `i, i+1`. A part that is a word of its own stays.
    pub fn formula_index(&self, items: &[Item]) -> Outcome<EcoString> {
        let part = |part: &[Item]| match part {
            [Item { kind: Kind::Number(figures), .. }] => Ok(figures.to_string()),
            _ => match part.iter().map(Item::letters).collect::<Option<String>>() {
                Some(word) if !self.has_value_in(&word) => Ok(word),
                _ => Ok(self.natural(part)?.to_string()),
            },
        };
        Ok(items.split(|item| item.is(',')).map(part).collect::<Outcome<Vec<_>>>()?.join(",").into())
    }

    /// Whether `word` is an index or a size, or is made of such.
    pub fn has_value_in(&self, word: &str) -> bool {
        let has_value = |letters: &str| self.value(&Name::new(letters)).is_some();
        has_value(word) || (!word.is_empty() && word.chars().all(|letter| has_value(letter.encode_utf8(&mut [0; 4]))))
    }

    /// The value of an index such as `0i` or `n`, and the factor that the `t` of `λ_it` is.
    pub fn plain_index(
        &self,
        index: &str,
        name: Option<&Name>,
        span: Span,
        warnings: &mut Vec<Diagnostic>,
    ) -> (EcoString, Option<EcoString>) {
        let of_letter = |letter: char| Name::new(letter.encode_utf8(&mut [0; 4]));
        let stem = name.map_or("", |name| &name.stem);
        let is_ranged = index.chars().any(|letter| self.index(&of_letter(letter)).is_some());
        let mut letters = index.chars();
        if let Some(value) = letters.next().and_then(|first| self.index(&of_letter(first)))
            && (letters.as_str() == "t" || letters.as_str().starts_with(|next: char| !next.is_ascii()))
            && !self.file.is_declared(stem, index)
        {
            return (eco_format!("{value}"), Some(letters.as_str().into()));
        }
        let is_pair = name.is_some_and(|name| Custom::OfTransition.fits(name) && name.stem != "P" && name.stem != "μ");
        let mut part = |part: &str| {
            let word = part.trim_matches(|digit: char| digit.is_ascii_digit());
            let is_index = |letter: char| Custom::Index.has_char(letter) || self.value(&of_letter(letter)).is_some();
            if let Some(value) = self.value(&Name::new(part)) {
                return value.to_string();
            }
            if !(self.has_value_in(word) || (is_ranged && word.len() <= 2 && word.chars().all(is_index))) {
                return part.to_owned();
            }
            let joined: String = part
                .chars()
                .map(|letter| self.value(&of_letter(letter)).map_or(letter.into(), |value| value.to_string()))
                .collect();
            let factor = part.strip_suffix(word).and_then(|factor| factor.parse::<u16>().ok());
            match factor.zip(self.value(&Name::new(word))).filter(|_| !is_pair && !self.file.has_joined_digits) {
                Some((factor @ 2.., value)) => {
                    if !self.file.has_products && name.is_some() {
                        let readings = [format!("_{{{factor}·{word}}}"), format!("_{{{factor},{word}}}")];
                        warnings.push(Warning::TwoReadings { what: Ambiguity::Index, readings }.at(span));
                    }
                    (i64::from(factor) * value).to_string()
                }
                _ => joined,
            }
        };
        let parts = index.split_inclusive([',', '.']).map(|piece| {
            let written = piece.trim_end_matches([',', '.']);
            part(written) + &piece[written.len()..]
        });
        let value: String = parts.collect();
        // With a size c, λ_c is a name of its own, unless the file has other λ with an index for it to be one of.
        let is_member = self.file.is_ranged(stem)
            || is_pair
            || (self.file.is_declared(stem, &value) && !self.file.is_declared(stem, index));
        (if is_ranged || is_member || name.is_none() { value.into() } else { index.into() }, None)
    }

    /// The sum whose sign stands before `items`, written out, and the items after it. One with no end stays as it is.
    fn sum<'i>(
        &self,
        sign: Span,
        items: &'i [Item],
        warnings: &mut Vec<Diagnostic>,
    ) -> Outcome<Option<(Kind, &'i [Item])>> {
        let Some((lower, upper, rest)) = bounds(items) else { return Ok(None) };
        let (term, variable) = (first_term(rest), Name::new(lower[0].letters().unwrap_or_default()));
        let mut halves = lower[2..].split(|item| item.is(sign::DOTS)).map(|half| {
            half.split(|item| item.is(',')).filter(|bound| !bound.is_empty()).map(<[Item]>::to_vec).collect::<Vec<_>>()
        });
        let listed = halves.next().unwrap_or_default();
        let end = match (halves.next(), upper) {
            (Some(last), _) if !last.is_empty() => End::At(last),
            (None, Some(upper)) if !upper.is('∞') && !upper.inside().iter().any(|item| item.is('∞')) => {
                // ∑_{i=1}^{i=n}
                let bound = upper.group('{').and_then(|inside| inside.rsplit(|item| item.is('=')).next());
                End::At(vec![vec![Item::bracket(bound.unwrap_or(std::slice::from_ref(upper)).into(), upper.span)]])
            }
            (None, None) if listed.len() > 1 => End::Listed,
            _ => return Ok(None),
        };
        if listed.is_empty() {
            return Ok(None);
        }
        let span = sign.to(span_of(term));
        let values = IndexRange { variable: variable.clone(), listed, end, span }.values(self)?;
        self.spend(values.len() * self.source.text[span.range()].chars().count() / 2, span)?;
        let mut sum = Vec::new();
        for value in values {
            if !sum.is_empty() {
                sum.push(Item::sign('+', sign));
            }
            sum.extend(self.with(&[(variable.clone(), value)]).bind(term, warnings)?);
        }
        if sum.is_empty() {
            sum.push(Item::whole(0, sign));
        }
        Ok(Some((Kind::Group('[', sum), &rest[term.len()..])))
    }
}

/// Whether the group after `_` is an index, and not the point of `|_{s=0}`.
fn is_index_formula(script: &Item) -> bool {
    script.group('{').is_some_and(|inside| !inside.iter().any(|item| item.is('=') || item.is('→')))
}

/// Whether the item after a letter shows that to be another name: the N of N_1, or of N(s).
fn makes_other_name(next: &Item) -> bool {
    matches!(next.kind, Kind::Subscript(_) | Kind::Sign('_' | '\'')) || next.group('(').is_some_and(is_time_or_place)
}

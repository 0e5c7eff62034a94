//! The items of a formula: its numbers, words, signs and brackets, before any of them has a meaning.

use super::{CYCLE, conditions, mistakes};
use crate::diagnostic::{Outcome, Placed, Span, SyntaxProblem};
use crate::math::names::Name;
use crate::syntax::tree::{self, Branch, Rule, Unit, sign};
use ecow::{EcoString, eco_format};
use std::sync::Arc;

/// A number, a name, a sign or a bracket with all that is in it.
#[derive(Clone, Debug)]
pub struct Item {
    pub kind: Kind,
    pub span: Span,
    /// Whether no space stands before it.
    pub tight: bool,
}

/// What an item is.
#[derive(Clone, Debug)]
pub enum Kind {
    Number(EcoString),
    /// A run of letters with the digits after it, until `names` splits it.
    Word(EcoString, EcoString),
    Name(Arc<Name>),
    Subscript(EcoString),
    Sign(char),
    /// A matrix or a determinant is a group that opens with `⟦`.
    Group(char, Vec<Item>),
}

impl Item {
    /// An item that the text at `span` implies.
    pub fn new(kind: Kind, span: Span) -> Self {
        Self { kind, span, tight: false }
    }

    pub fn sign(sign: char, span: Span) -> Self {
        Self::new(Kind::Sign(sign), span)
    }

    pub fn word(letters: &str, span: Span) -> Self {
        Self::new(Kind::Word(letters.into(), EcoString::default()), span)
    }

    pub fn bracket(inside: Vec<Item>, span: Span) -> Self {
        Self::new(Kind::Group('(', inside), span)
    }

    /// A whole number, in braces, so that it can stand beside any other.
    pub fn whole(value: i64, span: Span) -> Self {
        let figures = Self::new(Kind::Number(eco_format!("{}", value.unsigned_abs())), span);
        let inside = if value < 0 { vec![Self::sign('-', span), figures] } else { vec![figures] };
        Self::new(Kind::Group('{', inside), span)
    }

    pub fn is(&self, sign: char) -> bool {
        matches!(self.kind, Kind::Sign(other) if other == sign)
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
    pub fn group(&self, bracket: char) -> Option<&[Item]> {
        match &self.kind {
            Kind::Group(opening, inside) if *opening == bracket => Some(inside),
            _ => None,
        }
    }

    /// What stands inside, if this is any group.
    pub fn inside(&self) -> &[Item] {
        if let Kind::Group(_, inside) = &self.kind { inside } else { &[] }
    }
}

/// The items of one statement.
#[derive(Clone, Default)]
pub struct Sides {
    pub sides: Vec<Vec<Item>>,
    /// The name of the distribution after `~`, with its place. Its arguments are the second side.
    pub law: Option<(String, Span)>,
    pub point: Vec<Item>,
    /// Whether `≈` stands before the last side.
    pub is_rounded: bool,
}

impl Sides {
    /// Those of an equation, or the one of a label.
    pub fn of(branch: Branch) -> Outcome<Self> {
        Self::up_to(branch, usize::MAX)
    }

    /// The same for the first `count` sides alone.
    pub fn up_to(branch: Branch, count: usize) -> Outcome<Self> {
        Self::read(branch, count).map_err(|mistake| mistakes::in_brackets(branch).unwrap_or(mistake))
    }

    fn read(branch: Branch, count: usize) -> Outcome<Self> {
        let mut found = Self::default();
        if branch.rule() != Rule::equation {
            found.sides.push(items(branch, None)?);
            return Ok(found);
        }
        for part in branch.parts() {
            match part.rule() {
                _ if found.sides.len() == count => break,
                Rule::side if explains_mean(part) => {}
                Rule::side if part.range().is_empty() && found.law.is_none() => return Err(empty_side(branch, part)),
                Rule::side => found.sides.push(items(part, found.variable())?),
                Rule::equals => found.is_rounded = part.tokens.is(part.range().start, '≈'),
                Rule::law => found.law = Some((part.spelling().replace(['-', '_'], ""), part.span())),
                Rule::point => found.point = items(part, None)?,
                _ => return Err(mistakes::stray(part)),
            }
        }
        Ok(found)
    }

    /// The letter in the brackets that the first side ends in: the x of `g(x) = …`.
    pub fn variable(&self) -> Option<&str> {
        match self.sides.first()?.iter().rfind(|item| !item.is(sign::BAR))?.group('(')? {
            [only] => only.letters().filter(|letters| letters.chars().count() == 1),
            _ => None,
        }
    }
}

fn empty_side(equation: Branch, side: Branch) -> crate::diagnostic::Diagnostic {
    let (tokens, whole, place) = (side.tokens, equation.range(), side.range().start);
    match tokens.visible(place..whole.end).next() {
        Some(next) => SyntaxProblem::EmptySide.at(tokens.span(next)),
        None => SyntaxProblem::NoRightSide.at(tokens.span(whole.end.saturating_sub(1))),
    }
}

/// Whether a side is the middle of `μ0 = ∫ P(T > t) dt = 1/λ`, which only says what a mean is.
fn explains_mean(side: Branch) -> bool {
    let is_telling = |character: &char| character.is_alphabetic() || "∫>+-/".contains(*character);
    let letters = || side.spelling().chars().filter(is_telling).collect::<String>();
    side.tokens.is(side.range().start, '∫')
        && side.tokens.is(side.tokens.next(side.range().end - 1), '=')
        && matches!(letters().as_str(), "∫PT>tdt" | "∫PrT>tdt")
}

/// The items in a branch. Any cases among them are of `variable`.
pub fn items(branch: Branch, variable: Option<&str>) -> Outcome<Vec<Item>> {
    let mut found = Vec::with_capacity(branch.parts().size_hint().0);
    for part in branch.parts() {
        add_item(part, variable, &mut found)?;
    }
    Ok(found)
}

/// Adds the items that one part of a formula is.
pub fn add_item(part: Branch, variable: Option<&str>, found: &mut Vec<Item>) -> Outcome<()> {
    let (tokens, first, span) = (part.tokens, part.range().start, part.span());
    let kind = match part.rule() {
        Rule::word | Rule::word_of_bound => {
            Kind::Word(tokens.word(first).unwrap_or_default().into(), index(part, first + 1))
        }
        Rule::subscript => Kind::Subscript(index(part, first + 1)),
        Rule::number | Rule::whole => {
            let mut figures = EcoString::new();
            part.range().for_each(|at| tokens.spell(at, &mut figures));
            Kind::Number(figures)
        }
        Rule::mixed => {
            let item = |at: usize| match tokens.digits(at) {
                Some(figures) => Item::new(Kind::Number(figures.into()), tokens.span(at)),
                None => Item::sign(if tokens.is(at, '/') { '/' } else { '+' }, tokens.span(at)),
            };
            Kind::Group('(', tokens.visible(part.range()).map(item).collect())
        }
        Rule::sign if tokens.is(first, '%') => return percent(part, found),
        Rule::sign | Rule::punctuation => Kind::Sign(tokens.sign(first).filter(|sign| *sign != ';').unwrap_or(',')),
        Rule::unit => {
            let tree::Kind::Unit(number) = tokens.kind(first) else { return Err(mistakes::stray(part)) };
            scale(&tokens.units()[number as usize], found);
            return Ok(());
        }
        Rule::stacked => return stacked(part, variable, found),
        Rule::ranged_sum => return conditions::sum_with_bounds(part, found),
        Rule::cases => conditions::cases(part, variable)?,
        Rule::group => {
            if tokens.is(first, sign::MATRIX[0]) {
                found.push(Item::word("matrix", span));
            }
            group(part, variable)?
        }
        _ => return Err(mistakes::stray(part)),
    };
    found.push(Item { kind, span, tight: tokens.is_tight(first) });
    Ok(())
}

/// The index that starts at the token `start` of a word or a subscript, in one spelling: `0,1`, `13.6` or `11.⟨2,3⟩`.
fn index(part: Branch, start: usize) -> EcoString {
    let tokens = part.tokens;
    let mut index = EcoString::new();
    let (mut rest, mut follows_digits) = (tokens.visible(start..part.range().end), false);
    let mut is_first = true;
    while let Some(at) = rest.next() {
        match tokens.sign(at) {
            Some('{' | '}') => continue,
            Some('_') if is_first => continue,
            Some('_') if tokens.word(at + 1) == Some("via") && tokens.is(at + 2, '_') => {
                rest.nth(1);
                index.push('.');
            }
            Some('_') => index.push(','),
            Some(';' | sign::DOTS) => index.push('.'),
            Some('(') => {
                index.push_str(if follows_digits { "," } else { "" });
                index.push(CYCLE[0]);
            }
            Some(')') => {
                rest.find(|power| tokens.word(*power).is_some());
                index.push(CYCLE[1]);
            }
            _ => tokens.spell(at, &mut index),
        }
        (is_first, follows_digits) = (false, tokens.digits(at).is_some());
    }
    index
}

fn group(part: Branch, variable: Option<&str>) -> Outcome<Kind> {
    let (tokens, range) = (part.tokens, part.range());
    let opening = tokens.sign(range.start).unwrap_or('(');
    if !tokens.is(range.end - 1, mistakes::partner(opening)) {
        return Err(SyntaxProblem::MismatchedBrackets.at(tokens.span(range.end - 1)).at(tokens.span(range.start)));
    }
    if opening == sign::CASES[0] {
        return Err(SyntaxProblem::MalformedCases.at(tokens.span(range.start)));
    }
    let mut inside = items(part, variable)?;
    // {a \over b} is \frac{a}{b}.
    if let Some(over) = inside.iter().position(|item| item.is(sign::OVER)) {
        let (below, line) = (inside.split_off(over + 1), inside.remove(over));
        let braced = |items: Vec<Item>| Item::new(Kind::Group('{', items), part.span());
        inside = vec![Item::sign(sign::FRACTION, line.span), braced(inside), braced(below)];
    }
    Ok(Kind::Group(if opening == sign::MATRIX[0] { sign::DETERMINANT[0] } else { opening }, inside))
}

fn times_power_of_ten(power: i32, span: Span, found: &mut Vec<Item>) {
    let ten = Item::new(Kind::Number("10".into()), span);
    found.extend([Item::sign('·', span), ten, Item::sign('^', span), Item::whole(power.into(), span)]);
}

fn percent(part: Branch, found: &mut Vec<Item>) -> Outcome<()> {
    if !found.last().is_some_and(|last| matches!(last.kind, Kind::Number(_) | Kind::Group(..))) {
        return Err(mistakes::stray(part));
    }
    times_power_of_ten(-2, part.span(), found);
    Ok(())
}

/// Adds the factors that a unit stands for.
fn scale(unit: &Unit, found: &mut Vec<Item>) {
    if unit.power != 0 {
        times_power_of_ten(unit.power, unit.span, found);
    }
    if let Some(divisor) = &unit.divisor {
        found.extend([Item::sign('/', unit.span), Item::new(Kind::Number(divisor.clone()), unit.span)]);
    }
}

/// `\underset{s→0}{\lim}` is `\lim_{s→0}`, and `\overset{-}{G}` is `\bar{G}`.
fn stacked(part: Branch, variable: Option<&str>, found: &mut Vec<Item>) -> Outcome<()> {
    let mut groups = part.parts();
    let (Some(small), Some(main)) = (groups.next(), groups.next()) else { return Err(mistakes::stray(part)) };
    let is_above = part.tokens.is(part.range().start, sign::SET_OVER);
    found.append(&mut items(main, variable)?);
    let tight = |kind: Kind| Item { kind, span: small.span(), tight: true };
    match small.spelling().trim_matches(['{', '}']) {
        "-" | "‾" | "_" | "__" if is_above => found.push(tight(Kind::Sign(sign::BAR))),
        "~" | "^" | "" | "\\wedge" if is_above => found.push(tight(Kind::Sign(sign::HAT))),
        index if !is_above && index.chars().all(char::is_alphanumeric) => {
            found.push(tight(Kind::Subscript(index.into())))
        }
        _ => found.extend([tight(Kind::Sign(if is_above { '^' } else { '_' })), tight(group(small, variable)?)]),
    }
    Ok(())
}

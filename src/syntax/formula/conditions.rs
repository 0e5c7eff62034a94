//! A function that is given in pieces becomes one formula with steps: `g(t) = 1/(b-a), a ≤ t ≤ b`, and `cases`.

use super::item::{Item, Kind, Sides, items};
use crate::diagnostic::{Outcome, Placed, Span, SyntaxProblem};
use crate::syntax::conventions::Custom;
use crate::syntax::tree::{Branch, Rule, sign};

const MOST_CASES: usize = 20;

/// A chain of inequalities, from the least operand to the greatest.
#[derive(Clone)]
pub struct Condition {
    pub operands: Vec<Vec<Item>>,
    /// For each two neighbours, whether they may not be equal.
    pub are_strict: Vec<bool>,
    pub span: Span,
}

fn is_number(items: &[Item], figures: &str) -> bool {
    matches!(items, [Item { kind: Kind::Number(written), .. }] if written == figures)
}

fn is_infinity(items: &[Item]) -> bool {
    matches!(items, [only] if only.is('∞'))
}

fn one(span: Span) -> Item {
    Item::new(Kind::Number("1".into()), span)
}

impl Condition {
    pub fn of(branch: Branch) -> Outcome<Self> {
        let (tokens, span) = (branch.tokens, branch.span());
        let comparisons = branch.parts().filter(|part| part.rule() == Rule::comparison);
        let signs: Vec<char> = comparisons.filter_map(|part| tokens.sign(part.range().start)).collect();
        let written: Vec<Branch> = branch.parts().filter(|part| part.rule() == Rule::operand).collect();
        if let ([variable, interval], ['∈']) = (&written[..], &signs[..]) {
            let interval = interval.part(Rule::group).ok_or_else(|| SyntaxProblem::Inequality.at(span))?;
            let inside = items(interval, None)?;
            let [from, to] = inside.split(|item| item.is(',')).collect::<Vec<_>>()[..] else {
                return Err(SyntaxProblem::Inequality.at(span));
            };
            let are_strict = vec![tokens.is(interval.range().start, '('), tokens.is(interval.range().end - 1, ')')];
            return Ok(Self { operands: vec![from.into(), items(*variable, None)?, to.into()], are_strict, span });
        }
        let mut operands = written.into_iter().map(|operand| items(operand, None)).collect::<Outcome<Vec<_>>>()?;
        let mut are_strict: Vec<bool> = signs.iter().map(|sign| matches!(sign, '<' | '>')).collect();
        if signs.iter().all(|sign| matches!(sign, '>' | '≥')) {
            operands.reverse();
            are_strict.reverse();
        } else if !signs.iter().all(|sign| matches!(sign, '<' | '≤')) {
            return Err(SyntaxProblem::Inequality.at(span));
        }
        Ok(Self { operands, are_strict, span })
    }

    /// The position of the operand that is `letter` alone, if the others are its bounds.
    pub fn position_of(&self, letter: &str) -> Option<usize> {
        let at = self
            .operands
            .iter()
            .position(|operand| matches!(&operand[..], [only] if only.letters() == Some(letter)))?;
        (self.operands.len() == 2 || (self.operands.len(), at) == (3, 1)).then_some(at)
    }

    /// Whether it says only what holds wherever a formula is used: `t > 0`, `λ > 0`, `0 < p < 1`.
    pub fn is_domain(&self) -> bool {
        let is_name =
            |items: &[Item]| items.iter().all(|item| matches!(item.kind, Kind::Word(..) | Kind::Subscript(_)));
        match &self.operands[..] {
            [zero, name] => is_number(zero, "0") && is_name(name),
            [zero, name, end] => {
                let is_chance = is_number(end, "1") && name[0].letters() != Some("t");
                is_number(zero, "0") && is_name(name) && (is_infinity(end) || is_chance)
            }
            _ => false,
        }
    }

    /// The operand at `bound` as a value that the whole number at `variable` can have.
    pub fn inclusive(&self, bound: usize, variable: usize) -> Option<Vec<Item>> {
        let operand = self.operands.get(bound)?;
        let is_strict = self.are_strict[bound.min(variable)];
        let inward = Item::sign(if bound < variable { '+' } else { '-' }, self.span);
        Some([operand, &[inward, Item::whole(is_strict.into(), self.span)][..]].concat())
    }

    /// The factors that are 1 from the start of the range on, and up to its end. One that is so at all times is empty.
    fn indicators(&self, variable: &str) -> Option<[Vec<Item>; 2]> {
        let (at, span) = (self.position_of(variable)?, self.span);
        let mut factors = <[Vec<Item>; 2]>::default();
        for (i, (pair, is_strict)) in self.operands.windows(2).zip(&self.are_strict).enumerate() {
            let [small, large] = [&pair[0], &pair[1]];
            let holds_from_start = is_number(small, "0") && !(*is_strict && Custom::DiscreteTime.has(variable));
            if is_infinity(large) || holds_from_start {
                continue;
            }
            let (function, first, second) = if *is_strict { ("before", small, large) } else { ("step", large, small) };
            let gap =
                vec![Item::bracket(first.clone(), span), Item::sign('-', span), Item::bracket(second.clone(), span)];
            factors[usize::from(i == at)].extend([Item::word(function, span), Item::bracket(gap, span)]);
        }
        Some(factors)
    }

    /// Confines the law that `statement` defines to this range, and gives whether it could. Outside its range a density
    /// is 0. A distribution function is 1 after it, and a survival function before it.
    pub fn confine(&self, statement: &mut Sides) -> bool {
        let indicators = statement.variable().and_then(|variable| self.indicators(variable));
        let (Some([started, unfinished]), [left, right]) = (indicators, &mut statement.sides[..]) else { return false };
        let word =
            left.iter().find_map(|item| if let Kind::Word(letters, _) = &item.kind { Some(letters) } else { None });
        let (Some(word), span) = (word, self.span) else { return false };
        let is_survival = word.ends_with("bar") || left.iter().any(|item| item.is(sign::BAR) || item.is('-'));
        let outside = match word.chars().next() {
            _ if started.is_empty() && unfinished.is_empty() => return true,
            Some(letter) if letter.is_lowercase() => Vec::new(),
            Some(letter) if Custom::Distribution.has_char(letter) && is_survival => started.clone(),
            Some(letter) if Custom::Distribution.has_char(letter) => unfinished.clone(),
            _ => return false,
        };
        let value_span = right.iter().map(|item| item.span).reduce(Span::to).unwrap_or(span);
        *right = [vec![Item::bracket(std::mem::take(right), value_span)], started, unfinished].concat();
        if !outside.is_empty() {
            right.extend([Item::sign('+', span), one(span), Item::sign('-', span)].into_iter().chain(outside));
        }
        true
    }
}

/// Adds `∑_{1 ≤ i < n}` as `∑_{i=1}^{n-1}`.
pub fn sum_with_bounds(branch: Branch, found: &mut Vec<Item>) -> Outcome<()> {
    let (condition, span) = (Condition::of(branch.part(Rule::condition).unwrap_or(branch))?, branch.span());
    let (Some(first), Some(last), [_, variable, _]) =
        (condition.inclusive(0, 1), condition.inclusive(2, 1), &condition.operands[..])
    else {
        return Err(SyntaxProblem::Inequality.at(condition.span));
    };
    let braced = |items: Vec<Item>| Item::new(Kind::Group('{', items), span);
    let lower = [variable, &[Item::sign('=', span)][..], &first].concat();
    found.extend([Item::sign('∑', span), Item::sign('_', span), braced(lower), Item::sign('^', span), braced(last)]);
    Ok(())
}

/// The sum of the values in `cases`, each times the steps that confine it.
pub fn cases(branch: Branch, variable: Option<&str>) -> Outcome<Kind> {
    let malformed = || SyntaxProblem::MalformedCases.at(branch.tokens.span(branch.range().start));
    let (mut sum, mut uncovered) = (Vec::new(), vec![one(branch.span())]);
    for (i, case) in branch.parts().enumerate() {
        let (value, span) =
            (case.part(Rule::case_value).filter(|_| i < MOST_CASES).ok_or_else(malformed)?, case.span());
        let factors = match case.part(Rule::condition) {
            Some(condition) => {
                let condition = Condition::of(condition)?;
                let mut variables = variable.into_iter().chain(Custom::Time.letters().iter().copied());
                variables.find_map(|variable| condition.indicators(variable)).ok_or_else(malformed)?.concat()
            }
            None => vec![Item::bracket(uncovered.clone(), span)],
        };
        uncovered.extend([Item::sign('-', span), one(span)].into_iter().chain(factors.clone()));
        if i > 0 {
            sum.push(Item::sign('+', span));
        }
        sum.push(Item::bracket(items(value, variable)?, value.span()));
        sum.extend(factors);
    }
    Ok(Kind::Group('(', sum))
}

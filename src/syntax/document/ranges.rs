//! The values that the indices of a statement take.

use super::binding::Binder;
use super::clauses::{has_index, subscripts};
use crate::diagnostic::{Diagnostic, Outcome, Placed, Span, SyntaxProblem, Warning};
use crate::math::names::Name;
use crate::syntax::formula::{Condition, Item, Kind};
use crate::syntax::tree::{Entry, Rule, Tree};

/// The most values of a range, and the most statements that one stands for.
pub const MOST_VALUES: usize = 20_000;

/// `i = 1, 3, ..., n`
#[derive(Clone)]
pub struct IndexRange {
    pub variable: Name,
    /// The values before any dots.
    pub listed: Vec<Vec<Item>>,
    pub end: End,
    pub span: Span,
}

/// What comes after the values that a range lists first.
#[derive(Clone)]
pub enum End {
    Listed,
    /// Dots, and these values.
    At(Vec<Vec<Item>>),
    Never,
}

/// The value of each index in one instance of a statement.
pub type Instance = Vec<(Name, i64)>;

impl IndexRange {
    /// `1 ≤ i < n` as `i = 1, ..., n-1`.
    pub fn of_condition(condition: &Condition, letter: &str) -> Option<Self> {
        let (at, span) = (condition.position_of(letter)?, condition.span);
        // With no lower bound, it runs from the first state.
        let first = if at == 0 { vec![Item::whole(0, span)] } else { condition.inclusive(at - 1, at)? };
        let last = condition
            .operands
            .get(at + 1)
            .filter(|last| !last[0].is('∞'))
            .and_then(|_| condition.inclusive(at + 1, at));
        let end = last.map_or(End::Never, |last| End::At(vec![last]));
        Some(Self { variable: Name::new(letter), listed: vec![first], end, span })
    }

    /// The formulas of its values.
    pub fn bounds(&self) -> impl Iterator<Item = &Vec<Item>> {
        self.listed.iter().chain(if let End::At(last) = &self.end { &last[..] } else { &[] })
    }

    pub fn values(&self, binder: &Binder) -> Outcome<Vec<i64>> {
        let evaluated =
            |bounds: &[Vec<Item>]| bounds.iter().map(|bound| binder.whole(bound)).collect::<Outcome<Vec<_>>>();
        let listed = evaluated(&self.listed)?;
        let (closing, written) = match &self.end {
            End::Listed => return Ok(listed),
            End::Never => return Err(SyntaxProblem::EndlessRange { letter: self.variable.to_string() }.at(self.span)),
            End::At(last) => (evaluated(last)?, last),
        };
        let (first, last) = (listed[0], closing[closing.len() - 1]);
        let is_figure = |bound: &[Item]| matches!(bound, [Item { kind: Kind::Number(_), .. }]);
        let step = match (&listed[..], &closing[..]) {
            ([.., a, b], _) | (_, [.., a, b]) => b - a,
            // n, ..., 1 runs down, but 1, ..., n-1 is empty where n is 1.
            _ if last < first && last <= 1 && is_figure(&written[0]) => -1,
            _ => 1,
        };
        let uneven = || SyntaxProblem::UnevenRange.at(self.span);
        let (latest, is_within) = (listed[listed.len() - 1], |value: &i64| (last - value) * step.signum() >= 0);
        // In 1, 2, ..., n the end may come before the values that only show the pattern.
        if step != 0 && !is_within(&latest) {
            return Ok(listed.into_iter().filter(is_within).collect());
        }
        let count =
            (last - latest).checked_div(step).filter(|count| latest + count * step == last).ok_or_else(uneven)?;
        if count as usize + listed.len() > MOST_VALUES + 1 {
            return Err(SyntaxProblem::RangeTooLong { most: MOST_VALUES }.at(self.span));
        }
        Ok(listed.into_iter().chain((1..=count).map(|i| latest + i * step)).collect())
    }
}

/// Whether two indices go together, value by value, as in `P_i' + μ P_i = λ P_j, i = 4, 7; j = 0, 1`. Otherwise every
/// combination is meant.
fn are_paired(
    ranges: [&IndexRange; 2],
    counts: [usize; 2],
    entry: &Entry,
    tree: &Tree,
    problems: &mut Vec<Diagnostic>,
) -> Outcome<bool> {
    let (tokens, whole) = (&tree.tokens, entry.range());
    let letters = ranges.map(|range| range.variable.stem.chars().next().unwrap_or('i'));
    let has_both = |part: std::ops::Range<usize>| {
        letters.iter().all(|letter| part.clone().filter_map(|at| tokens.word(at)).any(|word| word.contains(*letter)))
    };
    let subject = whole.start..whole.clone().find(|at| tokens.is_one_of(*at, &['=', '~', ':'])).unwrap_or(whole.end);
    let states = entry.branch(tokens).parts().filter(|part| part.rule() == Rule::state).map(|part| part.range());
    let is_one_index = subscripts(tokens, subject.clone()).chain(states).any(has_both);
    let is_subject_of_both = letters.iter().all(|letter| has_index(tokens, entry, subject.clone(), *letter));
    let place = ranges[0].span.to(ranges[1].span);
    if !is_subject_of_both {
        return if counts[0] == counts[1] { Ok(true) } else { Err(SyntaxProblem::UnequalLists { counts }.at(place)) };
    }
    let are_lists = ranges.iter().all(|range| matches!(range.end, End::Listed));
    let are_alike = || tree.source.quote(ranges[0].span)[1..] == tree.source.quote(ranges[1].span)[1..];
    let are_paired = counts[0] == counts[1] && !is_one_index;
    if counts[0] == counts[1] && counts[0] > 1 && (are_paired || (are_lists && !are_alike())) {
        problems.push(Warning::TwoLists { letters, are_paired }.at(place));
    }
    Ok(are_paired)
}

fn expand(
    ranges: &[IndexRange],
    entry: &Entry,
    tree: &Tree,
    binder: &Binder,
    problems: &mut Vec<Diagnostic>,
) -> Outcome<Vec<Instance>> {
    // A range may end at another index, which then comes first.
    let rests_on_other = |range: &IndexRange| {
        let is_index = |item: &Item| ranges.iter().any(|other| item.letters() == Some(&other.variable.stem));
        range.bounds().flatten().any(is_index)
    };
    let mut ordered: Vec<&IndexRange> = ranges.iter().collect();
    ordered.sort_by_key(|range| rests_on_other(range));
    let mut instances: Vec<Instance> = vec![Vec::new()];
    for (i, range) in ordered.iter().enumerate() {
        let extended = |instance: &Instance, value: i64| [&instance[..], &[(range.variable.clone(), value)]].concat();
        if i > 0 && !rests_on_other(range) {
            let values = range.values(binder)?;
            if are_paired([ordered[i - 1], range], [instances.len(), values.len()], entry, tree, problems)? {
                instances = instances.iter().zip(values).map(|(instance, value)| extended(instance, value)).collect();
                continue;
            }
        }
        let mut next = Vec::new();
        for instance in &instances {
            next.extend(range.values(&binder.with(instance))?.into_iter().map(|value| extended(instance, value)));
            if next.len() > MOST_VALUES + 1 {
                return Err(SyntaxProblem::RangeTooLong { most: MOST_VALUES }.at(range.span));
            }
        }
        instances = next;
    }
    binder.spend(instances.len() * entry.range().len(), ranges[0].span)?;
    Ok(instances)
}

/// The instances of an entry that `ranges` govern. With no range it has one, and with a mistake in a range none.
pub fn instances(
    ranges: &[IndexRange],
    entry: &Entry,
    tree: &Tree,
    binder: &Binder,
    problems: &mut Vec<Diagnostic>,
) -> Vec<Instance> {
    if ranges.is_empty() {
        return vec![Vec::new()];
    }
    expand(ranges, entry, tree, binder, problems).unwrap_or_else(|mistake| {
        problems.push(mistake);
        Vec::new()
    })
}

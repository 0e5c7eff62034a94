//! Decides what each clause says, and of which statements: a range of indices, the range of a law, or only a remark.

use super::ranges::{End, IndexRange};
use crate::diagnostic::{Diagnostic, Outcome, Placed, Span, SyntaxProblem};
use crate::math::algebra::Map;
use crate::math::names::Name;
use crate::syntax::conventions::Custom;
use crate::syntax::formula::{Condition, Item, Sides, items};
use crate::syntax::tree::{Branch, Entry, Kind, Rule, Tokens, Tree};
use std::ops::Range;

/// The clauses of a tree, by the position of each entry that they govern.
#[derive(Default)]
pub struct Clauses {
    ranges: Map<usize, Vec<IndexRange>>,
    conditions: Map<usize, Vec<Condition>>,
    /// Whether one says `t = 0, 1, 2, ...`.
    pub has_steps: bool,
    pub problems: Vec<Diagnostic>,
}

/// The tokens of each subscript in `range`, apart from the bounds of sums and integrals.
pub fn subscripts(tokens: &Tokens, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let is_of_name =
        |mark: &usize| tokens.is(*mark, '_') && !tokens.is_one_of(tokens.previous(*mark), &['∑', '∫', '|']);
    range.clone().filter(is_of_name).map(move |mark| {
        let start = tokens.touching_after(mark);
        start..tokens.outside_brackets(start..range.end).next().map_or(start, |last| last + 1)
    })
}

/// Whether `letter` is an index in the word of a subscript: `i`, `ij`, the `it` of `λ_it`, but not `idle`.
fn is_index_in(word: &str, letter: char) -> bool {
    let is_index = |other: char| other == letter || Custom::Index.has_char(other);
    let is_before_factor = word.strip_prefix(letter).is_some_and(|rest| rest == "t" || !rest.is_ascii());
    (word.contains(letter) && word.chars().all(is_index) && word.len() <= 3) || is_before_factor
}

/// Whether the tokens of `range`, which belong to `entry`, have `letter` as an index.
pub fn has_index(tokens: &Tokens, entry: &Entry, range: Range<usize>, letter: char) -> bool {
    let holds = |part: Range<usize>| part.filter_map(|at| tokens.word(at)).any(|word| is_index_in(word, letter));
    let is_summed = range.clone().filter(|at| tokens.is(*at, '∑')).any(|sign| {
        let mut words = (sign..sign + 9).filter_map(|at| tokens.word(at));
        words.next().is_some_and(|variable| variable.chars().eq([letter]))
    });
    // Pi(t) and Si have it on the line.
    let is_joined = |at: usize| {
        let Some(stem) = tokens.word(at).and_then(|word| word.strip_suffix(letter)) else { return false };
        let is_call = tokens.is_one_of(tokens.touching_after(at), &['(', '\'', '*']);
        match entry.rule() {
            Rule::equation => {
                stem.ends_with(['P', 'π']) || (stem.chars().count() == 1 && (is_call || at == range.start))
            }
            _ => matches!(stem, "" | "S"),
        }
    };
    let subscript_count = subscripts(tokens, range.clone()).filter(|subscript| holds(subscript.clone())).count();
    let left = range.start..range.clone().find(|at| tokens.is(*at, '∑')).filter(|_| is_summed).unwrap_or(range.end);
    (subscript_count > 0 && (!is_summed || subscripts(tokens, left.clone()).any(holds)))
        || left.into_iter().any(is_joined)
}

impl Clauses {
    pub fn of(tree: &Tree) -> Self {
        let mut clauses = Self::default();
        let mut rules = Vec::new();
        for (position, entry) in tree.entries.iter().enumerate().filter(|(_, entry)| entry.rule() == Rule::clause) {
            let branch = entry.branch(&tree.tokens);
            let outcome = match (branch.part(Rule::range), branch.part(Rule::condition)) {
                (Some(range), _) => clauses.add_range(tree, position, range),
                (_, Some(condition)) => {
                    Condition::of(condition).and_then(|found| clauses.add_condition(tree, position, found))
                }
                _ => Ok(()),
            };
            clauses.problems.extend(outcome.err());
        }
        // With a second index that runs over nothing, it is a rule for all states and not the relation of any.
        for (position, ranges) in &clauses.ranges {
            let entry = &tree.entries[*position];
            let is_open = |letter: &&str| {
                let is_summed =
                    entry.range().any(|at| tree.tokens.is(at, '∑') && tree.tokens.word(at + 2) == Some(letter));
                let is_unranged = ranges.iter().all(|range| range.variable.stem != **letter);
                is_unranged
                    && letter.chars().any(|letter| is_summed || has_index(&tree.tokens, entry, entry.range(), letter))
            };
            if entry.rule() == Rule::equation && Custom::AnyState.letters().iter().any(is_open) {
                rules.push(*position);
            }
        }
        rules.iter().for_each(|position| drop(clauses.ranges.remove(position)));
        clauses
    }

    pub fn ranges(&self, entry: usize) -> &[IndexRange] {
        self.ranges.get(&entry).map_or(&[], Vec::as_slice)
    }

    pub fn all_ranges(&self) -> impl Iterator<Item = &IndexRange> {
        self.ranges.values().flatten()
    }

    /// The places of the clauses that govern an entry.
    pub fn places(&self, entry: usize) -> Vec<Span> {
        let ranges = self.ranges(entry).iter().map(|range| range.span);
        ranges.chain(self.conditions(entry).iter().map(|condition| condition.span)).collect()
    }

    pub fn conditions(&self, entry: usize) -> &[Condition] {
        self.conditions.get(&entry).map_or(&[], Vec::as_slice)
    }

    /// The entries that the clause at `position` governs, if it is a range of `letter`: those before it on its line,
    /// from the first that has that index. A clause that opens a line governs the line before, or else its own.
    fn governed(&self, tree: &Tree, position: usize, letter: char) -> Vec<usize> {
        let (entries, tokens) = (&tree.entries, &tree.tokens);
        let is_ranged = |other: usize| self.ranges(other).iter().any(|range| range.variable.stem.chars().eq([letter]));
        let is_indexed = |other: &usize| {
            let entry = &entries[*other];
            entry.rule() != Rule::clause && has_index(tokens, entry, entry.range(), letter) && !is_ranged(*other)
        };
        let is_of_passage = |other: &usize| entries[*other].origin == entries[position].origin;
        let last = (0..position).rev().take_while(is_of_passage).find(|other| entries[*other].rule() != Rule::clause);
        let mut line =
            last.map_or(0..0, |last| (0..=last).rfind(|other| entries[*other].starts_line).unwrap_or(0)..last + 1);
        // Arrows on several lines may share one range.
        while !line.is_empty()
            && line.start > 0
            && entries[line.start - 1].rule() == Rule::arrow
            && is_indexed(&(line.start - 1))
        {
            line.start -= 1;
        }
        if entries[position].starts_line && !line.clone().any(|other| is_indexed(&other)) {
            let end = (position + 2..entries.len()).find(|other| entries[*other].starts_line).unwrap_or(entries.len());
            line = position + 1..end;
        }
        let mentions = |other: &usize| {
            let is_factor = |word: &str| word.contains(letter) && word.chars().filter(char::is_ascii).count() <= 2;
            let entry = &entries[*other];
            entry.rule() != Rule::clause
                && !is_ranged(*other)
                && entry.range().filter_map(|at| tokens.word(at)).any(is_factor)
        };
        line.skip_while(|other| !is_indexed(other)).filter(|other| is_indexed(other) || mentions(other)).collect()
    }

    fn govern(&mut self, entries: &[usize], range: &IndexRange) {
        entries.iter().for_each(|entry| self.ranges.entry(*entry).or_default().push(range.clone()));
    }

    fn add_range(&mut self, tree: &Tree, position: usize, branch: Branch) -> Outcome<()> {
        let (tokens, span) = (&tree.tokens, branch.span());
        let variable = branch.part(Rule::variable).map(Branch::spelling).unwrap_or_default();
        let dots = branch.part(Rule::dots).map(|dots| dots.range().start);
        let bounds = |are_after_dots: bool| {
            let is_wanted = |part: &Branch| dots.is_some_and(|dots| dots < part.range().start) == are_after_dots;
            let bounds = branch.parts().filter(|part| part.rule() == Rule::bound).filter(is_wanted);
            bounds.map(|bound| items(bound, None)).collect::<Outcome<Vec<_>>>()
        };
        let (listed, last) = (bounds(false)?, bounds(true)?);
        let end = match dots {
            None => End::Listed,
            Some(_) if last.is_empty() || matches!(&last[..], [only] if only[0].is('∞')) => End::Never,
            Some(_) => End::At(last),
        };
        let range = IndexRange { variable: Name::new(&variable), listed, end, span };
        let governed = self.governed(tree, position, variable.chars().next().unwrap_or('i'));
        let counts_steps = (Custom::Time.has(&variable) || Custom::DiscreteTime.has(&variable))
            && branch.spelling()[1..].starts_with("=0,1,");
        match &range.end {
            _ if !governed.is_empty() => self.govern(&governed, &range),
            _ if counts_steps => self.has_steps = true,
            End::Never => {
                let operands = vec![range.listed[0].clone(), vec![Item::word(&variable, span)]];
                return self.add_condition(tree, position, Condition { operands, are_strict: vec![false], span });
            }
            End::At(_) => return Err(SyntaxProblem::UnusedRange { letter: variable }.at(span)),
            End::Listed => return Err(several_values(tokens, branch.range())),
        }
        Ok(())
    }

    fn add_condition(&mut self, tree: &Tree, position: usize, condition: Condition) -> Outcome<()> {
        let letters = condition.operands.iter().filter_map(|operand| operand[0].letters());
        for letter in letters.filter(|letter| letter.len() == 1 && condition.position_of(letter).is_some()) {
            let governed = self.governed(tree, position, letter.chars().next().unwrap_or('i'));
            match IndexRange::of_condition(&condition, letter).filter(|_| !governed.is_empty()) {
                Some(range) if matches!(range.end, End::Never) && condition.is_domain() => return Ok(()),
                Some(range) => {
                    self.govern(&governed, &range);
                    return Ok(());
                }
                None => {}
            }
        }
        let entries = &tree.entries;
        let equation = (0..position).rfind(|other| entries[*other].rule() != Rule::clause);
        let is_of_variable = |equation: &usize| {
            let mut sides = Sides::of(entries[*equation].branch(&tree.tokens)).unwrap_or_default();
            entries[*equation].rule() == Rule::equation && condition.confine(&mut sides)
        };
        match equation.filter(is_of_variable) {
            Some(equation) => self.conditions.entry(equation).or_default().push(condition),
            None if condition.is_domain() => {}
            None => return Err(SyntaxProblem::Inequality.at(condition.span)),
        }
        Ok(())
    }
}

/// The mistake in `r = 0,5` or `r = 1, 2`, where r is no index.
fn several_values(tokens: &Tokens, range: Range<usize>) -> Diagnostic {
    let comma = range.clone().find(|at| tokens.kind(*at) == Kind::Sign(',')).unwrap_or(range.start);
    let problem = match [tokens.touching_before(comma), tokens.touching_after(comma)].map(|at| tokens.digits(at)) {
        [Some(whole), Some(part)] => SyntaxProblem::DecimalComma { whole: whole.into(), part: part.into() },
        _ => SyntaxProblem::SeveralValues,
    };
    problem.at(tokens.span(comma))
}

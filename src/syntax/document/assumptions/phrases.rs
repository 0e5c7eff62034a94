//! Reads a formula in which modes stand for counts, and gives `or`, `and`, `not` and comparisons their precedence.

use super::lines::{Builder, words_of};
use super::{Phrase, Selector, Tally, Test, tally_name};
use crate::diagnostic::{Outcome, Placed, Span, UnitsProblem, nearest};
use crate::math::names::Role;
use crate::syntax::formula::{Item, Kind, add_item, names};
use crate::syntax::tree::{Branch, Entry, Matcher, Rule};
use std::ops::Range;
use std::sync::Arc;

/// The most tokens that refer to one count.
const LONGEST_REFERENCE: usize = 40;
const RELATIONS: [char; 6] = ['=', '≠', '<', '≤', '>', '≥'];
const LOGIC: [char; 3] = ['∨', '∧', '¬'];

/// A formula without conditions, in which each count is a name.
pub struct Formula<'a> {
    pub entry: &'a Entry,
    pub branch: Branch<'a>,
    pub items: Vec<Item>,
    /// Whether its parameters decide which states there are.
    pub has_sizes: bool,
}

/// Where a phrase stands, and whether it is a condition or a count, and no label.
#[derive(Clone, Copy)]
struct Place<'a> {
    entry: &'a Entry,
    branch: Branch<'a>,
    has_sizes: bool,
}

fn is_one_of(item: &Item, signs: &[char]) -> bool {
    signs.iter().any(|sign| item.is(*sign))
}

fn is_condition(items: &[Item]) -> bool {
    items.iter().any(|item| is_one_of(item, &RELATIONS) || is_one_of(item, &LOGIC))
}

fn is_count(item: &Item) -> bool {
    item.name().is_some_and(|name| name.role == Role::Internal)
}

fn span_of(items: &[Item]) -> Option<Span> {
    items.iter().map(|item| item.span).reduce(Span::to)
}

fn sign_of(part: Branch) -> char {
    match part.spelling().to_lowercase().trim_start_matches("is") {
        "or" => '∨',
        "and" => '∧',
        "not" => '¬',
        "!=" | "<>" => '≠',
        "atleast" => '≥',
        "atmost" => '≤',
        other => other.chars().next().unwrap_or('='),
    }
}

impl<'a> Builder<'a> {
    fn tally_item(&mut self, tally: Tally, span: Span) -> Item {
        self.found.tallies.push((tally, self.tree.source.quote(span)));
        Item::new(Kind::Name(Arc::new(tally_name(self.found.tallies.len() - 1))), span)
    }

    /// The longest run of tokens from `start` on that refers to a count, and its end.
    fn reference(&self, start: usize, limit: usize) -> Option<(Tally, usize)> {
        let tokens = &self.tree.tokens;
        let is_whole = |end: &usize| {
            let has_index = tokens.digits(*end).is_some() || tokens.is(*end, '_');
            let is_law = tokens.is(*end, '(') && tokens.word(end + 1) == Some("t") && tokens.is(end + 2, ')');
            tokens.is_visible(end - 1)
                && !has_index
                && !is_law
                && (start..*end).map(|at| tokens.depth_change(at)).sum::<i32>() == 0
        };
        let mut ends = (start + 1..=limit.min(start + LONGEST_REFERENCE)).rev().filter(is_whole);
        let (mut tally, end) =
            ends.find_map(|end| Some((self.references.get(&words_of(tokens, start..end))?.clone(), end)))?;
        if let Tally::Units(Selector { span, .. }) | Tally::Busy(_, Some(Selector { span, .. })) = &mut tally {
            *span = tokens.span_of(start..end);
        }
        tokens.word(start).or(tokens.digits(start)).map(|_| (tally, end))
    }

    fn items(&mut self, branch: Branch) -> Outcome<Vec<Item>> {
        let (tokens, mut found, mut next) = (branch.tokens, Vec::new(), 0);
        for part in branch.parts() {
            let (start, span) = (part.range().start, part.span());
            if start < next {
                continue;
            }
            if let Some((tally, end)) = self.reference(start, branch.range().end) {
                found.push(self.tally_item(tally, tokens.span_of(start..end)));
                next = end;
                continue;
            }
            match part.rule() {
                Rule::logic | Rule::relation => found.push(Item::sign(sign_of(part), span)),
                Rule::aside => {
                    let kind = Kind::Group(tokens.sign(start).unwrap_or('('), self.items(part)?);
                    found.push(Item { kind, span, tight: tokens.is_tight(start) });
                }
                _ => add_item(part, None, &mut found)?,
            }
        }
        Ok(found)
    }

    /// Fails at a word that is neither a count nor has a value. In a formula it would be a product of letters.
    fn refuse_unknown_words(&self, items: &[Item]) -> Outcome<()> {
        for (i, item) in items.iter().enumerate() {
            self.refuse_unknown_words(item.inside())?;
            let Kind::Word(letters, index) = &item.kind else { continue };
            let has_subscript = items.get(i + 1).is_some_and(|next| matches!(next.kind, Kind::Subscript(_)));
            let is_product = letters.chars().all(|letter| self.has_value(&letter.to_string()));
            let word = format!("{letters}{index}");
            if !(has_subscript || is_product || self.has_value(&word) || names::spelled(letters).is_some()) {
                let mut known: Vec<&String> = self.references.keys().collect();
                known.sort();
                let is_size =
                    letters.chars().count() == 1 && (letters.starts_with(char::is_lowercase) || letters == "N");
                return Err(match is_size {
                    true => UnitsProblem::CountWithoutValue { name: word }.at(item.span),
                    false => {
                        UnitsProblem::UnknownMode { nearest: nearest(&word, known).cloned(), mode: word }.at(item.span)
                    }
                });
            }
        }
        Ok(())
    }

    /// Makes a count of each condition in brackets.
    fn with_conditions_counted(&mut self, items: &[Item], place: Place<'a>) -> Outcome<Vec<Item>> {
        let mut counted = |item: &Item| match &item.kind {
            Kind::Group(_, inside) if is_condition(inside) => {
                let test = self.test(inside, Place { has_sizes: true, ..place })?;
                Ok(self.tally_item(Tally::Holds(test), item.span))
            }
            Kind::Group(bracket, inside) => {
                Ok(Item { kind: Kind::Group(*bracket, self.with_conditions_counted(inside, place)?), ..*item })
            }
            _ => Ok(item.clone()),
        };
        items.iter().map(&mut counted).collect()
    }

    fn formula(&mut self, items: &[Item], place: Place<'a>) -> Outcome<usize> {
        if items.is_empty() || is_condition(items) {
            return Err(UnitsProblem::MalformedCondition.at(place.branch.span()));
        }
        let (items, Place { entry, branch, has_sizes }) = (self.with_conditions_counted(items, place)?, place);
        if has_sizes {
            self.refuse_unknown_words(&items)?;
        }
        self.formulas.push(Formula { entry, branch, items, has_sizes });
        Ok(self.formulas.len() - 1)
    }

    /// A count that stands alone, and is true unless it is 0.
    fn truth(&mut self, items: &[Item], place: Place<'a>) -> Outcome<Test> {
        fn is_sum_of_counts(items: &[Item]) -> bool {
            let is_term = |term: &[Item]| matches!(term, [only] if is_count(only) || is_condition(only.inside()) || (!only.inside().is_empty() && is_sum_of_counts(only.inside())));
            items.split(|item| item.is('+')).all(is_term)
        }
        let (test, span) = (Test::Formula(self.formula(items, place)?), span_of(items).unwrap_or_default());
        let words = self.tree.source.quote(span);
        if words == "up"
            && self.found.modes.iter().any(|mode| mode.0 == "up")
            && place.entry.rule() != Rule::unit_measure
        {
            self.found.problems.push(UnitsProblem::UpAsMode.at(span).as_warning());
        }
        // A parameter alone switches an arrow on or off.
        let is_switch = matches!(items, [Item { kind: Kind::Word(..), .. }]);
        if is_sum_of_counts(items) || is_switch {
            Ok(test)
        } else {
            Err(UnitsProblem::CountAsCondition { words }.at(span))
        }
    }

    fn test(&mut self, items: &[Item], place: Place<'a>) -> Outcome<Test> {
        for (sign, join) in [('∨', Test::Any as fn(Vec<Test>) -> Test), ('∧', Test::All)] {
            if items.iter().any(|item| item.is(sign)) {
                return items
                    .split(|item| item.is(sign))
                    .map(|part| self.test(part, place))
                    .collect::<Outcome<_>>()
                    .map(join);
            }
        }
        let denials = items.iter().take_while(|item| item.is('¬')).count();
        let is_filler = |item: &&Item| matches!(item.letters(), Some("unit" | "units" | "in" | "is" | "are"));
        let items: Vec<Item> = items[denials..].iter().filter(|item| !is_filler(item)).cloned().collect();
        let relation = |item: &Item| RELATIONS.into_iter().find(|sign| item.is(*sign));
        let signs: Vec<char> = items.iter().filter_map(relation).collect();
        let test = match &items[..] {
            // at least 2 Operating
            [sign, bound @ .., count] if signs.len() == 1 && relation(sign).is_some() && is_count(count) => {
                Test::Compare(
                    signs[0],
                    [self.formula(std::slice::from_ref(count), place)?, self.formula(bound, place)?],
                )
            }
            _ if signs.is_empty() => self.truth(&items, place)?,
            _ => {
                let sides = items.split(|item| relation(item).is_some()).map(|side| self.formula(side, place));
                let sides = sides.collect::<Outcome<Vec<usize>>>()?;
                Test::All(
                    signs
                        .iter()
                        .zip(sides.windows(2))
                        .map(|(sign, pair)| Test::Compare(*sign, [pair[0], pair[1]]))
                        .collect(),
                )
            }
        };
        Ok(if denials % 2 == 1 { Test::Not(Box::new(test)) } else { test })
    }

    fn phrase(&self, test: Test, branch: Branch) -> Phrase {
        Phrase { test, words: self.tree.source.quote(branch.span()), span: branch.span() }
    }

    pub(super) fn condition(&mut self, entry: &'a Entry, branch: Branch<'a>) -> Outcome<Phrase> {
        let items = self.items(branch)?;
        let test = self.test(&items, Place { entry, branch, has_sizes: true })?;
        Ok(self.phrase(Test::All(vec![test]), branch))
    }

    /// A count, or a condition.
    pub(super) fn count(&mut self, entry: &'a Entry, branch: Branch<'a>) -> Outcome<Phrase> {
        let (items, place) = (self.items(branch)?, Place { entry, branch, has_sizes: true });
        let test =
            if is_condition(&items) { self.test(&items, place)? } else { Test::Formula(self.formula(&items, place)?) };
        Ok(self.phrase(test, branch))
    }

    pub(super) fn label(&mut self, entry: &'a Entry, branch: Branch<'a>) -> Outcome<usize> {
        let items = self.items(branch)?;
        self.formula(&items, Place { entry, branch, has_sizes: false })
    }

    /// The number in some tokens of `branch`.
    pub(super) fn formula_in(&mut self, entry: &'a Entry, branch: Branch<'a>, range: Range<usize>) -> Outcome<usize> {
        let form = Matcher::default().find(Rule::phrase, branch.tokens, range.clone());
        let form = form.ok_or_else(|| UnitsProblem::CountNotWhole.at(branch.span()))?;
        let items = self.items(Branch::new(branch.tokens, &form, range.start))?;
        self.formula(&items, Place { entry, branch, has_sizes: true })
    }
}

//! What a file as a whole shows about its indices: which parameters are sizes, and which names run over a range.
//!
//! A size is a parameter that a range or an index rests on. Its value goes into every formula, since one that kept the
//! letter would hold for that one value only.

use super::Outside;
use super::clauses::{Clauses, subscripts};
use crate::math::algebra::{Map, Rational, Set};
use crate::math::names::Name;
use crate::syntax::conventions::Custom;
use crate::syntax::formula::vocabulary::is_time;
use crate::syntax::formula::{Context, Item, Kind, Node, Sides, Vocabulary, is_language_word, names};
use crate::syntax::tree::{Entry, Origin, Rule, Tree, sign};
use ecow::EcoString;
use std::sync::atomic::AtomicUsize;

/// Sizes may be given by other sizes, up to this depth.
const DEEPEST: usize = 50;

#[derive(Default)]
pub struct Indices {
    are_needed: bool,
    pub sizes: Vec<(Name, Rational)>,
    /// The counts and the conditions of a system of units, whose parameters are sizes too.
    pub counts: Vec<Vec<Item>>,
    /// The sizes whose values come from outside the source.
    overridden: Vec<Name>,
    /// The names that stand alone on a left side, each as its letters and its index.
    declared: Set<(EcoString, EcoString)>,
    /// The letters that such names have with a number after them.
    numbered: Set<EcoString>,
    /// The letters at which ranges end.
    ends: Set<EcoString>,
    /// The stems, in small letters, that some range or formula gives an index to.
    ranged: Set<EcoString>,
    /// The stems and superscripts of functions such as B_0^r(t), whose superscript is no power.
    pub labels: Set<(EcoString, EcoString)>,
    /// Whether an index such as `0i` shows that a digit and a letter are two indices, and no product.
    pub has_joined_digits: bool,
    /// Whether one such as `2i+1` shows the opposite.
    pub has_products: bool,
    /// The tokens that ranges and sums have been written out to.
    pub written_out: AtomicUsize,
}

/// A formula of the file before any value is put in, with the indices of its ranges.
pub type Unbound<'a> = (Origin, &'a [(Name, i64)], Sides);

/// Whether the tokens of a subscript are a formula, and no mere list of letters and digits.
fn is_formula(tree: &Tree, mut subscript: std::ops::Range<usize>) -> bool {
    subscript.clone().any(|at| tree.tokens.is_one_of(at, &['+', '-', '*', '·']))
        && !subscript.any(|at| tree.tokens.is_one_of(at, &['=', '→']))
}

/// The name that a subscript or a superscript after `items` belongs to.
pub fn owner(items: &[Item]) -> Option<&Name> {
    match items {
        [rest @ .., caret, _] if caret.is('^') => owner(rest),
        [rest @ .., last]
            if matches!(last.kind, Kind::Sign(sign::BAR | sign::HAT | '\'' | '*') | Kind::Subscript(_)) =>
        {
            owner(rest)
        }
        [.., last] => last.name().or_else(|| owner(last.group('{')?)).filter(|name| name.stem != "lim"),
        [] => None,
    }
}

impl Indices {
    pub fn of_tree(tree: &Tree, clauses: &Clauses) -> Self {
        let (tokens, mut forms) = (&tree.tokens, Set::default());
        let has_formula = tree.entries.iter().filter(|entry| forms.insert(entry.form_key())).any(|entry| {
            let has_numbered_state =
                entry.rule() != Rule::equation && !super::state_names::names_in_formulas(tokens, entry).is_empty();
            has_numbered_state
                || entry.range().any(|at| tokens.is(at, '∑'))
                || subscripts(tokens, entry.range()).any(|subscript| is_formula(tree, subscript))
        });
        let bounds = clauses.all_ranges().flat_map(|range| range.bounds()).flatten();
        Self {
            are_needed: has_formula || tree.has_units || clauses.all_ranges().next().is_some(),
            ends: bounds.filter_map(Item::letters).map(EcoString::from).collect(),
            ..Self::default()
        }
    }

    /// Whether anything in the file has a value to be put in.
    pub fn are_needed(&self) -> bool {
        self.are_needed
    }

    pub fn overridden(&self) -> impl Iterator<Item = (&Name, &Rational)> {
        self.sizes.iter().filter(|size| self.overridden.contains(&size.0)).map(|size| (&size.0, &size.1))
    }

    pub fn size(&self, name: &Name) -> Option<&Rational> {
        self.sizes.iter().find(|size| size.0 == *name).map(|size| &size.1)
    }

    pub fn note_declared(&mut self, statement: &Sides) {
        for side in statement.sides.iter().rev().skip(1) {
            let (letters, index) = match &side[..] {
                [Item { kind: Kind::Word(letters, _), .. }, Item { kind: Kind::Subscript(index), .. }]
                | [Item { kind: Kind::Word(letters, index), .. }] => (letters, index),
                _ => continue,
            };
            if index.parse::<u32>().is_ok() {
                self.numbered.insert(letters.clone());
            }
            self.declared.insert((letters.clone(), index.clone()));
        }
    }

    pub fn is_declared(&self, letters: &str, index: &str) -> bool {
        self.declared.contains(&(letters.into(), index.into()))
    }

    pub fn is_ranged(&self, stem: &str) -> bool {
        self.ranged.contains(&EcoString::from(stem).to_lowercase())
    }

    /// Gives `Pi(t)` its subscript, where i is an index of the statement: plain text has no other way to write it.
    pub fn attach(&self, statement: &mut Sides, indices: &[(Name, i64)]) {
        if self.are_needed {
            let letters: Vec<&str> = indices.iter().map(|index| index.0.stem.as_str()).collect();
            statement.sides.iter_mut().for_each(|side| self.attach_in(side, &letters));
        }
    }

    fn attach_in(&self, items: &mut Vec<Item>, letters: &[&str]) {
        let summed =
            items.windows(3).filter(|three| three[0].is('∑')).filter_map(|three| three[2].inside().first()?.letters());
        let letters: Vec<EcoString> = letters.iter().copied().chain(summed).map(EcoString::from).collect();
        let letters: Vec<&str> = letters.iter().map(EcoString::as_str).collect();
        for at in (0..items.len()).rev() {
            if let Kind::Group(_, inside) = &mut items[at].kind {
                self.attach_in(inside, &letters);
            }
            let Some(word) = items[at].letters().filter(|word| word.is_char_boundary(word.len() - 1)) else { continue };
            let (stem, last) = word.split_at(word.len() - 1);
            // Pi-1(t)
            let offset = match &items[at + 1..] {
                [sign, size, _, ..]
                    if (sign.is('+') || sign.is('-')) && sign.tight && matches!(size.kind, Kind::Number(_)) =>
                {
                    2
                }
                _ => 0,
            };
            let is_call = |next: &Item| next.is('\'') || next.tight && next.group('(').is_some_and(is_time_or_place);
            let offset = if items.get(at + 1 + offset).is_some_and(is_call) { offset } else { 0 };
            let is_called = items.get(at + 1 + offset).is_some_and(is_call);
            let is_probability = stem.ends_with(['P', 'π']) && !self.is_declared(stem, "");
            let is_index = if letters.contains(&last) {
                let is_family = (self.numbered.contains(stem) || items.len() == 1) && !self.is_declared(stem, "");
                is_called || is_probability || is_family
            } else {
                self.ends.contains(last)
                    && !self.is_declared(word, "")
                    && (is_probability || (is_called && stem == "p"))
            };
            let has_subscript =
                items.get(at + 1).is_some_and(|next| next.is('_') || matches!(next.kind, Kind::Subscript(_)));
            let is_short =
                stem.chars().filter(char::is_ascii).count() <= 1 && (word == "Pi" || !is_language_word(word));
            if is_index && is_short && !stem.is_empty() && !has_subscript && !letters.contains(&stem) {
                let (span, stem) = (items[at].span, Kind::Word(stem.into(), EcoString::default()));
                let index = [&[Item::word(last, span)], &items[at + 1..at + 1 + offset]].concat();
                items[at].kind = stem;
                items
                    .splice(at + 1..at + 1 + offset, [Item::sign('_', span), Item::new(Kind::Group('{', index), span)]);
            }
        }
    }

    /// Notes what the subscripts among `items` show, and adds the names that their formulas need to `wanted`.
    fn note_subscripts(&mut self, items: &[Item], indices: &[(Name, i64)], wanted: &mut Vec<Name>) {
        let is_index = |letter: char| {
            Custom::AnyState.has_char(letter) || indices.iter().any(|index| index.0.stem.chars().eq([letter]))
        };
        for (at, item) in items.iter().enumerate() {
            self.note_subscripts(item.inside(), indices, wanted);
            let (name, after) = (owner(&items[..at]), &items[at + 1..]);
            match (&item.kind, name, after) {
                (Kind::Sign('∑'), ..) if super::binding::is_written_out(after) => {
                    let bounds =
                        after.iter().take(4).map(|bound| bound.group('{').unwrap_or(std::slice::from_ref(bound)));
                    bounds.for_each(|bound| {
                        names_in(bound.rsplit(|item| item.is('=')).next().unwrap_or_default(), wanted)
                    });
                }
                (Kind::Sign('_'), Some(name), [index, ..])
                    if !index.inside().iter().any(|item| item.is('=') || item.is('→')) =>
                {
                    self.ranged.insert(name.stem.to_lowercase());
                    let is_product =
                        |pair: &[Item]| matches!(pair[0].kind, Kind::Number(_)) && pair[1].name().is_some();
                    self.has_products |= index.inside().windows(2).any(is_product);
                    names_in(index.inside(), wanted);
                }
                (Kind::Subscript(index), Some(name), _) if index.chars().any(is_index) && index.len() <= 6 => {
                    self.ranged.insert(name.stem.to_lowercase());
                    self.has_joined_digits |= index.starts_with(['0', '1']) && index[1..].starts_with(is_index);
                }
                (Kind::Sign('^'), Some(name), [script, rest @ ..]) if name.stem.starts_with(char::is_uppercase) => {
                    let label = script.group('{').and_then(<[Item]>::first).unwrap_or(script).letters();
                    let is_called = rest.iter().take(2).any(|next| next.group('(').is_some_and(is_time));
                    self.labels.extend(label.filter(|_| is_called).map(|label| (name.stem.clone(), label.into())));
                }
                _ => {}
            }
        }
    }

    /// Finds the sizes, and their values. One from `outside` wins over a setting, and that over the file.
    pub fn find_sizes(
        &mut self,
        formulas: Vec<Unbound>,
        tree: &Tree,
        clauses: &Clauses,
        vocabulary: &Vocabulary,
        outside: &[Outside],
    ) {
        let (mut wanted, mut definitions) = (Vec::new(), Map::<Name, Node>::default());
        for bound in clauses.all_ranges().flat_map(|range| range.bounds()).chain(&self.counts) {
            let mut bound = bound.clone();
            names::assemble(&mut bound, vocabulary, &mut Vec::new());
            names_in(&bound, &mut wanted);
        }
        let has_states = |entry: &&Entry| {
            !matches!(entry.rule(), Rule::equation | Rule::units | Rule::unit_arrow | Rule::unit_measure)
        };
        for entry in tree.entries.iter().filter(has_states) {
            wanted.extend(super::state_names::names_in_formulas(&tree.tokens, entry));
        }
        let context = Context::new(vocabulary);
        for (origin, indices, mut statement) in formulas {
            let mut own_wanted = Vec::new();
            for side in &mut statement.sides {
                names::split(side, vocabulary, &mut Vec::new());
                self.note_subscripts(side, indices, &mut own_wanted);
                names::assemble(side, vocabulary, &mut Vec::new());
            }
            wanted.extend(own_wanted.into_iter().filter(|name| indices.iter().all(|index| index.0 != *name)));
            let Some((right, lefts)) =
                statement.sides.split_last().filter(|_| statement.law.is_none() && indices.is_empty())
            else {
                continue;
            };
            for left in lefts.iter().filter(|left| left.len() == 1) {
                let is_new = |name: &&Name| {
                    origin == Origin::Setting || (origin == Origin::File && !definitions.contains_key(name))
                };
                let formula = || context.formula(right, left[0].span).ok();
                definitions.extend(left[0].name().filter(is_new).and_then(|name| Some((name.clone(), formula()?))));
            }
        }
        let given = |(text, value): &Outside| Some((crate::syntax::formula::parse_name(text)?, value.clone()?));
        let outside: Map<Name, Rational> = outside.iter().filter_map(given).collect();
        wanted.sort();
        wanted.dedup();
        for name in wanted {
            let known = self.sizes.len();
            if self.add_size(&name, &definitions, &outside, 0).is_none() {
                self.sizes.truncate(known);
            }
        }
        self.overridden = outside.into_keys().collect();
    }

    /// Makes `name` a size, with those that it rests on, if they all have values.
    fn add_size(
        &mut self,
        name: &Name,
        definitions: &Map<Name, Node>,
        outside: &Map<Name, Rational>,
        depth: usize,
    ) -> Option<()> {
        if self.size(name).is_some() {
            return Some(());
        }
        let value = match outside.get(name) {
            Some(value) => value.clone(),
            None => {
                let (formula, mut others) = (definitions.get(name).filter(|_| depth < DEEPEST)?, Vec::new());
                formula.visit(&mut |node| others.extend(node.as_name()));
                others.into_iter().try_for_each(|other| self.add_size(other, definitions, outside, depth + 1))?;
                formula.rational(&|other| self.size(other).cloned())?
            }
        };
        self.sizes.push((name.clone(), value));
        Some(())
    }
}

/// `t`, `s`, `0`, `x, t` and their like.
pub fn is_time_or_place(inside: &[Item]) -> bool {
    let is_one = |item: &Item| {
        matches!(&item.kind, Kind::Number(figures) if figures == "0") || matches!(item.letters(), Some("t" | "s" | "x"))
    };
    inside.iter().all(|item| is_one(item) || item.is(',')) && !inside.is_empty()
}

fn names_in(items: &[Item], found: &mut Vec<Name>) {
    for item in items {
        found.extend(item.name().cloned());
        names_in(item.inside(), found);
    }
}

//! Reads the lines of units from the tree.

use super::phrases::Formula;
use super::stocks::NUMBERS;
use super::{Assumptions, CrewLine, MeasureLine, Phrase, Selector, Sought, Tally, Test, UnitArrow};
use crate::diagnostic::{DiagramProblem, Outcome, Placed, Span, UnitsProblem, nearest};
use crate::math::algebra::{Map, Set};
use crate::math::names::Name;
use crate::model::Standing;
use crate::model::units::Interruption;
use crate::syntax::document::Outside;
use crate::syntax::document::chart::title_of;
use crate::syntax::formula::{Sides, name_of, parse_name};
use crate::syntax::tree::{Branch, Entry, Kind, Origin, Rule, Tokens, Tree};
use std::ops::Range;

/// The assumptions while they are being read.
pub struct Builder<'a> {
    pub(super) tree: &'a Tree,
    pub found: Assumptions,
    pub formulas: Vec<Formula<'a>>,
    /// The names that are given values.
    pub(super) valued: Set<Name>,
    /// What each run of words in a formula would count.
    pub(super) references: Map<String, Tally>,
}

/// A name in its one spelling: with its capitals, and with a space only between two words.
pub fn words_of(tokens: &Tokens, range: Range<usize>) -> String {
    let mut words = String::new();
    for at in tokens.visible(range).filter(|at| !tokens.is_one_of(*at, &['{', '}'])) {
        let is_new_word = !tokens.is_tight(at) && matches!(tokens.kind(at), Kind::Word(_) | Kind::Digits(_));
        if is_new_word && words.ends_with(char::is_alphanumeric) {
            words.push(' ');
        }
        // F_r is Fr, and under_repair is two words.
        match tokens.is(at, '_') {
            true if tokens.word(at + 1).is_some_and(|word| word.len() > 2) => words.push(' '),
            true => {}
            false => tokens.spell(at, &mut words),
        }
    }
    words
}

fn all(branch: Branch<'_>, rule: Rule) -> impl Iterator<Item = Branch<'_>> + Clone {
    branch.parts().filter(move |part| part.rule() == rule)
}

fn at_most_one<'b>(branch: Branch<'b>, rules: &[Rule]) -> Outcome<Option<Branch<'b>>> {
    let mut parts = branch.parts().filter(|part| rules.contains(&part.rule()));
    match (parts.next(), parts.next()) {
        (Some(first), Some(second)) => Err(UnitsProblem::SaidTwice.at(second.span()).at(first.span())),
        (only, _) => Ok(only),
    }
}

/// The `2 O` of `2 O → 2 F`, or the `two servers` of `by two servers`.
fn numbered_name(branch: Branch) -> Option<Branch> {
    let (tokens, range) = (branch.tokens, branch.range());
    let is_number = tokens.digits(range.start).is_some() || tokens.is_word(range.start, &NUMBERS[1..]);
    match branch.rule() {
        Rule::mode => (is_number && range.len() > 1 && !tokens.is_visible(range.start + 1)).then_some(branch),
        Rule::units => None,
        _ => branch.parts().find_map(numbered_name),
    }
}

fn valued_names(tree: &Tree, outside: &[Outside]) -> Set<Name> {
    let is_definition = |entry: &&Entry| entry.rule() == Rule::equation && entry.origin != Origin::Published;
    let equations =
        tree.entries.iter().filter(is_definition).filter_map(|entry| Sides::of(entry.branch(&tree.tokens)).ok());
    let left_sides = equations.filter(|own| own.law.is_none()).flat_map(|own| own.sides.into_iter().rev().skip(1));
    left_sides.filter_map(name_of).chain(outside.iter().filter_map(|own| parse_name(&own.0))).collect()
}

/// What a line is about, so that a setting can replace it.
fn topic(entry: &Entry, tokens: &Tokens) -> String {
    let branch = entry.branch(tokens);
    match (entry.rule(), branch.parts().next()) {
        (Rule::unit_arrow, _) => all(branch, Rule::parties).map(|side| side.spelling() + "→").collect(),
        (Rule::crew, _) => format!("crew {}", branch.part(Rule::mode).map(Branch::spelling).unwrap_or_default()),
        (Rule::unit_measure, Some(title)) if title.rule() == Rule::measure_name => title.spelling(),
        (Rule::unit_measure, Some(title)) => format!(":{:?}", title.rule()),
        _ => String::new(),
    }
}

impl<'a> Builder<'a> {
    /// `None` if the tree has no units.
    pub fn read(tree: &'a Tree, outside: &[Outside]) -> Option<Self> {
        let is_line =
            |entry: &&Entry| matches!(entry.rule(), Rule::units | Rule::crew | Rule::unit_arrow | Rule::unit_measure);
        let mut lines: Vec<&Entry> = tree.entries.iter().filter(is_line).collect();
        let span = tree.span(lines.iter().find(|entry| entry.rule() == Rule::units)?);
        let settings = lines.iter().filter(|entry| entry.origin == Origin::Setting);
        let replaced: Set<String> = settings.map(|entry| topic(entry, &tree.tokens)).collect();
        lines.retain(|entry| entry.origin == Origin::Setting || !replaced.contains(&topic(entry, &tree.tokens)));

        let (found, valued) = (Assumptions { span, ..Assumptions::default() }, valued_names(tree, outside));
        let mut builder = Self { tree, found, formulas: Vec::new(), valued, references: Map::default() };
        let (stocks, others): (Vec<&Entry>, Vec<_>) = lines.into_iter().partition(|entry| entry.rule() == Rule::units);
        stocks.into_iter().for_each(|entry| builder.add(entry));
        // Where the kinds are not known, every further line would be a mistake.
        if builder.found.problems.is_empty() {
            builder.learn_names(&others);
            others.into_iter().for_each(|entry| builder.add(entry));
        }
        Some(builder)
    }

    pub(super) fn mode_named(&mut self, words: String, span: Span) -> usize {
        let modes = &mut self.found.modes;
        modes.iter().position(|known| known.0 == words).unwrap_or_else(|| (modes.len(), modes.push((words, span))).0)
    }

    /// Learns the modes of all arrows and the crews, and how a formula would refer to them.
    fn learn_names(&mut self, lines: &[&'a Entry]) {
        let (tokens, mut crews) = (&self.tree.tokens, Vec::new());
        for branch in lines.iter().filter(|entry| entry.rule() != Rule::unit_measure).map(|entry| entry.branch(tokens))
        {
            for mode in all(branch, Rule::parties).flat_map(Branch::parts).filter_map(|party| party.part(Rule::mode)) {
                let words = words_of(tokens, mode.range());
                self.mode_named(words.rsplit('.').next().unwrap_or_default().into(), mode.span());
            }
            let named = all(branch, Rule::served).chain([branch]).filter_map(|own| own.part(Rule::mode));
            crews.extend(named.map(|crew| words_of(tokens, crew.range())));
        }
        for (standing, word) in [(Standing::Up, "up"), (Standing::Down, "down"), (Standing::Failed, "failed")] {
            for opening in ["", "system ", "system is ", "the system is "] {
                self.references.insert(format!("{opening}{word}"), Tally::Standing(standing));
            }
        }
        let mut selectors = Vec::new();
        for (mode, (name, span)) in self.found.modes.iter().enumerate() {
            let of_kinds =
                self.found.kinds.iter().enumerate().map(|(kind, words)| (Some(kind), format!("{words}.{name}")));
            let selector = |(kind, words)| Selector { kind, mode: Some(mode), words, span: *span };
            selectors.extend(of_kinds.chain([(None, name.clone())]).map(selector));
            if self.has_value(name) {
                self.found.problems.push(UnitsProblem::ModeIsParameter { mode: name.clone() }.at(*span));
            }
        }
        selectors.retain(|selector| !selector.words.starts_with('.'));
        for (crew, name) in crews.iter().flat_map(|crew| ["", " is"].map(|verb| (crew, format!("{crew}{verb}")))) {
            self.references.insert(format!("{name} busy"), Tally::Busy(crew.clone(), None));
            self.references.extend(["idle", "free"].map(|word| (format!("{name} {word}"), Tally::Idle(crew.clone()))));
            let with = |own: &Selector| {
                (format!("{name} busy with {}", own.words), Tally::Busy(crew.clone(), Some(own.clone())))
            };
            self.references.extend(selectors.iter().map(with));
        }
        self.references.extend(selectors.iter().map(|own| (own.words.replace('.', " in "), Tally::Units(own.clone()))));
        self.references.extend(selectors.into_iter().map(|selector| (selector.words.clone(), Tally::Units(selector))));
    }

    fn selector(&self, written: Branch, may_be_kind: bool) -> Outcome<Selector> {
        let (words, span, Assumptions { kinds, modes, .. }) =
            (words_of(written.tokens, written.range()), written.span(), &self.found);
        let kind_named = |kind: &str| {
            let nearest = || nearest(kind, kinds.iter().filter(|kind| !kind.is_empty())).cloned();
            let position = kinds.iter().position(|known| known == kind && !kind.is_empty());
            position.ok_or_else(|| UnitsProblem::UnknownKind { kind: kind.into(), nearest: nearest() }.at(span))
        };
        let (kind, mode) = words.rsplit_once('.').map_or((None, words.as_str()), |(kind, mode)| (Some(kind), mode));
        let (kind, mode) = match modes.iter().position(|known| known.0 == mode) {
            Some(mode) => (kind.map(kind_named).transpose()?, Some(mode)),
            None if may_be_kind && kinds.contains(&words) => (Some(kind_named(&words)?), None),
            None => {
                let nearest = nearest(mode, modes.iter().map(|mode| mode.0.clone()));
                return Err(UnitsProblem::ModeNeverEntered { mode: mode.into(), nearest }.at(span));
            }
        };
        Ok(Selector { kind, mode, words, span })
    }

    fn parties(&self, branch: Branch) -> Outcome<Vec<([Selector; 2], bool)>> {
        let sides: Vec<Vec<Branch>> = all(branch, Rule::parties).map(|side| side.parts().collect()).collect();
        let [left, right] = &sides[..] else { return Ok(Vec::new()) };
        if left.len() != right.len() {
            return Err(UnitsProblem::UnevenArrow { left: left.len(), right: right.len() }.at(branch.span()));
        }
        let party = |(from, to): (&Branch, &Branch)| {
            let [start, end] = [from, to].map(|party| self.selector(party.part(Rule::mode).unwrap_or(*party), false));
            let (start, end) = (start?, end?);
            if end.kind.is_some() && end.kind != start.kind {
                return Err(UnitsProblem::KindChanged.at(end.span));
            }
            Ok(([start, end], from.part(Rule::every).is_some()))
        };
        left.iter().zip(right).map(party).collect()
    }

    /// What follows `if` or `unless`.
    fn guard(&mut self, entry: &'a Entry, branch: Branch<'a>) -> Outcome<Option<Phrase>> {
        let Some(guard) = at_most_one(branch, &[Rule::guard, Rule::exception])? else { return Ok(None) };
        let Phrase { test, words, span } = self.condition(entry, guard.part(Rule::phrase).unwrap_or(guard))?;
        Ok(Some(match guard.rule() {
            Rule::exception => Phrase { test: Test::Not(Box::new(test)), words: format!("not ({words})"), span },
            _ => Phrase { test, words, span },
        }))
    }

    fn add_arrow(&mut self, entry: &'a Entry, branch: Branch<'a>, span: Span) -> Outcome<()> {
        let crew = at_most_one(branch, &[Rule::served])?.and_then(|served| served.part(Rule::mode));
        let arrow = UnitArrow {
            parties: self.parties(branch)?,
            label: branch.part(Rule::phrase).map(|label| self.label(entry, label)).transpose()?,
            is_at_once: branch.part(Rule::at_once).is_some(),
            condition: self.guard(entry, branch)?,
            crew: crew.map(|crew| (words_of(branch.tokens, crew.range()), crew.span())),
            is_paused: branch.part(Rule::paused).is_some(),
            span,
        };
        match () {
            _ if arrow.is_at_once && arrow.crew.is_some() => Err(UnitsProblem::AtOnceByCrew.at(span)),
            _ if !arrow.is_at_once && arrow.label.is_none() => Err(UnitsProblem::NoCause.at(span)),
            _ => {
                self.found.arrows.push(arrow);
                Ok(())
            }
        }
    }

    fn add_crew(&mut self, entry: &'a Entry, branch: Branch<'a>, span: Span) -> Outcome<()> {
        let name = branch.part(Rule::mode).map(|name| words_of(branch.tokens, name.range())).unwrap_or_default();
        if let Some(first) = self.found.crews.iter().find(|crew| crew.name == name) {
            return Err(UnitsProblem::SaidTwice.at(span).at(first.span));
        }
        let ranks = at_most_one(branch, &[Rule::ranking])?.into_iter().flat_map(Branch::parts);
        let ranks = ranks
            .map(|rank| rank.parts().map(|job| self.selector(job, true)).collect())
            .collect::<Outcome<Vec<_>>>()?;
        let (manner, interrupts) =
            (at_most_one(branch, &[Rule::resumed, Rule::restarted])?, branch.part(Rule::interrupting).is_some());
        if (interrupts && ranks.is_empty()) || (manner.is_some() && !interrupts) {
            return Err(UnitsProblem::InterruptingWithoutRanks.at(span));
        }
        let interruption = match manner.map(Branch::rule) {
            Some(Rule::resumed) => Interruption::Resumed,
            _ if interrupts => Interruption::Restarted,
            _ => Interruption::Never,
        };
        let size = branch.part(Rule::phrase).map(|size| self.formula_in(entry, size, size.range())).transpose()?;
        let (condition, is_paused) = (self.guard(entry, branch)?, branch.part(Rule::paused).is_some());
        self.found.crews.push(CrewLine {
            name,
            size,
            condition,
            is_paused,
            ranks,
            interruption,
            states_manner: manner.is_some(),
            span,
        });
        Ok(())
    }

    fn add_measure(&mut self, entry: &'a Entry, branch: Branch<'a>, span: Span) -> Outcome<()> {
        let (title, phrase) = (branch.parts().next().unwrap_or(branch), branch.part(Rule::phrase));
        let is_event = branch.part(Rule::becomes).is_some();
        let standing = match title.rule() {
            Rule::up => Some(Standing::Up),
            Rule::down => Some(Standing::Down),
            Rule::failed => Some(Standing::Failed),
            _ => None,
        };
        let sought = match (standing, phrase) {
            (Some(standing), Some(phrase)) if !is_event => {
                if let Some(first) = self.found.standings.iter().find(|known| known.0 == standing) {
                    return Err(UnitsProblem::SaidTwice.at(span).at(first.1.span));
                }
                let condition = self.condition(entry, phrase)?;
                self.found.standings.push((standing, condition));
                return Ok(());
            }
            (Some(_), _) => return Err(UnitsProblem::MalformedCondition.at(span)),
            (None, Some(phrase)) if is_event => Sought::Becomes(self.condition(entry, phrase)?),
            (None, Some(phrase)) => Sought::Mean(self.count(entry, phrase)?),
            (None, None) => match <[_; 1]>::try_from(self.parties(branch)?) {
                Ok([(ends, _)]) => Sought::Moves(ends),
                Err(_) => return Err(UnitsProblem::NoSuchMove.at(span)),
            },
        };
        let title = title_of(self.tree, title);
        if let Some(first) = self.found.measures.iter().find(|known| known.title.name == title.name) {
            return Err(DiagramProblem::MeasureListedTwice { name: title.name }.at(span).at(first.span));
        }
        self.found.measures.push(MeasureLine { title, sought, span });
        Ok(())
    }

    fn add(&mut self, entry: &'a Entry) {
        let (branch, span) = (entry.branch(&self.tree.tokens), self.tree.span(entry));
        let outcome = match (branch.part(Rule::leftover), entry.rule()) {
            // To the grammar, & is LaTeX's place of alignment.
            _ if self.tree.source.quote(span).split_once(':').is_some_and(|parts| parts.1.contains(['&', '|'])) => {
                Err(UnitsProblem::MalformedCondition.at(span))
            }
            _ if let Some(name) = numbered_name(branch) => Err(UnitsProblem::NumberInName.at(name.span())),
            (Some(rest), _) => Err(UnitsProblem::UnreadRest.at(rest.span())),
            (_, Rule::units) => all(branch, Rule::stock).try_for_each(|stock| self.add_stock(entry, stock)),
            (_, Rule::unit_arrow) => self.add_arrow(entry, branch, span),
            (_, Rule::crew) => self.add_crew(entry, branch, span),
            _ => self.add_measure(entry, branch, span),
        };
        self.found.problems.extend(outcome.err());
    }
}

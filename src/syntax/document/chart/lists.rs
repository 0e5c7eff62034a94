//! Reads a list: what it is of, and its members.

use super::super::near_misses;
use super::builder::{Builder, Values};
use super::{Heading, Key, List, Mention, Remark, Said};
use crate::diagnostic::{DiagramProblem, Intent, Outcome, Placed, Span};
use crate::math::names::{Name, State};
use crate::syntax::formula::{Item, Sides, Vocabulary, name_of, parse_name};
use crate::syntax::tree::{Branch, Entry, Matcher, Rule, Tokens, Tree, sign};
use std::ops::Range;

const MOST_IN_RUN: State = 1_000_000;

/// What a measure is called.
pub struct Title {
    pub name: Name,
    /// The B0 of `Busy period (B0)`.
    pub symbol: Option<Name>,
    /// The words of a name that has several, as a formula would have them.
    pub words: Vec<Item>,
}

pub fn title_of(tree: &Tree, written: Branch) -> Title {
    let (tokens, range) = (&tree.tokens, written.range());
    let items = |range: Range<usize>| {
        let form = Matcher::default().find(Rule::equation, tokens, range.clone())?;
        Some(Sides::of(Branch::new(tokens, &form, range.start)).ok()?.sides.concat())
    };
    let is_one_word = |range: Range<usize>| tokens.visible(range).skip(1).all(|at| tokens.is_tight(at));
    let as_symbol = |range: Range<usize>| name_of(items(range.clone()).filter(|_| is_one_word(range))?);
    let bracket = range
        .clone()
        .rfind(|at| tokens.is(*at, '('))
        .filter(|at| tokens.is(range.end - 1, ')') && !tokens.is_tight(*at));
    let symbol = bracket.and_then(|at| as_symbol(at + 1..range.end - 1)).filter(|name| name.stem.chars().count() <= 3);
    let range = tokens.trimmed(range.start..bracket.filter(|_| symbol.is_some()).unwrap_or(range.end));
    match as_symbol(range.clone()) {
        Some(name) => Title { name, symbol, words: Vec::new() },
        None => {
            let name = Name::new(&tree.source.quote(tokens.span_of(range.clone())));
            Title { name, symbol, words: items(range).unwrap_or_default() }
        }
    }
}

/// The members of a list, between its commas and its "and".
fn members(tokens: &Tokens, range: Range<usize>) -> Vec<Range<usize>> {
    let mut range = tokens.trimmed(range);
    let is_set = tokens.is_one_of(range.start, &['{', '['])
        && tokens.outside_brackets(range.clone()).next() == range.end.checked_sub(1);
    if is_set {
        range = range.start + 1..range.end - 1;
    }
    let is_and = |at: usize| tokens.word(at) == Some("and") && !tokens.is_tight(at) && !tokens.is_visible(at + 1);
    let ends = tokens.outside_brackets(range.clone()).filter(|at| tokens.is_one_of(*at, &[',', ';']) || is_and(*at));
    let mut start = range.start;
    let members = ends.chain([range.end]).map(|end| tokens.trimmed(std::mem::replace(&mut start, end + 1)..end));
    members.filter(|member| !member.is_empty()).collect()
}

/// The state and the number in `S2 × 3`.
fn multiple(tokens: &Tokens, member: Range<usize>) -> Option<(Key, u32)> {
    let times = Some(tokens.previous(member.end - 1))
        .filter(|at| member.contains(at) && tokens.is_one_of(*at, &['·', '×', '*']))?;
    let key =
        Key::of_tokens(tokens, tokens.trimmed(member.start..times)).filter(|_| tokens.word(member.start) == Some("S"));
    Some((key.filter(|key| matches!(key, Key::Number(_)))?, tokens.digits(member.end - 1)?.parse().ok()?))
}

fn clock_name(written: Branch) -> Name {
    let spelling = written.spelling();
    parse_name(spelling.trim_end_matches("(t)")).unwrap_or_else(|| Name::new(&spelling))
}

/// The numbers from one state to another.
fn run(first: &Mention, last: &Mention) -> Option<Vec<Mention>> {
    let (&Key::Number(from), &Key::Number(to)) = (&first.key, &last.key) else { return None };
    let span = first.span.to(last.span);
    (from <= to && to - from <= MOST_IN_RUN)
        .then(|| (from..=to).map(|number| Mention { key: Key::Number(number), span }).collect())
}

impl Builder<'_> {
    /// Notes the names that the lists give to measures, so that formulas can use them.
    pub fn learn_measures(&self, vocabulary: &mut Vocabulary) {
        let names_measure = |entry: &&Entry| {
            matches!(entry.rule(), Rule::measure | Rule::near_list | Rule::remark | Rule::unit_measure)
        };
        let branches = self.tree.entries.iter().filter(names_measure).map(|entry| entry.branch(&self.tree.tokens));
        for written in branches.filter_map(|branch| branch.part(Rule::measure_name).or(branch.part(Rule::counted_in))) {
            let Title { name, symbol, words } = title_of(self.tree, written);
            symbol.iter().chain([&name]).for_each(|name| vocabulary.add_measure(name));
            vocabulary.add_phrase(name, words);
        }
    }

    /// The states in one member: `S1`, `S1 to S4`, `S1-S4` or `S1 S2`.
    fn states(&mut self, member: Range<usize>, values: &mut Values) -> Outcome<Vec<Mention>> {
        let tokens = &self.tree.tokens;
        let is_dash = |at: &usize| tokens.is_one_of(*at, &[sign::DOTS, '-']) || tokens.word(*at) == Some("to");
        for dash in tokens.outside_brackets(member.clone()).filter(is_dash).take(3) {
            let ends = [member.start..dash, dash + 1..member.end].map(|end| tokens.trimmed(end));
            // In `i-1`, the dash is a minus.
            let is_minus = tokens.is(dash, '-')
                && values.binder.is_some()
                && tokens.digits(ends[0].end.saturating_sub(1)).is_none()
                && !tokens.is(dash - 1, '}');
            if let [Ok(first), Ok(last)] = ends.map(|end| self.mention(end, values))
                && let Some(states) = run(&first, &last).filter(|_| !is_minus)
            {
                return Ok(states);
            }
        }
        let starts: Vec<usize> =
            tokens.visible(member.clone()).filter(|at| *at == member.start || !tokens.is_tight(*at)).collect();
        let ends = starts.iter().skip(1).chain([&member.end]);
        let numbered = starts.iter().zip(ends).map(|(start, end)| {
            let word = tokens.trimmed(*start..*end);
            let key = Key::of_tokens(tokens, word.clone()).filter(|key| matches!(key, Key::Number(_)))?;
            Some(Mention { key, span: tokens.span_of(word) })
        });
        numbered.collect::<Option<_>>().map_or_else(|| Ok(vec![self.mention(member, values)?]), Ok)
    }

    fn add_members(&mut self, list: &mut List, range: Range<usize>, values: &mut Values) -> Outcome<()> {
        let tokens = &self.tree.tokens;
        let mut dots: Option<Span> = None;
        for member in members(tokens, range) {
            let span = tokens.span_of(member.clone());
            if let Some(arrow) = tokens.outside_brackets(member.clone()).find(|at| tokens.is(*at, '→')) {
                let from_end =
                    (member.start..arrow).rfind(|at| !tokens.is(*at, '-')).map_or(member.start, |last| last + 1);
                let has_from = tokens.is_word(member.start, &["from"]) && tokens.next(member.start) < from_end;
                let [from, to] = [member.start + usize::from(has_from)..from_end, arrow + 1..member.end]
                    .map(|end| tokens.trimmed(end));
                list.arrows.push([self.mention(from, values)?, self.mention(to, values)?]);
            } else if let Some((key, multiple)) =
                multiple(tokens, member.clone()).filter(|_| matches!(list.heading, Heading::Measure(_)))
            {
                list.states.push(Mention { key: key.clone(), span });
                list.multiples.push((key, multiple));
            } else if member.len() == 1 && tokens.is(member.start, sign::DOTS) {
                dots = Some(span);
            } else if !(member.len() == 1 && tokens.is_word(member.start, &["none"])) {
                let mut states = self.states(member, values)?;
                // In S0, S1, S2, ..., S_n the end may come before the states that only show the pattern.
                if let (Some(_), Some(_), Key::Number(end)) = (dots, values.binder, &states[0].key) {
                    let is_beyond = |state: &&Mention| matches!(state.key, Key::Number(number) if number > *end);
                    list.states
                        .truncate(list.states.len() - list.states.iter().skip(1).rev().take_while(is_beyond).count());
                }
                if dots.take().is_some() {
                    // 1, 3, ..., 9 would be every other state.
                    let is_dense =
                        !matches!(&list.states[..], [.., a, b] if run(a, b).is_some_and(|run| run.len() > 2));
                    let run = list.states.pop().filter(|_| is_dense).and_then(|first| run(&first, &states[0]));
                    states.splice(..1, run.ok_or_else(|| DiagramProblem::NoState.at(span))?);
                }
                list.states.append(&mut states);
            }
        }
        dots.map_or(Ok(()), |dots| Err(DiagramProblem::NoState.at(dots)))
    }

    /// The measure that a list gives, and a message if its title is nearly that of a list of the language.
    fn measure(&mut self, written: Branch, whole: Span) -> Outcome<(Heading, Option<Name>)> {
        let Title { name, symbol, .. } = title_of(self.tree, written);
        let words = self.tree.source.quote(written.span());
        let is_of_states = written.tokens.is_word(written.range().end - 1, &["state", "states"]) && words.contains(' ');
        match near_misses::title(&words) {
            Some(title) => {
                let mistake = near_misses::mistake(self.tree, Intent::List, whole, written.span(), title);
                // One word has always been a measure's name.
                if words.contains(' ') {
                    return Err(mistake);
                }
                self.other_problems.push(mistake.as_warning());
            }
            None if is_of_states => return Err(DiagramProblem::UnknownList { words }.at(whole)),
            None => {}
        }
        Ok((Heading::Measure(name), symbol))
    }

    pub(super) fn add_remark(&mut self, entry: &Entry) -> Outcome<()> {
        let (branch, span) = (entry.branch(&self.tree.tokens), self.tree.span(entry));
        let is_own = |arrow: &super::Arrow| {
            !arrow.is_ranged
                && !self.tree.source.text[arrow.span.end.min(span.start) as usize..span.start as usize]
                    .contains(['\n', ';'])
        };
        let arrow = self.chart.arrows.len().checked_sub(1).filter(|last| is_own(&self.chart.arrows[*last]));
        let mut clocks = branch.parts().filter(|part| part.rule() == Rule::clock).map(clock_name);
        let content = match clocks.next_back() {
            Some(clock) => Said::Handover { source: clocks.next(), clock },
            None => {
                let times = branch.part(Rule::whole).map_or(Ok(1), |times| times.spelling().parse());
                let title = title_of(self.tree, branch.part(Rule::counted_in).unwrap_or(branch)).name;
                Said::Counted(title, times.map_err(|_| DiagramProblem::RemarkWithoutArrow.at(span))?)
            }
        };
        self.chart.remarks.push(Remark {
            arrow: arrow.ok_or_else(|| DiagramProblem::RemarkWithoutArrow.at(span))?,
            content,
            span,
        });
        Ok(())
    }

    pub(super) fn add_list(&mut self, entry: &Entry, values: &mut Values) -> Outcome<()> {
        let (tokens, span) = (&self.tree.tokens, self.tree.span(entry));
        let branch = entry.branch(tokens);
        let title = branch.parts().next().unwrap_or(branch);
        let (heading, symbol) = match title.rule() {
            Rule::up => (Heading::Up, None),
            Rule::down => (Heading::Down, None),
            Rule::failed => (Heading::Failed, None),
            Rule::regenerative | Rule::non_regenerative => (Heading::Regenerative, None),
            Rule::initial => (Heading::Initial, None),
            Rule::clock => (Heading::Paused(clock_name(title)), None),
            _ => self.measure(title, span)?,
        };
        if let Some(seam) = branch.part(Rule::missing_colon).or(branch.part(Rule::wrong_colon)) {
            self.chart.problems.push(near_misses::mistake(self.tree, Intent::List, span, seam.span(), ": "));
        }
        let (has_all, members) = (branch.part(Rule::all_but).is_some(), tokens.trimmed(entry.members()));
        if members.is_empty() && !has_all {
            return Err(DiagramProblem::NoState.at(span));
        }
        // The instances of a range make one list.
        let mut list = self.chart.lists.pop_if(|last| last.span == span).unwrap_or_else(|| List {
            heading,
            symbol,
            is_complement: has_all != (title.rule() == Rule::non_regenerative),
            states: Vec::new(),
            multiples: Vec::new(),
            arrows: Vec::new(),
            span,
            members: tokens.span_of(members.clone()),
            is_ranged: values.binder.is_some_and(|binder| !binder.indices().is_empty()),
            origin: entry.origin,
        });
        self.add_members(&mut list, members, values)?;
        self.chart.lists.push(list);
        Ok(())
    }
}

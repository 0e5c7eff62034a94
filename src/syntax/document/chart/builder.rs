//! Adds the entries of a tree to a chart, one at a time.

use super::super::binding::Binder;
use super::super::{near_misses, state_names};
use super::{Arrow, Chart, Key, Mention, Note, variants};
use crate::diagnostic::{Diagnostic, DiagramProblem, Intent, Outcome, Placed, Span};
use crate::math::algebra::Map;
use crate::syntax::tree::tables::TableArrow;
use crate::syntax::tree::{Branch, Entry, Matcher, Origin, Rule, Tokens, Tree};
use std::ops::Range;

const FARTHEST_PLACE: f64 = 1000.0;

/// A chart while it is being read.
pub struct Builder<'a> {
    pub(super) tree: &'a Tree,
    pub(super) chart: Chart,
    /// The mistakes that do not show the file to have a diagram.
    pub(super) other_problems: Vec<Diagnostic>,
    /// The position of each label, by its text and the values of the indices in it.
    labels: Map<(&'a str, Vec<i64>), usize>,
}

/// The values that hold in one instance of an entry, and what is needed to put them into its states.
pub(super) struct Values<'v> {
    pub binder: Option<&'v Binder<'v>>,
    pub matcher: &'v mut Matcher,
}

/// The label of an arrow, if `branch` is an arrow and has one.
pub fn label_of(branch: Branch) -> Option<Branch> {
    let mut parts = branch.parts().filter(|_| branch.rule() != Rule::odd_arrow);
    parts.find(|part| matches!(part.rule(), Rule::label | Rule::shaft_label) && !part.range().is_empty())
}

fn is_state(part: &Branch) -> bool {
    matches!(
        part.rule(),
        Rule::state | Rule::state_before_to | Rule::state_before_shaft | Rule::numbered_state | Rule::pinned
    )
}

/// Whether the end of an arrow is `S1, S2`. Without its letters, `1, 2` may be one state.
fn is_list_of_states(tokens: &Tokens, end: Range<usize>) -> bool {
    let is_numbered = |part: Range<usize>| {
        tokens.word(part.start) == Some("S") && matches!(Key::of_tokens(tokens, part), Some(Key::Number(_)))
    };
    let mut commas = tokens.outside_brackets(end.clone()).filter(|at| tokens.is(*at, ','));
    commas.next().is_some_and(|comma| {
        is_numbered(tokens.trimmed(end.start..comma))
            && is_numbered(tokens.trimmed(comma + 1..commas.next().unwrap_or(end.end)))
    })
}

impl<'a> Builder<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self { tree, chart: Chart::default(), other_problems: Vec::new(), labels: Map::default() }
    }

    pub(super) fn mention(&mut self, range: Range<usize>, values: &mut Values) -> Outcome<Mention> {
        let tokens = &self.tree.tokens;
        let span = tokens.span_of(range.clone());
        let evaluated = match values.binder {
            Some(binder) => state_names::with_values(tokens, range.clone(), binder, values.matcher)?,
            None => None,
        };
        let key = evaluated.as_deref().map_or_else(|| Key::of_tokens(tokens, range), Key::of);
        let key = key.ok_or_else(|| DiagramProblem::NoState.at(span))?;
        if matches!(key, Key::Words(_)) && !self.chart.titles.contains_key(&key) {
            self.chart.titles.insert(key.clone(), evaluated.unwrap_or_else(|| self.tree.source.quote(span)));
        }
        Ok(Mention { key, span })
    }

    /// Adds an arrow, and gives whether its label has not been met before.
    fn arrow(&mut self, ends: [Mention; 2], label: Branch, span: Span, origin: Origin, values: &Values) -> bool {
        let tokens = &self.tree.tokens;
        let indices = values.binder.map_or(&[][..], Binder::indices);
        let is_in_label =
            |letter: &str| label.range().filter_map(|at| tokens.word(at)).any(|word| word.contains(letter));
        let used = indices.iter().filter(|index| is_in_label(&index.0.stem)).map(|index| index.1).collect();
        let (text, count) = (&self.tree.source.text[tokens.span_with_markup(label.range()).range()], self.labels.len());
        let position = *self.labels.entry((text, used)).or_insert(count);
        self.chart.arrows.push(Arrow { ends, label: position, span, origin, is_ranged: !indices.is_empty() });
        position == count
    }

    /// The mistake in an arrow with no label. If its last state has several words, one of them is likely the label.
    fn unlabelled(&self, whole: Span, target: Range<usize>) -> Diagnostic {
        let tokens = &self.tree.tokens;
        let is_start = |at: &usize| *at > target.start && (!tokens.is_tight(*at) || tokens.is(*at, ','));
        let mut starts = tokens
            .outside_brackets(target.clone())
            .map(|at| at + 1)
            .filter(|at| *at < target.end && tokens.is_visible(*at))
            .filter(is_start);
        let is_numbered = |end: &usize| matches!(Key::of_tokens(tokens, target.start..*end), Some(Key::Number(_)));
        let first = starts.next();
        match first
            .filter(is_numbered)
            .or(starts.last())
            .or(first)
            .or(target.clone().find(|at| tokens.is(*at, '(') && is_start(at)))
        {
            Some(start) => {
                let seam = tokens.span_of(start..start + usize::from(tokens.is(start, ',')));
                near_misses::mistake(self.tree, Intent::Arrow, whole, seam, " : ")
            }
            None => DiagramProblem::NoLabel.at(whole),
        }
    }

    /// The mistake in an arrow that points to the left, or stands for several.
    fn odd_arrow(&self, branch: Branch, whole: Span) -> Diagnostic {
        let ends = branch.part(Rule::state_before_sign).zip(branch.part(Rule::state));
        match ends.filter(|_| branch.part(Rule::several).is_none()) {
            Some((to, from)) => {
                let [source, target] = [from, to].map(|end| self.tree.source.quote(end.span()));
                near_misses::mistake(
                    self.tree,
                    Intent::Arrow,
                    whole,
                    to.span().to(from.span()),
                    &format!("{source} → {target} "),
                )
            }
            None => DiagramProblem::SeveralArrows.at(whole),
        }
    }

    fn add_arrow(&mut self, entry: &Entry, values: &mut Values) -> Outcome<bool> {
        let (branch, span) = (entry.branch(&self.tree.tokens), self.tree.span(entry));
        let mut states = branch.parts().filter(is_state).map(Branch::range);
        let (from, to) = states.next().zip(states.next()).ok_or_else(|| DiagramProblem::NoState.at(span))?;
        let label = match label_of(branch) {
            Some(label) => label,
            None if entry.rule() == Rule::bare_arrow => return Err(self.unlabelled(span, to)),
            None => return Err(DiagramProblem::NoLabel.at(span)),
        };
        for (rule, meant) in [(Rule::wrong_colon, " : "), (Rule::wrong_arrow_sign, " → ")] {
            let mistake =
                branch.part(rule).map(|part| near_misses::mistake(self.tree, Intent::Arrow, span, part.span(), meant));
            self.chart.problems.extend(mistake);
        }
        let tokens = &self.tree.tokens;
        if tokens.outside_brackets(label.range()).any(|at| tokens.is(at, '=')) {
            self.chart.problems.push(DiagramProblem::EquationAsLabel.at(label.span()));
            return Ok(false);
        }
        if [&from, &to].into_iter().any(|end| is_list_of_states(tokens, end.clone())) {
            return Err(DiagramProblem::SeveralArrows.at(span));
        }
        let ends = [self.mention(from, values)?, self.mention(to, values)?];
        Ok(self.arrow(ends, label, span, entry.origin, values))
    }

    fn add_note(&mut self, entry: &Entry, values: &mut Values) -> Outcome<()> {
        let (branch, span) = (entry.branch(&self.tree.tokens), self.tree.span(entry));
        let state = self.mention(branch.parts().find(is_state).unwrap_or(branch).range(), values)?;
        if entry.rule() == Rule::description {
            let words = branch.parts().next_back().unwrap_or(branch).span();
            self.chart.descriptions.push(Note { state, content: self.tree.source.quote(words), span });
            return Ok(());
        }
        let coordinates = branch.parts().filter(|part| part.rule() == Rule::coordinate);
        let numbers =
            coordinates.filter_map(|part| part.spelling().parse::<f64>().ok().filter(|at| at.abs() <= FARTHEST_PLACE));
        let content =
            <[f64; 2]>::try_from(numbers.collect::<Vec<_>>()).map_err(|_| DiagramProblem::PlaceTooFar.at(span))?;
        self.chart.pins.push(Note { state, content, span });
        Ok(())
    }

    /// Adds one instance of an entry that is no equation. It gives whether that has a label which is new.
    pub fn add(&mut self, entry: &Entry, binder: Option<&Binder>, matcher: &mut Matcher) -> bool {
        let (branch, span) = (entry.branch(&self.tree.tokens), self.tree.span(entry));
        let values = &mut Values { binder, matcher };
        let outcome = match entry.rule() {
            Rule::published | Rule::clause => Ok(()),
            Rule::heading => {
                let words = self.tree.source.quote(span);
                if near_misses::is_nearly_published(words.trim_end_matches([':', ' '])) && entry.origin == Origin::File
                {
                    self.other_problems.push(
                        near_misses::mistake(self.tree, Intent::Published, span, span, "published:").as_warning(),
                    );
                }
                Ok(())
            }
            Rule::near_value => {
                let colon = branch.part(Rule::wrong_equals).unwrap_or(branch).span();
                self.other_problems.push(near_misses::mistake(self.tree, Intent::Value, span, colon, " = "));
                Ok(())
            }
            _ if entry.origin == Origin::Published && !self.tree.has_units => {
                self.other_problems.push(DiagramProblem::DiagramAmongClaims.at(span));
                Ok(())
            }
            Rule::arrow | Rule::bare_arrow | Rule::near_arrow => match self.add_arrow(entry, values) {
                Ok(has_new_label) => return has_new_label,
                Err(mistake) => Err(mistake),
            },
            Rule::odd_arrow => Err(self.odd_arrow(branch, span)),
            Rule::pin | Rule::description => self.add_note(entry, values),
            Rule::remark => self.add_remark(entry),
            Rule::list | Rule::measure | Rule::near_list | Rule::pause => self.add_list(entry, values),
            _ => Ok(()),
        };
        self.chart.problems.extend(outcome.err());
        false
    }

    /// The same for an arrow of a table.
    pub fn add_from_table(&mut self, arrow: &TableArrow) -> bool {
        let values = &mut Values { binder: None, matcher: &mut Matcher::default() };
        let label = arrow.label.branch(&self.tree.tokens);
        match arrow.ends.clone().map(|end| self.mention(end, values)) {
            [Ok(from), Ok(to)] => {
                let span = if to.span.start < from.span.start { label.span() } else { from.span.to(label.span()) };
                self.arrow([from, to], label, span, Origin::File, values)
            }
            [Err(mistake), _] | [_, Err(mistake)] => {
                self.chart.problems.push(mistake);
                false
            }
        }
    }

    /// `has_steps` says that a clause counts the time in steps.
    pub fn finish(mut self, has_steps: bool, problems: &mut Vec<Diagnostic>) -> Chart {
        self.chart.is_discrete = has_steps && (self.tree.has_units || !self.chart.is_empty());
        problems.append(&mut self.other_problems);
        problems.extend(variants::settle(&mut self.chart));
        self.chart
    }
}

//! Says which parts of a source an editor should set apart.

use super::{Kind, Rule, Tree};
use crate::diagnostic::Span;

/// How a part of a model's text is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A comment, or what else has no part in the model: an equation's number, a linking word, a heading.
    Comment,
    /// The title of a list, `published:`, or the sign of an arrow, a law or a convolution.
    Keyword,
    /// A number that is no index.
    Number,
}

impl Tree {
    /// In the order of the source.
    pub fn highlights(&self) -> Vec<(Span, Style)> {
        let tokens = &self.tokens;
        let mut styles: Vec<Option<Style>> = (0..tokens.len())
            .map(|at| match tokens.kind(at) {
                Kind::Comment | Kind::Remark | Kind::Prose | Kind::Unit(_) => Some(Style::Comment),
                Kind::Sign('→' | '~' | '©' | 'Ⓢ') => Some(Style::Keyword),
                _ => None,
            })
            .collect();
        let mut branches: Vec<_> = self.entries.iter().map(|entry| entry.branch(tokens)).collect();
        while let Some(branch) = branches.pop() {
            let style = match branch.rule() {
                Rule::number | Rule::mixed | Rule::whole => Style::Number,
                Rule::published | Rule::list | Rule::measure | Rule::table | Rule::law => Style::Keyword,
                Rule::at_once | Rule::every | Rule::logic | Rule::becomes | Rule::paused => Style::Keyword,
                Rule::interrupting | Rule::resumed | Rule::restarted | Rule::remark | Rule::pause => Style::Keyword,
                Rule::heading => Style::Comment,
                Rule::units | Rule::crew | Rule::guard | Rule::exception | Rule::served | Rule::unit_measure => {
                    let range = branch.range();
                    let colon =
                        range.clone().find(|at| tokens.is(*at, ':')).filter(|_| branch.rule() == Rule::unit_measure);
                    styles[range.start..=colon.unwrap_or(range.start)].fill(Some(Style::Keyword));
                    branches.extend(branch.parts().filter(|part| colon.is_none_or(|colon| part.range().start > colon)));
                    continue;
                }
                _ => {
                    branches.extend(branch.parts());
                    continue;
                }
            };
            styles[branch.range()].fill(Some(style));
        }
        let mut found: Vec<(Span, Style)> = Vec::new();
        for (span, style) in styles.into_iter().enumerate().filter_map(|(at, style)| Some((tokens.span(at), style?))) {
            match found.last_mut() {
                Some(last) if last.1 == style && last.0.end == span.start => last.0.end = span.end,
                _ => found.push((span, style)),
            }
        }
        found.retain(|(span, _)| span.start < span.end);
        found
    }
}

//! What an editor needs of a model: its parameters, its highlights, and its text after a gesture.

use super::{Error, Job};
use crate::output::present::meanings;
use crate::syntax::edit::{self, Change};
use crate::syntax::tree::Style;
use crate::syntax::{Source, Tree};

/// A parameter that the measures rest on, and that no formula ties to others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// As the model spells it, such as `λ1`.
    pub name: String,
    /// What a comment in the model says of it.
    pub meaning: Option<String>,
    /// Its value, if the model gives it as a fraction or a decimal.
    pub value: Option<f64>,
}

impl Job {
    /// The parameters, in the usual order. A model with mistakes has those of its sound part.
    pub fn parameters(&self) -> Result<Vec<Parameter>, Error> {
        let opened = self.numerical().open(Vec::new())?;
        let (model, measures) = (opened.model(), opened.manuscript().select(&opened.asked).unwrap_or_default());
        let parameter = |symbol: &crate::math::algebra::Expr| {
            let (name, given) = (symbol.name()?, model.kernel.given.values.get(symbol));
            let value = given.and_then(|own| own.value.as_number()).map(|number| number.to_f64().value());
            let parameter = Parameter { name: name.to_string(), meaning: meanings::stated(model, name), value };
            (given.is_none() || edit::statement_of(&opened.reading, symbol).is_some()).then_some(parameter)
        };
        Ok(model.parameters(&measures).iter().filter_map(parameter).collect())
    }

    /// The text of the model after `change`, with its comments and its other lines as they are.
    pub fn edit(&self, change: &Change) -> Result<String, Error> {
        let text = edit::edited(&self.numerical().open(Vec::new())?.reading, change).map_err(Error::unplaced)?;
        let has_windows_ends = self.bytes.windows(2).any(|pair| pair == b"\r\n");
        Ok(if has_windows_ends { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text })
    }
}

/// A part of a model's text that an editor should set apart.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Highlight {
    /// Its bytes.
    pub range: std::ops::Range<usize>,
    /// What it is.
    pub style: Style,
}

/// The parts of `text` to set apart, in order, as the reader of models sees them. Any text has them, whatever its mistakes.
///
/// ```
/// let found = sojourn::highlight("λ = 0.5  # per hour");
/// assert_eq!((found[0].range.clone(), found[0].style), (5..8, sojourn::Style::Number));
/// ```
pub fn highlight(text: &str) -> Vec<Highlight> {
    let found = Tree::read(Source::new("", text.into(), &[])).highlights();
    found.into_iter().map(|(span, style)| Highlight { range: span.range(), style }).collect()
}

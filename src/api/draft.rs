//! A paper → a draft of its model.

use super::{Diagnostic, Error};
use crate::diagnostic::Doubtful;
use crate::load::text_of;
use crate::render::messages::messages;
use crate::work::Limits;

/// The equations of a paper, as a model file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Draft {
    /// The model file. What could not be read stands in it as comments.
    pub text: String,
    /// What is doubtful about the paper as a whole.
    pub warnings: Vec<Diagnostic>,
    /// What was and was not read, and the warnings, as the command prints them.
    pub messages: String,
}

impl Draft {
    /// Reads a paper's LaTeX, Markdown or copied text. The draft calls it by `name`.
    pub fn of(name: &str, paper: &[u8], limits: &Limits) -> Result<Self, Error> {
        let (text, warning) = text_of(paper, limits).map_err(Error::unplaced)?;
        let draft = crate::import::extract(name, &text);
        let found: Vec<_> =
            warning.into_iter().chain((!draft.has_relations).then(|| Doubtful::NoRelationFound.into())).collect();
        let warnings = found.iter().map(|warning| Diagnostic::of(warning, None)).collect();
        Ok(Self { text: draft.text, warnings, messages: format!("{}\n{}", draft.summary, messages(&found, None)) })
    }
}

/// Drafts a model file from a paper's LaTeX, Markdown or copied text. [`Draft`] also says what was not read.
pub fn extract(paper: &[u8]) -> Result<String, Error> {
    Ok(Draft::of("a paper", paper, &Limits::default())?.text)
}

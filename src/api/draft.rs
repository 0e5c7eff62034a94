//! A paper → a draft of its model.

use super::{Diagnostic, Error};

use crate::diagnostic::Warning;
use crate::math::work::Limits;
use crate::output::render::messages::messages;
use crate::syntax::paper::{self, word};
use crate::syntax::text_of;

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
    /// The text of any file that an editor may be given: a model or a table as it stands, and a paper as its draft.
    pub fn open(name: &str, file: &[u8], limits: &Limits) -> Result<Self, Error> {
        let is_named_so = [".model", ".csv"].iter().any(|ending| name.to_lowercase().ends_with(ending));
        Self::read(name, file, limits, |text| is_named_so || paper::is_model(text))
    }
    /// Reads a paper's Word file, LaTeX, Markdown or copied text. The draft calls it by `name`.
    pub fn of(name: &str, paper: &[u8], limits: &Limits) -> Result<Self, Error> {
        Self::read(name, paper, limits, |_| false)
    }

    fn read(name: &str, file: &[u8], limits: &Limits, stands_as_it_is: impl Fn(&str) -> bool) -> Result<Self, Error> {
        let document = word::is_archive(file).then(|| word::read(file, limits.megabytes));
        let document = document.transpose().map_err(Error::unplaced)?;
        let (text, warning) = match &document {
            Some(document) => (document.plain_text().unwrap_or_default().to_owned(), document.warning()),
            None => text_of(file, limits).map_err(Error::unplaced)?,
        };
        let is_plain = document.as_ref().is_none_or(|document| document.plain_text().is_some());
        if is_plain && stands_as_it_is(&text) {
            let warnings = warning.iter().map(|warning| Diagnostic::of(warning, None)).collect();
            return Ok(Self { text, warnings, messages: messages(warning.as_slice(), None) });
        }
        let draft =
            document.map_or_else(|| paper::extract(name, &text), |document| paper::extract_word(name, &document));
        let doubts =
            (!draft.has_relations).then_some(Warning::NoRelationFound).into_iter().chain(draft.unchecked_tables());
        let found: Vec<_> = warning.into_iter().chain(doubts.map(Into::into)).collect();
        let warnings = found.iter().map(|warning| Diagnostic::of(warning, None)).collect();
        Ok(Self { text: draft.text, warnings, messages: format!("{}\n{}", draft.summary, messages(&found, None)) })
    }
}

/// Drafts a model file from a paper's Word file, LaTeX, Markdown or copied text. [`Draft`] also says what was not read.
pub fn extract(paper: &[u8]) -> Result<String, Error> {
    Ok(Draft::of("a paper", paper, &Limits::default())?.text)
}

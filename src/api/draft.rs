//! A paper → a draft of its model.

use super::{Diagnostic, Error};
use crate::diagnostic::Outcome;
use crate::diagnostic::Warning;
use crate::load::text_of;
use crate::load::{Loaded, Needs, Options};
use crate::math::work::Allowance;
use crate::math::work::Limits;
use crate::output::render::messages::messages;
use crate::syntax::paper::{self, word};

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
        let paper = word::is_archive(file).then(|| word::read(file, limits.megabytes));
        let paper = paper.transpose().map_err(Error::unplaced)?;
        let (text, warning) = match &paper {
            Some(paper) => (paper.text.clone(), None),
            None => text_of(file, limits).map_err(Error::unplaced)?,
        };
        if stands_as_it_is(&text) {
            let warnings = warning.iter().map(|warning| Diagnostic::of(warning, None)).collect();
            return Ok(Self { text, warnings, messages: messages(warning.as_slice(), None) });
        }
        let draft = paper.map_or_else(|| paper::extract(name, &text), |paper| paper::extract_word(name, &paper));
        let found: Vec<_> =
            warning.into_iter().chain((!draft.has_relations).then(|| Warning::NoRelationFound.into())).collect();
        let warnings = found.iter().map(|warning| Diagnostic::of(warning, None)).collect();
        Ok(Self { text: draft.text, warnings, messages: format!("{}\n{}", draft.summary, messages(&found, None)) })
    }
}

/// Drafts a model file from a paper's Word file, LaTeX, Markdown or copied text. [`Draft`] also says what was not read.
pub fn extract(paper: &[u8]) -> Result<String, Error> {
    Ok(Draft::of("a paper", paper, &Limits::default())?.text)
}

/// Reads a model file. A Word file is one if it holds nothing else, and otherwise stands for its draft.
pub(super) fn read(name: &str, bytes: &[u8], options: &Options, needs: &Needs, limits: Allowance) -> Outcome<Loaded> {
    if !word::is_archive(bytes) {
        return Loaded::read(name, bytes, options, needs, limits);
    }
    let paper = word::read(bytes, options.limits.megabytes)?;
    if paper.figures.is_empty() && paper::is_model(&paper.text) {
        return Loaded::read(name, paper.text.as_bytes(), options, needs, limits);
    }
    let draft = paper::extract_word(name, &paper);
    let mut loaded = Loaded::read(&format!("the draft of {name}"), draft.text.as_bytes(), options, needs, limits)?;
    let warning = Warning::ReadFromPaper { name: name.into(), unread: draft.unread };
    loaded.diagnostics.insert(0, warning.into());
    Ok(loaded)
}

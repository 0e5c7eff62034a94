//! The bytes of a file → a validated model, with its source and its warnings.

use std::sync::{Mutex, PoisonError};

use crate::algebra::Expr;
use crate::diagnostic::{Diagnostic, Outcome, Refused};
use crate::model::{Measure, Model};
use crate::read::Manuscript;
use crate::syntax::{self, Document, Source};
use crate::validate::validation;
use crate::work::{Allowance, Limits};

/// How a model is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Lines of the model language that override the file, as `--set` does.
    pub set: Vec<String>,
    /// The measures wanted; all of them if empty. A mistake that none of them rests on is only a warning.
    pub measures: Vec<String>,
    /// The state to start from, in place of that of each system's first relation.
    pub from: Option<u32>,
    /// The bounds on size and work.
    pub limits: Limits,
}

/// A model that has been read for one job.
pub struct Loaded {
    pub source: Source,
    pub manuscript: Manuscript,
    /// The measures that the user has named, if any.
    pub asked: Vec<String>,
    /// The measures to give.
    pub measures: Vec<Measure>,
    /// The mistakes in the model.
    pub diagnostics: Vec<Diagnostic>,
    /// The warnings about the job and its results.
    notes: Mutex<Vec<Diagnostic>>,
    pub limits: Allowance,
    /// Whether the file's values give some transition the probability zero.
    pub has_impossible_transition: bool,
    /// Kept only because freeing a large one takes long, and scatters the memory that later stages get.
    _document: Document,
}

/// The text of a file, and a warning if its encoding had to be inferred.
pub fn text_of(bytes: &[u8], limits: &Limits) -> Outcome<(String, Option<Diagnostic>)> {
    // Places in the source are held in 32 bits.
    let megabytes = limits.megabytes.min(1000);
    if bytes.len() > megabytes * 1_000_000 {
        return Err(Diagnostic::from(Refused::FileTooLarge { megabytes }));
    }
    syntax::decode(bytes)
}

impl Loaded {
    /// Reads the model, with no measures chosen yet. `parameters` get their values in another way than by the file.
    pub fn read(
        name: &str,
        bytes: &[u8],
        options: &Options,
        parameters: &[String],
        limits: Allowance,
    ) -> Outcome<Self> {
        let (text, warning) = text_of(bytes, &options.limits)?;
        let source = Source::new(name, text, &options.set);
        let document = syntax::read(&source, parameters);
        let manuscript = Manuscript::read(&document, options.from);
        Ok(Self {
            source,
            manuscript,
            asked: options.measures.clone(),
            measures: Vec::new(),
            notes: Mutex::default(),
            diagnostics: warning.into_iter().collect(),
            limits,
            has_impossible_transition: false,
            _document: document,
        })
    }

    /// Chooses the measures, and finds every mistake in the model. `varied` are parameters whose values do not count.
    pub fn accept(&mut self, varied: &[Expr]) -> Outcome<()> {
        let selected = self.manuscript.select(&self.asked);
        self.validate(selected.clone().unwrap_or_default(), !self.asked.is_empty() && selected.is_ok(), varied)?;
        // A measure may be missing only because its relations could not be read, so this comes last.
        selected.map(drop)
    }

    /// The same for measures that have been chosen. It gives the first error; `diagnostics` has them all.
    pub fn validate(&mut self, measures: Vec<Measure>, excuses_others: bool, varied: &[Expr]) -> Outcome<()> {
        let found = validation(&self.manuscript, excuses_others.then_some(&measures[..]), varied);
        self.diagnostics.extend(found.mistakes);
        self.has_impossible_transition = found.has_impossible_transition;
        self.measures = measures;
        self.diagnostics.iter().find(|diagnostic| diagnostic.is_error).cloned().map_or(Ok(()), Err)
    }

    pub fn model(&self) -> &Model {
        &self.manuscript.model
    }

    /// Adds warnings about the job or its results.
    pub fn warn(&self, warnings: impl IntoIterator<Item: Into<Diagnostic>>) {
        let warnings: Vec<Diagnostic> = warnings.into_iter().map(|warning| warning.into().as_warning()).collect();
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).extend(warnings);
    }

    /// Everything that has been found so far: first in the model, and then in the job.
    pub fn messages(&self) -> Vec<Diagnostic> {
        [&self.diagnostics[..], &self.notes.lock().unwrap_or_else(PoisonError::into_inner)].concat()
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.is_error)
    }
}

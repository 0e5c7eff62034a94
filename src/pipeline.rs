//! From the bytes of a file to a validated model.

use crate::diagnostic::{Diagnostic, Outcome, Refused};
use crate::model::Measure;
use crate::read::Manuscript;
use crate::syntax::{self, Document, Source};
use crate::validate::mistakes;
use crate::work::Limits;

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

pub(crate) struct Loaded {
    pub source: Source,
    pub manuscript: Manuscript,
    /// The measures wanted.
    pub measures: Vec<Measure>,
    pub diagnostics: Vec<Diagnostic>,
    pub limits: Limits,
    /// Kept only because freeing a large one takes long, and scatters the memory that later stages get.
    _document: Document,
}

/// The text of a file, and a warning if its encoding had to be inferred.
pub(crate) fn text_of(bytes: &[u8], limits: &Limits) -> Outcome<(String, Option<Diagnostic>)> {
    // Places in the source are held in 32 bits.
    let megabytes = limits.megabytes.min(1000);
    if bytes.len() > megabytes * 1_000_000 {
        return Err(Diagnostic::from(Refused::FileTooLarge { megabytes }));
    }
    syntax::decode(bytes)
}

impl Loaded {
    /// Reads the model, with no measures chosen yet. `parameters` get their values in another way than by the file.
    pub fn read(name: &str, bytes: &[u8], options: &Options, parameters: &[String]) -> Outcome<Self> {
        let (text, warning) = text_of(bytes, &options.limits)?;
        let source = Source::new(name, text, &options.set);
        let document = syntax::read(&source, parameters);
        let manuscript = Manuscript::read(&document, options.from);
        Ok(Self {
            source,
            manuscript,
            measures: Vec::new(),
            diagnostics: warning.into_iter().collect(),
            limits: options.limits,
            _document: document,
        })
    }

    /// Chooses the measures, and finds every mistake in the model. `varied` are parameters whose values do not count.
    pub fn validate(&mut self, wanted: &[String], varied: &[crate::algebra::Expr]) {
        let selected = self.manuscript.select(wanted);
        self.validate_for(selected.clone().unwrap_or_default(), !wanted.is_empty() && selected.is_ok(), varied);
        // A measure may be missing only because its relations could not be read.
        if !self.has_errors() {
            self.diagnostics.extend(selected.err());
        }
    }

    pub fn validate_for(&mut self, measures: Vec<Measure>, excuses_others: bool, varied: &[crate::algebra::Expr]) {
        self.diagnostics.extend(mistakes(&self.manuscript, excuses_others.then_some(&measures[..]), varied));
        self.measures = measures;
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.is_error)
    }
}

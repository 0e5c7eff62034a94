//! The result of a job, to be written in any of its formats.

use crate::output::render;
use std::any::Any;

use super::{Diagnostic, Error};
use crate::check::{Finding, Verdict};
use crate::engine::evaluate::Numbers;
use crate::load::Loaded;
use crate::output::render::{Format, Writable, messages};

/// What a [`Job`](super::Job) has found.
pub struct Answer {
    pub(super) loaded: Loaded,
    /// The other models of a comparison.
    pub(super) rivals: Vec<Loaded>,
    pub(super) result: Box<dyn Writable>,
}

impl std::fmt::Debug for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Answer").field("model", &self.loaded.source.name).finish_non_exhaustive()
    }
}

impl Answer {
    fn result<T: Any>(&self) -> Option<&T> {
        (&*self.result as &dyn Any).downcast_ref()
    }

    /// The result as the command writes it. It is an error if the job has no such format, or a plot has no points.
    pub fn write(&self, format: Format) -> Result<String, Error> {
        render::written(&*self.result, format, &self.loaded).map_err(Error::unplaced)
    }

    /// The same for every format, also those that are not text: [`Format::Docx`] and [`Format::Png`].
    pub fn bytes(&self, format: Format) -> Result<Vec<u8>, Error> {
        render::bytes(&*self.result, format, &self.loaded).map_err(Error::unplaced)
    }

    fn models(&self) -> impl Iterator<Item = &Loaded> {
        std::iter::once(&self.loaded).chain(&self.rivals)
    }

    /// What is doubtful in the model or in the result.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let own = |loaded: &Loaded| {
            loaded.messages().iter().map(|warning| Diagnostic::of(warning, Some(&loaded.source))).collect::<Vec<_>>()
        };
        self.models().flat_map(own).collect()
    }

    /// The warnings as the command prints them, with their source lines.
    pub fn messages(&self) -> String {
        let mut all: Vec<String> =
            self.models().map(|loaded| messages::messages(&loaded.messages(), Some(&loaded.source))).collect();
        all.retain(|own| !own.is_empty());
        all.dedup();
        all.join("\n")
    }

    /// False if this is a check, and some claim differs or is undecided.
    pub fn all_hold(&self) -> bool {
        self.result::<Vec<Finding>>().into_iter().flatten().all(|finding| finding.verdict == Verdict::Holds)
    }

    /// False if a measure that was asked for by name has been left out, for want of a value.
    pub fn is_complete(&self) -> bool {
        self.loaded.asked.is_empty() || self.result::<Numbers>().is_none_or(|numbers| numbers.lacking.is_empty())
    }
}

//! A model that is read once, and gives its results as Rust values.

use super::commands::{solution, submission};
use super::opened::Opened;
use super::{Claim, ClosedForm, Diagnostic, Error, Job, Number, Options};
use crate::engine::Task;
use crate::engine::evaluate::{missing_values, numbers};
use crate::engine::solve::{Level, Request};
use std::panic::AssertUnwindSafe;

/// A model file that has been read, and has no error that bears on the measures wanted.
pub struct Model {
    opened: Opened,
    /// It has no listener, which alone could make it unsafe to unwind.
    job: AssertUnwindSafe<Job>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("measures", &self.measures()).finish_non_exhaustive()
    }
}

impl Model {
    /// Reads the text of a model file.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::read(text.as_bytes(), &Options::default())
    }

    /// Reads a model file in any of the usual encodings.
    ///
    /// ```
    /// let mut options = sojourn::Options::default();
    /// options.set.push("λ = 0.25".into());
    /// let model = sojourn::Model::read("φ0(t) = Q01(t), q01(t) = λ e^{-λt}".as_bytes(), &options)?;
    /// assert_eq!(model.eval()?[0].value, 4.0);
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn read(bytes: &[u8], options: &Options) -> Result<Self, Error> {
        let job = Job::new("model", bytes).options(options.clone());
        let mut opened = job.open(Vec::new())?;
        match opened.accept(&[]) {
            Ok(()) => Ok(Self { opened, job: AssertUnwindSafe(job) }),
            Err(error) => Err(opened.ending(error)),
        }
    }

    /// A job on this model, for sweeps, curves, simulations and all else that the command does. The file is read again
    /// only if the job changes what it says.
    ///
    /// ```
    /// let model = sojourn::Model::parse("S0 → S1 : λ;  S1 → S0 : 1\nFailed states: S1\nλ = 0.5")?;
    /// let table = model.job().vary("λ=0.25,0.5").sweep()?.table().unwrap();
    /// assert_eq!((table.rows[0].inputs[0], table.rows[0].numbers[0].value), (0.25, 4.0));
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn job(&self) -> Job {
        self.job.0.clone()
    }

    fn placed(&self, error: &crate::diagnostic::Diagnostic) -> Error {
        Error::new(std::slice::from_ref(error), Some(self.opened.source()))
    }

    /// Nothing is left out with a warning here, since these results carry none.
    fn task(&self) -> Task<'_> {
        Task { needs_all: true, ..self.opened.task() }
    }

    /// The warnings, with their kinds and places.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.opened.mistakes.iter().map(|warning| Diagnostic::of(warning, Some(self.opened.source()))).collect()
    }

    /// What is allowed in the model but probably not meant, each with its source lines.
    pub fn warnings(&self) -> Vec<String> {
        self.opened.mistakes.iter().map(|warning| self.placed(warning).to_string()).collect()
    }

    /// The names of the measures, in ASCII.
    pub fn measures(&self) -> Vec<String> {
        self.opened.measures.iter().map(|measure| measure.name.ascii()).collect()
    }

    /// Each measure in closed form.
    pub fn solve(&self, level: Level) -> Result<Vec<ClosedForm>, Error> {
        let curves = if level == Level::Time { self.opened.curves(false) } else { Ok(Vec::new()) };
        let found = curves.and_then(|curves| solution(self.task(), &curves, Request { level, ..Request::default() }));
        Ok(ClosedForm::all(self.opened.model(), &found.map_err(|error| self.placed(&error))?.value))
    }

    /// Each measure as a number. It is an error if one lacks a value; [`Options::measures`] can leave that one out.
    pub fn eval(&self) -> Result<Vec<Number>, Error> {
        let found = numbers(self.task(), false).map_err(|error| self.placed(&error))?.value;
        match found.lacking.first() {
            Some((measure, names)) => Err(self.placed(&missing_values(&[(measure, names)], self.opened.model()))),
            None => Ok(Number::all(&found)),
        }
    }

    /// The verdict on each claim, in the order of the file.
    pub fn check(&self) -> Vec<Claim> {
        Claim::all(&crate::check::check(submission(&self.opened)).value, &self.opened)
    }
}

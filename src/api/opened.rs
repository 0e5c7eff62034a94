//! A file that has been read for one job: the measures that are wanted of it, its mistakes, and the warnings so far.

use super::Error;
use crate::diagnostic::{Diagnostic, Outcome, Problem, RequestProblem, UnitsProblem, Warnings};
use crate::engine::Task;
use crate::engine::study::Curve;
use crate::math::algebra::Expr;
use crate::math::work::Allowance;
use crate::model::validate::circular_measures;
use crate::model::{Measure, Model};
use crate::syntax::read::Manuscript;
use crate::syntax::{Reading, Source};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Opened {
    pub reading: Arc<Reading>,
    /// The measures that the user has named, if any.
    pub asked: Vec<String>,
    /// The measures to give. There are none until the model has been validated.
    pub measures: Vec<Measure>,
    /// The errors and the warnings about the model.
    pub mistakes: Vec<Diagnostic>,
    /// Those about the job and its results.
    pub warnings: Warnings,
    pub limits: Arc<Allowance>,
    /// Whether the file's values give some transition the probability zero.
    pub has_impossible_transition: bool,
    /// Whether it is a mistake that a system of units has too many states to list.
    pub needs_states: bool,
}

impl Opened {
    pub fn new(reading: Arc<Reading>, asked: Vec<String>, limits: Allowance) -> Self {
        let (measures, mistakes, warnings) = Default::default();
        Self {
            reading,
            asked,
            measures,
            mistakes,
            warnings,
            limits: Arc::new(limits),
            has_impossible_transition: false,
            needs_states: true,
        }
    }

    pub fn manuscript(&self) -> &Manuscript {
        &self.reading.manuscript
    }

    pub fn model(&self) -> &Model {
        &self.manuscript().model
    }

    pub fn source(&self) -> &Source {
        &self.reading.source
    }

    pub fn task(&self) -> Task<'_> {
        Task { model: self.model(), measures: &self.measures, needs_all: !self.asked.is_empty(), limits: &self.limits }
    }

    /// Chooses the measures, and finds every mistake in the model. `varied` are parameters whose values do not count.
    pub fn accept(&mut self, varied: &[Expr]) -> Outcome<()> {
        let selected = self.manuscript().select(&self.asked);
        self.validate(selected.clone().unwrap_or_default(), !self.asked.is_empty() && selected.is_ok(), varied)?;
        // A measure may be missing only because its relations could not be read, so this comes last.
        selected.map(drop)
    }

    /// The same for measures that have been chosen. It gives the first error; `mistakes` has them all.
    pub fn validate(&mut self, measures: Vec<Measure>, excuses_others: bool, varied: &[Expr]) -> Outcome<()> {
        let found = self.manuscript().validate(excuses_others.then_some(&measures[..]), varied);
        (self.measures, self.mistakes) = (measures, found.mistakes);
        let is_too_large =
            |mistake: &Diagnostic| matches!(mistake.problem, Problem::UnitsProblem(UnitsProblem::TooManyStates { .. }));
        self.mistakes.retain(|mistake| self.needs_states || !is_too_large(mistake));
        self.has_impossible_transition = found.has_impossible_transition;
        self.mistakes.iter().find(|mistake| mistake.is_error).cloned().map_or(Ok(()), Err)
    }

    /// `error`, unless a mistake in the model may be its cause.
    pub fn explained(&mut self, error: Diagnostic) -> Diagnostic {
        let first = self.validate(Vec::new(), false, &[]).and(self.manuscript().select(&[]));
        first.err().unwrap_or(error)
    }

    /// The parameter that `text` names.
    pub fn parameter(&mut self, text: &str) -> Outcome<Expr> {
        self.manuscript().parameter(text).map_err(|error| self.explained(error))
    }

    /// Fails if one of `parameters` is a size, which a search cannot move by small steps.
    pub fn refuse_sizes(&self, parameters: &[Expr]) -> Outcome<()> {
        match parameters.iter().find(|parameter| self.model().is_size(parameter)) {
            Some(size) => Err(RequestProblem::SizeVaried { name: size.to_string() }.into()),
            None => Ok(()),
        }
    }

    /// The curves that are asked for, or else the usual ones.
    pub fn curves(&self, accumulates: bool) -> Outcome<Vec<Curve>> {
        if self.asked.is_empty() {
            return Curve::usual(self.model(), accumulates);
        }
        let named = |text: &String| {
            let text = text.trim_end_matches("(t)").trim_end_matches("(k)");
            let (name, measure) = (self.manuscript().symbol_for(text), self.manuscript().measure(text).ok());
            Curve::named(self.model(), text, name.unwrap_or_default(), measure, accumulates)
        };
        self.asked.iter().map(named).collect()
    }

    /// Validates the model for its curves, and gives them.
    pub fn accept_curves(&mut self, varied: &[Expr], accumulates: bool) -> Outcome<Vec<Curve>> {
        // Circular measures must be reported before their formulas are followed.
        if !circular_measures(self.model()).is_empty() {
            self.validate(Vec::new(), false, varied)?;
        }
        let curves = self.curves(accumulates);
        match &curves {
            Ok(curves) if !self.asked.is_empty() => {
                self.validate(curves.iter().map(|curve| curve.measure.clone()).collect(), true, varied)?;
            }
            _ => {
                self.asked.clear();
                self.accept(varied)?;
            }
        }
        curves
    }

    /// Everything that has been found so far: first in the model, and then in the job.
    pub fn messages(&self) -> Vec<Diagnostic> {
        [&self.mistakes, self.warnings.list()].concat()
    }

    /// `error` after the warnings so far. If the model has errors, it is the first of them, and all are given.
    pub fn ending(&self, error: Diagnostic) -> Error {
        let mut found = self.messages();
        if !found.iter().any(|mistake| mistake.is_error) {
            found.push(error);
        }
        Error::new(&found, Some(self.source()))
    }
}

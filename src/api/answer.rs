//! The result of a job: as Rust values, and written in any of its formats.

use super::data::{Claim, ClosedForm, Estimate, Number, Table};
use super::opened::Opened;
use super::{Diagnostic, Error};
use crate::check::{Finding, Verdict};
use crate::diagnostic::Outcome;
use crate::engine::evaluate::Numbers;
use crate::engine::simulate::Estimates;
use crate::engine::solve::{Solution, listing};
use crate::engine::study::{Grid, cut_offs};
use crate::output::present::{Context, Plot, Style};
use crate::output::render::{self, Format, Writable, messages};

/// What a job has found.
pub(super) enum Found {
    Solution(Box<Solution>),
    Numbers(Numbers),
    Findings(Vec<Finding>),
    Grid(Grid),
    Estimates(Estimates),
    /// What can only be written.
    Other(Box<dyn Writable + Send + Sync>),
}

impl Found {
    pub fn other(result: impl Writable + Send + Sync + 'static) -> Self {
        Self::Other(Box::new(result))
    }
}

/// What a [`Job`](super::Job) has found.
pub struct Answer {
    pub(super) opened: Opened,
    /// The other models of a comparison.
    pub(super) rivals: Vec<Opened>,
    pub(super) style: Style,
    pub(super) found: Found,
}

impl std::fmt::Debug for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Answer").field("model", &self.opened.source().name).finish_non_exhaustive()
    }
}

impl Answer {
    /// `write` on the result. A program and a plot need some more work, which is done only for them.
    fn written<T>(&self, format: Format, write: fn(&dyn Writable, Format, Context) -> Outcome<T>) -> Result<T, Error> {
        let context = Context { model: self.opened.model(), source: self.opened.source(), style: self.style };
        let write = |result: &dyn Writable| write(result, format, context).map_err(Error::unplaced);
        match &self.found {
            Found::Solution(solution) if format.dialect().is_some() => write(&listing(context.model, solution)),
            Found::Grid(grid) if format.is_picture() => {
                write(&Plot { grid, cut_offs: cut_offs(self.opened.task(), grid) })
            }
            Found::Solution(solution) => write(&**solution),
            Found::Numbers(numbers) => write(numbers),
            Found::Findings(findings) => write(findings),
            Found::Grid(grid) => write(grid),
            Found::Estimates(estimates) => write(estimates),
            Found::Other(result) => write(&**result),
        }
    }

    /// The result as the command writes it. It is an error if the job has no such format, or a plot has no points.
    pub fn write(&self, format: Format) -> Result<String, Error> {
        self.written(format, render::written)
    }

    /// The same for every format, also those that are not text: [`Format::Docx`] and [`Format::Png`].
    pub fn bytes(&self, format: Format) -> Result<Vec<u8>, Error> {
        self.written(format, render::bytes)
    }

    /// The formulas of [`Job::solve`](super::Job::solve). Any other answer has none.
    pub fn closed_forms(&self) -> Vec<ClosedForm> {
        if let Found::Solution(solution) = &self.found {
            ClosedForm::all(self.opened.model(), solution)
        } else {
            Vec::new()
        }
    }

    /// The values of [`Job::eval`](super::Job::eval). Any other answer has none.
    pub fn numbers(&self) -> Vec<Number> {
        if let Found::Numbers(numbers) = &self.found { Number::all(numbers) } else { Vec::new() }
    }

    /// The verdicts of [`Job::check`](super::Job::check). Any other answer has none.
    pub fn claims(&self) -> Vec<Claim> {
        if let Found::Findings(findings) = &self.found { Claim::all(findings, &self.opened) } else { Vec::new() }
    }

    /// The rows of [`Job::sweep`](super::Job::sweep) or [`Job::curve`](super::Job::curve).
    pub fn table(&self) -> Option<Table> {
        if let Found::Grid(grid) = &self.found { Some(Table::of(grid, self.opened.source())) } else { None }
    }

    /// The estimates of [`Job::simulate`](super::Job::simulate). Any other answer has none.
    pub fn estimates(&self) -> Vec<Estimate> {
        if let Found::Estimates(estimates) = &self.found { Estimate::all(estimates) } else { Vec::new() }
    }

    fn models(&self) -> impl Iterator<Item = &Opened> {
        std::iter::once(&self.opened).chain(&self.rivals)
    }

    /// What is doubtful in the model or in the result.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let of_model = |opened: &Opened| {
            opened.messages().iter().map(|warning| Diagnostic::of(warning, Some(opened.source()))).collect::<Vec<_>>()
        };
        self.models().flat_map(of_model).collect()
    }

    /// The further warnings that belong to one format: a program may lose digits that the formula has.
    pub fn warnings_about(&self, format: Format) -> Vec<Diagnostic> {
        let (Found::Solution(solution), Format::Python | Format::Matlab) = (&self.found, format) else {
            return Vec::new();
        };
        let warnings = listing(self.opened.model(), solution).rounding_warnings();
        warnings.iter().map(|warning| Diagnostic::of(warning, None)).collect()
    }

    /// The warnings as the command prints them, with their source lines.
    pub fn messages(&self) -> String {
        let mut all: Vec<String> =
            self.models().map(|opened| messages::messages(&opened.messages(), Some(opened.source()))).collect();
        all.retain(|text| !text.is_empty());
        all.dedup();
        all.join("\n")
    }

    /// False if this is a check, and some claim differs or is undecided.
    pub fn all_hold(&self) -> bool {
        !matches!(&self.found, Found::Findings(findings) if findings.iter().any(|finding| finding.verdict != Verdict::Holds))
    }

    /// False if a measure that was asked for by name has been left out, for want of a value.
    pub fn is_complete(&self) -> bool {
        self.opened.asked.is_empty() || !matches!(&self.found, Found::Numbers(numbers) if !numbers.lacking.is_empty())
    }
}

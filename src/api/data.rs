//! Results as plain Rust values.

use super::Diagnostic;
use super::opened::Opened;
use crate::check::{Finding, Verdict};
use crate::engine::evaluate::Numbers;
use crate::engine::simulate::Estimates;
use crate::engine::solve::{Closed, Solution};
use crate::engine::study::{Grid, Outcomes};
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::model::Model;
use crate::output::present::{Context, Judgement, Solved, Style};
use crate::output::render::{json, latex, text, verdicts};
use crate::syntax::Source;

/// A measure as a formula.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClosedForm {
    /// The measure, in ASCII: `MTSF`, `A0`, `B0_r`.
    pub name: String,
    /// In ASCII, with every operator written out: `mu_0 + mu_1`. An infinite measure is 1 over 0.
    pub numerator: String,
    /// Written like the numerator.
    pub denominator: String,
    /// The names that the two use, with their formulas, each before its first use.
    pub definitions: Vec<(String, String)>,
    /// The formula and its definitions in the model language.
    pub text: String,
    /// The same as an `align*` environment.
    pub latex: String,
}

/// A measure as a number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Number {
    /// The measure, in ASCII.
    pub name: String,
    /// The nearest `f64`. It is infinite or zero for a value beyond that range, which `text` still shows.
    pub value: f64,
    /// How many significant digits are right, up to 15.
    pub digits: usize,
    /// The value as a fraction, if it is rational and the model has no more than some dozens of states.
    pub exact: Option<String>,
    /// The value to 12 digits, or to as many as hold.
    pub text: String,
}

/// The verdict on one of the results after `published:`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// What the claim is about, in ASCII.
    pub name: String,
    /// Its line in the file, from 1.
    pub line: usize,
    /// Whether it holds.
    pub verdict: Verdict,
    /// The grounds, or where the claim goes wrong.
    pub explanation: String,
}

/// The measures at several values of some parameters, or at several times.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The parameters in ASCII, after `t` if this is a curve.
    pub inputs: Vec<String>,
    /// The first parameter changes slowest, and the time fastest.
    pub rows: Vec<Row>,
}

/// One point of a [`Table`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// A value for each of the table's inputs.
    pub inputs: Vec<f64>,
    /// The measures there. There are none if the model is invalid at this point.
    pub numbers: Vec<Number>,
    /// Why it is invalid.
    pub error: Option<Diagnostic>,
}

/// What a simulation says of one measure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The measure, in ASCII.
    pub name: String,
    /// The time, unless this is about the long run.
    pub time: Option<f64>,
    /// The estimate, if the runs gave one.
    pub value: Option<f64>,
    /// The ends of its 95% interval, if they saw enough events.
    pub interval: Option<(f64, f64)>,
    /// The value that the other engines give, if they give one.
    pub exact: Option<f64>,
}

impl ClosedForm {
    pub(super) fn all(model: &Model, solution: &Solution) -> Vec<Self> {
        let solved = Solved { model, solution };
        let form = |closed: &Closed| {
            let (numerator, denominator, definitions) = json::closed_form(solved, closed);
            let blocks = [solved.lines_of(closed), solved.equations(&solution.needed_by(&closed.fraction))].concat();
            let (text, latex) = (text::document(&blocks), latex::fragment(&blocks));
            Self { name: closed.name.ascii(), numerator, denominator, definitions, text, latex }
        };
        solution.measures.iter().filter(|closed| closed.is_asked).map(form).collect()
    }
}

impl Number {
    fn of(name: &Name, value: &Value) -> Self {
        let exact = value.exact.as_ref().map(ToString::to_string);
        Self { name: name.ascii(), value: value.to_f64(), digits: value.digits(), exact, text: value.to_string() }
    }

    pub(super) fn all(numbers: &Numbers) -> Vec<Self> {
        numbers.values.iter().map(|(measure, value)| Self::of(&measure.name, value)).collect()
    }
}

impl Claim {
    pub(super) fn all(findings: &[Finding], opened: &Opened) -> Vec<Self> {
        let context = Context { model: opened.model(), source: opened.source(), style: Style::default() };
        let claim = |judgement: &Judgement| {
            let Finding { key, line, verdict, .. } = judgement.finding;
            Self { name: key.clone(), line: *line, verdict: *verdict, explanation: verdicts::explanation(judgement) }
        };
        Judgement::of_all(findings, context).iter().map(claim).collect()
    }
}

impl Table {
    pub(super) fn of(grid: &Grid, source: &Source) -> Self {
        let row = |(inputs, outcome): &(Vec<Value>, Outcomes)| Row {
            inputs: inputs.iter().map(Value::to_f64).collect(),
            numbers: grid
                .outputs
                .iter()
                .zip(outcome.iter().flatten())
                .map(|(output, value)| Number::of(&output.name, value))
                .collect(),
            error: outcome.as_ref().err().map(|error| Diagnostic::of(error, Some(source))),
        };
        Self { inputs: grid.keys()[..grid.inputs.len()].to_vec(), rows: grid.rows.iter().map(row).collect() }
    }
}

impl Estimate {
    pub(super) fn all(estimates: &Estimates) -> Vec<Self> {
        let list = estimates.list.iter().map(|found| Self {
            name: found.name.ascii(),
            time: found.time.as_ref().map(Value::to_f64),
            value: found.value,
            interval: found.value.zip(found.margin).map(|(value, margin)| (value - margin, value + margin)),
            exact: found.exact.as_ref().map(Value::to_f64),
        });
        list.collect()
    }
}

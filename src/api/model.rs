//! A model that is read once, and gives its results as Rust values.

use super::{Diagnostic, Error};
use crate::check::Verdict;
use crate::diagnostic::Outcome;
use crate::engine::evaluate::{Evaluation, evaluate_measures, missing_values};
use crate::engine::solve::Level;
use crate::engine::solve::{Request, solve};
use crate::engine::study::{Curve, in_time};
use crate::load::{Loaded, Options};
use crate::math::work::{Allowance, Cancel};
use crate::model::Measure;
use crate::output::present::{Judgement, Solved};
use crate::output::render::{json, latex, text, verdicts};
use crate::syntax::read::Manuscript;

/// A model file that has been read, and has no error that bears on the measures wanted.
pub struct Model(Loaded);

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("measures", &self.measures()).finish_non_exhaustive()
    }
}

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
        let limits = Allowance::new(options.limits, Cancel::default(), None);
        let mut loaded = super::draft::read("model", bytes, options, &crate::load::Needs::default(), limits)
            .map_err(Error::unplaced)?;
        match loaded.accept(&[]) {
            Ok(()) => Ok(Self(loaded)),
            Err(error) => Err(Error::ending(&loaded, error)),
        }
    }

    fn placed(&self, error: &crate::diagnostic::Diagnostic) -> Error {
        Error::new(std::slice::from_ref(error), Some(&self.0.source))
    }

    /// The warnings, with their kinds and places.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.0.diagnostics.iter().map(|warning| Diagnostic::of(warning, Some(&self.0.source))).collect()
    }

    /// What is allowed in the model but probably not meant, each with its source lines.
    pub fn warnings(&self) -> Vec<String> {
        self.0.diagnostics.iter().map(|warning| self.placed(warning).to_string()).collect()
    }

    /// The names of the measures, in ASCII.
    pub fn measures(&self) -> Vec<String> {
        self.0.measures.iter().map(|measure| measure.name.ascii()).collect()
    }

    /// Each measure in closed form.
    pub fn solve(&self, level: Level) -> Result<Vec<ClosedForm>, Error> {
        let request = Request { level, ..Request::default() };
        let Loaded { manuscript, measures, limits, asked, .. } = &self.0;
        let solution = match level {
            Level::Time => {
                let names = if asked.is_empty() { Curve::usual_names(&manuscript.model) } else { asked.clone() };
                let curves: Outcome<Vec<Curve>> =
                    names.iter().map(|name| Curve::named(manuscript, name, false)).collect();
                curves.and_then(|curves| in_time(&manuscript.model, &curves, true, false, limits))
            }
            _ => solve(&manuscript.model, measures, request, limits),
        };
        let solution = solution.map_err(|error| self.placed(&error))?;
        let solved = Solved { model: self.0.model(), solution: &solution };
        let form = |closed: &crate::engine::solve::Closed| {
            let (numerator, denominator, definitions) = json::closed_form(solved, closed);
            let blocks = [solved.lines_of(closed), solved.equations(&solution.needed_by(&closed.fraction))].concat();
            ClosedForm {
                name: closed.name.ascii(),
                numerator,
                denominator,
                definitions,
                text: text::document(&blocks),
                latex: latex::fragment(&blocks),
            }
        };
        Ok(solution.measures.iter().filter(|closed| closed.is_asked).map(form).collect())
    }

    /// Each measure as a number. It is an error if one lacks a value; [`Options::measures`] can leave that one out.
    pub fn eval(&self) -> Result<Vec<Number>, Error> {
        let Loaded { manuscript: Manuscript { model, .. }, measures, limits, .. } = &self.0;
        let evaluations =
            evaluate_measures(model, measures, &[], false, limits).map_err(|error| self.placed(&error))?;
        let number = |(measure, evaluation): (&Measure, Evaluation)| {
            let value =
                evaluation.map_err(|names| Error::unplaced(missing_values(&[(&measure.name, &names)], model)))?;
            let exact = value.exact.as_ref().map(ToString::to_string);
            Ok(Number {
                name: measure.name.ascii(),
                value: value.to_f64(),
                digits: value.digits(),
                exact,
                text: value.to_string(),
            })
        };
        measures.iter().zip(evaluations).map(number).collect()
    }

    /// The verdict on each claim, in the order of the file.
    pub fn check(&self) -> Vec<Claim> {
        let claim = |judgement: &Judgement| Claim {
            name: judgement.finding.key.clone(),
            line: judgement.finding.line,
            verdict: judgement.finding.verdict,
            explanation: verdicts::explanation(judgement),
        };
        Judgement::of_all(&crate::check::check(&self.0).0, &self.0).iter().map(claim).collect()
    }
}

//! A model file with the flags of a command, and how it is read for any of them.

use crate::diagnostic::RequestProblem;
use crate::load::Style;
use std::sync::Arc;

use super::{Answer, Error};
use crate::diagnostic::{Diagnostic, Outcome};
use crate::engine::solve::Request;
use crate::engine::study::{Varied, Vary};
use crate::load::{Loaded, Options, text_of};
use crate::load::{Needs, stays_inside};
use crate::math::work::{Allowance, Cancel, Listener};
use crate::output::render::Writable;
use crate::syntax::table::Sheet;

/// A model file, and what is to be done with it. Each method that gives an [`Answer`] is one of the commands, and
/// each of the others is a flag.
///
/// ```
/// use sojourn::{Format, Job};
///
/// let job = Job::new("unit.model", "φ0(t) = Q01(t), q01(t) = λ e^{-λt}").vary("λ=0.25,0.5");
/// assert_eq!(job.sweep()?.write(Format::Csv)?, "lambda,MTSF\n0.25,4.0\n0.5,2.0\n");
/// # Ok::<(), sojourn::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Job {
    pub(super) name: String,
    pub(super) bytes: Arc<[u8]>,
    pub(super) options: Options,
    pub(super) vary: Vec<String>,
    pub(super) table: Option<Arc<[u8]>>,
    pub(super) attachments: Vec<(String, Arc<[u8]>)>,
    pub(super) is_numerical: bool,
    pub(super) is_formula: bool,
    pub(super) request: Request,
    pub(super) is_exact: bool,
    pub(super) is_cumulative: bool,
    pub(super) is_least_best: bool,
    pub(super) style: Style,
    /// The parameters whose values go into closed forms.
    pub(super) put: Vec<String>,
    pub(super) cancel: Cancel,
    pub(super) listener: Option<Listener>,
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").field("name", &self.name).field("options", &self.options).finish_non_exhaustive()
    }
}

impl Job {
    /// `bytes` is a model file in any of the usual encodings. `name` stands for it in messages and titles.
    pub fn new(name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let (options, vary, table, request, cancel, listener) = Default::default();
        Self {
            name: name.into(),
            bytes: bytes.as_ref().into(),
            options,
            vary,
            table,
            attachments: Vec::new(),
            is_numerical: false,
            is_formula: false,
            request,
            is_exact: false,
            is_cumulative: false,
            is_least_best: false,
            style: Style::default(),
            put: Vec::new(),
            cancel,
            listener,
        }
    }

    /// The settings, measures, start and limits.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Adds a parameter and its values: `x=FROM:TO:COUNT`, `x=FROM:TO:COUNT:log` or `x=A,B,C`. A search takes `x=FROM:TO`.
    pub fn vary(mut self, values: &str) -> Self {
        self.vary.push(values.into());
        self
    }

    /// A CSV file: claims for [`check`](Self::check), or values that move together for [`sweep`](Self::sweep).
    pub fn table(self, csv: impl AsRef<[u8]>) -> Self {
        Self { table: Some(csv.as_ref().into()), ..self }
    }

    /// The tables of transitions that the model names, as paths inside its folder. Each needs [`attach`](Self::attach).
    pub fn tables_named(&self) -> Vec<String> {
        let text = text_of(&self.bytes, &self.options.limits).map(|pair| pair.0).unwrap_or_default();
        let names =
            std::iter::once(&text).chain(&self.options.set).flat_map(|text| crate::syntax::chart::tables::wanted(text));
        names.map(|pair| pair.0.to_owned()).filter(|name| stays_inside(name)).collect()
    }

    /// Gives the CSV file that a line `Transitions: NAME` names.
    pub fn attach(mut self, name: &str, csv: impl AsRef<[u8]>) -> Self {
        self.attachments.push((name.into(), csv.as_ref().into()));
        self
    }

    /// Whether [`solve`](Self::solve) multiplies its formulas out.
    pub fn expand(mut self, is_wanted: bool) -> Self {
        self.request.expand = is_wanted;
        self
    }

    /// Whether [`solve`](Self::solve) shows the derivation.
    pub fn steps(mut self, is_wanted: bool) -> Self {
        self.request.steps = is_wanted;
        self
    }

    /// Whether [`solve`](Self::solve) gives the particular case in stages: each p_ij and μ_i, and then the measures in those.
    pub fn staged(mut self, is_wanted: bool) -> Self {
        self.request.is_staged = is_wanted;
        self
    }

    /// Puts a value into the closed forms, which otherwise keep every symbol: `η = 1`, or `η` for the file's own value.
    pub fn put(mut self, value: &str) -> Self {
        self.put.push(value.into());
        self
    }

    /// The significant digits of the numbers in text, tables and documents, from 1 to 15. JSON keeps all that hold.
    pub fn digits(mut self, count: impl Into<Option<usize>>) -> Self {
        self.style.digits = count.into();
        self
    }

    /// Whether a table has one column for each value of the second parameter.
    pub fn wide(mut self, is_wanted: bool) -> Self {
        self.style.is_wide = is_wanted;
        self
    }

    /// Whether [`compare`](Self::compare) takes the least value for the best, as for a cost.
    pub fn least(self, is_best: bool) -> Self {
        Self { is_least_best: is_best, ..self }
    }

    /// Whether [`eval`](Self::eval) gives fractions.
    pub fn exact(self, is_wanted: bool) -> Self {
        Self { is_exact: is_wanted, ..self }
    }

    /// Whether [`curve`](Self::curve) gives totals over (0, t].
    pub fn cumulative(self, is_wanted: bool) -> Self {
        Self { is_cumulative: is_wanted, ..self }
    }

    /// `listener` is told how many steps are done and of how many, on any thread. A report counts each part anew.
    pub fn on_progress(self, listener: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// The job ends at its next step once `switch` is cancelled.
    pub fn cancelled_by(self, switch: &Cancel) -> Self {
        Self { cancel: switch.clone(), ..self }
    }

    /// The table if there is one, and any warning about its encoding.
    pub(super) fn sheet(&self) -> Outcome<(Option<Sheet>, Option<Diagnostic>)> {
        let Some(bytes) = &self.table else { return Ok((None, None)) };
        let (text, warning) = text_of(bytes, &self.options.limits)?;
        Ok((Some(Sheet::read(&text)?), warning))
    }

    /// Reads the model. `varied` are the names that get values in another way than by the file.
    pub(super) fn load(&self, varied: &[String]) -> Result<Loaded, Error> {
        if self.style.digits.is_some_and(|count| !(1..=15).contains(&count)) {
            return Err(Error::unplaced(RequestProblem::Digits));
        }
        let limits = Allowance::new(self.options.limits, self.cancel.clone(), self.listener.clone());
        let needs = Needs {
            parameters: varied,
            attachments: &self.attachments,
            is_numerical: self.is_numerical,
            is_formula: self.is_formula,
        };
        let mut options = self.options.clone();
        options.set.extend(self.put.iter().filter(|line| line.contains('=')).cloned());
        let mut loaded =
            super::draft::read(&self.name, &self.bytes, &options, &needs, limits).map_err(Error::unplaced)?;
        loaded.style = self.style;
        match self.put.iter().try_for_each(|line| loaded.put(line)) {
            Ok(()) => Ok(loaded),
            Err(error) => {
                let first = loaded.accept(&[]).err().unwrap_or(error);
                Err(Error::ending(&loaded, first))
            }
        }
    }

    /// Reads the model, which `work` then validates for what it needs. `others` are further names that get values.
    pub(super) fn run<T: Writable>(
        &self,
        others: &[String],
        work: impl FnOnce(&mut Loaded, Varied) -> Outcome<T>,
    ) -> Result<Answer, Error> {
        let vary = Vary::read(&self.vary).map_err(Error::unplaced)?;
        let mut loaded = self.load(&[&vary.names, others].concat())?;
        let outcome = vary.of(&mut loaded).and_then(|varied| work(&mut loaded, varied));
        // What a cancelled job has found may be incomplete, however it has ended.
        match loaded.limits.advance(0).map_err(Diagnostic::from).and(outcome) {
            Ok(result) => Ok(Answer { loaded, rivals: Vec::new(), result: Box::new(result) }),
            Err(error) => Err(Error::ending(&loaded, error)),
        }
    }

    /// The same for work at the file's own values.
    pub(super) fn run_plain<T: Writable>(&self, work: impl FnOnce(&Loaded) -> Outcome<T>) -> Result<Answer, Error> {
        Self { vary: Vec::new(), ..self.clone() }.run(&[], |loaded, _| loaded.accept(&[]).and_then(|()| work(loaded)))
    }

    /// For work that gives nothing but long-run values.
    pub(super) fn numerical(&self) -> Self {
        Self { is_numerical: true, ..self.clone() }
    }

    pub(super) fn about(&self, measure: &str) -> Self {
        self.numerical().options(Options { measures: vec![measure.into()], ..self.options.clone() })
    }
}

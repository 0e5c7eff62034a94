//! A model file with the flags of a command, and how it is read for any of them.

use super::answer::Found;
use super::opened::Opened;
use super::ranges::Vary;
use super::{Answer, Error};
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem, Warned};
use crate::engine::solve::Request;
use crate::engine::study::Points;
use crate::math::work::{Allowance, Cancel, Limits, Listener};
use crate::output::present::Style;
use crate::syntax::document::Outside;
use crate::syntax::sheet::Sheet;
use crate::syntax::{Circumstances, Reading, Source, Tree, stays_inside, text_of};
use std::sync::{Arc, Mutex, PoisonError};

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
    /// The latest reading of the file, which the clones of a job share.
    latest: Arc<Mutex<Option<Arc<Reading>>>>,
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
            latest: Arc::default(),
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
        let has_title = |text: &String| text.to_ascii_lowercase().contains("transitions");
        if !has_title(&text) && !self.options.set.iter().any(has_title) {
            return Vec::new();
        }
        let names = Tree::read(Source::new("", text, &self.options.set)).tables_named();
        names.into_iter().map(|(name, _)| name).filter(|name| stays_inside(name)).collect()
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

    /// Reads the file, unless the latest reading serves. `outside` are the names that the job itself gives values to.
    pub(super) fn opened(&self, outside: Vec<Outside>) -> Outcome<Opened> {
        let with_values = self.put.iter().filter(|line| line.contains('='));
        let circumstances = Circumstances {
            settings: self.options.set.iter().chain(with_values).cloned().collect(),
            attachments: self.attachments.clone(),
            outside,
            put: self.put.clone(),
            start: self.options.from,
            wants_only_numbers: self.is_numerical,
            is_formula: self.is_formula,
            limits: self.options.limits,
        };
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = latest().clone().filter(|reading| reading.serves(&circumstances));
        let reading = match kept {
            Some(reading) => reading,
            None => Arc::new(Reading::new(&self.name, &self.bytes, circumstances)?),
        };
        *latest() = Some(reading.clone());
        let limits = Allowance::new(self.options.limits, self.cancel.clone(), self.listener.clone());
        Ok(Opened::new(reading, self.options.measures.clone(), limits))
    }

    /// The same, once the job's own flags are found to be sound.
    pub(super) fn open(&self, outside: Vec<Outside>) -> Result<Opened, Error> {
        if self.style.digits.is_some_and(|count| !(1..=15).contains(&count)) {
            return Err(Error::unplaced(RequestProblem::Digits));
        }
        let mut opened = self.opened(outside).map_err(Error::unplaced)?;
        let Some(error) = opened.reading.unfit_put.clone() else { return Ok(opened) };
        let first = opened.explained(error);
        Err(opened.ending(first))
    }

    /// Opens the model, which `work` then validates for what it needs. `others` are further names that get values.
    pub(super) fn run(
        &self,
        others: Vec<String>,
        work: impl FnOnce(&mut Opened, Points) -> Outcome<Found>,
    ) -> Result<Answer, Error> {
        let vary = Vary::read(&self.vary).map_err(Error::unplaced)?;
        let mut opened =
            self.open(vary.outside().into_iter().chain(others.into_iter().map(|name| (name, None))).collect())?;
        let outcome = vary.of(&mut opened).and_then(|points| work(&mut opened, points));
        // What a cancelled job has found may be incomplete, however it has ended.
        match opened.limits.advance(0).map_err(Diagnostic::from).and(outcome) {
            Ok(found) => Ok(Answer { opened, rivals: Vec::new(), style: self.style, found }),
            Err(error) => Err(opened.ending(error)),
        }
    }

    /// The same for work on a valid model at the file's own values.
    pub(super) fn run_plain(&self, work: impl FnOnce(&Opened) -> Outcome<Warned<Found>>) -> Result<Answer, Error> {
        self.unvaried().run(Vec::new(), |opened, _| {
            opened.accept(&[])?;
            let found = work(opened)?;
            Ok(opened.warnings.take(found))
        })
    }

    pub(super) fn unvaried(&self) -> Self {
        Self { vary: Vec::new(), ..self.clone() }
    }

    /// For work that gives nothing but long-run values.
    pub(super) fn numerical(&self) -> Self {
        Self { is_numerical: true, ..self.clone() }
    }
}

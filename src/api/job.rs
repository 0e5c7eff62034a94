//! Everything that the command can do with a model.

use std::sync::Arc;

use super::{Answer, Error};
use crate::check;
use crate::diagnostic::{Diagnostic, Outcome};
use crate::evaluate;
use crate::load::{Loaded, Options, text_of};
use crate::load::{Needs, stays_inside};
use crate::present;
use crate::render::Writable;
use crate::simulate::{Simulation, simulate};
use crate::solve;
use crate::solve::{Level, Request};
use crate::study::{self, Values, Varied, Vary};
use crate::syntax::table::Sheet;
use crate::work::{Allowance, Cancel, Listener};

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
    name: String,
    bytes: Arc<[u8]>,
    options: Options,
    vary: Vec<String>,
    table: Option<Arc<[u8]>>,
    attachments: Vec<(String, Arc<[u8]>)>,
    is_numerical: bool,
    is_formula: bool,
    request: Request,
    is_exact: bool,
    is_cumulative: bool,
    cancel: Cancel,
    listener: Option<Listener>,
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
    fn sheet(&self) -> Outcome<(Option<Sheet>, Option<Diagnostic>)> {
        let Some(bytes) = &self.table else { return Ok((None, None)) };
        let (text, warning) = text_of(bytes, &self.options.limits)?;
        Ok((Some(Sheet::read(&text)?), warning))
    }

    /// Reads the model, which `work` then validates for what it needs. `others` are further names that get values.
    fn run<T: Writable>(
        &self,
        others: &[String],
        work: impl FnOnce(&mut Loaded, Varied) -> Outcome<T>,
    ) -> Result<Answer, Error> {
        let vary = Vary::read(&self.vary).map_err(Error::unplaced)?;
        let limits = Allowance::new(self.options.limits, self.cancel.clone(), self.listener.clone());
        let needs = Needs {
            parameters: &[&vary.names, others].concat(),
            attachments: &self.attachments,
            is_numerical: self.is_numerical,
            is_formula: self.is_formula,
        };
        let mut loaded =
            Loaded::read(&self.name, &self.bytes, &self.options, &needs, limits).map_err(Error::unplaced)?;
        let outcome = vary.of(&mut loaded).and_then(|varied| work(&mut loaded, varied));
        // What a cancelled job has found may be incomplete, however it has ended.
        match loaded.limits.advance(0).map_err(Diagnostic::from).and(outcome) {
            Ok(result) => Ok(Answer { loaded, result: Box::new(result) }),
            Err(error) => Err(Error::ending(&loaded, error)),
        }
    }

    /// The same for work at the file's own values.
    fn run_plain<T: Writable>(&self, work: impl FnOnce(&Loaded) -> Outcome<T>) -> Result<Answer, Error> {
        Self { vary: Vec::new(), ..self.clone() }.run(&[], |loaded, _| loaded.accept(&[]).and_then(|()| work(loaded)))
    }

    /// For work that gives nothing but long-run values.
    fn numerical(&self) -> Self {
        Self { is_numerical: true, ..self.clone() }
    }

    fn about(&self, measure: &str) -> Self {
        self.numerical().options(Options { measures: vec![measure.into()], ..self.options.clone() })
    }

    /// The measures in closed form: as text, LaTeX, JSON, MathML, or a program in one of four languages.
    ///
    /// With no `level`, it is the one that suits the model: the rates for differential equations, and else p_ij and μ_i.
    pub fn solve(&self, level: impl Into<Option<Level>>) -> Result<Answer, Error> {
        let level = level.into();
        Self { vary: Vec::new(), ..self.clone() }.run(&[], |loaded, varied| {
            let level = level.unwrap_or_else(|| Level::usual(loaded.model()));
            let solution = if level == Level::Time {
                let curves = study::choose(loaded, &varied, self.is_cumulative)?;
                study::in_time(loaded.model(), &curves, !loaded.asked.is_empty(), self.request.steps, &loaded.limits)?
            } else {
                loaded.accept(&[])?;
                loaded.warn(solve::fails_at_values(loaded, level));
                loaded
                    .as_far_as_drawn(|measures| {
                        solve::solve(loaded.model(), measures, Request { level, ..self.request }, &loaded.limits)
                    })?
                    .1
            };
            loaded.warn(solution.warnings.clone());
            Ok(solution)
        })
    }

    fn convert(&self, is_inverse: bool, at: Option<&str>) -> Result<Answer, Error> {
        let points = at.map(Values::read).transpose().map_err(Error::unplaced)?;
        Self { is_formula: true, vary: Vec::new(), ..self.clone() }.run(&[], |loaded, _| {
            loaded.warn(at.and_then(Values::doubt));
            study::convert(loaded, is_inverse, self.request.steps, points.as_ref())
        })
    }

    /// The Laplace transform, if the job's text is one formula in t: as text, LaTeX, MathML or JSON. `at` asks for
    /// numbers at some values of s, as `FROM:TO:COUNT` or `A,B,C`.
    pub fn transform(&self, at: Option<&str>) -> Result<Answer, Error> {
        self.convert(false, at)
    }

    /// The function of time, if the job's text is one formula in s. The rest is as for [`transform`](Self::transform).
    pub fn invert(&self, at: Option<&str>) -> Result<Answer, Error> {
        self.convert(true, at)
    }

    /// The diagram as a Markov model for other programs: as [`Format::Prism`](crate::Format::Prism).
    pub fn export(&self) -> Result<Answer, Error> {
        self.numerical().run_plain(|loaded| crate::study::Markov::of(loaded.model()))
    }

    /// The measures in numbers: as text, LaTeX or JSON.
    pub fn eval(&self) -> Result<Answer, Error> {
        self.numerical().run_plain(|loaded| evaluate::numbers(loaded, self.is_exact))
    }

    /// The verdicts on the claims after `published:` and in the table: as text, LaTeX or JSON.
    pub fn check(&self) -> Result<Answer, Error> {
        self.run_plain(|loaded| {
            let (sheet, warning) = self.sheet()?;
            loaded.warn(warning);
            check::findings(loaded, sheet.as_ref())
        })
    }

    /// The measures at each combination of the varied values: as text, CSV, JSON or LaTeX, or plotted in SVG or pgfplots.
    pub fn sweep(&self) -> Result<Answer, Error> {
        let (sheet, warning) = self.sheet().map_err(Error::unplaced)?;
        self.numerical().run(&sheet.iter().flat_map(study::names_in_header).collect::<Vec<_>>(), |loaded, varied| {
            loaded.warn(warning);
            study::sweep(loaded, &varied, sheet.as_ref())
        })
    }

    /// R(t), A0(t) and the other families, in the formats of a sweep. `times` is `FROM:TO:COUNT` or `A,B,C`.
    pub fn curve(&self, times: &str) -> Result<Answer, Error> {
        let at = Values::read(times).map_err(Error::unplaced)?;
        self.run(&[], |loaded, varied| {
            loaded.warn(Values::doubt(times));
            study::curve_table(loaded, &varied, &at, self.is_cumulative)
        })
    }

    /// The points of the varied range at which `measure` crosses `level`, such as `0` or `99/100`: as text or JSON.
    pub fn root(&self, measure: &str, level: &str) -> Result<Answer, Error> {
        let level = study::number(level).map_err(Error::unplaced)?;
        self.about(measure).run(&[], |loaded, varied| study::roots(loaded, varied, level))
    }

    /// The point of the varied range at which `measure` is greatest: as text or JSON.
    pub fn maximize(&self, measure: &str) -> Result<Answer, Error> {
        self.about(measure).run(&[], |loaded, varied| study::optima(loaded, varied, 1.0))
    }

    /// The point at which it is least.
    pub fn minimize(&self, measure: &str) -> Result<Answer, Error> {
        self.about(measure).run(&[], |loaded, varied| study::optima(loaded, varied, -1.0))
    }

    /// The parameters, ranked by their effect on each measure: as text, CSV, JSON or LaTeX.
    pub fn sensitivity(&self) -> Result<Answer, Error> {
        self.numerical().run_plain(study::ranking)
    }

    /// The kernel and the relations of a diagram: as text, which is a model file, or as LaTeX or MathML.
    pub fn derive(&self) -> Result<Answer, Error> {
        self.run_plain(|loaded| Ok(loaded.as_far_as_drawn(|measures| present::transcript(loaded.model(), measures))?.1))
    }

    /// Estimates of a diagram's measures with 95% intervals, beside their exact values: as text, CSV, JSON or LaTeX.
    pub fn simulate(&self, plan: &Simulation) -> Result<Answer, Error> {
        Self { is_numerical: plan.times.is_none(), ..self.clone() }.run_plain(|loaded| simulate(loaded, plan))
    }

    /// The whole analysis, with plots against the varied values: as HTML or LaTeX.
    pub fn report(&self) -> Result<Answer, Error> {
        self.run(&[], |loaded, varied| {
            loaded.accept(&[])?;
            let panels = match varied.parameters.is_empty() {
                true => Vec::new(),
                false => present::panels(&study::grid(loaded, &varied.parameters, &[Vec::new()], &varied)?)?,
            };
            present::report(loaded, panels)
        })
    }
}

//! The commands: each turns a job into an answer.

use super::answer::Found;
use super::opened::Opened;
use super::{Answer, Error, Job, Options, ranges, tables};
use crate::check::{self, Submission};
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Problem, RequestProblem, Warned, Warnings};
use crate::engine::analysis::{self, Formulas};
use crate::engine::simulate::{Simulation, simulate};
use crate::engine::solve::{self, Level, Request, Solution};
use crate::engine::study::{self, Curve, Points};
use crate::engine::{Task, evaluate};
use crate::output::present::{self, Analysis, Context, Drawing, Plot, Transcript};
use crate::output::render::Arrows;
use crate::syntax::formula::parse_number;

/// The closed forms of a task's measures; or, in time, of `curves`.
pub(super) fn solution(task: Task, curves: &[Curve], request: Request) -> Outcome<Warned<Solution>> {
    let mut warnings = Warnings::default();
    let solution = if request.level == Level::Time {
        study::in_time(task.model, curves, task.needs_all, request.steps, task.limits)?
    } else {
        warnings.take(task.as_far_as_drawn(|measures| solve::solve(task.model, measures, request, task.limits))?).1
    };
    warnings.add(solution.warnings.clone());
    warnings.add(solve::too_long(&solution, request));
    Ok(warnings.with(solution))
}

pub(super) fn submission(opened: &Opened) -> Submission<'_> {
    let (manuscript, source) = (opened.manuscript(), opened.source());
    Submission {
        manuscript,
        source,
        limits: &opened.limits,
        has_impossible_transition: opened.has_impossible_transition,
    }
}

/// Whether a picture would lack some arrow because of this mistake.
fn hides_arrows(mistake: &Diagnostic) -> bool {
    mistake.is_error
        && match &mistake.problem {
            Problem::DiagramProblem(problem) => problem.loses_an_arrow(),
            Problem::RequestProblem(problem) => !matches!(problem, RequestProblem::NoRelations),
            problem => matches!(problem, Problem::SyntaxProblem(_) | Problem::UnitsProblem(_)),
        }
}

impl Job {
    /// The measures in closed form: as text, LaTeX, JSON, MathML, or a program in one of four languages.
    ///
    /// With no `level`, it is the one that suits the model: the rates for differential equations, and else p_ij and μ_i.
    pub fn solve(&self, level: impl Into<Option<Level>>) -> Result<Answer, Error> {
        let level = level.into().or(self.request.is_staged.then_some(Level::Parameters));
        if self.request.is_staged && (level != Some(Level::Parameters) || self.request.expand) {
            return Err(Error::unplaced(RequestProblem::StagedLevel));
        }
        self.unvaried().run(Vec::new(), |opened, _| {
            let (level, mut curves) = (level.unwrap_or_else(|| Level::usual(opened.model())), Vec::new());
            if level == Level::Time {
                curves = opened.accept_curves(&[], self.is_cumulative)?;
            } else {
                opened.accept(&[])?;
                let failure = opened.has_impossible_transition.then(|| solve::fails_at_values(opened.task(), level));
                opened.warnings.add(failure.flatten());
            }
            let solution = solution(opened.task(), &curves, Request { level, ..self.request })?;
            Ok(Found::Solution(Box::new(opened.warnings.take(solution))))
        })
    }

    fn convert(&self, is_inverse: bool, at: Option<&str>) -> Result<Answer, Error> {
        let points = at.map(ranges::values).transpose().map_err(Error::unplaced)?;
        let mut job = self.unvaried();
        job.is_formula = true;
        job.run(Vec::new(), |opened, _| {
            opened.warnings.add(at.and_then(ranges::doubt));
            let (formula, warnings) = opened.reading.formula(is_inverse)?;
            opened.warnings.add(warnings);
            study::convert(opened.model(), &opened.limits, &formula, is_inverse, self.request.steps, points.as_ref())
                .map(Found::other)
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
        self.numerical()
            .run_plain(|opened| Ok(Warnings::default().with(Found::other(study::Markov::of(opened.model())?))))
    }

    /// The measures in numbers: as text, LaTeX or JSON.
    pub fn eval(&self) -> Result<Answer, Error> {
        self.numerical().run_plain(|opened| Ok(evaluate::numbers(opened.task(), self.is_exact)?.map(Found::Numbers)))
    }

    /// The verdicts on the claims after `published:` and in the table: as text, LaTeX or JSON.
    pub fn check(&self) -> Result<Answer, Error> {
        self.run_plain(|opened| {
            let ((sheet, warning), mut warnings) = (self.sheet()?, Warnings::default());
            warnings.add(warning);
            let findings = warnings.take(check::findings(submission(opened), opened.task(), sheet.as_ref())?);
            Ok(warnings.with(Found::Findings(findings)))
        })
    }

    /// The measures at each combination of the varied values: as text, CSV, JSON or LaTeX, or plotted in SVG or pgfplots.
    pub fn sweep(&self) -> Result<Answer, Error> {
        let (sheet, warning) = self.sheet().map_err(Error::unplaced)?;
        let job = self.numerical();
        job.run(sheet.iter().flat_map(tables::names_in_header).collect(), |opened, mut points| {
            opened.warnings.add(warning);
            if let Some(sheet) = &sheet {
                tables::add_columns(&mut points, sheet, opened).map_err(|error| opened.explained(error))?;
            }
            if points.parameters.is_empty() {
                return Err(opened.explained(RequestProblem::NothingVaried.into()));
            }
            job.tabulate(opened, &points, None).map(Found::Grid)
        })
    }

    /// R(t), A0(t) and the other families, in the formats of a sweep. `times` is `FROM:TO:COUNT` or `A,B,C`.
    pub fn curve(&self, times: &str) -> Result<Answer, Error> {
        let at = ranges::values(times).map_err(Error::unplaced)?;
        self.run(Vec::new(), |opened, points| {
            opened.warnings.add(ranges::doubt(times));
            self.tabulate(opened, &points, Some(&at)).map(Found::Grid)
        })
    }

    /// A search along the varied range, for one measure.
    fn search(
        &self,
        measure: &str,
        work: impl FnOnce(Task, Points) -> Outcome<Warned<Found>>,
    ) -> Result<Answer, Error> {
        let job = self.numerical().options(Options { measures: vec![measure.into()], ..self.options.clone() });
        job.run(Vec::new(), |opened, points| {
            opened.refuse_sizes(&points.parameters)?;
            opened.accept(&points.parameters)?;
            let found = work(opened.task(), points)?;
            Ok(opened.warnings.take(found))
        })
    }

    /// The points of the varied range at which `measure` crosses `level`, such as `0` or `99/100`: as text or JSON.
    pub fn root(&self, measure: &str, level: &str) -> Result<Answer, Error> {
        let level = parse_number(level).map_err(Error::unplaced)?;
        self.search(measure, |task, points| Ok(study::roots(task, points, level)?.map(Found::other)))
    }

    /// The point of the varied range at which `measure` is greatest: as text or JSON.
    pub fn maximize(&self, measure: &str) -> Result<Answer, Error> {
        self.search(measure, |task, points| Ok(study::optima(task, points, 1.0)?.map(Found::other)))
    }

    /// The point at which it is least.
    pub fn minimize(&self, measure: &str) -> Result<Answer, Error> {
        self.search(measure, |task, points| Ok(study::optima(task, points, -1.0)?.map(Found::other)))
    }

    /// The parameters, ranked by their effect on each measure: as text, CSV, JSON or LaTeX.
    pub fn sensitivity(&self) -> Result<Answer, Error> {
        self.numerical().run_plain(|opened| Ok(study::ranking(opened.task())?.map(Found::other)))
    }

    /// The kernel and the relations of a diagram: as text, which is a model file, or as LaTeX or MathML.
    pub fn derive(&self) -> Result<Answer, Error> {
        self.run_plain(|opened| {
            match opened.task().as_far_as_drawn(|measures| present::transcript(opened.model(), measures)) {
                // A system without a kernel still has its assumptions to show.
                Err(gap) if opened.model().units.is_some() && opened.asked.is_empty() => {
                    let mut warnings = Warnings::default();
                    warnings.add([gap]);
                    Ok(warnings.with(Found::other(Transcript(present::opening(opened.model())))))
                }
                found => Ok(found?.map(|(_, transcript)| Found::other(transcript))),
            }
        })
    }

    /// The states and the arrows that a system of units gives: as text, which is a model file, or as JSON.
    pub fn derive_diagram(&self) -> Result<Answer, Error> {
        self.numerical().run_plain(|opened| {
            opened.model().diagram.as_ref().ok_or(DiagramProblem::NoDiagram)?;
            Ok(Warnings::default().with(Found::other(Arrows(opened.measures.clone()))))
        })
    }

    /// Estimates of a diagram's measures with 95% intervals, beside their exact values: as text, CSV, JSON or LaTeX.
    pub fn simulate(&self, plan: &Simulation) -> Result<Answer, Error> {
        let job = if plan.times.is_none() { self.numerical() } else { self.clone() };
        job.unvaried().run(Vec::new(), |opened, _| {
            opened.needs_states = false;
            opened.accept(&[])?;
            let times = plan.times.as_deref().map(ranges::values).transpose()?;
            let estimates = simulate(opened.task(), plan, times.as_ref())?;
            Ok(Found::Estimates(opened.warnings.take(estimates)))
        })
    }

    /// The state diagram alone: as SVG, PNG or TikZ, or its geometry as JSON. A model that cannot be solved yet is
    /// drawn too, and its mistakes are warnings.
    pub fn diagram(&self) -> Result<Answer, Error> {
        self.unvaried().numerical().run(Vec::new(), |opened, _| {
            _ = opened.accept(&[]);
            let is_stand_in = opened.model().units.as_ref().is_some_and(|generated| generated.is_cut_short);
            if let Some(error) = opened.mistakes.iter().find(|own| hides_arrows(own) || (is_stand_in && own.is_error)) {
                return Err(error.clone());
            }
            let drawing = Drawing::of(opened.model(), &opened.limits)?;
            opened.mistakes.iter_mut().for_each(|mistake| *mistake = mistake.as_warning());
            Ok(Found::other(opened.warnings.take(drawing)))
        })
    }

    /// The whole analysis as a paper has it, with tables and plots against the varied values: as Word, HTML or LaTeX.
    pub fn report(&self) -> Result<Answer, Error> {
        self.run(Vec::new(), |opened, points| {
            opened.accept(&[])?;
            let mut varied = opened.clone();
            let grid =
                (!points.parameters.is_empty()).then(|| self.tabulate(&mut varied, &points, None)).transpose()?;
            let (task, mut warnings) = (opened.task(), varied.warnings.clone());
            let is_small = task.model.kernel.graph.states.len() <= present::MOST_STATES;
            let numbers = match evaluate::numbers(task, false) {
                Ok(numbers) => Some(warnings.take(numbers)),
                Err(lack) => {
                    warnings.add([lack]);
                    None
                }
            };
            let analysis = Analysis {
                measures: task.measures,
                drawing: Drawing::of(task.model, task.limits).ok().map(|drawing| warnings.take(drawing)),
                formulas: if is_small { warnings.take(analysis::formulas(task)?) } else { Formulas::None },
                numbers,
                plot: grid.as_ref().map(|grid| Plot { grid, cut_offs: study::cut_offs(varied.task(), grid) }),
                findings: check::check(submission(opened)).value,
            };
            let document =
                present::report(Context { model: task.model, source: opened.source(), style: self.style }, analysis)?;
            opened.warnings = warnings;
            Ok(Found::other(document))
        })
    }
}

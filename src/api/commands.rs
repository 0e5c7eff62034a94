//! The commands: each turns a job into an answer.

use super::Job;
use super::{Answer, Error};
use crate::check;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Problem;
use crate::diagnostic::RequestProblem;
use crate::engine::evaluate;
use crate::engine::simulate::{Simulation, simulate};
use crate::engine::solve;
use crate::engine::solve::{Level, Request};
use crate::engine::study::{self, Values, Vary};
use crate::output::present;
use crate::output::present::Drawing;

impl Job {
    /// The measures in closed form: as text, LaTeX, JSON, MathML, or a program in one of four languages.
    ///
    /// With no `level`, it is the one that suits the model: the rates for differential equations, and else p_ij and μ_i.
    pub fn solve(&self, level: impl Into<Option<Level>>) -> Result<Answer, Error> {
        let level = level.into().or(self.request.is_staged.then_some(Level::Parameters));
        if self.request.is_staged && (level != Some(Level::Parameters) || self.request.expand) {
            return Err(Error::unplaced(RequestProblem::StagedLevel));
        }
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
            loaded.warn(solve::too_long(&solution, self.request));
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
        self.numerical().run_plain(|loaded| crate::engine::study::Markov::of(loaded.model()))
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

    /// The state diagram alone: as SVG, PNG or TikZ, or its geometry as JSON. A model that cannot be solved yet is
    /// drawn too, and its mistakes are warnings.
    pub fn diagram(&self) -> Result<Answer, Error> {
        Self { vary: Vec::new(), ..self.numerical() }.run(&[], |loaded, _| {
            _ = loaded.accept(&[]);
            let hides_arrows = |found: &&Diagnostic| {
                found.is_error
                    && match &found.problem {
                        Problem::DiagramProblem(problem) => problem.loses_an_arrow(),
                        Problem::RequestProblem(problem) => !matches!(problem, RequestProblem::NoRelations),
                        problem => matches!(problem, Problem::SyntaxProblem(_)),
                    }
            };
            if let Some(error) = loaded.diagnostics.iter().find(hides_arrows) {
                return Err(error.clone());
            }
            let drawing = Drawing::of(loaded)?;
            loaded.diagnostics.iter_mut().for_each(|found| *found = found.as_warning());
            Ok(drawing)
        })
    }

    /// This model beside `rivals`, in one measure over the one varied range: in the formats of a sweep. The range, the
    /// measure and the style are this job's. Without a measure it is the profit, or else A0, or else MTSF.
    pub fn compare(&self, rivals: &[Job]) -> Result<Answer, Error> {
        let jobs: Vec<&Job> = std::iter::once(self).chain(rivals).collect();
        if !(2..=6).contains(&jobs.len()) {
            return Err(Error::unplaced(RequestProblem::NoRival));
        }
        let vary = Vary::read(&self.vary).map_err(Error::unplaced)?;
        let mut models = jobs.iter().map(|job| job.numerical().load(&vary.names)).collect::<Result<Vec<_>, _>>()?;
        let found = study::compare(&mut models, contenders(&jobs), &vary, self.is_least_best);
        let found = models[0].limits.advance(0).map_err(|cancelled| (0, cancelled.into())).and(found);
        let found = found.map_err(|(position, error)| Error::ending(&models[position], error))?;
        Ok(Answer { loaded: models.remove(0), rivals: models, result: Box::new(found) })
    }

    /// The whole analysis as a paper has it, with tables and plots against the varied values: as Word, HTML or LaTeX.
    pub fn report(&self) -> Result<Answer, Error> {
        self.run(&[], |loaded, varied| {
            loaded.accept(&[])?;
            let grid = (!varied.parameters.is_empty())
                .then(|| study::grid(loaded, &varied.parameters, &[Vec::new()], &varied));
            present::report(loaded, grid.transpose()?.as_ref())
        })
    }
}

/// What tells each job from the others: its file, and the settings that are not common to all.
fn contenders(jobs: &[&Job]) -> Vec<String> {
    let stem =
        |job: &Job| job.name.rsplit(['/', '\\']).next().unwrap_or_default().trim_end_matches(".model").to_owned();
    let is_one_file = jobs.iter().all(|job| job.name == jobs[0].name);
    let name = |job: &&Job| {
        let own: Vec<String> = job
            .options
            .set
            .iter()
            .filter(|line| !jobs.iter().all(|other| other.options.set.contains(line)))
            .cloned()
            .collect();
        let is_stem_shared = jobs.iter().any(|other| other.name != job.name && stem(other) == stem(job));
        let file = (!is_one_file || own.is_empty()).then(|| if is_stem_shared { job.name.clone() } else { stem(job) });
        file.into_iter().chain(own).collect::<Vec<_>>().join(", ")
    };
    let names: Vec<String> = jobs.iter().map(name).collect();
    let distinct =
        |(i, own): (usize, &String)| if names[..i].contains(own) { format!("{own} ({})", i + 1) } else { own.clone() };
    names.iter().enumerate().map(distinct).collect()
}

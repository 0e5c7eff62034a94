//! Several jobs → the models, the measure and the parameter of one comparison.

use super::answer::Found;
use super::opened::Opened;
use super::ranges::Vary;
use super::{Answer, Error, Job};
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem, Warning};
use crate::engine::study::{Comparison, Contender, compare};
use crate::math::algebra::Expr;
use crate::math::names::{Name, Role};

/// An error, with the position of the model that it is about.
type Failure = (usize, Diagnostic);

/// The first of profit, availability and MTSF that all the models have.
fn usual_measure(models: &mut [Opened]) -> Result<String, Failure> {
    for (i, opened) in models.iter_mut().enumerate().filter(|(_, opened)| opened.manuscript().select(&[]).is_err()) {
        opened.accept(&[]).map_err(|error| (i, error))?;
    }
    let profits = models[0].model().measures.list.iter().filter(|measure| measure.name.role == Role::Profit);
    let mut names = profits.map(|measure| measure.name.to_string()).chain(["A0".into(), "MTSF".into()]);
    let is_common = |name: &String| models.iter().all(|opened| opened.manuscript().measure(name).is_ok());
    names.find(is_common).ok_or((0, RequestProblem::NoCommonMeasure.into()))
}

/// The parameter in each model, which is validated for its measure.
fn prepare(models: &mut [Opened], name: &str) -> Result<Vec<Expr>, Failure> {
    let asked = if models[0].asked.is_empty() { vec![usual_measure(models)?] } else { models[0].asked.clone() };
    let found: Vec<Outcome<Expr>> = models.iter().map(|opened| opened.manuscript().parameter(name)).collect();
    let mut parameters = Vec::new();
    for (i, (opened, parameter)) in models.iter_mut().zip(&found).enumerate() {
        let varied = parameter.as_ref().map(std::slice::from_ref).unwrap_or_default();
        opened.asked.clone_from(&asked);
        opened.accept(varied).and(opened.refuse_sizes(varied)).map_err(|error| (i, error))?;
        parameters.push(match parameter {
            Ok(parameter) => parameter.clone(),
            Err(error) if found.iter().all(Result::is_err) => return Err((i, error.clone())),
            Err(_) => {
                opened
                    .warnings
                    .add([Warning::ParameterAbsent { name: name.into(), model: opened.source().name.clone() }]);
                Expr::symbol(Name::internal("absent", 0))
            }
        });
    }
    Ok(parameters)
}

/// What tells each job from the others: its file, and the settings that are not common to all.
fn titles(jobs: &[&Job]) -> Vec<String> {
    let stem =
        |job: &Job| job.name.rsplit(['/', '\\']).next().unwrap_or_default().trim_end_matches(".model").to_owned();
    let is_one_file = jobs.iter().all(|job| job.name == jobs[0].name);
    let title = |job: &&Job| {
        let is_common = |line: &String| jobs.iter().all(|other| other.options.set.contains(line));
        let settings: Vec<String> = job.options.set.iter().filter(|line| !is_common(line)).cloned().collect();
        let is_stem_shared = jobs.iter().any(|other| other.name != job.name && stem(other) == stem(job));
        let file =
            (!is_one_file || settings.is_empty()).then(|| if is_stem_shared { job.name.clone() } else { stem(job) });
        file.into_iter().chain(settings).collect::<Vec<_>>().join(", ")
    };
    let titles: Vec<String> = jobs.iter().map(title).collect();
    let distinct = |(i, title): (usize, &String)| {
        if titles[..i].contains(title) { format!("{title} ({})", i + 1) } else { title.clone() }
    };
    titles.iter().enumerate().map(distinct).collect()
}

fn comparison(
    models: &mut [Opened],
    titles: Vec<String>,
    vary: &Vary,
    is_least_best: bool,
) -> Result<Comparison, Failure> {
    let (name, values) =
        vary.single().filter(|_| models[0].asked.len() <= 1).ok_or((0, RequestProblem::NotOneComparison.into()))?;
    let parameters = prepare(models, name)?;
    let contenders = models.iter().zip(parameters).zip(titles).map(|((opened, parameter), title)| Contender {
        task: opened.task(),
        parameter,
        title,
        has_impossible_transition: opened.has_impossible_transition,
    });
    let (found, warnings) = compare(&contenders.collect::<Vec<_>>(), values, is_least_best)?;
    models.iter_mut().zip(warnings).for_each(|(opened, warnings)| opened.warnings.take(warnings.with(())));
    Ok(found)
}

impl Job {
    /// This model beside `rivals`, in one measure over the one varied range: in the formats of a sweep. The range, the
    /// measure and the style are this job's. Without a measure it is the profit, or else A0, or else MTSF.
    pub fn compare(&self, rivals: &[Job]) -> Result<Answer, Error> {
        let jobs: Vec<&Job> = std::iter::once(self).chain(rivals).collect();
        if !(2..=6).contains(&jobs.len()) {
            return Err(Error::unplaced(RequestProblem::NoRival));
        }
        let vary = Vary::read(&self.vary).map_err(Error::unplaced)?;
        let mut models = jobs.iter().map(|job| job.numerical().open(vary.outside())).collect::<Result<Vec<_>, _>>()?;
        let found = comparison(&mut models, titles(&jobs), &vary, self.is_least_best);
        let found = models[0].limits.advance(0).map_err(|cancelled| (0, cancelled.into())).and(found);
        let found = found.map_err(|(position, error)| models[position].ending(error))?;
        Ok(Answer { opened: models.remove(0), rivals: models, style: self.style, found: Found::other(found) })
    }
}

//! One measure of several models over a range of one parameter: their values, and which is best where.

use super::points::Study;
use super::search::{Passing, Search, difference};
use super::values::{Values, Vary, count_within};
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem, Warning};
use crate::engine::solve::Condition;
use crate::load::Loaded;
use crate::math::algebra::{Expr, Rational};
use crate::math::names::{Name, Role};
use crate::math::numbers::Value;

/// A part of the range in which one model stays best.
pub struct Lead {
    /// `None` where the best ones are equal, or one has no value.
    pub best: Option<usize>,
    /// Where it begins, and the best value there.
    pub from: [Value; 2],
    /// Whether the measures meet there, and do not jump past each other.
    pub is_smooth: bool,
}

/// What `compare` finds.
pub struct Comparison {
    pub measure: Name,
    pub parameter: Name,
    pub contenders: Vec<String>,
    pub is_least_best: bool,
    pub is_log: bool,
    /// Each value of the parameter, with that of each model.
    pub rows: Vec<(Value, Vec<Outcome<Value>>)>,
    pub leads: Vec<Lead>,
    pub end: Value,
    /// Where the first of two models has the greater measure.
    pub condition: Option<Condition>,
}

impl Comparison {
    /// The model whose value is best beyond doubt.
    pub fn best(&self, values: &[Outcome<Value>]) -> Option<usize> {
        let values: Vec<&Value> = values.iter().map(|value| value.as_ref().ok()).collect::<Option<_>>()?;
        let beats = |gain: Value| gain.to_f64().abs() > gain.error() && gain.is_negative() == self.is_least_best;
        (0..values.len()).find(|i| (0..values.len()).all(|j| j == *i || beats(difference(values[*i], values[j]))))
    }

    /// Each later model's value less the first one's.
    pub fn differences(values: &[Outcome<Value>]) -> impl Iterator<Item = Option<Value>> {
        let settled = |gain: Value| if gain.to_f64().abs() <= gain.error() { Value::new(0.0, 0.0) } else { gain };
        values[1..].iter().map(move |value| Some(settled(difference(value.as_ref().ok()?, values[0].as_ref().ok()?))))
    }

    /// The leads after the first.
    pub fn changes(&self) -> &[Lead] {
        self.leads.get(1..).unwrap_or_default()
    }
}

/// The first of profit, availability and MTSF that all the models have.
fn usual_measure(models: &[Loaded]) -> Outcome<String> {
    let all = &models[0].model().measures.list;
    let names = all
        .iter()
        .filter(|measure| measure.name.role == Role::Profit)
        .map(|measure| measure.name.to_string())
        .chain(["A0".into(), "MTSF".into()]);
    let mut common =
        names.filter(|name| models.iter().all(|loaded| loaded.manuscript.select(std::slice::from_ref(name)).is_ok()));
    Ok(common.next().ok_or(RequestProblem::NoCommonMeasure)?)
}

/// The parameter in each model, which is validated for its measure. An error comes with the position of its model.
fn prepare(models: &mut [Loaded], name: &str) -> Result<Vec<Expr>, (usize, Diagnostic)> {
    if models[0].asked.is_empty() {
        let flawed = models.iter_mut().enumerate().find_map(|(i, loaded)| {
            Some((i, loaded.manuscript.select(&[]).is_err().then(|| loaded.accept(&[]).err())??))
        });
        models[0].asked = vec![flawed.map_or_else(|| usual_measure(models).map_err(|error| (0, error)), Err)?];
    }
    let (asked, found): (_, Vec<Outcome<Expr>>) =
        (models[0].asked.clone(), models.iter().map(|loaded| loaded.manuscript.parameter(name)).collect());
    let mut parameters = Vec::new();
    for (i, (loaded, own)) in models.iter_mut().zip(&found).enumerate() {
        loaded.asked.clone_from(&asked);
        loaded.accept(own.as_ref().map(std::slice::from_ref).unwrap_or_default()).map_err(|error| (i, error))?;
        let parameter = match own {
            Err(error) if found.iter().all(Result::is_err) => return Err((i, error.clone())),
            Err(_) => Expr::symbol(Name::internal("absent", 0)),
            Ok(parameter) => parameter.clone(),
        };
        loaded.warn(
            own.is_err().then(|| Warning::ParameterAbsent { name: name.into(), model: loaded.source.name.clone() }),
        );
        parameters.push(parameter);
    }
    Ok(parameters)
}

/// Compares `models`, which `contenders` name. An error comes with the position of its model.
pub fn compare(
    models: &mut [Loaded],
    contenders: Vec<String>,
    vary: &Vary,
    is_least_best: bool,
) -> Result<Comparison, (usize, Diagnostic)> {
    let general = |error: Diagnostic| (0, error);
    let (name, values) = vary
        .single()
        .filter(|_| models[0].asked.len() <= 1)
        .ok_or_else(|| general(RequestProblem::NotOneComparison.into()))?;
    let parameters = prepare(models, name)?;
    let (models, limits) = (&*models, &models[0].limits);
    let count = count_within([values.len()].into_iter(), limits).map_err(general)?;
    let points: Vec<Rational> = (0..count).map(|i| Values::get(values, i)).collect();
    let range = [points.iter().min(), points.iter().max()].map(|end| end.cloned().unwrap_or_default());
    let (mut studies, mut columns) = (Vec::new(), Vec::new());
    for (i, (loaded, parameter)) in models.iter().zip(&parameters).enumerate() {
        let own = std::slice::from_ref(parameter);
        let rows: Vec<Vec<Rational>> = points.iter().map(|point| vec![point.clone()]).collect();
        columns.push(
            super::grid(loaded, own, &rows, &super::Varied { parameters: Vec::new(), values: Vec::new() })
                .map_err(|error| (i, error))?
                .rows,
        );
        studies.push(Study::new(loaded.model(), &loaded.measures, own, limits).map_err(|error| (i, error))?);
    }
    let row = |(i, point): (usize, &Rational)| {
        (
            Value::rational(point),
            columns.iter().map(|column| column[i].1.clone().map(|mut values| values.remove(0))).collect(),
        )
    };
    let mut found = Comparison {
        measure: models[0].measures[0].name.clone(),
        parameter: parameters
            .iter()
            .filter_map(Expr::name)
            .find(|name| name.role != Role::Internal)
            .cloned()
            .unwrap_or_else(|| Name::new("x")),
        contenders,
        is_least_best,
        is_log: values.is_log(),
        rows: points.iter().enumerate().map(row).collect(),
        leads: Vec::new(),
        end: Value::rational(&range[1]),
        condition: None,
    };

    let search = |i: usize| {
        Search::new(models[i].model(), &models[i].measures[0], &parameters[i..=i], range.clone(), limits)
            .map_err(|error| (i, error))
    };
    let mut borders = vec![(Value::rational(&range[0]), true)];
    for (a, b) in (0..models.len()).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|_| range[0] < range[1]) {
        let search = search(a)?.against(search(b)?);
        limits.begin(search.points_scanned());
        let crossings = search.crossings(&[], &Rational::ZERO).map_err(general)?;
        models[0].warn(crossings.invalid.filter(|_| a == 0).map(|(at, cause)| Warning::RangeLeftOut {
            others: Vec::new(),
            at,
            cause,
        }));
        borders.extend(
            crossings.result.0.iter().map(|crossing| (search.bounded(crossing.at), crossing.how == Passing::Root)),
        );
    }
    borders.sort_by(|a, b| a.0.to_f64().total_cmp(&b.0.to_f64()));
    let is_whole =
        studies.iter().any(|study| !study.whole.is_empty() && parameters.iter().any(|own| study.whole.contains(own)));
    let values_at = |at: f64| -> Vec<Outcome<Value>> {
        studies.iter().map(|study| Ok(study.at(&[Rational::try_from(at).unwrap_or_default()], 12)?.remove(0))).collect()
    };
    for (i, (from, is_smooth)) in borders.iter().enumerate() {
        let [low, high] = [from, borders.get(i + 1).map_or(&found.end, |next| &next.0)].map(Value::to_f64);
        if high - low <= 1e-9 * high.abs() && borders.len() > 1 && !(is_whole && i + 1 == borders.len()) {
            continue;
        }
        // One point may be a tie, or have no value, where the rest of a stretch is clear.
        let best = [0.5, 0.2, 0.8, 0.0, 1.0]
            .into_iter()
            .map(|share| low + share * (high - low))
            .find_map(|at| found.best(&values_at(if is_whole { at.floor() } else { at })));
        if found.leads.last().is_none_or(|last| last.best != best) {
            let height = values_at(low).swap_remove(best.unwrap_or(0)).unwrap_or(Value::new(f64::NAN, 0.0));
            found.leads.push(Lead { best, from: [from.clone(), height], is_smooth: *is_smooth && !is_whole });
        }
    }
    if let [a, b] = models
        && !a.has_impossible_transition
        && !b.has_impossible_transition
    {
        found.condition = crate::engine::solve::condition(
            [a, b].map(|loaded| (loaded.model(), &loaded.measures[0])),
            &parameters,
            &limits.for_short_formulas(),
        );
    }
    Ok(found)
}

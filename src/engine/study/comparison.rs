//! One measure of several models over a range of one parameter: their values, and which is best where.

use super::points::Study;
use super::search::{Passing, Search, difference};
use super::values::{Points, Values, count_within};
use crate::diagnostic::Warnings;
use crate::diagnostic::{Diagnostic, Outcome, Warning};
use crate::engine::Task;
use crate::engine::solve::Condition;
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

/// One model of a comparison, with its one measure.
pub struct Contender<'a> {
    pub task: Task<'a>,
    pub parameter: Expr,
    pub title: String,
    /// Whether its values give some transition the probability zero, so that its general formula may not hold.
    pub has_impossible_transition: bool,
}

/// Compares `models` over the values of their parameter, and gives the warnings about each. An error comes with the
/// position of its model.
pub fn compare(
    models: &[Contender],
    values: &Values,
    is_least_best: bool,
) -> Result<(Comparison, Vec<Warnings>), (usize, Diagnostic)> {
    let general = |error: Diagnostic| (0, error);
    let (limits, mut warnings) = (models[0].task.limits, vec![Warnings::default(); models.len()]);
    let parameters: Vec<Expr> = models.iter().map(|model| model.parameter.clone()).collect();
    let count = count_within([values.len()].into_iter(), limits).map_err(general)?;
    let points: Vec<Rational> = (0..count).map(|i| Values::get(values, i)).collect();
    let range = [points.iter().min(), points.iter().max()].map(|end| end.cloned().unwrap_or_default());
    let (mut studies, mut columns) = (Vec::new(), Vec::new());
    for (i, Contender { task, parameter, .. }) in models.iter().enumerate() {
        let rows = points.iter().map(|point| vec![point.clone()]).collect();
        let points = Points { parameters: vec![parameter.clone()], rows, values: Vec::new() };
        columns.push(warnings[i].take(super::sweep(*task, &points).map_err(|error| (i, error))?).rows);
        studies.push(Study::new(task.model, task.measures, &points.parameters, limits).map_err(|error| (i, error))?);
    }
    let row = |(i, point): (usize, &Rational)| {
        (
            Value::rational(point),
            columns.iter().map(|column| column[i].1.clone().map(|mut values| values.remove(0))).collect(),
        )
    };
    let mut found = Comparison {
        measure: models[0].task.measures[0].name.clone(),
        parameter: parameters
            .iter()
            .filter_map(Expr::name)
            .find(|name| name.role != Role::Internal)
            .cloned()
            .unwrap_or_else(|| Name::new("x")),
        contenders: models.iter().map(|model| model.title.clone()).collect(),
        is_least_best,
        is_log: values.is_log(),
        rows: points.iter().enumerate().map(row).collect(),
        leads: Vec::new(),
        end: Value::rational(&range[1]),
        condition: None,
    };

    let search = |i: usize| {
        Search::new(models[i].task.model, &models[i].task.measures[0], &parameters[i..=i], range.clone(), limits)
            .map_err(|error| (i, error))
    };
    let mut borders = vec![(Value::rational(&range[0]), true)];
    for (a, b) in (0..models.len()).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|_| range[0] < range[1]) {
        let search = search(a)?.against(search(b)?);
        limits.begin(search.points_scanned());
        let crossings = search.crossings(&[], &Rational::ZERO).map_err(general)?;
        warnings[0].add(crossings.invalid.filter(|_| a == 0).map(|(at, cause)| Warning::RangeLeftOut {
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
            [a, b].map(|contender| (contender.task.model, &contender.task.measures[0])),
            &parameters,
            &limits.for_short_formulas(),
        );
    }
    Ok((found, warnings))
}

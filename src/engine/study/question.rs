//! What `root` and `optimize` share: one measure, one range, and a few values of other parameters.

use super::search::{Crossing, Found, Optimum, Search};
use super::values::{Points, Values, combination, count_within};
use crate::diagnostic::{Outcome, RequestProblem, Warning};
use crate::diagnostic::{Warned, Warnings};
use crate::engine::Task;
use crate::engine::evaluate::{Nature, Status, missing_values};
use crate::math::algebra::Rational;
use crate::math::names::Name;
use crate::math::numbers::Value;

/// What was found at one combination of the other parameters.
pub struct Case<T> {
    pub others: Vec<(Name, Value)>,
    pub result: T,
}

/// What was searched, and what was found.
pub struct Cases<T> {
    pub measure: Name,
    pub parameter: Name,
    pub range: [Rational; 2],
    pub cases: Vec<Case<T>>,
}

/// The points at which a measure crosses a level, each time with its side of the level at the start of the range.
pub struct Roots {
    pub level: Rational,
    pub found: Cases<(Vec<Crossing>, f64)>,
}

/// The points at which a measure is best.
pub struct Optima {
    /// 1 for the greatest value, and −1 for the least.
    pub sign: f64,
    pub found: Cases<Optimum>,
}

/// Moves the parameter that is searched to the front, and takes out its range.
fn take_range(varied: &mut Points) -> Result<[Rational; 2], RequestProblem> {
    let ranges: Vec<usize> =
        (0..varied.values.len()).filter(|i| matches!(varied.values[*i], Values::Range { count: None, .. })).collect();
    let position = ranges.first().copied().unwrap_or(0);
    let Some(Values::Range { ends: mut range, .. }) =
        (!varied.values.is_empty()).then(|| varied.values.remove(position))
    else {
        return Err(RequestProblem::NoRange);
    };
    if ranges.len() > 1 || range[0] == range[1] {
        return Err(if ranges.len() > 1 { RequestProblem::SeveralRanges } else { RequestProblem::EmptyRange });
    }
    range.sort();
    varied.parameters[..=position].rotate_right(1);
    Ok(range)
}

fn answer<T>(
    Task { model, measures, limits, .. }: Task,
    mut varied: Points,
    find: impl Fn(&Search, &[Rational]) -> Outcome<Found<T>>,
) -> Outcome<Warned<Cases<T>>> {
    let mut warnings = Warnings::default();
    let range = take_range(&mut varied)?;

    let (measure, names, values) = (&measures[0], varied.names(), &varied.values);
    let search = Search::new(model, measure, &varied.parameters, range.clone(), limits)?;
    if let Status::Missing(names) = &search.study.program.statuses[0] {
        return Err(missing_values(&[(&measure.name, names)], model));
    }
    limits.begin(count_within(values.iter().map(Values::len).chain([search.points_scanned().max(1)]), limits)?);
    let case = |i: usize| {
        let point = combination(values, i);
        let Found { result, invalid, extremes } = find(&search, &point)?;
        let others: Vec<_> = names[1..].iter().cloned().zip(point.iter().map(Value::rational)).collect();
        warnings.add(invalid.map(|(at, cause)| Warning::RangeLeftOut { others: others.clone(), at, cause }));
        let impossible = |at: f64| {
            let place = || [vec![(names[0].clone(), Value::new(at, 0.0))], others.clone()].concat();
            Nature::of(model, measure)?.warning(
                &measure.name,
                &search.value(at, &point, &Rational::ZERO, 6).ok()?,
                place,
            )
        };
        warnings.add(extremes.into_iter().find_map(impossible));
        Ok(Case { others, result })
    };
    let cases = (0..values.iter().map(Values::len).product()).map(case).collect::<Outcome<_>>()?;
    Ok(warnings.with(Cases { measure: measure.name.clone(), parameter: names[0].clone(), range, cases }))
}

/// The cut-off points of the measure that is asked for.
pub fn roots(task: Task, varied: Points, level: Rational) -> Outcome<Warned<Roots>> {
    Ok(answer(task, varied, |search, others| search.crossings(others, &level))?.map(|found| Roots { found, level }))
}

/// The best values of the measure that is asked for.
pub fn optima(task: Task, varied: Points, sign: f64) -> Outcome<Warned<Optima>> {
    Ok(answer(task, varied, |search, others| search.optimum(others, sign))?.map(|found| Optima { found, sign }))
}

//! Takes a model, some times and some values of its parameters, and gives the table of its curves.

use super::{Curve, curves};
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem, SolverProblem};
use crate::diagnostic::{Problem, Warning};
use crate::diagnostic::{Warned, Warnings};
use crate::engine::Task;
use crate::engine::evaluate::{Nature, validate_at};
use crate::engine::study::grid::{Grid, Output, Reach};
use crate::engine::study::values::{Points, Values, count_within};
use crate::math::algebra::{Expr, Rational};
use crate::math::names::Name;
use crate::math::notation::Notation;
use crate::math::numbers::Value;
use crate::model::Model;

/// Leaves out the curves that lack a value, unless all do.
fn drop_lacking(task: Task, chosen: &mut Vec<Curve>, point: &[(Expr, Expr)], warnings: &mut Warnings) {
    let lack = |curve: &Curve| {
        let error = curves(task.model, std::slice::from_ref(curve), &[], point, task.limits).err();
        error.filter(|error| {
            matches!(
                error.problem,
                Problem::SolverProblem(SolverProblem::MissingValues { .. }) | Problem::DiagramProblem(_)
            )
        })
    };
    let lacks: Vec<Option<Diagnostic>> = chosen.iter().map(lack).collect();
    if lacks.iter().any(Option::is_none) {
        let mut each = lacks.iter();
        chosen.retain(|_| each.next().is_some_and(Option::is_none));
        warnings.add(lacks.into_iter().flatten());
    }
}

/// A warning if a probability leaves [0, 1], or a reliability rises.
fn impossible_curve(model: &Model, curve: &Curve, times: &[Rational], values: &[Value]) -> Option<Diagnostic> {
    let mut points: Vec<(&Rational, &Value)> = times.iter().zip(values).collect();
    points.sort_by_key(|point| point.0);
    let bound = if curve.is_reliability {
        Some(Nature::Share)
    } else {
        Nature::of(model, &curve.measure).filter(|_| !curve.is_total)
    };
    let place = |time: &Rational| vec![(Notation::new(model.kernel.time.is_discrete()).time(), Value::rational(time))];
    let outside = points.iter().find_map(|(time, value)| {
        bound.filter(|bound| *bound == Nature::Share)?.warning(&curve.name, value, || place(time))
    });
    let rises = |pair: &&[(&Rational, &Value)]| {
        pair[1].1.to_f64() - pair[0].1.to_f64() > 1e-12 + 4.0 * (pair[0].1.error() + pair[1].1.error())
    };
    let rise = points.windows(2).find(rises).filter(|_| curve.is_reliability);
    outside.or(rise.map(|pair| {
        Warning::RisingReliability { name: curve.name.clone(), times: [0, 1].map(|i| Value::rational(pair[i].0)) }
            .into()
    }))
}

/// The `chosen` curves at each time, for each of the points.
pub fn curve_table(task: Task, mut chosen: Vec<Curve>, varied: &Points, at: &Values) -> Outcome<Warned<Grid>> {
    let (Task { model, limits, .. }, mut warnings) = (task, Warnings::default());
    let combinations = varied.count(limits)?;
    let count = count_within([at.len(), combinations].into_iter(), limits)?;
    let is_discrete = model.kernel.time.is_discrete();
    let times: Vec<Rational> =
        (0..at.len()).map(|i| if is_discrete && at.is_log() { at.get(i).round().into() } else { at.get(i) }).collect();
    if times
        .iter()
        .any(|time| *time < Rational::ZERO || (!time.is_zero() && !(1e-100..1e100).contains(&time.to_f64().value())))
    {
        return Err(RequestProblem::TimeOutOfRange.into());
    }
    let point_of = |i: usize| -> Vec<_> {
        varied.parameters.iter().cloned().zip(varied.get(i).into_iter().map(Expr::number)).collect()
    };
    if !task.needs_all && chosen.len() > 1 {
        drop_lacking(task, &mut chosen, &point_of(0), &mut warnings);
    }
    limits.begin(count * chosen.iter().map(|curve| curve.signals.len()).sum::<usize>());
    let (mut rows, mut warned) = (Vec::new(), Vec::<Name>::new());
    for point in (0..combinations).map(point_of) {
        let values = match validate_at(model, task.measures, &point) {
            Ok(()) => Ok(curves(model, &chosen, &times, &point, limits)?),
            Err(error) => Err(error),
        };
        for (curve, values) in chosen
            .iter()
            .zip(values.iter().flatten())
            .filter(|(curve, _)| warned.iter().all(|name| *name != curve.name))
            .collect::<Vec<_>>()
        {
            let warning = impossible_curve(model, curve, &times, values);
            warned.extend(warning.as_ref().map(|_| curve.name.clone()));
            warnings.add(warning);
        }
        for (i, time) in times.iter().enumerate() {
            let inputs = std::iter::once(time).chain(point.iter().filter_map(|pair| pair.1.as_number()));
            let outcome = values.as_ref().map(|values| values.iter().map(|curve| curve[i].clone()).collect());
            rows.push((inputs.map(Value::rational).collect(), outcome.map_err(Diagnostic::clone)));
        }
    }
    let output = |curve: Curve| Output {
        name: curve.name,
        case: Vec::new(),
        reach: if curve.is_total { Reach::Total } else { Reach::Instant },
    };
    let inputs = [vec![Notation::new(is_discrete).time()], varied.names()].concat();
    Ok(warnings.with(Grid {
        inputs,
        outputs: chosen.into_iter().map(output).collect(),
        rows,
        parameters: Vec::new(),
        digits: 8,
        together: 1,
        is_log: at.is_log(),
    }))
}

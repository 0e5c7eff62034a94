//! Takes a model and values of its parameters, and gives the table of its measures.

use super::grid::{CutOff, Grid, Output, Reach};
use super::points::Study;
use super::search::Search;
use super::values::Points;
use crate::diagnostic::{Outcome, Warned, Warnings};
use crate::engine::Task;
use crate::engine::evaluate::{Nature, Status, missing_values};
use crate::math::algebra::Rational;
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::model::Measure;

/// The most cut-off points that are looked for on one line of a plot.
const MOST_CUT_OFFS: usize = 3;

/// The measures at each of the points.
pub fn sweep(Task { model, measures, needs_all, limits }: Task, points: &Points) -> Outcome<Warned<Grid>> {
    let (count, mut warnings) = (points.count(limits)?, Warnings::default());
    let mut study = Study::new(model, measures, &points.parameters, limits)?;
    let statuses = study.program.statuses.clone();
    let (mut kept, mut lacking) = (Vec::<Measure>::new(), Vec::new());
    for (measure, status) in measures.iter().zip(&statuses) {
        match status {
            Status::Missing(names) => lacking.push((&measure.name, names)),
            _ => kept.push(measure.clone()),
        }
    }
    if !lacking.is_empty() {
        let error = missing_values(&lacking, model);
        if needs_all || kept.is_empty() {
            return Err(error);
        }
        warnings.add([error]);
        study = Study::new(model, &kept, &points.parameters, limits)?;
    }
    let (inputs, rows): (Vec<Name>, _) = (points.names(), study.sweep(count, &|i| points.get(i))?);
    warnings.add(kept.iter().enumerate().filter_map(|(i, measure)| {
        let nature = Nature::of(model, measure)?;
        let place = |point: &[Value]| inputs.iter().cloned().zip(point.iter().cloned()).collect();
        rows.iter()
            .find_map(|(point, values)| nature.warning(&measure.name, &values.as_ref().ok()?[i], || place(point)))
    }));
    let output = |measure: Measure| Output { name: measure.name, reach: Reach::LongRun, case: Vec::new() };
    Ok(warnings.with(Grid {
        inputs,
        outputs: kept.into_iter().map(output).collect(),
        rows,
        parameters: points.parameters.clone(),
        digits: 10,
        together: points.together().max(1),
        is_log: points.is_log(),
    }))
}

/// The points at which the measures of a sweep change their sign, on each line of its plot.
pub fn cut_offs(Task { model, measures, limits, .. }: Task, grid: &Grid) -> Vec<CutOff> {
    let mut found = Vec::new();
    let lines = grid.lines().ok().filter(|_| grid.together == 1 && !grid.parameters.is_empty());
    for (line, rows) in lines.into_iter().flatten().enumerate() {
        for (output, name) in grid.outputs.iter().map(|output| &output.name).enumerate() {
            let point =
                |row: usize| Some([grid.rows[row].0[0].to_f64(), grid.rows[row].1.as_ref().ok()?[output].to_f64()]);
            let root = |[first, second]: [[f64; 2]; 2]| {
                let exact = |value: f64| Rational::simplest_from_f64(value);
                let others =
                    grid.rows[rows[0]].0[1..].iter().map(|value| exact(value.to_f64())).collect::<Option<Vec<_>>>()?;
                let (measure, ends) =
                    (measures.iter().find(|measure| measure.name == *name)?, [exact(first[0])?, exact(second[0])?]);
                Search::new(model, measure, &grid.parameters, ends, limits).ok()?.root_between_ends(&others)
            };
            let neighbours = rows.windows(2).filter_map(|pair| Some([point(pair[0])?, point(pair[1])?]));
            let changes = neighbours.filter(|[first, second]| {
                first[1] != 0.0 && first[1] * second[1] <= 0.0 && (first[1] - second[1]).is_finite()
            });
            found.extend(changes.take(MOST_CUT_OFFS).filter_map(root).map(|at| CutOff { output, line, at }));
        }
    }
    found
}

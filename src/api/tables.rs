//! Sweeps and curves over the values that a job varies. Each value of a size gives a model of its own.

use super::Job;
use super::opened::Opened;
use crate::diagnostic::{Diagnostic, Outcome, Problem, RequestProblem, Warning};
use crate::engine::study::{Grid, Points, Values, curve_table, sweep};
use crate::math::algebra::{Expr, Rational};
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::syntax::read::{Column, spellings};
use crate::syntax::sheet::{Record, Sheet};
use std::collections::BTreeMap;

/// The most models that one table is made of.
const MOST_SIZES: usize = 2000;

/// The single letters in a table's header, which the reader of the model must know to be parameters.
pub(super) fn names_in_header(sheet: &Sheet) -> impl Iterator<Item = String> {
    sheet.header.iter().flat_map(|heading| spellings(heading)).filter(|name| name.chars().count() == 1)
}

/// Puts the parameters that head a table's columns before those of `points`, with their values in each row.
pub(super) fn add_columns(points: &mut Points, sheet: &Sheet, opened: &mut Opened) -> Outcome<()> {
    let known = opened.model().parameters(&opened.model().measures.list);
    let (mut columns, mut parameters) = (Vec::new(), Vec::new());
    for (position, heading) in sheet.header.iter().enumerate() {
        match opened.manuscript().column(heading) {
            Some(Column::Parameter(symbol)) => {
                columns.push(position);
                parameters.push(symbol);
            }
            None if !heading.is_empty() => {
                opened.warnings.add([Warning::UnusedColumn { heading: heading.clone(), parameters: known.clone() }]);
            }
            _ => {}
        }
    }
    if columns.is_empty() {
        return Err(RequestProblem::NoParameterColumn { parameters: known }.into());
    }
    let values = |row: &Record| {
        let unreadable = |cause: Diagnostic| Diagnostic::from(RequestProblem::UnreadableCell { line: row.line, cause });
        columns.iter().map(|column| Ok(sheet.number(&row.cells[*column]).map_err(unreadable)?.value)).collect()
    };
    points.rows = sheet.filled_down().iter().map(values).collect::<Outcome<_>>()?;
    points.parameters.splice(..0, parameters);
    match points.repeated() {
        Some(parameter) => Err(RequestProblem::GivenTwice { parameter: parameter.clone() }.into()),
        None => Ok(()),
    }
}

/// The table of one size, and the position of each of its points among all.
type Part = (Vec<usize>, Outcome<Grid>);

/// One table from those of several sizes, with the measures that they all have. `times` are those of a curve.
fn merged(parts: Vec<Part>, points: &Points, times: Option<&Values>) -> Outcome<Grid> {
    let grids = || parts.iter().filter_map(|part| part.1.as_ref().ok());
    let Some(first) = grids().next() else {
        return Err(parts.into_iter().find_map(|part| part.1.err()).unwrap_or(RequestProblem::NothingVaried.into()));
    };
    let column = |grid: &Grid, name: &Name| grid.outputs.iter().position(|output| output.name == *name);
    let mut outputs = first.outputs.clone();
    outputs.retain(|output| grids().all(|grid| column(grid, &output.name).is_some()));
    let per_point = times.map_or(1, Values::len);
    let mut rows = BTreeMap::new();
    for (positions, grid) in &parts {
        for (i, (position, step)) in
            positions.iter().flat_map(|position| (0..per_point).map(move |step| (*position, step))).enumerate()
        {
            let time = times.map(|_| first.rows[step].0[0].clone());
            let inputs = time.into_iter().chain(points.get(position).iter().map(Value::nearest)).collect();
            let values = grid.as_ref().and_then(|grid| {
                let values = grid.rows[i].1.as_ref()?;
                Ok(outputs.iter().filter_map(|output| Some(values[column(grid, &output.name)?].clone())).collect())
            });
            rows.insert((position, step), (inputs, values.map_err(Diagnostic::clone)));
        }
    }
    let (together, is_log) =
        if times.is_some() { (1, first.is_log) } else { (points.together().max(1), points.is_log()) };
    let inputs = times.map(|_| first.inputs[0].clone()).into_iter().chain(points.names()).collect();
    Ok(Grid {
        inputs,
        outputs,
        rows: rows.into_values().collect(),
        parameters: Vec::new(),
        digits: first.digits,
        together,
        is_log,
    })
}

impl Job {
    /// The table of a model that none of the `points` changes the size of.
    fn table_of_one_size(&self, opened: &mut Opened, points: &Points, times: Option<&Values>) -> Outcome<Grid> {
        let grid = match times {
            Some(times) => {
                let curves = opened.accept_curves(&points.parameters, self.is_cumulative)?;
                curve_table(opened.task(), curves, points, times)?
            }
            None => {
                opened.accept(&points.parameters)?;
                sweep(opened.task(), points)?
            }
        };
        Ok(opened.warnings.take(grid))
    }

    /// The measures at each of the `points`; or, if there are `times`, the curves.
    pub(super) fn tabulate(&self, opened: &mut Opened, points: &Points, times: Option<&Values>) -> Outcome<Grid> {
        let is_size: Vec<bool> = points.parameters.iter().map(|parameter| opened.model().is_size(parameter)).collect();
        if !is_size.contains(&true) {
            return self.table_of_one_size(opened, points, times);
        }
        fn parted<T>(all: impl IntoIterator<Item = T>, is_size: &[bool]) -> [Vec<T>; 2] {
            let mut parts = [Vec::new(), Vec::new()];
            all.into_iter().zip(is_size).for_each(|(one, is_size)| parts[usize::from(!is_size)].push(one));
            parts
        }
        let [sizes, others] = parted(points.parameters.iter().cloned(), &is_size);
        let mut groups = BTreeMap::<Vec<Rational>, (Vec<usize>, Vec<Vec<Rational>>)>::new();
        for position in 0..points.count(&opened.limits)? {
            let [size, rest] = parted(points.get(position), &is_size);
            let (positions, rows) = groups.entry(size).or_default();
            positions.push(position);
            rows.push(rest);
        }
        if groups.len() > MOST_SIZES {
            return Err(RequestProblem::TooManyPoints { most: MOST_SIZES }.into());
        }
        let (mut parts, mut warnings, mut valid) = (Vec::new(), Vec::<Diagnostic>::new(), None::<Opened>);
        for (values, (positions, rows)) in groups {
            opened.limits.advance(0)?;
            let given = sizes.iter().zip(values).map(|(size, value)| (size.to_string(), Some(value)));
            let mut sized =
                self.opened(given.chain(others.iter().map(|other: &Expr| (other.to_string(), None))).collect())?;
            sized.asked.clone_from(&opened.asked);
            let grid = self.table_of_one_size(
                &mut sized,
                &Points { parameters: others.clone(), rows, values: Vec::new() },
                times,
            );
            if grid.is_ok() {
                // A line that some size uses is used.
                let is_unused = |found: &Diagnostic| {
                    matches!(
                        found.problem,
                        Problem::Warning(Warning::UnusedStatement { .. } | Warning::UnusedSetting { .. })
                    )
                };
                warnings.retain(|known| {
                    !is_unused(known) || sized.mistakes.iter().any(|found| found.span() == known.span())
                });
                sized.mistakes.retain(|found| valid.is_none() || !is_unused(found));
                let is_new = |found: &Diagnostic| {
                    warnings
                        .iter()
                        .all(|known| known.span() != found.span() || known.problem.kind() != found.problem.kind())
                };
                warnings.extend(sized.messages().into_iter().filter(is_new).collect::<Vec<_>>());
                valid.get_or_insert(sized);
            }
            parts.push((positions, grid));
        }
        // With no valid size, the mistakes of the model as it stands say most.
        let Some(valid) = valid else { return opened.accept(&others).and_then(|()| merged(parts, points, times)) };
        (opened.reading, opened.measures, opened.mistakes) = (valid.reading, valid.measures, warnings);
        merged(parts, points, times)
    }
}

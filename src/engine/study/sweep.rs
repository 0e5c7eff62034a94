//! Takes a model and values of its parameters, and gives the table of its measures.

use super::grid::{Grid, Output, Reach};
use super::points::Study;
use super::search::Search;
use super::values::{Values, Varied, combination, count_within};
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem, Warning};
use crate::engine::evaluate::{Nature, Status, missing_values};
use crate::load::Loaded;
use crate::math::algebra::{Expr, Rational};
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::syntax::read::{Column, spellings};
use crate::syntax::table::Sheet;

/// The parameters that head a table's columns, and their values in each row.
fn rows_of(table: &Sheet, loaded: &Loaded) -> Outcome<(Vec<Expr>, Vec<Vec<Rational>>)> {
    let columns: Vec<_> = table.header.iter().map(|heading| loaded.manuscript.column(heading)).collect();
    let used: Vec<(usize, Expr)> = columns
        .iter()
        .enumerate()
        .filter_map(
            |(i, column)| if let Some(Column::Parameter(symbol)) = column { Some((i, symbol.clone())) } else { None },
        )
        .collect();
    let parameters = loaded.manuscript.model.parameters(&loaded.manuscript.model.measures.list);

    if used.is_empty() {
        return Err(RequestProblem::NoParameterColumn { parameters }.into());
    }
    let unknown = table.header.iter().zip(&columns).filter(|(heading, column)| column.is_none() && !heading.is_empty());
    loaded.warn(
        unknown.map(|(heading, _)| Warning::UnusedColumn { heading: heading.clone(), parameters: parameters.clone() }),
    );
    let cells = table.filled_down();
    let row = |row: &crate::syntax::table::Record| {
        let wrong = |cause: Diagnostic| Diagnostic::from(RequestProblem::UnreadableCell { line: row.line, cause });
        used.iter().map(|(i, _)| Ok(table.number(&row.cells[*i]).map_err(wrong)?.value)).collect::<Outcome<Vec<_>>>()
    };
    Ok((used.iter().map(|pair| pair.1.clone()).collect(), cells.iter().map(row).collect::<Outcome<_>>()?))
}

/// The measures at every row of `rows`, with every combination of `varied` after it.
pub fn grid(loaded: &Loaded, parameters: &[Expr], rows: &[Vec<Rational>], varied: &Varied) -> Outcome<Grid> {
    let combinations = count_within(varied.values.iter().map(|values| values.len()), &loaded.limits)?;
    let count = count_within([rows.len(), combinations].into_iter(), &loaded.limits)?;
    let mut measures = loaded.measures.clone();
    let mut study = Study::new(loaded.model(), &measures, parameters, &loaded.limits)?;
    let statuses = study.program.statuses.clone();
    let lacking: Vec<_> = loaded
        .measures
        .iter()
        .zip(&statuses)
        .filter_map(
            |(measure, status)| if let Status::Missing(names) = status { Some((&measure.name, names)) } else { None },
        )
        .collect();
    if !lacking.is_empty() {
        let error = missing_values(&lacking, &loaded.manuscript.model);
        measures.retain(|measure| lacking.iter().all(|pair| *pair.0 != measure.name));
        if !loaded.asked.is_empty() || measures.is_empty() {
            return Err(error);
        }
        loaded.warn([error]);
        study = Study::new(loaded.model(), &measures, parameters, &loaded.limits)?;
    }
    let together = parameters.len() - varied.parameters.len();
    let point = |i: usize| [rows[i / combinations].clone(), combination(&varied.values, i % combinations)].concat();
    let (inputs, rows): (Vec<Name>, _) =
        (parameters.iter().filter_map(Expr::name).cloned().collect(), study.sweep(count, &point)?);
    loaded.warn(measures.iter().enumerate().filter_map(|(i, measure)| {
        let nature = Nature::of(loaded.model(), measure)?;
        let place = |point: &[Value]| inputs.iter().cloned().zip(point.iter().cloned()).collect();
        rows.iter()
            .find_map(|(point, values)| nature.warning(&measure.name, &values.as_ref().ok()?[i], || place(point)))
    }));
    Ok(Grid {
        inputs,
        outputs: measures
            .iter()
            .map(|measure| Output { name: measure.name.clone(), reach: Reach::LongRun, case: Vec::new() })
            .collect(),
        rows,
        parameters: parameters.to_vec(),
        digits: 10,
        together: together.max(1),
        is_log: together == 0 && varied.values.first().is_some_and(Values::is_log),
    })
}

/// The root of a grid's `measure` within `ends`, at the values that `row` has for the later parameters.
pub fn cut_off(loaded: &Loaded, grid: &Grid, measure: usize, row: usize, ends: [f64; 2]) -> Option<f64> {
    (grid.together == 1 && !grid.parameters.is_empty()).then_some(())?;
    let exact = |value: f64| super::number(&format!("{value:e}")).ok();
    let others: Vec<Rational> =
        grid.rows[row].0[1..].iter().map(|value| exact(value.to_f64())).collect::<Option<_>>()?;
    let measure = loaded.measures.iter().find(|own| own.name == grid.outputs[measure].name)?;
    Search::new(loaded.model(), measure, &grid.parameters, [exact(ends[0])?, exact(ends[1])?], &loaded.limits)
        .ok()?
        .root_between_ends(&others)
}

/// The single letters in a table's header, which the reader of the model must know to be parameters.
pub fn names_in_header(table: &Sheet) -> impl Iterator<Item = String> {
    table.header.iter().flat_map(|heading| spellings(heading)).filter(|name| name.chars().count() == 1)
}

pub fn sweep(loaded: &mut Loaded, varied: &Varied, table: Option<&Sheet>) -> Outcome<Grid> {
    let (columns, rows) = table.map_or(Ok((Vec::new(), vec![Vec::new()])), |table| rows_of(table, loaded))?;
    let parameters = [columns, varied.parameters.clone()].concat();
    if let Some(i) = (1..parameters.len()).find(|i| parameters[..*i].contains(&parameters[*i])) {
        return Err(RequestProblem::GivenTwice { parameter: parameters[i].clone() }.into());
    }
    if parameters.is_empty() {
        return Err(RequestProblem::NothingVaried.into());
    }
    loaded.accept(&parameters)?;
    grid(loaded, &parameters, &rows, varied)
}

//! Takes sweeps, curves and sensitivities, and gives their headings, cells and notes.

use super::document::{Prose, Table};
use super::numbers::caveat;
use crate::engine::study::{Grid, Outcomes, Output, Ranking, Reach, Sensitivity};
use crate::math::names::Name;
use crate::math::notation::Math;
use crate::math::numbers::Value;
use crate::math::work::on_all_cores;
use crate::output::present::prose;

pub fn heading(grid: &Grid, output: &Output) -> Prose {
    let (name, time) = (output.name.clone(), grid.inputs[0].clone());
    let symbol = match output.reach {
        Reach::LongRun => name.into(),
        Reach::Instant => Math::call(name, time.into()).into(),
        Reach::Total => prose![name, " in (0, ", time, "]"],
    };
    if output.case.is_empty() { symbol } else { prose![symbol, " (", case_words(&output.case), ")"] }
}

fn case_words(case: &[(Name, Value)]) -> Prose {
    Prose::joined(case.iter().map(|(name, value)| prose![name.clone(), " = ", Math::Number(value.text(10))]), ", ")
}

pub fn grid_headings(grid: &Grid) -> impl Iterator<Item = Prose> {
    grid.inputs.iter().cloned().map(Prose::from).chain(grid.outputs.iter().map(|output| heading(grid, output)))
}

/// Why a row has no values, or which of them have fewer digits than are promised.
pub fn grid_note(grid: &Grid, outcome: &Outcomes) -> String {
    let values = match outcome {
        Ok(values) => values,
        Err(reason) => return format!("invalid: {}", reason.message()),
    };
    let rough =
        values.iter().zip(&grid.outputs).filter(|(value, _)| value.digits() < grid.digits && !value.is_infinite());
    let name =
        |output: &Output| if output.case.is_empty() { output.name.ascii() } else { heading(grid, output).to_string() };
    let words = |(value, output): (&Value, &Output)| match value.is_finite() {
        true => format!("{} is good to ±{:.0e}", name(output), 1.5 * value.error()),
        false => format!("{} cannot be computed", name(output)),
    };
    rough.map(words).collect::<Vec<_>>().join("; ")
}

/// Each row's cells, with a last one for notes if any row has one. `number` is given `None` where the model is invalid, and whether the cell is an input.
pub fn grid_cells<T: Send>(
    grid: &Grid,
    number: impl Fn(Option<&Value>, bool) -> T + Sync,
    note: impl Fn(&Outcomes, String) -> T + Sync,
) -> (Vec<Vec<T>>, bool) {
    let has_notes = grid.rows.iter().any(|row| !grid_note(grid, &row.1).is_empty());
    let row = |(point, outcome): &(Vec<Value>, Outcomes)| {
        let values = (0..grid.outputs.len()).map(|i| outcome.as_ref().ok().map(|values| &values[i]));
        point
            .iter()
            .map(|value| number(Some(value), true))
            .chain(values.map(|value| number(value, false)))
            .chain(has_notes.then(|| note(outcome, grid_note(grid, outcome))))
            .collect()
    };
    (on_all_cores(&grid.rows, row), has_notes)
}

pub fn number_cell(value: Option<&Value>, digits: usize) -> Prose {
    match value {
        None => "-".into(),
        Some(value) if value.is_infinite() && !value.is_negative() => Math::Infinity.into(),
        Some(value) if !value.is_finite() => value.text(digits).into(),
        Some(value) => Math::Number(value.text(digits)).into(),
    }
}

/// A grid for print, where there is no room to say why a point is invalid. A wide one gives a table for each measure.
///
/// Each has its caption. If `is_captioned`, the headings leave out what that says.
pub fn grid_tables(grid: &Grid, digits: usize, is_captioned: bool) -> Vec<(Table, Prose)> {
    let number = |value: Option<&Value>, is_input| number_cell(value, if is_input { digits.max(8) } else { digits });
    let (rows, has_notes) =
        grid_cells(grid, number, |outcome, note| if outcome.is_ok() { note.into() } else { "invalid".into() });
    let header: Vec<Prose> = grid_headings(grid).chain(has_notes.then(Prose::default)).collect();
    let (inputs, mut start) = (grid.inputs.len(), grid.inputs.len());
    let table = |outputs: &[Output]| {
        let own = start..start + outputs.len();
        start = own.end;
        let pick = |row: &Vec<Prose>| [&row[..inputs], &row[own.clone()], &row[inputs + grid.outputs.len()..]].concat();
        let (mut header, is_wide) = (pick(&header), !outputs[0].case.is_empty());
        if is_wide && is_captioned {
            header.splice(inputs..inputs + outputs.len(), outputs.iter().map(|output| case_words(&output.case)));
        }
        let measures = outputs
            .iter()
            .take(if is_wide { 1 } else { outputs.len() })
            .map(|output| heading(grid, &Output { case: Vec::new(), ..output.clone() }));
        let against = grid.inputs.iter().chain(outputs[0].case.iter().map(|pair| &pair.0)).cloned();
        (
            Table { header, rows: rows.iter().map(pick).collect() },
            prose![Prose::list(measures), " against ", Prose::list(against), "."],
        )
    };
    grid.outputs.chunk_by(|a, b| a.case.is_empty() || a.name == b.name).map(table).collect()
}

pub fn ranking_table(Ranking(ranking): &Ranking, name: fn(&Name) -> Prose, number: &dyn Fn(&Value) -> Prose) -> Table {
    let note = |found: &Sensitivity| match &found.sides {
        Some(sides) if sides.iter().any(Value::is_infinite) => "the measure jumps here".into(),
        Some([left, right]) => prose!["a kink: ", number(left), " from the left, ", number(right), " from the right"],
        None if !found.derivative.is_finite() => "it cannot be computed".into(),
        None if !found.elasticity.is_finite() => "the measure is 0, so it has no elasticity".into(),
        None => caveat(&found.derivative)
            .filter(|_| found.derivative.digits() > 0 || found.derivative.error() > 1e-12)
            .map(Prose::from)
            .unwrap_or_default(),
    };
    let has_notes = ranking.iter().flat_map(|own| &own.1).any(|entry| !note(&entry.1).0.is_empty());
    let shown = |value: &Value| if value.is_finite() { number(value) } else { "undefined".into() };
    let row = |measure: &Name, (parameter, found): &(Name, Sensitivity)| {
        let cells = [name(measure), name(parameter), shown(&found.derivative), shown(&found.elasticity)];
        cells.into_iter().chain(has_notes.then(|| note(found))).collect()
    };
    let header = ["measure", "parameter", "derivative", "elasticity"].into_iter().chain(has_notes.then_some("note"));
    Table {
        header: header.map(Prose::from).collect(),
        rows: ranking.iter().flat_map(|(measure, entries)| entries.iter().map(|entry| row(measure, entry))).collect(),
    }
}

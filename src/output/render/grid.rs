//! Takes a table of numbers, and gives it as text, CSV and JSON.

use std::fmt::Write;

use serde_json::json;

use super::text;
use crate::engine::study::{Grid, Outcomes};
use crate::math::names::greek_name;
use crate::math::numbers::Value;
use crate::math::work::on_all_cores;
use crate::output::present::{Prose, Table, grid_cells, grid_headings, grid_note};

pub fn as_text(grid: &Grid, digits: usize) -> String {
    let mut rows = grid_cells(
        grid,
        |value, is_input| value.map_or("-".into(), |value| value.text(if is_input { digits.max(10) } else { digits })),
        |_, note| note,
    )
    .0;
    rows.insert(0, grid_headings(grid).map(|heading| heading.to_string()).collect());
    text::columns(&rows)
}

/// Written by hand, row by row: a tree of a million numbers takes longer to build than they do to compute.
pub fn as_json(grid: &Grid) -> String {
    let keys = grid.keys();
    let row = |(point, outcome): &(Vec<Value>, Outcomes)| {
        let mut out = String::from("    {");
        let values = point
            .iter()
            .map(Some)
            .chain((0..grid.outputs.len()).map(|i| outcome.as_ref().ok().map(|values| &values[i])));
        for (i, (key, value)) in keys.iter().zip(values).enumerate() {
            let value = value.filter(|value| value.is_finite()).map_or("null".into(), Value::full_text);
            _ = write!(out, "{}\"{key}\": {value}", if i > 0 { ", " } else { "" });
        }
        let note = grid_note(grid, outcome);
        let values = outcome.as_deref().unwrap_or_default();
        let infinite: Vec<_> =
            values.iter().zip(&keys[point.len()..]).filter(|pair| pair.0.is_infinite()).map(|pair| pair.1).collect();
        if !infinite.is_empty() {
            _ = write!(out, ", \"infinite\": {}", json!(infinite));
        }
        _ = match outcome {
            Err(reason) => write!(out, ", \"error\": {}", json!(reason.message())),
            Ok(_) if note.is_empty() => Ok(()),
            Ok(_) => {
                let bound = values.iter().filter(|value| !value.is_infinite()).map(Value::error).fold(0.0, f64::max);
                write!(out, ", \"error_bound\": {}, \"note\": {}", json!(bound), json!(note))
            }
        };
        out + "}"
    };
    format!("{{\n  \"rows\": [\n{}\n  ]\n}}\n", on_all_cores(&grid.rows, row).join(",\n"))
}

/// Excel reads a file with no byte-order mark in a local code page, and other programs stumble over the mark.
fn in_ascii(cell: String) -> String {
    let spelled = |letter: char| match letter {
        _ if letter.is_ascii() => letter.to_string(),
        '±' => "+/-".into(),
        '→' => "->".into(),
        '∞' => "inf".into(),
        '·' => "*".into(),
        '′' => "'".into(),
        _ => greek_name(letter).unwrap_or("?").into(),
    };
    if cell.is_ascii() { cell } else { cell.chars().map(spelled).collect() }
}

/// A file's name may start like a formula, which a spreadsheet would run.
fn as_words(cell: String) -> String {
    let is_formula = cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell != "-" && cell.parse::<f64>().is_err();
    if is_formula { format!("'{cell}") } else { cell }
}
fn csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter().for_each(|row| _ = writer.write_record(row.into_iter().map(in_ascii).map(as_words)));
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

/// A number in a spreadsheet, with all its digits unless `digits` says otherwise.
pub fn csv_number(value: Option<&Value>, digits: Option<usize>) -> String {
    match value {
        Some(value) if value.is_finite() => {
            digits.map(|digits| value.text(digits)).filter(|text| text.is_ascii()).unwrap_or_else(|| value.full_text())
        }
        Some(value) if value.is_infinite() => if value.is_negative() { "-inf" } else { "inf" }.into(),
        _ => String::new(),
    }
}

pub fn as_csv(grid: &Grid, digits: Option<usize>) -> String {
    let number = |value: Option<&Value>, is_input: bool| csv_number(value, digits.filter(|_| !is_input));
    let (rows, has_notes) = grid_cells(grid, number, |_, note| note);
    csv(std::iter::once(grid.keys().into_iter().chain(has_notes.then(|| "note".into())).collect()).chain(rows))
}

pub fn table_as_csv(table: &Table) -> String {
    csv(std::iter::once(&table.header).chain(&table.rows).map(|row| row.iter().map(Prose::to_string).collect()))
}

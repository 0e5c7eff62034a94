//! A table of measures over the values of some parameters, or over time.

use super::{latex, text};
use crate::names::Name;
use crate::notation::{Math, Prose, Table, prose};
use crate::numbers::Value;
use crate::study::Outcomes;
use crate::work::on_all_cores;
use std::fmt::Write;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Csv,
    Json,
    Latex,
}

pub struct Grid {
    pub inputs: Vec<Name>,
    /// Each measure's name, and its heading.
    pub outputs: Vec<(Name, Prose)>,
    pub rows: Vec<(Vec<Value>, Outcomes)>,
    /// The digits that are promised; a row with fewer says so.
    pub digits: usize,
}

impl Grid {
    fn note(&self, outcome: &Outcomes) -> String {
        let values = match outcome {
            Ok(values) => values,
            Err(reason) => return format!("invalid: {}", reason.message()),
        };
        let rough =
            values.iter().zip(&self.outputs).filter(|(value, _)| value.digits() < self.digits && !value.is_infinite());
        let words = |(value, (name, _)): (&Value, &(Name, Prose))| match value.is_finite() {
            true => format!("{} is good to ±{:.0e}", name.ascii(), 1.5 * value.error()),
            false => format!("{} cannot be computed", name.ascii()),
        };
        rough.map(words).collect::<Vec<_>>().join("; ")
    }

    /// Each row's cells, with a last one for notes if any row has one.
    fn cells(&self, number: impl Fn(&Value) -> String + Sync, absent: &str) -> (Vec<Vec<String>>, bool) {
        let row = |(point, outcome): &(Vec<Value>, Outcomes)| {
            let values = (0..self.outputs.len())
                .map(|i| outcome.as_ref().map_or(absent.to_owned(), |values| number(&values[i])));
            point.iter().map(&number).chain(values).chain([self.note(outcome)]).collect::<Vec<String>>()
        };
        let mut rows: Vec<Vec<String>> = on_all_cores(&self.rows, row);
        let has_notes = rows.iter().any(|row| row.last().is_some_and(|note| !note.is_empty()));
        rows.iter_mut().filter(|_| !has_notes).for_each(|row| drop(row.pop()));
        (rows, has_notes)
    }

    fn headings(&self) -> impl Iterator<Item = Prose> {
        self.inputs.iter().cloned().map(Prose::from).chain(self.outputs.iter().map(|output| output.1.clone()))
    }

    fn keys(&self) -> Vec<String> {
        self.inputs.iter().chain(self.outputs.iter().map(|output| &output.0)).map(Name::ascii).collect()
    }

    pub fn table(&self, digits: usize) -> Table {
        let (rows, has_notes) = self.cells(|value| value.text(digits), "-");
        let cell = |(i, cell): (usize, String)| match cell.as_str() {
            _ if i == self.inputs.len() + self.outputs.len() => prose![cell.split(':').next().unwrap_or_default()],
            "∞" => Math::Infinity.into(),
            "-" | "undefined" => cell.into(),
            _ => Math::Number(cell).into(),
        };
        let rows = rows.into_iter().map(|row| row.into_iter().enumerate().map(cell).collect()).collect();
        Table { header: self.headings().chain(has_notes.then(Prose::default)).collect(), rows }
    }

    /// Written by hand, row by row: a tree of a million numbers takes longer to build than they do to compute.
    fn json(&self) -> String {
        let keys = self.keys();
        let row = |(point, outcome): &(Vec<Value>, Outcomes)| {
            let mut out = String::from("    {");
            let values = point
                .iter()
                .map(Some)
                .chain((0..self.outputs.len()).map(|i| outcome.as_ref().ok().map(|values| &values[i])));
            for (i, (key, value)) in keys.iter().zip(values).enumerate() {
                _ = write!(
                    out,
                    "{}\"{key}\": {}",
                    if i > 0 { ", " } else { "" },
                    value.filter(|value| value.is_finite()).map_or("null".into(), Value::full_text)
                );
            }
            let note = self.note(outcome);
            _ = match outcome {
                Err(reason) => write!(out, ", \"error\": {}", serde_json::json!(reason.message())),
                Ok(values) if values.iter().any(Value::is_infinite) => {
                    let names: Vec<&String> = values
                        .iter()
                        .zip(&keys[point.len()..])
                        .filter(|pair| pair.0.is_infinite())
                        .map(|pair| pair.1)
                        .collect();
                    write!(out, ", \"infinite\": {}", serde_json::json!(names))
                }
                Ok(values) if !note.is_empty() => {
                    let bound = values.iter().map(Value::error).fold(0.0, f64::max);
                    write!(
                        out,
                        ", \"error_bound\": {}, \"note\": {}",
                        serde_json::json!(bound),
                        serde_json::json!(note)
                    )
                }
                Ok(_) => Ok(()),
            };
            out + "}"
        };
        format!("{{\n  \"rows\": [\n{}\n  ]\n}}\n", on_all_cores(&self.rows, row).join(",\n"))
    }

    fn csv(&self) -> String {
        // Names and notes start with a letter, so no spreadsheet takes a cell for a formula.
        let (rows, has_notes) = self.cells(
            |value| {
                if value.is_finite() {
                    value.full_text()
                } else if value.is_infinite() {
                    "inf".into()
                } else {
                    String::new()
                }
            },
            "",
        );
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header: Vec<String> = self.keys().into_iter().chain(has_notes.then(|| "note".into())).collect();
        std::iter::once(&header).chain(&rows).for_each(|row| _ = writer.write_record(row));
        String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
    }

    pub fn written(&self, format: Format) -> String {
        match format {
            Format::Text => {
                let mut rows = self.cells(|value| value.text(10), "-").0;
                rows.insert(0, self.headings().map(|heading| heading.to_string()).collect());
                text::columns(&rows)
            }
            Format::Csv => self.csv(),
            Format::Json => self.json(),
            Format::Latex => latex::table(&self.table(8), "tabular"),
        }
    }
}

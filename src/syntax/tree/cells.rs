//! Cuts a table into its cells, each with its place.

use super::characters::is_invisible;
use csv_core::{ReadFieldResult, ReaderBuilder};
use std::ops::Range;

/// A row of a table that is not blank.
#[derive(Clone)]
pub struct Row {
    /// Its line in the file, from 1.
    pub line: usize,
    /// The place of each cell, without the quotes and spaces around it.
    pub cells: Vec<Range<usize>>,
}

fn trimmed(text: &str, cell: Range<usize>, separator: u8) -> Range<usize> {
    let is_padding = |character: char| character.is_whitespace() || character == '"' || is_invisible(character);
    let whole = &text[cell.clone()];
    let kept = whole.strip_suffix(separator as char).unwrap_or(whole).trim_end_matches(is_padding);
    cell.start + kept.len() - kept.trim_start_matches(is_padding).len()..cell.start + kept.len()
}

pub fn rows(text: &str, separator: u8) -> Vec<Row> {
    let mut reader = ReaderBuilder::new().delimiter(separator).build();
    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    let (mut start, mut at, mut line, mut counted) = (0, 0, 1, 0);
    // Only the places of the cells are wanted, and not their copies.
    let mut copy = [0; 256];
    loop {
        let (result, read, _) = reader.read_field(&text.as_bytes()[at..], &mut copy);
        at += read;
        let record_end = match result {
            ReadFieldResult::Field { record_end } => record_end,
            ReadFieldResult::End => return rows,
            ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => continue,
        };
        cells.push(trimmed(text, start..at, separator));
        start = at;
        if record_end {
            let cells = std::mem::take(&mut cells);
            if let Some(first) = cells.iter().find(|cell| !cell.is_empty()) {
                line += text[counted..first.start].matches('\n').count();
                counted = first.start;
                rows.push(Row { line, cells });
            }
        }
    }
}

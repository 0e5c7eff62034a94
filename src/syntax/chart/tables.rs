//! Takes a spreadsheet of transitions, and gives its arrows as lines of the model language.

use std::ops::Range;

use super::lists::key;
use crate::diagnostic::{DiagramProblem, Outcome};
use crate::syntax::table::{Record, records};

/// The file that each line `Transitions: FILE` names, with the place of that name.
pub fn wanted(text: &str) -> Vec<(&str, Range<usize>)> {
    let (mut found, mut start) = (Vec::new(), 0);
    for line in text.split('\n') {
        let named =
            line.split_once(':').filter(|(head, _)| head.trim().eq_ignore_ascii_case("transitions")).map(|pair| pair.1);
        let name = named
            .map(|rest| rest.split(" #").next().unwrap_or(rest).trim().trim_matches('"'))
            .filter(|name| !name.is_empty() && !name.starts_with('#') && !name.contains(['→', '>']));
        let place = |name: &str| start + line.rfind(name).unwrap_or(0);
        found.extend(name.map(|name| (name, place(name)..place(name) + name.len())));
        start += line.len() + 1;
    }
    found
}

/// Each row's arrows stand on the line that the row has in the table, so that messages can point there.
pub fn arrows(table: &str) -> Outcome<String> {
    let first = table.lines().find(|line| line.contains([',', ';', '\t'])).unwrap_or_default();
    let separator = [b';', b'\t'].into_iter().find(|sign| first.as_bytes().contains(sign)).unwrap_or(b',');
    let mut rows = records(table, separator);
    let filled = |row: &Record| row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    // A title fills one cell.
    rows.drain(..rows.iter().take_while(|row| filled(row) == 1).count());
    let (header, body) = rows.split_first().ok_or(DiagramProblem::TableOfOtherShape { line: 1 })?;
    let is_column =
        |row: &Record| header.cells[1..].iter().any(|cell| key(cell).is_some() && key(cell) == key(&row.cells[0]));
    let is_square = filled(header) > 2 && !body.is_empty() && body.iter().all(is_column) && body.len() < filled(header);
    let is_heading = |cell: &String| {
        ["from", "to", "source", "target", "state", "origin", "start"]
            .iter()
            .any(|word| cell.to_lowercase().split(' ').next() == Some(word))
            && !cell.contains(char::is_numeric)
    };
    let has_header = is_square || header.cells.iter().take(2).any(is_heading) || header.cells[0] == "i";
    let (mut out, mut line) = (String::new(), 1);
    for row in if has_header { body } else { &rows } {
        out.extend(std::iter::repeat_n('\n', row.line - line));
        line = row.line;
        let cell = |i: usize| row.cells.get(i).map_or("", String::as_str);
        let mut arrow = |from: &str, to: &str, label: &str| {
            let is_decimal = separator != b',' && label.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
            let label = if is_decimal { label.replace(',', ".") } else { label.replace('%', "\\%") };
            let is_first = out.is_empty() || out.ends_with('\n');
            out += &format!("{}{from} → {to} : {label}", if is_first { "" } else { "; " }).replace(['\n', '#'], "?");
        };
        if filled(row) > if is_square { filled(header) } else { 3 } {
            return Err(DiagramProblem::TableOfOtherShape { line }.into());
        } else if is_square {
            // A generator has minus the sum of its row on the diagonal.
            let is_arrow = |i: &usize| {
                let is_outflow = key(&header.cells[*i]) == key(cell(0)) && cell(*i).starts_with(['-', '−']);
                !is_outflow && !["", "0", "-", "–", "—"].contains(&cell(*i))
            };
            (1..filled(header)).filter(is_arrow).for_each(|i| arrow(cell(0), &header.cells[i], cell(i)));
        } else {
            // The columns may come in another order, if the header says so.
            let column = |word: &str, usual: usize| {
                header
                    .cells
                    .iter()
                    .position(|cell| has_header && cell.to_lowercase().split(' ').next() == Some(word))
                    .unwrap_or(usual)
            };
            let (from, to) = (column("from", 0), column("to", 1));
            arrow(cell(from), cell(to), cell(3usize.saturating_sub(from + to)));
        }
    }
    Ok(out)
}

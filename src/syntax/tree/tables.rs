//! Finds the arrows in a table of transitions: one to a row, or in a square with the states along its edges.

use super::cells::{Row, rows};
use super::figures::{Commas, mark_numbers};
use super::grammar::{Matcher, Rule};
use super::lexer::{Dialect, lex};
use super::token::{Kind, Tokens};
use super::{Entry, Origin};
use crate::diagnostic::{DiagramProblem, Outcome, Placed, SyntaxProblem};
use std::ops::Range;

const HEADINGS_OF_STATES: [&str; 7] = ["from", "to", "source", "target", "state", "origin", "start"];
const HEADINGS_OF_LABELS: [&str; 8] = ["rate", "label", "probability", "density", "pdf", "transition", "law", "value"];

/// An arrow whose states and label are cells.
#[derive(Debug)]
pub struct TableArrow {
    /// The tokens of its two states.
    pub ends: [Range<usize>; 2],
    pub label: Entry,
}

/// The rows of a table, each with its line and the tokens of its cells.
struct Table<'a> {
    tokens: &'a Tokens,
    rows: Vec<Row>,
}

/// The tokens of an arrow's two states and of its label.
pub type Cells = [Range<usize>; 3];

fn cell(row: &Row, column: usize) -> Range<usize> {
    row.cells.get(column).cloned().unwrap_or_default()
}

/// How many cells a row has, up to the last that is filled.
fn filled(row: &Row) -> usize {
    row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

impl Table<'_> {
    /// What tells one state from another, well enough to find the edges of a square.
    fn state(&self, cell: Range<usize>) -> String {
        let letters = self.tokens.spelling(cell).replace(['_', '{', '}'], "").to_lowercase();
        let number = letters.trim_start_matches("state").trim_start_matches('s');
        if number.parse::<u32>().is_ok() { number.into() } else { letters }
    }

    /// The column whose heading starts with one of these words.
    fn column(&self, words: &[&str]) -> Option<usize> {
        let tokens = self.tokens;
        let is_heading = |cell: &Range<usize>| {
            tokens.is_word(cell.start, words) && !cell.is_empty() && cell.clone().all(|at| tokens.digits(at).is_none())
        };
        self.rows[0].cells.iter().position(is_heading)
    }

    fn is_square(&self) -> bool {
        let (header, body) = (&self.rows[0], &self.rows[1..]);
        let columns: Vec<String> = header.cells[1..].iter().map(|cell| self.state(cell.clone())).collect();
        let is_column = |row: &Row| !cell(row, 0).is_empty() && columns.contains(&self.state(cell(row, 0)));
        filled(header) > 2 && !body.is_empty() && body.len() < filled(header) && body.iter().all(is_column)
    }

    fn square(&self) -> Result<Vec<Cells>, usize> {
        let (header, mut arrows) = (&self.rows[0], Vec::new());
        for row in &self.rows[1..] {
            if filled(row) > filled(header) {
                return Err(row.line);
            }
            for column in 1..filled(header) {
                let label = self.tokens.spelling(cell(row, column));
                // A generator has minus the sum of its row on the diagonal.
                let is_outflow = label.starts_with('-') && self.state(cell(header, column)) == self.state(cell(row, 0));
                if !is_outflow && !["", "0", "-"].contains(&label.as_str()) {
                    arrows.push([cell(row, 0), cell(header, column), cell(row, column)]);
                }
            }
        }
        Ok(arrows)
    }

    fn one_to_a_row(&self) -> Result<Vec<Cells>, usize> {
        let header = &self.rows[0];
        let has_header = self.column(&HEADINGS_OF_STATES).is_some_and(|column| column < 2)
            || (self.column(&["from"]).is_some() && self.column(&["to"]).is_some())
            || self.tokens.spelling(cell(header, 0)) == "i";
        // The columns may come in another order, and among others, if the header says so.
        let named = |words: &[&str]| self.column(words).filter(|_| has_header);
        let (from, to) = (named(&["from", "source"]).unwrap_or(0), named(&["to", "target"]).unwrap_or(1));
        let others = || (0..).filter(|column| ![from, to].contains(column));
        let first_other =
            if filled(header) > 3 { others().find(|column| *column > from.min(to)) } else { others().next() };
        let label =
            named(&HEADINGS_OF_LABELS).filter(|column| ![from, to].contains(column)).or(first_other).unwrap_or(2);
        // A cell with no heading above it is a remark only if it is in words. The 5 of an unquoted 0,5 is not.
        let is_remark = |row: &Row, column: usize| {
            let is_word = |at: usize| self.tokens.word(at).is_some_and(|word| word.chars().count() > 2);
            let is_heading = has_header && !cell(header, column).is_empty();
            let is_decimal_part = column == label + 1 && cell(row, column).all(|at| self.tokens.digits(at).is_some());
            cell(row, column).is_empty() || (is_heading && !is_decimal_part) || cell(row, column).any(is_word)
        };
        let arrow = |row: &Row| {
            let mut others = (0..filled(row)).filter(|column| ![from, to, label].contains(column));
            if others.all(|column| is_remark(row, column)) {
                Ok([from, to, label].map(|column| cell(row, column)))
            } else {
                Err(row.line)
            }
        };
        self.rows[usize::from(has_header)..].iter().map(arrow).collect()
    }
}

/// The arrows in rows whose cells are tokens. An error has the line that fits neither layout.
pub fn arrows(tokens: &Tokens, mut rows: Vec<Row>) -> Result<Vec<Cells>, usize> {
    // A title fills one cell.
    rows.drain(..rows.iter().take_while(|row| filled(row) == 1).count());
    let table = Table { tokens, rows };
    match table.rows.first() {
        None => Err(1),
        Some(_) if table.is_square() => table.square(),
        Some(_) => table.one_to_a_row(),
    }
}

/// Reads the table that `source` ends in, from where `tokens` end.
pub fn read(tokens: &mut Tokens, source: &str, matcher: &mut Matcher) -> Outcome<Vec<TableArrow>> {
    let (start, text) = (tokens.end(), &source[tokens.end()..]);
    let first_line = text.lines().find(|line| line.contains([',', ';', '\t'])).unwrap_or_default();
    let separator = [b';', b'\t'].into_iter().find(|sign| first_line.as_bytes().contains(sign)).unwrap_or(b',');
    let mut rows = rows(text, separator);
    for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
        tokens.push(Kind::Gap, start + cell.start);
        let first = tokens.len();
        lex(tokens, &source[..start + cell.end], Dialect::Plain);
        *cell = tokens.trimmed(first..tokens.len());
    }
    tokens.push(Kind::LineEnd, source.len());

    let arrows = arrows(tokens, rows).map_err(|line| DiagramProblem::TableOfOtherShape { line })?;
    let mut commas = Commas::of_table(separator);
    arrows.iter().for_each(|[.., label]| commas.learn(tokens, label.clone()));
    let mut found = Vec::new();
    for [from, to, label] in arrows {
        let span = tokens.span_of(label.clone());
        if label.is_empty() {
            return Err(DiagramProblem::NoLabel.at(tokens.span_of(from).to(tokens.span_of(to))));
        }
        if let Some(mark) = mark_numbers(tokens, label.clone(), commas) {
            return Err(SyntaxProblem::AmbiguousSeparator {
                cell: source[span.range()].into(),
                is_comma: mark.0 == ',',
            }
            .at(span));
        }
        let form = matcher.find(Rule::equation, tokens, label.clone());
        let label = form.map(|form| Entry { origin: Origin::Label, ..Entry::new(form, label.start) });
        found.extend(label.map(|label| TableArrow { ends: [from, to], label }));
    }
    Ok(found)
}

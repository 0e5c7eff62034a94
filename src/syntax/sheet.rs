//! Tables of numbers as people save them from a spreadsheet: any separator, decimal commas, blank rows, and a title.

use super::formula::{Printed, parse_cell};
use super::tree::{Commas, Dialect, Tokens, cells, lex};
use crate::diagnostic::{Outcome, SyntaxProblem};

/// A row of a table, with its line in the file.
pub struct Record {
    pub line: usize,
    pub cells: Vec<String>,
}

/// A table of numbers under a header.
pub struct Sheet {
    pub header: Vec<String>,
    pub rows: Vec<Record>,
    commas: Commas,
}

fn tokens_of(text: &str) -> Tokens {
    let mut tokens = Tokens::default();
    lex(&mut tokens, text, Dialect::Plain);
    tokens
}

fn is_numeric(cell: &str) -> bool {
    let tokens = tokens_of(cell);
    let first = tokens.visible(0..tokens.len()).find(|at| !tokens.is_one_of(*at, &['-', '+', '.', ',']));
    first.is_some_and(|first| tokens.digits(first).is_some())
        && (0..tokens.len()).all(|at| tokens.word(at).is_none() || tokens.is_word(at, &["e"]))
}

impl Record {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn numbers(&self) -> impl Iterator<Item = &String> {
        self.cells.iter().filter(|cell| is_numeric(cell))
    }

    fn is_mostly_numbers(&self) -> bool {
        self.numbers().count() * 2 >= self.filled()
    }
}

/// The sign that stands in most of the last rows of numbers.
fn separator(text: &str) -> u8 {
    let last_lines = || text.lines().rev().filter(|line| line.contains(|c: char| c.is_ascii_digit())).take(5);
    let is_usual =
        |sign: &u8| last_lines().filter(|line| line.as_bytes().contains(sign)).count() * 2 > last_lines().count();
    [b';', b'\t', b'|'].into_iter().find(is_usual).unwrap_or(b',')
}

/// The name of each column. A merged cell leaves its name in a row further up, and a title fills only one cell.
fn header(above: &[Record]) -> Vec<String> {
    let rows = above.iter().rev().take(3).enumerate().take_while(|(i, row)| *i == 0 || row.filled() > 1);
    let rows: Vec<&Record> = rows.map(|(_, row)| row).collect();
    let name =
        |column: usize| rows.iter().filter_map(|row| row.cells.get(column)).find(|cell| !cell.is_empty()).cloned();
    (0..rows.iter().map(|row| row.cells.len()).max().unwrap_or(0))
        .map(|column| name(column).unwrap_or_default())
        .collect()
}

impl Sheet {
    pub fn read(text: &str) -> Outcome<Self> {
        let separator = separator(text);
        let record = |row: cells::Row| Record {
            line: row.line,
            cells: row.cells.into_iter().map(|cell| text[cell].into()).collect(),
        };
        let mut rows: Vec<Record> = cells::rows(text, separator).into_iter().map(record).collect();
        // Markdown draws a line under the header.
        rows.retain(|row| !row.cells.iter().all(|cell| cell.chars().all(|c| "-: ".contains(c))));
        let first = (1..rows.len()).find(|i| rows[*i].is_mostly_numbers() && !rows[i - 1].is_mostly_numbers());
        let mut body = rows.split_off(first.ok_or(SyntaxProblem::TableWithoutHeader)?);
        body.retain(|row| row.numbers().next().is_some());
        let header = header(&rows);
        if let Some(row) = body.iter().find(|row| row.cells.iter().skip(header.len()).any(|cell| !cell.is_empty())) {
            return Err(SyntaxProblem::RowTooLong { line: row.line }.into());
        }
        let mut commas = Commas::of_table(separator);
        for tokens in body.iter().flat_map(Record::numbers).map(|cell| tokens_of(cell)) {
            commas.learn(&tokens, 0..tokens.len());
        }
        Ok(Self { header, rows: body, commas })
    }

    /// The rows with each empty cell filled from above, since a spreadsheet leaves a merged value in its first row only.
    pub fn filled_down(&self) -> Vec<Record> {
        let fill = |latest: &mut Vec<String>, row: &Record| {
            for (latest, cell) in latest.iter_mut().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()) {
                latest.clone_from(cell);
            }
            Some(Record { line: row.line, cells: latest.clone() })
        };
        self.rows.iter().scan(vec![String::new(); self.header.len()], fill).collect()
    }

    /// The number in a cell, or why it cannot be read.
    pub fn number(&self, cell: &str) -> Outcome<Printed> {
        parse_cell(cell, self.commas)
    }
}

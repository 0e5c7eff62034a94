//! Tables as people save them from a spreadsheet: any separator, decimal commas, blank rows, and a title on top.

use super::text::are_thousands;
use super::{Node, Syntax, Vocabulary, parse_formula};
use crate::diagnostic::{Diagnostic, Outcome, SyntaxProblem};
use crate::math::algebra::{Integer, Rational};

/// A number, and the power of ten of its last printed digit.
#[derive(Clone, Debug, PartialEq)]
pub struct Printed {
    pub value: Rational,
    pub last_digit: i32,
}

impl Printed {
    /// The number that `node` is, if it is one.
    pub fn of(node: &Node) -> Option<Self> {
        let node = node.unbracketed();
        match &node.syntax {
            Syntax::Number(value, last_digit) => Some(Self { value: (**value).clone(), last_digit: *last_digit }),
            Syntax::Negative => Self::of(&node.args[0]).map(|printed| Self { value: -printed.value, ..printed }),
            _ => None,
        }
    }

    /// The worth of the last digit.
    pub fn unit(&self) -> Rational {
        let power = Rational::from(Integer::from(10).pow(self.last_digit.unsigned_abs() as usize));
        if self.last_digit < 0 { Rational::ONE / power } else { power }
    }
}

/// A row of a table, with its line in the file.
pub struct Record {
    pub line: usize,
    pub cells: Vec<String>,
}

/// A table of numbers under a header.
pub struct Sheet {
    pub header: Vec<String>,
    pub rows: Vec<Record>,
    /// Whether some cell shows that the comma is the decimal sign.
    has_decimal_commas: bool,
    /// Whether some cell shows that the comma separates thousands.
    has_thousands_commas: bool,
    /// Whether a comma cannot separate thousands, since the table is laid out as where it is the decimal sign.
    is_continental: bool,
}

fn is_numeric(cell: &str) -> bool {
    let text = super::normalize(cell, 0..cell.len(), false).text;
    let text = text.trim().trim_start_matches(['-', '+']);
    text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
        && text.contains(|c: char| c.is_ascii_digit())
        && !text.contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
}

/// Whether `sign` may separate the thousands of the number in `cell`.
fn is_grouped(cell: &str, sign: char) -> bool {
    let whole =
        cell.split(if sign == ',' { '.' } else { ',' }).next().unwrap_or("").trim().trim_start_matches(['-', '−']);
    let groups = || whole.split(sign);
    !whole.starts_with('0')
        && groups().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && are_thousands(&groups().map(str::len).collect::<Vec<_>>())
}

/// Whether it can do nothing else, since it stands twice or before a decimal sign.
fn shows_thousands(cell: &str, sign: char) -> bool {
    is_grouped(cell, sign) && cell.matches([',', '.']).count() > 1
}

pub(super) fn records(text: &str, separator: u8) -> Vec<Record> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut line, mut counted) = (1, 0);
    let row = |record: csv::StringRecord| {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let start = text.len() - text.get(start..).unwrap_or("").trim_start_matches('\n').len();
        line += text.get(counted..start).unwrap_or("").matches('\n').count();
        counted = start;
        let clean = |cell: &str| cell.replace(super::text::is_invisible, "").trim().trim_matches('"').trim().to_owned();
        Record { line, cells: record.iter().map(clean).collect() }
    };
    reader
        .records()
        .filter_map(Result::ok)
        .map(row)
        .filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
        .collect()
}

impl Sheet {
    pub fn read(text: &str) -> Outcome<Self> {
        let is_data = |row: &Record| row.cells.iter().any(|cell| is_numeric(cell));
        let last_lines = || text.lines().rev().filter(|line| line.contains(|c: char| c.is_ascii_digit())).take(5);
        let separator = [b';', b'\t', b'|']
            .into_iter()
            .find(|sign| last_lines().filter(|line| line.as_bytes().contains(sign)).count() * 2 > last_lines().count());
        let mut rows = records(text, separator.unwrap_or(b','));
        rows.retain(|row| !row.cells.iter().all(|cell| cell.chars().all(|c| "-: ".contains(c))));
        let filled = |row: &Record| row.cells.iter().filter(|cell| !cell.is_empty()).count();
        let mostly_numbers = |row: &Record| row.cells.iter().filter(|cell| is_numeric(cell)).count() * 2 >= filled(row);
        let first = (1..rows.len())
            .find(|i| mostly_numbers(&rows[*i]) && !mostly_numbers(&rows[i - 1]))
            .ok_or_else(|| Diagnostic::from(SyntaxProblem::TableWithoutHeader))?;
        let body: Vec<Record> = rows.split_off(first).into_iter().filter(is_data).collect();
        // A merged cell leaves its name in a row further up. A title fills only one cell.
        let above: Vec<&Record> = rows
            .iter()
            .rev()
            .take(3)
            .enumerate()
            .take_while(|(i, row)| *i == 0 || filled(row) > 1)
            .map(|pair| pair.1)
            .collect();
        let name = |column: usize| {
            above
                .iter()
                .filter_map(|row| row.cells.get(column))
                .find(|cell| !cell.is_empty())
                .cloned()
                .unwrap_or_default()
        };
        let header: Vec<String> = (0..above.iter().map(|row| row.cells.len()).max().unwrap_or(0)).map(name).collect();
        if let Some(row) = body.iter().find(|row| row.cells.iter().skip(header.len()).any(|cell| !cell.is_empty())) {
            let error = Diagnostic::from(SyntaxProblem::RowTooLong { line: row.line });
            return Err(error);
        }
        let numbers = || body.iter().flat_map(|row| &row.cells).filter(|cell| is_numeric(cell));
        let is_decimal_comma = |cell: &String| {
            let only_comma = cell.split_once(',').filter(|(_, part)| !part.contains([',', '.']));
            only_comma
                .is_some_and(|(whole, part)| part.len() != 3 || whole.trim_start_matches('-') == "0" || whole.len() > 3)
                || shows_thousands(cell, '.')
        };
        let has_decimal_commas = numbers().any(is_decimal_comma);
        let has_thousands_commas = numbers().any(|cell| shows_thousands(cell, ','));
        let has_points = body.iter().flat_map(|row| &row.cells).any(|cell| is_numeric(cell) && cell.contains('.'));
        Ok(Self {
            header,
            rows: body,
            has_decimal_commas,
            has_thousands_commas,
            is_continental: separator == Some(b';') && !has_points,
        })
    }

    /// The rows with each empty cell filled from above, since a spreadsheet leaves a merged value in its first row only.
    pub fn filled_down(&self) -> Vec<Record> {
        let fill = |latest: &mut Vec<String>, row: &Record| {
            latest
                .iter_mut()
                .zip(&row.cells)
                .filter(|pair| !pair.1.is_empty())
                .for_each(|(latest, cell)| latest.clone_from(cell));
            Some(Record { line: row.line, cells: latest.clone() })
        };
        self.rows.iter().scan(vec![String::new(); self.header.len()], fill).collect()
    }

    /// The number in a cell, or why it cannot be read.
    pub fn number(&self, cell: &str) -> Outcome<Printed> {
        let (digits, is_percent) = cell.strip_suffix('%').map_or((cell, false), |digits| (digits, true));
        let ambiguous = |is_comma: bool| Err(SyntaxProblem::AmbiguousSeparator { cell: cell.into(), is_comma }.into());
        let takes_commas = self.has_decimal_commas || self.is_continental;
        let plain = match () {
            _ if shows_thousands(digits, ',') => digits.replace(',', ""),
            _ if shows_thousands(digits, '.') => digits.replace('.', "").replace(',', "."),
            _ if is_grouped(digits, ',') && self.has_thousands_commas == takes_commas => return ambiguous(true),
            _ if is_grouped(digits, ',') && self.has_thousands_commas => digits.replace(',', ""),
            _ if is_grouped(digits, '.') && self.has_decimal_commas => return ambiguous(false),
            _ if takes_commas => digits.replace(',', "."),
            _ => digits.into(),
        };
        let printed = parse_formula(&plain, &Vocabulary::default())
            .as_ref()
            .and_then(Printed::of)
            .ok_or_else(|| SyntaxProblem::NotNumberInCell { cell: cell.into() })?;
        Ok(if is_percent {
            Printed { value: printed.value / Rational::from(100), last_digit: printed.last_digit - 2 }
        } else {
            printed
        })
    }
}

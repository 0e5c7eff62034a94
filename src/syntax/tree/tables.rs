//! Finds the arrows in a table of transitions: one to a row, or in a square with the states along its edges.

use super::cells::{Row, rows};
use super::figures::{AmbiguousMark, Commas, mark_numbers};
use super::grammar::{Matcher, Rule};
use super::lexer::{Dialect, lex};
use super::token::{Kind, Tokens, sign};
use super::units::time_named;
use super::{Entry, Origin};
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Placed, Span, SyntaxProblem};
use std::collections::BTreeSet;
use std::ops::Range;

const HEADINGS_OF_STATES: [&str; 9] = ["from", "to", "source", "target", "state", "origin", "start", "current", "next"];
const HEADINGS_OF_LABELS: [&str; 9] =
    ["rate", "label", "probability", "density", "pdf", "transition", "law", "value", "intensity"];
const SCALES: [&str; 4] = ["thousand", "million", "percent", "fit"];
const HEADINGS_OF_TIMES: [&str; 6] = ["mttf", "mttr", "mtbf", "mean", "time", "duration"];
/// So many cells of a diagonal show which way a square is written.
const MOST_COMPARED: usize = 200;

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

fn other_shape(line: usize) -> Diagnostic {
    DiagramProblem::TableOfOtherShape { line }.into()
}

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
            tokens.is_word(cell.start, words)
                && !cell.is_empty()
                && (cell.start..cell.end.min(cell.start + 3)).all(|at| tokens.digits(at).is_none())
        };
        self.rows[0].cells.iter().position(is_heading)
    }

    fn is_square(&self) -> bool {
        let (header, body) = (&self.rows[0], &self.rows[1..]);
        let columns: Vec<String> = header.cells[1..].iter().map(|cell| self.state(cell.clone())).collect();
        let is_column = |row: &Row| !cell(row, 0).is_empty() && columns.contains(&self.state(cell(row, 0)));
        filled(header) > 2 && !body.is_empty() && body.len() < filled(header) && body.iter().all(is_column)
    }

    /// Whether the diagonal of a generator is the sum of the labels that have its state at their `end`. Of formulas, only
    /// the letters are compared.
    fn is_balanced(&self, diagonal: &Cells, arrows: &[Cells], end: usize) -> bool {
        let (tokens, state) = (self.tokens, self.state(diagonal[0].clone()));
        let others =
            || arrows.iter().filter(|arrow| self.state(arrow[end].clone()) == state).map(|arrow| arrow[2].clone());
        let total: Option<f64> = others().map(|label| self.number(label)).sum();
        match total.zip(self.number(diagonal[2].clone())) {
            Some((total, own)) => (total + own).abs() <= 1e-3 * total,
            None => {
                let letters = |label: Range<usize>| label.filter_map(|at| tokens.word(at)).flat_map(str::chars);
                letters(diagonal[2].clone()).collect::<BTreeSet<_>>() == others().flat_map(letters).collect()
            }
        }
    }

    fn number(&self, cell: Range<usize>) -> Option<f64> {
        self.tokens.spelling(cell).replace(',', ".").parse().ok()
    }

    /// Turns the arrows of a square round if its corner or its diagonal says that it is by columns.
    fn orient(&self, arrows: &mut [Cells], diagonal: &[Cells]) -> Outcome<()> {
        let odd_one = |end: usize| diagonal.iter().take(MOST_COMPARED).find(|own| !self.is_balanced(own, arrows, end));
        let corner = self.tokens.spelling(cell(&self.rows[0], 0)).to_lowercase();
        let is_numerical = || arrows.iter().chain(diagonal).all(|arrow| self.number(arrow[2].clone()).is_some());
        let is_by_columns = match (odd_one(0), odd_one(1)) {
            (Some(_), None) => true,
            (Some([.., label]), Some(_)) if is_numerical() => {
                return Err(DiagramProblem::UnbalancedDiagonal.at(self.tokens.span_of(label.clone())));
            }
            (None, Some(_)) => false,
            _ => corner.starts_with("to") && corner.ends_with("from"),
        };
        if is_by_columns {
            arrows.iter_mut().for_each(|arrow| arrow.swap(0, 1));
            arrows.sort_by_key(|[from, ..]| from.start);
        }
        Ok(())
    }

    /// Fails if the labels in `column` are headed as times or with a scale, or a column of units has several.
    fn check_units(&self, column: usize) -> Outcome<()> {
        let (tokens, heading) = (self.tokens, cell(&self.rows[0], column));
        if tokens.is_word(heading.start, &HEADINGS_OF_TIMES)
            && !heading.clone().any(|at| tokens.is_word(at, &["rate", "per"]))
        {
            return Err(DiagramProblem::TimesAsLabels.at(tokens.span_of(heading)));
        }
        let is_scale = |at: usize| {
            tokens.digits(at).is_some_and(|digits| digits.starts_with("10"))
                || tokens.is_word(at, &SCALES)
                || tokens.is(at, '%')
        };
        if heading.clone().any(is_scale) {
            return Err(DiagramProblem::ScaledColumn.at(tokens.span_of(heading)));
        }
        let mut units = self
            .column(&["unit", "units"])
            .into_iter()
            .flat_map(|column| self.rows[1..].iter().map(move |row| cell(row, column)))
            .filter(|unit| unit.clone().any(|at| tokens.word(at).and_then(time_named).is_some()));
        let time = |unit: &Range<usize>| unit.clone().find_map(|at| time_named(tokens.word(at)?));
        let first = units.next().and_then(|unit| time(&unit));
        units
            .find(|unit| time(unit) != first)
            .map_or(Ok(()), |unit| Err(SyntaxProblem::MixedUnits.at(tokens.span_of(unit))))
    }

    fn square(&self) -> Outcome<Vec<Cells>> {
        let (header, mut arrows, mut diagonal) = (&self.rows[0], Vec::new(), Vec::new());
        for row in &self.rows[1..] {
            if filled(row) > filled(header) {
                return Err(other_shape(row.line));
            }
            for column in 1..filled(header) {
                let label = self.tokens.spelling(cell(row, column));
                // A generator has minus the sum of its row on the diagonal.
                let is_outflow = label.starts_with('-') && self.state(cell(header, column)) == self.state(cell(row, 0));
                if is_outflow && label != "-" {
                    diagonal.push([cell(row, 0), cell(header, column), cell(row, column)]);
                } else if !["", "0", "-"].contains(&label.as_str()) {
                    arrows.push([cell(row, 0), cell(header, column), cell(row, column)]);
                }
            }
        }
        self.orient(&mut arrows, &diagonal)?;
        Ok(arrows)
    }

    fn one_to_a_row(&self) -> Outcome<Vec<Cells>> {
        let header = &self.rows[0];
        let has_header = self.column(&HEADINGS_OF_STATES).is_some_and(|column| column < 2)
            || (self.column(&["from"]).is_some() && self.column(&["to"]).is_some())
            || self.tokens.spelling(cell(header, 0)) == "i";
        // The columns may come in another order, and among others, if the header says so.
        let named = |words: &[&str]| self.column(words).filter(|_| has_header);
        let (from, to) =
            (named(&["from", "source", "current"]).unwrap_or(0), named(&["to", "target", "next"]).unwrap_or(1));
        let others = || (0..).filter(|column| ![from, to].contains(column));
        let first_other =
            if filled(header) > 3 { others().find(|column| *column > from.min(to)) } else { others().next() };
        let headed = named(&HEADINGS_OF_LABELS).filter(|column| ![from, to].contains(column));
        let label = headed.or(first_other).unwrap_or(2);
        let has_figures = |column: &usize| {
            *column > label && self.rows[1..].iter().any(|row| self.number(cell(row, *column)).is_some())
        };
        if has_header
            && headed.is_none()
            && others().take_while(|column| *column < filled(header)).any(|column| has_figures(&column))
        {
            return Err(DiagramProblem::UnknownColumn.at(self.tokens.span_of(cell(header, label))));
        }
        if has_header {
            self.check_units(label)?;
        }
        // A cell with no heading above it is a remark only if it is in words. The 5 of an unquoted 0,5 is not.
        let is_remark = |row: &Row, column: usize| {
            let is_word = |at: usize| self.tokens.word(at).is_some_and(|word| word.chars().count() > 2);
            // Programs put the numbers of the rows first, under no heading.
            let is_heading = has_header && (!cell(header, column).is_empty() || column < from.min(to));
            let is_decimal_part = column == label + 1 && cell(row, column).all(|at| self.tokens.digits(at).is_some());
            cell(row, column).is_empty() || (is_heading && !is_decimal_part) || cell(row, column).any(is_word)
        };
        let arrow = |row: &Row| {
            let mut others = (0..filled(row)).filter(|column| ![from, to, label].contains(column));
            if others.all(|column| is_remark(row, column)) {
                Ok([from, to, label].map(|column| cell(row, column)))
            } else {
                Err(other_shape(row.line))
            }
        };
        self.rows[usize::from(has_header)..].iter().map(arrow).collect()
    }
}

/// The arrows in rows whose cells are tokens.
pub fn arrows(tokens: &Tokens, mut rows: Vec<Row>) -> Outcome<Vec<Cells>> {
    // A title fills one cell.
    rows.drain(..rows.iter().take_while(|row| filled(row) == 1).count());
    let table = Table { tokens, rows };
    match table.rows.first() {
        None => Err(other_shape(1)),
        Some(_) if table.is_square() => table.square(),
        Some(_) => table.one_to_a_row(),
    }
}

/// Marks the numbers in the labels of `arrows` as they all show them to be meant, and leaves out any stop after a label.
pub fn mark_labels(tokens: &mut Tokens, arrows: &mut [Cells], separator: u8) -> Result<(), (AmbiguousMark, Span)> {
    let mut commas = Commas::of_table(separator);
    for [.., label] in &mut *arrows {
        while label.start < label.end && tokens.is_one_of(label.end - 1, &['.', ',', ';', sign::DOTS]) {
            tokens.set(label.end - 1, Kind::Separator);
            *label = tokens.trimmed(label.clone());
        }
        commas.learn(tokens, label.clone());
    }
    for [.., label] in arrows {
        if let Some(mark) = mark_numbers(tokens, label.clone(), commas) {
            return Err((mark, tokens.span_of(label.clone())));
        }
    }
    Ok(())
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

    let mut arrows = arrows(tokens, rows)?;
    mark_labels(tokens, &mut arrows, separator).map_err(|(mark, span)| {
        SyntaxProblem::AmbiguousSeparator { cell: source[span.range()].into(), is_comma: mark.0 == ',' }.at(span)
    })?;
    let mut found = Vec::new();
    for [from, to, label] in arrows {
        if label.is_empty() {
            return Err(DiagramProblem::NoLabel.at(tokens.span_of(from).to(tokens.span_of(to))));
        }
        let form = matcher.find(Rule::equation, tokens, label.clone());
        let label = form.map(|form| Entry { origin: Origin::Label, ..Entry::new(form, label.start) });
        found.extend(label.map(|label| TableArrow { ends: [from, to], label }));
    }
    Ok(found)
}

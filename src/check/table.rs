//! Checks a whole table: each cell under a measure is a claim at the parameters of its row.

use super::Submission;
use super::claims::Checker;
use super::finding::Title;
use super::{Finding, helpers};
use crate::diagnostic::{ClaimProblem, Diagnostic, Outcome, RequestProblem};
use crate::math::algebra::Expr;
use crate::syntax::read::Column;
use crate::syntax::sheet::{Record, Sheet};

fn is_row_number(heading: &str) -> bool {
    let letters: String = heading.to_lowercase().chars().filter(|c| c.is_alphabetic()).collect();
    matches!(letters.as_str(), "" | "no" | "sno" | "srno" | "slno" | "row" | "index" | "id")
}

pub fn check_table(submission: Submission, table: &Sheet) -> Outcome<Vec<Finding>> {
    let manuscript = helpers::with_functions_of_claims(submission.manuscript);
    let model = &manuscript.model;
    let mut checker = Checker::new(&manuscript, submission);
    checker.sort_out(&[]);
    let columns: Vec<Option<Column>> = table.header.iter().map(|heading| manuscript.column(heading)).collect();
    let is_size = |column: &&Column| matches!(column, Column::Parameter(symbol) if model.is_size(symbol));
    if let Some(Column::Parameter(size)) = columns.iter().flatten().find(is_size) {
        return Err(RequestProblem::SizeVaried { name: size.to_string() }.into());
    }
    let known = || {
        let parameters = model.parameters(&model.measures.list);
        let measures = model.measures.list.iter().map(|measure| &measure.name);
        parameters.iter().filter_map(Expr::name).chain(measures).cloned().collect()
    };
    if !columns.iter().any(|column| matches!(column, Some(Column::Measure(_)))) {
        return Err(Diagnostic::from(RequestProblem::NoMeasureColumn { known: known() }));
    }
    if table.rows.len() * columns.len() > submission.limits.points / 20 {
        return Err(Diagnostic::from(RequestProblem::TooManyCells { most: submission.limits.points / 20 }));
    }
    // A column that is not understood may be a parameter, without which no number of the table can be judged.
    let has_numbers = |i: &usize| {
        table.rows.iter().filter_map(|row| row.cells.get(*i)).any(|cell| cell.contains(|c: char| c.is_ascii_digit()))
    };
    let unknown = (0..columns.len()).filter(|i| columns[*i].is_none() && !is_row_number(&table.header[*i]));
    let unknown = unknown.min_by_key(|i| !has_numbers(i));
    let doubt = unknown.map(|i| {
        Diagnostic::from(ClaimProblem::UnknownColumn { heading: table.header[i].to_string(), known: known() })
    });
    let mut findings = Vec::new();
    submission.limits.begin(table.rows.len());
    for (Record { line, cells }, filled) in table.rows.iter().zip(table.filled_down()) {
        let cell = |i: usize| cells.get(i).map_or("", String::as_str);
        let parameters = || {
            columns.iter().zip(&filled.cells).filter_map(|(column, cell)| {
                if let Some(Column::Parameter(symbol)) = column { Some((symbol, cell)) } else { None }
            })
        };
        let point: Outcome<Vec<(Expr, Expr)>> =
            parameters().map(|(symbol, cell)| Ok((symbol.clone(), Expr::number(table.number(cell)?.value)))).collect();
        submission.limits.advance(1)?;
        for (i, column) in columns.iter().enumerate().filter(|(i, _)| cell(*i).contains(|c: char| c.is_alphanumeric()))
        {
            let Some(Column::Measure(measure)) = column else { continue };
            let finding = match point.clone().and_then(|point| Ok((point, table.number(cell(i))?))) {
                Ok((point, printed)) => checker.number(&Expr::symbol(measure.name.clone()), &printed, false, &point),
                Err(cause) => Finding::undecided(&cause),
            };
            let finding = doubt
                .as_ref()
                .filter(|_| finding.verdict == super::Verdict::Differs)
                .map_or(finding, Finding::undecided);
            let subject = Title::Cell(measure.name.clone(), point.clone().unwrap_or_default());
            findings.push(Finding { subject, key: measure.name.ascii(), line: *line, is_in_table: true, ..finding });
        }
    }
    if let Some((i, doubt)) = unknown.filter(has_numbers).zip(doubt) {
        let heading = &table.header[i];
        let line = table.rows.first().map_or(1, |row| row.line - 1);
        findings.insert(
            0,
            Finding {
                subject: Title::Quote(heading.clone()),
                key: heading.clone(),
                line,
                is_in_table: true,
                ..Finding::undecided(&doubt)
            },
        );
    }
    Ok(findings)
}

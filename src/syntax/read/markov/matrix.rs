//! Takes a generator or a one-step matrix, by rows or by columns, and gives its flows.

use super::flows::{Flow, Flows, Signs};
use crate::diagnostic::{Diagnostic, MarkovProblem, Outcome, Placed, Span};
use crate::math::algebra::Field;
use crate::math::algebra::{Expr, Function, Ring};
use crate::math::names::Name;
use crate::syntax::document::chart::Key;
use crate::syntax::read::Scope;
use crate::syntax::{Builtin, Node, Statement, Syntax};

/// The name and the matrix, if `statement` gives one.
pub fn of(statement: &Statement) -> Option<(&Name, &Node)> {
    let last = statement.sides.last()?.unbracketed();
    let matrix = if matches!(last.syntax, Syntax::Bordered(_)) { &last.args[0] } else { last };
    matches!(matrix.syntax, Syntax::Builtin(Builtin::Plain(Function::Matrix)))
        .then(|| Some((statement.sides[0].as_name()?, matrix)))?
}

/// The states along the edge of the matrix that `statement` gives.
pub fn edge(statement: &Statement) -> Option<&[(String, Span)]> {
    if let Syntax::Bordered(states) = &statement.sides.last()?.unbracketed().syntax { Some(states) } else { None }
}

/// The index of the probability of a state that is called so.
pub fn index_of(state: &str) -> Option<String> {
    Some(match Key::of(state)? {
        Key::Number(number) => number.to_string(),
        Key::Words(words) => words.as_str().replace([' ', '(', ')'], ""),
    })
}

/// Whether it holds probabilities: a matrix of rates has a minus on its diagonal.
pub fn is_of_steps(matrix: &Node) -> bool {
    fn has_minus(entry: &Node) -> bool {
        match entry.syntax {
            Syntax::Negative => true,
            Syntax::Sum | Syntax::Bracket => entry.args.iter().all(has_minus),
            _ => false,
        }
    }
    !matrix.args.iter().step_by(matrix.args.len().isqrt() + 1).any(has_minus)
}

pub fn entries<'a>(statement: &'a Statement, scope: Scope<'a>) -> Outcome<Vec<Vec<Expr>>> {
    let cells = of(statement).map_or(&[][..], |own| &own.1.args[..]);
    let entry = |cell: &'a Node| {
        if cell.any(&|node| node.letter() == Some("t")) {
            Err(MarkovProblem::VaryingRate.at(cell.span))
        } else {
            scope.lower(cell)
        }
    };
    cells.chunks(cells.len().isqrt().max(1)).map(|row| row.iter().map(entry).collect()).collect()
}

/// The line of the state `own`, without the error that a program's last digit leaves in its sum.
fn unrounded(line: Vec<Expr>, own: usize, total: &Expr) -> Vec<Expr> {
    let sum = Expr::sum(line.iter().cloned());
    let size = |entry: &Expr| entry.as_number().map(|number| f64::from_rational(number).abs());
    let is_rounding = size(&(&sum - total))
        .zip(line.iter().filter_map(size).reduce(f64::max))
        .is_some_and(|(gap, largest)| gap > 0.0 && gap < 1e-12 * largest);
    let mended = |(to, entry): (usize, &Expr)| {
        if total.is_one() {
            entry / &sum
        } else if to == own {
            entry - &sum
        } else {
            entry.clone()
        }
    };
    if is_rounding { line.iter().enumerate().map(mended).collect() } else { line }
}

pub fn flows(entries: &[Vec<Expr>], span: Span, signs: &mut Signs, warnings: &mut Vec<Diagnostic>) -> Outcome<Flows> {
    let total = Expr::int(signs.is_discrete.into());
    let rows: Vec<_> = (0..entries.len()).map(|i| unrounded(entries[i].clone(), i, &total)).collect();
    let columns: Vec<_> =
        (0..entries.len()).map(|j| unrounded(entries.iter().map(|row| row[j].clone()).collect(), j, &total)).collect();
    let rows = &rows[..];
    let mut odd_one =
        |lines: &[Vec<Expr>], at_values: bool| {
            let mut sums = lines.iter().map(|line| Expr::sum(line.iter().cloned())).enumerate();
            sums.find(|(_, sum)| {
                !if at_values { signs.vanishes_at_values(&(sum - &total)) } else { signs.vanishes(&(sum - &total)) }
            })
            .map(|(i, sum)| (i + 1, Ring::tidy(&sum)))
        };
    let at_values = odd_one(rows, false).is_some() && odd_one(&columns, false).is_some();
    let lines = match (odd_one(rows, at_values), odd_one(&columns, at_values)) {
        (Some(row), Some(column)) => {
            return Err(MarkovProblem::MatrixOfNoKind { is_of_steps: total.is_one(), row, column }.at(span));
        }
        (Some(_), None) => &columns[..],
        (None, by_columns) => {
            warnings
                .extend((by_columns.is_none() && rows != columns).then(|| MarkovProblem::MatrixOfBothKinds.at(span)));
            rows
        }
    };
    let mut flows = Flows::default();
    for (from, line) in lines.iter().enumerate() {
        flows.losses.push(Flow::at_rate(from, from, &total - &line[from], span));
        flows.moves.extend(
            line.iter()
                .enumerate()
                .filter(|(to, rate)| *to != from && !rate.is_zero())
                .map(|(to, rate)| Flow::at_rate(from, to, rate.clone(), span)),
        );
    }
    Ok(flows)
}

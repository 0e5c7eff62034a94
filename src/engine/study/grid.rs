//! A table of measures over the values of some parameters, or over time.

use super::points::Outcomes;
use crate::diagnostic::Outcome;
use crate::diagnostic::RequestProblem;
use crate::math::algebra::Expr;
use crate::math::algebra::Map;
use crate::math::names::{Name, distinct_keys};
use crate::math::numbers::Value;

const MOST_COLUMNS: usize = 200;
const MOST_LINES: usize = 12;

/// The result of a sweep or of a curve.
pub struct Grid {
    /// The parameters, after the time if there is one.
    pub inputs: Vec<Name>,
    /// The parameters as the model has them. A curve has none here.
    pub parameters: Vec<Expr>,
    pub outputs: Vec<Output>,
    pub rows: Vec<(Vec<Value>, Outcomes)>,
    /// The digits that are promised; a row with fewer says so.
    pub digits: usize,
    /// How many of the first inputs move together. The others tell the lines of a plot apart.
    pub together: usize,
    /// Whether the first input goes in even ratios.
    pub is_log: bool,
}

/// Some parameters, each with its value.
type Case<'a> = &'a [(Name, Value)];

/// A column of results.
#[derive(Clone)]
pub struct Output {
    pub name: Name,
    pub reach: Reach,
    /// The values of the parameters that the column is for, in a wide table.
    pub case: Vec<(Name, Value)>,
}

/// The time that a result is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    LongRun,
    Instant,
    /// From zero up to the time.
    Total,
}

/// A value of the first input at which one output changes its sign, on one line of the plot.
pub struct CutOff {
    pub output: usize,
    pub line: usize,
    pub at: f64,
}

impl Grid {
    /// The rows on each line of its plot, from left to right. The lines differ in the later inputs.
    pub fn lines(&self) -> Outcome<Vec<Vec<usize>>> {
        let (mut lines, others) = (Vec::<Vec<usize>>::new(), |row: usize| &self.rows[row].0[self.together..]);
        for row in 0..self.rows.len() {
            match lines.iter().position(|line| others(line[0]) == others(row)) {
                Some(position) => lines[position].push(row),
                None if lines.len() < MOST_LINES => lines.push(vec![row]),
                None => return Err(RequestProblem::TooManyLines { most: MOST_LINES }.into()),
            }
        }
        let across = |row: &usize| self.rows[*row].0[0].to_f64();
        lines.iter_mut().for_each(|line| line.sort_by(|a, b| across(a).total_cmp(&across(b))));
        Ok(lines)
    }

    /// The names of the columns in JSON and CSV, where the time is t in every model.
    pub fn keys(&self) -> Vec<String> {
        let time = self.outputs.iter().any(|output| output.reach != Reach::LongRun).then(|| Name::new("t"));
        let inputs = time.iter().chain(&self.inputs[usize::from(time.is_some())..]);
        let keys = distinct_keys(
            inputs.chain(self.outputs.iter().map(|output| &output.name)),
            &["error", "infinite", "error_bound", "note"],
        );
        let cases =
            std::iter::repeat_n(&[][..], self.inputs.len()).chain(self.outputs.iter().map(|output| &output.case[..]));
        let names = std::iter::repeat_n(None, self.inputs.len()).chain(self.outputs.iter().map(Some));
        let key = |((key, case), output): ((String, Case), Option<&Output>)| match output.filter(|_| !case.is_empty()) {
            Some(output) => case
                .iter()
                .fold(output.name.ascii(), |key, (name, value)| format!("{key} {}={}", name.ascii(), value.text(10))),
            None => key,
        };
        keys.into_iter().zip(cases).zip(names).map(key).collect()
    }

    /// The same with a column for each measure at each value of the later parameters, as papers have it.
    pub fn wide(&self) -> Outcome<Self> {
        let together = self.together;
        let key = |values: &[Value]| values.iter().map(|value| value.to_f64().to_bits()).collect::<Vec<_>>();
        let (mut cases, mut firsts): (Vec<&[Value]>, Vec<&[Value]>) = Default::default();
        let (mut columns, mut lines, mut cells) = (Map::default(), Map::default(), Map::default());
        for (point, outcome) in &self.rows {
            let (first, case) = point.split_at(together);
            let column = *columns.entry(key(case)).or_insert_with(|| (cases.len(), cases.push(case)).0);
            let line = *lines.entry(key(first)).or_insert_with(|| (firsts.len(), firsts.push(first)).0);
            cells.insert((line, column), outcome);
        }
        if cases.len() > MOST_COLUMNS {
            return Err(RequestProblem::TooManyColumns { most: MOST_COLUMNS }.into());
        }
        let places =
            || (0..self.outputs.len()).flat_map(|measure| (0..cases.len()).map(move |column| (measure, column)));
        let output = |(measure, column): (usize, usize)| Output {
            case: self.inputs[together..].iter().cloned().zip(cases[column].iter().cloned()).collect(),
            ..self.outputs[measure].clone()
        };
        let row = |(line, first): (usize, &&[Value])| {
            let outcomes = || (0..cases.len()).filter_map(|column| cells.get(&(line, column)));
            let cell = |(measure, column): (usize, usize)| {
                cells
                    .get(&(line, column))
                    .and_then(|own| own.as_ref().ok())
                    .map_or(Value::new(f64::NAN, 0.0), |values| values[measure].clone())
            };
            let invalid =
                outcomes().next().and_then(|first| first.as_ref().err()).filter(|_| outcomes().all(|own| own.is_err()));
            (first.to_vec(), invalid.cloned().map_or_else(|| Ok(places().map(cell).collect()), Err))
        };
        Ok(Self {
            inputs: self.inputs[..together].to_vec(),
            parameters: Vec::new(),
            outputs: places().map(output).collect(),
            rows: firsts.iter().enumerate().map(row).collect(),
            ..*self
        })
    }
}

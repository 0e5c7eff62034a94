//! The values that parameters and times run over.

use crate::diagnostic::{Diagnostic, Outcome, RequestProblem};
use crate::math::algebra::{Expr, Field, Rational};
use crate::math::names::Name;
use crate::math::work::Limits;

/// The values of one parameter, or the times of a curve.
pub enum Values {
    List(Vec<Rational>),
    Range { ends: [Rational; 2], count: Option<usize>, is_log: bool },
}

impl Values {
    const USUAL_COUNT: usize = 11;

    pub fn len(&self) -> usize {
        match self {
            Self::List(values) => values.len(),
            Self::Range { count, .. } => count.unwrap_or(Self::USUAL_COUNT),
        }
    }

    pub fn is_log(&self) -> bool {
        matches!(self, Self::Range { is_log: true, .. })
    }

    pub fn get(&self, i: usize) -> Rational {
        match self {
            Self::List(values) => values[i].clone(),
            Self::Range { ends, .. } if i == 0 || i + 1 == self.len() => ends[usize::from(i > 0)].clone(),
            Self::Range { ends: [from, to], is_log: false, .. } => {
                from + (to - from) * Rational::from_parts(i.into(), (self.len() - 1).into())
            }
            Self::Range { ends, .. } => {
                let [from, to] = [0, 1].map(|end| f64::from_rational(&ends[end]).log10());
                // Ten digits, so that the value printed is the value used.
                let power = from + (to - from) * i as f64 / (self.len() - 1) as f64;
                Rational::from((10f64.powf(power - power.floor() + 9.0)).round() as u64)
                    * Expr::int(10).powi(power.floor() as i64 - 9).as_number().cloned().unwrap_or_default()
            }
        }
    }
}

/// The points of a table: each of some rows, with every combination of some further values. The first changes slowest.
pub struct Points {
    /// Those that the rows have values for, and then one for each of `values`.
    pub parameters: Vec<Expr>,
    pub rows: Vec<Vec<Rational>>,
    pub values: Vec<Values>,
}

impl Points {
    pub fn names(&self) -> Vec<Name> {
        self.parameters.iter().filter_map(Expr::name).cloned().collect()
    }

    /// How many of the first parameters move together.
    pub fn together(&self) -> usize {
        self.parameters.len() - self.values.len()
    }

    /// Whether the first parameter goes in even ratios.
    pub fn is_log(&self) -> bool {
        self.together() == 0 && self.values.first().is_some_and(Values::is_log)
    }

    /// A parameter that stands twice.
    pub fn repeated(&self) -> Option<&Expr> {
        self.parameters
            .iter()
            .enumerate()
            .find(|(i, parameter)| self.parameters[..*i].contains(parameter))
            .map(|found| found.1)
    }

    pub fn count(&self, limits: &Limits) -> Outcome<usize> {
        count_within(self.values.iter().map(Values::len).chain([self.rows.len()]), limits)
    }

    pub fn get(&self, position: usize) -> Vec<Rational> {
        let combinations: usize = self.values.iter().map(Values::len).product();
        [self.rows[position / combinations].clone(), combination(&self.values, position % combinations)].concat()
    }
}

/// The product of `lengths`, if a table may have that many points.
pub fn count_within(lengths: impl Iterator<Item = usize>, limits: &Limits) -> Outcome<usize> {
    let count = lengths.fold(1, usize::saturating_mul);
    let error = || Diagnostic::from(RequestProblem::TooManyPoints { most: limits.points });
    Some(count).filter(|count| *count <= limits.points).ok_or_else(error)
}

/// The point at `position` among all combinations of `values`.
pub fn combination(values: &[Values], mut position: usize) -> Vec<Rational> {
    let mut point: Vec<Rational> =
        values.iter().rev().map(|values| (values.get(position % values.len()), position /= values.len()).0).collect();
    point.reverse();
    point
}

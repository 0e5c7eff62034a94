//! Truncated Laurent series with formulas as coefficients. Cancelling leading zeros is L'Hôpital's rule.

use super::{Expr, Field, Function, Map, Op, postorder};

/// x^`order` (c0 + c1 x + …), known up to the last coefficient held. With none held, only its smallness is known.
#[derive(Clone)]
pub struct Series {
    order: i64,
    coefficients: Vec<Expr>,
}

/// Why a formula has not been expanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoSeries {
    /// Everything that was known cancelled.
    NeedsMoreTerms,
    NotRational,
}

impl Series {
    pub fn new(mut coefficients: Vec<Expr>) -> Self {
        let zeros = coefficients.iter().take_while(|coefficient| coefficient.is_zero()).count();
        coefficients.drain(..zeros);
        Self { order: zeros as i64, coefficients }
    }

    pub fn constant(value: Expr, terms: usize) -> Self {
        Self::new(std::iter::once(value).chain(std::iter::repeat(Expr::zero())).take(terms).collect())
    }

    pub fn shifted(mut self, by: i64) -> Self {
        self.order += by;
        self
    }

    fn known_until(&self) -> i64 {
        self.order + self.coefficients.len() as i64
    }

    fn coefficient(&self, power: i64) -> Expr {
        usize::try_from(power - self.order)
            .ok()
            .and_then(|i| self.coefficients.get(i))
            .cloned()
            .unwrap_or_else(Expr::zero)
    }

    /// The limit at zero from above, or `None` if it is infinite.
    pub fn limit(&self) -> Result<Option<Expr>, NoSeries> {
        match (self.order, self.coefficients.is_empty()) {
            (..=0, true) => Err(NoSeries::NeedsMoreTerms),
            (..0, false) => Ok(None),
            _ => Ok(Some(self.coefficient(0))),
        }
    }

    /// The coefficients of the negative powers, and the constant term.
    pub fn poles_and_constant(&self) -> Result<(&[Expr], Expr), NoSeries> {
        let poles = (-self.order).max(0) as usize;
        if self.known_until() > 0 {
            Ok((&self.coefficients[..poles], self.coefficient(0)))
        } else {
            Err(NoSeries::NeedsMoreTerms)
        }
    }

    fn sum(parts: &[&Series]) -> Self {
        let until = parts.iter().map(|part| part.known_until()).min().unwrap_or(0);
        let order = parts.iter().map(|part| part.order).min().unwrap_or(0).min(until);
        let total = |power| Expr::sum(parts.iter().map(|part| part.coefficient(power)));
        Self::new((order..until).map(total).collect()).shifted(order)
    }

    pub fn times(&self, other: &Self) -> Self {
        let length = self.coefficients.len().min(other.coefficients.len());
        let coefficient = |n: usize| Expr::sum((0..=n).map(|i| &self.coefficients[i] * &other.coefficients[n - i]));
        Self { order: self.order + other.order, coefficients: (0..length).map(coefficient).collect() }
    }

    /// J. C. P. Miller's recurrence, which serves for any exponent.
    fn power(&self, exponent: &Expr) -> Result<Self, NoSeries> {
        let order = match exponent.as_integer() {
            Some(whole) if whole.abs() <= 1000 => self.order * whole,
            _ if self.order == 0 => 0,
            _ => return Err(NoSeries::NotRational),
        };
        let lead = self.coefficients.first().ok_or(NoSeries::NeedsMoreTerms)?;
        let mut result = vec![lead.pow(exponent)];
        for n in 1..self.coefficients.len() {
            let weight = |k: usize| exponent * Expr::int(k as i64) - Expr::int((n - k) as i64);
            let sum = Expr::sum((1..=n).map(|k| weight(k) * &self.coefficients[k] * &result[n - k]));
            result.push(sum / (lead * Expr::int(n as i64)));
        }
        Ok(Self { order, coefficients: result })
    }

    pub fn exp(&self) -> Result<Self, NoSeries> {
        self.limit()?.ok_or(NoSeries::NotRational)?;
        let mut result = vec![self.coefficient(0).exp()];
        for n in 1..self.known_until() {
            let sum = Expr::sum((1..=n).map(|k| Expr::int(k) * self.coefficient(k) * &result[(n - k) as usize]));
            result.push(sum / Expr::int(n));
        }
        Ok(Self::new(result))
    }
}

/// The series of `formula` in its frequency. `leaf` expands the frequency itself, the functions applied to it, and integrals.
pub fn expand<E: From<NoSeries>>(
    formula: &Expr,
    terms: usize,
    leaf: &mut dyn FnMut(&Expr) -> Result<Series, E>,
) -> Result<Series, E> {
    let is_leaf = |node: &Expr| node.is_binder() || matches!(node.op(), Op::Frequency | Op::Apply(_));
    let mut done: Map<&Expr, Series> = Map::default();
    let enter = |node: &Expr| node.has_frequency() && !is_leaf(node);
    for node in postorder(std::slice::from_ref(formula), enter) {
        let args = node.args();
        let series = match node.op() {
            _ if !node.has_frequency() => Series::constant(node.clone(), terms),
            _ if is_leaf(node) => leaf(node)?,
            Op::Sum => Series::sum(&args.iter().map(|arg| &done[arg]).collect::<Vec<_>>()),
            Op::Product => args[1..].iter().fold(done[&args[0]].clone(), |product, arg| product.times(&done[arg])),
            Op::Power if !args[1].has_frequency() => done[&args[0]].power(&args[1])?,
            Op::Call(Function::Exp) => done[&args[0]].exp()?,
            _ => return Err(NoSeries::NotRational.into()),
        };
        done.insert(node, series);
    }
    Ok(done[formula].clone())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::algebra::Random;
    use crate::math::algebra::testing::{random_formula, symbol, value_at};

    /// (f(s) − f(0))/s tends to the derivative, which `calculus` finds by other rules.
    #[test]
    fn the_limit_of_a_difference_quotient_is_the_derivative() {
        let (mut random, s) = (Random(7), Expr::frequency());
        for _ in 0..100 {
            let formula = random_formula(&mut random, 3);
            let quotient = (formula.replace(&symbol(0), &(symbol(0) + &s)) - &formula) / &s;
            let mut leaf = |_: &Expr| Ok::<_, NoSeries>(Series::constant(Expr::one(), 4).shifted(1));
            let limit = expand(&quotient, 4, &mut leaf).unwrap().limit().unwrap().unwrap();
            assert_eq!(value_at(&limit, 2), value_at(&formula.derivative(&symbol(0), &|_, _| None).unwrap(), 2));
        }
    }
}

//! The partial fractions of a rational function at one root, in any field.

use super::factors::Factor;
use crate::math::algebra::{Expr, Field, Rational};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The first `count` Taylor coefficients of a polynomial at `point`.
fn taylor<F: Field>(coefficients: &[F], point: &F, count: usize) -> Vec<F> {
    let mut rest = coefficients.to_vec();
    let next = |_| {
        (1..rest.len()).rev().for_each(|i| rest[i - 1] = rest[i - 1].clone() + rest[i].clone() * point.clone());
        if rest.is_empty() { F::int(0) } else { rest.remove(0) }
    };
    (0..count).map(next).collect()
}

/// The multiples of 1/(s − root), 1/(s − root)², and so on. `root` is one of the factor at the position `own`.
/// `settle` may simplify what is worked out on the way.
pub fn residues<F: Field>(factors: &[Factor<F>], own: usize, root: &F, mut settle: impl FnMut(F) -> F) -> Vec<F> {
    let count = factors[own].exponent.unsigned_abs() as usize;
    let mut series: Vec<F> = (0..count).map(|i| F::int((i == 0).into())).collect();
    for (i, factor) in factors.iter().enumerate() {
        let skipped = usize::from(i == own);
        let local: Vec<F> = taylor(&factor.coefficients, root, (count + skipped).min(factor.coefficients.len()))
            .into_iter()
            .skip(skipped)
            .map(&mut settle)
            .collect();
        // The power of a series by J. C. P. Miller's recurrence, which needs a first term that is not zero.
        let mut power = vec![local[0].powi(factor.exponent)];
        for k in 1..count {
            let term = |j: usize| {
                F::int(j as i64 * (factor.exponent + 1) - k as i64) * local[j].clone() * power[k - j].clone()
            };
            power.push(settle(
                F::sum_of((1..=k.min(local.len() - 1)).map(term)) / (F::int(k as i64) * local[0].clone()),
            ));
        }
        series =
            (0..count).map(|k| settle(F::sum_of((0..=k).map(|j| series[j].clone() * power[k - j].clone())))).collect();
    }
    series.reverse();
    series
}

/// `plain` + `surd` δ, where δ² is `square`. A formula without δ needs no square.
#[derive(Clone)]
pub struct Quadratic {
    pub plain: Expr,
    pub surd: Expr,
    pub square: Option<Expr>,
}

impl From<&Expr> for Quadratic {
    fn from(plain: &Expr) -> Self {
        Self { plain: plain.clone(), surd: Expr::zero(), square: None }
    }
}

impl Add for Quadratic {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { plain: self.plain + other.plain, surd: self.surd + other.surd, square: self.square.or(other.square) }
    }
}

impl Neg for Quadratic {
    type Output = Self;
    fn neg(self) -> Self {
        Self { plain: -self.plain, surd: -self.surd, ..self }
    }
}

impl Sub for Quadratic {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Quadratic {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let square = self.square.or(other.square);
        let plain = &self.plain * &other.plain + &self.surd * &other.surd * square.clone().unwrap_or_else(Expr::zero);
        Self { plain, surd: self.plain * other.surd + self.surd * other.plain, square }
    }
}

impl Div for Quadratic {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let conjugate = Self { surd: -&other.surd, ..other.clone() };
        let (above, norm) = (self * conjugate.clone(), (other * conjugate).plain);
        Self { plain: above.plain / &norm, surd: above.surd / norm, ..above }
    }
}

impl Field for Quadratic {
    fn from_rational(value: &Rational) -> Self {
        (&Expr::number(value.clone())).into()
    }
}

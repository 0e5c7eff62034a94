//! About 30 digits as the sum of two `f64` (Dekker, 1971). Unlike `Big` it is fast enough to integrate with.

use super::{Big, Real};
use crate::math::algebra::{Field, Rational};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

/// The high part first, so that the derived order is that of the values.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Double(pub(super) f64, pub(super) f64);

const PI: Double = Double(std::f64::consts::PI, 1.224_646_799_147_353_2e-16);
const LN_2: Double = Double(std::f64::consts::LN_2, 2.319_046_813_846_299_6e-17);

fn exact_sum(a: f64, b: f64) -> Double {
    let sum = a + b;
    let shifted = sum - a;
    Double(sum, (a - (sum - shifted)) + (b - shifted))
}

fn normalized(high: f64, low: f64) -> Double {
    let sum = high + low;
    if sum.is_finite() { Double(sum, low - (sum - high)) } else { Double(high, 0.0) }
}

impl Add for Double {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (high, low) = (exact_sum(self.0, other.0), exact_sum(self.1, other.1));
        let first = normalized(high.0, high.1 + low.0);
        normalized(first.0, first.1 + low.1)
    }
}

impl Sub for Double {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Double {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let high = self.0 * other.0;
        normalized(high, self.0.mul_add(other.0, -high) + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Div for Double {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let first = self.0 / other.0;
        let rest = self - other * Double(first, 0.0);
        normalized(first, rest.0 / other.0)
    }
}

impl Neg for Double {
    type Output = Self;
    fn neg(self) -> Self {
        Double(-self.0, -self.1)
    }
}

impl Field for Double {
    fn from_rational(value: &Rational) -> Self {
        match (i32::try_from(value.numerator()), u32::try_from(value.denominator())) {
            (Ok(top), Ok(bottom)) => Double(top.into(), 0.0) / Double(bottom.into(), 0.0),
            _ => Big::<320>::from_rational(value).to_double(),
        }
    }

    fn int(value: i64) -> Self {
        normalized(value as f64, (i128::from(value) - value as f64 as i128) as f64)
    }
}

static INVERSE_FACTORIALS: LazyLock<Vec<Double>> = LazyLock::new(|| {
    (1..=30).scan(Double(1.0, 0.0), |inverse, n| Some(std::mem::replace(inverse, *inverse / Double::int(n)))).collect()
});

/// The sum of xᵏ/(first + step·k)! over `count` terms.
fn taylor(x: Double, first: usize, step: usize, count: usize) -> Double {
    (0..count).rev().fold(Double(0.0, 0.0), |sum, k| sum * x + INVERSE_FACTORIALS[first + step * k])
}

impl Real for Double {
    type Size = f64;
    type Coarse = Double;
    const BITS: i32 = 102;
    const TINY: f64 = 1e-270;

    fn from_f64(value: f64) -> Self {
        Double(value, 0.0)
    }
    fn from_double(value: Double) -> Self {
        value
    }
    fn from_size(size: f64) -> Self {
        Double(size, 0.0)
    }
    fn to_f64(&self) -> f64 {
        self.0
    }
    fn to_double(&self) -> Double {
        *self
    }
    fn to_big(&self) -> Big<320> {
        Big::from_double(*self)
    }
    fn size(&self) -> f64 {
        self.0.abs()
    }
    fn epsilon() -> f64 {
        f64::EPSILON * f64::EPSILON * 4.0
    }
    fn is_finite(&self) -> bool {
        self.0.is_finite()
    }
    fn pi() -> Self {
        PI
    }

    fn exp(&self) -> Self {
        if self.0.is_nan() || self.0.abs() > 708.0 {
            return Double(self.0.exp(), 0.0);
        }
        let doublings = (self.0 / LN_2.0).round();
        let (small, scale) = ((*self - LN_2.times(doublings)).exp_m1() + Double(1.0, 0.0), doublings.exp2());
        Double(small.0 * scale, small.1 * scale)
    }

    fn exp_m1(&self) -> Self {
        if self.0.is_nan() || self.0.abs() > 0.5 {
            return Real::exp(self) - Double(1.0, 0.0);
        }
        let x = Double(self.0 / 32.0, self.1 / 32.0);
        (0..5).fold(x * taylor(x, 1, 1, 13), |y, _| y * (y + Double(2.0, 0.0)))
    }

    fn ln(&self) -> Self {
        let guess = Double(self.0.ln(), 0.0);
        if !guess.is_finite() || guess.0.abs() > 700.0 {
            return guess;
        }
        let gap = *self * Real::exp(&-guess) - Double(1.0, 0.0);
        guess + gap - Double(gap.0 * gap.0 / 2.0, 0.0)
    }

    fn sqrt(&self) -> Self {
        let guess = Double(self.0.sqrt(), 0.0);
        if guess.0 == 0.0 { guess } else { normalized(guess.0, (*self - guess * guess).0 / (2.0 * guess.0)) }
    }

    fn sin_cos(&self) -> (Self, Self) {
        let quarters = (self.0 / PI.0 * 2.0).round();
        let x = *self - PI.times(quarters / 2.0);
        let (sin, cos) = (x * taylor(-(x * x), 1, 2, 15), taylor(-(x * x), 0, 2, 15));
        match quarters.rem_euclid(4.0) as u8 {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_agree_with_arbitrary_precision() {
        for x in [1e-20, 3e-7, 0.01, 0.4, 0.6, 1.5, 7.25, 33.3, 250.0] {
            let x = Double::from_f64(x) / Double::int(7) * Double::int(6);
            let big = x.to_big();
            let pairs = [
                (Real::exp(&x), big.exp()),
                (Real::exp(&-x), (-big.clone()).exp()),
                (Real::exp_m1(&-x), (-big.clone()).exp_m1()),
                (Real::ln(&x), big.ln()),
                (Real::sqrt(&x), big.sqrt()),
                (x.sin_cos().0, big.sin_cos().0),
                (x.sin_cos().1, big.sin_cos().1),
            ];
            for (i, (own, reference)) in pairs.into_iter().enumerate() {
                let error = ((own.to_big() - reference.clone()) / reference).to_f64().abs();
                assert!(error < 1e-30 * (1.0 + x.0), "function {i} at {x:?} is off by {error}");
            }
        }
    }
}

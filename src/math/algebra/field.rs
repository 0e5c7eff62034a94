//! The arithmetic that numbers of every kind share with formulas.

use super::Rational;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Division by zero never panics: it gives the type's own "undefined".
pub trait Field:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    fn from_rational(value: &Rational) -> Self;

    fn int(value: i64) -> Self {
        Self::from_rational(&value.into())
    }

    fn sum_of(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(Self::int(0), Self::add)
    }

    fn powi(&self, exponent: i64) -> Self {
        let (mut result, mut square, mut rest) = (None::<Self>, self.clone(), exponent.unsigned_abs());
        while rest > 0 {
            if rest & 1 == 1 {
                result = Some(result.map_or_else(|| square.clone(), |so_far| so_far * square.clone()));
            }
            rest >>= 1;
            if rest > 0 {
                square = square.clone() * square;
            }
        }
        let result = result.unwrap_or_else(|| Self::int(1));
        if exponent < 0 { Self::int(1) / result } else { result }
    }
}

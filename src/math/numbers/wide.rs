//! A double-double with an exponent of its own: the range of `Big` at a fraction of its cost, for plain arithmetic.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Double, Real};
use crate::math::algebra::{Field, Rational};

/// 2^256. Most numbers that meet have the same power of it, and need no scaling.
const BASE: f64 = f64::from_bits((1023 + 256) << 52);
const ROOT_OF_BASE: f64 = f64::from_bits((1023 + 128) << 52);

/// The first part times `BASE` to the second.
#[derive(Clone, Copy)]
pub struct Wide(Double, i32);

impl Wide {
    fn new(mut digits: Double, mut power: i32) -> Self {
        while digits.size() > ROOT_OF_BASE && digits.is_finite() {
            (digits, power) = (digits.times(1.0 / BASE), power.saturating_add(1));
        }
        while digits.size() < 1.0 / ROOT_OF_BASE && digits.size() > 0.0 {
            (digits, power) = (digits.times(BASE), power.saturating_sub(1));
        }
        Self(digits, power)
    }

    pub fn of<R: Real>(value: &R) -> Self {
        let (mut value, mut power) = (value.clone(), 0);
        while value.is_finite() && !value.is_zero() && !(1e-200..1e200).contains(&value.to_f64().abs()) {
            if power == i32::from(i16::MAX) || power == i32::from(i16::MIN) {
                return Self(Double::from_f64(f64::NAN), 0);
            }
            let is_large = value.to_f64().abs() > 1.0;
            value = value.times(if is_large { 1.0 / BASE } else { BASE });
            power += if is_large { 1 } else { -1 };
        }
        Self::new(value.to_double(), power)
    }

    pub fn to<R: Real>(self) -> R {
        R::from_double(self.0) * R::from_f64(BASE).powi(self.1.into())
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (high, low) = if self.1 >= other.1 { (self, other) } else { (other, self) };
        match high.1.saturating_sub(low.1) {
            0 => Self::new(high.0 + low.0, high.1),
            _ if high.0.size() == 0.0 || !low.0.is_finite() => low,
            1 => Self::new(high.0 + low.0.times(1.0 / BASE), high.1),
            _ => high,
        }
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, self.1)
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.0 * other.0, self.1.saturating_add(other.1))
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::new(self.0 / other.0, self.1.saturating_sub(other.1))
    }
}

impl Field for Wide {
    fn from_rational(value: &Rational) -> Self {
        Self::of(&super::Big::<320>::from_rational(value))
    }

    fn int(value: i64) -> Self {
        Self(Double::int(value), 0)
    }
}

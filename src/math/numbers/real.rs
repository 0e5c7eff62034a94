//! What the three kinds of floating-point number have in common: `f64`, `Double` and `Big`.

use super::{Big, Double};
use crate::math::algebra::{Field, Rational};

/// A floating-point number.
pub trait Real: Field + PartialOrd + Send + Sync + 'static {
    /// A cheap number with the same range, for error bounds.
    type Size: Real;
    /// The most precise kind in which an integral is still affordable.
    type Coarse: Real<Coarse = Self::Coarse>;
    /// The relative error of one operation is at most 2^−BITS.
    const BITS: i32;
    /// Below this size digits are lost. Zero if they never are.
    const TINY: f64;

    fn from_f64(value: f64) -> Self;
    fn from_double(value: Double) -> Self;
    fn from_size(size: Self::Size) -> Self;
    fn to_f64(&self) -> f64;
    fn to_double(&self) -> Double;
    fn to_big(&self) -> Big<320>;
    /// The absolute value.
    fn size(&self) -> Self::Size;
    /// 2^−BITS
    fn epsilon() -> Self::Size;
    fn is_finite(&self) -> bool;
    fn pi() -> Self;
    fn exp(&self) -> Self;
    fn exp_m1(&self) -> Self;
    fn ln(&self) -> Self;
    fn sqrt(&self) -> Self;
    fn sin_cos(&self) -> (Self, Self);

    /// The exact value, and zero for what is not finite.
    fn to_rational(&self) -> Rational {
        self.to_big().to_rational()
    }

    fn ln_gamma(&self) -> Self {
        super::special::ln_gamma(self)
    }

    fn erfc(&self) -> Self {
        super::special::erfc(self)
    }

    fn zero() -> Self {
        Self::from_f64(0.0)
    }

    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }

    fn is_negative(&self) -> bool {
        *self < Self::zero()
    }

    fn abs(&self) -> Self {
        if self.is_negative() { -self.clone() } else { self.clone() }
    }

    fn times(&self, factor: f64) -> Self {
        self.clone() * Self::from_f64(factor)
    }
}

impl Field for f64 {
    fn from_rational(value: &Rational) -> Self {
        match (i32::try_from(value.numerator()), u32::try_from(value.denominator())) {
            (Ok(top), Ok(bottom)) => f64::from(top) / f64::from(bottom),
            _ => value.to_f64().value(),
        }
    }

    fn int(value: i64) -> Self {
        value as f64
    }
}

impl Real for f64 {
    type Size = f64;
    type Coarse = f64;
    const BITS: i32 = 53;
    const TINY: f64 = 1e-290;

    fn from_f64(value: f64) -> Self {
        value
    }
    fn from_double(value: Double) -> Self {
        value.to_f64()
    }
    fn from_size(size: f64) -> Self {
        size
    }
    fn to_f64(&self) -> f64 {
        *self
    }
    fn to_double(&self) -> Double {
        Double::from_f64(*self)
    }
    fn to_big(&self) -> Big<320> {
        Big::from_f64(*self)
    }
    fn size(&self) -> f64 {
        f64::abs(*self)
    }
    fn epsilon() -> f64 {
        f64::EPSILON / 2.0
    }
    fn is_finite(&self) -> bool {
        f64::is_finite(*self)
    }
    fn pi() -> Self {
        std::f64::consts::PI
    }
    fn exp(&self) -> Self {
        f64::exp(*self)
    }
    fn exp_m1(&self) -> Self {
        f64::exp_m1(*self)
    }
    fn ln(&self) -> Self {
        f64::ln(*self)
    }
    fn sqrt(&self) -> Self {
        f64::sqrt(*self)
    }
    fn sin_cos(&self) -> (Self, Self) {
        f64::sin_cos(*self)
    }
    fn ln_gamma(&self) -> Self {
        if *self > 0.0 { libm::lgamma(*self) } else { f64::NAN }
    }
    fn erfc(&self) -> Self {
        libm::erfc(*self)
    }
}

//! Floating point with any number of bits and no overflow.

use super::{Double, Real};
use crate::math::algebra::{Field, Integer, Rational};
use dashu_base::{BitTest, EstimatedLog2};
use dashu_float::{FBig, round::mode::HalfEven};
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Binary, and rounded to the nearest.
type Float = FBig<HalfEven, 2>;

/// `None` is what a division by zero, or a function outside its domain, gives.
#[derive(Clone, Debug)]
pub struct Big<const BITS: usize>(Option<Float>);

/// Exponents beyond this would soon overflow the machine word that holds them.
const MOST_BINARY_EXPONENT: isize = isize::MAX >> 12;

impl<const BITS: usize> Big<BITS> {
    fn new(value: Float) -> Self {
        match value.repr().exponent() {
            _ if value.repr().significand().is_zero() => Self(Some(Float::ZERO.with_precision(BITS).value())),
            exponent if exponent > MOST_BINARY_EXPONENT => Self(None),
            exponent if exponent < -MOST_BINARY_EXPONENT => Self::new(Float::ZERO),
            _ if value.precision() == BITS => Self(Some(value)),
            _ => Self(Some(value.with_precision(BITS).value())),
        }
    }

    fn map(&self, function: impl FnOnce(&Float) -> Option<Float>) -> Self {
        self.0.as_ref().and_then(function).map_or(Self(None), Self::new)
    }

    pub fn convert<const OTHER: usize>(&self) -> Big<OTHER> {
        self.0.clone().map_or(Big(None), Big::new)
    }

    /// The power of ten of the leading digit, give or take one.
    pub fn decimal_exponent(&self) -> i64 {
        let bits = |value: &Float| value.repr().exponent() as f64 + value.repr().significand().bit_len() as f64;
        self.0.as_ref().map_or(0, |value| (bits(value) * std::f64::consts::LOG10_2).floor() as i64)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$other:ident| $is_defined:expr) => {
        impl<const BITS: usize> $trait for Big<BITS> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                match (self.0, other.0) {
                    (Some(own), Some($other)) if $is_defined => Self::new(own.$method($other)),
                    _ => Self(None),
                }
            }
        }
    };
}

operator!(Add, add, |other| true);
operator!(Sub, sub, |other| true);
operator!(Mul, mul, |other| true);
operator!(Div, div, |other| !other.repr().significand().is_zero());

impl<const BITS: usize> Neg for Big<BITS> {
    type Output = Self;
    fn neg(self) -> Self {
        self.0.map_or(Self(None), |value| Self::new(-value))
    }
}

impl<const BITS: usize> PartialEq for Big<BITS> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<const BITS: usize> PartialOrd for Big<BITS> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.as_ref()?.partial_cmp(other.0.as_ref()?)
    }
}

impl<const BITS: usize> Field for Big<BITS> {
    fn from_rational(value: &Rational) -> Self {
        Self::new(value.to_float(BITS).value())
    }
}

fn exponential(x: &Float, function: impl FnOnce(&Float) -> Float, far_below: Float) -> Option<Float> {
    match x.log2_bounds().0 < (isize::BITS - 16) as f32 {
        true => Some(function(x)),
        false => (*x < Float::ZERO).then_some(far_below),
    }
}

impl<const BITS: usize> Real for Big<BITS> {
    type Size = Big<64>;
    type Coarse = Double;
    const BITS: i32 = BITS as i32 - 1;
    const TINY: f64 = 0.0;

    fn to_rational(&self) -> Rational {
        let exact = |value: &Float| {
            Rational::from(value.repr().significand().clone())
                * crate::math::algebra::whole_power(2, value.repr().exponent() as i64)
        };
        self.0.as_ref().map(exact).unwrap_or_default()
    }

    fn from_f64(value: f64) -> Self {
        Float::try_from(value).ok().filter(|_| value.is_finite()).map_or(Self(None), Self::new)
    }
    fn from_double(value: Double) -> Self {
        Self::from_f64(value.0) + Self::from_f64(value.1)
    }
    fn from_size(size: Big<64>) -> Self {
        size.convert()
    }
    fn to_f64(&self) -> f64 {
        self.0.as_ref().map_or(f64::NAN, |value| value.to_f64().value())
    }
    fn to_double(&self) -> Double {
        let high = self.to_f64();
        Double(high, if high.is_finite() { (self.clone() - Self::from_f64(high)).to_f64() } else { 0.0 })
    }
    fn to_big(&self) -> Big<320> {
        self.convert()
    }
    fn size(&self) -> Big<64> {
        self.abs().convert()
    }
    fn epsilon() -> Big<64> {
        Big::new(Float::from_parts(Integer::ONE, 1 - BITS as isize))
    }
    fn is_finite(&self) -> bool {
        self.0.is_some()
    }
    fn is_zero(&self) -> bool {
        self.0.as_ref().is_some_and(|value| value.repr().significand().is_zero())
    }
    fn is_negative(&self) -> bool {
        self.0.as_ref().is_some_and(|value| *value.repr().significand() < Integer::ZERO)
    }
    fn pi() -> Self {
        Self::new(Float::pi(BITS))
    }
    fn exp(&self) -> Self {
        self.map(|x| exponential(x, Float::exp, Float::ZERO))
    }
    fn exp_m1(&self) -> Self {
        self.map(|x| {
            if *x < Float::from(-(BITS as i64)) {
                Some(Float::NEG_ONE)
            } else {
                exponential(x, Float::exp_m1, Float::NEG_ONE)
            }
        })
    }
    fn ln(&self) -> Self {
        self.map(|x| (*x > Float::ZERO).then(|| x.ln()))
    }
    fn sqrt(&self) -> Self {
        self.map(|x| (*x >= Float::ZERO).then(|| x.sqrt()))
    }
    fn sin_cos(&self) -> (Self, Self) {
        let both = self.0.as_ref().filter(|x| x.log2_bounds().0 < 100.0).map(Float::sin_cos);
        both.map_or((Self(None), Self(None)), |(sin, cos)| (Self::new(sin), Self::new(cos)))
    }
}

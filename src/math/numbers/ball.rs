//! A number with a bound on its error, so that cancellation is noticed and more bits can be tried.

use super::Real;
use super::bessel;
use super::special::{self, BEST_ERROR};
use crate::math::algebra::{Field, Function, Rational};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The numbers within `radius` of `mid`.
#[derive(Clone)]
pub struct Ball<R: Real> {
    pub mid: R,
    pub radius: R::Size,
}

impl<R: Real> Ball<R> {
    pub fn exact(mid: R) -> Self {
        Self { mid, radius: R::Size::zero() }
    }

    pub fn undefined() -> Self {
        Self::exact(R::from_f64(f64::NAN))
    }

    /// The result of an operation that errs by so many roundings, on top of the error it inherits.
    #[inline]
    fn rounded(mid: R, inherited: R::Size, roundings: f64) -> Self {
        let size = mid.size();
        let lost = if R::TINY > 0.0 && size.to_f64() < R::TINY { R::TINY } else { 0.0 };
        let own = if roundings == 1.0 { size * R::epsilon() } else { size * R::epsilon().times(roundings) };
        Self { radius: if lost > 0.0 { inherited + R::Size::from_f64(lost) } else { inherited + own }, mid }
    }

    pub fn is_exact_zero(&self) -> bool {
        self.mid.is_zero() && self.radius.is_zero()
    }

    pub fn is_finite(&self) -> bool {
        self.mid.is_finite() && self.radius.is_finite()
    }

    /// Infinite where nothing is known.
    pub fn relative_error(&self) -> f64 {
        match () {
            _ if !self.is_finite() => f64::INFINITY,
            _ if self.radius.is_zero() => 0.0,
            _ if self.mid.is_zero() => f64::INFINITY,
            _ => (self.radius.clone() / self.mid.size()).to_f64().max(1e-300),
        }
    }

    /// With a further relative error.
    pub fn widened(mut self, relative: f64) -> Self {
        self.radius = self.radius + self.mid.size().times(relative);
        self
    }

    /// The same ball in another kind of number, by way of `Double`.
    pub fn convert<S: Real>(&self) -> Ball<S> {
        let radius = S::Size::from_f64(self.radius.to_f64());
        if self.is_exact_zero() {
            Ball::exact(S::zero())
        } else {
            Ball::rounded(S::from_double(self.mid.to_double()), radius, 1.0)
        }
    }

    /// How much e^x can grow when x moves by the radius.
    fn growth(&self) -> R::Size {
        if self.radius.to_f64() < 0.1 { self.radius.times(1.1) } else { self.radius.exp_m1() }
    }

    pub fn exp(&self) -> Self {
        let (value, exponent) = (self.mid.exp(), self.mid.to_f64());
        if exponent < -750.0 && R::TINY > 0.0 && (self.relative_error() < 0.01 || exponent.is_infinite()) {
            return Self::rounded(R::zero(), R::Size::zero(), 1.0);
        }
        let reduction = if R::BITS == 102 { exponent.abs() / 4.0 } else { 0.0 };
        Self::rounded(value.clone(), value.size() * self.growth(), 2.0 + reduction)
    }

    pub fn exp_m1(&self) -> Self {
        if self.is_exact_zero() {
            return self.clone();
        }
        let value = self.mid.exp_m1();
        let slope = (value.clone() + R::int(1)).size();
        Self::rounded(
            value,
            if slope.is_zero() && self.relative_error() < 0.01 { slope } else { slope * self.growth() },
            4.0,
        )
    }

    pub fn ln(&self) -> Self {
        let spread = self.radius.clone() / self.mid.size();
        let inherited = if spread.to_f64() < 0.5 { spread.times(2.0) } else { R::Size::from_f64(f64::INFINITY) };
        Self::rounded(self.mid.ln(), inherited + R::epsilon(), 2.0)
    }

    pub fn pow(&self, exponent: &Self) -> Self {
        let whole = exponent.mid.to_f64();
        if exponent.mid == R::from_f64(whole.round())
            && whole.abs() < 1e9
            && (whole.abs() < 64.0 || self.mid <= R::zero())
            && exponent.relative_error() < 1e-14
        {
            return self.powi(whole as i64);
        }
        if self.is_exact_zero() && whole > 0.0 { self.clone() } else { (exponent.clone() * self.ln()).exp() }
    }

    /// A function whose relative error is at most `roundings`, and whose slope is at most `slope`.
    fn special(&self, value: R, slope: R::Size, roundings: f64) -> Self {
        Self::rounded(value, slope * self.radius.clone(), roundings).widened(if R::BITS > 130 {
            BEST_ERROR * roundings
        } else {
            0.0
        })
    }

    fn ln_gamma(&self) -> Self {
        let x = self.mid.to_f64();
        let mut value = self.special(self.mid.ln_gamma(), R::Size::from_f64(1.0 / x + x.ln().abs() + 1.0), 4.0);
        value.radius =
            value.radius + (R::epsilon() + R::Size::from_f64(BEST_ERROR)).times(if R::BITS > 53 { 200.0 } else { 2.0 });
        value
    }

    fn incomplete_gamma(&self, x: &Self, wants_lower: bool) -> Self {
        let part = special::incomplete_gamma(&self.mid, &x.mid);
        let (shape, at) = (self.mid.to_f64(), x.mid.to_f64().max(1e-300));
        let exponent_size =
            if part.front.is_zero() { 1.0 } else { 100.0 + 2.0 * (shape * (at.ln().abs() + shape.ln().abs()) + at) };
        let slope = if x.mid.is_zero() { R::Size::zero() } else { part.front.size() / x.mid.size() };
        let direct = x.special(part.direct, slope, exponent_size).widened(self.relative_error() * exponent_size);
        if part.is_lower == wants_lower { direct } else { Self::int(1) - direct }
    }

    fn bessel(&self, x: &Self, is_first_kind: bool) -> Self {
        let value =
            if is_first_kind { bessel::scaled_i(&self.mid, &x.mid) } else { bessel::scaled_k(&self.mid, &x.mid) };
        let (order, at) = (self.mid.to_f64().abs(), x.mid.to_f64().max(1e-300));
        let logarithms = 2.0 + at.ln().abs();
        let roundings = 400.0 + 4.0 * (order + at.min(50.0 + order * order)) * logarithms;
        let slope = value.size().times((order + 1.0) / at);
        x.special(value, slope, roundings).widened(self.radius.to_f64() * (logarithms + order))
    }

    /// A function of one argument ignores `y`.
    pub fn call(function: Function, x: &Self, y: &Self) -> Self {
        use Function::*;
        let truth = |holds: bool| if x.mid.is_finite() { Self::int(holds.into()) } else { Self::undefined() };
        let at = x.mid.to_f64();
        match function {
            Pi => Self::rounded(R::pi(), R::Size::zero(), 1.0),
            Exp => x.exp(),
            Ln => x.ln(),
            // The quarter turns are counted in one double.
            Sin | Cos if R::BITS < 120 && at.abs() > 1e15 => Self { mid: R::zero(), radius: R::Size::from_f64(1.0) },
            Sin | Cos => {
                let (sin, cos) = x.mid.sin_cos();
                Self::rounded(
                    if function == Sin { sin } else { cos },
                    x.radius.clone() + x.mid.size() * R::epsilon(),
                    4.0,
                )
            }
            Abs => Self { mid: x.mid.abs(), radius: x.radius.clone() },
            Min | Max if !x.mid.is_finite() || !y.mid.is_finite() => Self::undefined(),
            Min | Max => (if (x.mid < y.mid) == (function == Min) { x } else { y }).clone(),
            Gamma if at < 0.0 && at > -1000.0 => Self::call(Gamma, &(x.clone() + Self::int(1)), y) / x.clone(),
            Gamma => x.ln_gamma().exp(),
            LnGamma => x.ln_gamma(),
            GammaP | GammaQ => x.incomplete_gamma(y, function == GammaP),
            Erfc => {
                let value = x.mid.erfc();
                let slope = if at > 0.0 {
                    value.size().times(2.0 * at + 2.0)
                } else {
                    R::Size::from_f64(1.2 * (-at * at).exp())
                };
                x.special(value, slope, if R::BITS > 53 { 2e4 + at.clamp(0.0, 1e9).powi(2) } else { 4.0 })
            }
            ScaledErfc => {
                let value = special::scaled_erfc(&x.mid);
                x.special(
                    value.clone(),
                    value.size().times(if at > 1.0 { 1.0 / at } else { 2.0 + 2.0 * at.abs() }),
                    if R::BITS > 53 { 2e4 } else { 30.0 },
                )
            }
            BesselI => Self::call(ScaledBesselI, x, y) * y.exp(),
            BesselK => Self::call(ScaledBesselK, x, y) * (-y.clone()).exp(),
            ScaledBesselI | ScaledBesselK => x.bessel(y, function == ScaledBesselI),
            Floor => Self::exact(R::from_f64(at.floor())),
            Arctangent => {
                Self::rounded(super::complex::Complex(R::int(1), x.mid.clone()).ln().1, x.radius.clone(), 4.0)
            }
            Step => truth(!x.mid.is_negative()),
            Before => truth(x.mid.is_negative()),
            Impulse => truth(x.mid.is_zero()),
            Matrix | Transient | Integral | Summation | Convolution | DiscreteConvolution => Self::undefined(),
        }
    }
}

impl<R: Real> Add for Ball<R> {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let mid = self.mid + other.mid;
        Self { radius: self.radius + other.radius + mid.size() * R::epsilon(), mid }
    }
}

impl<R: Real> Sub for Ball<R> {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<R: Real> Mul for Ball<R> {
    type Output = Self;
    /// An exact zero wins over an undefined factor, since a step switches off a formula outside its domain.
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_exact_zero() || other.is_exact_zero() {
            return Self::exact(R::zero());
        }
        let inherited = (self.mid.size() + self.radius.clone()) * other.radius + other.mid.size() * self.radius;
        Self::rounded(self.mid * other.mid, inherited, 1.0)
    }
}

impl<R: Real> Div for Ball<R> {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        let least = other.mid.size() - other.radius.clone();
        if least > R::Size::zero() {
            if self.is_exact_zero() {
                return self;
            }
            let mid = self.mid / other.mid;
            return Self::rounded(mid.clone(), (self.radius + mid.size() * other.radius) / least, 1.0);
        }
        // Overflow below the line leaves next to nothing, as in the far tail of 1/(1 + eᵗ).
        if other.mid.to_f64().is_infinite() && self.mid.size().to_f64() < 1e10 {
            return Self::rounded(R::zero(), R::Size::zero(), 1.0);
        }
        Self { mid: self.mid / other.mid, radius: R::Size::from_f64(f64::INFINITY) }
    }
}

impl<R: Real> Neg for Ball<R> {
    type Output = Self;
    fn neg(self) -> Self {
        Self { mid: -self.mid, radius: self.radius }
    }
}

impl<R: Real> Field for Ball<R> {
    fn from_rational(value: &Rational) -> Self {
        match i32::try_from(value.numerator()) {
            Ok(whole) if value.is_int() => Self::int(whole.into()),
            _ => Self::rounded(R::from_rational(value), R::Size::zero(), 1.0),
        }
    }

    fn int(value: i64) -> Self {
        Self::exact(R::int(value))
    }
}

//! Complex numbers over any of the real kinds, and a tape run on them.

use super::tape::Instruction;
use super::{Real, Tape};
use crate::math::algebra::{Field, Function, Rational};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The real part and the imaginary part.
#[derive(Clone)]
pub struct Complex<R>(pub R, pub R);

impl<R: Real> Complex<R> {
    pub fn real(value: R) -> Self {
        Self(value, R::zero())
    }

    /// e to the power of i times `angle`.
    pub fn turn(angle: R) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self(cos, sin)
    }

    pub fn scaled(self, factor: &R) -> Self {
        Self(self.0 * factor.clone(), self.1 * factor.clone())
    }

    pub fn size(&self) -> f64 {
        self.0.to_f64().hypot(self.1.to_f64())
    }

    fn exp(self) -> Self {
        match self.0.exp() {
            size if size.is_zero() => Self::real(size),
            size => Self::turn(self.1).scaled(&size),
        }
    }

    fn exp_m1(self) -> Self {
        let ((half, _), (sin, cos)) = (self.1.times(0.5).sin_cos(), self.1.sin_cos());
        Self(self.0.exp_m1() * cos - half.powi(2).times(2.0), self.0.exp() * sin)
    }

    pub fn ln(self) -> Self {
        let size = (self.0.powi(2) + self.1.powi(2)).sqrt();
        // Each step of Newton's method triples the digits of the angle.
        let angle = (0..R::BITS / 100).take(2).fold(R::from_f64(self.1.to_f64().atan2(self.0.to_f64())), |angle, _| {
            let (sin, cos) = angle.sin_cos();
            angle + (self.1.clone() * cos - self.0.clone() * sin) / size.clone()
        });
        Self(size.ln(), angle)
    }
}

impl<R: Real> Add for Complex<R> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<R: Real> Sub for Complex<R> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<R: Real> Mul for Complex<R> {
    type Output = Self;
    fn mul(self, Self(c, d): Self) -> Self {
        Self(self.0.clone() * c.clone() - self.1.clone() * d.clone(), self.0 * d + self.1 * c)
    }
}

impl<R: Real> Div for Complex<R> {
    type Output = Self;
    fn div(self, Self(c, d): Self) -> Self {
        let inverse_norm = R::int(1) / (c.powi(2) + d.powi(2));
        self * Self(c, -d).scaled(&inverse_norm)
    }
}

impl<R: Real> Neg for Complex<R> {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl<R: Real> Field for Complex<R> {
    fn from_rational(value: &Rational) -> Self {
        Self::real(R::from_rational(value))
    }

    fn int(value: i64) -> Self {
        Self::real(R::int(value))
    }
}

/// Runs the code of a tape whose inputs and constants stand in `slots`. Only analytic functions have a value.
pub fn run<R: Real>(tape: &Tape, slots: &mut [Complex<R>]) {
    for (instruction, target) in &tape.code {
        let get = |slot: &u32| slots[*slot as usize].clone();
        slots[*target as usize] = match instruction {
            Instruction::Add(a, b) => get(a) + get(b),
            Instruction::Subtract(a, b) => get(a) - get(b),
            Instruction::Multiply(a, b) => get(a) * get(b),
            Instruction::Divide(a, b) => get(a) / get(b),
            Instruction::Negate(a) => -get(a),
            Instruction::WholePower(a, exponent) if *exponent < 0 => {
                (Complex::int(1) / get(a)).powi(exponent.saturating_neg())
            }
            Instruction::WholePower(a, exponent) => get(a).powi(*exponent),
            Instruction::Power(a, b) => (get(b) * get(a).ln()).exp(),
            Instruction::ExpM1(a) => get(a).exp_m1(),
            Instruction::Call(Function::Exp, a, _) => get(a).exp(),
            Instruction::Call(Function::Ln, a, _) => get(a).ln(),
            _ => Complex::real(R::from_f64(f64::NAN)),
        };
    }
}

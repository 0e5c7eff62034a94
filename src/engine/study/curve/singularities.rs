//! Finds what a numerical inversion would miss: poles to the right of its line, and waves too fast for its series.
//!
//! Both are zeros of a denominator, or of what stands under a root or a logarithm. They are counted by following the
//! angle of each such formula round the right half-plane.

use crate::math::algebra::{Expr, Function, Op};
use crate::math::numbers::complex::{self, Complex};
use crate::math::numbers::{Tape, value_of};
use std::f64::consts::PI;

/// The far side of the half-plane, in units of 1/t or of 1.
const FAR: f64 = 1e9;
/// A wave that has fallen by e to this power has died away.
const FADED: f64 = 40.0;
const MOST_STEPS: usize = 20_000;

/// One formula in s whose zeros are singularities.
struct Divisor {
    tape: Tape,
    slots: Vec<Complex<f64>>,
    /// Whether it has a delay. Its waves then have no highest frequency, and the inversion sees to them.
    is_periodic: bool,
}

/// What the walk round a half-plane has shown.
struct Survey {
    has_zeros: bool,
    /// The highest frequency of a zero near the line.
    fastest: f64,
}

impl Divisor {
    fn of(formula: &Expr) -> Option<Self> {
        let tape =
            Tape::compile(std::slice::from_ref(formula), &[Expr::frequency()], &|node| !node.has_frequency(), false);
        let mut slots = vec![Complex::real(0.0); tape.slots];
        for (value, slot) in &tape.constants {
            slots[*slot as usize] = Complex::real(value.to_f64().value());
        }
        for (constant, slot) in &tape.inputs[1..] {
            slots[*slot as usize] = Complex::real(value_of(constant)?.to_f64());
        }
        let is_periodic =
            formula.nodes().iter().any(|node| node.has_frequency() && node.as_call(Function::Exp).is_some());
        Some(Self { tape, slots, is_periodic })
    }

    fn angle(&mut self, [re, im]: [f64; 2]) -> f64 {
        self.slots[self.tape.inputs[0].1 as usize] = Complex(re, im);
        complex::run(&self.tape, &mut self.slots);
        let value = &self.slots[self.tape.outputs[0] as usize];
        value.1.atan2(value.0)
    }

    /// Goes up the line Re s = `edge`, and comes down to the real axis far to the right of it.
    fn survey(&mut self, edge: f64, time: f64) -> Survey {
        let (near, far) = (1.0 / time, FAR * (1.0 + 1.0 / time));
        let (mut height, mut step, mut last) = (0.0, near / 100.0, self.angle([edge, 0.0]));
        let (mut turned, mut fastest) = (0.0, 0.0);
        let change = |from: f64, to: f64| (to - from + PI).rem_euclid(2.0 * PI) - PI;
        for _ in 0..MOST_STEPS {
            let next = self.angle([edge, height + step]);
            let is_sharp = change(last, next).abs() > 0.5;
            if is_sharp && step > near / 1000.0 && !(self.is_periodic && height > 1000.0 * near) {
                step /= 2.0;
                fastest = if step < FADED * near { height + step } else { fastest };
                continue;
            }
            (turned, last, height) = (turned + change(last, next), next, height + step);
            step = (2.0 * step).min(near + height / 20.0);
            if height > far {
                break;
            }
        }
        for part in (0..64).rev() {
            let (sin, cos) = (f64::from(part) * PI / 128.0).sin_cos();
            let next = self.angle([edge + height * cos, height * sin]);
            (turned, last) = (turned + change(last, next), next);
        }
        Survey { has_zeros: turned < -PI / 2.0, fastest: if self.is_periodic { 0.0 } else { fastest } }
    }
}

fn divisors(transform: &Expr) -> Vec<Divisor> {
    let inner = |node: &'_ Expr| match (node.op(), node.args()) {
        (Op::Power, [base, exponent]) if exponent.as_integer().is_none_or(i64::is_negative) => Some(base.clone()),
        (Op::Call(Function::Ln), [x]) => Some(x.clone()),
        _ => None,
    };
    let formulas = transform.nodes().into_iter().filter_map(inner).filter(Expr::has_frequency);
    formulas.filter(|formula| *formula != Expr::frequency()).filter_map(|formula| Divisor::of(&formula)).collect()
}

/// The rate at which the function may grow, and the highest frequency of the waves that it still has at `time`.
pub(super) fn growth_and_frequency(transform: &Expr, time: f64) -> (f64, f64) {
    let (mut divisors, near) = (divisors(transform), 1.0 / time);
    let mut is_clear = |growth: f64| divisors.iter_mut().all(|divisor| !divisor.survey(growth + near, time).has_zeros);
    let (mut low, mut growth) = (0.0, 0.0);
    while !is_clear(growth) && growth < FAR * near {
        (low, growth) = (growth, near + 2.0 * growth);
    }
    while growth - low > near {
        let middle = (low + growth) / 2.0;
        (low, growth) = if is_clear(middle) { (low, middle) } else { (middle, growth) };
    }
    let fastest = divisors.iter_mut().map(|divisor| divisor.survey(growth + near, time).fastest);
    (growth, fastest.fold(0.0, f64::max))
}

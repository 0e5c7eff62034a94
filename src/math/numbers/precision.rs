//! Repeats a calculation with more bits until its results are good enough.

use super::{Big, Double, Effort, Machine, Real, Tape, Value};
use crate::math::algebra::Expr;

/// Each further integral inside another multiplies the work by some hundreds.
pub const DEEPEST_INTEGRAL: usize = 3;

/// Work that can be done in any precision.
pub trait Calculation {
    /// How deep its integrals are nested.
    fn depth(&self) -> usize;
    fn run<R: Real>(&self) -> Vec<Value>;
}

/// The best values that `calculation` gives, stopping at the first precision at which `is_good` accepts them all.
pub fn refine(calculation: &impl Calculation, is_good: impl Fn(&Value) -> bool) -> Vec<Value> {
    let depth = calculation.depth();
    // Without integrals the second precision costs little, and rounds the last digit rightly.
    let mut best = if depth == 0 { calculation.run::<Double>() } else { calculation.run::<f64>() };
    for tier in 1..=3 {
        // An integral that diverges is the dearest of all, so it gets a second try only if none is nested in it.
        let is_hopeless = |value: &Value| value.is_infinite() && (depth > 1 || (depth == 1 && tier > 1));
        if best.iter().all(|value| is_good(value) || is_hopeless(value)) {
            break;
        }
        let next = match (tier, depth) {
            (1, 1..=2) => calculation.run::<Double>(),
            (2, 0..=2) => calculation.run::<Big<320>>(),
            (3, 0) => calculation.run::<Big<4096>>(),
            _ => continue,
        };
        let is_gain = |(best, next): (&Value, &Value)| !best.is_finite() || next.error() < best.error() / 100.0;
        // More bits do not help an integral that fails to converge.
        let is_stuck = depth > 1 && !best.iter().zip(&next).any(is_gain);
        for (best, next) in best.iter_mut().zip(next) {
            let is_overflow = best.is_infinite() && (next.is_finite() || depth == 0);
            if is_overflow
                || next.relative_error() < best.relative_error()
                || (next.is_finite() && (!best.is_finite() || next.error() < best.error()))
            {
                *best = next;
            }
        }
        if is_stuck {
            break;
        }
    }
    best
}

impl Calculation for Tape {
    fn depth(&self) -> usize {
        Tape::depth(self)
    }

    fn run<R: Real>(&self) -> Vec<Value> {
        let mut machine = Machine::<R>::new(self);
        if self.depth() <= DEEPEST_INTEGRAL {
            machine.run(&Effort::new());
        }
        (0..self.outputs.len()).map(|output| Value::of(machine.output(output))).collect()
    }
}

/// The values of formulas that hold no symbols, each as precise as `is_good` asks if that can be had.
pub fn evaluate(formulas: &[Expr], is_good: impl Fn(&Value) -> bool) -> Vec<Value> {
    let open: Vec<Expr> = formulas.iter().filter(|formula| formula.as_number().is_none()).cloned().collect();
    let tape = Tape::compile(&open, &[], &|_| false, false);
    let mut computed =
        if open.is_empty() { Vec::new() } else { refine(&tape, |value| value.is_finite() && is_good(value)) }
            .into_iter();

    formulas
        .iter()
        .map(|formula| {
            formula.as_number().map_or_else(|| computed.next().unwrap_or_else(Value::undefined), Value::rational)
        })
        .collect()
}

/// The value of one formula to 11 digits, if it has one.
pub fn value_of(formula: &Expr) -> Option<Value> {
    let is_closed = !formula.has_names() && !formula.has_frequency() && !formula.has_time();
    is_closed
        .then(|| evaluate(std::slice::from_ref(formula), |value| value.digits() >= 11).pop())
        .flatten()
        .filter(Value::is_finite)
}

/// The value of a formula whose size is about 1 or less, to 13 decimal places.
pub fn approximate(formula: &Expr) -> Option<f64> {
    let values = (!formula.has_names()).then(|| {
        evaluate(std::slice::from_ref(formula), |value| value.error() < 1e-13 * value.to_f64().abs().max(1.0))
    });
    values?.pop().filter(Value::is_finite).map(|value| value.to_f64())
}

//! The gamma function and its relatives, in any precision up to about 40 digits.

use super::Real;

/// What the Stirling series below achieves, whatever the precision of the numbers.
pub const BEST_ERROR: f64 = 1e-40;

pub fn ln_gamma<R: Real>(x: &R) -> R {
    #[rustfmt::skip]
    const BERNOULLI: [(i64, i64); 15] = [
        (1, 6), (-1, 30), (1, 42), (-1, 30), (5, 66), (-691, 2730), (7, 6), (-3617, 510), (43867, 798), (-174611, 330),
        (854513, 138), (-236364091, 2730), (8553103, 6), (-23749461029, 870), (8615841276005, 14322),
    ];
    if x.is_negative() || x.is_zero() || !x.is_finite() {
        return R::from_f64(f64::NAN);
    }
    let (mut x, mut shifted_by) = (x.clone(), R::int(1));
    while x < R::int(if R::BITS > 110 { 40 } else { 20 }) {
        shifted_by = shifted_by * x.clone();
        x = x + R::int(1);
    }
    let inverse_square = x.powi(-2);
    let term = |(k, (top, bottom)): (usize, &(i64, i64))| {
        R::int(*top) / R::int(bottom * (2 * k as i64 + 2) * (2 * k as i64 + 1))
    };
    let series =
        BERNOULLI.iter().enumerate().map(term).rev().fold(R::zero(), |sum, term| sum * inverse_square.clone() + term);
    (x.clone() - R::from_f64(0.5)) * x.ln() - x.clone() + (R::pi().times(2.0).ln()).times(0.5) + series / x
        - shifted_by.ln()
}

pub(super) fn is_settled<R: Real>(change: &R, total: &R) -> bool {
    change.size() <= total.size() * (R::epsilon() + R::Size::from_f64(BEST_ERROR))
}

pub(super) const MOST_STEPS: i64 = 200_000;

/// Γ(a, x) eˣ x⁻ᵃ, by Legendre's continued fraction and Lentz's method.
fn upper_fraction<R: Real>(a: &R, x: &R) -> R {
    let mut b = x.clone() + R::int(1) - a.clone();
    let (mut c, mut d) = (None::<R>, R::int(1) / b.clone());
    let mut value = d.clone();
    for i in 1..MOST_STEPS {
        let numerator = R::int(i) * (a.clone() - R::int(i));
        b = b + R::int(2);
        d = R::int(1) / (numerator.clone() * d + b.clone());
        let next = c.map_or(b.clone(), |c| b.clone() + numerator / c);
        let ratio = next.clone() * d.clone();
        (value, c) = (value * ratio.clone(), Some(next));
        if !value.is_finite() || is_settled(&(ratio - R::int(1)), &R::int(4)) {
            return value;
        }
    }
    R::from_f64(f64::NAN)
}

/// The regularised incomplete gamma functions P and Q. The one computed directly comes first in `is_lower`.
pub struct IncompleteGamma<R> {
    pub direct: R,
    pub is_lower: bool,
    /// xᵃ e⁻ˣ/Γ(a), which is x times the derivative of P.
    pub front: R,
}

pub fn incomplete_gamma<R: Real>(a: &R, x: &R) -> IncompleteGamma<R> {
    let front = if x.is_zero() { R::zero() } else { (a.clone() * x.ln() - x.clone() - a.ln_gamma()).exp() };
    let is_lower = *x < a.clone() + R::int(if R::BITS > 53 { 4 } else { 1 });
    if front.is_zero() || !front.is_finite() {
        return IncompleteGamma { direct: front.clone(), is_lower, front };
    }
    if !is_lower {
        return IncompleteGamma { direct: front.clone() * upper_fraction(a, x), is_lower, front };
    }
    let mut term = R::int(1) / a.clone();
    let mut sum = term.clone();
    for n in 1..MOST_STEPS {
        term = term * x.clone() / (a.clone() + R::int(n));
        sum = sum + term.clone();
        if is_settled(&term.times(8.0), &sum) {
            return IncompleteGamma { direct: front.clone() * sum, is_lower, front };
        }
    }
    IncompleteGamma { direct: R::from_f64(f64::NAN), is_lower, front }
}

pub fn erfc<R: Real>(x: &R) -> R {
    let part = incomplete_gamma(&R::from_f64(0.5), &x.powi(2));
    let upper = if part.is_lower { R::int(1) - part.direct } else { part.direct };
    if x.is_negative() { R::int(2) - upper } else { upper }
}

/// e^(x²) erfc(x), which does not underflow.
pub fn scaled_erfc<R: Real>(x: &R) -> R {
    if *x < R::int(3) {
        x.powi(2).exp() * x.erfc()
    } else {
        x.clone() * upper_fraction(&R::from_f64(0.5), &x.powi(2)) / R::pi().sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::algebra::Field;
    use crate::math::numbers::Double;

    #[test]
    fn agrees_with_libm_and_with_closed_forms() {
        for x in [0.01, 0.5, 1.7, 2.9, 3.1, 9.0, 24.0] {
            let close = |own: Double, reference: f64| assert!((own.to_f64() / reference - 1.0).abs() < 1e-13, "at {x}");
            let at = Double::from_f64(x);
            close(ln_gamma(&at), libm::lgamma(x));
            close(erfc(&at), libm::erfc(x));
            close(erfc(&-at), libm::erfc(-x));
            close(scaled_erfc(&at), (x * x).exp() * libm::erfc(x));
            let part = incomplete_gamma(&Double::int(3), &at);
            close(
                if part.is_lower { Double::int(1) - part.direct } else { part.direct },
                (1.0 + x + x * x / 2.0) * (-x).exp(),
            );
        }
        let half = ln_gamma(&Double::from_f64(0.5)) - Real::ln(&Double::pi()).times(0.5);
        assert!(half.size() < 1e-29);
    }
}

//! The modified Bessel functions, scaled so that they do not overflow, to about 40 digits.

use super::Real;
use super::special::{MOST_STEPS, is_settled};

/// Hankel's expansion, whose terms become negligible before they grow where x is above 50 + ν².
fn far_i<R: Real>(order: &R, x: &R) -> R {
    let (mut term, mut sum) = (R::int(1), R::int(1));
    for k in 1..100 {
        term = term * (R::int(2 * k - 1).powi(2) - order.powi(2).times(4.0)) / x.times(8.0 * k as f64);
        sum = sum + term.clone();
        if is_settled(&term, &sum) {
            break;
        }
    }
    sum / (R::pi().times(2.0) * x.clone()).sqrt()
}

/// e^(−x) I_ν(x), for x ≥ 0 and an order that is whole or above −1.
pub fn scaled_i<R: Real>(order: &R, x: &R) -> R {
    let order = if order.to_f64().fract() == 0.0 { order.abs() } else { order.clone() };
    let (size, at) = (order.to_f64(), x.to_f64());
    if !(size > -1.0 && at >= 0.0) {
        return R::from_f64(f64::NAN);
    }
    if x.is_zero() && size >= 0.0 {
        return R::int(order.is_zero().into());
    }
    if at > 50.0 + size * size {
        return far_i(&order, x);
    }
    // The power series, outward from its largest term.
    let (peak, half) = (((at.hypot(size) - size) / 2.0) as i64, x.times(0.5));
    let ratio = |k: i64| half.powi(2) / (R::int(k) * (order.clone() + R::int(k)));
    let mut sum = R::int(1);
    for is_rising in [true, false] {
        let mut term = R::int(1);
        for i in 1..if is_rising { MOST_STEPS } else { peak + 1 } {
            term = if is_rising { term * ratio(peak + i) } else { term / ratio(peak + 1 - i) };
            sum = sum + term.clone();
            if is_settled(&term.times(64.0), &sum) {
                break;
            }
        }
    }
    let factorials = R::int(peak + 1).ln_gamma() + (order.clone() + R::int(peak + 1)).ln_gamma();
    let largest = ((order + R::int(2 * peak)) * half.ln() - factorials - x.clone()).exp();
    if peak > 1_000_000 { R::from_f64(f64::NAN) } else { largest * sum }
}

/// e^x K_ν(x) for x > 0: ∫ exp(−2x sinh²(u/2)) cosh(νu) du, on which the trapezoidal rule converges geometrically.
pub fn scaled_k<R: Real>(order: &R, x: &R) -> R {
    let spread = 0.4 / x.to_f64().hypot(order.to_f64()).sqrt();
    let step = R::from_f64(spread.min(0.1) * if R::BITS > 53 { 1.0 } else { 1.5 });
    let mut sum = R::from_f64(0.5);
    for i in (1..MOST_STEPS).take_while(|_| x.to_f64() > 0.0) {
        let u = step.clone() * R::int(i);
        let (fall, rise) = (x.times(0.5) * u.exp_m1().powi(2) / u.exp(), order.clone() * u);
        let term = ((rise.clone() - fall.clone()).exp() + (-rise - fall).exp()).times(0.5);
        sum = sum + term.clone();
        if !sum.is_finite() || is_settled(&term.times(64.0), &sum) {
            return sum * step;
        }
    }
    R::from_f64(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_kinds_have_their_wronskian() {
        for order in [0.0, 0.5, 1.0, 2.3, 12.0] {
            for x in [1e-6, 0.3, 2.0, 49.0, 52.0, 180.0, 1e7] {
                let next = order + 1.0;
                let wronskian = scaled_i(&order, &x) * scaled_k(&next, &x) + scaled_i(&next, &x) * scaled_k(&order, &x);
                assert!(f64::abs(wronskian * x - 1.0) < 1e-12, "{order} {x}");
            }
        }
    }

    #[test]
    fn values_are_those_of_abramowitz_and_stegun() {
        assert!(f64::abs(scaled_i(&0.0, &2.0) - 0.308_508_322_6) < 1e-10);
        assert!(f64::abs(scaled_k(&1.0, &2.0) - 1.033_476_847_1) < 1e-10);
    }
}

//! Sums over whole times. A tail that dies away slowly is taken as an integral, with Gregory's corrections.

use super::quadrature::{self, Integrand, Scan};
use super::{Ball, Real};
use crate::math::algebra::Field;

const MOST_TERMS: f64 = 1e7;

pub fn finite<R: Real>(f: &mut Integrand<R>, from: R, to: &R) -> Ball<R> {
    let count = (to.clone() - from.clone()).to_f64().floor() + 1.0;
    if count.is_nan() || count > MOST_TERMS {
        return Ball::undefined();
    }
    let add = |sum: Ball<R>, k| sum.is_finite().then(|| sum + f(&(from.clone() + R::int(k))));
    (0..count as i64).try_fold(Ball::int(0), add).unwrap_or_else(Ball::undefined)
}

/// `last_corner` is the last time at which the terms jump.
pub fn infinite<R: Real>(f: &mut Integrand<R>, from: R, last_corner: f64) -> Ball<R> {
    const GREGORY: [(i64, i64); 8] =
        [(1, 2), (-1, 12), (1, 24), (-19, 720), (3, 160), (-863, 60480), (275, 24192), (-33953, 3628800)];
    const BLOCK: i64 = 32;
    let smooth_from = (last_corner - from.to_f64()).clamp(0.0, MOST_TERMS) as i64 + 2;
    let tolerance = R::epsilon().to_f64().max(1e-45) / 100.0;
    let (mut sum, mut count) = (Ball::<R>::int(0), 0);
    while count < smooth_from + 64 * BLOCK {
        let start = from.clone() + R::int(count);
        let block = finite(f, start.clone(), &(start + R::int(BLOCK - 1)));
        (sum, count) = (sum + block.clone(), count + BLOCK);
        let matters = |size: R::Size| size > sum.mid.size().times(tolerance);
        if !sum.is_finite() {
            return sum;
        }
        if count > smooth_from && !sum.mid.is_zero() && !matters(block.mid.size()) {
            // A second hump further out would be missed without these probes. Overflow there means nothing is left.
            let mut later = (1..10)
                .map(|doubling| count << doubling)
                .map(|k| f(&(from.clone() + R::int(k))).mid.size().times(k as f64));
            if !later.any(matters) {
                return sum.widened(tolerance * 100.0);
            }
        }
    }
    let start = from + R::int(count);
    sum = sum + quadrature::integrate(f, start.clone(), None, &[], Scan::Quick);
    let mut differences: Vec<Ball<R>> = (0..GREGORY.len() as i64).map(|k| f(&(start.clone() + R::int(k)))).collect();
    let mut correction = Ball::int(0);
    for (top, bottom) in GREGORY {
        correction = differences[0].clone() * Ball::int(top) / Ball::int(bottom);
        sum = sum + correction.clone();
        differences = differences.windows(2).map(|pair| pair[1].clone() - pair[0].clone()).collect();
    }
    Ball { radius: sum.radius + correction.mid.size(), mid: sum.mid }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::algebra::Random;

    #[test]
    fn fast_and_slow_tails_agree_with_their_closed_sums() {
        let mut random = Random(17);
        for _ in 0..20 {
            let rate = 10f64.powf(-(random.below(600) as f64) / 100.0);
            let sum = infinite(&mut |k: &f64| (Ball::exact(-rate) * Ball::exact(*k)).exp(), 0.0, 0.0);
            assert!((sum.mid * -(-rate).exp_m1() - 1.0).abs() < 1e-11, "at the rate {rate}");
            let shift = 1.0 + random.below(50) as f64;
            let sum = infinite(&mut |k: &f64| Ball::exact(1.0 / ((k + shift) * (k + shift + 1.0))), 0.0, 0.0);
            assert!((sum.mid * shift - 1.0).abs() < 1e-11, "at the shift {shift}");
        }
    }
}

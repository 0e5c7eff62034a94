//! Inverts a Laplace transform by its damped Fourier series (Dubner and Abate, 1968), cut off by a smooth filter.
//!
//! The filter blurs the function over a width that shrinks as terms are added, and is exact beyond that width from any
//! jump or bend. Nearer than that, the value is extrapolated from the side on which the time lies.

use super::transform::{Contour, Transform};
use crate::math::algebra::Field;
use crate::math::numbers::complex::Complex;
use crate::math::numbers::{Ball, Big, Double, Real, Value};

const WANTED: f64 = 1e-10;
const EXTRAPOLATED_FROM: usize = 8;

/// How long a system can go on oscillating, which a series that is too short would miss without a sign.
#[derive(Clone, Copy)]
pub struct Rhythm {
    /// The most cycles before the randomness of their lengths has damped them.
    pub cycles: f64,
    /// The least ratio of variance to mean among the transitions.
    pub dispersion: f64,
    /// The most delays that one cycle can hold.
    pub delays_in_cycle: f64,
}

/// The sums of delays next below and above `time`, unless they lie too close together to list.
fn smooth_stretch(delays: &[f64], time: f64) -> Option<[f64; 2]> {
    let (mut sums, reach) = (vec![0.0], time * (1.0 + 1e-12));
    let mut next = f64::INFINITY;
    for delay in delays {
        let counts = sums.iter().map(|sum| ((reach - sum) / delay).floor() + 1.0);
        (counts.clone().sum::<f64>() < 1e6).then_some(())?;
        next = sums.iter().zip(counts.clone()).map(|(sum, count)| sum + count * delay).fold(next, f64::min);
        sums = sums
            .iter()
            .zip(counts)
            .flat_map(|(sum, count)| (0..count as u32).map(move |i| sum + f64::from(i) * delay))
            .collect();
        sums.sort_by(f64::total_cmp);
        sums.dedup_by(|later, earlier| *later - *earlier < 1e-12 * time);
    }
    Some([sums[sums.len() - 1].min(time), next])
}

/// The first terms of the Fourier series of a damped function.
struct Series<R> {
    line: Contour<R>,
    period: R,
    terms: Vec<Complex<R>>,
    /// The natural logarithm of the accuracy that the filter is made for.
    sharpness: f64,
}

impl<R: Real> Series<R> {
    /// The terms times a filter that falls from 1 to 0 as the tail of a Gaussian does.
    fn filtered(&self) -> Vec<Complex<R>> {
        let count = self.terms.len() as i64;
        let scale = R::from_f64(self.sharpness) / R::int(count).powi(2);
        let mut tails: Vec<R> =
            (0..count).map(|k| (-(R::int(2 * k + 1 - count).powi(2) * scale.clone())).exp()).collect();
        (1..tails.len()).rev().for_each(|k| tails[k - 1] = tails[k - 1].clone() + tails[k].clone());
        let inverse = R::int(1) / tails[0].clone();
        tails[0] = tails[0].times(0.5);
        self.terms.iter().zip(tails).map(|(term, tail)| term.clone().scaled(&(tail * inverse.clone()))).collect()
    }

    fn sum(&self, filtered: &[Complex<R>], time: &R) -> R {
        let turn = Complex::turn(self.line.spacing.clone() * time.clone());
        let sum = filtered.iter().rev().fold(Complex::int(0), |sum, term| sum * turn.clone() + term.clone());
        sum.0.times(2.0) * (self.line.damping.clone() * time.clone()).exp() / self.period.clone()
    }
}

/// One estimate, the factor by which it magnifies rounding, and a bound on what an unresolved jump may add.
fn estimate<R: Real>(series: &Series<R>, time: &R, blur: f64, stretch: Option<[f64; 2]>) -> (R, f64, Option<f64>) {
    let (filtered, now) = (series.filtered(), time.to_f64());
    let beside = |offset: f64| series.sum(&filtered, &(time.clone() + R::from_f64(offset)));
    match stretch {
        Some([low, high]) if now - low >= blur && high - now >= blur => (beside(0.0), 1.0, None),
        Some([low, high]) if (high - low).min(now) >= (EXTRAPOLATED_FROM + 2) as f64 * blur => {
            let (edge, direction) = if now - low < blur { (low - now, blur) } else { (high - now, -blur) };
            let offsets: Vec<f64> = (1..=EXTRAPOLATED_FROM).map(|i| edge + direction * i as f64).collect();
            let weight = |own: f64| {
                offsets.iter().filter(|other| **other != own).fold(R::int(1), |weight, other| {
                    weight * R::from_f64(*other) / (R::from_f64(*other) - R::from_f64(own))
                })
            };
            (offsets.iter().fold(R::zero(), |sum, offset| sum + weight(*offset) * beside(*offset)), 300.0, None)
        }
        _ => {
            let [far_left, left, middle, right, far_right] =
                [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps| beside(steps * blur.min(now / 4.0)));
            let odd = (right.clone() - left.clone()).times(2.0) - (far_right.clone() - far_left.clone());
            let even = (right + left).times(4.0) - (far_right + far_left) - middle.times(6.0);
            (middle, 1.0, Some(odd.to_f64().abs() + even.to_f64().abs()))
        }
    }
}

/// The value, and whether more precision would improve it.
fn invert_in<R: Real>(
    transform: &Transform,
    rhythm: Rhythm,
    time: &crate::math::algebra::Rational,
    work: usize,
) -> (Value, bool) {
    let (time, epsilon) = (R::from_rational(time), R::epsilon().to_f64());
    // The period is four times the time. This damping balances the next period's echo against magnified rounding.
    let (now, exponent) = (time.to_f64(), -0.8 * epsilon.ln());
    let (period, sharpness) = (time.times(4.0), 1.25 * exponent + 3.0);
    let line =
        Contour { damping: R::from_f64(exponent) / period.clone(), spacing: R::pi().times(2.0) / period.clone() };
    let [on_axis, later] = [line.damping.clone(), R::from_f64(0.2) / time.clone()].map(|point| transform.at(&point));
    if !on_axis.is_finite() || !later.is_finite() {
        return (Value::undefined(), true);
    }
    let echo = (-exponent).exp() * 2.0 * (later.mid.to_f64().abs() + later.radius.to_f64()) / now;
    let noise = on_axis.radius.to_f64() * (exponent / 4.0).exp() / now;

    let shortest = (8.0 * sharpness / std::f64::consts::PI).ceil();
    let most = (work / transform.cost()).clamp(4 * shortest as usize, 1 << 18);
    let for_rhythm = (12.0 * rhythm.cycles).min(9.0 * (now / rhythm.dispersion).sqrt());
    // Each cycle that holds a random time makes the curve one order smoother at the sums of the delays.
    let have_faded = |longest: &f64| rhythm.cycles.is_finite() && now > 12.0 * longest * rhythm.delays_in_cycle;
    let stretch = if transform.delays.last().is_none_or(have_faded) {
        Some([0.0, f64::INFINITY])
    } else {
        smooth_stretch(&transform.delays, now)
    };
    let sees_each_delay = stretch.is_some_and(|stretch| stretch[1].is_finite()) && !rhythm.cycles.is_finite();
    let mut count = if sees_each_delay { shortest } else { for_rhythm.min(most as f64 / 2.0).max(shortest) } as usize;
    let mut series = Series { line, period, terms: Vec::new(), sharpness };
    let (mut previous, mut quadrature_error) = (None::<R>, 0.0_f64);
    loop {
        let (more, error) = transform.along(&series.line, series.terms.len()..count);
        series.terms.extend(more);
        quadrature_error = quadrature_error.max(error);
        let (value, magnification, unresolved) = estimate(&series, &time, now * shortest / count as f64, stretch);
        let rounding = magnification * (echo + noise * (count as f64).sqrt() * (1.0 + quadrature_error / epsilon));
        let change =
            previous.replace(value.clone()).map_or(f64::INFINITY, |previous| (value.clone() - previous).to_f64().abs());
        let is_settled = unresolved.is_none() && change <= (WANTED * value.to_f64().abs()).max(rounding);
        if is_settled || 2 * count > most || !value.is_finite() {
            // An oscillation that is too fast to see may be as large as the function itself.
            let is_blind = (count as f64) < for_rhythm && (unresolved.is_some() || !sees_each_delay);
            let truncation =
                change + unresolved.unwrap_or(0.0) + if is_blind { value.to_f64().abs() * 0.99 } else { 0.0 };
            return (
                Value::of(&Ball { mid: value, radius: R::Size::from_f64(rounding + truncation) }),
                truncation <= 3.0 * rounding,
            );
        }
        count *= 2;
    }
}

/// The function at a positive time.
pub fn invert(transform: &Transform, rhythm: Rhythm, time: &crate::math::algebra::Rational) -> Value {
    let (mut best, mut may_improve) = invert_in::<f64>(transform, rhythm, time, 60_000_000);
    for tier in 1..=2 {
        let next = match (tier, transform.depth()) {
            _ if !may_improve || best.relative_error() < 10.0 * WANTED => break,
            (1, 0..=1) => invert_in::<Double>(transform, rhythm, time, 12_000_000),
            (2, 0) if transform.delays.is_empty() && transform.cost() < 2000 => {
                invert_in::<Big<320>>(transform, rhythm, time, 300_000)
            }
            _ => break,
        };
        may_improve = next.1;
        if next.0.is_finite() && (!best.is_finite() || next.0.error() < best.error()) {
            best = next.0;
        }
    }
    best.snapped()
}

//! Integrals on any time scale, by the trapezoidal rule after a double-exponential substitution (Takahasi and Mori,
//! 1974). Time is first mapped to a logarithmic axis, the peak of the integrand is found there, and the nodes are
//! centred on it. That copes with infinite densities at zero, heavy tails and narrow peaks alike.

use super::{Ball, Real};
use crate::math::algebra::Field;

/// A function of time.
pub type Integrand<'a, R> = dyn FnMut(&R) -> Ball<R> + 'a;

/// How hard the mass of an integrand is looked for.
#[derive(Clone, Copy, PartialEq)]
pub enum Scan {
    Quick,
    /// Keeps looking if the integrand seems to be zero everywhere.
    Thorough,
}

/// An interval of time, stretched over the whole real axis.
pub struct Axis<R> {
    pub from: R,
    pub to: Option<R>,
}

/// Where the mass of an integrand lies on its axis.
#[derive(Clone, Copy)]
pub struct Bulk {
    pub centre: f64,
    pub width: f64,
    /// Beyond these the scan found nothing.
    pub ends: [f64; 2],
}

impl<R: Real> Axis<R> {
    /// The time at `x` and its derivative, unless that time cannot be told from an end.
    pub fn time(&self, x: &R) -> Option<(R, R)> {
        let (time, slope) = match &self.to {
            _ if x.to_f64().abs() > 640.0 => return None,
            None if x.to_f64() > 230.0 => return None,
            None => {
                let offset = x.exp();
                (self.from.clone() + offset.clone(), offset)
            }
            Some(to) => {
                let odds = (-x.abs()).exp();
                let total = R::int(1) + odds.clone();
                let offset = (to.clone() - self.from.clone()) * odds / total.clone();
                (
                    if x.is_negative() { self.from.clone() + offset.clone() } else { to.clone() - offset.clone() },
                    offset / total,
                )
            }
        };
        (time > self.from && self.to.as_ref().is_none_or(|to| time < *to)).then_some((time, slope))
    }

    fn height(&self, f: &mut Integrand<R>, x: f64) -> f64 {
        let height = self.time(&R::from_f64(x)).map_or(0.0, |(time, slope)| (f(&time).mid * slope).to_f64().abs());
        if height.is_finite() { height } else { 0.0 }
    }

    /// `None` if the integrand was zero wherever it was tried.
    pub fn bulk(&self, f: &mut Integrand<R>, search: Scan) -> Option<Bulk> {
        const COARSE: [f64; 9] = [3.0, 6.0, 10.0, 14.0, 19.0, 25.0, 33.0, 45.0, 64.0];
        // On a half-line that starts late, the natural scale is that of its start.
        let middle = if self.to.is_none() && self.from.to_f64() > 0.0 { self.from.to_f64().ln() } else { 0.0 };
        let mut samples: Vec<(f64, f64)> = Vec::new();
        let failures = std::cell::Cell::new(0);
        let mut counted = |time: &R| {
            let value = f(time);
            failures.set(failures.get() + usize::from(!value.is_finite()));
            value
        };
        let mut sample = |samples: &mut Vec<(f64, f64)>, x: f64| samples.push((x, self.height(&mut counted, x)));
        COARSE.iter().flat_map(|x| [-x, *x]).chain([0.0]).for_each(|x| sample(&mut samples, middle + x));
        let highest = |samples: &[(f64, f64)]| {
            samples.iter().copied().fold((0.0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
        };
        let mut spacing = 4.0;
        for far in [90.0, 130.0, 200.0, 300.0, 450.0] {
            let (at, height) = highest(&samples);
            if height == 0.0 || (at - middle).abs() > far / 1.7 {
                [-far, far].into_iter().for_each(|x| sample(&mut samples, middle + x));
            }
        }
        // A function that is zero wherever it was tried may hide a peak. One that is infinite there, as an inner integral
        // that diverges is, would only be dear to search.
        if search == Scan::Thorough {
            while spacing > 1.0 || (highest(&samples).1 == 0.0 && spacing > 0.004 && failures.get() < samples.len() / 2)
            {
                spacing /= 4.0;
                let count = (30.0 / spacing) as i32;
                (-count..count).for_each(|i| sample(&mut samples, (f64::from(i) + 0.37) * spacing));
            }
        }
        let (mut centre, mut top) = Some(highest(&samples)).filter(|best| best.1 > 0.0)?;
        let mut width = if (centre - middle).abs() > 30.0 { (centre - middle).abs() / 3.0 } else { spacing.max(1.0) };
        for _ in 0..200 {
            let around = [centre - width, centre + width].map(|x| (x, self.height(f, x)));
            match highest(&around) {
                (x, height) if height > top => (centre, top) = (x, height),
                _ if width < 1e-7 || (width <= 1.0 && around.iter().all(|sample| sample.1 > top / 4.0)) => break,
                _ => width /= 2.0,
            }
        }
        let matter =
            samples.iter().filter(|sample| sample.1 > top * 1e-3 * R::epsilon().to_f64()).map(|sample| sample.0);
        Some(Bulk { centre, width, ends: matter.fold([centre; 2], |ends, x| [ends[0].min(x), ends[1].max(x)]) })
    }

    /// The node at `u`: its place on the axis, its time, and the derivatives of the time in x and of x in u.
    pub fn node(&self, bulk: &Bulk, u: f64) -> Option<(f64, R, R, R)> {
        let growth = R::from_f64(u).exp();
        let decay = R::int(1) / growth.clone();
        let x = R::from_f64(bulk.centre) + (growth.clone() - decay.clone()).times(bulk.width);
        self.time(&x).map(|(time, slope)| (x.to_f64(), time, slope, (growth + decay).times(bulk.width)))
    }
}

/// The time at which a function has a peak too narrow for a quick search to find.
pub fn narrow_peak<R: Real>(f: &mut Integrand<R>) -> Option<f64> {
    let bulk = Axis { from: R::zero(), to: None }.bulk(f, Scan::Thorough)?;
    (bulk.width < 0.2 && bulk.centre < 200.0).then(|| bulk.centre.exp())
}

/// The nodes on one side of the centre, added up.
struct Sweep<R: Real> {
    sum: Ball<R>,
    magnitude: f64,
    /// What lies beyond the last node that could be used: infinite if the integrand does not fall there.
    beyond: f64,
}

/// Adds the nodes at `first`, `first + stride`, … until they no longer matter.
fn sweep<R: Real>(f: &mut Integrand<R>, axis: &Axis<R>, bulk: &Bulk, first: f64, stride: f64, so_far: f64) -> Sweep<R> {
    let mut result = Sweep { sum: Ball::int(0), magnitude: 0.0, beyond: 0.0 };
    let (mut last, mut before_last) = ((bulk.centre, f64::NAN), (bulk.centre, f64::NAN));
    for i in 0.. {
        let term = axis
            .node(bulk, first + stride * f64::from(i))
            .map(|(x, time, slope, stretch)| (x, f(&time) * Ball::exact(slope), stretch));
        let Some((x, height, stretch)) = term.filter(|term| term.1.is_finite()) else {
            let fall = (before_last.1 / last.1).ln() / (last.0 - before_last.0).abs();
            let is_noise = last.1 == 0.0 || last.1 < 1e-9 * (so_far + result.magnitude) * stride.abs();
            result.beyond = if fall > 1e-3 {
                2.0 * last.1 / fall
            } else if is_noise {
                last.1
            } else {
                f64::INFINITY
            };
            break;
        };
        (before_last, last) = (last, (x, height.mid.to_f64().abs()));
        let term = height * Ball::exact(stretch);
        let size = term.mid.to_f64().abs();
        result.magnitude += size;
        result.sum = Ball { mid: result.sum.mid + term.mid, radius: result.sum.radius + term.radius };
        let is_outside = x < bulk.ends[0] || x > bulk.ends[1];
        let is_negligible =
            |size: f64| size <= 0.01 * R::epsilon().to_f64() * (so_far + result.magnitude) * stride.abs();
        if is_outside && is_negligible(size) && is_negligible(before_last.1) {
            break;
        }
    }
    result
}

fn integrate_piece<R: Real>(f: &mut Integrand<R>, axis: &Axis<R>, search: Scan) -> Ball<R> {
    let Some(bulk) = axis.bulk(f, search) else {
        let inside = axis.time(&R::zero()).map_or(Ball::int(0), |(time, slope)| f(&time) * Ball::exact(slope));
        return Ball { mid: inside.mid.times(0.0), radius: inside.radius };
    };
    let epsilon = R::epsilon().to_f64();
    let (mut sum, mut magnitude, mut estimate, mut change) = (Ball::<R>::int(0), 0.0, R::zero(), f64::INFINITY);
    let (mut error, mut step, mut beyond) = (f64::INFINITY, 1.0, 0.0);
    for level in 0..if search == Scan::Thorough { 13 } else { 8 } {
        step /= 2.0;
        let sides = if level == 0 { [(0.0, step), (-step, -step)] } else { [(step, 2.0 * step), (-step, -2.0 * step)] };
        beyond = 0.0;
        for (first, stride) in sides {
            let side = sweep(f, axis, &bulk, first, stride, magnitude);
            (sum, magnitude, beyond) = (sum + side.sum, magnitude + side.magnitude, beyond + side.beyond);
        }
        let next = sum.mid.times(step);
        let latest = (next.clone() - estimate).to_f64().abs();
        // The digits double with each level, unless a corner makes the rule converge slowly.
        error = latest * (8.0 * latest / change).min(1.0);
        (estimate, change) = (next, latest);
        let noise = 4.0 * epsilon * magnitude * step + sum.radius.to_f64() * step + beyond;
        if level >= 2 && (error <= noise || latest == 0.0) {
            break;
        }
    }
    if beyond.is_infinite() {
        let is_divergent = axis.to.is_none() || axis.from.is_zero();
        return if is_divergent { Ball::exact(R::from_f64(f64::INFINITY)) } else { Ball::undefined() };
    }
    let rounding = epsilon * magnitude * step * (8.0 + bulk.centre.abs() / bulk.width / 4.0);
    Ball { mid: estimate, radius: sum.radius.times(step) + R::Size::from_f64(error.max(0.0) + beyond + rounding) }
}

/// The pieces of an interval between the `cuts` that lie inside it.
pub fn pieces<R: Real>(from: R, to: Option<R>, cuts: &[R]) -> Vec<Axis<R>> {
    let mut cuts: Vec<R> =
        cuts.iter().filter(|cut| **cut > from && to.as_ref().is_none_or(|to| *cut < to)).cloned().collect();
    cuts.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    cuts.dedup();
    let starts: Vec<R> = std::iter::once(from).chain(cuts.iter().cloned()).collect();
    starts.into_iter().zip(cuts.into_iter().map(Some).chain([to])).map(|(from, to)| Axis { from, to }).collect()
}

/// An integral that diverges comes back as infinity.
pub fn integrate<R: Real>(f: &mut Integrand<R>, from: R, to: Option<R>, cuts: &[R], search: Scan) -> Ball<R> {
    match &to {
        _ if !from.is_finite() || to.as_ref().is_some_and(|to| !to.is_finite()) => Ball::undefined(),
        Some(end) if *end < from => -integrate(f, end.clone(), Some(from), cuts, search),
        _ => pieces(from, to, cuts).iter().fold(Ball::int(0), |sum, axis| sum + integrate_piece(f, axis, search)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::numbers::Double;

    fn check<R: Real>(f: &dyn Fn(Ball<R>) -> Ball<R>, expected: Ball<R>, tolerance: f64) {
        let value = integrate(&mut |time: &R| f(Ball::exact(time.clone())), R::zero(), None, &[], Scan::Thorough);
        let error = ((value.mid.clone() - expected.mid.clone()) / expected.mid.clone()).to_f64().abs();
        assert!(value.relative_error() < tolerance, "claims {} for {}", value.relative_error(), expected.mid.to_f64());
        assert!(
            error <= value.relative_error() + expected.relative_error(),
            "off by {error} for {}",
            expected.mid.to_f64()
        );
    }

    fn known_integrals<R: Real>(tolerance: f64) {
        let number = |x: f64| Ball::exact(R::from_f64(x));
        for rate in [1e-9, 1.0, 1e9] {
            check(&|t| (-(t * number(rate))).exp(), number(1.0) / number(rate), tolerance);
        }
        let pi = Ball::call(crate::math::algebra::Function::Pi, &number(0.0), &number(0.0));
        check(&|t| (-t.clone()).exp() / t.pow(&number(0.5)), pi.pow(&number(0.5)), tolerance);
        check(&|t| (t + number(1.0)).pow(&number(-1.5)), number(2.0), tolerance);
        let spike = |t: Ball<R>| (-((t.ln() - number(7.3)) * number(512.0)).powi(2)).exp() / t;
        check(&spike, pi.pow(&number(0.5)) / number(512.0), tolerance * 1e3);
    }

    #[test]
    fn the_error_bound_holds_and_is_small() {
        known_integrals::<f64>(1e-13);
        known_integrals::<Double>(1e-27);
    }

    #[test]
    fn a_divergent_integral_is_infinite() {
        let mut harmonic = |t: &f64| Ball::exact(1.0 / (1.0 + t));
        assert_eq!(integrate(&mut harmonic, 0.0, None, &[], Scan::Thorough).mid, f64::INFINITY);
    }
}

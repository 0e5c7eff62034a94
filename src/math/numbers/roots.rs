//! All the complex roots of a polynomial, by Aberth's method (1973), each inside a disc that holds no other.

use super::complex::Complex;
use super::{Big, Double, Real};
use crate::math::algebra::{Field, Rational};
use dashu_base::EstimatedLog2;

/// The real part and the imaginary part. The latter is exactly zero for a real root.
pub type Root = [Rational; 2];

fn size<R: Real>(z: &Complex<R>) -> R::Size {
    z.0.size() + z.1.size()
}

/// Points on circles whose radii the upper hull of the coefficients' sizes gives (Bini, 1996).
fn guesses(coefficients: &[Rational]) -> Vec<Root> {
    let heights = coefficients
        .iter()
        .enumerate()
        .filter(|own| !own.1.is_zero())
        .map(|(i, own)| (i as f64, f64::from(own.log2_est())));
    let mut hull: Vec<(f64, f64)> = Vec::new();
    for point in heights {
        while matches!(hull[..], [.., a, b] if (b.1 - a.1) * (point.0 - a.0) <= (point.1 - a.1) * (b.0 - a.0)) {
            hull.pop();
        }
        hull.push(point);
    }
    let circle = |pair: &[(f64, f64)]| {
        let (count, start) = (pair[1].0 - pair[0].0, pair[0].0);
        let radius = crate::math::algebra::whole_power(2, ((pair[0].1 - pair[1].1) / count).round() as i64);
        (0..count as u32).map(move |i| {
            let (sin, cos) = (std::f64::consts::TAU * f64::from(i) / count + 0.7 + 0.37 * start).sin_cos();
            [cos, sin].map(|part| Rational::try_from(part).unwrap_or_default() * &radius)
        })
    };
    hull.windows(2).flat_map(circle).collect()
}

/// Improves `roots` as far as this precision allows. True if each is then known to `bits` bits of its size and of its
/// distance from the others.
fn improve<R: Real>(coefficients: &[Rational], roots: &mut [Root], bits: i32) -> bool {
    let coefficients: Vec<R> = coefficients.iter().map(R::from_rational).collect();
    let mut points: Vec<Complex<R>> =
        roots.iter().map(|[re, im]| Complex(R::from_rational(re), R::from_rational(im))).collect();
    let count = R::Size::int(points.len() as i64);
    let mut radii: Vec<Option<R::Size>> = vec![None; points.len()];
    for _ in 0..60 + R::BITS {
        for i in 0..points.len() {
            if radii[i].is_some() {
                continue;
            }
            let (z, zero) = (points[i].clone(), Complex::<R>::int(0));
            let horner = |(value, slope, bound): (Complex<R>, Complex<R>, R::Size), c: &R| {
                (
                    value.clone() * z.clone() + Complex::real(c.clone()),
                    slope * z.clone() + value,
                    bound * size(&z) + c.size(),
                )
            };
            let (value, slope, bound) =
                coefficients.iter().rev().fold((zero.clone(), zero.clone(), R::Size::zero()), horner);
            let noise = bound * R::epsilon() * count.times(8.0);
            if size(&value) <= noise {
                radii[i] = Some(noise.times(4.0) * count.clone() / size(&slope));
                continue;
            }
            let others = points.iter().enumerate().filter(|other| other.0 != i);
            let pull = others.fold(zero, |sum, (_, other)| sum + Complex::int(1) / (z.clone() - other.clone()));
            points[i] = z - value.clone() / (slope - value * pull);
        }
        if points.iter().any(|z| !z.0.is_finite() || !z.1.is_finite()) {
            return false;
        }
        if radii.iter().all(Option::is_some) {
            break;
        }
    }
    let scale = R::Size::int(2).powi(bits.into());
    let is_sharp = |i: usize| {
        let distance =
            |j: usize| if i == j { size(&points[i]) } else { size(&(points[i].clone() - points[j].clone())) };
        radii[i].as_ref().is_some_and(|radius| (0..points.len()).all(|j| radius.clone() * scale.clone() < distance(j)))
    };
    let are_sharp = (0..points.len()).all(is_sharp);
    for ((root, z), radius) in roots.iter_mut().zip(&points).zip(radii) {
        *root = [&z.0, &z.1].map(|part| {
            if are_sharp && radius.as_ref().is_some_and(|radius| part.size() <= *radius) {
                Rational::ZERO
            } else {
                part.to_rational()
            }
        });
    }
    are_sharp
}

/// The roots of a polynomial that has no repeated root and no root at zero. Its coefficients come lowest first.
pub fn roots(coefficients: &[Rational], bits: i32) -> Option<Vec<Root>> {
    let mut roots = guesses(coefficients);
    let stages = [improve::<f64>, improve::<Double>, improve::<Big<320>>, improve::<Big<1024>>];
    stages.iter().any(|stage| stage(coefficients, &mut roots, bits)).then_some(roots)
}

//! An entry of the exponential of a matrix of rates, by uniformization and squaring. No step subtracts.

use super::{Ball, Real};
use crate::math::algebra::Field;

fn times<R: Real>(vector: &[R], matrix: &[R]) -> Vec<R> {
    let mut product = vec![R::zero(); vector.len()];
    for (weight, row) in vector.iter().zip(matrix.chunks(vector.len())).filter(|pair| !pair.0.is_zero()) {
        product.iter_mut().zip(row).for_each(|(sum, entry)| *sum = sum.clone() + weight.clone() * entry.clone());
    }
    product
}

/// One row of e^(−shift) exp(`matrix`), where that has no negative entry.
fn series<R: Real>(matrix: &[R], shift: &R, row: usize) -> Vec<R> {
    let size = matrix.len().isqrt();
    let mut term: Vec<R> = (0..size).map(|i| if i == row { (-shift.clone()).exp() } else { R::zero() }).collect();
    let mut sum = term.clone();
    for k in 1..2000 {
        term = times(&term, matrix).into_iter().map(|entry| entry / R::int(k)).collect();
        sum.iter_mut().zip(&term).for_each(|(sum, term)| *sum = sum.clone() + term.clone());
        if k as usize >= size && term.iter().zip(&sum).all(|(term, sum)| term.size() <= sum.size() * R::epsilon()) {
            break;
        }
    }
    sum
}

/// Undefined unless the entries off the diagonal are rates, and no row adds up to more than zero.
pub fn transient<R: Real>(entries: &[Ball<R>], time: &Ball<R>, [row, column]: [usize; 2]) -> Ball<R> {
    let size = entries.len().isqrt();
    let is_diagonal = |i: usize| i.is_multiple_of(size + 1);
    let fastest = entries.iter().step_by(size + 1).map(|entry| -entry.mid.to_f64()).fold(0.0, f64::max) * 1.001;
    let gains = |row: &[Ball<R>]| row.iter().map(|entry| entry.mid.to_f64()).sum::<f64>() > 1e-12 * fastest;
    let steps = fastest * time.mid.to_f64();
    if !(0.0..1e300).contains(&steps)
        || entries.chunks(size).any(gains)
        || entries.iter().enumerate().any(|(i, entry)| !is_diagonal(i) && entry.mid.is_negative())
    {
        return Ball::undefined();
    }
    if steps * R::epsilon().to_f64() > 1e-3 {
        return Ball { mid: R::zero(), radius: R::Size::int(1) };
    }
    let squarings = if steps > 30.0 { steps.log2().ceil() as i64 } else { 0 };
    let span = time.mid.clone() / R::int(2).powi(squarings);
    let shift = span.times(fastest);
    let shifted = |(i, entry): (usize, &Ball<R>)| {
        entry.mid.clone() * span.clone() + if is_diagonal(i) { shift.clone() } else { R::zero() }
    };
    let matrix: Vec<R> = entries.iter().enumerate().map(shifted).collect();
    let value = if squarings == 0 {
        series(&matrix, &shift, row).swap_remove(column)
    } else {
        let square = |power: Vec<R>, _| power.chunks(size).flat_map(|row| times(row, &power)).collect();
        (0..squarings)
            .fold((0..size).flat_map(|row| series(&matrix, &shift, row)).collect(), square)
            .swap_remove(row * size + column)
    };
    let inherited = entries.iter().chain([time]).map(Ball::relative_error).fold(0.0, f64::max);
    Ball::exact(value).widened((steps + size as f64) * (2.0 * inherited + 8.0 * R::epsilon().to_f64()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_states_have_their_closed_form() {
        for (a, b, time) in [(0.3, 2.0, 0.7), (1e-9, 1e-9, 2.0), (5.0, 40.0, 300.0)] {
            let found = transient(&[-a, a, b, -b].map(Ball::exact), &Ball::exact(time), [0, 1]);
            let right = -a / (a + b) * f64::exp_m1(-(a + b) * time);
            assert!((found.mid - right).abs() <= found.radius && found.radius < 1e-9 * right);
        }
    }
}

//! Removes states from a dense matrix of chances, a block at a time, without a subtraction.

use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2, Axis, linalg::general_mat_mul};

use crate::math::algebra::Field;
use crate::math::work::each_if;

/// The columns after the states: the leak, the reward and the time.
pub(super) const EXTRAS: usize = 3;
const BLOCK: usize = 40;
/// Fixed, so that the result does not depend on the number of threads.
const ROWS_IN_TASK: usize = 192;

/// Passes the chances that `rows` have of entering the block's states on to where those lead. `block` holds the
/// rows of those states, and the range is their columns.
pub type Update<T> = fn(rows: &mut [T], block: &[T], columns: Range<usize>);

fn add_multiple<T: Field>(row: &mut [T], weight: &T, other: &[T]) {
    row.iter_mut().zip(other).for_each(|(own, other)| *own = own.clone() + weight.clone() * other.clone());
}

/// The update of one row, in the columns before `end`.
fn pass_on<T: Field>(row: &mut [T], block: &[T], columns: Range<usize>, end: usize) {
    for (column, other) in columns.zip(block.chunks(row.len())) {
        let weight = row[column].clone();
        add_multiple(&mut row[column + 1..end], &weight, &other[column + 1..end]);
    }
}

/// The update for any kind of number.
pub fn update_plainly<T: Field>(rows: &mut [T], block: &[T], columns: Range<usize>) {
    let width = block.len() / columns.len();
    rows.chunks_mut(width).for_each(|row| pass_on(row, block, columns.clone(), width));
}

/// The update as a product of matrices, with vector instructions and threads.
pub fn update_doubles(rows: &mut [f64], block: &[f64], columns: Range<usize>) {
    let width = block.len() / columns.len();
    let products = rows.len() * columns.len();
    let Some(onward) = ArrayView2::from_shape((columns.len(), width), block).ok().filter(|_| products > 3000) else {
        return update_plainly(rows, block, columns);
    };
    each_if(products > 3_000_000, rows.chunks_mut(ROWS_IN_TASK * width).collect(), |rows| {
        rows.chunks_mut(width).for_each(|row| pass_on(row, block, columns.clone(), columns.end));
        let Ok(rows) = ArrayViewMut2::from_shape((rows.len() / width, width), rows) else { return };
        let (before, mut rest) = rows.split_at(Axis(1), columns.end);
        let weights = before.split_at(Axis(1), columns.start).1;
        general_mat_mul(1.0, &weights, &onward.split_at(Axis(1), columns.end).1, 1.0, &mut rest);
    });
}

/// By halves, so that its error grows with the logarithm of its length.
fn sum<T: Field>(terms: &[T]) -> T {
    let (front, back) = terms.split_at(terms.len() / 2);
    if terms.len() <= 8 { T::sum_of(terms.iter().cloned()) } else { sum(front) + sum(back) }
}

/// Removes the first `pivots` states. The diagonal, which holds the loops, is never read.
pub(super) fn eliminate<T: Field>(
    matrix: &mut [T],
    width: usize,
    pivots: usize,
    update: Update<T>,
    settle: &mut impl FnMut(&mut T, bool),
) {
    for first in (0..pivots).step_by(BLOCK) {
        let end = pivots.min(first + BLOCK);
        let (block, rows) = matrix[first * width..].split_at_mut((end - first) * width);
        for pivot in first..end {
            let (earlier, later) = block.split_at_mut((pivot - first) * width);
            let row = &mut later[..width];
            pass_on(row, earlier, first..pivot, width);
            let mut onward = sum(&row[pivot + 1..=width - EXTRAS]);
            settle(&mut onward, true);
            let scale = T::int(1) / onward;
            row[pivot + 1..].iter_mut().for_each(|own| *own = own.clone() * scale.clone());
        }
        update(rows, block, first..end);
    }
}

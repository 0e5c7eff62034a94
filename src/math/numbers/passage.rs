//! Takes a function of time, and gives it as polynomial pieces with its impulses apart.

use super::piecewise::{Basis, Piece, Piecewise};
use super::{Ball, Effort, Machine, Tape, approximate, corners, landmarks, value_of};
use crate::math::algebra::{Expr, Function};

/// A density with its atoms apart.
pub struct Passage {
    pub density: Piecewise,
    /// Each fixed time, with its probability.
    pub atoms: Vec<(f64, f64)>,
    /// The times at which the density jumps or bends.
    pub corners: Vec<f64>,
}

/// A resolved function of time, as pieces with its atoms apart. `is_density` says that only its integrals count.
pub fn passage(function: &Expr, is_density: bool, basis: &Basis, horizon: f64) -> Option<Passage> {
    let (mut atoms, mut smooth) = (Vec::new(), Vec::new());
    for term in function.terms() {
        match term.factors().iter().find_map(|factor| Some((factor, &factor.as_call(Function::Impulse)?[0]))) {
            Some((impulse, lag)) => {
                atoms.push((approximate(&(Expr::time() - lag))?, value_of(&(term / impulse))?.to_f64()))
            }
            None => smooth.push(term.clone()),
        }
    }
    let smooth = Expr::sum(smooth);
    let tape = Some(Tape::compile(std::slice::from_ref(&smooth), &[Expr::time()], &|_| false, false))
        .filter(|tape| tape.depth() <= 1)?;
    let (mut machine, effort) = (Machine::<f64>::new(&tape).inner(), Effort::new());
    let mut at = |time: f64| {
        machine.set(0, Ball::exact(time));
        machine.run(&effort);
        machine.output(0).mid
    };
    let times =
        |instants: Vec<Expr>| instants.iter().filter_map(approximate).filter(|time| *time > 0.0).collect::<Vec<f64>>();
    let bends = times(corners(&smooth));
    // A narrow peak must not fall between the nodes.
    let beside = |mark: f64| [0.97, 0.999, 1.0, 1.001, 1.03].map(|ratio| mark * ratio);
    let marks = times(landmarks(&smooth)).into_iter().filter(|mark| !bends.contains(mark)).flat_map(beside);
    let mut cuts: Vec<f64> = marks.chain(bends.clone()).filter(|cut| *cut < horizon).chain([0.0, horizon]).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier < 1e-12 * *later);
    let rough = basis.fit(&mut at, &cuts, |_| true)?;
    let weight = |piece: &Piece| if is_density { piece.to - piece.from } else { 1.0 };
    let scale = rough
        .pieces
        .iter()
        .map(|piece| piece.at((piece.from + piece.to) / 2.0).abs().max(piece.at(piece.to).abs()) * weight(piece))
        .fold(0.0, f64::max);
    let is_close =
        |piece: &Piece| piece.roughness() * weight(piece) <= 3e-14 * scale.min(1.0).max(piece.height() * weight(piece));
    let mut density = basis.fit(&mut at, &cuts, is_close)?;
    density.trim(if is_density { 1e-17 } else { 0.0 });
    let corners = if smooth.is_zero() { Vec::new() } else { [vec![0.0], bends].concat() };
    Some(Passage { density, atoms, corners })
}

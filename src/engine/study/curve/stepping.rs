//! Solves renewal equations forward in time, by collocation on pieces that end wherever a fixed time makes the solution
//! jump or bend. A Fourier series cannot resolve those.

use std::collections::BTreeMap;

use crate::math::numbers::Passage;
use crate::math::numbers::piecewise::{Basis, Piece, Piecewise};

/// The steps of work that one run may take: some seconds' worth.
const MOST_WORK: usize = 25_000_000;
/// A jump in a higher derivative is left to the halving of pieces.
const SMOOTHEST_TRACKED: u8 = 5;

/// x_i = b_i + Σ q_ij © x_j
pub struct Equations<'a> {
    pub basis: &'a Basis,
    pub forcing: &'a dyn Fn(usize, f64) -> f64,
    /// For each row, the times at which its forcing term may jump.
    pub corners: Vec<Vec<f64>>,
    /// Each with its row and the row that it leads to.
    pub moves: Vec<(usize, usize, &'a Passage)>,
}

/// The times ahead at which some unknown is not smooth: by time and row, the order of the derivative that jumps and
/// the probability of the fixed times that lead there. Positive doubles are ordered as their bits are.
type Breaks = BTreeMap<(u64, usize), (u8, f64)>;

impl Equations<'_> {
    /// Passes on the breaks that lie at `now`, and gives the time of the next.
    fn next_break(&self, breaks: &mut Breaks, now: f64) -> f64 {
        let mut handled = vec![u8::MAX; self.corners.len()];
        while let Some(first) =
            breaks.first_entry().filter(|first| f64::from_bits(first.key().0) <= now * (1.0 + 1e-12))
        {
            let ((_, row), (order, weight)) = first.remove_entry();
            if order >= handled[row] {
                continue;
            }
            handled[row] = order;
            for (from, _, passage) in self.moves.iter().filter(|step| step.1 == row) {
                let atoms = passage.atoms.iter().map(|(delay, mass)| (*delay, order, weight * mass.abs()));
                for (delay, order, weight) in
                    atoms.chain(passage.corners.iter().map(|delay| (*delay, order + 1, weight)))
                {
                    if order <= SMOOTHEST_TRACKED && weight > 1e-14 {
                        let known = breaks.entry(((now + delay).to_bits(), *from)).or_insert((order, weight));
                        *known = (known.0.min(order), known.1.max(weight));
                    }
                }
            }
        }
        breaks.first_key_value().map_or(f64::INFINITY, |(key, _)| f64::from_bits(key.0))
    }

    /// What a move brings at `time` from the unknown's `past`, which ends at `end`.
    fn remembered(&self, passage: &Passage, past: &Piecewise, time: f64, end: f64, work: &mut usize) -> f64 {
        let fixed: f64 = passage.atoms.iter().map(|(delay, mass)| mass * past.at(time - delay)).sum();
        let spread = passage
            .density
            .between(time - end, time)
            .map(|(density, from, to)| past.against(density, time, [from, to], self.basis, work));
        fixed + spread.sum::<f64>()
    }

    /// The unknowns between two times, unless they rest on one another too closely there to be found by iteration.
    fn advance(&self, past: &[Piecewise], from: f64, to: f64, work: &mut usize) -> Option<Vec<Piece>> {
        let (basis, nodes, units) = (self.basis, self.basis.nodes(from, to), self.basis.units(from, to));
        let mut known: Vec<Vec<f64>> =
            (0..past.len()).map(|row| nodes.iter().map(|time| (self.forcing)(row, *time)).collect()).collect();
        let mut couplings = Vec::new();
        for (row, next, passage) in &self.moves {
            for (k, time) in nodes.iter().enumerate() {
                known[*row][k] += self.remembered(passage, &past[*next], *time, from, work);
                let within = passage.density.between(0.0, time - from);
                let spread = within
                    .flat_map(|(density, a, b)| basis.rule(a, b).map(|(lag, weight)| (lag, weight * density.at(lag))));
                let masses: Vec<(f64, f64)> =
                    passage.atoms.iter().copied().filter(|atom| time - atom.0 >= from).chain(spread).collect();
                let weights =
                    units.iter().map(|unit| masses.iter().map(|(lag, mass)| mass * unit.at(time - lag)).sum());
                couplings.extend((!masses.is_empty()).then(|| (*row, k, *next, weights.collect::<Vec<f64>>())));
                *work += 1 + masses.len() / 2;
            }
        }
        let mut values = known.clone();
        for _ in 0..300 {
            let mut next = known.clone();
            for (row, k, other, weights) in &couplings {
                next[*row][*k] +=
                    weights.iter().zip(&values[*other]).map(|(weight, value)| weight * value).sum::<f64>();
            }
            *work += 1 + couplings.len() / 10;
            let height = |row: &[f64]| row.iter().fold(0.0, |most, value| value.abs().max(most));
            let is_settled = next
                .iter()
                .zip(&values)
                .all(|(new, old)| new.iter().zip(old).all(|(a, b)| (a - b).abs() <= 4e-15 * height(new)));
            values = next;
            if is_settled {
                return Some(values.iter().map(|row| basis.piece(from, to, row)).collect());
            }
        }
        None
    }

    /// The first unknown, up to `horizon` or as far as the work allows.
    pub fn solve(&self, horizon: f64, tolerance: f64) -> Piecewise {
        let corners = self
            .corners
            .iter()
            .enumerate()
            .flat_map(|(row, times)| times.iter().chain(&[0.0]).map(move |time| (time.to_bits(), row)));
        let mut breaks: Breaks = corners.map(|key| (key, (0, 1.0))).collect();
        let mut past = vec![Piecewise::default(); self.corners.len()];
        let (mut now, mut width, mut work, mut heights) = (0.0, horizon / 8.0, 0, vec![0.0_f64; past.len()]);
        while now < horizon && work < MOST_WORK {
            let limit = self.next_break(&mut breaks, now).min(horizon);
            let end = if now + 1.3 * width < limit { now + width } else { limit };
            let is_shortest = end - now < (1e-9 * end).max(1e-40 * horizon);
            let is_close = |pieces: &Vec<Piece>| {
                let floor = 1e-4 * pieces.iter().map(Piece::height).chain(heights.iter().copied()).fold(0.0, f64::max);
                pieces
                    .iter()
                    .zip(&heights)
                    .all(|(piece, height)| piece.roughness() <= tolerance * piece.height().max(*height).max(floor))
            };
            match self.advance(&past, now, end, &mut work).filter(|pieces| is_shortest || is_close(pieces)) {
                Some(pieces) => {
                    for ((piece, own), height) in pieces.into_iter().zip(&mut past).zip(&mut heights) {
                        *height = height.max(piece.height());
                        own.push(piece, self.basis);
                    }
                    (width, now) = (width.max(1.6 * (end - now)), end);
                }
                None if is_shortest => break,
                None => width = (end - now) / 2.5,
            }
        }
        past.swap_remove(0)
    }
}

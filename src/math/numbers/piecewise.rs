//! Functions of time as polynomials on adjoining intervals, in plain doubles.

use std::f64::consts::PI;

/// A polynomial on an interval, by its Chebyshev coefficients.
#[derive(Clone)]
pub struct Piece {
    pub from: f64,
    pub to: f64,
    coefficients: Vec<f64>,
}

/// The nodes of interpolation and of integration for polynomials with one number of terms.
pub struct Basis {
    pub size: usize,
    /// Takes the values at the nodes to the coefficients.
    analysis: Vec<Vec<f64>>,
    /// Gauss's nodes and weights on [0, 1].
    gauss: Vec<(f64, f64)>,
}

/// How far the outer nodes stand from the ends, so that a jump at an end is seen from inside.
fn inset(from: f64, to: f64) -> f64 {
    (1e-11 * to).min(0.01 * (to - from))
}

impl Piece {
    pub fn at(&self, time: f64) -> f64 {
        let x = (2.0 * time - self.from - self.to) / (self.to - self.from - 2.0 * inset(self.from, self.to));
        let (last, before) = self.coefficients[1..]
            .iter()
            .rev()
            .fold((0.0, 0.0), |(last, before), c| (2.0 * x * last + (c - before), last));
        self.coefficients[0] + x * last - before
    }

    /// An estimate of how far it is from the function that it stands for.
    pub fn roughness(&self) -> f64 {
        self.coefficients.iter().rev().take(2).map(|c| c.abs()).sum()
    }

    /// A bound on its values.
    pub fn height(&self) -> f64 {
        self.coefficients.iter().map(|c| c.abs()).sum()
    }
}

impl Basis {
    pub fn new(size: usize) -> Self {
        let (n, last) = (size as f64, size - 1);
        let halved = |i: usize| if i == 0 || i == last { 0.5 } else { 1.0 };
        let entry = |j: usize, k: usize| {
            2.0 * halved(j) * halved(k) * (PI * (j * (last - k)) as f64 / (n - 1.0)).cos() / (n - 1.0)
        };
        let legendre = |x: f64| {
            let next = |(p, q): (f64, f64), k: f64| (((2.0 * k - 1.0) * x * p - (k - 1.0) * q) / k, p);
            let (p, q) = (1..=size).map(|k| k as f64).fold((1.0, 0.0), next);
            (p, n * (x * p - q) / (x * x - 1.0))
        };
        let gauss = |i: usize| {
            let x = (0..8).fold((PI * (i as f64 + 0.75) / (n + 0.5)).cos(), |x, _| x - legendre(x).0 / legendre(x).1);
            ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
        };
        Self {
            size,
            analysis: (0..size).map(|j| (0..size).map(|k| entry(j, k)).collect()).collect(),
            gauss: (0..size).map(gauss).collect(),
        }
    }

    /// In ascending order.
    pub fn nodes(&self, from: f64, to: f64) -> Vec<f64> {
        let half = (to - from) / 2.0 - inset(from, to);
        (0..self.size).map(|k| (from + to) / 2.0 - half * (PI * k as f64 / (self.size - 1) as f64).cos()).collect()
    }

    /// The polynomial that has `values` at the nodes.
    pub fn piece(&self, from: f64, to: f64, values: &[f64]) -> Piece {
        let coefficient = |row: &Vec<f64>| row.iter().zip(values).map(|(weight, value)| weight * value).sum();
        Piece { from, to, coefficients: self.analysis.iter().map(coefficient).collect() }
    }

    /// For each node, the polynomial that is 1 there and 0 at the others.
    pub fn units(&self, from: f64, to: f64) -> Vec<Piece> {
        (0..self.size)
            .map(|k| Piece { from, to, coefficients: self.analysis.iter().map(|row| row[k]).collect() })
            .collect()
    }

    /// The nodes and weights that integrate the product of two pieces exactly.
    pub fn rule(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
        self.gauss.iter().map(move |(x, weight)| (from + x * (to - from), weight * (to - from)))
    }

    /// Pieces that follow `function` between the ascending `cuts`. `is_close` judges each. `None` if it takes too many.
    pub fn fit(
        &self,
        function: &mut dyn FnMut(f64) -> f64,
        cuts: &[f64],
        is_close: impl Fn(&Piece) -> bool,
    ) -> Option<Piecewise> {
        let mut waiting: Vec<(f64, f64)> = cuts.windows(2).rev().map(|pair| (pair[0], pair[1])).collect();
        let mut fitted = Piecewise::default();
        for _ in 0..20_000 {
            let Some((from, to)) = waiting.pop() else { return Some(fitted) };
            let piece = self.piece(from, to, &self.nodes(from, to).into_iter().map(&mut *function).collect::<Vec<_>>());
            piece.height().is_finite().then_some(())?;
            if is_close(&piece) || to - from < 1e-9 * to {
                fitted.push(piece, self);
            } else {
                waiting.extend([((from + to) / 2.0, to), (from, (from + to) / 2.0)]);
            }
        }
        None
    }
}

/// A function that is zero outside its pieces.
#[derive(Clone, Default)]
pub struct Piecewise {
    pub pieces: Vec<Piece>,
    /// The integral up to the end of each piece.
    totals: Vec<f64>,
    /// For each run of 2^level pieces, point masses that give its integral against any polynomial of the basis.
    masses: Vec<Vec<Vec<(f64, f64)>>>,
}

impl Piecewise {
    pub fn push(&mut self, piece: Piece, basis: &Basis) {
        let mut masses: Vec<(f64, f64)> =
            basis.rule(piece.from, piece.to).map(|(time, weight)| (time, weight * piece.at(time))).collect();
        self.totals.push(self.totals.last().unwrap_or(&0.0) + masses.iter().map(|mass| mass.1).sum::<f64>());
        let end = piece.to;
        self.pieces.push(piece);
        for level in 0.. {
            self.masses.resize(self.masses.len().max(level + 1), Vec::new());
            self.masses[level].push(masses);
            let [.., first, second] = &self.masses[level][self.masses[level].len() % 2 * self.masses[level].len()..]
            else {
                break;
            };
            let start = self.pieces[self.pieces.len() - (2 << level)].from;
            let gathered = |unit: &Piece| first.iter().chain(second).map(|(time, mass)| mass * unit.at(*time)).sum();
            masses = basis.nodes(start, end).into_iter().zip(basis.units(start, end).iter().map(gathered)).collect();
        }
    }

    /// Drops the pieces at the end that add less than `share` to its integral.
    pub fn trim(&mut self, share: f64) {
        let least = share * self.totals.last().map_or(0.0, |total| total.abs());
        let kept = self
            .pieces
            .iter()
            .rposition(|piece| piece.height() * (piece.to - piece.from) > least)
            .map_or(0, |last| last + 1);
        self.pieces.truncate(kept);
        self.totals.truncate(kept);
    }

    /// The position of the piece that holds `time`, or that starts there.
    pub fn position(&self, time: f64) -> usize {
        self.pieces.partition_point(|piece| piece.to <= time)
    }

    pub fn at(&self, time: f64) -> f64 {
        self.pieces.get(self.position(time)).filter(|_| time >= 0.0).map_or(0.0, |piece| piece.at(time))
    }

    /// The integral from zero to `time`.
    pub fn total(&self, time: f64, basis: &Basis) -> f64 {
        let position = self.position(time);
        let last = |piece: &Piece| basis.rule(piece.from, time).map(|(time, weight)| weight * piece.at(time)).sum();
        position.checked_sub(1).map_or(0.0, |before| self.totals[before]) + self.pieces.get(position).map_or(0.0, last)
    }

    /// The integral of this at `time` − u times `polynomial` at u, for u between the two `lags`. It counts its `work`.
    pub fn against(&self, polynomial: &Piece, time: f64, lags: [f64; 2], basis: &Basis, work: &mut usize) -> f64 {
        let (from, to) = (time - lags[1], time - lags[0]);
        let (mut position, mut sum) = (self.position(from), 0.0);
        while let Some(piece) = self.pieces.get(position).filter(|piece| piece.from <= to) {
            let fits = |level: &usize| {
                position % (1 << level) == 0
                    && self.pieces.get(position + (1 << level) - 1).is_some_and(|last| last.to < to)
            };
            let level = (0..self.masses.len()).take_while(fits).last().filter(|_| piece.from > from);
            sum += match level {
                Some(level) => self.masses[level][position >> level]
                    .iter()
                    .map(|(at, mass)| mass * polynomial.at(time - at))
                    .sum::<f64>(),
                // The lags are kept exactly, since a density may be singular at one.
                None => basis
                    .rule(lags[0].max(time - piece.to), lags[1].min(time - piece.from))
                    .map(|(lag, weight)| weight * polynomial.at(lag) * piece.at(time - lag))
                    .sum(),
            };
            (position, *work) = (position + (1 << level.unwrap_or(0)), *work + 1);
        }
        sum
    }

    /// The parts of the pieces that lie between two times.
    pub fn between(&self, from: f64, to: f64) -> impl Iterator<Item = (&Piece, f64, f64)> {
        let pieces = self.pieces[self.position(from)..].iter().take_while(move |piece| piece.from < to);
        pieces.map(move |piece| (piece, piece.from.max(from), piece.to.min(to)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_is_followed_into_its_singularity() {
        let basis = Basis::new(12);
        let fitted = basis.fit(&mut f64::sqrt, &[0.0, 4.0], |piece| piece.roughness() < 1e-13).unwrap();
        assert!((fitted.at(0.09) - 0.3).abs() < 1e-12 && (fitted.total(2.25, &basis) - 2.25).abs() < 1e-12);
    }
}

//! Determinants without division: expansion by minors, row by row, remembering each set of columns used.
//!
//! Only entries are ever multiplied in, so the work follows the size of the result. Where too many columns are open
//! at once, polynomials fall back on Bareiss's fraction-free elimination.

use super::{Expr, Field, Map, Poly, Residue, ordering};
use crate::math::work::{Budget, Exceeded};

/// Only so many of the most promising orders are planned in full.
const MOST_SCHEDULES: usize = 3;

/// What a determinant can be expanded in without division.
pub trait Entry: Clone {
    fn constant(value: i64) -> Self;
    fn negated(self) -> Self;
    fn add_product(&mut self, a: &Self, b: &Self, budget: &Budget) -> Result<(), Exceeded>;
    fn size(&self) -> usize;
}

impl Entry for Poly {
    fn constant(value: i64) -> Self {
        Poly::constant(value)
    }
    fn negated(self) -> Self {
        Poly::negated(self)
    }
    fn add_product(&mut self, a: &Self, b: &Self, budget: &Budget) -> Result<(), Exceeded> {
        Poly::add_product(self, a, b, budget)
    }
    fn size(&self) -> usize {
        self.len()
    }
}

impl Entry for Expr {
    fn constant(value: i64) -> Self {
        Expr::int(value)
    }
    fn negated(self) -> Self {
        -self
    }
    fn add_product(&mut self, a: &Self, b: &Self, budget: &Budget) -> Result<(), Exceeded> {
        *self = &*self + a * b;
        budget.spend(40)
    }
    fn size(&self) -> usize {
        1
    }
}

/// A sparse square matrix in which one column has several versions, each giving a determinant.
pub struct Bordered<T> {
    /// The entries of each row, outside the special column.
    pub rows: Vec<Vec<(usize, T)>>,
    pub special: usize,
    /// Each version's entry in each row.
    pub versions: Vec<Vec<Option<T>>>,
}

/// The columns in use among the open ones, as bits, and the version of the special column if it is in use.
type Minor = (u128, Option<u8>);

/// How one row extends the minors of the rows before it.
struct Stage {
    row: usize,
    /// The minor extended, the minor made, the entry (in the row, or else a version), and whether the sign turns.
    steps: Vec<(usize, usize, Result<usize, usize>, bool)>,
    made: Vec<Minor>,
}

impl<T: Entry> Bordered<T> {
    pub fn from_dense(matrix: &[Vec<T>]) -> Self {
        let rows = matrix.iter().map(|row| row.iter().cloned().enumerate().skip(1).collect()).collect();
        Self { rows, special: 0, versions: vec![matrix.iter().map(|row| row.first().cloned()).collect()] }
    }

    /// The steps of the expansion in this order of rows, or `None` if there are more than `most`.
    fn schedule(&self, order: &[usize], most: usize) -> Option<Vec<Stage>> {
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &row)| rank[row] = position);
        let mut last_row = vec![0; order.len()];
        order.iter().for_each(|&row| self.rows[row].iter().for_each(|entry| last_row[entry.0] = row));
        // Signs count the inversions of the permutation, with the columns in the same order as the rows.
        let (mut slots, mut closed_ranks): (Vec<Option<usize>>, Vec<usize>) = (Vec::new(), Vec::new());
        let (mut stages, mut minors, mut work) = (Vec::new(), vec![(0, None)], 0);
        for &row in order {
            let mut choices = Vec::new();
            for (i, (column, _)) in self.rows[row].iter().enumerate() {
                let slot = slots.iter().position(|slot| *slot == Some(*column));
                let slot = slot.or_else(|| slots.iter().position(Option::is_none)).unwrap_or(slots.len());
                slots.resize(slots.len().max(slot + 1), None);
                slots[slot] = Some(*column);
                choices.push((Ok(i), *column, 1u128.checked_shl(slot as u32)?));
            }
            let present = (0..self.versions.len()).filter(|version| self.versions[*version][row].is_some());
            choices.extend(present.map(|version| (Err(version), self.special, 0)));
            let mask = |keep: &dyn Fn(usize) -> bool| {
                slots.iter().enumerate().filter(|(_, c)| c.is_some_and(keep)).fold(0u128, |mask, (i, _)| mask | 1 << i)
            };
            let closing = mask(&|column| last_row[column] == row);
            let (mut steps, mut made, mut index) = (Vec::new(), Vec::new(), Map::default());
            for (entry, column, bit) in choices {
                let later = mask(&|other| rank[other] > rank[column]);
                let closed_later = closed_ranks.len() - closed_ranks.partition_point(|other| *other < rank[column]);
                for (from, &(used, version)) in minors.iter().enumerate() {
                    let version: Option<u8> = version;
                    if used & bit != 0 || (entry.is_err() && version.is_some()) || (used | bit) & closing != closing {
                        continue;
                    }
                    let special_later = version.is_some() && rank[self.special] > rank[column];
                    let inversions = closed_later + (used & later).count_ones() as usize + usize::from(special_later);
                    let minor = ((used | bit) & !closing, version.or(entry.err().map(|v| v as u8)));
                    let to = *index.entry(minor).or_insert_with(|| {
                        made.push(minor);
                        made.len() - 1
                    });
                    steps.push((from, to, entry, inversions % 2 == 1));
                }
            }
            work += steps.len();
            if work > most {
                return None;
            }
            for column in slots.iter_mut().filter_map(|slot| slot.take_if(|column| last_row[*column] == row)) {
                closed_ranks.insert(closed_ranks.partition_point(|other| *other < rank[column]), rank[column]);
            }
            minors.clone_from(&made);
            stages.push(Stage { row, steps, made });
        }
        // Steps that lead to no full determinant would be the dearest of all.
        let mut needed: Vec<bool> = minors.iter().map(|minor| minor.1.is_some()).collect();
        for i in (0..stages.len()).rev() {
            stages[i].steps.retain(|step| needed[step.1]);
            needed = vec![false; if i == 0 { 1 } else { stages[i - 1].made.len() }];
            stages[i].steps.iter().for_each(|step| needed[step.0] = true);
        }
        Some(stages)
    }

    /// A rough measure of the work in an order: each open column may double the minors.
    fn openness(&self, order: &[usize]) -> u128 {
        let mut lives = vec![(usize::MAX, 0); order.len()];
        for (position, row) in order.iter().enumerate() {
            self.rows[*row].iter().for_each(|(column, _)| lives[*column] = (lives[*column].0.min(position), position));
        }
        let mut changes = vec![0_i64; order.len()];
        for (first, last) in lives.into_iter().filter(|life| life.0 != usize::MAX) {
            changes[first] += 1;
            changes[last] -= 1;
        }
        let open = changes.iter().scan(0, |open, change| Some((*open += change, *open).1));
        open.zip(1..).map(|(open, i): (i64, u128)| (i * i) << open.min(60)).sum()
    }

    fn best_schedule(&self, mut most: usize) -> Option<Vec<Stage>> {
        let mut neighbours = vec![Vec::new(); self.rows.len()];
        for (row, entries) in self.rows.iter().enumerate() {
            for (column, _) in entries.iter().filter(|entry| entry.0 != row) {
                neighbours[row].push(*column);
                neighbours[*column].push(row);
            }
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        // Later rows carry longer polynomials, so their steps weigh more.
        let cost = |stages: &[Stage]| {
            stages.iter().zip(1..).map(|(stage, i)| (stage.steps.len() * i * i) as u128).sum::<u128>()
        };
        let mut best: Option<Vec<Stage>> = None;
        let mut orders = ordering::candidates(&neighbours);
        orders.reverse();
        orders.sort_by_cached_key(|order| self.openness(order));
        let mut spent = 0;
        for order in orders {
            let Some(stages) = self.schedule(&order, most) else { continue };
            spent += 1;
            let made: usize = stages.iter().map(|stage| stage.made.len()).sum();
            most = most.min(made * 16);
            if best.as_ref().is_none_or(|best| cost(&stages) < cost(best)) {
                best = Some(stages);
            }
            if made <= 5 * self.rows.len() || spent == MOST_SCHEDULES {
                break;
            }
        }
        best
    }

    /// The determinant of each version, or `None` if the expansion would take more than `most_steps` products.
    pub fn by_minors(&self, most_steps: usize, budget: &Budget) -> Result<Option<Vec<T>>, Exceeded> {
        self.best_schedule(most_steps).map(|stages| self.expanded(&stages, budget)).transpose()
    }

    fn expanded(&self, stages: &[Stage], budget: &Budget) -> Result<Vec<T>, Exceeded> {
        let mut minors = vec![T::constant(1)];
        for stage in stages {
            let mut next = vec![T::constant(0); stage.made.len()];
            let mut held: usize = 0;
            for &(from, to, entry, turns) in &stage.steps {
                let entry = match entry {
                    Ok(i) => Some(&self.rows[stage.row][i].1),
                    Err(version) => self.versions[version][stage.row].as_ref(),
                };
                let Some(entry) = entry.cloned() else { continue };
                held -= next[to].size().min(held);
                next[to].add_product(&minors[from], &if turns { entry.negated() } else { entry }, budget)?;
                held += next[to].size();
                budget.allow_terms(held / 4)?;
            }
            minors = next;
        }
        let mut results = vec![T::constant(0); self.versions.len()];
        for (minor, value) in stages.last().into_iter().flat_map(|stage| &stage.made).zip(minors) {
            if let Some(version) = minor.1 {
                results[usize::from(version)] = value;
            }
        }
        Ok(results)
    }
}

/// The determinant of a small matrix of formulas.
pub fn of_formulas(matrix: &[Vec<Expr>]) -> Result<Expr, Exceeded> {
    if matrix.is_empty() {
        return Ok(Expr::one());
    }
    let budget = Budget::new(200_000);
    let mut bordered = Bordered::from_dense(matrix);
    bordered.rows.iter_mut().for_each(|row| row.retain(|entry| !entry.1.is_zero()));
    bordered.by_minors(200_000, &budget)?.and_then(|mut all| all.pop()).ok_or(budget.exceeded())
}

/// The determinant of a matrix of residues, given row by row, by Gaussian elimination.
pub fn of_residues(entries: &[Residue], size: usize) -> Residue {
    let mut rows: Vec<Vec<Residue>> = entries.chunks(size.max(1)).map(<[Residue]>::to_vec).collect();
    let mut determinant = Residue::ONE;
    for column in 0..size {
        let Some(position) = rows.iter().position(|row| row[column] != Residue::ZERO) else { return Residue::ZERO };
        let pivot = rows.remove(position);
        determinant = determinant * if position % 2 == 0 { pivot[column] } else { -pivot[column] };
        let inverse = Residue::ONE / pivot[column];
        for row in &mut rows {
            let multiple = row[column] * inverse;
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry = *entry - multiple * *above);
        }
    }
    determinant
}

impl Bordered<Poly> {
    /// The determinant of each version, up to one sign that they share.
    pub fn determinants(&self, budget: &Budget) -> Result<Vec<Poly>, Exceeded> {
        let Some(stages) = self.best_schedule(60_000 + 200 * self.rows.len()) else {
            return self.by_elimination(budget);
        };
        let packed = super::packed::determinants(self, |packed| packed.expanded(&stages, budget))?;
        packed.map_or_else(|| self.expanded(&stages, budget), Ok)
    }

    fn by_elimination(&self, budget: &Budget) -> Result<Vec<Poly>, Exceeded> {
        let size = self.rows.len();
        budget.spend(size * size)?;
        let dense_row = |row: usize| {
            let mut dense = vec![Poly::default(); size];
            self.rows[row].iter().for_each(|(column, entry)| dense[*column] = entry.clone());
            dense.remove(self.special);
            dense.extend(self.versions.iter().map(|version| version[row].clone().unwrap_or_default()));
            dense
        };
        let mut rows: Vec<Vec<Poly>> = (0..size).map(dense_row).collect();
        let mut previous = Poly::constant(1);
        for column in 0..size - 1 {
            let usable = (0..rows.len()).filter(|row| !rows[*row][column].is_empty());
            let Some(best) = usable.min_by_key(|row| rows[*row][column].len()) else {
                return Ok(vec![Poly::default(); self.versions.len()]);
            };
            let pivot = rows.swap_remove(best);
            for row in &mut rows {
                let multiplier = std::mem::take(&mut row[column]).negated();
                for (entry, above) in row.iter_mut().zip(&pivot).skip(column + 1) {
                    let mut cross = entry.times(&pivot[column], budget)?;
                    cross.add_product(&multiplier, above, budget)?;
                    *entry = cross.divided_by(&previous, budget)?.ok_or(budget.exceeded())?;
                }
            }
            previous = pivot[column].clone();
        }
        Ok(rows.swap_remove(0).split_off(size - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::super::poly::tests::{random_poly, value};
    use super::*;
    use crate::math::algebra::{Integer, Random};

    fn by_first_row(matrix: &[Vec<Integer>]) -> Integer {
        let term = |j: usize| {
            let minor: Vec<_> = matrix[1..].iter().map(|row| [&row[..j], &row[j + 1..]].concat()).collect();
            &matrix[0][j] * by_first_row(&minor) * if j.is_multiple_of(2) { 1 } else { -1 }
        };
        if matrix.is_empty() { Integer::ONE } else { (0..matrix.len()).map(term).sum() }
    }

    #[test]
    fn both_methods_agree_with_the_textbook_expansion() {
        let (mut random, budget) = (Random(5), Budget::new(10_000_000));
        for round in 0..80 {
            let size = 1 + round % 6;
            let mut entry = |_| if random.below(3) == 0 { Poly::default() } else { random_poly(&mut random, 2, 2) };
            let matrix: Vec<Vec<Poly>> = (0..size).map(|_| (0..size).map(&mut entry).collect()).collect();
            let expected = by_first_row(&matrix.iter().map(|row| row.iter().map(value).collect()).collect::<Vec<_>>());
            let mut bordered = Bordered::from_dense(&matrix);
            bordered.rows.iter_mut().for_each(|row| row.retain(|entry| !entry.1.is_empty()));
            assert_eq!(value(&bordered.by_minors(10_000, &budget).unwrap().unwrap()[0]), expected);
            assert_eq!(value(&bordered.by_elimination(&budget).unwrap()[0]).pow(2), expected.pow(2));
        }
    }
}

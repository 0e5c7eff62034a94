//! Polynomials whose monomials fit one machine word and whose coefficients fit another. The determinants of most models
//! are of this kind, and are several times quicker so.

use super::determinant::{Bordered, Entry};
use super::monomial::Monomial;
use super::poly::Poly;
use crate::math::work::{Budget, Exceeded};

/// Its terms are in descending order, as those of a [`Poly`] are.
#[derive(Clone, Default)]
pub struct Packed(Vec<(u64, i64)>);

/// What an operation gives when a coefficient outgrows its word.
const OVERFLOW: Exceeded = Exceeded::Exponent;

/// Where the exponent of each variable ends in the word.
struct Packing(Vec<u32>);

impl Packing {
    /// Room for any product that takes one entry from each row.
    fn of(matrix: &Bordered<Poly>) -> Option<Self> {
        let mut totals: Vec<u64> = Vec::new();
        for (i, row) in matrix.rows.iter().enumerate() {
            let entries =
                row.iter().map(|entry| &entry.1).chain(matrix.versions.iter().flat_map(|version| &version[i]));
            let degrees: Vec<Vec<u32>> = entries.map(Poly::degrees).collect();
            totals.resize(degrees.iter().map(Vec::len).fold(totals.len(), usize::max), 0);
            for (variable, total) in totals.iter_mut().enumerate() {
                *total += u64::from(degrees.iter().filter_map(|own| own.get(variable).copied()).max().unwrap_or(0));
            }
        }
        let mut free = 63_u32;
        let end = |total: &u64| {
            free = free.checked_sub(u64::BITS - total.leading_zeros()).filter(|_| *total < 1 << 15)?;
            Some(free)
        };
        totals.iter().map(end).collect::<Option<_>>().map(Self)
    }

    fn pack(&self, poly: &Poly) -> Option<Packed> {
        let word =
            |monomial: &Monomial| monomial.powers().map(|(variable, power)| u64::from(power) << self.0[variable]).sum();
        poly.terms()
            .iter()
            .map(|term| Some((word(&term.0), i64::try_from(&term.1).ok()?)))
            .collect::<Option<_>>()
            .map(Packed)
    }

    fn unpack(&self, packed: Packed) -> Poly {
        let monomial = |mut word: u64| {
            let power = |end: &u32| (word >> end, word &= (1 << end) - 1).0 as u32;
            Monomial::from_powers(self.0.iter().map(power).enumerate())
        };
        Poly::from_terms(packed.0.into_iter().map(|(word, coefficient)| (monomial(word), coefficient.into())).collect())
    }
}

impl Packed {
    fn add_multiple(&mut self, other: &Self, (shift, scale): (u64, i64)) -> Option<()> {
        let (own, mut merged, mut next) = (&self.0, Vec::with_capacity(self.0.len() + other.0.len()), 0);
        for &(word, coefficient) in &other.0 {
            let mut term = (word + shift, coefficient.checked_mul(scale)?);
            while let Some(&earlier) = own.get(next).filter(|own| own.0 >= term.0) {
                next += 1;
                if earlier.0 == term.0 {
                    term.1 = term.1.checked_add(earlier.1)?;
                    break;
                }
                merged.push(earlier);
            }
            if term.1 != 0 {
                merged.push(term);
            }
        }
        merged.extend_from_slice(&own[next..]);
        self.0 = merged;
        Some(())
    }
}

impl Entry for Packed {
    fn constant(value: i64) -> Self {
        Self(if value == 0 { Vec::new() } else { vec![(0, value)] })
    }

    fn negated(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.1 = -term.1);
        self
    }

    fn add_product(&mut self, a: &Self, b: &Self, budget: &Budget) -> Result<(), Exceeded> {
        budget.spend(a.size() * b.size())?;
        b.0.iter().try_for_each(|term| self.add_multiple(a, *term)).ok_or(OVERFLOW)?;
        budget.allow_terms(self.size())
    }

    fn size(&self) -> usize {
        self.0.len()
    }
}

/// What `expand` gives for the packed matrix, or `None` if the matrix or the result does not fit.
pub fn determinants(
    matrix: &Bordered<Poly>,
    expand: impl FnOnce(&Bordered<Packed>) -> Result<Vec<Packed>, Exceeded>,
) -> Result<Option<Vec<Poly>>, Exceeded> {
    let Some(packing) = Packing::of(matrix) else { return Ok(None) };
    // A long entry is better multiplied in by hashing than by one merge for each of its terms.
    let entry =
        |poly: &Poly| packing.pack(poly).filter(|own| own.size() <= 24 && own.0.iter().all(|term| term.1 != i64::MIN));
    let row = |row: &Vec<(usize, Poly)>| row.iter().map(|(column, poly)| Some((*column, entry(poly)?))).collect();
    let version = |version: &Vec<Option<Poly>>| {
        version.iter().map(|own| own.as_ref().map_or(Some(None), |own| entry(own).map(Some))).collect()
    };
    let (Some(rows), Some(versions)) =
        (matrix.rows.iter().map(row).collect(), matrix.versions.iter().map(version).collect())
    else {
        return Ok(None);
    };
    match expand(&Bordered { rows, special: matrix.special, versions }) {
        Err(OVERFLOW) => Ok(None),
        found => Ok(Some(found?.into_iter().map(|own| packing.unpack(own)).collect())),
    }
}

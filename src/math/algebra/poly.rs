//! Sparse polynomials with whole coefficients. The normal form: no zero coefficient, terms in descending order.

use super::{Integer, Map, Monomial};
use crate::math::work::{Budget, Exceeded};
use dashu_base::{BitTest, DivRem, Gcd, Signed, UnsignedAbs};
use std::cmp::Ordering;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

/// A polynomial in numbered variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Poly {
    terms: Vec<(Monomial, Integer)>,
}

impl Poly {
    pub fn constant(value: impl Into<Integer>) -> Self {
        Self::from_terms(vec![(Monomial::default(), value.into())])
    }

    pub fn variable(index: usize) -> Self {
        Self { terms: vec![(Monomial::from_powers([(index, 1)]), Integer::ONE)] }
    }

    pub fn from_terms(mut terms: Vec<(Monomial, Integer)>) -> Self {
        terms.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|later, kept| {
            let alike = later.0 == kept.0;
            if alike {
                kept.1 += &later.1;
            }
            alike
        });
        terms.retain(|term| !term.1.is_zero());
        Self { terms }
    }

    pub fn terms(&self) -> &[(Monomial, Integer)] {
        &self.terms
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.terms.iter().all(|term| term.0.is_one())
    }

    /// The degree in each variable, up to the last that occurs.
    pub fn degrees(&self) -> Vec<u32> {
        let mut degrees = Vec::new();
        for (variable, exponent) in self.terms.iter().flat_map(|term| term.0.powers()) {
            degrees.resize(degrees.len().max(variable + 1), 0);
            degrees[variable] = exponent.max(degrees[variable]);
        }
        degrees
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 = -std::mem::take(&mut term.1));
        self
    }

    /// What one operation on a term costs, in words of exponent and of coefficient.
    fn weight(&self) -> usize {
        let sample = self.terms.get(self.len() / 2);
        sample.map_or(1, |(monomial, coefficient)| monomial.words() + coefficient.bit_len() / 512)
    }

    /// Adds `other` times one term, in a single merge.
    fn add_multiple(&mut self, other: &Poly, (shift, scale): &(Monomial, Integer)) -> Result<(), Exceeded> {
        let mut merged = Vec::with_capacity(self.len().max(other.len()) + self.len().min(other.len()) / 2);
        let mut own = std::mem::take(&mut self.terms).into_iter();
        let unit = scale.is_one();
        'terms: for (monomial, coefficient) in &other.terms {
            let monomial = monomial.times(shift)?;
            while let Some(next) = own.as_slice().first() {
                match next.0.cmp(&monomial) {
                    Ordering::Greater => merged.extend(own.next()),
                    Ordering::Less => break,
                    Ordering::Equal => {
                        let so_far = own.next().map(|term| term.1).unwrap_or_default();
                        let total = if unit { so_far + coefficient } else { so_far + coefficient * scale };
                        if !total.is_zero() {
                            merged.push((monomial, total));
                        }
                        continue 'terms;
                    }
                }
            }
            merged.push((monomial, if unit { coefficient.clone() } else { coefficient * scale }));
        }
        merged.extend(own);
        self.terms = merged;
        Ok(())
    }

    /// Adds the product of `a` and `b`.
    pub fn add_product(&mut self, a: &Poly, b: &Poly, budget: &Budget) -> Result<(), Exceeded> {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        let weight = long.weight().max(short.weight());
        budget.spend(short.len().saturating_mul(long.len()).saturating_mul(weight))?;
        if short.len() <= 12 {
            short.terms.iter().try_for_each(|term| self.add_multiple(long, term))?;
        } else {
            let mut sums: Map<Monomial, Integer> = std::mem::take(&mut self.terms).into_iter().collect();
            for (shift, scale) in &short.terms {
                for (monomial, coefficient) in &long.terms {
                    *sums.entry(monomial.times(shift)?).or_default() += coefficient * scale;
                }
                budget.allow_terms(sums.len() * weight.div_ceil(4))?;
            }
            *self = Self::from_terms(sums.into_iter().collect());
        }
        budget.allow_terms(self.len() * weight.div_ceil(4))
    }

    pub fn times(&self, other: &Poly, budget: &Budget) -> Result<Poly, Exceeded> {
        let mut product = Poly::default();
        product.add_product(self, other, budget)?;
        Ok(product)
    }

    /// The quotient, if `divisor` divides exactly.
    pub fn divided_by(&self, divisor: &Poly, budget: &Budget) -> Result<Option<Poly>, Exceeded> {
        let Some(((lead, lead_coefficient), tail)) = divisor.terms.split_first() else { return Ok(None) };
        let (Some(last), Some(divisor_last)) = (self.terms.last(), divisor.terms.last()) else {
            return Ok(Some(Poly::default()));
        };
        let Some(lowest) = last.0.over(&divisor_last.0) else { return Ok(None) };
        let mut incoming = self.terms.iter().peekable();
        // Each term of the tail goes through the quotient once. The heap has its next product, unless it has caught up
        // with the quotient (Johnson, 1974).
        let (mut heap, mut next) = (BinaryHeap::<(Monomial, usize)>::new(), vec![0; tail.len()]);
        let (mut quotient, mut caught_up): (Vec<(Monomial, Integer)>, Vec<usize>) =
            (Vec::new(), (0..tail.len()).collect());
        loop {
            let highest = incoming.peek().map(|term| &term.0).max(heap.peek().map(|product| &product.0));
            let Some(monomial) = highest.cloned() else { return Ok(Some(Poly { terms: quotient })) };
            let mut coefficient =
                incoming.next_if(|term| term.0 == monomial).map(|term| term.1.clone()).unwrap_or_default();
            while let Some(mut top) = heap.peek_mut().filter(|top| top.0 == monomial) {
                let i = top.1;
                coefficient -= &tail[i].1 * &quotient[next[i]].1;
                next[i] += 1;
                match quotient.get(next[i]) {
                    Some(term) => top.0 = tail[i].0.times(&term.0)?,
                    None => caught_up.push(PeekMut::pop(top).1),
                }
            }
            if coefficient.is_zero() {
                continue;
            }
            let (scale, remainder) = coefficient.div_rem(lead_coefficient);
            let Some(shift) = monomial.over(lead).filter(|shift| remainder.is_zero() && *shift >= lowest) else {
                return Ok(None);
            };
            budget.spend(2 * divisor.len())?;
            for i in caught_up.drain(..) {
                heap.push((tail[i].0.times(&shift)?, i));
            }
            quotient.push((shift, scale));
        }
    }

    /// The value at one fixed point, if it is cheap to find. A divisor's value divides it.
    pub fn sample(&self) -> Option<Integer> {
        let degrees = Some(self.degrees()).filter(|degrees| degrees.iter().sum::<u32>() <= 500)?;
        let powers = |(variable, degree): (usize, u32)| {
            let base = 16 + super::modular::mix(variable as u64) % 240;
            std::iter::successors(Some(Integer::ONE), |power| Some(power * base)).take(degree as usize + 1).collect()
        };
        let table: Vec<Vec<Integer>> = degrees.into_iter().enumerate().map(powers).collect();
        let value = |(monomial, coefficient): &(Monomial, Integer)| {
            monomial.powers().fold(coefficient.clone(), |value, (v, e)| value * &table[v][e as usize])
        };
        Some(self.terms.iter().map(value).sum())
    }

    /// Splits off the number and the monomial that divide every term. What is left has a positive last term.
    pub fn primitive(mut self) -> (Integer, Monomial, Poly) {
        let Some((last, last_coefficient)) = self.terms.last() else {
            return (Integer::ZERO, Monomial::default(), self);
        };
        let (mut content, mut common) = (last_coefficient.unsigned_abs(), last.clone());
        for (monomial, coefficient) in &self.terms {
            if !content.is_one() {
                content = content.gcd(coefficient.unsigned_abs());
            }
            if !common.is_one() && monomial.over(&common).is_none() {
                common = common.common(monomial);
            }
        }
        let content = Integer::from(content) * last_coefficient.sign();
        if !content.is_one() || !common.is_one() {
            for (monomial, coefficient) in &mut self.terms {
                *monomial = monomial.over(&common).unwrap_or_default();
                *coefficient /= &content;
            }
        }
        (content, common, self)
    }

    /// The coefficient of each power of `variable`, lowest first.
    pub fn coefficients(&self, variable: usize) -> Vec<Poly> {
        let mut coefficients: Vec<Poly> = Vec::new();
        for (monomial, coefficient) in &self.terms {
            let exponent = monomial.exponent(variable);
            coefficients.resize(coefficients.len().max(exponent as usize + 1), Poly::default());
            let rest = monomial.over(&Monomial::from_powers([(variable, exponent)])).unwrap_or_default();
            coefficients[exponent as usize].terms.push((rest, coefficient.clone()));
        }
        coefficients
    }

    pub fn substitute(&self, variable: usize, value: &Poly, budget: &Budget) -> Result<Poly, Exceeded> {
        self.coefficients(variable).into_iter().rev().try_fold(Poly::default(), |higher, mut coefficient| {
            coefficient.add_product(&higher, value, budget)?;
            Ok(coefficient)
        })
    }

    pub fn has_mixed_signs(&self) -> bool {
        self.terms.iter().any(|term| term.1.is_negative()) && self.terms.iter().any(|term| term.1.is_positive())
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::math::algebra::Random;

    pub fn random_poly(random: &mut Random, variables: usize, terms: usize) -> Poly {
        let mut term = |_| {
            let monomial =
                Monomial::from_powers((0..variables).map(|v| (v, random.below(3) as u32)).collect::<Vec<_>>());
            (monomial, Integer::from(random.below(19) as i64 - 9))
        };
        Poly::from_terms((0..terms).map(&mut term).collect())
    }

    pub fn value(poly: &Poly) -> Integer {
        let power = |(variable, exponent): (usize, u32)| Integer::from(2 * variable + 3).pow(exponent as usize);
        poly.terms
            .iter()
            .map(|(monomial, coefficient)| monomial.powers().map(power).product::<Integer>() * coefficient)
            .sum()
    }

    #[test]
    fn products_agree_with_their_values_and_divide_back() {
        let (mut random, budget) = (Random(7), Budget::new(1_000_000));
        for round in 0..120 {
            let a = random_poly(&mut random, 1 + round % 11, 1 + round % 30);
            let b = random_poly(&mut random, 1 + round % 7, 2 + round % 17);
            let product = a.times(&b, &budget).unwrap();
            assert_eq!(value(&product), value(&a) * value(&b));
            if !b.is_constant() {
                assert_eq!(product.divided_by(&b, &budget).unwrap(), Some(a));
                let mut spoiled = product;
                spoiled.add_product(&Poly::constant(1), &Poly::constant(1), &budget).unwrap();
                assert_eq!(spoiled.divided_by(&b, &budget).unwrap(), None);
            }
        }
    }
}

//! The greatest common divisor of two polynomials, by Zippel's sparse interpolation (EUROSAM 1979).
//!
//! Each variable x is replaced by y·u^w, with weights w under which one input has a single leading term. The divisor
//! then has one too, so its monic image in u needs no leading coefficient and has no content. The work grows with
//! the size of the divisor, which is small here, and only linearly with that of the inputs.

use super::modular::{PRIMES, Prime};
use super::univariate::{self, dot, lagrange_basis};
use super::{Integer, Monomial, Poly, Random, Rational};
use crate::math::work::{Budget, Exceeded};
use dashu_base::{Gcd, UnsignedAbs};

/// A common divisor, and the two inputs divided by it.
pub struct Division {
    pub divisor: Poly,
    pub quotients: [Poly; 2],
}

/// The greatest common divisor of two primitive polynomials, confirmed by division, or `None` if it is 1.
pub fn common_divisor(a: &Poly, b: &Poly, budget: &Budget) -> Result<Option<Division>, Exceeded> {
    let (degrees_a, degrees_b) = (a.degrees(), b.degrees());
    if !degrees_a.iter().zip(&degrees_b).any(|(x, y)| *x > 0 && *y > 0) {
        return Ok(None);
    }
    let degrees: Vec<u32> = (0..degrees_a.len().max(degrees_b.len()))
        .map(|v| degrees_a.get(v).max(degrees_b.get(v)).copied().unwrap_or(0))
        .collect();
    let mut random = Random(a.len() as u64);
    let exponents = [a, b].map(|poly| Exponents::of(poly, degrees.len()));
    for attempt in 0..40 {
        let weights: Vec<usize> = degrees.iter().map(|_| random.below(3 + attempt) as usize).collect();
        // An image shows that two polynomials are coprime only if it keeps a leading term.
        let prime = PRIMES[attempt as usize % PRIMES.len()];
        if !has_single_leader(a, &weights, prime) && !has_single_leader(b, &weights, prime) {
            continue;
        }
        let mut search = Search {
            inputs: [a, b],
            exponents: &exponents,
            degrees: &degrees,
            weights,
            prime,
            random: &mut random,
            budget,
        };
        match search.run()? {
            Outcome::Coprime => return Ok(None),
            Outcome::Found(division) => return Ok(Some(division)),
            Outcome::Unlucky => {}
        }
    }
    Err(budget.exceeded())
}

fn weighted_degree(monomial: &Monomial, weights: &[usize]) -> usize {
    monomial.powers().map(|(variable, exponent)| weights[variable] * exponent as usize).sum()
}

fn has_single_leader(poly: &Poly, weights: &[usize], prime: Prime) -> bool {
    let degrees: Vec<_> = poly.terms().iter().map(|term| weighted_degree(&term.0, weights)).collect();
    let top = degrees.iter().max();
    let mut leaders = poly.terms().iter().zip(&degrees).filter(|(_, degree)| Some(*degree) == top);
    leaders.next().is_some_and(|(term, _)| prime.reduce(&term.1) != 0) && leaders.next().is_none()
}

/// The exponents of a polynomial, laid out to be read many times.
struct Exponents {
    /// Term by term, of every variable.
    all: Vec<u16>,
    /// How many of its first exponents each term has in common with the one before.
    shared: Vec<u16>,
}

impl Exponents {
    fn of(poly: &Poly, variables: usize) -> Self {
        let mut all = vec![0; poly.len() * variables];
        for (row, term) in all.chunks_mut(variables).zip(poly.terms()) {
            term.0.powers().for_each(|(variable, exponent)| row[variable] = exponent as u16);
        }
        let common = |(a, b): (&[u16], &[u16])| {
            a.iter().zip(b).take(u16::MAX.into()).take_while(|pair| pair.0 == pair.1).count() as u16
        };
        let shared =
            std::iter::once(0).chain(all.chunks(variables).zip(all.chunks(variables).skip(1)).map(common)).collect();
        Self { all, shared }
    }
}

/// How one try at the divisor has ended.
enum Outcome {
    Coprime,
    Found(Division),
    Unlucky,
}

/// A term of the monic divisor: its power of u, and its exponents, which are negative below those of the leader.
#[derive(Clone)]
struct Term {
    power: usize,
    exponents: Vec<i64>,
}

/// One try at the divisor, with one choice of weights and prime.
struct Search<'a> {
    inputs: [&'a Poly; 2],
    exponents: &'a [Exponents; 2],
    degrees: &'a [u32],
    weights: Vec<usize>,
    /// The prime under which the divisor's terms are found.
    prime: Prime,
    random: &'a mut Random,
    budget: &'a Budget,
}

impl Search<'_> {
    fn point(&mut self, p: Prime) -> Vec<u64> {
        self.degrees.iter().map(|_| 2 + self.random.below(p.value() - 2)).collect()
    }

    /// The value of each monomial of each input at `point`.
    fn monomial_values(&self, p: Prime, point: &[u64]) -> [Vec<u64>; 2] {
        let powers = |(&x, &degree): (&u64, &u32)| {
            std::iter::successors(Some(1), |power| Some(p.mul(*power, x))).take(degree as usize + 1).collect()
        };
        let table: Vec<Vec<u64>> = point.iter().zip(self.degrees).map(powers).collect();
        // Neighbours in a polynomial share their first exponents, and so the product of those powers.
        let mut products = vec![1; table.len() + 1];
        let mut value = |(shared, exponents): (&u16, &[u16])| {
            for v in usize::from(*shared)..table.len() {
                products[v + 1] = p.mul(products[v], table[v][usize::from(exponents[v])]);
            }
            products[table.len()]
        };
        self.exponents
            .each_ref()
            .map(|own| own.shared.iter().zip(own.all.chunks(table.len())).map(&mut value).collect())
    }

    /// The monic divisors in u at `count` points: `start`, then `start` times the powers of `ratio`.
    fn images(
        &self,
        p: Prime,
        weights: &[usize],
        start: &[u64],
        ratio: &[u64],
        count: usize,
    ) -> Result<Vec<Vec<u64>>, Exceeded> {
        let mut values = self.monomial_values(p, start);
        let ratios = if count > 1 { self.monomial_values(p, ratio) } else { Default::default() };
        let weighted =
            |exponents: &[u16]| exponents.iter().zip(weights).map(|(own, weight)| usize::from(*own) * weight).sum();
        let powers: [Vec<usize>; 2] =
            self.exponents.each_ref().map(|own| own.all.chunks(weights.len()).map(weighted).collect());
        for (values, poly) in values.iter_mut().zip(self.inputs) {
            values.iter_mut().zip(poly.terms()).for_each(|(value, term)| *value = p.mul(*value, p.reduce(&term.1)));
        }
        let sizes = [0, 1].map(|side| powers[side].iter().max().map_or(0, |top| top + 1));
        self.budget.spend(count * (values[0].len() + values[1].len() + sizes[0] * sizes[1]) / 16)?;
        let image = |_| {
            let [a, b] = [0, 1].map(|side| {
                let mut dense = vec![0; sizes[side]];
                powers[side]
                    .iter()
                    .zip(&values[side])
                    .for_each(|(&power, &value)| dense[power] = p.add(dense[power], value));
                values[side].iter_mut().zip(&ratios[side]).for_each(|(value, &ratio)| *value = p.mul(*value, ratio));
                dense
            });
            univariate::gcd(p, a, b)
        };
        Ok((0..count).map(image).collect())
    }

    /// The coefficients of `support` when the variables from `known` on are fixed at `point`.
    fn coefficients(
        &mut self,
        p: Prime,
        support: &[Term],
        known: usize,
        point: &[u64],
    ) -> Result<Option<Vec<u64>>, Exceeded> {
        let (mut start, mut ratio) = (point.to_vec(), self.point(p));
        start[..known].copy_from_slice(&ratio[..known]);
        ratio[known..].fill(1);
        let groups: Vec<&[Term]> = support.chunk_by(|a, b| a.power == b.power).collect();
        let count = groups.iter().map(|group| group.len()).max().unwrap_or(0);
        self.budget.spend(count * support.len())?;
        let images = self.images(p, &self.weights, &start, &ratio, count)?;
        if images.iter().any(|image| Some(image.len()) != support.last().map(|term| term.power + 1)) {
            return Ok(None);
        }
        let power = |(&x, &exponent): (&u64, &i64)| p.pow(x, exponent.rem_euclid(p.value() as i64 - 1) as u64);
        let mut coefficients = Vec::new();
        for group in groups {
            let node = |term: &Term| ratio.iter().zip(&term.exponents).map(power).fold(1, |a, b| p.mul(a, b));
            let nodes: Vec<u64> = group.iter().map(node).collect();
            for (basis, node) in lagrange_basis(p, &nodes).into_iter().zip(nodes) {
                coefficients
                    .push(p.mul(dot(p, basis, images.iter().map(|image| image[group[0].power])), p.inverse(node)));
            }
        }
        Ok(Some(coefficients))
    }

    /// Finds the exponents of one more variable in each term.
    fn extend(&mut self, support: &[Term], variable: usize, anchor: &[u64]) -> Result<Option<Vec<Term>>, Exceeded> {
        let p = self.prime;
        let alone: Vec<usize> = (0..anchor.len()).map(|v| usize::from(v == variable)).collect();
        let degree = self.images(p, &alone, anchor, anchor, 1)?[0].len().saturating_sub(1);
        let with = |term: &Term, exponent: i64| Term {
            power: term.power,
            exponents: [&term.exponents[..], &[exponent]].concat(),
        };
        if degree == 0 {
            return Ok(Some(support.iter().map(|term| with(term, 0)).collect()));
        }
        let nodes: Vec<u64> = (0..=2 * degree).map(|_| 2 + self.random.below(p.value() - 2)).collect();
        let mut samples = Vec::new();
        for &node in &nodes {
            let mut point = anchor.to_vec();
            point[variable] = node;
            let Some(values) = self.coefficients(p, support, variable, &point)? else { return Ok(None) };
            let lift = p.pow(node, degree as u64);
            samples.push(values.into_iter().map(|value| p.mul(value, lift)).collect::<Vec<_>>());
        }
        let basis = lagrange_basis(p, &nodes);
        let mut extended = Vec::new();
        for (i, term) in support.iter().enumerate() {
            let present = |e: &usize| dot(p, basis.iter().map(|b| b[*e]), samples.iter().map(|sample| sample[i])) != 0;
            extended.extend((0..nodes.len()).filter(present).map(|e| with(term, e as i64 - degree as i64)));
        }
        Ok(Some(extended))
    }

    fn run(&mut self) -> Result<Outcome, Exceeded> {
        let anchor = self.point(self.prime);
        let image = self.images(self.prime, &self.weights, &anchor, &anchor, 1)?.remove(0);
        if image.len() <= 1 {
            return Ok(Outcome::Coprime);
        }
        let present = (0..image.len()).filter(|power| image[*power] != 0);
        let mut support: Vec<Term> = present.map(|power| Term { power, exponents: Vec::new() }).collect();
        for variable in 0..anchor.len() {
            let Some(extended) = self.extend(&support, variable, &anchor)? else { return Ok(Outcome::Unlucky) };
            support = extended;
        }
        let (mut residues, mut modulus) = (vec![Integer::ZERO; support.len()], Integer::ONE);
        for p in PRIMES {
            let Some(values) = self.coefficients(p, &support, anchor.len(), &anchor)? else { break };
            let inverse = p.inverse(p.reduce(&modulus));
            for (residue, value) in residues.iter_mut().zip(values) {
                *residue += &modulus * p.mul(p.sub(value, p.reduce(residue)), inverse);
            }
            modulus *= p.value();
            let Some(divisor) = reconstruct(&support, &residues, &modulus) else { continue };
            if let Some(first) = self.inputs[0].divided_by(&divisor, self.budget)?
                && let Some(second) = self.inputs[1].divided_by(&divisor, self.budget)?
            {
                return Ok(Outcome::Found(Division { divisor, quotients: [first, second] }));
            }
        }
        Ok(Outcome::Unlucky)
    }
}

/// The fraction with small terms that has this residue (Wang's algorithm).
fn small_fraction(residue: &Integer, modulus: &Integer) -> Option<Rational> {
    let bound = modulus.nth_root(2) / 64;
    let (mut r0, mut r1, mut t0, mut t1) = (modulus.clone(), residue.clone(), Integer::ZERO, Integer::ONE);
    while r1 > bound {
        let quotient = &r0 / &r1;
        (r0, r1, t0, t1) = (r1.clone(), r0 - &quotient * r1, t1.clone(), t0 - quotient * t1);
    }
    (Integer::from((&t1).unsigned_abs()) <= bound).then(|| Rational::from_parts_signed(r1, t1))
}

fn reconstruct(support: &[Term], residues: &[Integer], modulus: &Integer) -> Option<Poly> {
    let fractions: Vec<_> = residues.iter().map(|residue| small_fraction(residue, modulus)).collect::<Option<_>>()?;
    let multiple =
        fractions.iter().fold(dashu_int::UBig::ONE, |lcm, f| &lcm / (&lcm).gcd(f.denominator()) * f.denominator());
    let variables = support.first()?.exponents.len();
    let lowest: Vec<i64> =
        (0..variables).map(|v| support.iter().map(|term| term.exponents[v]).min().unwrap_or(0)).collect();
    let term = |(term, fraction): (&Term, &Rational)| {
        let monomial = Monomial::from_powers((0..variables).map(|v| (v, (term.exponents[v] - lowest[v]) as u32)));
        (monomial, fraction.numerator() * (&multiple / fraction.denominator()))
    };
    Some(Poly::from_terms(support.iter().zip(&fractions).map(term).collect()).primitive().2)
}

#[cfg(test)]
mod tests {
    use super::super::poly::tests::random_poly;
    use super::*;

    #[test]
    fn a_planted_factor_is_found_and_nothing_is_left() {
        let (mut random, budget) = (Random(3), Budget::new(10_000_000));
        for round in 0..60 {
            let [mut planted, a, b] = [3, 9, 7].map(|terms| random_poly(&mut random, 1 + round % 9, terms + round % 5));
            if round % 4 == 0 {
                planted.add_product(&Poly::variable(0), &Poly::constant(Integer::from(10).pow(30)), &budget).unwrap();
            }
            let planted = planted.primitive().2;
            if planted.is_constant() || a.is_empty() || b.is_empty() {
                continue;
            }
            let [a, b] = [a, b].map(|poly| poly.times(&planted, &budget).unwrap().primitive().2);
            let found = common_divisor(&a, &b, &budget).unwrap().expect("the planted factor");
            assert!(found.divisor.divided_by(&planted, &budget).unwrap().is_some());
            assert_eq!(found.quotients[0].times(&found.divisor, &budget).unwrap(), a);
            assert!(common_divisor(&found.quotients[0], &found.quotients[1], &budget).unwrap().is_none());
        }
    }
}

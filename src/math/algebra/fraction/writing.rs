//! Writes fractions as formulas, in the order and with the signs that an author would choose.

use super::{Fraction, Ring};
use crate::math::algebra::{ByValue, Expr, Field, Integer, Poly, Rational};
use crate::math::work::Exceeded;
use dashu_base::Signed;

/// Whether all its terms of least degree are negative.
fn starts_negative(poly: &Poly) -> bool {
    let least = poly.terms().iter().map(|term| term.0.degree()).min();
    poly.terms().iter().filter(|term| Some(term.0.degree()) == least).all(|term| term.1.is_negative())
}

impl Ring {
    /// The polynomial with its terms in reading order: falling degree, but `1 - x` rather than `-x + 1`.
    pub fn poly_formula(&self, poly: &Poly) -> Expr {
        let degrees = poly.degrees();
        let mut order: Vec<usize> = (0..degrees.len()).filter(|variable| degrees[*variable] > 0).collect();
        order.sort_by_key(|&v| (self.atoms[v].as_symbol().is_none(), self.atoms[v].name()));
        let mut terms: Vec<(Vec<u32>, &Integer)> = Vec::with_capacity(poly.len());
        for (monomial, coefficient) in poly.terms() {
            let exponents = order.iter().map(|variable| monomial.exponent(*variable));
            terms.push((std::iter::once(monomial.degree()).chain(exponents).collect(), coefficient));
        }
        terms.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        if terms.last().is_some_and(|last| last.1.is_positive() && last.0[0] == 0)
            || terms.iter().take(1).any(|t| t.1.is_negative())
        {
            terms.sort_by_key(|term| term.0[0]);
        }
        if let Some(first_positive) = terms.iter().position(|term| term.1.is_positive()) {
            terms[..=first_positive].rotate_right(1);
        }
        let powers: Vec<Vec<Expr>> =
            order.iter().map(|&v| (0..=degrees[v]).map(|e| self.atoms[v].powi(e.into())).collect()).collect();
        let plain = order.iter().all(|&v| self.atoms[v].name().is_some());
        let term = |(exponents, coefficient): (Vec<u32>, &Integer)| {
            let number = (!coefficient.is_one()).then(|| Expr::number(coefficient.clone().into()));
            let present = exponents[1..].iter().zip(&powers).filter(|(exponent, _)| **exponent > 0);
            let factors =
                number.into_iter().chain(present.map(|(exponent, powers)| powers[*exponent as usize].clone()));
            if plain { Expr::product_of_unlike(factors.collect()) } else { Expr::product(factors) }
        };
        let terms = terms.into_iter().map(term);
        if plain { Expr::sum_of_unlike(terms.collect()) } else { Expr::sum(terms) }
    }

    /// Numerator and denominator, each as a product of its factors.
    pub fn factored(&self, fraction: &Fraction) -> (Expr, Expr) {
        self.factored_by(fraction, |poly| self.poly_formula(poly))
    }

    /// As `factored`, with one group of terms for each of the `weights` in a factor that is linear in them.
    pub fn grouped(&self, fraction: &Fraction, weights: &[Expr]) -> (Expr, Expr) {
        self.factored_by(fraction, |poly| self.by_weights(poly, weights).unwrap_or_else(|| self.poly_formula(poly)))
    }

    fn by_weights(&self, poly: &Poly, weights: &[Expr]) -> Option<Expr> {
        let (mut rest, mut groups) = (poly.clone(), Vec::new());
        for weight in weights {
            match self.variables.get(&ByValue(weight.clone())).map(|variable| rest.coefficients(*variable)).as_deref() {
                Some([without, with]) => {
                    groups.push((with.clone(), weight.clone()));
                    rest = without.clone();
                }
                Some([_, _, ..]) => return None,
                _ => {}
            }
        }
        if groups.is_empty() {
            return None;
        }
        groups.extend((!rest.is_empty()).then(|| (rest, Expr::one())));
        let term = |(coefficient, weight): (Poly, Expr)| {
            let (weight, coefficient) =
                if starts_negative(&coefficient) { (-weight, coefficient.negated()) } else { (weight, coefficient) };
            Some(weight * self.factored(&self.lowest_terms(Fraction::from_poly(coefficient)).ok()?).0)
        };
        let mut terms = groups.into_iter().map(term).collect::<Option<Vec<Expr>>>()?;
        terms.sort_by_key(Expr::has_minus);
        Some(Expr::sum(terms))
    }

    /// As `factored`, with each factor as `write` gives it.
    pub fn factored_by(&self, fraction: &Fraction, write: impl Fn(&Poly) -> Expr) -> (Expr, Expr) {
        let mut scale = fraction.scale.clone();
        let mut factors: Vec<(Poly, i64)> = fraction.factors.iter().map(|(poly, e)| ((**poly).clone(), *e)).collect();
        factors.sort_by_key(|(poly, _)| {
            let first = poly.terms()[0].0.powers().next().map(|(variable, _)| &self.atoms[variable]);
            (poly.len(), first.map(|atom| (atom.as_symbol().is_none(), atom.name())))
        });
        // The sign goes where it spares a leading minus, and the terms of least degree are positive where they can be.
        let mut flip = |(poly, exponent): &mut (Poly, i64)| {
            *poly = std::mem::take(poly).negated();
            scale *= Rational::from(1 - 2 * (exponent.abs() % 2));
            scale.is_negative()
        };
        let mut negative = fraction.scale.is_negative();
        for factor in &mut factors {
            if starts_negative(&factor.0) {
                negative = flip(factor);
            }
        }
        if negative && let Some(factor) = factors.iter_mut().rev().find(|f| f.1 % 2 != 0 && f.0.has_mixed_signs()) {
            flip(factor);
        }
        let side = |number: Integer, sign: i64| {
            let powers = factors.iter().filter(|factor| factor.1.signum() == sign);
            let powers = powers.map(|(poly, exponent)| write(poly).powi(exponent.abs()));
            Expr::product(std::iter::once(Expr::number(number.into())).chain(powers))
        };
        (side(scale.numerator().clone(), 1), side(scale.denominator().clone().into(), -1))
    }

    /// Numerator and denominator, each multiplied out.
    pub fn expanded(&self, fraction: &Fraction) -> Result<(Expr, Expr), Exceeded> {
        let mut top = fraction.numerator(&self.budget)?;
        let mut bottom =
            if fraction.is_zero() { Poly::constant(1) } else { fraction.inverse().numerator(&self.budget)? };
        let lowest_is_negative =
            |poly: &Poly| poly.terms().iter().min_by_key(|term| term.0.degree()).is_some_and(|t| t.1.is_negative());
        if fraction.scale.is_negative() {
            bottom = bottom.negated();
        }
        if lowest_is_negative(&bottom) {
            (top, bottom) = (top.negated(), bottom.negated());
        }
        Ok((self.poly_formula(&top), self.poly_formula(&bottom)))
    }
}

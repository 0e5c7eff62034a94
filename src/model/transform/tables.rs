//! The entries of a table of integrals that go beyond exponentials: shifted powers, Bessel's I, and matrices.

use super::convolve::binomial;
use super::terms::{Calculus, Term, Trouble, linear};
use crate::math::algebra::{Expr, Field, Ring};
use crate::math::names::Name;

impl Calculus {
    /// ∫ tⁿ (at + b)^e from `from` on, as in Pareto's and Lomax's laws.
    pub(super) fn total_of_power(&mut self, term: &Term, power: &Expr, from: &Expr) -> Result<Option<Expr>, Trouble> {
        let (base, exponent) = power.base_and_exponent();
        let is_fit = !self.is_discrete() && !self.decays(term) && !exponent.has_time() && term.power <= 12;
        let Some((slope, _)) = linear(&base).filter(|(slope, _)| is_fit && !slope.has_minus()) else { return Ok(None) };
        let first = base.at_time(from);
        if first.is_zero() || first.has_minus() {
            return Ok(None);
        }
        let fall = |j: u32| -(&exponent + Expr::int(i64::from(j) + 1));
        [slope.clone(), first.clone(), fall(term.power)]
            .into_iter()
            .try_for_each(|margin| self.require_positive(margin))?;
        let n = term.power;
        // In powers of t − from, every term is positive.
        let part = |j: u32| {
            let beta = Expr::factorial(j) / Expr::product((0..=j).map(|i| Ring::tidy(&fall(i))));
            binomial(n, j) * from.powi((n - j).into()) * (&first / &slope).powi(i64::from(j) + 1) * beta
        };

        Ok(Some(first.pow(&exponent) * Expr::sum((0..=n).map(part))))
    }

    /// ∫ tⁿ e^(−pt) exp(Mt) is n! (p − M)^−(n+1). For a matrix of rates, the elimination needs no choice of pivots.
    pub(super) fn total_of_transient(&mut self, term: &Term) -> Option<Expr> {
        let is_fit = !self.is_discrete() && self.decays(term);
        let (entries, _, [row, column]) = term.rest.as_transient().filter(|(_, time, _)| is_fit && time.is_time())?;
        let size = entries.len().isqrt();
        let powers = self
            .resolvents
            .entry((term.rest.args()[0].clone(), term.decay.clone(), row))
            .or_insert_with(|| vec![(0..size).map(|i| Expr::int((i == row).into())).collect()]);
        while powers.len() < term.power as usize + 2 {
            let entry = |i: usize, j: usize| {
                if i == j { &term.decay - &entries[j * size + i] } else { -&entries[j * size + i] }
            };
            let known = &powers[powers.len() - 1];
            let mut rows: Vec<Vec<Expr>> =
                (0..size).map(|i| (0..size).map(|j| entry(i, j)).chain([known[i].clone()]).collect()).collect();
            for k in 0..size {
                let pivot: Vec<Expr> = rows[k].iter().map(|entry| entry / &rows[k][k]).collect();
                for own in rows.iter_mut().filter(|own| own[k].as_integer() != Some(0)) {
                    let multiple = std::mem::replace(&mut own[k], Expr::zero());
                    (k + 1..=size)
                        .filter(|j| pivot[*j].as_integer() != Some(0))
                        .for_each(|j| own[j] = &own[j] - &multiple * &pivot[j]);
                }
                rows[k] = pivot;
            }
            powers.push(rows.into_iter().map(|mut own| own.swap_remove(size)).collect());
        }
        Some(Expr::factorial(term.power) * &powers[term.power as usize + 1][column])
    }

    /// ∫ tⁿ e^(−pt) I_ν(at), from the transform a^ν/(r (p + r)^ν) with r = sqrt(p² − a²).
    pub(super) fn total_of_bessel(
        &mut self,
        term: &Term,
        order: &Expr,
        argument: &Expr,
    ) -> Result<Option<Expr>, Trouble> {
        let is_fit = !self.is_discrete() && !order.has_time() && !order.has_minus() && term.power <= 8;
        let Some((slope, _)) =
            linear(argument).filter(|(slope, start)| is_fit && start.is_zero() && !slope.has_minus())
        else {
            return Ok(None);
        };
        self.require_positive(&term.decay - &slope)?;
        let point = Expr::symbol(Name::internal("point", 0));
        // As two roots it stays on one branch throughout the right half-plane.
        let root = (&point - &slope).sqrt() * (&point + &slope).sqrt();
        let transform = (slope / (&point + &root)).pow(order) / root;
        let moment = (0..term.power).try_fold(transform, |so_far, _| Some(-so_far.derivative(&point, &|_, _| None)?));
        Ok(moment.map(|moment| moment.replace(&point, &term.decay)))
    }
}

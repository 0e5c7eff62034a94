//! ∫ tᵇ exp(−c t^η) dt, to which every race of Weibull laws with one shape comes.

use super::terms::{Calculus, Term, Trouble, linear};
use crate::math::algebra::{Expr, Field, Function, Ring};

/// The coefficient and the exponent, if `formula` is a constant times a power of time.
fn monomial(formula: &Expr) -> Option<(Expr, Expr)> {
    formula.factors().iter().try_fold((Expr::one(), Expr::zero()), |(coefficient, degree), factor| {
        if !factor.has_time() {
            return Some((coefficient * factor, degree));
        }
        let (base, exponent) = factor.base_and_exponent();
        let (slope, _) = linear(&base).filter(|(slope, start)| start.is_zero() && !slope.has_minus())?;
        (!exponent.has_time()).then(|| (coefficient * slope.pow(&exponent), degree + exponent))
    })
}

/// a tᵇ exp(−c t^η)
struct Stretched {
    coefficient: Expr,
    degree: Expr,
    rate: Expr,
    shape: Expr,
}

impl Stretched {
    fn of(formula: &Expr) -> Option<Self> {
        let (mut powers, mut exponents) = (Vec::new(), Vec::new());
        for factor in formula.factors() {
            let (base, count) = factor.base_and_exponent();
            match base.as_call(Function::Exp).filter(|_| factor.has_time()) {
                Some(exponent) => exponents.extend(exponent[0].terms().iter().map(|term| monomial(&(term * &count)))),
                None => powers.push(factor.clone()),
            }
        }
        let (rates, shapes): (Vec<Expr>, Vec<Expr>) = exponents.into_iter().collect::<Option<_>>()?;
        let shape = shapes.first().filter(|first| shapes.iter().all(|other| other.same_value(first)))?.clone();
        let (coefficient, degree) = monomial(&Expr::product(powers))?;
        let rate = Ring::tidy(&Expr::sum(rates.into_iter().map(|rate| -rate)));
        (!shape.is_zero()).then_some(Self { coefficient, degree, rate, shape })
    }
}

/// Γ(x)/cˣ. Every x that differs from another by a whole number shares its Γ and its root of c, so that they cancel.
fn gamma_over_power(x: &Expr, rate: &Expr) -> Expr {
    let is_whole_part = |whole: &i64| match Ring::tidy(&(x - Expr::int(*whole))) {
        part if part.as_number().is_some() => !part.has_minus() && (&part - Expr::one()).has_minus(),
        part => part.as_quotient().0.as_number().is_some(),
    };
    let Some(whole) = (0..=8).find(is_whole_part) else { return x.unary(Function::Gamma) / rate.pow(x) };
    let part = Ring::tidy(&(x - Expr::int(whole)));
    let rising = Expr::product((1..whole).map(|j| &part + Expr::int(j)));
    let gamma = (Expr::one() + &part).unary(Function::Gamma) * if whole == 0 { part.powi(-1) } else { rising };
    let root =
        as_real_power(rate).map_or_else(|| rate.pow(&part), |(base, power)| base.pow(&Ring::tidy(&(power * &part))));
    gamma / rate.powi(whole) / root
}

/// The base and the exponent of a power such as (1/θ)^β, whose base has to be positive.
fn as_real_power(rate: &Expr) -> Option<(Expr, Expr)> {
    Some(rate.base_and_exponent()).filter(|(_, exponent)| exponent.as_integer().is_none())
}

impl Calculus {
    /// The total of a term without its coefficient, if it is made of such parts.
    pub(super) fn total_of_stretched(&mut self, term: &Term) -> Result<Option<Expr>, Trouble> {
        if self.is_discrete() || self.decays(term) {
            return Ok(None);
        }
        let whole = self.weight(term) * self.spell_out(&term.rest);
        let Some(Stretched { coefficient, degree, rate, shape }) = Stretched::of(&whole) else { return Ok(None) };
        let (x, steepness) =
            (Ring::tidy(&((degree + Expr::one()) / &shape)), if shape.has_minus() { -shape } else { shape });
        let base = as_real_power(&rate).map(|power| power.0);
        [&x, &rate, &steepness]
            .into_iter()
            .chain(&base)
            .try_for_each(|margin| self.require_positive(margin.clone()))?;
        Ok(Some(coefficient * gamma_over_power(&x, &rate) / steepness))
    }
}

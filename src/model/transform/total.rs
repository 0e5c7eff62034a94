//! The integral, or the sum, of a function over all time. Every transform and moment is such a total.

use super::convolve::power_of_time;
use super::terms::{Calculus, Term, Terms, Trouble, instant};
use crate::math::algebra::{Expr, Field, Function, Op};
use crate::math::names::{Name, density_name, distribution_name, survival_name};

/// Stirling numbers of the second kind: kⁿ in falling factorials of k.
fn stirling_row(n: u32) -> Vec<Expr> {
    (0..n).fold(vec![Expr::one()], |row, _| {
        let at = |j: Option<usize>| j.and_then(|j| row.get(j)).cloned().unwrap_or_else(Expr::zero);
        (0..=row.len()).map(|j| Expr::int(j as i64) * at(Some(j)) + at(j.checked_sub(1))).collect()
    })
}

/// The interval that a term's steps leave open, and its other factors.
pub fn window(rest: &Expr) -> (Expr, Expr, Expr) {
    let (mut starts, mut ends, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for factor in rest.factors() {
        let base = factor.base_and_exponent().0;
        match (instant(&base, Function::Step), instant(&base, Function::Before)) {
            (Some(start), _) => starts.push(start),
            (_, Some(end)) => ends.push(end),
            _ => others.push(factor.clone()),
        }
    }
    let extreme = |list: Vec<Expr>, function| list.into_iter().reduce(|a, b| Expr::call(function, vec![a, b]));
    let (start, end) = (extreme(starts, Function::Max), extreme(ends, Function::Min));
    let end = end.map(|end| start.iter().fold(end, |end, start| Expr::call(Function::Max, vec![start.clone(), end])));
    (start.unwrap_or_else(Expr::zero), end.unwrap_or_else(Expr::infinity), Expr::product(others))
}

impl Calculus {
    /// The `order`-th derivative of the transform of `terms`, at `point`.
    pub fn transform(&mut self, terms: &[Term], order: u8, point: &Expr) -> Result<Expr, Trouble> {
        if order == 0 && *point == self.time.origin() {
            return self.total(terms.to_vec());
        }
        let weight = match self.is_discrete() {
            true => Expr::product((0..order).map(|i| (Expr::time() - Expr::int(i.into())) / point)),
            false => (-Expr::time()).powi(order.into()),
        };
        let weight: Vec<Term> =
            self.expand(&weight)?.into_iter().map(|term| Term { decay: point.clone(), ..term }).collect();
        let weighted = self.multiply(terms, &weight)?;
        self.total(weighted)
    }

    /// A factor that tends to a constant, as that constant less a part that dies away.
    fn complement(&mut self, factor: &Expr) -> Result<Option<Expr>, Trouble> {
        let is_cdf = |name: &Name, at: &Expr| at.is_time() && name.is_distribution() && !name.is_transition();
        Ok(match (factor.op(), factor.args()) {
            (Op::Call(Function::Step), [lag]) => Some(Expr::one() - lag.unary(Function::Before)),
            (Op::Apply(name), [at]) if is_cdf(name, at) => {
                Some(Expr::one() - Expr::apply(survival_name(name), at.clone()))
            }
            (Op::Power, [base, count]) if matches!(count.as_integer(), Some(2..=64)) => {
                self.complement(base)?.map(|base| base.pow(count))
            }
            (Op::Call(kind @ (Function::Convolution | Function::DiscreteConvolution)), [f, g, at]) if at.is_time() => {
                for (f, g) in [(f, g), (g, f)] {
                    let survival =
                        if g.is_one() { Some(Expr::zero()) } else { self.complement(g)?.map(|cdf| Expr::one() - cdf) };
                    if let Some(survival) = survival.filter(|_| g.is_one() || g.as_apply().is_some()) {
                        let (terms, tail) = (self.expand(f)?, self.tail(f)?);
                        return Ok(Some(
                            self.total(terms)?
                                - self.formula(&tail)
                                - Expr::call(*kind, vec![f.clone(), survival, at.clone()]),
                        ));
                    }
                }
                None
            }
            _ => None,
        })
    }

    /// Rewrites the terms that do not die away, so that their constant parts can cancel.
    fn settle(&mut self, terms: Vec<Term>) -> Terms {
        if terms.iter().all(|term| self.decays(term) || term.rest.is_one()) {
            return Ok(terms);
        }
        let mut settled = Vec::new();
        for term in terms {
            let factors = if self.decays(&term) { &[] } else { term.rest.factors() };
            let complements =
                factors.iter().map(|factor| self.complement(factor)).collect::<Result<Option<Vec<_>>, _>>()?;
            match complements.filter(|complements| !complements.is_empty()) {
                Some(complements) => {
                    settled.extend(self.expand(&self.formula(&[Term { rest: Expr::product(complements), ..term }]))?)
                }
                None => settled.push(term),
            }
        }
        self.collect(settled)
    }

    /// The integral or sum over all time.
    pub fn total(&mut self, terms: Vec<Term>) -> Result<Expr, Trouble> {
        let (mut parts, mut groups): (Vec<Expr>, Vec<Vec<Term>>) = Default::default();
        let mut terms = self.settle(terms)?;
        parts.extend(self.total_of_slow(&mut terms));
        for term in terms {
            // Terms that share a law are integrated together, so that they cancel point by point.
            let is_alone = term.decay.has_frequency() || term.coefficient.has_frequency();
            match groups.iter_mut().find(|group| {
                !is_alone
                    && !term.rest.is_one()
                    && group[0].rest == term.rest
                    && !group[0].decay.has_frequency()
                    && !group[0].coefficient.has_frequency()
            }) {
                Some(group) => group.push(term),
                None => groups.push(vec![term]),
            }
        }
        for group in groups {
            let closed = group.iter().map(|term| Ok(self.closed_total(term)?.map(|value| &term.coefficient * value)));
            parts.push(match closed.collect::<Result<Option<Vec<_>>, _>>()? {
                Some(values) => Expr::sum(values),
                None => self.open_total(&group),
            });
        }
        Ok(self.spell_out(&Expr::sum(parts)))
    }

    /// Takes out the terms that fall no faster than a power, if they may converge only together, as in
    /// 1/(1 + t) − 1/(2 + t). They make one integral.
    fn total_of_slow(&mut self, terms: &mut Vec<Term>) -> Option<Expr> {
        let is_algebraic = |node: &&Expr| {
            !node.has_time() || !matches!(node.op(), Op::Apply(_) | Op::Call(_)) || node.as_call(Function::Ln).is_some()
        };
        let is_slow = |term: &Term| !self.decays(term) && term.rest.nodes().iter().all(is_algebraic);
        terms.iter().find(|term| !term.rest.is_one() && is_slow(term))?;
        let (slow, others): (Vec<Term>, Vec<Term>) = terms.iter().cloned().partition(is_slow);
        let has_both_signs =
            [true, false].iter().all(|sign| slow.iter().any(|term| term.coefficient.has_minus() == *sign));
        if !has_both_signs || slow.iter().all(|term| matches!(self.closed_total(term), Ok(Some(_)))) {
            return None;
        }
        *terms = others;
        Some(Expr::call(self.time.accumulation(), vec![self.formula(&slow), Expr::zero(), Expr::infinity()]))
    }

    fn open_total(&self, group: &[Term]) -> Expr {
        let (from, to, others) = window(&group[0].rest);
        let outside = group[0].coefficient.clone();
        let weights = Expr::sum(group.iter().map(|term| &term.coefficient / &outside * self.weight(term)));
        let is_mixed = outside.has_names()
            && group.len() > 1
            && weights.length() > group.iter().map(|term| self.weight(term).length()).sum();
        let (outside, weights) = match is_mixed || outside.has_extreme_factor() {
            true => (Expr::one(), Expr::sum(group.iter().map(|term| &term.coefficient * self.weight(term)))),
            false => (outside, weights),
        };
        let (function, to) = match self.is_discrete() {
            true => (Function::Summation, if to.is_infinite() { to } else { to - Expr::one() }),
            false => (Function::Integral, to),
        };
        outside * Expr::call(function, vec![weights * others, from, to])
    }

    /// Fails if `margin` is plainly not positive, and otherwise keeps it as a condition.
    pub(super) fn require_positive(&mut self, margin: Expr) -> Result<(), Trouble> {
        if margin.is_zero() || (margin.as_number().is_some() && margin.has_minus()) {
            return Err(Trouble::Diverges);
        }
        if margin.as_number().is_none() && !margin.has_frequency() {
            self.margins.insert(margin);
        }
        Ok(())
    }

    /// The total of a term's weight times a function whose transform has these derivatives.
    fn weighted(&mut self, term: &Term, derivative: &mut dyn FnMut(&mut Self, u32) -> Option<Expr>) -> Option<Expr> {
        if !self.is_discrete() {
            return Some(Expr::int(-1).powi(term.power.into()) * derivative(self, term.power)?);
        }
        let weights = stirling_row(term.power).into_iter().zip(0..).filter(|(weight, _)| !weight.is_zero());
        let parts = weights.map(|(weight, j)| Some(weight * term.decay.powi(j.into()) * derivative(self, j)?));
        parts.collect::<Option<Vec<_>>>().map(Expr::sum)
    }

    /// The total of a term without its coefficient, if it has a closed form.
    fn closed_total(&mut self, term: &Term) -> Result<Option<Expr>, Trouble> {
        let (n, rate) = (term.power, &term.decay);
        if let Some(at) = instant(&term.rest, Function::Impulse) {
            return Ok(Some(self.weight(term).at_time(&at)));
        }
        if term.rest.is_one() && self.is_discrete() {
            let margin = Expr::one() - rate;
            self.require_positive(margin.clone())?;
            self.require_positive(Expr::one() + rate)?;
            return Ok(self.weighted(term, &mut |_, j| Some(Expr::factorial(j) / margin.powi((j + 1).into()))));
        }
        let (from, to, others) = window(&term.rest);
        if others.is_one() && !self.is_discrete() {
            if to.is_infinite() {
                self.require_positive(rate.clone())?;
            }
            return Ok(Some(
                self.upper_integral(term, &from)
                    - if to.is_infinite() { Expr::zero() } else { self.upper_integral(term, &to) },
            ));
        }
        if let Some(exponent) = power_of_time(&term.rest).filter(|_| !self.is_discrete()) {
            let shape = exponent + Expr::int(i64::from(n) + 1);
            self.require_positive(shape.clone())?;
            self.require_positive(rate.clone())?;
            return Ok(Some(shape.unary(Function::Gamma) / rate.pow(&shape)));
        }
        if let Some(name) = self
            .as_density(&others)
            .filter(|_| n == 0 && !self.decays(term) && !self.is_discrete() && others != term.rest)
        {
            let at = |name: Name, time: &Expr| Expr::apply(name, time.clone());
            if to.is_infinite() || from.is_zero() {
                return Ok(Some(if from.is_zero() {
                    at(distribution_name(name), &to)
                } else {
                    at(survival_name(name), &from)
                }));
            }
        }
        if to.is_infinite()
            && *others.op() == Op::Power
            && let Some(total) = self.total_of_power(term, &others, &from)?
        {
            return Ok(Some(total));
        }
        match (term.rest.op(), term.rest.args()) {
            (Op::Call(Function::Transient), _) => Ok(self.total_of_transient(term)),
            (Op::Call(Function::BesselI), [order, argument]) => self.total_of_bessel(term, order, argument),
            (Op::Apply(name), [at]) if at.is_time() => match self.total_of_named(term, name)? {
                None => self.total_of_stretched(term),
                closed => Ok(closed),
            },
            (Op::Call(Function::Convolution | Function::DiscreteConvolution), [f, g, at]) if at.is_time() => {
                self.total_of_convolution(term, f, g)
            }
            (Op::Call(Function::Integral | Function::Summation), [density, from, to])
                if to.is_infinite()
                    && from.has_time()
                    && (from - Expr::time()).as_integer() == Some(self.is_discrete().into()) =>
            {
                self.total_of_tail(term, density).map(Some)
            }
            _ => self.total_of_stretched(term),
        }
    }

    /// Minus an antiderivative of tⁿ e^(−at) at `from`: the integral from there on, where that is finite.
    fn upper_integral(&self, term: &Term, from: &Expr) -> Expr {
        let (n, rate) = (i64::from(term.power), &term.decay);
        if rate.is_zero() {
            return -from.powi(n + 1) / Expr::int(n + 1);
        }
        let part = |j: i64| Expr::factorial(n as u32) / Expr::factorial(j as u32) * from.powi(j) / rate.powi(n + 1 - j);
        if from.is_zero() { part(0) } else { Expr::sum((0..=n).map(part)) * (-(rate * from)).exp() }
    }

    /// Changes the order of integration, which leaves the density itself under one integral.
    fn total_of_tail(&mut self, term: &Term, density: &Expr) -> Result<Expr, Trouble> {
        let weight = Term { coefficient: Expr::one(), rest: Expr::one(), ..term.clone() };
        let mut so_far = self.convolve(std::slice::from_ref(&weight), &[self.constant(Expr::one())])?;
        so_far.extend(self.is_discrete().then(|| Term { coefficient: -Expr::one(), ..weight }));
        let density = self.expand(density)?;
        let product = self.multiply(&so_far, &density)?;
        self.total(product)
    }

    fn total_of_named(&mut self, term: &Term, name: &Name) -> Result<Option<Expr>, Trouble> {
        let is_law = !name.is_transition() && (name.is_law());
        let density = if is_law { density_name(name) } else { name.clone() };
        let forms = self.special.get(&density).filter(|_| is_law).cloned();
        if is_law && *name != density {
            let is_closed = forms
                .as_ref()
                .is_none_or(|forms| forms.transform.is_some() || (forms.moment.is_some() && !self.decays(term)));
            let is_integral = forms.is_some_and(|forms| forms.survival.nodes().iter().any(|node| node.is_binder()));
            if !(is_closed || (is_integral && name.bar)) {
                return Ok(None);
            }
            let tail = self.total_of_tail(term, &Expr::apply(density, Expr::time()))?;
            return Ok(if name.bar {
                Some(tail)
            } else {
                self.closed_total(&Term { rest: Expr::one(), ..term.clone() })?.map(|whole| whole - tail)
            });
        }
        let at_origin = !self.decays(term);
        Ok(self.weighted(term, &mut |calculus, order| match &forms {
            _ if order == 0 && at_origin && is_law => Some(Expr::one()),
            None => Some(Expr::apply(name.transformed(u8::try_from(order).ok()?), term.decay.clone())),
            Some(forms) => match (&forms.moment, &forms.transform) {
                (Some(moment), _) if at_origin && !calculus.is_discrete() => Some(
                    Expr::int(-1).powi(order.into()) * moment.replace(&Expr::frequency(), &Expr::int(order.into())),
                ),
                (_, Some(transform)) if order <= 12 => {
                    let slope = (0..order)
                        .try_fold(transform.clone(), |so_far, _| so_far.primed_derivative(&Expr::frequency()))?;
                    Some(slope.replace(&Expr::frequency(), &term.decay)).filter(|value| !value.is_undefined())
                }
                _ => None,
            },
        }))
    }

    /// Leibniz's rule on the product of the two transforms.
    fn total_of_convolution(&mut self, term: &Term, f: &Expr, g: &Expr) -> Result<Option<Expr>, Trouble> {
        let (f, g) = (self.expand(f)?, self.expand(g)?);
        let mut trouble = None;
        let total = self.weighted(term, &mut |calculus, order| {
            let order = u8::try_from(order).ok().filter(|order| *order <= 12)?;
            let mut part = |j: u8| {
                let ways =
                    Expr::factorial(order.into()) / (Expr::factorial(j.into()) * Expr::factorial((order - j).into()));
                Ok(ways * calculus.transform(&f, j, &term.decay)? * calculus.transform(&g, order - j, &term.decay)?)
            };
            (0..=order)
                .map(&mut part)
                .collect::<Result<Vec<_>, Trouble>>()
                .map_err(|found| trouble = Some(found))
                .ok()
                .map(Expr::sum)
        });
        trouble.map_or(Ok(total), Err)
    }
}

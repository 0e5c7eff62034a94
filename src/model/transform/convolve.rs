//! Convolutions and tail integrals, in closed form where there is one.

use super::terms::{Calculus, Term, Terms, Trouble, instant};
use crate::math::algebra::{Expr, Field, Function, Op, Ring};
use crate::math::names::{distribution_name, survival_name};

pub(super) fn binomial(n: u32, k: u32) -> Expr {
    Expr::factorial(n) / (Expr::factorial(k) * Expr::factorial(n - k))
}

/// The integral of a function from time zero on, with its powers of time integrated.
pub fn antiderivative(function: &Expr) -> Expr {
    let time = Expr::time();
    Expr::sum(function.terms().iter().map(|term| {
        let exponent =
            Ring::tidy(&(term.derivative(&time, &|_, _| None).unwrap_or_else(Expr::undefined) * &time / term));
        match exponent.has_time() || exponent.is_undefined() || (&exponent + Expr::one()).is_zero() {
            true => Expr::call(Function::Convolution, vec![term.clone(), Expr::one(), time.clone()]),
            false => term * &time / Ring::tidy(&(exponent + Expr::one())),
        }
    }))
}

/// The exponent, if `rest` is a power of time.
pub fn power_of_time(rest: &Expr) -> Option<Expr> {
    let (base, exponent) = rest.base_and_exponent();
    (base.is_time() && !exponent.has_time()).then_some(exponent)
}

fn is_one(terms: &[Term], calculus: &Calculus) -> bool {
    matches!(terms, [only] if only.power == 0 && only.rest.is_one() && only.coefficient.is_one() && !calculus.decays(only))
}

impl Calculus {
    /// The function whose transform is the n+1-th power of that of the plain exponential.
    fn stage(&mut self, n: u32, decay: &Expr) -> Terms {
        let shift = |i: u32| Expr::time() + Expr::int(if self.is_discrete() { i.into() } else { 0 });
        let polynomial = self.expand(&(Expr::product((1..=n).map(shift)) / Expr::factorial(n)))?;
        Ok(polynomial.into_iter().map(|term| Term { decay: decay.clone(), ..term }).collect())
    }

    /// The weights of the stages that add up to a term.
    fn stages(&self, term: &Term) -> Vec<(u32, Expr)> {
        let n = term.power;
        if !self.is_discrete() {
            return vec![(n, &term.coefficient * Expr::factorial(n))];
        }
        // Newton's backward differences of kⁿ at k = −1.
        let sign = |i: u32| Expr::int(1 - 2 * i64::from(i % 2));
        let weight =
            |j: u32| Expr::sum((0..=j).map(|i| sign(i) * binomial(j, i) * Expr::int(-1 - i64::from(i)).powi(n.into())));
        (0..=n).map(|j| (j, &term.coefficient * weight(j))).collect()
    }

    /// Partial fractions: if 1/(AB) = α/A + β/B, then 1/(AᵐBⁿ) has αⁿ βʲ C(n − 1 + j, j) over A^(m − j).
    fn convolve_exponentials(&mut self, f: &Term, g: &Term) -> Terms {
        if f.power + g.power > 200 {
            return Err(Trouble::TooManyTerms);
        }
        let mut parts = Vec::new();
        for (m, f_weight) in self.stages(f) {
            for (n, g_weight) in self.stages(g) {
                let weight = &f_weight * g_weight;
                if f.decay.same_value(&g.decay) {
                    parts.push((m + n + 1, &f.decay, weight));
                    continue;
                }
                let share = |own: &Expr, other: &Expr| {
                    if self.is_discrete() { own / (own - other) } else { Expr::one() / (other - own) }
                };
                for (own, m, other, n) in [(&f.decay, m, &g.decay, n), (&g.decay, n, &f.decay, m)] {
                    let (alpha, beta) = (
                        share(own, other),
                        if self.is_discrete() { -(other / (own - other)) } else { -share(own, other) },
                    );
                    parts.extend((0..=m).map(|j| {
                        (m - j, own, &weight * alpha.powi((n + 1).into()) * beta.powi(j.into()) * binomial(n + j, j))
                    }));
                }
            }
        }
        let mut terms = Vec::new();
        for (n, decay, weight) in parts {
            terms.extend(
                self.stage(n, decay)?.into_iter().map(|term| Term { coefficient: term.coefficient * &weight, ..term }),
            );
        }
        self.collect(terms)
    }

    fn convolve_terms(&mut self, f: &Term, g: &Term) -> Option<Terms> {
        if f.rest.is_one() && g.rest.is_one() {
            return Some(self.convolve_exponentials(f, g));
        }
        for (f, g) in [(f, g), (g, f)] {
            if let Some(delay) = instant(&f.rest, Function::Impulse) {
                return Some(
                    self.delayed(&[Term { coefficient: &f.coefficient * &g.coefficient, ..g.clone() }], &delay),
                );
            }
        }
        let is_piece = |term: &Term| {
            term.rest.is_one()
                || term.rest.factors().iter().all(|factor| {
                    [Function::Step, Function::Before].iter().any(|kind| instant(factor, *kind).is_some())
                })
        };
        if is_piece(f) && is_piece(g) {
            let (f, g) = if f.rest.is_one() { (g, f) } else { (f, g) };
            return Some(self.convolve_piece(f, g));
        }
        let is_unit = |term: &Term| term.power == 0 && term.rest.is_one() && !self.decays(term);
        let (f, g) = if is_unit(f) { (g, f) } else { (f, g) };
        if !is_unit(g) || self.decays(f) {
            return None;
        }
        let coefficient = &f.coefficient * &g.coefficient;
        if let Some(name) = self.as_density(&f.rest).filter(|_| f.power == 0) {
            return Some(Ok(vec![Term {
                coefficient,
                ..self.opaque(Expr::apply(distribution_name(name), Expr::time()))
            }]));
        }
        let exponent = power_of_time(&f.rest).filter(|_| !self.is_discrete())? + Expr::int(i64::from(f.power) + 1);
        Some(self.expand(&(coefficient * Expr::time().pow(&exponent) / exponent)))
    }

    /// A function that starts at c is a whole one delayed by c; one that ends at c is a whole one less such a part.
    fn convolve_piece(&mut self, f: &Term, g: &Term) -> Terms {
        let factors = f.rest.factors();
        let others = Term { rest: Expr::product(factors[1..].iter().cloned()), ..f.clone() };
        if let Some(start) = instant(&factors[0], Function::Step) {
            let from_start = self.expand(&self.formula(&[others]).at_time(&(Expr::time() + &start)))?;
            let whole = self.convolve(&from_start, std::slice::from_ref(g))?;
            return self.delayed(&whole, &start);
        }
        let late = Term {
            coefficient: -&f.coefficient,
            rest: factors[0].args()[0].unary(Function::Step) * &others.rest,
            ..f.clone()
        };
        self.convolve(&[others, late], std::slice::from_ref(g))
    }

    pub fn convolve(&mut self, f: &[Term], g: &[Term]) -> Terms {
        if f.len() * g.len() > 2000 {
            return Err(Trouble::TooManyTerms);
        }
        let (mut terms, mut open): (Vec<Term>, Vec<(Vec<Term>, Expr)>) = Default::default();
        for x in f {
            let mut unsolved = Vec::new();
            for y in g {
                match self.convolve_terms(x, y) {
                    Some(closed) => terms.extend(closed?),
                    None => unsolved.push(y.clone()),
                }
            }
            let partner = self.formula(&unsolved);
            match open.iter_mut().find(|pair| pair.1 == partner) {
                Some(pair) => pair.0.push(x.clone()),
                None if unsolved.is_empty() => {}
                None => open.push((vec![x.clone()], partner)),
            }
        }
        let function = if self.is_discrete() { Function::DiscreteConvolution } else { Function::Convolution };
        terms.extend(
            open.into_iter().map(|(own, partner)| {
                self.opaque(Expr::call(function, vec![self.formula(&own), partner, Expr::time()]))
            }),
        );
        self.collect(terms)
    }

    /// Convolution is associative, so the parts that have a closed form are taken first: that saves nested integrals.
    pub fn convolve_all(&mut self, functions: &[Expr]) -> Terms {
        let (mut parts, mut waiting) = (Vec::new(), functions.to_vec());
        while let Some(function) = waiting.pop() {
            match (function.op(), function.args()) {
                (Op::Call(Function::Convolution | Function::DiscreteConvolution), [f, g, at]) if at.is_time() => {
                    waiting.extend([f.clone(), g.clone()])
                }
                _ => parts.push(self.expand(&function)?),
            }
        }
        let is_plain = |terms: &[Term]| terms.iter().all(|term| term.rest.is_one());
        let is_law = |terms: &[Term]| matches!(terms, [only] if only.power == 0 && !self.decays(only) && self.as_density(&only.rest).is_some());
        let has_law =
            parts.iter().any(|part| is_law(part)) && !parts.iter().any(|part| is_plain(part) && !is_one(part, self));
        parts.sort_by_key(|part| match () {
            _ if is_one(part, self) => 0,
            _ if is_law(part) && has_law => 1,
            _ if is_plain(part) => 2,
            _ => 3,
        });
        let first = parts.remove(0);
        parts.iter().try_fold(first, |so_far, part| self.convolve(&so_far, part))
    }

    /// The mass of `density` that lies after the present time.
    pub fn tail(&mut self, density: &Expr) -> Terms {
        let time = Expr::time();
        let terms = self.expand(density)?;
        let is_switch = |factor: &Expr| {
            [Function::Step, Function::Before, Function::Impulse].iter().any(|kind| instant(factor, *kind).is_some())
        };
        if terms.iter().all(|term| term.rest.is_one() || term.rest.factors().iter().all(is_switch)) {
            let mass = self.total(terms.clone())?;
            let so_far = self.convolve(&terms, &[self.constant(-Expr::one())])?;
            return self.collect(so_far.into_iter().chain([self.constant(mass)]));
        }
        let closed: Option<Vec<Expr>> = terms.iter().map(|term| self.special_tail(term)).collect();
        let (function, from) =
            if self.is_discrete() { (Function::Summation, &time + Expr::one()) } else { (Function::Integral, time) };
        match closed.map(Expr::sum).or_else(|| self.tail_by_substitution(density)) {
            Some(tail) => self.expand(&tail),
            None => Ok(vec![self.opaque(Expr::call(function, vec![density.clone(), from, Expr::infinity()]))]),
        }
    }

    fn special_tail(&self, term: &Term) -> Option<Expr> {
        if let Some(name) = self.as_density(&term.rest).filter(|_| term.power == 0 && !self.decays(term)) {
            return Some(&term.coefficient * Expr::apply(survival_name(name), Expr::time()));
        }
        let exponent = if term.rest.is_one() { Expr::zero() } else { power_of_time(&term.rest)? };
        let shape = exponent + Expr::int(i64::from(term.power) + 1);
        let upper = Expr::call(Function::GammaQ, vec![shape.clone(), &term.decay * Expr::time()]);
        (self.decays(term) && !self.is_discrete())
            .then(|| &term.coefficient * shape.unary(Function::Gamma) / term.decay.pow(&shape) * upper)
    }

    /// A density c u′ e^u, such as Weibull's or Gompertz's, has the tail −c e^u.
    fn tail_by_substitution(&mut self, density: &Expr) -> Option<Expr> {
        let exponential = density
            .factors()
            .iter()
            .find(|factor| factor.as_call(Function::Exp).is_some())
            .filter(|_| !self.is_discrete())?;
        let falls = |term: &Expr| {
            !term.has_time()
                || (term.has_minus()
                    && term.factors().iter().all(|f| !f.has_time() || !f.base_and_exponent().1.has_minus()))
        };
        let slope = exponential
            .derivative(&Expr::time(), &|_, _| None)
            .filter(|_| exponential.args()[0].terms().iter().all(falls))?;
        let (top, bottom) = Ring::reduced(&(density / slope), 100)?;
        (!top.has_time() && !bottom.has_time() && (&top / &bottom).has_minus()).then(|| -(top / bottom) * exponential)
    }
}

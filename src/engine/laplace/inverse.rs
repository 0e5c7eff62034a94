//! Inverts a transform that is not rational: delays, general functions, and the entries of a standard table.

use super::modes::{Inverter, is_rational_in_frequency};
use super::{Proviso, arctangent, bessel_j0, eulers_constant, impulses, periodic, pi};
use crate::diagnostic::{Outcome, SolverProblem};
use crate::math::algebra::{Expr, Field, Function, Op, Ring};
use crate::math::names::{Name, distribution_name, survival_name};

const MOST_PARTS: usize = 500;

/// The slope and the value at zero of a formula that is linear in the frequency.
fn linear(formula: &Expr) -> Option<(Expr, Expr)> {
    let slope = formula
        .derivative(&Expr::frequency(), &|_, _| None)
        .filter(|slope| !slope.has_frequency() && !slope.is_zero())?;
    Some((slope, formula.replace(&Expr::frequency(), &Expr::zero())))
}

/// `formula` without the frequency, if it does not depend on that.
fn constant(formula: &Expr) -> Option<Expr> {
    Ring::reduced(formula, 300).map(|(top, bottom)| top / bottom).filter(|value| !value.has_frequency())
}

/// `formula` as a sum of products, each of a rational function and of something that is none.
fn parts(formula: &Expr) -> Option<Vec<[Expr; 2]>> {
    let multiplied = |factors: Vec<&Expr>| {
        factors.into_iter().try_fold(vec![[Expr::one(), Expr::one()]], |so_far, factor| {
            let own = parts(factor).filter(|own| own.len() * so_far.len() <= MOST_PARTS)?;
            Some(so_far.iter().flat_map(|a| own.iter().map(move |b| [&a[0] * &b[0], &a[1] * &b[1]])).collect())
        })
    };
    let all: Vec<[Expr; 2]> = match (formula.op(), formula.args()) {
        _ if is_rational_in_frequency(formula) => vec![[formula.clone(), Expr::one()]],
        (Op::Sum, terms) => terms.iter().map(parts).collect::<Option<Vec<_>>>()?.concat(),
        (Op::Product, factors) => multiplied(factors.iter().collect())?,
        (Op::Power, [base, count]) if *base.op() == Op::Sum && matches!(count.as_integer(), Some(2..=50)) => {
            multiplied(vec![base; count.as_integer()? as usize])?
        }
        _ => vec![[Expr::one(), formula.clone()]],
    };
    let mut grouped: Vec<[Expr; 2]> = Vec::new();
    for [rational, special] in all {
        match grouped.iter_mut().find(|known| known[1] == special) {
            Some(known) => known[0] = &known[0] + rational,
            None => grouped.push([rational, special]),
        }
    }
    Some(grouped)
}

/// The delay in the exponentials of `special`, the constant beside it, and the other factors.
fn without_delay(special: &Expr) -> (Expr, Expr, Expr) {
    let (mut delay, mut scale, mut rest) = (Expr::zero(), Expr::one(), Expr::one());
    for factor in special.factors() {
        let Some([exponent]) = factor.as_call(Function::Exp) else {
            rest = rest * factor;
            continue;
        };
        for [rational, other] in parts(exponent).unwrap_or_else(|| vec![[Expr::one(), exponent.clone()]]) {
            match linear(&rational).filter(|_| other.is_one()) {
                Some((slope, start)) => (delay, scale) = (delay - slope, scale * start.exp()),
                None if !rational.has_frequency() && other.is_one() => scale = scale * rational.exp(),
                None => rest = rest * (rational * other).exp(),
            }
        }
    }
    (delay, scale, rest)
}

/// c, a and ν, if `factor` is c (s + a)^(−ν).
fn as_power(factor: &Expr) -> Option<[Expr; 3]> {
    let (base, exponent) = factor.base_and_exponent();
    let (top, bottom) = Ring::reduced(&base, 300).filter(|_| !exponent.has_frequency())?;
    let (line, scale, order) = if bottom.has_frequency() { (bottom, top, exponent) } else { (top, bottom, -exponent) };
    let (slope, start) = linear(&line).filter(|_| !scale.has_frequency())?;
    Some([(scale / &slope).pow(&order), start / slope, order])
}

/// The whole number n and the constant c, if `rational` is c (s + a)^(−n).
fn power_of(rational: &Expr, shift: &Expr) -> Option<(i64, Expr)> {
    [0, 1, 2, -1, 3, 4, 5, 6]
        .into_iter()
        .find_map(|n| Some((n, constant(&(rational * (Expr::frequency() + shift).powi(n)))?)))
}

/// Γ(x), in √π where x is half of an odd number.
pub fn gamma(x: &Expr) -> Expr {
    match (x - Expr::ratio(1, 2)).as_integer() {
        Some(n @ 0..100) => Expr::product((0..n).map(|i| Expr::ratio(2 * i + 1, 2))) * pi().sqrt(),
        _ => x.unary(Function::Gamma),
    }
}

/// The entries in √s, for a `formula` in which `root` is a symbol for that.
fn in_root(formula: &Expr, root: &Expr) -> Option<Expr> {
    let (t, two) = (Expr::time(), Expr::int(2));
    let multiple = |pattern: Expr| {
        Ring::reduced(&(formula / pattern), 300)
            .map(|(top, bottom)| top / bottom)
            .filter(|value| !value.contains(root) && !value.has_frequency())
    };
    let slope = |of: &Expr| of.derivative(root, &|_, _| None).filter(|slope| !slope.contains(root) && !slope.is_zero());
    if let Some(exponential) =
        formula.factors().iter().find(|factor| factor.as_call(Function::Exp).is_some() && factor.contains(root))
    {
        let k = -slope(&exponential.args()[0]).filter(Expr::has_minus)?;
        let (decay, bell) = ((-(&k * root)).exp(), (-k.powi(2) / (Expr::int(4) * &t)).exp() / pi().sqrt());
        let entries = [
            &k * &bell / (&two * t.pow(&Expr::ratio(3, 2))),
            bell / t.sqrt(),
            (k / (two * t.sqrt())).unary(Function::Erfc),
        ];
        return entries.into_iter().zip(0..).find_map(|(entry, n)| Some(multiple(&decay / root.powi(n))? * entry));
    }
    let line = formula
        .factors()
        .iter()
        .map(|factor| factor.base_and_exponent().0)
        .find(|base| *base.op() == Op::Sum && slope(base).is_some())?;
    let b = line.replace(root, &Expr::zero()) / slope(&line)?;
    let tail = (b.powi(2) * &t).exp() * (&b * t.sqrt()).unary(Function::Erfc);
    let entries = [Expr::one() / (pi() * t).sqrt() - &b * &tail, tail.clone(), (Expr::one() - tail) / &b];
    entries
        .into_iter()
        .zip(0..)
        .find_map(|(entry, n)| Some(multiple(Expr::one() / (root.powi(n) * (root + &b)))? * entry))
}

impl Inverter<'_> {
    /// c (s + a)^(−ν) times a rational function.
    fn of_power(&mut self, rational: &Expr, [scale, shift, order]: [Expr; 3]) -> Option<Expr> {
        let t = Expr::time();
        let density = |order: &Expr| t.pow(&(order - Expr::one())) * (-(&shift * &t)).exp() / gamma(order);
        if let Some((n, multiple)) = power_of(rational, &shift) {
            let order = order + Expr::int(n);
            return (!order.has_minus()).then(|| multiple * scale * density(&order));
        }
        let (modes, impulse) = self.modes(rational).ok().filter(|_| !order.has_minus())?;
        let mut terms = vec![impulse * density(&order)];
        for mode in modes {
            let gap = self.tidy(&(&shift + &mode.rate));
            (mode.frequency.is_zero() && (gap.is_zero() || (mode.power == 0 && !gap.has_minus()))).then_some(())?;
            if gap.terms().iter().any(Expr::has_minus) {
                self.note(Proviso::Positive(gap.clone()));
            }
            let share = if order == Expr::ratio(1, 2) {
                Expr::one() - (&gap * &t).sqrt().unary(Function::Erfc)
            } else {
                Expr::call(Function::GammaP, vec![order.clone(), &gap * &t])
            };
            terms.push(
                mode.cosine
                    * if gap.is_zero() {
                        Expr::factorial(mode.power as u32) * density(&(&order + Expr::int(mode.power as i64 + 1)))
                    } else {
                        (mode.rate * &t).exp() * share / gap.pow(&order)
                    },
            );
        }
        Some(scale * Expr::sum(terms))
    }

    /// A rational function times transforms of general functions.
    fn of_general(&mut self, rational: &Expr, special: &Expr) -> Option<Expr> {
        let t = Expr::time();
        let single = |factor: &Expr| {
            let (name, at) = factor.as_apply().filter(|own| own.0.stars > 0)?;
            let (slope, start) = linear(at)?;
            let own = (-&t).powi(name.primes.into()) * Expr::apply(name.unmarked(), t.clone()) * (-(&start * &t)).exp();
            Some((
                name.clone(),
                &start / &slope,
                own.at_time(&(&t / &slope)) / &slope,
                slope.is_one() && name.primes == 0,
            ))
        };
        let mut functions = Vec::new();
        for (base, count) in special.factors().iter().map(Expr::base_and_exponent) {
            functions.extend(vec![
                single(&base)?;
                usize::try_from(count.as_integer().filter(|count| (1..20).contains(count))?).ok()?
            ]);
        }
        let convolved = |a: Expr, b: Expr| Expr::call(Function::Convolution, vec![a, b, t.clone()]);
        let whole = functions.iter().map(|own| own.2.clone()).reduce(convolved)?;
        match (&functions[..], power_of(rational, &functions[0].1)) {
            (_, Some((0, multiple))) => Some(multiple * whole),
            ([(name, shift, _, true)], Some((1, multiple))) if name.is_density() => {
                Some(multiple * (-(shift * &t)).exp() * Expr::apply(distribution_name(name), t.clone()))
            }
            ([(name, shift, _, true)], Some((-1, multiple))) => {
                let slope = (-(shift * &t)).exp() * Expr::apply(Name { primes: 1, ..name.unmarked() }, t.clone());
                Some(multiple * (slope + Expr::apply(name.unmarked(), Expr::zero()) * t.unary(Function::Impulse)))
            }
            _ => {
                let first = self.rational(rational).ok()?;
                let (sudden, gradual): (Vec<Expr>, Vec<Expr>) =
                    first.terms().iter().cloned().partition(|term| term.contains(&t.unary(Function::Impulse)));
                Some(Expr::sum(sudden) / t.unary(Function::Impulse) * &whole + convolved(Expr::sum(gradual), whole))
            }
        }
    }

    fn of_special(&mut self, rational: &Expr, special: &Expr) -> Option<Expr> {
        let (s, t, half) = (Expr::frequency(), Expr::time(), Expr::ratio(1, 2));
        if let Some(found) = as_power(special)
            .and_then(|power| self.of_power(rational, power))
            .or_else(|| self.of_general(rational, special))
            .or_else(|| self.of_periodic(rational, special))
        {
            return Some(found);
        }
        let over_s = power_of(rational, &Expr::zero()).filter(|own| own.0 == 1).map(|own| own.1);
        if let Some((multiple, [inside])) =
            over_s.clone().zip(special.as_call(Function::Ln)).filter(|own| own.1[0] == s)
        {
            self.note(Proviso::EulersConstant);
            return Some(-multiple * (inside.replace(&s, &t).unary(Function::Ln) + eulers_constant()));
        }
        if let Some((multiple, k)) =
            over_s.zip(special.as_call(Function::Exp).and_then(|inside| constant(&(&inside[0] * &s))))
        {
            let x = Expr::int(2) * (if k.has_minus() { -&k } else { k.clone() } * t).sqrt();
            return Some(
                multiple
                    * if k.has_minus() { bessel_j0(x) } else { Expr::call(Function::BesselI, vec![Expr::zero(), x]) },
            );
        }
        // ((s + a)² ± b²)^(−1/2), which may also be written as two roots.
        let square = Some(special.powi(-2))
            .filter(is_rational_in_frequency)
            .and_then(|square| Some((linear(&square.derivative(&s, &|_, _| None)?)?, square, constant(rational)?)));
        if let Some(((curvature, slope), square, multiple)) = square {
            let (lead, shift) = (&curvature * &half, self.tidy(&(slope / &curvature)));
            let (width, is_negative) = self.root_of(&(square.replace(&s, &-&shift) / &lead));
            let wave = if is_negative {
                Expr::call(Function::BesselI, vec![Expr::zero(), width * &t])
            } else {
                bessel_j0(width * &t)
            };
            return Some(multiple / lead.sqrt() * (-(shift * t)).exp() * wave);
        }
        let is_half =
            |node: &&Expr| node.has_frequency() && (node.base_and_exponent().1 - &half).as_integer().is_some();
        let line = special.nodes().into_iter().find(is_half)?.base_and_exponent().0;
        let ((slope, start), root) = (linear(&line)?, Expr::symbol(Name::internal("root", 0)));
        let whole = (rational * special).rewrite(|node| {
            (is_half(&node) && node.args()[0] == line).then(|| root.pow(&(Expr::int(2) * &node.args()[1])))
        });
        let found = in_root(&whole.replace(&s, &((root.powi(2) - &start) / &slope)), &root)?;
        Some((-(start / &slope * &t)).exp() * found.at_time(&(t / &slope)) / slope)
    }

    /// Logarithms and arctangents, whose derivative is rational: the function is minus its inverse, over t.
    fn by_derivative(&mut self, formula: &Expr) -> Option<Expr> {
        let s = Expr::frequency();
        let slope = formula.derivative(&s, &|name, at| {
            (Expr::apply(name.clone(), at.clone()) == arctangent(at.clone()))
                .then(|| Expr::one() / (Expr::one() + at.powi(2)))
        })?;
        // The derivative forgets a constant, so the formula must be seen to vanish far out.
        let far = super::computable(&formula.replace(&s, &Expr::int(10).powi(15)))
            .rewrite(|node| node.name().map(|_| Expr::ratio(2 + (Expr::seed([node]) % 89) as i64, 97)));
        (is_rational_in_frequency(&slope) && crate::math::numbers::approximate(&far)?.abs() < 1e-9).then_some(())?;
        let steps = self.steps.len();
        let found = self.rational(&-slope).ok().map(|function| function / Expr::time());
        self.steps.truncate(steps);
        found
    }

    /// The function of time whose Laplace transform is `transform`.
    pub fn invert(&mut self, transform: &Expr) -> Outcome<Expr> {
        let t = Expr::time();
        // (1 − g*(p))/p
        let survival = transform.named_nodes().into_iter().find_map(|node| {
            let (name, at) =
                node.as_apply().filter(|(name, _)| name.stars > 0 && name.primes == 0 && name.is_density())?;
            let shift = linear(at).filter(|line| line.0.is_one())?.1;
            Some(
                constant(&(transform * at / (Expr::one() - node)))?
                    * (-(shift * &t)).exp()
                    * Expr::apply(survival_name(name), t.clone()),
            )
        });
        if let Some(found) =
            survival.or_else(|| (!is_rational_in_frequency(transform)).then(|| self.by_derivative(transform))?)
        {
            return Ok(found);
        }
        let mut terms = Vec::new();
        for [rational, special] in
            parts(&periodic::with_falling_exponents(transform)).ok_or(SolverProblem::NoInverse)?
        {
            let (delay, scale, rest) = without_delay(&special);
            if delay.terms().iter().all(Expr::has_minus) {
                return Err(SolverProblem::GrowingTransform.into());
            }
            let found = if rest.is_one() {
                self.with_impulses(&rational)?
            } else {
                self.of_special(&rational, &rest)
                    .or_else(|| self.by_derivative(&(&rational * &rest)))
                    .ok_or(SolverProblem::NoInverse)?
            };
            let lag = &t - &delay;
            let (sudden, gradual): (Vec<Expr>, Vec<Expr>) =
                found.terms().iter().cloned().partition(impulses::has_impulse);
            terms.push(if delay.is_zero() {
                scale * found
            } else {
                scale * (Expr::sum(sudden).at_time(&lag) + Expr::sum(gradual).at_time(&lag) * lag.unary(Function::Step))
            });
        }
        Ok(Expr::sum(terms))
    }
}

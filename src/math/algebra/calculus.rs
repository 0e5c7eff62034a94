//! Derivatives of formulas.

use super::{Expr, Field, Function, Map, Op};
use crate::math::names::Name;

impl Expr {
    /// The derivative in `variable`, or `None` where a function has none that can be written.
    /// `named` gives the derivative of an applied function at an argument.
    pub fn derivative(&self, variable: &Expr, named: &dyn Fn(&Name, &Expr) -> Option<Expr>) -> Option<Expr> {
        let mut done: Map<&Expr, Option<Expr>> = Map::default();
        for node in self.nodes() {
            let slope = if node == variable {
                Some(Expr::one())
            } else if variable.is_time() && !node.has_time() {
                Some(Expr::zero())
            } else {
                let inner: Vec<_> = node.args().iter().map(|arg| done[arg].clone()).collect();
                chain_rule(node, &inner, variable, named)
            };
            done.insert(node, slope);
        }
        done[self].clone()
    }

    /// The time at which c tᵏ + d is zero, and whether it rises there, if c, k and d are numbers.
    pub fn sole_zero(&self) -> Option<(Expr, bool)> {
        let [moving, fixed] = self.terms() else { return None };
        let (moving, fixed) = if moving.has_time() { (moving, fixed) } else { (fixed, moving) };
        let (factor, (base, power)) = (moving.at_time(&Expr::one()), moving.split_coefficient().1.base_and_exponent());
        let are_numbers = [&factor, &power, fixed].iter().all(|part| part.as_number().is_some());
        (base.is_time() && are_numbers && factor.has_minus() != fixed.has_minus())
            .then(|| ((-fixed / &factor).pow(&power.powi(-1)), factor.has_minus() == power.has_minus()))
    }

    /// What has the sign of this formula, and is linear in time if that can be had.
    fn with_same_sign(&self) -> Expr {
        match self.sole_zero() {
            Some((zero, true)) => Expr::time() - zero,
            Some((zero, false)) => zero - Expr::time(),
            None => self.clone(),
        }
    }

    /// The derivative in which an applied function gains a prime.
    pub fn primed_derivative(&self, variable: &Expr) -> Option<Expr> {
        self.derivative(variable, &|name, at| {
            Some(Expr::apply(Name { primes: name.primes.checked_add(1)?, ..name.clone() }, at.clone()))
        })
    }
}

fn chain_rule(
    node: &Expr,
    slopes: &[Option<Expr>],
    variable: &Expr,
    named: &dyn Fn(&Name, &Expr) -> Option<Expr>,
) -> Option<Expr> {
    let mut parts = Vec::new();
    for (position, slope) in slopes.iter().enumerate() {
        let is_bound = matches!(node.op(), Op::Call(function) if position < function.bound_args());
        if (is_bound && variable.is_time()) || slope.as_ref().is_some_and(Expr::is_zero) {
            continue;
        }
        let slope = slope.as_ref()?;
        parts.push(if is_bound {
            let mut args = node.args().to_vec();
            args[position] = slope.clone();
            node.with_args(args)
        } else {
            partial(node, position, named)? * slope
        });
    }
    Some(Expr::sum(parts))
}

/// The derivative of `node` in its argument at `position`.
fn partial(node: &Expr, position: usize, named: &dyn Fn(&Name, &Expr) -> Option<Expr>) -> Option<Expr> {
    use Function::*;
    let args = node.args();
    let x = &args[position];
    Some(match (node.op(), position) {
        (Op::Sum, _) => Expr::one(),
        (Op::Product, _) => {
            Expr::product(args.iter().enumerate().filter(|(i, _)| *i != position).map(|(_, other)| other.clone()))
        }
        (Op::Power, 0) => &args[1] * x.pow(&(&args[1] - Expr::one())),
        (Op::Power, _) => node * args[0].unary(Ln),
        (Op::Apply(name), _) => named(name, x)?,
        (Op::Call(Exp), _) => node.clone(),
        (Op::Call(Ln), _) => x.powi(-1),
        (Op::Call(Sin), _) => x.unary(Cos),
        (Op::Call(Cos), _) => -x.unary(Sin),
        (Op::Call(Arctangent), _) => (Expr::one() + x.powi(2)).powi(-1),
        (Op::Call(Abs), _) => x.unary(Step) - x.unary(Before),
        (Op::Call(Min), 0) | (Op::Call(Max), 1) => (&args[0] - &args[1]).with_same_sign().unary(Before),
        (Op::Call(Min), _) | (Op::Call(Max), _) => (&args[0] - &args[1]).with_same_sign().unary(Step),
        (Op::Call(Step), _) => x.unary(Impulse),
        (Op::Call(Before), _) => -x.unary(Impulse),
        (Op::Call(Erfc), _) => Expr::int(-2) * (-x.powi(2)).exp() / Expr::call(Pi, Vec::new()).sqrt(),
        (Op::Call(side @ (GammaP | GammaQ)), 1) => {
            let density = x.pow(&(&args[0] - Expr::one())) * (-x).exp() / args[0].unary(Gamma);
            if *side == GammaP { density } else { -density }
        }
        (Op::Call(kind @ (BesselI | BesselK)), 1) => {
            let beside = |step: i64| Expr::call(*kind, vec![(&args[0] + Expr::int(step)).unary(Abs), x.clone()]);
            // The orders −ν and ν give one K, but one I only where ν is whole.
            (*kind == BesselK || args[0].as_integer().is_some())
                .then(|| (beside(-1) + beside(1)) / Expr::int(if *kind == BesselI { 2 } else { -2 }))?
        }
        (Op::Call(Integral), 1) => -args[0].at_time(x),
        (Op::Call(Integral), _) => args[0].at_time(x),
        (Op::Call(Convolution), _) if !args[0].has_time() => &args[0] * args[1].at_time(x),
        (Op::Call(Convolution), _) => [(0, 1), (1, 0)].into_iter().rev().find_map(|(smooth, other)| {
            let (smooth, other) = (&args[smooth], &args[other]);
            let slope = smooth.derivative(&Expr::time(), named)?;
            let inner = Expr::call(Convolution, vec![other.clone(), slope, x.clone()]);
            Some(inner + smooth.at_time(&Expr::zero()) * other.at_time(x)).filter(|slope| !slope.is_undefined())
        })?,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use crate::math::algebra::testing::{coordinate, random_formula, symbol, value_at, value_with};
    use crate::math::algebra::{Random, Rational};

    #[test]
    fn derivatives_agree_with_exact_central_differences() {
        let (mut random, step) = (Random(3), Rational::ONE / Rational::from(1u64 << 60));
        for _ in 0..100 {
            let formula = random_formula(&mut random, 3);
            let beside = |offset: &Rational| {
                value_with(&formula, &|leaf| {
                    value_at(leaf, 1) + if *leaf == symbol(0) { offset.clone() } else { Rational::ZERO }
                })
            };
            let quotient = ((beside(&step) - beside(&-&step)) / &step / Rational::from(2)).to_f64().value();
            let slope = value_at(&formula.derivative(&symbol(0), &|_, _| None).unwrap(), 1).to_f64().value();
            assert!((slope - quotient).abs() < 1e-14 * (1.0 + slope.abs()), "at {}", coordinate(0, 1));
        }
    }
}

//! The semi-Markov process behind the relations, and its transforms at their origin.

use super::definitions::Definitions;
use super::graph::Graph;
use super::means::MeanTimes;
use super::time::Time;
use crate::math::algebra::{Expr, Field, Function, Op};
use crate::math::names::Transition;

/// How a system moves between its states, and how long it stays in them.
#[derive(Clone, Default)]
pub struct Kernel {
    pub time: Time,
    /// The steps of time that a discrete transition takes beyond its own k.
    pub delay: i64,
    pub graph: Graph,
    pub means: MeanTimes,
    pub given: Definitions,
}

impl Kernel {
    /// q*(s), or in discrete time q*(h) with the steps by which the relations delay it.
    pub fn delayed_transform(&self, transition: &Transition) -> Expr {
        Expr::frequency().powi(self.delay) * Expr::apply(transition.density().transformed(0), Expr::frequency())
    }

    /// A formula in the frequency at the origin of the transforms, where q* is p_ij and its derivative gives m_ij.
    pub fn at_origin(&self, formula: &Expr) -> Expr {
        let origin = self.time.origin();
        self.with_moments(&formula.replace(&Expr::frequency(), &origin))
    }

    /// The transform of a forcing term at `point`, by name where the term is a multiple of a named function.
    pub fn forcing_transform(&self, forcing: &Expr, point: &Expr) -> Expr {
        let (mut named, mut others) = (Vec::new(), Vec::new());
        for term in forcing.terms() {
            let (timed, constant): (Vec<_>, Vec<_>) = term.factors().iter().cloned().partition(Expr::has_time);
            let (function, constant) = (Expr::product(timed), Expr::product(constant));
            match function
                .as_apply()
                .filter(|(name, at)| at.is_time() && name.stars + name.primes == 0 && !name.is_distribution())
            {
                Some((name, _)) => named.push(match name.transition().filter(|_| *point == self.time.origin()) {
                    Some(transition) => constant * transition.probability(),
                    None => constant * Expr::apply(name.transformed(0), point.clone()),
                }),
                None if function.is_one() && *point != self.time.origin() => {
                    named.push(constant / self.time.small().replace(&Expr::frequency(), point))
                }
                None if *function.op() == Op::Sum => named.push(constant * self.forcing_transform(&function, point)),
                None => others.push(term.clone()),
            }
        }
        let (function, weight) = match self.time.is_discrete() {
            true => (Function::Summation, point.pow(&Expr::time())),
            false => (Function::Integral, (-(point * Expr::time())).exp()),
        };
        Expr::sum(named) + Expr::call(function, vec![weight * Expr::sum(others), Expr::zero(), Expr::infinity()])
    }

    /// Writes the transforms at the origin as p_ij and m_ij.
    pub fn with_moments(&self, formula: &Expr) -> Expr {
        let origin = self.time.origin();
        formula.rewrite(|node| {
            let (name, _) = node.as_apply().filter(|(name, at)| name.stars > 0 && **at == origin)?;
            let is_law = name.is_density() && !self.given.functions.contains_key(&name.unmarked());
            match (name.transition(), name.primes) {
                (None, 0) if is_law && !self.given.functions.contains_key(name) => Some(Expr::one()),
                (Some(transition), 0) => Some(transition.probability()),
                (Some(transition), 1) if self.time.is_discrete() => {
                    Some(transition.moment() - Expr::int(self.delay) * transition.probability())
                }
                (Some(transition), 1) => Some(-transition.moment()),
                _ => None,
            }
        })
    }
}

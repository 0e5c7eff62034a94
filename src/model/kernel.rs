//! The semi-Markov process behind the relations, and its transforms at their origin.

use super::definitions::Definitions;
use super::graph::Graph;
use super::means::MeanTimes;
use super::time::Time;
use crate::math::algebra::{Expr, Field};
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

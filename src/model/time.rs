//! Continuous and discrete time, and what differs between their transforms.

use crate::math::algebra::{Expr, Field, Function};
use crate::math::names::{Name, density_name};

/// The kind of time that a model runs in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Time {
    #[default]
    Continuous,
    Discrete,
}

impl Time {
    pub fn is_discrete(self) -> bool {
        self == Self::Discrete
    }

    /// What adds up a function over time: an integral or a sum.
    pub fn accumulation(self) -> Function {
        if self.is_discrete() { Function::Summation } else { Function::Integral }
    }

    pub fn convolution(self) -> Function {
        if self.is_discrete() { Function::DiscreteConvolution } else { Function::Convolution }
    }

    /// The point at which a transform gives the whole integral or sum.
    pub fn origin(self) -> Expr {
        Expr::int(self.is_discrete().into())
    }

    /// M*(0): the whole integral of a function of time.
    pub fn total(self, function: &Name) -> Expr {
        Expr::apply(function.transformed(0), self.origin())
    }

    /// What tends to zero at the origin of the transforms: s, or 1 − h.
    pub fn small(self) -> Expr {
        if self.is_discrete() { Expr::one() - Expr::frequency() } else { Expr::frequency() }
    }

    /// The density of a cumulative function of time, with an impulse for any jump at zero.
    pub fn increments(self, cumulative: &Expr) -> Option<Expr> {
        let (time, zero) = (Expr::time(), Expr::zero());
        let at_start = cumulative.at_time(&zero);
        if self.is_discrete() {
            let before_start = cumulative.at_time(&Expr::int(-1));
            let before_start = before_start.rewrite(|node| {
                let (name, _) = node.as_apply().filter(|(name, at)| name.stars == 0 && at.as_integer() == Some(-1))?;
                Some(Expr::int(name.bar.into()))
            });
            let steps = cumulative - cumulative.at_time(&(&time - Expr::one()));
            return Some(steps + before_start * time.unary(Function::Impulse)).filter(|steps| !steps.is_undefined());
        }
        let slope = cumulative.derivative(&time, &|name, at| {
            let density = Expr::apply(density_name(name), at.clone());
            if name.bar { Some(-density) } else { name.is_distribution().then_some(density) }
        })?;
        // A distribution's own jump at zero is part of its density.
        let [slope, jump] = [slope, at_start].map(|formula| {
            formula.rewrite(|node| {
                let (name, _) = node.as_apply().filter(|(name, at)| name.stars == 0 && at.is_zero())?;
                (name.bar || name.is_distribution()).then(|| Expr::int(name.bar.into()))
            })
        });
        // A formula such as exp(-1/t) or erf(ln t) has no value at zero; a jump there would show in the row's sum.
        Some(if jump.is_undefined() || jump.contains(&zero.unary(Function::Ln)) {
            slope
        } else {
            slope + jump * time.unary(Function::Impulse)
        })
    }
}

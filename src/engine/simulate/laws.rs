//! Draws the times of a clock.

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma, InverseGaussian, LogNormal};

use crate::diagnostic::{DiagramProblem, Outcome, Placed, Span};
use crate::math::algebra::{Expr, Function};
use crate::math::names::Name;
use crate::math::numbers::piecewise::{Basis, Piece, Piecewise};
use crate::math::numbers::{Passage, Real, approximate, passage, value_of};
use crate::model::transform::Resolver;
use crate::model::{Law, LawKind};

/// The stream of random numbers.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A law, ready to give times.
pub enum Sampler {
    /// Its clock is a rate.
    Exponential(f64),
    Gamma(Gamma<f64>),
    /// The scale, and one over the shape.
    Weibull(f64, f64),
    Lognormal(LogNormal<f64>),
    InverseGaussian(InverseGaussian<f64>),
    Uniform(f64, f64),
    /// Fixed times with their probabilities, and the quantiles of the rest with its mass.
    Table(Vec<(f64, f64)>, Piecewise, f64),
}

impl Sampler {
    fn named(kind: LawKind, parameters: &[f64]) -> Option<Self> {
        Some(match (kind, parameters) {
            (LawKind::Erlang | LawKind::Gamma, [shape, rate]) => Self::Gamma(Gamma::new(*shape, 1.0 / rate).ok()?),
            (LawKind::Weibull, [shape, scale]) => Self::Weibull(*scale, 1.0 / shape),
            (LawKind::Rayleigh, [sigma]) => Self::Weibull(sigma * 2f64.sqrt(), 0.5),
            (LawKind::Lognormal, [mu, sigma]) => Self::Lognormal(LogNormal::new(*mu, *sigma).ok()?),
            (LawKind::InverseGaussian, [mean, shape]) => {
                Self::InverseGaussian(InverseGaussian::new(*mean, *shape).ok()?)
            }
            (LawKind::Uniform, [from, to]) => Self::Uniform(*from, to - from),
            (LawKind::Deterministic, [time]) => Self::Uniform(*time, 0.0),
            _ => return None,
        })
    }

    /// Inverts the integral of a density.
    fn tabulated(density: &Expr) -> Option<Self> {
        let basis = Basis::new(10);
        // Far past its mass a density looks like zero at every node, so the horizon grows until the mass is in.
        let within = |power: i32| {
            let Passage { density, atoms, .. } = passage(density, true, &basis, 100f64.powi(power))?;
            let end = density.pieces.last().map_or(0.0, |last| last.to);
            let mass = density.total(end, &basis);
            ((mass + atoms.iter().map(|atom| atom.1).sum::<f64>() - 1.0).abs() < 1e-9)
                .then_some((density, atoms, end, mass))
        };
        let (density, atoms, end, mass) = (-4..=9).find_map(within)?;
        // Positive doubles are ordered as their bits are.
        let mut quantile = |share: f64| {
            let halve = |(low, high): (u64, u64), _| match low.midpoint(high) {
                middle if density.total(f64::from_bits(middle), &basis) < share * mass => (middle, high),
                middle => (low, middle),
            };
            f64::from_bits((0..64).fold((0, end.to_bits()), halve).1)
        };
        let is_close = |piece: &Piece| {
            piece.roughness() * (piece.to - piece.from).sqrt() <= 1e-8 * piece.height() || piece.to < 1e-12
        };
        Some(Self::Table(atoms, basis.fit(&mut quantile, &[0.0, 1.0], is_close)?, mass))
    }

    pub fn of(clock: &Name, resolver: &mut Resolver) -> Outcome<Self> {
        let number = |formula: &Expr| value_of(formula).map(|value| value.to_f64());
        let named = |(law, _): &(Law, Span), resolver: &mut Resolver| {
            let parameters = law.parameters.iter().map(|parameter| number(&resolver.resolve(parameter).ok()?));
            Self::named(law.kind, &parameters.collect::<Option<Vec<_>>>()?)
        };
        let found = match resolver.stages(clock)? {
            Some((1, rate)) => number(&rate).map(Self::Exponential),
            _ => resolver.kernel.given.laws.get(clock).and_then(|law| named(law, resolver)),
        };
        let density = resolver.resolve_in_time(&Expr::apply(clock.clone(), Expr::time()))?;
        let place = resolver.kernel.given.place_of(clock).unwrap_or_default();
        found
            .or_else(|| Self::tabulated(&density))
            .ok_or_else(|| DiagramProblem::LawCannotBeSampled { clock: clock.clone() }.at(place))
    }

    /// Whether more than a hundredth of the mean of `clock` lies beyond the longest of so many `draws`.
    pub fn has_long_tail(&self, clock: &Name, resolver: &mut Resolver, draws: u64, random: &mut Random) -> bool {
        let longest = (0..draws.clamp(1000, 1_000_000)).map(|_| self.draw(random)).fold(0.0, f64::max);
        let mut mean_from = |time: f64| {
            let weighted = Expr::time() * Expr::apply(clock.clone(), Expr::time());
            let integral = vec![weighted, Expr::number(time.to_rational()), Expr::infinity()];
            approximate(&resolver.resolve(&Expr::call(Function::Integral, integral)).ok()?)
        };
        mean_from(longest * 1.001).zip(mean_from(0.0)).is_some_and(|(tail, mean)| tail > mean / 100.0)
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> f64 {
        match self {
            Self::Exponential(rate) => random.sample::<f64, _>(Exp1) / rate,
            Self::Gamma(law) => law.sample(random),
            Self::Weibull(scale, power) => scale * random.sample::<f64, _>(Exp1).powf(*power),
            Self::Lognormal(law) => law.sample(random),
            Self::InverseGaussian(law) => law.sample(random),
            Self::Uniform(from, width) => from + width * random.random::<f64>(),
            Self::Table(atoms, quantiles, mass) => {
                let mut share: f64 = random.random();
                let is_drawn = |atom: &&(f64, f64)| {
                    share -= atom.1;
                    share < 0.0
                };
                atoms
                    .iter()
                    .find(is_drawn)
                    .map(|atom| atom.0)
                    .unwrap_or_else(|| quantiles.at((share / mass).min(1.0 - 1e-12)).max(0.0))
            }
        }
    }
}

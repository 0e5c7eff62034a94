//! Takes a model and values of its parameters, and gives the model without the transitions that those rule out.
//!
//! A formula in p_ij takes each of them to be positive. Where one is zero, the chain may have other classes.

use crate::math::algebra::Expr;
use crate::math::names::Transition;
use crate::model::Model;
use crate::model::transform::{Resolver, Setup};

/// A model at values that make some of its transitions impossible.
pub struct Edge {
    pub model: Model,
    /// The values that do so.
    pub pins: Vec<(Expr, Expr)>,
}

impl Edge {
    /// `None` if `resolver` leaves every transition possible.
    pub fn of(model: &Model, resolver: &mut Resolver) -> Option<Self> {
        let vanishes = |resolver: &mut Resolver, transition: &Transition| {
            resolver.resolve(&transition.probability()).is_ok_and(|p| p.is_zero())
        };
        let impossible: Vec<Transition> =
            model.kernel.graph.transitions().filter(|transition| vanishes(resolver, transition)).cloned().collect();
        impossible.first()?;
        let sources = model.kernel.dependencies(&impossible.iter().map(Transition::probability).collect::<Vec<_>>());
        let valued = sources
            .into_iter()
            .filter(|node| model.is_parameter(node))
            .filter_map(|node| Some((node.clone(), resolver.resolve(&node).ok()?)));
        let mut pins: Vec<(Expr, Expr)> = valued.collect();
        pins.sort_by(|a, b| a.0.name().cmp(&b.0.name()));
        for i in (0..pins.len()).rev() {
            let pin = pins.remove(i);
            let mut others = Resolver::new(&model.kernel, Setup::SAMPLED).with(pins.clone());
            if !impossible.iter().all(|transition| vanishes(&mut others, transition)) {
                pins.insert(i, pin);
            }
        }
        let mut model = model.clone();
        model.kernel.graph.impossible = impossible;
        Some(Self { model, pins })
    }
}

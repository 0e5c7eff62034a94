//! A diagram whose clocks all have stages, with its rates in its parameters: what another program needs to solve it.

use crate::diagnostic::{Outcome, RequestProblem};
use crate::math::algebra::{Expr, Function, Op};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Diagram, Model};
use std::sync::Arc;

/// A Markov model.
pub struct Markov {
    pub diagram: Arc<Diagram>,
    pub is_discrete: bool,
    /// The weight of each arrow.
    pub weights: Vec<Expr>,
    /// The number of each clock's stages, and their rate.
    pub stages: Vec<(u32, Expr)>,
    /// Each parameter, with its value if it has one.
    pub parameters: Vec<(Expr, Option<Expr>)>,
}

impl Markov {
    pub fn of(model: &Model) -> Outcome<Self> {
        let diagram = model.diagram.clone().ok_or(RequestProblem::NotMarkov { clock: None })?;
        let [mut symbols, mut values] =
            [Setup::PARTICULAR, Setup::VALUES].map(|setup| Resolver::new(&model.kernel, setup));
        let mut weights =
            diagram.arrows.iter().map(|arrow| symbols.resolve(&arrow.weight)).collect::<Outcome<Vec<_>>>()?;
        let mut stages = Vec::new();
        for clock in &diagram.clocks {
            let found = symbols.stages(clock)?.map_or_else(|| values.stages(clock), |found| Ok(Some(found)))?;
            stages.push(found.ok_or_else(|| RequestProblem::NotMarkov { clock: Some(clock.clone()) })?);
        }
        // Other programs know the four operations, powers and little more, so the rest goes as a number.
        let is_plain = |node: &&Expr| {
            !matches!(node.op(), Op::Apply(_) | Op::Call(_))
                || matches!(node.op(), Op::Call(Function::Min | Function::Max))
        };
        let number = |formula: &Expr| {
            crate::math::numbers::value_of(formula)
                .and_then(|value| crate::math::algebra::Rational::try_from(value.to_f64()).ok())
                .map(Expr::number)
        };
        for rate in weights
            .iter_mut()
            .chain(stages.iter_mut().map(|own| &mut own.1))
            .filter(|rate| !rate.nodes().iter().all(is_plain))
        {
            *rate = Some(values.resolve(rate)?)
                .filter(|own| !own.has_names())
                .and_then(|own| number(&own))
                .ok_or(RequestProblem::NotMarkov { clock: None })?;
        }
        let rates: Vec<Expr> = weights.iter().cloned().chain(stages.iter().map(|own| own.1.clone())).collect();
        let mut names: Vec<&Expr> = crate::math::algebra::postorder(&rates, Expr::has_names)
            .into_iter()
            .filter(|node| node.name().is_some())
            .collect();
        names.sort_by_key(|node| node.name());
        let mut value = |name: &Expr| {
            values
                .resolve(name)
                .ok()
                .filter(|own| !own.has_names())
                .and_then(|own| if own.as_number().is_some() { Some(own) } else { number(&own) })
        };
        let parameters = names.into_iter().map(|name| (name.clone(), value(name))).collect();
        Ok(Self { diagram, is_discrete: model.kernel.time.is_discrete(), weights, stages, parameters })
    }
}

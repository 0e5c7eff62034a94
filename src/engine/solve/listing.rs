//! Takes a solution, and gives the assignments by which another program can compute it.

use super::solution::Solution;
use crate::engine::laplace::without_numerals;
use crate::engine::solve::Level;
use crate::math::algebra::{Expr, Map, Ring, Set, postorder};
use crate::math::names::{Name, Role, density_name};
use crate::model::Model;
use crate::model::transform::{Resolver, Setup};

/// Everything that the measures need, in an order in which it can be computed.
pub struct Listing {
    /// Each input, with the file's value if it gives one.
    pub inputs: Vec<(Expr, Option<Expr>)>,
    pub assignments: Vec<(Expr, Expr)>,
    pub outputs: Vec<Name>,
}

fn is_opaque(node: &Expr) -> bool {
    node.as_apply().is_some() || node.is_binder()
}

/// The variable that stands for a transform at one point, such as g*(λ).
fn variable_for(node: &Expr, count: usize) -> Expr {
    let Some((name, at)) = node.as_apply() else { return Expr::symbol(Name::internal("integral", count)) };
    let place =
        at.as_symbol().map(Name::ascii).or(at.as_integer().map(|n| n.to_string())).unwrap_or(format!("point{count}"));
    Expr::symbol(Name::new(&format!("{}_at_{place}", name.ascii())).with_role(Role::Internal))
}

/// What the level leaves as symbols is taken from the file's particular case.
pub fn listing(model: &Model, solution: &Solution) -> Listing {
    let asked = || solution.measures.iter().filter(|closed| closed.is_asked);
    let mut later = solution.needed_by(&asked().map(|closed| closed.value()).collect::<Vec<_>>());
    let defined: Set<Expr> = later.iter().map(|pair| pair.0.clone()).collect();
    later.extend(
        asked()
            .map(|closed| (Expr::symbol(closed.name.clone()), closed.value()))
            .filter(|pair| !defined.contains(&pair.0)),
    );
    let defined: Set<Expr> = later.iter().map(|pair| pair.0.clone()).collect();

    // What the level leaves as symbols is computed from the file's particular case.
    let mut particular = Resolver::new(&model.kernel, Setup::PARTICULAR);
    let (mut assignments, mut variables) = (Vec::new(), Map::default());
    let formulas: Vec<Expr> = later.iter().map(|pair| pair.1.clone()).collect();
    for node in postorder(&formulas, |node| !is_opaque(node))
        .into_iter()
        .filter(|node| (is_opaque(node) || node.name().is_some()) && !defined.contains(*node))
    {
        let meaning = match node.as_symbol().filter(|name| name.stars > 0) {
            Some(name) => Expr::apply(density_name(name).transformed(0), Expr::frequency()),
            None => node.clone(),
        };
        let symbol = if is_opaque(node) { variable_for(node, variables.len() + 1) } else { node.clone() };
        variables.extend((symbol != *node).then(|| (node.clone(), symbol.clone())));
        let is_computable =
            |value: &Expr| value != node && value.named_nodes().iter().all(|inner| inner.as_symbol().is_some());
        match particular.resolve(&meaning) {
            Ok(value)
                if is_computable(&value)
                    || (!node.has_names() || node.name().is_none())
                        && value.named_nodes().iter().all(|inner| inner.as_symbol().is_some()) =>
            {
                assignments.push((symbol, Ring::tidy(&value)))
            }
            _ => {}
        }
    }
    assignments.extend(
        later
            .into_iter()
            .map(|(symbol, value)| (symbol, if variables.is_empty() { value } else { value.substitute(&variables) })),
    );

    assignments.iter_mut().for_each(|pair| pair.1 = without_numerals(&pair.1).balanced());
    let assigned: Set<&Expr> = assignments.iter().map(|pair| &pair.0).collect();
    let formulas: Vec<Expr> = assignments.iter().map(|pair| pair.1.clone()).collect();
    let mut free: Vec<&Expr> = postorder(&formulas, |_| true)
        .into_iter()
        .filter(|node| {
            (node.as_symbol().is_some()
                || **node == Expr::frequency()
                || (node.is_time() && solution.level == Level::Time))
                && !assigned.contains(node)
        })
        .collect();
    free.sort_by_key(|node| node.name());
    let mut values = Resolver::new(&model.kernel, Setup::VALUES);
    let inputs = free
        .into_iter()
        .map(|node| {
            (
                node.clone(),
                values
                    .resolve(node)
                    .ok()
                    .filter(|value| !value.has_names() && !value.has_frequency() && !value.has_time()),
            )
        })
        .collect();
    Listing { inputs, assignments, outputs: asked().map(|closed| closed.name.clone()).collect() }
}

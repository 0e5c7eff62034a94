//! Warnings about a solution: what it still leaves open, and for which laws it holds.

use super::{Level, Solution};
use crate::algebra::{Expr, Set, postorder};
use crate::chain::states_in;
use crate::diagnostic::{Diagnostic, Doubtful, Placed};
use crate::model::Model;
use crate::names::{Name, Transition};
use crate::transform::{Resolver, Setup};

/// A warning that names what the file would have to give for the level to be reached.
pub fn shortfall(model: &Model, solution: &Solution, level: Level) -> Option<Diagnostic> {
    let kernel = &model.kernel;
    let mut formulas: Vec<Expr> = solution.measures.iter().flat_map(|closed| closed.fraction.clone()).collect();
    let needed = solution.needed_by(&formulas);
    let defined: Set<&Expr> = needed.iter().map(|pair| &pair.0).collect();
    formulas.extend(needed.iter().map(|pair| pair.1.clone()));
    let is_open = |node: &Expr, name: &Name| match node.as_apply() {
        Some(_) => name.is_transition() || level == Level::Parameters || name.is_forcing(),
        None => {
            (name.is_of_kernel() || kernel.means.sum_named(name).is_some()) && !kernel.given.values.contains_key(node)
        }
    };
    let nodes = postorder(&formulas, Expr::has_names).into_iter().filter(|node| !defined.contains(node));
    let open = nodes.filter_map(|node| {
        node.name()
            .filter(|name| is_open(node, name))
            .map(|name| if node.as_apply().is_some() { name.unmarked() } else { name.clone() })
    });
    let open: std::collections::BTreeSet<Name> = open.collect();

    (!open.is_empty()).then(|| Diagnostic::from(Doubtful::StillOpen { names: open.into_iter().collect() }))
}

/// A warning for each state whose probabilities add up to 1 with the file's laws, but not with others.
pub fn sums_in_particular_only(model: &Model, table: &[(Expr, Expr)]) -> Vec<Diagnostic> {
    let kernel = &model.kernel;
    let [mut any, mut particular] = [Setup::ANY_LAW, Setup::SAMPLED].map(|setup| Resolver::new(kernel, setup));
    let mut warning = |state: u32| {
        let row = kernel.graph.full_rows(state).iter().find(|row| {
            let sum = Expr::sum(row.iter().map(Transition::probability));
            any.resolve(&sum).is_ok_and(|sum| sum.is_rational() && !sum.is_one())
                && particular.resolve(&sum).is_ok_and(|sum| sum.is_one())
        })?;
        let warning = Doubtful::SumForOwnLawsOnly { state, sum: Expr::sum(row.iter().map(Transition::probability)) };

        Some(warning.at(kernel.graph.mention(&row[0])?))
    };
    states_in(&Expr::sum(table.iter().map(|pair| pair.0.clone()))).into_iter().filter_map(&mut warning).collect()
}

//! Warnings about a solution: what it still leaves open, and for which laws it holds.

use super::Request;
use super::{Level, Solution};
use crate::diagnostic::{Diagnostic, Placed, Warning};
use crate::engine::Task;
use crate::engine::chain::meaning;
use crate::engine::chain::{Edge, states_in};
use crate::math::algebra::named_in;
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, Transition};
use crate::math::numbers::agree;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Model};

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
    let nodes = named_in(&formulas).into_iter().filter(|node| !defined.contains(node));
    let open = nodes.filter_map(|node| {
        node.name()
            .filter(|name| is_open(node, name))
            .map(|name| if node.as_apply().is_some() { name.unmarked() } else { name.clone() })
    });
    let open: std::collections::BTreeSet<Name> = open.collect();

    (!open.is_empty()).then(|| Diagnostic::from(Warning::StillOpen { names: open.into_iter().collect() }))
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
        let warning = Warning::SumForOwnLawsOnly { state, sum: Expr::sum(row.iter().map(Transition::probability)) };

        Some(warning.at(kernel.graph.mention(&row[0])?))
    };
    states_in(&Expr::sum(table.iter().map(|pair| pair.0.clone()))).into_iter().filter_map(&mut warning).collect()
}

/// A warning for the measures whose general formula gives another value than `eval`, since a transition is impossible.
pub fn fails_at_values(task: Task, level: Level) -> Option<Diagnostic> {
    (level != Level::Transforms).then_some(())?;
    let (model, mut values) = (task.model, Resolver::new(&task.model.kernel, Setup { values: true, ..Setup::SAMPLED }));
    // Below the level of probabilities, what is impossible for all values has been left out already.
    let edge = Edge::of(model, &mut values).filter(|edge| level == Level::Probabilities || !edge.pins.is_empty())?;
    let mut differs = |measure: &&Measure| {
        let mut value = |model: &Model| {
            values.resolve(&meaning(model, &Expr::symbol(measure.name.clone()), task.limits).ok()?).ok()
        };
        value(model).zip(value(&edge.model)).is_some_and(|(general, own)| {
            !general.is_undefined() && !own.is_infinite() && agree(&general, &own) == Some(false)
        })
    };
    let measures: Vec<Name> = task.measures.iter().filter(&mut differs).map(|measure| measure.name.clone()).collect();
    let impossible = edge.model.kernel.graph.impossible.iter().map(Transition::density).collect();
    (!measures.is_empty()).then(|| Warning::FormulaFailsAtValues { measures, impossible }.into())
}

/// A warning for the first measure whose lowest terms would fill more than a page.
pub fn too_long(solution: &Solution, request: Request) -> Option<Warning> {
    const LONGEST_READ: usize = 400;
    (Request { level: solution.level, ..request }.is_in_lowest_terms() && !request.expand).then_some(())?;
    let lengths = solution
        .measures
        .iter()
        .map(|closed| (closed, closed.fraction.iter().map(Expr::length).fold(0, usize::saturating_add)));
    lengths
        .into_iter()
        .find(|own| own.1 > LONGEST_READ)
        .map(|(closed, length)| Warning::LongFraction { name: closed.name.clone(), length })
}

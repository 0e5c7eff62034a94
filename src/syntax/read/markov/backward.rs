//! Kolmogorov's backward equations, in P_00(t), P_10(t), …: the chances of being in one state, from each start.

use super::Initial;
use super::flows::{Flow, Flows};
use super::unknowns::Unknowns;
use crate::diagnostic::{Diagnostic, MarkovProblem, Placed};
use crate::math::algebra::{Expr, Ring};

/// Whether the flows balance the losses, when each counts for the state that `side` gives.
fn are_balanced(flows: &Flows, count: usize, side: fn(&Flow) -> usize) -> bool {
    let mut terms = vec![Vec::new(); count];
    flows.moves.iter().for_each(|flow| terms[side(flow)].push(flow.weight.clone()));
    flows.losses.iter().for_each(|loss| terms[loss.from].push(-&loss.weight));
    terms.into_iter().all(|terms| Ring::tidy(&Expr::sum(terms)).is_zero())
}

/// Reverses the flows if the equations are backward ones, and then gives the state that they are about.
pub fn turn(
    flows: &mut Flows,
    initial: &Initial,
    unknowns: &Unknowns,
    warnings: &mut Vec<Diagnostic>,
) -> Option<usize> {
    let mut certain = initial.iter().filter(|(_, (value, _))| !value.is_zero());
    let (target, (_, span)) = certain.next().filter(|(_, (value, _))| value.is_one() && certain.next().is_none())?;
    let index = |state: usize| unknowns.states[state].name.index.replace(",", "");
    let (own, count) = (index(*target), unknowns.states.len());
    let end = own.get(own.len() / 2..).filter(|end| !end.is_empty() && end.repeat(2) == own)?;
    let is_backward = (0..count).all(|state| index(state).len() > end.len() && index(state).ends_with(end))
        && are_balanced(flows, count, |flow| flow.to)
        && !are_balanced(flows, count, |flow| flow.from);
    is_backward.then(|| {
        flows.moves.iter_mut().for_each(|flow| std::mem::swap(&mut flow.from, &mut flow.to));
        warnings
            .push(MarkovProblem::Backward { unknown: unknowns.states[*target].name.clone() }.at(*span).as_warning());
        *target
    })
}

//! Takes a formula in p_ij and m_ij, and puts in what the sums of the rows determine.

use crate::math::algebra::{Expr, Field, Map};
use crate::math::names::{Name, State, Transition};
use crate::model::Kernel;

/// Solves the sums of one state's full rows for as many of their terms as they determine.
pub fn dependent(
    kernel: &Kernel,
    state: State,
    term: fn(&Transition) -> Expr,
    total: impl Fn(&[Transition]) -> Expr,
) -> Vec<(Expr, Expr)> {
    let mut solved: Vec<(Expr, Expr)> = Vec::new();
    for row in kernel.graph.full_rows(state) {
        let known: Map<Expr, Expr> = solved.iter().cloned().collect();
        let gap = distributed(&(Expr::sum(row.iter().map(term)) - total(row)).substitute(&known));
        let is_term = |part: &(_, Expr)| part.1.as_symbol().is_some_and(Name::is_transition);
        let Some((coefficient, symbol)) = gap.terms().iter().map(Expr::split_coefficient).rfind(is_term) else {
            continue;
        };
        let value = distributed(&(&symbol - gap / Expr::number(coefficient)));
        solved.iter_mut().for_each(|pair| pair.1 = distributed(&pair.1.replace(&symbol, &value)));
        solved.push((symbol, value));
    }
    solved
}

/// The states whose probabilities or moments occur in `formula`.
pub fn states_in(formula: &Expr) -> Vec<State> {
    let transitions = formula.named_nodes().into_iter().filter_map(|node| node.as_symbol()?.transition());
    let mut states: Vec<State> = transitions.map(|transition| transition.from).collect();
    states.sort_unstable();
    states.dedup();
    states
}

/// A linear formula without brackets.
fn distributed(formula: &Expr) -> Expr {
    Expr::sum(formula.terms().iter().flat_map(|term| {
        let (coefficient, rest) = term.split_coefficient();
        rest.terms().iter().map(|inner| Expr::number(coefficient.clone()) * inner).collect::<Vec<_>>()
    }))
}

/// `formula` in independent probabilities and moments alone, so that `same_value` takes the row sums into account.
pub fn reduced(kernel: &Kernel, formula: &Expr) -> Expr {
    let solve = |state| {
        let moments = dependent(kernel, state, Transition::moment, |row| kernel.means.row_time(row));
        dependent(kernel, state, Transition::probability, |_| Expr::one()).into_iter().chain(moments)
    };
    formula.substitute(&states_in(formula).into_iter().flat_map(solve).collect())
}

/// Replaces by 1 each probability that is the only one of a full row.
pub fn with_certainties(kernel: &Kernel, formula: &Expr) -> Expr {
    formula.rewrite(|node| {
        let transition = node.as_symbol().filter(|name| name.is_probability())?.transition()?;
        kernel
            .graph
            .full_rows(transition.from)
            .iter()
            .any(|row| row.len() == 1 && row[0] == *transition)
            .then(|| Expr::int(1))
    })
}

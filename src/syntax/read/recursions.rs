//! Solves first-step equations: values of one family that are linear in one another, as T_0 = 1/(2λ) + T_1 and
//! T_1 = 1/(λ + μ) + μ T_0/(λ + μ) are.

use super::account::{self, Ledger};
use crate::math::algebra::{Expr, Map, Ring};
use crate::math::names::{Name, Role, family_of};
use crate::model::Kernel;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

/// The formulas are symbolic, which only a small system affords.
const MOST_UNKNOWNS: usize = 200;

/// The value of each of `unknowns`, in the later ones and in other symbols. `None` if they are not linear, or not fixed.
fn eliminated(unknowns: &[&Expr], mut formulas: Vec<Expr>) -> Option<Vec<Expr>> {
    for (i, unknown) in unknowns.iter().enumerate() {
        let weight = formulas[i].derivative(unknown, &|_, _| None)?;
        let rest = Ring::tidy(&(Expr::one() - &weight));
        if rest.is_zero() || unknowns.iter().any(|other| weight.contains(other)) {
            return None;
        }
        let value = Ring::tidy(&(formulas[i].replace(unknown, &Expr::zero()) / rest));
        formulas[i + 1..].iter_mut().for_each(|later| *later = later.replace(unknown, &value));
        formulas[i] = value;
    }
    Some(formulas)
}

/// Replaces the definitions that go round in a circle by their solution. Any other circle is left for `validate`.
pub fn solve(kernel: &mut Kernel, order: &[Expr], ledger: &mut Ledger) {
    let values = &mut kernel.given.values;
    let family = |symbol: &Expr| {
        symbol.as_symbol().filter(|name| name.role == Role::Plain && !name.index.is_empty()).map(family_of)
    };
    let members: Vec<(&Expr, Name)> = order.iter().filter_map(|symbol| Some((symbol, family(symbol)?))).collect();
    let positions: Map<&Expr, usize> = members.iter().enumerate().map(|(i, member)| (member.0, i)).collect();
    let mut uses = DiGraphMap::<usize, ()>::new();
    for (i, (symbol, family)) in members.iter().enumerate() {
        let used = values[*symbol].value.named_nodes().into_iter().filter_map(|node| positions.get(node).copied());
        used.filter(|other| members[*other].1 == *family).for_each(|other| _ = uses.add_edge(i, other, ()));
    }
    if uses.node_count() > MOST_UNKNOWNS {
        return;
    }
    for mut circle in
        tarjan_scc(&uses).into_iter().filter(|circle| uses.contains_edge(circle[0], circle[0]) || circle.len() > 1)
    {
        circle.sort_unstable();
        let unknowns: Vec<&Expr> = circle.iter().rev().map(|i| members[*i].0).collect();
        // Each equation has a part in every value.
        let names: Vec<Name> = unknowns.iter().filter_map(|unknown| unknown.name().cloned()).collect();
        for unknown in &unknowns {
            ledger.enter(values[*unknown].span, account::Role::Defines(names.clone()));
        }
        let formulas = unknowns.iter().map(|unknown| values[*unknown].value.clone()).collect();
        for (unknown, value) in unknowns.iter().zip(eliminated(&unknowns, formulas).unwrap_or_default()) {
            values.entry((*unknown).clone()).and_modify(|definition| definition.value = value);
        }
    }
}

//! What the letter of a name suggests by the custom of the field, where nothing else in the file tells.

use crate::math::algebra::Expr;
use crate::math::names::{Name, Quantity, State};
use crate::model::{Kernel, System};

/// f, g, h and w are densities.
pub fn is_usual_density(name: &Name) -> bool {
    matches!(name.stem.as_str(), "f" | "g" | "h" | "w")
}

/// R is a reliability.
pub fn is_reliability_letter(name: &Name) -> bool {
    name.stem == "R"
}

/// A and B are an availability and a busy period.
pub fn is_steady_letter(name: &Name) -> bool {
    matches!(name.stem.as_str(), "A" | "B")
}

/// T0 is the mean time to failure.
pub fn is_usual_mean_life(name: &Name) -> bool {
    *name == Name::indexed("T", 0)
}

/// K_i is the mean time of the whole row of state i.
pub fn usual_row_time(name: &Name) -> Option<State> {
    name.number().filter(|_| name.stem == "K")
}

/// N and D are the determinants of Cramer's rule: 0 for the one above the line, and 1 for the one below.
pub fn usual_determinant(name: &Name) -> Option<usize> {
    ["N", "D"].iter().position(|letter| name.stem == *letter)
}

/// What the letter of `name` says of a transition, if its index is one.
pub fn quantity_spelled(name: &Name) -> Option<Quantity> {
    Some(match name.stem.as_str() {
        "q" => Quantity::Density,
        "Q" => Quantity::Distribution,
        "p" | "P" => Quantity::Probability,
        "m" | "μ" | "Ψ" | "ψ" => Quantity::Moment,
        _ => return None,
    })
}

/// Whether a name that the model lacks is likelier a slip for one that it has than a helper.
pub fn may_be_misspelt(name: &Name) -> bool {
    name.stem.len() > 2 || quantity_spelled(name).is_some()
}

/// Whether a steady-state system gives a share of time. One that is forced by densities, or by costs, does not.
pub fn is_share_of_time(kernel: &Kernel, system: &System) -> bool {
    let is_plain = |term: &Expr| {
        let is_weight = |factor: &Expr| !factor.has_time() && !factor.is_one();
        let is_density = |node: &Expr| node.as_apply().is_some_and(|(name, _)| name.is_density());
        !term.factors().iter().any(|factor| is_weight(factor) || is_density(factor))
    };
    let is_chance = |forcing: &Expr| {
        let defined = forcing.as_apply().and_then(|(name, _)| kernel.given.functions.get(name));
        forcing.is_zero()
            || defined.map_or(forcing, |definition| &definition.value).terms().iter().take(1).all(is_plain)
    };
    let is_money = matches!(system.family.stem.as_str(), "C" | "P" | "K");
    is_steady_letter(&system.family) || (!is_money && system.rows.iter().all(|row| is_chance(&row.forcing)))
}

//! Which of a file's names are transitions, sojourn times, unknowns and distributions.

use super::{Shape, State, Transition};
use crate::algebra::{Expr, Field, Map, Name, Set};
use crate::diagnostic::{Inconsistent, Outcome, Placed, Span};
use smol_str::StrExt;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default)]
pub struct Symbols {
    pub is_discrete: bool,
    /// The states that have a relation.
    pub states: BTreeSet<State>,
    /// Every transition that the file mentions, by the state it leaves, with its first mention.
    pub exits: BTreeMap<State, Vec<(Transition, Span)>>,
    /// The families of unknowns, named without an index, each with the state of its first relation.
    pub families: Map<Name, State>,
    /// The shape of each family's relations, which does not yet tell a reliability from a steady state.
    pub shapes: Map<Name, Shape>,
    /// The functions of time that are defined by the unknowns, written in those.
    pub derived: Map<Name, Expr>,
    /// The state that `--from` puts in the place of that first state.
    pub start: Option<State>,
    /// Names such as μ1 and p12 that the kernel uses as parameters.
    pub rates: Set<Name>,
    /// Every function that is mentioned, without marks of transforms.
    pub functions: Set<Name>,
    pub forcing: Set<Name>,
    /// Whether the file writes its sojourn times as Ψ.
    pub writes_psi: bool,
}

pub fn family_of(name: &Name) -> Name {
    Name { stem: name.stem.clone(), label: name.label.clone(), ..Name::default() }
}

pub fn member(family: &Name, state: State) -> Name {
    Name { label: family.label.clone(), ..Name::indexed(&family.stem, state) }
}

/// The density that goes with a distribution or survival function.
pub fn density_name(name: &Name) -> Name {
    Name { stem: name.stem.to_lowercase_smolstr(), bar: false, ..name.unmarked() }
}

pub fn distribution_name(name: &Name) -> Name {
    Name { stem: name.stem.to_uppercase_smolstr(), bar: false, ..name.unmarked() }
}

pub fn survival_name(name: &Name) -> Name {
    Name { bar: true, ..distribution_name(name) }
}

impl Symbols {
    pub fn add_transition(&mut self, transition: &Transition, span: Span) {
        let known = self.exits.entry(transition.from).or_default();
        if !known.iter().any(|(other, _)| other == transition) {
            known.push((transition.clone(), span));
        }
    }

    pub fn exits_of(&self, state: State) -> impl Iterator<Item = &Transition> {
        self.exits.get(&state).into_iter().flatten().map(|exit| &exit.0)
    }

    pub fn transitions(&self) -> impl Iterator<Item = &Transition> {
        self.exits.values().flatten().map(|exit| &exit.0)
    }

    /// The place of a transition's first mention, if it has one.
    pub fn mention(&self, transition: &Transition) -> Option<Span> {
        self.exits.get(&transition.from)?.iter().find(|exit| exit.0 == *transition).map(|exit| exit.1)
    }

    /// The one transition that `name` stands for, judged by the relations. `None` if its index is no pair of states.
    pub fn transition(&self, name: &Name, span: Span) -> Outcome<Option<Transition>> {
        let mut readings = Transition::readings(name);
        let tests: [&dyn Fn(&Transition) -> bool; 2] =
            [&|t| self.mention(t).is_some(), &|t| self.states.contains(&t.from)];
        for test in tests {
            if readings.len() > 1 && readings.iter().any(test) {
                readings.retain(test);
            }
        }
        if readings.len() > 1 {
            let error = Inconsistent::AmbiguousTransition {
                name: name.clone(),
                readings: readings.iter().map(|t| (t.from, t.to, t.name(&name.stem))).collect(),
            };
            return Err(error.at(span));
        }
        Ok(readings.pop())
    }

    /// Sojourn times are Ψ where the file uses μ1 as a rate.
    pub fn sojourn_name(&self, state: State) -> Name {
        Name::indexed(if self.writes_psi || self.rates.iter().any(|rate| rate.stem == "μ") { "Ψ" } else { "μ" }, state)
    }

    pub fn sojourn(&self, state: State) -> Expr {
        Expr::symbol(self.sojourn_name(state))
    }

    /// The state, if `name` is μ_i or μ'_i.
    pub fn sojourn_state(&self, name: &Name) -> Option<State> {
        name.number().filter(|_| matches!(name.stem.as_str(), "μ" | "Ψ") && name.label.is_empty())
    }

    pub fn is_unknown(&self, name: &Name) -> bool {
        name.number().is_some() && !name.bar && self.families.contains_key(&family_of(name))
    }

    /// Whether `name` is the distribution function of some density, as G is of g.
    pub fn is_distribution(&self, name: &Name) -> bool {
        if name.bar
            || !name.stem.starts_with(char::is_uppercase)
            || name.stem.chars().count() > 1
            || self.is_unknown(name)
        {
            return false;
        }
        let has_kin = || self.functions.contains(&density_name(name)) || self.functions.contains(&survival_name(name));
        matches!(name.stem.as_str(), "F" | "G" | "H" | "Q") || (!self.forcing.contains(&name.unmarked()) && has_kin())
    }

    pub fn is_density(&self, name: &Name) -> bool {
        name.stem.starts_with(char::is_lowercase) && !name.bar && !self.is_unknown(name)
    }

    /// The point at which a transform gives the whole integral or sum.
    pub fn origin(&self) -> Expr {
        Expr::int(self.is_discrete.into())
    }

    /// M*(0): the whole integral of a function of time.
    pub fn total(&self, function: &Name) -> Expr {
        Expr::apply(function.transformed(0), self.origin())
    }
}

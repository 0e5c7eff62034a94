//! The states of a model, and the transitions between them.

use crate::diagnostic::Span;
use crate::math::algebra::{Expr, Map};
use crate::math::names::{Quantity, State, Transition};
use std::collections::{BTreeMap, BTreeSet};

/// Which states there are, how they are left, and which exits make up all the ways out.
#[derive(Clone, Default)]
pub struct Graph {
    /// The states that have a relation.
    pub states: BTreeSet<State>,
    /// Every transition that the model mentions, by the state it leaves, with its first mention.
    pub exits: BTreeMap<State, Vec<(Transition, Span)>>,
    /// For each state, the sets of exits whose probabilities add up to 1.
    pub full_rows: Map<State, Vec<Vec<Transition>>>,
    /// The transitions that are taken to have probability zero, although the relations have them.
    pub impossible: Vec<Transition>,
}

impl Transition {
    pub fn probability(&self) -> Expr {
        Expr::symbol(self.name(Quantity::Probability))
    }

    pub fn moment(&self) -> Expr {
        Expr::symbol(self.name(Quantity::Moment))
    }
}

impl Graph {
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

    /// The sets of exits of `state` whose probabilities add up to 1.
    pub fn full_rows(&self, state: State) -> &[Vec<Transition>] {
        self.full_rows.get(&state).map_or(&[], Vec::as_slice)
    }

    pub fn add_full_row(&mut self, transitions: Vec<Transition>) {
        let Some(first) = transitions.first() else { return };
        let rows = self.full_rows.entry(first.from).or_insert_with(|| Vec::with_capacity(1));
        if !rows.contains(&transitions) {
            rows.push(transitions);
        }
    }

    /// The chance of leaving a state by none of `taken`: without subtraction, if the other exits are known.
    pub fn remainder(&self, state: State, taken: &[Transition]) -> Expr {
        let wider = self.full_rows(state).iter().filter(|row| taken.iter().all(|transition| row.contains(transition)));
        match wider.min_by_key(|row| row.len()) {
            Some(row) => {
                Expr::sum(row.iter().filter(|transition| !taken.contains(transition)).map(Transition::probability))
            }
            None => Expr::one() - Expr::sum(taken.iter().map(Transition::probability)),
        }
    }
}

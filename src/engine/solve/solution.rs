//! Closed forms, with the definitions of the names in them.

use super::Level;
use super::steps::Derivation;
use crate::diagnostic::Diagnostic;
use crate::engine::laplace::Proviso;
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::Name;
use crate::model::Reading;

/// The form in which the measures are wanted.
#[derive(Clone, Copy, Default)]
pub struct Request {
    pub level: Level,
    pub expand: bool,
    pub steps: bool,
    /// Whether the particular case is given through its p_ij and μ_i.
    pub is_staged: bool,
}

impl Request {
    /// Whether each measure is one fraction in lowest terms.
    pub fn is_in_lowest_terms(self) -> bool {
        self.level == Level::Parameters && !self.is_staged
    }
}

/// One measure in closed form.
#[derive(Clone)]
pub struct Closed {
    pub name: Name,
    /// The measure itself, or the transform that it is a limit of.
    pub left: Expr,
    pub fraction: [Expr; 2],
    /// The names under which a long numerator or denominator is printed on a line of its own.
    pub titles: [Option<Expr>; 2],
    /// Whether it was asked for, and is not only needed by another.
    pub is_asked: bool,
    /// How its system was read.
    pub reading: Option<Reading>,
}

impl Closed {
    pub fn value(&self) -> Expr {
        &self.fraction[0] / &self.fraction[1]
    }
}

/// The closed forms of some measures.
#[derive(Clone, Default)]
pub struct Solution {
    pub level: Level,
    pub steps: Vec<Derivation>,
    /// The probabilities and mean times, where the level spells them out.
    pub table: Vec<(Expr, Expr)>,
    pub measures: Vec<Closed>,
    pub definitions: Vec<(Expr, Expr)>,
    /// Steady-state probabilities as multiples of the first.
    pub multiples: Vec<(Expr, Expr)>,
    pub provisos: Vec<Proviso>,
    /// Transforms, each with its partial fractions.
    pub fractions: Vec<[Expr; 2]>,
    /// The sums of m_ij that the file itself names.
    pub own_sums: Vec<(Expr, Expr)>,
    /// Every name that the solution gives to a part.
    pub introduced: Vec<Name>,
    /// Every symbol and function that is printed.
    pub shown: Vec<Expr>,
    /// The names of parts among those.
    pub parts: Vec<Name>,
    /// The totals of forcing terms that are written as sojourn times.
    pub totals: Map<Expr, Expr>,
    pub warnings: Vec<Diagnostic>,
}

impl Solution {
    /// The definitions that `formulas` need, each before its first use.
    pub fn needed_by(&self, formulas: &[Expr]) -> Vec<(Expr, Expr)> {
        let measures = self
            .measures
            .iter()
            .filter(|closed| closed.left.as_symbol().is_some())
            .map(|closed| (closed.left.clone(), closed.value()));
        let all: Map<Expr, Expr> = self.definitions.iter().chain(&self.table).cloned().chain(measures).collect();
        let defined = |formula: &Expr| {
            formula
                .named_nodes()
                .into_iter()
                .rev()
                .filter(|node| all.contains_key(*node))
                .map(|node| (node.clone(), false))
                .collect::<Vec<_>>()
        };
        let (mut needed, mut seen) = (Vec::new(), Set::default());
        let mut waiting: Vec<(Expr, bool)> = formulas.iter().rev().flat_map(defined).collect();
        while let Some((symbol, is_ready)) = waiting.pop() {
            if is_ready {
                needed.push((symbol.clone(), all[&symbol].clone()));
            } else if seen.insert(symbol.clone()) {
                waiting.push((symbol.clone(), true));
                waiting.extend(defined(&all[&symbol]));
            }
        }
        needed
    }

    /// The symbols of a measure, with those of every definition that it needs.
    pub fn length_of(&self, closed: &Closed) -> usize {
        let parts = self.needed_by(&closed.fraction).into_iter().map(|pair| pair.1);
        parts.chain(closed.fraction.clone()).map(|part| part.length()).fold(0, usize::saturating_add)
    }

    /// A measure's numerator and denominator, with every name that stands for a part of them written out.
    pub fn written_out(&self, closed: &Closed) -> [Expr; 2] {
        let mut parts = Map::default();
        for (symbol, value) in self
            .needed_by(&closed.fraction)
            .into_iter()
            .filter(|(symbol, _)| symbol.name().is_some_and(|name| name.primes == 0))
        {
            parts.insert(symbol, value.substitute(&parts));
        }
        closed.fraction.clone().map(|side| side.substitute(&parts))
    }
}

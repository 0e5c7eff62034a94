//! Everything that a file defines: functions of time, distributions, and values.

use super::{State, Symbols, Transition};
use crate::algebra::{Expr, Field, Map, Name, Set};
use crate::diagnostic::{Span, Subject};
use crate::transform::Law;

#[derive(Clone, Debug)]
pub struct Definition {
    pub value: Expr,
    pub span: Span,
    /// Whether it comes from `--set`, and so overrides whatever else would give the value.
    pub is_setting: bool,
}

impl Definition {
    /// Whether it makes a transition certain or impossible, which is no value of a parameter.
    pub fn is_structure(&self, name: &Name) -> bool {
        name.is_pair() && name.stem == "p" && (self.value.is_one() || self.value.is_zero())
    }
}

/// Two formulas that the file takes to be equal.
#[derive(Clone, Debug)]
pub struct Assertion {
    pub sides: [(Expr, Span); 2],
    pub subject: Subject,
}

#[derive(Clone, Default)]
pub struct Kernel {
    pub symbols: Symbols,
    /// By name. A name with a star holds a formula in the frequency.
    pub functions: Map<Name, Definition>,
    /// Distributions given by name, under their density.
    pub laws: Map<Name, (Law, Span)>,
    /// By symbol, or by a total such as W1*(0).
    pub values: Map<Expr, Definition>,
    /// The sums of m_ij that have a name, the file's or ours, by state.
    pub sums: Map<State, Vec<(Name, Vec<Transition>)>>,
    /// The state of each name in `sums`.
    pub sum_states: Map<Name, State>,
    pub assertions: Vec<Assertion>,
    /// For each state, the sets of exits whose probabilities add up to 1.
    pub full_rows: Map<State, Vec<Vec<Transition>>>,
    /// The forcing term that is the chance of still being in each state.
    pub staying: Map<State, Name>,
    /// The steps of time that a discrete transition takes beyond its own k.
    pub delay: i64,
    densities: Set<Transition>,
}

impl Kernel {
    pub fn assert_equal(&mut self, sides: [(Expr, Span); 2], subject: Subject) {
        if sides[0].0 != sides[1].0 {
            self.assertions.push(Assertion { sides, subject });
        }
    }

    pub fn define_function(&mut self, name: Name, value: Expr, span: Span) {
        match self.functions.get(&name) {
            Some(first) => {
                self.assert_equal([(first.value.clone(), first.span), (value, span)], Subject::Definition(name))
            }
            None => _ = self.functions.insert(name, Definition { value, span, is_setting: false }),
        }
    }

    pub fn name_sum(&mut self, name: Name, transitions: Vec<Transition>) {
        let Some(state) = transitions.first().map(|transition| transition.from) else { return };
        self.sum_states.insert(name.clone(), state);
        self.sums.entry(state).or_default().push((name, transitions));
    }

    pub fn sum_named(&self, name: &Name) -> Option<&[Transition]> {
        let sums = self.sums.get(self.sum_states.get(name)?)?;
        sums.iter().find(|sum| sum.0 == *name).map(|sum| sum.1.as_slice())
    }

    /// The symbol for the sum of m_ij over `transitions`, which are in ascending order.
    pub fn row_time(&self, transitions: &[Transition]) -> Expr {
        let sums = transitions.first().and_then(|first| self.sums.get(&first.from));
        let named = sums.into_iter().flatten().filter(|sum| sum.1 == transitions);
        let is_sojourn = |name: &Name| name.primes == 0 && self.symbols.sojourn_state(name).is_some();
        match named.min_by_key(|sum| !is_sojourn(&sum.0)) {
            Some((name, _)) => Expr::symbol(name.clone()),
            None => Expr::sum(transitions.iter().map(Transition::moment)),
        }
    }

    /// q*(s), or in discrete time q*(h) with the steps by which the relations delay it.
    pub fn delayed_transform(&self, transition: &Transition) -> Expr {
        Expr::frequency().powi(self.delay) * Expr::apply(transition.name("q").transformed(0), Expr::frequency())
    }

    /// A formula in the frequency at the origin of the transforms, where q* is p_ij and its derivative gives m_ij.
    pub fn at_origin(&self, formula: &Expr) -> Expr {
        let origin = self.symbols.origin();
        self.with_moments(&formula.replace(&Expr::frequency(), &origin))
    }

    pub fn with_moments(&self, formula: &Expr) -> Expr {
        let origin = self.symbols.origin();
        formula.rewrite(|node| {
            let (name, _) = node.as_apply().filter(|(name, at)| name.stars > 0 && **at == origin)?;
            let is_law = self.symbols.is_density(name) && !self.functions.contains_key(&name.unmarked());
            match (Transition::of(name), name.primes) {
                (None, 0) if is_law && !self.functions.contains_key(name) => Some(Expr::one()),
                (Some(transition), 0) => Some(transition.probability()),
                (Some(transition), 1) if self.symbols.is_discrete => {
                    Some(transition.moment() - Expr::int(self.delay) * transition.probability())
                }
                (Some(transition), 1) => Some(-transition.moment()),
                _ => None,
            }
        })
    }

    /// Whether the file gives the probability of `transition`, directly or by its density.
    pub fn gives(&self, transition: &Transition) -> bool {
        self.has_density(transition) || self.values.contains_key(&transition.probability())
    }

    pub fn full_rows(&self, state: State) -> &[Vec<Transition>] {
        self.full_rows.get(&state).map_or(&[], Vec::as_slice)
    }

    pub fn add_full_row(&mut self, transitions: Vec<Transition>) {
        let Some(first) = transitions.first() else { return };
        let rows = self.full_rows.entry(first.from).or_default();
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

    /// Notes the transitions whose density the file gives, in any form.
    pub fn note_densities(&mut self) {
        let names = self.functions.keys().chain(self.laws.keys());
        self.densities =
            names.filter(|name| matches!(name.stem.as_str(), "q" | "Q")).filter_map(Transition::of).collect();
    }

    pub fn has_density(&self, transition: &Transition) -> bool {
        self.densities.contains(transition)
    }

    /// The formulas of the densities of `transitions`, if the file gives each one so.
    pub fn density_formulas<'t>(&self, transitions: impl IntoIterator<Item = &'t Transition>) -> Option<Vec<&Expr>> {
        transitions.into_iter().map(|transition| Some(&self.functions.get(&transition.name("q"))?.value)).collect()
    }

    /// Where `name` is defined, in any form.
    pub fn place_of(&self, name: &Name) -> Option<Span> {
        let density = if name.is_pair() { name.unmarked().with_stem("q") } else { super::density_name(name) };
        let forms =
            [name.unmarked(), density.clone(), super::distribution_name(&density), super::survival_name(&density)];
        let value = self.values.get(&Expr::symbol(name.clone())).map(|definition| definition.span);
        let function = || forms.iter().find_map(|form| self.functions.get(form)).map(|definition| definition.span);
        value.or_else(function).or_else(|| self.laws.get(&density).map(|law| law.1))
    }
}

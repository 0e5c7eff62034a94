//! The mean times of the states: μ_i, μ'_i, and the sums of m_ij that a model names.

use crate::math::algebra::{Expr, Map};
use crate::math::names::{Name, Role, State, Transition};

/// What each mean time is the sum or the total of.
#[derive(Clone, Default)]
pub struct MeanTimes {
    /// The sums of m_ij that have a name, the file's or ours, by state.
    sums: Map<State, Vec<(Name, Vec<Transition>)>>,
    /// The state of each name in `sums`.
    pub sum_states: Map<Name, State>,
    /// The forcing term that is the chance of still being in each state.
    pub staying: Map<State, Name>,
    /// Whether sojourn times are written Ψ, and not μ.
    pub writes_psi: bool,
}

impl MeanTimes {
    pub fn sojourn_name(&self, state: State) -> Name {
        Name::indexed(if self.writes_psi { "Ψ" } else { "μ" }, state).with_role(Role::Sojourn(state))
    }

    pub fn sojourn(&self, state: State) -> Expr {
        Expr::symbol(self.sojourn_name(state))
    }

    pub fn name_sum(&mut self, name: Name, transitions: Vec<Transition>) {
        let Some(state) = transitions.first().map(|transition| transition.from) else { return };
        self.sum_states.insert(name.clone(), state);
        // Most states have one.
        self.sums.entry(state).or_insert_with(|| Vec::with_capacity(1)).push((name, transitions));
    }

    /// The transitions whose m_ij add up to `name`.
    pub fn sum_named(&self, name: &Name) -> Option<&[Transition]> {
        let sums = self.sums.get(self.sum_states.get(name)?)?;
        sums.iter().find(|sum| sum.0 == *name).map(|sum| sum.1.as_slice())
    }

    /// The symbol for the sum of m_ij over `transitions`, which are in ascending order.
    pub fn row_time(&self, transitions: &[Transition]) -> Expr {
        let sums = transitions.first().and_then(|first| self.sums.get(&first.from));
        let named = sums.into_iter().flatten().filter(|sum| sum.1 == transitions);
        let is_sojourn = |name: &Name| name.primes == 0 && name.sojourn_state().is_some();
        match named.min_by_key(|sum| !is_sojourn(&sum.0)) {
            Some((name, _)) => Expr::symbol(name.clone()),
            None => Expr::sum(transitions.iter().map(Transition::moment)),
        }
    }
}

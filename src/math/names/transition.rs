//! A transition between two states, and the names of what belongs to it.

use super::{Name, Quantity, Role};
use ecow::{EcoString, eco_format};
use std::sync::Arc;

/// The number of a state.
pub type State = u32;

/// A move from one regenerative state to the next.
#[derive(Clone, Debug, Eq, PartialOrd, Ord)]
pub struct Transition {
    pub from: State,
    pub to: State,
    /// The states passed through on the way.
    pub via: Vec<State>,
    /// The start and the end of the part of `via` that is passed any number of times, as in q11.(2,3)^n.
    pub cycle: Option<[u32; 2]>,
}

impl PartialEq for Transition {
    /// State by state: the C library's comparison is very slow on an empty vector, which points at no memory.
    fn eq(&self, other: &Self) -> bool {
        (self.from, self.to, self.cycle) == (other.from, other.to, other.cycle) && self.via.iter().eq(&other.via)
    }
}

impl std::hash::Hash for Transition {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.from, self.to, &self.via, self.cycle).hash(state);
    }
}

impl Transition {
    pub fn direct(from: State, to: State) -> Self {
        Self { from, to, via: Vec::new(), cycle: None }
    }

    pub fn density(&self) -> Name {
        self.name(Quantity::Density)
    }

    pub fn name(&self, quantity: Quantity) -> Name {
        let marked = |(i, state): (u32, &State)| {
            let [start, end] = self.cycle.map_or([false; 2], |cycle| [cycle[0] == i, cycle[1] == i + 1]);
            format!("{}{state}{}", if start { "(" } else { "" }, if end { ")ⁿ" } else { "" })
        };
        let via = || (0..).zip(&self.via).map(marked).collect::<Vec<_>>().join(",");
        let label = if self.via.is_empty() { EcoString::default() } else { eco_format!("({})", via()) };
        Name {
            index: eco_format!("{},{}", self.from, self.to),
            label,
            role: Role::Transition(quantity, Arc::new(self.clone())),
            ..Name::new(quantity.letter())
        }
    }

    pub fn is_direct(&self) -> bool {
        self.via.is_empty()
    }

    /// Whether one of the two is the other carried on through further states, as q11^(2) carries on q12.
    pub fn overlaps(&self, other: &Transition) -> bool {
        let leads_to =
            |a: &Transition, b: &Transition| b.via.get(a.via.len()) == Some(&a.to) && b.via.starts_with(&a.via);
        // A cycle that starts at once may take any of the ways out first.
        let wanders = |own: &Transition| own.cycle.is_some() && own.via.first() == Some(&own.from);
        wanders(self) || wanders(other) || self == other || leads_to(self, other) || leads_to(other, self)
    }
}

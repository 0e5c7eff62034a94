//! What a symbol stands for. `read` decides that once, from the spelling and the rest of the file.

use super::{Name, State, Transition};
use std::sync::Arc;

/// The meaning of a name. Two names with one spelling and different roles are different symbols.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A parameter, a measure or another name of the author's, and any name that has not been read yet.
    #[default]
    Plain,
    Transition(Quantity, Arc<Transition>),
    /// μ_i, or with primes the mean time of a whole row.
    Sojourn(State),
    /// The density of a law, or a helper function that is written like one.
    Density,
    /// A distribution function, or with a bar a survival function.
    Distribution,
    /// An unknown of a system, as a function.
    Unknown,
    /// A term such as M_i or W_i.
    Forcing,
    MeanLife,
    Profit,
    /// The function that stands for a limit at the origin of the transforms.
    Limit,
    /// A name that a solution gives to one of its parts.
    Part(Part),
    /// A free rate of the law that stands in for a general one.
    StandInRate,
    /// A free weight of that law.
    StandInWeight,
    /// A number that is to be shown as the decimal in its stem.
    Numeral,
    /// A placeholder that is never printed.
    Internal,
}

/// What is said of a transition: q_ij, Q_ij, p_ij or m_ij.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    Density,
    Distribution,
    Probability,
    Moment,
}

impl Quantity {
    pub fn letter(self) -> &'static str {
        match self {
            Self::Density => "q",
            Self::Distribution => "Q",
            Self::Probability => "p",
            Self::Moment => "m",
        }
    }
}

/// The kinds of part that a solution names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    Numerator,
    Denominator,
    Cofactor,
    /// A sum that is long, or stands more than once.
    Shared,
    Integral,
    Mean,
    /// A root of a denominator, or a frequency.
    Root,
}

impl Name {
    pub fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// The spelling alone, as a file has it.
    pub fn plain(&self) -> Self {
        self.clone().with_role(Role::Plain)
    }

    pub fn internal(purpose: &str, number: usize) -> Self {
        Self::indexed(purpose, number).with_role(Role::Internal)
    }

    pub fn mean_life() -> Self {
        Self::new("MTSF").with_role(Role::MeanLife)
    }

    pub fn transition(&self) -> Option<&Transition> {
        if let Role::Transition(_, transition) = &self.role { Some(transition) } else { None }
    }

    pub fn quantity(&self) -> Option<Quantity> {
        if let Role::Transition(quantity, _) = self.role { Some(quantity) } else { None }
    }

    pub fn is_transition(&self) -> bool {
        self.quantity().is_some()
    }

    pub fn is_probability(&self) -> bool {
        self.quantity() == Some(Quantity::Probability)
    }

    pub fn is_moment(&self) -> bool {
        self.quantity() == Some(Quantity::Moment)
    }

    /// The state, if this is μ_i or μ'_i.
    pub fn sojourn_state(&self) -> Option<State> {
        if let Role::Sojourn(state) = self.role { Some(state) } else { None }
    }

    /// Whether this belongs to a transition or is a sojourn time.
    pub fn is_of_kernel(&self) -> bool {
        matches!(self.role, Role::Transition(..) | Role::Sojourn(_))
    }

    pub fn is_density(&self) -> bool {
        !self.bar && matches!(self.role, Role::Density | Role::Transition(Quantity::Density, _))
    }

    pub fn is_distribution(&self) -> bool {
        !self.bar && matches!(self.role, Role::Distribution | Role::Transition(Quantity::Distribution, _))
    }

    /// Whether this is a density, a distribution function or a survival function.
    pub fn is_law(&self) -> bool {
        self.bar || self.is_density() || self.is_distribution()
    }

    pub fn is_unknown(&self) -> bool {
        self.role == Role::Unknown
    }

    pub fn is_forcing(&self) -> bool {
        self.role == Role::Forcing
    }
}

/// The name that the unknowns of a system share.
pub fn family_of(name: &Name) -> Name {
    Name { stem: name.stem.clone(), label: name.label.clone(), ..Name::default() }
}

/// The unknown of a family in one state.
pub fn member(family: &Name, state: State) -> Name {
    Name { label: family.label.clone(), role: Role::Unknown, ..Name::indexed(&family.stem, state) }
}

/// The density that goes with a distribution function, a survival function or a transition.
pub fn density_name(name: &Name) -> Name {
    let of_law = || Name { stem: name.stem.to_lowercase(), bar: false, role: Role::Density, ..name.unmarked() };
    name.transition().map_or_else(of_law, Transition::density)
}

pub fn distribution_name(name: &Name) -> Name {
    let of_law = || Name { stem: name.stem.to_uppercase(), bar: false, role: Role::Distribution, ..name.unmarked() };
    name.transition().map_or_else(of_law, |transition| transition.name(Quantity::Distribution))
}

pub fn survival_name(name: &Name) -> Name {
    Name { bar: true, ..distribution_name(name) }
}

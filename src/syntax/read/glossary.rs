//! What a file as a whole shows about the names in it, from which each gets its role.

use super::shares::Share;
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Name, Role, State, density_name, family_of, survival_name};
use crate::model::Shape;
use crate::syntax::conventions::is_cumulative_letter;

/// The names of a file as they are written, by what they are used for.
#[derive(Clone, Default)]
pub struct Glossary {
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
    /// The families whose measure is named by a list of states, and not after its first unknown.
    pub titled: Set<Name>,
    /// The state probabilities of a model in equations, and the sums of them, without marks.
    pub shares: Map<Name, Share>,
    /// The density that each other name for it stands for, as S does in S̄(s).
    pub densities: Map<Name, Name>,
}

impl Glossary {
    /// The name of a function that is no transition, with its role.
    pub fn function(&self, written: &Name) -> Name {
        written.clone().with_role(match () {
            _ if self.is_unknown(written) => Role::Unknown,
            _ if written.bar || self.is_distribution(written) => Role::Distribution,
            _ if self.is_forcing(written) => Role::Forcing,
            _ if written.stem.starts_with(char::is_lowercase) => Role::Density,
            _ => Role::Plain,
        })
    }

    pub fn is_forcing(&self, name: &Name) -> bool {
        self.forcing.contains(&name.unmarked().plain())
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
            || self.derived.contains_key(&name.unmarked().plain())
        {
            return false;
        }
        let has_kin =
            || [density_name(name), survival_name(name)].iter().any(|form| self.functions.contains(&form.plain()));
        is_cumulative_letter(name) || (!self.is_forcing(name) && has_kin())
    }
}

//! A model and its measures → closed forms, and their derivations.

mod assembly;
mod cofactors;
mod condition;
mod confirm;
mod exact;
mod levels;
mod listing;
mod naming;
mod phrasing;
mod probabilities;
mod shortening;
mod solution;
mod stages;
mod steps;
mod transforms;
mod warnings;

pub use assembly::solve;
pub use condition::{Condition, condition};
pub use exact::transform_in_rates;
pub use listing::{Listing, listing};

pub use probabilities::{Author, totals_as_sojourns};
pub use shortening::Shortener;
pub use solution::{Closed, Request, Solution};
pub use steps::{Derivation, Remark, Working};
pub use transforms::{determinants, matrices, shown_transforms, unknown_transform};
pub use warnings::{fails_at_values, too_long};

/// What a closed form is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// N(s)/D(s), before the limit
    Transforms,
    /// Transition probabilities p_ij and mean sojourn times μ_i
    #[default]
    Probabilities,
    /// Rates and transforms such as g*(λ), with the distributions left general
    Distributions,
    /// The file's particular case, as one fraction in lowest terms
    Parameters,
    /// R(t), A0(t) and the others as sums of exponentials
    Time,
}

impl Level {
    /// The level that the author of `model` thinks in.
    pub(crate) fn usual(model: &crate::model::Model) -> Self {
        match model.diagram.as_deref().filter(|diagram| diagram.is_from_equations) {
            Some(diagram)
                if diagram.clocks.iter().any(|clock| {
                    model.kernel.given.place_of(clock).is_none() || diagram.hazards.iter().any(|own| own.0 == *clock)
                }) =>
            {
                Self::Distributions
            }
            Some(_) => Self::Parameters,
            None => Self::Probabilities,
        }
    }
}

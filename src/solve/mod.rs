//! A model and its measures → closed forms, and their derivations.

mod assembly;

mod cofactors;

mod exact;
mod levels;
mod listing;

mod naming;
mod probabilities;
mod shortening;
mod solution;
mod steps;
mod transforms;
mod warnings;

pub use assembly::solve;
pub use listing::{Listing, listing};

pub use probabilities::{Author, totals_as_sojourns};
pub use shortening::Shortener;
pub use solution::{Closed, Request, Solution};
pub use steps::{Derivation, Remark, Working};
pub use transforms::{determinants, matrices, shown_transforms, unknown_transform};
pub use warnings::fails_at_values;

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
}

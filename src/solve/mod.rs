//! Determinants, limits and measures, as formulas.

mod assembly;
mod chain;
mod cofactors;
mod elimination;
mod exact;
mod legend;
mod levels;
mod limits;
mod naming;
mod probabilities;
mod row_sums;
mod solution;
mod steps;
mod transforms;
mod warnings;

pub use assembly::solve;
pub use chain::{Chain, Goal, Split, forcing_transform, moves_of};
pub use elimination::Plan;
pub use legend::reading_words;
pub use limits::{reading_formula, take_limits, with_measures};
pub use probabilities::{Author, totals_as_sojourns};
pub use row_sums::{Shortener, reduced, states_in, with_certainties};
pub use solution::{Closed, Request, Solution, chained};
pub use transforms::{determinants, matrices, shown_transforms};

/// What a closed form is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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

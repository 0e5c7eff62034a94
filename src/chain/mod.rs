//! A system → a Markov chain with rewards, a plan for solving it, and the limits of its transforms.
//!
//! Closed forms, numbers and validation all start from these.

mod elimination;
mod limits;
mod links;
mod row_sums;

pub use elimination::Plan;
pub use limits::reading_formula;
pub use limits::take_limits;
pub use limits::with_measures;
pub use links::{Chain, Goal, Link, Split, forcing_transform, moves_of};
pub use row_sums::dependent;
pub use row_sums::reduced;
pub use row_sums::states_in;
pub use row_sums::with_certainties;

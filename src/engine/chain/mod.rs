//! A system → a Markov chain with rewards, a plan for solving it, and the limits of its transforms.
//!
//! Closed forms, numbers and validation all start from these.

mod dense;
mod edge;
mod elimination;
mod fronts;
mod limits;

mod phases;
mod row_sums;

pub use crate::model::chain::{Chain, Goal, Link, Split, moves_of};
pub use dense::{Update, update_doubles, update_plainly};
pub use edge::Edge;
pub use elimination::Plan;
pub use limits::{holds_limit, meaning, reading_formula, take_limits};
pub use phases::{Phases, Ticks};
pub use row_sums::{dependent, reduced, states_in, with_certainties};

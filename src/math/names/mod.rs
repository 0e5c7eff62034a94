//! Symbols: how each is spelled, and what it stands for.

mod greek;
mod name;
mod role;
mod transition;

pub use greek::{greek_letter, greek_name};
pub use name::{Name, distinct_keys};
pub use role::{Part, Quantity, Role, density_name, distribution_name, family_of, member, survival_name};
pub use transition::{State, Transition};

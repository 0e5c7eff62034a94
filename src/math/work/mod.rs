//! How much work is allowed, and on how many cores it runs. Every other layer may use this one.

mod allowance;
mod limits;
mod threads;

pub use allowance::{Allowance, Cancel, Listener};
pub use limits::{Budget, EXPONENT, Exceeded, Limits, NESTING};
pub use threads::{MANY, both, drop_aside, each, each_if, on_all_cores, on_all_cores_with};

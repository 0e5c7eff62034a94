//! A model and a range of values or of times → tables, curves, cut-off points, optima and sensitivities.

mod curve;
mod points;
mod search;
mod sensitivity;

pub use curve::{Curve, curves};
pub use points::Outcomes;
pub use points::Study;
pub use search::Crossing;
pub use search::Found;
pub use search::Optimum;
pub use search::Search;
pub use sensitivity::Sensitivity;
pub use sensitivity::sensitivities;

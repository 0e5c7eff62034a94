//! A model and a range of values or of times → tables, curves, cut-off points, optima and sensitivities.

mod curve;
mod grid;
mod points;
mod question;
mod search;
mod sensitivity;
mod sweep;
mod values;

pub use curve::{curve_table, exact_curve};
pub use grid::{Grid, Output, Reach};
pub use points::Outcomes;
pub use question::{Case, Cases, Optima, Roots, optima, roots};
pub use search::{Crossing, Optimum, Passing};
pub use sensitivity::{Ranking, Sensitivity, ranking};
pub use sweep::{grid, names_in_header, sweep};
pub use values::{Values, Varied, Vary, number};

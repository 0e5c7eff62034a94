//! A model and a range of values or of times → tables, curves, cut-off points, optima and sensitivities.

mod comparison;
mod conversion;
mod curve;
mod export;
mod grid;
mod points;
mod question;
mod search;
mod sensitivity;
mod sweep;
mod values;

pub use comparison::{Comparison, Contender, compare};
pub use conversion::{Conversion, convert};

pub use curve::{Curve, curve_table, curves, in_time};
pub use export::Markov;
pub use grid::{CutOff, Grid, Output, Reach};
pub use points::Outcomes;
pub use question::{Case, Cases, Optima, Roots, optima, roots};
pub use search::{Crossing, Optimum, Passing};
pub use sensitivity::{Ranking, Sensitivity, ranking};
pub use sweep::{cut_offs, sweep};
pub use values::{Points, Values};

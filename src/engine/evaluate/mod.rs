//! A model and its measures → numbers, at the file's values or with some parameters left free.

mod chains;
mod counting;
mod evaluation;
mod numbers;
mod plausibility;
mod program;

pub use chains::solve_plan;
pub use evaluation::{evaluate_at, evaluate_measures, missing_values, validate_at};
pub use numbers::{Numbers, numbers};
pub use plausibility::Nature;
pub use program::{Program, Runner, Status, lacking_names};

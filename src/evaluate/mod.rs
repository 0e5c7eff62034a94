//! A model and its measures → numbers, at the file's values or with some parameters left free.

mod chains;
mod evaluation;
mod program;

pub use chains::solve_plan;
pub use evaluation::Evaluation;
pub use evaluation::evaluate_at;
pub use evaluation::evaluate_measures;
pub use evaluation::missing_values;
pub use evaluation::validate_at;
pub use program::Program;
pub use program::Runner;
pub use program::Status;
pub use program::lacking_names;

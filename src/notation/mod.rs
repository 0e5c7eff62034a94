//! Formulas → their layout and their plain text, which messages need too.

mod infix;
mod lines;
mod math;
mod plain;

pub use infix::{Dialect, Infix};
pub use lines::Line;
pub use math::{Math, Notation, function_word};
pub use plain::{COLUMNS, equation};

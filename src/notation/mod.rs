//! Formulas → their layout and their plain text, which messages need too; and the tree that documents are made of.

mod document;
mod infix;
mod lines;
mod math;
mod plain;

pub(crate) use document::prose;
pub use document::{Block, Figure, Inline, Prose, Table};
pub use infix::{Dialect, Infix};
pub use lines::Line;
pub use math::function_word;
pub use math::{Math, Notation};
pub use plain::COLUMNS;
pub use plain::equation;

//! Formulas → their layout and their plain text, which messages need too.

mod infix;
mod lines;
mod math;
mod pieces;
mod plain;
mod width;

pub use infix::{Dialect, Infix};
pub use lines::Line;
pub use math::{Math, Notation, function_word};
pub(crate) use pieces::{Piece, Setter};
pub use plain::{COLUMNS, equation};
pub(crate) use width::{equation_width, words_width};

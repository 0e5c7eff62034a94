//! Results → text, LaTeX, MathML, code, plots and reports.

pub mod code;
mod document;
pub mod grid;
pub mod infix;
pub mod json;
pub mod latex;
mod lines;
mod math;
pub mod mathml;
pub mod messages;
pub mod plot;
pub mod text;
pub mod verdicts;

pub(crate) use document::prose;
pub use document::{Block, Figure, Inline, Prose, Table};
pub use math::{Math, Notation};

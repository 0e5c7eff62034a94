//! Documents and results → text, LaTeX, MathML, Word, JSON, code and pictures. Nothing is computed here.

mod arrows;
mod code;
mod formats;
mod grid;
mod html;
pub(crate) mod json;
pub(crate) mod latex;
mod mathml;
pub(crate) mod messages;
mod pgfplots;
mod picture;
mod prism;
pub(crate) mod text;
pub(crate) mod verdicts;
mod word;
mod writable;

pub(crate) use arrows::Arrows;
pub use formats::Format;
pub(crate) use formats::{Writable, bytes, written};

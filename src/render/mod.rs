//! Documents and results → text, LaTeX, MathML, JSON, code and pictures. Nothing is computed here.

mod code;
mod diagram;
mod formats;
mod grid;
mod html;
pub mod json;
pub mod latex;
mod mathml;
pub mod messages;
mod pgfplots;
mod prism;
mod svg;
pub mod text;
pub mod verdicts;

pub use formats::{Format, Writable};

/// Okabe and Ito's colours. Each line also has its own dashes and marks, for print in black and white.
const COLOURS: [&str; 6] = ["000000", "0072B2", "D55E00", "009E73", "CC79A7", "E69F00"];

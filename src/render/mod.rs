//! Documents and results → text, LaTeX, MathML, JSON, code and pictures. Nothing is computed here.

pub mod code;
pub mod grid;
pub mod json;
pub mod latex;
pub mod mathml;
pub mod messages;
pub mod plot;
pub mod text;
pub mod verdicts;

//! Results → one document tree → each format. Nothing here computes a result or reads a model.

pub mod present;
pub mod render;

//! Formulas and numbers. Nothing here knows what a model is.

pub mod algebra;
pub mod names;
pub mod notation;
pub mod numbers;
pub mod work;

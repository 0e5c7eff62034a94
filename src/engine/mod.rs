//! A model → typed results: closed forms, numbers, curves, studies and estimates.

pub mod chain;
pub mod evaluate;
pub mod laplace;
pub mod simulate;
pub mod solve;
pub mod study;

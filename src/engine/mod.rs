//! A model → typed results: closed forms, numbers, curves, studies and estimates.

pub mod analysis;
pub mod chain;
pub mod evaluate;
pub mod laplace;
mod method;
pub mod simulate;
pub mod solve;
pub mod study;
mod task;

pub use task::Task;

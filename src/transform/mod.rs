//! Functions of time → transforms, and the model's symbols → their definitions.

mod convolve;
mod expand;
mod functions;

mod resolver;
mod stretched;
mod tables;
mod terms;
mod total;

pub use resolver::{Resolver, Setup, StandIn};

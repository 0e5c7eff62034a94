//! Functions of time → transforms, and the model's symbols → their definitions.

mod convolve;
mod expand;
mod functions;
mod law;
mod resolver;
mod stretched;
mod terms;
mod total;

pub use law::{Condition, Law, Range};
pub use resolver::{Resolver, Setup, StandIn};

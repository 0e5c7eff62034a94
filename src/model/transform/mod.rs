//! Functions of time → transforms, and the model's symbols → their definitions.

mod convolve;
mod expand;
mod functions;

mod resolver;
mod stretched;
mod tables;
mod terms;
mod total;

pub use convolve::{antiderivative, power_of_time};
pub use resolver::{Resolver, Setup, StandIn};
pub use terms::{Term, instant, linear};
pub use total::window;

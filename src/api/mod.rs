//! The public face of the library: requests → answers, through all the layers above.

mod answer;
mod commands;
mod draft;
mod editing;
mod error;
mod examples;
mod job;
mod model;

pub use answer::Answer;
pub use draft::{Draft, extract};
pub use editing::Parameter;
pub use error::{Diagnostic, Error, Fix, Span};
pub use examples::{Example, examples};
pub use job::Job;
pub use model::{Claim, ClosedForm, Model, Number};

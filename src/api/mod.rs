//! The public face of the library: requests → answers, through all the layers above.

mod answer;
mod commands;
mod comparing;
mod data;
mod draft;
mod editing;
mod error;
mod examples;
mod job;
mod model;
mod opened;
mod ranges;
mod tables;

pub use answer::Answer;
pub use data::{Claim, ClosedForm, Estimate, Number, Row, Table};
pub use draft::{Draft, extract};
pub use editing::{Highlight, Parameter, highlight};
pub use error::{Diagnostic, Error, Fix, Span};
pub use examples::{Example, examples};
pub use job::{Job, Options};
pub use model::Model;

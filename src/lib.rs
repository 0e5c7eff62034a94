//! Solves the recursive relations of the regenerative point technique, as reliability papers write them.
//!
//! ```
//! use sojourn::{Level, Model};
//!
//! let model = Model::parse(
//!     "q01(t) = λ e^{-λt},  q10(t) = e^{-λt} g(t),  q12(t) = λ e^{-λt} Gbar(t)
//!      φ0(t) = Q01(t) Ⓢ φ1(t)
//!      φ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t)
//!      g ~ Exponential(α),  λ = 0.01,  α = 0.5",
//! )?;
//! let mtsf = &model.solve(Level::Probabilities)?[0];
//! assert_eq!((&*mtsf.numerator, &*mtsf.denominator), ("mu_0 + mu_1", "p_1_2"));
//! assert_eq!(model.eval()?[0].exact.as_deref(), Some("5200"));
//! # Ok::<(), sojourn::Error>(())
//! ```
//!
//! [`Model`] gives closed forms, numbers and verdicts as Rust values. [`Job`] does all that the command does, in every
//! format, and can be followed and cancelled.
//!
//! | Feature | Adds |
//! |---|---|
//! | `cli` (default) | the command. Without it, nothing touches a file or a terminal |
//! | `threads` (default) | work on all cores. The results are the same without it |

mod api;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod engine;

mod math;
mod model;
mod output;
mod syntax;

pub use api::{
    Answer, Claim, ClosedForm, Diagnostic, Draft, Error, Estimate, Example, Fix, Highlight, Job, Model, Number,
    Options, Parameter, Row, Span, Table, examples, extract, highlight,
};
pub use check::Verdict;
pub use engine::simulate::Simulation;
pub use engine::solve::Level;
pub use math::work::{Cancel, Limits};
pub use output::render::Format;
pub use syntax::edit::Change;
pub use syntax::tree::Style;

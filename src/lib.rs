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
//! The stages, each of which uses only the results of those before it:
//!
//! | Stage | Gives |
//! |---|---|
//! | `syntax` | statements with their places in the source |
//! | `model` | states, kernel, systems, measures and claims, validated |
//! | `transform` | the kernel's transforms, probabilities and means |
//! | `solve`, `numeric`, `check` | closed forms, numbers and verdicts |
//! | `render`, `report` | text, LaTeX, MathML, code, plots and documents |

mod algebra;
mod api;
mod chain;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod evaluate;
mod import;
mod model;
mod names;
mod notation;
mod numbers;
mod pipeline;
mod read;
mod render;
mod report;
mod solve;
mod study;
mod syntax;
mod transform;
mod validate;
mod work;

pub use api::{Claim, ClosedForm, Error, Model, Number, extract};
pub use check::Verdict;
pub use pipeline::Options;
pub use solve::Level;
pub use work::Limits;

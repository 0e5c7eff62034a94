//! Evaluation, quadrature, inversion and roots.

mod ball;
mod big;
mod chains;
pub mod curve;
mod double;
mod evaluation;
mod machine;
mod precision;
mod program;
mod quadrature;
mod real;
mod sampling;
pub mod search;
mod sensitivity;
mod special;
mod study;
mod summation;
mod tape;
mod value;

pub use ball::Ball;
pub use big::Big;
pub use double::Double;
pub use evaluation::{Evaluation, evaluate_at, evaluate_measures, missing_values, validate_at};
pub use machine::{Effort, Machine};
pub use precision::{approximate, evaluate, value_of};
pub use program::{Program, Status};
pub use real::Real;
pub use sampling::{agree, agree_in, along, equal_values};
pub use sensitivity::{Sensitivity, sensitivities};
pub use study::{Outcomes, Study};
pub use tape::Tape;
pub use value::Value;

//! Formulas → numbers with a bound on their error, in any precision. Nothing here knows of reliability.

mod ball;
mod bessel;
mod big;
pub mod complex;
mod double;
mod machine;
mod passage;
pub mod piecewise;
mod precision;
pub mod quadrature;
mod real;
mod roots;
mod sampling;
mod special;
mod summation;
mod tape;
mod transient;
mod value;
mod wide;

pub use ball::Ball;
pub use big::Big;
pub use double::Double;
pub use machine::{Effort, Machine};
pub use passage::{Passage, passage};
pub use precision::{Calculation, DEEPEST_INTEGRAL, approximate, evaluate, refine, value_of};
pub use real::Real;
pub use roots::roots;
pub use sampling::{agree, agree_in, along, equal_values};
pub use tape::{Tape, corners, landmarks};
pub use value::Value;

pub use wide::Wide;

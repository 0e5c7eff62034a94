//! Formulas, polynomials, fractions and series. Nothing here knows of reliability.

mod balance;
mod calculus;
mod construct;
pub mod determinant;
mod expr;
pub mod factor;
mod field;
mod fraction;
pub mod gcd;
mod identity;
mod modular;
mod monomial;

mod ordering;
mod packed;
mod poly;
pub mod series;
#[cfg(test)]
pub mod testing;
mod univariate;
mod walk;

pub use expr::{Expr, Function, Op};
pub use field::Field;
pub use fraction::{Fraction, Ring};
pub use identity::ByValue;
pub use modular::{Random, Residue};
pub use monomial::Monomial;

pub use poly::Poly;
pub use walk::{named_in, postorder};

/// A fraction of any size.
pub type Rational = dashu_ratio::RBig;
/// A whole number of any size.
pub type Integer = dashu_int::IBig;
/// A hash map whose order is the same in every run.
pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
/// A hash set whose order is the same in every run.
pub type Set<K> = rustc_hash::FxHashSet<K>;

/// `base` to any whole power. It must not be zero.
pub fn whole_power(base: u32, exponent: i64) -> Rational {
    let size = Rational::from(Integer::from(base).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 { Rational::ONE / size } else { size }
}

//! One formula → its Laplace transform, or back. Rational transforms of any model come here to be inverted.

mod confirm;
mod decimals;
mod factors;
mod forward;
mod impulses;
mod inverse;
mod modes;
mod periodic;
mod residues;

pub use confirm::is_transform_of;
pub use decimals::{with_numerals, without_numerals};
pub use forward::{forward, is_closed};
pub use impulses::{order_of_impulse, sign_of, with_one_letter_for_impulses};
pub use inverse::gamma;
pub use modes::{Inverter, is_rational_in_frequency};

use crate::math::algebra::{Expr, Function, Op};
use crate::math::names::Name;

/// Something that a reader must know about a result.
#[derive(Clone, PartialEq)]
pub enum Proviso {
    /// It holds where this is positive.
    Positive(Expr),
    /// These symbols are the roots of this polynomial.
    Roots(Vec<Expr>, Expr),
    /// It divides by differences of its exponents.
    DistinctRates,
    /// Its numbers are rounded to so many digits.
    Rounded(usize),
    /// This function has the file's values in it, and no symbols.
    AtValues(Name),
    EulersConstant,
    /// This function is read as the unit step.
    Step(Name),
}

/// The functions that only tables of transforms need. They go by name, and the algebra knows nothing of them.
fn arctangent(x: Expr) -> Expr {
    Expr::apply(Name::new("atan"), x)
}

fn bessel_j0(x: Expr) -> Expr {
    Expr::apply(Name::indexed("J", 0), x)
}

pub fn eulers_constant() -> Expr {
    Expr::symbol(Name::indexed("γ", "E"))
}

fn pi() -> Expr {
    Expr::call(Function::Pi, Vec::new())
}

/// `formula` with those functions in terms that have values. J0 becomes an integral, so its argument must have no time.
pub fn computable(formula: &Expr) -> Expr {
    let (t, integral) =
        (Expr::time(), |body: Expr, to: Expr| Expr::call(Function::Integral, vec![body, Expr::zero(), to]));
    formula.rewrite(|node| match node.args() {
        [x] if *node == arctangent(x.clone()) => Some(x.unary(Function::Arctangent)),
        [x] if order_of_impulse(node).is_some_and(|order| order > 0) => Some(x.unary(Function::Impulse)),
        [base, count] if *node.op() == Op::Power && base.as_integer() == Some(-1) => {
            Some((pi() * count).unary(Function::Cos))
        }
        [x] if *node == bessel_j0(x.clone()) && !x.has_time() => {
            Some(integral((x * t.unary(Function::Sin)).unary(Function::Cos), pi()) / pi())
        }
        _ => (*node == eulers_constant()).then(|| -integral((-&t).exp() * t.unary(Function::Ln), Expr::infinity())),
    })
}

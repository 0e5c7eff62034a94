//! Seeded random formulas, and their values by plain arithmetic, for the tests beside the algebra.

use super::{Expr, Field, Op, Random, Rational};
use crate::math::names::Name;

pub fn symbol(number: usize) -> Expr {
    Expr::symbol(Name::indexed("x", number))
}

/// A rational function of three symbols, whose denominators are positive.
pub fn random_formula(random: &mut Random, depth: usize) -> Expr {
    if depth == 0 {
        return if random.below(3) == 0 {
            Expr::int(random.below(7) as i64 - 3)
        } else {
            symbol(random.below(3) as usize)
        };
    }
    let (a, b) = (random_formula(random, depth - 1), random_formula(random, depth - 1));
    match random.below(5) {
        0 | 1 => a + b,
        2 => a - b,
        3 => a * b,
        _ => a / (b.powi(2) + Expr::one()),
    }
}

/// The exact value of a rational function, by recursion, with `leaf` giving those of its symbols.
pub fn value_with(formula: &Expr, leaf: &dyn Fn(&Expr) -> Rational) -> Rational {
    let args = || formula.args().iter().map(|arg| value_with(arg, leaf));
    match formula.op() {
        Op::Number(value) => value.clone(),
        Op::Sum => args().fold(Rational::ZERO, |sum, term| sum + term),
        Op::Product => args().fold(Rational::ONE, |product, factor| product * factor),
        Op::Power => {
            let (base, exponent) = (value_with(&formula.args()[0], leaf), formula.args()[1].as_integer().unwrap());
            let power = (0..exponent.abs()).fold(Rational::ONE, |power, _| power * &base);
            if exponent < 0 { Rational::ONE / power } else { power }
        }
        _ => leaf(formula),
    }
}

/// The value of the symbol `x` with this number at one of a series of points.
pub fn coordinate(number: u32, point: u32) -> Rational {
    Rational::from(101 * point + 37 * number * number + 11) / Rational::from(53 + 4 * number)
}

pub fn value_at(formula: &Expr, point: u32) -> Rational {
    value_with(formula, &|symbol| coordinate(symbol.name().and_then(Name::number).unwrap(), point))
}

//! A number or a condition that rests on how many units are in each mode.

use crate::math::algebra::{Expr, Function, Op};
use crate::math::numbers::approximate;

/// Two counts that differ by less than this share are equal. They are whole, or simple fractions of whole numbers.
const ROUNDING: f64 = 1e-12;

/// What a count can see of a state.
#[derive(Clone, Copy)]
pub struct Census<'a> {
    /// The units in each class.
    pub counts: &'a [u32],
    /// How many units of these classes have a member of this crew.
    pub served: &'a dyn Fn(usize, &[usize]) -> usize,
}

/// A condition gives 0 or 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Count {
    Number(f64),
    /// The units in these classes.
    Units(Vec<usize>),
    /// The same for those that have a member of this crew.
    Served(usize, Vec<usize>),
    Sum(Vec<Count>),
    Product(Vec<Count>),
    Power(Box<[Count; 2]>),
    Call(Function, Vec<Count>),
    /// One of `= ≠ < ≤ > ≥`.
    Compare(char, Box<[Count; 2]>),
    All(Vec<Count>),
    Any(Vec<Count>),
    Not(Box<Count>),
}

impl Count {
    /// `None` if `formula` has a symbol that `meaning` does not know, or a function other than the simplest.
    pub fn of(formula: &Expr, meaning: &dyn Fn(&Expr) -> Option<Count>) -> Option<Self> {
        use Function::*;
        if !formula.has_names() {
            return approximate(formula).map(Self::Number);
        }
        let args = || formula.args().iter().map(|arg| Self::of(arg, meaning)).collect::<Option<Vec<_>>>();
        match formula.op() {
            Op::Sum => args().map(Self::Sum),
            Op::Product => args().map(Self::Product),
            Op::Power => Some(Self::Power(Box::new(args()?.try_into().ok()?))),
            Op::Call(function @ (Min | Max | Abs | Exp | Ln | Step)) => Some(Self::Call(*function, args()?)),
            _ => meaning(formula),
        }
    }

    pub fn value(&self, census: Census) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Units(classes) => classes.iter().map(|class| census.counts[*class]).sum::<u32>().into(),
            Self::Served(crew, classes) => (census.served)(*crew, classes) as f64,
            Self::Sum(terms) => terms.iter().map(|term| term.value(census)).sum(),
            Self::Product(factors) => factors.iter().map(|factor| factor.value(census)).product(),
            Self::Power(parts) => parts[0].value(census).powf(parts[1].value(census)),
            Self::Call(function, args) => {
                let first = args[0].value(census);
                match function {
                    Function::Min => first.min(args[1].value(census)),
                    Function::Max => first.max(args[1].value(census)),
                    Function::Abs => first.abs(),
                    Function::Exp => first.exp(),
                    Function::Ln => first.ln(),
                    _ => f64::from(first >= -ROUNDING),
                }
            }
            Self::Compare(sign, sides) => {
                let (left, right) = (sides[0].value(census), sides[1].value(census));
                let is_equal = left == right || (left - right).abs() <= ROUNDING * left.abs().min(right.abs()).max(1.0);
                f64::from(match sign {
                    '=' => is_equal,
                    '≠' => !is_equal,
                    '<' => left < right && !is_equal,
                    '≤' => left < right || is_equal,
                    '>' => left > right && !is_equal,
                    _ => left > right || is_equal,
                })
            }
            Self::All(parts) => parts.iter().all(|part| part.holds(census)).into(),
            Self::Any(parts) => parts.iter().any(|part| part.holds(census)).into(),
            Self::Not(inner) => (!inner.holds(census)).into(),
        }
    }

    pub fn holds(&self, census: Census) -> bool {
        self.value(census).abs() > ROUNDING
    }

    /// Its value, if that is a whole number and not negative.
    pub fn whole(&self, census: Census) -> Option<u32> {
        let value = self.value(census);
        ((value - value.round()).abs() <= ROUNDING && (0.0..4e9).contains(&value.round())).then(|| value.round() as u32)
    }
}

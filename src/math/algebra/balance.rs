//! Takes a function of time, and gives it in a form whose parts stay within the range of floating point.

use dashu_base::{Abs, EstimatedLog2};

use super::{Expr, Field, Function, Op, Rational};

/// From this exponent on, a power may overflow where the product that holds it does not.
const STEEP: i64 = 12;

/// The power of two that a number is near, if that is far from 1.
fn extreme_size(value: &Rational) -> Option<i64> {
    Some(value.clone().abs().log2_est()).filter(|size| size.is_finite() && size.abs() > 300.0).map(|size| size as i64)
}

/// The logarithm of a factor's size, if the factor is a number or is known to be positive.
fn logarithm(factor: &Expr) -> Option<Expr> {
    match (factor.op(), factor.args()) {
        (Op::Number(_), _) => Some(factor.unary(Function::Abs).logarithm_of_size()),
        (Op::Call(Function::Exp), [exponent]) => Some(exponent.clone()),
        (Op::Power, [base, exponent]) => {
            let is_plainly_positive = |term: &Expr| {
                !term.has_minus() && term.factors().iter().all(|part| part.is_time() || part.as_number().is_some())
            };
            let is_positive = base.terms().iter().all(is_plainly_positive)
                || exponent.as_number().is_some_and(|power| !power.is_int());
            is_positive.then(|| exponent * base.unary(Function::Ln))
        }
        _ => None,
    }
}

impl Expr {
    /// Whether a factor of this is a number that floating point may not hold.
    pub fn has_extreme_factor(&self) -> bool {
        self.factors().iter().any(|factor| {
            let (base, exponent) = factor.base_and_exponent();
            base.as_number().is_some_and(|value| extreme_size(value).is_some())
                || (exponent.is_steep() && !base.has_names())
        })
    }

    /// The logarithm of a positive formula, which may be a number beyond the range of floating point.
    pub fn logarithm_of_size(&self) -> Expr {
        let twos = self.as_number().and_then(extreme_size).unwrap_or(0);
        (self / Expr::int(2).powi(twos)).unary(Function::Ln) + Expr::int(twos) * Expr::int(2).unary(Function::Ln)
    }

    fn is_steep(&self) -> bool {
        self.as_number().is_some_and(|power| power.clone().abs() >= Rational::from(STEEP))
    }

    /// The same function, with steep products as one exponential and Bessel's functions scaled.
    pub fn balanced(&self) -> Expr {
        let rewritten = |node: Expr| {
            let scaled = |function: Function, sign: i64| {
                Expr::call(function, node.args().to_vec()) * (Expr::int(sign) * &node.args()[1]).exp()
            };
            Ok::<_, std::convert::Infallible>(match node.op() {
                _ if !node.has_time() => node,
                Op::Call(Function::BesselI) => scaled(Function::ScaledBesselI, 1),
                Op::Call(Function::BesselK) => scaled(Function::ScaledBesselK, -1),
                Op::Product if node.has_extreme_factor() => {
                    let (inside, outside): (Vec<&Expr>, Vec<&Expr>) =
                        node.args().iter().partition(|factor| logarithm(factor).is_some());
                    let sign = Expr::int(if node.has_minus() { -1 } else { 1 });
                    sign * Expr::sum(inside.into_iter().filter_map(logarithm)).exp()
                        * Expr::product(outside.into_iter().cloned())
                }
                _ => node,
            })
        };
        let Ok(balanced) = self.try_rewrite(rewritten);
        balanced
    }
}

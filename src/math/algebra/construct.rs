//! Builds formulas, folding numbers and collecting like terms and like factors in the order they came.

use super::{Expr, Field, Function, Map, Op, Rational};
use dashu_base::{BitTest, Signed, UnsignedAbs};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Longer sums and products stay shared: copying them into each parent would take quadratic time.
const FLATTEN_UP_TO: usize = 48;
/// Larger numbers stay as powers and products, which floating point can still evaluate.
const FOLD_UP_TO_BITS: usize = 1 << 20;

fn bit_size(value: &Rational) -> usize {
    value.numerator().bit_len() + value.denominator().bit_len()
}

/// Amounts filed by formula, in order of arrival. Short lists are searched, long ones hashed.
struct Tally<V> {
    entries: Vec<(Expr, V, Option<Expr>)>,
    index: Map<Expr, usize>,
}

impl<V> Tally<V> {
    fn new() -> Self {
        Self { entries: Vec::new(), index: Map::default() }
    }

    /// `whole` is the term or factor as it came, to be reused if nothing joins it.
    fn file(&mut self, key: Expr, amount: V, whole: Expr, merge: impl FnOnce(&mut V, V)) {
        let found = if self.entries.len() < 16 {
            self.entries.iter().position(|entry| entry.0 == key)
        } else {
            let unindexed = self.entries.iter().enumerate().skip(self.index.len());
            self.index.extend(unindexed.map(|(i, entry)| (entry.0.clone(), i)));
            self.index.get(&key).copied()
        };
        match found {
            Some(i) => {
                merge(&mut self.entries[i].1, amount);
                self.entries[i].2 = None;
            }
            None => self.entries.push((key, amount, Some(whole))),
        }
    }
}

fn file_term(tally: &mut Tally<Rational>, term: Expr) {
    if *term.op() == Op::Sum && term.args().len() <= FLATTEN_UP_TO {
        return term.args().iter().for_each(|inner| file_term(tally, inner.clone()));
    }
    let (coefficient, rest) = term.split_coefficient();
    if coefficient == Rational::NEG_ONE && *rest.op() == Op::Sum && rest.args().len() <= FLATTEN_UP_TO {
        return rest.args().iter().for_each(|inner| file_term(tally, -inner));
    }
    if !coefficient.is_zero() {
        tally.file(rest, coefficient, term, |total, more| *total += more);
    }
}

/// The factors of a product that merge into one: its numbers, and its exponentials.
#[derive(Default)]
struct Scalars {
    coefficient: Option<Rational>,
    exponentials: Vec<Expr>,
}

fn file_factor(tally: &mut Tally<Expr>, scalars: &mut Scalars, factor: Expr) {
    match factor.op() {
        Op::Number(value) if value.is_one() => {}
        Op::Number(value) => match &mut scalars.coefficient {
            None => scalars.coefficient = Some(value.clone()),
            Some(so_far) if bit_size(so_far) + bit_size(value) <= FOLD_UP_TO_BITS => *so_far *= value,
            Some(_) => {
                let held = Expr::raw(Op::Power, vec![factor.clone(), Expr::one()]);
                tally.file(factor, Expr::one(), held, |total, more| *total = &*total + more);
            }
        },
        Op::Product if factor.args().len() <= FLATTEN_UP_TO => {
            factor.args().iter().for_each(|inner| file_factor(tally, scalars, inner.clone()));
        }
        Op::Call(Function::Exp) => {
            scalars.exponentials.push(factor.args()[0].clone());
            tally.file(Expr::undefined(), Expr::one(), factor, |_, _| {});
        }
        _ => {
            let (base, exponent) = factor.base_and_exponent();
            tally.file(base, exponent, factor, |total, more| *total = &*total + more);
        }
    }
}

fn exact_power(base: &Rational, exponent: &Rational) -> Option<Expr> {
    let root = usize::try_from(exponent.denominator()).ok().filter(|root| *root <= 64)?;
    let power = usize::try_from(exponent.numerator().unsigned_abs()).ok()?;
    if bit_size(base).saturating_mul(power) > FOLD_UP_TO_BITS || (root > 1 && base.is_negative()) {
        return None;
    }
    let (top, bottom) = (base.numerator().nth_root(root), base.denominator().nth_root(root));
    if top.pow(root) != *base.numerator() || bottom.pow(root) != *base.denominator() {
        return None;
    }
    let value = Rational::from_parts(top.pow(power), bottom.pow(power));
    Some(Expr::number(if exponent.is_negative() { Rational::ONE / value } else { value }))
}

impl Expr {
    /// Separates a leading number from the rest of a product.
    pub fn split_coefficient(&self) -> (Rational, Expr) {
        match (self.factors()[0].as_number(), &self.factors()[1..]) {
            (None, _) => (Rational::ONE, self.clone()),
            (Some(value), []) => (value.clone(), Expr::one()),
            (Some(value), [only]) => (value.clone(), only.clone()),
            (Some(value), rest) => (value.clone(), Expr::raw(Op::Product, rest.to_vec())),
        }
    }

    pub fn sum(terms: impl IntoIterator<Item = Expr>) -> Expr {
        let mut tally = Tally::new();
        for term in terms {
            if term.is_undefined() {
                return Expr::undefined();
            }
            file_term(&mut tally, term);
        }
        let kept = tally.entries.into_iter().filter(|entry| !entry.1.is_zero());
        let terms = kept.map(|(rest, coefficient, whole)| whole.unwrap_or_else(|| Expr::number(coefficient) * rest));
        Expr::sum_of_unlike(terms.collect())
    }

    pub fn product(factors: impl IntoIterator<Item = Expr>) -> Expr {
        let (mut tally, mut scalars) = (Tally::new(), Scalars::default());
        for factor in factors {
            if factor.is_undefined() {
                return Expr::undefined();
            }
            file_factor(&mut tally, &mut scalars, factor);
        }
        let mut factors = Vec::with_capacity(tally.entries.len() + 1);
        match scalars.coefficient {
            Some(value) if value.is_zero() => return Expr::zero(),
            Some(value) if !value.is_one() => factors.push(Expr::number(value)),
            _ => {}
        }
        let mut needs_another_pass = false;
        for (base, exponent, whole) in tally.entries {
            let factor = whole.unwrap_or_else(|| {
                let is_exponential = base.is_undefined();
                if is_exponential { Expr::sum(scalars.exponentials.drain(..)).exp() } else { base.pow(&exponent) }
            });
            if factor.as_integer() != Some(1) {
                needs_another_pass |= factor.as_number().is_some();
                factors.push(factor);
            }
        }
        if needs_another_pass { Expr::product(factors) } else { Expr::product_of_unlike(factors) }
    }

    /// A sum of terms that the caller knows to be unlike.
    pub(super) fn sum_of_unlike(mut terms: Vec<Expr>) -> Expr {
        if terms.len() > 1 { Expr::raw(Op::Sum, terms) } else { terms.pop().unwrap_or_else(Expr::zero) }
    }

    /// A product of factors that the caller knows to be unlike, with any number first.
    pub(super) fn product_of_unlike(mut factors: Vec<Expr>) -> Expr {
        if factors.len() > 1 { Expr::raw(Op::Product, factors) } else { factors.pop().unwrap_or_else(Expr::one) }
    }

    pub fn pow(&self, exponent: &Expr) -> Expr {
        let whole = exponent.as_integer();
        if self.is_undefined() || exponent.is_undefined() {
            return Expr::undefined();
        }
        if whole == Some(0) || self.as_integer() == Some(1) {
            return Expr::one();
        }
        match (self.op(), self.args()) {
            _ if whole == Some(1) && self.as_number().is_none_or(|value| bit_size(value) <= FOLD_UP_TO_BITS) => {
                return self.clone();
            }
            (Op::Number(base), _) if base.is_zero() => match exponent.as_number() {
                Some(power) if power.is_negative() => return Expr::undefined(),
                Some(_) => return Expr::zero(),
                None => {}
            },
            (Op::Number(base), _) => {
                if let Some(value) = exponent.as_number().and_then(|power| exact_power(base, power)) {
                    return value;
                }
            }
            (Op::Call(Function::Exp), [inner]) => return (inner * exponent).exp(),
            (Op::Power, [base, inner]) if whole.is_some() => return base.pow(&(inner * exponent)),
            (Op::Product, factors) if whole.is_some() && factors.len() <= FLATTEN_UP_TO => {
                return Expr::product(factors.iter().map(|factor| factor.pow(exponent)));
            }
            _ => {}
        }
        Expr::raw(Op::Power, vec![self.clone(), exponent.clone()])
    }

    pub fn exp(&self) -> Expr {
        Expr::call(Function::Exp, vec![self.clone()])
    }

    pub fn sqrt(&self) -> Expr {
        self.pow(&Expr::ratio(1, 2))
    }

    pub fn unary(&self, function: Function) -> Expr {
        Expr::call(function, vec![self.clone()])
    }

    pub fn factorial(n: u32) -> Expr {
        Expr::number((2..=n).fold(Rational::ONE, |product, k| product * Rational::from(k)))
    }

    /// A function of the language, with its value in its place where that is plain.
    pub fn call(function: Function, args: Vec<Expr>) -> Expr {
        use Function::*;
        let numbers: Vec<_> = args.iter().take(2).map(Expr::as_number).collect();
        let truth = |holds: bool| Expr::int(holds.into());
        match (function, &numbers[..]) {
            (Exp | Cos | Erfc, _) if args[0].is_zero() => Expr::one(),
            (Sin, _) if args[0].is_zero() => Expr::zero(),
            (Ln, _) if args[0].is_one() => Expr::zero(),
            (Exp, _) if args[0].as_call(Ln).is_some() => args[0].args()[0].clone(),
            (Ln, _) if args[0].as_call(Exp).is_some() => args[0].args()[0].clone(),
            (Abs, [Some(x)]) if x.is_negative() => -&args[0],
            (Abs, [Some(_)]) => args[0].clone(),
            (Floor, [Some(x)]) => Expr::number(x.floor().into()),
            (Min, [Some(a), Some(b)]) => args[usize::from(a > b)].clone(),
            (Max, [Some(a), Some(b)]) => args[usize::from(a < b)].clone(),
            (Min | Max, _) if args[0].same_value(&args[1]) => args[0].clone(),
            (Step | Before, _) if args[0].is_zero() => truth(function == Step),
            (Step | Before, [Some(x)]) => truth(x.is_negative() == (function == Before)),
            (BesselI, [Some(order), _]) if args[1].is_zero() && !order.is_negative() => truth(order.is_zero()),
            (Transient, _) if args[1].is_zero() => truth(args[2] == args[3]),
            (GammaP | GammaQ, _) if args[1].is_zero() => truth(function == GammaQ),
            (Gamma, _) if matches!(args[0].as_integer(), Some(1..=2000)) => {
                Expr::factorial(args[0].as_integer().unwrap_or(1) as u32 - 1)
            }
            (Integral | Summation, _) if args[0].is_zero() => Expr::zero(),
            (Integral, _) if args[1].same_value(&args[2]) => Expr::zero(),
            (Convolution, _) if args.iter().any(Expr::is_zero) => Expr::zero(),
            _ => Expr::raw(Op::Call(function), args),
        }
    }

    /// The entries, the time and the row and column from 0, if this is an entry of the exponential of a known matrix.
    pub fn as_transient(&self) -> Option<(&[Expr], &Expr, [usize; 2])> {
        let [matrix, time, row, column] = self.as_call(Function::Transient)? else { return None };
        let entries = matrix.as_call(Function::Matrix)?;
        let index =
            |index: &Expr| usize::try_from(index.as_integer()? - 1).ok().filter(|index| *index < entries.len().isqrt());
        Some((entries, time, [index(row)?, index(column)?]))
    }

    /// This node's operation on other arguments.
    pub fn with_args(&self, args: Vec<Expr>) -> Expr {
        match self.op() {
            _ if args == self.args() => self.clone(),
            Op::Sum => Expr::sum(args),
            Op::Product => Expr::product(args),
            Op::Power => args[0].pow(&args[1]),
            Op::Call(function) => Expr::call(*function, args),
            other => Expr::raw(other.clone(), args),
        }
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $body:expr) => {
        impl<Other: std::borrow::Borrow<Expr>> $trait<Other> for &Expr {
            type Output = Expr;
            fn $method(self, other: Other) -> Expr {
                let ($a, $b): (&Expr, &Expr) = (self, other.borrow());
                $body
            }
        }

        impl<Other: std::borrow::Borrow<Expr>> $trait<Other> for Expr {
            type Output = Expr;
            fn $method(self, other: Other) -> Expr {
                (&self).$method(other)
            }
        }
    };
}

operator!(Add, add, |a, b| match (a.as_integer(), b.as_integer()) {
    (Some(0), _) => b.clone(),
    (_, Some(0)) => a.clone(),
    _ => Expr::sum([a.clone(), b.clone()]),
});
operator!(Sub, sub, |a, b| Expr::sum([a.clone(), -b]));
operator!(Mul, mul, |a, b| match (a.as_integer(), b.as_integer()) {
    (Some(1), _) => b.clone(),
    (_, Some(1)) => a.clone(),
    _ => Expr::product([a.clone(), b.clone()]),
});
operator!(Div, div, |a, b| a * b.powi(-1));

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        self * Expr::int(-1)
    }
}

impl Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        -&self
    }
}

impl Field for Expr {
    fn from_rational(value: &Rational) -> Self {
        Expr::number(value.clone())
    }

    fn int(value: i64) -> Self {
        if (-2..=2).contains(&value) { Expr::shared_integer(value) } else { Expr::number(value.into()) }
    }

    fn sum_of(terms: impl IntoIterator<Item = Self>) -> Self {
        Expr::sum(terms)
    }

    fn powi(&self, exponent: i64) -> Self {
        self.pow(&Expr::int(exponent))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::algebra::testing::{random_formula, value_at};
    use crate::math::algebra::{Random, Ring};

    #[test]
    fn building_and_reducing_formulas_agrees_with_arithmetic_on_their_values() {
        let mut random = Random(9);
        for _ in 0..200 {
            let [a, b] = [(); 2].map(|()| random_formula(&mut random, 2));
            let (x, y) = (value_at(&a, 1), value_at(&b, 1));
            let formula = (&a + &b) * &a - &b * &b + &a / (b.powi(2) + Expr::one());
            let value = (&x + &y) * &x - &y * &y + &x / (&y * &y + Rational::ONE);
            assert_eq!(value_at(&formula, 1), value);
            let (top, bottom) = Ring::reduced(&formula, 50_000).unwrap();
            assert_eq!(value_at(&top, 1) / value_at(&bottom, 1), value);
        }
    }
}

//! A formula as a shared graph.
//!
//! Every node carries its value modulo a 62-bit prime at one fixed pseudo-random point: its *fingerprint*. Rational
//! functions that are equal have equal fingerprints, and unequal ones of degree d collide with a chance of d/2^62.

use super::modular::mix;
use super::{Field, Name, Rational, Residue};
use dashu_base::Signed;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

#[derive(Clone)]
pub struct Expr(Arc<Node>);

struct Node {
    op: Op,
    args: Vec<Expr>,
    /// A hash of the structure that ignores the order of terms and of factors.
    shape: u64,
    fingerprint: Residue,
    traits: u8,
    length: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Number(Rational),
    Symbol(Arc<Name>),
    /// The variable that integrals, sums and convolutions bind.
    Time,
    /// The variable of a transform.
    Frequency,
    Infinity,
    Undefined,
    Sum,
    Product,
    Power,
    Call(Function),
    /// A named function of one argument, about which the algebra knows nothing.
    Apply(Arc<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Pi,
    Exp,
    Ln,
    Sin,
    Cos,
    Abs,
    Min,
    Max,
    Gamma,
    /// ln Γ(x), for densities whose factors would overflow one by one.
    LnGamma,
    /// The regularised incomplete gamma functions P(a, x) and Q(a, x).
    GammaP,
    GammaQ,
    Erfc,
    /// e^(x²) erfc(x)
    ScaledErfc,
    /// 1 from zero on, else 0.
    Step,
    /// 1 below zero, else 0.
    Before,
    /// A unit mass at zero.
    Impulse,
    /// `[body, from, to]`
    Integral,
    /// `[body, from, to]`, both ends included.
    Summation,
    /// `[f, g, at]`
    Convolution,
    /// `[f, g, at]`, on whole numbers.
    DiscreteConvolution,
}

impl Function {
    /// How many leading arguments are functions of a time of their own.
    pub fn bound_args(self) -> usize {
        match self {
            Self::Integral | Self::Summation => 1,
            Self::Convolution | Self::DiscreteConvolution => 2,
            _ => 0,
        }
    }
}

const HAS_TIME: u8 = 1;
const HAS_FREQUENCY: u8 = 2;
const HAS_NAME: u8 = 4;
const TRANSCENDENTAL: u8 = 8;

fn hash_of(name: &Name) -> u64 {
    let parts = [&name.stem, &name.index, &name.label];
    let marks = u64::from(name.bar) | u64::from(name.stars) << 8 | u64::from(name.primes) << 16;
    parts.iter().fold(marks, |hash, part| {
        part.as_bytes()
            .chunks(8)
            .fold(mix(hash), |hash, bytes| mix(hash ^ bytes.iter().fold(0, |word, byte| word << 8 | u64::from(*byte))))
    })
}

impl Expr {
    /// A node exactly as given. The constructors in `construct` simplify first.
    pub(super) fn raw(op: Op, args: Vec<Expr>) -> Self {
        let (seed, own_traits) = match &op {
            Op::Number(_) => (1, 0),
            Op::Symbol(name) => (hash_of(name), HAS_NAME),
            Op::Time => (2, HAS_TIME),
            Op::Frequency => (3, HAS_FREQUENCY),
            Op::Infinity => (4, TRANSCENDENTAL),
            Op::Undefined => (5, 0),
            Op::Sum => (6, 0),
            Op::Product => (7, 0),
            Op::Power => (8, if args[1].as_integer().is_some() { 0 } else { TRANSCENDENTAL }),
            Op::Call(function) => (16 + *function as u64, TRANSCENDENTAL),
            Op::Apply(name) => (!hash_of(name), HAS_NAME),
        };
        let prints = || args.iter().map(Expr::fingerprint);
        let fingerprint = match (&op, args.get(1).and_then(Expr::as_integer)) {
            (Op::Number(value), _) => Residue::from_rational(value),
            (Op::Undefined, _) => Residue::UNDEFINED,
            (Op::Sum, _) => prints().fold(Residue::ZERO, |sum, term| sum + term),
            (Op::Product, _) => prints().fold(Residue::ONE, |product, factor| product * factor),
            (Op::Power, Some(exponent)) => args[0].fingerprint().powi(exponent),
            _ if prints().any(|print| print == Residue::UNDEFINED) => Residue::UNDEFINED,
            _ => Residue::scrambled(prints().fold(seed, |hash, print| mix(hash) ^ print.bits())),
        };
        let shape = match &op {
            Op::Number(value) if value.is_zero() => 0,
            Op::Number(_) => mix(fingerprint.bits()),
            Op::Sum | Op::Product => mix(args.iter().fold(mix(seed), |hash, arg| hash.wrapping_add(mix(arg.0.shape)))),
            _ => args.iter().fold(mix(seed), |hash, arg| mix(hash ^ arg.0.shape)),
        };
        let bound = if let Op::Call(function) = op { function.bound_args() } else { 0 };
        let inherited = |(i, arg): (usize, &Expr)| if i < bound { arg.0.traits & !HAS_TIME } else { arg.0.traits };
        let traits = args.iter().enumerate().map(inherited).fold(own_traits, |all, one| all | one);
        let length =
            args.iter().fold(u32::from(own_traits == HAS_NAME), |total, arg| total.saturating_add(arg.0.length));
        Self(Arc::new(Node { op, args, shape, fingerprint, traits, length }))
    }

    pub fn number(value: Rational) -> Self {
        Self::raw(Op::Number(value), Vec::new())
    }

    pub fn zero() -> Self {
        Self::int(0)
    }

    pub fn one() -> Self {
        Self::int(1)
    }

    pub(super) fn small_integer(value: i64) -> Self {
        static SMALL: LazyLock<Vec<Expr>> = LazyLock::new(|| (-2..=2).map(|n| Expr::number(n.into())).collect());
        if (-2..=2).contains(&value) { SMALL[(value + 2) as usize].clone() } else { Self::number(value.into()) }
    }

    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Self::int(numerator) / Self::int(denominator)
    }

    pub fn symbol(name: Name) -> Self {
        Self::raw(Op::Symbol(Arc::new(name)), Vec::new())
    }

    pub fn time() -> Self {
        static TIME: LazyLock<Expr> = LazyLock::new(|| Expr::raw(Op::Time, Vec::new()));
        TIME.clone()
    }

    pub fn frequency() -> Self {
        Self::raw(Op::Frequency, Vec::new())
    }

    pub fn infinity() -> Self {
        Self::raw(Op::Infinity, Vec::new())
    }

    pub fn undefined() -> Self {
        Self::raw(Op::Undefined, Vec::new())
    }

    pub fn apply(name: Name, argument: Expr) -> Self {
        Self::raw(Op::Apply(Arc::new(name)), vec![argument])
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    pub fn fingerprint(&self) -> Residue {
        self.0.fingerprint
    }

    /// How many symbols the formula has when it is written out in full.
    pub fn length(&self) -> usize {
        self.0.length as usize
    }

    pub fn as_number(&self) -> Option<&Rational> {
        if let Op::Number(value) = self.op() { Some(value) } else { None }
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.as_number().filter(|value| value.is_int()).and_then(|value| value.numerator().try_into().ok())
    }

    pub fn as_symbol(&self) -> Option<&Name> {
        if let Op::Symbol(name) = self.op() { Some(name) } else { None }
    }

    pub fn as_apply(&self) -> Option<(&Name, &Expr)> {
        if let Op::Apply(name) = self.op() { Some((name, &self.args()[0])) } else { None }
    }

    pub fn as_call(&self, function: Function) -> Option<&[Expr]> {
        (*self.op() == Op::Call(function)).then(|| self.args())
    }

    /// Whether this is zero as a rational function of its symbols and calls.
    pub fn is_zero(&self) -> bool {
        self.as_number().map_or(self.fingerprint() == Residue::ZERO, Rational::is_zero)
    }

    pub fn is_one(&self) -> bool {
        self.as_number().map_or(self.fingerprint() == Residue::ONE, Rational::is_one)
    }

    /// Whether the two are equal as rational functions, however they are written.
    pub fn same_value(&self, other: &Expr) -> bool {
        self.fingerprint() == other.fingerprint() && !self.is_undefined()
    }

    pub fn is_undefined(&self) -> bool {
        self.fingerprint() == Residue::UNDEFINED
    }

    pub fn is_infinite(&self) -> bool {
        *self.op() == Op::Infinity
    }

    /// Whether this is an integral, a sum or a convolution, which has a time of its own.
    pub fn is_binder(&self) -> bool {
        matches!(self.op(), Op::Call(function) if function.bound_args() > 0)
    }

    pub fn is_time(&self) -> bool {
        *self.op() == Op::Time
    }

    pub fn has_time(&self) -> bool {
        self.0.traits & HAS_TIME != 0
    }

    pub fn has_frequency(&self) -> bool {
        self.0.traits & HAS_FREQUENCY != 0
    }

    pub fn has_names(&self) -> bool {
        self.0.traits & HAS_NAME != 0
    }

    /// Whether only whole powers and the four operations occur, so that the fingerprint decides equality.
    pub fn is_rational(&self) -> bool {
        self.0.traits & TRANSCENDENTAL == 0
    }

    pub fn terms(&self) -> &[Expr] {
        if *self.op() == Op::Sum { self.args() } else { std::slice::from_ref(self) }
    }

    pub fn factors(&self) -> &[Expr] {
        if *self.op() == Op::Product { self.args() } else { std::slice::from_ref(self) }
    }

    /// Whether this is written with a leading minus sign.
    pub fn has_minus(&self) -> bool {
        self.factors()[0].as_number().is_some_and(Signed::is_negative)
    }

    pub fn base_and_exponent(&self) -> (Expr, Expr) {
        match (self.op(), self.args()) {
            (Op::Power, [base, exponent]) => (base.clone(), exponent.clone()),
            _ => (self.clone(), Expr::one()),
        }
    }

    /// Splits a product into the factors above and below the line.
    pub fn as_quotient(&self) -> (Expr, Expr) {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for factor in self.factors() {
            match (factor.op(), factor.args()) {
                (Op::Number(value), _) => {
                    above.push(Expr::number(value.numerator().clone().into()));
                    below.push(Expr::number(value.denominator().clone().into()));
                }
                (Op::Power, [base, exponent]) if exponent.has_minus() => below.push(base.pow(&-exponent)),
                _ => above.push(factor.clone()),
            }
        }
        (Expr::product(above), Expr::product(below))
    }
}

impl PartialEq for Expr {
    /// Compares 126 bits of hash, since walking two shared graphs could take exponential time.
    fn eq(&self, other: &Self) -> bool {
        self.0.shape == other.0.shape && self.0.fingerprint == other.0.fingerprint
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.shape);
    }
}

impl Drop for Node {
    /// A formula may be nested tens of thousands deep, which recursion would not survive.
    fn drop(&mut self) {
        if self.args.iter().all(|arg| arg.args().is_empty()) {
            return;
        }
        let mut orphans = std::mem::take(&mut self.args);
        while let Some(Expr(child)) = orphans.pop() {
            if let Some(mut node) = Arc::into_inner(child) {
                orphans.append(&mut node.args);
            }
        }
    }
}

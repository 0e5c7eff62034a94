//! A formula as a shared graph. `==` compares structure, apart from the order of terms and of factors.
//!
//! Every node also carries its value modulo a prime at one fixed point: its *fingerprint*. That tells unequal values
//! apart at once, and never decides that two are equal; `identity` does that.

use super::modular::mix;
use super::{Field, Rational, Residue};
use crate::math::names::{Name, Role};
use dashu_base::Signed;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

/// A formula. Copies share their nodes.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

/// An operation with its arguments, and what is known of the formula under it.
struct Node {
    op: Op,
    args: Vec<Expr>,
    /// A hash of the structure that ignores the order of terms and of factors.
    shape: u64,
    fingerprint: Residue,
    traits: u8,
    length: u32,
    /// Nodes that have been found equal get one mark, so that shared graphs are walked once. Zero is no mark.
    mark: AtomicU64,
}

/// What a node does with its arguments.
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

/// The functions that the algebra knows.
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
    /// The modified Bessel functions I_ν(x) and K_ν(x).
    BesselI,
    BesselK,
    /// e^(−x) I_ν(x) and e^x K_ν(x), which do not overflow.
    ScaledBesselI,
    ScaledBesselK,
    /// The entries of a square matrix, row by row.
    Matrix,
    /// `[matrix, time, row, column]`: an entry of the exponential of a matrix of rates times a time, counted from 1.
    Transient,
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
    /// These two serve single transforms, and no model.
    Floor,
    Arctangent,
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

fn hash_bytes(bytes: &[u8], hash: u64) -> u64 {
    bytes
        .chunks(8)
        .fold(mix(hash), |hash, bytes| mix(hash ^ bytes.iter().fold(0, |word, byte| word << 8 | u64::from(*byte))))
}

fn hash_of(name: &Name, key: u64) -> u64 {
    let marks = u64::from(name.bar) | u64::from(name.stars) << 8 | u64::from(name.primes) << 16;
    // Roles are told apart where an identity is confirmed.
    let key = key.wrapping_mul(1 + 2 * u64::from(name.role != Role::Plain));
    [&name.stem, &name.index, &name.label].iter().fold(marks ^ key, |hash, part| hash_bytes(part.as_bytes(), hash))
}

/// A hash of an operation alone, which is the same on every machine. Each `key` gives names an independent one.
pub(super) fn seed_of(op: &Op, key: u64) -> u64 {
    match op {
        Op::Number(value) => match (i64::try_from(value.numerator()), u64::try_from(value.denominator())) {
            (Ok(top), Ok(bottom)) => mix(mix(top as u64) ^ bottom),
            _ => hash_bytes(&value.numerator().to_le_bytes(), hash_bytes(&value.denominator().to_le_bytes(), 1)),
        },
        Op::Symbol(name) => hash_of(name, key),
        Op::Time => 2,
        Op::Frequency => 3,
        Op::Infinity => 4,
        Op::Undefined => 5,
        Op::Sum => 6,
        Op::Product => 7,
        Op::Power => 8,
        Op::Call(function) => 16 + *function as u64,
        Op::Apply(name) => !hash_of(name, key),
    }
}

/// The value of an operation modulo the prime, given the `prints` of its arguments.
fn fingerprint_of(op: &Op, args: &[Expr], mut prints: impl Iterator<Item = Residue>) -> Residue {
    match (op, args.get(1).filter(|_| *op == Op::Power).and_then(Expr::as_integer)) {
        (Op::Number(value), _) => Residue::from_rational(value),
        (Op::Undefined, _) => Residue::UNDEFINED,
        (Op::Sum, _) => prints.fold(Residue::ZERO, |sum, term| sum + term),
        (Op::Product, _) => prints.fold(Residue::ONE, |product, factor| product * factor),
        (Op::Power, Some(exponent)) => prints.next().map_or(Residue::UNDEFINED, |base| base.powi(exponent)),
        _ => {
            let mixed = |hash: u64, print: Residue| (print != Residue::UNDEFINED).then(|| mix(hash) ^ print.bits());
            prints.try_fold(seed_of(op, 0), mixed).map_or(Residue::UNDEFINED, Residue::scrambled)
        }
    }
}

impl Expr {
    /// A node exactly as given, unless it has no value. The constructors in `construct` simplify first.
    pub(super) fn raw(op: Op, args: Vec<Expr>) -> Self {
        let divides_by_zero =
            op == Op::Power && args[1].as_integer().is_some_and(i64::is_negative) && args[0].is_zero();
        if divides_by_zero || args.iter().any(Expr::is_undefined) {
            return Self::undefined();
        }
        let seed = seed_of(&op, 0);
        let own_traits = match &op {
            Op::Symbol(_) | Op::Apply(_) => HAS_NAME,
            Op::Time => HAS_TIME,
            Op::Frequency => HAS_FREQUENCY,
            Op::Power if args[1].as_integer().is_some() => 0,
            Op::Infinity | Op::Power | Op::Call(_) => TRANSCENDENTAL,
            Op::Number(_) | Op::Undefined | Op::Sum | Op::Product => 0,
        };
        let fingerprint = fingerprint_of(&op, &args, args.iter().map(Expr::fingerprint));
        let shape = match &op {
            Op::Sum | Op::Product => mix(args.iter().fold(mix(seed), |hash, arg| hash.wrapping_add(mix(arg.0.shape)))),
            _ => args.iter().fold(mix(seed), |hash, arg| mix(hash ^ arg.0.shape)),
        };
        let bound = if let Op::Call(function) = op { function.bound_args() } else { 0 };
        let inherited = |(i, arg): (usize, &Expr)| if i < bound { arg.0.traits & !HAS_TIME } else { arg.0.traits };
        let traits = args.iter().enumerate().map(inherited).fold(own_traits, |all, one| all | one);
        let length =
            args.iter().fold(u32::from(own_traits == HAS_NAME), |total, arg| total.saturating_add(arg.0.length));
        Self(Arc::new(Node { op, args, shape, fingerprint, traits, length, mark: AtomicU64::new(0) }))
    }

    pub fn number(value: Rational) -> Self {
        Self::raw(Op::Number(value), Vec::new())
    }

    #[inline]
    pub fn zero() -> Self {
        Self::shared_integer(0)
    }

    pub fn one() -> Self {
        Self::int(1)
    }

    /// One of the whole numbers from −2 to 2, which are made once for each thread. Threads that share one wait for its count.
    pub(super) fn shared_integer(value: i64) -> Self {
        thread_local!(static SMALL: [Expr; 5] = [-2, -1, 0, 1, 2].map(|n: i64| Expr::number(n.into())));
        SMALL.with(|small| small[(value + 2) as usize].clone())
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
        static FREQUENCY: LazyLock<Expr> = LazyLock::new(|| Expr::raw(Op::Frequency, Vec::new()));
        FREQUENCY.clone()
    }

    pub fn infinity() -> Self {
        Self::raw(Op::Infinity, Vec::new())
    }

    pub fn undefined() -> Self {
        static UNDEFINED: LazyLock<Expr> = LazyLock::new(|| Expr::raw(Op::Undefined, Vec::new()));
        UNDEFINED.clone()
    }

    /// A function of the model at one argument.
    pub fn apply(name: Name, argument: Expr) -> Self {
        Self::raw(Op::Apply(Arc::new(name)), vec![argument])
    }

    /// Equal for copies of one node, as long as it lives.
    #[inline]
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    #[inline]
    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    /// The value at the fixed point. It may propose an identity, but never settles one.
    pub fn fingerprint(&self) -> Residue {
        self.0.fingerprint
    }

    /// The same at another point, where `leaf` gives the value of each symbol, named function and integral.
    pub fn fingerprint_with(&self, leaf: &mut impl FnMut(&Expr) -> Residue) -> Residue {
        match self.op() {
            _ if !self.has_names() => self.fingerprint(),
            Op::Symbol(_) | Op::Apply(_) => leaf(self),
            _ if self.is_binder() => leaf(self),
            op => fingerprint_of(op, self.args(), self.args().iter().map(|arg| arg.fingerprint_with(leaf))),
        }
    }

    /// A seed for random choices that depends on all that is in `formulas`, and on nothing else.
    pub fn seed<'e>(formulas: impl IntoIterator<Item = &'e Expr>) -> u64 {
        formulas.into_iter().fold(0, |seed: u64, formula| seed.wrapping_add(mix(formula.0.shape)))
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

    /// Whether this divides by zero.
    pub fn is_undefined(&self) -> bool {
        matches!(self.op(), Op::Undefined)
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

    /// Whether only whole powers and the four operations occur, so that `same_value` misses no identity.
    pub fn is_rational(&self) -> bool {
        self.0.traits & TRANSCENDENTAL == 0
    }

    /// The terms of a sum, or else the formula alone.
    pub fn terms(&self) -> &[Expr] {
        if *self.op() == Op::Sum { self.args() } else { std::slice::from_ref(self) }
    }

    /// The factors of a product, or else the formula alone.
    pub fn factors(&self) -> &[Expr] {
        if *self.op() == Op::Product { self.args() } else { std::slice::from_ref(self) }
    }

    /// Whether this is written with a leading minus sign.
    pub fn has_minus(&self) -> bool {
        self.factors()[0].as_number().is_some_and(Signed::is_negative)
    }

    /// The exponent is 1 if this is no power.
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

impl Expr {
    fn is_known_equal(&self, other: &Self) -> bool {
        let mark = || self.0.mark.load(Relaxed);
        Arc::ptr_eq(&self.0, &other.0) || (mark() != 0 && mark() == other.0.mark.load(Relaxed))
    }

    fn mark_equal(&self, other: &Self) {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        let marks = [&self.0.mark, &other.0.mark];
        let oldest = marks.iter().map(|mark| mark.load(Relaxed)).filter(|mark| *mark != 0).min();
        let shared = oldest.unwrap_or_else(|| NEXT.fetch_add(1, Relaxed));
        marks.iter().for_each(|mark| mark.store(shared, Relaxed));
    }

    fn has_same_top(&self, other: &Self) -> bool {
        self.0.shape == other.0.shape && self.op() == other.op() && self.args().len() == other.args().len()
    }

    /// Compares two graphs without recursion, and marks each pair of nodes once its arguments have proved equal.
    fn has_same_graph(&self, other: &Self) -> bool {
        let mut waiting = vec![(self, other, false)];
        while let Some((a, b, args_are_equal)) = waiting.pop() {
            if args_are_equal {
                a.mark_equal(b);
            } else if !a.is_known_equal(b) {
                if !a.has_same_top(b) {
                    return false;
                }
                waiting.extend((!a.args().is_empty()).then_some((a, b, true)));
                let is_in_step = a.args().iter().zip(b.args()).all(|(a, b)| a.0.shape == b.0.shape);
                if is_in_step || !matches!(a.op(), Op::Sum | Op::Product) {
                    waiting.extend(a.args().iter().zip(b.args()).map(|(a, b)| (a, b, false)));
                } else {
                    let mut lists = [a, b].map(|node| node.args().iter().collect::<Vec<_>>());
                    lists.iter_mut().for_each(|list| list.sort_by_key(|arg| arg.0.shape));
                    waiting.extend(lists[0].iter().zip(&lists[1]).map(|(a, b)| (*a, *b, false)));
                }
            }
        }
        true
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.0.shape == other.0.shape
            && (self.is_known_equal(other)
                || if self.args().is_empty() { self.has_same_top(other) } else { self.has_same_graph(other) })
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

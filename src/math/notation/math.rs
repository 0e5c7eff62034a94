//! A formula as it is laid out, with its signs, fractions and brackets decided. Text, LaTeX and MathML all start here.

use crate::math::algebra::{Expr, Function, Op};
use crate::math::names::{Name, Role};
use crate::math::numbers::Value;
use std::sync::Arc;

/// A formula as it stands on the page.
#[derive(Clone, Debug)]
pub enum Math {
    Number(String),
    Name(Arc<Name>),
    /// A function of the language, set upright.
    Word(&'static str),
    Infinity,
    /// Each term, and whether it is subtracted.
    Sum(Vec<(bool, Math)>),
    Product(Vec<Math>),
    Convolution {
        parts: Vec<Math>,
        is_stieltjes: bool,
    },
    Fraction(Box<[Math; 2]>),
    Power(Box<[Math; 2]>),
    Root(Box<Math>),
    Bracket(Box<Math>),
    Call(Box<Math>, Vec<Math>),
    /// `[variable, from, to, body]`
    Integral(Box<[Math; 4]>),
    /// `[variable, from, to, body]`
    Summation(Box<[Math; 4]>),
    /// `[variable, point, body]`
    Limit(Box<[Math; 3]>),
    Determinant(Vec<Vec<Math>>),
    Matrix(Vec<Vec<Math>>),
    /// A density, and the law that it is of.
    Drawn(Box<[Math; 2]>),
}

/// The letters of time and of the transforms.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notation {
    pub is_discrete: bool,
    /// How many integrals stand around the present formula inside a function of time.
    depth: usize,
}

/// The word that the language has for a function.
pub fn function_word(function: Function) -> &'static str {
    use Function::*;
    match function {
        Pi => "pi",
        Exp => "exp",
        Ln => "ln",
        Sin => "sin",
        Cos => "cos",
        Abs => "abs",
        Min => "min",
        Max => "max",
        Gamma => "gamma",
        LnGamma => "lgamma",
        GammaP => "gammap",
        GammaQ => "gammaq",
        Erfc => "erfc",
        ScaledErfc => "erfcx",
        BesselI => "besseli",
        BesselK => "besselk",
        ScaledBesselI => "scaled_besseli",
        ScaledBesselK => "scaled_besselk",
        Floor => "floor",
        Arctangent => "atan",
        Matrix => "matrix",
        Transient => "transient",
        Step => "step",
        Before => "before",
        Impulse => "impulse",
        Integral | Convolution => "integral",
        Summation | DiscreteConvolution => "sum",
    }
}

impl From<Name> for Math {
    fn from(name: Name) -> Self {
        Self::Name(Arc::new(name))
    }
}

impl From<&Value> for Math {
    fn from(value: &Value) -> Self {
        if value.is_infinite() { Self::Infinity } else { Self::Number(value.to_string()) }
    }
}

impl Math {
    pub fn letter(stem: &str) -> Self {
        Name::new(stem).into()
    }

    pub fn whole(value: i64) -> Self {
        Self::Number(value.to_string())
    }

    pub fn call(name: Name, argument: Math) -> Self {
        Self::Call(Box::new(name.into()), vec![argument])
    }

    /// A fraction, unless `below` is 1.
    pub fn over(self, below: Math) -> Self {
        if matches!(&below, Self::Number(digits) if digits == "1") {
            self
        } else {
            Self::Fraction(Box::new([self, below]))
        }
    }

    pub fn bracketed(self) -> Self {
        Self::Bracket(Box::new(self))
    }

    /// In brackets, if it needs them to stand in a product.
    pub fn into_factor(self) -> Self {
        match self {
            Self::Sum(_) | Self::Convolution { .. } | Self::Limit(_) | Self::Summation(_) => self.bracketed(),
            _ => self,
        }
    }

    fn into_base(self) -> Self {
        match &self {
            Self::Name(name) if name.label.is_empty() && name.stars + name.primes == 0 => self,
            Self::Number(_) | Self::Bracket(_) | Self::Call(..) => self,
            _ => self.bracketed(),
        }
    }

    /// Whether this would run together with a factor before it, unless a sign parts them.
    pub fn starts_with_digit(&self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Power(parts) => parts[0].starts_with_digit(),
            Self::Product(parts) => parts[0].starts_with_digit(),
            _ => false,
        }
    }

    /// Shows `visit` each name, in the order of reading.
    pub(crate) fn visit_names(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        let parts: Vec<&mut Math> = match self {
            Self::Name(name) => return visit(Arc::make_mut(name)),
            Self::Number(_) | Self::Word(_) | Self::Infinity => return,
            Self::Sum(terms) => terms.iter_mut().map(|term| &mut term.1).collect(),
            Self::Product(parts) | Self::Convolution { parts, .. } => parts.iter_mut().collect(),
            Self::Fraction(parts) | Self::Power(parts) | Self::Drawn(parts) => parts.iter_mut().collect(),
            Self::Root(inner) | Self::Bracket(inner) => vec![inner],
            Self::Call(head, args) => std::iter::once(&mut **head).chain(args).collect(),
            Self::Integral(parts) | Self::Summation(parts) => parts.iter_mut().collect(),
            Self::Limit(parts) => parts.iter_mut().collect(),
            Self::Determinant(rows) | Self::Matrix(rows) => rows.iter_mut().flatten().collect(),
        };
        parts.into_iter().for_each(|part| part.visit_names(visit));
    }

    /// Whether this is taller than a line of text.
    pub fn is_tall(&self) -> bool {
        match self {
            Self::Fraction(_) | Self::Integral(_) | Self::Summation(_) | Self::Determinant(_) | Self::Matrix(_) => true,
            Self::Sum(terms) => terms.iter().any(|term| term.1.is_tall()),
            Self::Product(parts) | Self::Convolution { parts, .. } | Self::Call(_, parts) => {
                parts.iter().any(Self::is_tall)
            }
            Self::Bracket(inner) | Self::Root(inner) => inner.is_tall(),
            Self::Power(parts) => parts[0].is_tall(),
            _ => false,
        }
    }
}

impl Notation {
    pub fn new(is_discrete: bool) -> Self {
        Self { is_discrete, depth: 0 }
    }

    pub fn time(self) -> Name {
        match self.depth {
            0 => Name::new(if self.is_discrete { "k" } else { "t" }),
            1 => Name::new("u"),
            _ => Name::new(["v", "x", "y", "z"][(self.depth - 2) % 4]),
        }
    }

    pub fn frequency(self) -> Name {
        Name::new(if self.is_discrete { "h" } else { "s" })
    }

    /// The point at which the limit of a transform is taken.
    pub fn origin(self) -> Math {
        Math::whole(self.is_discrete.into())
    }

    pub fn limit(self, body: Math) -> Math {
        Math::Limit(Box::new([self.frequency().into(), self.origin(), body]))
    }

    /// Lays `formula` out.
    pub fn math(self, formula: &Expr) -> Math {
        match (formula.op(), formula.args()) {
            (Op::Sum, terms) => {
                let mut signed: Vec<(bool, Math)> = terms.iter().map(|term| self.signed(term)).collect();
                if let Some(first_positive) = signed.iter().position(|term| !term.0) {
                    signed[..=first_positive].rotate_right(1);
                }
                Math::Sum(signed)
            }
            (Op::Symbol(_), _) => self.single(formula),
            (Op::Number(value), _) if value.is_int() && !formula.has_minus() => {
                Math::Number(value.numerator().to_string())
            }
            _ if formula.has_minus() => Math::Sum(vec![self.signed(formula)]),
            _ => self.unsigned(formula),
        }
    }

    fn signed(self, term: &Expr) -> (bool, Math) {
        let math = self.unsigned(term);
        (term.has_minus(), if matches!(math, Math::Summation(_)) { math } else { math.into_factor() })
    }

    /// A term without its leading minus.
    fn unsigned(self, term: &Expr) -> Math {
        let (mut above, mut below) = (Vec::with_capacity(term.factors().len()), Vec::new());
        for factor in term.factors() {
            match (factor.op(), factor.args()) {
                (Op::Number(value), _) => {
                    let top = dashu_base::UnsignedAbs::unsigned_abs(value.numerator()).to_string();
                    above.extend((top != "1").then_some(Math::Number(top)));
                    below.extend((!value.is_int()).then(|| Math::Number(value.denominator().to_string())));
                }
                (Op::Power, [base, exponent]) if exponent.has_minus() => below.push(self.power(base, &-exponent)),
                _ => above.push(self.single(factor)),
            }
        }
        let product = |mut factors: Vec<Math>| match factors.len() {
            0 => Math::whole(1),
            1 => factors.remove(0),
            _ => Math::Product(factors.into_iter().map(Math::into_factor).collect()),
        };
        if below.is_empty() { product(above) } else { product(above).over(product(below)) }
    }

    fn power(self, base: &Expr, exponent: &Expr) -> Math {
        match () {
            _ if exponent.as_integer() == Some(1) => self.math(base),
            _ if exponent.as_integer().is_none() && *exponent == Expr::ratio(1, 2) => {
                Math::Root(Box::new(self.math(base)))
            }
            _ => Math::Power(Box::new([self.math(base).into_base(), self.math(exponent)])),
        }
    }

    fn single(self, formula: &Expr) -> Math {
        let args = formula.args();
        let all = || args.iter().map(|arg| self.math(arg)).collect();
        match formula.op() {
            Op::Number(_) | Op::Sum | Op::Product => self.math(formula),
            Op::Symbol(name) if name.role == Role::Numeral => Math::Number(name.stem.to_string()),
            Op::Symbol(name) => Math::Name(name.clone()),
            Op::Time => self.time().into(),
            Op::Frequency => self.frequency().into(),
            Op::Infinity => Math::Infinity,
            Op::Undefined => Math::Word("undefined"),
            Op::Power => self.power(&args[0], &args[1]),
            Op::Apply(name) if name.stem == "atan" => Math::Call(Box::new(Math::Word("arctan")), all()),
            Op::Apply(name) if name.role == Role::Limit => self.limit(self.math(&args[0])),
            Op::Apply(name) => Math::call((**name).clone(), self.math(&args[0])),
            Op::Call(Function::Pi) => Math::letter("π"),
            Op::Call(Function::Matrix) => Math::Matrix(
                args.chunks(args.len().isqrt().max(1))
                    .map(|row| row.iter().map(|entry| self.math(entry)).collect())
                    .collect(),
            ),
            Op::Call(Function::Gamma) => Math::Call(Box::new(Math::letter("Γ")), all()),
            Op::Call(Function::Exp) => match self.math(&args[0]) {
                exponent if exponent.is_tall() || args[0].length() > 8 => {
                    Math::Call(Box::new(Math::Word("exp")), vec![exponent])
                }
                exponent => Math::Power(Box::new([Math::letter("e"), exponent])),
            },
            Op::Call(function) if function.bound_args() > 0 => self.binder(*function, formula),
            Op::Call(function) => Math::Call(Box::new(Math::Word(function_word(*function))), all()),
        }
    }

    fn binder(self, function: Function, formula: &Expr) -> Math {
        let [first, second, third] = formula.args() else { return Math::Word("undefined") };
        if function.bound_args() == 2 && third.is_time() {
            let part = |part: &Expr| {
                Some(self.math(part)).map(|math| if let Math::Sum(_) = math { math.bracketed() } else { math })
            };
            return Math::Convolution {
                parts: [first, second].into_iter().filter_map(part).collect(),
                is_stieltjes: false,
            };
        }
        let inner = Self { depth: self.depth + usize::from(formula.has_time() || self.depth > 0), ..self };
        let (body, from) = match function.bound_args() {
            2 => (first * second.at_time(&(third.at_time(&Expr::symbol(self.time())) - Expr::time())), Expr::zero()),
            _ => (first.clone(), second.clone()),
        };
        let parts =
            Box::new([inner.time().into(), self.math(&from), self.math(third), inner.math(&body).into_factor()]);
        if function_word(function) == "sum" { Math::Summation(parts) } else { Math::Integral(parts) }
    }
}

/// For messages: a formula too long to read is cut short.
impl std::fmt::Display for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.as_number() {
            Some(value) => write!(f, "{}", Value::rational(value)),
            None if self.length() > 150 || self.nodes().len() > 600 => f.write_str("(a long formula)"),
            None => write!(f, "{}", Notation::default().math(self)),
        }
    }
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

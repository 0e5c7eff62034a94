//! A formula as it was written.

use crate::diagnostic::Span;
use crate::math::algebra::{Expr, Function, Rational};
use crate::math::names::Name;
use std::sync::Arc;

/// A part of a formula, with its place.
#[derive(Clone, Debug)]
pub struct Node {
    pub syntax: Syntax,
    pub args: Args,
    pub span: Span,
}

/// Shared, so that a formula which a large file repeats is held once.
#[derive(Clone, Debug)]
pub struct Args(Option<Arc<[Node]>>);

impl std::ops::Deref for Args {
    type Target = [Node];
    fn deref(&self) -> &[Node] {
        self.0.as_deref().unwrap_or_default()
    }
}

/// What a node is.
#[derive(Clone, Debug)]
pub enum Syntax {
    /// The value, and the power of ten of its last printed digit.
    Number(Box<Rational>, i32),
    Infinity,
    Name(Arc<Name>),
    /// A function of the file, with one argument, or with an age and a time.
    Call(Arc<Name>),
    Builtin(Builtin),
    Bracket,
    Sum,
    /// A term with its minus sign.
    Negative,
    Product,
    Quotient,
    Power,
    Convolution {
        stieltjes: bool,
    },
    /// `[variable, point, body]`
    Limit,
    /// `[variable, body]`, or `[variable]` for the operator alone.
    Derivative,
    /// `[variable, from, to, body]`
    Integral,
    /// `[variable, from, to, body]`
    Summation,
    /// The entries row by row, and the number of rows.
    Determinant(usize),
    /// A matrix, and the states along its edge.
    Bordered(Box<[(String, Span)]>),
}

/// A function of the language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    Plain(Function),
    Sqrt,
    Erf,
    Sinh,
    Cosh,
    Tan,
    Cot,
    Tanh,
    Coth,
    Factorial,
    Binomial,
}

impl Builtin {
    pub fn named(word: &str) -> Option<Self> {
        use Function::*;
        Some(Self::Plain(match word {
            "sqrt" => return Some(Self::Sqrt),
            "erf" => return Some(Self::Erf),
            "sinh" => return Some(Self::Sinh),
            "cosh" => return Some(Self::Cosh),
            "tan" => return Some(Self::Tan),
            "cot" => return Some(Self::Cot),
            "tanh" => return Some(Self::Tanh),
            "coth" => return Some(Self::Coth),
            "binomial" => return Some(Self::Binomial),
            "exp" | "Exp" => Exp,
            "ln" | "log" => Ln,
            "sin" => Sin,
            "cos" => Cos,
            "abs" => Abs,
            "min" => Min,
            "max" => Max,
            "lgamma" => LnGamma,
            "gammap" => GammaP,
            "gammaq" => GammaQ,
            "erfc" => Erfc,
            "erfcx" => ScaledErfc,
            "besseli" => BesselI,
            "besselk" => BesselK,
            "transient" => Transient,
            "step" | "Heaviside" | "heaviside" => Step,
            "before" => Before,
            "impulse" => Impulse,
            _ => return None,
        }))
    }

    pub fn arity(self) -> usize {
        use Function::*;
        match self {
            Self::Plain(Min | Max | GammaP | GammaQ | BesselI | BesselK) | Self::Binomial => 2,
            Self::Plain(Pi) => 0,
            Self::Plain(Transient) => 4,
            _ => 1,
        }
    }
}

impl Node {
    pub fn new(syntax: Syntax, args: Vec<Node>, span: Span) -> Self {
        Self { syntax, args: Args((!args.is_empty()).then(|| args.into())), span }
    }

    /// A node that spans its arguments, or the only one of them.
    pub fn joining(syntax: Syntax, mut args: Vec<Node>) -> Self {
        let span = args.iter().map(|arg| arg.span).reduce(Span::to).unwrap_or_default();
        if args.len() == 1 { args.remove(0) } else { Self::new(syntax, args, span) }
    }

    pub fn whole(value: i64, span: Span) -> Self {
        Self::new(Syntax::Number(Box::new(value.into()), 0), Vec::new(), span)
    }

    pub fn named(name: Name, span: Span) -> Self {
        Self::new(Syntax::Name(Arc::new(name)), Vec::new(), span)
    }

    pub fn unbracketed(&self) -> &Node {
        if let Syntax::Bracket = self.syntax { self.args[0].unbracketed() } else { self }
    }

    pub fn as_name(&self) -> Option<&Name> {
        if let Syntax::Name(name) = &self.syntax { Some(name) } else { None }
    }

    pub fn as_call(&self) -> Option<(&Name, &Node)> {
        if let Syntax::Call(name) = &self.syntax { Some((name, &self.args[0])) } else { None }
    }

    /// The name of a symbol or of a called function.
    pub fn head(&self) -> Option<&Name> {
        if let Syntax::Name(name) | Syntax::Call(name) = &self.syntax { Some(name) } else { None }
    }

    /// The stem of a name that has nothing else.
    pub fn letter(&self) -> Option<&str> {
        let is_plain = |name: &&Name| name.index.is_empty() && name.label.is_empty() && name.stars + name.primes == 0;
        self.as_name().filter(is_plain).map(|name| name.stem.as_str())
    }

    pub fn as_number(&self) -> Option<&Rational> {
        if let Syntax::Number(value, _) = &self.unbracketed().syntax { Some(value) } else { None }
    }

    /// Its exact value, if it is made of numbers, the four operations and whole powers. `value` gives those of names.
    pub fn rational(&self, value: &dyn Fn(&Name) -> Option<Rational>) -> Option<Rational> {
        let args = || self.args.iter().map(|arg| arg.rational(value)).collect::<Option<Vec<_>>>();
        let formulas = || Some(args()?.into_iter().map(Expr::number).collect::<Vec<_>>());
        match &self.syntax {
            Syntax::Number(number, _) => Some((**number).clone()),
            Syntax::Name(name) => value(name),
            Syntax::Sum | Syntax::Bracket => args()?.into_iter().reduce(|sum, term| sum + term),
            Syntax::Product => args()?.into_iter().reduce(|product, factor| product * factor),
            Syntax::Negative => Some(-args()?.pop()?),
            Syntax::Quotient => formulas()?.into_iter().reduce(|above, below| above / below)?.as_number().cloned(),
            Syntax::Power => formulas()?.into_iter().reduce(|base, power| base.pow(&power))?.as_number().cloned(),
            Syntax::Builtin(Builtin::Sqrt) => formulas()?.pop()?.sqrt().as_number().cloned(),
            Syntax::Builtin(Builtin::Plain(function)) => Expr::call(*function, formulas()?).as_number().cloned(),
            _ => None,
        }
    }

    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Node)) {
        visitor(self);
        self.args.iter().for_each(|arg| arg.visit(visitor));
    }

    pub fn any(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.any(test))
    }
}

//! The distributions that can be given by name.

use crate::diagnostic::{Bound, Diagnostic, Outcome, ReadingProblem, ValueProblem};
use crate::math::algebra::{Expr, Field, Function, Rational};

/// The families of distributions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Exponential,
    Erlang,
    Gamma,
    Weibull,
    Rayleigh,
    Lognormal,
    Uniform,
    Deterministic,
    Lindley,
    InverseGaussian,
    Geometric,
}

const KINDS: [(&str, Kind, &[&str]); 11] = [
    ("Exponential", Kind::Exponential, &["rate"]),
    ("Erlang", Kind::Erlang, &["k", "rate"]),
    ("Gamma", Kind::Gamma, &["shape", "rate"]),
    ("Weibull", Kind::Weibull, &["shape", "scale"]),
    ("Rayleigh", Kind::Rayleigh, &["sigma"]),
    ("Lognormal", Kind::Lognormal, &["mu", "sigma"]),
    ("Uniform", Kind::Uniform, &["a", "b"]),
    ("Deterministic", Kind::Deterministic, &["d"]),
    ("Lindley", Kind::Lindley, &["theta"]),
    ("InverseGaussian", Kind::InverseGaussian, &["mean", "shape"]),
    ("Geometric", Kind::Geometric, &["p"]),
];

/// Beyond this many stages, products of Erlang laws have too many terms to be worth writing out.
const MOST_STAGES: i64 = 40;

/// A distribution with its parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    pub kind: Kind,
    pub parameters: Vec<Expr>,
}

/// Where a quantity must lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Range {
    Positive,
    NotNegative,
    Whole,
    Zero,
}

impl Range {
    /// Whether a number lies in this range, as far as its error lets one tell.
    pub fn admits(self, value: f64, error: f64) -> bool {
        match self {
            Self::Positive => value > error,
            Self::NotNegative => value >= -error,
            Self::Whole => (value - value.round()).abs() <= 10.0 * error,
            Self::Zero => value.abs() <= 10.0 * error,
        }
    }

    pub fn admits_exactly(self, value: &Rational) -> bool {
        match self {
            Self::Positive => *value > Rational::ZERO,
            Self::NotNegative => *value >= Rational::ZERO,
            Self::Whole => value.is_int(),
            Self::Zero => value.is_zero(),
        }
    }
}

/// Something that must hold of the parameters.
#[derive(Clone)]
pub struct Condition {
    pub value: Expr,
    pub range: Range,
    pub mistake: Diagnostic,
}

/// A distribution's functions of time, and what is known of its transform.
#[derive(Clone)]
pub struct Forms {
    pub density: Expr,
    pub distribution: Expr,
    pub survival: Expr,
    /// Whether the functions are made of exponentials, powers and steps, whose products have closed transforms too.
    pub is_elementary: bool,
    /// The transform of the density, in the frequency.
    pub transform: Option<Expr>,
    /// The n-th moment, with the frequency standing for n.
    pub moment: Option<Expr>,
}

impl Forms {
    /// The forms of a law that needs no special function.
    pub fn elementary(density: Expr, survival: Expr) -> Self {
        Self {
            density,
            distribution: Expr::one() - &survival,
            survival,
            is_elementary: true,
            transform: None,
            moment: None,
        }
    }
}

impl Law {
    pub fn is_name(word: &str) -> bool {
        KINDS.iter().any(|kind| kind.0 == word.replace(' ', ""))
    }

    /// The law that a file calls `word`.
    pub fn named(word: &str, parameters: Vec<Expr>, is_discrete: bool) -> Outcome<Self> {
        let spelled = match word.to_lowercase().as_str() {
            "exp" => "exponential".into(),
            "u" => "uniform".into(),
            "γ" => "gamma".into(),
            other => other.to_owned(),
        };
        let Some((name, kind, roles)) = KINDS.iter().find(|kind| kind.0.eq_ignore_ascii_case(&spelled)) else {
            let names = KINDS.iter().map(|kind| kind.0);

            return Err(Diagnostic::from(ReadingProblem::UnknownLaw {
                word: word.to_string(),
                known: names.collect(),
            }));
        };
        if parameters.len() != roles.len() {
            let error = Diagnostic::from(ReadingProblem::WrongParameterCount { name, roles, given: parameters.len() });
            return Err(error);
        }
        if *kind != Kind::Deterministic && (*kind == Kind::Geometric) != is_discrete {
            return Err(Diagnostic::from(ReadingProblem::LawOfOtherTime { name, is_discrete }));
        }
        Ok(Self { kind: *kind, parameters })
    }

    pub fn name(&self) -> &'static str {
        KINDS.iter().find(|kind| kind.1 == self.kind).map_or("", |kind| kind.0)
    }

    /// The shape and the rate, if this is a gamma law.
    pub fn as_gamma(&self) -> Option<&[Expr]> {
        matches!(self.kind, Kind::Erlang | Kind::Gamma).then_some(&self.parameters)
    }

    pub fn with_parameters(&self, parameters: Vec<Expr>) -> Self {
        Self { kind: self.kind, parameters }
    }

    /// What must hold of these parameters, each with the problem if it does not.
    pub fn requirements(&self, written: &Law, is_discrete: bool) -> Vec<(Expr, Range, ValueProblem)> {
        let (law, _, roles) = KINDS.iter().find(|kind| kind.1 == self.kind).unwrap_or(&KINDS[0]);
        let x = &self.parameters;
        let on = |i: usize, quantity: Expr, range: Range, bound: Bound| {
            let (written, value) = (written.parameters[i].clone(), x[i].clone());
            (quantity, range, ValueProblem::ParameterOutOfRange { law, role: roles[i], bound, written, value })
        };
        let positive = |i: usize| on(i, x[i].clone(), Range::Positive, Bound::Positive);
        let not_negative = |i: usize| on(i, x[i].clone(), Range::NotNegative, Bound::NotNegative);
        let whole = |i: usize| on(i, x[i].clone(), Range::Whole, Bound::Whole);
        match self.kind {
            Kind::Erlang => vec![positive(0), whole(0), positive(1)],
            Kind::Lognormal => vec![positive(1)],
            Kind::Uniform => vec![not_negative(0), on(1, &x[1] - &x[0], Range::Positive, Bound::AboveFirst)],
            Kind::Deterministic if is_discrete => vec![not_negative(0), whole(0)],
            Kind::Deterministic => vec![not_negative(0)],
            Kind::Geometric => vec![positive(0), on(0, Expr::one() - &x[0], Range::NotNegative, Bound::AtMostOne)],
            _ => (0..x.len()).map(positive).collect(),
        }
    }

    /// Its functions of time, and what is known of its transform.
    pub fn forms(&self) -> Forms {
        let (t, s, one, two) = (Expr::time(), Expr::frequency(), Expr::one(), Expr::int(2));
        let (a, b) = (&self.parameters[0], self.parameters.last().unwrap_or(&one));
        let decay = (-(b * &t)).exp();
        let before = |end: &Expr| (&t - end).unary(Function::Before);
        let two_pi = &two * Expr::call(Function::Pi, Vec::new());
        let normal_tail = |z: Expr| (z / two.sqrt()).unary(Function::Erfc) / &two;
        let special = |density, distribution, survival| Forms {
            density,
            distribution,
            survival,
            is_elementary: false,
            transform: None,
            moment: None,
        };
        let weibull = |shape: &Expr, scale: &Expr| {
            let survival = (-(&t / scale).pow(shape)).exp();
            let density = shape / scale * (&t / scale).pow(&(shape - &one)) * &survival;
            let moment = scale.pow(&s) * (&one + &s / shape).unary(Function::Gamma);
            Forms { moment: Some(moment), ..special(density, &one - &survival, survival) }
        };
        match (self.kind, a.as_integer()) {
            (Kind::Exponential, _) => Forms::elementary(a * &decay, decay),
            (Kind::Erlang | Kind::Gamma, Some(stages @ 1..=MOST_STAGES)) => {
                let stage = |n: i64| (b * &t).powi(n) / Expr::factorial(n as u32) * &decay;
                Forms::elementary(b * stage(stages - 1), Expr::sum((0..stages).map(stage)))
            }
            (Kind::Erlang | Kind::Gamma, _) => {
                let density =
                    b * ((a - &one) * (b * &t).unary(Function::Ln) - b * &t - a.unary(Function::LnGamma)).exp();
                let part = |side| Expr::call(side, vec![a.clone(), b * &t]);
                Forms {
                    transform: Some((b / (b + &s)).pow(a)),
                    ..special(density, part(Function::GammaP), part(Function::GammaQ))
                }
            }
            (Kind::Weibull, Some(1)) => Forms::elementary((-(&t / b)).exp() / b, (-(&t / b)).exp()),
            (Kind::Weibull, _) => weibull(a, b),
            (Kind::Rayleigh, _) => weibull(&two, &(a * two.sqrt())),
            (Kind::Lognormal, _) => {
                let z = (t.unary(Function::Ln) - a) / b;
                let density = (-z.powi(2) / &two).exp() / (&t * b * two_pi.sqrt());
                let moment = (&s * a + (&s * b).powi(2) / &two).exp();
                Forms { moment: Some(moment), ..special(density, normal_tail(-&z), normal_tail(z)) }
            }
            (Kind::Uniform, _) => Forms::elementary(
                (before(b) - before(a)) / (b - a),
                ((b - &t) * before(b) - (a - &t) * before(a)) / (b - a),
            ),
            (Kind::Deterministic, _) => Forms::elementary((&t - a).unary(Function::Impulse), before(a)),
            (Kind::Lindley, _) => {
                Forms::elementary(a.powi(2) / (&one + a) * (&one + &t) * &decay, (&one + a * &t / (&one + a)) * decay)
            }
            (Kind::InverseGaussian, _) => {
                let root = (b / &t).sqrt();
                let density = &root / (&t * two_pi.sqrt()) * (-(b * (&t - a).powi(2)) / (&two * a.powi(2) * &t)).exp();
                let (below, above) = (&root * (&t / a - &one), &root * (&t / a + &one));
                // exp(2b/a) overflows while the normal tail beside it underflows, so the two are taken together.
                let reflected = (-below.powi(2) / &two).exp() * (above / two.sqrt()).unary(Function::ScaledErfc) / &two;
                // The usual exponent (b/a)(1 − root) would be split into factors that overflow.
                let transform = (-(&two * a * &s) / (&one + (&one + &two * a.powi(2) * &s / b).sqrt())).exp();
                Forms {
                    transform: Some(transform),
                    ..special(density, normal_tail(-&below) + &reflected, normal_tail(below) - reflected)
                }
            }
            (Kind::Geometric, _) => Forms::elementary(a * (&one - a).pow(&t), (&one - a).pow(&(&t + &one))),
        }
    }
}

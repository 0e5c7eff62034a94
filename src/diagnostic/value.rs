//! A model whose definitions or values are impossible.

use super::words::{Words, list, says};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::math::work::NESTING;

/// A model whose definitions or values are impossible.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum ValueProblem {
    Circular { circle: Vec<Name> },
    MeasuresTooDeep,
    Conflict { name: Option<Name>, sides: [Expr; 2], values: [Option<Value>; 2] },
    WrongMass { name: Name, density: Name, mass: Amount, is_discrete: bool },
    WrongTransformAtOrigin { name: Name, origin: Expr, mass: Amount },
    TransformOfNoLaw { name: Name },
    NegativeDensity { name: Name, density: Name, time: Amount },
    EndlessForcing { forcing: Expr },
    IncompleteRow { state: u32, rest: Expr, unknown: Name },
    ImproperProbability { name: Name, state: u32, value: Option<Value> },
    InfiniteRowTime { time: Expr, state: u32, laws: Vec<Name> },
    NegativeRowTime { time: Expr, value: Option<Value> },
    UnboundedTransform { measure: Name, unknown: Name },
    WrongSum { state: u32, terms: Expr, shown: Amount, may_be_tied: bool },
    NoDensity { form: Name, density: Name },
    InfiniteMean { function: Option<Name> },
    InfiniteTotal { function: Option<Name>, is_discrete: bool },
    TooManyExponentials { function: Option<Name>, most: usize },
    Undefined { name: Name },
    DefinitionsTooDeep,
    ParameterOutOfRange { law: &'static str, role: &'static str, bound: Bound, written: Expr, value: Expr },
}

impl ValueProblem {
    /// Whether some quantity has the wrong size, as a parameter out of range would cause.
    pub fn is_about_size(&self) -> bool {
        self.is_divergence()
            || matches!(
                self,
                Self::WrongMass { .. }
                    | Self::NegativeDensity { .. }
                    | Self::IncompleteRow { .. }
                    | Self::ImproperProbability { .. }
                    | Self::InfiniteRowTime { .. }
                    | Self::NegativeRowTime { .. }
                    | Self::WrongSum { .. }
            )
    }

    /// Whether an integral or a sum over all time is infinite.
    pub fn is_divergence(&self) -> bool {
        matches!(self, Self::EndlessForcing { .. } | Self::InfiniteMean { .. } | Self::InfiniteTotal { .. })
    }
    pub(super) fn words(&self) -> Words {
        match self {
            Self::Circular { circle } => says(format!(
                "these definitions are circular: {}",
                circle.iter().map(Name::to_string).collect::<Vec<_>>().join(" → ")
            ))
            .repair("give one of them a value that does not rest on the others"),
            Self::MeasuresTooDeep => says(format!("measures wait on one another deeper than the limit of {NESTING}"))
                .repair("define each measure before it is used"),
            Self::Conflict { name, sides, values } => says(name.as_ref().map_or_else(
                || format!("this equation does not hold: {} is not {}", sides[0], sides[1]),
                |name| format!("{name} has conflicting definitions"),
            ))
            .repair(
                "remove or correct one of them; a result that is only to be checked belongs under \
                 `published:`",
            )
            .labels(
                [1, 0].map(|side| values[side].as_ref().map(|value| format!("this gives {value}")).unwrap_or_default()),
            ),
            Self::WrongMass { name, density, mass, is_discrete } => says(format!(
                "{} {} to {mass:.10}, not 1",
                density_of(density, name),
                if *is_discrete { "sums" } else { "integrates" }
            ))
            .repair("check its constant factor, and the values of its parameters"),
            Self::WrongTransformAtOrigin { name, origin, mass } => {
                says(format!("{name}({origin}) is {mass:.10}, but the transform of a density is 1 there"))
                    .repair("check its constant factor, and the values of its parameters")
            }
            Self::TransformOfNoLaw { name } => {
                says(format!("{name} is the transform of no density: that would be negative at some times"))
                    .repair("check its signs. The transform of a density is positive, and falls ever more slowly")
            }
            Self::NegativeDensity { name, density, time } => {
                says(format!("{} is negative at time {time:.3}", density_of(density, name)))
                    .repair("check its signs; where it holds only up to a time a, multiply it by step(a - t)")
            }
            Self::EndlessForcing { forcing } => {
                says(format!("the total of {forcing} over all time is infinite, so the limit does not exist"))
                    .repair("it must die away: check its rate, and that a survival function has its bar")
            }
            Self::IncompleteRow { state, rest, unknown } => {
                says(format!("the probabilities of state {state} in this relation sum to 1 - ({rest}), not 1"))
                    .repair(format!("add the missing transitions to the relation for {unknown}"))
            }
            Self::ImproperProbability { name, state, value } => says(format!(
                "the probability {name} of leaving state {state} is {}",
                if is_infinite(value) { "infinite".into() } else { format!("negative{}", after_colon(value)) }
            ))
            .repair(if is_infinite(value) {
                "its density must die away: check its rate, and that a survival function has its bar"
            } else {
                "check the signs in its definition, and the values of its parameters"
            }),
            Self::InfiniteRowTime { time, state, laws } => says(format!(
                "the mean time {time} of state {state} is infinite{}",
                if laws.is_empty() { String::new() } else { format!(": it rests on {}", list(laws)) }
            ))
            .repair("the limit needs a finite mean; choose parameters that give a lighter tail"),
            Self::NegativeRowTime { time, value } => {
                says(format!("the mean time {time} is negative{}", after_colon(value)))
                    .repair("check the signs in its definition, and the values of its parameters")
            }
            Self::UnboundedTransform { measure, unknown } => says(format!(
                "the limit for {measure} does not exist: {unknown}*(s) grows without bound"
            ))
            .repair(format!(
                "every exit is present in these relations; their steady state is the limit of s \
                 {unknown}*(s)"
            )),
            Self::WrongSum { state, terms, shown, may_be_tied } => {
                says(format!("the probabilities of state {state} sum to {shown:.10}, not 1"))
                    .repair(if *may_be_tied {
                        "the results hold only where the sum is 1; if the parameters are tied, say how, as \
                 in q = 1 - p"
                    } else {
                        "look for a missing or an extra transition, and check the rates in each density"
                    })
                    .labels([terms.to_string()])
            }
            Self::NoDensity { form, density } => {
                says(format!("{form} cannot be differentiated")).repair(format!("define its density {density} instead"))
            }
            Self::InfiniteMean { function } => says(format!("the mean of {} is infinite", a_function(function)))
                .repair("a finite mean is needed; check the parameters of its distribution"),
            Self::InfiniteTotal { function, is_discrete } => says(format!(
                "the {} of {} over all time is infinite, so its limit does not exist",
                if *is_discrete { "sum" } else { "integral" },
                a_function(function)
            ))
            .repair(
                "it must die away: check the sign and the value of its rate, and that a survival \
                 function has its bar",
            ),
            Self::TooManyExponentials { function, most } => says(format!(
                "{} passes the limit of {most} exponential terms, or of 200 stages in a convolution",
                a_function(function)
            ))
            .repair("give it as a distribution by name, or with fewer stages"),
            Self::Undefined { name } => says(format!("{name} has no value: its formula divides by zero"))
                .repair("check the values of the parameters in it"),
            Self::DefinitionsTooDeep => {
                says(format!("definitions wait on one another deeper than the limit of {}", 4 * NESTING))
                    .repair("define each name before it is used")
            }
            Self::ParameterOutOfRange { law, role, bound, written, value } => says(format!(
                "the parameter `{role}` of {law} must be {}, but {} is {value}",
                bound.words(),
                if written == value { "it".into() } else { written.to_string() }
            ))
            .repair("give it a value in that range"),
        }
    }
}

/// What a total comes to.
#[derive(Clone, Debug)]
pub enum Amount {
    Number(Value),
    /// 1 and this small excess.
    NearOne(Value),
    Formula(Expr),
}

impl std::fmt::Display for Amount {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(value) if value.is_infinite() => f.write_str("infinity"),
            Self::Number(value) => value.fmt(f),
            Self::NearOne(excess) => f.write_str(&format!("1 + {excess:.4}").replace("+ -", "- ")),
            Self::Formula(formula) => write!(f, "{formula}"),
        }
    }
}

/// What a law asks of a parameter.
#[derive(Clone, Copy, Debug)]
pub enum Bound {
    Positive,
    NotNegative,
    Whole,
    AboveFirst,
    AtMostOne,
}

impl Bound {
    fn words(self) -> &'static str {
        match self {
            Self::Positive => "positive",
            Self::NotNegative => "zero or more",
            Self::Whole => "a whole number",
            Self::AboveFirst => "greater than `a`",
            Self::AtMostOne => "at most 1",
        }
    }
}

fn density_of(density: &Name, form: &Name) -> String {
    if form == density { format!("the density {form}") } else { format!("the density {density} of {form}") }
}

fn a_function(name: &Option<Name>) -> String {
    name.as_ref().map_or("a function".into(), Name::to_string)
}

fn is_infinite(value: &Option<Value>) -> bool {
    value.as_ref().is_some_and(Value::is_infinite)
}

fn after_colon(value: &Option<Value>) -> String {
    value.as_ref().map(|value| format!(": {value}")).unwrap_or_default()
}

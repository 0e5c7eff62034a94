//! A sound model for which a result cannot be given.

use super::words::{Words, list, says};
use crate::math::names::Name;
use crate::math::work::EXPONENT;

/// A sound model for which a result cannot be given.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum SolverProblem {
    NoDerivative {
        name: Name,
    },
    InversionTooDeep {
        unknown: Name,
    },
    NoSuchUnknown {
        unknown: Name,
    },
    MissingValues {
        names: Vec<(Name, Lack)>,
        nearest: Vec<Option<Name>>,
        measures: Vec<Name>,
        is_discrete: bool,
    },
    TooInterlinked {
        most_work: usize,
    },
    ZeroDenominator {
        measure: Name,
    },
    LimitOfUnknownFunction {
        name: Name,
    },
    TooManyTerms {
        most: usize,
    },
    ExponentTooLarge,
    Cancelled,
    NotRationalInTime {
        name: Name,
    },
    TooManyRoots {
        most: usize,
    },
    RootsTooClose,
    GrowingTransform,
    NoInverse,
    NoTransform,
    UndefinedImpulse,
    /// `what` names the result.
    FailedOwnTest {
        what: String,
    },
    NoClosedTransform,
    UnboundedLimit,
    IrrationalLimit,
    IndeterminateLimit {
        most: usize,
    },
    IntegralsTooDeep {
        name: Name,
        depth: usize,
        most: usize,
    },
    IntegralWithoutValue {
        name: Name,
    },
    NoLimitAtValues {
        name: Name,
    },
    FormulaWithoutValue {
        name: Name,
    },
    NoValueAtPoint {
        names: Vec<Name>,
    },
    NoValueNearby,
}

impl SolverProblem {
    pub(super) fn words(&self) -> Words {
        match self {
            Self::NoDerivative { name } => says(format!("the derivative {name} cannot be taken"))
                .repair("write it out, or give the functions in it by name"),
            Self::InversionTooDeep { unknown } => {
                says(format!("the transform of {unknown} holds integrals nested too deep to invert"))
                    .repair("give one of the convolved laws as an exponential, Erlang, uniform or deterministic law")
            }
            Self::NoSuchUnknown { unknown } => says(format!("{unknown} has no relation")).repair("check its index"),
            Self::MissingValues { names, nearest, measures, is_discrete } => {
                let words = says(format!(
                    "{} {} no value, so {} cannot be evaluated",
                    list(names.iter().map(|pair| &pair.0)),
                    if names.len() == 1 { "has" } else { "have" },
                    list(measures)
                ));
                let slips = nearest.iter().enumerate().filter_map(|(place, meant)| Some((place, meant.as_ref()?)));
                let guesses: String = slips
                    .clone()
                    .map(|(place, meant)| format!("did you mean {meant} for {}? ", names[place].0))
                    .collect();
                slips.fold(words.repair(guesses + &ways_to_give(names, *is_discrete)), |words, (place, meant)| {
                    words.renames(place, [meant])
                })
            }
            Self::TooInterlinked { most_work } => {
                says(format!("the states are so interlinked that solving passes the limit of {most_work} operations"))
                    .repair("`eval` allows far more than `solve`; both limits grow with --max-terms")
            }
            Self::ZeroDenominator { measure } => {
                says(format!("the limit for {measure} does not exist: its denominator is zero"))
                    .repair("check that some time passes in each cycle of states, and that nothing is divided by zero")
            }
            Self::LimitOfUnknownFunction { name } => {
                says(format!("this limit rests on {name}, which no relation gives"))
                    .repair("write it in the transforms of the unknowns, as in lim_{s→0} s A0*(s)")
            }
            Self::TooManyTerms { most } => says(format!("multiplying out would pass the limit of {most} terms"))
                .repair(
                    "the nested form has no such limit: use `solve` without --expand and --in \
                 parameters. Or write numbers in place of some parameters, use `eval`, or raise the \
                 limit with --max-terms",
                ),
            Self::ExponentTooLarge => says(format!("multiplying out would pass the limit of {EXPONENT} on exponents"))
                .repair(
                    "use `eval` for a number, or `solve` without --expand and --in parameters for the \
                 nested form",
                ),
            Self::NotRationalInTime { name } => says(format!(
                "{name} has no closed form in time, since its transform is not rational"
            ))
            .repair("that needs exponential or Erlang laws; for others, `sojourn curve --at TIMES` gives its values"),
            Self::TooManyRoots { most } => says(format!("the function is a sum of more than {most} exponentials"))
                .repair("--at TIMES gives its values, with `curve` or `invert`"),
            Self::RootsTooClose => {
                says("the roots of the denominator lie too close together to be written as decimals")
                    .repair("--at TIMES gives the values, with `curve` or `invert`")
            }
            Self::GrowingTransform => says("this grows with s, so it is the transform of no function")
                .repair("check the sign of each exponent"),
            Self::NoInverse => says("no closed form is known for this inverse").repair("--at TIMES gives its values"),
            Self::NoTransform => says("this function has no Laplace transform, since its integral is infinite").repair(
                "look for a pole, such as a power of t at or below −1, or for a growth faster than exponential",
            ),
            Self::UndefinedImpulse => says("an impulse stands beside something that has no value at its instant")
                .repair("give it an argument such as t - a, and multiply it only by what is finite there"),
            Self::FailedOwnTest { what } => {
                says(format!("the closed form that was found for {what} fails its test in numbers, so it is not shown"))
                    .repair("this is a fault of Sojourn's. Numbers are found in another way, and can be trusted")
            }
            Self::NoClosedTransform => {
                says("no closed form is known for this transform").repair("--at VALUES gives it at some values of s")
            }
            Self::Cancelled => says("the work was cancelled"),
            Self::UnboundedLimit => says("this limit does not exist: the expression grows without bound")
                .repair("a steady state is lim s A0*(s), and a time to failure lim (1 - φ0**(s))/s"),
            Self::IrrationalLimit => says("this limit cannot be taken")
                .repair("it may hold any rational expression in s, the transforms and their derivatives"),
            Self::IndeterminateLimit { most } => {
                says(format!("this limit is still 0/0 after the limit of {most} derivatives"))
                    .repair("check that its denominator is not zero throughout")
            }
            Self::IntegralsTooDeep { name, depth, most } => {
                says(format!("{name} needs integrals nested {depth} deep, and the limit is {most}")).repair(
                    "give one of the convolved laws as an exponential, Erlang, uniform or deterministic \
                 law, whose integrals are closed",
                )
            }
            Self::IntegralWithoutValue { name } => {
                says(format!("{name} has no value: an integral in it is infinite, undefined, or too costly to compute"))
                    .repair(
                        "check that each density is defined at all times and dies away, and that the mean \
                 times are finite",
                    )
            }
            Self::NoLimitAtValues { name } => says(format!("the limit for {name} does not exist at these values"))
                .repair("check that some time passes in a cycle, and that no parameter makes a denominator zero"),
            Self::FormulaWithoutValue { name } => says(format!(
                "{name} has no value here: it divides by zero, takes a function outside its domain, \
                 or passes the limit of 10^(10^14)"
            ))
            .repair("check its formula and the values in it"),
            Self::NoValueAtPoint { names } => says(format!("{} has no value", list(names))),
            Self::NoValueNearby => says("the model has no value near it"),
        }
    }
}

/// The kind of thing that has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lack {
    OfKernel,
    GammaAsSymbol,
    MaybeUnit,
    Law,
    Function,
    Parameter,
}

/// One piece of advice for each kind of name.
fn ways_to_give(names: &[(Name, Lack)], is_discrete: bool) -> String {
    let (law, time) = if is_discrete { ("Geometric(0.5)", "k") } else { ("Exponential(0.5)", "t") };
    let firsts = names.iter().enumerate().filter(|(i, own)| names[..*i].iter().all(|other| other.1 != own.1));
    let advice = firsts.map(|(_, (name, lack))| match lack {
        Lack::OfKernel => {
            "probabilities and mean times follow from the densities q_ij, or can be given directly".into()
        }
        Lack::GammaAsSymbol => "for the gamma function write brackets, as in Γ(p)".into(),
        Lack::MaybeUnit => {
            format!("if {name} is a unit, write it in words, as in 0.01 per hour; else use --set \"{name} = 0.5\"")
        }
        Lack::Law => format!("give a law in the file, or with --set \"{name} ~ {law}\""),
        Lack::Function => format!("define {name}({time}) in the file"),
        Lack::Parameter => format!("give values in the file, or with --set \"{} = 0.5\"", name.ascii()),
    });
    advice.collect::<Vec<String>>().join("; ")
}

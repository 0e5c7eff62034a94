//! Statements that can be read, but make no model.

use super::Mend;
use super::words::{Words, alternatives, list, nearest, says};
use crate::math::algebra::Expr;
use crate::math::names::Name;

/// Statements that can be read, but make no model.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum ReadingProblem {
    LawWithoutDensity,
    TwoLaws { name: Name },
    PointOutsideClaim,
    NumberDependsOnTime { name: Name },
    DefinesNothing,
    UnreadableIntegral,
    IntegralWithoutBounds,
    IntegralOfUnknown,
    UnreadableDerivative,
    DivisionByZero,
    UnknownAtOneTime { name: Name },
    ConvolutionWithoutTime,
    StieltjesOfDensity,
    MisplacedLimit { is_discrete: bool },
    UnreadableLimit { is_discrete: bool },
    StartWithoutRelation { start: u32, unknown: Name, states: Vec<u32> },
    MeasureDefined { name: Name },
    TwoInOneTerm { are_transitions: bool },
    RelationTooLong { most: usize },
    NonlinearRelation,
    TimesOfNoConvolution { is_discrete: bool },
    UnknownOfOtherSystem { name: Name, left: Name, own: Name },
    NoTransition { name: Name },
    TransitionOfOtherState { name: Name, from: u32, own: Name, other: Name, meant: Name },
    UnknownOfOtherState { name: Name, to: u32, written: Name, meant: Name, other: Name },
    TermWithoutTransition,
    ScaledTransition { factor: Expr },
    UnknownWithoutTransition { transition: Name, unknown: Name },
    RepeatedTransition { transition: Name },
    AmbiguousTransition { name: Name, readings: Vec<(u32, u32, Name)> },
    FrequencyInRelation,
    UnequalDelays { delay: i64, first: i64 },
    TwoRelations { unknown: Name, share_line: bool },
    LostUnknown { name: Name, unknown: Name },
    MissingRelation { unknown: Name, state: u32, is_misplaced: bool },
    ScaledFailure { name: Name, factor: Expr },
    FailureAmongForcing { name: Name },
    ForcingInCount { unknown: Name, forcing: Expr },
    UnknownLaw { word: String, known: Vec<&'static str> },
    WrongParameterCount { name: &'static str, roles: &'static [&'static str], given: usize },
    LawOfOtherTime { name: &'static str, is_discrete: bool },
}

impl ReadingProblem {
    pub(super) fn words(&self) -> Words {
        match self {
            Self::LawWithoutDensity => {
                says("the left side of `~` must name a density").repair("write g ~ Erlang(2, α)")
            }
            Self::TwoLaws { name } => says(format!("{name} has conflicting definitions"))
                .repair("remove one, or give the second distribution another letter")
                .labels(["", "first defined here"]),
            Self::PointOutsideClaim => says("`at` belongs to a claim").repair("move this line under `published:`"),
            Self::NumberDependsOnTime { name } => says(format!("{name} is a number, but its formula depends on time"))
                .repair(format!("write {name}(t) on the left")),
            Self::DefinesNothing => says("this equation defines nothing: neither side is a name")
                .repair("put the name that it defines alone on the left, or move a result under `published:`"),
            Self::UnreadableIntegral => says("this integral or sum cannot be read")
                .repair("write it as a convolution with ©, or with a body that holds only its own variable"),
            Self::IntegralWithoutBounds => {
                says("in a function of time, an integral needs its bounds").repair("write ∫_0^t or ∫_t^∞")
            }
            Self::IntegralOfUnknown => says("this integral or sum of an unknown cannot be taken").repair(
                "it may run from 0 to ∞ over unknowns and powers of the time; or write a limit of \
                 transforms",
            ),
            Self::UnreadableDerivative => {
                says("this derivative cannot be taken").repair("write it with a prime: g*'(s)")
            }
            Self::DivisionByZero => says("this divides by zero").repair("check the denominator"),
            Self::UnknownAtOneTime { name } => says(format!("{name} at one time is no measure"))
                .repair(format!("`sojourn curve --measure {} --at TIME` gives it", name.ascii())),
            Self::ConvolutionWithoutTime => says("only functions of time can be convolved")
                .repair("write the time on the left side too, as in q01(t) = …"),
            Self::StieltjesOfDensity => {
                says("the left side of Ⓢ must be a distribution function").repair("use © between densities")
            }
            Self::MisplacedLimit { is_discrete } => says(format!(
                "in this model a limit is taken as {} or as {}",
                origin(*is_discrete),
                if *is_discrete { "k→∞" } else { "t→∞" }
            ))
            .repair(format!("write lim_{{{}}}", origin(*is_discrete))),
            Self::UnreadableLimit { is_discrete } => {
                says("this limit is not one of unknowns, their integrals or a sum of these").repair(format!(
                    "define the functions in it, or write the limit of the transform, as {}",
                    origin(*is_discrete)
                ))
            }
            Self::StartWithoutRelation { start, unknown, states } => says(format!(
                "--from {start}: {unknown} has no relation"
            ))
            .repair(format!("start from one of the states {}, or choose other measures with --measure", list(states))),
            Self::MeasureDefined { name } => {
                says(format!("{name} follows from the relations, so it cannot also be defined"))
                    .repair("to check a result, put it after a line `published:`")
            }
            Self::TwoInOneTerm { are_transitions } => {
                says(format!("two {} stand in one term", if *are_transitions { "transitions" } else { "unknowns" }))
                    .repair("a `+` may be missing between them, or a bracket closed too late")
                    .labels(["", "the other"])
            }
            Self::RelationTooLong { most } => {
                says(format!("this relation passes the limit of {most} terms")).repair("write it with fewer brackets")
            }
            Self::NonlinearRelation => says("a relation must be a sum of transitions times unknowns")
                .repair("write each term as q01(t) © A1(t)"),
            Self::TimesOfNoConvolution { is_discrete } => says("the times in this term are not those of a convolution")
                .repair(if *is_discrete { "write it as q01(k-1) © A1(k-1)" } else { "write it as q01(t) © A1(t)" }),
            Self::UnknownOfOtherSystem { name, left, own } => {
                says(format!("{name} belongs to another system than {left}"))
                    .repair(format!("{own} was probably meant"))
                    .renames(0, [own])
            }
            Self::NoTransition { name } => says(format!("{name} is no transition"))
                .repair("give it the two states that it joins as its index, as in q01"),
            Self::TransitionOfOtherState { name, from, own, other, meant } => {
                says(format!("{name} leaves state {from}, but this is the relation for {own}"))
                    .repair(format!("the left side may be meant for {other}, or this term for {meant}"))
                    .renames(0, [meant])
            }
            Self::UnknownOfOtherState { name, to, written, meant, other } => {
                says(format!("{name} leads to state {to}, but it is followed by {written}"))
                    .repair(format!("write {meant} in place of {written}, or else {other} in place of {name}"))
                    .labels(["", "the transition"])
                    .renames(0, [meant])
                    .renames(1, [other])
            }
            Self::TermWithoutTransition => says("this term has no transition").repair("move it out of the sum"),
            Self::ScaledTransition { factor } => says(format!("the transition in this term is multiplied by {factor}"))
                .repair(
                    "look for a misplaced bracket or a missing `+`; a branching probability belongs in \
                 the transition's definition",
                ),
            Self::UnknownWithoutTransition { transition, unknown } => {
                says("this unknown has no transition before it").repair(format!("write {transition}(t) © {unknown}(t)"))
            }
            Self::RepeatedTransition { transition } => says(format!("{transition} stands twice in this relation"))
                .repair("remove one, or correct its index")
                .labels(["", "first here"]),
            Self::AmbiguousTransition { name, readings } => says(format!(
                "{name} is ambiguous: it may be the transition {}",
                alternatives(readings.iter().map(|(from, to, _)| format!("{from}→{to}")))
            ))
            .repair(format!("put in the comma: {}", alternatives(readings.iter().map(|reading| &reading.2))))
            .renames(0, readings.iter().map(|reading| &reading.2)),
            Self::FrequencyInRelation => says("a transformed relation can be read only if s stands in arguments alone")
                .repair("write the relation in t, as it was before the transform"),
            Self::UnequalDelays { delay, first } => {
                says(format!("this transition is delayed by {delay} step(s), but an earlier one by {first}"))
                    .repair("write every transition with the same time, k or k-1")
                    .labels(["", "the earlier one"])
            }
            Self::TwoRelations { unknown, share_line } => says(format!("{unknown} has two different relations"))
                .repair(if *share_line {
                    "if two equations have run together, put a line end between them"
                } else {
                    "remove one, or correct the index on its left side"
                })
                .labels(["", "the first"]),
            Self::LostUnknown { name, unknown } => {
                says(format!("{name} has no unknown after it, though {unknown} has a relation"))
                    .repair(format!(
                        "write {name}(t) © {unknown}(t), or put the bracket that it shares with the next \
                 term around both"
                    ))
                    .mends(0, [Mend::Append(format!(" {} {unknown}(t)", if name.stem == "Q" { "Ⓢ" } else { "©" }))])
            }
            Self::MissingRelation { unknown, state, is_misplaced } => says(format!("{unknown} has no relation"))
                .renames(1, is_misplaced.then_some(unknown))
                .repair(if *is_misplaced {
                    format!("that relation was probably meant for {unknown}")
                } else {
                    format!(
                        "add a relation for {unknown}; if state {state} is a failure that ends the process, \
                 drop {unknown} from this term"
                    )
                })
                .labels([
                    format!("this leads to {unknown}"),
                    format!("the transitions of this relation leave state {state}"),
                ]),
            Self::ScaledFailure { name, factor } => says(format!("the failure {name} is multiplied by {factor}"))
                .repair("move the factor into its definition"),
            Self::FailureAmongForcing { name } => {
                says(format!("{name} stands alone, as a failure does, but this system has forcing terms")).repair(
                    "a time-to-failure system has bare Q terms and nothing else; a reliability leaves \
                 its failures out",
                )
            }
            Self::ForcingInCount { unknown, forcing } => {
                says(format!("this system counts events, but {unknown} also has the term {forcing}"))
                    .repair("write each event as Q01(t) Ⓢ [1 + V1(t)]")
            }
            Self::UnknownLaw { word, known } => says(format!("`{word}` is not a known distribution"))
                .mends(0, nearest(word, known).map(|name| Mend::Respell(word.clone(), name.to_string())))
                .repair(nearest(word, known).map_or_else(
                    || format!("the names are {}; any other law can be given by its density", list(known)),
                    |name| format!("did you mean {name}?"),
                )),
            Self::WrongParameterCount { name, roles, given } => {
                says(format!("{name} takes {} parameter(s), not {}", roles.len(), given)).repair(format!(
                    "write {name}({}), with a space after each comma and a point in decimals",
                    roles.join(", ")
                ))
            }
            Self::LawOfOtherTime { name, is_discrete } => says(format!(
                "{name} is a {0} law, and the relations are not {0}",
                if *is_discrete { "continuous" } else { "discrete" }
            ))
            .repair(if *is_discrete {
                "use Geometric or Deterministic, or give the law as a formula in k"
            } else {
                "use Exponential, or write the relations in k"
            }),
        }
    }
}

fn origin(is_discrete: bool) -> &'static str {
    if is_discrete { "h→1" } else { "s→0" }
}

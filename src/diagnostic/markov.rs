//! Differential equations, balance equations and matrices that describe no Markov model.

use super::words::{Mend, Words, list, says};
use crate::math::algebra::Expr;
use crate::math::names::Name;

/// Differential equations, balance equations and matrices that describe no Markov model.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum MarkovProblem {
    NonlinearEquation,
    VaryingRate,
    HigherDerivative,
    UnreadableTerm,
    MisplacedAge {
        name: Name,
    },
    MissingEquation {
        unknown: Name,
    },
    MissingBoundary {
        unknown: Name,
        example: String,
    },
    ContradictoryEquation,
    /// `lost` is what the state's own equation loses, and `gained` what the others gain from it.
    Leak {
        unknown: Name,
        lost: Expr,
        gained: Expr,
        excess: Expr,
        is_gain: bool,
    },
    InitialSum {
        sum: Expr,
    },
    TwoInitialValues {
        unknown: Name,
    },
    NoInitialCondition {
        unknown: Name,
    },
    TwoStarts,
    Backward {
        unknown: Name,
    },
    FixedAge {
        age: Expr,
    },
    FlowFromEdge {
        unknown: Name,
    },
    SteadyStateOpen,
    RatesOpen,
    AgeOfOtherClock {
        from: Name,
        to: Name,
    },
    MatrixOfNoKind {
        is_of_steps: bool,
        row: (usize, Expr),
        column: (usize, Expr),
    },
    MatrixOfBothKinds,
    SecondMatrix,
    ConservedOnlyAtValues {
        unknown: Name,
    },
    RepairAfterFailure {
        states: Vec<String>,
    },
    AbsorbingAsFailed {
        states: Vec<String>,
    },
    ReliabilityAgainstList,
    ArrowsDisagree {
        arrows: Vec<String>,
    },
}

impl MarkovProblem {
    pub(super) fn words(&self) -> Words {
        match self {
            Self::NonlinearEquation => says("this equation is not linear in its probabilities")
                .repair("each term must be one probability times a rate; look for a lost + or −"),
            Self::VaryingRate => says("a rate here depends on the time").repair(
                "for a rate that depends on the time spent on an activity, use a supplementary variable, as in η(x) \
                 P1(x, t)",
            ),
            Self::HigherDerivative => says("this equation is not of the first order")
                .repair("give one equation for each state, with P'(t) or s P*(s) in it"),
            Self::UnreadableTerm => says("this term fits no equation of a Markov model").repair(
                "a state has P'(t) = …, or (∂/∂t + ∂/∂x + …) P(x, t) = … and P(0, t) = …; an integral runs from 0 to \
                 ∞ over x",
            ),
            Self::MisplacedAge { name } => says(format!("{name} has two arguments here"))
                .repair("only the probabilities in a system with a supplementary variable take two"),
            Self::MissingEquation { unknown } => {
                says(format!("{unknown} has no equation")).repair("add it, or check the index")
            }
            Self::MissingBoundary { unknown, example } => says(format!("{unknown} has no boundary condition"))
                .repair(format!("add {example} = …, with 0 on the right if the state is never entered at age 0")),
            Self::ContradictoryEquation => {
                says("this equation contradicts the earlier ones").repair("check its indices and its rates")
            }
            Self::Leak { unknown, lost, gained, excess, is_gain } => {
                let slip = if *is_gain {
                    format!("the term {excess} of {unknown} is gained, but its own equation does not lose it")
                } else {
                    format!("the term {excess} of {unknown} is lost, and no other equation gains it")
                };
                let or = if *is_gain {
                    ""
                } else {
                    ". If it is lost to a failure, state R(t) as the sum of all the probabilities"
                };
                says(format!("probability leaks: {slip}"))
                    .repair(format!(
                        "{unknown} loses {lost}, and the others gain {gained} from it; make these equal{or}"
                    ))
                    .labels(
                        ["lost here".to_owned()].into_iter().chain(std::iter::repeat_n("gained here".to_owned(), 8)),
                    )
            }
            Self::InitialSum { sum } => says(format!("the initial probabilities add up to {sum}"))
                .repair("they must add up to 1, as with P0(0) = 1"),
            Self::TwoInitialValues { unknown } => says(format!("{unknown} has two different initial values"))
                .repair("compare the initial conditions with the constants in the transformed equations"),
            Self::NoInitialCondition { unknown } => {
                says(format!("there is no initial condition, so {unknown}(0) = 1 is assumed"))
                    .repair("add that line, or another")
            }
            Self::TwoStarts => {
                says("the initial condition and the list name different starts; the initial condition is used")
                    .repair("remove one")
                    .labels(["", "not used"])
            }
            Self::Backward { unknown } => {
                says(format!("these are backward equations, whose unknowns differ in their start; {unknown} is given"))
                    .repair(
                        "--from gives that of another start. The states are numbered in the order of their unknowns, \
                         from 0",
                    )
            }
            Self::FixedAge { age } => says(format!(
                "the age {age} is given a value, so this hazard rate is taken to be the constant that it is at that \
                 age"
            ))
            .repair(format!("if the rate changes with the age, remove the value of {age}"))
            .labels(["", "the hazard rate"]),
            Self::FlowFromEdge { unknown } => {
                says(format!("this term takes {unknown} at age 0 only, but a failure leaves {unknown} at any age"))
                    .repair(format!("write {unknown}(t), the probability over all ages, for {unknown}(0,t)"))
                    .mends(
                        0,
                        ["(0,", "(0, "].map(|age| Mend::Respell(format!("{unknown}{age}"), format!("{unknown}("))),
                    )
            }
            Self::SteadyStateOpen => says("these equations do not fix one steady state")
                .repair("give the equation of every state, or of all but one"),
            Self::RatesOpen => says(
                "these equations fix the steady state, but several diagrams have it; so there is no MTSF, and the \
                 diagram and curves are those of one of them",
            )
            .repair(
                "for those, give each state's own balance: its rate out on the left, and the flows into it on the \
                 right",
            ),
            Self::AgeOfOtherClock { from, to } => {
                says(format!("the age x passes from {from} to {to}, where it has another hazard rate")).repair(
                    "an activity must keep its law while it runs. If a new one starts, move this term to the boundary \
                     condition",
                )
            }
            Self::MatrixOfNoKind { is_of_steps, row, column } => {
                let (kind, total) = if *is_of_steps { ("one-step probabilities", 1) } else { ("rates", 0) };
                says(format!(
                    "this is a matrix of {kind} neither by rows nor by columns: row {} adds up to {}, and column {} \
                     to {}",
                    row.0, row.1, column.0, column.1
                ))
                .repair(format!("all its rows, or all its columns, must add up to {total}"))
            }
            Self::MatrixOfBothKinds => says(
                "both the rows and the columns of this matrix add up; it is read by rows, so entry i, j leads from \
                 state i to j",
            )
            .repair("if you mean the other way, transpose it"),
            Self::SecondMatrix => {
                says("a model has one matrix").repair("keep the generator or the one-step matrix, and remove the other")
            }
            Self::ConservedOnlyAtValues { unknown } => says(format!(
                "what {unknown} loses equals what the others gain only at the file's values; the gains are used"
            ))
            .repair("write both with the same symbols"),
            Self::RepairAfterFailure { states } => says(format!(
                "the equations leave {} again, so their sum is an availability; R and MTSF are taken to end at the \
                 first failure",
                list(states)
            ))
            .repair("name the sum A for the availability. If no repair at all is meant, set the repair rates to 0"),
            Self::AbsorbingAsFailed { states } => {
                says(format!("nothing says which states are failed, so those with no way out are: {}", list(states)))
                    .repair("add `Failed states:`, or R(t) as a sum of probabilities")
            }
            Self::ReliabilityAgainstList => says("this sum is not that of the states which the lists leave unfailed")
                .repair("make them agree, or remove one"),
            Self::ArrowsDisagree { arrows } => {
                says(format!("the equations are used, and they disagree with the diagram about {}", list(arrows)))
                    .repair("mend the one that is wrong")
            }
        }
    }
}

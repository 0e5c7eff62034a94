//! Why a claim cannot be judged.

use super::words::{Words, list, says};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::work::NESTING;

/// Why a claim cannot be judged.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum ClaimProblem {
    PointNotNumeric,
    MaybePercentage,
    LawAsClaim,
    SolutionInTime,
    OnlyParameter { reference: Expr },
    Undetermined { names: Vec<Name> },
    TooFewDigits,
    CircularHelper { key: Expr },
    UnreadableHelper { name: Name, line: usize },
    UnknownName { name: Name, nearest: Option<Name> },
    BeyondRange,
    TooManyDigits { digits: usize },
    LacksValues { names: Vec<Name> },
    UnknownColumn { heading: String, known: Vec<Name> },
    UnnamedMeanTime { name: Name, sum: Expr },
}

impl ClaimProblem {
    pub(super) fn words(&self) -> Words {
        match self {
            Self::PointNotNumeric => says("only numbers can follow `at`"),
            Self::MaybePercentage => says("it may be a percentage").repair("write \\% if it is one"),
            Self::LawAsClaim => says("a distribution is no claim").repair("move it above `published:`"),
            Self::SolutionInTime => says("this claim in time cannot be checked")
                .repair("state one function at the time t, or at one number, with no derivative"),
            Self::OnlyParameter { reference } => {
                says(format!("the model uses {reference}, but has no relations or formula for it"))
            }
            Self::Undetermined { names } => says(format!("the file does not define {}", list(names))),
            Self::TooFewDigits => says("its two sides cannot be evaluated to enough digits"),
            Self::CircularHelper { key } => {
                says(format!("the definition of {key} rests on itself, or on more than {NESTING} others in turn"))
            }
            Self::UnreadableHelper { name, line } => {
                says(format!("it uses {name}, whose definition on line {line} cannot be read"))
            }
            Self::UnknownName { name, nearest } => says(format!("the model has no {name}"))
                .repair(nearest.as_ref().map(|other| format!("the nearest name is {other}")).unwrap_or_default()),
            Self::BeyondRange => says("the right value is beyond the range that can be compared"),
            Self::TooManyDigits { digits } => {
                says(format!("it has more digits than the {digits} that can be computed"))
            }
            Self::LacksValues { names } => {
                says(format!("{} {} no value", list(names), if names.len() == 1 { "has" } else { "have" }))
            }
            Self::UnknownColumn { heading, known } => {
                says(format!("the column `{heading}` names nothing in the model"))
                    .repair(format!("head each column with one of {}", list(known)))
            }
            Self::UnnamedMeanTime { name, sum } => says(format!("the model has no {name}"))
                .repair(format!("if it is a mean time, define it: {name} = {sum}")),
        }
    }
}

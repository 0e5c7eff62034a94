//! Takes the lines of a derivation, and gives them with their words.

use super::document::{Block, Prose};
use crate::engine::solve::{Remark, Working};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::notation::{Math, Notation};
use crate::output::present::prose;

fn words(remark: &Remark, notation: Notation) -> Prose {
    let origin = || {
        prose![
            "At ",
            notation.frequency(),
            " = ",
            notation.origin(),
            " each transition's transform is its probability ",
            Name::indexed("p", "ij")
        ]
    };
    let indeterminate = |reason: &str, quotient: &Expr| {
        prose![
            origin(),
            format!(". Each state's probabilities sum to 1, so {reason}, and "),
            notation.math(quotient),
            " has the form 0/0:"
        ]
    };
    match remark {
        Remark::Transforming { is_cumulative } => {
            let kind = match () {
                _ if notation.is_discrete => "generating functions",
                _ if *is_cumulative => "Laplace–Stieltjes transforms",
                _ => "Laplace transforms",
            };
            format!("Taking {kind} turns each convolution into a product:").into()
        }
        Remark::DeterminantsTooLong => {
            "The determinants are too long to write out. The result comes from removing the \
            states one at a time, which gives the same limit as a nested formula."
                .into()
        }
        Remark::Cramer { has_same_denominator: true } => {
            "By Cramer's rule, with the same denominator as before:".into()
        }
        Remark::Cramer { has_same_denominator: false } => "By Cramer's rule:".into(),
        Remark::Expanding => "Expanding:".into(),
        Remark::CofactorsTooLong => "The cofactors are too long to write out.".into(),
        Remark::NeverFails => {
            "From the start the system can reach states from which it never fails, so the limit is infinite.".into()
        }
        Remark::SeveralClasses => "The system can settle in states that it never leaves. Each closed set of states is \
            solved on its own, and weighted by the probability of ending there."
            .into(),
        Remark::PlainQuotient => {
            prose![origin(), ". The denominator is not zero there, so the limit is the plain quotient:"]
        }
        Remark::EqualDeterminants(quotient) => indeterminate("the two determinants are equal there", quotient),
        Remark::SingularDenominator(quotient) => indeterminate("each row of the denominator sums to 0", quotient),
        Remark::Derivative(slope) => prose![
            "L'Hôpital's rule needs one derivative. That of a transition's transform is ",
            notation.math(slope),
            ", and those of one state add up to its mean time, so that"
        ],
    }
}

pub fn block(line: &Working, notation: Notation) -> Block {
    match line {
        Working::Remark(remark) => Block::Paragraph(words(remark, notation)),
        Working::Equation(left, right) => Block::Equation(vec![notation.math(left), notation.math(right)]),
        Working::Determinant(left, rows) => {
            let rows = rows.iter().map(|row| row.iter().map(|entry| notation.math(entry)).collect()).collect();
            Block::Equation(vec![notation.math(left), Math::Determinant(rows)])
        }
    }
}

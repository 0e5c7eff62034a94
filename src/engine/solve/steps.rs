//! Takes a measure, and gives its derivation as a paper does.

use super::levels::Solver;
use super::transforms::{determinants, matrices, shown_chain, unknown_transform};
use crate::engine::chain::{Chain, Split};
use crate::math::algebra::Expr;
use crate::math::names::{Name, Part, Role};
use crate::model::{Reading, Shape};

const LARGEST_MATRIX: usize = 16;

/// How one measure follows from its relations.
#[derive(Clone)]
pub struct Derivation {
    pub measure: Name,
    pub reading: Reading,
    pub lines: Vec<Working>,
}

/// One line of a derivation.
#[derive(Clone)]
pub enum Working {
    Remark(Remark),
    Equation(Expr, Expr),
    Determinant(Expr, Vec<Vec<Expr>>),
}

/// What is done next in a derivation, or why it stops.
#[derive(Clone)]
pub enum Remark {
    Transforming {
        is_cumulative: bool,
    },
    DeterminantsTooLong,
    Cramer {
        has_same_denominator: bool,
    },
    Expanding,
    CofactorsTooLong,
    NeverFails,
    SeveralClasses,
    PlainQuotient,
    /// This quotient is 0/0, since the two determinants are equal at the origin.
    EqualDeterminants(Expr),
    /// This quotient is 0/0, since the denominator is singular at the origin.
    SingularDenominator(Expr),
    /// L'Hôpital's rule, with the derivative of a transition's transform.
    Derivative(Expr),
}

impl Solver<'_> {
    /// One equation, followed by the definitions of the names that it introduces.
    fn equation(&mut self, left: &Expr, right: &Expr) -> Vec<Working> {
        let (mut right, known) = ([right.clone()], self.namer.definitions.len());
        self.namer.share(&mut right);
        let (earlier, new) = self.namer.definitions.split_at(known);
        // The denominator of the results is the derivative itself, so it is written out where it first arises.
        let denominator = earlier.iter().filter(|(symbol, value)| {
            symbol.name().is_some_and(|name| name.role == Role::Part(Part::Denominator))
                && right[0].factors().contains(symbol)
                && !self.shown.contains(value)
        });
        let lines: Vec<_> = std::iter::once((left, &right[0]))
            .chain(denominator.chain(new).map(|named| (&named.0, &named.1)))
            .collect();
        self.shown.extend(lines.iter().map(|line| line.1.clone()));
        lines.into_iter().map(|(left, right)| Working::Equation(left.clone(), right.clone())).collect()
    }

    pub(super) fn steps(&mut self, name: &Name, reading: Reading) -> Vec<Working> {
        let model = self.model;
        let (system, chain) = (&model.systems[reading.system], shown_chain(model, reading));
        let mut lines = vec![Working::Remark(Remark::Transforming { is_cumulative: system.shape.is_cumulative() })];
        let unknown = |position: usize| unknown_transform(model, system, chain.links[position].state);
        for (i, link) in chain.links.iter().enumerate() {
            let right = Expr::sum(
                std::iter::once(link.reward.clone()).chain(link.moves.iter().map(|(to, q)| q * unknown(*to))),
            );
            self.shown.push(right.clone());
            lines.push(Working::Equation(unknown(i), right));
        }
        let Some(expansions) = determinants(&chain) else {
            lines.push(Working::Remark(Remark::DeterminantsTooLong));
            return lines;
        };
        let known = self.determinants.get(&expansions[1]).cloned();
        let names =
            [self.namer.fresh(Part::Numerator), known.clone().unwrap_or_else(|| self.namer.fresh(Part::Denominator))];
        self.determinants.insert(expansions[1].clone(), names[1].clone());
        let sides = names.clone().map(|name| Expr::apply(name, Expr::frequency()));
        let new_sides = if known.is_some() { 1 } else { 2 };
        lines.push(Working::Remark(Remark::Cramer { has_same_denominator: known.is_some() }));
        lines.push(Working::Equation(unknown(0), &sides[0] / &sides[1]));
        if chain.links.len() <= LARGEST_MATRIX {
            for (side, matrix) in sides.iter().zip(matrices(&chain)).take(new_sides) {
                lines.push(Working::Determinant(side.clone(), matrix));
            }
            lines.push(Working::Remark(Remark::Expanding));
        }
        for (side, expansion) in sides.iter().zip(&expansions).take(new_sides) {
            lines.extend(self.equation(side, expansion));
        }
        lines.extend(self.limit_steps(name, reading, &names));
        lines
    }

    fn limit_steps(&mut self, name: &Name, reading: Reading, [above, below]: &[Name; 2]) -> Vec<Working> {
        let kernel = &self.model.kernel;
        let chain = self.chain_in_sojourns(reading);
        let chain = self.author.prepared(&chain);
        let has_end =
            self.model.systems[reading.system].reachable(reading.start).iter().any(|row| row.steps.is_empty());
        let is_plain = |part: &Chain| {
            if reading.shape.is_time_to_failure() { part.links.len() == chain.links.len() } else { !has_end }
        };
        let found = match chain.split() {
            Split::Single(part) if is_plain(&part) => self.author.cofactors(&chain).ok_or(Remark::CofactorsTooLong),
            Split::Infinite => Err(Remark::NeverFails),
            _ => Err(Remark::SeveralClasses),
        };
        let [top, bottom] = match found {
            Ok(found) => self.author.fraction(&chain, &found),
            Err(reason) => return vec![Working::Remark(reason)],
        };
        let at = |name: &Name, primes: u8| Expr::apply(Name { primes, ..name.clone() }, kernel.time.origin());

        // In discrete time the limit is taken in 1 − h, which turns the sign of each derivative.
        let sign = Expr::number(if kernel.time.is_discrete() { -1 } else { 1 }.into());
        let rule = Remark::Derivative(-&sign * Expr::symbol(Name::indexed("m", "ij")));
        let (measure, small) = (Expr::symbol(name.clone()), kernel.time.small());
        let of_frequency = |name: &Name| Expr::apply(name.clone(), Expr::frequency());
        let (mut lines, quotient) = match reading.shape {
            Shape::Reliability => {
                let words = Remark::PlainQuotient;
                (
                    [
                        vec![Working::Remark(words)],
                        self.equation(&at(above, 0), &top),
                        self.equation(&at(below, 0), &bottom),
                    ]
                    .concat(),
                    at(above, 0) / at(below, 0),
                )
            }
            Shape::Passage => {
                let quotient = (of_frequency(below) - of_frequency(above)) / (small * of_frequency(below));
                let words = Remark::EqualDeterminants(quotient);
                let slope =
                    if kernel.time.is_discrete() { at(above, 1) - at(below, 1) } else { at(below, 1) - at(above, 1) };
                let values = [at(above, 0), at(below, 0)].map(|left| self.equation(&left, &bottom));
                (
                    [
                        &[Working::Remark(words)],
                        &values.concat()[..],
                        &[Working::Remark(rule)],
                        &self.equation(&slope, &top),
                    ]
                    .concat(),
                    slope / at(below, 0),
                )
            }
            Shape::Steady | Shape::Count => {
                let quotient = small * of_frequency(above) / of_frequency(below);
                let words = Remark::SingularDenominator(quotient);
                let values = [self.equation(&at(below, 0), &Expr::zero()), self.equation(&at(above, 0), &top)];
                let slope = self.equation(&at(below, 1), &(&sign * bottom));
                (
                    [&[Working::Remark(words)], &values.concat()[..], &[Working::Remark(rule)], &slope].concat(),
                    sign * at(above, 0) / at(below, 1),
                )
            }
        };
        lines.push(Working::Equation(measure, quotient));
        lines
    }
}

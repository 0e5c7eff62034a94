//! The derivation as a paper gives it.

use super::levels::Solver;
use super::transforms::{determinants, matrices, shown_chain, unknown_transform};
use crate::algebra::Expr;
use crate::chain::{Chain, Split};
use crate::model::{Reading, Shape};
use crate::names::{Name, Part, Role};
use crate::notation::{Block, Math, Prose, prose};

const LARGEST_MATRIX: usize = 16;

impl Solver<'_> {
    /// One equation, followed by the definitions of the names that it introduces.
    fn equation(&mut self, left: &Expr, right: &Expr) -> Vec<Block> {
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
        lines
            .into_iter()
            .map(|(left, right)| Block::Equation(vec![self.notation.math(left), self.notation.math(right)]))
            .collect()
    }

    pub(super) fn steps(&mut self, name: &Name, reading: Reading) -> Vec<Block> {
        let (model, notation) = (self.model, self.notation);
        let (system, chain) = (&model.systems[reading.system], shown_chain(model, reading));
        let kind = match () {
            _ if notation.is_discrete => "generating functions",
            _ if system.shape.is_cumulative() => "Laplace–Stieltjes transforms",
            _ => "Laplace transforms",
        };
        let mut blocks =
            vec![Block::Paragraph(prose![format!("Taking {kind} turns each convolution into a product:")])];
        let unknown = |position: usize| unknown_transform(model, system, chain.links[position].state);
        for (i, link) in chain.links.iter().enumerate() {
            let right = Expr::sum(
                std::iter::once(link.reward.clone()).chain(link.moves.iter().map(|(to, q)| q * unknown(*to))),
            );
            self.shown.push(right.clone());
            blocks.push(Block::Equation(vec![notation.math(&unknown(i)), notation.math(&right)]));
        }
        let Some(expansions) = determinants(&chain) else {
            let words = "The determinants are too long to write out. The result comes from removing the states one at a time, which gives the same limit as a nested formula.";
            return blocks.into_iter().chain([Block::Paragraph(words.into())]).collect();
        };
        let known = self.determinants.get(&expansions[1]).cloned();
        let names =
            [self.namer.fresh(Part::Numerator), known.clone().unwrap_or_else(|| self.namer.fresh(Part::Denominator))];
        self.determinants.insert(expansions[1].clone(), names[1].clone());
        let sides = names.clone().map(|name| Expr::apply(name, Expr::frequency()));
        let new_sides = if known.is_some() { 1 } else { 2 };
        blocks.push(Block::Paragraph(
            if known.is_some() {
                "By Cramer's rule, with the same denominator as before:"
            } else {
                "By Cramer's rule:"
            }
            .into(),
        ));
        blocks.push(Block::Equation(vec![notation.math(&unknown(0)), notation.math(&(&sides[0] / &sides[1]))]));
        if chain.links.len() <= LARGEST_MATRIX {
            for (side, matrix) in sides.iter().zip(matrices(&chain)).take(new_sides) {
                let rows = matrix.iter().map(|row| row.iter().map(|entry| notation.math(entry)).collect()).collect();
                blocks.push(Block::Equation(vec![notation.math(side), Math::Determinant(rows)]));
            }
            blocks.push(Block::Paragraph("Expanding:".into()));
        }
        for (side, expansion) in sides.iter().zip(&expansions).take(new_sides) {
            blocks.extend(self.equation(side, expansion));
        }
        blocks.extend(self.limit_steps(name, reading, &names));
        blocks
    }

    fn limit_steps(&mut self, name: &Name, reading: Reading, [above, below]: &[Name; 2]) -> Vec<Block> {
        let (kernel, notation) = (&self.model.kernel, self.notation);
        let chain = self.chain_in_sojourns(reading);
        let chain = self.author.prepared(&chain);
        let has_end =
            self.model.systems[reading.system].reachable(reading.start).iter().any(|row| row.steps.is_empty());
        let is_plain = |part: &Chain| {
            if reading.shape.is_time_to_failure() { part.links.len() == chain.links.len() } else { !has_end }
        };
        let found = match chain.split() {
            Split::Single(part) if is_plain(&part) => {
                self.author.cofactors(&chain).ok_or("The cofactors are too long to write out.")
            }
            Split::Infinite => {
                Err("From the start the system can reach states from which it never fails, so the limit is infinite.")
            }
            _ => Err(
                "The system can settle in states that it never leaves. Each closed set of states is solved on its own, and weighted by the probability of ending there.",
            ),
        };
        let [top, bottom] = match found {
            Ok(found) => self.author.fraction(&chain, &found),
            Err(reason) => return vec![Block::Paragraph(reason.into())],
        };
        let at = |name: &Name, primes: u8| Expr::apply(Name { primes, ..name.clone() }, kernel.time.origin());
        let inline = |formula: &Expr| Prose::from(notation.math(formula));
        let origin = prose![
            "At ",
            notation.frequency(),
            " = ",
            notation.origin(),
            " each transition's transform is its probability ",
            Name::indexed("p", "ij")
        ];
        // In discrete time the limit is taken in 1 − h, which turns the sign of each derivative.
        let sign = Expr::number(if kernel.time.is_discrete() { -1 } else { 1 }.into());
        let rule = prose![
            "L'Hôpital's rule needs one derivative. That of a transition's transform is ",
            inline(&(-&sign * Expr::symbol(Name::indexed("m", "ij")))),
            ", and those of one state add up to its mean time, so that"
        ];
        let (measure, small) = (Expr::symbol(name.clone()), kernel.time.small());
        let of_frequency = |name: &Name| Expr::apply(name.clone(), Expr::frequency());
        let (mut blocks, quotient) = match reading.shape {
            Shape::Reliability => {
                let words = prose![origin, ". The denominator is not zero there, so the limit is the plain quotient:"];
                (
                    [
                        vec![Block::Paragraph(words)],
                        self.equation(&at(above, 0), &top),
                        self.equation(&at(below, 0), &bottom),
                    ]
                    .concat(),
                    at(above, 0) / at(below, 0),
                )
            }
            Shape::Passage => {
                let quotient = (of_frequency(below) - of_frequency(above)) / (small * of_frequency(below));
                let words = prose![
                    origin,
                    ". Each state's probabilities sum to 1, so the two determinants are equal there, and ",
                    inline(&quotient),
                    " has the form 0/0:"
                ];
                let slope =
                    if kernel.time.is_discrete() { at(above, 1) - at(below, 1) } else { at(below, 1) - at(above, 1) };
                let values = [at(above, 0), at(below, 0)].map(|left| self.equation(&left, &bottom));
                (
                    [
                        &[Block::Paragraph(words)],
                        &values.concat()[..],
                        &[Block::Paragraph(rule)],
                        &self.equation(&slope, &top),
                    ]
                    .concat(),
                    slope / at(below, 0),
                )
            }
            Shape::Steady | Shape::Count => {
                let quotient = small * of_frequency(above) / of_frequency(below);
                let words = prose![
                    origin,
                    ". Each state's probabilities sum to 1, so each row of the denominator sums to 0, and ",
                    inline(&quotient),
                    " has the form 0/0:"
                ];
                let values = [self.equation(&at(below, 0), &Expr::zero()), self.equation(&at(above, 0), &top)];
                let slope = self.equation(&at(below, 1), &(&sign * bottom));
                (
                    [&[Block::Paragraph(words)], &values.concat()[..], &[Block::Paragraph(rule)], &slope].concat(),
                    sign * at(above, 0) / at(below, 1),
                )
            }
        };
        blocks.push(Block::Equation(vec![notation.math(&measure), notation.math(&quotient)]));
        blocks
    }
}

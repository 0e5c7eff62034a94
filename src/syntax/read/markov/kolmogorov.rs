//! Takes linear equations in P(t) and P'(t), or their transforms, and solves them for each derivative.

use super::flows::{Flow, Flows};
use super::linear::{Atom, Equation, split};
use super::unknowns::Unknowns;
use crate::diagnostic::{MarkovProblem, Outcome, Placed, Span};
use crate::math::algebra::{Expr, Fraction, Ring};
use std::collections::BTreeMap;

/// A multiple for each of some states, with the place of its term.
pub type Multiples = BTreeMap<usize, (Expr, Span)>;

/// Takes `by` times `other` from `own`.
pub fn subtract(own: &mut Multiples, other: &Multiples, by: &Expr) {
    for (state, (factor, span)) in other {
        let (sum, _) = own.entry(*state).or_insert((Expr::zero(), *span));
        *sum = Ring::tidy(&(&*sum - by * factor));
    }
    own.retain(|_, entry| !entry.0.is_zero());
}

/// Σ slopes P' = Σ rates P.
#[derive(Clone)]
struct Row {
    slopes: Multiples,
    rates: Multiples,
    /// Σ slopes P(0), if the equation tells.
    initial: Option<Expr>,
    span: Span,
}

impl Row {
    fn of(equation: &Equation, count: usize) -> Outcome<Self> {
        let (s, mut terms) = (Expr::frequency(), equation.terms.clone());
        if equation.is_transformed && terms.iter().any(|term| split(&term.factor, &s).is_none()) {
            let mut ring = Ring::new(10_000);
            let fractions = terms.iter().map(|term| ring.fraction(&term.factor)).collect::<Result<Vec<_>, _>>()?;
            let divisor = Fraction::common_part(&fractions).inverse();
            for (term, fraction) in terms.iter_mut().zip(fractions) {
                term.factor = ring.expanded(&fraction.times(&divisor)).map(|(top, bottom)| top / bottom)?;
            }
        }
        let mut row = Self {
            slopes: Multiples::new(),
            rates: Multiples::new(),
            initial: equation.is_transformed.then(Expr::zero),
            span: equation.span,
        };
        let mut constant = None;
        for term in terms {
            let (slope, rate) = split(&term.factor, &s).ok_or_else(|| MarkovProblem::HigherDerivative.at(term.span))?;
            match term.atom {
                Atom::Level(state) => {
                    row.slopes.extend((!slope.is_zero()).then_some((state, (slope, term.span))));
                    row.rates.extend((!rate.is_zero()).then(|| (state, (-rate, term.span))));
                }
                Atom::One if !slope.is_zero() => return Err(MarkovProblem::UnreadableTerm.at(term.span)),
                Atom::One if equation.is_transformed => row.initial = row.initial.map(|_| -rate),
                Atom::One => constant = Some((rate, term.span)),
                Atom::Initial(_) if equation.is_transformed => row.initial = None,
                _ => return Err(MarkovProblem::UnreadableTerm.at(term.span)),
            }
        }
        // In P0' = μ (1 − P0) − λ P0, the 1 is the sum of all the probabilities.
        if let Some((value, span)) = constant {
            subtract(&mut row.rates, &(0..count).map(|state| (state, (Expr::one(), span))).collect(), &value);
        }
        Ok(row)
    }

    fn subtract(&mut self, other: &Self, by: &Expr) {
        subtract(&mut self.slopes, &other.slopes, by);
        subtract(&mut self.rates, &other.rates, by);
        self.initial = self.initial.as_ref().zip(other.initial.as_ref()).map(|(own, other)| own - by * other);
    }

    fn divide(&mut self, by: &Expr) {
        let divided = |value: &Expr| if by.as_number().is_some() { value / by } else { Ring::tidy(&(value / by)) };
        self.slopes.values_mut().chain(self.rates.values_mut()).for_each(|entry| entry.0 = divided(&entry.0));
        self.initial = self.initial.as_ref().map(divided);
    }
}

/// The flows, and the initial values that the constants of transformed equations imply.
pub fn solve(equations: Vec<Equation>, unknowns: &Unknowns) -> Outcome<(Flows, Vec<Initial>)> {
    let count = unknowns.states.len();
    let (totals, equations): (Vec<_>, Vec<_>) =
        equations.into_iter().partition(|equation| equation.is_normalisation(count));
    let mut rows = equations.iter().map(|equation| Row::of(equation, count)).collect::<Outcome<Vec<_>>>()?;
    let stated = rows.len();
    // That the sum stays 1 stands in for a missing equation. If none is missing, a leak says more than a contradiction.
    rows.extend(totals.first().map(|total| Row {
        slopes: (0..count).map(|state| (state, (Expr::one(), total.span))).collect(),
        rates: Multiples::new(),
        initial: Some(Expr::one()),
        span: total.span,
    }));
    let (mut solved, mut order, mut implied): (Vec<Option<Row>>, Vec<usize>, Vec<Row>) =
        (vec![None; count], Vec::new(), Vec::new());
    for (i, written) in rows.into_iter().enumerate() {
        let mut row = written.clone();
        while let Some((other, by)) =
            row.slopes.iter().find_map(|(state, entry)| Some((solved[*state].as_ref()?, entry.0.clone())))
        {
            row.subtract(other, &by);
        }
        match row.slopes.first_key_value().map(|(state, entry)| (*state, entry.0.clone())) {
            Some((state, by)) => {
                row.divide(&by);
                solved[state] = Some(row);
                order.push(state);
            }
            None if i >= stated => {}
            None if row.rates.is_empty() => implied.push(written),
            None => return Err(MarkovProblem::ContradictoryEquation.at(row.span)),
        }
    }
    if let Some(state) = solved.iter().position(Option::is_none).map(|state| &unknowns.states[state]) {
        return Err(MarkovProblem::MissingEquation { unknown: state.name.clone() }.at(state.span));
    }
    let mut solved: Vec<Row> = solved.into_iter().flatten().collect();
    for &state in order.iter().rev() {
        for (other, (by, _)) in solved[state].slopes.clone().into_iter().filter(|entry| entry.0 != state) {
            let other = solved[other].clone();
            solved[state].subtract(&other, &by);
        }
    }
    let mut flows = Flows::default();
    for (to, row) in solved.iter().enumerate() {
        for (from, (rate, span)) in &row.rates {
            let (list, weight) =
                if *from == to { (&mut flows.losses, -rate) } else { (&mut flows.moves, rate.clone()) };
            list.push(Flow::at_rate(*from, to, weight, *span));
        }
    }
    let initial = |row: &Row| {
        let (state, (slope, _)) = row.slopes.first_key_value().filter(|_| row.slopes.len() == 1)?;
        Some((*state, Ring::tidy(&(row.initial.as_ref()? / slope)), row.span))
    };
    Ok((flows, solved.iter().chain(&implied).filter_map(initial).collect()))
}

/// A state, its probability at the start, and where that is implied.
type Initial = (usize, Expr, Span);

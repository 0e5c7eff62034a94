//! The impulse and its derivatives, in both directions.

use super::modes::Inverter;
use crate::diagnostic::{Outcome, Problem, SolverProblem};
use crate::math::algebra::{Expr, Field, Function, Op, Ring};
use crate::math::names::Name;
use crate::model::transform::linear;

const HIGHEST_ORDER: u8 = 8;

/// The derivative of that order of the impulse.
fn impulse(order: u8, x: Expr) -> Expr {
    if order == 0 { x.unary(Function::Impulse) } else { Expr::apply(Name { primes: order, ..Name::new("δ") }, x) }
}

/// 0 for an impulse, 1 for its derivative, and so on.
pub fn order_of_impulse(node: &Expr) -> Option<u8> {
    let derivative = node.as_apply().filter(|(name, _)| name.stem == "δ" && name.primes > 0 && name.stars == 0);
    node.as_call(Function::Impulse).map(|_| 0).or(derivative.map(|(name, _)| name.primes))
}

/// `formula` for printing. Beside its derivatives, the impulse has their letter.
pub fn with_one_letter_for_impulses(formula: &Expr) -> Expr {
    let has_derivative = formula.nodes().into_iter().any(|node| order_of_impulse(node).is_some_and(|order| order > 0));
    formula.rewrite(|node| {
        node.as_call(Function::Impulse).filter(|_| has_derivative).map(|x| Expr::apply(Name::new("δ"), x[0].clone()))
    })
}

pub(super) fn has_impulse(term: &Expr) -> bool {
    term.nodes().into_iter().any(|node| order_of_impulse(node).is_some())
}

/// Whether `formula` is positive, if that follows from its symbols being so.
pub fn sign_of(formula: &Expr) -> Option<bool> {
    match formula.op() {
        Op::Sum => formula.terms().iter().map(sign_of).reduce(|a, b| a.filter(|_| a == b))?,
        Op::Product => formula.factors().iter().try_fold(true, |sign, factor| Some(sign == sign_of(factor)?)),
        Op::Power => sign_of(&formula.args()[0]).filter(|is_positive| *is_positive),
        _ => Some(!formula.has_minus()),
    }
}

/// The limit of `function` at a time, by L'Hôpital's rule where it is 0/0.
fn limit(function: &Expr, at: &Expr) -> Option<Expr> {
    let (mut top, mut bottom) = Ring::reduced(function, 300).unwrap_or_else(|| function.as_quotient());
    for _ in 0..HIGHEST_ORDER {
        let [above, below] = [&top, &bottom].map(|side| side.at_time(at));
        if !below.is_zero() {
            return Some(above / below).filter(|value| !value.is_undefined());
        }
        above.is_zero().then_some(())?;
        (top, bottom) = (top.primed_derivative(&Expr::time())?, bottom.primed_derivative(&Expr::time())?);
    }
    None
}

/// The transform of a term that has an impulse for a factor. That takes the value, or a slope, of all beside it.
fn sifted(term: &Expr, pulse: &Expr, order: u8) -> Option<Expr> {
    // A delayed function comes with the step at which it starts. That of an impulse adds nothing to it.
    let (t, beside) = (Expr::time(), (term / pulse).replace(&pulse.args()[0].unary(Function::Step), &Expr::one()));
    let (slope, start) = linear(&pulse.args()[0]).filter(|_| !has_impulse(&beside))?;
    let at = -(start / &slope);
    if sign_of(&at) == Some(false) {
        return Some(Expr::zero());
    }
    let damped = beside * (-(Expr::frequency() * &t)).exp();
    let derivative = (0..order).try_fold(damped, |so_far, _| so_far.primed_derivative(&t))?;
    let size = if slope.has_minus() { -&slope } else { slope.clone() };
    Some(limit(&derivative, &at)? / (size * (-slope).powi(order.into())))
}

/// The transform of the terms of `function` that hold impulses, and the other terms.
pub(super) fn split_off(function: &Expr) -> Outcome<(Expr, Expr)> {
    let (mut transforms, mut others, mut waiting) = (Vec::new(), Vec::new(), function.terms().to_vec());
    waiting.reverse();
    while let Some(term) = waiting.pop() {
        let pulse = term.factors().iter().find_map(|factor| Some((factor, order_of_impulse(factor)?)));
        let bracket = term.factors().iter().find(|factor| factor.terms().len() > 1 && has_impulse(factor));
        match (pulse, bracket) {
            (Some((pulse, order)), _) => {
                transforms.push(sifted(&term, pulse, order).ok_or(SolverProblem::UndefinedImpulse)?)
            }
            (None, Some(bracket)) => waiting.extend(bracket.terms().iter().rev().map(|part| part * (&term / bracket))),
            (None, None) => others.push(term),
        }
    }
    Ok((Expr::sum(transforms), Expr::sum(others)))
}

impl Inverter<'_> {
    /// The inverse of a rational function that may grow with s. Each factor s is one more derivative.
    pub(super) fn with_impulses(&mut self, transform: &Expr) -> Outcome<Expr> {
        let (t, steps) = (Expr::time(), self.steps.len());
        let is_growing = |found: &Outcome<Expr>| {
            found
                .as_ref()
                .is_err_and(|error| matches!(error.problem, Problem::SolverProblem(SolverProblem::GrowingTransform)))
        };
        let (mut found, mut order) = (self.rational(transform), 0);
        while is_growing(&found) && order < HIGHEST_ORDER {
            order += 1;
            found = self.rational(&(transform / Expr::frequency().powi(order.into())));
            self.steps.truncate(steps);
        }
        let found = found?;
        if order == 0 {
            return Ok(found);
        }
        let (sudden, gradual): (Vec<Expr>, Vec<Expr>) = found.terms().iter().cloned().partition(has_impulse);
        let mut terms = vec![Expr::sum(sudden).replace(&impulse(0, t.clone()), &impulse(order, t.clone()))];
        let mut gradual = Expr::sum(gradual);
        for lower in (0..order).rev() {
            terms.push(self.tidy(&gradual.at_time(&Expr::zero())) * impulse(lower, t.clone()));
            gradual = gradual.primed_derivative(&t).ok_or(SolverProblem::NoInverse)?;
        }
        Ok(Expr::sum(terms) + gradual)
    }
}

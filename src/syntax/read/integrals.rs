//! Integrals and sums that a file writes out. One whose body also holds the outer time must be a convolution.

use super::Scope;
use crate::diagnostic::{Outcome, Placed, ReadingProblem};
use crate::math::algebra::{Expr, Function};
use crate::math::names::Name;
use crate::model::limit;
use crate::syntax::{Node, Syntax};

const MOST_PARTS: usize = 200;

/// Stands for the outer time while the body of an integral is read.
pub fn outer_time() -> Expr {
    Expr::symbol(Name::internal("outer time", 0))
}

/// Writes `body` as f(u) g(w), where u is the time of the integral and the outer time is u + w + `offset`.
fn separate(body: &Expr, offset: &Expr) -> Option<(Expr, Expr)> {
    let (outer, time, zero) = (outer_time(), Expr::time(), Expr::zero());
    let (mut early, mut late) = (Vec::new(), Vec::new());
    for factor in body.factors() {
        let in_lag = factor.replace(&outer, &(&time + &outer + offset));
        let of_lag = |part: &Expr| part.at_time(&zero).replace(&outer, &time);
        if !factor.contains(&outer) {
            early.push(factor.clone());
        } else if in_lag.same_value(&in_lag.at_time(&zero)) {
            late.push(of_lag(&in_lag));
        } else {
            let exponent = &in_lag.as_call(Function::Exp)?[0];
            let own = exponent - exponent.at_time(&zero);
            let own_alone = own.replace(&outer, &zero);
            early.push(own.same_value(&own_alone).then(|| own_alone.exp())?);
            late.push(of_lag(exponent).exp());
        }
    }
    Some((Expr::product(early), Expr::product(late)))
}

/// The terms of `body` when a bracket that holds both times, such as G(t) − G(u), is opened.
fn distributed(body: &Expr) -> Option<Vec<Expr>> {
    let is_mixed = |factor: &Expr| factor.terms().len() > 1 && factor.has_time() && factor.contains(&outer_time());
    let mut factors = body.factors().to_vec();
    let bracket = factors.remove(factors.iter().position(is_mixed)?);
    Some(bracket.terms().iter().map(|term| term * Expr::product(factors.clone())).collect())
}

impl<'a> Scope<'a> {
    /// An integral or a sum.
    pub(super) fn accumulation(&self, node: &'a Node) -> Outcome<Expr> {
        let unreadable = || ReadingProblem::UnreadableIntegral.at(node.span);
        let [variable, from, to, body] = &node.args[..] else { return Err(unreadable()) };
        let is_sum = matches!(node.syntax, Syntax::Summation);
        // Bounds that are not written stand at the sign itself.
        if self.time.is_some() && from.span == to.span {
            return Err(ReadingProblem::IntegralWithoutBounds.at(from.span));
        }
        // Only two times are told apart at once.
        let third_time = self.outer_time.filter(|letter| Some(*letter) != variable.letter());
        if third_time.is_some() && body.any(&|part| part.letter() == third_time) {
            return Err(unreadable());
        }
        let (from, to) = (self.lower(from)?, self.lower(to)?);
        let inner = Self { time: variable.letter(), outer_time: self.time, ..*self };
        let body = inner.lower(body)?;
        let in_unknowns = self.in_unknowns(&body);
        if to.is_infinite() && self.holds_unknown(&in_unknowns) {
            let is_whole = from.is_zero() && is_sum == self.kernel.time.is_discrete();
            let transform = self.transform_of(&in_unknowns).filter(|_| is_whole);
            return transform.map(limit).ok_or_else(|| ReadingProblem::IntegralOfUnknown.at(node.span));
        }
        let runs_to_now = from.is_zero() && to.has_time() && is_sum == self.kernel.time.is_discrete();
        if !body.contains(&outer_time()) {
            let function = if is_sum { Function::Summation } else { Function::Integral };
            let whole = || Expr::call(function, vec![body.clone(), from.clone(), to.clone()]);
            return Ok(if runs_to_now { self.convolved(body.clone(), Expr::one(), to.clone()) } else { whole() });
        }
        let offset = Expr::time() - &to;
        let (mut waiting, mut parts) = (vec![body], Vec::new());
        while let Some(body) = waiting.pop() {
            if !runs_to_now || offset.has_time() || waiting.len() + parts.len() > MOST_PARTS {
                return Err(unreadable());
            }
            let (outside, inside): (Vec<_>, Vec<_>) =
                body.factors().iter().cloned().partition(|factor| !factor.has_time());
            match separate(&Expr::product(inside), &offset) {
                Some((f, g)) => parts.push(
                    Expr::product(outside).replace(&outer_time(), &Expr::time()) * self.convolved(f, g, to.clone()),
                ),
                None => waiting.extend(distributed(&body).ok_or_else(unreadable)?),
            }
        }
        Ok(Expr::sum(parts))
    }
}

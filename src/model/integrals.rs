//! Integrals and sums that a file writes out. One whose body also holds the outer time must be a convolution.

use super::Scope;
use crate::algebra::{Expr, Function, Name};
use crate::diagnostic::{Diagnostic, Outcome};
use crate::syntax::{Node, Syntax};

/// Stands for the outer time while the body of an integral is read.
pub fn outer_time() -> Expr {
    Expr::symbol(Name::new("outer time"))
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

impl<'a> Scope<'a> {
    pub(super) fn accumulation(&self, node: &'a Node) -> Outcome<Expr> {
        let unreadable = || {
            Diagnostic::error("this integral or sum cannot be read")
                .at(node.span)
                .help("write it as a convolution with ©, or with a body that holds only its own variable")
        };
        let [variable, from, to, body] = &node.args[..] else { return Err(unreadable()) };
        let is_sum = matches!(node.syntax, Syntax::Summation);
        let (from, to) = (self.lower(from)?, self.lower(to)?);
        let inner = Self { time: variable.letter(), outer_time: self.time, ..*self };
        let body = inner.lower(body)?;
        let runs_to_now = from.is_zero() && to.has_time() && is_sum == self.symbols.is_discrete;
        if !body.contains(&outer_time()) {
            let function = if is_sum { Function::Summation } else { Function::Integral };
            let whole = || Expr::call(function, vec![body.clone(), from.clone(), to.clone()]);
            return Ok(if runs_to_now {
                self.symbols.convolution(body.clone(), Expr::one(), to.clone())
            } else {
                whole()
            });
        }
        let offset = Expr::time() - &to;
        let (outside, inside): (Vec<_>, Vec<_>) = body.factors().iter().cloned().partition(|factor| !factor.has_time());
        let parts = separate(&Expr::product(inside), &offset).filter(|_| runs_to_now && !offset.has_time());
        let (f, g) = parts.ok_or_else(unreadable)?;
        Ok(Expr::product(outside).replace(&outer_time(), &Expr::time()) * self.symbols.convolution(f, g, to))
    }
}

//! Derivatives as papers write them: d/ds N(s), dP0(t)/dt, \frac{dP_0}{dt}, and the bare operator in (d/dt + λ).

use super::item::Item;
use super::node::{Node, Syntax};
use super::parser::Parser;
use crate::diagnostic::{Outcome, Span};
use crate::math::names::Name;
use crate::syntax::conventions::Custom;

fn is_variable(letter: &str) -> bool {
    letter == "t" || Custom::Frequency.has(letter) || Custom::Age.has(letter)
}

/// The order that a `^2` at the start of `items` gives, and what follows it.
fn order(items: &[Item]) -> Option<(usize, &[Item])> {
    match items {
        [caret, _, rest @ ..] if caret.is('^') => {
            Some((super::names::labels_after(items).next()?.0.parse().ok().filter(|order| *order <= 8)?, rest))
        }
        _ => Some((1, items)),
    }
}

/// The variable, if the items start with `ds`, or with `δt` where `sign` is δ.
fn differential<'a>(sign: &str, items: &'a [Item]) -> Option<&'a Item> {
    let [own, variable, ..] = items else { return None };
    let fits = |letter: &str| is_variable(letter) && (sign == "d" || (sign == "δ" && matches!(letter, "t" | "x")));
    (own.letters() == Some(sign) && variable.letters().is_some_and(fits)).then_some(variable)
}

impl Parser<'_> {
    /// Without `body`, the derivative is of the factors that follow. If none does, it is an operator.
    fn derivative(&mut self, variable: Node, order: usize, body: &[Item], span: Span) -> Outcome<Node> {
        let body = match body {
            [] if order == 1 && !self.factor_follows() => {
                return Ok(Node::new(Syntax::Derivative, vec![variable], span.to(self.last)));
            }
            [] => self.nested(Self::product)?,
            _ => self.context.formula(body, span)?,
        };
        Ok((0..order)
            .fold(body, |body, _| Node::new(Syntax::Derivative, vec![variable.clone(), body], span.to(self.last))))
    }

    /// Reads what follows the letter `sign`, if that starts a derivative on one line.
    pub(super) fn slashed_derivative(&mut self, sign: &Name, span: Span) -> Outcome<Option<Node>> {
        if sign.stem == "d"
            && is_variable(&sign.index)
            && self.items.get(1).is_some_and(|at| at.group('(').is_some_and(super::calls::is_age_and_time))
        {
            return self.derivative(Node::named(Name::new(&sign.index), span), 1, &[], span).map(Some);
        }
        let is_part_of_body =
            |item: &&Item| item.name().is_some() || item.is('*') || item.group('(').or(item.group('[')).is_some();
        let length = self.items.iter().take(3).take_while(is_part_of_body).count();
        let below = self.items[length..].split_first().filter(|(slash, _)| slash.is('/') && sign.index.is_empty());
        let Some(variable) = below.and_then(|(_, below)| differential(&sign.stem, below)) else { return Ok(None) };
        let body = &self.advance(length + 3)[..length];
        self.derivative(self.context.formula(std::slice::from_ref(variable), span)?, 1, body, span).map(Some)
    }

    /// Reads the two braces after `\frac`, if they are a derivative.
    pub(super) fn stacked_derivative(&mut self, span: Span) -> Outcome<Option<Node>> {
        let items = self.items;
        let parts = || {
            let ((sign, above), below) = (items.first()?.group('{')?.split_first()?, items.get(1)?.group('{')?);
            let variable = differential(sign.letters()?, below)?;
            let (count, body) = order(above)?;
            order(&below[2..]).filter(|(own, rest)| *own == count && rest.is_empty()).map(|_| (variable, count, body))
        };
        let Some((variable, count, body)) = parts() else { return Ok(None) };
        self.advance(2);
        self.derivative(self.context.formula(std::slice::from_ref(variable), span)?, count, body, span).map(Some)
    }
}

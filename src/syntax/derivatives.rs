//! Derivatives as papers write them: d/ds N(s), dP0(t)/dt, \frac{dP_0}{dt}, and the bare operator in (d/dt + λ).

use super::parser::Parser;
use super::token::Token;
use super::tree::{Node, Syntax};
use crate::diagnostic::{Outcome, Span};
use crate::math::names::Name;

/// The letters of a supplementary variable.
pub(super) fn is_age_letter(letter: &str) -> bool {
    matches!(letter, "x" | "y" | "z" | "u" | "v" | "w")
}

fn is_variable(letter: &str) -> bool {
    matches!(letter, "s" | "h" | "t") || is_age_letter(letter)
}

/// The order that a `^2` at the start of `tokens` gives, and what follows it.
fn order(tokens: &[Token]) -> Option<(usize, &[Token])> {
    match tokens {
        [caret, _, rest @ ..] if caret.is('^') => {
            Some((super::names::label_after(tokens)?.parse().ok().filter(|order| *order <= 8)?, rest))
        }
        _ => Some((1, tokens)),
    }
}

/// The variable, if the tokens start with `ds`, or with `δt` where `sign` is δ.
fn differential<'a>(sign: &str, tokens: &'a [Token]) -> Option<&'a Token> {
    let [own, variable, ..] = tokens else { return None };
    let fits = |letter: &str| is_variable(letter) && (sign == "d" || (sign == "δ" && matches!(letter, "t" | "x")));
    (own.letters() == Some(sign) && variable.letters().is_some_and(fits)).then_some(variable)
}

impl Parser<'_> {
    /// Without `body`, the derivative is of the factors that follow. If none does, it is an operator.
    fn derivative(&mut self, variable: Node, order: usize, body: &[Token], span: Span) -> Outcome<Node> {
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
            && self.tokens.get(1).is_some_and(|at| at.group('(').is_some_and(super::calls::is_age_and_time))
        {
            return self.derivative(Node::named(Name::new(&sign.index), span), 1, &[], span).map(Some);
        }
        let is_part_of_body =
            |token: &&Token| token.name().is_some() || token.is('*') || token.group('(').or(token.group('[')).is_some();
        let length = self.tokens.iter().take(3).take_while(is_part_of_body).count();
        let below = self.tokens[length..].split_first().filter(|(slash, _)| slash.is('/') && sign.index.is_empty());
        let Some(variable) = below.and_then(|(_, below)| differential(&sign.stem, below)) else { return Ok(None) };
        let body = &self.advance(length + 3)[..length];
        self.derivative(self.context.formula(std::slice::from_ref(variable), span)?, 1, body, span).map(Some)
    }

    /// Reads the two braces after `\frac`, if they are a derivative.
    pub(super) fn stacked_derivative(&mut self, span: Span) -> Outcome<Option<Node>> {
        let tokens = self.tokens;
        let parts = || {
            let ((sign, above), below) = (tokens.first()?.group('{')?.split_first()?, tokens.get(1)?.group('{')?);
            let variable = differential(sign.letters()?, below)?;
            let (count, body) = order(above)?;
            order(&below[2..]).filter(|(own, rest)| *own == count && rest.is_empty()).map(|_| (variable, count, body))
        };
        let Some((variable, count, body)) = parts() else { return Ok(None) };
        self.advance(2);
        self.derivative(self.context.formula(std::slice::from_ref(variable), span)?, count, body, span).map(Some)
    }
}

//! Takes a name and the items after it, and decides whether those are its marks and its argument, or factors.

use super::item::{Item, Kind};
use super::node::{Builtin, Node, Syntax};
use super::parser::Parser;
use super::vocabulary::{is_time, is_transition_letter, starts_with_time};
use crate::diagnostic::{Ambiguity, Outcome, Span};
use crate::math::algebra::Function;
use crate::math::names::Name;
use crate::syntax::conventions::{Custom, is_cumulative_letter, is_law_letter};
use std::sync::Arc;

impl Parser<'_> {
    pub fn named(&mut self, name: &Arc<Name>, span: Span) -> Outcome<Node> {
        if let Some(node) = self.keyword(name, span)? {
            return Ok(node);
        }
        if let Some(node) = self.bessel(name, span)? {
            return Ok(node);
        }
        let mut name = name.clone();
        let is_known = |(label, _): &(_, usize)| self.context.vocabulary.is_labelled(&name, label);
        if let Some((label, length)) = super::names::labels_after(self.items).filter(is_known).last() {
            Arc::make_mut(&mut name).label = label;
            self.advance(length);
        }
        let stars = self.stars_of(&name, span);
        if stars > 0 {
            let name = Arc::make_mut(&mut name);
            name.stars = stars as u8;
            self.advance(stars);
            while name.primes < 20 && self.take('\'') {
                name.primes += 1;
            }
        }
        // In q01* (U1 M1*(s) + …) the space shows that the transform goes without its argument.
        let is_factor = |next: &Item| {
            name.stars > 0
                && is_transition_letter(&name)
                && !next.tight
                && next.group('(').is_some_and(|inside| inside.len() > 1)
        };
        match self
            .items
            .first()
            .filter(|next| !is_factor(next))
            .and_then(|next| next.group('('))
            .filter(|inside| self.is_argument(&name, inside))
        {
            Some(inside) if is_age_and_time(inside) => {
                let bracket = self.advance(1)[0].span;
                Ok(Node::new(Syntax::Call(name), self.context.list(inside, bracket)?, span.to(bracket)))
            }
            Some(inside) => {
                let bracket = self.advance(1)[0].span;
                let argument = match inside {
                    [Item { kind: Kind::Name(time), span, .. }]
                        if is_time(inside) && time.label.is_empty() && time.primes == 0 =>
                    {
                        Node::new(Syntax::Name(time.clone()), Vec::new(), *span)
                    }
                    _ => self.context.formula(inside, bracket)?,
                };
                if name.stem == "δ" && name.index.is_empty() && name.primes == 0 {
                    return Ok(Node::new(
                        Syntax::Builtin(Builtin::Plain(Function::Impulse)),
                        vec![argument],
                        span.to(bracket),
                    ));
                }
                Ok(Node::new(Syntax::Call(name), vec![argument], span.to(bracket)))
            }
            None => Ok(Node::new(Syntax::Name(name), Vec::new(), span.to(self.last))),
        }
    }

    /// Reads I0(2t) or K_ν(x) in a function of time, if the file has no other use for that name.
    fn bessel(&mut self, name: &Name, span: Span) -> Outcome<Option<Node>> {
        let function = match name.stem.as_str() {
            "I" => Function::BesselI,
            "K" => Function::BesselK,
            _ => return Ok(None),
        };
        let (vocabulary, is_bare) =
            (self.context.vocabulary, name.label.is_empty() && name.stars + name.primes == 0 && !name.bar);
        let is_free = is_bare && !name.index.is_empty() && !vocabulary.is_value(name) && !vocabulary.is_defined(name);
        let Some(inside) = self.items.first().filter(|next| next.tight && is_free).and_then(|next| next.group('('))
        else {
            return Ok(None);
        };
        let is_in_law = self.context.source.is_some_and(|source| source.is_formula)
            || self.context.defined.is_some_and(|left| is_law_letter(left) || Custom::KernelEntry.fits(left));
        let is_in_forcing = self.context.defined.is_some() && !starts_with_time(inside) && !holds_transitions(inside);
        // K0 and K1 are also the usual names of costs.
        let is_sure = function == Function::BesselI || !inside.iter().any(|item| item.is('+') || item.is('-'));
        if !is_sure || !(is_in_law || (function == Function::BesselI && is_in_forcing)) {
            return Ok(None);
        }
        let order = self.index_as_formula(&name.index, span)?;
        let bracket = self.advance(1)[0].span;
        Ok(Some(Node::new(
            Syntax::Builtin(Builtin::Plain(function)),
            vec![order, self.context.formula(inside, bracket)?],
            span.to(bracket),
        )))
    }

    /// How many of the stars that come next make `name` a transform.
    fn stars_of(&self, name: &Name, span: Span) -> usize {
        let stars = self.items.iter().take_while(|item| item.is('*')).take(2);
        let (all, tight) = (stars.clone().count(), stars.take_while(|star| star.tight).count());
        let primes = self.items[all..].iter().take_while(|item| item.is('\'')).count();
        // Copied text puts spaces around a star. A function with no argument cannot be a factor, which settles it.
        if all > tight
            && !self.context.vocabulary.is_value(name)
            && let Some(next) = self.items.get(all + primes)
            && let Some(inside) = next.group('(')
            && !holds_transitions(inside)
        {
            let is_law_letter = is_law_letter(name);
            let could_be = is_frequency(inside)
                || is_law_letter
                || name.bar
                || (inside.len() == 1 && name.stem.starts_with(char::is_lowercase) && !is_transition_letter(name));
            if could_be && self.context.vocabulary.is_function(name) {
                return all;
            }
            if is_law_letter {
                let readings = [" · ", "*"].map(|sign| format!("{name}{sign}{}", self.context.quote(next.span)));
                self.context.doubt(Ambiguity::Star, span.to(next.span), readings, true);
            }
        }
        if tight > 0 && self.stars_are_marks(name, tight) { tight } else { 0 }
    }

    /// Whether `A0` or `N1` here could be a number as well as a function.
    fn may_be_value(&self, name: &Name) -> bool {
        let is_capital = name.stem.starts_with(char::is_uppercase) && !name.index.is_empty();
        let is_law = name.bar || name.stars > 0 || is_cumulative_letter(name);
        self.context.vocabulary.is_value(name) || (is_capital && !is_law)
    }

    /// Tells g*(λ) from C*(a + b), and φ** from λ**2.
    fn stars_are_marks(&self, name: &Name, stars: usize) -> bool {
        let vocabulary = self.context.vocabulary;
        let is_function = vocabulary.is_function(name) && (vocabulary.is_family(name) || !vocabulary.is_value(name));
        let Some(next) = self.items.get(stars) else { return true };
        match &next.kind {
            Kind::Group('(', inside) if holds_transitions(inside) => is_function && stars == 2,
            Kind::Group('(', inside) if is_age_and_time(inside) => true,
            Kind::Group('(', inside) => {
                let is_sum = inside.iter().any(|item| item.is('+') || item.is('-'));
                let is_law_letter = is_law_letter(name) || matches!(name.stem.as_str(), "W" | "E");
                let could_be_function = name.stem.len() == 1 && !Custom::Constant.fits(name);
                let is_rate = inside.iter().any(|item| item.name().is_some_and(|name| !name.stem.is_ascii()));
                if is_frequency(inside) {
                    is_function || !vocabulary.is_value(name)
                } else if is_function {
                    !vocabulary.is_family(name)
                        || !self.may_be_value(name)
                        || Custom::Forcing.fits(name)
                        || is_law_letter
                } else {
                    !vocabulary.is_value(name)
                        && (is_law_letter
                            || (could_be_function
                                && is_rate
                                && !is_sum
                                && stars == 1
                                && !inside.iter().any(|item| item.is('/'))))
                }
            }
            Kind::Sign('-') => is_function && (!next.tight || is_transition_letter(name)),
            Kind::Sign('⁄' | '√') | Kind::Number(_) | Kind::Name(_) | Kind::Group(..) => {
                is_function && stars == 2 && !matches!(next.kind, Kind::Number(_))
            }
            _ => true,
        }
    }

    /// Tells G(t) from λ(a + b).
    fn is_argument(&self, name: &Name, inside: &[Item]) -> bool {
        let vocabulary = self.context.vocabulary;
        if holds_transitions(inside) || inside.is_empty() {
            return false;
        }
        if name.stem == "J" && vocabulary.is_family(name) && !vocabulary.is_value(name) {
            return true;
        }
        let is_formula = self.context.source.is_some_and(|source| source.is_formula);
        let has_time = inside.iter().any(|item| item.letters() == Some("t"));
        if is_formula && has_time && name.stem == "δ" && name.index.is_empty() && !vocabulary.is_value(name) {
            return true;
        }
        let is_simple = starts_with_time(inside) || is_frequency(inside) || inside.len() == 1;
        let is_value = vocabulary.is_value(name);
        let is_age = matches!(inside, [only] if only.letters().is_some_and(|letter| vocabulary.is_age(letter)));
        let is_limit = matches!(inside, [only] if only.is('∞'));
        // The A0(u) of ∫_0^t A0(u) du, where no relation shows A0 to be a function.
        let is_integrated = matches!(inside, [only] if only.name().is_some_and(|at| Custom::Integrated.fits(at) && at.index.is_empty() && !vocabulary.is_value(at)))
            && !is_value
            && name.stem != "p"
            && name.number().is_some()
            && (Custom::StateProbability.fits(name) || Custom::ShareOfTime.fits(name));
        if name.stars > 0 || name.bar || is_age || is_integrated || is_limit || is_age_and_time(inside) {
            true
        } else if name.stem == "s" && name.index.is_empty() && inside.len() > 1 && !starts_with_time(inside) {
            // Whatever function S may be, s(s + λ) is a product.
            false
        } else if vocabulary.is_function(name) {
            let is_named_value =
                matches!(inside, [only] if only.name().is_some()) && !is_time(inside) && !is_frequency(inside);
            // The key of a function ignores case, so the parameter `a` may meet the function `A(t)`.
            let is_parameter = is_value && name.stem.starts_with(char::is_lowercase) && !is_time(inside);
            !is_parameter && (!self.may_be_value(name) || (is_simple && !(is_value && is_named_value)))
        } else if starts_with_time(inside) {
            let is_capital =
                (name.stem.starts_with(|c: char| c.is_ascii_uppercase()) || name.stem == "π") && !name.index.is_empty();
            let is_delta = name.stem == "δ" && name.index.is_empty();
            (vocabulary.is_family(name) && is_time(inside))
                || (!is_value && (is_capital || is_delta || vocabulary.is_family(name)))
        } else {
            is_frequency(inside) && (name.stem.starts_with(char::is_uppercase) || name.primes > 0)
        }
    }
}

/// `x, t` or `0, s`
pub(super) fn is_age_and_time(items: &[Item]) -> bool {
    matches!(items, [first, comma, second] if comma.is(',') && (first.letters().is_some() || second.letters().is_some()))
}

fn is_frequency(items: &[Item]) -> bool {
    matches!(items, [only] if Custom::Frequency.has_some(only.letters()) || matches!(&only.kind, Kind::Number(n) if n == "0" || n == "1"))
}

pub fn holds_transitions(items: &[Item]) -> bool {
    items.iter().any(|item| match &item.kind {
        Kind::Name(name) => is_transition_letter(name),
        Kind::Group(_, inside) => holds_transitions(inside),
        _ => false,
    })
}

//! Integrals as papers write them: with the differential in the middle, or one after another.

use super::item::{Item, Kind};
use super::node::{Node, Syntax};
use super::parser::Parser;
use crate::diagnostic::{Outcome, Placed, Span, SyntaxProblem};
use crate::math::names::Name;
use crate::math::work::NESTING;
use std::ops::Range;
use std::sync::Arc;

fn is_differential(pair: &[Item]) -> bool {
    pair[0].letters() == Some("d") && pair[1].name().is_some()
}

/// G, or an unknown such as φ0.
fn is_cumulative(name: &Name) -> bool {
    name.stem.starts_with(char::is_uppercase) || (!name.stem.is_ascii() && name.number().is_some())
}

/// Whether `letter` stands among the items, at any depth.
pub fn mentions(items: &[Item], letter: &str) -> bool {
    items.iter().any(|item| match &item.kind {
        Kind::Group(_, inside) => mentions(inside, letter),
        Kind::Subscript(bound) => bound == letter,
        _ => item.letters() == Some(letter),
    })
}

fn factors(node: &Node) -> Vec<Node> {
    match node.unbracketed().syntax {
        Syntax::Product => node.unbracketed().args.iter().flat_map(factors).collect(),
        Syntax::Integral => vec![node.unbracketed().clone()],
        _ => vec![node.clone()],
    }
}

/// ∫_a^b du ∫_u^b dv is ∫_a^b dv ∫_a^v du. In that order the inner integral is a convolution.
fn integral([variable, from, to]: [Node; 3], body: Node, span: Span) -> Node {
    let holds_variable = |node: &Node| node.any(&|part| part.letter().is_some() && part.letter() == variable.letter());
    let is_inner = |node: &Node| match (&node.syntax, &node.args[..]) {
        (Syntax::Integral, [_, start, end, body]) if start.letter().is_some() && holds_variable(start) => {
            let is_endless = |end: &Node| matches!(end.unbracketed().syntax, Syntax::Infinity);
            let end_letter = end.unbracketed().letter().filter(|letter| Some(*letter) == to.unbracketed().letter());
            end_letter.is_some() || (is_endless(end) && is_endless(&to) && holds_variable(body))
        }
        _ => false,
    };
    let mut early = factors(&body);
    let Some(position) = early.iter().position(is_inner) else {
        return Node::new(Syntax::Integral, vec![variable, from, to, body], span);
    };
    let inner = early.remove(position);
    let (tied, mut late): (Vec<Node>, Vec<Node>) = factors(&inner.args[3]).into_iter().partition(holds_variable);
    early.extend(tied.into_iter().chain([Node::whole(1, span)]));
    let later = inner.args[0].clone();
    late.push(integral([variable, from.clone(), later.clone()], Node::joining(Syntax::Product, early), span));
    Node::new(Syntax::Integral, vec![later, from, to, Node::joining(Syntax::Product, late)], span)
}

/// The place of the first `dt` or `dG(t)` that closes no inner integral.
fn differential(items: &[Item]) -> Option<Range<usize>> {
    let mut open = 1;
    let start = items.windows(2).position(|pair| {
        open += i32::from(pair[0].is('∫')) - i32::from(is_differential(pair));
        open == 0
    })?;
    let is_law = items[start + 1].name().is_some_and(is_cumulative);
    let has_argument = matches!(items.get(start + 2).and_then(|next| next.group('(')), Some([_]));
    Some(start..start + 2 + usize::from(is_law && has_argument))
}

fn first_product(items: &[Item]) -> &[Item] {
    let ends = |i: &usize| "+-©Ⓢ,".chars().any(|sign| items[*i].is(sign)) && (*i == 0 || !items[i - 1].is('^'));
    &items[..(0..items.len()).find(ends).unwrap_or(items.len())]
}

impl Parser<'_> {
    /// The integrand and the differential, which may also stand above the line of a fraction.
    fn up_to_differential(&mut self) -> Option<(Vec<Item>, Vec<Item>)> {
        let plain = differential(self.items);
        let before = &self.items[..plain.as_ref().map_or(self.items.len(), |place| place.start)];
        let above_line = |(i, three): (usize, &[Item])| {
            Some((i + 1, differential(three[1].group('{').filter(|_| three[0].is('⁄'))?)?))
        };
        let Some((above, place)) = before.windows(3).enumerate().find_map(above_line) else {
            let place = plain?;
            return Some((self.advance(place.start).to_vec(), self.advance(place.len()).to_vec()));
        };
        let mut body = self.advance(above + 2).to_vec();
        let one = Item { kind: Kind::Number("1".into()), ..body[above].clone() };
        let Kind::Group(_, inside) = &mut body[above].kind else { return None };
        let differential = inside.splice(place, [one]).collect();
        Some((body, differential))
    }

    /// The factors after a differential, if they still hold its variable.
    fn rest_of_integrand(&mut self, variable: &str) -> &[Item] {
        let rest = first_product(self.items);
        let is_bound_anew = |start: usize| {
            let place = differential(&rest[start..rest.len().min(start + 3)]);
            place.is_some_and(|place| mentions(&rest[start..][place], variable))
        };
        let belongs = variable != "t" && mentions(rest, variable) && !(0..rest.len()).any(is_bound_anew);
        self.advance(if belongs { rest.len() } else { 0 })
    }

    pub fn integral(&mut self, sign: Span) -> Outcome<Node> {
        if first_product(self.items).iter().filter(|item| item.is('∫')).count() >= NESTING {
            return Err(SyntaxProblem::TooManyIntegrals.at(sign));
        }
        let has_bounds = self.next_is('_')
            || self.next_is('^')
            || self.items.first().is_some_and(|next| matches!(next.kind, Kind::Subscript(_)));
        let (from, to) = if has_bounds {
            let (lower, upper) = self.bounds(sign, "∫_0^∞ t g(t) dt")?;
            (self.context.formula(&lower, sign)?, upper)
        } else {
            (Node::whole(0, sign), Node::new(Syntax::Infinity, Vec::new(), sign))
        };
        let missing = || SyntaxProblem::NoDifferential.at(sign);
        let (mut body, differential) = self.up_to_differential().ok_or_else(missing)?;
        let target = differential[1].clone();
        let with = |kind: Kind| Item { kind, tight: false, ..target.clone() };
        body.pop_if(|last| last.is('·') || last.is('*'));
        let mut body = vec![with(if body.is_empty() { Kind::Number("1".into()) } else { Kind::Group('[', body) })];
        let mut variable = target.clone();
        // dG(t) is g(t) dt.
        if let Some([argument]) = differential.get(2).and_then(|next| next.group('('))
            && let Some(name) = target.name().filter(|name| is_cumulative(name))
        {
            variable = argument.clone();
            let density =
                match (name.stem.is_ascii() || name.index.is_empty()) && !self.context.vocabulary.is_measure(name) {
                    true => name.with_stem(&name.stem.to_lowercase()),
                    false => Name { primes: 1, ..name.clone() },
                };
            body.extend([with(Kind::Name(Arc::new(density))), differential[2].clone()]);
        }
        body.extend_from_slice(self.rest_of_integrand(variable.letters().unwrap_or("t")));
        let (variable, body) = (self.context.formula(&[variable], sign)?, self.context.formula(&body, sign)?);
        Ok(integral([variable, from, to], body, sign.to(self.last)))
    }
}

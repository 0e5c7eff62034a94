//! Takes what the parser has just read, and warns where its author may have meant something else.

use super::item::{Item, Kind};
use super::node::{Builtin, Node, Syntax};
use super::parser::{Context, Parser};
use super::vocabulary::is_transition_letter;
use crate::diagnostic::{Ambiguity, Span};
use crate::math::names::Name;
use crate::syntax::conventions::is_cumulative_letter;

/// Whether some factor is called, and its name passes `test`.
fn calls(factors: &[Node], test: impl Fn(&Name) -> bool) -> bool {
    factors
        .iter()
        .filter_map(|factor| factor.unbracketed().as_call())
        .any(|(name, _)| name.stars == 0 && !name.bar && test(name))
}

fn is_small(name: &Name) -> bool {
    name.stem.starts_with(char::is_lowercase)
}

fn is_cumulative(name: &Name) -> bool {
    is_cumulative_letter(name) && !name.bar
}

impl Context<'_> {
    /// Whether a star between these factors may stand for a convolution, with nothing later to show it. A wrong
    /// reading of a density would, since the probabilities of its state would not add up.
    fn may_be_convolution(&self, sides: [&[Node]; 2], has_other_products: bool) -> bool {
        let Some(left) = self.defined else { return false };
        let [first_moves, second_moves] = sides.map(|side| side.iter().any(|factor| self.depends_on_time(factor)));
        let is_one = |node: &Node| node.as_number().is_some_and(|number| number.is_one());
        let is_step = !is_transition_letter(left) && sides.iter().any(|side| calls(side, is_transition_letter));
        let rises_to_one = |factor: &Node| {
            let sum = factor.unbracketed();
            matches!((&sum.syntax, &sum.args[..]), (Syntax::Sum, [one, rest]) if is_one(one) && matches!(rest.syntax, Syntax::Negative) && self.depends_on_time(rest))
        };
        match () {
            _ if !first_moves || is_step => false,
            _ if !second_moves => matches!(sides[1], [only] if is_one(only)),
            _ if is_cumulative(left) => sides
                .iter()
                .any(|side| calls(side, |name| is_cumulative(name) || is_small(name)) || side.iter().any(rises_to_one)),
            _ if is_small(left) => sides.iter().all(|side| calls(side, is_small)),
            _ => has_other_products || sides.iter().any(|side| calls(side, is_small)),
        }
    }

    /// Warns of the `(3.1)` or `[12]` that a statement ends in, after a space. `side` is its last.
    pub fn doubt_equation_number(&self, side: &Node) {
        let mut term = side;
        while let (Syntax::Sum | Syntax::Negative, [.., last]) = (&term.syntax, &term.args[..]) {
            term = last;
        }
        let (Syntax::Product, [.., before, last]) = (&term.syntax, &term.args[..]) else { return };
        let is_bracketed = |node: &Node| matches!(node.syntax, Syntax::Bracket) && node.as_number().is_some();
        if !is_bracketed(last) || is_bracketed(before) {
            return;
        }
        let (number, whole) = (self.quote(last.span), self.quote(term.span));
        let figures = number.trim_matches(['(', ')', '[', ']']);
        let is_count = |part: &str| part.len() <= 3 && part.parse::<u16>().is_ok_and(|count| count > 0);
        let rest = whole.strip_suffix(&number).and_then(|rest| rest.strip_suffix(' '));
        if let Some(rest) = rest.filter(|rest| figures.split('.').all(is_count) && !rest.ends_with(['*', '·', '×'])) {
            let readings = [format!("{rest} × {figures}"), format!("{rest}  # {number}")];
            self.doubt(Ambiguity::EquationNumber, last.span, readings, true);
        }
    }

    /// `stars` are the positions of the factors that follow one. `has_other_products` says that some go without a sign.
    pub fn doubt_stars(&self, factors: &[Node], stars: &[usize], has_other_products: bool) {
        let doubtful = stars
            .iter()
            .take(20)
            .map(|at| factors.split_at(*at))
            .find(|(first, second)| self.may_be_convolution([first, second], has_other_products));
        if let Some((first, second)) = doubtful {
            let spans = [first, second].map(|side| side[0].span.to(side[side.len() - 1].span));
            let circle = if self.defined.is_some_and(is_cumulative) && !calls(first, is_small) { 'Ⓢ' } else { '©' };
            let readings =
                ['·', circle].map(|sign| format!("{} {sign} {}", self.quote(spans[0]), self.quote(spans[1])));
            self.doubt(Ambiguity::Star, spans[0].to(spans[1]), readings, true);
        }
    }
}

impl Parser<'_> {
    /// Of a factor that is about to follow `last` with no sign: a power or a minus may have been lost there.
    pub fn doubt_neighbour(&self, last: &Node) {
        let Some(next) = self.items.first() else { return };
        let is_suspect = match &next.kind {
            Kind::Number(figures) => {
                next.tight && figures.len() == 1 && matches!(last.syntax, Syntax::Bracket | Syntax::Call(_))
            }
            Kind::Name(name) => {
                !next.tight
                    && last.as_number().is_some_and(|one| one.is_one())
                    && name.stem != "e"
                    && Builtin::named(&name.stem).is_none()
            }
            _ => false,
        };
        if is_suspect {
            let ([first, second], span) =
                ([last.span, next.span].map(|span| self.context.quote(span)), last.span.to(next.span));
            if first == "1" {
                self.context.doubt(Ambiguity::LostSign, span, [second.clone(), format!("1 - {second}")], true);
            } else if first.ends_with([')', ']']) && second.parse::<u8>().is_ok() {
                self.context.doubt(
                    Ambiguity::LostPower,
                    span,
                    ["·", "^"].map(|sign| format!("{first}{sign}{second}")),
                    true,
                );
            }
        }
    }

    /// Of a minus that ends a line and another that starts the next: some journals repeat the sign.
    pub fn doubt_signs(&self, minuses: &[&Item]) {
        let ([first, second], Some(source)) = (minuses, self.context.source) else { return };
        if source.line(first.span) != source.line(second.span) {
            self.context.doubt(
                Ambiguity::RepeatedSign,
                first.span.to(second.span),
                ["+".into(), "a single -".into()],
                true,
            );
        }
    }

    /// Of an exponent with no brackets, which has just been read: it may go on.
    pub fn doubt_exponent(&self, base: Span, exponent: &Node, is_of_e: bool) {
        let bare = if let Syntax::Negative = exponent.syntax { &exponent.args[0] } else { exponent };
        let signed = usize::from(self.items.first().is_some_and(|sign| matches!(sign.kind, Kind::Sign(_))));
        let (Some(next), Some(operand)) = (self.items.first().filter(|next| next.tight), self.items.get(signed)) else {
            return;
        };
        let is_function = |name: &Name| {
            name.stem == "e" || Builtin::named(&name.stem).is_some() || self.context.vocabulary.is_function(name)
        };
        let is_plain = match &operand.kind {
            Kind::Name(name) => !is_function(name),
            Kind::Group(_, inside) => !self.context.depends_on_time(bare) || !super::integrals::mentions(inside, "t"),
            kind => matches!(kind, Kind::Number(_)),
        };
        let may_go_on = match next.kind {
            _ if matches!(bare.syntax, Syntax::Bracket) || !is_plain => false,
            Kind::Sign('/') => is_of_e || bare.as_number().is_some_and(|one| one.is_one()),
            Kind::Sign('*' | '·') => {
                is_of_e && (bare.letter().is_some_and(|letter| letter == "t") || operand.letters() == Some("t"))
            }
            Kind::Sign('+' | '-') => {
                !is_of_e && bare.as_name().is_some() && operand.tight && matches!(operand.kind, Kind::Number(_))
            }
            Kind::Sign(_) => false,
            _ => is_of_e,
        };
        if may_go_on {
            let [base_text, inside, after] =
                [base, exponent.span, next.span.to(operand.span)].map(|span| self.context.quote(span));
            let readings = [format!("{base_text}^{{{inside}}}{after}"), format!("{base_text}^{{{inside}{after}}}")];
            self.context.doubt(Ambiguity::Exponent, base.to(operand.span), readings, true);
        }
    }

    /// Of a function whose `argument` has no brackets, and has just been read: it may go on.
    pub fn doubt_argument(&self, function: &str, start: Span, argument: &str) {
        let is_part = |next: &&Item| {
            self.factor_follows() && (next.tight || next.letters() == Some("t") || next.group('(').is_some())
        };
        if let Some(next) = self.items.first().filter(is_part) {
            let after = self.context.quote(next.span);
            let is_base = function == "log" && next.group('(').is_some();
            let other =
                if is_base { format!("log_{argument}{after}") } else { format!("{function}({argument} {after})") };
            self.context.doubt(
                Ambiguity::Argument,
                start.to(next.span),
                [format!("{function}({argument}) {after}"), other],
                true,
            );
        }
    }
}

//! Precedence: sums, then convolutions, then products, then powers.

use super::token::{Kind, Token};
use super::tree::{Builtin, Node, Syntax};
use super::vocabulary::{Vocabulary, is_time, is_transition_letter, starts_with_time};
use crate::algebra::{Function, Integer, Rational};
use crate::diagnostic::{Diagnostic, Outcome, Placed, Span, Unreadable};
use crate::names::Name;
use crate::work::{EXPONENT, NESTING};
use std::cell::{Cell, RefCell};

/// What the parsers of one statement share.
pub struct Context<'a> {
    pub vocabulary: &'a Vocabulary,
    /// Takes the less likely reading of `a/b c`.
    pub other_reading: bool,
    /// Each doubtful `a/b c`: the places of b and c, and whether c was put below the line.
    pub doubts: RefCell<Vec<(Span, Span, bool)>>,
    depth: Cell<usize>,
}

impl<'a> Context<'a> {
    pub fn new(vocabulary: &'a Vocabulary, other_reading: bool) -> Self {
        Self { vocabulary, other_reading, doubts: RefCell::default(), depth: Cell::new(0) }
    }

    /// Reads all of `tokens`, which stand at `span`, as one formula.
    pub fn formula(&self, tokens: &[Token], span: Span) -> Outcome<Node> {
        let mut parser = Parser { context: self, tokens, last: span };
        let node = parser.sum()?;
        parser.tokens.first().map_or(Ok(node), |extra| Err(unexpected(extra)))
    }

    /// Reads formulas with commas between them.
    pub fn list(&self, tokens: &[Token], span: Span) -> Outcome<Vec<Node>> {
        tokens.split(|token| token.is(',')).map(|item| self.formula(item, span)).collect()
    }
}

/// Reads a list of tokens from the left.
pub struct Parser<'a> {
    pub context: &'a Context<'a>,
    pub tokens: &'a [Token],
    /// The place of the token taken last.
    pub last: Span,
}

/// Why `token` cannot stand where it does.
pub fn unexpected(token: &Token) -> Diagnostic {
    let problem = match token.kind {
        Kind::Sign(',') => Unreadable::StrayComma,
        Kind::Sign('=') => Unreadable::EqualsInBracket,
        Kind::Subscript(_) => Unreadable::StraySubscript,
        Kind::Sign('*' | '\'' | '‾' | '⋆') => Unreadable::StrayMark,
        Kind::Sign('|') => Unreadable::VerticalBar,
        _ => Unreadable::MissingOperand,
    };
    problem.at(token.span)
}

pub fn number(text: &str, span: Span) -> Outcome<Node> {
    let (digits, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let power =
        power.parse::<i32>().ok().filter(|power| power.unsigned_abs() <= EXPONENT && digits.len() <= EXPONENT as usize);
    let mantissa = power.and_then(|_| format!("{whole}{decimals}").parse::<Integer>().ok());
    let (Some(power), Some(mantissa)) = (power, mantissa) else {
        return Err(Unreadable::NumberTooLong.at(span));
    };
    Ok(scaled(mantissa.into(), 0, power - decimals.len() as i32, span))
}

fn scaled(value: Rational, last_digit: i32, power: i32, span: Span) -> Node {
    let ten = Rational::from(Integer::from(10).pow(power.unsigned_abs() as usize));
    let value = if power < 0 { value / ten } else { value * ten };
    Node::new(Syntax::Number(Box::new(value), last_digit.saturating_add(power)), Vec::new(), span)
}

/// `2×10^-3` is one number, with its own last digit.
fn scientific(mantissa: &Node, power: &Node) -> Option<Node> {
    let (Syntax::Number(value, last_digit), Syntax::Power) = (&mantissa.syntax, &power.syntax) else { return None };
    let exponent = power.args[1].unbracketed();
    let (sign, size) = if let Syntax::Negative = exponent.syntax { (-1, &exponent.args[0]) } else { (1, exponent) };
    let size = i32::try_from(size.as_number().filter(|size| size.is_int())?.numerator()).ok()?;
    let is_ten = *power.args[0].as_number()? == Rational::from(10)
        && size <= EXPONENT as i32
        && last_digit.unsigned_abs() <= EXPONENT;
    is_ten.then(|| scaled((**value).clone(), *last_digit, sign * size, mantissa.span.to(power.span)))
}

fn depends_on_time(node: &Node) -> bool {
    node.any(&|part| {
        part.letter() == Some("t") || part.as_call().is_some_and(|(_, argument)| argument.letter() == Some("k"))
    })
}

pub fn negative(term: Node, sign: Span) -> Node {
    let span = sign.to(term.span);
    Node::new(Syntax::Negative, vec![term], span)
}

impl<'a> Parser<'a> {
    /// Takes so many tokens, or as many as are left.
    pub fn advance(&mut self, count: usize) -> &'a [Token] {
        let (taken, rest) = self.tokens.split_at(count.min(self.tokens.len()));
        self.tokens = rest;
        self.last = taken.last().map_or(self.last, |token| token.span);
        taken
    }

    pub fn next_is(&self, sign: char) -> bool {
        self.tokens.first().is_some_and(|token| token.is(sign))
    }

    /// Takes the next token if it is `sign`.
    pub fn take(&mut self, sign: char) -> bool {
        self.next_is(sign) && !self.advance(1).is_empty()
    }

    /// Signs and prefixes nest without brackets, so their depth is counted here.
    pub fn nested(&mut self, read: impl FnOnce(&mut Self) -> Outcome<Node>) -> Outcome<Node> {
        let depth = &self.context.depth;
        if depth.get() > 3 * NESTING {
            return Err(Unreadable::FormulaTooDeep.at(self.last));
        }
        depth.set(depth.get() + 1);
        let node = read(self);
        depth.set(depth.get() - 1);
        node
    }

    /// Passes over a run of signs, and gives the place of the minus if one is left.
    fn signs(&mut self) -> Option<Span> {
        let signs = self.advance(self.tokens.iter().take_while(|token| token.is('+') || token.is('-')).count());
        let minuses: Vec<_> = signs.iter().filter(|token| token.is('-')).collect();
        minuses.first().filter(|_| minuses.len() % 2 == 1).map(|token| token.span)
    }

    pub fn sum(&mut self) -> Outcome<Node> {
        let mut terms = Vec::new();
        while terms.is_empty() || self.next_is('+') || self.next_is('-') {
            let minus = self.signs();
            let term = self.convolution()?;
            terms.push(if let Some(sign) = minus { negative(term, sign) } else { term });
            if let Some([variable, point]) = self.point_of_evaluation()? {
                let body = Node::joining(Syntax::Sum, terms);
                let span = body.span.to(self.last);
                return Ok(Node::new(Syntax::Limit, vec![variable, point, body], span));
            }
        }
        Ok(Node::joining(Syntax::Sum, terms))
    }

    /// `|_{s=0}` after a formula, or `_{s=0}` after its bracket.
    fn point_of_evaluation(&mut self) -> Outcome<Option<[Node; 2]>> {
        let bar = usize::from(self.next_is('|'));
        let [low, script] = &self.tokens[bar..] else { return Ok(None) };
        match script.group('{').filter(|_| low.is('_')) {
            Some([variable, sign, point @ ..])
                if matches!(variable.letters(), Some("s" | "h")) && (sign.is('=') || sign.is('→')) =>
            {
                self.advance(bar + 2);
                let variable = self.context.formula(std::slice::from_ref(variable), script.span)?;
                Ok(Some([variable, self.context.formula(point, script.span)?]))
            }
            _ => Ok(None),
        }
    }

    pub fn convolution(&mut self) -> Outcome<Node> {
        let (mut parts, mut stieltjes) = (vec![self.product()?], false);
        while self.next_is('©') || self.next_is('Ⓢ') {
            stieltjes |= self.advance(1)[0].is('Ⓢ');
            parts.push(self.product()?);
        }
        Ok(Node::joining(Syntax::Convolution { stieltjes }, parts))
    }

    fn factor_follows(&self) -> bool {
        self.tokens.first().is_some_and(|token| match token.kind {
            Kind::Sign('|') => self.tokens.get(1).is_some_and(|next| next.group('⟦').is_some()),
            Kind::Sign(sign) => "⁄∁√∫∑∞".contains(sign),
            Kind::Subscript(_) => false,
            _ => true,
        })
    }

    fn signed_power(&mut self) -> Outcome<Node> {
        let minus = self.signs();
        let factor = self.power()?;
        Ok(if let Some(sign) = minus { negative(factor, sign) } else { factor })
    }

    pub fn product(&mut self) -> Outcome<Node> {
        let (mut factors, mut divisions) = (vec![self.power()?], 0);
        loop {
            if let Some(Token { kind: Kind::Number(digits), tight: true, span }) = self.tokens.first()
                && let Some(digits) = digits.strip_prefix('.')
            {
                let error = Unreadable::AmbiguousPoint { digits: digits.to_string() }.at(*span);
                return Err(error);
            }
            if self.take('*') || self.take('·') || self.take('.') || self.factor_follows() {
                let factor = self.signed_power()?;
                match factors.last().and_then(|last| scientific(last, &factor)) {
                    Some(number) => drop(factors.splice(factors.len() - 1.., [number])),
                    None => factors.push(factor),
                }
            } else if divisions < NESTING && self.take('/') {
                divisions += 1;
                let above = Node::joining(Syntax::Product, std::mem::take(&mut factors));
                let (below, after) = self.divisor()?;
                factors.push(Node::joining(Syntax::Quotient, vec![above, below]));
                factors.extend(after);
            } else {
                return Ok(Node::joining(Syntax::Product, factors));
            }
        }
    }

    /// Reads what follows a slash: the divisor, and the factors that multiply the quotient. Papers write 1/2λ for
    /// 1/(2λ), but also λ/(λ+μ) [1 − g*(λ)] with the bracket above the line. The space decides, and a doubt is noted.
    fn divisor(&mut self) -> Outcome<(Node, Vec<Node>)> {
        let (mut below, mut after) = (vec![self.signed_power()?], Vec::new());
        let mut goes_below = None;
        while after.is_empty() && self.factor_follows() {
            let tight = self.tokens[0].tight;
            let factor = self.power()?;
            let is_doubtful = !depends_on_time(&factor);
            if is_doubtful && goes_below.is_none() {
                self.context.doubts.borrow_mut().push((below[0].span, factor.span, tight));
                goes_below = Some(tight != self.context.other_reading);
            }
            if is_doubtful && goes_below == Some(true) && (tight || self.context.other_reading) {
                below.push(factor)
            } else {
                after.push(factor)
            }
        }
        Ok((Node::joining(Syntax::Product, below), after))
    }

    pub fn take_power_sign(&mut self) -> bool {
        let is_double_star =
            matches!(self.tokens, [first, second, ..] if first.is('*') && second.is('*') && second.tight);
        self.take('^') || (is_double_star && !self.advance(2).is_empty())
    }

    pub fn power(&mut self) -> Outcome<Node> {
        let mut base = self.nested(Self::primary)?;
        if self.take('!') {
            base = Node::new(Syntax::Builtin(Builtin::Factorial), vec![base.clone()], base.span.to(self.last));
        }
        if !self.take_power_sign() {
            return Ok(base);
        }
        let exponent = self.nested(Self::exponent)?;
        Ok(Node::joining(Syntax::Power, vec![base, exponent]))
    }

    pub fn exponent(&mut self) -> Outcome<Node> {
        let minus = self.signs();
        let exponent = match self.tokens {
            // In t^η(1 − x) and q^k(k + 1), the bracket is a factor and no argument.
            [first, next, ..]
                if next.group('(').is_some()
                    && first.name().is_some_and(|name| {
                        !self.context.vocabulary.is_function(name) && Builtin::named(&name.stem).is_none()
                    }) =>
            {
                self.context.formula(self.advance(1), self.last)?
            }
            [first, ..] if first.group('{').is_some() => self.primary()?,
            _ => self.power()?,
        };
        Ok(if let Some(sign) = minus { negative(exponent, sign) } else { exponent })
    }

    pub fn primary(&mut self) -> Outcome<Node> {
        let Some(token) = self.advance(1).first() else {
            return Err(Unreadable::MissingFormula.at(self.last));
        };
        match &token.kind {
            Kind::Number(text) => number(text, token.span),
            Kind::Name(name) => self.named(name, token.span),
            Kind::Group('⟦', cells) => self.matrix(cells, token.span),
            Kind::Group(_, inside) => {
                Ok(Node::new(Syntax::Bracket, vec![self.context.formula(inside, token.span)?], token.span))
            }
            _ => self.construct(token),
        }
    }

    fn named(&mut self, name: &Name, span: Span) -> Outcome<Node> {
        if let Some(node) = self.keyword(name, span)? {
            return Ok(node);
        }
        let mut name = name.clone();
        if let Some(label) =
            super::names::label_after(self.tokens).filter(|label| self.context.vocabulary.is_labelled(&name, label))
        {
            name.label = label;
            self.advance(2);
        }
        let stars = self.tokens.iter().take_while(|token| token.is('*') && token.tight).take(2).count();
        if stars > 0 && self.stars_are_marks(&name, stars) {
            name.stars = stars as u8;
            self.advance(stars);
            while name.primes < 20 && self.take('\'') {
                name.primes += 1;
            }
        }
        // In q01* (U1 M1*(s) + …) the space shows that the transform goes without its argument.
        let is_factor = |next: &Token| {
            name.stars > 0
                && is_transition_letter(&name)
                && !next.tight
                && next.group('(').is_some_and(|inside| inside.len() > 1)
        };
        match self
            .tokens
            .first()
            .filter(|next| !is_factor(next))
            .and_then(|next| next.group('('))
            .filter(|inside| self.is_argument(&name, inside))
        {
            Some(inside) => {
                let bracket = self.advance(1)[0].span;
                let argument = self.context.formula(inside, bracket)?;
                if name.stem == "δ" && name.index.is_empty() {
                    return Ok(Node::new(
                        Syntax::Builtin(Builtin::Plain(Function::Impulse)),
                        vec![argument],
                        span.to(bracket),
                    ));
                }
                Ok(Node::new(Syntax::Call(Box::new(name)), vec![argument], span.to(bracket)))
            }
            None => Ok(Node::named(name, span.to(self.last))),
        }
    }

    /// Whether `A0` or `N1` here could be a number as well as a function.
    fn may_be_value(&self, name: &Name) -> bool {
        let is_capital = name.stem.starts_with(char::is_uppercase) && !name.index.is_empty();
        let is_law = name.bar || name.stars > 0 || matches!(name.stem.as_str(), "F" | "G" | "H" | "Q");
        self.context.vocabulary.is_value(name) || (is_capital && !is_law)
    }

    /// Tells g*(λ) from C*(a + b), and φ** from λ**2.
    fn stars_are_marks(&self, name: &Name, stars: usize) -> bool {
        let vocabulary = self.context.vocabulary;
        let is_function = vocabulary.is_function(name) && (vocabulary.is_family(name) || !vocabulary.is_value(name));
        let Some(next) = self.tokens.get(stars) else { return true };
        match &next.kind {
            Kind::Group('(', inside) if holds_transitions(inside) => is_function && stars == 2,
            Kind::Group('(', inside) => {
                let is_sum = inside.iter().any(|token| token.is('+') || token.is('-'));
                let is_law_letter = name.stem.len() == 1 && "fghwFGHWE".contains(name.stem.as_str());
                let could_be_function =
                    name.stem.is_ascii() && name.stem.len() == 1 && !"pqmeCKtsk".contains(name.stem.as_str());
                let is_rate = inside.iter().any(|token| token.name().is_some_and(|name| !name.stem.is_ascii()));
                if is_frequency(inside) {
                    is_function || !vocabulary.is_value(name)
                } else if is_function {
                    !vocabulary.is_family(name)
                        || !self.may_be_value(name)
                        || name.stem == "M"
                        || name.stem == "W"
                        || is_law_letter
                } else {
                    !vocabulary.is_value(name)
                        && (is_law_letter
                            || (could_be_function
                                && is_rate
                                && !is_sum
                                && stars == 1
                                && !inside.iter().any(|token| token.is('/'))))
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
    fn is_argument(&self, name: &Name, inside: &[Token]) -> bool {
        let vocabulary = self.context.vocabulary;
        if holds_transitions(inside) || inside.is_empty() {
            return false;
        }
        let is_simple = starts_with_time(inside) || is_frequency(inside) || inside.len() == 1;
        let is_value = vocabulary.is_value(name);
        if name.stars > 0 || name.bar {
            true
        } else if vocabulary.is_function(name) {
            let is_named_value =
                matches!(inside, [only] if only.name().is_some()) && !is_time(inside) && !is_frequency(inside);
            // The key of a function ignores case, so the parameter `a` may meet the function `A(t)`.
            let is_parameter = is_value && name.stem.starts_with(char::is_lowercase) && !is_time(inside);
            !is_parameter && (!self.may_be_value(name) || (is_simple && !(is_value && is_named_value)))
        } else if starts_with_time(inside) {
            let is_capital = name.stem.starts_with(|c: char| c.is_ascii_uppercase()) && !name.index.is_empty();
            let is_delta = name.stem == "δ" && name.index.is_empty();
            (vocabulary.is_family(name) && is_time(inside))
                || (!is_value && (is_capital || is_delta || vocabulary.is_family(name)))
        } else {
            is_frequency(inside) && (name.stem.starts_with(char::is_uppercase) || name.primes > 0)
        }
    }
}

fn is_frequency(tokens: &[Token]) -> bool {
    matches!(tokens, [only] if matches!(only.letters(), Some("s" | "h")) || matches!(&only.kind, Kind::Number(n) if n == "0" || n == "1"))
}

fn holds_transitions(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| match &token.kind {
        Kind::Name(name) => is_transition_letter(name),
        Kind::Group(_, inside) => holds_transitions(inside),
        _ => false,
    })
}

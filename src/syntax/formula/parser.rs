//! Precedence: sums, then convolutions, then products, then powers.

use crate::syntax::conventions::Custom;
use std::cell::{Cell, RefCell};

use super::figures::{number, scientific};
use super::item::{Item, Kind};
use super::node::{Builtin, Node, Syntax};
use super::vocabulary::Vocabulary;
use crate::diagnostic::{Ambiguity, Diagnostic, Outcome, Placed, Span, SyntaxProblem, Warning};
use crate::math::names::Name;
use crate::math::work::NESTING;
use crate::syntax::Source;

/// What the parsers of one statement share.
pub struct Context<'a> {
    pub vocabulary: &'a Vocabulary,
    /// Takes the less likely reading of `a/b c`.
    pub other_reading: bool,
    /// The text that the items come from, unless they are a formula on their own.
    pub source: Option<&'a Source>,
    /// The function of time that the statement defines, if it does.
    pub defined: Option<&'a Name>,
    /// The letter of that function's time.
    variable: &'a str,
    /// The warnings about text that has two readings.
    pub doubts: RefCell<Vec<Diagnostic>>,
    depth: Cell<usize>,
}

impl<'a> Context<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Self {
        Self {
            vocabulary,
            other_reading: false,
            source: None,
            defined: None,
            variable: "t",
            doubts: RefCell::default(),
            depth: Cell::new(0),
        }
    }

    /// For a statement whose first side is `left`.
    pub fn of_statement(vocabulary: &'a Vocabulary, source: &'a Source, left: &'a [Item], other_reading: bool) -> Self {
        let variable = match left.last().and_then(|last| last.group('(')) {
            Some([only]) if left.iter().all(|item| !item.is('*')) => {
                only.letters().filter(|letter| !Custom::Frequency.has(letter))
            }
            _ => None,
        };
        let defined = left.iter().rev().find_map(Item::name).filter(|name| variable.is_some() && name.stars == 0);
        Self {
            other_reading,
            source: Some(source),
            defined,
            variable: defined.and(variable).unwrap_or("t"),
            ..Self::new(vocabulary)
        }
    }

    /// The author's text at `span`.
    pub fn quote(&self, span: Span) -> String {
        self.source.map(|source| source.quote(span)).unwrap_or_default()
    }

    /// Warns that `span` has two readings, each spelled so that it has one.
    pub fn doubt(&self, what: Ambiguity, span: Span, mut readings: [String; 2], takes_first: bool) {
        readings.rotate_left(usize::from(!takes_first));
        self.doubts.borrow_mut().push(Warning::TwoReadings { what, readings }.at(span));
    }

    pub fn depends_on_time(&self, node: &Node) -> bool {
        // In discrete time, k alone is as often a constant.
        let is_time = |letter: &str| letter == "t" || (letter == self.variable && letter != "k");
        node.any(&|part| {
            part.letter().is_some_and(is_time)
                || part.as_call().is_some_and(|(_, argument)| argument.letter() == Some("k"))
        })
    }

    fn doubt_division(&self, divisor: Span, factor: Span, is_below: bool) {
        let doubt = Warning::AmbiguousDivision { divisor: self.quote(divisor), factor: self.quote(factor), is_below };
        self.doubts.borrow_mut().push(doubt.at(divisor.to(factor)));
    }

    /// Reads all of `items`, which stand at `span`, as one formula.
    pub fn formula(&self, items: &[Item], span: Span) -> Outcome<Node> {
        let mut parser = Parser { context: self, items, last: span };
        let node = parser.sum()?;
        parser.items.first().map_or(Ok(node), |extra| Err(unexpected(extra)))
    }

    /// Reads formulas with commas between them.
    pub fn list(&self, items: &[Item], span: Span) -> Outcome<Vec<Node>> {
        items.split(|item| item.is(',')).map(|entry| self.formula(entry, span)).collect()
    }
}

/// Reads a list of items from the left.
pub struct Parser<'a> {
    pub context: &'a Context<'a>,
    pub items: &'a [Item],
    /// The place of the item taken last.
    pub last: Span,
}

/// Why `item` cannot stand where it does.
pub fn unexpected(item: &Item) -> Diagnostic {
    let problem = match item.kind {
        Kind::Sign(',') => SyntaxProblem::StrayComma,
        Kind::Sign('=') => SyntaxProblem::EqualsInBracket,
        Kind::Subscript(_) => SyntaxProblem::StraySubscript,
        Kind::Sign('*' | '\'' | '‾' | '⋆') => SyntaxProblem::StrayMark,
        Kind::Sign('|') => SyntaxProblem::VerticalBar,
        Kind::Sign('…') => SyntaxProblem::Dots,
        _ => SyntaxProblem::MissingOperand,
    };
    problem.at(item.span)
}

pub fn negative(term: Node, sign: Span) -> Node {
    let span = sign.to(term.span);
    Node::new(Syntax::Negative, vec![term], span)
}

impl<'a> Parser<'a> {
    /// Takes so many items, or as many as are left.
    pub fn advance(&mut self, count: usize) -> &'a [Item] {
        let (taken, rest) = self.items.split_at(count.min(self.items.len()));
        self.items = rest;
        self.last = taken.last().map_or(self.last, |item| item.span);
        taken
    }

    pub fn next_is(&self, sign: char) -> bool {
        self.items.first().is_some_and(|item| item.is(sign))
    }

    /// Takes the next item if it is `sign`.
    pub fn take(&mut self, sign: char) -> bool {
        self.next_is(sign) && !self.advance(1).is_empty()
    }

    /// Signs and prefixes nest without brackets, so their depth is counted here.
    pub fn nested(&mut self, read: impl FnOnce(&mut Self) -> Outcome<Node>) -> Outcome<Node> {
        let depth = &self.context.depth;
        if depth.get() > 3 * NESTING {
            return Err(SyntaxProblem::FormulaTooDeep.at(self.last));
        }
        depth.set(depth.get() + 1);
        let node = read(self);
        depth.set(depth.get() - 1);
        node
    }

    /// Passes over a run of signs, and gives the place of the minus if one is left.
    fn signs(&mut self) -> Option<Span> {
        let signs = self.advance(self.items.iter().take_while(|item| item.is('+') || item.is('-')).count());
        let minuses: Vec<_> = signs.iter().filter(|item| item.is('-')).collect();
        self.doubt_signs(&minuses);
        minuses.first().filter(|_| minuses.len() % 2 == 1).map(|item| item.span)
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
        let [low, script] = &self.items[bar..] else { return Ok(None) };
        match script.group('{').filter(|_| low.is('_')) {
            Some([variable, sign, point @ ..])
                if Custom::Frequency.has_some(variable.letters()) && (sign.is('=') || sign.is('→')) =>
            {
                self.advance(bar + 2);
                let variable = self.context.formula(std::slice::from_ref(variable), script.span)?;
                Ok(Some([variable, self.context.formula(point, script.span)?]))
            }
            _ => Ok(None),
        }
    }

    pub fn convolution(&mut self) -> Outcome<Node> {
        let first = self.product()?;
        if !self.next_is('©') && !self.next_is('Ⓢ') {
            return Ok(first);
        }
        let (mut parts, mut stieltjes) = (Vec::with_capacity(2), false);
        parts.push(first);
        while self.next_is('©') || self.next_is('Ⓢ') {
            stieltjes |= self.advance(1)[0].is('Ⓢ');
            parts.push(self.product()?);
        }
        Ok(Node::joining(Syntax::Convolution { stieltjes }, parts))
    }

    /// Whether a factor comes next, with no sign before it.
    pub fn factor_follows(&self) -> bool {
        self.items.first().is_some_and(|item| match item.kind {
            Kind::Sign('|') => self.items.get(1).is_some_and(|next| next.group('⟦').is_some()),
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
        let first = match self.lost_power(None, None) {
            Some(power) => power,
            None => self.power()?,
        };
        if self.items.is_empty() || self.next_is('©') || self.next_is('Ⓢ') {
            return Ok(first);
        }
        let mut factors = vec![first];
        let (mut divisions, mut stars, mut has_other_products) = (0, Vec::new(), false);
        while let Some(last) = factors.last() {
            self.refuse_loose_figures(last)?;
            let sign = self.items.first().filter(|sign| "*·.".chars().any(|own| sign.is(own)));
            if sign.is_some() || self.factor_follows() {
                if sign.is_some() {
                    self.advance(1);
                } else {
                    self.doubt_neighbour(last);
                }
                let factor = match self.lost_power(Some(last), sign) {
                    Some(power) => power,
                    None => self.signed_power()?,
                };
                if let Some(number) = scientific(last, &factor) {
                    drop(factors.splice(factors.len() - 1.., [number]));
                    continue;
                }
                // 1/5 × 10^-3, and so 1/5\%.
                if let (Syntax::Quotient, [_, below]) = (&last.syntax, &last.args[..])
                    && scientific(below, &factor).is_some()
                {
                    self.context.doubt_division(below.span, factor.span, false);
                }
                stars.extend(sign.filter(|sign| sign.is('*')).map(|_| factors.len()));
                has_other_products |= sign.is_none();
                factors.push(factor);
            } else if divisions < NESTING && self.take('/') {
                divisions += 1;
                self.context.doubt_stars(&factors, &std::mem::take(&mut stars), has_other_products);
                let above = Node::joining(Syntax::Product, std::mem::take(&mut factors));
                let (below, after) = self.divisor()?;
                factors.push(Node::joining(Syntax::Quotient, vec![above, below]));
                factors.extend(after);
            } else {
                break;
            }
        }
        self.context.doubt_stars(&factors, &stars, has_other_products);
        Ok(Node::joining(Syntax::Product, factors))
    }

    /// Reads what follows a slash: the divisor, and the factors that multiply the quotient. Papers write 1/2λ for
    /// 1/(2λ), but also λ/(λ+μ) [1 − g*(λ)] with the bracket above the line. The space decides, and a doubt is noted.
    fn divisor(&mut self) -> Outcome<(Node, Vec<Node>)> {
        let (mut below, mut after) = (vec![self.signed_power()?], Vec::new());
        let mut goes_below = None;
        while after.is_empty() && self.factor_follows() {
            let tight = self.items[0].tight;
            self.refuse_loose_figures(&below[below.len() - 1])?;
            self.doubt_neighbour(&below[below.len() - 1]);
            let factor = self.power()?;
            let is_doubtful = !self.context.depends_on_time(&factor);
            if is_doubtful && goes_below.is_none() {
                self.context.doubt_division(below[0].span, factor.span, tight);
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
            matches!(self.items, [first, second, ..] if first.is('*') && second.is('*') && second.tight);
        self.take('^') || (is_double_star && !self.advance(2).is_empty())
    }

    pub fn power(&mut self) -> Outcome<Node> {
        let mut base = match self.compound_number()? {
            Some(number) => number,
            None => self.nested(Self::primary)?,
        };
        if self.take('!') {
            base = Node::new(Syntax::Builtin(Builtin::Factorial), vec![base.clone()], base.span.to(self.last));
        }
        if !self.take_power_sign() {
            return Ok(base);
        }
        let exponent = self.nested(Self::exponent)?;
        self.doubt_exponent(base.span, &exponent, false);
        Ok(Node::joining(Syntax::Power, vec![base, exponent]))
    }

    pub fn exponent(&mut self) -> Outcome<Node> {
        let minus = self.signs();
        let exponent = match self.items {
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
            [Item { kind: Kind::Number(_), .. }, fraction, ..] if fraction.is('⁄') => self.primary()?,
            _ => self.power()?,
        };
        Ok(if let Some(sign) = minus { negative(exponent, sign) } else { exponent })
    }

    pub fn primary(&mut self) -> Outcome<Node> {
        let Some(item) = self.advance(1).first() else {
            return Err(SyntaxProblem::MissingFormula.at(self.last));
        };
        match &item.kind {
            Kind::Number(text) => number(text, item.span),
            Kind::Name(name) => self.named(name, item.span),
            Kind::Group('⟦', cells) => self.matrix(cells, item.span),
            Kind::Group(_, inside) => {
                match inside.get(1).filter(|next| next.is(',')).and_then(|_| self.listed_matrix(inside, item.span)) {
                    Some(matrix) => matrix,
                    None => Ok(Node::new(Syntax::Bracket, vec![self.context.formula(inside, item.span)?], item.span)),
                }
            }
            _ => self.construct(item),
        }
    }
}

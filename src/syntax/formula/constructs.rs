//! The forms that start with a word or a sign: functions, fractions, limits, sums and determinants.

use super::figures::number;
use super::item::{Item, Kind};
use super::names::UNKNOWN_FUNCTIONS;
use super::node::{Builtin, Node, Syntax};
use super::parser::{Parser, negative, unexpected};
use super::vocabulary::{is_mean_life, starts_with_time};
use crate::diagnostic::{Ambiguity, Outcome, Placed, Span, SyntaxProblem};
use crate::math::algebra::Function;
use crate::math::names::Name;
use std::sync::Arc;

fn exponential(exponent: Node, span: Span) -> Node {
    let span = span.to(exponent.span);
    Node::new(Syntax::Builtin(Builtin::Plain(Function::Exp)), vec![exponent], span)
}

impl Parser<'_> {
    /// Reads a form that starts with `name`, if that is a word of the language.
    pub fn keyword(&mut self, name: &Name, span: Span) -> Outcome<Option<Node>> {
        let is_defined = self.context.vocabulary.is_value(name);
        let bracket_follows = self.items.first().is_some_and(|next| matches!(next.kind, Kind::Group(..)));
        Ok(Some(match name.stem.as_str() {
            "lim" => self.limit(name, span)?,
            _ if name.stars + name.primes > 0 || name.bar => return Ok(None),
            "det" => self.determinant(span)?,
            "matrix" | "transient" if is_defined || !bracket_follows => return Ok(None),
            "matrix" => self.matrix_of_states(span)?,
            "E" if is_mean_life(name, self.items) && !is_defined && !self.context.vocabulary.is_function(name) => {
                Node::named(Name::new("MTSF"), span.to(self.advance(1)[0].span))
            }
            "e" if name.index.is_empty() => return self.euler(span, is_defined),
            "π" if name.index.is_empty() && !is_defined => {
                Node::new(Syntax::Builtin(Builtin::Plain(Function::Pi)), Vec::new(), span)
            }
            "Γ" if self.context.vocabulary.is_defined(&Name::new("γ")) && self.time_follows() => return Ok(None),
            "Γ" if name.index.is_empty() && bracket_follows && !is_defined => {
                self.function(Builtin::Plain(Function::Gamma), name, span)?
            }
            "U" if name.index.is_empty()
                && !is_defined
                && !self.context.vocabulary.is_function(name)
                && self.delay_follows() =>
            {
                self.function(Builtin::Plain(Function::Step), name, span)?
            }
            "γ" if self.is_gamma_function(name, span) => self.function(Builtin::Plain(Function::Gamma), name, span)?,
            "d" | "δ" => return self.slashed_derivative(name, span),
            _ if is_defined && !bracket_follows => return Ok(None),
            word if UNKNOWN_FUNCTIONS.contains(&word) && !self.context.vocabulary.is_function(name) && !is_defined => {
                return Err(SyntaxProblem::UnknownFunction { function: self.context.quote(span) }.at(span));
            }
            word => match Builtin::named(word) {
                Some(ln @ Builtin::Plain(Function::Ln)) => match self.logarithm(name, span)? {
                    Some(node) => node,
                    None => self.function(ln, name, span)?,
                },
                Some(builtin) => self.function(builtin, name, span)?,
                None => return Ok(None),
            },
        }))
    }

    fn time_follows(&self) -> bool {
        self.items.first().and_then(|next| next.group('(')).is_some_and(starts_with_time)
    }

    /// Programs call the Γ function `gamma`, which in a model also spells the parameter γ.
    fn is_gamma_function(&self, name: &Name, span: Span) -> bool {
        let (context, vocabulary) = (self.context, self.context.vocabulary);
        let is_free = name.index.is_empty() && !vocabulary.is_value(name) && !vocabulary.is_function(name);
        let bracket = self.items.first().filter(|next| next.tight && next.group('(').is_some() && is_free);
        let Some(bracket) = bracket.filter(|_| context.quote(span) == "gamma") else { return false };
        let is_number = matches!(bracket.inside(), [Item { kind: Kind::Number(_), .. }]);
        let is_sure = is_number || context.source.is_some_and(|source| source.is_formula);
        if !is_sure {
            let readings = ["γ·", "Γ"].map(|start| format!("{start}{}", context.quote(bracket.span)));
            context.doubt(Ambiguity::Gamma, span.to(bracket.span), readings, true);
        }
        is_sure
    }

    /// Whether `(t - …)` comes next.
    fn delay_follows(&self) -> bool {
        let inside = self.items.first().and_then(|next| next.group('('));
        matches!(inside, Some([time, minus, ..]) if time.letters() == Some("t") && minus.is('-'))
    }

    fn euler(&mut self, span: Span, is_defined: bool) -> Outcome<Option<Node>> {
        let starts_with_minus = |items: &[Item]| {
            items.first().is_some_and(|first| {
                first.is('-')
                    || matches!(&first.kind, Kind::Group(_, inside) if inside.first().is_some_and(|t| t.is('-')))
            })
        };
        let sign_length = if self.next_is('^') {
            1
        } else {
            2 * usize::from(self.next_is('*') && self.items.get(1).is_some_and(|second| second.is('*')))
        };
        let (raised, after) = (sign_length > 0, &self.items[sign_length..]);
        if is_defined && !(raised && starts_with_minus(after)) {
            return Ok(None);
        }
        // In e^-λt, and in the e−λt of a copied PDF, the exponent runs up to the t.
        if let [minus, rest @ ..] = after
            && minus.is('-')
            && (raised || minus.tight)
        {
            let in_run = |(i, item): &(usize, &Item)| {
                let is_factor = !matches!(item.kind, Kind::Sign(sign) if !"*·.".contains(sign));
                is_factor && (raised || item.tight || item.letters() == Some("t") || *i == 0)
            };
            if let Some((last, _)) =
                rest.iter().enumerate().take_while(in_run).find(|(_, item)| item.letters() == Some("t"))
            {
                self.advance(sign_length + 1);
                let exponent = self.context.formula(self.advance(last + 1), span)?;
                let has_shape = self.take('^');
                let exponent = if has_shape { raise_last(exponent, self.nested(Self::exponent)?) } else { exponent };
                let exponent = negative(exponent, minus.span);
                self.doubt_exponent(span, &exponent, true);
                return Ok(Some(exponential(exponent, span)));
            }
        }
        if !self.take_power_sign() {
            return Ok(None);
        }
        let first = self.nested(Self::exponent)?;
        let mut exponent = vec![first];
        while !matches!(exponent[0].syntax, Syntax::Bracket)
            && self.items.first().is_some_and(|next| next.tight && next.name().is_some())
        {
            exponent.push(self.power()?);
        }
        let exponent = Node::joining(Syntax::Product, exponent);
        self.doubt_exponent(span, &exponent, true);
        Ok(Some(exponential(exponent, span)))
    }

    /// The number or the name in a subscript.
    pub fn index_as_formula(&self, index: &str, span: Span) -> Outcome<Node> {
        match index {
            "e" => Ok(exponential(Node::whole(1, span), span)),
            _ if index.parse::<f64>().is_ok() && index.starts_with(char::is_numeric) => number(index, span),
            _ => super::parse_name(index)
                .map(|name| Node::named(name, span))
                .ok_or_else(|| SyntaxProblem::StraySubscript.at(span)),
        }
    }

    /// Reads log_10(x), log_b x and log10(x), if a base is given.
    fn logarithm(&mut self, name: &Name, span: Span) -> Outcome<Option<Node>> {
        let is_joined =
            !name.index.is_empty() && name.stem == "log" && span.range().len() == name.stem.len() + name.index.len();
        let base = match self.items.first() {
            Some(Item { kind: Kind::Subscript(base), .. }) if name.index.is_empty() => {
                let place = self.advance(1)[0].span;
                self.index_as_formula(base, place)?
            }
            _ if is_joined => number(&name.index, span)?,
            _ => return Ok(None),
        };
        let ln = Builtin::Plain(Function::Ln);
        let above = self.function(ln, &Name::new("ln"), span)?;
        Ok(Some(Node::new(
            Syntax::Quotient,
            vec![above, Node::new(Syntax::Builtin(ln), vec![base], span)],
            span.to(self.last),
        )))
    }

    fn function(&mut self, builtin: Builtin, name: &Name, span: Span) -> Outcome<Node> {
        let args = match self.items.first().map(|next| &next.kind) {
            _ if name.index.starts_with(|c: char| c.is_ascii_digit())
                && span.range().len() > name.stem.len() + name.index.len() =>
            {
                self.doubt_argument(&name.stem, span, &name.index);
                vec![number(&name.index, span)?]
            }
            _ if !name.index.is_empty() => Vec::new(),
            Some(Kind::Group(_, inside)) => self.context.list(inside, self.advance(1)[0].span)?,
            _ => {
                let argument = self.nested(Self::power)?;
                self.doubt_argument(&name.stem, span, &self.context.quote(argument.span));
                vec![argument]
            }
        };
        if name.stem == "log" && name.index.is_empty() && args.first().and_then(Node::as_number).is_some() {
            let readings = ["ln", "log_10"].map(|function| format!("{function}({})", self.context.quote(args[0].span)));
            self.context.doubt(Ambiguity::Logarithm, span.to(self.last), readings, true);
        }
        if args.len() != builtin.arity() {
            return Err(SyntaxProblem::WrongArity { function: name.stem.to_string(), arity: builtin.arity() }.at(span));
        }
        Ok(Node::new(Syntax::Builtin(builtin), args, span.to(self.last)))
    }

    /// Reads a form that starts with the sign `item`.
    pub fn construct(&mut self, item: &Item) -> Outcome<Node> {
        let (syntax, args) = match item.kind {
            Kind::Sign('∞') => (Syntax::Infinity, Vec::new()),
            Kind::Sign('√') if self.items.first().is_some_and(|next| next.group('[').is_some()) => {
                let root = Node::joining(Syntax::Quotient, vec![Node::whole(1, item.span), self.primary()?]);
                (Syntax::Power, vec![self.nested(Self::primary)?, root])
            }
            Kind::Sign('√') => {
                let argument = self.nested(Self::primary)?;
                if !matches!(argument.syntax, Syntax::Bracket) {
                    self.doubt_argument("sqrt", item.span, &self.context.quote(argument.span));
                }
                (Syntax::Builtin(Builtin::Sqrt), vec![argument])
            }
            Kind::Sign('∁') => (Syntax::Builtin(Builtin::Binomial), self.two_arguments()?),
            Kind::Sign('⁄') => {
                if let Some(derivative) = self.stacked_derivative(item.span)? {
                    return Ok(derivative);
                }
                (Syntax::Quotient, self.two_arguments()?)
            }
            Kind::Sign('∫') => return self.integral(item.span),
            Kind::Sign('∑') => (Syntax::Summation, self.summation(item.span)?),
            Kind::Sign('|')
                if self.items.get(1).is_some_and(|close| close.is('|')) && self.items[0].group('⟦').is_some() =>
            {
                let matrix = self.primary();
                self.advance(1);
                return matrix;
            }
            _ => return Err(unexpected(item)),
        };
        Ok(Node::new(syntax, args, item.span.to(self.last)))
    }

    fn two_arguments(&mut self) -> Outcome<Vec<Node>> {
        let argument = |parser: &mut Self| match parser.items.first() {
            Some(first) if first.name().is_some() => parser.context.formula(parser.advance(1), parser.last),
            _ => parser.nested(Self::primary),
        };
        match self.items.first().map(|next| &next.kind) {
            Some(Kind::Number(digits)) if digits.len() == 2 && !digits.contains('.') => {
                let span = self.advance(1)[0].span;
                Ok(vec![number(&digits[..1], span)?, number(&digits[1..], span)?])
            }
            _ => Ok(vec![argument(self)?, argument(self)?]),
        }
    }

    fn limit(&mut self, name: &Name, span: Span) -> Outcome<Node> {
        self.take('_');
        let approach = match self.items {
            [Item { kind: Kind::Group(_, inside), .. }, ..] if inside.iter().any(|item| item.is('→')) => {
                self.advance(1);
                &inside[..]
            }
            [_, arrow, _, ..] if arrow.is('→') => self.advance(3),
            _ => &[],
        };
        let [variable, _, point, ..] = approach else {
            return Err(SyntaxProblem::LimitWithoutPoint { word: name.stem.to_string() }.at(span));
        };
        let mut args = Vec::new();
        for item in [variable, point] {
            args.push(self.context.formula(std::slice::from_ref(item), span)?);
        }
        args.push(self.nested(Self::sum)?);
        Ok(Node::new(Syntax::Limit, args, span.to(self.last)))
    }

    /// The items of the lower bound, and the upper bound.
    pub fn bounds(&mut self, span: Span, example: &'static str) -> Outcome<(Vec<Item>, Node)> {
        let (mut lower, mut upper) = (None, None);
        for _ in 0..2 {
            if let Some(Item { kind: Kind::Subscript(text), span, .. }) = self.items.first() {
                let is_number = text.starts_with(|c: char| c.is_ascii_digit());
                let kind = if is_number { Kind::Number(text.clone()) } else { Kind::Name(Arc::new(Name::new(text))) };
                lower = Some(vec![Item { kind, span: *span, tight: true }]);
                self.advance(1);
            } else if self.take('_') {
                lower =
                    self.advance(1).first().map(|item| item.group('{').map_or(vec![item.clone()], <[Item]>::to_vec));
            } else if self.take('^') {
                upper = Some(self.context.formula(self.advance(1), span)?);
            }
        }
        lower.zip(upper).ok_or_else(|| SyntaxProblem::MissingBound { example }.at(span))
    }

    fn summation(&mut self, span: Span) -> Outcome<Vec<Node>> {
        const EXAMPLE: &str = "\\sum_{u=0}^{k-1}";
        let (lower, upper) = self.bounds(span, EXAMPLE)?;
        let Some([variable, _, from @ ..]) =
            Some(&lower[..]).filter(|lower| lower.get(1).is_some_and(|sign| sign.is('=')))
        else {
            return Err(SyntaxProblem::SumWithoutStart { example: EXAMPLE }.at(span));
        };
        let variable = self.context.formula(std::slice::from_ref(variable), span)?;
        Ok(vec![variable, self.context.formula(from, span)?, upper, self.nested(Self::convolution)?])
    }

    /// A matrix, with the states along its edges if it has them.
    fn matrix_of_states(&mut self, span: Span) -> Outcome<Node> {
        let matrix = Syntax::Builtin(Builtin::Plain(Function::Matrix));
        let cells = self.items.first().and_then(|next| next.group('⟦')).unwrap_or_default();
        if !cells.first().is_some_and(|corner| corner.is('¦')) {
            return Ok(Node { syntax: matrix, ..self.determinant(span)? });
        }
        let span = span.to(self.advance(1)[0].span);
        let rows = cells.split(|item| item.is('↲')).filter(|row| !row.is_empty());
        let rows: Vec<Vec<&[Item]>> = rows.map(|row| row.split(|item| item.is('¦')).collect()).collect();
        let place = |cell: &[Item]| cell.iter().map(|item| item.span).reduce(Span::to).unwrap_or(span);
        let entries = |row: &Vec<&[Item]>| row[1..].iter().map(|cell| self.context.formula(cell, span)).collect();
        let square = square(rows[1..].iter().map(entries).collect::<Outcome<_>>()?, span)?;
        let top: Vec<Span> = rows[0][1..].iter().map(|cell| place(cell)).collect();
        let left = rows[1..].iter().map(|row| self.context.quote(place(row[0])));
        if top.is_empty() || !top.iter().map(|state| self.context.quote(*state)).eq(left) {
            return Err(SyntaxProblem::UnequalEdges.at(span));
        }
        let states = top.into_iter().map(|state| (self.context.quote(state), state)).collect();
        Ok(Node::new(Syntax::Bordered(states), vec![Node { syntax: matrix, ..square }], span))
    }

    fn determinant(&mut self, span: Span) -> Outcome<Node> {
        let mut items = self.advance(1);
        let span = span.to(self.last);
        while let [Item { kind: Kind::Group(bracket, inside), .. }] = items {
            if *bracket == '⟦' {
                return self.matrix(inside, span);
            }
            if !inside.iter().all(|item| item.is(',') || matches!(item.kind, Kind::Group(..))) {
                break;
            }
            items = inside;
        }
        let mut rows = Vec::new();
        for row in items.iter().filter(|item| !item.is(',')) {
            let Kind::Group(_, cells) = &row.kind else {
                return Err(SyntaxProblem::NoMatrixRow.at(row.span));
            };
            rows.push(self.context.list(&with_separate_entries(cells, items.len().div_ceil(2)), row.span)?);
        }
        square(rows, span)
    }

    /// `[[a, b], [c, d]]`, if the inside of a bracket is such a list of rows.
    pub fn listed_matrix(&mut self, inside: &[Item], span: Span) -> Option<Outcome<Node>> {
        let row = |row: &[Item]| {
            if let [Item { kind: Kind::Group(_, cells), .. }] = row { Some(cells.clone()) } else { None }
        };
        let rows: Vec<Vec<Item>> =
            inside.split(|item| item.is(',')).map(row).collect::<Option<_>>().filter(|rows: &Vec<_>| rows.len() > 1)?;
        let matrix = rows
            .iter()
            .map(|cells| self.context.list(cells, span))
            .collect::<Outcome<_>>()
            .and_then(|rows| square(rows, span));
        Some(matrix.map(|matrix| Node { syntax: Syntax::Builtin(Builtin::Plain(Function::Matrix)), ..matrix }))
    }
    pub fn matrix(&mut self, cells: &[Item], span: Span) -> Outcome<Node> {
        let rows = cells.split(|item| item.is('↲')).filter(|row| !row.is_empty());
        let row = |row: &[Item]| row.split(|item| item.is('¦')).map(|cell| self.context.formula(cell, span)).collect();
        square(rows.map(row).collect::<Outcome<_>>()?, span)
    }
}

/// In a row that is too short, the `Q10,1` of `[-Q10,1]` is two entries and no index.
fn with_separate_entries(cells: &[Item], size: usize) -> Vec<Item> {
    let is_short = cells.iter().filter(|item| item.is(',')).count() + 1 < size;
    let mut separate = Vec::new();
    for item in cells {
        let Some((name, (own, others))) = item
            .name()
            .and_then(|name| Some((name, name.index.split_once(',')?)))
            .filter(|(_, parts)| is_short && parts.0.len() > 1)
        else {
            separate.push(item.clone());
            continue;
        };
        let with = |kind: Kind| Item { kind, ..item.clone() };
        separate.push(with(Kind::Name(Arc::new(Name { index: own.into(), ..name.clone() }))));
        separate.extend(others.split(',').flat_map(|entry| [with(Kind::Sign(',')), with(Kind::Number(entry.into()))]));
    }
    separate
}

fn square(rows: Vec<Vec<Node>>, span: Span) -> Outcome<Node> {
    let size = rows.len();
    if let Some(odd) = rows.iter().position(|row| row.len() != size) {
        return Err(SyntaxProblem::MatrixNotSquare { size, row: odd + 1, entries: rows[odd].len() }.at(span));
    }
    Ok(Node::new(Syntax::Determinant(size), rows.into_iter().flatten().collect(), span))
}

fn raise_last(product: Node, exponent: Node) -> Node {
    let mut factors = if let Syntax::Product = product.syntax { product.args.to_vec() } else { vec![product] };
    let last = factors.pop().into_iter().chain([exponent]).collect();
    factors.push(Node::joining(Syntax::Power, last));
    Node::joining(Syntax::Product, factors)
}

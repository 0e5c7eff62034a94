//! Takes the items of numbers, and gives their values. Two numbers side by side are never a product.

use super::item::{Item, Kind};
use super::node::{Node, Syntax};
use super::parser::{Parser, negative};
use crate::diagnostic::{Ambiguity, Outcome, Placed, Span, SyntaxProblem};
use crate::math::algebra::{Integer, Rational};
use crate::math::work::EXPONENT;

/// A number, and the power of ten of its last printed digit.
#[derive(Clone, Debug, PartialEq)]
pub struct Printed {
    pub value: Rational,
    pub last_digit: i32,
}

impl Printed {
    /// The number that `node` is, if it is one.
    pub fn of(node: &Node) -> Option<Self> {
        let node = node.unbracketed();
        match &node.syntax {
            Syntax::Number(value, last_digit) => Some(Self { value: (**value).clone(), last_digit: *last_digit }),
            Syntax::Negative => Self::of(&node.args[0]).map(|printed| Self { value: -printed.value, ..printed }),
            _ => None,
        }
    }

    /// The worth of the last digit.
    pub fn unit(&self) -> Rational {
        let power = Rational::from(Integer::from(10).pow(self.last_digit.unsigned_abs() as usize));
        if self.last_digit < 0 { Rational::ONE / power } else { power }
    }
}

pub fn number(text: &str, span: Span) -> Outcome<Node> {
    let (digits, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let power =
        power.parse::<i32>().ok().filter(|power| power.unsigned_abs() <= EXPONENT && digits.len() <= EXPONENT as usize);
    let mantissa = power.and_then(|_| format!("{whole}{decimals}").parse::<Integer>().ok());
    let (Some(power), Some(mantissa)) = (power, mantissa) else {
        return Err(SyntaxProblem::NumberTooLong.at(span));
    };
    Ok(scaled(mantissa.into(), 0, power - decimals.len() as i32, span))
}

fn scaled(value: Rational, last_digit: i32, power: i32, span: Span) -> Node {
    let ten = Rational::from(Integer::from(10).pow(power.unsigned_abs() as usize));
    let value = if power < 0 { value / ten } else { value * ten };
    Node::new(Syntax::Number(Box::new(value), last_digit.saturating_add(power)), Vec::new(), span)
}

/// `2×10^-3` is one number, with its own last digit.
pub fn scientific(mantissa: &Node, power: &Node) -> Option<Node> {
    let (Syntax::Number(value, last_digit), Syntax::Power) = (&mantissa.syntax, &power.syntax) else { return None };
    let exponent = power.args[1].unbracketed();
    let (sign, size) = if let Syntax::Negative = exponent.syntax { (-1, &exponent.args[0]) } else { (1, exponent) };
    let size = i32::try_from(size.as_number().filter(|size| size.is_int())?.numerator()).ok()?;
    let is_ten = *power.args[0].as_number()? == Rational::from(10)
        && size <= EXPONENT as i32
        && last_digit.unsigned_abs() <= EXPONENT;
    is_ten.then(|| scaled((**value).clone(), *last_digit, sign * size, mantissa.span.to(power.span)))
}

/// Whether the last thing written in `node` is a number that is no exponent of a name.
fn ends_in_number(node: &Node) -> bool {
    match node.syntax {
        Syntax::Number(..) => true,
        Syntax::Power => node.args.iter().all(ends_in_number),
        Syntax::Negative | Syntax::Quotient | Syntax::Product => node.args.last().is_some_and(ends_in_number),
        _ => false,
    }
}

fn figures(item: &Item) -> Option<&str> {
    if let Kind::Number(figures) = &item.kind { Some(figures) } else { None }
}

/// A whole number from 1 to 99.
fn small_whole(figures: &str) -> Option<i64> {
    figures.parse().ok().filter(|number| (1..100).contains(number) && figures.len() < 3)
}

fn power_of_ten(exponent: i64, span: Span) -> Node {
    let size = Node::whole(exponent.abs(), span);
    Node::new(Syntax::Power, vec![Node::whole(10, span), if exponent < 0 { negative(size, span) } else { size }], span)
}

impl Parser<'_> {
    /// Refuses a number that follows `last` with no sign, or with a point that may be a decimal one.
    pub fn refuse_loose_figures(&self, last: &Node) -> Outcome<()> {
        let point = usize::from(self.next_is('.'));
        // A scanner gives 0.O1 for 0.01.
        if point > 0
            && last.as_number().is_some_and(Rational::is_zero)
            && let Some(next) = self.items.get(1).filter(|next| next.tight)
        {
            return Err(SyntaxProblem::NotNumber { text: self.context.quote(last.span.to(next.span)) }
                .at(last.span.to(next.span)));
        }
        let Some((next, second)) = self.items.get(point).and_then(|next| Some((next, figures(next)?))) else {
            return Ok(());
        };
        if let Some(digits) = second.strip_prefix('.').filter(|_| next.tight && point == 0) {
            return Err(SyntaxProblem::AmbiguousPoint { digits: digits.into() }.at(next.span));
        }
        let is_power_of_ten = second == "10"
            && self.items.get(point + 1).is_some_and(|sign| sign.is('^') || (sign.is('-') && sign.tight));
        if !ends_in_number(last) || is_power_of_ten {
            return Ok(());
        }
        let (first, joint) = (self.context.quote(self.last), if point > 0 { "." } else { "" });
        let readings = [format!("{first}{joint}{second}"), format!("{first} × {second}")];
        Err(SyntaxProblem::NumbersSideBySide { readings }.at(self.last.to(next.span)))
    }

    /// Takes 10−3 or 103 for a power of ten whose exponent has dropped to the line, where that is the likelier reading.
    /// `before` is the factor before it, and `sign` what stands between them.
    pub fn lost_power(&mut self, before: Option<&Node>, sign: Option<&Item>) -> Option<Node> {
        let ten = self.items.first()?;
        let (after_ten, has_mantissa) = (figures(ten)?.strip_prefix("10")?, before.is_some_and(ends_in_number));
        let (exponent, length, is_power) = match &self.items[1..] {
            [minus, size, ..]
                if after_ten.is_empty() && minus.is('-') && (has_mantissa || minus.tight && size.tight) =>
            {
                let is_typeset = self.context.quote(minus.span) != "-";
                (-small_whole(figures(size)?)?, 3, size.tight && (has_mantissa || is_typeset))
            }
            _ if has_mantissa => {
                (small_whole(after_ten).filter(|size| *size < 20 && !after_ten.starts_with('0'))?, 1, sign?.is('·'))
            }
            _ => return None,
        };
        if self.items.get(length).is_some_and(|next| next.is('^')) {
            return None;
        }
        let span = ten.span.to(self.items[length - 1].span);
        let plain = if exponent < 0 { format!("(10) - {}", -exponent) } else { format!("(10{exponent})") };
        self.context.doubt(Ambiguity::PowerOfTen, span, [format!("10^{{{exponent}}}"), plain], is_power);
        is_power.then(|| {
            self.advance(length);
            power_of_ten(exponent, span)
        })
    }

    /// Takes 2.10^-3 for 2 × 10^-3, as it is written in France, and 1\frac{1}{2} for one and a half.
    pub fn compound_number(&mut self) -> Outcome<Option<Node>> {
        let Some((first, text)) = self.items.first().and_then(|first| Some((first, figures(first)?))) else {
            return Ok(None);
        };
        let whole_in = |item: &Item| match item.group('{')? {
            [only] => figures(only)?.parse::<u32>().ok(),
            _ => None,
        };
        let fraction = match &self.items[1..] {
            [sign, above, below, ..] if sign.is('⁄') && above.group('{').is_some() => {
                whole_in(above).zip(whole_in(below)).map(|parts| (parts, 4))
            }
            [sign, both, ..] if sign.is('⁄') => {
                figures(both).and_then(small_whole).map(|both| ((both as u32 / 10, both as u32 % 10), 3))
            }
            _ => None,
        };
        if let Some(((above, below), length)) =
            fraction.filter(|((above, below), _)| above < below && text.parse::<u32>().is_ok())
        {
            let span = first.span.to(self.advance(length)[length - 1].span);
            self.context.doubt(
                Ambiguity::MixedFraction,
                span,
                [format!("({text} + {above}/{below})"), format!("{text} × {above}/{below}")],
                true,
            );
            let part =
                Node::new(Syntax::Quotient, [above, below].map(|part| Node::whole(part.into(), span)).into(), span);
            return Ok(Some(Node::new(
                Syntax::Bracket,
                vec![Node::new(Syntax::Sum, vec![number(text, span)?, part], span)],
                span,
            )));
        }
        let Some(mantissa) = text.strip_suffix(".10").filter(|whole| !matches!(*whole, "" | "0")) else {
            return Ok(None);
        };
        let (exponent, length) = match &self.items[1..] {
            [caret, minus, size, ..] if caret.is('^') && minus.is('-') => {
                (figures(size).and_then(small_whole).map(|size| -size), 4)
            }
            [caret, script, ..] if caret.is('^') => (signed_whole(script), 3),
            [minus, size, ..] if minus.is('-') && minus.tight && size.tight => {
                (figures(size).and_then(small_whole).map(|size| -size), 3)
            }
            _ => (None, 0),
        };
        let Some(exponent) = exponent else { return Ok(None) };
        // 1.10^5 is as likely to be growth by a tenth.
        let (span, is_raised) = (first.span.to(self.items[length - 1].span), self.items[1].is('^'));
        let is_power = is_raised && (exponent < 0 || mantissa != "1");
        let plain = if is_raised { format!("{mantissa}.1^{{{exponent}}}") } else { format!("{text} - {}", -exponent) };
        self.context.doubt(Ambiguity::PowerOfTen, span, [format!("{mantissa}×10^{{{exponent}}}"), plain], is_power);
        self.advance(if is_power { length } else { 0 });
        Ok(scientific(&number(mantissa, span)?, &power_of_ten(exponent, span)).filter(|_| is_power))
    }
}

/// `3`, `{3}` or `{-3}`.
fn signed_whole(script: &Item) -> Option<i64> {
    match script.group('{').or(script.group('(')).unwrap_or(std::slice::from_ref(script)) {
        [size] => small_whole(figures(size)?),
        [minus, size] if minus.is('-') => Some(-small_whole(figures(size)?)?),
        _ => None,
    }
}

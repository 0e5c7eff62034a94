//! Takes the values of the measures, and gives them with what a reader should know of each.

use super::document::Block;
use super::legend::reading_words;
use super::prose;
use crate::algebra::{Expr, Rational};
use crate::evaluate::Numbers;
use crate::model::{Measure, Model};
use crate::names::Role;
use crate::notation::{Math, Notation};
use crate::numbers::Value;

fn fraction<'a>(numbers: &Numbers, value: &'a Value) -> Option<&'a Rational> {
    value.exact.as_deref().filter(|_| numbers.is_exact)
}

/// Each equation as text, and the remarks on it.
pub fn number_lines(model: &Model, numbers: &Numbers) -> Vec<(String, String)> {
    let line = |(measure, value): &(Measure, Value)| {
        let shown = fraction(numbers, value).map_or_else(|| value.to_string(), Rational::to_string);
        let is_endless = value.is_infinite() && measure.name.role == Role::MeanLife;
        let certainty = if is_endless { Some("failure is not certain".into()) } else { caveat(value) };
        let reading = measure.reading().map(|reading| reading_words(model, reading).to_string());
        (format!("{} = {shown}", measure.name), certainty.into_iter().chain(reading).collect::<Vec<_>>().join("; "))
    };
    numbers.values.iter().map(line).collect()
}

pub fn number_equations(numbers: &Numbers) -> Vec<Block> {
    let shown = |value: &Value| {
        fraction(numbers, value)
            .map_or_else(|| Math::from(value), |exact| Notation::default().math(&Expr::number(exact.clone())))
    };
    let remark = |(measure, value): &(Measure, Value)| {
        Some(Block::Paragraph(prose![measure.name.clone(), ": ", caveat(value)?, "."]))
    };
    let equations =
        numbers.values.iter().map(|(measure, value)| Block::Equation(vec![measure.name.clone().into(), shown(value)]));
    equations.chain(numbers.values.iter().filter_map(remark)).collect()
}

/// Words for a value of which fewer than ten digits hold.
pub fn caveat(value: &Value) -> Option<String> {
    match value.digits() {
        0 if value.relative_error() >= 1.0 => Some(format!("zero to within {:.0e}", 2.0 * value.error())),
        digits @ ..10 => Some(format!("only {digits} digits hold")),
        _ => None,
    }
}

//! Takes the values of the measures, and gives them with what a reader should know of each.

use super::Table;
use super::document::Block;
use super::legend::reading_words;
use super::meanings;
use super::prose;
use crate::engine::evaluate::Numbers;

use crate::math::algebra::{Expr, Rational};
use crate::math::names::Role;
use crate::math::notation::{Math, Notation};
use crate::math::numbers::Value;
use crate::model::{Measure, Model};

fn fraction<'a>(numbers: &Numbers, value: &'a Value) -> Option<&'a Rational> {
    value.exact.as_deref().filter(|_| numbers.is_exact)
}

/// Each equation as text, and the remarks on it.
pub fn number_lines(model: &Model, numbers: &Numbers, digits: usize) -> Vec<(String, String)> {
    let line = |(measure, value): &(Measure, Value)| {
        let shown = fraction(numbers, value).map_or_else(|| value.text(digits), Rational::to_string);
        let is_endless = value.is_infinite() && measure.name.role == Role::MeanLife;
        let certainty = if is_endless { Some("failure is not certain".into()) } else { caveat(value) };
        let reading = measure.reading().map(|reading| reading_words(model, reading).to_string());
        (format!("{} = {shown}", measure.name), certainty.into_iter().chain(reading).collect::<Vec<_>>().join("; "))
    };
    numbers.values.iter().map(line).collect()
}

fn shown(numbers: &Numbers, value: &Value, digits: usize) -> Math {
    match fraction(numbers, value) {
        Some(exact) => Notation::default().math(&Expr::number(exact.clone())),
        None if value.is_infinite() => Math::Infinity,
        None => Math::Number(value.text(digits)),
    }
}

/// A row for each measure, with its meaning where any has one.
pub fn number_table(model: &Model, numbers: &Numbers, digits: usize) -> Table {
    let row = |(measure, value): &(Measure, Value)| {
        let remark =
            caveat(value).filter(|_| value.digits() < digits).map(|words| format!(" ({words})")).unwrap_or_default();
        vec![
            meanings::of_measure(model, &measure.name).unwrap_or_default().into(),
            measure.name.clone().into(),
            prose![shown(numbers, value, digits), remark],
        ]
    };
    Table {
        header: vec!["Measure".into(), "Symbol".into(), "Value".into()],
        rows: numbers.values.iter().map(row).collect(),
    }
}

pub fn number_equations(numbers: &Numbers, digits: usize) -> Vec<Block> {
    let remark = |(measure, value): &(Measure, Value)| {
        Some(Block::Paragraph(prose![measure.name.clone(), ": ", caveat(value)?, "."]))
    };
    let equations = numbers
        .values
        .iter()
        .map(|(measure, value)| Block::Equation(vec![measure.name.clone().into(), shown(numbers, value, digits)]));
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

//! The JSON of closed forms and of numbers.

use crate::algebra::Expr;
use crate::notation::{Dialect, Infix};
use crate::numbers::Value;
use crate::solve::{Closed, Solution};
use serde_json::{Value as Json, json};

/// A finite value with all its digits, and otherwise `null`.
pub fn number(value: &Value) -> Json {
    value.full_text().parse().map_or(Json::Null, Json::Number)
}

pub fn text(json: &Json) -> String {
    format!("{json:#}\n")
}

/// The numerator, the denominator, and the definitions that they need.
pub fn closed_form(solution: &Solution, closed: &Closed) -> (String, String, Vec<(String, String)>) {
    let mut infix = Infix::new(Dialect::Json, solution.notation.is_discrete);
    let [top, bottom] =
        if closed.fraction[0].is_infinite() { [Expr::one(), Expr::zero()] } else { closed.fraction.clone() };
    let definitions = solution
        .needed_by(&closed.fraction)
        .iter()
        .map(|(symbol, value)| (infix.formula(symbol), infix.formula(value)))
        .collect();
    (infix.formula(&top), infix.formula(&bottom), definitions)
}

pub fn solution(solution: &Solution) -> Json {
    let measure = |closed: &Closed| {
        let (numerator, denominator, definitions) = closed_form(solution, closed);
        let reading = closed.reading.as_ref().map(ToString::to_string);
        let entry = json!({"numerator": numerator, "denominator": denominator, "where": definitions, "infinite": closed.fraction[0].is_infinite(), "reading": reading});
        (closed.name.ascii(), entry)
    };
    let mut infix = Infix::new(Dialect::Json, solution.notation.is_discrete);
    let mut pairs = |pairs: &[(Expr, Expr)]| {
        pairs.iter().map(|(symbol, value)| [infix.formula(symbol), infix.formula(value)]).collect::<Vec<_>>()
    };
    let measures: serde_json::Map<_, _> =
        solution.measures.iter().filter(|closed| closed.is_asked).map(measure).collect();
    let tabled: Vec<Expr> = solution.table.iter().map(|pair| pair.0.clone()).collect();
    let steps: serde_json::Map<_, _> =
        solution.steps.iter().map(|(name, blocks)| (name.ascii(), super::text::document(blocks).into())).collect();
    let legend: Vec<String> = solution.legend.iter().map(ToString::to_string).collect();
    json!({"measures": measures, "table": pairs(&solution.needed_by(&tabled)), "sums": pairs(&solution.own_sums), "legend": legend, "steps": steps})
}

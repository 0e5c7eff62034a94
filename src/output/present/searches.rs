//! Takes cut-off points and optima, and gives a sentence for each.

use crate::engine::study::{Case, Cases, Optima, Optimum, Passing, Roots};
use crate::math::numbers::Value;

/// "α = 0.5: ", or nothing.
fn opening<T>(case: &Case<T>) -> String {
    let values: Vec<String> = case.others.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    if values.is_empty() { String::new() } else { values.join(", ") + ": " }
}

fn range<T>(found: &Cases<T>) -> String {
    format!("{} from {} to {}", found.parameter, Value::rational(&found.range[0]), Value::rational(&found.range[1]))
}

pub fn root_sentences(Roots { level, found }: &Roots) -> Vec<String> {
    let (measure, parameter, shown) = (&found.measure, &found.parameter, Value::rational(level));
    let side = |is_positive: bool| match (level.is_zero(), is_positive) {
        (true, true) => "positive".to_owned(),
        (true, false) => "negative".to_owned(),
        (false, true) => format!("over {shown}"),
        (false, false) => format!("under {shown}"),
    };
    let mut sentences = Vec::new();
    for case in &found.cases {
        let ((crossings, sign), opening) = (&case.result, opening(case));
        if crossings.is_empty() {
            let state = if *sign == 0.0 { format!("equal to {shown}") } else { side(*sign > 0.0) };
            sentences.push(format!("{opening}no crossing: {measure} is {state} for {}", range(found)));
        }
        for crossing in crossings {
            let (at, below, above) =
                (Value::new(crossing.at, 0.0), side(crossing.is_positive_below), side(!crossing.is_positive_below));
            let event = match crossing.how {
                Passing::Root => format!("{measure} crosses {shown} at"),
                Passing::Pole => format!("no crossing, but {measure} has a pole at"),
                Passing::Jump => format!("no crossing, but {measure} jumps past {shown} at"),
                Passing::Gap => format!("no crossing, but {measure} has no value around"),
            };
            sentences
                .push(format!("{opening}{event} {parameter} = {at:.10}: it is {below} below that, and {above} above"));
        }
    }
    sentences
}

pub fn optimum_sentences(Optima { sign, found }: &Optima) -> Vec<String> {
    let (measure, parameter, best) = (&found.measure, &found.parameter, if *sign > 0.0 { "greatest" } else { "least" });
    let sentence = |case: &Case<Optimum>| match &case.result {
        Optimum { at, is_unbounded: true, .. } => {
            let way = if *sign > 0.0 { "rises" } else { "falls" };
            format!(
                "{}{measure} has no {best} value: it {way} without bound near {parameter} = {:.8}",
                opening(case),
                Value::new(*at, 0.0)
            )
        }
        Optimum { value, is_constant: true, .. } => {
            format!("{}{measure} is {value} for all {}", opening(case), range(found))
        }
        Optimum { at, value, is_on_boundary, .. } => {
            let remark =
                if *is_on_boundary { ". This is on the boundary of the range; a wider one may do better" } else { "" };
            format!(
                "{}{measure} is {best} at {parameter} = {:.8}, where it is {value}{remark}",
                opening(case),
                Value::new(*at, 0.0)
            )
        }
    };
    found.cases.iter().map(sentence).collect()
}

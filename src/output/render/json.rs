//! Takes results, and gives the JSON that the reference describes.

use crate::diagnostic::Outcome;
use crate::diagnostic::Span;
use crate::engine::laplace::Proviso;
use crate::engine::laplace::without_numerals;
use crate::engine::study::Comparison;
use crate::engine::study::Conversion;
use crate::model::Standing;
use crate::output::present::Drawing;
use crate::output::present::conversion_remarks;
use crate::syntax::Source;
use serde_json::{Value as Json, json};

use crate::engine::evaluate::Numbers;
use crate::engine::simulate::{Estimate, Estimates};
use crate::engine::solve::Closed;
use crate::engine::study::{Case, Crossing, Optima, Optimum, Passing, Ranking, Roots, Sensitivity};
use crate::math::algebra::Expr;
use crate::math::names::{Name, distinct_keys};
use crate::math::notation::{Dialect, Infix};
use crate::math::numbers::Value;
use crate::model::{Measure, Model};
use crate::output::present::{Solved, reading_words};

/// A finite value with all its digits, and otherwise `null`.
pub fn number(value: &Value) -> Json {
    value.full_text().parse().map_or(Json::Null, Json::Number)
}

pub fn text(json: &Json) -> String {
    format!("{json:#}\n")
}

/// The numerator, the denominator, and the definitions that they need.
pub fn closed_form(solved: Solved, closed: &Closed) -> (String, String, Vec<(String, String)>) {
    let (solution, mut infix) = (solved.solution, Infix::new(Dialect::Json, solved.notation().is_discrete));
    let [top, bottom] = if closed.fraction[0].is_infinite() {
        [Expr::one(), Expr::zero()]
    } else {
        closed.fraction.each_ref().map(without_numerals)
    };
    let definitions = solution
        .needed_by(&closed.fraction)
        .iter()
        .map(|(symbol, value)| (infix.formula(symbol), infix.formula(value)))
        .collect();
    (infix.formula(&top), infix.formula(&bottom), definitions)
}

pub fn solution(solved: Solved) -> String {
    let solution = solved.solution;
    let measure = |closed: &Closed| {
        let (numerator, denominator, definitions) = closed_form(solved, closed);
        let reading = solved.reading(closed).as_ref().map(ToString::to_string);
        let entry = json!({"numerator": numerator, "denominator": denominator, "where": definitions, "infinite": closed.fraction[0].is_infinite(), "reading": reading});
        (closed.name.ascii(), entry)
    };
    let mut infix = Infix::new(Dialect::Json, solved.notation().is_discrete);
    let mut pairs = |pairs: &[(Expr, Expr)]| {
        pairs.iter().map(|(symbol, value)| [infix.formula(symbol), infix.formula(value)]).collect::<Vec<_>>()
    };
    let measures: serde_json::Map<_, _> =
        solution.measures.iter().filter(|closed| closed.is_asked).map(measure).collect();
    let tabled: Vec<Expr> = solution.table.iter().map(|pair| pair.0.clone()).collect();
    let steps: serde_json::Map<_, _> = solution
        .steps
        .iter()
        .map(|steps| (steps.measure.ascii(), super::text::document(&solved.working(steps)).into()))
        .collect();
    let legend: Vec<String> = solved.legend().iter().map(ToString::to_string).collect();
    let (table, sums) = (pairs(&solution.needed_by(&tabled)), pairs(&solution.own_sums));
    let mut all = json!({"measures": measures, "table": table, "sums": sums, "legend": legend, "steps": steps});
    if !solution.multiples.is_empty() {
        all["multiples"] = json!(pairs(&solution.multiples));
    }
    if let Some(roots) = roots_of(&solution.provisos) {
        all["roots"] = roots;
    }
    text(&all)
}

/// The symbols that stand for the roots of polynomials, if any do.
fn roots_of(provisos: &[Proviso]) -> Option<Json> {
    let formula = |formula: &Expr| Infix::new(Dialect::Json, false).formula(formula);
    let entry = |own: &Proviso| {
        if let Proviso::Roots(names, of) = own {
            Some(json!({"names": names.iter().map(formula).collect::<Vec<_>>(), "of": formula(of)}))
        } else {
            None
        }
    };
    Some(provisos.iter().filter_map(entry).collect::<Vec<_>>()).filter(|all| !all.is_empty()).map(Json::Array)
}

pub fn conversion(conversion: &Conversion) -> String {
    let formula = |formula: &Expr| Infix::new(Dialect::Json, false).formula(&without_numerals(formula));
    let variable = if conversion.is_inverse { "t" } else { "s" };
    text(&json!({
        "result": conversion.result.as_ref().map(formula),
        "where": conversion.definitions.iter().map(|(name, value)| [formula(name), formula(value)]).collect::<Vec<_>>(),
        "roots": roots_of(&conversion.provisos).unwrap_or(json!([])),
        "remarks": conversion_remarks(conversion).iter().map(ToString::to_string).collect::<Vec<_>>(),
        "steps": conversion.steps.iter().map(|sides| sides.each_ref().map(formula)).collect::<Vec<_>>(),
        "rows": conversion.values.iter().map(|(point, value)| json!({variable: number(&Value::rational(point)), "value": number(value), "digits": value.digits()})).collect::<Vec<_>>(),
    }))
}

fn object(entries: impl IntoIterator<Item = (String, Json)>) -> Json {
    Json::Object(entries.into_iter().collect())
}

pub fn numbers(model: &Model, numbers: &Numbers) -> String {
    let entry = |(measure, value): &(Measure, Value)| {
        let entry = json!({
            "value": number(value), "exact": value.exact.as_ref().map(ToString::to_string), "digits": value.digits(),
            "infinite": value.is_infinite(), "text": value.to_string(),
            "reading": measure.reading().map(|reading| reading_words(model, reading).to_string()),
        });
        (measure.name.ascii(), entry)
    };
    let missing =
        numbers.lacking.iter().map(|(measure, names)| (measure.ascii(), names.iter().map(Name::ascii).collect()));
    text(&json!({"measures": object(numbers.values.iter().map(entry)), "missing": object(missing)}))
}

/// `fields`, after the values of the other parameters.
fn with_others<T>(case: &Case<T>, fields: Json) -> Json {
    let taken: Vec<&str> =
        fields.as_object().into_iter().flatten().map(|field| field.0.as_str()).chain(["results"]).collect();
    let others = distinct_keys(case.others.iter().map(|pair| &pair.0), &taken)
        .into_iter()
        .zip(case.others.iter().map(|pair| number(&pair.1)));
    object(others.chain(fields.as_object().cloned().unwrap_or_default()))
}

pub fn roots(Roots { found, .. }: &Roots) -> String {
    let fields = |cases: &[Case<(Vec<Crossing>, f64)>]| {
        let crossings = cases.iter().flat_map(|case| &case.result.0);
        let places = |how: Passing| {
            crossings.clone().filter(|crossing| crossing.how == how).map(|crossing| crossing.at).collect::<Vec<_>>()
        };
        let (roots, sides): (Vec<f64>, Vec<&str>) = crossings
            .clone()
            .filter(|crossing| crossing.how == Passing::Root)
            .map(|crossing| (crossing.at, if crossing.is_positive_below { "below" } else { "above" }))
            .unzip();
        json!({"roots": roots, "positive": sides, "poles": places(Passing::Pole), "jumps": places(Passing::Jump), "gaps": places(Passing::Gap)})
    };
    let mut all = fields(&found.cases);
    all["results"] = found.cases.iter().map(|case| with_others(case, fields(std::slice::from_ref(case)))).collect();
    text(&all)
}

pub fn optima(Optima { sign, found }: &Optima) -> String {
    let fields = |case: &Case<Optimum>| {
        let Optimum { at, value, is_on_boundary, is_unbounded, .. } = &case.result;
        let (at, value, digits) = (json!({found.parameter.ascii(): at}), number(value), value.digits());
        with_others(
            case,
            json!({"at": at, "value": value, "digits": digits, "on_boundary": is_on_boundary, "unbounded": is_unbounded}),
        )
    };
    let height = |case: &Case<Optimum>| sign * case.result.value.to_f64();
    let mut all =
        found.cases.iter().rev().max_by(|a, b| height(a).total_cmp(&height(b))).map(fields).unwrap_or_default();
    all["results"] = found.cases.iter().map(fields).collect();
    text(&all)
}

pub fn comparison(found: &Comparison) -> String {
    let name = |best: Option<usize>| best.map(|best| &found.contenders[best]);
    let row = |(at, values): &(Value, Vec<Outcome<Value>>)| {
        let (all, gaps): (Vec<_>, Vec<_>) = (
            values.iter().map(|value| value.as_ref().ok().map(number)).collect(),
            Comparison::differences(values).map(|gap| gap.as_ref().map(number)).collect(),
        );
        json!({"at": number(at), "values": all, "differences": gaps, "best": name(found.best(values))})
    };
    let formula = |formula: &Expr| Infix::new(Dialect::Json, false).formula(formula);
    text(&json!({
        "crossings": found.changes().iter().map(|lead| number(&lead.from[0])).collect::<Vec<_>>(),
        "best": found.leads.iter().map(|lead| name(lead.best)).collect::<Vec<_>>(),
        "measure": found.measure.ascii(),
        "parameter": found.parameter.ascii(),
        "models": found.contenders,
        "condition": found.condition.as_ref().map(|condition| condition.sides.each_ref().map(formula)),
        "rows": found.rows.iter().map(row).collect::<Vec<_>>(),
    }))
}

pub fn drawing(drawing: &Drawing, source: &Source) -> String {
    let line = |span: Span| (span.end > 0 && !source.is_setting(span)).then(|| source.line(span));
    let states = drawing.nodes.iter().map(|node| {
        let standing = node.facts.standing.map(Standing::word);
        json!({"name": node.facts.spelling(), "standing": standing, "regenerative": node.facts.is_regenerative, "place": node.place, "centre": node.outline.centre, "half": node.outline.half, "line": line(node.facts.span)})
    });
    let arrows = drawing.links.iter().map(|link| {
        let [from, to] = [link.ends.0, link.ends.1].map(|end| drawing.nodes[end].facts.spelling());
        json!({"from": from, "to": to, "curve": link.curve, "label": {"text": link.label.to_string(), "centre": link.label_box.centre, "half": link.label_box.half}, "line": line(link.span)})
    });
    text(
        &json!({"size": drawing.size, "cell": drawing.cell, "origin": drawing.origin, "crossings": drawing.crossings, "states": states.collect::<Vec<_>>(), "arrows": arrows.collect::<Vec<_>>()}),
    )
}

pub fn ranking(Ranking(ranking): &Ranking) -> String {
    let entry = |(parameter, Sensitivity { derivative, elasticity, sides }): &(Name, Sensitivity)| {
        let mut fields =
            json!({"derivative": number(derivative), "elasticity": number(elasticity), "digits": derivative.digits()});
        sides.iter().flatten().zip(["left", "right"]).for_each(|(slope, side)| fields[side] = number(slope));
        (parameter.ascii(), fields)
    };
    let measures = ranking.iter().map(|(measure, entries)| (measure.ascii(), object(entries.iter().map(entry))));
    text(&json!({"measures": object(measures)}))
}

pub fn estimates(Estimates { events, list }: &Estimates) -> String {
    let entry = |own: &Estimate| {
        let end = |sign: f64| own.value.zip(own.margin).map(|(value, margin)| value + sign * margin);
        (
            own.name.ascii(),
            json!({"value": own.value, "low": end(-1.0), "high": end(1.0), "exact": own.exact.as_ref().map(number)}),
        )
    };
    let row = |group: &[Estimate]| {
        Some(object(std::iter::once(("t".into(), number(group[0].time.as_ref()?))).chain(group.iter().map(entry))))
    };
    let rows: Vec<Json> = list.chunk_by(|a, b| a.time == b.time).filter_map(row).collect();
    text(
        &json!({"events": events, "measures": object(list.iter().filter(|own| own.time.is_none()).map(entry)), "rows": rows}),
    )
}

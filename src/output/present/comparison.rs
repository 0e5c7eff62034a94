//! Takes a comparison of models, and gives its table, its plot and its conclusions.

use super::plot::{CutOff, Line};
use super::tables::number_cell;
use super::{Block, Panel, Prose, Table, meanings, prose};
use crate::diagnostic::Outcome;
use crate::engine::study::Comparison;
use crate::math::notation::{Math, Notation};
use crate::math::numbers::Value;
use crate::model::Model;

pub fn comparison_table(found: &Comparison, number: &dyn Fn(Option<&Value>) -> Prose) -> Table {
    let names = &found.contenders;
    let gaps = names[1..]
        .iter()
        .map(|name| if names.len() == 2 { "second - first".into() } else { format!("{name} - first") });
    let header = std::iter::once(found.parameter.clone().into())
        .chain(names.iter().cloned().chain(gaps).chain(["best".into()]).map(Prose::from));
    let row = |(point, values): &(Value, Vec<Outcome<Value>>)| {
        let best = found
            .best(values)
            .map_or(if values.iter().all(Result::is_ok) { "equal" } else { "invalid" }, |best| &names[best]);
        let numbers = std::iter::once(Some(point)).chain(values.iter().map(|value| value.as_ref().ok())).map(number);
        numbers.chain(Comparison::differences(values).map(|gap| number(gap.as_ref()))).chain([best.into()]).collect()
    };
    Table { header: header.collect(), rows: found.rows.iter().map(row).collect() }
}

/// Which model is best where, and the condition for it.
pub fn comparison_sentences(found: &Comparison) -> Vec<Prose> {
    let Comparison { measure, parameter, contenders, leads, .. } = found;
    let word = [["greater", "less"], ["greatest", "least"]][usize::from(contenders.len() > 2)]
        [usize::from(found.is_least_best)];
    let number = |value: &Value| Math::Number(value.text(10));
    let sentence = |i: usize| {
        let (from, next) = (&leads[i].from[0], leads.get(i + 1));
        let range = prose![
            " for ",
            parameter.clone(),
            " from ",
            number(from),
            if next.is_some_and(|next| !next.is_smooth) { " to just under " } else { " to " },
            number(next.map_or(&found.end, |next| &next.from[0])),
            "."
        ];
        match leads[i].best {
            Some(best) => prose![measure.clone(), format!(" is {word} in "), Prose::quote(&contenders[best]), range],
            None => prose!["No one model has the best ", measure.clone(), range],
        }
    };
    let condition = found.condition.iter().map(|condition| {
        let opening = prose!["With all parameters positive, ", measure.clone(), format!(" is {word} in ")];
        let [left, right] = condition.sides.each_ref().map(|side| Notation::new(false).math(side));
        let values = if !condition.fixed.is_empty() {
            prose![", at each model's own ", Prose::list(condition.fixed.iter().cloned())]
        } else {
            Default::default()
        };
        let winner = |is_first: bool| Prose::quote(&contenders[usize::from(is_first == found.is_least_best)]);
        match condition.sides.each_ref().map(|side| side.as_integer() == Some(0)) {
            [true, true] => prose!["The two models have the same ", measure.clone(), values, "."],
            [false, false] => prose![opening, winner(true), " exactly when ", left, " > ", right, values, "."],
            [_, is_first] => prose![opening, winner(is_first), " always", values, "."],
        }
    });
    (0..leads.len()).map(sentence).chain(condition).collect()
}

pub fn comparison_panel(found: &Comparison, model: &Model) -> Outcome<Panel> {
    let Comparison { measure, parameter, .. } = found;
    let mut rows: Vec<_> = found.rows.iter().step_by(found.rows.len().div_ceil(400).max(1)).collect();
    rows.sort_by(|a, b| a.0.to_f64().total_cmp(&b.0.to_f64()));
    let point = |pair: [&Value; 2]| Some(pair.map(Value::to_f64)).filter(|point| point.iter().all(|x| x.abs() < 1e300));
    let line = |(i, name): (usize, &String)| Line {
        label: name.as_str().into(),
        points: rows.iter().map(|(at, values)| point([at, values[i].as_ref().ok()?])).collect(),
    };
    let titles = [
        meanings::parameter_title(model, parameter),
        meanings::titled(meanings::of_measure(model, measure), measure, measure.clone().into()),
    ];
    let mut panel = Panel::new(
        measure,
        titles,
        [parameter, measure].map(|name| name.clone().into()),
        found.contenders.iter().enumerate().map(line).collect(),
        found.is_log,
    )?;
    let label = |at: &Value| prose!["Cut-off at ", parameter.clone(), " = ", Math::Number(at.text(4))];
    panel.cut_offs = found
        .changes()
        .iter()
        .filter(|lead| lead.is_smooth)
        .take(6)
        .filter_map(|lead| Some(CutOff { at: point(lead.from.each_ref())?, label: label(&lead.from[0]), line: None }))
        .collect();
    Ok(panel)
}

/// The table and the conclusions, for print.
pub fn comparison_blocks(found: &Comparison, digits: usize) -> Vec<Block> {
    let table = Block::Table(
        comparison_table(found, &|value| number_cell(value, digits)),
        prose![found.measure.clone(), " of each model against ", found.parameter.clone(), "."],
    );
    vec![table, Block::Paragraph(Prose::joined(comparison_sentences(found), " "))]
}

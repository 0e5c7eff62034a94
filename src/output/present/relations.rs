//! Takes a model, and gives its kernel, its relations and its values as a model file has them.

use super::solution::chained;
use super::{Block, Prose, prose};
use crate::diagnostic::Outcome;
use crate::math::algebra::{Expr, Function, Rational, Set};
use crate::math::names::{Name, State, Transition};
use crate::math::notation::{Math, Notation};
use crate::math::numbers::Value;
use crate::model::derive::relation_terms;
use crate::model::{Definition, Kernel, Measure, Model, Reading, Recipe, Shape, System, Vertex};

/// A model, written out in relations.
pub struct Transcript(pub Vec<Block>);

/// The equations of one system.
pub fn relations<'a>(system: &'a System, kernel: &'a Kernel) -> impl Iterator<Item = Block> + 'a {
    system.rows.iter().map(move |row| {
        let left = Notation::new(kernel.time.is_discrete()).math(&Expr::apply(system.unknown(row.state), Expr::time()));
        Block::Equation(vec![
            left,
            Math::Sum(relation_terms(system, row, kernel).into_iter().map(|term| (false, term)).collect()),
        ])
    })
}

/// Says which numbers the states in words have, and what the file says of each state.
pub fn state_names(model: &Model) -> Option<Prose> {
    let mut states: Vec<&Vertex> = model
        .diagram
        .iter()
        .flat_map(|diagram| &diagram.states)
        .filter(|state| state.title.is_some() || state.description.is_some())
        .collect();
    states.sort_by_key(|state| state.number);
    let entry = |state: &&Vertex| {
        format!(
            "{} is {}",
            state.number,
            state.title.iter().chain(&state.description).cloned().collect::<Vec<_>>().join(" ")
        )
    };
    (!states.is_empty()).then(|| prose!["State ", states.iter().map(entry).collect::<Vec<_>>().join("; "), "."])
}

/// A number as a decimal, if it is one with few digits.
pub fn written(value: &Expr, notation: Notation) -> Math {
    let is_decimal = |number: &&Rational| Value::is_short_decimal(number);
    value
        .as_number()
        .filter(is_decimal)
        .map_or_else(|| notation.math(value), |number| Math::Number(Value::rational(number).text(15)))
}

fn equation(left: &Expr, value: &Expr, notation: Notation) -> Block {
    Block::Equation(vec![notation.math(left), written(value, notation)])
}

fn function_entry((name, definition): (&Name, &Definition)) -> (Expr, Expr) {
    let variable = if name.stars > 0 { Expr::frequency() } else { Expr::time() };
    (Expr::apply(name.clone(), variable), definition.value.clone())
}

/// In the order of the file.
fn values_among<'a>(nodes: &Set<Expr>, kernel: &'a Kernel) -> std::vec::IntoIter<(&'a Expr, &'a Definition)> {
    let mut values: Vec<_> = kernel.given.values.iter().filter(|(symbol, _)| nodes.contains(*symbol)).collect();
    values.sort_by_key(|(symbol, definition)| (definition.span, symbol.name()));
    values.into_iter()
}

/// The assumptions of a system of units, under their heading.
pub fn opening(model: &Model) -> Vec<Block> {
    let heading = model.units.iter().map(|_| Block::Heading("The assumptions".into()));
    heading.chain(super::assumptions::assumptions(model)).collect()
}

/// The measures that are formulas, and the laws and values that `measures` rest on, under their heading.
pub fn laws_and_values(model: &Model, measures: &[Measure]) -> Vec<Block> {
    let (kernel, notation, nodes) =
        (&model.kernel, Notation::new(model.kernel.time.is_discrete()), model.foundations(measures).0);
    let formula = |measure: &Measure| match &measure.recipe {
        Recipe::Formula(formula) => Some(equation(&Expr::symbol(measure.name.clone()), formula, notation)),
        _ => None,
    };
    let wanted = model.measures.list.iter().filter(|measure| nodes.contains(&Expr::symbol(measure.name.clone())));
    let mut blocks: Vec<Block> = wanted.filter_map(formula).collect();
    let is_needed = |name: &Name| nodes.contains(&Expr::apply(name.unmarked(), Expr::time()));
    let rows = model.systems.iter().flat_map(|system| &system.rows);
    let forcing: Set<&Name> = rows.filter_map(|row| row.forcing.name()).filter(|name| name.is_forcing()).collect();
    let is_other = |name: &Name| !name.is_transition() && !forcing.contains(&name.unmarked()) && is_needed(name);
    let mut functions: Vec<_> = kernel.given.functions.iter().filter(|own| is_other(own.0)).collect();
    functions.sort_by_key(|own| own.0);
    blocks.extend(chained(&functions.into_iter().map(function_entry).collect::<Vec<_>>(), notation));
    let mut laws: Vec<_> = kernel.given.laws.iter().filter(|law| is_needed(law.0)).collect();
    laws.sort_by_key(|law| law.0);
    blocks.extend(laws.into_iter().map(|(name, (law, _))| {
        let parameters = law.parameters.iter().map(|parameter| written(parameter, notation)).collect();
        let call = Math::Call(Box::new(Math::Word(law.name())), parameters);
        Block::Equation(vec![Math::Drawn(Box::new([name.clone().into(), call]))])
    }));
    let values = values_among(&nodes, kernel).filter(|own| own.1.value.as_call(Function::Matrix).is_none());
    blocks.extend(values.map(|(symbol, definition)| equation(symbol, &definition.value, notation)));
    (!blocks.is_empty()).then(|| Block::Heading("Laws and values".into())).into_iter().chain(blocks).collect()
}

/// Everything that `measures` need. A system that has no relations is left out.
pub fn transcript(model: &Model, measures: &[Measure]) -> Outcome<Transcript> {
    let (kernel, notation) = (&model.kernel, Notation::new(model.kernel.time.is_discrete()));
    let (nodes, systems) = model.foundations(measures);
    // What is written here has unknowns, and no state probabilities.
    let in_relations = Model { diagram: None, ..model.clone() };
    let systems: Vec<(usize, &System)> =
        model.systems.iter().enumerate().filter(|(i, _)| systems.contains(i)).collect();
    systems.iter().try_for_each(|(_, system)| system.require_rows())?;
    let states: Set<State> = systems.iter().flat_map(|(_, system)| &system.rows).map(|row| row.state).collect();
    let mut functions: Vec<(&Name, &Definition)> = kernel.given.functions.iter().collect();
    functions.sort_by_key(|(name, _)| (name.transition().map(|own| (own.from, &own.via, own.to)), *name));
    let mut take = |is_wanted: &dyn Fn(&Name) -> bool| {
        chained(&functions.extract_if(.., |own| is_wanted(own.0)).map(function_entry).collect::<Vec<_>>(), notation)
    };
    let mut blocks = opening(model);
    blocks.extend(super::key(model).into_iter().chain(state_names(model)).map(Block::Paragraph));
    let mut section = |title: Prose, body: Vec<Block>| {
        blocks.extend((!body.is_empty()).then_some(Block::Heading(title)).into_iter().chain(body))
    };
    let equation = |left: &Expr, value: &Expr| equation(left, value, notation);
    let mut entries = take(&|name| name.transition().is_some_and(|transition| states.contains(&transition.from)));
    let matrices: Vec<Block> = values_among(&nodes, kernel)
        .filter(|own| own.1.value.as_call(Function::Matrix).is_some())
        .map(|(name, own)| equation(name, &own.value))
        .collect();
    let meaning = "transient(T, t, i, j) is the entry in row i and column j of exp(T t). Each T holds the rates among the states in the \
                   bracket of its transitions, in ascending order.";
    entries.extend((!matrices.is_empty()).then(|| Block::Paragraph(meaning.into())).into_iter().chain(matrices));
    let mut sums: Vec<&Name> = kernel.means.sum_states.keys().filter(|name| name.sojourn_state().is_none()).collect();
    sums.sort();
    entries.extend(sums.into_iter().map(|name| {
        equation(
            &Expr::symbol(name.clone()),
            &Expr::sum(kernel.means.sum_named(name).into_iter().flatten().map(Transition::moment)),
        )
    }));
    section("The kernel".into(), entries);
    for (position, system) in systems {
        let mut body: Vec<Block> = relations(system, kernel).collect();
        body.extend(take(&|name| {
            system.rows.iter().any(|row| row.forcing.name() == Some(&name.unmarked()) && name.is_forcing())
        }));
        let own: Vec<(&Measure, Reading)> = model
            .measures
            .list
            .iter()
            .filter_map(|measure| Some((measure, measure.reading().filter(|reading| reading.system == position)?)))
            .collect();
        let is_usual = |(measure, reading): &&(&Measure, Reading)| {
            reading.start == system.first
                && (measure.name == Name::mean_life()
                    || (measure.name == system.unknown(system.first).plain() && !system.is_called_reliability)
                    || reading.shape == Shape::Count && measure.name == system.unknown(system.first).plain())
        };
        body.extend(own.iter().filter(|pair| !is_usual(pair)).map(|(measure, reading)| {
            Block::Equation(vec![measure.name.clone().into(), super::legend::limit_of(&in_relations, *reading)])
        }));
        section(prose!["The relations for ", Prose::list(own.iter().map(|pair| pair.0.name.clone()))], body);
    }
    blocks.extend(laws_and_values(model, measures));
    Ok(Transcript(blocks))
}

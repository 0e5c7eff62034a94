//! What the symbols of a model stand for, in words: from the file's comments, or else by convention.

use super::{Prose, prose};

use crate::math::names::{Name, Role};
use crate::model::{Model, Shape};

const ARROWS_READ: usize = 2000;

pub fn is_availability(name: &Name) -> bool {
    matches!(name.stem.as_str(), "A" | "AV" | "Av" | "AF" | "Availability")
}

/// What a comment says of `name`.
pub fn stated(model: &Model, name: &Name) -> Option<String> {
    model.notes.meanings.get(&name.plain()).cloned()
}

/// What the papers would call a measure or a curve of this name.
fn conventional(model: &Model, name: &Name) -> Option<&'static str> {
    let shape = model.measures.get(name).and_then(|measure| Some(measure.reading()?.shape));
    Some(match (shape, name.stem.as_str()) {
        _ if name.is_in_words() => return None,
        _ if name.role == Role::Profit => "Profit",
        (Some(Shape::Passage | Shape::Reliability), _) => "Mean time to system failure",
        (Some(Shape::Count), "V" | "N") => "Expected number of visits",
        (Some(Shape::Count), _) => "Expected number of events",
        _ if is_availability(name) => "Availability",
        (_, "B") => "Busy period",
        (Some(Shape::Steady), _) => "Share of time",
        (None, "R") if model.measures.get(name).is_none() => "Reliability",
        _ => return None,
    })
}

pub fn of_measure(model: &Model, name: &Name) -> Option<String> {
    stated(model, name).or_else(|| conventional(model, name).map(Into::into))
}

pub fn of_parameter(model: &Model, name: &Name) -> Option<String> {
    let is_rate = model.notes.rates.iter().any(|rate| rate.plain() == name.plain())
        || model.diagram.as_ref().is_some_and(|diagram| {
            let is_own = |arrow: &crate::model::Arrow| {
                arrow.clock.is_none() && arrow.weight.named_nodes().iter().map(|node| node.name()).eq([Some(name)])
            };
            !model.kernel.time.is_discrete()
                && diagram.arrows.iter().take(ARROWS_READ).any(|arrow| is_own(arrow) && arrow.weight.terms().len() == 1)
        });
    stated(model, name).or_else(|| is_rate.then(|| "Rate".into()))
}

/// A symbol after its meaning, unless the symbol is a word that says it all.
pub fn titled(meaning: Option<String>, name: &Name, symbol: Prose) -> Prose {
    match meaning.filter(|words| *words != name.stem && name.stem.chars().count() < 4) {
        Some(words) => prose![words, ", ", symbol],
        None => symbol,
    }
}

pub fn parameter_title(model: &Model, name: &Name) -> Prose {
    titled(of_parameter(model, name).or_else(|| Some("Parameter".into())), name, name.clone().into())
}

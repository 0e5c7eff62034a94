//! What the symbols of a model stand for, in words: from the file's comments, or else by convention.

use super::{Prose, prose};
use crate::load::Loaded;
use crate::math::names::{Name, Role};
use crate::model::{Model, Shape};

const LINES_READ: usize = 2000;

pub fn is_availability(name: &Name) -> bool {
    matches!(name.stem.as_str(), "A" | "AV" | "Av" | "AF" | "Availability")
}

fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters
        .next()
        .into_iter()
        .flat_map(|first| if first.is_ascii() { vec![first.to_ascii_uppercase()] } else { vec![first] })
        .chain(letters)
        .collect()
}

/// Each line's statements and its comment, if it has one.
pub fn comments(loaded: &Loaded) -> impl Iterator<Item = (&str, &str)> {
    let lines = loaded.source.text[loaded.source.file.clone()].lines().take(LINES_READ);
    lines
        .filter_map(|line| line.split_once('#'))
        .map(|(code, comment)| (code.trim(), comment.trim_start_matches('#').trim()))
}

/// What a comment says of `name`: `λ = 0.01  # failure rate`, or `# λ: failure rate; α: repair rate`.
pub fn stated(loaded: &Loaded, name: &Name) -> Option<String> {
    let spellings = [name.to_string(), name.ascii()].map(|own| own.replace(['_', '{', '}'], ""));
    let is_it =
        |text: &str| spellings.contains(&text.trim().trim_end_matches("(t)").replace(['_', '{', '}', '\\', '$'], ""));
    let in_line = |(code, comment): (&str, &str)| {
        let listed =
            comment.split(';').filter_map(|part| part.split_once(':')).find(|part| is_it(part.0)).map(|part| part.1);
        let beside = code
            .split_once(['=', '~'])
            .filter(|(left, right)| is_it(left) && !right.contains(['=', '~']))
            .map(|_| comment);
        // A remark on where a value came from, or on what it was, is no meaning.
        let is_meaning = |words: &&str| {
            words.starts_with(char::is_alphabetic)
                && words.chars().count() <= 60
                && !words.contains(['=', ':'])
                && !words.split(' ').any(|word| word.starts_with(|c: char| c.is_numeric() || c == '('))
        };
        listed
            .or(beside)
            .map(|words| words.trim().trim_end_matches('.').trim_start_matches("the "))
            .filter(is_meaning)
            .map(capitalised)
    };
    comments(loaded).find_map(in_line)
}

/// What the papers would call a measure or a curve of this name.
fn conventional(model: &Model, name: &Name) -> Option<&'static str> {
    let shape = model.measures.get(name).and_then(|measure| Some(measure.reading()?.shape));
    Some(match (shape, name.stem.as_str()) {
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

pub fn of_measure(loaded: &Loaded, name: &Name) -> Option<String> {
    stated(loaded, name).or_else(|| conventional(loaded.model(), name).map(Into::into))
}

pub fn of_parameter(loaded: &Loaded, name: &Name) -> Option<String> {
    let is_rate = loaded.manuscript.glossary.rates.iter().any(|rate| rate.plain() == name.plain())
        || loaded.model().diagram.as_ref().is_some_and(|diagram| {
            let is_own = |arrow: &crate::model::Arrow| {
                arrow.clock.is_none() && arrow.weight.named_nodes().iter().map(|node| node.name()).eq([Some(name)])
            };
            !loaded.model().kernel.time.is_discrete()
                && diagram.arrows.iter().take(LINES_READ).any(|arrow| is_own(arrow) && arrow.weight.terms().len() == 1)
        });
    stated(loaded, name).or_else(|| is_rate.then(|| "Rate".into()))
}

/// A symbol after its meaning, unless the symbol is a word that says it all.
pub fn titled(meaning: Option<String>, name: &Name, symbol: Prose) -> Prose {
    match meaning.filter(|words| *words != name.stem && name.stem.chars().count() < 4) {
        Some(words) => prose![words, ", ", symbol],
        None => symbol,
    }
}

pub fn parameter_title(loaded: &Loaded, name: &Name) -> Prose {
    titled(of_parameter(loaded, name).or_else(|| Some("Parameter".into())), name, name.clone().into())
}

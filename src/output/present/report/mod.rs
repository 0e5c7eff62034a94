//! Takes a model, and gives its whole analysis as one document, in the order of a paper.

mod front;
mod measures;
mod particular;
mod results;
mod writer;

use super::diagram::MOST_STATES;
use super::{Document, meanings};
use crate::diagnostic::Outcome;
use crate::engine::solve::{Level, Request};
use crate::engine::study::Grid;
use crate::load::Loaded;
use writer::Writer;

/// The first sentence of the comment that opens the file.
fn title(loaded: &Loaded) -> String {
    let opens_file = loaded.source.text[loaded.source.file.clone()].trim_start().starts_with('#');
    let first = meanings::comments(loaded)
        .next()
        .filter(|_| opens_file)
        .map(|own| own.1.split(". ").next().unwrap_or_default().trim_end_matches('.'));
    let is_title = |words: &&str| {
        (8..=120).contains(&words.chars().count())
            && !words.contains(['=', '/', '\\', '`'])
            && !words.ends_with([',', ';', ':'])
    };
    first.filter(is_title).unwrap_or("Reliability analysis of a repairable system").into()
}

/// `grid` holds the values for its tables and plots.
pub fn report(loaded: &Loaded, grid: Option<&Grid>) -> Outcome<Document> {
    let mut writer = Writer::new(loaded);
    let is_small = loaded.model().kernel.graph.states.len() <= MOST_STATES;
    let in_rates = (is_small && loaded.model().is_from_equations()).then(|| writer.short_solution()).flatten();
    writer.notation(is_small && in_rates.is_none());
    writer.states();
    if let Some(solution) = &in_rates {
        writer.measures_in_rates(solution);
    } else if is_small {
        let in_probabilities = writer.solve(Request { steps: true, ..Request::default() }, &loaded.limits)?;
        let general = writer.solve(
            Request { level: Level::Distributions, ..Request::default() },
            &loaded.limits.for_short_formulas(),
        )?;
        loaded.warn(general.warnings.iter().filter(|_| !general.table.is_empty()).cloned());
        let has_laws = writer.kernel(&general, &in_probabilities);
        writer.measures(&in_probabilities, has_laws.then_some(&general));
        writer.particular_case(&in_probabilities, has_laws);
    }
    writer.numbers(grid)?;
    writer.plots(grid)?;
    writer.published();
    Ok(Document { title: title(loaded), blocks: writer.blocks })
}

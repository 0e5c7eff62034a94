//! Takes a model, and gives its whole analysis as one document, in the order of a paper.

mod front;
mod measures;
mod particular;
mod results;
mod writer;

use super::{Context, Document, Drawing, Plot};
use crate::check::Finding;
use crate::diagnostic::Outcome;
use crate::engine::analysis::Formulas;
use crate::engine::evaluate::Numbers;
use crate::model::Measure;
use writer::Writer;

/// All the results that a report shows.
pub struct Analysis<'a> {
    pub measures: &'a [Measure],
    pub drawing: Option<Drawing>,
    pub formulas: Formulas,
    /// A model without values has none, and still has its formulas.
    pub numbers: Option<Numbers>,
    pub plot: Option<Plot<'a>>,
    pub findings: Vec<Finding>,
}

pub fn report(context: Context, analysis: Analysis) -> Outcome<Document> {
    let Analysis { measures, drawing, formulas, numbers, plot, findings } = analysis;
    let mut writer = Writer::new(context, measures);
    writer.section("Assumptions");
    super::assumptions::assumptions(context.model).into_iter().for_each(|block| writer.add(block));
    writer.notation(matches!(formulas, Formulas::Regenerative(_)));
    writer.states(drawing);
    match &formulas {
        Formulas::None => {}
        Formulas::InRates(solution) => writer.measures_in_rates(solution),
        Formulas::Regenerative(levels) => {
            let has_laws = writer.kernel(&levels.in_distributions, &levels.in_probabilities);
            writer.measures(&levels.in_probabilities, has_laws.then_some(&levels.in_distributions));
            writer.particular_case(levels, has_laws);
        }
    }
    writer.numbers(numbers.as_ref(), plot.as_ref().map(|plot| plot.grid));
    writer.plots(plot.as_ref())?;
    writer.published(&findings);
    let title = context.model.notes.title.as_deref().unwrap_or("Reliability analysis of a repairable system");
    Ok(Document { title: title.into(), blocks: writer.blocks })
}

//! The closing sections of a report: numbers, plots, and the verdicts on published results.

use super::writer::Writer;
use crate::check::Finding;
use crate::diagnostic::Outcome;
use crate::engine::evaluate::Numbers;
use crate::engine::study::Grid;
use crate::output::present::relations::written;
use crate::output::present::{Block, Judgement, Plot, Prose, grid_tables, number_table, prose, tally};

const DIGITS: usize = 8;
/// A table that is longer belongs in a spreadsheet, and its plot says the same.
const MOST_ROWS: usize = 60;

impl Writer<'_> {
    pub fn numbers(&mut self, numbers: Option<&Numbers>, grid: Option<&Grid>) {
        let digits = self.context.style.digits.unwrap_or(DIGITS);
        self.section("Numerical results");
        if !self.are_laws_named {
            self.name_laws();
        }
        if let Some(numbers) = numbers.filter(|numbers| !numbers.values.is_empty()) {
            let value = |parameter: &crate::math::algebra::Expr| {
                let value = &self.model.kernel.given.values.get(parameter)?.value;
                (!value.has_names())
                    .then(|| prose![self.notation.math(parameter), " = ", written(value, self.notation)])
            };
            let values: Vec<Prose> = self.model.parameters(self.measures).iter().filter_map(value).collect();
            let values = if !values.is_empty() { prose![" at ", Prose::list(values)] } else { Default::default() };
            self.say(prose![self.next_table(), " gives the measures", values, "."]);
            self.table(number_table(self.model, numbers, digits), "The values of the measures.".into());
        }
        let Some(grid) = grid else { return };
        let wide = (grid.inputs.len() > 1).then(|| grid.wide().ok()).flatten();
        for (table, caption) in grid_tables(wide.as_ref().unwrap_or(grid), digits, true)
            .into_iter()
            .filter(|own| own.0.rows.len() <= MOST_ROWS)
        {
            self.table(table, prose![caption, " Any other parameter is as above."]);
        }
    }

    pub fn plots(&mut self, plot: Option<&Plot>) -> Outcome<()> {
        self.section("Plots");
        for panel in plot.map(|plot| plot.panels(self.model)).transpose()?.into_iter().flatten() {
            self.figures += 1;
            self.add(panel.figure(&format!("Figure {}. ", self.figures)));
        }
        Ok(())
    }

    /// Those that do not hold, each with the right formula where that is known.
    pub fn published(&mut self, findings: &[Finding]) {
        let judgements = findings.iter().map(|finding| Judgement::of(finding, self.context, false)).collect::<Vec<_>>();
        if judgements.is_empty() {
            return;
        }
        self.section("Comparison with the published results");
        self.say(tally(&judgements));
        for judgement in judgements.iter().filter(|own| own.finding.verdict != crate::check::Verdict::Holds) {
            self.add(Block::Paragraph(Prose::joined(
                std::iter::once(&judgement.headline).chain(&judgement.details).cloned(),
                " ",
            )));
            if !judgement.right_formula.is_empty() {
                self.say("The right formula is");
                judgement.right_formula.iter().for_each(|block| self.add(block.clone()));
            }
        }
    }
}

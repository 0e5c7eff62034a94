//! Takes a model, and gives its whole analysis as one document.

use super::diagram::diagram;
use super::document::{Block, Document, Prose, Table};
use super::numbers::caveat;
use super::plot::Panel;
use super::relations::{relations, state_names};
use super::solution::{Solved, chained};
use super::verdicts::{Judgement, verdict_blocks};
use crate::algebra::Expr;
use crate::check::check;
use crate::diagnostic::Outcome;
use crate::evaluate::{Evaluation, evaluate_measures};
use crate::load::Loaded;
use crate::model::{Measure, Model};
use crate::notation::{Math, Notation};
use crate::numbers::value_of;
use crate::present::prose;
use crate::solve::{Level, Request, Solution, solve};
use crate::work::Allowance;

/// A longer closed form fills pages that nobody reads.
const LONGEST_PRINTED: usize = 1200;
const MOST_STATES_DERIVED: usize = 60;

/// A report while it is being written.
struct Writer<'a> {
    /// Its names grow with each section, so that no two sections give one name to different things.
    model: Model,
    measures: &'a [Measure],
    notation: Notation,
    blocks: Vec<Block>,
}

impl Writer<'_> {
    fn section(&mut self, title: impl Into<Prose>, blocks: impl IntoIterator<Item = Block>) {
        let blocks: Vec<Block> = blocks.into_iter().collect();
        self.blocks.extend((!blocks.is_empty()).then(|| Block::Heading(title.into())).into_iter().chain(blocks));
    }

    fn solved<'s>(&'s self, solution: &'s Solution) -> Solved<'s> {
        Solved { model: &self.model, solution }
    }

    fn solve(&mut self, level: Level, limits: &Allowance) -> Outcome<Solution> {
        let request = Request { level, steps: level == Level::Probabilities, expand: false };
        let has_rows = |measure: &&Measure| {
            self.model
                .foundations(std::slice::from_ref(*measure))
                .1
                .iter()
                .all(|system| self.model.systems[*system].require_rows().is_ok())
        };
        let measures: Vec<Measure> =
            self.measures.iter().filter(|measure| level == Level::Parameters || has_rows(measure)).cloned().collect();
        let solution = solve(&self.model, &measures, request, limits)?;
        self.model.names.extend(solution.introduced.iter().cloned());
        Ok(solution)
    }

    fn definitions(&mut self) {
        let (kernel, notation) = (&self.model.kernel, self.notation);
        let mut functions: Vec<_> = kernel.given.functions.iter().filter(|(name, _)| name.stars == 0).collect();
        functions.sort_by_key(|(name, _)| (name.transition().is_none(), name.transition(), *name));
        let functions: Vec<(Expr, Expr)> = functions
            .into_iter()
            .map(|(name, definition)| (Expr::apply(name.clone(), Expr::time()), definition.value.clone()))
            .collect();
        let equations = chained(&functions, notation).into_iter();
        let mut laws: Vec<_> = kernel.given.laws.iter().collect();
        laws.sort_by_key(|law| law.0);
        let shown = |value: &Expr| value_of(value).map_or_else(|| notation.math(value), |value| Math::from(&value));
        let laws = laws.into_iter().map(|(name, (law, _))| {
            prose![
                name.clone(),
                format!(" is {}(", law.name()),
                Prose::joined(law.parameters.iter().map(shown), ", "),
                ")."
            ]
        });
        let laws = Prose::joined(laws, " ");
        let mut values: Vec<_> =
            kernel.given.values.iter().filter(|(_, definition)| definition.value.has_names()).collect();
        values.sort_by_key(|(symbol, definition)| (definition.span, symbol.name()));
        let values = values
            .into_iter()
            .map(|(symbol, definition)| Block::Equation(vec![notation.math(symbol), notation.math(&definition.value)]));
        let blocks: Vec<Block> =
            equations.chain(values).chain((!laws.0.is_empty()).then_some(Block::Paragraph(laws))).collect();
        self.section("Definitions", blocks);
    }

    fn derivations(&mut self, solution: &Solution) {
        for derivation in &solution.steps {
            let relations = relations(&self.model.systems[derivation.reading.system], &self.model.kernel);
            let blocks: Vec<Block> = [Block::Paragraph("The relations are".into())]
                .into_iter()
                .chain(relations)
                .chain(self.solved(solution).derivation(derivation))
                .collect();
            self.section(prose!["Derivation of ", derivation.measure.clone()], blocks);
        }
    }

    /// The measures at a lower level, as far as that says something new and fits on a few pages.
    fn closed_forms(&mut self, title: &str, mut solution: Solution) {
        let is_open = |node: &Expr| {
            node.name().is_some_and(|name| name.is_of_kernel() || self.model.measures.get(name).is_some())
        };
        let is_new = |closed: &&crate::solve::Closed| {
            !closed.value().named_nodes().into_iter().any(is_open)
                && !solution.needed_by(&closed.fraction).iter().any(|pair| is_open(&pair.0))
        };
        let (kept, long): (Vec<_>, Vec<_>) = solution
            .measures
            .iter()
            .filter(is_new)
            .cloned()
            .partition(|closed| closed.value().length() <= LONGEST_PRINTED);
        let roots: Vec<Expr> = kept.iter().flat_map(|closed| closed.fraction.clone()).collect();
        let tabled = solution.needed_by(&solution.table.iter().map(|pair| pair.1.clone()).collect::<Vec<_>>());
        let definitions: Vec<_> =
            solution.needed_by(&roots).into_iter().filter(|pair| !tabled.contains(pair)).collect();
        solution.measures = kept;
        let mut blocks: Vec<Block> =
            [self.solved(&solution).lines(), self.solved(&solution).equations(&definitions)].concat();
        blocks.extend((!long.is_empty()).then(|| {
            Block::Paragraph(prose![
                "Too long to print: ",
                Prose::list(long.into_iter().map(|closed| closed.name)),
                ". ",
                Prose::quote("sojourn solve --in parameters"),
                " gives every term."
            ])
        }));
        self.section(title, blocks);
    }

    fn values(&mut self, loaded: &Loaded) -> Outcome<()> {
        let (measures, evaluations) =
            loaded.as_far_as_drawn(|measures| evaluate_measures(&self.model, measures, &[], false, &loaded.limits))?;
        let given = |parameter: &Expr| {
            Some(prose![
                self.notation.math(parameter),
                " = ",
                Math::from(&value_of(&self.model.kernel.given.values.get(parameter)?.value)?)
            ])
        };
        let parameters: Vec<Prose> = self.model.parameters(self.measures).iter().filter_map(given).collect();
        let row = |(measure, value): (&Measure, &Evaluation)| {
            let value = value.as_ref().ok()?;
            Some(vec![
                measure.name.clone().into(),
                prose![Math::from(value), caveat(value).map(|words| format!(" ({words})")).unwrap_or_default()],
            ])
        };
        let rows: Vec<Vec<Prose>> = measures.iter().zip(&evaluations).filter_map(row).collect();
        let opening = (!parameters.is_empty()).then(|| Block::Paragraph(prose!["At ", Prose::list(parameters), ":"]));
        let blocks: Vec<Block> = opening
            .into_iter()
            .chain([Block::Table(Table { header: vec!["Measure".into(), "Value".into()], rows })])
            .collect();
        self.section("Values", blocks.into_iter().filter(|_| evaluations.iter().any(Result::is_ok)));
        Ok(())
    }
}

/// `panels` are its plots.
pub fn report(loaded: &Loaded, panels: Vec<Panel>) -> Outcome<Document> {
    let notation = Notation::new(loaded.manuscript.model.kernel.time.is_discrete());
    let mut writer =
        Writer { model: loaded.manuscript.model.clone(), measures: &loaded.measures, notation, blocks: Vec::new() };
    let is_small = loaded.manuscript.model.kernel.graph.states.len() <= MOST_STATES_DERIVED;
    let too_large = || {
        Block::Paragraph(prose![
            format!("A model of more than {MOST_STATES_DERIVED} states is not drawn or derived here. "),
            Prose::quote("sojourn solve"),
            " gives its closed forms."
        ])
    };
    writer.section(
        "State diagram",
        std::iter::once(diagram(loaded.model()).unwrap_or_else(too_large))
            .chain(state_names(loaded.model()).map(Block::Paragraph)),
    );
    let warning = |warning: &crate::diagnostic::Diagnostic| {
        let place = warning
            .span()
            .filter(|span| !loaded.source.is_setting(*span))
            .map(|span| format!("Line {}: ", loaded.source.line(span)))
            .unwrap_or_default();
        Block::Paragraph(Prose::from(format!("{place}{}.", warning.message())).capitalised())
    };
    writer.section(
        "Warnings about the model",
        loaded
            .diagnostics
            .iter()
            .take(50)
            .cloned()
            .chain(loaded.model().systems.iter().filter_map(|system| system.require_rows().err()))
            .map(|found| warning(&found)),
    );
    if is_small {
        writer.definitions();
        let in_probabilities = writer.solve(Level::Probabilities, &loaded.limits)?;
        let modest = loaded.limits.for_short_formulas();
        let general = writer.solve(Level::Distributions, &modest)?;
        let tabled: Vec<Expr> = general.table.iter().map(|pair| pair.1.clone()).collect();
        let mut named = general.needed_by(&tabled);
        named.retain(|pair| !general.table.contains(pair));
        let explained = (!named.is_empty()).then(|| Block::Paragraph("where".into()));
        let remarks = general.warnings.iter().filter(|_| !general.table.is_empty()).map(warning);
        let blocks: Vec<Block> = chained(&general.table, notation)
            .into_iter()
            .chain(explained)
            .chain(writer.solved(&general).equations(&named))
            .chain(remarks)
            .collect();
        writer.section("Transition probabilities and mean sojourn times", blocks);
        writer.derivations(&in_probabilities);
        writer.section("Closed forms", writer.solved(&in_probabilities).results());
        let has_laws =
            general.table.iter().any(|pair| pair.1.named_nodes().iter().any(|node| node.as_apply().is_some()))
                || !named.is_empty();
        if has_laws {
            writer.closed_forms("Closed forms for any distributions", general);
        }
        match writer.solve(Level::Parameters, &modest) {
            Ok(particular) if particular.warnings.is_empty() => writer.closed_forms("The particular case", particular),
            _ => {}
        }
    }
    writer.values(loaded)?;
    writer.section("Plots", panels.into_iter().map(Panel::figure));
    let findings = check(loaded).0;
    writer.section(
        "The published results",
        if findings.is_empty() { Vec::new() } else { verdict_blocks(&Judgement::of_all(&findings, loaded)) },
    );
    let subject = loaded.source.name.rsplit(std::path::is_separator).next().unwrap_or_default().to_owned();
    Ok(Document { subject, blocks: writer.blocks })
}

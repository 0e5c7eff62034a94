//! Reads a system of units, and puts the diagram that it gives into the model.

mod counts;
mod rules;

use super::diagram::states::{States, gauge, usual_gauges};
use super::diagram::{Drawing, arrows, probabilities};
use super::{Reader, Scope, Unfinished, markov};
use crate::diagnostic::{Diagnostic, DiagramProblem, Placed, UnitsProblem};
use crate::math::algebra::Expr;
use crate::model::transform::{Resolver, Setup};
use crate::model::units::{Cause, Interruption, Units, generate, judge};
use crate::model::{Counted, Diagram, Gauge, Vertex};
use crate::syntax::Document;
use crate::syntax::document::assumptions::{Assumptions, MeasureLine, Sought};

/// The units of a file. Any plain diagram in it stands after `published:`, and is a claim.
pub struct System<'a> {
    assumptions: &'a Assumptions,
    /// Its outline has the measures and the number of the start, which is all that is known before the values are.
    drawing: Drawing<'a>,
    published: Drawing<'a>,
}

fn gauges(assumptions: &Assumptions) -> Vec<Gauge> {
    let own = |(position, line): (usize, &MeasureLine)| {
        let counted = if matches!(line.sought, Sought::Mean(_)) {
            Counted::States(Vec::new())
        } else {
            Counted::Arrows(Vec::new())
        };
        gauge(&line.title.name, line.title.symbol.as_ref(), position, counted, line.span)
    };
    assumptions.measures.iter().enumerate().map(own).collect()
}

fn usual(assumptions: &Assumptions) -> [Gauge; 2] {
    usual_gauges(Counted::States(Vec::new()), assumptions.standings.first().map_or(assumptions.span, |own| own.1.span))
}

/// A warning for each crew that interrupts a job with a memory, and does not say how it goes on.
fn unstated_interruptions(assumptions: &Assumptions, units: &Units, laws: &mut Resolver) -> Vec<Diagnostic> {
    let is_unstated = |crew: usize| {
        let own = &units.crews[crew];
        own.interruption != Interruption::Never
            && assumptions.crews.iter().any(|line| line.span == own.span && !line.states_manner)
    };
    let mut found: Vec<Diagnostic> = Vec::new();
    for rule in &units.rules {
        let (Cause::Clock(law), Some(crew)) = (rule.cause, rule.crew.filter(|crew| is_unstated(*crew))) else {
            continue;
        };
        let (crew, clock) = (&units.crews[crew], units.laws[law].clone());
        let can_be_interrupted = rule.parties[0].steps.iter().any(|step| crew.ranks[step[0]] > Some(0));
        if can_be_interrupted && !matches!(laws.stages(&clock), Ok(Some((1, _)))) {
            found.push(UnitsProblem::InterruptionUnstated { clock }.at(crew.span).as_warning());
        }
    }
    found
}

impl<'a> System<'a> {
    pub fn take(document: &'a Document) -> Option<Box<dyn Reader + 'a>> {
        let assumptions = document.assumptions.as_ref()?;
        let published = Drawing::new(document, States::of(&document.chart));
        let number = published.outline.states.get(published.outline.first).map_or(0, |start| start.number);
        let usual = usual(assumptions).into_iter().filter(|_| !assumptions.standings.is_empty());
        let gauges = usual.chain(gauges(assumptions)).collect();
        let outline = Diagram { states: vec![Vertex { number, ..Vertex::default() }], gauges, ..Diagram::default() };
        Some(Box::new(Self { assumptions, drawing: Drawing::of_outline(document, outline), published }))
    }

    fn published_diagram(&self, draft: &mut Unfinished) -> Option<Diagram> {
        let Drawing { document, states, outline, problems, .. } = &self.published;
        draft.diagnostics.extend(problems.iter().cloned());
        if document.chart.arrows.is_empty() {
            draft
                .diagnostics
                .extend(document.chart.lists.iter().map(|list| DiagramProblem::DiagramAmongClaims.at(list.span)));
            return None;
        }
        let mut diagram = outline.clone();
        arrows::add(&mut diagram, document, states, Scope::new(&draft.kernel, &draft.glossary), &mut draft.diagnostics);
        Some(diagram)
    }
}

impl Reader for System<'_> {
    fn survey(&self, draft: &mut Unfinished) {
        self.drawing.note_time(draft);
        self.drawing.note_gauges(draft);
        let outline = &self.drawing.outline;
        probabilities::note_reliability(self.drawing.document, outline, outline.states[0].number, &mut draft.glossary);
    }

    fn conclude(&self, draft: &mut Unfinished) {
        let (assumptions, document) = (self.assumptions, self.drawing.document);
        let mut problems = assumptions.problems.clone();
        let scope = Scope::new(&draft.kernel, &draft.glossary);
        let units = rules::units(assumptions, document, scope, gauges(assumptions), &mut problems);
        problems.extend(unstated_interruptions(
            assumptions,
            &units,
            &mut Resolver::new(&draft.kernel, Setup::PARTICULAR),
        ));
        if assumptions.standings.is_empty() && problems.iter().all(|problem| !problem.is_error) {
            let lack = UnitsProblem::NoStanding.at(assumptions.span);
            problems.push(if assumptions.measures.is_empty() { lack } else { lack.as_warning() });
        }
        for gauge in &self.drawing.outline.gauges {
            let is_namesake = |other: &&Gauge| {
                other.span != gauge.span && (other.title.plain() == gauge.title.plain() || other.family == gauge.family)
            };
            let first =
                self.drawing.outline.gauges.iter().take_while(|other| other.span != gauge.span).find(is_namesake);
            problems.extend(first.map(|first| {
                DiagramProblem::MeasureListedTwice { name: gauge.title.clone() }.at(gauge.span).at(first.span)
            }));
        }
        // What an arrow rests on is used, even if the sizes at hand never open it.
        let laws = units.laws.iter().map(|law| Expr::apply(law.clone(), Expr::time()));
        let labels = units.rules.iter().map(|rule| rule.label.formula.clone());
        labels.chain(laws).for_each(|formula| draft.ledger.note_replaced(&formula));
        draft.synonyms.extend(
            assumptions.measures.iter().filter_map(|line| Some((line.title.symbol.clone()?, line.title.name.clone()))),
        );

        let (most, span) = (draft.limits.terms, assumptions.span);
        let (mut diagram, mut generated) =
            generate(units, usual(assumptions), most, &mut || markov::clocks::instant(draft, span), &mut problems);
        draft.diagnostics.append(&mut problems);
        if let Some(own) = self.published_diagram(draft).filter(|_| !generated.is_cut_short) {
            let (judgements, renumbered) = judge(&own, &diagram, &draft.kernel);
            generated.judgements = judgements;
            if let Some(renumbered) = renumbered {
                generated.unsplit = renumbered.originals.iter().map(|state| generated.unsplit[*state]).collect();
                diagram = renumbered.diagram;
            }
        }
        if generated.is_cut_short {
            diagram.states[0].number = draft.glossary.start.unwrap_or(self.drawing.outline.states[0].number);
        }
        draft.units = Some(generated);
        self.drawing.install(draft, diagram);
    }
}

//! What a diagram says of its clocks beyond the usual rule, and of the arrows that its measures count.

use super::states::States;
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Placed, Span};
use crate::math::names::{Name, density_name};
use crate::model::{Counted, Diagram, Handover};
use crate::syntax::document::chart::{Chart, Heading, Remark, Said};
use crate::syntax::read::Glossary;

fn clock_named(diagram: &Diagram, name: &Name, span: Span) -> Outcome<usize> {
    let position = diagram.clocks.iter().position(|clock| clock.plain() == density_name(name).plain());
    position.ok_or_else(|| DiagramProblem::NoSuchClock { clock: name.clone(), state: None }.at(span))
}

/// The position of a clock that `state` must hold.
fn clock_in(diagram: &Diagram, state: usize, name: &Name, span: Span) -> Outcome<usize> {
    let clock = Some(clock_named(diagram, name, span)?).filter(|clock| diagram.states[state].holds(*clock));
    clock.ok_or_else(|| DiagramProblem::NoSuchClock { clock: name.clone(), state: Some(diagram.name(state)) }.at(span))
}

pub fn add_pauses(
    diagram: &mut Diagram,
    chart: &Chart,
    states: &States,
    glossary: &Glossary,
    problems: &mut Vec<Diagnostic>,
) {
    for list in &chart.lists {
        let Heading::Paused(name) = &list.heading else { continue };
        // A clock may only keep the age of another for a while.
        let is_heir =
            |remark: &Remark| matches!(&remark.content, Said::Handover { source: Some(_), clock } if clock == name);
        if clock_named(diagram, name, list.span).is_err() && chart.remarks.iter().any(is_heir) {
            diagram.clocks.push(density_name(&glossary.function(name)));
        }
        let Ok(clock) = clock_named(diagram, name, list.span).map_err(|mistake| problems.push(mistake)) else {
            continue;
        };
        for mention in &list.states {
            let Some(state) = states.find(chart, mention, problems) else { continue };
            if diagram.states[state].clocks.contains(&clock) {
                let (clock, state) = (name.clone(), diagram.name(state));
                problems.push(DiagramProblem::PausedAndRunning { clock, state }.at(mention.span));
            } else if !diagram.states[state].holds(clock) {
                diagram.states[state].paused.push(clock);
            }
        }
    }
}

fn handover(diagram: &Diagram, position: usize, source: Option<&Name>, clock: &Name, span: Span) -> Outcome<Handover> {
    let arrow = &diagram.arrows[position];
    let clock = clock_in(diagram, arrow.to, clock, span)?;
    let source = source.map(|name| clock_in(diagram, arrow.from, name, span)).transpose()?;
    let law = |clock: usize| diagram.clocks[clock].clone();
    let is_taken = |other: &Handover| other.clock == clock || (source.is_some() && other.source == source);
    match source {
        Some(source) if arrow.clock == Some(source) => Err(DiagramProblem::SpentClock { clock: law(source) }.at(span)),
        _ if arrow.handovers.iter().any(is_taken) => {
            Err(DiagramProblem::SpentClock { clock: law(source.unwrap_or(clock)) }.at(span))
        }
        _ => Ok(Handover { clock, source }),
    }
}

/// Each of `remarks` comes with the position of its arrow.
pub fn apply(diagram: &mut Diagram, remarks: &[(usize, &Remark)], problems: &mut Vec<Diagnostic>) {
    for gauge in &mut diagram.gauges {
        if let Counted::Arrows(counts) = &mut gauge.counted {
            counts.resize(diagram.arrows.len(), 0);
        }
    }
    for (position, Remark { content, span, .. }) in remarks {
        match content {
            Said::Handover { source, clock } => match handover(diagram, *position, source.as_ref(), clock, *span) {
                Ok(handover) => diagram.arrows[*position].handovers.push(handover),
                Err(mistake) => problems.push(mistake),
            },
            Said::Counted(title, times) => {
                let gauge = diagram.gauges.iter_mut().find(|gauge| gauge.title == *title);
                if let Some(Counted::Arrows(counts)) = gauge.map(|gauge| &mut gauge.counted) {
                    counts[*position] = counts[*position].saturating_add(*times);
                }
            }
        }
    }
}

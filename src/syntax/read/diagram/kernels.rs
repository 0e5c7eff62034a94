//! Takes a kernel and lists of states, and gives the relations that its author has left out.

use std::collections::BTreeMap;

use super::states::States;
use crate::diagnostic::{DiagramProblem, Placed, Span, Subject};
use crate::math::algebra::{Expr, Field};
use crate::math::names::{Name, Role, State, Transition};
use crate::model::derive::Letters;
use crate::model::{Counted, Definition, Evidence, Kernel, Row, Shape, Standing, Step, System, Time};
use crate::syntax::document::chart::{Chart, Heading, Key, List, Mention};
use crate::syntax::read::{Unfinished, readings};
use crate::syntax::{Origin, Statement, is_transition_letter};

/// A forcing term whose total is a sum of m_ij, each so many times.
pub type Total = (Name, Vec<(Transition, i64)>);

/// Takes a state for one with relations if some definition can only be of a transition from it.
pub fn survey(draft: &mut Unfinished, statements: &[Statement]) {
    for side in
        statements.iter().filter(|statement| statement.origin != Origin::Published).flat_map(Statement::new_sides)
    {
        let Some(name) = side.head().filter(|name| matches!(name.stem.as_str(), "q" | "Q" | "p")) else { continue };
        if let [only] = &readings(name)[..] {
            draft.kernel.graph.states.insert(only.from);
        }
        if is_transition_letter(name)
            && side.as_call().is_some_and(|(_, time)| time.letter() == Some("k"))
            && draft.glossary.families.is_empty()
        {
            draft.diagnostics.extend(
                (!draft.kernel.time.is_discrete()).then(|| DiagramProblem::DelayOfKernel.at(side.span).as_warning()),
            );
            (draft.kernel.time, draft.kernel.delay) = (Time::Discrete, 1);
        }
    }
}

fn path(transition: &Transition) -> Vec<State> {
    [&[transition.from], &transition.via[..], &[transition.to]].concat()
}

/// The time in the `counted` states before one of `exits` ends, as multiples of the times that their first parts take.
fn occupancy(exits: &[&Transition], counted: impl Fn(State) -> bool) -> Vec<(Transition, i64)> {
    let mut weights = BTreeMap::new();
    for exit in exits {
        let path = path(exit);
        for end in 1..path.len() {
            let is_whole = end + 1 == path.len();
            let part = if is_whole {
                (*exit).clone()
            } else {
                Transition { via: path[1..end].into(), ..Transition::direct(path[0], path[end]) }
            };
            weights.insert(part, i64::from(counted(path[end - 1])) - i64::from(!is_whole && counted(path[end])));
        }
    }
    weights.into_iter().filter(|pair| pair.1 != 0).collect()
}

/// The term for the time in some states. Its function is defined here if the densities are known.
fn forcing(draft: &mut Unfinished, name: Name, parts: Vec<(Transition, i64)>, span: Span) -> Expr {
    let Unfinished { kernel, totals, diagnostics, .. } = draft;
    if parts.is_empty() {
        return Expr::zero();
    }
    let is_given =
        kernel.given.place_of(&name).is_some() || kernel.given.values.contains_key(&kernel.time.total(&name));
    let (is_discrete, time) = (kernel.time.is_discrete(), Expr::time());
    match parts.iter().find(|part| kernel.graph.mention(&part.0).is_none()) {
        _ if is_given => {}
        Some(part)
            if parts.iter().any(|part| !part.0.is_direct())
                || parts.iter().any(|part| kernel.given.has_density(&part.0)) =>
        {
            let problem = DiagramProblem::UndeterminedForcing { name: name.clone(), lacking: part.0.density() };
            diagnostics.push(problem.at(span).about(Subject::Definition(name.clone())));
        }
        _ if parts.iter().all(|part| kernel.given.has_density(&part.0)) => {
            let density = Expr::sum(
                parts.iter().map(|(part, weight)| Expr::int(*weight) * Expr::apply(part.density(), time.clone())),
            );
            let from = &time + Expr::int(i64::from(is_discrete) - kernel.delay);
            kernel.given.define_function(
                name.clone(),
                Expr::call(kernel.time.accumulation(), vec![density, from, Expr::infinity()]),
                span,
            );
        }
        _ => totals.push((name.clone(), parts)),
    }
    kernel.given.mentioned.insert(name.clone());
    Expr::apply(name, time)
}

/// Defines the totals of the forcing terms that have no function, once the mean times have their names.
pub fn give_totals(kernel: &mut Kernel, totals: &[Total]) {
    for (name, parts) in totals {
        let transitions: Vec<Transition> = parts.iter().map(|part| part.0.clone()).collect();
        let value = match parts.iter().all(|part| part.1 == 1) {
            true if transitions.iter().all(Transition::is_direct) => kernel.means.sojourn(transitions[0].from),
            true => kernel.means.row_time(&transitions),
            false => Expr::sum(parts.iter().map(|(part, weight)| Expr::int(*weight) * part.moment())),
        };
        kernel.means.staying.retain(|_, staying| staying != name);
        kernel
            .given
            .values
            .insert(kernel.time.total(name), Definition { value, span: Span::default(), is_setting: false });
    }
}

/// Adds a system for each measure that has no relations in the file.
pub fn read(draft: &mut Unfinished, chart: &Chart, letters: &Letters) {
    let exits = draft.kernel.graph.exits.clone();
    let mut states = States::default();
    for (transition, span) in exits.values().flatten() {
        path(transition).into_iter().for_each(|state| states.add(&Mention { key: Key::Number(state), span: *span }));
    }
    let outline = states.outline(chart, &mut draft.diagnostics);
    let Some(first) = outline.states.get(outline.first).map(|state| state.number) else { return };
    let position = |state: State| states.positions[&Key::Number(state)];
    for gauge in &outline.gauges {
        let is_life = gauge.shape() == Shape::Passage;
        if draft.systems.iter().any(|own| {
            own.family == gauge.family || (is_life && (own.shape == Shape::Passage || own.is_called_reliability))
        }) {
            continue;
        }
        let is_of_standing = |list: &&List| !matches!(list.heading, Heading::Measure(_) | Heading::Regenerative);
        let lists = chart.lists.iter().filter(|list| list.span == gauge.span || is_of_standing(list));
        draft.ledger.note_used(lists.map(|list| list.span));
        let stops = |state: State| is_life && outline.states[position(state)].standing == Standing::Failed;
        let start = draft.glossary.start.filter(|start| exits.contains_key(start));
        let (mut rows, mut waiting): (Vec<Row>, Vec<State>) = (Vec::new(), start.into_iter().chain([first]).collect());
        while let Some(state) = waiting.pop() {
            if rows.iter().any(|row| row.state == state) {
                continue;
            }
            let own = exits.get(&state).map_or(&[][..], Vec::as_slice);
            // An exit that goes on through a failed state fails there, whether or not the file names that part.
            let cut = |exit: &Transition| match exit.via.iter().position(|via| stops(*via)) {
                Some(at) => Transition { via: exit.via[..at].into(), ..Transition::direct(state, exit.via[at]) },
                None => exit.clone(),
            };
            let mut all: Vec<Transition> = own.iter().map(|exit| cut(&exit.0)).collect();
            all.sort();
            all.dedup();
            let kept: Vec<&Transition> = all
                .iter()
                .filter(|exit| !all.iter().any(|other| other.via.len() > exit.via.len() && other.overlaps(exit)))
                .collect();
            let span = own.first().map_or(gauge.span, |exit| exit.1);
            let step = |exit: &&Transition| {
                let counts = |pair: &&[State]| matches!(&gauge.counted, Counted::Moves(moves) if moves.contains(&(position(pair[0]), position(pair[1]))));
                let count = path(exit).windows(2).filter(counts).count() + usize::from(stops(exit.to));
                Step { transition: (*exit).clone(), continues: !stops(exit.to), count: Expr::int(count as i64), span }
            };
            let steps: Vec<Step> = kept.iter().map(step).collect();
            let forcing = match &gauge.counted {
                Counted::States(counted) if steps.is_empty() => Expr::int(counted[position(state)].into()),
                Counted::States(counted) => {
                    let is_first = outline
                        .gauges
                        .iter()
                        .filter(|other| other.shape() == Shape::Steady && other.family.stem != "A")
                        .take(1)
                        .all(|other| other.family == gauge.family);
                    let (letter, is_usual) =
                        if gauge.family == Name::new("A") { (letters.up, true) } else { (letters.busy, is_first) };
                    let label = if is_usual {
                        gauge.family.label.clone()
                    } else {
                        format!("{}{}", gauge.family.stem, gauge.family.label).into()
                    };
                    let name = Name { label, ..Name::indexed(letter, state) }.with_role(Role::Forcing);
                    forcing(draft, name, occupancy(&kept, |state| counted[position(state)]), gauge.span)
                }
                _ => Expr::zero(),
            };
            waiting.extend(steps.iter().filter(|step| step.continues).map(|step| step.transition.to));
            steps.iter().for_each(|step| draft.kernel.graph.add_transition(&step.transition, span));
            draft.kernel.graph.states.insert(state);
            rows.push(Row { state, steps, forcing, span });
        }
        for row in rows.iter().filter(|row| row.steps.is_empty() && gauge.family == Name::new("A")) {
            let problem =
                DiagramProblem::NoWayOut { state: format!("S{}", row.state), is_failed: row.forcing.is_zero() };
            draft.diagnostics.push(
                problem
                    .at(outline.states[position(row.state)].span)
                    .as_warning()
                    .about(Subject::System(gauge.family.clone())),
            );
        }
        rows.sort_by_key(|row| (row.state != first, row.state));
        draft.glossary.families.insert(gauge.family.clone(), first);
        draft.systems.push(System {
            start: draft.glossary.start.unwrap_or(first),
            evidence: Some(Evidence::ListOfStates),
            is_stieltjes: gauge.shape().is_cumulative(),
            title: Some(gauge.title.clone()),
            ..System::new(gauge.family.clone(), gauge.shape(), rows)
        });
    }
}

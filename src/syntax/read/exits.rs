//! Compares each relation with what the rest of the file says of its state's exits. That settles the shape of each
//! system, which sets of probabilities add up to 1, and what μ_i and μ'_i stand for.

use crate::diagnostic::{Diagnostic, Placed, Warning};
use crate::math::algebra::Expr;
use crate::math::names::{Name, Role, State, Transition};
use crate::math::numbers::approximate;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Evidence, Kernel, Row, Shape, System};
use crate::syntax::conventions::Custom;

/// The known exits of a row's state that the row does not account for.
fn omitted<'a>(kernel: &'a Kernel, row: &Row) -> Vec<&'a Transition> {
    let is_covered = |exit: &Transition| row.steps.iter().any(|step| step.transition.overlaps(exit));
    kernel.graph.exits_of(row.state).filter(|exit| !is_covered(exit)).collect()
}

fn leaves_system(system: &System, exit: &Transition) -> bool {
    system.row(exit.via.first().copied().unwrap_or(exit.to)).is_none()
}

/// Whether the kernel makes these probabilities add up to 1, for all values or at the file's.
fn add_up(resolvers: &mut [Resolver; 2], kernel: &Kernel, transitions: &[Transition]) -> bool {
    let sum = Expr::sum(transitions.iter().map(Transition::probability));
    let is_one = |sum: Expr| {
        sum.is_one() || (!sum.is_rational() && approximate(&(sum - Expr::one())).is_some_and(|gap| gap.abs() < 1e-13))
    };
    transitions.iter().all(|transition| kernel.given.has_probability(transition))
        && resolvers.iter_mut().any(|resolver| resolver.resolve(&sum).is_ok_and(is_one))
}

fn resolvers(kernel: &Kernel) -> [Resolver<'_>; 2] {
    [Setup::SAMPLED, Setup { values: true, ..Setup::SAMPLED }].map(|setup| Resolver::new(kernel, setup))
}

/// Tells a reliability from a steady-state system where the exits do, and returns those that are still open.
fn read_by_exits(kernel: &Kernel, systems: &mut [System]) -> Vec<usize> {
    let has_time_to_failure =
        systems.iter().any(|system| system.shape == Shape::Passage || system.is_called_reliability);
    let mut open = Vec::new();
    for (i, system) in systems.iter_mut().enumerate().filter(|(_, system)| system.evidence.is_none()) {
        let drops_failures =
            |row: &Row| !row.steps.is_empty() && omitted(kernel, row).iter().any(|exit| leaves_system(system, exit));
        // An availability that lacks a term is likelier than a second time to failure under that letter.
        let is_slip = has_time_to_failure && Custom::ShareOfTime.fits(&system.family);
        let fails_at_once = |row: &Row| {
            row.steps.is_empty() && !row.forcing.is_zero() && kernel.graph.exits_of(row.state).next().is_some()
        };
        let (shape, evidence) = match system.shape {
            Shape::Passage => (Shape::Passage, Evidence::BareFailures),
            Shape::Count => (Shape::Count, Evidence::Counting),
            _ if !is_slip
                && !system.is_broken
                && system.rows.iter().any(|row| drops_failures(row) || fails_at_once(row)) =>
            {
                (Shape::Reliability, Evidence::ExitsLeftOut)
            }
            _ if system.is_called_reliability => {
                open.push(i);
                (Shape::Reliability, Evidence::LetterOfReliability)
            }
            _ => (Shape::Steady, Evidence::AllExits),
        };
        (system.shape, system.evidence) = (shape, Some(evidence));
    }
    open
}

fn note_full_rows(kernel: &mut Kernel, system: &System) {
    for row in &system.rows {
        let own = row.transitions();
        let is_part_of =
            |full: &Vec<Transition>| full.len() > own.len() && own.iter().all(|transition| full.contains(transition));
        let is_short = kernel.graph.full_rows(row.state).iter().any(is_part_of)
            || (system.is_broken && !omitted(kernel, row).is_empty());
        if !is_short {
            kernel.graph.add_full_row(own.clone());
            let is_wider =
                |full: &Vec<Transition>| *full == own || !full.iter().all(|transition| own.contains(transition));
            kernel.graph.full_rows.entry(row.state).or_default().retain(is_wider);
        }
    }
}

fn report_omissions(kernel: &Kernel, system: &System, diagnostics: &mut Vec<Diagnostic>) {
    for row in system.rows.iter().filter(|_| !system.is_broken && system.provenance.is_none()) {
        let mut missing = omitted(kernel, row);
        if system.shape == Shape::Reliability {
            missing.retain(|exit| exit.is_direct() && !leaves_system(system, exit));
        }
        let Some(first) = missing.iter().min_by_key(|exit| system.row(exit.to).is_none()) else { continue };
        let next = (system.row(first.to).is_some() || system.shape != Shape::Passage).then(|| system.unknown(first.to));
        let warning = Warning::OmittedExits {
            exits: missing.iter().map(|exit| system.transition_name(exit)).collect(),
            unknown: system.unknown(row.state),
            state: row.state,
            transition: system.transition_name(first),
            next,
            counts_as_failure: system.shape == Shape::Reliability,
        }
        .at(row.span)
        .at(kernel.graph.mention(first).unwrap_or_default())
        .about(system.subject());

        diagnostics.push(warning);
    }
    if system.shape == Shape::Reliability
        && Custom::ShareOfTime.fits(&system.family)
        && system.evidence == Some(Evidence::ExitsLeftOut)
    {
        let row = system.rows.iter().find(|row| !omitted(kernel, row).is_empty()).unwrap_or(&system.rows[0]);
        let names = omitted(kernel, row).iter().map(|exit| system.transition_name(exit)).collect();
        let warning = Warning::ReadAsReliability { family: system.family.clone(), exits: names };
        diagnostics.push(warning.at(row.span).about(system.subject()));
    }
}

/// The direct exits of `state`, if they are all known.
fn direct_exits(kernel: &Kernel, state: State) -> Option<Vec<Transition>> {
    let full = kernel.graph.full_rows(state);
    let first_legs = |row: &Vec<Transition>| {
        let mut legs: Vec<_> =
            row.iter().map(|t| Transition::direct(state, t.via.first().copied().unwrap_or(t.to))).collect();
        legs.sort();
        legs.dedup();
        // A cycle that starts at once does not show by which exit.
        let has_cycle = row.iter().any(|exit| exit.cycle.is_some() && exit.via.first() == Some(&state));
        (!has_cycle && legs.iter().all(|leg| kernel.graph.mention(leg).is_some())).then_some(legs)
    };
    full.iter().find(|row| row.iter().all(Transition::is_direct)).cloned().or_else(|| full.iter().find_map(first_legs))
}

fn name_row_times(kernel: &mut Kernel) {
    for state in kernel.graph.states.clone() {
        let sojourn = kernel.means.sojourn_name(state);
        if let Some(direct) = direct_exits(kernel, state) {
            kernel.graph.add_full_row(direct.clone());
            if kernel.means.sum_named(&sojourn).is_none() {
                kernel.means.name_sum(sojourn.clone(), direct);
            }
        }
        for row in kernel.graph.full_rows(state).to_vec() {
            if kernel.means.row_time(&row).as_symbol().is_none_or(Name::is_transition) {
                let primed = (1..=u8::MAX).map(|primes| Name { primes, ..sojourn.clone() });
                let free = primed.into_iter().find(|name| kernel.means.sum_named(name).is_none());
                free.into_iter().for_each(|name| kernel.means.name_sum(name, row.clone()));
            }
        }
    }
}

fn note_staying(kernel: &mut Kernel, systems: &[System]) {
    for system in systems {
        for row in &system.rows {
            let Some((name, _)) = row.forcing.as_apply().filter(|(name, time)| time.is_time() && !name.bar) else {
                continue;
            };
            let is_usual = Custom::Staying.fits(name) && name.label.is_empty() && name.number() == Some(row.state);
            // A derived M_i may go on in the states that are passed through.
            let is_usual =
                is_usual && (system.title.is_none() || row.steps.iter().all(|step| step.transition.is_direct()));
            if is_usual
                || (system.shape == Shape::Reliability && row.steps.iter().all(|step| step.transition.is_direct()))
            {
                kernel.means.staying.entry(row.state).or_insert_with(|| name.clone());
            }
        }
    }
    // A reliability may write that chance out, and then it alone gives μ_i if some exit is never mentioned.
    for row in systems.iter().filter(|system| system.shape == Shape::Reliability).flat_map(|system| &system.rows) {
        let is_open = !kernel.means.staying.contains_key(&row.state) && kernel.graph.full_rows(row.state).is_empty();
        if is_open && row.forcing.has_time() && row.steps.iter().all(|step| step.transition.is_direct()) {
            let name = Name::indexed("stay", row.state).with_role(Role::Forcing);
            kernel.given.define_function(name.clone(), row.forcing.clone(), row.span);
            kernel.means.staying.insert(row.state, name);
        }
    }
}

/// Decides the shape of each system, the full rows, and the names of the mean times.
pub fn settle(kernel: &mut Kernel, systems: &mut [System], diagnostics: &mut Vec<Diagnostic>) {
    let open = read_by_exits(kernel, systems);
    systems
        .iter()
        .filter(|system| system.shape != Shape::Reliability)
        .for_each(|system| note_full_rows(kernel, system));
    let mut proven = Vec::new();
    let mut sums = resolvers(kernel);
    for row in systems.iter().filter(|system| system.shape == Shape::Reliability).flat_map(|system| &system.rows) {
        let mut direct: Vec<_> = kernel.graph.exits_of(row.state).filter(|exit| exit.is_direct()).cloned().collect();
        direct.sort();
        if kernel.graph.full_rows(row.state).is_empty() {
            proven.extend([row.transitions(), direct].into_iter().filter(|exits| add_up(&mut sums, kernel, exits)));
        }
    }
    proven.into_iter().for_each(|row| kernel.graph.add_full_row(row));
    for i in open {
        if systems[i].rows.iter().all(|row| kernel.graph.full_rows(row.state).contains(&row.transitions())) {
            (systems[i].shape, systems[i].evidence) = (Shape::Steady, Some(Evidence::AllExitsDespiteLetter));
        } else if systems[i].is_broken && systems.iter().any(|system| system.shape == Shape::Passage) {
            systems[i].shape = Shape::Steady;
        }
    }
    systems.iter().for_each(|system| report_omissions(kernel, system, diagnostics));
    name_row_times(kernel);
    note_staying(kernel, systems);
}

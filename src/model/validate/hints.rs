//! What is allowed, but probably not meant.

use super::Validator;
use crate::diagnostic::{Diagnostic, Placed, Subject, Warning};
use crate::math::algebra::{Expr, Function, Op, Ring, Set};
use crate::math::names::Transition;
use crate::math::numbers::{Value, agree, evaluate};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Definition, Shape, System};

impl Validator<'_> {
    pub(super) fn hints(mut self) -> Vec<Diagnostic> {
        self.staying_times();
        self.forcing_totals();
        self.unreachable_states();
        self.diagram_hints();

        self.diagnostics
    }

    fn staying_times(&mut self) {
        let kernel = &self.model.kernel;
        let [mut general, mut symbolic] = [Setup::GENERAL, Setup::SAMPLED].map(|setup| Resolver::new(kernel, setup));
        let (mut agreeing, mut slips) = (Set::default(), Vec::<(_, Vec<_>)>::new());
        for (state, name) in
            kernel.graph.states.iter().filter_map(|state| Some((state, kernel.means.staying.get(state)?)))
        {
            // A term with a convolution or a matrix in it goes on in the states that are passed through.
            let goes_on = |node: &&Expr| matches!(node.op(), Op::Call(Function::Convolution | Function::Transient));
            let is_plain = |definition: &&Definition| {
                !self.model.derived.functions.contains_key(name) && !definition.value.nodes().iter().any(goes_on)
            };
            let Some(definition) = kernel.given.functions.get(name).filter(is_plain) else { continue };
            // States with the same formulas agree or disagree alike, and a large model has few different ones.
            let formulas =
                kernel.given.density_formulas(kernel.graph.exits_of(*state)).map(|all| (all, &definition.value));
            if formulas.as_ref().is_some_and(|formulas| agreeing.contains(formulas)) {
                continue;
            }
            let rows = kernel.graph.full_rows(*state).iter().map(|row| kernel.means.row_time(row));
            let times: Vec<Expr> = std::iter::once(kernel.means.sojourn(*state)).chain(rows).collect();
            // Values may hide a slip by chance, but they alone tell where the parameters are tied in a way that the file does not say.
            let adds_up = |row: &Vec<Transition>| {
                symbolic.resolve(&Expr::sum(row.iter().map(Transition::probability))).is_ok_and(|sum| {
                    sum.is_one() || !sum.is_rational() || !row.iter().all(|exit| kernel.given.has_probability(exit))
                })
            };
            let is_tied = !kernel.graph.full_rows(*state).iter().all(adds_up);
            let resolver = if is_tied { &mut self.resolver } else { &mut symbolic };
            let Some(total) =
                resolver.resolve(&kernel.time.total(name)).ok().filter(|total| !(is_tied && total.has_names()))
            else {
                continue;
            };
            let is_known = |time: &Expr| {
                time.named_nodes()
                    .iter()
                    .filter_map(|node| node.name())
                    .all(|name| name.sojourn_state().is_none() && !name.is_transition())
            };
            let mut known = times.iter().filter_map(|time| resolver.resolve(time).ok()).filter(is_known).peekable();
            if known.peek().is_none() || known.any(|time| agree(&time, &total) != Some(false)) {
                agreeing.extend(formulas.filter(|_| kernel.graph.full_rows(*state).len() == 1));
                continue;
            }
            let mut shown = |formula: &Expr| {
                general.resolve(formula).map_or_else(|_| formula.clone(), |formula| Ring::tidy(&formula))
            };
            let slip = (definition.span, shown(&kernel.time.total(name)), shown(&times[0]));
            match slips.iter_mut().rev().take(20).find(|known| known.0 == slip) {
                Some(known) => known.1.push((name, *state)),
                None => slips.push((slip, vec![(name, *state)])),
            }
        }
        for ((span, total, time), alike) in slips {
            let (name, state) = alike[0];

            let warning = Warning::StayingDisagrees {
                names: alike.iter().map(|pair| pair.0.clone()).collect(),
                state,
                total: total.clone(),
                sojourn: kernel.means.sojourn(state),
                time: time.clone(),
            };

            self.diagnostics.push(warning.at(span).about(Subject::Definition(name.clone())));
        }
    }

    /// The time that a forcing term counts is a part of the time to the next regeneration.
    fn forcing_totals(&mut self) {
        let (kernel, mut seen) = (&self.model.kernel, Set::default());
        let is_of_time = |system: &&System| {
            system.shape == Shape::Reliability || (system.shape == Shape::Steady && system.is_share_of_time)
        };
        for system in
            self.model.systems.iter().filter(|system| !system.is_broken && !system.is_drawn()).filter(is_of_time)
        {
            for row in system.rows.iter().filter(|row| row.forcing.has_time() && !row.steps.is_empty()) {
                let (own, name) = (row.transitions(), row.forcing.as_apply().map(|(name, _)| name));
                let definition = name.and_then(|name| kernel.given.functions.get(name));
                let full =
                    kernel.graph.full_rows(row.state).iter().filter(|full| own.iter().all(|exit| full.contains(exit)));
                let Some(exits) = full.min_by_key(|full| full.len()) else { continue };
                let formulas = kernel.given.density_formulas(exits).zip(definition.map(|definition| &definition.value));
                let subject = name.map_or_else(|| system.subject(), |name| Subject::Definition(name.clone()));
                if formulas.is_some_and(|formulas| !seen.insert(formulas))
                    || self.diagnostics.iter().any(|known| known.subject == subject)
                {
                    continue;
                }
                let sides =
                    [kernel.forcing_transform(&row.forcing, &kernel.time.origin()), kernel.means.row_time(exits)];
                let [Ok(total), Ok(time)] = sides.map(|side| self.resolver.resolve(&side)) else { continue };
                if total.has_names() || time.has_names() || total == time {
                    continue;
                }
                let Ok([total, time]) = <[Value; 2]>::try_from(evaluate(&[total, time], |value| value.digits() >= 6))
                else {
                    continue;
                };
                let excess = total.to_f64() - time.to_f64() * (1.0 + 1e-9) - total.error() - time.error();
                if total.is_finite() && time.is_finite() && (excess > 0.0 || total.is_negative()) {
                    let warning =
                        Warning::ForcingOutlastsState { forcing: row.forcing.clone(), state: row.state, total, time };
                    self.diagnostics
                        .push(warning.at(definition.map_or(row.span, |definition| definition.span)).about(subject));
                }
            }
        }
    }

    fn unreachable_states(&mut self) {
        let mut reported = Set::default();
        for system in self.model.systems.iter().filter(|system| !system.is_broken && system.provenance.is_none()) {
            let first = system.first;
            let reached: Set<_> = [first, system.start]
                .into_iter()
                .flat_map(|start| system.reachable(start))
                .map(|row| row.state)
                .collect();
            let lost: Vec<_> =
                system.rows.iter().filter(|row| !reached.contains(&row.state) && reported.insert(row.state)).collect();
            if let Some(row) = lost.first() {
                let warning = Warning::UnreachableStates {
                    states: lost.iter().map(|row| row.state).collect(),
                    first,
                    family: system.family.clone(),
                };

                self.diagnostics.push(warning.at(row.span).about(system.subject()));
            }
        }
    }
}

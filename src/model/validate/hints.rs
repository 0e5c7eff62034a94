//! What is allowed, but probably not meant.

use super::Validator;
use crate::algebra::{Expr, Name, Ring, Set};
use crate::diagnostic::{Diagnostic, Doubtful, Placed, Subject, nearest};
use crate::model::{Transition, density_name};
use crate::numeric;
use crate::transform::{Resolver, Setup};

impl Validator<'_> {
    pub(super) fn hints(mut self) -> Vec<Diagnostic> {
        self.staying_times();
        self.unreachable_states();
        self.unused_settings();
        self.diagnostics
    }

    fn staying_times(&mut self) {
        let (kernel, symbols) = (&self.model.kernel, &self.model.kernel.symbols);
        let [mut general, mut symbolic] = [Setup::GENERAL, Setup::SAMPLED].map(|setup| Resolver::new(kernel, setup));
        let (mut agreeing, mut slips) = (Set::default(), Vec::<(_, Vec<_>)>::new());
        for (state, name) in symbols.states.iter().filter_map(|state| Some((state, kernel.staying.get(state)?))) {
            let Some(definition) = kernel.functions.get(name) else { continue };
            // States with the same formulas agree or disagree alike, and a large model has few different ones.
            let formulas = kernel.density_formulas(symbols.exits_of(*state)).map(|all| (all, &definition.value));
            if formulas.as_ref().is_some_and(|formulas| agreeing.contains(formulas)) {
                continue;
            }
            let rows = kernel.full_rows(*state).iter().map(|row| kernel.row_time(row));
            let times: Vec<Expr> = std::iter::once(symbols.sojourn(*state)).chain(rows).collect();
            // Values may hide a slip by chance, but they alone tell where the parameters are tied in a way that the file does not say.
            let adds_up = |row: &Vec<Transition>| {
                symbolic
                    .resolve(&Expr::sum(row.iter().map(Transition::probability)))
                    .is_ok_and(|sum| sum.is_one() || !sum.is_rational() || !row.iter().all(|exit| kernel.gives(exit)))
            };
            let is_tied = !kernel.full_rows(*state).iter().all(adds_up);
            let resolver = if is_tied { &mut self.resolver } else { &mut symbolic };
            let Some(total) =
                resolver.resolve(&symbols.total(name)).ok().filter(|total| !(is_tied && total.has_names()))
            else {
                continue;
            };
            let is_known = |time: &Expr| {
                time.named_nodes()
                    .iter()
                    .filter_map(|node| node.name())
                    .all(|name| symbols.sojourn_state(name).is_none() && !name.is_pair())
            };
            let mut known = times.iter().filter_map(|time| resolver.resolve(time).ok()).filter(is_known).peekable();
            if known.peek().is_none() || known.any(|time| numeric::agree(&time, &total) != Some(false)) {
                agreeing.extend(formulas.filter(|_| kernel.full_rows(*state).len() == 1));
                continue;
            }
            let mut shown = |formula: &Expr| {
                general.resolve(formula).map_or_else(|_| formula.clone(), |formula| Ring::tidy(&formula))
            };
            let slip = (definition.span, shown(&symbols.total(name)), shown(&times[0]));
            match slips.iter_mut().rev().take(20).find(|known| known.0 == slip) {
                Some(known) => known.1.push((name, *state)),
                None => slips.push((slip, vec![(name, *state)])),
            }
        }
        for ((span, total, time), alike) in slips {
            let (name, state) = alike[0];

            let warning = Doubtful::StayingDisagrees {
                names: alike.iter().map(|pair| pair.0.clone()).collect(),
                state,
                total: total.clone(),
                sojourn: symbols.sojourn(state),
                time: time.clone(),
            };

            self.diagnostics.push(warning.at(span).about(Subject::Definition(name.clone())));
        }
    }

    fn unreachable_states(&mut self) {
        let symbols = &self.model.kernel.symbols;
        let mut reported = Set::default();
        for system in self.model.systems.iter().filter(|system| !system.is_broken) {
            let first = symbols.families[&system.family];
            let reached: Set<_> = [Some(first), symbols.start]
                .into_iter()
                .flatten()
                .flat_map(|start| system.reachable(start))
                .map(|row| row.state)
                .collect();
            let lost: Vec<_> =
                system.rows.iter().filter(|row| !reached.contains(&row.state) && reported.insert(row.state)).collect();
            if let Some(row) = lost.first() {
                let warning = Doubtful::UnreachableStates {
                    states: lost.iter().map(|row| row.state).collect(),
                    first,
                    family: system.family.clone(),
                };

                self.diagnostics.push(warning.at(row.span).about(system.subject()));
            }
        }
    }

    fn unused_settings(&mut self) {
        let model = self.model;
        if model.settings.is_empty() {
            return;
        }
        let nodes = model.foundations(&model.measures.list).0;
        let mut used: Set<Name> = nodes.iter().filter_map(Expr::name).map(Name::unmarked).collect();
        for side in model.claims.iter().flat_map(|claim| &claim.sides) {
            side.visit(&mut |node| {
                used.extend(node.head().map(|name| model.kernel.subject_name(name, node).unmarked()))
            });
        }
        for (name, span) in &model.settings {
            let is_used = used.contains(&name.unmarked()) || (name.bar && used.contains(&density_name(name)));
            if !is_used {
                let others = used.iter().filter(|other| !other.is_pair() || name.is_pair());

                self.diagnostics.push(
                    Doubtful::UnusedSetting {
                        name: name.clone(),
                        nearest: nearest(&name.to_string(), others).cloned(),
                    }
                    .at(*span),
                );
            }
        }
    }
}

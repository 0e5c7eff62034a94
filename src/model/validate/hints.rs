//! What is allowed, but probably not meant.

use super::Validator;
use crate::algebra::{Expr, Name, Ring, Set};
use crate::diagnostic::{Diagnostic, Subject, list, nearest};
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
                general.resolve(formula).map(|formula| Ring::tidy(&formula).to_string()).unwrap_or_default()
            };
            let slip = (definition.span, shown(&symbols.total(name)), shown(&times[0]));
            match slips.iter_mut().rev().take(20).find(|known| known.0 == slip) {
                Some(known) => known.1.push((name, *state)),
                None => slips.push((slip, vec![(name, *state)])),
            }
        }
        for ((span, total, time), alike) in slips {
            let (name, state) = alike[0];
            let others = match &alike[1..] {
                [] => String::new(),
                others => format!(", and likewise {}", list(others.iter().map(|other| other.0))),
            };
            let warning =
                Diagnostic::warning(format!("{name} disagrees with the sojourn time of state {state}{others}"));
            let help = format!(
                "its total is {total}, but {} = {time}. It is used as written; \
                 if the system is up throughout state {state}, it should be the chance of still being there",
                symbols.sojourn(state),
            );
            self.diagnostics.push(warning.at(span).help(help).about(Subject::Definition(name.clone())));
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
                let states = format!(
                    "state{} {}",
                    if lost.len() > 1 { "s" } else { "" },
                    list(lost.iter().map(|row| row.state))
                );
                let warning = Diagnostic::warning(format!(
                    "{states} cannot be reached from state {first} in the relations for {}",
                    system.family
                ));
                let help = "an unreachable state has no effect; look for a wrong index or a missing term. The start is the state of the first relation";
                self.diagnostics.push(warning.at(row.span).help(help).about(system.subject()));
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
                let help = nearest(&name.to_string(), others)
                    .map_or("remove it, or check its spelling".into(), |other| format!("did you mean {other}?"));
                self.diagnostics.push(
                    Diagnostic::warning(format!("the model does not use {name}, so setting it has no effect"))
                        .at(*span)
                        .help(help),
                );
            }
        }
    }
}

//! Each state's probabilities must be positive and add up to 1, and each limit must exist.

use super::Validator;
use crate::algebra::{Expr, Field, Name, Ring, Set};
use crate::diagnostic::{Diagnostic, Span, Subject, list};
use crate::model::{Recipe, Row, Shape, System, Transition, density_name};
use crate::numeric::{self, Value};
use crate::solve::{Chain, Split, forcing_transform};
use crate::transform::{Range, Resolver, Setup, StandIn};
use std::hash::Hash;

fn total(transitions: &[Transition]) -> Expr {
    Expr::sum(transitions.iter().map(Transition::probability))
}

impl Validator<'_> {
    pub(super) fn rows(&mut self) {
        let (model, kernel) = (self.model, &self.model.kernel);
        let [mut used, mut sound]: [Set<Vec<Transition>>; 2] = Default::default();
        // Where all follows from formulas in t, rows with the same ones are sound alike. A large model has few kinds.
        let goes_by_formulas = self.resolver.follows_from_formulas();
        let (mut sound_forcings, mut sound_densities) = (Set::default(), Set::default());
        for system in model.systems.iter().filter(|system| !system.is_broken) {
            for row in &system.rows {
                let transitions = row.transitions();
                let before = self.diagnostics.len();
                let named = row.forcing.as_apply().filter(|(_, at)| at.is_time() && goes_by_formulas);
                let forcing = named.and_then(|(name, _)| Some(&kernel.functions.get(name)?.value));
                self.once(forcing, &mut sound_forcings, |validator| validator.forcing(system, row));
                // A row that is sound in one system is so in the others.
                if !transitions.is_empty() && !sound.contains(&transitions) {
                    let densities = (goes_by_formulas && system.shape != Shape::Reliability)
                        .then(|| kernel.density_formulas(&transitions));
                    self.once(densities.flatten(), &mut sound_densities, |validator| {
                        validator.exits(system, row, &transitions)
                    });
                }
                if system.shape != Shape::Reliability {
                    let is_sound = self.diagnostics.len() == before && !self.resolver.has_free_overrides();
                    (if is_sound { &mut sound } else { &mut used }).insert(transitions);
                }
            }
        }
        let declared = kernel.symbols.exits.keys().flat_map(|state| kernel.full_rows(*state));
        for exits in declared.filter(|exits| {
            !sound.contains(*exits) && !used.contains(*exits) && !model.systems.iter().any(|system| system.is_broken)
        }) {
            let subject = Subject::Definition(exits[0].name("q"));
            self.signs(exits);
            self.sum(exits, kernel.symbols.mention(&exits[0]).unwrap_or_default(), &subject);
        }
        self.limits();
    }

    /// Runs `check`, unless it has passed for the same `kind`.
    fn once<Kind: Hash + Eq>(&mut self, kind: Option<Kind>, passed: &mut Set<Kind>, check: impl FnOnce(&mut Self)) {
        if !kind.as_ref().is_some_and(|kind| passed.contains(kind)) {
            let before = self.diagnostics.len();
            check(self);
            passed.extend(kind.filter(|_| self.diagnostics.len() == before));
        }
    }

    fn forcing(&mut self, system: &System, row: &Row) {
        let kernel = &self.model.kernel;
        let passing = if row.steps.is_empty() && !system.shape.is_time_to_failure() {
            &row.forcing - row.lasting()
        } else {
            row.forcing.clone()
        };
        if !passing.is_zero() {
            match self.resolver.resolve(&forcing_transform(kernel, &passing, &kernel.symbols.origin())) {
                Ok(total) if !total.is_rational() && !total.has_names() => {
                    let message =
                        format!("the total of {} over all time is infinite, so the limit does not exist", row.forcing);
                    let mistake = Diagnostic::error(message)
                        .at(row.span)
                        .help("it must die away: check its rate, and that a survival function has its bar");
                    self.demand(&total.powi(2), Range::NotNegative, |_| mistake.clone().about(system.subject()));
                }
                Ok(_) => {}
                Err(mistake) if mistake.subject == Subject::Everything => {
                    self.diagnostics.push(mistake.or_at(row.span).about(system.subject()))
                }
                Err(mistake) => self.diagnostics.push(mistake.or_at(row.span)),
            }
        }
    }

    fn exits(&mut self, system: &System, row: &Row, transitions: &[Transition]) {
        let kernel = &self.model.kernel;
        self.signs(transitions);
        if system.shape == Shape::Reliability {
            let Some(rest) = self.resolve(&(Expr::one() - total(transitions))) else { return };
            self.demand(&rest, Range::NotNegative, |_| {
                wrong_sum(transitions, &(Expr::one() - &rest), row.span).about(system.subject())
            });
            return;
        }
        self.mean(transitions, system, row.span);
        if transitions.iter().all(|transition| kernel.gives(transition))
            || kernel.full_rows(row.state).iter().any(|full| full == transitions)
        {
            return self.sum(transitions, row.span, &system.subject());
        }
        let rest = kernel.remainder(row.state, transitions);
        let message = format!("the probabilities of state {} in this relation sum to 1 - ({rest}), not 1", row.state);
        let help = format!("add the missing transitions to the relation for {}", system.unknown(row.state));
        self.diagnostics.push(Diagnostic::error(message).at(row.span).help(help).about(system.subject()));
    }

    fn signs(&mut self, transitions: &[Transition]) {
        let kernel = &self.model.kernel;
        for transition in transitions {
            let Some(value) = self.resolve(&transition.probability()) else { continue };
            self.demand(&value, Range::NotNegative, |value| {
                let name = transition.name("p");
                let (fault, help) = match value {
                    Some(value) if value.is_infinite() => (
                        "infinite".into(),
                        "its density must die away: check its rate, and that a survival function has its bar",
                    ),
                    value => (
                        format!("negative: {}", value.map(Value::to_string).unwrap_or_default()),
                        "check the signs in its definition, and the values of its parameters",
                    ),
                };
                let place = kernel.place_of(&name).or(kernel.symbols.mention(transition)).unwrap_or_default();
                let error = Diagnostic::error(format!(
                    "the probability {name} of leaving state {} is {fault}",
                    transition.from
                ));
                error.at(place).help(help).about(Subject::Definition(transition.name("q")))
            });
        }
    }

    fn mean(&mut self, transitions: &[Transition], system: &System, span: Span) {
        let kernel = &self.model.kernel;
        let time = kernel.row_time(transitions);
        let laws = || {
            let nodes = kernel.dependencies(std::slice::from_ref(&time));
            let mut laws: Vec<Name> =
                nodes.iter().filter_map(Expr::as_apply).map(|(name, _)| density_name(name)).collect();
            laws.retain(|law| !law.is_pair() && kernel.place_of(law).is_some());
            laws.sort();
            laws.dedup();
            laws
        };
        let infinite = || {
            let laws = laws();
            let cause = if laws.is_empty() { String::new() } else { format!(": it rests on {}", list(&laws)) };
            let error =
                Diagnostic::error(format!("the mean time {time} of state {} is infinite{cause}", transitions[0].from));
            let error = laws.iter().filter_map(|law| kernel.place_of(law)).fold(error, Diagnostic::at).or_at(span);
            error
                .help("the limit needs a finite mean; choose parameters that give a lighter tail")
                .about(system.subject())
        };
        let value = match self.resolver.resolve(&time) {
            Ok(value) => value,
            // The probability has no such mistake, or it has been reported.
            Err(mistake) if mistake.message.starts_with("the mean") => {
                let is_new = self.resolver.resolve(&total(transitions)).is_ok();
                return self.diagnostics.extend(is_new.then(infinite));
            }
            Err(mistake) => return self.diagnostics.push(mistake),
        };
        self.demand(&value, Range::NotNegative, |value| match value {
            Some(value) if value.is_infinite() => infinite(),
            value => {
                let place = time.name().and_then(|name| kernel.place_of(name)).unwrap_or(span);
                let error = Diagnostic::error(format!(
                    "the mean time {time} is negative: {}",
                    value.map(Value::to_string).unwrap_or_default()
                ));
                error
                    .at(place)
                    .help("check the signs in its definition, and the values of its parameters")
                    .about(system.subject())
            }
        });
    }

    fn sum(&mut self, transitions: &[Transition], span: Span, subject: &Subject) {
        let kernel = &self.model.kernel;
        if !transitions.iter().all(|transition| kernel.gives(transition)) {
            return;
        }
        let Some(sum) = self.resolve(&total(transitions)) else { return };
        let gap = &sum - Expr::one();
        let is_sound = self.demand(&gap, Range::Zero, |value| {
            let shown = if value.is_some() { sum.clone() } else { Expr::undefined() };
            wrong_sum(transitions, &shown, span).about(subject.clone())
        });
        if !is_sound {
            self.suspects.push(total(transitions));
        } else if !gap.is_zero()
            && gap.has_names()
            && !self.resolver.has_free_override(&gap)
            && numeric::agree(&sum, &Expr::one()) == Some(false)
        {
            self.symbolic_sum(transitions, span, subject);
        }
    }

    /// A sum that is not 1 for all values. If it does not change with the unit of time, no relation among
    /// probabilities such as p + q = 1 can mend it.
    fn symbolic_sum(&mut self, transitions: &[Transition], span: Span, subject: &Subject) {
        let kernel = &self.model.kernel;
        let resolved =
            |setup: Setup| Resolver::new(kernel, setup).resolve(&total(transitions)).unwrap_or_else(|_| Expr::one());
        let exponential = resolved(Setup { stand_in: StandIn::Stages(1), ..Setup::PARTICULAR });
        let rescaled = exponential.rewrite(|node| node.as_symbol().map(|_| node * Expr::int(2)));
        let mistake = wrong_sum(transitions, &Ring::tidy(&resolved(Setup::PARTICULAR)), span).about(subject.clone());
        self.diagnostics.push(if exponential.is_one() {
            let warning = Diagnostic::warning(format!(
                "the probabilities of state {} sum to 1 for exponential laws, but not for all",
                transitions[0].from
            ));
            warning
                .at(span)
                .help(format!("the results hold only where {} = 1; check these densities", total(transitions)))
                .about(subject.clone())
        } else if rescaled.same_value(&exponential) {
            self.suspects.push(total(transitions));
            mistake
        } else {
            mistake
                .as_warning()
                .help("the results hold only where the sum is 1; if the parameters are tied, say how, as in q = 1 - p")
        });
    }

    /// Only a time to failure may be infinite.
    fn limits(&mut self) {
        let model = self.model;
        for measure in model.measures.list.iter().filter(|measure| measure.name.stem != "MTSF") {
            let Recipe::System(reading) = measure.recipe else { continue };
            let system = &model.systems[reading.system];
            if reading.shape != Shape::Reliability
                || system.is_broken
                || system.family.stem == "R"
                || system.row(reading.start).is_none()
            {
                continue;
            }
            if Chain::of(model, reading)
                .resolved(&mut self.resolver)
                .is_ok_and(|chain| matches!(chain.split(), Split::Infinite))
            {
                let unknown = system.unknown(reading.start);
                let error = Diagnostic::error(format!(
                    "the limit for {} does not exist: {unknown}*(s) grows without bound",
                    measure.name
                ));
                let help = format!(
                    "every exit is present in these relations; their steady state is the limit of s {unknown}*(s)"
                );
                self.diagnostics
                    .push(error.at(measure.span).help(help).about(Subject::Definition(measure.name.clone())));
            }
        }
    }
}

fn wrong_sum(transitions: &[Transition], sum: &Expr, span: Span) -> Diagnostic {
    let shown = match numeric::value_of(sum) {
        Some(value) if (value.to_f64() - 1.0).abs() < 1e-6 => {
            let gap = numeric::value_of(&(sum - Expr::one())).map(|gap| gap.text(4)).unwrap_or_default();
            format!("1 + {gap}").replace("+ -", "- ")
        }
        Some(value) => value.text(10),
        None => sum.to_string(),
    };
    Diagnostic::error(format!("the probabilities of state {} sum to {shown}, not 1", transitions[0].from))
        .label(span, format!("{}", total(transitions)))
        .help("look for a missing or an extra transition, and check the rates in each density")
}

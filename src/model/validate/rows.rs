//! Each state's probabilities must be positive and add up to 1, and each limit must exist.

use super::Validator;
use crate::diagnostic::{Amount, Diagnostic, Placed, Span, Subject, ValueProblem, Warning};
use crate::math::algebra::{Expr, Field, Ring, Set};
use crate::math::names::{Name, Quantity, Role, Transition, density_name};
use crate::math::numbers::{agree, value_of};
use crate::model::chain::{Chain, Split};
use crate::model::transform::{Resolver, Setup, StandIn};
use crate::model::{Range, Recipe, Row, Shape, System};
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
        // What a diagram gives is sound if the diagram is.
        for system in model.systems.iter().filter(|system| !system.is_broken && !system.is_drawn()) {
            for row in &system.rows {
                let transitions = row.transitions();
                let before = self.diagnostics.len();
                let named = row.forcing.as_apply().filter(|(_, at)| at.is_time() && goes_by_formulas);
                let forcing = named.and_then(|(name, _)| Some(&kernel.given.functions.get(name)?.value));
                self.once(forcing, &mut sound_forcings, |validator| validator.forcing(system, row));
                // A row that is sound in one system is so in the others.
                if !transitions.is_empty() && !sound.contains(&transitions) {
                    let densities = (goes_by_formulas && system.shape != Shape::Reliability)
                        .then(|| kernel.given.density_formulas(&transitions));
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
        let declared = kernel.graph.exits.keys().flat_map(|state| kernel.graph.full_rows(*state));
        for exits in declared.filter(|exits| {
            !sound.contains(*exits)
                && !used.contains(*exits)
                && !model.systems.iter().any(|system| system.is_broken || system.is_drawn())
        }) {
            let subject = Subject::Definition(exits[0].density());
            self.signs(exits);
            self.sum(exits, kernel.graph.mention(&exits[0]).unwrap_or_default(), &subject);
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
            match self.resolver.resolve(&kernel.forcing_transform(&passing, &kernel.time.origin())) {
                Ok(total) if !total.is_rational() && !total.has_names() => {
                    let mistake = ValueProblem::EndlessForcing { forcing: row.forcing.clone() }.at(row.span);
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
                wrong_sum(transitions, &(Expr::one() - &rest), false, row.span).about(system.subject())
            });
            return;
        }
        self.mean(transitions, system, row.span);
        if transitions.iter().all(|transition| kernel.given.has_probability(transition))
            || kernel.graph.full_rows(row.state).iter().any(|full| full == transitions)
        {
            return self.sum(transitions, row.span, &system.subject());
        }
        let rest = kernel.graph.remainder(row.state, transitions);

        self.diagnostics.push(
            ValueProblem::IncompleteRow { state: row.state, rest, unknown: system.unknown(row.state) }
                .at(row.span)
                .about(system.subject()),
        );
    }

    fn signs(&mut self, transitions: &[Transition]) {
        let kernel = &self.model.kernel;
        for transition in transitions {
            let Some(value) = self.resolve(&transition.probability()) else { continue };
            self.has_impossible_transition |= value.is_zero();
            self.demand(&value, Range::NotNegative, |value| {
                let name = transition.name(Quantity::Probability);

                let place = kernel.given.place_of(&name).or(kernel.graph.mention(transition)).unwrap_or_default();
                let error = ValueProblem::ImproperProbability { name, state: transition.from, value: value.cloned() };
                error.at(place).about(Subject::Definition(transition.density()))
            });
        }
    }

    fn mean(&mut self, transitions: &[Transition], system: &System, span: Span) {
        let kernel = &self.model.kernel;
        let time = kernel.means.row_time(transitions);
        let laws = || {
            let nodes = kernel.dependencies(std::slice::from_ref(&time));
            let mut laws: Vec<Name> =
                nodes.iter().filter_map(Expr::as_apply).map(|(name, _)| density_name(name)).collect();
            laws.retain(|law| !law.is_transition() && kernel.given.place_of(law).is_some());
            laws.sort();
            laws.dedup();
            laws
        };
        let infinite = || {
            let laws = laws();

            let error = Diagnostic::from(ValueProblem::InfiniteRowTime {
                time: time.clone(),
                state: transitions[0].from,
                laws: laws.clone(),
            });
            let error =
                laws.iter().filter_map(|law| kernel.given.place_of(law)).fold(error, Diagnostic::at).or_at(span);
            error.about(system.subject())
        };
        let value = match self.resolver.resolve(&time) {
            Ok(value) => value,
            // The probability has no such mistake, or it has been reported.
            Err(mistake) if matches!(mistake.as_value_problem(), Some(ValueProblem::InfiniteMean { .. })) => {
                let is_new = self.resolver.resolve(&total(transitions)).is_ok();
                return self.diagnostics.extend(is_new.then(infinite));
            }
            Err(mistake) => return self.diagnostics.push(mistake),
        };
        self.demand(&value, Range::NotNegative, |value| match value {
            Some(value) if value.is_infinite() => infinite(),
            value => {
                let place = time.name().and_then(|name| kernel.given.place_of(name)).unwrap_or(span);
                let error = ValueProblem::NegativeRowTime { time: time.clone(), value: value.cloned() };
                error.at(place).about(system.subject())
            }
        });
    }

    fn sum(&mut self, transitions: &[Transition], span: Span, subject: &Subject) {
        let kernel = &self.model.kernel;
        if !transitions.iter().all(|transition| kernel.given.has_probability(transition)) {
            return;
        }
        let Some(sum) = self.resolve(&total(transitions)) else { return };
        let gap = &sum - Expr::one();
        let is_sound = self.demand(&gap, Range::Zero, |value| {
            let shown = if value.is_some() { sum.clone() } else { Expr::undefined() };
            wrong_sum(transitions, &shown, false, span).about(subject.clone())
        });
        if !is_sound {
            self.suspects.push(total(transitions));
        } else if !gap.is_zero()
            && gap.has_names()
            && !self.resolver.has_free_override(&gap)
            && agree(&sum, &Expr::one()) == Some(false)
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
        let mistake = |may_be_tied| {
            wrong_sum(transitions, &Ring::tidy(&resolved(Setup::PARTICULAR)), may_be_tied, span).about(subject.clone())
        };
        self.diagnostics.push(if exponential.is_one() {
            let warning = Warning::SumForExponentialsOnly { state: transitions[0].from, sum: total(transitions) };
            warning.at(span).about(subject.clone())
        } else if rescaled.same_value(&exponential) {
            self.suspects.push(total(transitions));
            mistake(false)
        } else {
            mistake(true).as_warning()
        });
    }

    /// Only a time to failure may be infinite.
    fn limits(&mut self) {
        let model = self.model;
        for measure in model.measures.list.iter().filter(|measure| measure.name.role != Role::MeanLife) {
            let Recipe::System(reading) = measure.recipe else { continue };
            let system = &model.systems[reading.system];
            if reading.shape != Shape::Reliability
                || system.is_broken
                || system.is_called_reliability
                || system.row(reading.start).is_none()
            {
                continue;
            }
            if Chain::of(model, reading)
                .resolved(&mut self.resolver)
                .is_ok_and(|chain| matches!(chain.split(), Split::Infinite))
            {
                let unknown = system.unknown(reading.start);
                let error = ValueProblem::UnboundedTransform { measure: measure.name.clone(), unknown };

                self.diagnostics.push(error.at(measure.span).about(Subject::Definition(measure.name.clone())));
            }
        }
    }
}

fn wrong_sum(transitions: &[Transition], sum: &Expr, may_be_tied: bool, span: Span) -> Diagnostic {
    let excess = value_of(&(sum - Expr::one())).filter(|excess| excess.to_f64().abs() < 1e-6);
    let shown = excess.map_or_else(|| super::amount(sum), Amount::NearOne);
    ValueProblem::WrongSum { state: transitions[0].from, terms: total(transitions), shown, may_be_tied }.at(span)
}

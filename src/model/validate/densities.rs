//! A law that is typed as a formula must have mass 1, and a density that is nowhere negative.

use super::{Validator, amount};
use crate::diagnostic::{Amount, Diagnostic, Span, Subject, ValueProblem};
use crate::math::algebra::{Expr, Field, Function};
use crate::math::names::{Name, density_name};
use crate::math::numbers::{Real, Value, along, approximate, landmarks, value_of};
use crate::model::Range;
use crate::model::transform::instant;

/// The time and the weight of a term that is an impulse.
fn atom(term: &Expr) -> Option<(Expr, Expr)> {
    let found = |factor: &Expr| {
        let time = instant(factor, Function::Impulse)?;
        Some((time.clone(), (term / factor).at_time(&time)))
    };
    term.factors().iter().find_map(found)
}

impl Validator<'_> {
    pub(super) fn densities(&mut self) {
        let kernel = &self.model.kernel;
        let mut defined: Vec<_> = kernel
            .given
            .functions
            .iter()
            .filter(|(name, _)| !name.is_transition() && name.stars == 0 && !name.is_forcing())
            .collect();
        defined.sort_by_key(|(name, definition)| (definition.span, *name));
        let blamed = kernel.dependencies(&self.suspects);
        for (name, definition) in defined {
            let density = density_name(name);
            let formula = match () {
                _ if name.bar => kernel.time.increments(&(Expr::one() - &definition.value)),
                _ if name.is_distribution() => kernel.time.increments(&definition.value),
                _ => name.is_density().then(|| definition.value.clone()),
            };
            let has_kin = kernel.given.mentions_cumulative(name);
            let is_surely_law = has_kin
                || blamed.contains(&Expr::apply(density.clone(), Expr::time()))
                    && !self.rests_on_functions(&definition.value);
            if let Some(formula) = formula.filter(|_| is_surely_law || kernel.given.likely_densities.contains(name)) {
                self.density(name, &formula, definition.span, is_surely_law);
            }
        }
    }

    /// A law that is given by its transform has mass 1 too, and its transform falls ever more slowly.
    pub(super) fn transforms(&mut self) {
        let kernel = &self.model.kernel;
        let is_law = |name: &Name| {
            let density = name.unmarked();
            name.stars > 0 && name.primes == 0 && density.is_density() && !density.is_transition() && !name.is_forcing()
        };
        let mut defined: Vec<_> = kernel.given.functions.iter().filter(|(name, _)| is_law(name)).collect();
        defined.sort_by_key(|(name, definition)| (definition.span, *name));
        for (name, definition) in defined {
            let (density, origin) = (name.unmarked(), kernel.time.origin());
            let is_surely_law = kernel.given.mentions_cumulative(&density);
            let report = |problem: ValueProblem| {
                let mistake = Diagnostic::from(problem).at(definition.span).about(Subject::Definition(density.clone()));
                if is_surely_law { mistake } else { mistake.as_warning() }
            };
            let Ok(mass) = self.resolver.resolve(&Expr::apply(name.clone(), origin.clone())) else { continue };
            let wrong_mass = |_: Option<&Value>| {
                report(ValueProblem::WrongTransformAtOrigin {
                    name: name.clone(),
                    origin: origin.clone(),
                    mass: amount(&mass),
                })
            };
            if !self.demand(&(&mass - Expr::one()), Range::Zero, wrong_mass) || kernel.time.is_discrete() {
                continue;
            }
            let Some(transform) = self.resolver.resolve(&definition.value).ok().filter(|formula| !formula.has_names())
            else {
                continue;
            };
            let points: Vec<Expr> = (-40..40).map(|i| Expr::ratio(3, 2).powi(i)).collect();
            let in_time = transform.replace(&Expr::frequency(), &Expr::time());
            let signed_slopes =
                std::iter::successors(Some(in_time), |slope| Some(-slope.primed_derivative(&Expr::time())?));
            let is_improper = |slope: Expr| {
                along(&slope, &points, false).iter().any(|value| value.is_finite() && value.is_negative())
            };
            if !transform.nodes().into_iter().any(Expr::is_binder) && signed_slopes.take(4).any(is_improper) {
                self.diagnostics.push(report(ValueProblem::TransformOfNoLaw { name: name.clone() }));
            }
        }
    }

    fn rests_on_functions(&self, formula: &Expr) -> bool {
        formula.named_nodes().iter().any(|node| node.as_apply().is_some())
    }

    fn density(&mut self, name: &Name, formula: &Expr, span: Span, is_surely_law: bool) {
        let is_discrete = self.model.kernel.time.is_discrete();
        let density = density_name(name);
        let report = |mistake: Diagnostic| {
            let mistake = mistake.at(span).about(Subject::Definition(density.clone()));
            if is_surely_law { mistake } else { mistake.as_warning() }
        };
        let function = if is_discrete { Function::Summation } else { Function::Integral };
        let wrong_mass = |mass: Amount| {
            report(Diagnostic::from(ValueProblem::WrongMass {
                name: name.clone(),
                density: density.clone(),
                mass,
                is_discrete,
            }))
        };
        let mass =
            match self.resolver.resolve(&Expr::call(function, vec![formula.clone(), Expr::zero(), Expr::infinity()])) {
                Ok(mass) => mass,
                Err(mistake) if mistake.as_value_problem().is_some_and(ValueProblem::is_divergence) => {
                    return self.diagnostics.push(wrong_mass(Amount::Number(Value::infinite())));
                }
                Err(_) => return,
            };
        let gap = &mass - Expr::one();
        // The error of an integral is an estimate, and is too small where the density is infinite at an end.
        let is_rounding = gap.nodes().into_iter().any(Expr::is_binder)
            && !gap.has_names()
            && approximate(&gap).is_some_and(|gap| gap.abs() < 1e-20);
        let gap = if is_rounding { Expr::zero() } else { gap };
        if gap.has_names() && !is_surely_law {
            return;
        }
        self.demand(&gap, Range::Zero, |gap| {
            wrong_mass(if gap.is_some_and(Value::is_infinite) {
                Amount::Number(Value::infinite())
            } else {
                amount(&mass)
            })
        });
        if mass.is_rational()
            && mass.has_names()
            && !mass.is_one()
            && !self.resolver.has_free_override(&mass)
            && !self.rests_on_functions(&mass)
        {
            self.diagnostics.push(wrong_mass(Amount::Formula(crate::math::algebra::Ring::tidy(&mass))).as_warning());
        }
        let Some(in_time) = self.resolver.resolve_in_time(formula).ok().filter(|density| !density.has_names()) else {
            return;
        };
        let instant =
            |i: i64| if is_discrete { Expr::int(i + i * i * i / 100) } else { Expr::ratio(7, 5).powi(i - 63) };
        let mut instants: Vec<Expr> = (0..127).map(instant).collect();
        let marks = landmarks(&in_time).into_iter().filter_map(|mark| approximate(&mark).filter(|_| !is_discrete));
        for mark in marks.filter(|mark| *mark > 0.0).take(20) {
            let offsets = (1..8).flat_map(|power| [-1.0, 1.0].map(|side| side * 0.2f64.powi(power)));
            instants.extend(offsets.map(|offset| Expr::number((mark * (1.0 + offset)).to_rational())));
        }
        let (atoms, spread): (Vec<Expr>, Vec<Expr>) =
            in_time.terms().iter().cloned().partition(|term| !is_discrete && atom(term).is_some());
        let values = along(&Expr::sum(spread), &instants, is_discrete);
        let atoms: Vec<(Expr, Expr)> = atoms.iter().filter_map(atom).collect();
        let weight_at = |time: &Expr| Expr::sum(atoms.iter().filter(|own| own.0 == *time).map(|own| own.1.clone()));
        let is_negative = |value: &Value| value.is_finite() && value.is_negative();
        let below_zero = instants.iter().zip(&values).find(|pair| is_negative(pair.1)).map(|pair| pair.0);
        let negative_atom =
            || atoms.iter().map(|own| &own.0).find(|time| value_of(&weight_at(time)).as_ref().is_some_and(is_negative));
        if let Some(time) = below_zero.or_else(negative_atom) {
            let error = Diagnostic::from(ValueProblem::NegativeDensity {
                name: name.clone(),
                density: density.clone(),
                time: amount(time),
            });
            self.diagnostics.push(report(error));
        }
    }
}

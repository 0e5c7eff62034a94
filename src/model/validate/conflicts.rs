//! Definitions must not be circular, and two that give the same thing must agree.

use super::Validator;
use crate::diagnostic::{Diagnostic, Placed, Span, Subject, ValueProblem};
use crate::math::algebra::{Expr, Function, Rational, Set};
use crate::math::names::{Name, density_name, distribution_name, survival_name};
use crate::math::numbers::{agree_in, approximate, value_of};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Model, Range, Recipe};

fn follow(
    model: &Model,
    measure: &Measure,
    path: &mut Vec<Name>,
    cleared: &mut Set<Name>,
    found: &mut Vec<Diagnostic>,
) {
    if let Some(start) = path.iter().position(|name| *name == measure.name) {
        let circle: Vec<Name> = path[start..].iter().chain([&measure.name]).cloned().collect();
        let error = ValueProblem::Circular { circle }.at(measure.span);
        return found.push(error);
    }
    let Recipe::Formula(formula) = &measure.recipe else { return };
    if path.len() > crate::math::work::NESTING {
        let error = ValueProblem::MeasuresTooDeep;
        return found.push(error.at(measure.span));
    }
    if cleared.insert(measure.name.clone()) {
        path.push(measure.name.clone());
        model.measures_in(formula).into_iter().for_each(|other| follow(model, other, path, cleared, found));
        path.pop();
    }
}

/// These are errors whichever measures are asked for, since a claim or a curve may follow any formula.
pub fn circular_measures(model: &Model) -> Vec<Diagnostic> {
    let (mut cleared, mut found) = (Set::default(), Vec::new());
    model.measures.list.iter().for_each(|measure| follow(model, measure, &mut Vec::new(), &mut cleared, &mut found));
    found
}

impl Validator<'_> {
    /// Each definition must be one that can be worked out.
    pub(super) fn definitions(&mut self) {
        let kernel = &self.model.kernel;
        let of_time =
            |name: &Name| Expr::apply(name.clone(), if name.stars > 0 { Expr::frequency() } else { Expr::time() });
        let values = kernel.given.values.iter().map(|(symbol, definition)| (definition.span, symbol.clone()));
        let mut formulas = Set::default();
        // Of the functions with one formula, one is enough to show that it can be worked out.
        let functions = kernel
            .given
            .functions
            .iter()
            .filter(|(_, definition)| kernel.given.functions.len() < 400 || formulas.insert(&definition.value))
            .map(|(name, definition)| (definition.span, of_time(name)));
        let mut all: Vec<(Span, Expr)> =
            values.chain(functions).chain(kernel.given.laws.iter().map(|(name, law)| (law.1, of_time(name)))).collect();
        all.sort_by(|a, b| (a.0, a.1.name()).cmp(&(b.0, b.1.name())));
        for (span, node) in all {
            if let Err(mistake) = self.resolver.resolve(&node) {
                self.diagnostics.push(mistake.or_at(span));
            }
        }
        self.diagnostics.extend(circular_measures(self.model));
    }

    /// What is given twice must agree.
    pub(super) fn conflicts(&mut self) {
        let kernel = &self.model.kernel;
        for assertion in &kernel.given.assertions {
            match &assertion.tolerance {
                Some(tolerance) if self.are_within(&assertion.sides, tolerance) => {}
                _ => self.compare(&assertion.sides, &assertion.subject),
            }
        }
        for (symbol, definition) in kernel.given.values.iter().filter(|(_, definition)| !definition.is_setting) {
            let Some(name) = symbol.as_symbol() else { continue };
            let own = name.transition().map(std::slice::from_ref);
            let parts = own.or(kernel.means.sum_named(name)).unwrap_or_default();
            if !parts.is_empty() && parts.iter().all(|transition| kernel.given.has_density(transition)) {
                let derived = (symbol.clone(), kernel.given.place_of(&parts[0].density()).unwrap_or_default());
                self.compare(
                    &[derived, (definition.value.clone(), definition.span)],
                    &Subject::Definition(name.clone()),
                );
            }
        }
        let has_other_forms = !kernel.given.laws.is_empty()
            || kernel.given.functions.keys().any(|name| name.is_transition() && (!name.is_density() || name.stars > 0));
        for (name, definition) in kernel
            .given
            .functions
            .iter()
            .filter(|(name, _)| (has_other_forms || !name.is_transition()) && !name.is_forcing())
        {
            let density = density_name(name);
            let forms = [density.clone(), distribution_name(name), survival_name(name)];
            let first = forms.iter().find_map(|form| {
                kernel.given.functions.get(form).filter(|_| !kernel.given.laws.contains_key(&density))
            });
            let Some(place) = kernel.given.laws.get(&density).map(|law| law.1).or(first.map(|first| first.span)) else {
                continue;
            };
            if name.is_law() && place != definition.span && !(kernel.time.is_discrete() && name.stars > 0) {
                let weighted = (-(Expr::frequency() * Expr::time())).exp() * Expr::apply(density.clone(), Expr::time());
                let derived = match name.stars {
                    0 => Expr::apply(name.clone(), Expr::time()),
                    _ => Expr::call(Function::Integral, vec![weighted, Expr::zero(), Expr::infinity()]),
                };
                self.compare(
                    &[(derived, place), (definition.value.clone(), definition.span)],
                    &Subject::Definition(density),
                );
            }
        }
    }

    /// Whether a formula may round to a decimal: it does at the file's values, or it has none.
    fn are_within(&self, [(formula, _), (decimal, _)]: &[(Expr, Span); 2], tolerance: &Rational) -> bool {
        let gap = Resolver::new(&self.model.kernel, Setup::VALUES).resolve(&(formula - decimal));
        gap.ok()
            .and_then(|gap| approximate(&(gap / Expr::number(tolerance.clone()))))
            .is_none_or(|units| units.abs() < 1.0)
    }

    fn compare(&mut self, sides: &[(Expr, Span); 2], subject: &Subject) {
        let resolved = |validator: &mut Self, side: &Expr| {
            if side.has_time() { validator.resolver.resolve_in_time(side) } else { validator.resolver.resolve(side) }
        };
        let (Ok(first), Ok(second)) = (resolved(self, &sides[0].0), resolved(self, &sides[1].0)) else { return };
        let gap = &first - &second;
        let kernel = &self.model.kernel;
        let is_open = |node: &&Expr| {
            node.name()
                .is_some_and(|name| name.is_transition() || node.as_apply().is_some() || name.sojourn_state().is_some())
        };
        if gap.is_zero() || gap.named_nodes().iter().any(is_open) {
            return;
        }
        let name = if let Subject::Definition(name) = subject { Some(name) } else { None };
        let mistake = || {
            let error = ValueProblem::Conflict {
                name: name.cloned(),
                sides: sides.clone().map(|side| side.0),
                values: [&first, &second].map(value_of),
            }
            .at(sides[1].1);
            let error = if sides[0].1 == sides[1].1 { error } else { error.at(sides[0].1) };
            error.about(subject.clone())
        };
        if self.resolver.has_free_override(&gap) {
            let instant = if kernel.time.is_discrete() { Expr::number(2.into()) } else { Expr::ratio(3, 7) };
            self.demand(&gap.at_time(&instant).replace(&Expr::frequency(), &instant), Range::Zero, |_| mistake());
        } else if agree_in(&first, &second, kernel.time.is_discrete()) == Some(false) {
            self.diagnostics.push(mistake());
        }
    }
}

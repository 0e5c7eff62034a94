//! A law that is typed as a formula must have mass 1, and a density that is nowhere negative.

use super::{Validator, amount};
use crate::algebra::{Expr, Field, Function, Name};
use crate::diagnostic::{Amount, Diagnostic, Invalid, Span, Subject};
use crate::model::{density_name, distribution_name, survival_name};
use crate::numeric;
use crate::numeric::Value;
use crate::transform::Range;

impl Validator<'_> {
    pub(super) fn densities(&mut self) {
        let (kernel, symbols) = (&self.model.kernel, &self.model.kernel.symbols);
        let mut defined: Vec<_> = kernel
            .functions
            .iter()
            .filter(|(name, _)| !name.is_pair() && name.stars == 0 && !symbols.forcing.contains(*name))
            .collect();
        defined.sort_by_key(|(name, definition)| (definition.span, *name));
        let blamed = kernel.dependencies(&self.suspects);
        for (name, definition) in defined {
            let density = density_name(name);
            let formula = match () {
                _ if name.bar => symbols.increments(&(Expr::one() - &definition.value)),
                _ if symbols.is_distribution(name) => symbols.increments(&definition.value),
                _ => symbols.is_density(name).then(|| definition.value.clone()),
            };
            let has_kin = [distribution_name(name), survival_name(name)]
                .iter()
                .any(|form| symbols.functions.contains(form) && !symbols.forcing.contains(form));
            let is_surely_law = has_kin
                || blamed.contains(&Expr::apply(density.clone(), Expr::time()))
                    && !self.rests_on_functions(&definition.value);
            if let Some(formula) =
                formula.filter(|_| is_surely_law || matches!(name.stem.as_str(), "f" | "g" | "h" | "w"))
            {
                self.density(name, &formula, definition.span, is_surely_law);
            }
        }
    }

    fn rests_on_functions(&self, formula: &Expr) -> bool {
        formula.named_nodes().iter().any(|node| node.as_apply().is_some())
    }

    fn density(&mut self, name: &Name, formula: &Expr, span: Span, is_surely_law: bool) {
        let is_discrete = self.model.kernel.symbols.is_discrete;
        let density = density_name(name);
        let report = |mistake: Diagnostic| {
            let mistake = mistake.at(span).about(Subject::Definition(density.clone()));
            if is_surely_law { mistake } else { mistake.as_warning() }
        };
        let function = if is_discrete { Function::Summation } else { Function::Integral };
        let wrong_mass = |mass: Amount| {
            report(Diagnostic::from(Invalid::WrongMass {
                name: name.clone(),
                density: density.clone(),
                mass,
                is_discrete,
            }))
        };
        let mass =
            match self.resolver.resolve(&Expr::call(function, vec![formula.clone(), Expr::zero(), Expr::infinity()])) {
                Ok(mass) => mass,
                Err(mistake) if mistake.as_invalid().is_some_and(Invalid::is_divergence) => {
                    return self.diagnostics.push(wrong_mass(Amount::Number(Value::infinite())));
                }
                Err(_) => return,
            };
        let gap = &mass - Expr::one();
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
            self.diagnostics.push(wrong_mass(Amount::Formula(crate::algebra::Ring::tidy(&mass))).as_warning());
        }
        let Some(in_time) = self.resolver.resolve_in_time(formula).ok().filter(|density| !density.has_names()) else {
            return;
        };
        let instant =
            |i: i64| if is_discrete { Expr::int(i + i * i * i / 100) } else { Expr::ratio(7, 5).powi(i - 63) };
        let values = numeric::along(&in_time, &(0..127).map(instant).collect::<Vec<_>>(), is_discrete);
        if let Some(i) = values.iter().position(|value| value.is_finite() && value.is_negative()) {
            let error = Diagnostic::from(Invalid::NegativeDensity {
                name: name.clone(),
                density: density.clone(),
                time: amount(&instant(i as i64)),
            });
            self.diagnostics.push(report(error));
        }
    }
}

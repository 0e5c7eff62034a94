//! What a formula rests on, through all definitions.

use super::Kernel;
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, Transition, density_name, distribution_name, survival_name};

impl Kernel {
    /// The formulas that define `node`, one step back.
    fn sources(&self, node: &Expr, name: &Name) -> Vec<Expr> {
        let of_time = |function: Name| Expr::apply(function, Expr::time());
        let mut sources: Vec<Expr> =
            self.given.values.get(node).map(|definition| definition.value.clone()).into_iter().collect();
        if node.as_symbol().is_some() {
            sources.extend(name.transition().map(|transition| of_time(transition.density())));
            sources.extend(self.means.sum_named(name).into_iter().flatten().map(Transition::moment));
            let staying = name.sojourn_state().filter(|_| self.means.sum_named(name).is_none());
            sources.extend(staying.and_then(|state| self.means.staying.get(&state)).cloned().map(of_time));
            return sources;
        }
        let plain = name.unmarked();
        let is_law = plain.is_law();
        let kin = is_law.then(|| [density_name(name), distribution_name(name), survival_name(name)]);
        for form in kin.into_iter().flatten().chain([plain]) {
            let definitions = [&form, &form.transformed(0)].map(|form| self.given.functions.get(form));
            sources.extend(definitions.into_iter().flatten().map(|definition| definition.value.clone()));
            sources.extend(self.given.laws.get(&form).into_iter().flat_map(|law| law.0.parameters.clone()));
            sources.push(of_time(form));
        }
        sources
    }

    /// Every symbol and applied function that `formulas` rest on.
    pub fn dependencies(&self, formulas: &[Expr]) -> Set<Expr> {
        let (mut found, mut waiting) = (Set::default(), formulas.to_vec());
        let mut opened = Set::default();
        while let Some(formula) = waiting.pop() {
            if !opened.insert(formula.clone()) {
                continue;
            }
            for node in formula.named_nodes() {
                if let Some(name) = node.name().filter(|_| found.insert(node.clone())) {
                    waiting.extend(self.sources(node, name));
                }
            }
        }
        found
    }
}

//! What a formula rests on, through all definitions.

use super::{Kernel, Transition, density_name, distribution_name, survival_name};
use crate::algebra::{Expr, Name, Set};
use crate::syntax::{Node, is_transition_letter};

impl Kernel {
    /// The name under which a mistake in the definition of `written` is filed.
    pub fn subject_name(&self, written: &Name, node: &Node) -> Name {
        match self.symbols.transition(written, node.span) {
            Ok(Some(transition)) if is_transition_letter(written) => transition.name("q"),
            _ => self.symbols.value_name(written, node).unwrap_or_else(|_| written.clone()),
        }
    }

    /// The formulas that define `node`, one step back.
    fn sources(&self, node: &Expr, name: &Name) -> Vec<Expr> {
        let of_time = |function: Name| Expr::apply(function, Expr::time());
        let mut sources: Vec<Expr> =
            self.values.get(node).map(|definition| definition.value.clone()).into_iter().collect();
        if node.as_symbol().is_some() {
            sources.extend(Transition::of(name).map(|transition| of_time(transition.name("q"))));
            sources.extend(self.sum_named(name).into_iter().flatten().map(Transition::moment));
            let staying = self.symbols.sojourn_state(name).filter(|_| self.sum_named(name).is_none());
            sources.extend(staying.and_then(|state| self.staying.get(&state)).cloned().map(of_time));
            return sources;
        }
        let plain = name.unmarked();
        let is_law = plain.bar || self.symbols.is_density(&plain) || self.symbols.is_distribution(&plain);
        let kin = is_law.then(|| [density_name(name), distribution_name(name), survival_name(name)]);
        for form in kin.into_iter().flatten().chain([plain]) {
            let definitions = [&form, &form.transformed(0)].map(|form| self.functions.get(form));
            sources.extend(definitions.into_iter().flatten().map(|definition| definition.value.clone()));
            sources.extend(self.laws.get(&form).into_iter().flat_map(|law| law.0.parameters.clone()));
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

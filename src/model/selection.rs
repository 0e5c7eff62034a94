//! Finds the measures that a user asks for, and what they rest on.

use super::{Measure, Model, Recipe, System, Transition, density_name, family_of};
use crate::algebra::{Expr, Name, Set};
use crate::diagnostic::{Diagnostic, Outcome, Refused, Span, Subject};
use crate::syntax::{Node, parse_name};

impl System {
    /// A formula for each thing that the relations mention.
    fn ingredients(&self) -> impl Iterator<Item = Expr> + '_ {
        let steps = self.rows.iter().flat_map(|row| &row.steps);
        let forcing = self.rows.iter().map(|row| row.forcing.clone());
        steps
            .flat_map(|step| [step.transition.probability(), step.transition.moment(), step.count.clone()])
            .chain(forcing)
    }
}

impl Model {
    /// The model's own symbol for a name typed on the command line.
    pub fn symbol_for(&self, text: &str) -> Option<Name> {
        let name = parse_name(text)?;
        self.kernel.symbols.value_name(&name, &Node::named(name.clone(), Span::default())).ok()
    }

    /// The measure that `text` names. Any other quantity that the model determines may be asked for too.
    pub fn measure(&self, text: &str) -> Outcome<Measure> {
        let kernel = &self.kernel;
        let name = self.symbol_for(text);
        let spellings = [text.to_owned(), name.as_ref().map(Name::ascii).unwrap_or_default()];
        let by_spelling = || self.measures.positions.keys().find(|name| spellings.contains(&name.ascii())).cloned();
        let by_case = || {
            self.measures
                .list
                .iter()
                .map(|measure| measure.name.clone())
                .find(|name| name.label.is_empty() && name.ascii().eq_ignore_ascii_case(text))
        };
        for name in [name.clone(), by_spelling(), by_case()].into_iter().flatten() {
            let is_quantity = kernel.values.contains_key(&Expr::symbol(name.clone()))
                || kernel.sum_named(&name).is_some()
                || kernel.symbols.sojourn_state(&name).is_some_and(|state| kernel.symbols.states.contains(&state))
                || Transition::of(&name).is_some_and(|transition| kernel.symbols.mention(&transition).is_some());
            match self.measures.get(&name) {
                Some(measure) => return Ok(Measure { name, ..measure.clone() }),
                None if is_quantity => {
                    return Ok(Measure {
                        recipe: Recipe::Formula(Expr::symbol(name.clone())),
                        name,
                        span: Span::default(),
                    });
                }
                None => {}
            }
        }

        Err(Diagnostic::from(Refused::NoMeasure {
            text: text.to_string(),
            known: self.measures.list.iter().map(|measure| measure.name.clone()).collect(),
        }))
    }

    /// The measures named, or all if none is.
    pub fn select(&self, names: &[String]) -> Outcome<Vec<Measure>> {
        if self.measures.list.is_empty() && names.is_empty() {
            return Err(Diagnostic::from(Refused::NoRelations));
        }
        let mut chosen = if names.is_empty() { self.measures.list.clone() } else { Vec::new() };
        for measure in names.iter().map(|name| self.measure(name)) {
            let measure = measure?;
            if chosen.iter().all(|other| other.name != measure.name) {
                chosen.push(measure);
            }
        }
        Ok(chosen)
    }

    /// The measures that `formula` names.
    pub fn measures_in(&self, formula: &Expr) -> Vec<&Measure> {
        formula.named_nodes().into_iter().filter_map(|node| self.measures.get(node.as_symbol()?)).collect()
    }

    /// Every symbol and function that `measures` rest on, and the systems among that.
    pub fn foundations(&self, measures: &[Measure]) -> (Set<Expr>, Set<usize>) {
        let (mut nodes, mut systems, mut seen) = (Set::default(), Set::default(), Set::default());
        let mut waiting: Vec<Measure> = measures.to_vec();
        while let Some(measure) = waiting.pop() {
            if !seen.insert(measure.name.clone()) {
                continue;
            }
            let own = Expr::symbol(measure.name.clone());
            let (mut formulas, used): (Vec<Expr>, Vec<usize>) = match &measure.recipe {
                Recipe::System(reading) => (vec![own], vec![reading.system]),
                Recipe::Formula(formula) => {
                    let found = self.kernel.dependencies(std::slice::from_ref(formula));
                    waiting.extend(found.iter().filter_map(|node| self.measures.get(node.as_symbol()?)).cloned());
                    let is_used = |i: &usize| {
                        found
                            .iter()
                            .filter_map(Expr::as_apply)
                            .any(|(name, _)| family_of(name) == self.systems[*i].family)
                    };
                    (vec![own, formula.clone()], (0..self.systems.len()).filter(is_used).collect())
                }
            };
            for system in used.into_iter().filter(|system| systems.insert(*system)).map(|system| &self.systems[system])
            {
                formulas.extend(system.ingredients());
                formulas.extend(system.rows.iter().map(|row| self.kernel.row_time(&row.transitions())));
            }
            nodes.extend(self.kernel.dependencies(&formulas));
        }
        (nodes, systems)
    }

    /// Turns into warnings the errors in whatever `measures` do not rest on.
    pub fn excuse_unrelated(&self, measures: &[Measure], diagnostics: &mut [Diagnostic]) {
        if !diagnostics.iter().any(|diagnostic| diagnostic.is_error) {
            return;
        }
        let (nodes, systems) = self.foundations(measures);
        let names: Set<Name> = nodes.iter().filter_map(Expr::name).map(Name::unmarked).collect();
        for diagnostic in diagnostics {
            let is_related = match &diagnostic.subject {
                Subject::Everything => true,
                Subject::System(family) => systems.iter().any(|system| self.systems[*system].family == *family),
                Subject::Definition(name) => {
                    names.contains(&name.unmarked()) || (name.bar && names.contains(&density_name(name)))
                }
            };
            if !is_related {
                *diagnostic = diagnostic.as_warning();
            }
        }
    }
}

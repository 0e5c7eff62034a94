//! Finds the measures that a user asks for, and what they rest on.

use super::Manuscript;
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Placed, RequestProblem, Span, Warning, nearest};
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, density_name};
use crate::model::{Measure, Recipe};
use crate::syntax::{Node, parse_name};

impl Manuscript {
    /// The model's own symbol for a name typed on the command line.
    pub fn symbol_for(&self, text: &str) -> Option<Name> {
        let name = parse_name(text)?;
        self.scope().value_name(&name, &Node::named(name.clone(), Span::default())).ok()
    }

    /// The measure that `text` names. Any other quantity that the model determines may be asked for too.
    pub fn measure(&self, text: &str) -> Outcome<Measure> {
        let kernel = &self.model.kernel;
        let name = self.symbol_for(text);
        let spellings = [text.to_owned(), name.as_ref().map(Name::ascii).unwrap_or_default()];
        let by_spelling =
            || self.model.measures.positions.keys().find(|name| spellings.contains(&name.ascii())).cloned();
        let by_case = || {
            self.model
                .measures
                .list
                .iter()
                .map(|measure| measure.name.clone())
                .find(|name| name.label.is_empty() && name.ascii().eq_ignore_ascii_case(text))
        };
        for name in [name.clone(), by_spelling(), by_case()].into_iter().flatten() {
            let is_quantity = kernel.given.values.contains_key(&Expr::symbol(name.clone()))
                || kernel.means.sum_named(&name).is_some()
                || name.sojourn_state().is_some_and(|state| kernel.graph.states.contains(&state))
                || name.transition().is_some_and(|transition| kernel.graph.mention(transition).is_some());
            match self.model.measures.get(&name) {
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

        Err(Diagnostic::from(RequestProblem::NoMeasure {
            text: text.to_string(),
            known: self.model.measures.list.iter().map(|measure| measure.name.clone()).collect(),
        }))
    }

    /// The measures named, or all if none is.
    pub fn select(&self, names: &[String]) -> Outcome<Vec<Measure>> {
        if self.model.measures.list.is_empty() && names.is_empty() {
            return Err(if self.model.diagram.is_some() {
                DiagramProblem::NothingToMeasure.into()
            } else {
                RequestProblem::NoRelations.into()
            });
        }
        let mut chosen = if names.is_empty() { self.model.measures.list.clone() } else { Vec::new() };
        for measure in names.iter().map(|name| self.measure(name)) {
            let measure = measure?;
            if chosen.iter().all(|other| other.name != measure.name) {
                chosen.push(measure);
            }
        }
        Ok(chosen)
    }
}

impl Manuscript {
    /// A warning for each `--set` that has no effect.
    pub fn unused_settings(&self) -> Vec<Diagnostic> {
        let model = &self.model;
        if self.settings.is_empty() {
            return Vec::new();
        }
        let nodes = model.foundations(&model.measures.list).0;
        let mut used: Set<Name> = nodes.iter().filter_map(Expr::name).map(|name| name.unmarked().plain()).collect();
        for side in self.claims.iter().flat_map(|claim| &claim.sides) {
            side.visit(&mut |node| {
                used.extend(node.head().map(|name| self.scope().subject_name(name, node).unmarked().plain()))
            });
        }
        let is_used = |name: &Name| {
            used.contains(&name.unmarked().plain()) || (name.bar && used.contains(&density_name(name).plain()))
        };
        let warning = |(name, span): &(Name, Span)| {
            let others = used.iter().filter(|other| !other.is_pair() || name.is_pair());
            Warning::UnusedSetting { name: name.clone(), nearest: nearest(&name.to_string(), others).cloned() }
                .at(*span)
        };
        self.settings.iter().filter(|setting| !is_used(&setting.0)).map(warning).collect()
    }
}

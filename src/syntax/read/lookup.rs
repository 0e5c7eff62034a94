//! Finds the measures that a user asks for, and what they rest on.

use super::Manuscript;
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, RequestProblem, Span};
use crate::math::algebra::Expr;
use crate::math::names::Name;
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

        if let Some(function) = self.model.functions.iter().find(|function| Some(&function.name) == name.as_ref()) {
            return Err(RequestProblem::OnlyInTime { name: function.name.clone() }.into());
        }
        Err(Diagnostic::from(RequestProblem::NoMeasure {
            text: text.to_string(),
            known: self.model.measures.list.iter().map(|measure| measure.name.clone()).collect(),
        }))
    }

    /// Lets closed forms take the values of the parameters in `line`: `a = 1, b = 2`, or `a, b`.
    pub fn put(&mut self, line: &str) -> Outcome<()> {
        let has_values = line.contains('=');
        for part in line.split([',', ';']).filter(|part| part.contains('=') == has_values) {
            let name = part.split('=').next().unwrap_or_default().trim();
            let parameter = self.parameter(name)?;
            let given = &mut self.model.kernel.given;
            if !given.values.contains_key(&parameter) {
                return Err(RequestProblem::NothingToPut { name: name.into() }.into());
            }
            given.put.insert(parameter);
        }
        Ok(())
    }

    /// The measures named, or all if none is.
    pub fn select(&self, names: &[String]) -> Outcome<Vec<Measure>> {
        if self.model.measures.list.is_empty() && names.is_empty() {
            return Err(if self.model.diagram.is_some() {
                DiagramProblem::NothingToMeasure.into()
            } else if self.own_names.is_empty() {
                RequestProblem::EmptyModel.into()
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

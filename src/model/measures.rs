//! The measures of a model, and what each rests on.

use super::system::{Shape, System};
use super::{Kernel, Model};
use crate::diagnostic::{Diagnostic, Span, Subject};
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Name, Role, State, density_name, family_of};

/// One of the four usual limits of a system.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub system: usize,
    pub start: State,
    pub shape: Shape,
}

/// How a measure is found.
#[derive(Clone, Debug)]
pub enum Recipe {
    System(Reading),
    /// In other measures, limits, probabilities and parameters.
    Formula(Expr),
}

/// A quantity that a model gives.
#[derive(Clone, Debug)]
pub struct Measure {
    pub name: Name,
    pub recipe: Recipe,
    pub span: Span,
}

impl Measure {
    /// The limit that this is, unless it is a formula.
    pub fn reading(&self) -> Option<Reading> {
        if let Recipe::System(reading) = self.recipe { Some(reading) } else { None }
    }
}

/// A linear combination of unknowns and of their integrals, such as the profit up to the time t.
#[derive(Clone, Debug)]
pub struct TimeFunction {
    pub name: Name,
    pub formula: Expr,
    pub span: Span,
}

/// The measures of a model, in order and by name.
#[derive(Clone, Default)]
pub struct Measures {
    pub list: Vec<Measure>,
    /// The position in `list` of every name that a measure goes by.
    pub positions: Map<Name, usize>,
}

impl Measures {
    pub fn get(&self, name: &Name) -> Option<&Measure> {
        self.positions.get(name).map(|position| &self.list[*position])
    }

    pub fn add(&mut self, measure: Measure) {
        self.positions.insert(measure.name.clone(), self.list.len());
        self.list.push(measure);
    }
}

/// The limit of `body` at the origin of the transforms.
pub fn limit(body: Expr) -> Expr {
    Expr::apply(Name::new("lim").with_role(Role::Limit), body)
}

pub fn as_limit(formula: &Expr) -> Option<&Expr> {
    formula.as_apply().filter(|(name, _)| name.role == Role::Limit).map(|(_, body)| body)
}

/// The reading that `formula` spells out, if it is one of the usual limits.
pub fn usual_limit(formula: &Expr, kernel: &Kernel, systems: &[System]) -> Option<Reading> {
    let body = as_limit(formula)?;
    let [unknown] = body.named_nodes()[..] else { return None };
    let (name, _) = unknown.as_apply().filter(|(name, at)| name.primes == 0 && **at == Expr::frequency())?;
    let system = systems.iter().position(|system| system.family == family_of(name))?;
    let start = name.number().filter(|state| systems[system].row(*state).is_some())?;
    let small = kernel.time.small();
    let shape = match systems[system].shape {
        Shape::Passage if body.same_value(&((Expr::one() - unknown) / &small)) => Shape::Passage,
        Shape::Count if body.same_value(&(&small * unknown)) => Shape::Count,
        // A diagram's shares of time are computed from its arrows, which know of no other limit.
        Shape::Steady | Shape::Reliability if body.same_value(unknown) && systems[system].provenance.is_none() => {
            Shape::Reliability
        }
        Shape::Steady | Shape::Reliability if body.same_value(&(&small * unknown)) => Shape::Steady,
        _ => return None,
    };
    Some(Reading { system, start, shape })
}

impl Model {
    pub fn is_from_equations(&self) -> bool {
        self.diagram.as_ref().is_some_and(|diagram| diagram.is_from_equations)
    }
    /// Whether its diagram gives no kernel, or one that is slow to integrate.
    pub fn has_costly_kernel(&self) -> bool {
        let is_long = |name: &Name| name.transition().is_some_and(|transition| transition.via.len() > 3);
        !self.derived.matrices.is_empty()
            || self.derived.functions.keys().any(is_long)
            || self.systems.iter().any(|system| system.require_rows().is_err())
    }

    /// Why a diagram gives no relations for `measure`, if it gives none.
    pub fn gap_in(&self, measure: &Measure) -> Option<Diagnostic> {
        self.foundations(std::slice::from_ref(measure))
            .1
            .iter()
            .find_map(|system| self.systems[*system].require_rows().err())
    }

    pub fn is_size(&self, parameter: &Expr) -> bool {
        self.sizes.iter().any(|size| parameter.as_symbol() == Some(&size.0))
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
                formulas.extend(
                    self.diagram
                        .iter()
                        .filter(|_| system.provenance.is_some())
                        .flat_map(|diagram| diagram.ingredients()),
                );
                formulas.extend(system.rows.iter().map(|row| self.kernel.means.row_time(&row.transitions())));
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
        let names: Set<Name> = nodes.iter().filter_map(Expr::name).map(|name| name.unmarked().plain()).collect();
        for diagnostic in diagnostics {
            let is_related = match &diagnostic.subject {
                Subject::Everything => true,
                Subject::System(family) => systems.iter().any(|system| self.systems[*system].family == *family),
                Subject::Definition(name) => {
                    names.contains(&name.unmarked().plain())
                        || (name.bar && names.contains(&density_name(name).plain()))
                }
            };
            if !is_related {
                *diagnostic = diagnostic.as_warning();
            }
        }
    }

    /// Whether `node` is a symbol that no formula of the file gives.
    pub fn is_parameter(&self, node: &Expr) -> bool {
        let kernel = &self.kernel;
        match (node.as_symbol(), kernel.given.values.get(node)) {
            (Some(name), Some(definition)) => !definition.value.has_names() && !definition.is_structure(name),
            (Some(name), None) => {
                !name.is_transition()
                    && self.measures.get(name).is_none()
                    && kernel.means.sum_named(name).is_none()
                    && name.sojourn_state().is_none()
            }
            (None, _) => false,
        }
    }

    /// The parameters that the measures rest on, in the usual order.
    pub fn parameters(&self, measures: &[Measure]) -> Vec<Expr> {
        let mut found: Vec<Expr> =
            self.foundations(measures).0.into_iter().filter(|node| self.is_parameter(node)).collect();
        found.sort_by(|a, b| a.name().cmp(&b.name()));
        found
    }
}

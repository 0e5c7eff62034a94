//! What a model gives outright: functions of time, distributions, and values.

use super::law::Law;
use crate::diagnostic::{Span, Subject};
use crate::math::algebra::{Expr, Function, Map, Rational, Set};
use crate::math::names::{Name, Transition, density_name, distribution_name, survival_name};

/// A formula, and where it is given.
#[derive(Clone, Debug)]
pub struct Definition {
    pub value: Expr,
    pub span: Span,
    /// Whether it comes from `--set`, and so overrides whatever else would give the value.
    pub is_setting: bool,
}

impl Definition {
    /// Whether it is a matrix, or makes a transition certain or impossible. Neither is a value of a parameter.
    pub fn is_structure(&self, name: &Name) -> bool {
        self.value.as_call(Function::Matrix).is_some()
            || (name.is_probability() && (self.value.is_one() || self.value.is_zero()))
    }
}

/// Two formulas that the file takes to be equal.
#[derive(Clone, Debug)]
pub struct Assertion {
    pub sides: [(Expr, Span); 2],
    pub subject: Subject,
    /// How far they may differ, if one is rounded.
    pub tolerance: Option<Rational>,
}

/// All the definitions of a model.
#[derive(Clone, Default)]
pub struct Definitions {
    /// By name. A name with a star holds a formula in the frequency.
    pub functions: Map<Name, Definition>,
    /// Distributions given by name, under their density.
    pub laws: Map<Name, (Law, Span)>,
    /// By symbol, or by a total such as W1*(0).
    pub values: Map<Expr, Definition>,
    pub assertions: Vec<Assertion>,
    /// The parameters whose values go into closed forms.
    pub put: Set<Expr>,
    /// Every function that is mentioned, defined or not, without marks of transforms.
    pub mentioned: Set<Name>,
    /// The functions whose letters suggest that they are densities, whether or not anything else does.
    pub likely_densities: Set<Name>,
    /// The transitions whose density is given, in any form.
    densities: Set<Transition>,
}

impl Definitions {
    /// Defines a function, in place of any earlier definition.
    pub fn set_function(&mut self, name: Name, definition: Definition) {
        self.densities.extend(name.transition().cloned());
        self.functions.insert(name, definition);
    }

    pub fn set_law(&mut self, density: Name, law: Law, span: Span) {
        self.densities.extend(density.transition().cloned());
        self.laws.insert(density, (law, span));
    }

    /// Whether the distribution function or the survival function of this density is mentioned.
    pub fn mentions_cumulative(&self, density: &Name) -> bool {
        [distribution_name(density), survival_name(density)].iter().any(|form| self.mentioned.contains(form))
    }

    /// Notes two formulas for `validate` to compare.
    pub fn assert_equal(&mut self, sides: [(Expr, Span); 2], subject: Subject) {
        if sides[0].0 != sides[1].0 {
            self.assertions.push(Assertion { sides, subject, tolerance: None });
        }
    }

    /// Defines a function. If it has a definition already, the two must agree.
    pub fn define_function(&mut self, name: Name, value: Expr, span: Span) {
        match self.functions.get(&name) {
            Some(first) => {
                self.assert_equal([(first.value.clone(), first.span), (value, span)], Subject::Definition(name))
            }
            None => self.set_function(name, Definition { value, span, is_setting: false }),
        }
    }

    /// Whether the file gives the probability of `transition`, directly or by its density.
    pub fn has_probability(&self, transition: &Transition) -> bool {
        self.has_density(transition) || self.values.contains_key(&transition.probability())
    }

    pub fn has_density(&self, transition: &Transition) -> bool {
        self.densities.contains(transition)
    }

    /// The formulas of the densities of `transitions`, if the file gives each one so.
    pub fn density_formulas<'t>(&self, transitions: impl IntoIterator<Item = &'t Transition>) -> Option<Vec<&Expr>> {
        transitions.into_iter().map(|transition| Some(&self.functions.get(&transition.density())?.value)).collect()
    }

    /// Where `name` is defined, in any form.
    pub fn place_of(&self, name: &Name) -> Option<Span> {
        let density = density_name(name);
        let forms = [name.unmarked(), density.clone(), distribution_name(&density), survival_name(&density)];
        let value = self.values.get(&Expr::symbol(name.clone())).map(|definition| definition.span);
        let function = || forms.iter().find_map(|form| self.functions.get(form)).map(|definition| definition.span);
        value.or_else(function).or_else(|| self.laws.get(&density).map(|law| law.1))
    }
}

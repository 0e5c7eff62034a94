//! The formulas of hazard rates: one inside another, at an age that is given a value, or zero.

use super::flows::{Flows, Signs};
use crate::diagnostic::{Diagnostic, MarkovProblem, Placed, Span};
use crate::math::algebra::{Expr, Map};
use crate::math::names::Name;
use crate::math::work::NESTING;
use crate::model::Kernel;
use crate::syntax::read::account::Ledger;
use crate::syntax::{Document, Origin};

/// What a file says of its hazard rates, beside their definitions.
pub struct Hazards<'a> {
    document: &'a Document,
    /// The age that each definition is written in, by its place, if that letter is given a value.
    fixed_ages: Map<Span, Expr>,
}

impl<'a> Hazards<'a> {
    pub fn new(document: &'a Document, kernel: &Kernel) -> Self {
        let ages = document.statements.iter().filter_map(|statement| {
            let letter =
                statement.sides.first()?.as_call()?.1.letter().filter(|letter| document.vocabulary.is_age(letter))?;
            let age = Expr::symbol(Name::new(letter));
            kernel.given.values.contains_key(&age).then_some((statement.span, age))
        });
        Self { document, fixed_ages: ages.collect() }
    }

    pub fn is_setting(&self, place: Span) -> bool {
        self.document.statements.iter().any(|statement| statement.span == place && statement.origin == Origin::Setting)
    }

    /// `rate` with all the definitions in it written out, and a warning if an age has been fixed.
    pub fn written_out(&self, rate: &Expr, kernel: &Kernel) -> (Expr, Option<Diagnostic>) {
        let (given, mut formula, warning) = (&kernel.given, rate.clone(), std::cell::OnceCell::new());
        for _ in 0..NESTING {
            let next = formula.rewrite(|node| {
                let (function, at) = node.as_apply()?;
                let Some(definition) = given.functions.get(function) else {
                    return Some(Expr::symbol(function.plain())).filter(|constant| given.values.contains_key(constant));
                };
                let Some(age) = self.fixed_ages.get(&definition.span) else {
                    return Some(definition.value.at_time(at));
                };
                let doubt =
                    || MarkovProblem::FixedAge { age: age.clone() }.at(given.values[age].span).at(definition.span);
                let is_constant = definition.value.at_time(age) == definition.value;
                _ = (!is_constant).then(|| warning.get_or_init(doubt));
                Some(definition.value.at_time(age))
            });
            if next == formula || next.length() > 10_000 {
                break;
            }
            formula = next;
        }
        (formula, warning.into_inner().map(|doubt| doubt.as_warning()))
    }

    /// A constant hazard of zero is the law of no time. It becomes a plain rate.
    pub fn drop_idle_clocks(&self, flows: &mut Flows, kernel: &Kernel, signs: &mut Signs, ledger: &mut Ledger) {
        for flow in flows.moves.iter_mut().chain(&mut flows.losses).filter(|flow| !flow.hazard.is_one()) {
            let rate = self.written_out(&flow.hazard, kernel).0;
            if !flows.has_densities && !rate.has_time() && signs.vanishes_at_values(&rate) {
                ledger.note_replaced(&flow.hazard);
                (flow.weight, flow.hazard) = (&flow.weight * rate, Expr::one());
            }
        }
    }
}

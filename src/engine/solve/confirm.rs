//! Tests each closed form at the file's values, against the elimination that gives the numbers of `eval`.
//!
//! Both are first worked out modulo a large prime, which is exact and costs little. Where exponentials or integrals keep
//! that from settling it, they are compared as numbers.

use super::{Closed, Level, Solution};
use crate::diagnostic::{Diagnostic, Outcome, Placed, SolverProblem, Warning};
use crate::engine::chain::{Chain, Plan, Split, holds_limit};
use crate::engine::evaluate::evaluate_measures;
use crate::math::algebra::{Expr, Map, Residue};
use crate::math::names::Role;
use crate::math::numbers::evaluate;
use crate::math::work::Allowance;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Model, Reading, Recipe};

/// What the numerical engine has for a measure.
#[derive(Clone, Copy)]
struct Expected {
    residue: Residue,
    /// Whether the file's values leave no symbol in it.
    is_number: bool,
    /// Whether they keep every transition possible. If not, the general formula need not hold.
    is_general: bool,
}

struct Tester<'a> {
    model: &'a Model,
    limits: &'a Allowance,
    resolver: Resolver<'a>,
    /// The symbols that the solution defines, and those of the model that have been met.
    residues: Map<Expr, Residue>,
    expected: Map<Expr, Option<Expected>>,
}

fn has_open_symbol(formula: &Expr) -> bool {
    let is_open =
        |node: &Expr| node.name().is_some_and(|name| !matches!(name.role, Role::StandInRate | Role::StandInWeight));
    formula.has_names() && formula.named_nodes().into_iter().any(is_open)
}

impl Tester<'_> {
    fn residue(&mut self, formula: &Expr) -> Residue {
        formula.fingerprint_with(&mut |leaf| {
            if let Some(known) = self.residues.get(leaf) {
                return *known;
            }
            let residue = self.resolver.resolve(leaf).as_ref().unwrap_or(leaf).fingerprint();
            self.residues.insert(leaf.clone(), residue);
            residue
        })
    }

    fn of_system(&mut self, reading: Reading) -> Option<Expected> {
        let drawn = Chain::without_relations(self.model, reading, &mut self.resolver, self.limits).ok()?;
        let general = drawn.unwrap_or_else(|| Chain::of(self.model, reading));
        let chain = general.resolved(&mut self.resolver).ok()?;
        let count = |chain: &Chain| {
            chain.links.iter().map(|link| link.moves.len() + usize::from(!link.leak.is_zero())).sum::<usize>()
        };
        let (is_general, is_number) = (count(&chain) == count(&general), !chain.formulas().any(has_open_symbol));
        let residue = match chain.split() {
            Split::Infinite => return None,
            Split::Mixture(_) => Residue::UNDEFINED,
            Split::Single(part) => {
                let plan = Plan::for_numbers(&part, self.limits.terms.saturating_mul(100)).ok()?;
                let [top, bottom] = plan.run(&mut plan.inputs.iter().map(Expr::fingerprint).collect(), |_, _| {});
                top / bottom
            }
        };
        Some(Expected { residue, is_number, is_general })
    }

    fn of_formula(&mut self, formula: &Expr) -> Option<Expected> {
        let (model, formula) = (self.model, self.resolver.resolve(formula).ok()?);
        let (mut parts, mut is_number, mut is_general) = (Map::default(), true, true);
        for node in formula.named_nodes().into_iter().filter(|_| !holds_limit(&formula)) {
            match node.as_symbol().and_then(|name| model.measures.get(name)) {
                Some(measure) => {
                    let part = self.expected(measure)?;
                    (is_number, is_general) = (is_number && part.is_number, is_general && part.is_general);
                    parts.insert(node, part.residue);
                }
                None => is_number &= !has_open_symbol(node),
            }
        }
        let residue = formula.fingerprint_with(&mut |leaf| parts.get(leaf).copied().unwrap_or(leaf.fingerprint()));
        Some(Expected { residue, is_number, is_general })
    }

    fn expected(&mut self, measure: &Measure) -> Option<Expected> {
        let symbol = Expr::symbol(measure.name.clone());
        if let Some(known) = self.expected.get(&symbol) {
            return *known;
        }
        let found = match &measure.recipe {
            Recipe::System(reading) => self.of_system(*reading),
            Recipe::Formula(formula) => self.of_formula(formula),
        };
        *self.expected.entry(symbol).or_insert(found)
    }

    /// Whether the formula and `eval` give two numbers, and these differ.
    fn differs_in_numbers(&self, solution: &Solution, closed: &Closed, measure: &Measure) -> Option<bool> {
        let right =
            evaluate_measures(self.model, std::slice::from_ref(measure), &[], false, self.limits).ok()?.pop()?.ok()?;
        let mut parts = Map::default();
        for (symbol, value) in solution.needed_by(&closed.fraction) {
            parts.insert(symbol, value.substitute(&parts));
        }
        let formula =
            Resolver::new(&self.model.kernel, Setup::VALUES).resolve(&closed.value().substitute(&parts)).ok()?;
        let own = evaluate(&[formula], |value| value.digits() >= 8).pop()?;
        let allowed = 1e-7 * right.to_f64().abs() + 10.0 * (own.error() + right.error());
        (own.is_finite() && right.is_finite()).then(|| (own.to_f64() - right.to_f64()).abs() > allowed)
    }
}

/// Fails if a formula is wrong, and gives a warning if some divide by zero at the file's values.
pub(super) fn confirm(
    model: &Model,
    measures: &[Measure],
    solution: &Solution,
    limits: &Allowance,
) -> Outcome<Option<Diagnostic>> {
    // Above the particular case, a formula holds for any laws. Those that stand in for them need no integrals.
    let laws = match solution.level {
        Level::Probabilities | Level::Distributions => Setup::ANY_LAW,
        Level::Parameters => Setup::SAMPLED,
        Level::Transforms | Level::Time => return Ok(None),
    };
    let resolver = Resolver::new(&model.kernel, Setup { values: true, ..laws });
    let mut tester = Tester { model, limits, resolver, residues: Map::default(), expected: Map::default() };
    let sides: Vec<Expr> = solution.measures.iter().flat_map(|closed| closed.fraction.clone()).collect();
    for (symbol, value) in solution.needed_by(&sides) {
        let residue = tester.residue(&value);
        tester.residues.insert(symbol, residue);
    }
    let mut undefined = Vec::new();
    for closed in solution.measures.iter().filter(|closed| closed.is_asked && !closed.fraction[0].is_infinite()) {
        let Some(measure) = measures.iter().find(|measure| measure.name == closed.name) else { continue };
        let Some(expected) = tester.expected(measure) else { continue };
        let own = tester.residue(&closed.fraction[0]) / tester.residue(&closed.fraction[1]);
        if own == Residue::UNDEFINED && expected.residue != Residue::UNDEFINED {
            undefined.push(closed.name.clone());
        } else if (own != expected.residue || own == Residue::UNDEFINED)
            && expected.is_number
            && expected.is_general
            && tester.differs_in_numbers(solution, closed, measure) == Some(true)
        {
            return Err(SolverProblem::FailedOwnTest { what: closed.name.to_string() }.at(measure.span));
        }
    }
    Ok((!undefined.is_empty()).then(|| Warning::FormulaUndefinedAtValues { measures: undefined }.into()))
}

//! R(t), A0(t) and the other curves in closed form, where their transforms are rational.

use super::{Curve, Signal};
use crate::diagnostic::{Diagnostic, Outcome, Problem, SolverProblem};
use crate::engine::laplace::{Inverter, Proviso, is_rational_in_frequency, with_numerals};
use crate::engine::solve::{Closed, Level, Solution, transform_in_rates};
use crate::math::algebra::{Expr, Field, Map, Ring, postorder};
use crate::math::names::Role;
use crate::math::work::Allowance;
use crate::model::Model;
use crate::model::transform::{Resolver, Setup};

/// A longer formula in the parameters says less than one in numbers.
const MOST_TERMS_WITH_SYMBOLS: usize = 3000;
const LONGEST_WITH_SYMBOLS: usize = 1500;

fn signal_transform(
    model: &Model,
    signal: Signal,
    resolver: &mut Resolver,
    limits: &Allowance,
    terms: usize,
) -> Outcome<Expr> {
    let (mut ring, time) = (Ring::new(terms), model.kernel.time);
    let fraction = transform_in_rates(model, signal.system, signal.start, resolver, limits, &mut ring)?;
    let (top, bottom) = ring.factored(&fraction);
    let own = if signal.is_complement { Expr::one() - top / bottom } else { top / bottom };
    let own = own / time.small().powi(model.systems[signal.system].shape.is_cumulative().into());
    // In discrete time, a total up to k leaves that step out.
    Ok(if signal.is_accumulated { own * Expr::frequency().powi(time.is_discrete().into()) / time.small() } else { own })
}

impl Curve {
    /// The curve with `of_transform` of each signal's transform in place of the signal.
    fn through(
        &self,
        model: &Model,
        resolver: &mut Resolver,
        limits: &Allowance,
        mut of_transform: impl FnMut(&Expr) -> Outcome<Expr>,
    ) -> Outcome<Expr> {
        let terms = if resolver.setup.values { limits.terms } else { MOST_TERMS_WITH_SYMBOLS.min(limits.terms) };
        let mut parts = Map::default();
        for (symbol, signal) in &self.signals {
            let transform = signal_transform(model, *signal, resolver, limits, terms)?;
            if !is_rational_in_frequency(&transform) {
                return Err(SolverProblem::NotRationalInTime { name: self.name.clone() }.into());
            }
            parts.insert(symbol.clone(), of_transform(&transform)?);
        }
        Ok(resolver.resolve(&self.formula)?.substitute(&parts))
    }

    /// The curve in decimals, at the file's values and any others that `resolver` has.
    pub fn in_decimals(
        &self,
        digits: usize,
        model: &Model,
        resolver: &mut Resolver,
        limits: &Allowance,
    ) -> Outcome<Expr> {
        let mut inverter = Inverter::new(model.kernel.time, limits.terms, &model.names, &Expr::clone);
        (inverter.wants_decimals, inverter.digits) = (true, digits);
        self.through(model, resolver, limits, |transform| inverter.rational(transform))
    }

    /// The transform of a curve that is linear in its signals, and has a rational one for each.
    pub fn transform(&self, model: &Model, resolver: &mut Resolver, limits: &Allowance) -> Option<Expr> {
        let zeros: Map<Expr, Expr> = self.signals.iter().map(|pair| (pair.0.clone(), Expr::zero())).collect();
        let rest = resolver.resolve(&self.formula.substitute(&zeros)).ok()?;
        let is_linear = self.signals.iter().all(|pair| {
            self.formula
                .derivative(&pair.0, &|_, _| None)
                .is_some_and(|slope| !slope.has_time() && zeros.keys().all(|other| !slope.contains(other)))
        });
        let whole =
            is_linear.then(|| self.through(model, resolver, limits, |transform| Ok(transform.clone())).ok())??;
        Some(
            whole.at_time(&Expr::zero()) - rest.at_time(&Expr::zero())
                + crate::engine::laplace::forward(&rest, resolver).ok()?,
        )
    }
}

/// The curves with their parameters as symbols where the roots allow it, and else in the file's numbers. Those that
/// have no closed form are left out with a warning, unless all are or `are_asked`.
pub fn in_time(
    model: &Model,
    curves: &[Curve],
    are_asked: bool,
    shows_steps: bool,
    limits: &Allowance,
) -> Outcome<Solution> {
    let at_values = |formula: &Expr| {
        Resolver::new(&model.kernel, Setup::VALUES).resolve(formula).unwrap_or_else(|_| formula.clone())
    };
    let [mut symbols, mut values] = [Setup::PARTICULAR, Setup::VALUES].map(|setup| Resolver::new(&model.kernel, setup));
    let mut shared = Inverter::new(model.kernel.time, MOST_TERMS_WITH_SYMBOLS, &model.names, &at_values);
    let mut solution = Solution { level: Level::Time, ..Solution::default() };
    limits.begin(curves.len());
    for curve in curves {
        limits.advance(1)?;
        let mut symbolic = shared.successor(MOST_TERMS_WITH_SYMBOLS);
        let general = curve.through(model, &mut symbols, limits, |transform| symbolic.rational(transform));
        // Where two exponents meet at the file's values, the general formula divides by zero.
        let is_fit = |formula: &Expr| {
            let whole = symbolic
                .definitions
                .iter()
                .rev()
                .fold(formula.clone(), |whole, (name, value)| whole.replace(name, value));
            formula.length() <= LONGEST_WITH_SYMBOLS && !symbolic.has_unknown_roots && !at_values(&whole).is_undefined()
        };
        let found = match general {
            Ok(formula) if is_fit(&formula) => Ok((symbolic, formula)),
            _ => {
                let mut numeric = shared.successor(limits.terms);
                numeric.wants_decimals = true;
                let found = curve.through(model, &mut values, limits, |transform| numeric.rational(transform));
                if found.as_ref().is_ok_and(|_| {
                    numeric.has_rounded
                        || model
                            .parameters(std::slice::from_ref(&curve.measure))
                            .iter()
                            .any(|own| at_values(own) != *own)
                }) {
                    numeric.note(Proviso::AtValues(curve.name.clone()));
                }
                found.map(|formula| (numeric, formula))
            }
        };
        match found {
            Ok((inverter, formula)) => {
                let is_rounded = inverter.has_rounded;
                let shown = |formula: &Expr| if is_rounded { with_numerals(formula) } else { formula.clone() };
                let left = Expr::apply(curve.name.clone(), Expr::time());
                solution.fractions.extend(
                    inverter.steps.iter().filter(|_| shows_steps).map(|[whole, parts]| [whole.clone(), shown(parts)]),
                );
                solution.measures.push(Closed {
                    name: curve.name.clone(),
                    left,
                    fraction: [shown(&formula), Expr::one()],
                    titles: [None, None],
                    is_asked: true,
                    reading: None,
                });
                shared = inverter;
            }
            Err(error) if are_asked || matches!(error.problem, Problem::SolverProblem(SolverProblem::Cancelled)) => {
                return Err(error);
            }
            Err(error) => solution.warnings.push(error),
        }
    }
    if solution.measures.is_empty() {
        return Err(solution.warnings.into_iter().next().unwrap_or_else(|| Diagnostic::from(SolverProblem::NoInverse)));
    }
    let printed: Vec<Expr> = solution.measures.iter().map(Closed::value).collect();
    solution.shown = postorder(&printed, Expr::has_names)
        .into_iter()
        .filter(|node| node.name().is_some_and(|name| name.role != Role::Numeral))
        .cloned()
        .collect();
    (solution.definitions, solution.provisos) = (shared.definitions, shared.provisos);
    Ok(solution)
}

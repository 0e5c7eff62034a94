//! The unknowns as functions of time: R(t), A0(t), and what accumulates in (0, t].

mod choice;
mod closed;
mod continuous;
mod discrete;
mod inversion;
mod renewal;
mod singularities;
mod stepping;
mod table;
mod transform;

pub use choice::Curve;
pub use closed::in_time;
pub use table::curve_table;

use choice::Signal;

use crate::diagnostic::Outcome;
use crate::engine::chain::Chain;
use crate::engine::chain::Goal;
use crate::engine::chain::Link;
use crate::engine::chain::Plan;
use crate::engine::evaluate::{evaluate_measures, lacking_names, missing_values};

use crate::math::algebra::{Expr, Field, Map, Rational};

use crate::math::numbers::{Ball, Effort, Machine, Real, Tape, Value, value_of};
use crate::math::work::Allowance;
use crate::model::Model;
use crate::model::transform::{Resolver, Setup};

fn require_values<'e>(model: &Model, signal: Signal, formulas: impl Iterator<Item = &'e Expr>) -> Outcome<()> {
    let names = lacking_names(formulas, &[]);
    if names.is_empty() {
        Ok(())
    } else {
        Err(missing_values(&[(&model.systems[signal.system].unknown(signal.start), &names)], model))
    }
}

/// The long-run measures in a curve's `formula` beside its `inputs`, as in P0(t) − P0(∞), with their values.
fn steady_values(
    model: &Model,
    formula: &Expr,
    inputs: &[Expr],
    overrides: &[(Expr, Expr)],
    limits: &Allowance,
) -> Outcome<Vec<(Expr, Value)>> {
    let mut found = Vec::new();
    for symbol in formula.named_nodes().into_iter().filter(|node| !inputs.contains(node)) {
        let Some(measure) = symbol.as_symbol().and_then(|name| model.measures.get(name)) else { continue };
        let value = evaluate_measures(model, std::slice::from_ref(measure), overrides, false, limits)?.remove(0);
        found.push((symbol.clone(), value.map_err(|names| missing_values(&[(&measure.name, &names)], model))?));
    }
    Ok(found)
}

/// For each curve, its value at each time.
pub fn curves(
    model: &Model,
    curves: &[Curve],
    times: &[Rational],
    overrides: &[(Expr, Expr)],
    limits: &Allowance,
) -> Outcome<Vec<Vec<Value>>> {
    let mut resolver = Resolver::new(&model.kernel, Setup::VALUES).with(overrides.iter().cloned());
    let mut known: Map<Signal, Vec<Value>> = Map::default();
    let mut all = Vec::new();
    for curve in curves {
        for (_, signal) in &curve.signals {
            if !known.contains_key(signal) {
                let values = if model.kernel.time.is_discrete() {
                    model.systems[signal.system].require_rows()?;
                    limits.advance(times.len())?;
                    discrete::values(model, *signal, times, &mut resolver, limits)
                } else {
                    continuous::values(model, *signal, times, &mut resolver, limits)
                };
                known.insert(*signal, values?);
            }
        }
        let mut inputs: Vec<Expr> = curve.signals.iter().map(|pair| pair.0.clone()).chain([Expr::time()]).collect();
        let formula = resolver.resolve(&curve.formula)?;
        let steady = steady_values(model, &formula, &inputs, overrides, limits)?;
        inputs.extend(steady.iter().map(|pair| pair.0.clone()));
        let lacking = lacking_names([&formula].into_iter(), &inputs);
        if !lacking.is_empty() {
            return Err(missing_values(&[(&curve.name, &lacking)], model));
        }
        let tape = Tape::compile(std::slice::from_ref(&formula), &inputs, &|_| false, false);
        let mut machine = Machine::<f64>::new(&tape);
        let combined = |(i, time): (usize, &Rational)| {
            let ball = |value: &Value| Ball { mid: value.to_f64(), radius: value.error() };
            let parts = curve.signals.iter().map(|(_, signal)| ball(&known[signal][i]));
            let parts = parts.chain([Ball::from_rational(time)]).chain(steady.iter().map(|pair| ball(&pair.1)));
            parts.enumerate().for_each(|(input, value)| machine.set(input, value));
            machine.run(&Effort::new());
            Value::of(machine.output(0))
        };
        all.push(if formula == inputs[0] {
            known[&curve.signals[0].1].clone()
        } else {
            times.iter().enumerate().map(combined).collect()
        });
    }
    Ok(all)
}

/// The values of the function whose transform is `formula`, which holds no symbols. `None` if that is not analytic.
pub fn inverted(formula: &Expr, times: &[Rational], limits: &Allowance) -> Option<Vec<Value>> {
    let value = |time: &Rational| {
        if time.is_zero() {
            return Some(Value::undefined());
        }
        let now = f64::from_rational(time);
        let (growth, frequency) = singularities::growth_and_frequency(formula, now);
        let growth = Expr::number(growth.to_rational());
        let damped = formula.replace(&Expr::frequency(), &(Expr::frequency() + &growth));
        let link = Link { state: 0, moves: Vec::new(), leak: Expr::one(), reward: damped, time: Expr::zero() };
        let plan = Plan::new(&Chain { links: vec![link], goal: Goal::Total }, limits.terms).ok()?;
        let rhythm =
            inversion::Rhythm { cycles: (frequency * now / 5.0).max(200.0), dispersion: 0.0, delays_in_cycle: 1.0 };
        let found = inversion::invert(&transform::Transform::new(plan)?, rhythm, time);
        let scale = value_of(&(growth * Expr::number(time.clone())).exp())?;
        Some(if found.is_finite() && scale.exact.is_none() { Value::of(&(found.ball() * scale.ball())) } else { found })
    };
    times.iter().map(value).collect()
}

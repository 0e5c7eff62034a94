//! One unknown of a system in continuous time.

use super::Signal;
use super::inversion::{Rhythm, invert};
use super::renewal::Renewal;
use super::transform::Transform;
use crate::diagnostic::{Diagnostic, Outcome, SolverProblem};
use crate::engine::chain::{Chain, Plan, moves_of};
use crate::engine::method::{Method, best_of};
use crate::math::algebra::{Expr, Field, Function, Map, Rational, Set};
use crate::math::names::Transition;
use crate::math::numbers::{Value, approximate, evaluate, value_of};
use crate::math::work::{Allowance, Limits, on_all_cores};
use crate::model::transform::Resolver;
use crate::model::{Model, Row, Shape, System};
use std::cell::RefCell;

/// The density of a transition, split into the chance that it takes no time and whether it has any fixed time.
fn atoms(resolver: &mut Resolver, transition: &Transition) -> (Expr, bool) {
    let density =
        resolver.resolve_in_time(&Expr::apply(transition.density(), Expr::time())).unwrap_or_else(|_| Expr::zero());
    let at_once = Expr::time().unary(Function::Impulse);
    let instant =
        Expr::sum(density.terms().iter().filter(|term| term.factors().contains(&at_once)).map(|term| term / &at_once));
    (
        instant.clone(),
        (density - instant * at_once)
            .nodes()
            .iter()
            .any(|node| node.as_call(Function::Impulse).is_some() && **node != Expr::time().unary(Function::Impulse)),
    )
}

fn rhythm(rows: &[&Row], resolver: &mut Resolver) -> Rhythm {
    let steps: Vec<(usize, &Transition)> = rows
        .iter()
        .enumerate()
        .flat_map(|(i, row)| row.steps.iter().filter(|step| step.continues).map(move |step| (i, &step.transition)))
        .collect();
    let moment = |resolver: &mut Resolver, transition: &Transition, order| {
        resolver
            .resolve(&Expr::apply(transition.density().transformed(order), Expr::zero()))
            .unwrap_or_else(|_| Expr::undefined())
    };
    let formulas: Vec<Expr> =
        steps.iter().flat_map(|step| [0, 1, 2].map(|order| moment(resolver, step.1, order))).collect();
    let moments = evaluate(&formulas, |value| value.digits() >= 6 || value.error() == 0.0);
    // The mean and the variance of each step that takes time. A tail too heavy for a variance damps all the better.
    let mut timings = Vec::new();
    for (step, three) in steps.iter().zip(moments.chunks(3)).filter(|(_, three)| three[0].to_f64() != 0.0) {
        let mean = -three[1].to_f64() / three[0].to_f64();
        let variance = Some(three[2].to_f64() / three[0].to_f64() - mean * mean)
            .filter(|variance| variance.is_finite())
            .unwrap_or(mean * mean);
        timings.push((*step, mean, if atoms(resolver, step.1).1 { 0.0 } else { variance.max(0.0) }, three[0].to_f64()));
    }
    timings.sort_by(|a, b| a.2.total_cmp(&b.2));
    // A run of fixed times dies out with the chance of taking only such steps, unless that chance is 1.
    let (fixed, position): (_, Map<u32, usize>) = (
        timings.partition_point(|timing| timing.2 == 0.0),
        rows.iter().enumerate().map(|(i, row)| (row.state, i)).collect(),
    );
    let onward = |chances: &Vec<f64>| {
        let mut next = vec![0.0; rows.len()];
        timings[..fixed]
            .iter()
            .for_each(|((from, transition), _, _, p)| next[*from] += p * chances[position[&transition.to]]);
        Some(next)
    };
    let run = std::iter::successors(Some(vec![1.0; rows.len()]), onward)
        .take(2000)
        .position(|chances| chances.iter().all(|chance| *chance < 1e-12));
    let has_cycle = |count: usize| {
        petgraph::algo::is_cyclic_directed(&petgraph::graphmap::DiGraphMap::<u32, ()>::from_edges(
            timings[..count].iter().map(|timing| (timing.0.1.from, timing.0.1.to)),
        ))
    };
    // Every cycle holds a step whose variance is at least this.
    let bottleneck = (1..=timings.len()).collect::<Vec<_>>().partition_point(|count| !has_cycle(*count));
    let least_variance =
        timings.get(if run.is_some() { bottleneck.max(fixed) } else { bottleneck }).map(|timing| timing.2);
    let repeats = if bottleneck < fixed { run.unwrap_or(0) as f64 } else { 0.0 };
    let mut longest = vec![0.0_f64; rows.len()];
    timings.iter().for_each(|((row, _), mean, ..)| longest[*row] = longest[*row].max(*mean));
    let length =
        longest.iter().sum::<f64>() + repeats * timings[..fixed].iter().map(|timing| timing.1).fold(0.0, f64::max);
    let least = |ratio: fn(f64, f64) -> f64| {
        timings
            .iter()
            .filter(|timing| timing.1 > 0.0)
            .map(|timing| ratio(timing.1, timing.2))
            .fold(f64::INFINITY, f64::min)
    };
    let spread = least_variance.map_or(f64::INFINITY, |variance| {
        (variance / length.powi(2)).max(least(|mean, variance| variance / (mean * mean)) / rows.len() as f64)
    });
    Rhythm {
        cycles: 1.3 / spread,
        dispersion: least(|mean, variance| variance / mean),
        delays_in_cycle: rows.len() as f64 + repeats,
    }
}

/// The exact value at time zero, where only the transitions that take no time have had any effect.
fn at_start(
    (signal, is_cumulative): (Signal, bool),
    rows: &[&Row],
    chain: &Chain,
    resolver: &mut Resolver,
    limits: &Limits,
) -> Outcome<Value> {
    let instant: Map<&Transition, Expr> = rows
        .iter()
        .flat_map(|row| &row.steps)
        .map(|step| (&step.transition, atoms(resolver, &step.transition).0))
        .collect();
    let mut chain = chain.clone();
    for ((link, row), moves) in
        chain.links.iter_mut().zip(rows).zip(moves_of(rows, |transition| instant[transition].clone()))
    {
        let forcing =
            if is_cumulative { Expr::zero() } else { resolver.resolve(&row.forcing.at_time(&Expr::zero()))? };
        (link.moves, link.reward) = (
            moves,
            resolver.resolve(&forcing)?
                + Expr::sum(row.steps.iter().map(|step| &step.count * &instant[&step.transition])),
        );
    }
    let value = Plan::new(&chain.without_row_sums().resolved(resolver)?, limits.terms)?.nested();
    let value = if signal.is_complement { Expr::one() - value } else { value };
    Ok(value_of(&if signal.is_accumulated { Expr::zero() } else { value }).unwrap_or(Value::undefined()))
}

/// The rhythm of a chain in which each time is exponential, and its value at time zero.
fn of_stages(chain: &Chain, signal: Signal, shape: Shape) -> (Rhythm, Value) {
    let times: Set<&Expr> =
        chain.links.iter().map(|link| if shape == Shape::Passage { &link.reward } else { &link.time }).collect();
    let dispersion = times.into_iter().filter_map(approximate).fold(f64::INFINITY, f64::min);
    let is_one = !signal.is_accumulated
        && (signal.is_complement || (shape == Shape::Steady && !chain.links[0].reward.is_zero()));
    (
        Rhythm { cycles: 1.3 * chain.links.len() as f64, dispersion, delays_in_cycle: 0.0 },
        Value::new(is_one.into(), 0.0),
    )
}

/// The signal at each of `times`.
pub fn values(
    model: &Model,
    signal: Signal,
    times: &[Rational],
    resolver: &mut Resolver,
    limits: &Allowance,
) -> Outcome<Vec<Value>> {
    let system = &model.systems[signal.system];
    let (staged, general) = Chain::in_frequency(model, signal.system, signal.start, resolver, limits)?;
    let rows = system.reachable(signal.start);
    let mut chain = general.resolved(resolver)?;
    let integrations = i64::from(system.shape.is_cumulative()) + i64::from(signal.is_accumulated);
    for link in &mut chain.links {
        link.reward = if signal.is_complement { &link.leak - &link.reward } else { link.reward.clone() }
            / Expr::frequency().powi(integrations);
    }
    super::require_values(model, signal, chain.formulas())?;
    let transform =
        Transform::new(Plan::new(&chain, limits.terms.saturating_mul(10))?).filter(|transform| transform.depth() <= 2);
    let transform = transform
        .ok_or_else(|| Diagnostic::from(SolverProblem::InversionTooDeep { unknown: system.unknown(signal.start) }))?;
    let (rhythm, start) = match &staged {
        Some(chain) => of_stages(chain, signal, system.shape),
        None => (
            rhythm(&rows, resolver),
            at_start((signal, system.shape.is_cumulative()), &rows, &general, resolver, limits)?,
        ),
    };
    let known = times.iter().map(|time| if time.is_zero() { start.clone() } else { Value::undefined() }).collect();
    let longest_delay = transform.delays.last().copied();
    let by_inversion = ByInversion { transform, rhythm, limits };
    let by_steps = BySteps { system, signal, resolver: RefCell::new(resolver), longest_delay };
    // Stepping is exact at jumps, but its work grows with the time.
    let methods: &[&dyn Method<&[Rational], Found = Vec<Value>>] = match longest_delay {
        _ if staged.is_some() => &[&by_inversion],
        Some(_) => &[&by_steps, &by_inversion],
        None => &[&by_inversion, &by_steps],
    };
    let values = best_of(methods, &times, Some(known)).unwrap_or_else(|| Ok(Vec::new()));
    limits.advance(0)?;
    values
}

/// Inverts the transform along a vertical line.
struct ByInversion<'a> {
    transform: Transform,
    rhythm: Rhythm,
    limits: &'a Allowance,
}

/// Solves the renewal equations in steps of time.
struct BySteps<'a, 'k> {
    system: &'a System,
    signal: Signal,
    resolver: RefCell<&'a mut Resolver<'k>>,
    longest_delay: Option<f64>,
}

/// `method` on the positions of the times that `is_open`, as a value for each time. The others are undefined.
fn at_open_times(
    times: &[Rational],
    is_open: impl Fn(usize) -> bool,
    method: impl FnOnce(&[usize]) -> Outcome<Vec<Value>>,
) -> Option<Outcome<Vec<Value>>> {
    let open: Vec<usize> = (0..times.len()).filter(|i| !times[*i].is_zero() && is_open(*i)).collect();
    open.first()?;
    Some(method(&open).map(|found| {
        let mut values = vec![Value::undefined(); times.len()];
        open.iter().zip(found).for_each(|(i, value)| values[*i] = value);
        values
    }))
}

impl Method<&[Rational]> for ByInversion<'_> {
    type Found = Vec<Value>;

    fn answer(&self, times: &&[Rational], best: Option<&Vec<Value>>) -> Option<Outcome<Vec<Value>>> {
        at_open_times(
            times,
            |i| best.is_none_or(|best| best[i].digits() < 8),
            |open| {
                let inverted =
                    |i: &usize| self.limits.advance(1).map(|()| invert(&self.transform, self.rhythm, &times[*i]));
                Ok(on_all_cores(open, inverted).into_iter().collect::<Result<_, _>>()?)
            },
        )
    }
}

impl Method<&[Rational]> for BySteps<'_, '_> {
    type Found = Vec<Value>;

    fn answer(&self, times: &&[Rational], best: Option<&Vec<Value>>) -> Option<Outcome<Vec<Value>>> {
        let instant = |i: usize| f64::from_rational(&times[i]);
        let is_rough = |value: &Value| value.digits() < 8 && !(value.is_finite() && value.error() < 1e-12);
        let is_open = |i: usize| {
            best.is_none_or(|best| is_rough(&best[i]))
                && self.longest_delay.is_none_or(|delay| instant(i) < 5000.0 * delay)
        };
        at_open_times(times, is_open, |open| {
            let renewal = Renewal::new(self.system, self.signal, &mut self.resolver.borrow_mut());
            Ok(renewal
                .and_then(|renewal| renewal.at(&open.iter().map(|i| instant(*i)).collect::<Vec<_>>()))
                .unwrap_or_default())
        })
    }
}

//! Formulas at sample points.

use super::{Ball, Effort, Machine, Real, Tape, Value, approximate, evaluate, landmarks};
use crate::math::algebra::{Expr, Field, Random};

const MOST_INSTANTS: usize = 16;

/// A function of time alone, at each of `instants`.
pub fn along(function: &Expr, instants: &[Expr], is_discrete: bool) -> Vec<Value> {
    let tape = Tape::compile(std::slice::from_ref(function), &[Expr::time()], &|_| false, is_discrete);
    let (mut machine, effort) = (Machine::<f64>::new(&tape), Effort::new());
    let mut value = |instant: &Expr| {
        machine.set(0, instant.as_number().map_or(Ball::undefined(), Ball::from_rational));
        machine.run(&effort);
        Value::of(machine.output(0))
    };
    if tape.depth() > 1 { Vec::new() } else { instants.iter().map(&mut value).collect() }
}

/// Whether two formulas without symbols have one value, or `None` if too few digits of them can be had.
pub fn equal_values(a: &Expr, b: &Expr) -> Option<bool> {
    if a.same_value(b) || (a.as_number().is_some() && b.as_number().is_some()) {
        return Some(a.same_value(b));
    }
    let sizes = evaluate(&[a.clone(), b.clone()], |value| value.digits() >= 3 || value.error() < 1e-60);
    let size = sizes.iter().map(|value| value.to_f64().abs()).fold(0.0, f64::max);
    let differs = |gap: &Value| gap.relative_error() < 0.01;
    let is_small = |gap: &Value| gap.error() <= 1e-11 * size || gap.error() < 1e-60;
    let gap = evaluate(&[a - b], |gap| differs(gap) || is_small(gap)).remove(0);
    (gap.is_finite() && (differs(&gap) || is_small(&gap))).then(|| !differs(&gap))
}

/// [`agree_in`] for continuous time.
pub fn agree(a: &Expr, b: &Expr) -> Option<bool> {
    agree_in(a, b, false)
}

/// The times around which two functions change most, as far as those are numbers, in ascending order.
fn scales(sides: [&Expr; 2]) -> Vec<f64> {
    let inner = |side: &'_ Expr| {
        let binders = side.nodes().into_iter().filter(|node| node.is_binder());
        binders.flat_map(|binder| binder.args()[..2].to_vec()).chain([side.clone()]).collect::<Vec<_>>()
    };
    let marks = sides.into_iter().flat_map(inner).flat_map(|function| landmarks(&function));
    let mut times: Vec<f64> = marks.filter_map(|mark| approximate(&mark)).filter(|time| *time > 0.0).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// A time before, between and after the `scales`. `share` lies between 0 and 1.
fn instants_among(scales: &[f64], share: f64, is_discrete: bool) -> Vec<Expr> {
    let (Some(first), Some(last)) = (scales.first(), scales.last()) else { return Vec::new() };
    let between = scales.windows(2).map(|pair| pair[0] + share * (pair[1] - pair[0]));
    let beside = scales.iter().map(|time| time * (1.0 + share / 1000.0));
    let times: Vec<f64> = [first * share, last * (1.0 + share)].into_iter().chain(between).chain(beside).collect();
    let exact = |time: &f64| Expr::number(if is_discrete { time.floor().min(1000.0) } else { *time }.to_rational());
    times.iter().step_by(1 + times.len() / MOST_INSTANTS).map(exact).collect()
}

/// Whether two formulas are equal for all values of their symbols and at all times. Where they are no rational functions,
/// that is judged at three points that are drawn from the formulas, and at the times where they have their mass.
/// `None` if no point gave both a value.
pub fn agree_in(a: &Expr, b: &Expr, is_discrete: bool) -> Option<bool> {
    if a.same_value(b) || (a.is_rational() && b.is_rational()) {
        return Some(a.same_value(b));
    }
    let is_closed = [a, b].iter().all(|side| !side.has_names() && !side.has_time() && !side.has_frequency());
    let has_time = a.has_time() || b.has_time();
    // Beside a law that lives at large times, a rate must be small for anything to be left then.
    let latest = if has_time || !is_closed {
        scales([a, b]).last().map_or(1.0, |time| time.clamp(1.0, 1e100).floor())
    } else {
        1.0
    };
    let rounds = if is_closed { 1 } else { 3 + i64::from(latest > 10.0) };
    let (mut verdict, seed) = (None, Expr::seed([a, b]));
    for round in 0..rounds {
        let share = |node: &Expr| 100_000 + Random(Expr::seed([node]) ^ seed ^ round as u64).below(800_000) as i64;
        let draw = |node: &Expr| {
            Expr::ratio(share(node), 1_000_003) / Expr::number(if round == 3 { latest } else { 1.0 }.to_rational())
        };
        let [a, b] = [a, b].map(|side| {
            side.rewrite(|node| (node.as_symbol().is_some() || *node == Expr::frequency()).then(|| draw(node)))
        });
        let mut instants = vec![if is_discrete {
            Expr::int(round * round)
        } else {
            draw(&Expr::time()) * Expr::int(9).powi(round - 1)
        }];
        if has_time && round + 1 == rounds {
            instants.extend(instants_among(&scales([&a, &b]), share(&Expr::time()) as f64 / 1e6, is_discrete));
        }
        for instant in instants {
            let (a, b) = (a.at_time(&instant), b.at_time(&instant));
            match if a.has_names() || b.has_names() { None } else { equal_values(&a, &b) } {
                Some(false) => return Some(false),
                found => verdict = verdict.or(found),
            }
        }
    }
    verdict
}

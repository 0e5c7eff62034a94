//! Formulas at sample points.

use super::{Ball, Effort, Machine, Tape, Value, evaluate};
use crate::math::algebra::{Expr, Field, Random};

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

/// Whether two formulas are equal for all values of their symbols and at all times, judged at three points where
/// they are no rational functions. The points are drawn from the formulas. `None` if no point gave both a value.
pub fn agree_in(a: &Expr, b: &Expr, is_discrete: bool) -> Option<bool> {
    if a.same_value(b) || (a.is_rational() && b.is_rational()) {
        return Some(a.same_value(b));
    }
    let is_closed = [a, b].iter().all(|side| !side.has_names() && !side.has_time() && !side.has_frequency());
    let (mut verdict, seed) = (None, Expr::seed([a, b]));
    for round in 0..if is_closed { 1 } else { 3 } {
        let draw = |node: &Expr| {
            Expr::ratio(100_000 + Random(Expr::seed([node]) ^ seed ^ round as u64).below(800_000) as i64, 1_000_003)
        };
        let instant =
            if is_discrete { Expr::int(round * round) } else { draw(&Expr::time()) * Expr::int(9).powi(round - 1) };
        let at_point = |side: &Expr| {
            side.at_time(&instant).rewrite(|node| {
                let is_free = node.as_symbol().is_some() || *node == Expr::frequency();
                is_free.then(|| draw(node))
            })
        };
        let (a, b) = (at_point(a), at_point(b));
        match if a.has_names() || b.has_names() { None } else { equal_values(&a, &b) } {
            Some(false) => return Some(false),
            found => verdict = verdict.or(found),
        }
    }
    verdict
}

//! Tests a function and its transform against the defining integral. It shares no rule with the code that found them.

use super::{arctangent, bessel_j0, computable, order_of_impulse};
use crate::math::algebra::{Expr, Field, Function, Map, Op, Random};
use crate::math::names::{Name, density_name};
use crate::math::numbers::quadrature::{Scan, integrate};
use crate::math::numbers::{Ball, Effort, Machine, Real, Tape, approximate, corners, evaluate};

/// The multiples of the least s at which the two are compared, all in one integral.
const POINTS: [i64; 3] = [2, 3, 7];
/// A result may hold only where its symbols are in some order, so several are tried.
const TRIALS: u64 = 4;
/// After so many times 1/s, the integrand is below the rounding.
const HORIZON: f64 = 45.0;

/// A density, with its survival function and its transform, at `x`. It is a mixture, and is not zero at time zero.
fn sample_law(name: &Name, x: &Expr) -> Expr {
    let mut random = Random(Expr::seed([&Expr::symbol(density_name(name).plain())]));
    let [a, b] = [(); 2].map(|()| Expr::ratio(60 + random.below(90) as i64, 101));
    let (first, second, half) = ((-(&a * x)).exp(), (-(&b * x)).exp(), Expr::ratio(1, 2));
    let survival = &half * (&first + (Expr::one() + &b * x) * &second);
    if name.stars > 0 {
        half * (&a / (&a + x) + (&b / (&b + x)).powi(2))
    } else if name.bar {
        survival
    } else if name.is_distribution() {
        Expr::one() - survival
    } else {
        half * (a * first + b.powi(2) * x * second)
    }
}

fn is_of_tables(node: &Expr) -> bool {
    matches!(node.args(), [x] if [arctangent, bessel_j0].iter().any(|function| *node == function(x.clone())))
}

/// A narrow pulse whose derivative of that order is still an ordinary function.
fn pulse(order: u8, width: &Expr, x: &Expr) -> Expr {
    (x / width).powi(order.into()) * (-(x / width)).exp() / (Expr::factorial(order.into()) * width)
}

/// `formula` with a sample for each general function, and a pulse of that `width` for each impulse.
fn with_samples(formula: &Expr, width: &Expr) -> Option<Expr> {
    let x = Expr::symbol(Name::internal("sample", 0));
    let derivative =
        |formula: Expr, order: u8| (0..order).try_fold(formula, |so_far, _| so_far.derivative(&x, &|_, _| None));
    let sampled = formula.try_rewrite(|node| {
        let Some(at) = node.args().first().filter(|_| !is_of_tables(&node)) else {
            return Ok(node);
        };
        Ok(match (order_of_impulse(&node), node.as_apply()) {
            (Some(order), _) => {
                derivative(pulse(order, width, &x), order).ok_or(())?.replace(&x, &at.unary(Function::Abs))
                    * at.unary(Function::Step)
            }
            (None, Some((name, _))) => {
                // A function of time is zero before its start.
                let is_delayed = name.stars + name.primes == 0 && at.has_time() && !at.is_time();
                let value = derivative(sample_law(name, &x), name.primes).ok_or(())?.replace(&x, at);
                if is_delayed { value * at.unary(Function::Step) } else { value }
            }
            _ => node,
        })
    });
    sampled.map_err(|(): ()| ()).ok()
}

/// Values for the symbols of `formulas`: rising with their names, then falling, and then at random.
fn sample_values(formulas: [&Expr; 2], trial: u64) -> Map<Expr, Expr> {
    let is_free = |node: &&Expr| node.as_symbol().is_some() && computable(node) == **node;
    let mut symbols: Vec<&Expr> = formulas.into_iter().flat_map(Expr::named_nodes).filter(is_free).collect();
    symbols.sort_by_key(|symbol| symbol.name());
    symbols.dedup();
    let (count, mut random) = (symbols.len() as i64, Random(trial));
    let mut value = |rank: i64| match trial {
        0 => Expr::ratio(61 + 37 * rank, 101),
        1 => Expr::ratio(61 + 37 * (count - 1 - rank), 101),
        _ => Expr::ratio(20 + random.below(300) as i64, 101),
    };
    symbols.into_iter().zip(0..).map(|(symbol, rank)| (symbol.clone(), value(rank))).collect()
}

/// The slope in time of each argument that has a constant one, with the function that it is the argument of.
fn slopes(function: &Expr) -> Vec<(&Expr, f64)> {
    let slope = |node: &Expr| {
        let slope = node.args().last()?.derivative(&Expr::time(), &|_, _| None)?;
        approximate(&slope).filter(|_| !slope.has_time())
    };
    let is_call =
        |node: &&Expr| node.has_time() && !node.is_binder() && matches!(node.op(), Op::Call(_) | Op::Apply(_));
    function.nodes().into_iter().filter(is_call).filter_map(|node| Some((node, slope(node)?))).collect()
}

/// An s beyond the function's growth, at which it has few waves before it has died away.
fn least_frequency(function: &Expr) -> f64 {
    let speed = |(node, slope): (&Expr, f64)| match node.op() {
        Op::Call(Function::Exp) => slope,
        Op::Call(Function::Step | Function::Before | Function::Impulse) => 0.0,
        _ => slope.abs(),
    };
    let latest = corners(function).iter().filter_map(approximate).fold(1.0, f64::max);
    slopes(function).into_iter().map(speed).fold(1.0 / latest, f64::max)
}

/// The times up to `end` at which the function may jump or bend.
fn cuts(function: &Expr, end: f64) -> Vec<f64> {
    let mut cuts: Vec<f64> = corners(function).iter().filter_map(approximate).collect();
    let is_switched = |wave: &Expr| {
        let is_switch = |node: &&Expr| matches!(node.op(), Op::Call(Function::Abs | Function::Step | Function::Before));
        function.nodes().iter().filter(|node| is_switch(node)).any(|node| node.args()[0] == *wave)
    };
    for (node, slope) in slopes(function) {
        let period = match node.op() {
            Op::Call(Function::Floor) => 1.0 / slope.abs(),
            Op::Call(Function::Sin | Function::Cos) if is_switched(node) => std::f64::consts::FRAC_PI_2 / slope.abs(),
            _ => continue,
        };
        let start = approximate(&node.args()[0].at_time(&Expr::zero())).unwrap_or(0.0) / slope;
        cuts.extend((0..200).map(|count| f64::from(count) * period - start).take_while(|cut| *cut < end));
    }
    cuts
}

/// Whether the pair agrees at one set of values. `None` if either side has no value there.
fn trial(function: &Expr, transform: &Expr, search: Scan) -> Option<bool> {
    let least = Expr::number(least_frequency(function).log2().ceil().exp2().to_rational());
    let has_impulse = function.nodes().into_iter().any(|node| order_of_impulse(node).is_some());
    let width = Expr::ratio(1, 100_000) / &least;
    let (function, transform) = (with_samples(function, &width)?, computable(&with_samples(transform, &width)?));
    let points = POINTS.map(|multiple| Expr::int(multiple) * &least);

    let claimed = Expr::sum(points.iter().map(|point| transform.replace(&Expr::frequency(), point)));
    let claimed = evaluate(&[claimed], |value| value.digits() >= 9).pop().filter(|value| value.digits() >= 7)?;
    // The time is a symbol here, since J0 is computed by an integral with a time of its own.
    let instant = Expr::symbol(Name::internal("instant", 0));
    let weight = Expr::sum(points.iter().map(|point| (-(point * Expr::time())).exp()));
    let integrand = computable(&(&function * weight).balanced().at_time(&instant));
    let tape = Tape::compile(&[integrand], &[instant], &|_| false, false);
    let (mut machine, effort) = (Machine::<f64>::new(&tape).inner(), Effort::new());
    let mut at = |time: &f64| {
        machine.set(0, Ball::exact(*time));
        machine.run(&effort);
        machine.output(0).clone()
    };
    let cuts = cuts(&function, HORIZON / approximate(&points[0])?);
    let found = integrate(&mut at, 0.0, None, &cuts, if has_impulse { Scan::Thorough } else { search });

    let tolerance = claimed.to_f64().abs() * if has_impulse { 1e-2 } else { 1e-6 };
    let gap = (found.mid - claimed.to_f64()).abs();
    (found.is_finite() && claimed.fits_f64() && (gap <= tolerance || found.radius < gap / 100.0))
        .then_some(gap <= tolerance)
}

/// Whether `transform` is that of `function`. `None` if the integral could not be computed.
pub fn is_transform_of(function: &Expr, transform: &Expr) -> Option<bool> {
    let mut verdict = None;
    for number in 0..TRIALS {
        let values = sample_values([function, transform], number);
        let search = if number == 0 { Scan::Quick } else { Scan::Thorough };
        match trial(&function.substitute(&values), &transform.substitute(&values), search) {
            Some(true) => return Some(true),
            None if values.is_empty() && number > 0 => return None,
            found if values.is_empty() && number > 0 => return found,
            found => verdict = verdict.or(found),
        }
    }
    verdict
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::names::Role;

    #[test]
    fn a_wrong_rule_is_caught() {
        let (t, s, a) = (Expr::time(), Expr::frequency(), Expr::symbol(Name::new("a")));
        let f = Name::new("f").with_role(Role::Density);
        let (later, earlier) = (Expr::apply(f.clone(), &t + &a), Expr::apply(f.clone(), &t - &a));
        let whole = Expr::apply(f.transformed(0), s.clone());
        for (function, transform, holds) in [
            ((&a * &t).unary(Function::Sin), &a / (s.powi(2) + a.powi(2)), true),
            ((&a * &t).unary(Function::Sin), &s / (s.powi(2) + a.powi(2)), false),
            (earlier, (-(&a * &s)).exp() * &whole, true),
            (later, (&a * &s).exp() * &whole, false),
            ((Expr::int(2) * &t).unary(Function::Impulse), Expr::ratio(1, 2), true),
            ((Expr::int(2) * &t).unary(Function::Impulse), Expr::one(), false),
            (t.unary(Function::Floor), Expr::one() / (&s * (s.exp() - Expr::one())), true),
            (t.unary(Function::Floor), s.powi(-2), false),
        ] {
            assert_eq!(is_transform_of(&function, &transform), Some(holds), "{function} and {transform}");
        }
    }
}

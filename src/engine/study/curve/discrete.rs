//! One unknown of a system in discrete time, step by step from its relations.

use super::Signal;
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem};
use crate::math::algebra::{Expr, Field, Map, Rational};
use crate::math::numbers::{Ball, Double, Effort, Machine, Real, Tape, Value};
use crate::math::work::Limits;
use crate::model::Model;
use crate::model::transform::Resolver;

/// A function of whole times: its first values, and after them each value is `ratio` times the one before.
struct Sequence {
    head: Vec<Double>,
    ratio: Double,
}

impl Sequence {
    fn of(formula: &Expr, length: usize) -> Self {
        let tape = Tape::compile(std::slice::from_ref(formula), &[Expr::time()], &|_| false, true);
        let (mut machine, effort) = (Machine::<Double>::new(&tape), Effort::new());
        let mut at = |k: usize| {
            machine.set(0, Ball::int(k as i64));
            machine.run(&effort);
            machine.output(0).mid
        };
        // The terms of a geometric law have the form c·rᵏ exactly, which turns its convolution into a running sum.
        let is_power = |factor: &Expr| {
            !factor.has_time()
                || matches!(factor.base_and_exponent(), (base, exponent) if exponent.is_time() && !base.has_time())
        };
        if formula.factors().iter().all(is_power) {
            return Self { head: vec![at(0)], ratio: if at(0).is_zero() { Double::zero() } else { at(1) / at(0) } };
        }
        let mut head: Vec<Double> = (0..length).map(at).collect();
        let largest = head.iter().map(|value| value.size()).fold(0.0, f64::max);
        head.truncate(
            head.iter()
                .rposition(|value| value.size() > 1e-34 * largest || !value.is_finite())
                .map_or(1, |last| last + 1),
        );
        Self { head, ratio: Double::zero() }
    }

    fn values(&self) -> impl Iterator<Item = Double> + '_ {
        let tail = std::iter::successors(self.head.last().copied(), |value| Some(*value * self.ratio)).skip(1);
        self.head.iter().copied().chain(tail)
    }
}

/// One term of a transition's density, between two rows.
struct Move<'a> {
    from: usize,
    to: usize,
    kernel: &'a Sequence,
    /// What the geometric tail of the kernel contributes at present.
    tail: Double,
}

/// The values of the first unknown at the times 0 to `last`.
fn recurrence(forcing: &[Vec<Double>], moves: &mut [Move], delay: usize, last: usize) -> Vec<Double> {
    let mut values: Vec<Vec<Double>> = vec![Vec::with_capacity(last + 1); forcing.len()];
    for k in 0..=last {
        let mut known: Vec<Double> = forcing.iter().map(|row| row[k]).collect();
        for step in moves.iter_mut().filter(|_| k >= delay) {
            let (head, past, latest) = (&step.kernel.head, &values[step.to], k - delay);
            if let Some(leaving) = latest.checked_sub(head.len()) {
                step.tail = (step.tail + head[head.len() - 1] * past[leaving]) * step.kernel.ratio;
            }
            let terms = (usize::from(delay == 0)..head.len().min(latest + 1)).map(|u| head[u] * past[latest - u]);
            known[step.from] = terms.fold(known[step.from] + step.tail, |sum, term| sum + term);
        }
        // Without a delay a transition may take no time, so the present values rest on one another.
        let mut now = known.clone();
        for round in (0..=100_000).filter(|_| delay == 0) {
            let mut next = known.clone();
            moves.iter().for_each(|step| next[step.from] = next[step.from] + step.kernel.head[0] * now[step.to]);
            let is_settled = next.iter().zip(&now).all(|(a, b)| (*a - *b).size() <= 1e-29 * a.size() || !a.is_finite());
            now = if round == 100_000 { vec![Double::from_f64(f64::NAN); now.len()] } else { next };
            if is_settled {
                break;
            }
        }
        values.iter_mut().zip(now).for_each(|(row, value)| row.push(value));
    }
    values.swap_remove(0)
}

/// The signal at each of `times`, which must be whole.
pub fn values(
    model: &Model,
    signal: Signal,
    times: &[Rational],
    resolver: &mut Resolver,
    limits: &Limits,
) -> Outcome<Vec<Value>> {
    let system = &model.systems[signal.system];
    let (rows, delay) = (system.reachable(signal.start), model.kernel.delay as usize);
    let whole = |time: &Rational| usize::try_from(time.numerator()).ok().filter(|_| time.is_int());
    let times: Vec<usize> = times
        .iter()
        .map(whole)
        .collect::<Option<_>>()
        .ok_or_else(|| Diagnostic::from(RequestProblem::TimesNotWhole))?;
    let last = times.iter().copied().max().unwrap_or(0);
    let too_long = || Diagnostic::from(RequestProblem::TooManySteps { last });
    if last.saturating_mul(rows.len()) > limits.points.saturating_mul(10) {
        return Err(too_long());
    }
    let steps: Vec<_> =
        rows.iter().enumerate().flat_map(|(i, row)| row.steps.iter().map(move |step| (i, step))).collect();
    let densities = steps.iter().map(|(_, step)| &step.count * Expr::apply(step.transition.density(), Expr::time()));
    let plain = steps.iter().map(|(_, step)| Expr::apply(step.transition.density(), Expr::time()));
    let formulas = plain
        .chain(densities)
        .chain(rows.iter().map(|row| row.forcing.clone()))
        .map(|formula| resolver.resolve_in_time(&formula))
        .collect::<Outcome<Vec<_>>>()?;
    super::require_values(model, signal, formulas.iter())?;
    let sequences: Vec<Vec<Sequence>> = formulas
        .iter()
        .map(|formula| formula.terms().iter().map(|term| Sequence::of(term, last + 1)).collect())
        .collect();
    let (kernels, others) = sequences.split_at(steps.len());
    if kernels.iter().flatten().map(|kernel| kernel.head.len() + 2).sum::<usize>().saturating_mul(last)
        > limits.points.saturating_mul(250)
    {
        return Err(too_long());
    }

    let mut forcing = vec![vec![Double::zero(); last + 1]; rows.len()];
    let mut add = |row: usize, terms: &[Sequence], lag: usize| {
        terms.iter().for_each(|term| {
            forcing[row].iter_mut().skip(lag).zip(term.values()).for_each(|(sum, value)| *sum = *sum + value)
        });
    };
    // A reliability is forced by the chance that no transition at all has happened yet.
    steps
        .iter()
        .enumerate()
        .for_each(|(i, step)| add(step.0, if signal.is_complement { &kernels[i] } else { &others[i] }, delay));
    (0..rows.len()).for_each(|row| add(row, &others[steps.len() + row], 0));
    for row in forcing.iter_mut().filter(|_| system.shape.is_cumulative()) {
        (1..=last).for_each(|k| row[k] = row[k] + row[k - 1]);
        row.iter_mut().filter(|_| signal.is_complement).for_each(|value| *value = Double::int(1) - *value);
    }
    let position: Map<u32, usize> = rows.iter().enumerate().map(|(i, row)| (row.state, i)).collect();
    let onward = steps.iter().zip(kernels).filter(|((_, step), _)| step.continues);
    let moves = onward.flat_map(|((from, step), terms)| {
        terms.iter().map(|kernel| Move { from: *from, to: position[&step.transition.to], kernel, tail: Double::zero() })
    });
    let mut values = recurrence(&forcing, &mut moves.collect::<Vec<_>>(), delay, last);
    if signal.is_accumulated {
        values = values.iter().scan(Double::zero(), |sum, value| Some(std::mem::replace(sum, *sum + *value))).collect();
    }
    let is_geometric =
        sequences.iter().all(|terms| matches!(&terms[..], [only] if only.head.len() == 1)) && !signal.is_complement;
    let value = |k: usize| {
        Value::of(&Ball {
            mid: values[k],
            radius: 1e-26
                * k as f64
                * (values[k].size() + if is_geometric { if k > rows.len() { 1e-250 } else { 0.0 } } else { 1.0 }),
        })
        .snapped()
    };
    Ok(times.into_iter().map(value).collect())
}

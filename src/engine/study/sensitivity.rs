//! The derivative of each measure in each parameter, by extrapolated differences in high precision.

use super::points::Study;
use crate::diagnostic::{Outcome, SolverProblem, Warning};
use crate::diagnostic::{Warned, Warnings};
use crate::engine::Task;
use crate::engine::evaluate::{Status, numbers};
use crate::math::algebra::{Expr, Field, Map, Rational};
use crate::math::names::Name;
use crate::math::numbers::{Ball, Calculation, Real, Value, refine, value_of};
use crate::math::work::{Allowance, on_all_cores};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Model};

/// How one measure answers to one parameter.
#[derive(Clone)]
pub struct Sensitivity {
    pub derivative: Value,
    /// The percentage by which the measure changes when the parameter changes by one percent.
    pub elasticity: Value,
    /// The derivatives from the left and from the right, if they differ. One is infinite where the measure jumps.
    pub sides: Option<[Value; 2]>,
}

/// The measures at points beside one value of a parameter.
struct Differences<'a> {
    study: &'a Study<'a>,
    at: &'a Rational,
    /// The measures at that value.
    values: &'a [Value],
    /// The directions in which the model stays valid.
    sides: Vec<i64>,
}

impl Differences<'_> {
    fn step(&self, bits: i32) -> Rational {
        let scale = if self.at.is_zero() {
            Rational::ONE / Rational::from(1_000_000)
        } else {
            dashu_base::Abs::abs(self.at.clone())
        };
        scale / Rational::from(crate::math::algebra::Integer::ONE << (bits as usize / 4).min(60))
    }
}

impl Calculation for Differences<'_> {
    fn depth(&self) -> usize {
        self.study.program.depth()
    }

    /// For each measure, the slope on the first side and on the last. They are one value unless it has a kink.
    fn run<R: Real>(&self) -> Vec<Value> {
        let (mut runner, step) =
            (self.study.program.runner::<R>(), self.step(R::BITS.min(if self.depth() > 0 { 102 } else { i32::MAX })));
        // The point itself is left out, since a general formula may be 0/0 there.
        let offsets = self.sides.iter().flat_map(|side| (1..=6).map(move |n| n * side));
        // Beside the point a transition may be impossible, and then the compiled chain is not the right one.
        let mut sample = |point: Rational| {
            let afresh = || {
                Some(
                    self.study
                        .at(std::slice::from_ref(&point), 15)
                        .ok()?
                        .iter()
                        .map(|value| value.ball().convert())
                        .collect(),
                )
            };
            runner.run(&[Ball::from_rational(&point)]).or_else(afresh)
        };
        let samples: Map<i64, Option<Vec<Ball<R>>>> =
            offsets.map(|n| (n, sample(self.at + &step * Rational::from(n)))).collect();
        // The value and the slope at zero of the polynomial through some samples.
        let through = |measure: usize, offsets: &[i64]| {
            offsets.iter().fold([Ball::<R>::int(0), Ball::int(0)], |[value, slope], own| {
                let others = || offsets.iter().copied().filter(|other| other != own);
                let sample = samples[own].as_ref().map_or_else(Ball::undefined, |values| values[measure].clone());
                let weight = others().fold(sample, |weight, other| weight * Ball::int(other) / Ball::int(other - own));
                let reciprocals = others().fold(Ball::int(0), |sum, other| sum + Ball::int(1) / Ball::int(other));
                [value + weight.clone(), slope - weight * reciprocals]
            })
        };
        let slope = |measure: usize, offsets: [i64; 6]| {
            let [mut fine, rough] = [6, 4].map(|points| through(measure, &offsets[..points]));
            fine.iter_mut()
                .zip(rough)
                .for_each(|(fine, rough)| fine.radius = fine.radius.clone() + (fine.mid.clone() - rough.mid).size());
            let jumps = differ(&Value::of(&fine[0]), &self.values[measure], 1e-9);
            if jumps { Value::infinite() } else { Value::of(&(fine[1].clone() / Ball::from_rational(&step))) }
        };
        let both = |measure: usize| {
            let sides: Vec<Value> =
                self.sides.iter().map(|side| slope(measure, [1, 2, 3, 4, 5, 6].map(|n| n * side))).collect();
            match &sides[..] {
                [left, right] if left.is_infinite() || right.is_infinite() || differ(left, right, 1e-12) => sides,
                [left, right] => {
                    let all = [slope(measure, [1, -1, 2, -2, 3, -3]), left.clone(), right.clone()];
                    vec![
                        all.into_iter().min_by(|a, b| a.error().total_cmp(&b.error())).unwrap_or_else(Value::undefined);
                        2
                    ]
                }
                _ => [sides.clone(), sides].concat(),
            }
        };
        (0..self.values.len()).flat_map(both).collect()
    }
}

/// Whether two values lie further apart than their errors, and the relative `margin`, explain.
fn differ(a: &Value, b: &Value, margin: f64) -> bool {
    (a.to_f64() - b.to_f64()).abs() > 8.0 * (a.error() + b.error()) + margin * a.to_f64().abs().max(b.to_f64().abs())
}

impl Sensitivity {
    fn new(sides: [Value; 2], at: &Rational, value: &Value) -> Self {
        let is_smooth = sides[0] == sides[1] && !sides[0].is_infinite();
        let derivative = if is_smooth { sides[0].clone() } else { Value::undefined() };
        let elasticity = Some(derivative.ball() * Ball::from_rational(at) / value.ball())
            .filter(|ball| ball.is_finite() && derivative.is_finite());
        Self {
            derivative: derivative.snapped(),
            elasticity: elasticity.map_or_else(Value::undefined, |ball| Value::of(&ball).snapped()),
            sides: (!is_smooth).then(|| sides.map(Value::snapped)),
        }
    }
}

/// For one parameter, each measure's sensitivity; or the reason why the parameter cannot be varied alone.
fn sensitivities(
    model: &Model,
    measures: &[Measure],
    values: &[Value],
    parameter: &Expr,
    limits: &Allowance,
) -> Outcome<Outcome<Vec<Option<Sensitivity>>>> {
    let value = Resolver::new(&model.kernel, Setup::VALUES).resolve(parameter)?;
    let approximate = || Rational::try_from(value_of(&value)?.to_f64()).ok();
    let Some(at) = value.as_number().cloned().or_else(approximate) else {
        return Ok(
            Err(SolverProblem::NoValueAtPoint { names: parameter.name().cloned().into_iter().collect() }.into()),
        );
    };
    let study = Study::new(model, measures, std::slice::from_ref(parameter), limits)?;
    let mut differences = Differences { study: &study, at: &at, values, sides: Vec::new() };
    let nearby = [-6, 6].map(|n| [&at + differences.step(53) * Rational::from(n)]);
    differences.sides = [-1, 1]
        .into_iter()
        .zip(&nearby)
        .filter(|(_, point)| study.program.admits(*point) || study.at(*point, 3).is_ok())
        .map(|pair| pair.0)
        .collect();
    if differences.sides.is_empty() {
        return Ok(Err(study.at(&nearby[1], 3).err().unwrap_or_else(|| SolverProblem::NoValueNearby.into())));
    }
    let slopes = refine(&differences, |value| {
        value.digits() >= 10
            || (value.digits() == 0 && value.error() < if study.program.depth() > 0 { 1e-12 } else { 1e-40 })
    });
    let entry = |(i, status): (usize, &Status)| {
        let sides = [2 * i, 2 * i + 1]
            .map(|side| if *status == Status::Ready { slopes[side].clone() } else { Value::infinite() });
        model.foundations(&measures[i..=i]).0.contains(parameter).then(|| Sensitivity::new(sides, &at, &values[i]))
    };
    Ok(Ok(study.program.statuses.iter().enumerate().map(entry).collect()))
}

/// For each measure its parameters, with the greatest elasticity first.
pub struct Ranking(pub Vec<(Name, Vec<(Name, Sensitivity)>)>);

pub fn ranking(task: Task) -> Outcome<Warned<Ranking>> {
    let mut warnings = Warnings::default();
    let (finite, infinite): (Vec<_>, Vec<_>) =
        warnings.take(numbers(task, false)?).values.into_iter().partition(|(_, value)| value.is_finite());
    warnings.add(infinite.into_iter().map(|(measure, _)| Warning::InfiniteMeasure { measure: measure.name }));
    let (measures, values): (Vec<Measure>, Vec<Value>) = finite.into_iter().unzip();
    let (parameters, limits) = (task.model.parameters(&measures), task.limits);
    limits.begin(parameters.len());
    let found = on_all_cores(&parameters, |parameter| {
        limits.advance(1)?;
        sensitivities(task.model, &measures, &values, parameter, limits)
    });
    let mut ranking: Vec<_> = measures.iter().map(|measure| (measure.name.clone(), Vec::new())).collect();
    for (parameter, found) in parameters.iter().zip(found) {
        match found? {
            Ok(found) => ranking
                .iter_mut()
                .zip(found)
                .for_each(|(own, found)| own.1.extend(parameter.name().cloned().zip(found))),
            Err(cause) => warnings.add([Warning::TiedParameter { parameter: parameter.clone(), cause }]),
        }
    }
    let size = |entry: &(Name, Sensitivity)| entry.1.elasticity.to_f64().abs().max(0.0);
    ranking.iter_mut().for_each(|own| own.1.sort_by(|a, b| size(b).total_cmp(&size(a))));
    Ok(warnings.with(Ranking(ranking)))
}

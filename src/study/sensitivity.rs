//! The derivative of each measure in each parameter, by extrapolated central differences in high precision.

use super::points::Study;
use crate::algebra::{Expr, Field, Rational};
use crate::diagnostic::{Doubtful, Outcome, Unsolvable};
use crate::evaluate::{Status, numbers};
use crate::load::Loaded;
use crate::model::{Measure, Model};
use crate::names::Name;
use crate::numbers::{Ball, Calculation, Real, Value, refine, value_of};
use crate::transform::{Resolver, Setup};
use crate::work::{Allowance, on_all_cores};

/// How one measure answers to one parameter.
#[derive(Clone)]
pub struct Sensitivity {
    pub derivative: Value,
    /// The percentage by which the measure changes when the parameter changes by one percent.
    pub elasticity: Value,
}

/// The measures at points beside one value of a parameter.
struct Differences<'a> {
    study: &'a Study<'a>,
    at: &'a Rational,
    /// The direction of one-sided differences at the edge of the parameter's range, and otherwise 0.
    side: i64,
}

impl Differences<'_> {
    fn step(&self, bits: i32) -> Rational {
        let scale = if self.at.is_zero() {
            Rational::ONE / Rational::from(1_000_000)
        } else {
            dashu_base::Abs::abs(self.at.clone())
        };
        scale / Rational::from(crate::algebra::Integer::ONE << (bits as usize / 4).min(60))
    }
}

impl Calculation for Differences<'_> {
    fn depth(&self) -> usize {
        self.study.program.depth()
    }

    /// The derivatives, and then the elasticities.
    fn run<R: Real>(&self) -> Vec<Value> {
        let (mut runner, step) =
            (self.study.program.runner::<R>(), self.step(R::BITS.min(if self.depth() > 0 { 102 } else { i32::MAX })));
        let count = self.study.program.statuses.len();
        // The point itself is left out, since a general formula may be 0/0 there.
        let offsets: [i64; 6] =
            if self.side == 0 { [1, -1, 2, -2, 3, -3] } else { [1, 2, 3, 4, 5, 6].map(|n| n * self.side) };
        let values = offsets.map(|n| {
            runner
                .run(&[Ball::from_rational(&(self.at + &step * Rational::from(n)))])
                .unwrap_or_else(|| vec![Ball::undefined(); count])
        });
        // The value and the slope at zero of the polynomial through the first `points` samples.
        let fitted = |measure: usize, points: usize| {
            (0..points).fold([Ball::<R>::int(0), Ball::int(0)], |[value, slope], i| {
                let others = || (0..points).filter(move |j| *j != i).map(|j| offsets[j]);
                let weight = others().fold(values[i][measure].clone(), |weight, other| {
                    weight * Ball::int(other) / Ball::int(other - offsets[i])
                });
                let reciprocals = others().fold(Ball::int(0), |sum, other| sum + Ball::int(1) / Ball::int(other));
                [value + weight.clone(), slope - weight * reciprocals]
            })
        };
        let both = |measure: usize| {
            let ([value, mut slope], [_, rough]) = (fitted(measure, 6), fitted(measure, 4));
            slope.radius = slope.radius + (slope.mid.clone() - rough.mid).size();
            let derivative = slope / Ball::from_rational(&step);
            (Value::of(&derivative), Value::of(&(derivative * Ball::from_rational(self.at) / value)))
        };
        let (derivatives, elasticities): (Vec<_>, Vec<_>) = (0..count).map(both).unzip();
        [derivatives, elasticities].concat()
    }
}

/// For one parameter, each measure's sensitivity; or the reason why the parameter cannot be varied alone.
fn sensitivities(
    model: &Model,
    measures: &[Measure],
    parameter: &Expr,
    limits: &Allowance,
) -> Outcome<Outcome<Vec<Option<Sensitivity>>>> {
    let value = Resolver::new(&model.kernel, Setup::VALUES).resolve(parameter)?;
    let approximate = || Rational::try_from(value_of(&value)?.to_f64()).ok();
    let Some(at) = value.as_number().cloned().or_else(approximate) else {
        return Ok(Err(Unsolvable::NoValueAtPoint { names: parameter.name().cloned().into_iter().collect() }.into()));
    };
    let study = Study::new(model, measures, std::slice::from_ref(parameter), limits)?;
    let mut differences = Differences { study: &study, at: &at, side: 0 };
    let nearby = [-6, 6].map(|n| [&at + differences.step(53) * Rational::from(n)]);
    differences.side = match [0, 1].map(|i| study.program.admits(&nearby[i])) {
        [false, false] => {
            return Ok(Err(study.at(&nearby[1], 3).err().unwrap_or_else(|| Unsolvable::NoValueNearby.into())));
        }
        [below, above] => i64::from(above) - i64::from(below),
    };
    let values = refine(&differences, |value| {
        value.digits() >= 10
            || (value.digits() == 0 && value.error() < if study.program.depth() > 0 { 1e-12 } else { 1e-40 })
    });
    let entry = |(i, status): (usize, &Status)| {
        let is_known = *status == Status::Ready
            && values[i].is_finite()
            && model.foundations(&measures[i..=i]).0.contains(parameter);
        is_known.then(|| Sensitivity {
            derivative: values[i].clone().snapped(),
            elasticity: values[measures.len() + i].clone().snapped(),
        })
    };
    Ok(Ok(study.program.statuses.iter().enumerate().map(entry).collect()))
}

/// For each measure its parameters, with the greatest elasticity first.
pub struct Ranking(pub Vec<(Name, Vec<(Name, Sensitivity)>)>);

pub fn ranking(loaded: &Loaded) -> Outcome<Ranking> {
    let (finite, infinite): (Vec<_>, Vec<_>) =
        numbers(loaded, false)?.values.into_iter().partition(|(_, value)| value.is_finite());
    loaded.warn(infinite.into_iter().map(|(measure, _)| Doubtful::InfiniteMeasure { measure: measure.name }));
    let measures: Vec<Measure> = finite.into_iter().map(|pair| pair.0).collect();
    let (parameters, limits) = (loaded.model().parameters(&measures), &loaded.limits);
    limits.begin(parameters.len());
    let found = on_all_cores(&parameters, |parameter| {
        limits.advance(1)?;
        sensitivities(loaded.model(), &measures, parameter, limits)
    });
    let mut ranking: Vec<_> = measures.iter().map(|measure| (measure.name.clone(), Vec::new())).collect();
    for (parameter, found) in parameters.iter().zip(found) {
        match found? {
            Ok(found) => ranking
                .iter_mut()
                .zip(found)
                .for_each(|(own, found)| own.1.extend(parameter.name().cloned().zip(found))),
            Err(cause) => loaded.warn([Doubtful::TiedParameter { parameter: parameter.clone(), cause }]),
        }
    }
    let size = |entry: &(Name, Sensitivity)| entry.1.elasticity.to_f64().abs();
    ranking.iter_mut().for_each(|own| own.1.sort_by(|a, b| size(b).total_cmp(&size(a))));
    Ok(Ranking(ranking))
}

//! Cut-off points and optima of one measure over a range of one parameter.

use super::points::Study;
use crate::algebra::{Expr, Rational};
use crate::diagnostic::{Diagnostic, Outcome, Refused};
use crate::model::{Measure, Model, Recipe};
use crate::names::Name;
use crate::numbers::Value;
use crate::work::{Allowance, on_all_cores};

const SCANNED: usize = 160;

/// A measure less a level. The subtraction is done in high precision, so that small differences keep their digits.
pub struct Search<'a> {
    pub study: Study<'a>,
    range: [Rational; 2],
    is_whole: bool,
}

/// A measure less the level, at one value of the parameter.
#[derive(Clone, Copy)]
struct Sample {
    at: f64,
    /// Zero where it is no larger than its own error.
    height: f64,
}

/// A point at which a measure passes a level.
pub struct Crossing {
    pub at: f64,
    pub is_positive_below: bool,
}

/// The best value in a range.
pub struct Optimum {
    pub at: f64,
    pub value: Value,
    pub is_on_boundary: bool,
    pub is_constant: bool,
}

/// What a search found, and the reason why the model is invalid in a part of the range, if it is.
pub struct Found<T> {
    pub result: T,
    pub invalid: Option<(f64, Diagnostic)>,
}

impl<'a> Search<'a> {
    /// The first of `parameters` runs over `range`; the others are given with each question.
    pub fn new(
        model: &'a Model,
        measure: &Measure,
        parameters: &[Expr],
        range: [Rational; 2],
        limits: &'a Allowance,
    ) -> Outcome<Self> {
        let level = Expr::symbol(Name::internal("level", 0));
        let excess = Measure {
            name: Name::new("the measure"),
            recipe: Recipe::Formula(Expr::symbol(measure.name.clone()) - &level),
            span: measure.span,
        };
        let study = Study::new(model, &[excess], &[parameters, &[level]].concat(), limits)?;
        Ok(Self { is_whole: study.whole.contains(&parameters[0]), study, range })
    }

    fn ends(&self) -> [f64; 2] {
        [0, 1].map(|i| self.range[i].to_f64().value())
    }

    fn value(&self, at: f64, others: &[Rational], level: &Rational, digits: usize) -> Outcome<Value> {
        let end = self.ends().iter().position(|end| *end == at).map(|i| self.range[i].clone());
        let at = end.or_else(|| Rational::try_from(at).ok()).unwrap_or_default();
        Ok(self.study.at(&[&[at], others, std::slice::from_ref(level)].concat(), digits)?.remove(0))
    }

    fn sample(&self, at: f64, others: &[Rational], level: &Rational) -> Outcome<Sample> {
        let value = self.value(at, others, level, 3)?;
        let height = if value.fits_f64() {
            value.to_f64()
        } else {
            f64::MIN_POSITIVE.max(value.to_f64().abs().min(f64::MAX)) * if value.is_negative() { -1.0 } else { 1.0 }
        };
        Ok(Sample { at, height: if value.relative_error() >= 1.0 { 0.0 } else { height } })
    }

    /// Even steps, and steps in even ratios, since rates matter over many orders of magnitude.
    fn grid(&self) -> Vec<f64> {
        let [from, to] = self.ends();
        let low = if from > 0.0 { from } else { to * 1e-9 };
        let even = (1..SCANNED).map(|i| from + (to - from) * i as f64 / SCANNED as f64);
        let ratios = (1..SCANNED)
            .map(|i| low * (to / low).powf(i as f64 / SCANNED as f64))
            .filter(|_| to > 8.0 * low && to > 0.0);
        let all = even.chain(ratios).chain([from, to]).map(|at| if self.is_whole { at.round() } else { at });
        let mut grid: Vec<f64> = all.filter(|at| (from..=to).contains(at)).collect();
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        grid
    }

    /// The stretches of the range in which the model is valid.
    fn scan(&self, others: &[Rational], level: &Rational) -> Outcome<Found<Vec<Vec<Sample>>>> {
        let grid = self.grid();
        let samples: Vec<_> = on_all_cores(&grid, |at| {
            self.study.limits.advance(1)?;
            self.sample(*at, others, level)
        });
        self.study.limits.advance(0)?;
        let invalid = grid.iter().zip(&samples).find_map(|(at, sample)| Some((*at, sample.as_ref().err()?.clone())));
        let stretches: Vec<Vec<Sample>> = samples
            .split(Result::is_err)
            .map(|stretch| stretch.iter().flatten().copied().collect::<Vec<_>>())
            .filter(|stretch| !stretch.is_empty())
            .collect();
        if stretches.is_empty() {
            let error = Diagnostic::from(Refused::InvalidThroughout { first: invalid });
            return Err(error);
        }
        Ok(Found { result: stretches, invalid })
    }

    pub fn points_scanned(&self) -> usize {
        self.grid().len()
    }

    /// The sample between `low` and `high` at which `sign` times the height is greatest, by golden sections.
    fn peak(
        &self,
        [mut low, mut best, mut high]: [Sample; 3],
        sign: f64,
        steps: usize,
        sample: &dyn Fn(f64) -> Option<Sample>,
    ) -> [Sample; 3] {
        for _ in 0..steps {
            let far = if high.at - best.at > best.at - low.at { high.at } else { low.at };
            let at = best.at + 0.381_966 * (far - best.at);
            let at = if self.is_whole {
                if (at - best.at).abs() < 1.0 { best.at + (far - best.at).signum() } else { at.round() }
            } else {
                at
            };
            let Some(next) = (at != far && at != best.at && far != best.at).then(|| sample(at)).flatten() else {
                break;
            };
            match (sign * next.height > sign * best.height, at > best.at) {
                (true, true) => (low, best) = (best, next),
                (true, false) => (high, best) = (best, next),
                (false, true) => high = next,
                (false, false) => low = next,
            }
        }
        [low, best, high]
    }

    /// Where the sign changes between two samples, unless it does so at a pole.
    fn crossing(&self, ends: [Sample; 2], sample: &dyn Fn(f64) -> Option<Sample>) -> Option<Crossing> {
        let ([mut low, mut high], is_positive_below) = (ends, ends[0].height > 0.0);
        for step in 0..200 {
            let middle = (low.at + high.at) / 2.0;
            let secant = low.at + (high.at - low.at) * low.height / (low.height - high.height);
            // Steps that overshoot the secant a little, in turn, close in from both sides.
            let at = if step % 3 == 2 || !secant.is_finite() { middle } else { secant + (middle - secant) * 1e-3 };
            let at = if self.is_whole { middle.floor() } else { at };
            if !(low.at < at && at < high.at) || high.at - low.at < 1e-15 * high.at.abs() {
                break;
            }
            match sample(at)? {
                next if next.height == 0.0 => return Some(Crossing { at, is_positive_below }),
                next if (next.height > 0.0) == is_positive_below => low = next,
                next => high = next,
            }
        }
        let is_pole = low.height.abs().min(high.height.abs()) > 1e3 * ends[0].height.abs().max(ends[1].height.abs());
        (!is_pole).then_some(Crossing {
            at: if self.is_whole || high.height.abs() < low.height.abs() { high.at } else { low.at },
            is_positive_below,
        })
    }

    /// Every crossing of `level`, and the sign of the measure less the level at the start of the range.
    pub fn crossings(&self, others: &[Rational], level: &Rational) -> Outcome<Found<(Vec<Crossing>, f64)>> {
        let Found { result: stretches, invalid } = self.scan(others, level)?;
        let sample = |at: f64| self.sample(at, others, level).ok();
        let first_sign =
            stretches.iter().flatten().find(|sample| sample.height != 0.0).map_or(0.0, |sample| sample.height.signum());
        let mut crossings = Vec::new();
        for mut samples in stretches {
            // Two crossings may lie between neighbouring samples, at a dip toward the level.
            let is_dip = |three: &&[Sample]| {
                three[1].height != 0.0 && [0, 2].iter().all(|i| three[*i].height / three[1].height > 1.0 + 1e-9)
            };
            let dips: Vec<Sample> = samples
                .windows(3)
                .filter(is_dip)
                .take(20)
                .map(|three| self.peak([three[0], three[1], three[2]], -three[1].height.signum(), 45, &sample)[1])
                .collect();
            samples.extend(dips);
            samples.sort_by(|a, b| a.at.total_cmp(&b.at));
            let signed: Vec<Sample> = samples.iter().copied().filter(|sample| sample.height != 0.0).collect();
            let at_end = |end: &[Sample], sign: f64| {
                matches!(end, [zero, next] if zero.height == 0.0 && next.height != 0.0)
                    .then(|| Crossing { at: end[0].at, is_positive_below: sign * end[1].height > 0.0 })
            };
            crossings.extend(at_end(&samples[..samples.len().min(2)], -1.0));
            crossings.extend(
                signed
                    .windows(2)
                    .filter(|pair| (pair[0].height > 0.0) != (pair[1].height > 0.0))
                    .filter_map(|pair| self.crossing([pair[0], pair[1]], &sample)),
            );
            crossings.extend(at_end(&samples.iter().rev().take(2).copied().collect::<Vec<_>>(), 1.0));
        }
        Ok(Found { result: (crossings, first_sign), invalid })
    }

    /// The greatest value if `sign` is 1, and the least if it is −1.
    pub fn optimum(&self, others: &[Rational], sign: f64) -> Outcome<Found<Optimum>> {
        let Found { result: stretches, invalid } = self.scan(others, &Rational::ZERO)?;
        let better = |a: &Sample, b: &Sample| (sign * a.height).total_cmp(&(sign * b.height));
        let around = |stretch: &[Sample], i: usize| {
            [stretch[i.saturating_sub(1)], stretch[i], stretch[(i + 1).min(stretch.len() - 1)]]
        };
        let mut peaks: Vec<[Sample; 3]> =
            stretches.iter().flat_map(|stretch| (0..stretch.len()).map(|i| around(stretch, i))).collect();
        peaks.retain(|three| three.iter().all(|other| better(&three[1], other).is_ge()));
        peaks.sort_by(|a, b| better(&b[1], &a[1]));
        let plain = |at: f64| self.sample(at, others, &Rational::ZERO).ok();
        let rough = peaks
            .iter()
            .take(4)
            .map(|three| self.peak(*three, sign, 8, &plain))
            .rev()
            .max_by(|a, b| better(&a[1], &b[1]))
            .unwrap_or(around(&stretches[0], 0));

        // Near its peak a measure is flat, so the search goes on in its difference from the best value so far.
        let level = Rational::try_from(rough[1].height).unwrap_or_default();
        let fine = |at: f64| self.value(at, others, &level, 6).ok().map(|value| Sample { at, height: value.to_f64() });
        let mut three = rough.map(|sample| fine(sample.at).unwrap_or(Sample { height: f64::NAN, ..sample }));
        three = self.peak(three, sign, 36, &fine);
        let ends = [stretches[0][0], *stretches.iter().flatten().next_back().unwrap_or(&rough[1])];
        let ties = |end: &Sample| {
            end.height == rough[1].height
                || (end.height - rough[1].height).abs() <= 1e-14 * end.height.abs()
                    && sign * three[1].height <= 1e-14 * end.height.abs()
        };
        let best_end = ends
            .iter()
            .filter(|end| ties(end) && (sign * three[1].height <= 1e-14 * end.height.abs() || end.height.is_infinite()))
            .max_by(|a, b| better(a, b));
        let at = best_end.map_or(three[1].at, |end| end.at);
        let value = self.value(at, others, &Rational::ZERO, 12)?;
        Ok(Found {
            result: Optimum {
                at,
                value,
                is_on_boundary: best_end.is_some(),
                is_constant: stretches.iter().flatten().all(ties),
            },
            invalid,
        })
    }
}

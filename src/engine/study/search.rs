//! Cut-off points and optima of one measure over a range of one parameter.

use super::points::Study;
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem};
use crate::math::algebra::{Expr, Rational};
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::math::work::{Allowance, on_all_cores};
use crate::model::{Measure, Model, Recipe};

const SCANNED: usize = 160;

/// A measure less a level. The subtraction is done in high precision, so that small differences keep their digits.
pub struct Search<'a> {
    pub study: Study<'a>,
    /// The same measure of another model, which is taken away.
    rival: Option<Study<'a>>,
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

/// How a measure gets from one side of a level to the other.
#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    Root,
    Pole,
    Jump,
    /// Somewhere in a stretch where the model is invalid.
    Gap,
}

/// A point at which a measure passes a level.
pub struct Crossing {
    pub at: f64,
    pub is_positive_below: bool,
    pub how: Passing,
}

/// The best value in a range.
pub struct Optimum {
    pub at: f64,
    pub value: Value,
    pub is_on_boundary: bool,
    pub is_constant: bool,
    /// Whether the measure grows without bound toward that point, so that no value is best.
    pub is_unbounded: bool,
}

/// What a search found, and the reason why the model is invalid in a part of the range, if it is.
pub struct Found<T> {
    pub result: T,
    pub invalid: Option<(f64, Diagnostic)>,
    /// The places of the least and of the greatest value that were met.
    pub extremes: [f64; 2],
}

/// A part of the range in which the model is valid.
struct Stretch {
    samples: Vec<Sample>,
    /// The ends toward which the measure grows without bound.
    poles: Vec<Sample>,
}

/// Whether a measure is still growing, between a point near some place and one a million times nearer.
fn keeps_growing(near: Sample, nearer: Sample, far: Sample) -> bool {
    let gain = nearer.height - near.height;
    nearer.height.abs() > near.height.abs()
        && gain.abs() > 0.2 * (near.height - far.height).abs()
        && gain.abs() > 1e-6 * near.height.abs()
}

/// `a` less `b`, with the errors of both. Two infinite values count as equal.
pub fn difference(a: &Value, b: &Value) -> Value {
    let (x, y) = (a.to_f64(), b.to_f64());
    match (a.is_infinite(), b.is_infinite()) {
        (true, true) => Value::new(0.0, 0.0),
        (false, false) => Value::new(x - y, a.error() + b.error() + f64::EPSILON * x.abs().max(y.abs())),
        _ => Value::new(x - y, 0.0),
    }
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
        Ok(Self { is_whole: study.whole.contains(&parameters[0]), study, rival: None, range })
    }

    /// The search for where the measure passes that of `rival`.
    pub fn against(self, rival: Self) -> Self {
        Self { is_whole: self.is_whole || rival.is_whole, rival: Some(rival.study), ..self }
    }

    /// The root in a range at whose ends the measure has opposite signs.
    pub fn root_between_ends(&self, others: &[Rational]) -> Option<f64> {
        let sample = |at: f64| self.sample(at, others, &Rational::ZERO).ok();
        let [low, high] = self.ends().map(sample);
        let (low, high) = low.zip(high).filter(|(low, high)| low.height * high.height <= 0.0)?;
        let crossing = (high.height != 0.0).then(|| self.crossing([low, high], &sample));
        crossing.map_or(Some(high.at), |crossing| (crossing.how == Passing::Root).then_some(crossing.at))
    }

    /// A root with the error that the signs on both sides of it bear out.
    pub fn bounded(&self, root: f64) -> Value {
        let height = |at: f64| {
            self.sample(at, &[], &Rational::ZERO)
                .map_or(0.0, |sample| sample.height.signum() * f64::from(sample.height != 0.0))
        };
        let is_enclosed = |error: &f64| height(root - error) * height(root + error) < 0.0;
        let error = (2..=12).rev().map(|digits| root.abs() * 0.1_f64.powi(digits)).find(is_enclosed);
        Value::new(root, error.filter(|_| !self.is_whole).unwrap_or(0.0))
    }

    fn ends(&self) -> [f64; 2] {
        [0, 1].map(|i| self.range[i].to_f64().value())
    }

    pub fn value(&self, at: f64, others: &[Rational], level: &Rational, digits: usize) -> Outcome<Value> {
        let end = self.ends().iter().position(|end| *end == at).map(|i| self.range[i].clone());
        let at = end.or_else(|| Rational::try_from(at).ok()).unwrap_or_default();
        let point = [&[at], others, std::slice::from_ref(level)].concat();
        let Some(rival) = &self.rival else { return Ok(self.study.at(&point, digits)?.remove(0)) };
        Ok(difference(&self.study.at(&point, 12)?[0], &rival.at(&point, 12)?[0]))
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
        let all = even.chain(ratios).chain([from, to, 0.0, 1.0]).map(|at| if self.is_whole { at.round() } else { at });
        let mut grid: Vec<f64> = all.filter(|at| (from..=to).contains(at)).collect();
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        grid
    }

    /// The last valid sample on the way from `valid` to an invalid point, and whether the measure has a pole there.
    fn edge(&self, valid: Sample, mut invalid: f64, sample: &dyn Fn(f64) -> Option<Sample>) -> (Sample, bool) {
        let (mut last, mut halfway) = (valid, valid);
        for step in 0..if self.is_whole { 0 } else { 40 } {
            let middle = (last.at + invalid) / 2.0;
            match sample(middle) {
                Some(next) => last = next,
                None => invalid = middle,
            }
            halfway = if step < 20 { last } else { halfway };
        }
        (last, keeps_growing(halfway, last, valid))
    }

    fn scan(&self, others: &[Rational], level: &Rational) -> Outcome<Found<Vec<Stretch>>> {
        let grid = self.grid();
        let samples: Vec<_> = on_all_cores(&grid, |at| {
            self.study.limits.advance(1)?;
            self.sample(*at, others, level)
        });
        self.study.limits.advance(0)?;
        let invalid = grid.iter().zip(&samples).find_map(|(at, sample)| Some((*at, sample.as_ref().err()?.clone())));
        let stretch = |valid: &[Outcome<Sample>]| {
            let mut stretch = Stretch { samples: valid.iter().flatten().copied().collect(), poles: Vec::new() };
            let ends = [*stretch.samples.first()?, *stretch.samples.last()?];
            let beyond = [grid.iter().rfind(|at| **at < ends[0].at), grid.iter().find(|at| **at > ends[1].at)];
            for (end, invalid) in ends.into_iter().zip(beyond).filter_map(|(end, invalid)| Some((end, *invalid?))) {
                let (edge, is_pole) = self.edge(end, invalid, &|at| self.sample(at, others, level).ok());
                stretch.poles.extend(is_pole.then_some(edge));
                stretch.samples.extend((edge.at != end.at).then_some(edge));
            }
            stretch.samples.sort_by(|a, b| a.at.total_cmp(&b.at));
            Some(stretch)
        };
        let stretches: Vec<Stretch> = samples.split(Result::is_err).filter_map(stretch).collect();
        if stretches.is_empty() {
            let error = Diagnostic::from(RequestProblem::InvalidThroughout { first: invalid });
            return Err(error);
        }
        let extreme = |sign: f64| {
            samples
                .iter()
                .flatten()
                .max_by(|a, b| (sign * a.height).total_cmp(&(sign * b.height)))
                .map_or(0.0, |best| best.at)
        };
        Ok(Found { result: stretches, invalid, extremes: [-1.0, 1.0].map(extreme) })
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

    /// Where the sign changes between two samples, and how.
    fn crossing(&self, ends: [Sample; 2], sample: &dyn Fn(f64) -> Option<Sample>) -> Crossing {
        let ([mut low, mut high], is_positive_below) = (ends, ends[0].height > 0.0);
        for step in 0..200 {
            let middle = (low.at + high.at) / 2.0;
            let secant = low.at + (high.at - low.at) * low.height / (low.height - high.height);
            // Steps that overshoot the secant a little, in turn, close in from both sides.
            let is_growing = low.height.abs() > ends[0].height.abs() || high.height.abs() > ends[1].height.abs();
            let at = if step % 3 == 2 || step > 60 || is_growing || !secant.is_finite() {
                middle
            } else {
                secant + (middle - secant) * 1e-3
            };
            let at = if self.is_whole { middle.floor() } else { at };
            if !(low.at < at && at < high.at) || high.at - low.at < 1e-15 * high.at.abs() {
                break;
            }
            match sample(at) {
                None => {
                    let is_pole = [low, high].iter().any(|end| self.edge(*end, at, sample).1);
                    return Crossing { at, is_positive_below, how: if is_pole { Passing::Pole } else { Passing::Gap } };
                }
                Some(next) if next.height == 0.0 => return Crossing { at, is_positive_below, how: Passing::Root },
                Some(next) if (next.height > 0.0) == is_positive_below => low = next,
                Some(next) => high = next,
            }
        }
        let sizes =
            |pair: [Sample; 2]| [f64::min, f64::max].map(|pick| pick(pair[0].height.abs(), pair[1].height.abs()));
        let ([least, most], [_, left]) = (sizes(ends), sizes([low, high]));
        let how = match () {
            _ if self.is_whole || (left <= 1e-3 * most && left <= 1e3 * least) => Passing::Root,
            _ if left > 1e3 * least && (left > 1e3 * most || sizes([low, high])[0] > 1e3 * least) => Passing::Pole,
            _ => Passing::Jump,
        };
        let is_high = if how == Passing::Root {
            self.is_whole || high.height.abs() < low.height.abs()
        } else {
            low.at != ends[0].at
        };
        Crossing { at: if is_high { high.at } else { low.at }, is_positive_below, how }
    }

    /// Every crossing of `level`, and the sign of the measure less the level at the start of the range.
    pub fn crossings(&self, others: &[Rational], level: &Rational) -> Outcome<Found<(Vec<Crossing>, f64)>> {
        let Found { result: stretches, invalid, extremes } = self.scan(others, level)?;
        let sample = |at: f64| self.sample(at, others, level).ok();
        let first_sign = stretches
            .iter()
            .flat_map(|stretch| &stretch.samples)
            .find(|sample| sample.height != 0.0)
            .map_or(0.0, |sample| sample.height.signum());
        let mut crossings = Vec::new();
        for pair in stretches.windows(2) {
            let [before, after] = [pair[0].samples[pair[0].samples.len() - 1], pair[1].samples[0]];
            let is_pole =
                pair.iter().flat_map(|stretch| &stretch.poles).any(|pole| pole.at == before.at || pole.at == after.at);
            let how = if is_pole && after.at - before.at < 1e-9 * (self.ends()[1] - self.ends()[0]) {
                Passing::Pole
            } else {
                Passing::Gap
            };
            let at = (before.at + after.at) / 2.0;
            crossings.extend((before.height * after.height < 0.0).then_some(Crossing {
                at,
                is_positive_below: before.height > 0.0,
                how,
            }));
        }
        for Stretch { mut samples, .. } in stretches {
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
                matches!(end, [zero, next] if zero.height == 0.0 && next.height != 0.0).then(|| Crossing {
                    at: end[0].at,
                    is_positive_below: sign * end[1].height > 0.0,
                    how: Passing::Root,
                })
            };
            crossings.extend(at_end(&samples[..samples.len().min(2)], -1.0));
            crossings.extend(
                signed
                    .windows(2)
                    .filter(|pair| (pair[0].height > 0.0) != (pair[1].height > 0.0))
                    .map(|pair| self.crossing([pair[0], pair[1]], &sample)),
            );
            crossings.extend(at_end(&samples.iter().rev().take(2).copied().collect::<Vec<_>>(), 1.0));
        }
        crossings.sort_by(|a, b| a.at.total_cmp(&b.at));
        Ok(Found { result: (crossings, first_sign), invalid, extremes })
    }

    /// The greatest value if `sign` is 1, and the least if it is −1.
    pub fn optimum(&self, others: &[Rational], sign: f64) -> Outcome<Found<Optimum>> {
        let Found { result: stretches, invalid, extremes } = self.scan(others, &Rational::ZERO)?;
        let pole = stretches.iter().flat_map(|stretch| &stretch.poles).find(|pole| sign * pole.height > 0.0).copied();
        let stretches: Vec<Vec<Sample>> = stretches.into_iter().map(|stretch| stretch.samples).collect();
        let better = |a: &Sample, b: &Sample| (sign * a.height).total_cmp(&(sign * b.height));
        let around = |stretch: &[Sample], i: usize| {
            [stretch[i.saturating_sub(1)], stretch[i], stretch[(i + 1).min(stretch.len() - 1)]]
        };
        let mut peaks: Vec<[Sample; 3]> =
            stretches.iter().flat_map(|stretch| (0..stretch.len()).map(|i| around(stretch, i))).collect();
        peaks.retain(|three| three.iter().all(|other| better(&three[1], other).is_ge()));
        peaks.sort_by(|a, b| better(&b[1], &a[1]));
        let plain = |at: f64| self.sample(at, others, &Rational::ZERO).ok();
        // A peak that has not flattened after many steps is a pole.
        let hidden_pole = |three: &[Sample; 3]| {
            let wide = self.peak(*three, sign, 8, &plain);
            let near = self.peak(wide, sign, 22, &plain);
            let is_sharp = near.iter().any(|side| (side.height - near[1].height).abs() > 1e-4 * near[1].height.abs());
            let nearer = is_sharp.then(|| self.peak(near, sign, 28, &plain)[1])?;
            (sign * nearer.height > 0.0 && keeps_growing(near[1], nearer, wide[1])).then_some(nearer)
        };
        let is_peak =
            |three: &&[Sample; 3]| !self.is_whole && three.iter().any(|other| other.height != three[1].height);
        if let Some(Sample { at, .. }) = pole.or_else(|| peaks.iter().filter(is_peak).take(12).find_map(hidden_pole)) {
            let at = if at.abs() < 1e-12 * (self.ends()[1] - self.ends()[0]) { 0.0 } else { at };
            let value = Value::new(sign * f64::INFINITY, 0.0);
            return Ok(Found {
                result: Optimum { at, value, is_on_boundary: false, is_constant: false, is_unbounded: true },
                invalid,
                extremes,
            });
        }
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
        let ends: Vec<Sample> = stretches.iter().flat_map(|stretch| [stretch[0], stretch[stretch.len() - 1]]).collect();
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
                is_unbounded: false,
            },
            invalid,
            extremes,
        })
    }
}

//! What a simulation has not seen. An arrow that it never or seldom took adds nothing to the spread between its groups,
//! so an interval can be narrow although that arrow decides the measure.

use super::Runs;
use super::experiments::{Design, Experiment, Sums, Tally};
use super::laws::Random;
use super::plant::{Manner, Run};
use crate::math::algebra::Map;

/// An arrow that was taken less often is seldom, and a state that was left more often is familiar.
pub(super) const SELDOM: u64 = 40;
const FAMILIAR: u64 = 1000;
/// What was never seen could well have been seen so often: the rule of three.
const UNSEEN: f64 = 3.0;
const MOST_EXCURSIONS: usize = 200;
const EVENTS_IN_EXCURSION: u64 = 100;
/// The time in a state that is never left.
const FOR_EVER: f64 = 1e200;

/// The mean sums of an excursion from `start`, up to a familiar state or to the failure that ends a life.
fn excursion(experiment: &Experiment, seen: &Tally, start: usize, count: usize, run: &mut Run) -> Vec<Sums> {
    let is_life = matches!(experiment.design, Design::Life);
    let has_failed = |state: usize| is_life && experiment.plant.places[state].is_failed;
    let is_over = |state: usize| has_failed(state) || seen.times[state].1 >= FAMILIAR;
    let (mut tally, mut failures) = (experiment.tally(), 0.0);
    for _ in 0..count {
        run.restart(start);
        let last = run.events + EVENTS_IN_EXCURSION;
        if !is_over(start) && !Experiment::follow(run, &mut tally, |run, _| is_over(run.state) || run.events > last) {
            tally.times[run.state].0 += run.weight * FOR_EVER;
        }
        failures += if has_failed(run.state) { run.weight } else { 0.0 };
    }
    let sums = if is_life {
        vec![Sums { above: tally.time(), below: failures, seen: [0; 2] }]
    } else {
        experiment.sums(&tally)
    };
    sums.into_iter()
        .map(|sums| Sums { above: sums.above / count as f64, below: sums.below / count as f64, ..sums })
        .collect()
}

/// For each estimate, the seldom arrow that could move it most, and by how much. `totals` are the sums behind them.
pub fn largest_shifts(
    experiment: &Experiment,
    seen: &Tally,
    totals: &[Sums],
    random: Random,
) -> Vec<Option<(usize, f64)>> {
    let mut largest = vec![None; totals.len()];
    let mut seldom = Vec::new();
    for (place, (_, visits)) in experiment.plant.places.iter().zip(&seen.times).filter(|(_, time)| time.1 > 0) {
        let weight = place.all_exits().map(|exit| seen.counts[exit.arrow].0).sum::<f64>() / *visits as f64;
        for exit in place.all_exits().filter(|exit| seen.counts[exit.arrow].1 < SELDOM) {
            let possible = (seen.counts[exit.arrow].1 as f64 + UNSEEN).min(*visits as f64 * exit.chance);
            seldom.push((exit, weight * possible));
        }
    }
    // Each excursion has a tally of the whole diagram.
    seldom.sort_by(|a, b| b.1.total_cmp(&a.1));
    seldom.truncate(100_000_000 / (seen.counts.len() + MOST_EXCURSIONS * EVENTS_IN_EXCURSION as usize));
    let (mut run, mut excursions) = (Run::new(experiment.plant, Manner::Biased, random), Map::default());
    for (exit, possible) in seldom {
        let sums = excursions
            .entry(exit.to)
            .or_insert_with(|| excursion(experiment, seen, exit.to, MOST_EXCURSIONS, &mut run));
        for ((largest, total), more) in largest.iter_mut().zip(totals).zip(&*sums) {
            let moved = (total.above + possible * more.above) / (total.below + possible * more.below);
            let shift = (moved - total.above / total.below).abs();
            if largest.is_none_or(|(_, known)| shift > known) {
                *largest = Some((exit.arrow, shift));
            }
        }
    }
    largest
}

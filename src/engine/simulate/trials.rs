//! The runs of a system of units, and the sums that they give.

use super::Runs;
use super::blind_spots::SELDOM;
use super::experiments::{Batch, Design, Sums, Tally};
use super::laws::Random;
use super::site::{Life, Site};
use crate::diagnostic::Span;
use crate::model::units::Watched;
use crate::model::{Gauge, Shape, Standing};

/// Runs of one design.
pub struct Trial<'a> {
    site: &'a Site<'a>,
    design: Design,
    gauges: Vec<&'a Gauge>,
    /// What each gauge watches. The availability and MTSF watch the standing.
    watched: Vec<Option<&'a Watched>>,
}

impl<'a> Trial<'a> {
    pub fn new(site: &'a Site, design: Design, gauges: Vec<&'a Gauge>) -> Self {
        let meter = |gauge: &&Gauge| site.units.meters.iter().find(|meter| meter.gauge.title == gauge.title);
        Self {
            site,
            design,
            watched: gauges.iter().map(|gauge| meter(gauge).map(|meter| &meter.watched)).collect(),
            gauges,
        }
    }

    fn standing(&self, life: &Life) -> Standing {
        life.look(|census| self.site.units.standing(census))
    }

    /// What each gauge sees in the present state.
    fn amounts(&self, life: &Life) -> Vec<f64> {
        let amount = |watched: &Option<&Watched>| match watched {
            None => (self.standing(life) == Standing::Up).into(),
            Some(Watched::Mean(count) | Watched::Becomes(count)) => life.look(|census| count.value(census)),
            Some(Watched::Moves(_)) => 0.0,
        };
        self.watched.iter().map(amount).collect()
    }

    fn time_to_failure(&self, life: &mut Life, most: u64) -> Option<Vec<Sums>> {
        let mut time = 0.0;
        while self.standing(life) != Standing::Failed {
            time += life.step().filter(|_| life.events <= most)?;
        }
        Some(vec![Sums { above: time, below: 1.0, seen: [1, 1] }])
    }

    /// The means over `length` events, after a fifth as many that only forget the start.
    fn long_run(&self, life: &mut Life, length: u64) -> Vec<Sums> {
        (0..length / 5).take_while(|_| life.step().is_some()).count();
        let (mut sums, mut before) = (vec![Sums::default(); self.gauges.len()], self.amounts(life));
        let mut is_stuck = false;
        for _ in 0..length {
            let Some(time) = life.step() else {
                is_stuck = true;
                break;
            };
            let after = self.amounts(life);
            for (i, sums) in sums.iter_mut().enumerate() {
                let (above, is_seen) = match self.watched[i] {
                    None | Some(Watched::Mean(_)) => (time * before[i], before[i] != after[i]),
                    Some(Watched::Becomes(_)) => ((before[i] < after[i]).into(), before[i] < after[i]),
                    Some(Watched::Moves(steps)) => {
                        let count = life.moved.iter().filter(|own| steps.contains(&own.1)).count();
                        (count as f64, count > 0)
                    }
                };
                *sums += Sums { above, below: time, seen: [is_seen.into(); 2] };
            }
            before = after;
        }
        let mean = |(i, sums): (usize, Sums)| match self.gauges[i].shape() {
            Shape::Steady if is_stuck => Sums { above: before[i], below: 1.0, seen: [1, 1] },
            _ if is_stuck => Sums { above: 0.0, below: 1.0, seen: [1, 1] },
            _ => Sums { above: sums.above / sums.below, below: 1.0, ..sums },
        };
        sums.into_iter().enumerate().map(mean).collect()
    }

    fn history(&self, life: &mut Life, times: &[f64], most: u64) -> Option<Vec<Sums>> {
        let (mut found, mut now, mut has_failed, mut times) = (Vec::new(), 0.0, false, times.iter().peekable());
        while times.peek().is_some() {
            has_failed |= self.standing(life) == Standing::Failed;
            let amounts = self.amounts(life);
            now += life.step().unwrap_or(f64::INFINITY);
            while times.next_if(|time| **time < now * (1.0 - 1e-13)).is_some() {
                let seen = |(gauge, amount): (&&Gauge, &f64)| {
                    if gauge.shape() == Shape::Steady { *amount } else { (!has_failed).into() }
                };
                found.extend(self.gauges.iter().zip(&amounts).map(seen).map(Sums::of_one));
            }
            (life.events <= most).then_some(())?;
        }
        Some(found)
    }
}

impl Runs for Trial<'_> {
    fn gauges(&self) -> &[&Gauge] {
        &self.gauges
    }

    fn design(&self) -> &Design {
        &self.design
    }

    fn is_certain(&self, _: &Gauge) -> bool {
        false
    }

    /// Its times say which arrows have been open.
    fn tally(&self) -> Tally {
        let zeros = vec![(0.0, 0); self.site.units.rules.len()];
        Tally { times: zeros.clone(), counts: zeros }
    }

    fn batch(&self, random: Random, events: u64, most: u64) -> Batch {
        let (mut life, mut all) = (Life::new(self.site, random), Some(Vec::<Sums>::new()));
        while let Some(sums) = all.as_mut().filter(|_| life.events < events) {
            life.restart();
            life.events += 1;
            let found = match &self.design {
                Design::Life => self.time_to_failure(&mut life, most),
                Design::Instants(times) => self.history(&mut life, times, most),
                _ => Some(self.long_run(&mut life, events.max(4000))),
            };
            match found.filter(|_| !life.is_broken) {
                Some(found) => {
                    sums.resize(found.len(), Sums::default());
                    sums.iter_mut().zip(found).for_each(|(sums, more)| *sums += more);
                }
                None => all = None,
            }
        }
        let (times, counts) =
            life.taken.iter().map(|(was_open, count)| ((0.0, u64::from(*was_open)), (0.0, *count))).unzip();
        Batch { sums: all, tally: Tally { times, counts }, events: life.events }
    }

    fn unfamiliar(&self, seen: &Tally) -> Option<usize> {
        let is_seldom = |rule: &usize| seen.times[*rule].1 > 0 && seen.counts[*rule].1 < SELDOM;
        (0..seen.counts.len()).find(is_seldom).filter(|_| !matches!(self.design, Design::Instants(_)))
    }

    fn largest_shifts(&self, seen: &Tally, _: Sums, _: Random) -> Vec<Option<(usize, f64)>> {
        vec![self.unfamiliar(seen).map(|rule| (rule, f64::INFINITY)); self.gauges.len()]
    }

    fn arrow(&self, position: usize) -> ([String; 2], Span) {
        (self.site.units.rules[position].ends(), self.site.units.rules[position].span)
    }
}

//! The three kinds of run, and the sums that each gives: for the time to failure, the long run, and fixed times.

use petgraph::graphmap::DiGraphMap;

use super::laws::Random;
use super::plant::{Manner, Plant, Run};
use super::{Runs, blind_spots};
use crate::diagnostic::Span;
use crate::math::algebra::{Map, Set};
use crate::model::{Counted, Diagram, Gauge, Shape};

const PILOT_EVENTS: u64 = 20_000;
/// An event that a pilot run sees less often is rare.
const SELDOM: u64 = 50;

/// The sums behind one estimate, which is their quotient.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub above: f64,
    pub below: f64,
    /// How often what it measures was seen, and how often the opposite.
    pub seen: [u64; 2],
}

impl Sums {
    /// Those of one look at the system.
    pub fn of_one(amount: f64) -> Self {
        Self { above: amount, below: 1.0, seen: [(amount != 0.0).into(), (amount != 1.0).into()] }
    }
}

impl std::ops::AddAssign for Sums {
    fn add_assign(&mut self, other: Self) {
        *self = Self {
            above: self.above + other.above,
            below: self.below + other.below,
            seen: [0, 1].map(|i| self.seen[i] + other.seen[i]),
        };
    }
}

/// How the runs for some estimates are made.
pub enum Design {
    /// Cycles from the start to a failure or a fresh return. MTSF is their mean length over the chance of failing.
    Life,
    /// Cycles between fresh entries into one state.
    Cycles(usize),
    /// Long runs, each from its entry into a set of states that is never left. For each state, whether it is in one.
    Replications(Vec<bool>),
    /// Runs from the start to the last of these times, which are in ascending order.
    Instants(Vec<f64>),
}

/// Runs of one design.
pub struct Experiment<'a> {
    pub plant: &'a Plant,
    diagram: &'a Diagram,
    pub design: Design,
    manner: Manner,
    gauges: Vec<&'a Gauge>,
}

/// The weighted time in each state and count of each arrow, each with the number of events in it.
pub struct Tally {
    pub times: Vec<(f64, u64)>,
    pub counts: Vec<(f64, u64)>,
}

impl Tally {
    pub fn time(&self) -> f64 {
        self.times.iter().map(|time| time.0).sum()
    }

    pub fn add(&mut self, other: &Self) {
        for (own, more) in self.times.iter_mut().zip(&other.times).chain(self.counts.iter_mut().zip(&other.counts)) {
            *own = (own.0 + more.0, own.1 + more.1);
        }
    }
}

/// What some runs have given.
pub struct Batch {
    /// `None` if a run did not end.
    pub sums: Option<Vec<Sums>>,
    pub tally: Tally,
    pub events: u64,
}

impl<'a> Experiment<'a> {
    /// The most frequent state of a fresh entry in a short run, if its cycles are short, and whether any arrow is rare.
    fn pilot(&self, start: usize, random: Random, is_life: bool) -> (Option<usize>, bool) {
        let (mut run, mut entries, mut taken) = (
            Run::new(self.plant, Manner::Averaged, random),
            Map::<usize, u64>::default(),
            vec![0; self.diagram.arrows.len()],
        );
        run.restart(start);
        while let Some((_, exit)) = run.step().filter(|_| run.events < PILOT_EVENTS) {
            taken[exit.arrow] += 1;
            if is_life && self.plant.places[exit.to].is_failed {
                run.restart(start);
            }
            *entries.entry(run.state).or_default() +=
                u64::from((exit.is_fresh || run.state != exit.to) && (!is_life || run.state == start));
        }
        let is_used = |state: usize| {
            !(is_life && self.plant.places[state].is_failed)
                && self.diagram.exits(state).zip(&self.diagram.states[state].exits).any(|(_, arrow)| taken[*arrow] > 0)
        };
        let is_rare = (0..self.plant.places.len())
            .filter(|state| is_used(*state))
            .flat_map(|state| self.plant.places[state].all_exits())
            .any(|exit| taken[exit.arrow] < SELDOM);
        let (state, count) = entries.into_iter().max_by_key(|(state, count)| (*count, *state)).unwrap_or_default();
        ((count >= SELDOM).then_some(state), is_rare && count >= 4 * SELDOM)
    }

    pub fn life(plant: &'a Plant, diagram: &'a Diagram, gauge: &'a Gauge, random: Random) -> Self {
        let own = Self { plant, diagram, design: Design::Life, manner: Manner::Averaged, gauges: vec![gauge] };
        Self { manner: if own.pilot(diagram.start, random, true).1 { Manner::Biased } else { Manner::Averaged }, ..own }
    }

    pub fn long_run(plant: &'a Plant, diagram: &'a Diagram, gauges: Vec<&'a Gauge>, random: Random) -> Self {
        let (mut graph, mut waiting) = (DiGraphMap::<usize, ()>::new(), vec![diagram.start]);
        graph.add_node(diagram.start);
        while let Some(state) = waiting.pop() {
            for exit in plant.places[state].all_exits() {
                waiting.extend((!graph.contains_node(exit.to)).then_some(exit.to));
                graph.add_edge(state, exit.to, ());
            }
        }
        let mut classes: Vec<Set<usize>> =
            petgraph::algo::kosaraju_scc(&graph).into_iter().map(Set::from_iter).collect();
        classes.retain(|class| class.iter().all(|state| graph.neighbors(*state).all(|next| class.contains(&next))));
        let is_lasting =
            (0..plant.places.len()).map(|state| classes.iter().any(|class| class.contains(&state))).collect();
        let own = Self { plant, diagram, design: Design::Replications(is_lasting), manner: Manner::Averaged, gauges };
        let [class] = &classes[..] else { return own };
        match own.pilot(class.iter().copied().min().unwrap_or(0), random, false) {
            (Some(state), is_rare) => Self {
                design: Design::Cycles(state),
                manner: if is_rare { Manner::Biased } else { Manner::Averaged },
                ..own
            },
            (None, _) => own,
        }
    }

    pub fn instants(plant: &'a Plant, diagram: &'a Diagram, gauges: Vec<&'a Gauge>, times: Vec<f64>) -> Self {
        Self { plant, diagram, design: Design::Instants(times), manner: Manner::Real, gauges }
    }

    /// Follows `run` into `tally` up to the event that `is_last` accepts, or the end of its events.
    #[inline]
    pub fn follow(run: &mut Run, tally: &mut Tally, mut is_last: impl FnMut(&Run, bool) -> bool) -> bool {
        loop {
            let state = run.state;
            let Some((time, exit)) = run.step() else { return false };
            let (own, arrow) = (&mut tally.times[state], &mut tally.counts[exit.arrow]);
            (*own, *arrow) = ((own.0 + run.weight * time, own.1 + 1), (arrow.0 + run.weight, arrow.1 + 1));
            if is_last(run, exit.is_fresh) {
                return true;
            }
        }
    }

    pub fn sums(&self, Tally { times, counts }: &Tally) -> Vec<Sums> {
        let (below, events) = times.iter().fold((0.0, 0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        let sums = |gauge: &&Gauge| {
            let is_count = gauge.shape() == Shape::Count;
            let multiple = |i: usize| {
                if is_count { gauge.counted.on_arrow(i, &self.diagram.arrows[i]) } else { gauge.counted.in_state(i) }
            };
            let mut sums = Sums { below, seen: [0, if is_count { events } else { 0 }], above: 0.0 };
            // What is seen is a rise above the least amount.
            let least =
                if let Counted::Amounts(amounts) = &gauge.counted { amounts.iter().min().copied() } else { None };
            for (i, (weight, seen)) in (if is_count { counts } else { times }).iter().enumerate() {
                sums.above += weight * f64::from(multiple(i));
                match multiple(i) > least.unwrap_or(0) {
                    true => sums.seen[0] += seen,
                    false if least.is_none() && !is_count => sums.seen[1] += seen,
                    false => {}
                }
            }
            sums.seen[1] += least.map_or(0, |_| events);
            sums
        };
        self.gauges.iter().map(sums).collect()
    }

    fn replication(
        &self,
        run: &mut Run,
        is_lasting: &[bool],
        length: u64,
        most: u64,
        whole: &mut Tally,
    ) -> Option<Vec<Sums>> {
        let mut tally = self.tally();
        run.restart(self.diagram.start);
        Self::follow(run, &mut tally, |run, _| is_lasting[run.state] || run.events > most);
        is_lasting[run.state].then_some(())?;
        // The first fifth only forgets the start.
        for stop in [length / 5, length].map(|events| run.events + events) {
            tally = self.tally();
            if !Self::follow(run, &mut tally, |run, _| run.events >= stop) {
                tally.times[run.state] = (1.0, 1);
            }
        }
        whole.add(&tally);
        Some(
            self.sums(&tally)
                .into_iter()
                .map(|sums| Sums { above: sums.above / sums.below, below: 1.0, ..sums })
                .collect(),
        )
    }

    fn history(&self, run: &mut Run, times: &[f64], most: u64) -> Option<Vec<Sums>> {
        let (mut found, mut now, mut has_failed) = (Vec::with_capacity(times.len() * self.gauges.len()), 0.0, false);
        run.restart(self.diagram.start);
        let mut times = times.iter().peekable();
        while times.peek().is_some() {
            let state = run.state;
            has_failed |= self.plant.places[state].is_failed;
            now += run.step().map_or(f64::INFINITY, |step| step.0);
            while times.next_if(|time| **time < now * (1.0 - 1e-13)).is_some() {
                let amount = |gauge: &&Gauge| {
                    if gauge.shape() == Shape::Steady { gauge.counted.in_state(state) } else { (!has_failed).into() }
                };
                found.extend(self.gauges.iter().map(amount).map(|amount| Sums::of_one(amount.into())));
            }
            (run.events <= most).then_some(())?;
        }
        Some(found)
    }
}

impl Runs for Experiment<'_> {
    fn gauges(&self) -> &[&Gauge] {
        &self.gauges
    }

    fn design(&self) -> &Design {
        &self.design
    }

    fn is_certain(&self, gauge: &Gauge) -> bool {
        let is_reached =
            self.diagram.reached(if let Design::Cycles(state) = self.design { state } else { self.diagram.start });
        let lasts = |state: &usize| {
            is_reached[*state] && !matches!(&self.design, Design::Replications(is_lasting) if !is_lasting[*state])
        };
        let mut states = (0..is_reached.len()).filter(lasts);
        let is_counted = |(position, arrow)| gauge.counted.on_arrow(position, arrow) > 0;
        match gauge.shape() {
            Shape::Steady => states.map(|state| gauge.counted.in_state(state)).collect::<Set<u32>>().len() == 1,
            Shape::Count => states.all(|state| !self.diagram.numbered_exits(state).any(is_counted)),
            _ => false,
        }
    }

    fn tally(&self) -> Tally {
        Tally { times: vec![(0.0, 0); self.diagram.states.len()], counts: vec![(0.0, 0); self.diagram.arrows.len()] }
    }

    fn batch(&self, random: Random, events: u64, most: u64) -> Batch {
        let (mut run, mut tally, mut all) =
            (Run::new(self.plant, self.manner, random), self.tally(), Vec::<Sums>::new());
        let (start, mut failures) = (self.diagram.start, Sums::default());
        while run.events < events {
            let found = match &self.design {
                Design::Life => {
                    run.restart(start);
                    let is_last = |run: &Run, is_fresh| {
                        self.plant.places[run.state].is_failed || (is_fresh && run.state == start) || run.events > most
                    };
                    let has_ended = Self::follow(&mut run, &mut tally, is_last) && run.events <= most;
                    if self.plant.places[run.state].is_failed {
                        failures += Sums { above: 0.0, below: run.weight, seen: [1, 1] };
                    }
                    has_ended.then(Vec::new)
                }
                Design::Cycles(state) => {
                    run.restart(*state);
                    (Self::follow(&mut run, &mut tally, |run, is_fresh| {
                        (is_fresh && run.state == *state) || run.events > most
                    }) && run.events <= most)
                        .then(Vec::new)
                }
                Design::Replications(is_lasting) => {
                    self.replication(&mut run, is_lasting, events.max(4000), most, &mut tally)
                }
                Design::Instants(times) => self.history(&mut run, times, most),
            };
            let Some(found) = found else { return Batch { sums: None, tally, events: run.events } };
            if !found.is_empty() {
                all.resize(found.len(), Sums::default());
                all.iter_mut().zip(found).for_each(|(sums, more)| *sums += more);
            }
        }
        let all = match self.design {
            Design::Life => vec![Sums { above: tally.time(), ..failures }],
            Design::Cycles(_) => self.sums(&tally),
            _ => all,
        };
        Batch { sums: Some(all), tally, events: run.events }
    }

    fn largest_shifts(&self, seen: &Tally, first: Sums, random: Random) -> Vec<Option<(usize, f64)>> {
        let totals = if matches!(self.design, Design::Life) { vec![first] } else { self.sums(seen) };
        blind_spots::largest_shifts(self, seen, &totals, random)
    }

    fn arrow(&self, position: usize) -> ([String; 2], Span) {
        let arrow = &self.diagram.arrows[position];
        ([arrow.from, arrow.to].map(|state| self.diagram.name(state)), arrow.span)
    }
}

//! The physical system of a diagram, run one event at a time.

use rand::RngExt;
use rand_distr::Exp1;

use super::laws::{Random, Sampler};
use crate::diagnostic::{DiagramProblem, Outcome, Placed};
use crate::engine::evaluate::{lacking_names, missing_values};
use crate::math::numbers::value_of;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Diagram, Model, Standing};

/// An arrow, as one of the outcomes of a rate or of a clock.
pub struct Exit {
    /// Among the outcomes of its rate or its clock.
    pub chance: f64,
    pub arrow: usize,
    pub to: usize,
    /// The clocks that start when it is taken.
    started: Vec<usize>,
    /// Those that take over the time of another, each with that.
    handed: Vec<(usize, usize)>,
    /// Whether no clock keeps its age.
    pub is_fresh: bool,
}

/// What can happen in one state.
pub struct Place {
    rate: f64,
    exits: Vec<Exit>,
    clocks: Vec<(usize, Vec<Exit>)>,
    paused: Vec<usize>,
    pub is_failed: bool,
}

/// A diagram in numbers. Its exponential clocks have become rates.
pub struct Plant {
    pub places: Vec<Place>,
    samplers: Vec<Sampler>,
    is_discrete: bool,
}

impl Place {
    pub fn all_exits(&self) -> impl Iterator<Item = &Exit> {
        self.exits.iter().chain(self.clocks.iter().flat_map(|clock| &clock.1))
    }
}

impl Plant {
    pub fn new(model: &Model, diagram: &Diagram) -> Outcome<Self> {
        let mut resolver = Resolver::new(&model.kernel, Setup::VALUES);
        let formulas =
            diagram.ingredients().map(|formula| resolver.resolve_in_time(&formula)).collect::<Outcome<Vec<_>>>()?;
        let lacking = lacking_names(formulas.iter(), &[]);
        if !lacking.is_empty() {
            return Err(missing_values(
                &diagram.gauges.iter().map(|gauge| (&gauge.title, &lacking)).collect::<Vec<_>>(),
                model,
            ));
        }
        let samplers: Vec<Sampler> =
            diagram.clocks.iter().map(|clock| Sampler::of(clock, &mut resolver)).collect::<Outcome<_>>()?;
        let rate_of = |clock: Option<usize>| {
            clock.map_or(
                Some(1.0),
                |clock| if let Sampler::Exponential(rate) = samplers[clock] { Some(rate) } else { None },
            )
        };
        let running =
            |state: usize| diagram.states[state].clocks.iter().copied().filter(|clock| rate_of(Some(*clock)).is_none());
        let mut places = Vec::new();
        for (state, vertex) in diagram.states.iter().enumerate() {
            let clocks = running(state).map(|clock| (clock, Vec::new())).collect();
            let (paused, is_failed) = (vertex.paused.clone(), vertex.standing == Standing::Failed);
            let mut place = Place { rate: 0.0, exits: Vec::new(), clocks, paused, is_failed };
            for (position, arrow) in diagram.numbered_exits(state) {
                let weight = value_of(&resolver.resolve(&arrow.weight)?)
                    .ok_or_else(|| DiagramProblem::NegativeLabel.at(arrow.span))?
                    .to_f64();
                let held = diagram.states[arrow.to].held().filter(|clock| rate_of(Some(*clock)).is_none());
                let started: Vec<usize> =
                    held.clone().filter(|clock| diagram.source(arrow, *clock).is_none()).collect();
                let is_fresh = started.len() == held.clone().count();
                let sources = held.filter_map(|clock| Some((clock, diagram.source(arrow, clock)?)));
                let exit = Exit {
                    chance: weight * rate_of(arrow.clock).unwrap_or(1.0),
                    arrow: position,
                    to: arrow.to,
                    started,
                    handed: sources.filter(|(clock, source)| clock != source).collect(),
                    is_fresh,
                };
                let outcomes = place
                    .clocks
                    .iter_mut()
                    .find(|own| Some(own.0) == arrow.clock)
                    .map_or(&mut place.exits, |own| &mut own.1);
                outcomes.extend((exit.chance > 0.0).then_some(exit));
            }
            place.rate = place.exits.iter().map(|exit| exit.chance).sum();
            place.exits.iter_mut().for_each(|exit| exit.chance /= place.rate);
            places.push(place);
        }
        Ok(Self { places, samplers, is_discrete: model.kernel.time.is_discrete() })
    }
}

impl Plant {
    /// A clock that nothing cuts short in some state, and whose mean rests on times too rare for so many `draws`.
    pub fn long_tail(&self, model: &Model, diagram: &Diagram, draws: u64, mut random: Random) -> Option<usize> {
        let mut resolver = Resolver::new(&model.kernel, Setup::VALUES);
        let is_alone = |clock: &usize| {
            self.places.iter().any(|place| place.rate == 0.0 && matches!(&place.clocks[..], [only] if only.0 == *clock))
        };
        (0..self.samplers.len()).filter(is_alone).find(|clock| {
            self.samplers[*clock].has_long_tail(&diagram.clocks[*clock], &mut resolver, draws, &mut random)
        })
    }
}

/// How a run draws its events.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    /// Every time is drawn.
    Real,
    /// A time that decides nothing is replaced by its mean.
    Averaged,
    /// Rare events are also made likely, and the run's weight makes up for it.
    Biased,
}

/// One history of the system.
pub struct Run<'a> {
    plant: &'a Plant,
    manner: Manner,
    random: Random,
    pub state: usize,
    /// The time that each clock has left.
    left: Vec<f64>,
    /// The likelihood ratio of the history since its start.
    pub weight: f64,
    /// The part of that which comes from the ordinary events. The bias fades as it grows, so that it grows slowly.
    growth: f64,
    pub events: u64,
}

impl<'a> Run<'a> {
    pub fn new(plant: &'a Plant, manner: Manner, random: Random) -> Self {
        Self {
            plant,
            manner,
            random,
            state: 0,
            left: vec![0.0; plant.samplers.len()],
            weight: 1.0,
            growth: 1.0,
            events: 0,
        }
    }

    /// Enters `state` with every clock fresh, and forgets the past.
    pub fn restart(&mut self, state: usize) {
        (self.state, self.weight, self.growth) = (state, 1.0, 1.0);
        let place = &self.plant.places[state];
        for clock in place.clocks.iter().map(|own| &own.0).chain(&place.paused) {
            self.left[*clock] = self.plant.samplers[*clock].draw(&mut self.random);
        }
    }

    fn weigh(&mut self, ratio: f64) {
        self.weight *= ratio;
        self.growth *= ratio.max(1.0);
    }

    #[inline]
    fn choose(&mut self, exits: &'a [Exit]) -> &'a Exit {
        let [others @ .., last] = exits else { unreachable!("the branches of a clock sum to 1") };
        if others.is_empty() {
            return last;
        }
        let least = if self.manner == Manner::Biased { 0.5 / (self.growth * others.len() as f64) } else { 0.0 };
        let total = if least > 0.0 { exits.iter().map(|exit| exit.chance.max(least)).sum() } else { 1.0 };
        let mut share = total * self.random.random::<f64>();
        let is_drawn = |exit: &&Exit| {
            share -= exit.chance.max(least);
            share < 0.0
        };
        let exit = others.iter().find(is_drawn).unwrap_or(last);
        if least > 0.0 {
            self.weigh(total * exit.chance / exit.chance.max(least));
        }
        exit
    }

    /// The time until a rate fires, or any time beyond `soonest` if none does before that.
    #[inline]
    fn wait(&mut self, rate: f64, soonest: f64) -> f64 {
        match self.manner {
            _ if rate == 0.0 => f64::INFINITY,
            Manner::Real if self.plant.is_discrete => {
                (self.random.sample::<f64, _>(Exp1) / -(-rate.min(1.0)).ln_1p()).floor() + 1.0
            }
            Manner::Averaged | Manner::Biased if soonest == f64::INFINITY => 1.0 / rate,
            Manner::Biased if soonest > 0.0 => {
                let chance = -(-rate * soonest).exp_m1();
                let (raised, share) = (chance.max(0.5 / self.growth), self.random.random::<f64>());
                self.weigh(if share < raised { chance / raised } else { (1.0 - chance) / (1.0 - raised) });
                if share < raised {
                    (-(-chance * share / raised).ln_1p() / rate).min(soonest.next_down())
                } else {
                    f64::INFINITY
                }
            }
            _ => self.random.sample::<f64, _>(Exp1) / rate,
        }
    }

    /// The time until the next event, and the arrow that it takes. `None` if nothing happens any more.
    #[inline]
    pub fn step(&mut self) -> Option<(f64, &'a Exit)> {
        let place = &self.plant.places[self.state];
        let (mut soonest, mut branches) = (f64::INFINITY, &place.exits);
        for (clock, own) in &place.clocks {
            if self.left[*clock] < soonest {
                (soonest, branches) = (self.left[*clock], own);
            }
        }
        let wait = self.wait(place.rate, soonest);
        let (time, outcomes) = if wait < soonest { (wait, &place.exits) } else { (soonest, branches) };
        self.events += 1;
        if outcomes.is_empty() {
            return None;
        }
        let exit = self.choose(outcomes);
        place.clocks.iter().for_each(|(clock, _)| self.left[*clock] -= time);
        if !exit.handed.is_empty() {
            let before = self.left.clone();
            exit.handed.iter().for_each(|(clock, source)| self.left[*clock] = before[*source]);
        }
        for clock in &exit.started {
            self.left[*clock] = self.plant.samplers[*clock].draw(&mut self.random);
        }
        self.state = exit.to;
        Some((time, exit))
    }
}

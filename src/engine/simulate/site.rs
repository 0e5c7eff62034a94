//! The units of a system, each by name, run one event at a time. It lists no states, and shares with the generator of
//! the diagram only what the file says.

use super::laws::{Random, Sampler};
use crate::diagnostic::{Outcome, Placed, UnitsProblem};
use crate::engine::evaluate::{lacking_names, missing_values};
use crate::math::algebra::Expr;
use crate::model::transform::{Resolver, Setup};
use crate::model::units::{Cause, Census, Count, Interruption, Rule, Units};
use crate::model::{Diagram, Model};
use rand::RngExt;
use rand_distr::Exp1;

/// A system of units in numbers.
pub struct Site<'a> {
    pub units: &'a Units,
    labels: Vec<Count>,
    pub samplers: Vec<Sampler>,
    instant_groups: Vec<Vec<usize>>,
}

impl<'a> Site<'a> {
    pub fn new(model: &Model, diagram: &Diagram, units: &'a Units) -> Outcome<Self> {
        let mut resolver = Resolver::new(&model.kernel, Setup::VALUES);
        let formulas =
            units.rules.iter().map(|rule| resolver.resolve(&rule.label.formula)).collect::<Outcome<Vec<_>>>()?;
        let laws = units.laws.iter().map(|law| resolver.resolve_in_time(&Expr::apply(law.clone(), Expr::time())));
        let counts: Vec<Expr> =
            units.rules.iter().flat_map(|rule| &rule.label.counts).map(|own| own.0.clone()).collect();
        let lacking = lacking_names(formulas.iter().chain(&laws.collect::<Outcome<Vec<_>>>()?), &counts);
        if !lacking.is_empty() {
            return Err(missing_values(
                &diagram.gauges.iter().map(|gauge| (&gauge.title, &lacking)).collect::<Vec<_>>(),
                model,
            ));
        }
        let label = |(rule, formula): (&Rule, &Expr)| {
            let meaning =
                |symbol: &Expr| rule.label.counts.iter().find(|own| own.0 == *symbol).map(|own| own.1.clone());
            let is_rate = |label: &Count| !matches!(label, Count::Number(value) if *value < 0.0);
            Count::of(formula, &meaning).filter(is_rate).ok_or_else(|| UnitsProblem::NotSimulable.at(rule.span))
        };
        let labels = units.rules.iter().zip(&formulas).map(label).collect::<Outcome<_>>()?;
        let samplers = units.laws.iter().map(|law| Sampler::of(law, &mut resolver)).collect::<Outcome<_>>()?;
        Ok(Self { units, labels, samplers, instant_groups: units.instant_groups() })
    }
}

/// An arrow that is open, for one unit or for all of a mode, with its rate or its probability.
#[derive(Clone, Copy)]
struct Offer {
    rule: usize,
    /// A unit; or, past those, the arrow that stands for a group.
    owner: usize,
    weight: f64,
}

/// One history of a site.
pub struct Life<'a> {
    site: &'a Site<'a>,
    random: Random,
    classes: Vec<usize>,
    counts: Vec<u32>,
    /// For each crew, those who need it. As many as it has members are being served.
    queues: Vec<Vec<usize>>,
    /// For each owner and law, the time that its clock has left, or NaN.
    left: Vec<f64>,
    is_held: Vec<bool>,
    offers: Vec<Offer>,
    /// The units that have moved in the latest event, in that order, with their classes before and after.
    pub moved: Vec<(usize, [usize; 2])>,
    /// For each arrow, whether it has been open, and how often it has been taken.
    pub taken: Vec<(bool, u64)>,
    pub events: u64,
    /// Whether something has happened that no system can do.
    pub is_broken: bool,
}

impl<'a> Life<'a> {
    pub fn new(site: &'a Site, random: Random) -> Self {
        let (classes, counts, queues, left, is_held, offers, moved) = Default::default();
        let taken = vec![(false, 0); site.units.rules.len()];
        Self { site, random, classes, counts, queues, left, is_held, offers, moved, taken, events: 0, is_broken: false }
    }

    pub fn restart(&mut self) {
        let units = self.site.units;
        self.classes =
            units.stocks.iter().flat_map(|(class, count)| std::iter::repeat_n(*class, *count as usize)).collect();
        self.counts = vec![0; units.classes.len()];
        self.classes.iter().for_each(|class| self.counts[*class] += 1);
        self.queues = vec![Vec::new(); units.crews.len()];
        self.left = vec![f64::NAN; (self.classes.len() + units.rules.len()) * units.laws.len()];
        self.moved = self.classes.iter().enumerate().map(|(unit, class)| (unit, [*class; 2])).collect();
        self.finish_event();
    }

    fn served(&self, crew: usize) -> &[usize] {
        &self.queues[crew][..self.queues[crew].len().min(self.site.units.crews[crew].size as usize)]
    }

    pub fn look<T>(&self, work: impl FnOnce(Census) -> T) -> T {
        let served = |crew: usize, classes: &[usize]| {
            self.served(crew).iter().filter(|unit| classes.contains(&self.classes[**unit])).count()
        };
        work(Census { counts: &self.counts, served: &served })
    }

    fn has_partners(&self, rule: &Rule, first: Option<usize>) -> bool {
        if rule.parties.len() == 1 {
            return true;
        }
        let mut counts = self.counts.clone();
        first.into_iter().for_each(|class| counts[class] -= 1);
        rule.parties[1..].iter().filter(|party| !party.is_all).all(|party| {
            party
                .steps
                .iter()
                .find(|step| counts[step[0]] > 0)
                .map(|step| step[0])
                .map(|class| counts[class] -= 1)
                .is_some()
        })
    }

    /// The units of `class` that have not been `chosen`, each with its places in the queues.
    fn in_line(&self, class: usize, chosen: &[(usize, usize, usize)]) -> Vec<(Vec<usize>, usize)> {
        let place = |unit: usize| {
            let crews = self.site.units.crews.iter().zip(&self.queues).filter(|(crew, _)| crew.ranks[class].is_some());
            let places = crews.map(|(crew, queue)| match queue.iter().position(|other| *other == unit) {
                Some(place) if place < crew.size as usize && crew.interruption == Interruption::Never => 0,
                place => place.unwrap_or(usize::MAX),
            });
            (places.collect(), unit)
        };
        let is_free = |unit: &usize| self.classes[*unit] == class && chosen.iter().all(|own| own.1 != *unit);
        let mut found: Vec<(Vec<usize>, usize)> = (0..self.classes.len()).filter(is_free).map(place).collect();
        found.sort();
        found
    }

    /// Each unit that `rule` moves, after the position of its party, and with its new class.
    fn movers(&mut self, rule: &Rule, first: Option<usize>) -> Vec<(usize, usize, usize)> {
        let mut chosen = Vec::new();
        let in_turn = [false, true]
            .into_iter()
            .flat_map(|is_all| rule.parties.iter().enumerate().filter(move |own| own.1.is_all == is_all));
        for (i, party) in in_turn {
            if let Some(unit) = first.filter(|_| i == 0 && !party.is_all) {
                chosen.extend(party.target(self.classes[unit]).map(|class| (0, unit, class)));
                continue;
            }
            for [from, to] in &party.steps {
                let line = self.in_line(*from, &chosen);
                if party.is_all {
                    chosen.extend(line.iter().map(|own| (i, own.1, *to)));
                } else if !line.is_empty() {
                    let equals = line.iter().take_while(|own| own.0 == line[0].0).count();
                    chosen.push((i, line[self.random.random_range(0..equals)].1, *to));
                    break;
                }
            }
        }
        chosen.sort_by_key(|own| own.0);
        chosen
    }

    /// Takes some arrows together, each with its first unit.
    fn take(&mut self, arrows: &[(usize, Option<usize>)]) {
        let rules = &self.site.units.rules;
        let movers: Vec<_> = arrows.iter().flat_map(|(rule, first)| self.movers(&rules[*rule], *first)).collect();
        self.is_broken |=
            arrows.len() > 1 && (1..movers.len()).any(|i| movers[..i].iter().any(|own| own.1 == movers[i].1));
        arrows.iter().for_each(|(rule, _)| self.taken[*rule] = (true, self.taken[*rule].1 + 1));
        for (_, unit, class) in movers {
            let before = std::mem::replace(&mut self.classes[unit], class);
            self.counts[before] -= 1;
            self.counts[class] += 1;
            self.moved.push((unit, [before, class]));
        }
    }

    /// One of `offers`, in proportion to their weights, which sum to `total`.
    fn draw(random: &mut Random, mut offers: impl Iterator<Item = Offer>, total: f64) -> Option<Offer> {
        let mut share = total * random.random::<f64>();
        offers.find(|offer| {
            share -= offer.weight;
            share < 0.0
        })
    }

    /// Takes one of several branches, whose weights must sum to 1.
    fn branch(&mut self, branches: &[Offer], first: Option<usize>) {
        let total: f64 = branches.iter().map(|branch| branch.weight).sum();
        self.is_broken |= (total - 1.0).abs() > 1e-9;
        branches.iter().filter(|branch| branch.weight > 0.0).for_each(|branch| self.taken[branch.rule].0 = true);
        let drawn = Self::draw(&mut self.random, branches.iter().copied(), total).or(branches.last().copied());
        self.take(drawn.map(|own| (own.rule, first)).as_slice());
    }

    fn settle(&mut self) {
        let site = self.site;
        for _ in 0..100 + 2 * self.classes.len() * site.instant_groups.len() {
            let is_open = |group: &&Vec<usize>| {
                let rule = &site.units.rules[group[0]];
                let first = rule.parties[0].steps.iter().map(|step| step[0]).find(|class| self.counts[*class] > 0);
                first.is_some()
                    && self.look(|census| rule.conditions_hold(census))
                    && self.has_partners(rule, first.filter(|_| !rule.parties[0].is_all))
            };
            let Some(group) = site.instant_groups.iter().find(is_open) else { return };
            let branch = |rule: &usize| Offer {
                rule: *rule,
                owner: 0,
                weight: self.look(|census| site.labels[*rule].value(census)),
            };
            self.branch(&group.iter().map(branch).collect::<Vec<_>>(), None);
        }
        self.is_broken = true;
    }

    fn take_up_work(&mut self) {
        for (crew, queue) in self.site.units.crews.iter().zip(&mut self.queues) {
            let (rank, size) = (|unit: &usize| crew.ranks[self.classes[*unit]], crew.size as usize);
            let staying = queue.iter().take(size).filter(|unit| rank(unit).is_some()).count();
            queue.retain(|unit| rank(unit).is_some());
            for (i, (unit, _)) in self.moved.iter().enumerate().filter(|(_, own)| rank(&own.0).is_some()) {
                if !queue.contains(unit) && self.moved[i + 1..].iter().all(|later| later.0 != *unit) {
                    queue.push(*unit);
                }
            }
            queue[staying..].sort_by_key(rank);
            while crew.interruption != Interruption::Never && queue.len() > size {
                let last = (0..size).max_by_key(|place| rank(&queue[*place]));
                let Some(last) = last.filter(|last| rank(&queue[size]) < rank(&queue[*last])) else { break };
                let interrupted = queue.remove(last);
                let ahead = queue[size..].iter().take_while(|other| rank(other) < rank(&interrupted)).count();
                queue.insert(size + ahead, interrupted);
            }
        }
    }

    /// Finds the arrows that are open, starts their clocks, and forgets the clocks that nothing excuses.
    fn review(&mut self) {
        let (units, mut offers, mut is_held) =
            (self.site.units, std::mem::take(&mut self.offers), std::mem::take(&mut self.is_held));
        offers.clear();
        is_held.clear();
        is_held.resize(self.left.len(), false);
        for (position, rule) in units.rules.iter().enumerate().filter(|own| own.1.cause != Cause::AtOnce) {
            let first = &rule.parties[0];
            if first.steps.iter().all(|step| self.counts[step[0]] == 0) {
                continue;
            }
            let weight =
                self.look(
                    |census| if rule.conditions_hold(census) { self.site.labels[position].value(census) } else { 0.0 },
                );
            self.is_broken |= weight < 0.0 || weight.is_nan();
            let is_served = |unit: &usize| rule.crew.is_none_or(|crew| self.served(crew).contains(unit));
            let is_resumed = rule.crew.is_some_and(|crew| units.crews[crew].interruption == Interruption::Resumed);
            let mut offer = |owner: usize, is_served: bool, class: Option<usize>| {
                let is_allowed = weight > 0.0 && self.has_partners(rule, class);
                offers.extend((is_served && is_allowed).then_some(Offer { rule: position, owner, weight }));
                if let Cause::Clock(law) = rule.cause {
                    is_held[owner * units.laws.len() + law] |=
                        (is_served || is_resumed) && (is_allowed || rule.is_paused);
                }
            };
            let mut own = (0..self.classes.len()).filter(|unit| first.target(self.classes[*unit]).is_some());
            if first.is_all {
                let is_alike = |other: &Rule| other.parties[0].is_all && other.parties[0].words[0] == first.words[0];
                let group = units.rules.iter().position(is_alike).unwrap_or(position);
                offer(self.classes.len() + group, own.any(|unit| is_served(&unit)), None);
            } else {
                own.for_each(|unit| offer(unit, is_served(&unit), Some(self.classes[unit])));
            }
        }
        for (slot, (left, is_held)) in self.left.iter_mut().zip(&is_held).enumerate() {
            if !is_held {
                *left = f64::NAN;
            } else if left.is_nan() {
                *left = self.site.samplers[slot % units.laws.len()].draw(&mut self.random);
            }
        }
        (self.offers, self.is_held) = (offers, is_held);
    }

    fn finish_event(&mut self) {
        self.settle();
        self.take_up_work();
        self.review();
    }

    fn unit_of(&self, offer: &Offer) -> Option<usize> {
        Some(offer.owner).filter(|owner| *owner < self.classes.len())
    }

    fn step_of_time(&mut self) -> f64 {
        self.offers.sort_by_key(|offer| offer.owner);
        let mut arrows = Vec::new();
        for own in self.offers.chunk_by(|a, b| a.owner == b.owner) {
            self.is_broken |= own.iter().map(|offer| offer.weight).sum::<f64>() > 1.0 + 1e-9;
            let drawn = Self::draw(&mut self.random, own.iter().copied(), 1.0);
            arrows.extend(drawn.map(|offer| (offer.rule, self.unit_of(&offer))));
        }
        arrows.sort_by_key(|(rule, unit)| (*rule, unit.map(|unit| self.classes[unit])));
        self.take(&arrows);
        1.0
    }

    fn race(&mut self) -> f64 {
        let units = self.site.units;
        let slot = |offer: &Offer| match units.rules[offer.rule].cause {
            Cause::Clock(law) => Some(offer.owner * units.laws.len() + law),
            _ => None,
        };
        let mut running: Vec<usize> = self.offers.iter().filter_map(slot).collect();
        running.sort_unstable();
        running.dedup();
        let rates = || self.offers.iter().copied().filter(|offer| slot(offer).is_none());
        let rate: f64 = rates().map(|offer| offer.weight).sum();
        let wait = if rate > 0.0 { self.random.sample::<f64, _>(Exp1) / rate } else { f64::INFINITY };
        let soonest = running
            .iter()
            .copied()
            .min_by(|a, b| self.left[*a].total_cmp(&self.left[*b]))
            .filter(|own| self.left[*own] <= wait);
        let time = soonest.map_or(wait, |soonest| self.left[soonest]);
        running.iter().for_each(|slot| self.left[*slot] -= time);
        if let Some(soonest) = soonest {
            let branches: Vec<Offer> =
                self.offers.iter().copied().filter(|offer| slot(offer) == Some(soonest)).collect();
            self.left[soonest] = f64::NAN;
            self.branch(&branches, self.unit_of(&branches[0]));
        } else if let Some(offer) = Self::draw(&mut self.random, rates(), rate) {
            self.take(&[(offer.rule, self.unit_of(&offer))]);
        }
        time
    }

    /// Makes the next event, and gives the time until it. `None` if nothing happens any more.
    pub fn step(&mut self) -> Option<f64> {
        self.events += 1;
        self.moved.clear();
        if self.offers.is_empty() || self.is_broken {
            return None;
        }
        self.offers.iter().for_each(|offer| self.taken[offer.rule].0 = true);
        let time = if self.site.units.is_discrete { self.step_of_time() } else { self.race() };
        if !self.moved.is_empty() {
            self.finish_event();
        }
        Some(time)
    }
}

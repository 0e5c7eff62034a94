//! One event: an arrow's units move, the `at once` arrows follow, and the crews take up work.

use super::configuration::{Configuration, Held, Member, Owner, Seat, served};
use super::{Cause, Census, Label, Party, Rule, Units, Watched};
use crate::diagnostic::{Diagnostic, Growth, Outcome, Placed, UnitsProblem};
use crate::math::algebra::{Expr, Field, Map};
use crate::model::Range;

/// The class of a unit that has left its mode, and has not reached the next.
const ON_ITS_WAY: usize = usize::MAX;
const MOST_OUTCOMES: usize = 100_000;

/// A listed unit during an event.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Traced {
    pub member: Member,
    /// Its position before the event, if it had a clock there.
    pub origin: Option<usize>,
    /// When it last moved, or 0.
    pub turn: usize,
}

/// A unit, by its position among the listed ones, or any one of a class that is only counted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pick {
    Listed(usize),
    Any(usize),
}

/// A configuration during an event.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Draft {
    pub counts: Vec<u32>,
    pub members: Vec<Traced>,
    /// The measure of each move that one counts.
    pub counted: Vec<usize>,
    /// Each unit on its way: its arrow and party, its two classes, and how many it stands for.
    travellers: Vec<([usize; 2], Pick, [usize; 2], u32)>,
}

/// Which of the choices that the language makes are made the other way, to see whether they matter.
#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    Usual,
    OtherOrder,
    OtherPartner,
}

/// One way out of a configuration.
pub struct Move {
    pub rule: usize,
    pub weight: Expr,
    pub fired: Option<(Owner, usize)>,
    pub to: Configuration,
    /// For each listed unit of `to`, its `origin`.
    pub origins: Vec<Option<usize>>,
    pub counted: Vec<usize>,
}

/// Works out the events of one system.
pub struct Mover<'a> {
    pub units: &'a Units,
    pub is_listed: Vec<bool>,
    pub choice: Choice,
    pub instant_groups: Vec<Vec<usize>>,
    /// Each rule's label, times a number of units, at the values of its counts.
    weights: Map<(usize, u32, Vec<u32>), Expr>,
    /// For each arrow, whether it has been taken.
    pub is_taken: Vec<bool>,
    /// For each crew, whether its priority has changed anything.
    pub has_reordered: Vec<bool>,
    pub demands: Map<(Expr, Range), Diagnostic>,
}

pub fn times(a: &Expr, b: &Expr) -> Expr {
    if b.is_one() { a.clone() } else { a * b }
}

impl Label {
    pub(super) fn at(&self, census: Census) -> Expr {
        let value =
            |(symbol, count, _): &(Expr, super::Count, String)| (symbol.clone(), Expr::int(count.value(census) as i64));
        self.formula.substitute(&self.counts.iter().map(value).collect())
    }
}

impl Draft {
    /// `held` are the clocks of `configuration`.
    pub fn of(configuration: &Configuration, held: &[Held]) -> Self {
        let traced = |member: &Member| Traced { member: member.clone(), origin: None, turn: 0 };
        let mut members: Vec<Traced> = configuration.members.iter().map(traced).collect();
        for clock in held {
            if let Owner::Member(position) = clock.owner {
                members[position].origin = Some(position);
            }
        }
        Self { counts: configuration.counts.clone(), members, counted: Vec::new(), travellers: Vec::new() }
    }

    pub fn look<T>(&self, work: impl FnOnce(Census) -> T) -> T {
        let members = || self.members.iter().map(|traced| &traced.member);
        work(Census { counts: &self.counts, served: &|crew, classes| served(members(), crew, classes) })
    }

    fn latest_turn(&self) -> usize {
        self.members.iter().map(|traced| traced.turn).max().unwrap_or(0)
    }

    fn send(&mut self, place: [usize; 2], party: &Party, pick: Pick, number: u32) {
        let class = match pick {
            Pick::Listed(position) => std::mem::replace(&mut self.members[position].member.class, ON_ITS_WAY),
            Pick::Any(class) => class,
        };
        self.counts[class] -= number;
        self.travellers.push((place, pick, [class, party.target(class).unwrap_or(class)], number));
    }
}

impl<'a> Mover<'a> {
    pub fn new(units: &'a Units) -> Self {
        Self {
            units,
            is_listed: units.listed_classes(),
            choice: Choice::Usual,
            instant_groups: units.instant_groups(),
            weights: Map::default(),
            is_taken: vec![false; units.rules.len()],
            has_reordered: vec![false; units.crews.len()],
            demands: Map::default(),
        }
    }

    pub fn weight(&mut self, rule: usize, number: u32, census: Census) -> Expr {
        let label = &self.units.rules[rule].label;
        let values = label.counts.iter().map(|count| count.1.value(census) as u32).collect();
        let weight = || times(&label.at(census), &Expr::int(number.into()));
        self.weights.entry((rule, number, values)).or_insert_with(weight).clone()
    }

    /// The listed units of `class`, from the first in their queues to the last, each with its places in those.
    fn in_order(&self, draft: &Draft, class: usize) -> Vec<(Vec<Seat>, usize)> {
        let seats = |member: &Member| {
            let seats = self.units.crews.iter().zip(&member.seats).filter(|(crew, _)| crew.ranks[class].is_some());
            seats.map(|pair| *pair.1).collect()
        };
        let own = draft.members.iter().enumerate().filter(|(_, traced)| traced.member.class == class);
        let mut found: Vec<(Vec<Seat>, usize)> = own.map(|(i, traced)| (seats(&traced.member), i)).collect();
        found.sort_by_key(|(seats, i)| (seats.clone(), draft.members[*i].turn));
        found
    }

    /// The units of which one is as likely as another to be moved for `party`, each with the number that it stands for.
    pub fn candidates(&self, draft: &Draft, party: &Party) -> Vec<(Pick, u32)> {
        let mut classes = party.steps.iter().map(|step| step[0]).filter(|class| draft.counts[*class] > 0);
        let is_reversed = self.choice == Choice::OtherPartner;
        let Some(class) = (if is_reversed { classes.next_back() } else { classes.next() }) else { return Vec::new() };
        let listed = self.in_order(draft, class);
        let unlisted = draft.counts[class] - listed.len() as u32;
        let mut found = Vec::from_iter((unlisted > 0).then_some((Pick::Any(class), unlisted)));
        let best = if is_reversed { listed.last() } else { listed.first() };
        for (_, position) in listed.iter().filter(|own| best.is_some_and(|best| best.0 == own.0)) {
            let own = &draft.members[*position];
            let is_alike = |other: &&mut (Pick, u32)| match other.0 {
                Pick::Listed(other) => {
                    (&draft.members[other].member, draft.members[other].origin) == (&own.member, own.origin)
                }
                Pick::Any(_) => own.origin.is_none() && own.member.seats.iter().all(|seat| *seat == Seat::None),
            };
            match found.iter_mut().find(is_alike) {
                Some(other) => other.1 += 1,
                None => found.push((Pick::Listed(*position), 1)),
            }
        }
        found
    }

    /// Each way in which the units of `rule` can leave their modes. `first` is the one whose rate or clock it is.
    pub fn depart(&mut self, chance: Expr, draft: Draft, rule: usize, first: Option<Pick>) -> Vec<(Expr, Draft)> {
        self.is_taken[rule] = true;
        let (parties, mut ways) = (self.units.rules[rule].parties.iter().enumerate(), vec![(chance, draft)]);
        for (i, party) in parties.clone().filter(|(_, party)| !party.is_all) {
            for way in 0..ways.len() {
                let picks =
                    first.filter(|_| i == 0).map_or_else(|| self.candidates(&ways[way].1, party), |own| vec![(own, 1)]);
                let total: u32 = picks.iter().map(|pick| pick.1).sum();
                let Some(((pick, number), others)) = picks.split_first() else { continue };
                for (other, number) in others {
                    let (chance, mut draft) = ways[way].clone();
                    draft.send([rule, i], party, *other, 1);
                    ways.push((chance * Expr::ratio((*number).into(), total.into()), draft));
                }
                ways[way].1.send([rule, i], party, *pick, 1);
                if !others.is_empty() {
                    ways[way].0 = &ways[way].0 * Expr::ratio((*number).into(), total.into());
                }
            }
        }
        for (i, party) in parties.filter(|(_, party)| party.is_all) {
            for (_, draft) in &mut ways {
                for class in party.steps.iter().map(|step| step[0]) {
                    for (_, position) in self.in_order(draft, class) {
                        draft.send([rule, i], party, Pick::Listed(position), 1);
                    }
                    draft.send([rule, i], party, Pick::Any(class), draft.counts[class]);
                }
            }
        }
        ways
    }

    /// Puts `number` units that were only counted into `class`.
    pub fn add(&self, draft: &mut Draft, class: usize, number: u32) {
        draft.counts[class] += number;
        if self.is_listed[class] {
            let member = Member { class, seats: ecow::EcoVec::from_elem(Seat::None, self.units.crews.len()) };
            let traced = Traced { member, origin: None, turn: draft.latest_turn() + 1 };
            draft.members.extend(std::iter::repeat_n(traced, number as usize));
        }
    }

    /// The units on their way reach their modes, in the order of the arrows and from left to right.
    pub fn arrive(&self, draft: &mut Draft) {
        let mut travellers = std::mem::take(&mut draft.travellers);
        travellers.sort_by_key(|traveller| traveller.0);
        for (_, pick, step, number) in travellers {
            match pick {
                Pick::Any(_) => self.add(draft, step[1], number),
                Pick::Listed(position) => {
                    draft.counts[step[1]] += 1;
                    draft.members[position].member.class = step[1];
                    draft.members[position].turn = draft.latest_turn() + 1;
                }
            }
            for (position, meter) in self.units.meters.iter().enumerate() {
                if matches!(&meter.watched, Watched::Moves(steps) if steps.contains(&step)) {
                    draft.counted.extend(std::iter::repeat_n(position, number as usize));
                }
            }
        }
        draft.counted.sort_unstable();
    }

    pub fn limit(&self, outcomes: usize) -> Outcome<()> {
        let refusal =
            || UnitsProblem::TooManyStates { most: MOST_OUTCOMES, cause: Growth::Outcomes }.at(self.units.span);
        if outcomes <= MOST_OUTCOMES { Ok(()) } else { Err(refusal()) }
    }

    /// Finishes an event whose units have left their modes.
    pub fn conclude(
        &mut self,
        mut ways: Vec<(Expr, Draft)>,
        rule: usize,
        fired: Option<(Owner, usize)>,
        found: &mut Vec<Move>,
    ) -> Outcome<()> {
        ways.iter_mut().for_each(|way| self.arrive(&mut way.1));
        for (weight, mut draft) in self.settle(ways)? {
            let counted = std::mem::take(&mut draft.counted);
            let (to, origins) = self.seated(draft);
            found.push(Move { rule, weight, fired, to, origins, counted });
        }
        Ok(())
    }

    /// The units for which `rule` is open, each with the number that it stands for. `None` is all of them together.
    pub fn actors(&self, from: &Configuration, rule: &Rule) -> Vec<(Option<Pick>, u32)> {
        let first = &rule.parties[0];
        if first.is_all {
            let is_open = from.group_state(rule) == [true; 2] && rule.has_partners(None, &from.counts);
            return Vec::from_iter(is_open.then_some((None, 1)));
        }
        let mut found = Vec::new();
        let is_open = |class: &usize| from.counts[*class] > 0 && rule.has_partners(Some(*class), &from.counts);
        for class in first.steps.iter().map(|step| step[0]).filter(is_open) {
            let is_ready =
                |member: &Member| member.class == class && rule.crew.is_none_or(|crew| member.is_served_by(crew));
            match self.is_listed[class] {
                true => found.extend(
                    (0..).zip(&from.members).filter(|own| is_ready(own.1)).map(|own| (Some(Pick::Listed(own.0)), 1)),
                ),
                false => found.push((Some(Pick::Any(class)), from.counts[class])),
            }
        }
        found
    }

    /// All ways out of a configuration, whose clocks are `held`.
    pub fn moves(&mut self, from: &Configuration, held: &[Held]) -> Outcome<Vec<Move>> {
        let (units, draft, mut found) = (self.units, Draft::of(from, held), Vec::new());
        let open = units.rules.iter().enumerate().zip(from.allowed(units)).filter(|own| own.1).map(|own| own.0);
        if units.is_discrete {
            return self.steps(from, &draft, &open.map(|own| own.0).collect::<Vec<_>>());
        }
        for (position, rule) in open {
            for (actor, number) in self.actors(from, rule) {
                let weight = from.look(|census| self.weight(position, number, census));
                let owner =
                    if let Some(Pick::Listed(member)) = actor { Owner::Member(member) } else { units.group_of(rule) };
                let fired = if let Cause::Clock(law) = rule.cause { Some((owner, law)) } else { None };
                if !weight.is_zero() || fired.is_some() {
                    let ways = self.depart(weight, draft.clone(), position, actor);
                    self.conclude(ways, position, fired, &mut found)?;
                }
            }
        }
        Ok(found)
    }
}

//! What every unit is doing, and the clocks that follow from it.
//!
//! Units that have neither a clock nor a place in a queue are only counted. The others are listed too, in an order that
//! does not depend on which is which.

use super::{Cause, Census, Interruption, Rule, Units};
use ecow::EcoVec;

/// A unit's place with one crew. The first in the queue is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Seat {
    /// The order of those being served is 0 unless the crew interrupts.
    Served(u32),
    Waiting(u32),
    None,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Member {
    pub class: usize,
    /// One for each crew.
    pub seats: EcoVec<Seat>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub counts: Vec<u32>,
    /// In ascending order.
    pub members: Vec<Member>,
}

/// Whose a clock is.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Member(usize),
    /// All units of a mode, by the first arrow that moves them so.
    Group(usize),
}

/// A clock that has an age in some configuration.
#[derive(Clone, Copy)]
pub struct Held {
    pub owner: Owner,
    pub law: usize,
    pub is_running: bool,
}

impl Member {
    pub fn is_served_by(&self, crew: usize) -> bool {
        matches!(self.seats[crew], Seat::Served(_))
    }
}

/// How many of `members` are in `classes` and have a member of `crew`.
pub fn served<'m>(members: impl Iterator<Item = &'m Member>, crew: usize, classes: &[usize]) -> usize {
    members.filter(|member| classes.contains(&member.class) && member.is_served_by(crew)).count()
}

impl Rule {
    /// Whether each other party can supply a unit, once one of the class `first` is taken.
    pub(super) fn has_partners(&self, first: Option<usize>, counts: &[u32]) -> bool {
        if self.parties.len() == 1 {
            return true;
        }
        let mut taken = Vec::from_iter(first);
        self.parties[1..].iter().filter(|party| !party.is_all).all(|party| {
            let is_left = |class: &usize| counts[*class] as usize > taken.iter().filter(|own| *own == class).count();
            let class = party.steps.iter().map(|step| step[0]).find(is_left);
            taken.extend(class);
            class.is_some()
        })
    }

    /// Whether its clock runs, if it has an age at all. `is_allowed` is for all but its crew.
    fn clock_runs(&self, units: &Units, is_served: bool, is_allowed: bool) -> Option<bool> {
        let is_resumed = self.crew.is_some_and(|crew| units.crews[crew].interruption == Interruption::Resumed);
        ((is_served || is_resumed) && (is_allowed || self.is_paused)).then_some(is_served && is_allowed)
    }
}

impl Units {
    /// For each class, whether its units are listed one by one.
    pub(super) fn listed_classes(&self) -> Vec<bool> {
        let lists = |rule: &Rule, class: usize| {
            let has_own_clock = matches!(rule.cause, Cause::Clock(_)) && !rule.parties[0].is_all;
            (has_own_clock || rule.crew.is_some()) && rule.parties[0].target(class).is_some()
        };
        (0..self.classes.len()).map(|class| self.rules.iter().any(|rule| lists(rule, class))).collect()
    }

    /// The owner of the clock of an arrow that starts with `all`.
    pub(super) fn group_of(&self, rule: &Rule) -> Owner {
        let first = &rule.parties[0];
        let is_alike = |other: &Rule| other.parties[0].is_all && other.parties[0].words[0] == first.words[0];
        Owner::Group(self.rules.iter().position(is_alike).unwrap_or_default())
    }
}

impl Configuration {
    pub fn look<T>(&self, work: impl FnOnce(Census) -> T) -> T {
        work(Census { counts: &self.counts, served: &|crew, classes| served(self.members.iter(), crew, classes) })
    }

    /// For each arrow, whether its conditions hold, and no count makes its label zero.
    pub fn allowed(&self, units: &Units) -> Vec<bool> {
        let allows = |rule: &Rule, census: Census| {
            rule.cause != Cause::AtOnce
                && rule.conditions_hold(census)
                && (rule.label.counts.is_empty() || !rule.label.at(census).is_zero())
        };
        self.look(|census| units.rules.iter().map(|rule| allows(rule, census)).collect())
    }

    /// Whether an arrow that starts with `all` has a unit to move, and whether it has a member of any crew it needs.
    pub fn group_state(&self, rule: &Rule) -> [bool; 2] {
        let classes: Vec<usize> = rule.parties[0].steps.iter().map(|step| step[0]).collect();
        let is_served = rule.crew.is_none_or(|crew| served(self.members.iter(), crew, &classes) > 0);
        [classes.iter().any(|class| self.counts[*class] > 0), is_served]
    }

    /// Those that run, and then those that are paused.
    pub fn clocks(&self, units: &Units) -> Vec<Held> {
        if units.laws.is_empty() {
            return Vec::new();
        }
        let (allowed, mut held) = (self.allowed(units), Vec::<Held>::new());
        let with_clock = units.rules.iter().zip(allowed).filter_map(|(rule, is_allowed)| match rule.cause {
            Cause::Clock(law) => Some((rule, law, is_allowed)),
            _ => None,
        });
        let (shared, own): (Vec<_>, Vec<_>) = with_clock.partition(|(rule, ..)| rule.parties[0].is_all);
        let mut hold = |owner: Owner, law: usize, runs: Option<bool>| {
            let Some(is_running) = runs else { return };
            let mut recent = held.iter_mut().rev().take(units.rules.len());
            match recent.find(|known| known.owner == owner && known.law == law) {
                Some(known) => known.is_running |= is_running,
                None => held.push(Held { owner, law, is_running }),
            }
        };
        for (position, member) in self.members.iter().enumerate() {
            for (rule, law, is_allowed) in own.iter().filter(|own| own.0.parties[0].target(member.class).is_some()) {
                let is_served = rule.crew.is_none_or(|crew| member.is_served_by(crew));
                let is_allowed = *is_allowed && rule.has_partners(Some(member.class), &self.counts);
                hold(Owner::Member(position), *law, rule.clock_runs(units, is_served, is_allowed));
            }
        }
        for (rule, law, is_allowed) in shared {
            let [has_unit, is_served] = self.group_state(rule);
            let runs = rule.clock_runs(units, is_served, is_allowed && rule.has_partners(None, &self.counts));
            hold(units.group_of(rule), law, runs.filter(|_| has_unit));
        }
        held.sort_by_key(|clock| !clock.is_running);
        held
    }
}

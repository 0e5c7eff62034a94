//! A system by its units and crews → its state diagram.
//!
//! | Part | Takes → gives |
//! |---|---|
//! | `count` | a state → the value of a count or a condition there |
//! | `configuration` | what every unit is doing, and which clocks that gives |
//! | `moves`, with `instants`, `seating` and `steps` | a configuration → those that can follow it |
//! | `generate` | all of those → a diagram |
//! | `arrange`, with `describe` | that → the diagram as an author would draw it |
//! | `advice` | the diagram → what its author must be told |
//! | `matching`, with `equivalence` and `renumber` | an author's own diagram → its slips, and ours in its numbering |

mod advice;
mod arrange;
mod configuration;
mod count;
mod describe;
mod equivalence;
mod generate;
mod instants;
mod matching;
mod moves;
mod renumber;
mod seating;
mod steps;

pub use count::{Census, Count};
pub use describe::symbols;
pub use generate::generate;
pub use matching::{Judgement, judge};

use super::{Gauge, Range, Standing};
use crate::diagnostic::{Diagnostic, Span};
use crate::math::algebra::Expr;
use crate::math::names::Name;

/// The units of one kind in one mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class {
    pub kind: usize,
    pub mode: usize,
}

/// One of the units that an arrow moves, or all units of a mode.
#[derive(Clone)]
pub struct Party {
    /// For each kind that it may be of, its class before and after.
    pub steps: Vec<[usize; 2]>,
    pub is_all: bool,
    /// Its modes as they are written.
    pub words: [String; 2],
}

/// What makes units move.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    /// In discrete time it is a probability.
    Rate,
    /// A clock with the law at this position.
    Clock(usize),
    AtOnce,
}

/// A rate or a probability, which may rest on counts.
#[derive(Clone)]
pub struct Label {
    pub formula: Expr,
    /// The symbol of each count in it, with its words.
    pub counts: Vec<(Expr, Count, String)>,
}

#[derive(Clone)]
pub struct Condition {
    pub test: Count,
    pub words: String,
    pub span: Span,
}

/// An arrow, which applies to each unit of its first party.
#[derive(Clone)]
pub struct Rule {
    pub parties: Vec<Party>,
    pub cause: Cause,
    pub label: Label,
    /// Its own, and then its crew's.
    pub conditions: Vec<Condition>,
    pub crew: Option<usize>,
    /// Whether its clock keeps its age while a condition or a partner is lacking.
    pub is_paused: bool,
    pub span: Span,
}

/// What becomes of a job when a more urgent one comes.
#[derive(Clone, Copy, PartialEq)]
pub enum Interruption {
    Never,
    Restarted,
    Resumed,
}

#[derive(Clone)]
pub struct Crew {
    pub name: String,
    pub size: u32,
    /// For each class that needs it, its rank. The lowest number comes first.
    pub ranks: Vec<Option<usize>>,
    /// The ranks as they are written.
    pub ranking: Vec<Vec<String>>,
    pub interruption: Interruption,
    pub span: Span,
}

/// What a measure watches.
#[derive(Clone)]
pub enum Watched {
    Mean(Count),
    Becomes(Count),
    /// The moves of a unit between these classes.
    Moves(Vec<[usize; 2]>),
}

#[derive(Clone)]
pub struct Meter {
    /// It counts nothing yet.
    pub gauge: Gauge,
    pub watched: Watched,
    pub words: String,
}

/// The assumptions about a system.
#[derive(Clone, Default)]
pub struct Units {
    /// The kind of the units that have none is empty.
    pub kinds: Vec<String>,
    pub modes: Vec<String>,
    /// All that the arrows can lead to, in the order of their kinds.
    pub classes: Vec<Class>,
    /// So many units of a class at the start.
    pub stocks: Vec<(usize, u32)>,
    pub rules: Vec<Rule>,
    pub crews: Vec<Crew>,
    pub laws: Vec<Name>,
    pub standings: Vec<(Standing, Condition)>,
    /// The standing of a state for which none of those holds.
    pub usual_standing: Standing,
    pub meters: Vec<Meter>,
    pub is_discrete: bool,
    pub span: Span,
}

/// The units of a model, and what was learnt of them while their diagram was made.
#[derive(Clone, Default)]
pub struct Generated {
    pub units: Units,
    /// For each state of the diagram, which it is if those that differ only in what is continued count as one.
    pub unsplit: Vec<usize>,
    /// What must hold of the parameters, each with the mistake if it does not.
    pub demands: Vec<(Expr, Range, Diagnostic)>,
    /// Whether the diagram is only a stand-in, since the states are too many.
    pub is_cut_short: bool,
    /// The verdicts on the diagram that the author has published.
    pub judgements: Vec<Judgement>,
}

impl Party {
    /// The class that a unit of `class` moves to.
    pub fn target(&self, class: usize) -> Option<usize> {
        self.steps.iter().find(|step| step[0] == class).map(|step| step[1])
    }
}

impl Rule {
    pub fn conditions_hold(&self, census: Census) -> bool {
        self.conditions.iter().all(|condition| condition.test.holds(census))
    }

    /// Whether the two have one left side.
    pub fn starts_like(&self, other: &Self) -> bool {
        let is_alike = |(a, b): (&Party, &Party)| a.is_all == b.is_all && a.words[0] == b.words[0];
        self.parties.len() == other.parties.len() && self.parties.iter().zip(&other.parties).all(is_alike)
    }

    /// Each of its sides as it is written.
    pub fn ends(&self) -> [String; 2] {
        let words = |party: &Party, side: usize| {
            if party.is_all && side == 0 { format!("all {}", party.words[0]) } else { party.words[side].clone() }
        };
        [0, 1].map(|side| self.parties.iter().map(|party| words(party, side)).collect::<Vec<_>>().join(", "))
    }

    pub fn words(&self) -> String {
        self.ends().join(" → ")
    }
}

impl Units {
    /// The `at once` arrows in the order of the file, in groups that are branches of each other.
    pub fn instant_groups(&self) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (position, rule) in self.rules.iter().enumerate().filter(|(_, rule)| rule.cause == Cause::AtOnce) {
            let is_branch = |group: &&mut Vec<usize>| {
                let other = &self.rules[group[0]];
                let [own, others] = [rule, other].map(|rule| rule.conditions.iter().map(|condition| &condition.test));
                rule.starts_like(other) && own.eq(others)
            };
            match groups.iter_mut().find(is_branch) {
                Some(group) => group.push(position),
                None => groups.push(vec![position]),
            }
        }
        groups
    }

    /// The standings whose conditions hold. More than one is a mistake.
    pub fn standings_in(&self, census: Census) -> impl Iterator<Item = &(Standing, Condition)> {
        self.standings.iter().filter(move |(_, condition)| condition.test.holds(census))
    }

    pub fn standing(&self, census: Census) -> Standing {
        self.standings_in(census).next().map_or(self.usual_standing, |own| own.0)
    }

    /// `A.Operating`, or `Operating` for a unit of no kind.
    pub fn class_words(&self, class: usize) -> String {
        let Class { kind, mode } = self.classes[class];
        let (kind, mode) = (&self.kinds[kind], &self.modes[mode]);
        if kind.is_empty() { mode.clone() } else { format!("{kind}.{mode}") }
    }
}

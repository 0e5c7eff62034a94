//! A system of units that cannot be read, or that does not do what its author may think.

use super::words::{Words, list, says};
use crate::math::names::Name;

/// What makes the states of a system many.
#[derive(Clone, Debug)]
pub enum Growth {
    Population,
    /// The order in which unlike units wait.
    Queues,
    /// So many units have a clock or a place in a queue.
    Listed(usize),
    /// Each kind, with the number of ways in which its units were found to be spread over their modes.
    Kinds(Vec<(String, usize)>),
    Outcomes,
}

#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum UnitsProblem {
    UnreadRest,
    NoMode,
    UnevenArrow { left: usize, right: usize },
    NoCause,
    TwoCauses,
    SaidTwice,
    AtOnceByCrew,
    IdlePause,
    KindChanged,
    UnknownKind { kind: String, nearest: Option<String> },
    UnknownMode { mode: String, nearest: Option<String> },
    ModeNeverEntered { mode: String, nearest: Option<String> },
    NearlyOneName { names: [String; 2], what: &'static str },
    ModeIsParameter { mode: String },
    CountWithoutValue { name: String },
    CountNotWhole,
    MalformedCondition,
    CountAsCondition { words: String },
    UpInItself,
    UpAsMode,
    NoStanding,
    CrewWithoutWork { crew: String, nearest: Option<String> },
    NoJobOfCrew { job: String, crew: String },
    UnrankedJobs { jobs: Vec<String> },
    InterruptingWithoutRanks,
    InterruptionUnstated { clock: Name },
    NoSuchMove,
    InstantBranches { sum: String },
    NeverAtRest { state: String, arrows: Vec<String> },
    TwoDraws { state: String },
    ChancesOfUnit,
    TwoConditionsHold { state: String },
    NoCount { state: String },
    TooManyStates { most: usize, cause: Growth },
    ChoiceMatters { is_order: bool, state: String, arrow: String, next: String },
    NeverDown { states: usize },
    SticksForGood { is_up: bool, state: String, way: Vec<String> },
    NeverTaken,
    IdlePriority { crew: String },
    NeverHappens { name: Name },
    GestureOnUnits,
    NotSimulable,
    NumberInName,
    IdleStock { mode: String, nearest: Option<String> },
    FailedFromStart { state: String },
}

fn did_you_mean(nearest: &Option<String>) -> String {
    nearest.as_ref().map(|name| format!("did you mean {name}? ")).unwrap_or_default()
}

impl Growth {
    fn words(&self) -> (String, &'static str) {
        match self {
            Self::Population => ("it has more units than that".into(), "take fewer units"),
            Self::Queues => (
                "unlike units wait for one crew, and each order of its queue is a state".into(),
                "give units that are alike one kind, or give the crew a priority",
            ),
            Self::Listed(count) => (
                format!("up to {count} units have a clock or a place in a queue, and each counts against the limit"),
                "write an exponential time as a rate",
            ),
            Self::Kinds(kinds) => {
                let of_kind = |(kind, ways): &(String, usize)| {
                    if kind.is_empty() { format!("{ways} ways") } else { format!("{ways} for {kind}") }
                };
                let more =
                    if kinds.len() > 6 { format!(", and {} more kinds", kinds.len() - 6) } else { String::new() };
                (
                    format!(
                        "the ways to spread each kind over its modes multiply (at least {}{more})",
                        list(kinds.iter().take(6).map(of_kind))
                    ),
                    "give units that are alike one kind, or let none fail while the system is down",
                )
            }
            Self::Outcomes => ("one event has too many outcomes".into(), "take fewer units"),
        }
    }
}

impl UnitsProblem {
    /// Whether it only tells of a choice, and nothing is wrong.
    pub fn is_note(&self) -> bool {
        matches!(self, Self::ChoiceMatters { .. })
    }

    pub(super) fn words(&self) -> Words {
        match self {
            Self::UnreadRest => says("the rest of this line cannot be read").repair(
                "an arrow is O → F : λ by server if up, and a crew is Crew server: 1, Fr before Fi. Put each on a line of its own",
            ),
            Self::NoMode => says("these units have no mode to start in").repair("write Units: 2 in Operating, 1 in Standby"),
            Self::UnevenArrow { left, right } => {
                says(format!("this arrow has {left} modes on its left and {right} on its right"))
                    .repair("give each unit that moves a mode on both sides, as in O, Good → F, Stuck")
            }
            Self::NoCause => says("this arrow has no rate, no clock and no `at once`")
                .repair("write O → F : λ, F → O : g(t) or Cs → O : at once"),
            Self::TwoCauses => says("a move that is made at once has no clock").repair("keep the clock or `at once`"),
            Self::SaidTwice => says("this is said twice").repair("keep one of them"),
            Self::AtOnceByCrew => says("a move that takes no time needs no crew")
                .repair("give it a rate or a clock; or make it depend on the crew, as in `at once if server busy = 0`"),
            Self::IdlePause => says("nothing can pause this arrow's clock")
                .repair("`paused otherwise` follows a condition on an arrow with a clock; for a lost crew, write `interrupting, resumed` on its line"),
            Self::KindChanged => says("a unit cannot change its kind").repair("write the kind on the left, and only the mode on the right"),
            Self::UnknownKind { kind, nearest } => says(format!("no unit is of the kind {kind}"))
                .repair(format!("{}Kinds are named as in Units: A in Operating", did_you_mean(nearest))),
            Self::UnknownMode { mode, nearest } => says(format!("{mode} is no mode, and has no value"))
                .repair(format!("{}A condition is written as Operating ≥ 1, server busy or up", did_you_mean(nearest))),
            Self::ModeNeverEntered { mode, nearest } => says(format!("no unit is ever in {mode}"))
                .repair(format!("{}A mode needs a unit that starts in it, or an arrow that leads to it", did_you_mean(nearest))),
            Self::NearlyOneName { names: [own, other], what } => says(format!("{own} and {other} are two {what} with nearly one name"))
                .repair(format!("write {other} here if they are one; if not, give them names that differ more")),
            Self::ModeIsParameter { mode } => says(format!("{mode} is a mode and a parameter")).repair("rename one of them"),
            Self::CountWithoutValue { name } => says(format!("{name} decides which states there are, and has no value"))
                .repair(format!("add a line such as {name} = 3; for a kind of unit, take a capital or a word")),
            Self::CountNotWhole => says("this must be a whole number that is not negative").repair("check the values that it rests on; it cannot depend on the state"),
            Self::MalformedCondition => says("this condition cannot be read")
                .repair("compare counts with = ≠ < ≤ > ≥, and join the comparisons with and, or and not"),
            Self::CountAsCondition { words } => says(format!("{words} is a number, and no condition"))
                .repair("compare it with another, as in Operating ≥ 2"),
            Self::UpInItself => says("whether the system is up cannot be used here").repair("say when it is up by counts, as in Up: Operating ≥ 1"),
            Self::UpAsMode => says("`up` is a mode here, so this counts its units, whether or not the system is up")
                .repair("write `system up` for the system, or a comparison for the count"),
            Self::NoStanding => says("nothing says when the system is up").repair("add a line such as Up: Operating ≥ 1"),
            Self::CrewWithoutWork { crew, nearest } => says(format!("no arrow is by the crew {crew}"))
                .repair(format!("{}Write F → O : g(t) by {crew}", did_you_mean(nearest))),
            Self::NoJobOfCrew { job, crew } => says(format!("no arrow by {crew} leaves {job}"))
                .repair("a priority is among the modes in which units need that crew"),
            Self::UnrankedJobs { jobs } => says(format!("this priority does not list {}, which therefore comes last", list(jobs)))
                .repair("add it with `before` or `and`"),
            Self::InterruptingWithoutRanks => says("nothing can interrupt a job of this crew")
                .repair("give a priority and the word, as in Crew server: 1, Fr before Fi, interrupting, resumed"),
            Self::InterruptionUnstated { clock } => {
                says(format!("an interrupted job starts afresh, which for the law {clock} is not the same as going on"))
                    .repair("add `restarted` if that is meant, or `resumed` if it goes on from where it was")
            }
            Self::NoSuchMove => says("no arrow moves a unit so").repair("name the two modes of one unit on one arrow"),
            Self::InstantBranches { sum } => says(format!("the branches of this move at once have probabilities that sum to {sum}"))
                .repair("those with one left side and one condition must sum to 1, and none may be negative"),
            Self::NeverAtRest { state, arrows } => says(format!("with {state}, the moves at once never come to rest: {}", arrows.join(", then ")))
                .repair("give one of them a rate, or a condition that ends the loop"),
            Self::TwoDraws { state } => says(format!("with {state}, two draws in one step could move the same unit"))
                .repair("add a condition that keeps them apart, or make one of the moves at once"),
            Self::ChancesOfUnit => says("the probabilities of a unit's arrows in one step must not be negative, or sum to more than 1")
                .repair("check their values"),
            Self::TwoConditionsHold { state } => says(format!("with {state}, both of these conditions hold"))
                .repair("a state is up, down or failed, and only one of them"),
            Self::NoCount { state } => says(format!("with {state}, this measure is no whole number of units"))
                .repair("measure the counts, as in L: Degraded, and weigh them in a formula: Output = 0.5 L"),
            Self::TooManyStates { most, cause } => {
                let (reason, repair) = cause.words();
                says(format!("the system is too large for a limit of {most} states: {reason}"))
                    .repair(format!("{repair}. `sojourn simulate` needs no list of states, and --max-terms raises the limit"))
            }
            Self::ChoiceMatters { is_order, state, arrow, next } => says(format!(
                "with {state}, {arrow} leads to {next}, since {}",
                if *is_order {
                    "of two moves at once the first in the file is made"
                } else {
                    "of the units that could move, the one of the first kind and first in its queue does"
                }
            )),
            Self::NeverDown { states } => says(format!("the system is up in all of its {states} states, so it has no MTSF"))
                .repair("check this condition, and that some arrow takes units out of what it counts"),
            Self::SticksForGood { is_up, state, way } => {
                let runs = way.chunk_by(|a, b| a == b).map(|run| if run.len() > 1 { format!("{} ({} times)", run[0], run.len()) } else { run[0].clone() });
                let way = if way.is_empty() { "from the start".into() } else { format!("after {}", runs.take(20).collect::<Vec<_>>().join(", then ")) };
                says(format!("the system {} {way}, with {state}", if *is_up { "stays up for good" } else { "is never up again" }))
                    .repair(if *is_up { "check that some arrow is open there" } else { "add the arrow that leads back; without one, only MTSF and R(t) mean much" })
            }
            Self::NeverTaken => says("this arrow is never taken").repair("check its condition, its partners and its crew, or remove it"),
            Self::IdlePriority { crew } => says(format!("the priority of {crew} never changes who is served"))
                .repair("no more urgent job ever waits behind another; add `interrupting` if it should take the crew off a job"),
            Self::NeverHappens { name } => says(format!("what {name} measures never happens"))
                .repair("a mode that is left at once takes no time, and nothing becomes true in it; count its arrow instead"),
            Self::NotSimulable => says("this label is negative, or has a function of a count that cannot be simulated")
                .repair("counts may stand in sums, products, powers, min, max, exp and ln"),
            Self::NumberInName => says("a number cannot stand here")
                .repair("two units move as in O, O → F, F, and a crew gets its size from a line such as Crew server: 2"),
            Self::IdleStock { mode, nearest } => says(format!("no arrow leaves {mode} and nothing counts it, so these units do nothing"))
                .repair(format!("{}Give them an arrow, or remove them", did_you_mean(nearest))),
            Self::FailedFromStart { state } => says(format!("the system is failed from the start, with {state}"))
                .repair("check where the units start, the moves at once, and the condition for being up"),
            Self::GestureOnUnits => says("this diagram follows from the units, so its states and arrows cannot be changed by hand")
                .repair("change the lines of the units in the text"),
        }
    }
}

/// A way in which an author's diagram is not the one that the units give.
#[derive(Clone, Debug)]
pub enum Departure {
    /// The state that the others are about, and what its units are doing.
    InState {
        state: String,
        words: String,
    },
    WrongStanding {
        listed: &'static str,
        right: &'static str,
    },
    Missing {
        label: String,
        to: String,
    },
    Extra {
        arrow: String,
        label: String,
    },
    Misdirected {
        arrow: String,
        label: String,
        to: String,
    },
    WrongLabel {
        arrow: String,
        label: String,
        right: String,
    },
    WrongAge {
        arrow: String,
        clock: Name,
        goes_on: bool,
    },
    Unreached {
        state: String,
    },
    WrongMember {
        member: String,
        counted: u32,
        right: u32,
    },
    NoSuchMeasure,
    TooLarge {
        most: usize,
    },
}

impl Departure {
    /// Whether it shows the claim to be false, and not only that it cannot be judged.
    pub fn is_fault(&self) -> bool {
        !matches!(self, Self::NoSuchMeasure | Self::TooLarge { .. })
    }
}

impl std::fmt::Display for Departure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::InState { state, words } => write!(f, "the first state at fault is {state}, which is {words}"),
            Self::WrongStanding { listed, right } => write!(f, "The system is {right} there, and not {listed}"),
            Self::Missing { label, to } => write!(f, "An arrow with {label} to {to} is missing"),
            Self::Extra { arrow, label } => write!(f, "The arrow {arrow} with {label} does not belong"),
            Self::Misdirected { arrow, label, to } => {
                write!(f, "The arrow {arrow} with {label} is misdirected: it leads to {to}")
            }
            Self::WrongLabel { arrow, label, right } => {
                write!(f, "The arrow {arrow} has {label}, and should have {right}")
            }
            Self::WrongAge { arrow, clock, goes_on: true } => {
                write!(f, "Along {arrow} the clock {clock} is restarted, though it goes on")
            }
            Self::WrongAge { arrow, clock, .. } => {
                write!(f, "Along {arrow} the clock {clock} goes on, though it starts afresh")
            }
            Self::Unreached { state } => write!(f, "no arrow leads from the start to {state}"),
            Self::WrongMember { member, counted: 0, right: 1 } => write!(f, "{member} is missing"),
            Self::WrongMember { member, right: 0, .. } => write!(f, "{member} does not belong"),
            Self::WrongMember { member, right, .. } => write!(f, "{member} counts {right} times"),
            Self::NoSuchMeasure => f.write_str("the units have no measure of this name and kind"),
            Self::TooLarge { most } => write!(f, "diagrams of more than {most} states are not compared"),
        }
    }
}

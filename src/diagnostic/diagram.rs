//! A state diagram that cannot be read, describes no system, or has no relations.

use super::Mend;
use super::value::Amount;
use super::words::{Words, list, says};
use crate::math::names::Name;

/// A state diagram that cannot be read, describes no system, or has no relations. States go by the author's names.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum DiagramProblem {
    NoState,
    NoLabel,
    LongTail { clock: Name, measure: String },
    PausedClock { measure: Name, clock: Name, state: String },
    NoSuchClock { clock: Name, state: Option<String> },
    PausedAndRunning { clock: Name, state: String },
    SpentClock { clock: Name },
    HandoverToOtherLaw { clocks: [Name; 2] },
    RemarkWithoutArrow,
    SeveralArrows,
    NoListOfStates { title: String },
    StartAsProbability { state: u32 },
    PlaceTooFar,
    DiagramAmongClaims,
    EquationAsLabel,
    UnknownList { words: String },
    TableOfOtherShape { line: usize },
    MissingTable { name: String },
    TableOutsideFolder { name: String },
    RateDependsOnTime,
    ClockInDiscreteTime,
    StateWithoutArrow { state: String, nearest: Option<String> },
    NoSuchArrow { from: String, to: String },
    TwoStandings { state: String, standings: [&'static str; 2] },
    MixedList,
    NotOneStart,
    MeasureListedTwice { name: Name },
    NothingToMeasure,
    NoWayOut { state: String, is_failed: bool },
    NoWayIn { states: Vec<String>, start: String },
    StartsFailed { state: String },
    BranchSum { state: String, clock: Name, sum: Amount },
    StepSum { state: String },
    NegativeLabel,
    ClocksCanTie { state: String, clocks: [Name; 2] },
    RepeatedArrow,
    MayBeSteps,
    UnbalancedDiagonal,
    TimesAsLabels,
    ScaledColumn,
    UnknownColumn,
    ReliabilityAsSum,
    RestartedClock { from: String, to: String, clock: Name },
    NotPassedThrough { state: String, is_in_cycle: bool },
    ClocksOverlap { measure: Name, clocks: Vec<Name>, arrows: Vec<String> },
    TooManyPaths { measure: Name, state: String },
    TooManyPhases { most: usize },
    NoDiagram,
    UndeterminedForcing { name: Name, lacking: Name },
    DelayOfKernel,
    OwnLineDisagrees { name: Name, slips: Vec<Slip>, right: String },
    TooFewEvents { measures: Vec<String> },
    ArrowSeldomTaken { from: String, to: String, count: u64, measure: String },
    BudgetSpent { events: u64 },
    NotSimulated { measure: Name },
    NoStop,
    TooManyTimes,
    SimulationDisagrees { measure: String },
    LawCannotBeSampled { clock: Name },
}

/// One way in which an author's line differs from what the diagram gives. Terms are in the model language.
#[derive(Clone, Debug)]
pub enum Slip {
    Missing(String),
    Extra(String),
    Wrong {
        own: String,
        right: String,
    },
    NoSuchPath,
    NoRelation,
    /// What its form alone shows.
    Malformed(String),
}

impl std::fmt::Display for Slip {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Missing(term) => write!(f, "the term {term} is missing"),
            Self::Extra(term) => write!(f, "the term {term} does not belong"),
            Self::Wrong { own, right } => write!(f, "{own} should be {right}"),
            Self::Malformed(message) => f.write_str(message),
            Self::NoSuchPath => f.write_str("the diagram has no such path between regenerations"),
            Self::NoRelation => f.write_str("this state has no relation in the diagram's system"),
        }
    }
}

impl DiagramProblem {
    /// Whether the diagram that was read may lack something that the file says.
    pub fn loses_an_arrow(&self) -> bool {
        use DiagramProblem::*;
        matches!(
            self,
            NoState
                | NoLabel
                | SeveralArrows
                | EquationAsLabel
                | TableOfOtherShape { .. }
                | UnbalancedDiagonal
                | TimesAsLabels
                | ScaledColumn
                | UnknownColumn
                | MissingTable { .. }
                | TableOutsideFolder { .. }
                | RateDependsOnTime
                | ClockInDiscreteTime
        )
    }
    pub(super) fn words(&self) -> Words {
        const SIMULATE: &str = "`eval` is exact if the laws are exponential or Erlang, apart from one clock in each \
                                state; for other laws use `sojourn simulate`";
        match self {
            Self::NoState => says("a state is missing here, or cannot be read")
                .repair("write states as S0, 0 or words, with commas between them"),
            Self::LongTail { clock, measure } => says(format!(
                "{measure} has no interval: the mean of {clock} rests on times so long and so rare that the runs missed them"
            ))
            .repair("take the exact value, if there is one"),
            Self::PausedClock { measure, clock, state } => {
                says(format!("{measure} has no relations: {clock} is paused in {state}, and more happens there than a kernel can hold"))
                    .repair(SIMULATE)
            }
            Self::NoSuchClock { clock, state: None } => says(format!("no arrow has the clock {clock}")).repair("check its spelling"),
            Self::NoSuchClock { clock, state: Some(state) } => says(format!("{clock} neither runs nor is paused in {state}"))
                .repair(format!("give that state an arrow with it, or write {clock} is paused in {state}")),
            Self::PausedAndRunning { clock, state } => says(format!("{clock} is paused in {state}, and an arrow from there has it"))
                .repair("remove the arrow, or take the state off this list"),
            Self::SpentClock { clock } => says(format!("{clock} has ended on this arrow, or another remark has placed it"))
                .repair("remove this remark"),
            Self::HandoverToOtherLaw { clocks: [source, clock] } => says(format!("{source} goes on as {clock}, which has another law"))
                .repair(format!("give both one law, with {clock}(t) = {source}(t)")),
            Self::RemarkWithoutArrow => says("this remark belongs after one arrow, on its line")
                .repair("write S2 → S1 : g(t), g2 goes on as g"),
            Self::PlaceTooFar => {
                says("this place lies too far out").repair("give a column and a row between -1000 and 1000")
            }
            Self::DiagramAmongClaims => {
                says("the lines of a diagram cannot be checked as claims").repair("move this one above `published:`")
            }
            Self::NoLabel => says("this arrow has no rate or density").repair("write S0 → S1 : λ, or S1 → S0 : g(t)"),
            Self::SeveralArrows => says("this line stands for several arrows")
                .repair("write each on its own, as in S0 → S1 : λ;  S1 → S0 : μ"),
            Self::NoListOfStates { title } => {
                says(format!("this reads as the list of a measure named {title}, but it holds no state of the diagram"))
                    .repair("start the line with # if it is a remark. A state is described as in S0 = (both up)")
            }
            Self::StartAsProbability { state } => says("a diagram has no initial probabilities")
                .repair(format!("write Initial state: S{state}"))
                .mends(0, [Mend::Replace(format!("Initial state: S{state}"))]),
            Self::EquationAsLabel => {
                says("the label of an arrow is one formula").repair("give the value or the law on a line of its own")
            }
            Self::UnknownList { words } => says(format!("`{words}` is no known list of states")).repair(
                "the lists are Up, Down, Failed and Regenerative states, and Initial state. For the share of time in \
                 other states, name a measure, as in D0: S1, S3",
            ),
            Self::TableOfOtherShape { line } => {
                says(format!("line {line} of this table is neither an arrow nor a row of a square table"))
                    .repair("give three columns (from, to, label), or the states along both edges")
            }
            Self::MissingTable { name } => says(format!("the table {name} cannot be read"))
                .repair("save it as CSV in the folder of the model, and check its name"),
            Self::TableOutsideFolder { name } => says(format!("the table {name} lies outside the folder of the model"))
                .repair("move it there, and give its name alone"),
            Self::RateDependsOnTime => says("a rate cannot depend on t").repair(
                "label the arrow with a density, such as f(t) or p f(t), and give its law on another line. A hazard \
                 rate r(t) is the law Fbar(t) = exp(-∫_0^t r(u) du)",
            ),
            Self::ClockInDiscreteTime => says("in discrete time a label is the probability of the move in one step")
                .repair("write that probability, which cannot depend on the time"),
            Self::StateWithoutArrow { state, nearest } => says(format!("{state} has no arrow"))
                .mends(0, nearest.iter().map(|other| Mend::Respell(state.clone(), other.clone())))
                .repair(nearest.as_ref().map_or("add its arrows, or take it out of this line".into(), |other| {
                    format!("did you mean {other}?")
                })),
            Self::NoSuchArrow { from, to } => {
                says(format!("there is no arrow {from} → {to}")).repair("check its direction, or add it to the diagram")
            }
            Self::TwoStandings { state, standings: [first, second] } => {
                says(format!("{state} is both {first} and {second}"))
                    .repair("take it out of one list")
                    .labels(["", "listed here too"])
            }
            Self::MixedList => says("only a measure lists arrows, and then no states")
                .repair("write B0: S1, S2 for a share of time, and V0: S0 → S1 for a count"),
            Self::NotOneStart => says("a system starts in one state").repair("write Initial state: S0"),
            Self::MeasureListedTwice { name } => {
                says(format!("{name} is defined twice")).repair("keep one, or give the second another name")
            }
            Self::NothingToMeasure => says("the diagram does not say which states are up or failed")
                .repair("add a line such as Failed states: S2"),
            Self::NoWayOut { state, is_failed: true } => {
                says(format!("{state} has no way out, so the system stays failed there"))
                    .repair("add the arrow of its repair; without one, only MTSF and R(t) mean much")
            }
            Self::NoWayOut { state, .. } => says(format!("{state} has no way out")).repair(
                "add its arrows, or check its spelling. If the system does stay there, give it an arrow to itself",
            ),
            Self::NoWayIn { states, start } => says(format!("no arrows lead from {start} to {}", list(states)))
                .repair("look for a missing arrow, or a wrong direction"),
            Self::StartsFailed { state } => {
                says(format!("the system starts in {state}, which is failed, so it has no time to failure"))
                    .repair("name another with Initial state: S0")
            }
            Self::BranchSum { state, clock, sum } => says(format!(
                "the branches of {clock} in {state} sum to {sum:.10}, not 1"
            ))
            .repair("add the missing branch, or correct a probability; if they are tied, say how, as in q = 1 - p"),
            Self::StepSum { state } => {
                says(format!("the probabilities of leaving {state} in one step sum to more than 1"))
                    .repair("check its labels and their values")
            }
            Self::NegativeLabel => {
                says("this rate or probability is negative").repair("check its signs, and the values of its parameters")
            }
            Self::ClocksCanTie { state, clocks: [a, b] } => {
                says(format!("{a} and {b} can end at the same instant in {state}"))
                    .repair("make one a little longer, to say which comes first")
            }
            Self::UnbalancedDiagonal => {
                says("this entry of the diagonal is minus the sum neither of its row nor of its column")
                    .repair("correct the rates, or leave the diagonal empty")
            }
            Self::ScaledColumn => says("this heading has a scale, but each label is read as it stands")
                .repair("put the scale into the cells, as in 2e-3, and head the column `rate`"),
            Self::UnknownColumn => {
                says("this table has several columns of numbers, and no heading says which holds the rates")
                    .repair("head that column `rate`")
            }
            Self::TimesAsLabels => says("this heading names a time, but the label of an arrow is a rate")
                .repair("write 1/100 for a mean time of 100, and head the column `rate`"),
            Self::ReliabilityAsSum => {
                says("this sum counts the time after a repair too, so it is an availability and no reliability")
                    .repair("name it A(t). For the reliability, list the `Failed states:` and remove this line")
            }
            Self::MayBeSteps => says(
                "the labels of each state add up to 1, as the probabilities of one step do; they are read as rates in \
                 continuous time",
            )
            .repair("for steps, add the line `t = 0, 1, 2, ...`. For rates, remove the arrows from a state to itself"),
            Self::RepeatedArrow => says("this arrow stands twice, so its label counts twice")
                .repair("remove one, or write the sum on one arrow")
                .labels(["", "first here"]),
            Self::RestartedClock { from, to, clock } => {
                says(format!("{from} → {to} restarts {clock}, since {to} is listed as regenerative")).repair(format!(
                    "this is an assumption, which changes the answer unless {clock} is exponential. Without the list, \
                     {clock} keeps its age"
                ))
            }
            Self::NotPassedThrough { state, is_in_cycle } => says(format!(
                "{state} gets relations though it is not listed as regenerative: {}",
                if *is_in_cycle {
                    "the system can stay among unlisted states without end"
                } else {
                    "there are too many ways through it"
                }
            ))
            .repair("add it to the list, if it is always entered with its clocks fresh"),
            Self::ClocksOverlap { measure, clocks, arrows } => {
                says(format!("{measure} has no relations: {} overlap along {}", list(clocks), arrows.join(", ")))
                    .repair(SIMULATE)
            }
            Self::TooManyPaths { measure, state } => says(format!(
                "{measure} has no relations: the paths from {state} to the next regeneration are too many to write"
            ))
            .repair(SIMULATE),
            Self::TooManyPhases { most } => says(format!("the stages of the clocks pass the limit of {most} states"))
                .repair("use `sojourn simulate`, or raise --max-terms"),
            Self::NoDiagram => says("the file has no diagram").repair(
                "write arrows such as S0 → S1 : λ; `sojourn example cold-standby-diagram` prints a whole model",
            ),
            Self::UndeterminedForcing { name, lacking } => {
                says(format!("{name} does not follow from the kernel without {lacking}"))
                    .repair(format!("define {lacking}, or {name} itself"))
            }
            Self::DelayOfKernel => says("a transition at k is taken to last k + 1 steps, as in q01(k-1) © A1(k-1)")
                .repair("write the relations to say otherwise"),
            Self::OwnLineDisagrees { name, slips, right } => {
                says(format!("{name} disagrees with the diagram: {}", list(slips))).repair(format!(
                    "it is used as written{}{right}",
                    if right.is_empty() { "" } else { "; the diagram gives " }
                ))
            }
            Self::TooFewEvents { measures } => {
                says(format!("too few failures or other events were seen for an interval of {}", list(measures)))
                    .repair("allow more with --events")
            }
            Self::ArrowSeldomTaken { from, to, count, measure } => {
                let often = match count {
                    0 => "never taken".into(),
                    1 => "taken only once".into(),
                    _ => format!("taken only {count} times"),
                };
                says(format!("{measure} has no interval: {from} → {to} was {often}, and what follows it could change the estimate"))
                    .repair("allow more with --events")
            }
            Self::NotSimulated { measure } => says(format!("{measure} is not simulated"))
                .repair("it must follow from lists of states or arrows, and from parameters that have values"),
            Self::NoStop => says("the precision must lie between 0 and 1, and the events must be more than 0")
                .repair("write, for example, --precision 0.001"),
            Self::TooManyTimes => says("a simulation takes at most 1,000 times").repair("ask for fewer"),
            Self::BudgetSpent { events } => {
                says(format!("the precision was not reached within the budget of {events} events"))
                    .repair("allow more with --events, or ask for less with --precision")
            }
            Self::SimulationDisagrees { measure } => says(format!(
                "the exact value of {measure} lies far outside the simulated interval"
            ))
            .repair("the simulation follows the diagram alone; look for a line of the file that disagrees with it"),
            Self::LawCannotBeSampled { clock } => says(format!("times cannot be drawn from {clock}"))
                .repair("give it by name, or by a density with no integral in it"),
        }
    }
}

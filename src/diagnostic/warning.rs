//! What is allowed, but probably not meant. These are warnings.

use super::Diagnostic;
use super::Mend;
use super::words::{Words, list, says};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::numbers::Value;

/// What is allowed, but probably not meant. These are warnings.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Warning {
    CrowdedDiagram {
        count: usize,
    },
    ParameterAbsent {
        name: String,
        model: String,
    },
    LongFraction {
        name: Name,
        length: usize,
    },
    UnusedHelper {
        key: Expr,
    },
    NoFraction {
        measures: Vec<Name>,
    },
    NoRelationFound,
    ReadFromPaper {
        name: String,
        unread: usize,
    },
    LeftOutForGap {
        names: Vec<Name>,
    },
    StruckText {
        paragraphs: usize,
    },
    RangeLeftOut {
        others: Vec<(Name, Value)>,
        at: f64,
        cause: Diagnostic,
    },
    InfiniteMeasure {
        measure: Name,
    },
    TiedParameter {
        parameter: Expr,
        cause: Diagnostic,
    },
    UnusedColumn {
        heading: String,
        parameters: Vec<Expr>,
    },
    UnusedForm,
    UnusedStatement {
        why: Unused,
    },
    UncheckedTables {
        count: usize,
    },
    ImpossibleValue {
        name: Name,
        value: Value,
        point: Vec<(Name, Value)>,
        is_share: bool,
    },
    RisingReliability {
        name: Name,
        times: [Value; 2],
    },
    ForcingOutlastsState {
        forcing: Expr,
        state: u32,
        total: Value,
        time: Value,
    },
    FormulaUndefinedAtValues {
        measures: Vec<Name>,
    },
    ProgramLosesDigits {
        name: Name,
        digits: usize,
    },
    FormulaFailsAtValues {
        measures: Vec<Name>,
        impossible: Vec<Name>,
    },
    MaybeStep {
        text: String,
        count: usize,
        other: String,
    },
    OmittedExits {
        exits: Vec<Name>,
        unknown: Name,
        state: u32,
        transition: Name,
        next: Option<Name>,
        counts_as_failure: bool,
    },
    ReadAsReliability {
        family: Name,
        exits: Vec<Name>,
    },
    StayingDisagrees {
        names: Vec<Name>,
        state: u32,
        total: Expr,
        sojourn: Expr,
        time: Expr,
    },
    UnreachableStates {
        states: Vec<u32>,
        first: u32,
        family: Name,
    },
    UnusedSetting {
        name: Name,
        nearest: Option<Name>,
    },
    SumForExponentialsOnly {
        state: u32,
        sum: Expr,
    },
    StillOpen {
        names: Vec<Name>,
    },
    SumForOwnLawsOnly {
        state: u32,
        sum: Expr,
    },
    InferredEncoding {
        encoding: &'static str,
        alphabet: &'static str,
    },
    JoinedLine,
    RunTogether,
    ReadAsProduct {
        letters: String,
    },
    PercentAsComment,
    TwoLists {
        letters: [char; 2],
        are_paired: bool,
    },
    StateRespelled {
        written: String,
        first: String,
    },
    StatesNearlyAlike {
        names: [String; 2],
    },
    /// The first reading is the one taken.
    TwoReadings {
        what: Ambiguity,
        readings: [String; 2],
    },
    AmbiguousDivision {
        divisor: String,
        factor: String,
        is_below: bool,
    },
}

impl Warning {
    pub(super) fn words(&self) -> Words {
        match self {
            Self::UnusedHelper { key } => {
                says(format!("{key} is not checked: the model has no such name, and no claim uses it"))
                    .repair("state what it is a part of, as in A0 = N/D")
            }
            Self::NoFraction { measures } => says(format!("no fraction can be given for {}", list(measures))).repair(
                "either the value is not rational, and `solve --in parameters` gives its closed form; or the model is \
                 too large, and --max-terms allows more work",
            ),
            Self::NoRelationFound => says("no recursive relation was found").repair(
                "equations that are pictures in a PDF or in Word do not come with the copied text; they must be typed",
            ),
            Self::ReadFromPaper { name, unread } => says(match unread {
                0 => "the model is what was found among the words of the document".to_owned(),
                _ => format!(
                    "the model is what was found in the document, where {unread} of the equations could not be read"
                ),
            })
            .repair(format!("`sojourn extract \"{name}\"` shows what was taken, and gives a file that can be mended")),
            Self::LeftOutForGap { names } => says(format!("{} are left out, since they have no relations", list(names))),
            Self::StruckText { paragraphs } => says(match paragraphs {
                1 => "text that is struck out has been left out, in one paragraph".to_owned(),
                _ => format!("text that is struck out has been left out, in {paragraphs} paragraphs"),
            })
            .repair("delete it, or take the line off it if it is meant to count"),
            Self::CrowdedDiagram { count } => {
                says(format!("the diagram is crowded: a label or an arrow touches something else in {count} places"))
                    .repair("move some states apart, with lines such as S3 at (2, 1)")
            }
            Self::ParameterAbsent { name, model } => {
                says(format!("{model} has no parameter {name}, so its measure is the same at every point"))
                    .repair("if it calls that parameter otherwise, give both models one name for it")
            }
            Self::LongFraction { name, length } => says(format!("{name} has {length} symbols in lowest terms")).repair(
                "--staged gives it as papers do: each p_ij and μ_i in the parameters, and then the measure in those",
            ),
            Self::RangeLeftOut { others, at, cause } => says(format!(
                "{}a part of the range is left out, since the model is invalid at {:.6}: {}",
                others
                    .iter()
                    .map(|(name, value)| format!("{name} = {value}"))
                    .reduce(|a, b| a + ", " + &b)
                    .map_or(String::new(), |values| values + ": "),
                Value::new(*at, 0.0),
                cause.message()
            )),
            Self::InfiniteMeasure { measure } => says(format!("{measure} is infinite, so it has no derivative")),
            Self::TiedParameter { parameter, cause } => {
                says(format!("{parameter} cannot be varied alone: {}", cause.message()))
                    .repair("if it is tied to another parameter, say how, as in q = 1 - p")
            }
            Self::UnusedColumn { heading, parameters } => {
                says(format!("the column `{heading}` names nothing in the model, and is not used"))
                    .repair(format!("the parameters are {}", list(parameters)))
            }
            Self::ImpossibleValue { name, value, point, is_share } => {
                let point = list(point.iter().map(|(name, value)| format!("{name} = {value}")));
                let place = if point.is_empty() { point } else { format!(" at {point}") };
                let bound = if *is_share { "it must lie between 0 and 1" } else { "it cannot be negative" };
                says(format!("{name} is {value:.6}{place}, but {bound}")).repair(
                    "a forcing term such as M_i or W_i is probably wrong: look for a survival function that has lost \
                     its bar, a wrong sign, or a term that stands twice",
                )
            }
            Self::RisingReliability { name, times: [early, late] } => {
                says(format!("{name} rises between the times {early} and {late}, which a reliability cannot"))
                    .repair("each forcing term must be the chance of still being in its state; look for a lost bar")
            }
            Self::ForcingOutlastsState { forcing, state, total, .. } if total.is_negative() => {
                says(format!("{forcing} is a probability in state {state}, but its total is {total:.6}"))
                    .repair("check its signs")
            }
            Self::ForcingOutlastsState { forcing, state, total, time } => says(format!(
                "{forcing} lasts longer than its state: its total is {total:.6}, but the mean time from state {state} \
                 to the next regeneration is {time:.6}"
            ))
            .repair(
                "look for a survival function that has lost its bar, a missing factor, or a term that stands twice",
            ),
            Self::FormulaUndefinedAtValues { measures } => says(format!("at the file's values, the formula for {} is 0/0", list(measures)))
                .repair("it holds for other values, as where two rates differ. `sojourn eval` gives the limit; for its formula, give equal rates one name"),
            Self::ProgramLosesDigits { name, digits } => says(format!("at the file's values, this program may get {name} wrong after digit {digits}: its formula subtracts nearly equal numbers"))
                .repair("take the value from `sojourn eval`, or run the Maxima program, which keeps 40 digits"),
            Self::FormulaFailsAtValues { measures, impossible } => says(format!(
                "the formula for {} does not hold at the file's values, which make {} impossible",
                list(measures),
                list(impossible)
            ))
            .repair("`eval` gives the value there; for a formula, take those terms out of the relations"),
            Self::MaybeStep { text, count, other } => {
                says(format!("`{text}` is read as FROM:TO:COUNT, with {count} points"))
                    .repair(format!("if it is FROM:STEP:TO, as in MATLAB, write {other}"))
            }
            Self::UnusedStatement { why } => why.words(),
            Self::UncheckedTables { count } => says(format!(
                "the paper's {} of numbers {} not checked",
                if *count == 1 { "table".into() } else { format!("{count} tables") },
                if *count == 1 { "is" } else { "are" }
            ))
            .repair(
                "copy a table into a CSV file, with a parameter or a measure above each column, and check that with \
                 --table",
            ),
            Self::UnusedForm => says("this form of the result is not used or checked")
                .repair("to have it checked, state it under `published:`"),
            Self::OmittedExits { exits, unknown, state, transition, next, counts_as_failure } => says(format!(
                "{} {} defined or used elsewhere, but missing from the relation for {unknown}",
                list(exits),
                if exits.len() == 1 { "is" } else { "are" }
            ))
            .repair(format!(
                "add the term {transition}{}{}",
                next.as_ref().map(|next| format!(" © {next}")).unwrap_or_default(),
                if *counts_as_failure { "; as it stands, that exit counts as a failure" } else { "" }
            ))
            .labels([String::new(), format!("an exit of state {state}")]),
            Self::ReadAsReliability { family, exits } => {
                says(format!("the relations for {family} leave out {}, so they are read as a reliability", list(exits)))
                    .repair("for a steady-state measure, add the missing exits")
            }
            Self::StayingDisagrees { names, state, total, sojourn, time } => says(format!(
                "{} disagrees with the sojourn time of state {state}{}",
                names[0],
                if names.len() > 1 { format!(", and likewise {}", list(&names[1..])) } else { String::new() }
            ))
            .repair(format!(
                "its total is {total}, but {sojourn} = {time}. It is used as written; if the system is up throughout \
                 state {state}, it should be the chance of still being there"
            )),
            Self::UnreachableStates { states, first, family } => says(format!(
                "state{} {} cannot be reached from state {first} in the relations for {family}",
                if states.len() > 1 { "s" } else { "" },
                list(states)
            ))
            .repair(
                "an unreachable state has no effect; look for a wrong index or a missing term. The start is the state \
                 of the first relation",
            ),
            Self::UnusedSetting { name, nearest } => {
                says(format!("the model does not use {name}, so setting it has no effect")).repair(
                    nearest
                        .as_ref()
                        .map_or("remove it, or check its spelling".into(), |other| format!("did you mean {other}?")),
                )
            }
            Self::SumForExponentialsOnly { state, sum } => {
                says(format!("the probabilities of state {state} sum to 1 for exponential laws, but not for all"))
                    .repair(format!("the results hold only where {sum} = 1; check these densities"))
            }
            Self::StillOpen { names } => says(format!(
                "the file does not determine {}, so the result still holds {}",
                list(names),
                if names.len() == 1 { "it" } else { "them" }
            ))
            .repair("define them, or the densities q_ij that they follow from"),
            Self::SumForOwnLawsOnly { state, sum } => {
                says(format!("the probabilities of state {state} sum to 1 for the file's laws, but not for all"))
                    .repair(format!("these formulas hold only for laws with {sum} = 1"))
            }
            Self::InferredEncoding { encoding, alphabet } => {
                says(format!("the file is not UTF-8; it was read as {encoding} ({alphabet})"))
                    .repair("if a letter comes out wrong, save the file as UTF-8")
            }
            Self::TwoLists { letters: [first, second], are_paired } => says(format!(
                "these two lists are read {}",
                if *are_paired {
                    format!("in pairs: the first {first} with the first {second}, and so on")
                } else {
                    format!("in all combinations: every {first} with every {second}")
                }
            ))
            .repair(
                "for the other reading, or to confirm this one, write the statement once for each value of one index",
            ),
            Self::StateRespelled { written, first } => says(format!(
                "`{written}` is taken to be the state `{first}`, from which it differs only in capitals or spaces"
            ))
            .repair("spell them alike; if they are two states, each needs an arrow in and an arrow out")
            .labels(["", "first here"])
            .mends(0, [Mend::Replace(first.clone())]),
            Self::StatesNearlyAlike { names: [first, second] } => says(format!(
                "`{first}` and `{second}` are read as two states, though they differ only in capitals or spaces"
            ))
            .repair("if they are one state, spell them alike"),
            Self::JoinedLine => says("this line is read as one more factor of the line before it")
                .repair("start it with `·` or `+` to say which is meant"),
            Self::RunTogether => says("two equations run together; the second is taken to start here")
                .repair("put a line end or a comma before it"),
            Self::ReadAsProduct { letters } => says(format!(
                "`{letters}` is not defined, so it is read as the product {}",
                letters.chars().take(12).map(String::from).collect::<Vec<_>>().join("·")
            ))
            .repair(format!("if it is one name, give it a value: {letters} = 1")),
            Self::PercentAsComment => says("`%` starts a comment, so this number is not read as a percentage")
                .repair("write \\% for a percentage, or # for a comment")
                .mends(0, [Mend::Append("\\".into())]),
            Self::TwoReadings { what, readings: [taken, other] } => {
                says(format!("{}; it is read as {taken}", what.words()))
                    .repair(format!("write {taken} to confirm it, or {other} for the other reading"))
            }
            Self::AmbiguousDivision { divisor, factor, is_below } => {
                says(format!("this division is ambiguous; it is read as {}", division(divisor, factor, *is_below)))
                    .mends(
                        0,
                        [
                            Mend::Replace(format!("({divisor} {factor})")),
                            Mend::Replace(format!("{divisor} · {factor}")),
                        ],
                    )
                    .repair(format!(
                        "write {} to confirm it, or {} for the other reading",
                        division(divisor, factor, *is_below),
                        division(divisor, factor, !is_below)
                    ))
            }
        }
    }
}

fn division(divisor: &str, factor: &str, is_below: bool) -> String {
    if is_below { format!("…/({divisor} {factor})") } else { format!("(…/{divisor}) {factor}") }
}

/// Why no result uses a statement.
#[derive(Clone, Debug)]
pub enum Unused {
    /// `nearest` is a name that is used, and has no value.
    Definition {
        name: Name,
        nearest: Option<Name>,
    },
    /// It rests on the unknowns, but is neither a limit of theirs nor linear in them.
    InUnknowns {
        name: Name,
    },
    GeneralRule,
    /// A later line says the same of the same state.
    Replaced,
    NoPlace,
}

impl Unused {
    fn words(&self) -> Words {
        match self {
            Self::Definition { name, nearest } => {
                let guess = nearest
                    .as_ref()
                    .map(|other| format!("did you mean {other}, which is not given? Otherwise "))
                    .unwrap_or_default();
                says(format!("this line is not used: no measure or claim rests on {name}"))
                    .repair(format!("{guess}remove it, or use {name} in a rate or a measure"))
            }
            Self::InUnknowns { name } => says(format!(
                "this line is not used: {name} is neither a long-run value nor a function of t that is linear in the \
                 probabilities"
            ))
            .repair(format!(
                "for a total up to some time, write {name}(t) = ∫_0^t … du and ask for its curve at that time"
            )),
            Self::GeneralRule => says("this line is not used: it has an index, but no values for that")
                .repair("add them after it, as in i = 1, ..., 3"),
            Self::Replaced => {
                says("this line is not used: a later one takes its place").repair("remove one of the two")
            }
            Self::NoPlace => says("this line is not used: the rest of the model has no place for it")
                .repair("remove it, or start it with # to keep it as a comment"),
        }
    }
}

/// Text that has two readings.
#[derive(Clone, Copy, Debug)]
pub enum Ambiguity {
    PowerOfTen,
    MixedFraction,
    Exponent,
    Argument,
    Logarithm,
    Star,
    LostPower,
    LostSign,
    RepeatedSign,
    Gamma,
    Index,
    EquationNumber,
}

impl Ambiguity {
    fn words(self) -> &'static str {
        match self {
            Self::PowerOfTen => "this is ambiguous: it may be a power of ten",
            Self::MixedFraction => "this is ambiguous: it may be a mixed fraction or a product",
            Self::Exponent => "this exponent is ambiguous: no bracket shows where it ends",
            Self::Argument => "this argument is ambiguous: no bracket shows where it ends",
            Self::Logarithm => "the base of this logarithm is ambiguous",
            Self::Gamma => "this is ambiguous: gamma may be the parameter γ or the Γ function",
            Self::Index => "this index is ambiguous: it may be a product or two indices",
            Self::EquationNumber => "this number is ambiguous: it may be a factor, or the number of the equation",
            Self::Star => "this star is ambiguous",
            Self::LostPower => "this number is ambiguous: it may be a factor or a power",
            Self::LostSign => "this is ambiguous: a sign may have been lost after the 1",
            Self::RepeatedSign => "this is ambiguous: the minus may only be repeated on the new line",
        }
    }
}

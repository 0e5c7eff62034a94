//! A request that cannot be met as it stands.

use super::Diagnostic;
use super::words::{Words, list, nearest, says, suggestion};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::numbers::Value;
use std::io::ErrorKind;

const ONE_RANGE: &str =
    "give one range, as in --vary lambda=0.001:0.1, and a list for any other parameter, as in --vary alpha=0.5,1";
const VALUES: &str = "write FROM:TO:COUNT, FROM:TO:COUNT:log, or a list such as 0.1,0.2,0.5";

/// A request that cannot be met as it stands.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum RequestProblem {
    NoMeasureColumn { known: Vec<Name> },
    TooManyCells { most: usize },
    NoClaims,
    TimeOutOfRange,
    NoExample { wanted: String, known: Vec<&'static str> },
    CannotRead { path: String, cause: ErrorKind, nearest: Option<String> },
    OutputIsInput { path: String },
    CannotWrite { path: String, cause: ErrorKind },
    CannotPrint { cause: ErrorKind },
    ReportFormat,
    NotOneMeasure,
    NotOneFormula,
    WrongVariable { is_inverse: bool },
    NotMarkov { clock: Option<Name> },
    PlotFormat { path: String },
    NoParameterColumn { parameters: Vec<Expr> },
    UnreadableCell { line: usize, cause: Diagnostic },
    GivenTwice { parameter: Expr },
    DecimalCommaInList { list: String },
    RangeBeyondLimit { text: String },
    TooManyPoints { most: usize },
    NoValuesToVary { option: String },
    VariedTwice { parameter: Expr },
    NoParameter { text: String, known: Vec<Name> },
    NoMeasure { text: String, known: Vec<Name> },
    NoRelations,
    TimesNotWhole,
    TooManySteps { last: usize },
    NoCurve { measure: Name, is_nonlinear: bool },
    InvalidThroughout { first: Option<(f64, Diagnostic)> },
    FileTooLarge { megabytes: usize },
    UnpacksTooLarge { megabytes: usize },
    NotOneLabel,
    NotInFile,
    GivenByRange,
    EmptyModel,
    OnlyInTime { name: Name },
    SizeVaried { name: String },
    DrawnFromEquations,
    NotGivenAsNumber { name: String },
    TooManyLines { most: usize },
    TooManyColumns { most: usize },
    NothingToPlot { name: Name },
    NoSuchCurve { text: String, known: Vec<String> },
    NothingVaried,
    NoRange,
    SeveralRanges,
    EmptyRange,
    RangeOfManyParts { text: String },
    NoCount { text: String },
    LogarithmOfZero,
    RangeWithStep { text: String, other: String },
    OutputTwice { path: String },
    UnfitFormat { format: &'static str },
    DiagramFormat,
    TooLargeToDraw { most: usize },
    NothingToDraw,
    Digits,
    NoRival,
    NothingToPut { name: String },
    StagedLevel,
    NotOneComparison,
    NoCommonMeasure,
}

impl RequestProblem {
    pub(super) fn words(&self) -> Words {
        match self {
            Self::NoMeasureColumn { known } => says("no column of the table names a measure")
                .repair(format!("head each column with one of {}", list(known))),
            Self::TooManyCells { most } => says(format!("the table passes the limit of {most} cells"))
                .repair("check a part of it, or raise --max-points"),
            Self::NoClaims => says("there is no claim to check").repair(
                "add a line `published:` with the paper's results under it, such as MTSF = (μ0 + \
                 μ1)/p12, or give --table",
            ),
            Self::TimeOutOfRange => {
                says("a time must be 0, or lie between 1e-100 and 1e100").repair("write, for example, --at 0:100:11")
            }
            Self::NoExample { wanted, known } => {
                says(format!("there is no example `{wanted}`")).repair(nearest(wanted, known).map_or_else(
                    || format!("the examples are {}", list(known)),
                    |name| format!("did you mean {name}?"),
                ))
            }
            Self::CannotRead { path, cause, nearest } => says(format!("cannot read {path}: {cause}")).repair(
                nearest
                    .as_ref()
                    .map_or("check the name and the folder; put a name with spaces in quotes".into(), |other| {
                        format!("did you mean {other}?")
                    }),
            ),
            Self::OutputIsInput { path } => {
                says(format!("{path} is the input, and would be lost")).repair("write the result to another file")
            }
            Self::CannotWrite { path, cause } => says(format!("cannot write {path}: {cause}"))
                .repair("check that its folder exists, and that no other program holds the file open"),
            Self::CannotPrint { cause } => {
                says(format!("cannot write the result: {cause}")).repair("write it to a file with -o")
            }
            Self::ReportFormat => says("a report needs a file that ends in .docx, .html or .tex")
                .repair("add -o report.docx for Word, -o report.html, or -o report.tex and run pdflatex on it"),
            Self::DiagramFormat => says("a diagram needs a file that ends in .png, .svg or .tex")
                .repair("add -o diagram.png for Word, -o diagram.svg, or -o diagram.tex for TikZ"),
            Self::TooLargeToDraw { most } => {
                says(format!("a diagram of more than {most} states, or {} arrows, is not drawn", 5 * most))
                    .repair("draw the model at a smaller size, with --set")
            }
            Self::NothingToDraw => says("the model has no states to draw").repair("write an arrow such as S0 → S1 : λ"),
            Self::Digits => says("a number has from 1 to 15 digits").repair("write, for example, --digits 4"),
            Self::NothingToPut { name } => says(format!("{name} has no value to put in"))
                .repair(format!("write, for example, --put \"{name} = 1\"")),
            Self::StagedLevel => says("only the particular case has stages, and they are not multiplied out")
                .repair("write --in parameters --staged, without --expand"),
            Self::NoRival => says("a comparison needs from 2 to 6 models")
                .repair("name a second file, or give one file and several laws, as in --law \"g ~ Erlang(2, 1)\""),
            Self::NotOneComparison => says("a comparison takes one measure and one parameter").repair(
                "write, for example, --measure Profit --vary lambda=0.01:0.1, and give other values with --set",
            ),
            Self::NoCommonMeasure => says("the models have no profit, availability or MTSF in common")
                .repair("name the measure to compare with --measure"),
            Self::NotOneFormula => {
                says("this is not one formula").repair("put the formula in quotes, and give values and laws with --set")
            }
            Self::WrongVariable { is_inverse: true } => {
                says("a transform is a formula in s, and this one has t").repair("`sojourn transform` goes from t to s")
            }
            Self::WrongVariable { is_inverse: false } => {
                says("a function of time is a formula in t, and this one has s")
                    .repair("`sojourn invert` goes from s to t")
            }
            Self::NotMarkov { clock: Some(clock) } => says(format!(
                "{clock} is neither exponential nor Erlang's with a given number of stages, so this is no Markov model"
            ))
            .repair(format!("give it such a law, as with --set \"{clock} ~ Erlang(2, 1)\"")),
            Self::NotMarkov { clock: None } => {
                says("only a state diagram, or equations that describe one, can be exported")
                    .repair("add the arrows, as in S0 → S1 : λ")
            }
            Self::NotOneMeasure => {
                says("`root` needs exactly one --measure").repair("write, for example, --measure Profit")
            }
            Self::PlotFormat { path } => says(format!("a plot cannot be written as {path}"))
                .repair("end the name in .png or .svg, which Word can insert, or in .tex for pgfplots"),
            Self::NoParameterColumn { parameters } => says("no column of the table names a parameter")
                .repair(format!("the parameters are {}", list(parameters))),
            Self::UnreadableCell { line, cause } => says(format!("line {line} of the table: {}", cause.message()))
                .repair("write a plain number, with a decimal point"),
            Self::GivenTwice { parameter } => {
                says(format!("{parameter} is given twice")).repair("keep one column or one --vary for it")
            }
            Self::DecimalCommaInList { list } => {
                says(format!("`{list}` is ambiguous: a comma separates values, but this looks like a decimal comma"))
                    .repair("use a decimal point")
            }
            Self::RangeBeyondLimit { text } => {
                says(format!("the ends of `{text}` pass the limit of 1e±300 on a range"))
                    .repair("choose units that bring them nearer to 1, or give a list")
            }
            Self::TooManyPoints { most } => says(format!("the grid passes the limit of {most} points"))
                .repair("ask for fewer, or raise the limit with --max-points"),
            Self::NoValuesToVary { option } => {
                says(format!("--vary {option} has no `=`")).repair("write, for example, --vary lambda=0.01:0.1:10")
            }
            Self::VariedTwice { parameter } => {
                says(format!("{parameter} is varied twice")).repair("give all its values in one --vary")
            }
            Self::NoParameter { text, known } => says(format!("the model has no parameter `{text}`")).repair(format!(
                "{}Its parameters are {}",
                suggestion(text, known.iter().map(Name::ascii)),
                list(known)
            )),
            Self::NoMeasure { text, known } => says(format!("the model has no measure `{text}`")).repair(format!(
                "{}Its measures are {}",
                suggestion(text, known),
                list(known)
            )),
            Self::NoRelations => says("the file has no recursive relations").repair(
                "write at least one, such as A0(t) = M0(t) + q01(t) © A1(t); `sojourn example \
                 cold-standby` prints a whole model",
            ),
            Self::TimesNotWhole => {
                says("the times of a discrete model are whole numbers").repair("write, for example, --at 0:100:11")
            }
            Self::TooManySteps { last } => says(format!("following {last} steps passes the limit on work"))
                .repair("ask for earlier times, use `eval` for the steady state, or raise --max-points"),
            Self::NoCurve { measure, is_nonlinear } => says(format!(
                "{measure} has no curve: {}",
                if *is_nonlinear {
                    "a total over (0, t] must be linear in the measures"
                } else {
                    "it is no formula in steady-state measures alone"
                }
            ))
            .repair("ask for the curves of its parts"),
            Self::InvalidThroughout { first } => says(format!(
                "the model is invalid in the whole range; {}",
                first.as_ref().map_or("it holds no whole number".into(), |(at, cause)| format!(
                    "at {:.6}: {}",
                    Value::new(*at, 0.0),
                    cause.message()
                ))
            ))
            .repair("choose another range"),
            Self::NotOneLabel => {
                says("only a formula can stand here").repair("write a rate such as 2λ, or a density such as g(t)")
            }
            Self::GivenByRange => says("this comes from a line with a range, which gives others too")
                .repair("change that line in the text"),
            Self::SizeVaried { name } => {
                says(format!("{name} decides which states the model has, so it takes only whole values, one at a time"))
                    .repair(format!("make a table over its values, as with `sojourn sweep --vary {name}=3,4,5`"))
            }
            Self::EmptyModel => says("the file has no model yet").repair(
                "start with an arrow, such as S0 → S1 : λ; `sojourn example cold-standby-diagram` prints a whole model",
            ),
            Self::OnlyInTime { name } => {
                says(format!("{name} is a function of time, and has no value in the long run"))
                    .repair(format!("`sojourn curve --measure {} --at TIME` gives it", name.ascii()))
            }
            Self::NotInFile => says("this part of the diagram stands in a table").repair("change it there"),
            Self::DrawnFromEquations => says("this diagram is drawn from the model's equations")
                .repair("change those; its states can only be moved"),
            Self::NotGivenAsNumber { name } => {
                says(format!("{name} is given by a formula")).repair("change the values in it")
            }
            Self::UnpacksTooLarge { megabytes } => {
                says(format!("this document unpacks to more than the limit of {megabytes} MB"))
                    .repair("copy the equations into a document of their own, or raise the limit with --max-megabytes")
            }
            Self::FileTooLarge { megabytes } => says(format!("the file passes the limit of {megabytes} megabytes"))
                .repair("raise the limit, up to 1000, with --max-megabytes"),
            Self::TooManyLines { most } => says(format!("a plot has at most {most} lines")).repair(
                "the first --vary runs along the x axis; give each later one a few values, as in \
                 alpha=0.2,0.5,1",
            ),
            Self::TooManyColumns { most } => says(format!("a wide table has at most {most} columns for a measure"))
                .repair("the first --vary runs down the table; give each later one a few values"),
            Self::NothingToPlot { name } => says(format!("{name} has no finite value to plot"))
                .repair("choose another range, or other measures with --measure"),
            Self::NoSuchCurve { text, known } => {
                says(format!("the model has no measure `{text}`")).repair(format!("its curves are {}", list(known)))
            }
            Self::NothingVaried => {
                says("a sweep needs a parameter to vary").repair("write, for example, --vary lambda=0.01:0.1:10")
            }
            Self::NoRange => says("no --vary gives a range to search").repair(ONE_RANGE),
            Self::SeveralRanges => says("only one parameter is searched at a time").repair(ONE_RANGE),
            Self::EmptyRange => says("the range is a single point").repair(ONE_RANGE),
            Self::RangeOfManyParts { text } => says(format!("`{text}` has too many parts")).repair(VALUES),
            Self::NoCount { text } => {
                says(format!("`{text}` is no count of points: it must be a whole number, at least 2")).repair(VALUES)
            }
            Self::RangeWithStep { text, other } => {
                says(format!("`{text}` looks like FROM:STEP:TO, but a range is FROM:TO:COUNT"))
                    .repair(format!("write {other}"))
            }
            Self::OutputTwice { path } => says(format!("both the plot and the table would be written to {path}"))
                .repair("give each a file of its own"),
            Self::LogarithmOfZero => says("a logarithmic range must be positive at both ends").repair(VALUES),
            Self::UnfitFormat { format } => {
                says(format!("this result cannot be written as {format}")).repair("choose another format")
            }
        }
    }
}

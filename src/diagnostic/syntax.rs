//! Text that cannot be read as statements, or as a table.

use super::Mend;
use super::words::{Words, list, says};
use crate::math::work::{EXPONENT, NESTING};

/// Text that cannot be read as statements, or as a table.
#[derive(Clone, Debug, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum SyntaxProblem {
    NotNumber {
        text: String,
    },
    WrongArity {
        function: String,
        arity: usize,
    },
    LimitWithoutPoint {
        word: String,
    },
    MissingBound {
        example: &'static str,
    },
    SumWithoutStart {
        example: &'static str,
    },
    NoMatrixRow,
    MatrixNotSquare {
        size: usize,
        row: usize,
        entries: usize,
    },
    NotText,
    Document {
        kind: DocumentKind,
    },
    TooManyIntegrals,
    NoDifferential,
    NumberTooLong,
    FormulaTooDeep,
    AmbiguousPoint {
        digits: String,
    },
    NumbersSideBySide {
        readings: [String; 2],
    },
    MissingFormula,
    NamedLawParameter,
    LawWithoutBrackets,
    NoEquation,
    PointWithoutValue,
    RepeatOfMistake,
    TableWithoutHeader,
    RowTooLong {
        line: usize,
    },
    BracketsTooDeep,
    MismatchedBrackets,
    UnopenedBracket,
    UnclosedBracket,
    NoRightSide,
    NotNumberInCell {
        cell: String,
    },
    AmbiguousSeparator {
        cell: String,
        is_comma: bool,
    },
    StrayComma,
    EqualsInBracket,
    StraySubscript,
    StrayMark,
    VerticalBar,
    MissingOperand,
    DecimalComma {
        whole: String,
        part: String,
    },
    SeveralValues,
    RaisedPoint,
    StraySeparator,
    MixedUnits,
    EmptySide,
    MalformedCases,
    UnknownCommand {
        command: String,
    },
    LostSymbol,
    Inequality,
    UnknownCharacter {
        character: char,
    },
    TerminalCodes,
    Dots,
    UnknownFunction {
        function: String,
    },
    UnequalEdges,
    /// `meant` is the statement with the slip mended.
    NearMiss {
        intent: Intent,
        meant: String,
    },
    LawWithEquals {
        law: String,
    },
    LawAsLabel {
        law: String,
    },
    UnusedRange {
        letter: String,
    },
    EndlessRange {
        letter: String,
    },
    UnevenRange,
    RangeTooLong {
        most: usize,
    },
    TooMuchWrittenOut {
        most: usize,
    },
    UnequalLists {
        counts: [usize; 2],
    },
    IndexWithoutValue {
        name: String,
    },
    IndexNotWhole {
        value: Option<String>,
    },
    NegativeIndex {
        value: i64,
        indices: Vec<String>,
    },
    SizeInPoint {
        name: String,
    },
}

/// What a statement nearly is.
#[derive(Clone, Copy, Debug)]
pub enum Intent {
    Arrow,
    List,
    Value,
    Published,
}

impl Intent {
    fn words(self) -> &'static str {
        match self {
            Self::Arrow => "an arrow",
            Self::List => "a list of states",
            Self::Value => "a value",
            Self::Published => "the line `published:`, which the claims follow",
        }
    }
}

fn may_be_thousands(whole: &str, part: &str) -> bool {
    part.len() == 3 && whole != "0"
}

impl SyntaxProblem {
    pub(super) fn words(&self) -> Words {
        match self {
            Self::NotNumber { text } => says(format!("`{text}` is not a number"))
                .repair("write numbers as 0.01, 1e-2 or 1/100, with a decimal point"),
            Self::WrongArity { function, arity } => says(format!("`{function}` is a function of {arity} argument(s)"))
                .repair(format!("write {function}({})", if *arity == 2 { "a, b" } else { "x" })),
            Self::LimitWithoutPoint { word } => says(format!("this `{word}` does not say what tends to what"))
                .repair("write lim_{s→0}, lim_{h→1} or lim_{t→∞}"),
            Self::MissingBound { example } => says("both bounds are needed here").repair(format!("write {example}")),
            Self::SumWithoutStart { example } => {
                says("this sum does not say where it starts").repair(format!("write {example}"))
            }
            Self::NoMatrixRow => says("this is no row of a matrix").repair("write det([[a, b], [c, d]])"),
            Self::MatrixNotSquare { size, row, entries } => {
                says(format!("this matrix has {size} rows, but row {row} has {entries} entries"))
                    .repair("a determinant needs a square matrix; put a space after each comma between entries")
            }
            Self::NotText => says("this is not a text file").repair("save it as plain text, in UTF-8"),
            Self::Document { kind } => {
                says(format!("this is {}, which cannot be read here", kind.words().0)).repair(kind.words().1)
            }
            Self::TooManyIntegrals => says(format!("this product has more integrals than the limit of {NESTING}"))
                .repair("give names to some of them"),
            Self::NoDifferential => says("this integral has no differential").repair("end it with dt or dG(t)"),
            Self::NumberTooLong => {
                says(format!("this number passes the limit of {EXPONENT} on digits and on powers of ten"))
                    .repair("choose units that bring it nearer to 1")
            }
            Self::FormulaTooDeep => says(format!("this formula is nested deeper than the limit of {NESTING}"))
                .repair("give names to the inner parts"),
            Self::AmbiguousPoint { digits } => {
                says("this point is ambiguous: it may be a product sign or a decimal point")
                    .repair(format!("write ·{digits} or ·0.{digits}"))
                    .mends(0, ["·", "·0."].map(|sign| Mend::Respell(".".into(), sign.into())))
            }
            Self::NumbersSideBySide { readings: [one, product] } => {
                says("two numbers stand side by side: they may be one number or a product, or one may be stray")
                    .repair(format!("write {one} for one number, or {product} for a product"))
                    .mends(0, [one, product].map(|reading| Mend::Replace(reading.clone())))
            }
            Self::MissingFormula => says("a formula is missing here").repair("complete it, or remove the last sign"),
            Self::NamedLawParameter => says("the parameters of a distribution go by their order, without names")
                .repair("write Weibull(2, 3) for shape and scale, and Gamma(2, 3) for shape and rate"),
            Self::LawWithoutBrackets => {
                says("a distribution needs its parameters in brackets").repair("write, for example, g ~ Erlang(2, α)")
            }
            Self::NoEquation => says("this is not an equation: it has no `=`").repair(
                "start the line with # if it is a comment, or with its operator if it continues the line before",
            ),
            Self::PointWithoutValue => {
                says("only values can follow `at`").repair("write, for example, at p = 0.02, r = 0.01")
            }
            Self::RepeatOfMistake => says("this repeats a formula that cannot be read").repair("mend it as the first"),
            Self::TableWithoutHeader => says("the table has no header with rows of numbers under it")
                .repair("put the name of a parameter or a measure above each column"),
            Self::RowTooLong { line } => says(format!(
                "line {line} of the table has more cells than the header has names"
            ))
            .repair("if its numbers have decimal commas, separate the cells with semicolons, or use decimal points"),
            Self::BracketsTooDeep => says(format!("brackets are nested deeper than the limit of {NESTING}"))
                .repair("give names to the inner parts"),
            Self::MismatchedBrackets => says("these brackets do not match")
                .repair("add the missing bracket, or remove this one")
                .labels(["", "opened here"]),
            Self::UnopenedBracket => {
                says("this bracket closes nothing").repair("add the missing bracket, or remove this one")
            }
            Self::UnclosedBracket => says("this bracket is never closed").repair("close it, or remove it"),
            Self::NoRightSide => says("the equation stops short").repair("add its right side"),
            Self::NotNumberInCell { cell } => says(format!("`{cell}` is not a number")),
            Self::AmbiguousSeparator { cell, is_comma } => says(format!(
                "`{cell}` is ambiguous: its {} may be the decimal sign or may separate thousands",
                if *is_comma { "comma" } else { "point" }
            ))
            .repair("write the number with a decimal point, and with nothing between its thousands"),
            Self::StrayComma => says("a comma cannot stand here")
                .repair("use a point in decimals, and a comma only between equations or arguments"),
            Self::EqualsInBracket => says("this `=` is inside a bracket").repair("close the bracket before it"),
            Self::StraySubscript => {
                says("this subscript belongs to no name").repair("write it directly after its letter, once: q_{01}")
            }
            Self::StrayMark => {
                says("this mark belongs to no name").repair("write it directly after the name: g*(λ), D'(0), Gbar(t)")
            }
            Self::VerticalBar => {
                says("a vertical bar cannot be read").repair("write abs(x), or det([[a, b], [c, d]]) for a determinant")
            }
            Self::MissingOperand => {
                says("a number or a name is missing before this sign").repair("add it, or remove the sign")
            }
            Self::DecimalComma { whole, part } => says(format!(
                "`{whole},{part}` is ambiguous: this may be a decimal comma, but a comma also separates equations"
            ))
            .mends(0, [Mend::Respell(",".into(), ".".into())])
            .mends(0, may_be_thousands(whole, part).then(|| Mend::Respell(",".into(), String::new())))
            .repair(format!(
                "write {whole}.{part} with a decimal point{}",
                if may_be_thousands(whole, part) { format!(", or {whole}{part} for thousands") } else { String::new() }
            )),
            Self::SeveralValues => says("a name can have only one value")
                .repair("keep one; `sojourn sweep --vary x=A,B,C` gives a table for several"),
            Self::RaisedPoint => says("this raised point is ambiguous: it may be a decimal point or a product sign")
                .repair("write a decimal with a point on the line, and a product with spaces around its sign"),
            Self::StraySeparator => {
                says("no new equation follows this separator").repair("remove it, or complete the equation after it")
            }
            Self::MixedUnits => says("this value has another unit of time than an earlier one")
                .repair("units are not converted: give all rates and times in the same one"),
            Self::EmptySide => says("this `=` has nothing on one side").repair("write one `=` between two formulas"),
            Self::MalformedCases => says("these cases cannot be read")
                .repair("give each as a formula, `&`, and a range such as a ≤ t < b or `otherwise`"),
            Self::UnknownCommand { command } => {
                says(format!("unknown LaTeX command `{command}`")).repair("write out what it stands for")
            }
            Self::LostSymbol => says("a symbol was lost here, probably when the file was saved")
                .repair("type it again and save the file as UTF-8; `[s]`, `[c]` and `lambda` are safe in any encoding"),
            Self::Inequality => says("an inequality cannot be read").repair(
                "a range may follow a law, as in g(t) = 1/(b - a), a ≤ t ≤ b; multiply any other function by step(t - \
                 a)",
            ),
            Self::TerminalCodes => says("the file holds a terminal's colour codes")
                .repair("save the text without colours, or copy it from the screen into an editor")
                .mends(0, [Mend::Replace(String::new())]),
            Self::Dots => says("dots cannot stand for the terms that are left out")
                .repair("write the terms out, or as a sum such as ∑_{i=1}^{n} λ_i"),
            Self::UnknownFunction { function } => says(format!("the function `{function}` cannot be used here"))
                .repair("write its value, or give it in exp, ln, sqrt, sin, cos, abs, min and max"),
            Self::UnequalEdges => says("the states along the top of this matrix are not those along its side")
                .repair("give the same states in the same order on both"),
            Self::NearMiss { intent, meant } => {
                says(format!("this looks like {}, but is not written as one", intent.words()))
                    .repair(format!("write {meant}"))
                    .mends(0, [Mend::Replace(meant.clone())])
            }
            Self::LawWithEquals { law } => {
                says(format!("this looks like the {law} law, but a law follows `~`, not `=`"))
                    .repair("write ~ in place of = to read it as the law")
                    .mends(1, [Mend::Respell("=".into(), "~".into())])
            }
            Self::LawAsLabel { law } => {
                says(format!("this looks like the {law} law, but the label of an arrow is a rate or a density"))
                    .repair(format!("label the arrow g(t), and add the line g ~ {law}(…)"))
            }
            Self::UnusedRange { letter } => {
                says(format!("no statement on this line has the index {letter}")).repair(format!(
                    "put the range after the statement that it is for, and write the index as a subscript: P_{letter}"
                ))
            }
            Self::EndlessRange { letter } => says(format!("the index {letter} has no last value"))
                .repair(format!("a model has finitely many states: write {letter} = 1, ..., N and give N a value")),
            Self::UnevenRange => says("the steps of this range do not lead to its last value")
                .repair("check its first two values and its last"),
            Self::RangeTooLong { most } => says(format!("this range passes the limit of {most} values"))
                .repair("make the model smaller, or give its arrows in a table, as in Transitions: arrows.csv"),
            Self::TooMuchWrittenOut { most } => {
                says(format!("written out, the ranges and sums pass the limit of {most} symbols"))
                    .repair("make them shorter")
            }
            Self::UnequalLists { counts: [first, second] } => {
                says(format!("these indices go together, but one has {first} values and the other {second}"))
                    .repair("give both the same number of values")
            }
            Self::IndexWithoutValue { name } => {
                says(format!("this index needs {name}, which has no value")).repair(format!(
                    "add a line such as {name} = 3; or, if it runs over several values, a range such as {name} = 1, \
                     ..., 3"
                ))
            }
            Self::IndexNotWhole { value } => {
                says(format!("an index is a whole number, but this is {}", value.as_deref().unwrap_or("none")))
                    .repair("check the values of the parameters in it")
            }
            Self::NegativeIndex { value, indices } => says(format!(
                "this index is {value}{}{}",
                if indices.is_empty() { "" } else { " where " },
                list(indices)
            ))
            .repair("states count from 0: narrow the range, and give the first state a statement of its own"),
            Self::SizeInPoint { name } => {
                says(format!("{name} decides which states the model has, so a claim cannot give it another value"))
                    .repair(format!("check this claim with the line {name} = … in the model"))
            }
            Self::UnknownCharacter { character } => {
                says(format!("`{}` (U+{:04X}) cannot be read here", character.escape_debug(), *character as u32))
                    .repair("remove it, or start the line with # if it is a comment")
            }
        }
    }
}

/// A kind of file that holds text, but not plainly.
#[derive(Clone, Copy, Debug)]
pub enum DocumentKind {
    Pdf,
    Zip,
    OldOffice,
    Encrypted,
    Damaged,
    RichText,
}

impl DocumentKind {
    /// What it is, and how to turn it into text.
    fn words(self) -> (&'static str, &'static str) {
        let from_word =
            "open it in Word, and choose File > Save As > Word Document (.docx). For a spreadsheet, save as CSV";
        match self {
            Self::Pdf => (
                "a PDF file",
                "open it, select all, and paste the text into a .txt file; or run `pdftotext -layout paper.pdf \
                 paper.txt`",
            ),
            Self::Zip => ("a spreadsheet, a document or another zip archive", from_word),
            Self::Encrypted => (
                "an encrypted document",
                "open it in Word, remove the password under File > Info > Protect Document, and save a copy",
            ),
            Self::Damaged => (
                "a damaged Word file or archive",
                "fetch it again, or choose File > Open > Open and Repair in Word and save a copy",
            ),
            Self::OldOffice => ("an old Word (.doc) or Excel (.xls) file", from_word),
            Self::RichText => ("a rich text (.rtf) file", from_word),
        }
    }
}

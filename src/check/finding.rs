//! What a check finds, as data. `present` puts it into words.

use super::change::Repair;
use super::grounds::Basis;
use crate::diagnostic::{Departure, Diagnostic, Slip, Span};
use crate::engine::solve::Solution;
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::notation::Math;
use crate::math::numbers::Value;

/// What a check finds of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// The claim is true of the model.
    Holds,
    /// The claim cannot be read, or the model does not determine it.
    Undecided,
    /// The claim is false of the model.
    Differs,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Holds => "holds",
            Self::Undecided => "undecided",
            Self::Differs => "differs",
        })
    }
}

/// How a claim, or a part of one, is called.
#[derive(Clone, Default)]
pub enum Title {
    #[default]
    Claim,
    Diagram,
    Numerator,
    Denominator,
    Determinant,
    Math(Math),
    /// The author's own text.
    Quote(String),
    /// A measure at the parameters of a row of a table.
    Cell(Name, Vec<(Expr, Expr)>),
}

/// The terms by which a formula is off.
#[derive(Clone, Default)]
pub struct Difference {
    pub missing: Option<Expr>,
    pub extra: Option<Expr>,
}

/// One value of a point at which a claim fails.
#[derive(Clone)]
pub enum Assignment {
    Value(Expr, Expr),
    /// The law that stands in for a general one.
    Law {
        density: Name,
        stages: u8,
        rate: Expr,
    },
}

/// A wrong entry of a printed determinant. Rows and columns count from 1.
#[derive(Clone)]
pub struct Entry {
    pub title: Title,
    pub row: usize,
    pub column: usize,
    pub own: Expr,
    pub right: Expr,
}

/// One thing that is said of a claim.
#[derive(Clone)]
pub enum Reason {
    Equal {
        basis: Basis,
        is_numerical: bool,
    },
    ExactNumber,
    RoundedNumber {
        value: Value,
        is_truncated: bool,
    },
    /// The totals of this forcing term and its like are taken for sojourn times.
    TotalAsSojourn(Name),
    /// Each of our symbols, with the claim's that is taken for it.
    ReadsAs(Vec<(Expr, Expr)>),
    OtherDivision,
    DelayInside,
    Undecided(Diagnostic),
    SyntaxProblem(Diagnostic),
    WrongNumber {
        right: Value,
        claimed: Value,
    },
    FollowsFromFormula {
        line: usize,
    },
    NotFromFormula {
        line: usize,
        value: Value,
    },
    NotFromFunction,
    /// A term of a sum of exponentials, and the one that should stand in its place.
    WrongExponential {
        own: Option<Expr>,
        right: Option<Expr>,
    },
    WrongAtTime {
        time: Value,
        claimed: Value,
        right: Value,
    },
    TermsRounded,
    AgreesAtTimes {
        count: usize,
    },
    NotEqualToForm {
        line: usize,
    },
    OnlyAtNumbers,
    AsGenerated {
        is_particular: bool,
    },
    NotAsGenerated(Vec<Departure>),
    AsDrawn,
    NotAsDrawn(Vec<Slip>),
    /// At these values some transitions are impossible, and the verdict is another than in general.
    AtEdge {
        pins: Vec<(Expr, Expr)>,
        impossible: Vec<Name>,
        holds: bool,
    },
    NotFromRelations,
    AtFault {
        titles: [Title; 2],
        is_right: [bool; 2],
    },
    /// Each true mean time, with the one that the claim has in its place.
    SwappedTimes {
        title: Title,
        pairs: Vec<(Expr, Expr)>,
    },
    /// Terms with no mean time, where all should have one.
    StrayTerms {
        title: Title,
        terms: Option<Expr>,
    },
    WrongTerms {
        title: Title,
        difference: Difference,
    },
    LacksTerm {
        title: Title,
        time: Expr,
        term: Option<Expr>,
    },
    StrayTime {
        title: Title,
        time: Expr,
    },
    /// `forms` are the claimed term and the right one, if they are short.
    WrongTerm {
        title: Title,
        time: Expr,
        forms: Option<[Expr; 2]>,
        difference: Difference,
    },
    WrongEntry(Entry),
    /// A point, with the claimed value there and the right one.
    Witness {
        point: Vec<Assignment>,
        uses_row_sums: bool,
        values: [Value; 2],
        digits: usize,
    },
    Repair(Repair),
}

/// What stands under a place that is at fault.
#[derive(Clone)]
pub enum Mark {
    Plain,
    Cause(Diagnostic),
    Entry(Entry),
    /// One change that makes the claim hold.
    Repair(Repair),
}

/// What a claim should have said.
#[derive(Clone)]
pub enum RightFormula {
    /// A solution, with the definitions that its last measure needs.
    Solved(Box<Solution>, Vec<(Expr, Expr)>),
    Equation([Expr; 2]),
    Line(Vec<Math>),
}

/// The verdict on one claim, with its reasons.
#[derive(Clone)]
pub struct Finding {
    pub subject: Title,
    /// The subject as JSON spells it.
    pub key: String,
    pub line: usize,
    pub is_in_table: bool,
    pub verdict: Verdict,
    /// The first completes the verdict.
    pub reasons: Vec<Reason>,
    pub marks: Vec<(Span, Mark)>,
    pub right_formula: Option<RightFormula>,
}

impl Finding {
    pub(super) fn new(verdict: Verdict, reason: Reason) -> Self {
        let (subject, key, marks, right_formula) = Default::default();
        Self { subject, key, line: 0, is_in_table: false, verdict, reasons: vec![reason], marks, right_formula }
    }

    pub(super) fn undecided(cause: &Diagnostic) -> Self {
        let marks = cause.span().map(|span| (span, Mark::Cause(cause.clone()))).into_iter().collect();
        Self { marks, ..Self::new(Verdict::Undecided, Reason::Undecided(cause.clone())) }
    }

    pub(super) fn add_repair(&mut self, repair: Option<Repair>) {
        if let Some(repair) = repair {
            self.marks = vec![(repair.span, Mark::Repair(repair.clone()))];
            self.reasons.push(Reason::Repair(repair));
        }
    }

    pub fn is_repaired(&self) -> bool {
        matches!(self.marks.first(), Some((_, Mark::Repair(_))))
    }
}

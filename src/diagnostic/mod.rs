//! Errors and warnings as data. Each stage says what is wrong and where; this folder alone puts that into words.

mod claim;
mod diagram;
mod markov;
mod reading;
mod request;
mod solver;
mod syntax;
mod units;
mod value;
mod warned;
mod warning;
mod words;

pub use claim::ClaimProblem;
pub use diagram::{DiagramProblem, Slip};
pub use markov::MarkovProblem;
pub use reading::ReadingProblem;
pub use request::RequestProblem;
pub use solver::{Lack, SolverProblem};
pub use syntax::{DocumentKind, Intent, SyntaxProblem};
pub use units::{Departure, Growth, UnitsProblem};
pub use value::{Amount, Bound, ValueProblem};
pub use warned::{Warned, Warnings};
pub use warning::{Ambiguity, Unused, Warning};
pub use words::{Mend, Words, list, nearest};

use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::math::work::Exceeded;

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The least span that holds both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What a mistake spoils. A measure that does not rest on it can still be given.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Subject {
    #[default]
    Everything,
    /// The relations of one family, named without an index.
    System(Name),
    Definition(Name),
}

macro_rules! problems {
    ($($group:ident),*) => {
        /// What is wrong, by the stage that finds it.
        #[derive(Clone, Debug)]
        pub enum Problem {
            $($group($group)),*
        }

        impl Problem {
            /// A name for the kind of problem, which stays the same when its wording changes.
            pub fn kind(&self) -> &'static str {
                match self {
                    $(Self::$group(problem) => problem.into()),*
                }
            }

            fn words(&self) -> Words {
                match self {
                    $(Self::$group(problem) => problem.words()),*
                }
            }
        }

        $(impl From<$group> for Diagnostic {
            fn from(problem: $group) -> Self {
                Self::new(Problem::$group(problem))
            }
        }

        impl Placed for $group {})*
    };
}

problems!(
    SyntaxProblem,
    DiagramProblem,
    UnitsProblem,
    MarkovProblem,
    ReadingProblem,
    ValueProblem,
    SolverProblem,
    RequestProblem,
    ClaimProblem,
    Warning
);

/// A problem that can be given a place.
pub trait Placed: Into<Diagnostic> {
    fn at(self, span: Span) -> Diagnostic {
        self.into().at(span)
    }
}

/// The fields of a [`Diagnostic`].
#[derive(Clone, Debug)]
pub struct Details {
    pub problem: Problem,
    pub is_error: bool,
    /// The first is the place of the mistake; the others give context. An empty one stands for one that is not known.
    places: Vec<Span>,
    pub subject: Subject,
    /// The parameters, with their values, that look like its cause.
    pub suspects: Vec<(Expr, Expr)>,
}

/// A problem with its places. It is boxed, since it travels in every `Result`.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

/// A result, or the error that stands in its way.
pub type Outcome<T> = Result<T, Diagnostic>;

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Diagnostic {
    fn new(problem: Problem) -> Self {
        let is_error = !matches!(problem, Problem::Warning(_));
        Self(Box::new(Details {
            problem,
            is_error,
            places: Vec::new(),
            subject: Subject::Everything,
            suspects: Vec::new(),
        }))
    }

    pub fn as_warning(&self) -> Self {
        Self(Box::new(Details { is_error: false, ..(*self.0).clone() }))
    }

    /// Adds a place.
    pub fn at(mut self, span: Span) -> Self {
        self.0.places.push(span);
        self
    }

    /// Gives a place to a mistake that has none yet.
    pub fn or_at(mut self, span: Span) -> Self {
        if self.span().is_none() {
            self.0.places = vec![span];
        }
        self
    }

    /// Names the parameters that look like the cause.
    pub fn suspecting(&mut self, suspects: Vec<(Expr, Expr)>) {
        self.0.suspects = suspects;
    }

    /// Says what the mistake spoils.
    pub fn about(mut self, subject: Subject) -> Self {
        self.0.subject = subject;
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.places.iter().copied().find(|span| *span != Span::default())
    }

    /// Whether it only tells of a choice that the language has made.
    pub fn is_note(&self) -> bool {
        matches!(&self.problem, Problem::UnitsProblem(problem) if problem.is_note())
    }

    /// The problem, if it lies in the model's values.
    pub fn as_value_problem(&self) -> Option<&ValueProblem> {
        if let Problem::ValueProblem(problem) = &self.problem { Some(problem) } else { None }
    }

    pub fn message(&self) -> String {
        let message = self.problem.words().message;
        let suspects = list(self.suspects.iter().map(|(parameter, value)| format!("{parameter} = {value}")));
        if suspects.is_empty() { message } else { format!("{message} (with {suspects})") }
    }

    pub fn repair(&self) -> Option<String> {
        self.problem.words().repair
    }

    /// The edits of which any one carries out the repair.
    pub fn mends(&self) -> Vec<(Span, Mend)> {
        let placed = |(place, mend): (usize, Mend)| Some((*self.places.get(place)?, mend));
        self.problem.words().mends.into_iter().filter_map(placed).filter(|pair| pair.0 != Span::default()).collect()
    }

    /// Each known place, with what stands under it.
    pub fn labels(&self) -> Vec<(Span, String)> {
        let labels = self.problem.words().labels.into_iter().chain(std::iter::repeat(String::new()));
        self.places.iter().copied().zip(labels).filter(|(span, _)| *span != Span::default()).collect()
    }
}

impl From<Exceeded> for Diagnostic {
    fn from(limit: Exceeded) -> Self {
        match limit {
            Exceeded::Terms(most) => SolverProblem::TooManyTerms { most }.into(),
            Exceeded::Cancelled => SolverProblem::Cancelled.into(),
            Exceeded::Exponent => SolverProblem::ExponentTooLarge.into(),
        }
    }
}

//! Claims → verdicts and repairs.

mod change;
mod claims;
mod edits;
mod faults;
mod formulas;
mod grounds;
mod helpers;
mod interpretations;
mod matrices;
mod numbers;
mod points;
mod slips;
mod table;
mod tree;

pub use table::check_table;

use crate::diagnostic::{Diagnostic, Span};
use crate::notation::{Block, Prose};
use crate::pipeline::Loaded;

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

#[derive(Clone)]
pub struct Finding {
    /// What the claim is about, as it is printed and as JSON spells it.
    pub subject: Prose,
    pub key: String,
    pub line: usize,
    pub is_in_table: bool,
    pub verdict: Verdict,
    /// Sentences. The first completes the verdict.
    pub reasons: Vec<Prose>,
    /// The places in the source that are at fault.
    pub marks: Vec<(Span, String)>,
    /// Whether the first mark is one change that makes the claim hold.
    pub is_repaired: bool,
    pub right_formula: Vec<Block>,
}

impl Finding {
    fn new(verdict: Verdict, reason: impl Into<Prose>) -> Self {
        let (subject, key, marks, right_formula) = Default::default();
        Self {
            subject,
            key,
            line: 0,
            is_in_table: false,
            verdict,
            reasons: vec![reason.into()],
            marks,
            is_repaired: false,
            right_formula,
        }
    }

    fn undecided(cause: &Diagnostic) -> Self {
        let help = cause.repair().map(|help| format!(" ({help})")).unwrap_or_default();
        let mut finding = Self::new(Verdict::Undecided, format!("{}{help}.", cause.message()));
        finding.marks.extend(cause.labels().into_iter().next());
        finding
    }
}

/// The verdict on each claim after `published:`, and warnings about helpers that nothing uses.
pub fn check(loaded: &Loaded) -> (Vec<Finding>, Vec<Diagnostic>) {
    let manuscript = helpers::with_functions_of_claims(&loaded.manuscript);
    claims::Checker::new(&manuscript, &loaded.source, &loaded.limits).run()
}

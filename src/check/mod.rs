//! Claims → verdicts and repairs.

mod change;
mod claims;
mod derivation;
mod edits;
mod faults;
mod finding;
mod formulas;
mod grounds;
mod helpers;
mod in_time;
mod interpretations;
mod matrices;
mod numbers;
mod points;
mod slips;
mod table;
mod tree;

use crate::diagnostic::{Outcome, RequestProblem};
use crate::diagnostic::{Warned, Warnings};
use crate::engine::Task;
use crate::math::work::Allowance;
use crate::syntax::Source;
use crate::syntax::read::Manuscript;
use crate::syntax::sheet::Sheet;

pub use change::{Edit, Repair};
pub use finding::{Assignment, Difference, Entry, Finding, Mark, Reason, RightFormula, Title, Verdict};
pub use grounds::Basis;

/// A valid model with the claims about it, as its author wrote them.
#[derive(Clone, Copy)]
pub struct Submission<'a> {
    pub manuscript: &'a Manuscript,
    pub source: &'a Source,
    pub limits: &'a Allowance,
    /// Whether the file's values give some transition the probability zero.
    pub has_impossible_transition: bool,
}

/// The verdict on each claim after `published:`, with warnings about helpers that nothing uses.
pub fn check(submission: Submission) -> Warned<Vec<Finding>> {
    let manuscript = helpers::with_functions_of_claims(submission.manuscript);
    let (findings, problems) = claims::Checker::new(&manuscript, submission).run();
    let mut warnings = Warnings::default();
    warnings.add(problems);
    warnings.with(findings)
}

/// The verdicts on the claims and the cells of a table that are about the measures of `task`. There must be one.
pub fn findings(submission: Submission, task: Task, table: Option<&Sheet>) -> Outcome<Warned<Vec<Finding>>> {
    let Warned { value: mut findings, warnings } = check(submission);
    findings.extend(table.map_or(Ok(Vec::new()), |table| table::check_table(submission, table))?);
    if task.needs_all {
        findings.retain(|finding| task.measures.iter().any(|measure| measure.name.ascii() == finding.key));
    }
    if findings.is_empty() { Err(RequestProblem::NoClaims.into()) } else { Ok(warnings.with(findings)) }
}

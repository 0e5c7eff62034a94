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

use crate::diagnostic::{Diagnostic, Outcome, RequestProblem};
use crate::load::Loaded;
use crate::syntax::table::Sheet;

pub use change::{Edit, Repair};
pub use finding::{Assignment, Difference, Entry, Finding, Mark, Reason, RightFormula, Title, Verdict};
pub use grounds::Basis;

/// The verdict on each claim after `published:`, and warnings about helpers that nothing uses.
pub fn check(loaded: &Loaded) -> (Vec<Finding>, Vec<Diagnostic>) {
    let manuscript = helpers::with_functions_of_claims(&loaded.manuscript);
    claims::Checker::new(&manuscript, loaded).run()
}

/// The verdicts on the claims and the cells of a table that are about the measures asked for. There must be one.
pub fn findings(loaded: &Loaded, table: Option<&Sheet>) -> Outcome<Vec<Finding>> {
    let (mut findings, warnings) = check(loaded);
    loaded.warn(warnings);
    findings.extend(table.map_or(Ok(Vec::new()), |table| table::check_table(loaded, table))?);
    if !loaded.asked.is_empty() {
        findings.retain(|finding| loaded.measures.iter().any(|measure| measure.name.ascii() == finding.key));
    }
    if findings.is_empty() { Err(RequestProblem::NoClaims.into()) } else { Ok(findings) }
}

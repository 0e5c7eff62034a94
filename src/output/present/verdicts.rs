//! Takes the findings of a check, and gives each in words.

use super::Context;
use super::document::{Block, Prose};
use super::reasons::Wording;
use super::solution::Solved;
use crate::check::{Entry, Finding, Mark, Reason, RightFormula, Verdict};
use crate::diagnostic::Span;
use crate::output::present::prose;

/// A finding in words.
pub struct Judgement<'a> {
    pub finding: &'a Finding,
    /// "line 7", or "table line 2".
    pub place: String,
    pub headline: Prose,
    pub details: Vec<Prose>,
    /// The places in the source that are at fault, with what stands under each.
    pub marks: Vec<(Span, String)>,
    pub right_formula: Vec<Block>,
}

impl<'a> Judgement<'a> {
    pub(super) fn of(finding: &'a Finding, context: Context, cites_lines: bool) -> Self {
        let (model, first) = (context.model, &finding.reasons[0]);
        let wording = Wording {
            kernel: &model.kernel,
            source: context.source,
            is_from_equations: model.is_from_equations(),
            cites_lines,
        };
        let joint = match finding.verdict {
            Verdict::Holds
                if matches!(
                    first,
                    Reason::RoundedNumber { .. } | Reason::TermsRounded | Reason::AgreesAtTimes { .. }
                ) =>
            {
                " holds: "
            }
            Verdict::Holds => " holds ",
            Verdict::Differs => " differs: ",
            Verdict::Undecided => " is undecided: ",
        };
        let label = |mark: &Mark| match mark {
            Mark::Plain => String::new(),
            Mark::Cause(cause) => cause.labels().into_iter().next().unwrap_or_default().1,
            Mark::Entry(Entry { row, column, right, .. }) => {
                format!("row {row}, column {column}: {} belongs here", wording.math(right))
            }
            Mark::Repair(repair) => wording.repair(repair).to_string(),
        };
        let right_formula = match &finding.right_formula {
            Some(RightFormula::Solved(solution, definitions)) => {
                let solved = Solved { model, solution };
                solution
                    .measures
                    .iter()
                    .flat_map(|closed| solved.lines_of(closed))
                    .chain(solved.equations(definitions))
                    .collect()
            }
            Some(RightFormula::Equation(sides)) => {
                vec![Block::Equation(sides.iter().map(|side| wording.math(side)).collect())]
            }
            Some(RightFormula::Line(sides)) => vec![Block::Equation(sides.clone())],
            None => Vec::new(),
        };
        Self {
            finding,
            place: format!("{}line {}", if finding.is_in_table { "table " } else { "" }, finding.line),
            headline: prose![wording.title(&finding.subject), joint, wording.reason(first)],
            details: finding.reasons[1..].iter().map(|reason| wording.reason(reason).capitalised()).collect(),
            marks: finding.marks.iter().map(|(span, mark)| (*span, label(mark))).collect(),
            right_formula,
        }
    }

    pub fn of_all(findings: &'a [Finding], context: Context) -> Vec<Self> {
        findings.iter().map(|finding| Self::of(finding, context, true)).collect()
    }
}

/// How many claims have each verdict.
pub fn tally(judgements: &[Judgement]) -> String {
    let count = |verdict: Verdict| judgements.iter().filter(|own| own.finding.verdict == verdict).count();
    let (all, holding, differing) = (judgements.len(), count(Verdict::Holds), count(Verdict::Differs));
    let plural = |count: usize, is_verb: bool| if (count == 1) == is_verb { "s" } else { "" };
    format!(
        "{all} claim{}: {holding} hold{}, {differing} differ{}, {} undecided.",
        plural(all, false),
        plural(holding, true),
        plural(differing, true),
        count(Verdict::Undecided)
    )
}

/// The text of a referee's report.
pub fn verdict_blocks(judgements: &[Judgement]) -> Vec<Block> {
    let mut blocks = vec![Block::Paragraph(tally(judgements).into())];
    for Judgement { place, headline, details, right_formula, .. } in judgements {
        let opening = prose![headline.clone(), format!(" ({place})")];
        let closing = (!right_formula.is_empty()).then(|| "The right formula is".into());
        blocks
            .push(Block::Paragraph(Prose::joined(std::iter::once(opening).chain(details.clone()).chain(closing), " ")));
        blocks.extend(right_formula.iter().cloned());
    }
    blocks
}

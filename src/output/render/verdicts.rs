//! Takes the verdicts of a check, and gives them as text and as JSON.

use super::{json, messages, text};
use crate::check::Verdict;
use crate::diagnostic::Span;
use crate::output::present::{Judgement, Prose, tally};
use crate::syntax::Source;

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}

pub fn as_text(judgements: &[Judgement], source: &Source) -> String {
    let mut out = String::new();
    for Judgement { finding, place, headline, details, marks, right_formula } in judgements {
        let is_long = finding.verdict != Verdict::Holds && !(details.is_empty() && marks.is_empty());
        out.push_str(if is_long && !out.is_empty() && !out.ends_with("\n\n") { "\n" } else { "" });
        out.push_str(&format!("{place}: {headline}\n"));
        details.iter().for_each(|sentence| out.push_str(&text::wrapped(&sentence.to_string(), "  ")));
        if !marks.is_empty() {
            out.push_str(&messages::underlined(source, marks));
        }
        if !right_formula.is_empty() {
            out.push_str(&format!("  The right formula:\n{}", indented(&text::document(right_formula))));
        }
        out.push_str(if is_long { "\n" } else { "" });
    }
    format!("{}\n\n{}\n", out.trim_end(), tally(judgements))
}

/// Everything that is said of a claim, in one string.
pub fn explanation(Judgement { headline, details, right_formula, .. }: &Judgement) -> String {
    let formula =
        (!right_formula.is_empty()).then(|| format!("The right formula: {}", text::document(right_formula).trim_end()));
    std::iter::once(headline).chain(details).map(Prose::to_string).chain(formula).collect::<Vec<_>>().join(" ")
}

pub fn as_json(judgements: &[Judgement], source: &Source) -> String {
    let mark = |(span, words): &(Span, String)| {
        let (line, column) = source.position(span.start);
        serde_json::json!({"line": line, "column": column, "text": source.text[span.range()], "change": words})
    };
    let claim = |judgement: &Judgement| {
        let (finding, marks) = (judgement.finding, judgement.marks.iter().map(mark).collect::<Vec<_>>());
        serde_json::json!({
            "name": finding.key, "line": finding.line, "verdict": finding.verdict.to_string(),
            "explanation": explanation(judgement), "in_table": finding.is_in_table,
            "repair": marks.first().filter(|_| finding.is_repaired()), "marks": marks,
        })
    };
    json::text(&serde_json::json!({"claims": judgements.iter().map(claim).collect::<Vec<_>>()}))
}

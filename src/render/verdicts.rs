//! The findings of a check, as text, as JSON, and as a part of a document.

use super::{json, messages, text};
use crate::check::{Finding, Verdict};
use crate::notation::{Block, Prose, prose};
use crate::syntax::Source;
use serde_json::{Value as Json, json};

pub fn tally(findings: &[Finding]) -> String {
    let count = |verdict: Verdict| findings.iter().filter(|finding| finding.verdict == verdict).count();
    let (holding, differing) = (count(Verdict::Holds), count(Verdict::Differs));
    let plural = |count: usize, is_verb: bool| if (count == 1) == is_verb { "s" } else { "" };
    format!(
        "{} claim{}: {holding} hold{}, {differing} differ{}, {} undecided.",
        findings.len(),
        plural(findings.len(), false),
        plural(holding, true),
        plural(differing, true),
        count(Verdict::Undecided)
    )
}

fn place(finding: &Finding) -> String {
    format!("{}line {}", if finding.is_in_table { "table " } else { "" }, finding.line)
}

fn headline(finding: &Finding) -> Prose {
    let joint = match finding.verdict {
        Verdict::Holds if finding.reasons[0].to_string().starts_with("it ") => " holds: ",
        Verdict::Holds => " holds ",
        Verdict::Differs => " differs: ",
        _ => " is undecided: ",
    };
    prose![finding.subject.clone(), joint, finding.reasons[0].clone()]
}

/// The sentences after the first, each with a capital if it starts with a word.
fn details(finding: &Finding) -> impl Iterator<Item = Prose> {
    finding.reasons[1..].iter().cloned().map(Prose::capitalised)
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}

pub fn as_text(findings: &[Finding], source: &Source) -> String {
    let mut out = String::new();
    for finding in findings {
        let is_long = finding.verdict != Verdict::Holds && (finding.reasons.len() > 1 || !finding.marks.is_empty());
        out.push_str(if is_long && !out.is_empty() && !out.ends_with("\n\n") { "\n" } else { "" });
        out.push_str(&format!("{}: {}\n", place(finding), headline(finding)));
        details(finding).for_each(|sentence| out.push_str(&text::wrapped(&sentence.to_string(), "  ")));
        if !finding.marks.is_empty() {
            out.push_str(&messages::underlined(source, &finding.marks));
        }
        if !finding.right_formula.is_empty() {
            out.push_str(&format!("  The right formula:\n{}", indented(&text::document(&finding.right_formula))));
        }
        out.push_str(if is_long { "\n" } else { "" });
    }
    format!("{}\n\n{}\n", out.trim_end(), tally(findings))
}

/// Everything that is said of a claim, in one string.
pub fn explanation(finding: &Finding) -> String {
    let formula = (!finding.right_formula.is_empty())
        .then(|| format!("The right formula: {}", text::document(&finding.right_formula).trim_end()));
    std::iter::once(headline(finding))
        .chain(details(finding))
        .map(|sentence| sentence.to_string())
        .chain(formula)
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn as_json(findings: &[Finding], source: &Source) -> String {
    let mark = |(span, words): &(crate::diagnostic::Span, String)| {
        let column = source.text[source.lines_around(*span).start..span.start as usize].chars().count() + 1;
        json!({"line": source.line(*span), "column": column, "text": source.text[span.range()], "change": words})
    };
    let claim = |finding: &Finding| {
        let marks: Vec<Json> = finding.marks.iter().map(mark).collect();
        let repair = marks.first().filter(|_| finding.is_repaired);
        json!({"name": finding.key, "line": finding.line, "verdict": finding.verdict.to_string(), "explanation": explanation(finding), "in_table": finding.is_in_table, "repair": repair, "marks": marks})
    };
    json::text(&json!({"claims": findings.iter().map(claim).collect::<Vec<_>>()}))
}

pub fn blocks(findings: &[Finding]) -> Vec<Block> {
    let mut blocks = vec![Block::Paragraph(tally(findings).into())];
    for finding in findings {
        let opening = prose![headline(finding), format!(" ({})", place(finding))];
        let closing = (!finding.right_formula.is_empty()).then(|| "The right formula is".into());
        blocks.push(Block::Paragraph(Prose::joined(
            std::iter::once(opening).chain(details(finding)).chain(closing),
            " ",
        )));
        blocks.extend(finding.right_formula.iter().cloned());
    }
    blocks
}

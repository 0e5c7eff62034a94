//! What is nearly an arrow, a list, a law or a heading gets a message that says so, with the edit that makes it one.

use super::Statement;
use crate::diagnostic::{Diagnostic, Intent, Placed, Span, SyntaxProblem};
use crate::model::Law;
use crate::syntax::formula::{Item, Kind, Sides};
use crate::syntax::tree::{Origin, Tree};

const TITLES: [&str; 6] =
    ["Up states", "Down states", "Failed states", "Regenerative states", "Non-regenerative states", "Initial state"];

/// The mistake in the statement at `whole`, which `text` in the place of `part` mends.
pub fn mistake(tree: &Tree, intent: Intent, whole: Span, part: Span, text: &str) -> Diagnostic {
    let source = &tree.source.text;
    let before = source[whole.start as usize..part.start as usize].trim_end();
    let after = source[part.end as usize..whole.end.max(part.end) as usize].trim_start();
    SyntaxProblem::NearMiss { intent, meant: format!("{before}{text}{after}") }.at(whole)
}

/// The title that `words` are a slip of the keys for: `Faild`, `Failed sates`.
pub fn title(words: &str) -> Option<&'static str> {
    let words = words.to_lowercase();
    let is_near = |title: &str| {
        let slips = strsim::osa_distance(&words, &title.to_lowercase());
        slips <= title.len() / 5 && title.len() > 4 && words.chars().next() == title.to_lowercase().chars().next()
    };
    let is_meant = |title: &&str| is_near(title) || title.split(' ').next().is_some_and(is_near);
    TITLES.into_iter().find(is_meant).or(match words.as_str() {
        "initially" | "starts in" | "start in" | "starts at" | "start at" | "begin" => Some("Initial state"),
        "initial condition" | "initial conditions" => Some("Initial state"),
        "fail" | "fails" => Some("Failed states"),
        _ if words.starts_with("mean time to") && words.ends_with("failure") => Some("Failed states"),
        _ => None,
    })
}

pub fn is_nearly_published(words: &str) -> bool {
    strsim::osa_distance(&words.to_lowercase(), "published") <= 2 || words.to_lowercase().starts_with("published ")
}

/// `g(t) = Weibull(2, 3)` has `=` where `~` is meant. It is read as the law, so that it is the only mistake reported.
pub fn law(statement: &mut Sides, read: &mut Statement, is_formula: bool) {
    let Some([words @ .., arguments]) = statement.sides.last().map(Vec::as_slice) else { return };
    let Kind::Group('(', inside) = &arguments.kind else { return };
    let Some(name) = words.iter().take(3).map(Item::letters).collect::<Option<String>>() else { return };
    // With one argument, Gamma is the function.
    let is_function = name == "Gamma" && !inside.iter().any(|item| item.is(','));
    // Exp(-λt) is the function too.
    let is_rate =
        |item: &Item| !item.is('-') && !item.letters().is_some_and(|letters| letters.contains(['t', 'x', 's']));
    let is_exponential = name == "Exp" && !is_formula && inside.iter().all(is_rate) && read.origin == Origin::Label;
    if words.len() > 2 || !(Law::is_name(&name) || is_exponential) || is_function {
        return;
    }
    let place = words[0].span.to(words[words.len() - 1].span);
    let arguments = vec![arguments.clone()];
    match &statement.sides[..] {
        [_] if read.origin == Origin::Label => {
            // A single formula may be a law alone.
            if !is_formula {
                read.problems.push(SyntaxProblem::LawAsLabel { law: name.clone() }.at(read.span));
            }
            statement.sides = vec![vec![Item::word("f", place)], arguments];
        }
        [left, _] if !left.is_empty() => {
            let equals = Span { start: left[left.len() - 1].span.end, end: place.start };
            read.problems.push(SyntaxProblem::LawWithEquals { law: name.clone() }.at(read.span).at(equals));
            statement.sides[1] = arguments;
        }
        _ => return,
    }
    statement.law = Some((name, place));
}

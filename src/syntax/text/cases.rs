//! Turns a function that is given in pieces into one formula with steps: `g(t) = 1/(b-a), a ≤ t ≤ b`, and `cases`.
//!
//! Whatever does not fit these patterns is left as it is, for the grammar to report.

use super::Normalized;
use super::depth_change;
use super::{Edit, Part};
use std::ops::Range;

/// What `normalize` puts around a `cases` environment.
pub const MARKS: [char; 2] = ['⦃', '⦄'];
const COMPARISONS: [char; 4] = ['<', '≤', '>', '≥'];
const CONJUNCTIONS: [&str; 3] = ["if ", "for ", "when "];
const FILLERS: [char; 7] = [' ', '\t', '\n', ',', ';', '.', '⏎'];

fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let own = text[range.clone()].trim_end_matches(FILLERS);
    range.start + own.len() - own.trim_start_matches(|c| c != '.' && FILLERS.contains(&c)).len()
        ..range.start + own.len()
}

/// The parts of `range` between the separators that stand outside brackets, without those that are empty.
fn parts(text: &str, range: Range<usize>, separators: &[char]) -> Vec<Range<usize>> {
    let (mut found, mut start, mut depth) = (Vec::new(), range.start, 0);
    for (at, character) in text[range.clone()].char_indices() {
        depth += depth_change(character);
        if depth == 0 && separators.contains(&character) {
            found.push(start..range.start + at);
            start = range.start + at + character.len_utf8();
        }
    }
    found.push(start..range.end);
    found.into_iter().map(|part| trimmed(text, part)).filter(|part| !part.is_empty()).collect()
}

/// The name and the variable of the function that `left` ends in.
fn function(left: &str) -> Option<(&str, &str)> {
    let (name, variable) = left.trim_end().trim_end_matches(['‾', '\t']).strip_suffix(')')?.rsplit_once('(')?;
    (variable.chars().count() == 1 && variable.starts_with(char::is_alphabetic))
        .then_some((name.trim_end().rsplit([' ', '-', '\t', '\n']).next()?, variable))
}

/// `x ∈ [a, b)` as `a ≤ x < b`.
fn as_inequality(condition: &str) -> Option<String> {
    let (variable, interval) = condition.split_once('∈')?;
    let (from, to) = interval.trim().strip_prefix(['[', '('])?.strip_suffix([']', ')'])?.split_once(',')?;
    let [low, high] = ['[', ']'].map(|bracket| if interval.contains(bracket) { '≤' } else { '<' });
    Some(format!("{from}{low}{variable}{high}{to}"))
}

/// The factors that are 1 from the start of a range on, and up to its end. One that is so at all times is empty.
fn indicators(condition: &str, variable: &str) -> Option<[String; 2]> {
    let condition = CONJUNCTIONS.iter().find_map(|word| condition.strip_prefix(word)).unwrap_or(condition);
    let bracketed = condition
        .strip_prefix('(')
        .and_then(|inside| inside.strip_suffix(')'))
        .filter(|inside| !inside.contains(['(', ')']));
    let condition = as_inequality(condition).unwrap_or_else(|| bracketed.unwrap_or(condition).into());
    let sides: Vec<&str> = condition.split(COMPARISONS).map(str::trim).collect();
    sides.iter().position(|side| *side == variable).filter(|at| sides.len() == 2 || (sides.len(), *at) == (3, 1))?;
    let mut factors = <[String; 2]>::default();
    for (pair, sign) in sides.windows(2).zip(condition.matches(COMPARISONS)) {
        let (small, large) = if matches!(sign, "<" | "≤") { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        factors[usize::from(small == variable)] += &match sign {
            _ if large == "∞" || (small == "0" && (!matches!(variable, "k" | "n") || matches!(sign, "≤" | "≥"))) => {
                String::new()
            }
            "<" | ">" => format!(" before(({small}) - ({large}))"),
            _ => format!(" step(({large}) - ({small}))"),
        };
    }
    sides.iter().all(|side| !side.is_empty() && !side.contains('=')).then_some(factors)
}

/// Values in the text, each with the factors that confine it, and all that they replace.
struct Pieces {
    whole: Range<usize>,
    values: Vec<(Range<usize>, String)>,
}

impl Pieces {
    fn into_sum(self) -> Edit {
        let (end, mut parts) = (self.whole.end, Vec::new());
        for (i, (value, factors)) in self.values.into_iter().enumerate() {
            let opening = Part::New(if i == 0 { " ((" } else { " + (" }.into(), value.clone());
            parts.extend([opening, Part::Copy(value.clone()), Part::New(format!("){factors}"), value.end..end)]);
        }
        parts.push(Part::New(")".into(), end - 1..end));
        Edit { place: self.whole, parts }
    }
}

fn environment(text: &str, start: usize) -> Option<Pieces> {
    let inside = start + MARKS[0].len_utf8();
    let end = inside + text[inside..].find(MARKS).filter(|at| text[inside + at..].starts_with(MARKS[1]))?;
    let mut values: Vec<(Range<usize>, String)> = Vec::new();
    let left = text[..start].rsplit_once('=').and_then(|(left, _)| function(left));
    let variables = left.map(|left| left.1).into_iter().chain(["t", "k"]);
    for row in parts(text, inside..end, &['⏎']) {
        let [value, condition] = &parts(text, row, &['\t', ',', ';'])[..] else { return None };
        let factors = match &text[condition.clone()] {
            "otherwise" | "elsewhere" | "else" => {
                format!(" (1{})", values.iter().map(|value| format!(" - 1{}", value.1)).collect::<String>())
            }
            condition => variables.clone().find_map(|variable| indicators(condition, variable))?.concat(),
        };
        values.push((value.clone(), factors));
    }
    (1..=20).contains(&values.len()).then_some(Pieces { whole: start..end + MARKS[1].len_utf8(), values })
}

/// Parts a formula from a range that follows it with no comma: `… for x ≥ 1`, or `… (x ≥ 1)`.
fn with_range_apart(text: &str, part: Range<usize>) -> Vec<Range<usize>> {
    let own = &text[part.clone()];
    let word = CONJUNCTIONS.iter().find_map(|word| own.find(&format!(" {word}")));
    let bracket = || own.rfind(" (").filter(|at| own.ends_with(')') && own[*at..].contains(COMPARISONS));
    match word.or_else(bracket) {
        Some(at) => vec![trimmed(text, part.start..part.start + at), part.start + at + 1..part.end],
        None => vec![part],
    }
}

/// Outside its range a density is 0. A distribution function is 1 after it, and a survival function before it.
fn laws(text: &str, line: Range<usize>) -> Vec<Pieces> {
    let parts: Vec<_> =
        parts(text, line, &[',', ';', '\t', '⏎']).into_iter().flat_map(|part| with_range_apart(text, part)).collect();
    let confined = |pair: &[Range<usize>]| {
        let (left, right) =
            text[pair[0].clone()].split_once('=').filter(|(_, right)| !right.contains(['=', MARKS[0]]))?;
        let (name, variable) = function(left)?;
        let [started, unfinished] = indicators(&text[pair[1].clone()], variable).filter(|both| *both != [""; 2])?;
        let is_survival = left.contains('‾') || name.ends_with("bar") || left.contains('-');
        let outside = match name.chars().next()? {
            'a'..='z' => "",
            'F' | 'G' | 'H' if is_survival => &started,
            'F' | 'G' | 'H' => &unfinished,
            _ => return None,
        };
        let rest = if outside.is_empty() { String::new() } else { format!(" + 1 -{outside}") };
        let value = pair[0].end - right.len()..pair[0].end;
        Some(Pieces { whole: value.start..pair[1].end, values: vec![(value, format!("{started}{unfinished}{rest}"))] })
    };
    parts.windows(2).filter_map(confined).collect()
}

pub(super) fn rewrite(old: Normalized) -> Normalized {
    let text = &old.text;
    let mut found: Vec<Pieces> = text.match_indices(MARKS[0]).filter_map(|(at, _)| environment(text, at)).collect();
    let mut start = 0;
    for line in text.split('\n') {
        if line.contains(COMPARISONS) || line.contains('∈') {
            found.extend(laws(text, start..start + line.len()));
        }
        start += line.len() + 1;
    }
    old.edited(found.into_iter().map(Pieces::into_sum).collect())
}

/// Whether the rest of a LaTeX environment is a square table. Arrays also hold cases, and the lines of long formulas.
pub(super) fn is_square(rest: &str) -> bool {
    let body = rest.split("\\end").next().unwrap_or_default();
    let rows: Vec<&str> = body.split("\\\\").filter(|row| !row.trim().is_empty()).collect();
    let is_full = |row: &&str| row.contains('&') && row.split('&').all(|cell| !cell.trim().is_empty());
    rows.len() > 1
        && rows.iter().all(is_full)
        && !body.contains(['=', '<', '>'])
        && !body.contains("\\text")
        && !body.contains("\\le")
        && !body.contains("\\ge")
}

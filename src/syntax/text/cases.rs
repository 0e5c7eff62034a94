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

/// The factors that are 1 where a condition on the time holds. Those that hold at all positive times are left out.
fn indicator(condition: &str) -> Option<String> {
    let condition = ["if ", "for ", "when "].iter().find_map(|word| condition.strip_prefix(word)).unwrap_or(condition);
    let sides: Vec<&str> = condition.split(COMPARISONS).map(str::trim).collect();
    let is_time = |side: &&str| matches!(*side, "t" | "k");
    let time = sides.iter().position(is_time).filter(|at| sides.len() == 2 || (sides.len(), *at) == (3, 1))?;
    let factor = |(pair, sign): (&[&str], &str)| {
        let (small, large) = if matches!(sign, "<" | "≤") { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        match sign {
            _ if large == "∞" || (small == "0" && (sides[time] == "t" || matches!(sign, "≤" | "≥"))) => {
                String::new()
            }
            "<" | ">" => format!(" before(({small}) - ({large}))"),
            _ => format!(" step(({large}) - ({small}))"),
        }
    };
    let is_whole = sides.iter().all(|side| !side.is_empty() && !side.contains('='));
    is_whole.then(|| sides.windows(2).zip(condition.matches(COMPARISONS)).map(factor).collect())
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
    for row in parts(text, inside..end, &['⏎']) {
        let [value, condition] = &parts(text, row, &['\t', ',', ';'])[..] else { return None };
        let factors = match &text[condition.clone()] {
            "otherwise" | "elsewhere" | "else" => {
                format!(" (1{})", values.iter().map(|value| format!(" - 1{}", value.1)).collect::<String>())
            }
            condition => indicator(condition)?,
        };
        values.push((value.clone(), factors));
    }
    (1..=20).contains(&values.len()).then_some(Pieces { whole: start..end + MARKS[1].len_utf8(), values })
}

/// A density is zero outside its range. A distribution function is not, so its range cannot be read in this way.
fn densities(text: &str, line: Range<usize>) -> Vec<Pieces> {
    let parts = parts(text, line, &[',', ';', '\t', '⏎']);
    let confined = |pair: &[Range<usize>]| {
        let factors = indicator(&text[pair[1].clone()]).filter(|factors| !factors.is_empty())?;
        let (left, right) = text[pair[0].clone()].split_once('=')?;
        let name = left.trim_end().strip_suffix("(t)").or(left.trim_end().strip_suffix("(k)"))?.rsplit(' ').next()?;
        let value = pair[0].end - right.len()..pair[0].end;
        (name.starts_with(|c: char| c.is_ascii_lowercase()) && !right.contains(['=', MARKS[0]]))
            .then(|| Pieces { whole: value.start..pair[1].end, values: vec![(value, factors)] })
    };
    parts.windows(2).filter_map(confined).collect()
}

pub(super) fn rewrite(old: Normalized) -> Normalized {
    let text = &old.text;
    let mut found: Vec<Pieces> = text.match_indices(MARKS[0]).filter_map(|(at, _)| environment(text, at)).collect();
    let mut start = 0;
    for line in text.split('\n') {
        if line.contains(COMPARISONS) {
            found.extend(densities(text, start..start + line.len()));
        }
        start += line.len() + 1;
    }
    old.edited(found.into_iter().map(Pieces::into_sum).collect())
}

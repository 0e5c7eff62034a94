//! Rewrites the set phrases of papers that the grammar has no place for.

use super::Edit;
use super::Normalized;
use super::depth_change;
use std::ops::Range;

/// What stands around states that are passed through any number of times.
pub const CYCLE: [char; 2] = ['⟨', '⟩'];
/// Stands between digits where it may be a product sign or a decimal point.
pub const RAISED_POINT: char = '˙';
const LONGEST_PHRASE: usize = 60;

/// `(2,3)^n` in the index of a transition, given the place of its closing bracket.
fn cycle(text: &str, close: usize) -> Option<Edit> {
    let power = [")^n", ")^{n}"].into_iter().find(|power| text[close..].starts_with(power))?;
    let is_listed = |c: char| c.is_ascii_digit() || ",. ".contains(c);
    let before = text[..close].trim_end_matches(is_listed).strip_suffix('(')?;
    let head = before.trim_end_matches(|c| is_listed(c) || "_^{}(".contains(c));
    let index = &before[head.len()..];
    let is_in_index = index.chars().map(depth_change).sum::<i32>() > 0 || (index.contains('.') && !index.contains(' '));
    let is_transition = head.ends_with(['q', 'Q', 'p', 'P', 'm', 'μ']) && index.matches(char::is_numeric).count() > 1;
    let comma = if index.ends_with(char::is_numeric) { "," } else { "" };
    let states = text[before.len() + 1..close].replace(' ', "");
    (is_in_index && is_transition && !states.is_empty())
        .then(|| Edit::replacing(before.len()..close + power.len(), format!("{comma}{}{states}{}", CYCLE[0], CYCLE[1])))
}

/// The middle of `μ0 = ∫ P(T > t) dt = 1/λ`, which only says what a mean is, given the place of its `>`.
fn mean_in_general(text: &str, sign: usize) -> Option<Edit> {
    let start = sign - text[..sign].bytes().rev().take(LONGEST_PHRASE).position(|byte| byte == b'=')?;
    let end = sign + text[sign..].bytes().take(LONGEST_PHRASE).position(|byte| byte == b'=')?;
    let is_telling = |c: &char| c.is_alphabetic() || "∫>+-/".contains(*c);
    let letters: String = text[start..end].chars().filter(is_telling).collect();
    matches!(letters.as_str(), "∫PT>tdt" | "∫PrT>tdt").then(|| Edit::replacing(start..end + 1, ""))
}

/// `Rs.` before an amount of money, or after it.
fn currency(text: &str, word: Range<usize>) -> Option<Edit> {
    let (before, after) = (text[..word.start].trim_end_matches(' '), &text[word.end..]);
    let end = word.end + usize::from(after.starts_with('.'));
    let is_prefix = before.ends_with('=') && text[end..].trim_start_matches(' ').starts_with(char::is_numeric);
    let is_suffix = before.len() < word.start
        && before.ends_with(char::is_numeric)
        && before.trim_end_matches(|c: char| c.is_numeric() || ". ".contains(c)).ends_with('=')
        && !after.starts_with(char::is_alphanumeric);
    (is_prefix || is_suffix).then(|| Edit::replacing(word.start..end, " "))
}

/// All but the last name of `α, β > 0`, given the place of its sign.
fn listed_positives(text: &str, sign: Range<usize>) -> Option<Edit> {
    let rest = text[sign.end..].trim_start_matches(' ').strip_prefix('0')?;
    let is_part_of_name = |c: char| c.is_alphanumeric() || "_{}".contains(c);
    let before_name = |end: usize| text[..end].trim_end_matches(' ').trim_end_matches(is_part_of_name).len();
    let last = before_name(sign.start);
    let earlier = |start: &usize| {
        let comma = text[..*start].trim_end_matches(' ').strip_suffix(',')?.len();
        let start = before_name(comma);
        (text[start..].starts_with(char::is_alphabetic)
            && text[..start].trim_end_matches(' ').ends_with([',', ';', '\t']))
        .then_some(start)
    };
    let first = std::iter::successors(Some(last), earlier).take(10).last()?;
    (first < last && !rest.starts_with(is_part_of_name)).then(|| Edit::replacing(first..last, ""))
}

/// Software that recognises formulas puts a space between all letters.
const SPACED_WORDS: [&str; 6] = ["M T S F", "M T T F", "M T T S F", "P r o f i t", "l i m", "e x p"];

pub(super) fn rewrite(old: Normalized) -> Normalized {
    let text = &old.text;
    let mut edits: Vec<Edit> = text.match_indices(")^").filter_map(|(at, _)| cycle(text, at)).collect();
    edits.extend(text.match_indices('>').filter_map(|(at, _)| mean_in_general(text, at)));
    edits.extend(text.match_indices(['>', '≥']).filter_map(|(at, sign)| listed_positives(text, at..at + sign.len())));
    let currencies = ["Rs", "INR", "USD"].into_iter().flat_map(|word| text.match_indices(word));
    edits.extend(currencies.filter_map(|(at, word)| currency(text, at..at + word.len())));
    for spaced in SPACED_WORDS {
        let is_defined = |letter: &str| text.contains(&format!("{letter} =")) || text.contains(&format!("{letter}="));
        // Letters that have values may be a product.
        let is_word = |at: &usize| {
            !text[..*at].ends_with(char::is_alphabetic) && !text[at + spaced.len()..].starts_with(char::is_alphanumeric)
        };
        let places: Vec<usize> = text.match_indices(spaced).map(|found| found.0).filter(is_word).collect();
        if !places.is_empty() && !spaced.split(' ').skip(1).all(is_defined) {
            edits.extend(places.into_iter().map(|at| Edit::replacing(at..at + spaced.len(), spaced.replace(' ', ""))));
        }
    }
    old.edited(edits)
}

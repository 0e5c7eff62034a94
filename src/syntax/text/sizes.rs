//! Puts the value of n in its place, where a range such as `i = 1, ..., n-1` or `1 ≤ i < n` needs it.
//!
//! The value goes everywhere, since a formula that kept the letter would hold for that one value only.

use super::indices::{LETTERS, index_at, subscripts};
use super::{Edit, Normalized};

const SIZES: [char; 9] = ['n', 'N', 'm', 'M', 'k', 'K', 'c', 'r', 'L'];

fn stands_alone(text: &str, at: usize) -> bool {
    !text[..at].ends_with(char::is_alphanumeric)
        && !text[at + 1..].starts_with(|c: char| c.is_alphanumeric() || c == '_')
}

/// The places at which `letter` is given a whole number, each with that.
fn definitions(text: &str, letter: char) -> impl Iterator<Item = (usize, u32)> {
    text.match_indices(letter).filter_map(|(at, _)| {
        let before = text[..at].trim_end_matches([' ', '\t', '$']);
        let rest = text[at + 1..].trim_start_matches(' ').strip_prefix('=')?.trim_start_matches(' ');
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let ends =
            !after.trim_start_matches([' ', ',']).starts_with(|c: char| c.is_ascii_digit() || "+-*/^}".contains(c))
                && !after.trim_start_matches([' ', ',']).starts_with("..");
        let is_decimal = after.strip_prefix('.').is_some_and(|rest| rest.starts_with(char::is_numeric));
        (ends && !is_decimal && (before.is_empty() || before.ends_with(['\n', ',', ';']) || before.ends_with("where")))
            .then(|| Some((at, rest[..rest.len() - after.len()].parse().ok()?)))?
    })
}

/// Whether the letter at `at` is the end of a range of indices.
fn ends_range(text: &str, at: usize) -> bool {
    let before = text[..at].trim_end_matches([' ', ',']);
    let line = before.rsplit('\n').next().unwrap_or_default();
    let is_bound = line.strip_suffix(['≤', '<']).is_some_and(|rest| rest.trim_end().ends_with(LETTERS));
    let of_sum = line.trim_end_matches('{').strip_suffix("}^").is_some_and(|rest| {
        rest.rsplit_once("∑_{").is_some_and(|(_, low)| low.starts_with(['i', 'j']) && low.len() < 8)
    });
    stands_alone(text, at)
        && (line.ends_with("..")
            || line.ends_with(" to")
            || is_bound
            || (of_sum && text[at..].bytes().take(30).any(|byte| byte == b'_')))
}

/// The edits that give `letter` its value, with the sums in indices and at the ends of ranges worked out.
fn edits(text: &str, letter: char, value: u32) -> Vec<Edit> {
    let own: Vec<usize> = definitions(text, letter).map(|found| found.0).collect();
    let is_index = |index: &str| {
        index.contains(letter)
            && index.chars().all(|c| c == letter || !c.is_alphabetic() || LETTERS.contains(&c))
            && !index.contains('=')
    };
    let mut edits: Vec<Edit> = subscripts(text)
        .filter(|index| is_index(&text[index.clone()]))
        .map(|index| {
            let new = index_at(&text[index.clone()], letter, value);
            Edit::replacing(index.clone(), if text[..index.start].ends_with('{') { new } else { format!("{{{new}}}") })
        })
        .collect();
    for (at, _) in text.match_indices(letter).filter(|found| !own.contains(&found.0)) {
        let is_latin = |byte: &u8| byte.is_ascii_alphabetic();
        let start = at - text[..at].bytes().rev().take_while(is_latin).count();
        let word = &text[start..start + text[start..].bytes().take_while(is_latin).count()];
        let after = &text[at + 1..];
        let is_name = after.starts_with(|c: char| c.is_ascii_digit() || "_'".contains(c))
            || ["(s)", "(t)", "(0)"].iter().any(|call| after.starts_with(call));
        if ends_range(text, at) {
            let length = 1 + after
                .find(|c: char| !c.is_ascii_digit() && !" +-".contains(c))
                .map_or(after, |end| &after[..end])
                .trim_end_matches([' ', '+', '-'])
                .len();
            edits.push(Edit::replacing(at..at + length, index_at(&text[at..at + length], letter, value)));
        } else if word.len() <= 2 && !["ln", "in", "mu", "nu", "or"].contains(&word) && !is_name {
            edits.push(Edit::replacing(at..at + 1, format!("{{{value}}}")));
        }
    }
    edits
}

/// `1 ≤ i < 5` as `i = 1, ..., 4`, given the place of its first sign.
fn bounds(text: &str, at: usize) -> Option<Edit> {
    let sign = |text: &str| {
        text.chars()
            .next()
            .filter(|sign| ['≤', '<'].contains(sign))
            .map(|sign| (u32::from(sign == '<'), sign.len_utf8()))
    };
    let (before, (raise, length)) = (text[..at].trim_end_matches(' '), sign(&text[at..])?);
    let start = before.trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let rest = text[at + length..].trim_start_matches(' ');
    let letter = rest.chars().next().filter(|letter| LETTERS.contains(letter) && *letter != 'r')?;
    let rest = rest[1..].trim_start_matches(' ');
    let (lower, length) = sign(rest)?;
    let rest = rest[length..].trim_start_matches(' ');
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let low = before[start..].parse::<u32>().ok()?.checked_add(raise)?;
    let high = rest[..rest.len() - after.len()].parse::<u32>().ok()?.checked_sub(lower).filter(|high| *high >= low)?;
    Some(Edit::replacing(start..text.len() - after.len(), format!("{letter} = {low}, ..., {high}")))
}

/// `settings` is the text after this one, whose values win.
pub(super) fn rewrite(mut text: Normalized, settings: &str) -> Normalized {
    if !["..", "≤", "<", " to ", "∑"].iter().any(|sign| text.text.contains(sign)) {
        return text;
    }
    for letter in SIZES {
        let is_needed = text.text.match_indices(letter).any(|(at, _)| ends_range(&text.text, at));
        let value = is_needed
            .then(|| definitions(settings, letter).last().or(definitions(&text.text, letter).next()))
            .flatten();
        if let Some((_, value)) = value {
            let edits = edits(&text.text, letter, value);
            text = text.edited(edits);
            text.sizes.push(letter);
        }
    }
    let edits = text.text.match_indices(['≤', '<']).filter_map(|(at, _)| bounds(&text.text, at)).collect();
    text.edited(edits)
}

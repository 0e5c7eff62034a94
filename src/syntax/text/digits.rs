//! Joins the groups of digits in 10 000, and the two parts of 1 1/2.

use super::{Edit, Normalized};

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// Whether a number of its own may start after `before`, and no index, bound or exponent.
fn is_free(before: &str) -> bool {
    let bare = before.trim_end_matches(' ');
    !bare.trim_end_matches('{').ends_with(['_', '^'])
        && !bare.ends_with(char::is_alphabetic)
        && !before.ends_with(['.', '\''])
        && !before.strip_suffix(',').is_some_and(|list| list.ends_with(char::is_numeric))
}

/// The lengths of the groups of digits that follow one another with `separator` between them.
fn groups(mut text: &str, separator: &str) -> Vec<usize> {
    let mut lengths = vec![digits(text)];
    while let Some(next) = text[lengths[lengths.len() - 1]..].strip_prefix(separator).filter(|next| digits(next) > 0) {
        lengths.push(digits(next));
        text = next;
    }
    lengths
}

/// 1 234 567, or 12,34,567 as in India.
pub fn are_thousands(lengths: &[usize]) -> bool {
    let [first @ 1..=3, middle @ .., 3] = lengths else { return false };
    middle.iter().all(|length| *length == 3) || (*first < 3 && middle.iter().all(|length| *length == 2))
}

/// The number whose first digit stands at `start`, if `separator` parts its groups.
fn grouped(text: &str, start: usize, separator: &str) -> Option<Edit> {
    let (before, rest) = text.split_at(start);
    let lengths = groups(rest, separator);
    let end = lengths.iter().sum::<usize>() + (lengths.len() - 1) * separator.len();
    let replacing = |by: &str| Some(Edit::replacing(start..start + end, rest[..end].replace(separator, by)));
    if let Some(whole) = before.strip_suffix('.').filter(|whole| whole.ends_with(char::is_numeric)) {
        let is_even =
            lengths.split_last().is_some_and(|(last, others)| *last <= 3 && others.iter().all(|own| *own == 3));
        return (separator == " " && is_even && is_free(whole.trim_end_matches(char::is_numeric)))
            .then(|| replacing(""))?;
    }
    let is_thousands = is_free(before).then(|| are_thousands(&lengths) && !rest.starts_with('0'))?;
    // One comma may be a decimal sign, and several may be a list.
    let is_sure = lengths.len() > 2 || rest[end..].strip_prefix('.').is_some_and(|part| digits(part) > 0);
    let left = before.trim_end_matches([' ', '-']).strip_suffix('=').map(str::trim_end);
    let is_value = left
        .is_some_and(|left| !matches!(left.rsplit(|c: char| !c.is_alphanumeric()).next(), Some("i" | "j" | "l" | "r")));
    match separator {
        " " | "'" if is_thousands => replacing(""),
        "," if is_thousands && is_sure && is_value => replacing(""),
        "{,}" if is_thousands => replacing(if is_sure { "" } else { "," }),
        "{,}" if lengths.len() == 2 => replacing("."),
        _ => None,
    }
}

/// A whole number and a proper fraction, which start at `start`.
fn mixed_fraction(text: &str, start: usize) -> Option<Edit> {
    let (before, rest) = text.split_at(start);
    let fraction = rest[digits(rest)..].strip_prefix(' ')?;
    let (above, after) = fraction.split_at(digits(fraction));
    let (below, after) = after.strip_prefix('/').map(|after| after.split_at(digits(after)))?;
    let goes_on = after.starts_with(['^', '/']) || after.strip_prefix('.').is_some_and(|part| digits(part) > 0);
    let is_proper = above.parse::<u32>().ok()? < below.parse().ok()? && !above.starts_with('0');
    (is_proper && !goes_on && is_free(before) && !before.trim_end().ends_with('/')).then(|| {
        Edit::replacing(start..text.len() - after.len(), format!("({} + {above}/{below})", &rest[..digits(rest)]))
    })
}

pub(super) fn rewrite(old: Normalized) -> Normalized {
    let (text, mut edits, mut done) = (&old.text, Vec::new(), 0);
    for (at, pair) in text.as_bytes().windows(2).enumerate() {
        if at < done || !pair[0].is_ascii_digit() || !b" ,'{".contains(&pair[1]) {
            continue;
        }
        let follows = |separator: &&str| text[at + 1..].strip_prefix(*separator).is_some_and(|next| digits(next) > 0);
        let Some(separator) = [" ", ",", "'", "{,}"].into_iter().find(follows) else { continue };
        let start = text[..at].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        edits.extend(mixed_fraction(text, start).or_else(|| grouped(text, start, separator)));
        // A later group of the same run is no number of its own.
        done = start + groups(&text[start..], separator).iter().map(|length| length + separator.len()).sum::<usize>()
            - separator.len();
    }
    old.edited(edits)
}

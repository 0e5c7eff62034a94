//! Writes out what a paper says once for several indices: `A_i(t) = …, i = 1, 2, 3` and `∑_{i=1}^{3} λ_i`.
//!
//! Whatever does not fit these patterns is left as it is, for the grammar to report.

use super::Edit;
use super::Normalized;
use std::ops::Range;

pub(super) const LETTERS: [char; 6] = ['i', 'j', 'l', 'r', 'n', 'k'];
const MOST_VALUES: u32 = 20_000;
const MOST_BYTES_ADDED: usize = 3_000_000;
const SPACES: [char; 2] = [' ', '\t'];
const OPERATORS: [char; 7] = ['+', '-', '=', '/', '·', '©', 'Ⓢ'];

fn number(text: &str) -> Option<(u32, &str)> {
    let text = text.trim_start_matches(SPACES);
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let is_decimal = rest.strip_prefix('.').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    Some((digits.parse().ok().filter(|_| !is_decimal)?, rest))
}

/// Reads `i = 1, 2, 3`, `i = 1, 3, ..., 9` or `i = 1 to 3`: the letter, its values, and the text after them.
fn assignment(text: &str) -> Option<(char, Vec<u32>, &str)> {
    let letter = text.chars().next().filter(|letter| LETTERS.contains(letter))?;
    let (first, mut rest) = number(text[1..].trim_start_matches(SPACES).strip_prefix('=')?)?;
    let mut values = vec![first];
    loop {
        let next = rest.trim_start_matches([' ', ',']);
        let dots = next.strip_prefix("to").or(next.starts_with("..").then(|| next.trim_start_matches(['.', ',', ' '])));
        let is_listed = rest.trim_start_matches(' ').starts_with(',');
        let Some((value, after)) = dots.or(is_listed.then_some(next)).and_then(number) else {
            return dots.is_none().then_some((letter, values, rest));
        };
        if dots.is_some() {
            let last = *values.last()?;
            let step = if let [.., before, _] = values[..] { last.checked_sub(before)? } else { 1 };
            // In 1, 2, ..., n the end may come before the values that only show the pattern.
            if value <= last && values.contains(&value) {
                values.retain(|own| *own <= value);
                return Some((letter, values, after));
            }
            let gap = value.checked_sub(last).filter(|gap| step > 0 && gap % step == 0 && *gap <= MOST_VALUES)?;
            values.extend((1..gap / step).map(|i| last + i * step));
        }
        values.push(value);
        if values.len() > MOST_VALUES as usize + 1 {
            return None;
        }
        rest = after;
    }
}

/// The place of each subscript, without its braces.
pub(super) fn subscripts(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices('_').filter_map(|(at, _)| match text[at + 1..].chars().next()? {
        '{' => Some(at + 2..at + 1 + text[at + 1..].bytes().take(40).position(|byte| byte == b'}')?),
        first => Some(at + 1..at + 1 + first.len_utf8()),
    })
}

/// Whether `index` holds `letter` as an index, and not as part of a word.
fn holds(index: &str, letter: char) -> bool {
    index.contains(letter) && index.chars().all(|c| !c.is_alphabetic() || LETTERS.contains(&c))
}

/// `i,i+1` with a value for i. Sums of numbers are worked out.
pub(super) fn index_at(index: &str, letter: char, value: u32) -> String {
    let part = |part: &str| {
        let part = part.replace(' ', "").replace(letter, &value.to_string());
        let signed = part.replace('-', "+-");
        let total = signed.split('+').map(str::parse::<i32>).map(|term| term.map(i64::from)).sum::<Result<i64, _>>();
        total.ok().filter(|_| part.contains(['+', '-'])).map_or(part, |total| total.to_string())
    };
    index.split(',').map(part).collect::<Vec<_>>().join(",")
}

/// The edits that give `letter` a value in `range`.
fn instance(whole: &str, range: Range<usize>, letter: char, value: u32) -> Vec<Edit> {
    let text = &whole[range.clone()];
    let edit =
        |place: Range<usize>, new: String| Edit::replacing(range.start + place.start..range.start + place.end, new);
    let indices = subscripts(text).filter(|index| holds(&text[index.clone()], letter)).map(|index| {
        let new = index_at(&text[index.clone()], letter, value);
        edit(index.clone(), if text[..index.start].ends_with('{') { new } else { format!("{{{new}}}") })
    });
    // On the line it is a factor, unless it is a letter of a word such as `lim` or `sin`.
    let is_in_word = |at: usize| {
        let is_latin = |byte: &u8| byte.is_ascii_alphabetic();
        let start = at - text[..at].bytes().rev().take_while(is_latin).count();
        text[start..].bytes().take_while(is_latin).count() > 2
    };
    let factors = text.match_indices(letter).map(|found| found.0).filter(|at| !is_in_word(*at));
    indices.chain(factors.map(|at| edit(at..at + 1, format!("{{{value}}}")))).collect()
}

/// Text that is to be written once for each value of a letter.
struct Repetition {
    /// All that is replaced.
    whole: Range<usize>,
    body: Range<usize>,
    letter: char,
    values: Vec<u32>,
}

/// The length of the term that `text` starts with.
fn term_length(text: &str) -> usize {
    let mut depth = 0;
    let ends = |&(at, character): &(usize, char)| {
        depth += super::depth_change(character);
        let is_sign = matches!(character, '+' | '-') && !text[..at].trim_end().ends_with(['^', 'e']);
        depth < 0 || character == '\n' || (depth == 0 && (is_sign || ",;=\t⏎¶@".contains(character)))
    };
    let end = text.char_indices().find(ends).map_or(text.len(), |found| found.0);
    let term = text[..end].split("  ").next().unwrap_or_default();
    term.trim_end_matches([' ', '.']).len()
}

/// The sum whose sign stands at `at`, if it runs over an index between numbers.
fn sum_at(text: &str, at: usize) -> Option<Repetition> {
    let (letter, mut values, rest) = assignment(text[at..].strip_prefix("∑_{")?.trim_start())?;
    let mut rest = rest.trim_start().strip_prefix('}')?;
    if let [first] = values[..] {
        let upper = rest.strip_prefix('^')?;
        let (last, after) = match upper.strip_prefix('{') {
            Some(inside) => {
                let (last, after) = inside.split_once('}')?;
                (index_at(last.trim_matches(['{', ' ']), letter, 0).parse().ok()?, after.trim_start_matches('}'))
            }
            None => (upper.chars().next()?.to_digit(10)?, &upper[1..]),
        };
        (values, rest) = ((first..=Some(last).filter(|last| *last <= MOST_VALUES)?).collect(), after);
    }
    let start = text.len() - rest.trim_start_matches(' ').len();
    let body = start..start + term_length(&text[start..]);
    let is_indexed = subscripts(&text[body.clone()]).any(|index| holds(&text[start..][index], letter));
    (is_indexed && !values.is_empty()).then_some(Repetition { whole: at..body.end, body, letter, values })
}

/// The equations after `from` to which the values that start at `at` belong.
fn equations_before(text: &str, from: usize, at: usize) -> Option<Repetition> {
    let (letter, values, rest) = assignment(&text[at..])?;
    let (before, rest) = match text[from..at].trim_end().strip_suffix('(') {
        Some(before) => (before, rest.trim_start_matches(' ').strip_prefix(')')?),
        None => (text[from..at].strip_suffix([' ', '\t', ',', ';', '\n'])?, rest),
    };
    let trimmed = |text: &str| text.trim_end_matches([' ', '\t', '\n', ',', ';']).len();
    let before = &before[..trimmed(before)];
    let before = ["for", "where", "∀"].iter().find_map(|word| before.strip_suffix(word)).unwrap_or(before);
    let before = &before[..trimmed(before)];
    let is_own = |end: usize| {
        before[end..].trim_start().starts_with('-')
            && before[end..].trim_start().lines().next().is_some_and(|line| line.contains('='))
    };
    let is_continued = |end: usize| {
        (before[end..].trim_start().starts_with(OPERATORS) && !is_own(end))
            || before[..end].trim_end().ends_with(OPERATORS)
    };
    let line = before.rmatch_indices('\n').map(|found| found.0).find(|end| !is_continued(*end)).unwrap_or(0);
    let first_use =
        line + subscripts(&before[line..]).find(|index| holds(&before[line..][index.clone()], letter))?.start;
    // The equation starts at the last separator outside brackets.
    let mut depth = 0;
    let separators = before[line..first_use].char_indices().filter(|(_, character)| {
        depth += super::depth_change(*character);
        depth <= 0 && ",;:\t⏎¶".contains(*character)
    });
    let start = line + separators.last().map_or(0, |(at, separator)| at + separator.len_utf8());
    let own_name = before[..first_use].trim_end_matches(|c: char| c.is_alphanumeric() || "_{‾".contains(c));
    let has_factors = before[start.min(own_name.len())..own_name.len()]
        .split(|c: char| !c.is_ascii_alphabetic())
        .all(|word| word.len() < 3 || word == "frac");
    let name = if has_factors && !before[start..first_use].contains("  ") { &before[..start] } else { own_name };
    let body = &before[name.len()..];
    // With a second index that runs over nothing, it is a general rule and not the relation of any state.
    let is_general = body.contains("∑_j")
        || (!body.contains('∑')
            && subscripts(body).any(|index| holds(&body[index], if letter == 'i' { 'j' } else { 'i' })));
    let body = from + name.len()..from + before.len();
    (text[body.clone()].contains(['=', '~', '→']) && !is_general).then(|| Repetition {
        whole: body.start..text.len() - rest.len(),
        body,
        letter,
        values,
    })
}

/// Writes out what `find` finds at each of `places`, between `marks`: the opening, the separator and the closing.
fn rewritten(
    old: Normalized,
    places: Vec<usize>,
    find: impl Fn(&str, usize, usize) -> Option<Repetition>,
    marks: [&str; 3],
) -> Normalized {
    let (mut new, mut done, mut previous) = (Normalized::default(), 0, 0);
    for at in places {
        let from = done.max(std::mem::replace(&mut previous, at));
        let Some(found) = (at >= from).then(|| find(&old.text, from, at)).flatten() else { continue };
        if new.text.len() + found.body.len() * found.values.len() > done + MOST_BYTES_ADDED {
            continue;
        }
        new.copy(&old, done..found.whole.start);
        let [start, end] = [found.whole.start, found.body.end - 1].map(|at| old.span(at..at + 1));
        for (i, value) in found.values.iter().enumerate() {
            new.insert(marks[i.min(1)], start);
            new.copy_edited(&old, found.body.clone(), instance(&old.text, found.body.clone(), found.letter, *value));
        }
        new.insert(marks[2], end);
        done = found.whole.end;
    }
    if done == 0 {
        return old;
    }
    new.copy(&old, done..old.text.len());
    Normalized { has_copies: true, ..new }
}

fn with_sums(text: Normalized) -> Normalized {
    let places = text.text.match_indices('∑').map(|found| found.0).collect();
    rewritten(text, places, |text, _, at| sum_at(text, at), ["(", " + ", ")"])
}

pub(super) fn rewrite(text: Normalized) -> Normalized {
    // A sum may have an index of its own that the range has too, or end at the index of the range.
    let text = with_sums(text);
    let before_equals = text.text.match_indices('=').map(|found| text.text[..found.0].trim_end_matches(SPACES));
    let letters = before_equals.filter(|before| before.ends_with(LETTERS)).map(|before| before.len() - 1);
    let is_list = |at: &usize| {
        !text.text[..*at].ends_with('{')
            && assignment(&text.text[*at..]).is_some_and(|found| {
                found.1.len() > 1 || text.text[*at..text.text.len() - found.2.len()].contains("..")
            })
    };
    let places = letters.filter(is_list).collect();
    with_sums(rewritten(text, places, equations_before, ["", "\n", ""]))
}

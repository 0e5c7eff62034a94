//! Finds the equations among the words of a paper.

use std::ops::Range;

use super::Candidate;
use super::markup::SOFT_END;
use crate::syntax::{Normalized, OTHER_UNIT, cut, is_language_word, normalize};

const SHORT_WORDS: [&str; 21] = [
    "is", "in", "of", "to", "by", "be", "we", "at", "on", "it", "an", "or", "if", "so", "as", "no", "up", "eq", "We",
    "In", "So",
];
const OPERATORS: [char; 9] = ['+', '-', '=', '/', '·', '©', 'Ⓢ', '^', '_'];

/// Whether a run of letters is a word of the text, and no name or product of letters.
pub(super) fn is_prose(word: &str, before: &str, after: &str) -> bool {
    let (is_script, follows) = (
        before.ends_with(['_', '^']) || before.ends_with("_{") || before.ends_with("^{"),
        after.trim_start_matches([' ', '\t']),
    );
    let is_name = after.starts_with(|c: char| c.is_ascii_digit() || c == '_') || before.trim_end().ends_with('~');
    let is_title = word == "Profit" && follows.starts_with(['=', '(']) && follows.chars().take(8).any(|c| c == '=');
    let stands_apart = !before.trim_end_matches(' ').ends_with(OPERATORS)
        && !before.ends_with(['(', '[', '{'])
        && (after.is_empty() || after.starts_with([' ', '\t', '\n', ',', '.']));
    match word.len() {
        _ if before.ends_with('\\') => {
            !matches!(word, "frac" | "binom")
                && !before.trim_end_matches([' ', '\\']).ends_with(OPERATORS)
                && !follows.starts_with(OPERATORS)
        }
        _ if after.starts_with('⟦') => false,
        _ if is_script || is_name || is_title || !word.is_ascii() || is_language_word(word.trim_end_matches("bar")) => {
            false
        }
        ..=2 => SHORT_WORDS.contains(&word) && (stands_apart || word == "or" && before.ends_with(' ')),
        _ if word.bytes().all(|byte| byte.is_ascii_uppercase()) => word.len() > 5,
        _ => {
            word.trim_end_matches("bar").len() > 2
                && word.contains(['a', 'e', 'i', 'o', 'u', 'A', 'E', 'I', 'O', 'U', 'y'])
                && (word.len() > 3 || stands_apart || before.ends_with([' ', '\n']))
                && word != "say"
        }
    }
}

/// The stretches of `text` between its words.
fn stretches(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut start, mut at) = (Vec::new(), 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let length = text[at..].find(|c: char| !c.is_alphabetic() || c == 'Ⓢ').unwrap_or(text.len() - at);
        let end = at + length.max(first.len_utf8());
        let is_break = if length == 0 {
            matches!(first, '¶' | '#' | '%' | ':' | '<' | '>') && !text[end..].trim_start().starts_with('0')
        } else {
            is_prose(&text[at..end], &text[..at], &text[end..])
        };
        if is_break {
            found.push(start..at - usize::from(text[start..at].ends_with('\\')));
            start = end;
        }
        at = end;
    }
    found.push(start..text.len());
    found.retain(|stretch| text[stretch.clone()].contains(['=', '~']));
    found
}

/// The start of the name, with its index and argument, that `text` ends in.
fn last_name(text: &str) -> Option<usize> {
    let mut text = text.trim_end();
    for _ in 0..5 {
        let opening = [('(', ')'), ('{', '}')]
            .into_iter()
            .find(|pair| text.ends_with(pair.1))
            .and_then(|pair| text.rfind(pair.0))
            .filter(|at| text.len() - at < 16);
        text = text[..opening.unwrap_or(text.len())]
            .trim_end_matches(|c: char| c.is_ascii_digit() || " _^*',.⋆".contains(c));
    }
    text.char_indices().rev().take_while(|(_, c)| c.is_alphabetic()).take(1).last().map(|(at, _)| at)
}

/// Cuts a statement where its layout has lost the end of one equation: `M1(t) = e^{-λt} M2(t) = …`.
fn parted(text: &str, whole: Range<usize>) -> Vec<Range<usize>> {
    let letter =
        |at: usize| text[at..].chars().next().map(|letter| if matches!(letter, 'N' | 'D') { 'N' } else { letter });
    let (mut parts, mut start, mut side) = (Vec::new(), whole.start, None::<usize>);
    for equals in text[whole.clone()].match_indices('=').map(|found| whole.start + found.0) {
        let seam = side.and_then(|side| Some((side, side + last_name(&text[side..equals])?))).filter(|(side, seam)| {
            let before = text[*side..*seam].trim_end();
            let left = &text[*seam..equals];
            let is_left_side = left.contains(|c: char| c.is_ascii_digit()) && !left.contains('-');
            let is_apart = before.len() < seam - side || before.ends_with(')');
            letter(*seam) == letter(start)
                && !before.contains("lim")
                && is_left_side
                && is_apart
                && !before.is_empty()
                && !before.ends_with(OPERATORS)
                && !(letter(start) == Some('p') && last_name(before).is_some_and(|at| letter(side + at) == Some('p')))
        });
        // m01 = μ0 m12 + m13 = μ1
        let after_title = side.and_then(|side| {
            let (title, rest) = text[side..equals].trim_start().split_once(' ')?;
            (letter(start) == Some('m')
                && title.starts_with('μ')
                && !title.contains(OPERATORS)
                && rest.trim_start().starts_with('m'))
            .then_some(equals - rest.trim_start().len())
        });
        if let Some(seam) = after_title.or(seam.map(|pair| pair.1)) {
            parts.push(start..seam);
            start = seam;
        }
        side = Some(equals + 1);
    }
    parts.push(start..whole.end);
    parts
}

/// One line in the model language.
pub(super) fn spelled(text: &str) -> String {
    let text =
        text.replace(['⏎', '¶'], " ").replace('⋆', "^*").replace(")‾", ")¯").replace('‾', "bar").replace('@', " at ");
    let text = if text.contains("matrix⟦") {
        text.replace("matrix⟦", "\\begin{pmatrix} ").replace('⟧', " \\end{pmatrix}")
    } else {
        text
    };
    let text = text
        .replace('⟦', "\\begin{vmatrix} ")
        .replace('⟧', " \\end{vmatrix}")
        .replace('¦', " & ")
        .replace('↲', " \\\\ ");
    let text =
        text.split_whitespace().collect::<Vec<_>>().join(" ").replace(OTHER_UNIT, "").replace(char::is_control, "?");
    // "the mean time (MTSF) = 5200" leaves its name in brackets.
    let bare = text
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(')'))
        .filter(|(name, rest)| rest.trim_start().starts_with('=') && !name.contains(['+', '-', '(']));
    bare.map_or(text.clone(), |(name, rest)| format!("{}{rest}", name.trim()))
}

/// Whether a piece without `=` is mathematics that a conversion has put on a line of its own.
fn is_fragment(piece: &str) -> bool {
    let is_heading_number = piece.contains('.') && piece.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let has_no_left_side =
        piece.starts_with(|c: char| c.is_ascii_digit()) && !piece.lines().next().unwrap_or("").contains('=');
    (has_no_left_side || !piece.contains(['=', '~'])) && piece.contains(char::is_alphanumeric) && !is_heading_number
}

/// Whether `rest` starts a new line with a figure, after which the sentence goes on.
fn is_lone_denominator(rest: &str) -> bool {
    let line = rest.strip_prefix('\n').unwrap_or_default();
    let after = line.trim_start_matches(|c: char| c.is_ascii_digit());
    after.len() < line.len() && [" .", ". ", ", ", " ,"].iter().any(|stop| after.starts_with(stop))
}

/// Whether signs meet as they do when what stood between them is lost.
fn has_gap(line: &str) -> bool {
    let line = line.replace(' ', "");
    let is_signed_number = |(at, _): (usize, &str)| line[at + 2..].parse::<f64>().is_ok();
    let gaps = [
        "(+", "[+", "++", "-+", "+)", "-)", "+]", "-]", "+=", "-=", "==", "=/", "/=", "/+", "+/", "-/", "(/", "/)",
        "()", "[]", "©+", "Ⓢ+", "+©", "+Ⓢ", "=©", "=Ⓢ",
    ];
    gaps.iter().any(|gap| line.contains(gap)) || !line.match_indices("=+").all(is_signed_number)
}

fn equations(
    normalized: &Normalized,
    stretch: Range<usize>,
    line_of: &dyn Fn(usize) -> usize,
    found: &mut Vec<Candidate>,
) {
    let text = &normalized.text[stretch.clone()];
    let layout = cut(text);
    let (following, statements) = (&normalized.text[stretch.end..], &layout.statements);
    let piece = |i: usize| statements.get(i).map(|range| &text[range.clone()]);
    // What stands on the line of the next words belongs to them.
    let opens_prose = |range: &Range<usize>| !text[range.end..].contains('\n') && !following.is_empty();
    for (i, range) in
        statements.iter().enumerate().filter(|(_, range)| layout.text[(*range).clone()].contains(['=', '~']))
    {
        let is_stacked = |j: usize, gap: Range<usize>| {
            piece(j).is_some_and(is_fragment)
                && text[gap.clone()].contains('\n')
                && text[gap].chars().all(|c| matches!(c, ' ' | '\n'))
                && !opens_prose(&statements[j])
        };
        let is_cut_off = statements.get(i + 1).is_some_and(|next| is_stacked(i + 1, range.end..next.start));
        let is_remnant = i > 0
            && is_stacked(i - 1, statements[i - 1].end..range.start)
            && !layout.text[range.clone()].starts_with(['q', 'Q', 'p', 'm', 'μ']);
        let parts = parted(&layout.text, range.clone());
        for part in &parts {
            let (own, lines) = (&layout.text[part.clone()], text[part.clone()].split('\n'));
            let has_loose_index = lines.clone().zip(lines.skip(1)).any(|(line, next)| {
                line.ends_with(char::is_alphanumeric) && next.starts_with(|c: char| c.is_ascii_digit())
            });
            let damage = match () {
                _ if part.end == range.end && is_cut_off || has_loose_index => {
                    Some("its parts are scattered over several lines, as a stacked fraction or index is in copied text")
                }
                _ if part.start == range.start
                    && is_remnant
                    && own.split('=').next().is_some_and(|left| left.contains(['[', '+', '-'])) =>
                {
                    Some("it is the end of a formula that is scattered over several lines")
                }
                _ if part.end == text.len() && following.starts_with('%') => Some("a percent sign follows it"),
                _ if own.trim_end().strip_suffix("10").is_some_and(|rest| rest.trim_end().ends_with('·')) => {
                    Some("its power of ten has lost its exponent")
                }
                _ if own.ends_with(char::is_numeric)
                    && is_lone_denominator(&normalized.text[stretch.start + part.end..]) =>
                {
                    Some("its last figure may be the top of a stacked fraction")
                }
                _ if own.contains(OTHER_UNIT) => Some("its unit of time is not that of the earlier values"),
                _ if text[part.clone()].split(['\n', '\t', '⏎']).any(has_gap) => {
                    Some("a term is missing beside one of its signs, as when it was a picture")
                }
                _ => None,
            };
            // A star that starts a line was a superscript of the name before it.
            let is_kept = |(at, _): &(usize, char)| {
                !text
                    .get(part.start + at..)
                    .and_then(|rest| rest.trim_start_matches(' ').strip_prefix('\n'))
                    .is_some_and(|line| line.trim_start().starts_with('*'))
            };
            let text = spelled(&own.char_indices().filter(is_kept).map(|pair| pair.1).collect::<String>());
            // "C0 = revenue per unit time" explains a name, and is no equation.
            if text.contains(['=', '~'])
                && !text.ends_with('=')
                && !text.starts_with('~')
                && text.contains(char::is_alphanumeric)
            {
                let damage = damage
                    .or(text.starts_with('=').then_some("its left side is given in words, or is lost"))
                    .map(String::from);
                found.push(Candidate {
                    text,
                    line: line_of(stretch.start + part.start),
                    damage,
                    remark: String::new(),
                });
            }
        }
    }
}

/// The equations of a prepared paper, in its order.
pub(super) fn find(paper: &str) -> Vec<Candidate> {
    let line_starts: Vec<usize> = paper.match_indices(['\n', SOFT_END]).map(|found| found.0 + 1).collect();
    let paper = paper.replace(SOFT_END, "\t");
    let normalized = normalize(&paper, 0..paper.len(), false);
    let line_of = |at: usize| 1 + line_starts.partition_point(|start| *start <= normalized.span(at..at).start as usize);
    let mut found = Vec::new();
    stretches(&normalized.text).into_iter().for_each(|stretch| equations(&normalized, stretch, &line_of, &mut found));
    found
}

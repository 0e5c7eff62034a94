//! Cuts normalized text into statements, and blanks out what carries no meaning.

use std::ops::Range;

use super::text::depth_change;

/// A text, cut into statements.
#[derive(Default)]
pub struct Layout {
    /// The text that was cut, with spaces in place of line ends, equation numbers, stops and linking words.
    pub text: String,
    pub statements: Vec<Range<usize>>,
    /// Where `published:` stands.
    pub published: Option<usize>,
    /// Lines that start with a bracket and were taken as one more factor of the line before.
    pub joined: Vec<Range<usize>>,
}

/// What stands before a piece.
#[derive(Clone, Copy, PartialEq)]
enum Gap {
    Line,
    Comma,
    /// `;`, `\\`, `and`, `where` or prose.
    Firm,
    /// `\quad`, `$` or `&`.
    Soft,
    Spaces,
}

/// The text between two separators, which is a statement or a part of one.
#[derive(Clone)]
struct Piece {
    range: Range<usize>,
    gap: Gap,
    /// The separator itself.
    before: Range<usize>,
}

const LINKING_WORDS: [&str; 20] = [
    "where",
    "and",
    "similarly",
    "also",
    "here",
    "with",
    "let",
    "then",
    "so that",
    "so",
    "hence",
    "thus",
    "therefore",
    "taking",
    "considering",
    "we have",
    "we get",
    "now",
    "for",
    "i.e",
];
const OPERATORS: [char; 10] = ['+', '-', '=', '/', '·', '©', 'Ⓢ', '^', '~', '@'];

pub fn is_linking_word(word: &str) -> bool {
    LINKING_WORDS.iter().any(|own| own.eq_ignore_ascii_case(word))
}

fn starts_with_operator(text: &str) -> bool {
    text.starts_with(OPERATORS) || text.starts_with('*')
}

/// Whether `text` has an `=` or `~` other than the one in the lower bound of a sum.
fn has_relation(text: &str) -> bool {
    let in_bound = |at: usize| text[..at].trim_end().trim_end_matches(char::is_alphabetic).trim_end().ends_with("_{");
    text.bytes().enumerate().any(|(at, byte)| byte == b'~' || (byte == b'=' && !in_bound(at)))
}

/// Whether a line that starts with a minus is an equation of its own: −λ P0 + μ P1 = 0, or −d/dx P1(x) = ….
fn opens_with_minus(line: &str) -> bool {
    let Some((left, right)) = line.strip_prefix('-').and_then(|rest| rest.split_once('=')) else { return false };
    let start = left.replace([' ', '{'], "");
    let is_derivative =
        start.trim_start_matches("\\frac").starts_with('d') && (start.contains("/d") || start.contains("}d"));
    left.contains(['P', 'π']) && (is_derivative || right.trim() == "0")
}

fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let rest = text.get(word.len()..).filter(|_| text[..word.len()].eq_ignore_ascii_case(word))?;
    let is_free = rest.is_empty() || rest.starts_with([' ', '\t', '\n', ',', ':', '.', '⏎']);
    (is_free && !starts_with_operator(rest.trim_start_matches(' '))).then_some(rest)
}

/// The length of an `at` that a parameter's value follows.
fn point_marker(text: &str) -> Option<usize> {
    let rest = ["at", "when", "for"].iter().find_map(|word| after_word(text, word))?;
    let name = &rest[..rest.bytes().take(40).position(|byte| byte == b'=')?];
    let is_name = name.chars().all(|c| c.is_alphanumeric() || " \t_{}".contains(c)) && !name.trim().is_empty();
    is_name.then_some(text.len() - rest.len())
}

fn without_equation_number(text: &str, alone: bool) -> Option<&str> {
    let inside = text.strip_suffix(')')?;
    let open = inside.bytes().rev().take(12).position(|byte| byte == b'(').map(|back| inside.len() - back - 1)?;
    let (before, number) = (&text[..open], inside[open + 1..].trim());
    let digits = number.strip_suffix(|c: char| c.is_ascii_lowercase() && c < 'e').unwrap_or(number);
    let is_count = |part: &str| part.trim().parse::<u16>().is_ok_and(|n| n > 0) && !part.starts_with('+');
    let body = before.trim_end();
    if body.ends_with("..") || body.ends_with("--") {
        let is_number = digits.split(['.', '-']).all(is_count);
        return is_number.then(|| body.trim_end_matches(['.', '-']));
    }
    let is_set_apart = before.ends_with("  ") || before.ends_with(") ") || body.is_empty();
    let is_number = digits.split('-').all(is_count) || (is_set_apart && digits.split(['.', '-']).all(is_count));
    let word = body.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or("");
    let takes_argument = body.ends_with(OPERATORS) && !before.ends_with("  ")
        || body.ends_with(['*', '\'', '√', '‾']) && !before.ends_with("  ")
        || (word.chars().count() > 1 && (body.contains('~') || super::tree::Builtin::named(word).is_some()));
    let is_detached = if body.is_empty() {
        alone
    } else {
        before.len() > body.len() || body.ends_with("(t)") || body.ends_with("(k)")
    };
    (is_number && is_detached && !takes_argument).then_some(before)
}

/// `t > 0` and `k = 0, 1, 2, ...` say where a formula holds, which is everywhere that it is used.
fn is_domain(text: &str) -> bool {
    let text: String = text.chars().take(30).filter(|c| !c.is_whitespace()).collect();
    let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "_{}".contains(c));
    let positive = text.strip_suffix(">0").or(text.strip_suffix("≥0")).or(text
        .strip_prefix("0<")
        .or(text.strip_prefix("0≤"))
        .and_then(|rest| rest.strip_suffix("<∞").or(rest.strip_suffix("<1").filter(|name| *name != "t"))));
    positive.is_some_and(is_name) || text.starts_with("k=0,1,")
}

/// Goes through a text line by line, and gathers its pieces.
struct Cutter<'a> {
    text: &'a str,
    blanked: Vec<u8>,
    pieces: Vec<Piece>,
    published: Option<usize>,
}

impl Cutter<'_> {
    fn blank(&mut self, range: Range<usize>) {
        self.blanked[range].fill(b' ');
    }

    fn add(&mut self, range: Range<usize>, gap: Gap, before: Range<usize>, after_operator: bool) -> bool {
        let whole = &self.text[range.clone()];
        let mut text = whole.trim_start();
        while let Some(rest) = LINKING_WORDS.iter().find_map(|word| after_word(text, word)).filter(|_| !after_operator)
        {
            text = rest.trim_start_matches([' ', ':', '.']);
        }
        let start = range.end - text.len();
        loop {
            let trimmed = text.trim_end();
            let shorter =
                trimmed.strip_suffix(['.', ',']).or(trimmed.strip_suffix("(say)")).or(trimmed.strip_suffix(" say"));
            match shorter.or_else(|| without_equation_number(trimmed, !after_operator)) {
                Some(shorter) => text = shorter,
                None => {
                    break text =
                        if trimmed == "say" || (gap != Gap::Line && is_domain(trimmed)) { "" } else { trimmed };
                }
            }
        }

        self.blank(range.start..start);
        self.blank(start + text.len()..range.end);

        if !text.is_empty() {
            self.pieces.push(Piece { range: start..start + text.len(), gap, before });
        }
        !text.is_empty()
    }

    /// Splits one line outside its brackets. Returns the brackets left open.
    fn line(&mut self, line: Range<usize>, mut depth: i32) -> i32 {
        let text = &self.text[line.clone()];
        let (mut start, mut gap, mut before) = (0, Gap::Line, line.start..line.start);
        let mut resume = 0;
        for (at, character) in text.char_indices().chain([(text.len(), '\n')]) {
            depth = (depth + depth_change(character)).max(0);
            let may_part = matches!(character, ',' | ';' | '⏎' | '¶' | '\t' | ' ' | 'a' | 'w' | 'f');
            if at < resume || ((depth > 0 || !may_part) && character != '\n') {
                continue;
            }
            let rest = &text[at..];
            let is_digit = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_digit);
            let starts_word = || at == 0 || text[..at].ends_with([' ', '\t']);
            let (length, next_gap) = match character {
                ',' if is_digit(text.as_bytes()[..at].last()) && is_digit(rest.as_bytes().get(1)) => continue,
                ',' if text[start..at].trim_start().starts_with("k") && is_domain(&text[start..]) => continue,
                ',' => (1, Gap::Comma),
                ';' | '⏎' | '¶' => (character.len_utf8(), Gap::Firm),
                '\t' => (1, Gap::Soft),
                '\n' => (0, Gap::Line),
                ' ' if rest.starts_with("   ") => (3, Gap::Spaces),
                'a' | 'w' | 'f'
                    if starts_word() && at > 0 && point_marker(rest).is_some() && has_relation(&text[..at]) =>
                {
                    self.blank(line.start + at..line.start + at + point_marker(rest).unwrap_or(0));
                    self.blanked[line.start + at] = b'@';
                    (0, Gap::Soft)
                }
                'a' if starts_word() && after_word(rest, "and").is_some() => (3, Gap::Comma),
                'w' if starts_word() && after_word(rest, "where").is_some() => (5, Gap::Firm),
                'w' if starts_word() && at > 0 && after_word(rest, "with").is_some() => (4, Gap::Firm),
                'f' if starts_word() && after_word(rest, "for").is_some_and(is_domain) => (3, Gap::Firm),
                _ => continue,
            };
            let after_operator =
                self.pieces.last().is_some_and(|last| self.text[last.range.clone()].ends_with(OPERATORS));
            let separator = line.start + at..line.start + at + length;
            let is_point = self.blanked.get(line.start + start) == Some(&b'@') && start < at;
            if is_point {
                let end = line.start + start + text[start..at].trim_end_matches([' ', '.']).len();
                self.pieces.push(Piece { range: line.start + start..end, gap, before: before.clone() });
            }
            if is_point
                || self.add(line.start + start..line.start + at, gap, before.clone(), after_operator)
                || (gap != Gap::Line && matches!(next_gap, Gap::Comma | Gap::Firm))
            {
                (gap, before) = (next_gap, separator.clone());
            }
            self.blank(separator);
            (start, resume) = (at + length, at + length.max(1));
        }
        depth
    }

    fn lines(&mut self) {
        let (mut start, mut depth, mut ends_in_break) = (0, 0, false);
        for line in self.text.split('\n') {
            let mut range = start..start + line.len();
            start = range.end + 1;
            let (body, mut after_break) = (line.trim_start(), ends_in_break);
            // The lines of a diagram have been blanked, and may be all that a large file has.
            if body.is_empty() && depth == 0 {
                self.blank(range);
                continue;
            }
            if !body.is_empty() {
                ends_in_break = body.trim_end().ends_with('⏎');
            }
            if let Some(rest) = after_word(body, "published").and_then(|rest| rest.trim_start().strip_prefix(':')) {
                self.published.get_or_insert(range.start);
                (range.start, depth, after_break) = (range.end - rest.len(), 0, false);
            }
            if line.contains('¶') && !has_relation(line) {
                self.blank(range);
                continue;
            }
            // A bracket that was never closed must not swallow the equations after it.
            if depth > 0
                && !starts_with_operator(body)
                && has_relation(line)
                && !body.starts_with([')', ']', '}', '⟧'])
                && !line.contains('⟧')
            {
                depth = 0;
            }
            let (first, inside) = (self.pieces.len(), depth > 0);
            if inside
                && let Some(last) =
                    self.pieces.last().filter(|last| self.published.is_none_or(|at| at < last.range.start))
            {
                let end = last.range.end;
                self.blanked[end..range.start].copy_from_slice(&self.text.as_bytes()[end..range.start]);
            }
            depth = self.line(range, depth);
            if inside && first > 0 && first < self.pieces.len() {
                self.pieces[first - 1].range.end = self.pieces.remove(first).range.end;
            } else if after_break && let Some(piece) = self.pieces.get_mut(first) {
                piece.gap = Gap::Firm;
            }
        }
    }
}

pub fn cut(text: &str) -> Layout {
    let mut cutter = Cutter { text, blanked: text.as_bytes().to_vec(), pieces: Vec::new(), published: None };
    cutter.lines();
    let Cutter { blanked, pieces, published, .. } = cutter;
    let mut layout = Layout { text: String::from_utf8_lossy(&blanked).into_owned(), published, ..Layout::default() };
    let of = |piece: &Piece| &layout.text[piece.range.clone()];
    let glued = |a: &Piece, b: &Piece| of(a).ends_with(OPERATORS) || starts_with_operator(of(b));
    let mut begins_equation = vec![false; pieces.len() + 1];
    for (i, piece) in pieces.iter().enumerate().rev() {
        let runs_on = pieces.get(i + 1).is_some_and(|next| glued(piece, next));
        begins_equation[i] = has_relation(of(piece)) || (runs_on && begins_equation[i + 1]);
    }
    let (mut commas, mut in_point, mut is_equation) = (Vec::new(), false, false);
    for (i, piece) in pieces.iter().enumerate() {
        let previous = i
            .checked_sub(1)
            .map(|i| &pieces[i])
            .filter(|previous| published.is_none_or(|at| (previous.range.start < at) == (piece.range.start < at)));
        let continues = previous.is_some_and(|previous| match piece.gap {
            Gap::Comma if in_point => true,
            Gap::Comma if begins_equation[i] && !of(piece).starts_with(['=', '@']) => false,
            Gap::Line | Gap::Firm
                if is_equation && !of(previous).ends_with(OPERATORS) && opens_with_minus(of(piece)) =>
            {
                false
            }
            _ if glued(previous, piece) => true,
            Gap::Line if of(previous).ends_with('*') => !begins_equation[i],
            Gap::Line if of(piece).starts_with(['(', '[']) && !begins_equation[i] && is_equation => {
                layout.joined.push(piece.range.clone());
                true
            }
            Gap::Line => false,
            Gap::Spaces
                if of(piece).split('=').next().is_some_and(|left| left.contains("e^") || left.contains('/')) =>
            {
                true
            }
            Gap::Spaces | Gap::Soft if !is_equation && !text[piece.before.clone()].contains('\t') => true,
            _ => !begins_equation[i],
        });
        match layout.statements.last_mut().filter(|_| continues) {
            Some(statement) => {
                statement.end = piece.range.end;
                let is_sign = starts_with_operator(of(piece)) || text[piece.before.clone()].starts_with(['⏎', '¶']);
                let is_punctuation =
                    matches!(piece.gap, Gap::Comma | Gap::Firm) && !piece.before.is_empty() && !is_sign;
                commas.extend(is_punctuation.then_some(piece.before.start));
            }
            None => {
                layout.statements.push(piece.range.clone());
                (in_point, is_equation) = (false, false);
            }
        }
        in_point |= of(piece).starts_with('@');
        is_equation |= has_relation(of(piece));
    }
    // A comma inside a statement is either part of its point or a mistake for the grammar to report.
    commas.into_iter().for_each(|at| layout.text.replace_range(at..=at, ","));
    layout.text = layout.text.replace(['\t', '\n'], " ").replace('⏎', "   ");
    layout
}

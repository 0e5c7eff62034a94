//! Finds the equations among the words of a paper.

use std::ops::Range;

use super::Candidate;
use super::markup::SOFT_END;
use super::spelled::{self, Plain};
use crate::diagnostic::Span;
use crate::syntax::document::Clauses;
use crate::syntax::formula::is_language_word;
use crate::syntax::tree::{self, Entry, Kind, Matcher, Openings, Rule, Tokens};
use crate::syntax::{Source, Tree};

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

/// The stretches of `text` between its words. The places in `whole` have words and signs of their own, and are not cut.
fn stretches(text: &str, whole: &[Range<usize>]) -> Vec<Range<usize>> {
    let (mut found, mut start, mut at, mut whole) = (Vec::new(), 0, 0, whole.iter().peekable());
    while let Some(first) = text[at..].chars().next() {
        if let Some(place) = whole.next_if(|place| place.start <= at) {
            at = at.max(place.end);
            continue;
        }
        let length = text[at..].find(|c: char| !c.is_alphabetic() || c == 'Ⓢ').unwrap_or(text.len() - at);
        let end = at + length.max(first.len_utf8());
        let is_break = if length == 0 {
            let (before, after) = (text[..at].trim_end(), text[end..].trim_start());
            // ∫ P(T > t) dt
            let is_in_mean = first == '>'
                && after.starts_with("t)")
                && before.rsplit('(').next().is_some_and(|time| time.starts_with('T'));
            matches!(first, '¶' | '#' | '%' | ':' | '<' | '>') && !after.starts_with('0') && !is_in_mean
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
    found.retain(|stretch| text[stretch.clone()].contains(['=', '~', '≤', '<']));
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

/// "the mean time (MTSF) = 5200" leaves its name in brackets.
fn without_brackets(text: String) -> String {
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
    (has_no_left_side || !piece.contains(['=', '~', '→']))
        && piece.contains(char::is_alphanumeric)
        && !is_heading_number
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

/// A paper as a tree. Its sentences hold no entries.
struct Paper {
    tree: Tree,
    plain: Plain,
    /// The entries of each stretch between words, and its tokens.
    stretches: Vec<(Range<usize>, Range<usize>)>,
    line_starts: Vec<usize>,
}

/// The places in `plain` of the clauses and the cases.
fn unbroken_places(tokens: &Tokens, plain: &Plain, clauses: &[Entry]) -> Vec<Range<usize>> {
    let clauses = clauses.iter().map(Entry::range);
    let closing = |start: usize| (start..tokens.len()).take(2000).find(|at| tokens.is(*at, '⦄'));
    let cases = (0..tokens.len()).filter(|at| tokens.is(*at, '⦃')).filter_map(|start| Some(start..closing(start)? + 1));
    // A sentence may compare too: "if the repair time is > 5".
    let has_no_prose = |range: &Range<usize>| {
        let mut words = range.clone().skip(1).filter_map(|at| tokens.word(at));
        words.all(|word| word == "to" || !is_prose(word, " ", " "))
    };
    let mut places: Vec<_> = clauses.filter(has_no_prose).chain(cases).map(|range| plain.place(range)).collect();
    places.sort_by_key(|place| place.start);
    places
}

impl Paper {
    fn read(text: &str) -> Self {
        let line_starts = text.match_indices(['\n', SOFT_END]).map(|found| found.0 + 1).collect();
        let source = Source::new("", text.replace(SOFT_END, "\t"), &[]);
        let (mut tokens, mut matcher) = (spelled::tokens_of(&source.text), Matcher::default());
        let all = 0..tokens.len();
        let clauses = tree::find_clauses(&mut tokens, all.clone(), &mut matcher);
        let plain = Plain::of(&tokens, all);
        let (mut entries, mut found) = (Vec::new(), Vec::new());
        for stretch in stretches(&plain.text, &unbroken_places(&tokens, &plain, &clauses)) {
            let (range, first) = (plain.tokens(stretch), entries.len());
            entries.extend(tree::entries(&mut tokens, range.clone(), Openings::None, &mut matcher));
            found.push((first..entries.len(), range));
        }
        Self {
            tree: Tree { source, tokens, entries, table_arrows: Vec::new(), has_units: false },
            plain,
            stretches: found,
            line_starts,
        }
    }

    /// The plain text of some tokens, with the remarks and separators among them.
    fn text(&self, tokens: Range<usize>) -> &str {
        &self.plain.text[self.plain.place(tokens)]
    }

    fn text_from(&self, token: usize) -> &str {
        self.text(token..self.tree.tokens.len())
    }

    /// Whether the entry `other` is a part of its neighbour that stands on a line of its own. `gap` lies between them.
    fn is_stacked(&self, other: Option<&Entry>, gap: impl Fn(&Entry) -> Range<usize>, stretch: &Range<usize>) -> bool {
        let Some(other) = other.filter(|other| other.rule() == Rule::equation) else { return false };
        // What stands on the line of the next words belongs to them.
        let opens_prose =
            !self.text(other.range().end..stretch.end).contains('\n') && !self.text_from(stretch.end).is_empty();
        let gap = self.text(gap(other));
        is_fragment(self.text(other.range()))
            && gap.contains('\n')
            && gap.chars().all(|c| matches!(c, ' ' | '\n'))
            && !opens_prose
    }

    /// Why the `part` of the entry at `position` cannot be trusted, if its surroundings show that.
    fn damage(
        &self,
        part: &Range<usize>,
        entries: &[Entry],
        position: usize,
        stretch: &Range<usize>,
    ) -> Option<&'static str> {
        let (tokens, whole) = (&self.tree.tokens, entries[position].range());
        let (text, line) = (self.text(part.clone()), spelled::line(tokens, part.clone()));
        let is_cut_off = part.end == whole.end
            && self.is_stacked(entries.get(position + 1), |next| whole.end..next.range().start, stretch);
        let is_remnant = part.start == whole.start
            && self.is_stacked(entries[..position].last(), |before| before.range().end..whole.start, stretch)
            && !line.starts_with(['q', 'Q', 'p', 'm', 'μ'])
            && line.split('=').next().is_some_and(|left| left.contains(['[', '+', '-']));
        let has_loose_index = text.lines().zip(text.lines().skip(1)).any(|(line, next)| {
            line.ends_with(char::is_alphanumeric) && next.starts_with(|c: char| c.is_ascii_digit())
        });
        let first_time = tokens.units().iter().find_map(|unit| unit.time);
        let is_other_time = |at: usize| matches!(tokens.kind(at), Kind::Unit(number) if tokens.units()[number as usize].time.is_some_and(|time| Some(time) != first_time));
        Some(if is_cut_off || has_loose_index {
            "its parts are scattered over several lines, as a stacked fraction or index is in copied text"
        } else if is_remnant {
            "it is the end of a formula that is scattered over several lines"
        } else if self.text_from(part.end).starts_with('%') {
            "a percent sign follows it"
        } else if line.strip_suffix("10").is_some_and(|rest| rest.trim_end().ends_with('·')) {
            "its power of ten has lost its exponent"
        } else if line.ends_with(char::is_numeric) && is_lone_denominator(self.text_from(part.end)) {
            "its last figure may be the top of a stacked fraction"
        } else if part.clone().any(is_other_time) {
            "its unit of time is not that of the earlier values"
        } else if text.split(['\n', '\t', '⏎']).any(has_gap) {
            "a term is missing beside one of its signs, as when it was a picture"
        } else {
            return None;
        })
    }

    /// The equations that an entry holds. `clauses` are the places of those that govern it.
    fn candidates(
        &self,
        entries: &[Entry],
        position: usize,
        stretch: &Range<usize>,
        clauses: &[Span],
    ) -> Vec<Candidate> {
        let tokens = &self.tree.tokens;
        let bare = Plain::of(tokens, entries[position].range());
        let candidate = |place: Range<usize>| {
            let part = tokens.trimmed(bare.tokens(place));
            let text = without_brackets(spelled::line(tokens, part.clone()));
            // "C0 = revenue per unit time" explains a name, and is no equation.
            let is_equation = text.contains(['=', '~']) && !text.ends_with('=') && !text.starts_with('~');
            (is_equation && text.contains(char::is_alphanumeric)).then_some(())?;
            let lost_side = text.starts_with('=').then_some("its left side is given in words, or is lost");
            let damage = self.damage(&part, entries, position, stretch).or(lost_side).map(String::from);
            let text =
                clauses.iter().fold(text, |text, clause| text + ", " + &spelled::line(tokens, tokens.within(*clause)));
            let line = 1 + self.line_starts.partition_point(|start| *start <= tokens.span(part.start).start as usize);
            Some(Candidate { damage, ..Candidate::new(text, line) })
        };
        parted(&bare.text.replace(['\t', '\n'], " "), 0..bare.text.len()).into_iter().filter_map(candidate).collect()
    }
}

/// The equations of a prepared paper, in its order.
pub(super) fn find(text: &str) -> Vec<Candidate> {
    let (paper, mut found) = (Paper::read(text), Vec::new());
    let clauses = Clauses::of(&paper.tree);
    let is_flawed = |entry: &Entry| {
        let span = paper.tree.span(entry);
        clauses.problems.iter().filter_map(|problem| problem.span()).any(|place| span.to(place) == span)
    };
    for (positions, stretch) in &paper.stretches {
        let entries = &paper.tree.entries[positions.clone()];
        for (i, entry) in
            entries.iter().enumerate().filter(|(_, entry)| entry.rule() == Rule::equation || is_flawed(entry))
        {
            let mut places = clauses.places(positions.start + i);
            // A condition that cannot be read must not be lost from its formula.
            let next =
                entries.get(i + 1).filter(|next| next.rule() == Rule::clause && is_flawed(next) && !next.starts_line);
            let condition = next.and_then(|next| next.branch(&paper.tree.tokens).part(Rule::condition));
            places.extend(condition.filter(|_| entry.rule() == Rule::equation).map(|condition| condition.span()));
            found.extend(paper.candidates(entries, i, stretch, &places));
        }
    }
    found
}

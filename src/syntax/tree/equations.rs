//! Cuts tokens into equations. A line end closes one, unless a bracket is open or an operator stands beside it; a comma
//! or a gap closes one only if another follows.

use super::Entry;
use super::grammar::{Matcher, Rule};
use super::remarks::{OPERATORS, is_free_word, without_remarks};
use super::token::{Kind, Tokens, sign};
use std::ops::Range;

/// What stands before a piece.
#[derive(Clone, Copy, PartialEq)]
enum Pause {
    Line,
    /// A comma, or "and".
    Comma,
    /// `;`, `\\`, "where" or prose.
    Firm,
    /// `\quad`, `$` or `&`.
    Gap,
    Spaces,
    /// The "at" before the values of a claim.
    Point,
}

/// The tokens between two pauses, which are an equation or a part of one.
struct Piece {
    range: Range<usize>,
    pause: Pause,
    /// The comma, semicolon or word that makes the pause.
    separator: Option<usize>,
}

fn starts_with_operator(tokens: &Tokens, range: &Range<usize>) -> bool {
    !range.is_empty() && (tokens.is_one_of(range.start, &OPERATORS) || tokens.is(range.start, '*'))
}

fn ends_in_operator(tokens: &Tokens, range: &Range<usize>) -> bool {
    tokens.is_one_of(range.end - 1, &OPERATORS)
}

/// Whether there is an `=` or a `~`, other than the one under a sum.
pub fn has_relation(tokens: &Tokens, mut range: Range<usize>) -> bool {
    let is_in_bound = |equals: usize| {
        let brace = tokens.previous(tokens.previous(equals));
        tokens.is(brace, '{') && tokens.is_one_of(tokens.previous(brace), &['_', sign::SET_UNDER])
    };
    range.any(|at| tokens.is_one_of(at, &['~', '≈']) || (tokens.is(at, '=') && !is_in_bound(at)))
}

/// Whether a piece that starts with a minus is an equation of its own: −λ P0 + μ P1 = 0, or −d/dx P1(x) = ….
fn opens_with_minus(tokens: &Tokens, piece: &Range<usize>) -> bool {
    let equals = piece.clone().find(|at| tokens.is(*at, '=')).filter(|_| tokens.is(piece.start, '-'));
    let Some(equals) = equals else { return false };
    let left = tokens.spelling(piece.start + 1..equals).replace(['{', sign::FRACTION], "");
    let is_derivative = left.starts_with('d') && (left.contains("/d") || left.contains("}d"));
    left.contains(['P', 'π']) && (is_derivative || tokens.spelling(equals + 1..piece.end) == "0")
}

/// Whether the token is the "at" of `MTSF = 47 at p = 0.02`.
fn starts_point(tokens: &Tokens, at: usize) -> bool {
    let is_of_name = |next: &usize| {
        !tokens.is_visible(*next) && tokens.kind(*next) != Kind::LineEnd
            || matches!(tokens.kind(*next), Kind::Word(_) | Kind::Digits(_) | Kind::Sign('_' | '{' | '}'))
    };
    let after_name = (at + 1..at + 30).find(|next| !is_of_name(next));
    matches!(tokens.word(at), Some("at" | "when" | "for"))
        && is_free_word(tokens, at)
        && after_name.is_some_and(|equals| tokens.is(equals, '='))
}

/// Whether a piece only says that all other values are zero.
fn says_zero_otherwise(tokens: &Tokens, piece: &Range<usize>) -> bool {
    !piece.is_empty()
        && tokens.is_word(piece.end - 1, &["otherwise", "elsewhere"])
        && matches!(&*tokens.spelling(piece.start..piece.end - 1), "0" | "zero")
}

/// Gathers the pieces of a stretch of tokens.
struct Cutter<'a> {
    tokens: &'a mut Tokens,
    pieces: Vec<Piece>,
}

impl Cutter<'_> {
    /// The pause that the token makes, in a line whose first visible token is `first`.
    fn pause_at(&self, at: usize, first: usize) -> Option<Pause> {
        let tokens = &*self.tokens;
        match tokens.kind(at) {
            Kind::Sign(',') => {
                let neighbours = [tokens.touching_before(at), tokens.touching_after(at)];
                neighbours.iter().any(|other| tokens.digits(*other).is_none()).then_some(Pause::Comma)
            }
            Kind::Sign(';') | Kind::RowEnd | Kind::Prose => Some(Pause::Firm),
            Kind::Gap => Some(Pause::Gap),
            Kind::Space(1) if tokens.is_visible(at.wrapping_sub(1)) => None,
            Kind::Space(_) => (tokens.spaces_before(at + 1) == 3).then_some(Pause::Spaces),
            Kind::Word(letters) if tokens.letters(letters).len() > 1 && !tokens.is_tight(at) => {
                match tokens.letters(letters) {
                    _ if starts_point(tokens, at) && has_relation(tokens, first..at) => Some(Pause::Point),
                    "and" if is_free_word(tokens, at) => Some(Pause::Comma),
                    "where" | "with" if is_free_word(tokens, at) => Some(Pause::Firm),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Adds a piece, unless it holds only remarks.
    fn add(&mut self, mut piece: Piece) -> bool {
        let follows_operator = self.pieces.last().is_some_and(|last| ends_in_operator(self.tokens, &last.range));
        piece.range = without_remarks(self.tokens, piece.range, follows_operator);
        // P0(0) = 1 and 0 otherwise
        let is_default = says_zero_otherwise(self.tokens, &piece.range)
            && self.pieces.last().is_some_and(|last| self.tokens.spelling(last.range.clone()).contains("0)="));
        if is_default {
            self.tokens.mark(piece.range, Kind::Remark);
            return false;
        }
        let is_added = !piece.range.is_empty();
        if is_added {
            self.pieces.push(piece);
        }
        is_added
    }

    /// Cuts a line outside its brackets.
    fn cut_line(&mut self, line: Range<usize>, mut pause: Pause) {
        let first = self.tokens.trimmed(line.clone()).start;
        let (mut start, mut separator, mut depth) = (line.start, None, 0);
        for at in line.clone() {
            depth = (depth + self.tokens.depth_change(at)).max(0);
            let Some(next) = (depth == 0).then(|| self.pause_at(at, first)).flatten() else { continue };
            let is_added = self.add(Piece { range: start..at, pause, separator });
            let is_punctuation = self.tokens.is_visible(at) && next != Pause::Point;
            if is_added || next == Pause::Point || (pause != Pause::Line && matches!(next, Pause::Comma | Pause::Firm))
            {
                (pause, separator) = (next, is_punctuation.then_some(at));
            }
            start = at + 1;
            if next == Pause::Point {
                self.tokens.set(at, Kind::Sign(sign::POINT));
                start = at;
            } else if is_punctuation {
                self.tokens.set(at, if self.tokens.word(at).is_some() { Kind::Remark } else { Kind::Separator });
            }
        }
        self.add(Piece { range: start..line.end, pause, separator });
    }

    /// The end of the line that starts at `start`, with the further lines that its brackets hold.
    fn end_of_line(&self, start: usize, limit: usize) -> usize {
        let tokens = &*self.tokens;
        let line_end = |from: usize| tokens.line_end(from..limit);
        let (mut line, mut depth) = (start..line_end(start), 0);
        loop {
            depth = line.clone().fold(depth, |depth, at| (depth + tokens.depth_change(at)).max(0));
            if depth == 0 || line.end == limit {
                return line.end;
            }
            // A bracket that is never closed must not swallow the equations after it.
            let next = line.end + 1..line_end(line.end + 1);
            let body = tokens.trimmed(next.clone());
            let closes_matrix = body.clone().any(|at| tokens.is_one_of(at, &[sign::DETERMINANT[1], sign::MATRIX[1]]));
            let goes_on = starts_with_operator(tokens, &body) || tokens.depth_change(body.start) < 0 || closes_matrix;
            if !goes_on && has_relation(tokens, body) {
                return line.end;
            }
            line = next;
        }
    }

    fn cut(&mut self, stretch: Range<usize>) {
        let (mut start, mut pause) = (stretch.start, Pause::Line);
        while start < stretch.end {
            let line = start..self.end_of_line(start, stretch.end);
            start = line.end + 1;
            let tokens = &*self.tokens;
            let is_printed =
                |at: &usize| tokens.is_visible(*at) || matches!(tokens.kind(*at), Kind::RowEnd | Kind::Prose);
            let Some(last) = line.clone().rfind(is_printed) else { continue };
            let follows_row_end = std::mem::replace(
                &mut pause,
                if tokens.kind(last) == Kind::RowEnd { Pause::Firm } else { Pause::Line },
            ) == Pause::Firm;
            let is_sentence = line.clone().any(|at| tokens.kind(at) == Kind::Prose)
                && !has_relation(tokens, line.clone())
                && !starts_with_operator(tokens, &tokens.trimmed(line.clone()))
                && !self.pieces.last().is_some_and(|before| ends_in_operator(tokens, &before.range));
            if is_sentence {
                self.tokens.mark(line, Kind::Remark);
                continue;
            }
            let first = self.pieces.len();
            self.cut_line(line, Pause::Line);
            if let Some(piece) = self.pieces.get_mut(first).filter(|_| follows_row_end) {
                piece.pause = Pause::Firm;
            }
        }
    }
}

/// An equation while its pieces are joined.
struct Gathered {
    range: Range<usize>,
    has_relation: bool,
    has_point: bool,
    joined_lines: Vec<Range<usize>>,
}

/// Whether `piece` goes on from `equation`. `begins` says that it has an `=`, or runs on to one.
fn goes_on(tokens: &Tokens, equation: &mut Gathered, piece: &Piece, begins: bool) -> bool {
    let range = &piece.range;
    let follows_operator = ends_in_operator(tokens, &equation.range);
    let left_side = || tokens.spelling(range.start..range.clone().find(|at| tokens.is(*at, '=')).unwrap_or(range.end));
    match piece.pause {
        Pause::Comma if equation.has_point => true,
        Pause::Comma if begins && !tokens.is_one_of(range.start, &['=', '≈']) => false,
        Pause::Line | Pause::Firm if equation.has_relation && !follows_operator && opens_with_minus(tokens, range) => {
            false
        }
        _ if follows_operator || starts_with_operator(tokens, range) => true,
        Pause::Line if tokens.is(equation.range.end - 1, '*') => !begins,
        Pause::Line if tokens.is_one_of(range.start, &['(', '[']) && !begins && equation.has_relation => {
            equation.joined_lines.push(range.clone());
            true
        }
        Pause::Line => false,
        Pause::Spaces if !equation.has_relation || left_side().contains("e^") || left_side().contains('/') => true,
        _ => !begins,
    }
}

/// The equations in a stretch of tokens that holds no clause and no opening.
pub fn find(tokens: &mut Tokens, stretch: Range<usize>, matcher: &mut Matcher, found: &mut Vec<Entry>) {
    let mut cutter = Cutter { tokens, pieces: Vec::new() };
    cutter.cut(stretch);
    let Cutter { tokens, pieces } = cutter;

    let relations: Vec<bool> = pieces.iter().map(|piece| has_relation(tokens, piece.range.clone())).collect();
    let mut begins = relations.clone();
    for i in (1..pieces.len()).rev() {
        let is_glued = ends_in_operator(tokens, &pieces[i - 1].range) || starts_with_operator(tokens, &pieces[i].range);
        begins[i - 1] |= is_glued && begins[i];
    }

    let mut equations: Vec<Gathered> = Vec::new();
    for (i, piece) in pieces.iter().enumerate() {
        let has_point = tokens.is(piece.range.start, sign::POINT);
        let is_continued = equations.last_mut().is_some_and(|last| goes_on(tokens, last, piece, begins[i]));
        let Some(last) = equations.last_mut().filter(|_| is_continued) else {
            let range = piece.range.clone();
            equations.push(Gathered { range, has_relation: relations[i], has_point, joined_lines: Vec::new() });
            continue;
        };
        // A comma inside an equation is part of its point, or else a mistake that must be reported.
        if let Some(comma) = piece.separator.filter(|_| !starts_with_operator(tokens, &piece.range)) {
            tokens.set(comma, Kind::Sign(','));
        }
        last.range.end = piece.range.end;
        last.has_relation |= relations[i];
        last.has_point |= has_point;
    }
    for Gathered { range, joined_lines, .. } in equations {
        found.extend(matcher.find(Rule::equation, tokens, range.clone()).map(|form| Entry {
            joined_lines: joined_lines.into_iter().map(|line| tokens.span_of(line)).collect(),
            ..Entry::new(form, range.start)
        }));
    }
}

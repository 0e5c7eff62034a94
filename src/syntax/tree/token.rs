//! The leaves of the tree. Every byte of the source lies in exactly one token, in the order of the source.

use super::units::Unit;
use crate::diagnostic::Span;
use std::ops::Range;

/// The signs that have no plain character of their own.
pub mod sign {
    /// A bar over what stands before it: a survival function.
    pub const BAR: char = '‾';
    /// A hat or a tilde over what stands before it: a transform.
    pub const HAT: char = '⋆';
    pub const FRACTION: char = '⁄';
    pub const BINOMIAL: char = '∁';
    /// TeX's `\over`.
    pub const OVER: char = '⌿';
    /// `\underset` and `\overset`.
    pub const SET_UNDER: char = '⇂';
    pub const SET_OVER: char = '↾';
    pub const DOTS: char = '…';
    /// Between two cells of a matrix or of cases, and between two rows.
    pub const CELL_END: char = '¦';
    pub const ROW_END: char = '↲';
    pub const DETERMINANT: [char; 2] = ['⟦', '⟧'];
    pub const MATRIX: [char; 2] = ['⟬', '⟭'];
    pub const CASES: [char; 2] = ['⦃', '⦄'];
    /// LaTeX's `{,}`, which is part of a number.
    pub const TIGHT_COMMA: char = '⸴';
    /// The space in `1 1/2`.
    pub const MIXED: char = '⊹';
    /// A point between digits that may be a decimal point or a product sign.
    pub const RAISED_POINT: char = '˙';
    /// The word before the values at which a claim is made.
    pub const POINT: char = '@';
    /// A terminal's colour code.
    pub const ESCAPE: char = '\u{1b}';
}

pub const COMPARISONS: [char; 5] = ['<', '≤', '>', '≥', '∈'];

/// 1 for a bracket that opens, and −1 for one that closes.
#[inline]
pub fn depth_change(sign: char) -> i32 {
    match sign {
        '(' | '[' | '{' | '⟦' | '⟬' | '⦃' => 1,
        ')' | ']' | '}' | '⟧' | '⟭' | '⦄' => -1,
        _ => 0,
    }
}

/// The position of a token's letters among those of its list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Letters(u32);

/// What a token is, however it is spelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Word(Letters),
    Digits(Letters),
    Sign(char),
    /// A LaTeX command that is not known.
    Command(Letters),
    /// The first token of the unit after a value.
    Unit(u32),
    /// So many spaces, up to 3.
    Space(u8),
    /// What only sets the type, such as `\left`, and what separates the groups of digits in a number.
    Markup,
    Comment,
    /// What a paper prints beside an equation: its number, a linking word, a currency.
    Remark,
    /// A comma, a semicolon or a full stop between statements.
    Separator,
    /// A place at which a statement may end: `$`, `&`, `\quad` or a tab.
    Gap,
    /// LaTeX's `\\`.
    RowEnd,
    /// Words inside `\text`.
    Prose,
    LineEnd,
}

/// All the tokens of a source. They go by their positions.
#[derive(Debug, Default)]
pub struct Tokens {
    kinds: Vec<Kind>,
    /// Each token starts where the one before it ends.
    ends: Vec<u32>,
    /// The letters of all words and digits in one spelling, and where those of each end.
    letters: String,
    letter_ends: Vec<u32>,
    units: Vec<Unit>,
}

impl Tokens {
    #[inline]
    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The place up to which the source has been read.
    pub fn end(&self) -> usize {
        self.ends.last().map_or(0, |end| *end as usize)
    }

    /// Adds a token that reaches from the one before it to `end`. So no byte can be left out.
    #[inline]
    pub(super) fn push(&mut self, kind: Kind, end: usize) {
        if let (Kind::Space(more), Some(Kind::Space(width))) = (kind, self.kinds.last_mut()) {
            *width = (*width + more).min(3);
            self.ends.pop();
        } else {
            self.kinds.push(kind);
        }
        self.ends.push(end as u32);
    }

    /// Adds letters or digits. They go on from those before them if only markup stands between, as in `\lambda\mu`.
    pub(super) fn push_letters(&mut self, letters: &str, kind: fn(Letters) -> Kind, end: usize) {
        let count = self.letter_ends.len() as u32;
        let before = self.kinds.iter().rposition(|kind| !matches!(kind, Kind::Markup));
        let latest = kind(Letters(count.wrapping_sub(1)));
        self.letters.push_str(letters);
        match before.filter(|at| self.kind(*at) == latest && !matches!(latest, Kind::Command(_))) {
            Some(at) => {
                self.kinds.truncate(at + 1);
                self.ends.truncate(at);
                self.ends.push(end as u32);
                self.letter_ends[count as usize - 1] = self.letters.len() as u32;
            }
            None => {
                self.letter_ends.push(self.letters.len() as u32);
                self.push(kind(Letters(count)), end);
            }
        }
    }

    /// Says what some tokens have turned out to be. Their places stay.
    pub(super) fn mark(&mut self, range: Range<usize>, kind: Kind) {
        for token in &mut self.kinds[range] {
            if !matches!(token, Kind::Comment | Kind::LineEnd | Kind::Space(_)) {
                *token = kind;
            }
        }
    }

    pub(super) fn set(&mut self, at: usize, kind: Kind) {
        self.kinds[at] = kind;
    }

    /// Makes one word of some tokens.
    pub(super) fn join_word(&mut self, range: Range<usize>, letters: &str) {
        let (end, word) = (self.span_of(range.clone()).end, Kind::Word(Letters(self.letter_ends.len() as u32)));
        self.letters.push_str(letters);
        self.letter_ends.push(self.letters.len() as u32);
        self.kinds[range.clone()].fill(Kind::Markup);
        self.kinds[range.start] = word;
        self.ends[range].fill(end);
    }

    pub(super) fn mark_unit(&mut self, range: Range<usize>, unit: Unit) {
        self.mark(range.clone(), Kind::Remark);
        self.set(range.start, Kind::Unit(self.units.len() as u32));
        self.units.push(unit);
    }

    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    /// Past the last token, the line has ended.
    #[inline]
    pub fn kind(&self, at: usize) -> Kind {
        self.kinds.get(at).copied().unwrap_or(Kind::LineEnd)
    }

    /// The end of the line that `range` starts in, or its own.
    pub fn line_end(&self, range: Range<usize>) -> usize {
        range.clone().find(|at| matches!(self.kind(*at), Kind::LineEnd)).unwrap_or(range.end)
    }

    #[inline]
    pub fn letters(&self, Letters(number): Letters) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.letter_ends[before as usize]);
        &self.letters[start as usize..self.letter_ends[number as usize] as usize]
    }

    #[inline]
    pub fn word(&self, at: usize) -> Option<&str> {
        if let Kind::Word(letters) = self.kind(at) { Some(self.letters(letters)) } else { None }
    }

    #[inline]
    pub fn digits(&self, at: usize) -> Option<&str> {
        if let Kind::Digits(letters) = self.kind(at) { Some(self.letters(letters)) } else { None }
    }

    #[inline]
    pub fn sign(&self, at: usize) -> Option<char> {
        if let Kind::Sign(sign) = self.kind(at) { Some(sign) } else { None }
    }

    #[inline]
    pub fn is(&self, at: usize, sign: char) -> bool {
        self.kind(at) == Kind::Sign(sign)
    }

    #[inline]
    pub fn is_one_of(&self, at: usize, signs: &[char]) -> bool {
        self.sign(at).is_some_and(|sign| signs.contains(&sign))
    }

    /// Whether the token is one of these words, in capitals or not.
    pub fn is_word(&self, at: usize, words: &[&str]) -> bool {
        self.word(at).is_some_and(|word| words.iter().any(|other| other.eq_ignore_ascii_case(word)))
    }

    #[inline]
    pub fn depth_change(&self, at: usize) -> i32 {
        self.sign(at).map_or(0, depth_change)
    }

    /// Whether the token is part of what a statement says.
    #[inline]
    pub fn is_visible(&self, at: usize) -> bool {
        matches!(self.kind(at), Kind::Word(_) | Kind::Digits(_) | Kind::Sign(_) | Kind::Command(_) | Kind::Unit(_))
    }

    pub fn visible(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = usize> + Clone {
        range.filter(|at| self.is_visible(*at))
    }

    /// `range` from its first visible token to its last.
    pub fn trimmed(&self, range: Range<usize>) -> Range<usize> {
        match (self.visible(range.clone()).next(), self.visible(range.clone()).next_back()) {
            (Some(first), Some(last)) => first..last + 1,
            _ => range.start..range.start,
        }
    }

    /// The first token from `at` on that is no space or markup.
    #[inline]
    pub fn skip_spaces(&self, mut at: usize) -> usize {
        while matches!(self.kind(at), Kind::Space(_) | Kind::Markup) {
            at += 1;
        }
        at
    }

    /// The token after `at`, past any spaces.
    #[inline]
    pub fn next(&self, at: usize) -> usize {
        self.skip_spaces(at + 1)
    }

    /// The token before `at`, past any spaces. At the start of the source it is a position past the end.
    pub fn previous(&self, at: usize) -> usize {
        self.last_before(at, |kind| matches!(kind, Kind::Space(_) | Kind::Markup))
    }

    /// The token that touches `at` on its left.
    pub fn touching_before(&self, at: usize) -> usize {
        self.last_before(at, |kind| kind == Kind::Markup)
    }

    /// The token that touches `at` on its right.
    #[inline]
    pub fn touching_after(&self, at: usize) -> usize {
        (at + 1..).find(|next| self.kind(*next) != Kind::Markup).unwrap_or(at)
    }

    fn last_before(&self, at: usize, is_passed: impl Fn(Kind) -> bool) -> usize {
        let nowhere = u32::MAX as usize - 1000;
        if at > self.len() { nowhere } else { (0..at).rfind(|at| !is_passed(self.kind(*at))).unwrap_or(nowhere) }
    }

    /// Whether no space stands before the token.
    pub fn is_tight(&self, at: usize) -> bool {
        self.is_visible(self.touching_before(at))
    }

    /// How many spaces stand before the token, up to 3.
    pub fn spaces_before(&self, at: usize) -> u8 {
        let before = (0..at).rev().map_while(|before| match self.kind(before) {
            Kind::Space(width) => Some(width),
            Kind::Markup => Some(0),
            _ => None,
        });
        before.fold(0, |sum, width| (sum + width).min(3))
    }

    /// The tokens of `range` that stand outside all its brackets. A bracket that closes the last one is among them.
    pub fn outside_brackets(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let mut depth = 0;
        range.filter(move |at| {
            depth = (depth + self.depth_change(*at)).max(0);
            depth == 0
        })
    }

    pub fn span(&self, at: usize) -> Span {
        let end = self.end() as u32;
        self.ends.get(at).map_or(Span { start: end, end }, |end| Span {
            start: at.checked_sub(1).map_or(0, |before| self.ends[before]),
            end: *end,
        })
    }

    pub fn span_of(&self, range: Range<usize>) -> Span {
        let first = self.span(range.start);
        if range.is_empty() { Span { end: first.start, ..first } } else { first.to(self.span(range.end - 1)) }
    }

    /// The same with the markup that touches its ends, so that `\bar{G}` is quoted whole.
    pub fn span_with_markup(&self, mut range: Range<usize>) -> Span {
        while range.start > 0 && self.kind(range.start - 1) == Kind::Markup {
            range.start -= 1;
        }
        while self.kind(range.end) == Kind::Markup {
            range.end += 1;
        }
        self.span_of(range)
    }

    /// The tokens that lie within `span`.
    pub fn within(&self, span: Span) -> Range<usize> {
        let first =
            if span.start == 0 { 0 } else { self.len().min(1 + self.ends.partition_point(|end| *end < span.start)) };
        first..first.max(self.ends.partition_point(|end| *end <= span.end))
    }

    /// Adds the one spelling of a visible token to `out`.
    pub fn spell(&self, at: usize, out: &mut impl std::fmt::Write) {
        _ = match self.kind(at) {
            Kind::Word(letters) | Kind::Digits(letters) | Kind::Command(letters) => {
                out.write_str(self.letters(letters))
            }
            Kind::Sign(sign) => out.write_char(sign),
            _ => Ok(()),
        };
    }

    /// The visible tokens of `range` in their one spelling, with no spaces.
    pub fn spelling(&self, range: Range<usize>) -> String {
        let mut spelling = String::new();
        range.for_each(|at| self.spell(at, &mut spelling));
        spelling
    }
}

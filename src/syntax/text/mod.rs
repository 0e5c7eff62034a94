//! Text as people write it → text in one spelling, each byte of which knows where it came from.

mod cases;
mod characters;
mod digits;
mod idioms;
mod indices;
mod sizes;
mod spelling;
mod units;

use std::ops::Range;

pub use cases::MARKS as CASE_MARKS;
pub use characters::is_invisible;
pub use idioms::{CYCLE, RAISED_POINT};

pub use digits::are_thousands;
pub use units::OTHER_UNIT;

use crate::diagnostic::Span;

/// What follows the choice of one spelling, in order. Each pass leaves alone what it does not know.
const REWRITES: [fn(Normalized) -> Normalized; 5] =
    [idioms::rewrite, digits::rewrite, cases::rewrite, indices::rewrite, units::rewrite];

/// `has_comments` is false for papers, where `#` and `%` are ordinary characters.
pub fn normalize(source: &str, range: Range<usize>, has_comments: bool) -> Normalized {
    let mut text = sizes::rewrite(spelling::respell(source, range.clone(), has_comments), &source[range.end..]);
    let sizes = std::mem::take(&mut text.sizes);
    Normalized { sizes, ..REWRITES.iter().fold(text, |text, rewrite| rewrite(text)) }
}

/// 1 for a bracket that opens, and −1 for one that closes.
#[inline]
pub fn depth_change(character: char) -> i32 {
    i32::from(matches!(character, '(' | '[' | '{' | '⟦')) - i32::from(matches!(character, ')' | ']' | '}' | '⟧'))
}

/// Text, with the place in the source of each of its bytes.
#[derive(Default)]
pub struct Normalized {
    pub text: String,
    origins: Vec<Span>,
    /// Whether some of the source stands in it more than once.
    pub has_copies: bool,
    /// Its first unit of time, and the place of that.
    pub unit: Option<(&'static str, Span)>,
    /// The letters that have been replaced by their values.
    pub sizes: Vec<char>,
}

/// A part of what an [`Edit`] writes.
enum Part {
    Copy(Range<usize>),
    /// New text, with the old that it stands for.
    New(String, Range<usize>),
}

/// A change to a text.
struct Edit {
    place: Range<usize>,
    parts: Vec<Part>,
}

impl Edit {
    fn replacing(place: Range<usize>, text: impl Into<String>) -> Self {
        Self { parts: vec![Part::New(text.into(), place.clone())], place }
    }
}

impl Normalized {
    /// The place in the source of a range of the normalized text.
    pub fn span(&self, range: Range<usize>) -> Span {
        let origin = |at: usize| self.origins.get(at).or(self.origins.last()).copied().unwrap_or_default();
        origin(range.start).to(origin(range.end.max(range.start + 1) - 1))
    }

    fn copy(&mut self, other: &Self, range: Range<usize>) {
        self.text.push_str(&other.text[range.clone()]);
        self.origins.extend_from_slice(&other.origins[range]);
    }

    fn insert(&mut self, text: &str, origin: Span) {
        self.text.push_str(text);
        self.origins.resize(self.text.len(), origin);
    }

    /// Appends `range` of `old`, after `edits`. Of two that overlap, the earlier is made.
    fn copy_edited(&mut self, old: &Self, range: Range<usize>, mut edits: Vec<Edit>) {
        edits.sort_by_key(|edit| edit.place.start);
        let mut done = range.start;
        for Edit { place, parts } in edits {
            if place.start < done {
                continue;
            }
            self.copy(old, done..place.start);
            for part in parts {
                match part {
                    Part::Copy(range) => self.copy(old, range),
                    Part::New(text, range) => self.insert(&text, old.span(range)),
                }
            }
            done = place.end;
        }
        self.copy(old, done..range.end);
    }

    fn edited(self, edits: Vec<Edit>) -> Self {
        if edits.is_empty() {
            return self;
        }
        let mut new = Self { has_copies: self.has_copies, sizes: self.sizes.clone(), ..Self::default() };
        new.copy_edited(&self, 0..self.text.len(), edits);
        new
    }
}

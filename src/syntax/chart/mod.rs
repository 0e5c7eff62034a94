//! The lines of a state diagram: arrows, lists of states and descriptions. Their labels go on as formulas.

mod lines;
mod lists;
pub mod tables;

use super::Origin;
use crate::diagnostic::{Diagnostic, Span};
use crate::math::algebra::Map;
use crate::math::names::{Name, State};
use smol_str::SmolStr;

pub use lines::{is_chart_line, scan};
pub use lists::key;

/// A state as it is written.
#[derive(Clone, Debug)]
pub struct Mention {
    pub key: Key,
    pub span: Span,
}

/// What all the spellings of one state share.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Number(State),
    /// In small letters, and without spaces.
    Words(SmolStr),
}

/// `S0 → S1 : λ`
pub struct Arrow {
    pub ends: [Mention; 2],
    /// The position of its label among the document's. Labels that are spelled alike have one.
    pub label: usize,
    pub span: Span,
    pub origin: Origin,
}

/// What a list of states is of.
#[derive(Clone, PartialEq)]
pub enum Heading {
    Up,
    Down,
    Failed,
    Regenerative,
    Initial,
    Measure(Name),
}

/// `Failed states: S2`, `B0: all but S0` or `V0: S0 → S1`
pub struct List {
    pub heading: Heading,
    /// Whether it means all the states that it does not name.
    pub is_complement: bool,
    pub states: Vec<Mention>,
    pub arrows: Vec<[Mention; 2]>,
    pub span: Span,
    pub origin: Origin,
}

/// All that a source says of its diagram.
#[derive(Default)]
pub struct Chart {
    pub arrows: Vec<Arrow>,
    pub lists: Vec<List>,
    /// Each state, with its description as the source has it.
    pub descriptions: Vec<(Mention, String)>,
    /// The states that are called by words, as the source first has each.
    pub titles: Map<Key, String>,
    /// The states that have a place in the figure, across and down.
    pub pins: Vec<(Mention, [f64; 2])>,
    pub is_discrete: bool,
    pub problems: Vec<Diagnostic>,
    /// The position of each label, by its text.
    labels: Map<SmolStr, usize>,
}

impl Chart {
    pub fn is_empty(&self) -> bool {
        self.arrows.is_empty() && self.lists.is_empty() && self.problems.is_empty()
    }
}

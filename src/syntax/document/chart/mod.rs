//! What a source says of its diagram: arrows, lists of states, descriptions and places. The labels go on as formulas.

mod builder;
mod lists;
mod variants;

pub use super::state_names::Key;
pub(super) use builder::{Builder, label_of};
pub use lists::{Title, title_of};

use crate::diagnostic::{Diagnostic, Span};
use crate::math::algebra::Map;
use crate::math::names::Name;
use crate::model::Standing;
use crate::syntax::tree::Origin;

/// A state as it is written.
#[derive(Clone, Debug)]
pub struct Mention {
    pub key: Key,
    pub span: Span,
}

/// `S0 → S1 : λ`
pub struct Arrow {
    pub ends: [Mention; 2],
    /// The position of its label among the document's. Labels that are spelled alike have one.
    pub label: usize,
    pub span: Span,
    pub origin: Origin,
    /// Whether its statement stands for other arrows too, by a range.
    pub is_ranged: bool,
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
    /// The states in which this clock is paused.
    Paused(Name),
}

/// What follows an arrow's label.
pub enum Said {
    /// `g2 goes on as g`, or `g restarts`
    Handover { source: Option<Name>, clock: Name },
    /// `counted 2 times in R0`
    Counted(Name, u32),
}

pub struct Remark {
    /// The position of its arrow.
    pub arrow: usize,
    pub content: Said,
    pub span: Span,
}

/// `Failed states: S2`, `B0: all but S0` or `V0: S0 → S1`
pub struct List {
    pub heading: Heading,
    /// The B0 of `Busy period (B0):`.
    pub symbol: Option<Name>,
    /// Whether it means all the states that it does not name.
    pub is_complement: bool,
    pub states: Vec<Mention>,
    /// The states that count more than once: `S2 × 2`.
    pub multiples: Vec<(Key, u32)>,
    pub arrows: Vec<[Mention; 2]>,
    pub span: Span,
    /// The place of all that follows its title and any "all but".
    pub members: Span,
    /// Whether a range gives its members.
    pub is_ranged: bool,
    pub origin: Origin,
}

/// What a statement says of one state: its description, or its place in the figure.
pub struct Note<T> {
    pub state: Mention,
    pub content: T,
    pub span: Span,
}

/// All that a source says of its diagram.
#[derive(Default)]
pub struct Chart {
    pub arrows: Vec<Arrow>,
    pub remarks: Vec<Remark>,
    pub lists: Vec<List>,
    /// As the source has them.
    pub descriptions: Vec<Note<String>>,
    /// The states that are called by words, as the source first has each.
    pub titles: Map<Key, String>,
    /// Across and down.
    pub pins: Vec<Note<[f64; 2]>>,
    pub is_discrete: bool,
    pub problems: Vec<Diagnostic>,
}

impl Chart {
    pub fn is_empty(&self) -> bool {
        self.arrows.is_empty() && self.lists.is_empty() && self.problems.is_empty()
    }

    pub fn remarks_on(&self, arrow: usize) -> &[Remark] {
        let first_after = |arrow: usize| self.remarks.partition_point(|remark| remark.arrow < arrow);
        &self.remarks[first_after(arrow)..first_after(arrow + 1)]
    }

    /// What a state is that no list names, if there are lists.
    pub fn usual_standing(&self) -> Option<Standing> {
        let has = |heading: Heading| self.lists.iter().any(|list| list.heading == heading);
        match [Heading::Up, Heading::Failed, Heading::Down].map(has) {
            [false, false, false] => None,
            [false, ..] => Some(Standing::Up),
            [true, false, _] => Some(Standing::Failed),
            [true, true, _] => Some(Standing::Down),
        }
    }

    /// What the source calls a state.
    pub fn name_of(&self, key: &Key) -> String {
        match key {
            Key::Number(number) => format!("S{number}"),
            Key::Words(words) => self.titles.get(key).cloned().unwrap_or_else(|| words.to_string()),
        }
    }
}

//! What a source says of its units, crews and measures. Each formula in it goes on as a label.

mod lines;
mod phrases;
mod stocks;

pub(super) use lines::Builder;
pub(super) use phrases::Formula;

use super::chart::Title;
use crate::diagnostic::{Diagnostic, Span};
use crate::math::names::Name;
use crate::model::Standing;
use crate::model::units::Interruption;

/// The units of a mode, of a kind, or of both. Each goes by its position.
#[derive(Clone)]
pub struct Selector {
    pub kind: Option<usize>,
    pub mode: Option<usize>,
    pub words: String,
    pub span: Span,
}

/// A condition or a count. Its formulas go by their positions.
#[derive(Clone)]
pub enum Test {
    Formula(usize),
    Compare(char, [usize; 2]),
    All(Vec<Test>),
    Any(Vec<Test>),
    Not(Box<Test>),
}

#[derive(Clone)]
pub struct Phrase {
    pub test: Test,
    pub words: String,
    pub span: Span,
}

/// What some words in a formula count.
#[derive(Clone)]
pub enum Tally {
    Units(Selector),
    Busy(String, Option<Selector>),
    Idle(String),
    Standing(Standing),
    Holds(Test),
}

pub struct Stock {
    pub kind: usize,
    pub mode: usize,
    /// A formula, or a number that was written as a word.
    pub count: Result<usize, u32>,
}

pub struct UnitArrow {
    /// Each with whether it is for all units of its mode.
    pub parties: Vec<([Selector; 2], bool)>,
    pub label: Option<usize>,
    pub is_at_once: bool,
    pub condition: Option<Phrase>,
    pub crew: Option<(String, Span)>,
    pub is_paused: bool,
    pub span: Span,
}

pub struct CrewLine {
    /// Empty if the line leaves it out.
    pub name: String,
    pub size: Option<usize>,
    pub condition: Option<Phrase>,
    pub is_paused: bool,
    pub ranks: Vec<Vec<Selector>>,
    pub interruption: Interruption,
    /// Whether it says `resumed` or `restarted`.
    pub states_manner: bool,
    pub span: Span,
}

pub enum Sought {
    Mean(Phrase),
    Becomes(Phrase),
    Moves([Selector; 2]),
}

pub struct MeasureLine {
    pub title: Title,
    pub sought: Sought,
    pub span: Span,
}

/// All the lines of units in a source. One in a setting has replaced its like in the file.
#[derive(Default)]
pub struct Assumptions {
    pub kinds: Vec<String>,
    /// Each with the place where it first stands.
    pub modes: Vec<(String, Span)>,
    pub stocks: Vec<Stock>,
    pub arrows: Vec<UnitArrow>,
    pub crews: Vec<CrewLine>,
    pub standings: Vec<(Standing, Phrase)>,
    pub measures: Vec<MeasureLine>,
    /// Each with its words. In a formula it has the name that `tally_name` gives.
    pub tallies: Vec<(Tally, String)>,
    /// The position of its first formula among the document's labels.
    pub first_label: usize,
    /// The place of the first line `Units:`.
    pub span: Span,
    pub problems: Vec<Diagnostic>,
}

pub fn tally_name(position: usize) -> Name {
    Name::internal("count", position)
}

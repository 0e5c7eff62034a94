//! A table of measures over the values of some parameters, or over time.

use super::points::Outcomes;
use crate::names::{Name, distinct_keys};
use crate::numbers::Value;

/// The result of a sweep or of a curve.
pub struct Grid {
    /// The parameters, after the time if there is one.
    pub inputs: Vec<Name>,
    pub outputs: Vec<Output>,
    pub rows: Vec<(Vec<Value>, Outcomes)>,
    /// The digits that are promised; a row with fewer says so.
    pub digits: usize,
    /// How many of the first inputs move together. The others tell the lines of a plot apart.
    pub together: usize,
    /// Whether the first input goes in even ratios.
    pub is_log: bool,
}

/// A column of results.
pub struct Output {
    pub name: Name,
    pub reach: Reach,
}

/// The time that a result is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    LongRun,
    Instant,
    /// From zero up to the time.
    Total,
}

impl Grid {
    /// The names of the columns in JSON and CSV, where the time is t in every model.
    pub fn keys(&self) -> Vec<String> {
        let time = self.outputs.iter().any(|output| output.reach != Reach::LongRun).then(|| Name::new("t"));
        let inputs = time.iter().chain(&self.inputs[usize::from(time.is_some())..]);
        distinct_keys(
            inputs.chain(self.outputs.iter().map(|output| &output.name)),
            &["error", "infinite", "error_bound", "note"],
        )
    }
}

//! Takes a measure and its value, and says whether any system could have that value.

use crate::diagnostic::{Diagnostic, Warning};
use crate::math::names::{Name, Role};
use crate::math::numbers::Value;
use crate::model::{Measure, Model, Shape};

/// What a measure is, as far as that bounds it.
#[derive(Clone, Copy, PartialEq)]
pub enum Nature {
    /// A share of time, or a probability.
    Share,
    /// A mean time, or a rate of events.
    Amount,
}

impl Nature {
    pub fn of(model: &Model, measure: &Measure) -> Option<Self> {
        let Some(reading) = measure.reading() else {
            let is_share = model.shares_by_name.contains(&measure.name);
            return is_share.then_some(Self::Share).or((measure.name.role == Role::MeanLife).then_some(Self::Amount));
        };
        let system = &model.systems[reading.system];
        match reading.shape {
            Shape::Steady => system.is_share_of_time.then_some(Self::Share),
            Shape::Count => system
                .rows
                .iter()
                .flat_map(|row| &row.steps)
                .all(|step| step.count.is_zero() || step.count.is_one())
                .then_some(Self::Amount),
            Shape::Passage | Shape::Reliability => Some(Self::Amount),
        }
    }

    /// A warning if `value` is impossible. `point` gives the values at which it was found.
    pub fn warning(self, name: &Name, value: &Value, point: impl FnOnce() -> Vec<(Name, Value)>) -> Option<Diagnostic> {
        let is_share = self == Self::Share;
        let is_impossible = value.is_negative() || (is_share && value.to_f64() - 1.0 > 1e-12 + value.error());
        is_impossible.then(|| {
            Warning::ImpossibleValue { name: name.clone(), value: value.clone(), point: point(), is_share }.into()
        })
    }
}

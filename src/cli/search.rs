//! What `root` and `optimize` share: one measure, one range, and a few values of other parameters.

use super::input::{Held, Input};
use super::output::Stop;
use super::vary::{Progress, Values, Varied, combination, count_within};
use crate::algebra::Rational;
use crate::diagnostic::{Diagnostic, Doubtful, Outcome, Refused};
use crate::evaluate::{Status, missing_values};
use crate::names::Name;
use crate::numbers::Value;
use crate::render::json;
use crate::study::{Found, Search};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

pub struct Question {
    loaded: Held,
    varied: Varied,
    range: [Rational; 2],
    pub measure: Name,
    pub parameter: Name,
}

/// What was found at one combination of the other parameters.
pub struct Case<T> {
    others: Vec<(Name, Value)>,
    pub result: T,
}

impl<T> Case<T> {
    /// "α = 0.5: ", or nothing.
    pub fn opening(&self) -> String {
        let values: Vec<String> = self.others.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if values.is_empty() { String::new() } else { values.join(", ") + ": " }
    }

    /// `fields`, after the values of the other parameters.
    pub fn json(&self, fields: serde_json::Value) -> serde_json::Value {
        let others = self.others.iter().map(|(name, value)| (name.ascii(), json::number(value)));
        others.chain(fields.as_object().cloned().unwrap_or_default()).collect::<serde_json::Map<_, _>>().into()
    }
}

impl Question {
    pub fn read(input: &Input, vary: &[String], measure: &str) -> Result<Self, Stop> {
        let (mut loaded, mut varied) = Varied::read(input, vary, &[])?;
        let ranges: Vec<usize> = (0..varied.values.len())
            .filter(|i| matches!(varied.values[*i], Values::Range { count: None, .. }))
            .collect();
        let position = ranges.first().copied().unwrap_or(0);
        let wrong = Diagnostic::from;
        let Values::Range { ends: mut range, .. } = varied.values.remove(position) else {
            return Err(wrong(Refused::NoRange).into());
        };
        if ranges.len() > 1 || range[0] == range[1] {
            return Err(wrong(if ranges.len() > 1 { Refused::SeveralRanges } else { Refused::EmptyRange }).into());
        }
        range.sort();
        varied.parameters[..=position].rotate_right(1);
        loaded.accept(&[measure.to_owned()], &varied.parameters)?;
        Ok(Self {
            measure: loaded.measures[0].name.clone(),
            parameter: varied.names().remove(0),
            loaded,
            varied,
            range,
        })
    }

    pub fn range(&self) -> String {
        format!("{} from {} to {}", self.parameter, Value::rational(&self.range[0]), Value::rational(&self.range[1]))
    }

    pub fn answer<T>(
        &self,
        find: impl Fn(&Search, &[Rational], &(dyn Fn(usize) + Sync)) -> Outcome<Found<T>>,
    ) -> Result<Vec<Case<T>>, Stop> {
        let (loaded, values) = (&self.loaded, &self.varied.values);
        let search = loaded.placed(Search::new(
            &loaded.manuscript.model,
            &loaded.measures[0],
            &self.varied.parameters,
            self.range.clone(),
            &loaded.limits,
        ))?;
        if let Status::Missing(names) = &search.study.program.statuses[0] {
            return Err(missing_values(&[(&self.measure, names)], &loaded.manuscript.model).into());
        }
        let total =
            count_within(values.iter().map(Values::len).chain([search.points_scanned().max(1)]), &loaded.limits)?;
        let (progress, mut cases, mut warnings) = (Progress::new(total), Vec::new(), Vec::new());
        for others in (0..values.iter().map(Values::len).product()).map(|i| combination(values, i)) {
            let Found { result, invalid } = find(&search, &others, &|done| progress.tick(done))?;
            let case = Case {
                others: self.varied.names().into_iter().skip(1).zip(others.iter().map(Value::rational)).collect(),
                result,
            };
            warnings.extend(invalid.map(|reason| {
                Diagnostic::from(Doubtful::RangeLeftOut { others: case.others.clone(), at: reason.0, cause: reason.1 })
            }));
            cases.push(case);
        }
        drop(progress);
        loaded.warn(&warnings);
        Ok(cases)
    }
}

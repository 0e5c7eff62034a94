//! Takes a model, and gives its measures at the file's values.

use super::evaluation::{evaluate_measures, missing_values};
use super::plausibility::Nature;
use crate::diagnostic::{Outcome, Warning};
use crate::diagnostic::{Warned, Warnings};
use crate::engine::Task;
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::model::Measure;

/// The measures of a model, as numbers.
pub struct Numbers {
    pub values: Vec<(Measure, Value)>,
    /// The measures that have no value, each with the names that it lacks.
    pub lacking: Vec<(Name, Vec<Name>)>,
    /// Whether fractions were asked for.
    pub is_exact: bool,
}

/// It is an error if no measure has a value, and a warning if some have none.
pub fn numbers(task: Task, is_exact: bool) -> Outcome<Warned<Numbers>> {
    let mut warnings = Warnings::default();
    let (mut values, mut lacking) = (Vec::new(), Vec::new());
    let (measures, evaluations) = warnings
        .take(task.as_far_as_drawn(|measures| evaluate_measures(task.model, measures, &[], is_exact, task.limits))?);
    for (measure, evaluation) in measures.iter().zip(evaluations) {
        match evaluation {
            Ok(value) => values.push((measure.clone(), value)),
            Err(names) => lacking.push((measure.name.clone(), names)),
        }
    }
    if !lacking.is_empty() {
        let error = missing_values(&lacking.iter().map(|(name, names)| (name, names)).collect::<Vec<_>>(), task.model);
        if values.is_empty() {
            return Err(error);
        }
        warnings.add([error]);
    }
    warnings.add(
        values
            .iter()
            .filter_map(|(measure, value)| Nature::of(task.model, measure)?.warning(&measure.name, value, Vec::new)),
    );
    let inexact = values.iter().filter(|(_, value)| is_exact && value.exact.is_none() && value.is_finite());
    let measures: Vec<Name> = inexact.map(|pair| pair.0.name.clone()).collect();
    warnings.add((!measures.is_empty()).then_some(Warning::NoFraction { measures }));
    Ok(warnings.with(Numbers { values, lacking, is_exact }))
}

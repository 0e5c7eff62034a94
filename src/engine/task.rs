//! What every engine is given.

use crate::diagnostic::{Outcome, Problem, Warned, Warning, Warnings};
use crate::math::work::Allowance;
use crate::model::{Measure, Model};

/// A model that is valid for some of its measures.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub model: &'a Model,
    pub measures: &'a [Measure],
    /// Whether each measure is needed. If not, one that cannot be given is left out with a warning.
    pub needs_all: bool,
    pub limits: &'a Allowance,
}

impl Task<'_> {
    /// `work` on the measures, or else on those for which a diagram gives relations.
    pub fn as_far_as_drawn<T>(&self, work: impl Fn(&[Measure]) -> Outcome<T>) -> Outcome<Warned<(Vec<Measure>, T)>> {
        let mut warnings = Warnings::default();
        let gap = match work(self.measures) {
            Err(gap) if matches!(gap.problem, Problem::DiagramProblem(_)) && !self.needs_all => gap,
            done => return Ok(warnings.with((self.measures.to_vec(), done?))),
        };
        let kept: Vec<Measure> =
            self.measures.iter().filter(|measure| self.model.gap_in(measure).is_none()).cloned().collect();
        if kept.is_empty() || kept.len() == self.measures.len() {
            return Err(gap);
        }
        let lost = self.measures.iter().filter(|measure| self.model.gap_in(measure).is_some());
        let names: Vec<_> = lost.map(|measure| measure.name.clone()).collect();
        warnings.add([gap]);
        warnings.add((names.len() > 1).then_some(Warning::LeftOutForGap { names }));
        let value = work(&kept)?;
        Ok(warnings.with((kept, value)))
    }
}

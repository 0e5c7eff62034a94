//! The closed forms of a whole paper: at each level that it shows, with no name given to two things.

use super::Task;
use super::solve::{Level, Request, Solution, solve};
use crate::diagnostic::{Outcome, Warned, Warnings};
use crate::math::names::Name;
use crate::math::work::Allowance;
use crate::model::{Measure, Model};

/// The longest formula in the rates that a paper would print.
const LONGEST_IN_RATES: usize = 400;

/// The formulas of a report.
pub enum Formulas {
    /// The model is too large for any.
    None,
    /// A model in equations, as its authors solve it.
    InRates(Box<Solution>),
    Regenerative(Box<Levels>),
}

/// The regenerative point technique, from the general case to the particular one.
pub struct Levels {
    /// With the steps.
    pub in_probabilities: Solution,
    pub in_distributions: Solution,
    /// The particular case in lowest terms and in stages, where the file determines it and it is short enough.
    pub flat: Option<Solution>,
    pub staged: Option<Solution>,
}

/// Solves one model several times.
struct Solver<'a> {
    /// Its names grow with each solution.
    model: Model,
    measures: &'a [Measure],
}

impl Solver<'_> {
    /// The measures that have closed forms at the level asked for.
    fn solve(&mut self, request: Request, limits: &Allowance) -> Outcome<Solution> {
        let has_form = |measure: &&Measure| request.level == Level::Parameters || self.model.gap_in(measure).is_none();
        let solution =
            solve(&self.model, &self.measures.iter().filter(has_form).cloned().collect::<Vec<_>>(), request, limits)?;
        self.model.names.extend(solution.introduced.iter().cloned());
        Ok(solution)
    }

    /// The same for a formula that is short and holds nothing open, if there is one.
    fn short(&mut self, request: Request, limits: &Allowance) -> Option<Solution> {
        self.solve(request, &limits.for_short_formulas()).ok().filter(|solution| solution.warnings.is_empty())
    }
}

pub fn formulas(Task { model, measures, limits, .. }: Task) -> Outcome<Warned<Formulas>> {
    let (mut solver, mut warnings) = (Solver { model: model.clone(), measures }, Warnings::default());
    // S1 is a state in a paper, and no part of a formula.
    solver.model.names.insert(Name::new("S"));
    let at = |level: Level| Request { level, ..Request::default() };
    let is_short =
        |solution: &Solution| solution.measures.iter().all(|closed| solution.length_of(closed) <= LONGEST_IN_RATES);
    if model.is_from_equations()
        && let Some(solution) = solver.short(at(Level::usual(model)), limits).filter(is_short)
    {
        return Ok(warnings.with(Formulas::InRates(Box::new(solution))));
    }
    warnings.add(measures.iter().find_map(|measure| model.gap_in(measure)));
    let in_probabilities = solver.solve(Request { steps: true, ..Request::default() }, limits)?;
    let in_distributions = solver.solve(at(Level::Distributions), &limits.for_short_formulas())?;
    if !in_distributions.table.is_empty() {
        warnings.add(in_distributions.warnings.iter().cloned());
    }
    let [flat, staged] =
        [false, true].map(|is_staged| solver.short(Request { is_staged, ..at(Level::Parameters) }, limits));
    Ok(warnings.with(Formulas::Regenerative(Box::new(Levels { in_probabilities, in_distributions, flat, staged }))))
}

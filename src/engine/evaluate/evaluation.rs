//! The measures at one point.

use super::Status;
use super::counting::Counting;
use super::program::Program;
use crate::diagnostic::nearest;
use crate::diagnostic::{Diagnostic, Lack, Outcome, Placed, SolverProblem};
use crate::engine::chain::Ticks;
use crate::engine::method::{Accurate, Method, best_of};
use crate::math::algebra::Expr;
use crate::math::names::{Name, survival_name};
use crate::math::numbers::{DEEPEST_INTEGRAL, Value, refine};
use crate::math::work::Limits;
use crate::model::validate::Validator;
use crate::model::{Measure, Model, Recipe};

/// A measure's value, or the names that it lacks.
pub type Evaluation = Result<Value, Vec<Name>>;

/// Fractions grow with each operation, so larger chains get them only on request.
const EXACT_WORK: usize = 1500;
/// A message shows where the first few names without values stand.
const MOST_PLACES: usize = 3;

/// `overrides` gives numbers to some parameters. The model must be valid with them.
pub fn evaluate_measures(
    model: &Model,
    measures: &[Measure],
    overrides: &[(Expr, Expr)],
    wants_exact: bool,
    limits: &Limits,
) -> Outcome<Vec<Evaluation>> {
    let question = LongRun { model, measures, overrides, limits };
    let by_kernel = ByKernel { exact_work: if wants_exact { limits.terms / 20 } else { EXACT_WORK } };
    let mut methods: [&dyn Method<LongRun, Found = Vec<Evaluation>>; 2] = [&by_kernel, &ByTicks];
    if model.diagram.is_some() && model.has_costly_kernel() {
        methods.reverse();
    }
    best_of(&methods, &question, None).unwrap_or_else(|| Ok(Vec::new()))
}

/// Some measures of a model, with numbers in the place of some parameters.
struct LongRun<'a> {
    model: &'a Model,
    measures: &'a [Measure],
    overrides: &'a [(Expr, Expr)],
    limits: &'a Limits,
}

/// Solves the relations. Fractions may take `exact_work`.
struct ByKernel {
    exact_work: usize,
}

/// Counts the ticks of a diagram's general clocks, so that nothing cancels.
struct ByTicks;

impl Method<LongRun<'_>> for ByKernel {
    type Found = Vec<Evaluation>;

    fn answer(&self, asked: &LongRun, _: Option<&Self::Found>) -> Option<Outcome<Self::Found>> {
        Some(evaluate_by(asked.model, asked.measures, asked.overrides, &[], self.exact_work, asked.limits))
    }
}

impl Method<LongRun<'_>> for ByTicks {
    type Found = Vec<Evaluation>;

    fn answer(&self, asked: &LongRun, _: Option<&Self::Found>) -> Option<Outcome<Self::Found>> {
        Some(Counting::of(asked.model, asked.overrides)?.evaluate(
            asked.model,
            asked.measures,
            asked.overrides,
            asked.limits,
        ))
    }
}

fn least_digits(evaluations: &[Evaluation]) -> usize {
    evaluations.iter().flatten().map(Value::digits).min().unwrap_or(15)
}

impl Accurate for Vec<Evaluation> {
    fn is_enough(&self) -> bool {
        least_digits(self) >= 11
    }

    fn improved(self, later: Self) -> Self {
        if least_digits(&later) > least_digits(&self) { later } else { self }
    }
}

/// The same by one way: the general clocks of a diagram count `ticks` if there are any. Fractions may take `exact_work`.
pub(super) fn evaluate_by(
    model: &Model,
    measures: &[Measure],
    overrides: &[(Expr, Expr)],
    ticks: &[Option<Ticks>],
    exact_work: usize,
    limits: &Limits,
) -> Outcome<Vec<Evaluation>> {
    let program = Program::compile(model, measures, overrides, &[], ticks, limits)?;
    let exact = program.exact(exact_work);
    let approximate = if exact.iter().all(Option::is_some) {
        Vec::new()
    } else {
        refine(&program.at(&[]), |value| {
            value.digits() >= program.digits_wanted() && !(value.may_be_below_one() && program.is_light())
        })
    };
    let evaluation = |(i, measure): (usize, &Measure)| match (&program.statuses[i], &exact[i]) {
        (Status::Missing(names), _) => Ok(Err(names.clone())),
        (Status::Infinite, _) => Ok(Ok(Value::infinite())),
        (_, Some(exact)) => Ok(Ok(Value::rational(exact))),
        _ if approximate[i].is_finite() => Ok(Ok(approximate[i].clone())),
        _ => Err(no_value(measure, program.depth())),
    };
    measures.iter().enumerate().map(evaluation).collect()
}

fn no_value(measure: &Measure, depth: usize) -> Diagnostic {
    let name = measure.name.clone();
    let problem = match measure.recipe {
        _ if depth > DEEPEST_INTEGRAL => SolverProblem::IntegralsTooDeep { name, depth, most: DEEPEST_INTEGRAL },
        _ if depth > 0 => SolverProblem::IntegralWithoutValue { name },
        Recipe::System(_) => SolverProblem::NoLimitAtValues { name },
        Recipe::Formula(_) => SolverProblem::FormulaWithoutValue { name },
    };
    problem.at(measure.span)
}

/// The first error that `measures` meet at a point that is not the file's.
pub fn validate_at(model: &Model, measures: &[Measure], overrides: &[(Expr, Expr)]) -> Outcome<()> {
    let mut found = if overrides.is_empty() { Vec::new() } else { Validator::run(model, overrides).diagnostics };
    model.excuse_unrelated(measures, &mut found);
    found.into_iter().find(|diagnostic| diagnostic.is_error).map_or(Ok(()), Err)
}

/// The measures at a point that is not the file's, after validating the model there.
pub fn evaluate_at(
    model: &Model,
    measures: &[Measure],
    overrides: &[(Expr, Expr)],
    limits: &Limits,
) -> Outcome<Vec<Evaluation>> {
    validate_at(model, measures, overrides)?;
    evaluate_measures(model, measures, overrides, false, limits)
}

/// The error for some measures, each with the names that it lacks.
pub fn missing_values(lacking: &[(&Name, &Vec<Name>)], model: &Model) -> Diagnostic {
    let names: std::collections::BTreeSet<&Name> = lacking.iter().flat_map(|pair| pair.1).collect();
    let kernel = &model.kernel;
    let lack = |name: &Name| match () {
        _ if name.is_of_kernel() && !name.is_density() => Lack::OfKernel,
        _ if *name == Name::new("Γ") => Lack::GammaAsSymbol,
        _ if kernel.given.mentioned.contains(name) || kernel.given.mentioned.contains(&survival_name(name)) => {
            if name.is_density() { Lack::Law } else { Lack::Function }
        }
        _ if *name == Name::new("h") => Lack::MaybeUnit,
        _ => Lack::Parameter,
    };
    // A name with a value that is nearly the same may be what was meant.
    let valued =
        || kernel.given.values.keys().filter_map(Expr::as_symbol).filter(|other| !other.is_of_kernel()).take(500);
    let slip = |name: &&Name| {
        let is_alike = |other: &&Name| other.has_letter_of(name) || (name.stem.len() > 3 && other.stem.len() > 3);
        nearest(&name.to_string(), valued().filter(is_alike)).filter(|_| matches!(lack(name), Lack::Parameter)).cloned()
    };
    let places = names
        .iter()
        .take(MOST_PLACES)
        .map(|name| model.notes.first_uses.get(&name.plain()).copied().unwrap_or_default());
    let problem = SolverProblem::MissingValues {
        names: names.iter().map(|name| ((*name).clone(), lack(name))).collect(),
        nearest: names.iter().take(MOST_PLACES).map(slip).collect(),
        measures: lacking.iter().map(|pair| pair.0.clone()).collect(),
        is_discrete: kernel.time.is_discrete(),
    };
    places.fold(problem.into(), Diagnostic::at)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::algebra::Field;
    use crate::math::names::Transition;
    use crate::model::{Reading, Row, Shape, Step, System};

    /// Two stages in a row, with means 1/2 and 1/4.
    #[test]
    fn a_model_can_be_built_without_text() {
        let (mut model, mut rows) = (Model::default(), Vec::new());
        for (state, rate) in [(0, 2), (1, 4)] {
            let (transition, rate, span) = (Transition::direct(state, state + 1), Expr::int(rate), Default::default());
            model.kernel.given.define_function(transition.density(), &rate * (-(&rate * Expr::time())).exp(), span);
            model.kernel.graph.add_transition(&transition, span);
            let step = Step { transition, continues: state == 0, count: Expr::int(state.into()), span };
            rows.push(Row { state, steps: vec![step], forcing: Expr::zero(), span });
        }
        model.systems.push(System::new(Name::new("φ"), Shape::Passage, rows));
        let recipe = Recipe::System(Reading { system: 0, start: 0, shape: Shape::Passage });
        let measure = Measure { name: Name::mean_life(), recipe, span: Default::default() };
        let values = evaluate_measures(&model, &[measure], &[], true, &Limits::default()).unwrap();
        assert_eq!(values[0].as_ref().unwrap().to_f64(), 0.75);
    }
}

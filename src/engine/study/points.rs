//! A model compiled once, with some parameters left free, and evaluated at many points.

use crate::diagnostic::{Outcome, SolverProblem};
use crate::engine::evaluate::{Program, Runner, Status, evaluate_at};
use crate::math::algebra::{Expr, Field, Rational};
use crate::math::numbers::{Ball, Value, refine};
use crate::math::work::{Allowance, on_all_cores_with};
use crate::model::validate::Validator;
use crate::model::{Measure, Model, Range};

/// The measures at one point, or the reason why the model is invalid there.
pub type Outcomes = Outcome<Vec<Value>>;

/// Up to this many points, the last digit is worth the cost of a second precision.
const FEW_POINTS: usize = 2000;

/// Some measures of a model, as functions of some of its parameters.
pub struct Study<'a> {
    model: &'a Model,
    measures: Vec<Measure>,
    parameters: Vec<Expr>,
    pub limits: &'a Allowance,
    pub program: Program,
    /// The parameters that must be whole numbers.
    pub whole: Vec<Expr>,
}

impl<'a> Study<'a> {
    pub fn new(model: &'a Model, measures: &[Measure], parameters: &[Expr], limits: &'a Allowance) -> Outcome<Self> {
        let free: Vec<(Expr, Expr)> = parameters.iter().map(|symbol| (symbol.clone(), symbol.clone())).collect();
        let open = Validator::run(model, &free).open;
        let mut mistakes: Vec<_> = open.iter().map(|demand| demand.2.clone()).collect();
        model.excuse_unrelated(measures, &mut mistakes);
        let demands: Vec<(Expr, Range)> = open
            .into_iter()
            .zip(mistakes)
            .filter(|(_, mistake)| mistake.is_error)
            .map(|(demand, _)| (demand.0, demand.1))
            .collect();
        let whole = demands.iter().filter(|demand| demand.1 == Range::Whole).map(|demand| demand.0.clone()).collect();
        let program = Program::compile(model, measures, &free, &demands, &[], limits)?;
        Ok(Self { model, measures: measures.to_vec(), parameters: parameters.to_vec(), limits, program, whole })
    }

    fn with_infinities(&self, values: Vec<Value>) -> Vec<Value> {
        values
            .into_iter()
            .zip(&self.program.statuses)
            .map(|(value, status)| if *status == Status::Infinite { Value::infinite() } else { value })
            .collect()
    }

    /// `digits` is how many must hold before more precision is tried.
    pub fn at(&self, point: &[Rational], digits: usize) -> Outcomes {
        let is_good =
            |value: &Value| value.digits() >= digits || value.error() < 1e-25 && value.digits() == 0 && digits < 10;
        let is_hopeless = |value: &Value| !value.is_finite() && !self.program.admits(point);
        // A diagram has a second way to its numbers, in which nothing cancels.
        let is_rough = |value: &Value| self.model.diagram.is_some() && digits >= 10 && value.digits() < 10;
        let values = Some(refine(&self.program.at(point), |value| is_good(value) || is_hopeless(value)));
        if let Some(values) = values.filter(|values| values.iter().all(|value| value.is_finite() && !is_rough(value))) {
            return Ok(self.with_infinities(values));
        }
        // A general formula may be 0/0 at a point where the model is sound, as when two rates are equal.
        let overrides: Vec<(Expr, Expr)> =
            self.parameters.iter().cloned().zip(point.iter().cloned().map(Expr::number)).collect();
        let evaluations = evaluate_at(self.model, &self.measures, &overrides, self.limits)?;
        evaluations
            .into_iter()
            .map(|value| value.map_err(|names| SolverProblem::NoValueAtPoint { names }.into()))
            .collect()
    }

    fn quickly(&self, runner: &mut Runner<f64>, point: &[Rational]) -> Option<Vec<Value>> {
        let values = runner.run(&point.iter().map(Ball::from_rational).collect::<Vec<_>>())?;
        values
            .iter()
            .all(|value| value.relative_error() < 1e-11)
            .then(|| self.with_infinities(values.iter().map(Value::of).collect()))
    }

    /// The measures at `count` points, on all cores.
    pub fn sweep(
        &self,
        count: usize,
        point: &(dyn Fn(usize) -> Vec<Rational> + Sync),
    ) -> Outcome<Vec<(Vec<Value>, Outcomes)>> {
        self.limits.begin(count);
        // Cheap points are counted in batches, or else counting would cost as much as they do.
        let batch = if count > FEW_POINTS && self.program.depth() == 0 { 256 } else { 1 };
        let row = |runner: &mut Runner<f64>, i: usize| {
            if let Err(cancelled) = self.limits.advance(if i.is_multiple_of(batch) { batch.min(count - i) } else { 0 })
            {
                return (Vec::new(), Err(cancelled.into()));
            }
            let point = point(i);
            let quick = (count > FEW_POINTS).then(|| self.quickly(runner, &point)).flatten();
            let outcome = quick.map_or_else(|| self.at(&point, 11), Ok);

            (point.iter().map(Value::nearest).collect(), outcome)
        };
        let rows = on_all_cores_with(count, || self.program.runner::<f64>(), row);
        self.limits.advance(0)?;
        Ok(rows)
    }
}

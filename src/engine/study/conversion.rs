//! Takes one formula, and gives its Laplace transform or its inverse: in closed form, and at some points.

use super::Values;
use super::curve::inverted;
use crate::diagnostic::{Outcome, RequestProblem, SolverProblem};
use crate::engine::evaluate::{lacking_names, missing_values};
use crate::engine::laplace::eulers_constant;
use crate::engine::laplace::{Inverter, Proviso, computable, forward, with_numerals};
use crate::engine::study::values::count_within;
use crate::math::algebra::{Expr, Function, Rational};
use crate::math::names::{Name, density_name};
use crate::math::numbers::{Value, evaluate};
use crate::math::work::Allowance;
use crate::model::Model;
use crate::model::transform::{Resolver, Setup};

/// A function of time and its transform, of which one was given.
#[derive(Default)]
pub struct Conversion {
    pub is_inverse: bool,
    /// `None` if it has no closed form.
    pub result: Option<Expr>,
    pub definitions: Vec<(Expr, Expr)>,
    pub provisos: Vec<Proviso>,
    /// Equal formulas on the way: a fraction and its partial fractions, or a term and its transform.
    pub steps: Vec<[Expr; 2]>,
    pub values: Vec<(Rational, Value)>,
}

/// The formula that was given, with the steps and the transforms in it recognised.
fn given(model: &Model, formula: &Expr, is_inverse: bool, provisos: &mut Vec<Proviso>) -> Expr {
    let kernel = &model.kernel;
    formula.rewrite(|part| {
        let (name, at) = part.as_apply().filter(|(name, _)| name.stars == 0)?;
        match name.stem.as_str() {
            "atan" | "arctan" => Some(Expr::apply(Name::new("atan"), at.clone())),
            "u" | "U" | "H"
                if !is_inverse
                    && name.index.is_empty()
                    && !name.bar
                    && name.primes == 0
                    && kernel.given.place_of(name).is_none() =>
            {
                provisos.extend((name.stem == "H").then(|| Proviso::Step(name.plain())));
                Some(at.unary(Function::Step))
            }
            _ => at.has_frequency().then(|| Expr::apply(density_name(name).transformed(name.primes), at.clone())),
        }
    })
}

/// The values of `function` at each point, where `at` puts a point into it.
fn values(model: &Model, points: &[Rational], at: impl Fn(&Expr) -> Expr) -> Outcome<Vec<Value>> {
    let mut resolver = Resolver::new(&model.kernel, Setup::VALUES);
    let formulas = points.iter().map(|point| {
        let formula = computable(&at(&Expr::number(point.clone())));
        if formula.has_names() { resolver.resolve(&formula) } else { Ok(formula) }
    });
    let formulas = formulas.collect::<Outcome<Vec<_>>>()?;
    require_values(model, &formulas)?;
    Ok(evaluate(&formulas, |value| value.digits() >= 12).into_iter().map(Value::snapped).collect())
}

fn require_values(model: &Model, formulas: &[Expr]) -> Outcome<()> {
    let names = lacking_names(formulas.iter(), &[]);
    if names.is_empty() { Ok(()) } else { Err(missing_values(&[(&Name::new("the formula"), &names)], model)) }
}

/// `at` are the times, or the values of s, at which numbers are wanted.
pub fn convert(
    model: &Model,
    limits: &Allowance,
    formula: &Expr,
    is_inverse: bool,
    shows_steps: bool,
    at: Option<&Values>,
) -> Outcome<Conversion> {
    let (s, mut conversion) = (Expr::frequency(), Conversion { is_inverse, ..Conversion::default() });
    let count = count_within(at.iter().map(|at| at.len()), limits)?;
    let points: Vec<Rational> = at.iter().flat_map(|at| (0..count).map(|i| at.get(i))).collect();
    if is_inverse && points.iter().any(|time| *time < Rational::ZERO) {
        return Err(RequestProblem::TimeOutOfRange.into());
    }
    let mut resolver = Resolver::new(&model.kernel, Setup::VALUES);
    let formula = resolver.resolve(&given(model, formula, is_inverse, &mut conversion.provisos))?;
    let found = if is_inverse {
        let mut inverter = Inverter::new(model.kernel.time, limits.terms / 20, &model.names, &Expr::clone);
        let found = inverter.invert(&formula);
        let shown = |formula: &Expr| if inverter.has_rounded { with_numerals(formula) } else { formula.clone() };
        conversion.result = found.as_ref().ok().map(shown);
        conversion.steps = inverter.steps.iter().map(|[whole, parts]| [whole.clone(), shown(parts)]).collect();
        match found {
            Ok(function) => {
                let whole =
                    inverter.definitions.iter().rev().fold(function, |whole, (name, value)| whole.replace(name, value));
                conversion.provisos.extend(inverter.provisos);
                conversion.definitions = inverter.definitions;
                values(model, &points, |time| whole.at_time(time))?
            }
            Err(error)
                if points.is_empty()
                    || matches!(
                        error.problem,
                        crate::diagnostic::Problem::SolverProblem(SolverProblem::GrowingTransform)
                    ) =>
            {
                return Err(error);
            }
            Err(error) => {
                require_values(model, std::slice::from_ref(&formula))?;
                conversion.provisos.push(Proviso::Bounded);
                conversion.steps.clear();
                inverted(&formula, &points, limits).ok_or(error)?
            }
        }
    } else {
        let transform = forward(&formula, &mut resolver).map_err(|error| {
            if error.as_value_problem().is_some_and(|own| own.is_divergence()) {
                SolverProblem::NoTransform.into()
            } else {
                error
            }
        })?;
        let is_closed = !transform.nodes().iter().any(|node| node.is_binder() && node.has_frequency());
        if !is_closed && points.is_empty() {
            return Err(SolverProblem::NoClosedTransform.into());
        }
        for term in formula.terms().iter().filter(|_| shows_steps && is_closed && formula.terms().len() > 1) {
            conversion.steps.extend(forward(term, &mut resolver).map(|own| [term.clone(), own]));
        }
        conversion.provisos.extend(transform.contains(&eulers_constant()).then_some(Proviso::EulersConstant));
        conversion.result = is_closed.then(|| transform.clone());
        values(model, &points, |point| transform.replace(&s, point))?
    };
    conversion.steps.retain(|_| shows_steps);
    conversion.values = points.into_iter().zip(found).collect();
    Ok(conversion)
}

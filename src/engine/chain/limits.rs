//! Limits that a file spells out. They are taken by series, which applies L'Hôpital's rule as often as needed.

use super::row_sums::{reduced, with_certainties};
use super::{Chain, Plan};
use crate::diagnostic::{Diagnostic, Outcome, SolverProblem};
use crate::math::algebra::series::{self, NoSeries, Series};
use crate::math::algebra::{Expr, Field, Function, Ring, Set};
use crate::math::names::{Name, Role, family_of};
use crate::math::work::Limits;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Kernel, Measure, Model, Reading, Recipe, as_limit, usual_limit};

const MOST_TERMS: usize = 12;

fn nested(chain: &Chain, limits: &Limits) -> Outcome<Expr> {
    Ok(Plan::new(chain, limits.terms)?.nested())
}

/// One of the usual limits in p_ij and μ_i, as a nested formula.
pub fn reading_formula(model: &Model, reading: Reading, limits: &Limits) -> Outcome<Expr> {
    let staged =
        Chain::without_relations(model, reading, &mut Resolver::new(&model.kernel, Setup::PARTICULAR), limits)?;
    Ok(staged
        .unwrap_or_else(|| Chain::of(model, reading))
        .split()
        .value(|part| nested(part, limits))?
        .unwrap_or_else(Expr::infinity))
}

/// A measure in p_ij and μ_i, in whatever form is quickest to find, and with no other measure left in it.
pub fn measure_formula(model: &Model, measure: &Measure, limits: &Limits) -> Outcome<Expr> {
    match &measure.recipe {
        Recipe::System(reading) => reading_formula(model, *reading, limits),
        Recipe::Formula(formula) => with_measures(
            model,
            &take_limits(model, formula, limits).map_err(|mistake| mistake.or_at(measure.span))?,
            limits,
        ),
    }
}

/// Replaces each measure in `formula` by its own formula.
fn with_measures(model: &Model, formula: &Expr, limits: &Limits) -> Outcome<Expr> {
    formula.try_rewrite(|node| match node.as_symbol().and_then(|name| model.measures.get(name)) {
        Some(measure) => measure_formula(model, measure, limits),
        None => Ok(node),
    })
}

/// Replaces the transform of each unknown by the solution of its system.
pub fn with_unknowns(model: &Model, formula: &Expr, limits: &Limits) -> Outcome<Expr> {
    formula.try_rewrite(|node| {
        let Some((name, at)) = node.as_apply().filter(|(name, _)| name.stars > 0 && name.is_unknown()) else {
            return Ok(node);
        };
        let system = model.systems.iter().position(|system| system.family == family_of(name));
        system.map_or(Ok(()), |system| model.systems[system].require_rows())?;
        let found = system.zip(name.number()).filter(|(system, state)| model.systems[*system].row(*state).is_some());
        let (system, start) =
            found.ok_or_else(|| Diagnostic::from(SolverProblem::NoSuchUnknown { unknown: name.unmarked() }))?;
        let transform = nested(&Chain::of_transforms(model, system, start), limits)?;
        let slope = (0..name.primes).try_fold(transform, |so_far, _| so_far.primed_derivative(&Expr::frequency()));
        let slope = slope.ok_or_else(|| Diagnostic::from(SolverProblem::NoDerivative { name: name.clone() }))?;
        if at.has_frequency() || *at != model.kernel.time.origin() {
            Ok(slope.replace(&Expr::frequency(), at))
        } else {
            limit(model, &slope)
        }
    })
}

/// The series takes each transform to be finite. Of any but a law or a forcing term that is not known, so lim s A*(s)
/// with a misspelt A must not come out as 0.
fn refuse_lost_functions(model: &Model, body: &Expr, value: &Expr) -> Outcome<()> {
    let transforms = body.named_nodes().into_iter().filter_map(Expr::as_apply).filter(|(_, at)| at.has_frequency());
    let kept: Set<Name> = value.named_nodes().into_iter().filter_map(Expr::name).map(Name::unmarked).collect();
    let is_law = |name: &Name| {
        name.bar || name.is_transition() || (name.is_small_latin() && model.kernel.given.mentioned.contains(name))
    };
    let is_lost = |name: &Name| !is_law(name) && !name.is_forcing() && !kept.contains(name);
    transforms
        .map(|(name, _)| name.unmarked())
        .find(is_lost)
        .map_or(Ok(()), |name| Err(Diagnostic::from(SolverProblem::LimitOfUnknownFunction { name: name.clone() })))
}

/// The limit of a series whose poles cancel only by the file's kernel, as in ∫ (A0(t) − 2/3) dt. One that cancels only
/// at the file's values stays, as a multiple of infinity, so that no other values get the same limit.
fn finite_part(kernel: &Kernel, series: &Series) -> Result<Option<Expr>, NoSeries> {
    let vanishes = |pole: &Expr, values: bool| {
        Resolver::new(kernel, Setup { values, ..Setup::SAMPLED }).resolve(pole).is_ok_and(|pole| pole.is_zero())
    };
    let (poles, constant) = series.poles_and_constant()?;
    let lasting =
        poles.iter().filter(|pole| !vanishes(pole, false)).map(|pole| pole.unary(Function::Abs) * Expr::infinity());
    Ok(poles.iter().all(|pole| vanishes(pole, true)).then(|| constant + Expr::sum(lasting)))
}

fn limit(model: &Model, body: &Expr) -> Outcome<Expr> {
    let kernel = &model.kernel;
    let direction = Expr::int(if kernel.time.is_discrete() { -1 } else { 1 });
    let mut terms = 2;
    let value = loop {
        let mut taylor = |leaf: &Expr| {
            let slopes =
                std::iter::successors(Some(leaf.clone()), |so_far| so_far.primed_derivative(&Expr::frequency()));
            let coefficient = |(n, slope): (u32, Expr)| {
                reduced(kernel, &kernel.at_origin(&slope)) * direction.powi(n.into()) / Expr::factorial(n)
            };
            let coefficients: Vec<Expr> = (0..terms as u32).zip(slopes).map(coefficient).collect();
            if coefficients.len() < terms || coefficients.iter().any(Expr::is_undefined) {
                Err(NoSeries::NotRational)
            } else {
                Ok(Series::new(coefficients))
            }
        };
        match series::expand(&reduced(kernel, body), terms, &mut taylor)
            .and_then(|series| series.limit()?.map_or_else(|| finite_part(kernel, &series), |value| Ok(Some(value))))
        {
            Ok(Some(value)) => break value,
            Err(NoSeries::NeedsMoreTerms) if terms < MOST_TERMS => terms += 1,
            Ok(None) => return Err(SolverProblem::UnboundedLimit.into()),
            Err(NoSeries::NotRational) => return Err(SolverProblem::IrrationalLimit.into()),
            Err(NoSeries::NeedsMoreTerms) => return Err(SolverProblem::IndeterminateLimit { most: MOST_TERMS }.into()),
        }
    };
    refuse_lost_functions(model, body, &value)?;
    // A moment on which the value does not depend must not be asked of the user.
    let moments = value
        .named_nodes()
        .into_iter()
        .filter(|node| node.as_apply().is_some() || node.name().is_some_and(|name| name.is_moment()));
    let needless = |value: Expr, moment: &Expr| {
        Some(value.replace(moment, &Expr::zero())).filter(|without| without.same_value(&value)).unwrap_or(value)
    };
    Ok(Ring::tidy(&with_certainties(kernel, &moments.take(200).fold(value.clone(), needless))))
}

/// `formula` with each limit in it, and each transform of an unknown, replaced by its value in p_ij and m_ij.
pub fn take_limits(model: &Model, formula: &Expr, limits: &Limits) -> Outcome<Expr> {
    let taken =
        formula.try_rewrite(|node| match (usual_limit(&node, &model.kernel, &model.systems), as_limit(&node)) {
            (Some(reading), _) if reading.shape == model.systems[reading.system].shape => {
                reading_formula(model, reading, limits)
            }
            (_, Some(body)) => limit(model, &with_unknowns(model, &with_measures(model, body, limits)?, limits)?),
            _ => Ok(node),
        })?;
    with_unknowns(model, &taken, limits)
}

/// `formula` with every measure, limit and unknown replaced by what the relations make it.
pub fn meaning(model: &Model, formula: &Expr, limits: &Limits) -> Outcome<Expr> {
    with_measures(model, &take_limits(model, &model.kernel.with_moments(formula), limits)?, limits)
}

/// Whether `formula` rests on the relations in another way than through measures.
pub fn holds_limit(formula: &Expr) -> bool {
    formula
        .named_nodes()
        .into_iter()
        .filter_map(Expr::as_apply)
        .any(|(name, _)| name.role == Role::Limit || name.is_unknown())
}

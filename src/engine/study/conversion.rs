//! Takes one formula, and gives its Laplace transform or its inverse: in closed form, and at some points.

use super::Values;
use super::curve::inverted;
use crate::diagnostic::{Outcome, Problem, RequestProblem, SolverProblem};
use crate::engine::evaluate::{lacking_names, missing_values};
use crate::engine::laplace::eulers_constant;
use crate::engine::laplace::{
    Inverter, Proviso, computable, forward, gamma, is_closed, is_transform_of, order_of_impulse, sign_of,
    with_numerals, with_one_letter_for_impulses,
};
use crate::engine::study::values::count_within;
use crate::math::algebra::{Expr, Field, Function, Op, Rational, Ring};
use crate::math::names::{Name, density_name};
use crate::math::numbers::{Value, along, corners, evaluate};
use crate::math::work::Allowance;
use crate::model::Model;
use crate::model::transform::{Resolver, Setup, linear};

const NEXT_TO_ZERO: f64 = 1e-12;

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
        // Before its lower bound, such an integral runs backwards.
        if let Some([body, from, to]) =
            part.as_call(Function::Integral).filter(|args| !args[1].has_time() && args[2].has_time())
        {
            let early = Expr::call(Function::Integral, vec![body.clone(), Expr::zero(), from.clone()]);
            return Some(Expr::call(Function::Convolution, vec![body.clone(), Expr::one(), to.clone()]) - early);
        }
        if let Some([x]) = part.as_call(Function::Gamma) {
            return Some(gamma(x));
        }
        let (name, at) = part.as_apply().filter(|(name, _)| name.stars == 0)?;
        match name.stem.as_str() {
            "atan" | "arctan" if is_inverse => Some(Expr::apply(Name::new("atan"), at.clone())),
            "atan" | "arctan" => Some(at.unary(Function::Arctangent)),
            "floor" => Some(at.unary(Function::Floor)),
            "ceil" => Some(at.unary(Function::Floor) + Expr::one()),
            "sgn" | "sign" => Some(Expr::int(2) * at.unary(Function::Step) - Expr::one()),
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
        let formula = formula.rewrite(|node| {
            node.as_call(Function::Impulse)?[0].as_number().filter(|lag| !lag.is_zero()).map(|_| Expr::zero())
        });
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

/// The instants of the steps and impulses that may lie before time zero. The rules take them to lie after it.
fn open_delays(function: &Expr) -> impl Iterator<Item = Expr> {
    let is_switch = |node: &&Expr| node.as_call(Function::Step).is_some() || order_of_impulse(node).is_some();
    let delays = function.nodes().into_iter().filter(is_switch).filter_map(|node| linear(&node.args()[0]));
    let mut open: Vec<Expr> = delays.map(|(slope, start)| Ring::tidy(&(-start / slope))).collect();
    open.retain(|delay| delay.has_names() && sign_of(delay).is_none());
    open.dedup();
    open.into_iter()
}

/// Whether `function` jumps at times that a numerical integral cannot be cut at.
fn has_unknown_jumps(function: &Expr) -> bool {
    let is_unknown = |node: &Expr| match node.op() {
        Op::Call(Function::Step | Function::Before) => corners(node).is_empty() || linear(&node.args()[0]).is_none(),
        other => *other == Op::Call(Function::Floor),
    };
    function.nodes().into_iter().any(|node| node.has_time() && is_unknown(node))
}

/// Whether the defining integral has a value at `s`. A closed form goes on where it has none.
fn converges(function: &Expr, s: &Expr) -> bool {
    let damped = Expr::sum(function.terms().iter().map(|term| term * (-(s * Expr::time())).exp()));
    let late: Vec<Expr> = (0..40).map(|i| Expr::ratio(17, 10).powi(i) * Expr::int(100)).collect();
    let sizes: Vec<f64> = along(&damped, &late, false).iter().map(|value| value.to_f64().abs()).collect();
    function.has_names() || sizes.iter().rfind(|size| !size.is_nan()).is_none_or(|size| *size < 1e100)
}

/// Fails if the two are no pair.
fn confirm(function: &Expr, transform: &Expr, what: &str) -> Outcome<()> {
    match is_transform_of(function, transform) {
        Some(false) => Err(SolverProblem::FailedOwnTest { what: what.into() }.into()),
        _ => Ok(()),
    }
}

/// Converts one formula.
struct Converter<'a> {
    model: &'a Model,
    limits: &'a Allowance,
    formula: Expr,
    points: &'a [Rational],
    conversion: Conversion,
}

impl<'a> Converter<'a> {
    fn inverter(&self, digits: usize) -> Inverter<'a> {
        let mut inverter =
            Inverter::new(self.model.kernel.time, self.limits.terms / 20, &self.model.names, &Expr::clone);
        inverter.digits = digits;
        inverter
    }

    /// The values of an inverse whose print is rounded. They come from many more digits, and fewer of those show the error.
    fn unrounded_values(&self) -> Outcome<Vec<Value>> {
        let with_digits = |digits: usize| {
            let mut inverter = self.inverter(digits);
            let function = inverter.invert(&self.formula)?;
            Ok(inverter.written_out(function))
        };
        let (coarse, fine): (Outcome<Expr>, Outcome<Expr>) = (with_digits(35), with_digits(50));
        let (coarse, fine) = (coarse?, fine?);
        let gaps = values(self.model, self.points, |time| fine.at_time(time) - coarse.at_time(time))?;
        let found = values(self.model, self.points, |time| fine.at_time(time))?;
        Ok(found.into_iter().zip(gaps).map(|(value, gap)| value.widened(gap.to_f64().abs()).snapped()).collect())
    }

    fn inverse(&mut self) -> Outcome<Vec<Value>> {
        let mut inverter = self.inverter(Value::SHOWN_DIGITS);
        let function = match inverter.invert(&self.formula) {
            Ok(function) => function,
            Err(error)
                if self.points.is_empty()
                    || matches!(error.problem, Problem::SolverProblem(SolverProblem::GrowingTransform)) =>
            {
                return Err(error);
            }
            Err(error) => {
                require_values(self.model, std::slice::from_ref(&self.formula))?;
                let far = along(&self.formula.replace(&Expr::frequency(), &Expr::time()), &[Expr::int(1 << 40)], false);
                if far.iter().any(|value| value.to_f64().abs() > 1e100) {
                    return Err(SolverProblem::GrowingTransform.into());
                }
                return inverted(&self.formula, self.points, self.limits).ok_or(error);
            }
        };
        let whole = inverter.written_out(function.clone());
        // Roots that have only names cannot be given sample values.
        if !inverter.has_unknown_roots {
            confirm(&whole, &self.formula, "this inverse")?;
        }
        let shown = |formula: &Expr| if inverter.has_rounded { with_numerals(formula) } else { formula.clone() };
        self.conversion.result = Some(with_one_letter_for_impulses(&shown(&function)));
        self.conversion.steps = inverter.steps.iter().map(|[whole, parts]| [whole.clone(), shown(parts)]).collect();
        self.conversion.provisos.extend(inverter.provisos);
        self.conversion.definitions = inverter.definitions;
        if inverter.has_rounded && !self.points.is_empty() {
            return self.unrounded_values();
        }
        values(self.model, self.points, |time| whole.at_time(time))
    }

    fn transform(&mut self, resolver: &mut Resolver, shows_steps: bool) -> Outcome<Vec<Value>> {
        let Self { formula, conversion, .. } = self;
        let transform = forward(formula, resolver).map_err(|error| {
            if error.as_value_problem().is_some_and(|own| own.is_divergence()) {
                SolverProblem::NoTransform.into()
            } else {
                error
            }
        })?;
        if is_closed(&transform) {
            confirm(&resolver.calculus.spell_out(formula), &transform, "this transform")?;
            for term in formula.terms().iter().filter(|_| shows_steps && formula.terms().len() > 1) {
                conversion.steps.extend(forward(term, resolver).map(|own| [term.clone(), own]));
            }
            conversion.result = Some(transform.clone());
        } else if self.points.is_empty() {
            return Err(SolverProblem::NoClosedTransform.into());
        }
        conversion.provisos.extend(transform.contains(&eulers_constant()).then_some(Proviso::EulersConstant));
        conversion.provisos.extend(open_delays(formula).map(Proviso::Positive));
        let at = |point: &Expr| {
            let is_known = converges(formula, point) && (is_closed(&transform) || !has_unknown_jumps(formula));
            if is_known { transform.replace(&Expr::frequency(), point) } else { Expr::undefined() }
        };
        values(self.model, self.points, at)
    }
}

/// `value`, unless none of its digits holds and it is not even known to be next to zero.
fn if_known(value: Value) -> Value {
    if value.digits() > 0 || value.error() < NEXT_TO_ZERO { value } else { Value::undefined() }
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
    let mut conversion = Conversion { is_inverse, ..Conversion::default() };
    let count = count_within(at.iter().map(|at| at.len()), limits)?;
    let points: Vec<Rational> = at.iter().flat_map(|at| (0..count).map(|i| at.get(i))).collect();
    if is_inverse && points.iter().any(|time| *time < Rational::ZERO) {
        return Err(RequestProblem::TimeOutOfRange.into());
    }
    let mut resolver = Resolver::new(&model.kernel, Setup::VALUES);
    let formula = resolver.resolve(&given(model, formula, is_inverse, &mut conversion.provisos))?;
    let mut converter = Converter { model, limits, formula, points: &points, conversion };
    let found = if is_inverse { converter.inverse()? } else { converter.transform(&mut resolver, shows_steps)? };
    let mut conversion = converter.conversion;
    conversion.steps.retain(|_| shows_steps);
    conversion.values = points.into_iter().zip(found.into_iter().map(if_known)).collect();
    Ok(conversion)
}

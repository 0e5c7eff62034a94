//! The unknowns as functions of time: R(t), A0(t), and what accumulates in (0, t].

mod closed;
mod continuous;
mod discrete;
mod inversion;
mod renewal;
mod stepping;
mod table;
mod transform;

pub use closed::in_time;
pub use table::{choose, curve_table};

use crate::diagnostic::{Diagnostic, Outcome, Placed, RequestProblem, SolverProblem};
use crate::engine::chain::Chain;
use crate::engine::chain::Goal;
use crate::engine::chain::Link;
use crate::engine::chain::Plan;
use crate::engine::evaluate::{lacking_names, missing_values};
use crate::load::Loaded;
use crate::math::algebra::Ring;
use crate::math::algebra::{Expr, Field, Map, Rational};
use crate::math::names::{Name, Role, State, family_of};
use crate::math::numbers::{Ball, Effort, Machine, Tape, Value};
use crate::math::work::Allowance;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Model, Reading, Recipe, Shape};
use crate::syntax::read::{Manuscript, is_reliability_letter};

/// One unknown of a system.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Signal {
    system: usize,
    start: State,
    /// Whether 1 − φ is wanted: the reliability.
    is_complement: bool,
    /// Whether its integral up to the time is wanted.
    is_accumulated: bool,
}

/// A measure as a function of time.
pub struct Curve {
    pub name: Name,
    /// The measure that rests on the same relations.
    pub measure: Measure,
    /// Whether it is a total over (0, t].
    pub is_total: bool,
    /// Whether it is a chance of no failure yet, which cannot rise.
    pub is_reliability: bool,
    /// In time, parameters, and one symbol for each signal.
    formula: Expr,
    signals: Vec<(Expr, Signal)>,
}

fn require_values<'e>(model: &Model, signal: Signal, formulas: impl Iterator<Item = &'e Expr>) -> Outcome<()> {
    let names = lacking_names(formulas, &[]);
    if names.is_empty() {
        Ok(())
    } else {
        Err(missing_values(&[(&model.systems[signal.system].unknown(signal.start), &names)], model))
    }
}

impl Curve {
    fn of_system(model: &Model, name: Name, reading: Reading, is_complement: bool, accumulates: bool) -> Self {
        let is_count = reading.shape == Shape::Count;
        let signal = Signal {
            system: reading.system,
            start: reading.start,
            is_complement,
            is_accumulated: accumulates && !is_count,
        };
        let measure = Measure {
            name: model.systems[reading.system].unknown(reading.start).plain(),
            recipe: Recipe::System(reading),
            span: Default::default(),
        };
        let symbol = Expr::symbol(Name::internal("curve", 0));
        let is_reliability = !accumulates && (is_complement || reading.shape == Shape::Reliability);
        Self {
            name,
            measure,
            is_reliability,
            is_total: accumulates || is_count,
            formula: symbol.clone(),
            signals: vec![(symbol, signal)],
        }
    }

    fn of_formula(model: &Model, measure: Measure, formula: &Expr, accumulates: bool) -> Outcome<Self> {
        let refusal = |is_nonlinear: bool| {
            RequestProblem::NoCurve { measure: measure.name.clone(), is_nonlinear }.at(measure.span)
        };
        let mut formula = formula.clone();
        while let Some((name, inner)) = model.measures_in(&formula).into_iter().find_map(|other| {
            if let Recipe::Formula(inner) = &other.recipe { Some((&other.name, inner)) } else { None }
        }) {
            formula = formula.rewrite(|node| {
                model.measures.get(node.as_symbol()?).filter(|other| other.name == *name).map(|_| inner.clone())
            });
        }
        let part = |node: &Expr| {
            if let Recipe::System(reading) = model.measures.get(node.as_symbol()?)?.recipe {
                Some((node.clone(), reading))
            } else {
                None
            }
        };
        let parts: Vec<(Expr, Reading)> = formula.named_nodes().into_iter().filter_map(part).collect();
        if parts.is_empty() || parts.iter().any(|part| part.1.shape.is_time_to_failure()) || formula.has_frequency() {
            return Err(refusal(false));
        }
        let is_total =
            accumulates || measure.name.role == Role::Profit || parts.iter().any(|part| part.1.shape == Shape::Count);
        if is_total {
            let rate = formula.substitute(&parts.iter().map(|part| (part.0.clone(), Expr::zero())).collect());
            let is_linear = parts.iter().all(|part| {
                formula.derivative(&part.0, &|_, _| None).is_some_and(|slope| model.measures_in(&slope).is_empty())
            });
            formula = is_linear.then(|| &formula - &rate + rate * Expr::time()).ok_or_else(|| refusal(true))?;
        }
        let signals = parts
            .into_iter()
            .map(|(symbol, reading)| {
                (symbol, Self::of_system(model, Name::default(), reading, false, is_total).signals[0].1)
            })
            .collect();
        Ok(Self { name: measure.name.clone(), measure, is_total, is_reliability: false, formula, signals })
    }

    /// The curve of a formula in time and in the unknowns at that time.
    pub fn of_function(model: &Model, function: &Expr) -> Option<Self> {
        let (mut signals, mut parts) = (Vec::new(), Map::default());
        for node in function.named_nodes().into_iter().filter(|node| node.name().is_some_and(Name::is_unknown)) {
            let (name, _) = node.as_apply().filter(|(name, at)| at.is_time() && name.stars + name.primes == 0)?;
            let system = model.systems.iter().position(|system| system.family == family_of(name))?;
            let start = name
                .number()
                .filter(|start| model.systems[system].row(*start).is_some() || *start == model.systems[system].start)?;
            let (symbol, is_complement) =
                (Expr::symbol(Name::internal("curve", signals.len())), model.systems[system].shape == Shape::Passage);
            parts.insert(node.clone(), if is_complement { Expr::one() - &symbol } else { symbol.clone() });
            signals.push((symbol, Signal { system, start, is_complement, is_accumulated: false }));
        }
        let formula = Ring::tidy(&function.substitute(&parts));
        let measure = Measure {
            name: Name::new("the claim"),
            recipe: Recipe::Formula(formula.clone()),
            span: Default::default(),
        };
        Some(Self { name: measure.name.clone(), measure, is_total: false, is_reliability: false, formula, signals })
    }

    /// The curve that `text` names: a measure, a family, an unknown, or R for the reliability.
    pub fn named(manuscript: &Manuscript, text: &str, accumulates: bool) -> Outcome<Self> {
        let text = text.trim_end_matches("(t)").trim_end_matches("(k)");
        let (model, name) = (&manuscript.model, manuscript.symbol_for(text).unwrap_or_default());
        let start_of = |system: usize| model.systems[system].start;
        let reliability = |system: usize, start: State, name: Name| {
            let shape = model.systems[system].shape;
            Self::of_system(model, name, Reading { system, start, shape }, shape == Shape::Passage, accumulates)
        };
        let is_taken =
            model.systems.iter().any(|system| system.is_called_reliability && !system.shape.is_time_to_failure());
        let title = Name::new(if is_taken { "Reliability" } else { "R" });
        let own = model
            .systems
            .iter()
            .position(|system| system.family == family_of(&name))
            .filter(|_| name.index.is_empty() || name.number().is_some());
        let curve = match (manuscript.measure(text), own) {
            (Ok(Measure { recipe: Recipe::System(reading), .. }), _) if reading.shape.is_time_to_failure() => {
                reliability(reading.system, reading.start, title)
            }
            (Ok(Measure { recipe: Recipe::System(reading), name, .. }), _) => {
                Self::of_system(model, name, reading, false, accumulates)
            }
            (Ok(ref measure @ Measure { recipe: Recipe::Formula(ref formula), .. }), _) => {
                Self::of_formula(model, measure.clone(), formula, accumulates)?
            }
            (_, Some(system)) => Self::of_system(
                model,
                name.clone(),
                Reading {
                    system,
                    start: name.number().unwrap_or(start_of(system)),
                    shape: model.systems[system].shape,
                },
                false,
                accumulates,
            ),
            (Err(_), None) => {
                let is_reliability = is_reliability_letter(&name) || text.eq_ignore_ascii_case("reliability");
                let system = model
                    .systems
                    .iter()
                    .position(|system| system.shape.is_time_to_failure())
                    .filter(|_| is_reliability);
                let system = system.ok_or_else(|| RequestProblem::NoSuchCurve {
                    text: text.into(),
                    known: Self::usual_names(model),
                })?;
                reliability(
                    system,
                    name.number().unwrap_or(start_of(system)),
                    if is_reliability_letter(&name) { name } else { title },
                )
            }
        };
        match curve.signals.iter().find(|(_, signal)| {
            let system = &model.systems[signal.system];
            system.row(signal.start).is_none() && (system.require_rows().is_ok() || signal.start != system.start)
        }) {
            Some((_, signal)) => Err(Diagnostic::from(SolverProblem::NoSuchUnknown {
                unknown: model.systems[signal.system].unknown(signal.start),
            })),
            None => Ok(curve),
        }
    }

    /// The curves that are drawn if none is asked for.
    pub fn usual_names(model: &Model) -> Vec<String> {
        let has_curve = |measure: &&Measure| match &measure.recipe {
            Recipe::System(_) => true,
            Recipe::Formula(formula) => Self::of_formula(model, (*measure).clone(), formula, false).is_ok(),
        };
        let is_reliability = |name: &Name| {
            *name == Name::mean_life()
                && model.systems.iter().all(|system| !system.is_called_reliability || system.shape.is_time_to_failure())
        };
        model
            .measures
            .list
            .iter()
            .filter(has_curve)
            .map(|measure| if is_reliability(&measure.name) { "R".into() } else { measure.name.ascii() })
            .collect()
    }
}

/// One curve at the file's values.
pub fn exact_curve(loaded: &Loaded, name: &str, times: &[Rational]) -> Outcome<Vec<Value>> {
    let limits = loaded.limits.for_short_formulas();
    Ok(curves(loaded.model(), &[Curve::named(&loaded.manuscript, name, false)?], times, &[], &limits)?.remove(0))
}

/// For each curve, its value at each time.
pub fn curves(
    model: &Model,
    curves: &[Curve],
    times: &[Rational],
    overrides: &[(Expr, Expr)],
    limits: &Allowance,
) -> Outcome<Vec<Vec<Value>>> {
    let mut resolver = Resolver::new(&model.kernel, Setup::VALUES).with(overrides.iter().cloned());
    let mut known: Map<Signal, Vec<Value>> = Map::default();
    let mut all = Vec::new();
    for curve in curves {
        for (_, signal) in &curve.signals {
            if !known.contains_key(signal) {
                let values = if model.kernel.time.is_discrete() {
                    model.systems[signal.system].require_rows()?;
                    limits.advance(times.len())?;
                    discrete::values(model, *signal, times, &mut resolver, limits)
                } else {
                    continuous::values(model, *signal, times, &mut resolver, limits)
                };
                known.insert(*signal, values?);
            }
        }
        let inputs: Vec<Expr> = curve.signals.iter().map(|pair| pair.0.clone()).chain([Expr::time()]).collect();
        let formula = resolver.resolve(&curve.formula)?;
        let lacking = lacking_names([&formula].into_iter(), &inputs);
        if !lacking.is_empty() {
            return Err(missing_values(&[(&curve.name, &lacking)], model));
        }
        let tape = Tape::compile(std::slice::from_ref(&formula), &inputs, &|_| false, false);
        let mut machine = Machine::<f64>::new(&tape);
        let combined = |(i, time): (usize, &Rational)| {
            let parts = curve
                .signals
                .iter()
                .map(|(_, signal)| &known[signal][i])
                .map(|value| Ball { mid: value.to_f64(), radius: value.error() });
            parts.chain([Ball::from_rational(time)]).enumerate().for_each(|(input, value)| machine.set(input, value));
            machine.run(&Effort::new());
            Value::of(machine.output(0))
        };
        all.push(if formula == inputs[0] {
            known[&curve.signals[0].1].clone()
        } else {
            times.iter().enumerate().map(combined).collect()
        });
    }
    Ok(all)
}

/// The values of the function whose transform is `formula`, which holds no symbols. `None` if that is not analytic.
pub fn inverted(formula: &Expr, times: &[Rational], limits: &Allowance) -> Option<Vec<Value>> {
    let link = Link { state: 0, moves: Vec::new(), leak: Expr::one(), reward: formula.clone(), time: Expr::zero() };
    let transform =
        transform::Transform::new(Plan::new(&Chain { links: vec![link], goal: Goal::Total }, limits.terms).ok()?)?;
    let rhythm = inversion::Rhythm { cycles: 200.0, dispersion: 0.0, delays_in_cycle: 1.0 };
    Some(
        times
            .iter()
            .map(|time| if time.is_zero() { Value::undefined() } else { inversion::invert(&transform, rhythm, time) })
            .collect(),
    )
}

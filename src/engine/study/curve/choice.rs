//! What a curve is: a formula in the time and in some unknowns. This finds it for a measure, a function or a name.

use crate::diagnostic::{Diagnostic, Outcome, Placed, RequestProblem, SolverProblem};
use crate::math::algebra::{Expr, Map, Ring};
use crate::math::names::{Name, Role, State, family_of};
use crate::model::{Measure, Model, Reading, Recipe, Shape, TimeFunction};

/// One unknown of a system.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Signal {
    pub system: usize,
    pub start: State,
    /// Whether 1 − φ is wanted: the reliability.
    pub is_complement: bool,
    /// Whether its integral up to the time is wanted.
    pub is_accumulated: bool,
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
    pub(super) formula: Expr,
    pub(super) signals: Vec<(Expr, Signal)>,
}

fn unknowns_in(formula: &Expr) -> Vec<&Expr> {
    formula.named_nodes().into_iter().filter(|node| node.name().is_some_and(Name::is_unknown)).collect()
}

impl Signal {
    /// That of an unknown at the time t. A time to failure gives its reliability.
    fn of(model: &Model, unknown: &Expr) -> Option<Self> {
        let (name, _) = unknown.as_apply().filter(|(name, at)| at.is_time() && name.stars + name.primes == 0)?;
        let position = model.systems.iter().position(|system| system.family == family_of(name))?;
        let system = &model.systems[position];
        let start = name.number().filter(|start| system.row(*start).is_some() || *start == system.start)?;
        Some(Self { system: position, start, is_complement: system.shape == Shape::Passage, is_accumulated: false })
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

    /// The curve of a formula in time, in the unknowns at that time, and in their integrals up to it.
    pub fn of_function(model: &Model, function: &Expr) -> Option<Self> {
        let mut signals: Vec<(Expr, Signal)> = Vec::new();
        let mut symbol_for = |signal: Signal| {
            let position = signals.iter().position(|known| known.1 == signal).unwrap_or(signals.len());
            let symbol = Expr::symbol(Name::internal("curve", position));
            if position == signals.len() {
                signals.push((symbol.clone(), signal));
            }
            symbol
        };
        let mut parts = Map::default();
        let holds_unknown =
            |node: &Expr| node.named_nodes().iter().any(|part| part.name().is_some_and(Name::is_unknown));
        let integrals = function
            .nodes()
            .into_iter()
            .filter(|node| node.as_call(model.kernel.time.convolution()).is_some() && holds_unknown(node));
        for integral in integrals {
            let [rate, one, end] = integral.args() else { return None };
            (one.is_one() && end.is_time()).then_some(())?;
            let (mut total, mut rest) = (Vec::new(), rate.clone());
            for unknown in unknowns_in(rate) {
                let weight = rate.derivative(unknown, &|_, _| None).filter(|weight| !weight.has_time())?;
                let signal =
                    Signal::of(model, unknown).filter(|signal| model.systems[signal.system].shape != Shape::Count)?;
                let symbol = symbol_for(Signal { is_accumulated: true, ..signal });
                total.push(weight * if signal.is_complement { Expr::time() - symbol } else { symbol });
                rest = rest.replace(unknown, &Expr::zero());
            }
            (!rest.has_time() && !model.kernel.time.is_discrete()).then_some(())?;
            parts.insert(integral.clone(), Expr::sum(total) + rest * Expr::time());
        }
        let function = function.substitute(&parts);
        parts.clear();
        for unknown in unknowns_in(&function) {
            let signal = Signal::of(model, unknown)?;
            let symbol = symbol_for(signal);
            parts.insert(unknown.clone(), if signal.is_complement { Expr::one() - symbol } else { symbol });
        }
        let formula = Ring::tidy(&function.substitute(&parts));
        let measure = Measure {
            name: Name::new("the claim"),
            recipe: Recipe::Formula(formula.clone()),
            span: Default::default(),
        };
        Some(Self { name: measure.name.clone(), measure, is_total: false, is_reliability: false, formula, signals })
    }

    /// The curve of a function that the file defines, or of its integral.
    fn of_time_function(
        model: &Model,
        TimeFunction { name, formula, span }: &TimeFunction,
        accumulates: bool,
    ) -> Outcome<Self> {
        let integral = || Expr::call(model.kernel.time.convolution(), vec![formula.clone(), Expr::one(), Expr::time()]);
        let curve = Self::of_function(model, &if accumulates { integral() } else { formula.clone() });
        let curve = curve
            .ok_or_else(|| RequestProblem::NoCurve { measure: name.clone(), is_nonlinear: accumulates }.at(*span))?;
        let measure = Measure { name: name.clone(), recipe: Recipe::Formula(formula.clone()), span: *span };
        Ok(Self { name: name.clone(), measure, is_total: accumulates, ..curve })
    }

    /// R, unless the file has that name for an availability.
    fn reliability(model: &Model, system: usize, start: State, accumulates: bool) -> Self {
        let is_taken = model
            .systems
            .iter()
            .any(|system| system.is_called_reliability && !system.shape.is_time_to_failure())
            || model.functions.iter().any(|function| {
                function.name == Name::new("R")
                    && Self::of_function(model, &function.formula).is_some_and(|curve| {
                        curve.signals.iter().all(|(_, signal)| !model.systems[signal.system].shape.is_time_to_failure())
                    })
            });
        let (name, shape) = (Name::new(if is_taken { "Reliability" } else { "R" }), model.systems[system].shape);
        Self::of_system(model, name, Reading { system, start, shape }, shape == Shape::Passage, accumulates)
    }

    /// The function of time that a measure is the limit or the integral of.
    pub fn of_measure(model: &Model, measure: &Measure, accumulates: bool) -> Outcome<Self> {
        let function =
            model.functions.iter().find(|function| function.name == measure.name && function.span == measure.span);
        match (&measure.recipe, function) {
            (_, Some(function)) => Self::of_time_function(model, function, accumulates),
            (Recipe::System(reading), _) if reading.shape.is_time_to_failure() => {
                Ok(Self::reliability(model, reading.system, reading.start, accumulates))
            }
            (Recipe::System(reading), _) => {
                Ok(Self::of_system(model, measure.name.clone(), *reading, false, accumulates))
            }
            (Recipe::Formula(formula), _) => Self::of_formula(model, measure.clone(), formula, accumulates),
        }
    }

    /// The curve that `text` names: a measure, a family, an unknown, or R for the reliability.
    /// `name` is that text as a symbol, and `measure` the measure that it names, if it names one.
    pub fn named(model: &Model, text: &str, name: Name, measure: Option<Measure>, accumulates: bool) -> Outcome<Self> {
        let start_of = |system: usize| name.number().unwrap_or(model.systems[system].start);
        let is_member = name.index.is_empty() || name.number().is_some();
        let family = model.systems.iter().position(|system| is_member && system.family == family_of(&name));
        let function = model.functions.iter().find(|function| function.name == name.plain());
        let is_reliability = name.stem == "R" || text.eq_ignore_ascii_case("reliability");
        let life = model.systems.iter().position(|system| is_reliability && system.shape.is_time_to_failure());
        let curve = match (measure, function, family, life) {
            (Some(measure), ..) => Self::of_measure(model, &measure, accumulates)?,
            (_, Some(function), _, None) => Self::of_time_function(model, function, accumulates)?,
            (_, _, Some(system), _) => {
                let reading = Reading { system, start: start_of(system), shape: model.systems[system].shape };
                Self::of_system(model, name.clone(), reading, false, accumulates)
            }
            (.., Some(system)) => {
                let curve = Self::reliability(model, system, start_of(system), accumulates);
                if name.stem == "R" { Self { name, ..curve } } else { curve }
            }
            _ => {
                let known = Self::usual(model, false)?.iter().map(|curve| curve.name.ascii()).collect();
                return Err(RequestProblem::NoSuchCurve { text: text.into(), known }.into());
            }
        };
        curve.checked(model)
    }

    /// Fails if an unknown of the curve has no relation.
    fn checked(self, model: &Model) -> Outcome<Self> {
        match self.signals.iter().find(|(_, signal)| {
            let system = &model.systems[signal.system];
            system.row(signal.start).is_none() && (system.require_rows().is_ok() || signal.start != system.start)
        }) {
            Some((_, signal)) => Err(Diagnostic::from(SolverProblem::NoSuchUnknown {
                unknown: model.systems[signal.system].unknown(signal.start),
            })),
            None => Ok(self),
        }
    }

    /// The curves that are drawn if none is asked for.
    pub fn usual(model: &Model, accumulates: bool) -> Outcome<Vec<Self>> {
        let has_curve = |measure: &&Measure| Self::of_measure(model, measure, false).is_ok();
        let measures = model.measures.list.iter().filter(has_curve);
        let mut curves = measures
            .map(|measure| Self::of_measure(model, measure, accumulates)?.checked(model))
            .collect::<Outcome<Vec<_>>>()?;
        for function in &model.functions {
            if curves.iter().all(|curve| curve.name != function.name) {
                // A total has no integral here, and stays as it is.
                curves.push(
                    Self::of_time_function(model, function, accumulates)
                        .or_else(|_| Self::of_time_function(model, function, false))?,
                );
            }
        }
        Ok(curves)
    }
}

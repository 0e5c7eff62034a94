//! Measures compiled once, to be evaluated at many points and in any precision.
//!
//! Numbers do not go through closed forms. The kernel's probabilities and means are evaluated first, then each chain is
//! solved, and last come the measures that are formulas in the others.

use super::solve_plan;
use crate::diagnostic::Outcome;
use crate::engine::chain::{Chain, Edge, Plan, take_limits};
use crate::engine::chain::{Phases, Ticks, holds_limit};
use crate::math::algebra::{Expr, Field, Map, Rational, Set};
use crate::math::names::{Name, Role, density_name};
use crate::math::numbers::{Ball, Calculation, DEEPEST_INTEGRAL, Double, Effort, Machine, Real, Tape, Value};
use crate::math::work::{Limits, on_all_cores};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Measure, Model, Range, Reading, Recipe};

/// What stands between a measure and its value.
#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Ready,
    Infinite,
    /// The names that have no value.
    Missing(Vec<Name>),
}

/// Some measures, ready to be computed for any values of their free parameters.
pub struct Program {
    pub statuses: Vec<Status>,
    plans: Vec<Plan>,
    /// Each measure in the free parameters and in one symbol for each plan.
    formulas: Vec<Expr>,
    free: usize,
    /// The plans' inputs, followed by the values that `ranges` are about.
    kernel: Tape,
    ranges: Vec<Range>,
    measures: Tape,
}

fn plan_symbol(i: usize) -> Expr {
    Expr::symbol(Name::internal("chain", i))
}

/// The names in resolved formulas that have no value, apart from the `free` ones.
pub fn lacking_names<'e>(formulas: impl Iterator<Item = &'e Expr>, free: &[Expr]) -> Vec<Name> {
    let open: Vec<Expr> = formulas.filter(|formula| formula.has_names()).cloned().collect();
    let nodes = crate::math::algebra::postorder(&open, Expr::has_names).into_iter().filter(|node| !free.contains(node));
    let lacking = |node: &Expr| {
        let name = node.name().filter(|name| name.role != Role::Internal)?;
        let is_law = node.as_apply().is_some() && (name.bar || name.is_distribution());
        Some(if is_law {
            density_name(name)
        } else if node.as_apply().is_some() {
            name.unmarked()
        } else {
            name.clone()
        })
    };
    let mut names: Vec<Name> = nodes.filter_map(lacking).collect::<Set<_>>().into_iter().collect();
    names.sort();
    names
}

/// A measure in one symbol for each of its own plans.
struct Planned {
    value: Result<Expr, Status>,
    plans: Vec<Plan>,
    /// What the free parameters must keep above zero, for the chain to have the classes that were planned for.
    guards: Vec<Expr>,
}

/// The chain of a reading, by phases where a diagram allows. `Err` is what takes its place.
fn chain_of(
    model: &Model,
    reading: Reading,
    resolver: &mut Resolver,
    free: &[Expr],
    ticks: &[Option<Ticks>],
    limits: &Limits,
) -> Outcome<Result<Chain, Planned>> {
    let system = &model.systems[reading.system];
    if let Some(phases) = Phases::of(model, system, resolver)? {
        if phases.is_markov() || !ticks.is_empty() {
            // Relations are the smaller where the stages are many.
            let has_rows = system.require_rows().is_ok() && ticks.is_empty();
            match phases.chain(system, reading, ticks, if has_rows { limits.terms / 20 } else { limits.terms }) {
                Err(_) if has_rows => {}
                chain => return chain.map(Ok),
            }
        } else if model.has_costly_kernel() {
            let laws = phases
                .diagram
                .clocks
                .iter()
                .map(|clock| resolver.resolve_in_time(&Expr::apply(clock.clone(), Expr::time())));
            let lacking = lacking_names(laws.collect::<Outcome<Vec<_>>>()?.iter().chain(phases.weights()), free);
            // Ticks are counted at one point at a time, to which a guard that never holds leads.
            if !lacking.is_empty() || (!free.is_empty() && phases.can_count()) {
                let value = if lacking.is_empty() { Ok(Expr::zero()) } else { Err(Status::Missing(lacking)) };
                return Ok(Err(Planned { guards: value.iter().cloned().collect(), value, plans: Vec::new() }));
            }
        }
    }
    system.require_rows()?;
    Chain::of(model, reading).resolved(resolver).map(Ok)
}

fn planned(
    model: &Model,
    reading: Reading,
    resolver: &mut Resolver,
    free: &[Expr],
    ticks: &[Option<Ticks>],
    limits: &Limits,
) -> Outcome<Planned> {
    let chain = match chain_of(model, reading, resolver, free, ticks, limits)? {
        Ok(chain) => chain,
        Err(instead) => return Ok(instead),
    };
    let lacking = lacking_names(chain.formulas(), free);
    if !lacking.is_empty() {
        return Ok(Planned { value: Err(Status::Missing(lacking)), plans: Vec::new(), guards: Vec::new() });
    }
    let mut plans = Vec::new();
    let value = chain.split().value(|part| {
        plans.push(Plan::for_numbers(part, limits.terms.saturating_mul(100))?);
        Ok(plan_symbol(plans.len() - 1))
    })?;
    let chances = chain.links.iter().flat_map(|link| {
        link.moves.iter().map(|step| &step.1).chain([&link.leak]).chain(value.is_none().then_some(&link.reward))
    });
    let guards = chances.filter(|chance| chance.has_names() && !chance.is_zero()).cloned().collect();
    Ok(Planned { value: value.ok_or(Status::Infinite), plans, guards })
}

/// Brings measures to formulas in plans, each of them once.
struct Compiler<'a> {
    model: &'a Model,
    limits: &'a Limits,
    resolver: Resolver<'a>,
    free: &'a [Expr],
    ticks: &'a [Option<Ticks>],
    /// The systems of a large model, planned beforehand on all cores.
    ready: Map<Name, Outcome<Planned>>,
    guards: Set<Expr>,
    plans: Vec<Plan>,
    done: Map<Name, Result<Expr, Status>>,
}

impl Compiler<'_> {
    fn measure(&mut self, measure: &Measure) -> Outcome<Result<Expr, Status>> {
        if let Some(known) = self.done.get(&measure.name) {
            return Ok(known.clone());
        }
        let result = match &measure.recipe {
            Recipe::System(reading) => {
                let found = self.ready.remove(&measure.name);
                let found = found.unwrap_or_else(|| {
                    planned(self.model, *reading, &mut self.resolver, self.free, self.ticks, self.limits)
                });
                let Planned { value, plans, guards } = found?;
                let places = (0..plans.len()).map(|i| (plan_symbol(i), plan_symbol(self.plans.len() + i))).collect();
                self.plans.extend(plans);
                self.guards.extend(guards);
                value.map(|value| value.substitute(&places))
            }
            Recipe::Formula(formula) if !holds_limit(formula) => self.formula(formula)?,
            Recipe::Formula(formula) => {
                let chances = self
                    .model
                    .kernel
                    .graph
                    .transitions()
                    .filter_map(|transition| self.resolver.resolve(&transition.probability()).ok());
                self.guards.extend(chances.filter(|chance| chance.has_names() && !chance.is_zero()));
                let edge = Edge::of(self.model, &mut self.resolver);
                let model = edge.as_ref().map_or(self.model, |edge| &edge.model);
                self.formula(&take_limits(model, formula, self.limits).map_err(|mistake| mistake.or_at(measure.span))?)?
            }
        };
        self.done.insert(measure.name.clone(), result.clone());
        Ok(result)
    }

    fn formula(&mut self, formula: &Expr) -> Outcome<Result<Expr, Status>> {
        let resolved = self.resolver.resolve(formula)?;
        let (mut parts, mut lacking) = (Map::default(), Vec::new());
        for node in resolved.named_nodes() {
            let Some(other) = node.as_symbol().and_then(|name| self.model.measures.get(name)) else { continue };
            let value = match self.measure(other)? {
                Ok(value) => value,
                Err(Status::Missing(names)) => {
                    Expr::product(names.into_iter().map(Expr::symbol).inspect(|symbol| lacking.push(symbol.clone())))
                }
                Err(_) => Expr::infinity(),
            };
            parts.insert(node.clone(), value);
        }
        // A rate of failure 1/MTSF is zero where failure is not certain.
        let value = resolved.substitute(&parts).replace(&Expr::infinity().powi(-1), &Expr::zero());
        let lacking = lacking_names(lacking.iter().chain([&value]), self.free);
        Ok(match () {
            _ if !lacking.is_empty() => Err(Status::Missing(lacking)),
            _ if value.terms().iter().filter(|term| term.contains(&Expr::infinity())).eq([&Expr::infinity()]) => {
                Err(Status::Infinite)
            }
            _ if value.factors().last().is_some_and(Expr::is_infinite)
                && !value.has_minus()
                && value.factors().len() <= 2 =>
            {
                Err(Status::Infinite)
            }
            _ => Ok(value),
        })
    }
}

impl Program {
    /// The `overrides` that give a symbol itself make it a free parameter. `demands` are checked at each point.
    pub fn compile(
        model: &Model,
        measures: &[Measure],
        overrides: &[(Expr, Expr)],
        demands: &[(Expr, Range)],
        ticks: &[Option<Ticks>],
        limits: &Limits,
    ) -> Outcome<Self> {
        let free: Vec<Expr> = overrides.iter().filter(|pair| pair.0 == pair.1).map(|pair| pair.0.clone()).collect();
        let resolver = || Resolver::new(&model.kernel, Setup::VALUES).with(overrides.iter().cloned());
        let plan = |measure: &Measure| {
            if let Recipe::System(reading) = measure.recipe {
                Some((measure.name.clone(), planned(model, reading, &mut resolver(), &free, ticks, limits)))
            } else {
                None
            }
        };
        let ready = if model.kernel.graph.states.len() > 300
            || !ticks.is_empty()
            || model.diagram.as_ref().is_some_and(|diagram| diagram.states.len() > 300)
        {
            on_all_cores(measures, plan).into_iter().flatten().collect()
        } else {
            Map::default()
        };
        let mut compiler = Compiler {
            model,
            limits,
            resolver: resolver(),
            ready,
            guards: Set::default(),
            free: &free,
            ticks,
            plans: Vec::new(),
            done: Map::default(),
        };
        let results = measures.iter().map(|measure| compiler.measure(measure)).collect::<Outcome<Vec<_>>>()?;
        let statuses = results.iter().map(|result| result.clone().err().unwrap_or(Status::Ready)).collect();
        let formulas: Vec<Expr> = results.into_iter().map(|result| result.unwrap_or_else(|_| Expr::zero())).collect();
        let guards: Vec<(Expr, Range)> = compiler.guards.into_iter().map(|guard| (guard, Range::Positive)).collect();
        let demands: Vec<_> = demands
            .iter()
            .chain(&guards)
            .filter(|demand| lacking_names([&demand.0].into_iter(), &free).is_empty())
            .collect();
        let plans = compiler.plans;
        let inputs = plans.iter().flat_map(|plan| &plan.inputs).chain(demands.iter().map(|demand| &demand.0));
        let leading: Vec<Expr> = free.iter().cloned().chain((0..plans.len()).map(plan_symbol)).collect();
        Ok(Self {
            statuses,
            kernel: Tape::compile(&inputs.cloned().collect::<Vec<_>>(), &free, &|_| false, false),
            ranges: demands.iter().map(|demand| demand.1).collect(),
            measures: Tape::compile(&formulas, &leading, &|_| false, false),
            free: free.len(),
            plans,
            formulas,
        })
    }

    /// The digits that are worth having. More than are promised would cost a heavy plan dearly.
    pub fn digits_wanted(&self) -> usize {
        if self.is_light() { 12 } else { 10 }
    }

    pub fn is_light(&self) -> bool {
        self.plans.iter().all(|plan| plan.work() < super::chains::HEAVY_WORK)
    }

    /// How deep its integrals are nested.
    pub fn depth(&self) -> usize {
        self.kernel.depth().max(self.measures.depth())
    }

    /// Each measure as a fraction, if it is one and solving for it takes no more than `most_work` operations.
    pub fn exact(&self, most_work: usize) -> Vec<Option<Rational>> {
        let solved = |(i, plan): (usize, &Plan)| {
            let is_affordable = plan.work() <= most_work && plan.inputs.iter().all(|input| input.as_number().is_some());
            is_affordable.then(|| (plan_symbol(i), plan.nested()))
        };
        let solved: Map<Expr, Expr> = self.plans.iter().enumerate().filter_map(solved).collect();
        self.formulas.iter().map(|formula| formula.substitute(&solved).as_number().cloned()).collect()
    }

    pub fn runner<R: Real>(&self) -> Runner<'_, R> {
        Runner {
            program: self,
            kernel: Machine::new(&self.kernel),
            measures: Machine::new(&self.measures),
            slots: Vec::new(),
        }
    }

    /// Whether a point meets the demands. One that seems not to in the first precision is tried in a second.
    pub fn admits(&self, point: &[Rational]) -> bool {
        fn check<R: Real>(program: &Program, point: &[Rational]) -> bool {
            program.runner::<R>().run(&point.iter().map(Ball::from_rational).collect::<Vec<_>>()).is_some()
        }
        self.ranges.is_empty() || check::<f64>(self, point) || (self.depth() == 0 && check::<Double>(self, point))
    }

    /// The calculation of all measures at one point.
    pub fn at<'a>(&'a self, point: &'a [Rational]) -> impl Calculation + 'a {
        struct Point<'a>(&'a Program, &'a [Rational]);
        impl Calculation for Point<'_> {
            fn depth(&self) -> usize {
                self.0.depth()
            }

            fn run<R: Real>(&self) -> Vec<Value> {
                let values = self.0.runner::<R>().run(&self.1.iter().map(Ball::from_rational).collect::<Vec<_>>());
                values.unwrap_or_else(|| vec![Ball::undefined(); self.0.formulas.len()]).iter().map(Value::of).collect()
            }
        }
        Point(self, point)
    }
}

/// A program's working memory in one kind of number.
pub struct Runner<'a, R: Real> {
    program: &'a Program,
    kernel: Machine<'a, R>,
    measures: Machine<'a, R>,
    slots: Vec<R>,
}

impl<R: Real> Runner<'_, R> {
    /// The measures at one point, or `None` if the point fails a demand.
    pub fn run(&mut self, point: &[Ball<R>]) -> Option<Vec<Ball<R>>> {
        let (program, effort) = (self.program, Effort::new());
        if program.depth() > DEEPEST_INTEGRAL {
            return None;
        }
        for (i, value) in point.iter().enumerate() {
            self.kernel.set(i, value.clone());
            self.measures.set(i, value.clone());
        }
        self.kernel.run(&effort);
        let first_demand = program.kernel.outputs.len() - program.ranges.len();
        let holds = |(i, range): (usize, &Range)| {
            let value = self.kernel.output(first_demand + i);
            value.is_finite() && range.admits(value.mid.to_f64(), value.radius.to_f64())
        };
        if !program.ranges.iter().enumerate().all(holds) {
            return None;
        }
        let mut first_input = 0;
        for (i, plan) in program.plans.iter().enumerate() {
            self.measures.set(
                program.free + i,
                solve_plan(plan, |input| self.kernel.output(first_input + input), &mut self.slots),
            );
            first_input += plan.inputs.len();
        }
        self.measures.run(&effort);
        Some((0..program.formulas.len()).map(|i| self.measures.output(i).clone()).collect())
    }
}

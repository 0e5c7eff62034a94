//! A diagram → estimates of its measures with 95% intervals, by running the physical system.

mod blind_spots;
mod experiments;
mod intervals;
mod laws;
mod plant;

use crate::diagnostic::{DiagramProblem, Outcome, Placed, RequestProblem};
use crate::diagnostic::{Warned, Warnings};
use crate::engine::Task;
use crate::engine::evaluate::evaluate_measures;
use crate::engine::study::{Curve, Values, curves};
use crate::math::algebra::{Expr, Field, Map, Rational};
use crate::math::names::Name;
use crate::math::numbers::{Ball, Effort, Machine, Tape, Value};
use crate::math::work::{NESTING, on_all_cores};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Gauge, Measure, Recipe, Shape};
use rand::SeedableRng;

use experiments::{Batch, Design, Experiment, Sums, Tally};
use intervals::{GROUPS, Replicates};
use laws::Random;
use plant::Plant;

/// How a simulation is run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Simulation {
    /// One seed gives one result, on any number of threads.
    pub seed: u64,
    /// The half-width at which it stops, as a share of each value. It is 0.01 if no `events` are given either.
    pub precision: Option<f64>,
    /// The events after which it stops. The default is 300 million.
    pub events: Option<u64>,
    /// The times for R(t) and the shares of time: `FROM:TO:COUNT` or `A,B,C`.
    pub times: Option<String>,
}

/// What a simulation says of one measure.
pub struct Estimate {
    pub name: Name,
    pub time: Option<Value>,
    pub value: Option<f64>,
    /// Half the width of its interval.
    pub margin: Option<f64>,
    pub exact: Option<Value>,
}

/// The result of a simulation.
pub struct Estimates {
    pub events: u64,
    pub list: Vec<Estimate>,
}

/// A generator of its own for each use.
fn stream(seed: u64, uses: [usize; 3]) -> Random {
    Random::seed_from_u64(
        uses.into_iter().fold(seed, |seed, part| {
            crate::math::algebra::Random(seed ^ (part as u64).rotate_left(32)).below(u64::MAX)
        }),
    )
}

/// An experiment with its sums so far, by estimate and by group. They are `None` once a run has failed to end.
struct Progress<'a> {
    experiment: Experiment<'a>,
    sums: Option<Vec<[Sums; GROUPS]>>,
    is_certain: Vec<bool>,
    /// All that its runs have seen.
    tally: Tally,
}

impl<'a> Progress<'a> {
    fn new(experiment: Experiment<'a>) -> Self {
        let certain = experiment.gauges.iter().map(|gauge| experiment.is_certain(gauge));
        let is_certain: Vec<bool> = match &experiment.design {
            Design::Instants(times) => times
                .iter()
                .flat_map(|time| certain.clone().map(move |is_certain| is_certain || *time == 0.0))
                .collect(),
            _ => certain.collect(),
        };
        Self {
            sums: Some(vec![[Sums::default(); GROUPS]; is_certain.len()]),
            tally: experiment.tally(),
            experiment,
            is_certain,
        }
    }

    fn replicates(&self, position: usize) -> Replicates {
        Replicates::of(self.sums.as_ref().map_or(&[], |sums| &sums[position]), self.is_certain[position])
    }

    /// For each estimate, an arrow that was taken too seldom for its interval to hold.
    fn blind_spots(&self, random: Random) -> Vec<Option<usize>> {
        let totals = match (&self.experiment.design, &self.sums) {
            (Design::Life, Some(sums)) => {
                let mut total = Sums::default();
                sums[0].iter().for_each(|group| total += *group);
                vec![total]
            }
            (Design::Cycles(_) | Design::Replications(_), Some(_)) => self.experiment.sums(&self.tally),
            // A probability at one time moves by no more than the chance of the arrow, which its interval covers.
            _ => return vec![None; self.is_certain.len()],
        };
        let shifts = blind_spots::largest_shifts(&self.experiment, &self.tally, &totals, random);
        let beyond_margin = |(position, largest): (usize, Option<(usize, f64)>)| {
            let ((arrow, shift), margin) = largest.zip(self.replicates(position).margin())?;
            (shift > margin).then_some(arrow)
        };
        shifts.into_iter().enumerate().map(beyond_margin).collect()
    }
}

/// One line of the result: a formula in estimates, each given by its experiment and its position there.
struct Target {
    name: Name,
    time: Option<Rational>,
    tape: Tape,
    parts: Vec<(usize, usize)>,
}

impl Target {
    fn new(name: Name, time: Option<Rational>, formula: &Expr, parts: Vec<(Expr, (usize, usize))>) -> Self {
        let (inputs, parts): (Vec<Expr>, _) = parts.into_iter().unzip();
        Self { name, time, tape: Tape::compile(std::slice::from_ref(formula), &inputs, &|_| false, false), parts }
    }

    fn replicates(&self, progress: &[Progress]) -> Replicates {
        let parts: Vec<Replicates> =
            self.parts.iter().map(|(experiment, position)| progress[*experiment].replicates(*position)).collect();
        let mut machine = Machine::<f64>::new(&self.tape);
        let value = |i: usize| {
            parts.iter().enumerate().for_each(|(input, part)| machine.set(input, Ball::exact(part.values[i])));
            machine.run(&Effort::new());
            machine.output(0).mid
        };
        Replicates { values: (0..=GROUPS).map(value).collect(), is_founded: parts.iter().all(|part| part.is_founded) }
    }
}

/// The long-run measures that the `experiments` give, directly or by a formula.
fn long_run_targets(task: Task, progress: &[Progress], warnings: &mut Warnings) -> Outcome<Vec<Target>> {
    let (model, mut resolver, mut targets) = (task.model, Resolver::new(&task.model.kernel, Setup::VALUES), Vec::new());
    let part = |symbol: &Expr| {
        let reading = model.measures.get(symbol.as_symbol()?)?.reading()?;
        let system = Some(&model.systems[reading.system]).filter(|system| system.start == reading.start)?;
        let is_own = |gauge: &&Gauge| {
            if reading.shape.is_time_to_failure() {
                gauge.shape() == Shape::Passage
            } else {
                gauge.family == system.family
            }
        };
        Some((
            symbol.clone(),
            progress
                .iter()
                .enumerate()
                .find_map(|(i, own)| Some((i, own.experiment.gauges.iter().position(is_own)?)))?,
        ))
    };
    for measure in task.measures {
        let (mut formula, own) = (Expr::symbol(measure.name.clone()), |name: &Name| {
            if name == &measure.name { Some(measure) } else { model.measures.get(name) }
        });
        for _ in 0..NESTING.min(model.measures.list.len() + 1) {
            formula = formula.rewrite(|node| {
                if let Recipe::Formula(inner) = &own(node.as_symbol()?)?.recipe { Some(inner.clone()) } else { None }
            });
        }
        let formula = resolver.resolve(&formula)?;
        match formula.named_nodes().into_iter().map(part).collect::<Option<Vec<_>>>() {
            Some(parts) => targets.push(Target::new(measure.name.clone(), None, &formula, parts)),
            None => warnings.add([DiagramProblem::NotSimulated { measure: measure.name.clone() }.at(measure.span)]),
        }
    }
    Ok(targets)
}

/// Runs rounds of batches, each larger than the last, until every target is precise or the budget is spent.
fn run(
    progress: &mut [Progress],
    targets: &[Target],
    plan: &Simulation,
    task: Task,
    warnings: &mut Warnings,
) -> Outcome<u64> {
    let (precision, budget) =
        (plan.precision.or(plan.events.is_none().then_some(0.01)), plan.events.unwrap_or(300_000_000));
    let (mut events, mut size) = (0, 4096);
    task.limits.begin(1000);
    for round in 1.. {
        let is_precise = |found: Replicates| {
            precision.zip(found.margin()).is_some_and(|(precision, margin)| margin <= precision * found.values[0].abs())
        };
        let is_open = |target: &&Target| {
            target.parts.iter().all(|part| progress[part.0].sums.is_some()) && !is_precise(target.replicates(progress))
        };
        let open: std::collections::BTreeSet<usize> =
            targets.iter().filter(is_open).flat_map(|target| &target.parts).map(|part| part.0).collect();
        if open.is_empty() || events >= budget {
            let lacks_digits = targets.iter().filter(is_open).any(|target| target.replicates(progress).is_founded);
            warnings
                .add((precision.is_some() && lacks_digits).then_some(DiagramProblem::BudgetSpent { events: budget }));
            break;
        }
        let batches: Vec<(usize, usize)> =
            open.into_iter().flat_map(|experiment| (0..GROUPS).map(move |group| (experiment, group))).collect();
        let length = (budget - events).div_ceil(batches.len() as u64).min(size);
        let batch = |(experiment, group): &(usize, usize)| {
            task.limits.advance(0)?;
            let most = length + (budget / GROUPS as u64).max(10_000);
            Ok(progress[*experiment].experiment.batch(stream(plan.seed, [round, *experiment, *group]), length, most))
        };
        let before = events;
        for ((experiment, group), Batch { sums: found, tally, events: spent }) in
            batches.iter().zip(on_all_cores(&batches, batch).into_iter().collect::<Outcome<Vec<_>>>()?)
        {
            events += spent;
            progress[*experiment].tally.add(&tally);
            match progress[*experiment].sums.as_mut().zip(found) {
                Some((sums, found)) => sums.iter_mut().zip(found).for_each(|(sums, more)| sums[*group] += more),
                None => progress[*experiment].sums = None,
            }
        }
        let thousandths = |events: u64| (1000.0 * events as f64 / budget as f64) as usize;
        task.limits.advance(thousandths(events) - thousandths(before))?;
        size = (size * 3 / 2).min(1 << 19);
    }
    Ok(events)
}

/// Estimates the measures of a diagram. `at` are the times that the plan asks for.
pub fn simulate(task: Task, plan: &Simulation, at: Option<&Values>) -> Outcome<Warned<Estimates>> {
    let mut warnings = Warnings::default();
    let (model, limits) = (task.model, task.limits);
    let diagram = model.diagram.as_deref().ok_or(DiagramProblem::NoDiagram)?;
    if plan.precision.is_some_and(|precision| !(precision > 0.0 && precision < 1.0)) || plan.events == Some(0) {
        return Err(DiagramProblem::NoStop.into());
    }

    let mut times: Vec<Rational> = at.iter().flat_map(|at| (0..at.len().min(1001)).map(|i| at.get(i))).collect();
    times.sort();
    if times.len() > 1000 || times.first().is_some_and(|time| *time < Rational::ZERO) {
        return Err(if times.len() > 1000 {
            DiagramProblem::TooManyTimes.into()
        } else {
            RequestProblem::TimeOutOfRange.into()
        });
    }
    let (plant, pilot) = (Plant::new(model, diagram)?, stream(plan.seed, [0; 3]));
    let (life, lasting): (Vec<&Gauge>, Vec<&Gauge>) =
        diagram.gauges.iter().partition(|gauge| gauge.shape() == Shape::Passage);
    let mut progress: Vec<Progress> =
        life.iter().map(|gauge| Progress::new(Experiment::life(&plant, diagram, gauge, pilot.clone()))).collect();
    progress.push(Progress::new(Experiment::long_run(&plant, diagram, lasting, pilot)));
    let mut targets = long_run_targets(task, &progress, &mut warnings)?;
    let is_timed =
        |gauge: &&Gauge| gauge.shape() != Shape::Count && targets.iter().any(|target| target.name == gauge.title);
    let timed: Vec<&Gauge> = diagram.gauges.iter().filter(is_timed).filter(|_| !times.is_empty()).collect();
    for (i, (time, gauge)) in times.iter().flat_map(|time| timed.iter().map(move |gauge| (time, gauge))).enumerate() {
        let (name, symbol) = (
            if gauge.shape() == Shape::Passage { Name::new("R") } else { gauge.title.clone() },
            Expr::symbol(gauge.title.clone()),
        );
        targets.push(Target::new(name, Some(time.clone()), &symbol, vec![(symbol.clone(), (progress.len(), i))]));
    }
    progress.push(Progress::new(Experiment::instants(
        &plant,
        diagram,
        timed.clone(),
        times.iter().map(f64::from_rational).collect(),
    )));
    let events = run(&mut progress, &targets, plan, task, &mut warnings)?;

    let exact = |measures: &[Measure]| {
        evaluate_measures(model, measures, &[], false, limits)
            .map(|values| measures.iter().map(|measure| measure.name.clone()).zip(values).collect::<Vec<_>>())
    };
    let exact: Map<Name, _> = exact(task.measures)
        .unwrap_or_else(|_| task.measures.chunks(1).flat_map(exact).flatten().collect())
        .into_iter()
        .collect();
    let exact_curve = |gauge: &&Gauge| {
        let curve = Curve::of_measure(model, model.measures.get(&gauge.title)?, false).ok()?;
        curves(model, &[curve], &times, &[], &limits.for_short_formulas()).ok()?.pop()
    };
    let curves: Vec<Vec<Value>> = timed.iter().map(|gauge| exact_curve(gauge).unwrap_or_default()).collect();
    let blind_spots: Vec<_> = progress.iter().map(|own| own.blind_spots(stream(plan.seed, [0, 0, 1]))).collect();
    let blind_spot =
        |target: &Target| target.parts.iter().find_map(|part| Some((part.0, blind_spots[part.0][part.1]?)));
    let long_tail = plant.long_tail(model, diagram, events / 10, stream(plan.seed, [0, 0, 2]));
    let lasting = |part: &(usize, usize)| progress[part.0].experiment.gauges[0].shape() != Shape::Passage;
    let tail_in = |target: &Target| long_tail.filter(|_| target.time.is_none() && target.parts.iter().any(lasting));
    let estimate = |target: &Target| {
        let (found, position) = (target.replicates(&progress), target.parts.first().map_or(0, |part| part.1));
        let exact = if target.time.is_some() {
            curves[position % timed.len()].get(position / timed.len()).cloned()
        } else {
            exact.get(&target.name).and_then(|value| value.clone().ok())
        };
        Estimate {
            name: target.name.clone(),
            time: target.time.as_ref().map(Value::rational),
            value: found.value(),
            margin: found.margin().filter(|_| blind_spot(target).is_none() && tail_in(target).is_none()),
            exact: exact.filter(|value| value.digits() >= 6 || value.error() < 1e-9),
        }
    };
    let list: Vec<Estimate> = targets.iter().map(estimate).collect();
    let title = |own: &Estimate| own.time.as_ref().map_or(own.name.to_string(), |time| format!("{}({time})", own.name));
    let mut measures = Vec::new();
    for (estimate, target) in list.iter().zip(&targets).filter(|(estimate, _)| estimate.margin.is_none()) {
        if let Some(clock) = tail_in(target).map(|clock| diagram.clocks[clock].clone()) {
            let place = model.kernel.given.place_of(&clock).unwrap_or_default();
            warnings.add([DiagramProblem::LongTail { clock, measure: title(estimate) }.at(place)]);
            continue;
        }
        let Some((experiment, position)) = blind_spot(target) else {
            measures.push(title(estimate));
            continue;
        };
        let (arrow, count) = (&diagram.arrows[position], progress[experiment].tally.counts[position].1);
        let (from, to) = (diagram.name(arrow.from), diagram.name(arrow.to));
        warnings.add([DiagramProblem::ArrowSeldomTaken { from, to, count, measure: title(estimate) }.at(arrow.span)]);
    }
    warnings.add((!measures.is_empty()).then_some(DiagramProblem::TooFewEvents { measures }));
    let is_far = |own: &&Estimate| matches!((own.value, own.margin, &own.exact), (Some(value), Some(margin), Some(exact)) if (value - exact.to_f64()).abs() > 3.0 * margin + 1e-8 * value.abs());
    warnings.add(list.iter().filter(is_far).map(|own| DiagramProblem::SimulationDisagrees { measure: title(own) }));
    Ok(warnings.with(Estimates { events, list }))
}

//! A diagram, or the units behind it → estimates of its measures with 95% intervals, by running the physical system.

mod blind_spots;
mod experiments;
mod intervals;
mod laws;
mod plant;
mod site;
mod trials;

use crate::diagnostic::{DiagramProblem, Outcome, Placed, RequestProblem, Span};
use crate::diagnostic::{Warned, Warnings};
use crate::engine::Task;
use crate::engine::evaluate::evaluate_measures;
use crate::engine::study::{Curve, Values, curves};
use crate::math::algebra::{Expr, Field, Map, Rational};
use crate::math::names::Name;
use crate::math::numbers::{Ball, Effort, Machine, Tape, Value};
use crate::math::work::{NESTING, on_all_cores};
use crate::model::transform::{Resolver, Setup};
use crate::model::{Diagram, Gauge, Measure, Model, Recipe, Shape};
use rand::SeedableRng;

use experiments::{Batch, Design, Experiment, Sums, Tally};
use intervals::{GROUPS, Replicates};
use laws::Random;
use plant::Plant;
use site::Site;
use trials::Trial;

/// How a simulation is run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Simulation {
    /// One seed gives one result, on any number of threads.
    pub seed: u64,
    /// The half-width at which it stops, as a share of each value. It is 0.01 if no `events` are given either.
    pub precision: Option<f64>,
    /// The events after which it stops. The default is 300 million, and 30 million for a system of units.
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

/// Runs of one design, of a diagram or of units.
trait Runs: Sync {
    /// What they measure. With instants, they measure each at each.
    fn gauges(&self) -> &[&Gauge];
    fn design(&self) -> &Design;
    /// Whether the estimate for `gauge` can have one value only.
    fn is_certain(&self, gauge: &Gauge) -> bool;
    fn tally(&self) -> Tally;
    /// Whole runs, of at least so many `events` in all. They must end within `most`.
    fn batch(&self, random: Random, events: u64, most: u64) -> Batch;
    /// An arrow that must be taken more often before any interval holds.
    fn unfamiliar(&self, _seen: &Tally) -> Option<usize> {
        None
    }
    /// For each estimate, the seldom arrow that could move it most, and by how much. `first` are the first one's sums.
    fn largest_shifts(&self, seen: &Tally, first: Sums, random: Random) -> Vec<Option<(usize, f64)>>;
    /// The ends of an arrow, and its place.
    fn arrow(&self, position: usize) -> ([String; 2], Span);
}

/// What is run.
enum Subject<'a> {
    Diagram(Plant),
    Units(Site<'a>),
}

impl Subject<'_> {
    fn runs<'r>(&'r self, diagram: &'r Diagram, design: Design, gauges: Vec<&'r Gauge>, pilot: Random) -> Progress<'r> {
        Progress::new(match (self, design) {
            (Self::Units(site), design) => Box::new(Trial::new(site, design, gauges)),
            (Self::Diagram(plant), Design::Life) => Box::new(Experiment::life(plant, diagram, gauges[0], pilot)),
            (Self::Diagram(plant), Design::Instants(times)) => {
                Box::new(Experiment::instants(plant, diagram, gauges, times))
            }
            (Self::Diagram(plant), _) => Box::new(Experiment::long_run(plant, diagram, gauges, pilot)),
        })
    }

    /// A law whose mean rests on times too rare for so many `draws`.
    fn long_tail(&self, model: &Model, diagram: &Diagram, draws: u64, mut random: Random) -> Option<Name> {
        match self {
            Self::Diagram(plant) => {
                plant.long_tail(model, diagram, draws, random).map(|clock| diagram.clocks[clock].clone())
            }
            Self::Units(site) => {
                let (mut resolver, mut laws) =
                    (Resolver::new(&model.kernel, Setup::VALUES), site.units.laws.iter().zip(&site.samplers));
                laws.find(|(law, sampler)| sampler.has_long_tail(law, &mut resolver, draws, &mut random))
                    .map(|own| own.0.clone())
            }
        }
    }
}

/// An experiment with its sums so far, by estimate and by group. They are `None` once a run has failed to end.
struct Progress<'a> {
    experiment: Box<dyn Runs + 'a>,
    sums: Option<Vec<[Sums; GROUPS]>>,
    is_certain: Vec<bool>,
    /// All that its runs have seen.
    tally: Tally,
}

impl<'a> Progress<'a> {
    fn new(experiment: Box<dyn Runs + 'a>) -> Self {
        let certain = experiment.gauges().iter().map(|gauge| experiment.is_certain(gauge));
        let is_certain: Vec<bool> = match experiment.design() {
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
        // A probability at one time moves by no more than the chance of the arrow, which its interval covers.
        let is_timed = matches!(self.experiment.design(), Design::Instants(_));
        let Some(groups) = self.sums.as_ref().and_then(|sums| sums.first()).filter(|_| !is_timed) else {
            return vec![None; self.is_certain.len()];
        };
        let mut first = Sums::default();
        groups.iter().for_each(|group| first += *group);
        let shifts = self.experiment.largest_shifts(&self.tally, first, random);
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
                .find_map(|(i, own)| Some((i, own.experiment.gauges().iter().position(is_own)?)))?,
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
    let usual_budget = if task.model.units.is_some() { 30_000_000 } else { 300_000_000 };
    let (precision, budget) =
        (plan.precision.or(plan.events.is_none().then_some(0.01)), plan.events.unwrap_or(usual_budget));
    let (mut events, mut size) = (0, 4096);
    task.limits.begin(1000);
    for round in 1.. {
        let is_precise = |found: Replicates| {
            precision.zip(found.margin()).is_some_and(|(precision, margin)| margin <= precision * found.values[0].abs())
        };
        let is_open = |target: &&Target| {
            target.parts.iter().all(|part| progress[part.0].sums.is_some())
                && (!is_precise(target.replicates(progress))
                    || target
                        .parts
                        .iter()
                        .any(|part| progress[part.0].experiment.unfamiliar(&progress[part.0].tally).is_some()))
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
    let subject = match &model.units {
        Some(generated) => Subject::Units(Site::new(model, diagram, &generated.units)?),
        None => Subject::Diagram(Plant::new(model, diagram)?),
    };
    let runs = |design: Design, gauges| subject.runs(diagram, design, gauges, stream(plan.seed, [0; 3]));
    let (life, lasting): (Vec<&Gauge>, Vec<&Gauge>) =
        diagram.gauges.iter().partition(|gauge| gauge.shape() == Shape::Passage);
    let mut progress: Vec<Progress> = life.into_iter().map(|gauge| runs(Design::Life, vec![gauge])).collect();
    progress.push(runs(Design::Replications(Vec::new()), lasting));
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
    progress.push(runs(Design::Instants(times.iter().map(f64::from_rational).collect()), timed.clone()));
    let events = run(&mut progress, &targets, plan, task, &mut warnings)?;

    // The diagram of too many states is a stand-in, which has no values.
    let has_states = model.units.as_ref().is_none_or(|generated| !generated.is_cut_short);
    let exact = |measures: &[Measure]| {
        evaluate_measures(model, if has_states { measures } else { &[] }, &[], false, limits)
            .map(|values| measures.iter().map(|measure| measure.name.clone()).zip(values).collect::<Vec<_>>())
    };
    let exact: Map<Name, _> = exact(task.measures)
        .unwrap_or_else(|_| task.measures.chunks(1).flat_map(exact).flatten().collect())
        .into_iter()
        .collect();
    let exact_curve = |gauge: &&Gauge| {
        let curve = Curve::of_measure(model, model.measures.get(&gauge.title).filter(|_| has_states)?, false).ok()?;
        curves(model, &[curve], &times, &[], &limits.for_short_formulas()).ok()?.pop()
    };
    let curves: Vec<Vec<Value>> = timed.iter().map(|gauge| exact_curve(gauge).unwrap_or_default()).collect();
    let blind_spots: Vec<_> = progress.iter().map(|own| own.blind_spots(stream(plan.seed, [0, 0, 1]))).collect();
    let blind_spot =
        |target: &Target| target.parts.iter().find_map(|part| Some((part.0, blind_spots[part.0][part.1]?)));
    let long_tail = subject.long_tail(model, diagram, events / 10, stream(plan.seed, [0, 0, 2]));
    let lasting = |part: &(usize, usize)| progress[part.0].experiment.gauges()[0].shape() != Shape::Passage;
    let tail_in =
        |target: &Target| long_tail.clone().filter(|_| target.time.is_none() && target.parts.iter().any(lasting));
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
        if let Some(clock) = tail_in(target) {
            let place = model.kernel.given.place_of(&clock).unwrap_or_default();
            warnings.add([DiagramProblem::LongTail { clock, measure: title(estimate) }.at(place)]);
            continue;
        }
        let Some((experiment, position)) = blind_spot(target) else {
            measures.push(title(estimate));
            continue;
        };
        let Progress { experiment, tally, .. } = &progress[experiment];
        let (([from, to], span), count) = (experiment.arrow(position), tally.counts[position].1);
        warnings.add([DiagramProblem::ArrowSeldomTaken { from, to, count, measure: title(estimate) }.at(span)]);
    }
    warnings.add((!measures.is_empty()).then_some(DiagramProblem::TooFewEvents { measures }));
    let is_far = |own: &&Estimate| matches!((own.value, own.margin, &own.exact), (Some(value), Some(margin), Some(exact)) if (value - exact.to_f64()).abs() > 3.0 * margin + 1e-8 * value.abs());
    warnings.add(list.iter().filter(is_far).map(|own| DiagramProblem::SimulationDisagrees { measure: title(own) }));
    Ok(warnings.with(Estimates { events, list }))
}

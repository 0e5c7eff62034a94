//! A diagram as a Markov chain, whose states also say how far each clock has run. It needs no list of paths.
//!
//! An Erlang clock runs through its stages. Any other clock counts the ticks of a Poisson stream that drives all the
//! rates beside it: given the chance that it ends between two ticks, that is exact too (uniformization).

use super::{Chain, Goal, Link};
use crate::diagnostic::{DiagramProblem, Outcome};
use crate::math::algebra::{Expr, Field, Map};
use crate::math::names::State;
use crate::math::work::Limits;
use crate::model::transform::Resolver;
use crate::model::{Arrow, Counted, Diagram, Model, Reading, Shape, Standing, System, Vertex};

/// A clock that counts ticks.
#[derive(Clone)]
pub struct Ticks {
    /// The rate of the stream.
    pub pace: Expr,
    /// After so many ticks, the chances that the clock ends before the next and that it does not. The last pair holds
    /// from then on.
    pub chances: Vec<[Expr; 2]>,
}

/// A diagram with its labels and its laws worked out.
pub struct Phases<'a> {
    pub diagram: &'a Diagram,
    weights: Map<&'a Expr, Expr>,
    /// For each clock its stages and their rate, if it has any.
    pub stages: Vec<Option<(u32, Expr)>>,
}

/// A state, and how far each of its clocks has run.
#[derive(Clone, Eq)]
struct Phase(usize, Vec<u32>);

impl PartialEq for Phase {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1.iter().eq(&other.1)
    }
}

impl std::hash::Hash for Phase {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_usize(self.0);
        self.1.iter().for_each(|age| state.write_u32(*age));
    }
}

fn place_in(state: &Vertex, clock: usize) -> usize {
    state.held().take_while(|other| *other != clock).count()
}

impl Phase {
    /// Which of two like units is the older makes no difference.
    fn sort_twins(&mut self, diagram: &Diagram) {
        let (state, ages) = (&diagram.states[self.0], &mut self.1);
        for twins in &state.twins {
            let ages_of = |unit: &Vec<usize>| unit.iter().map(|clock| ages[place_in(state, *clock)]).collect();
            let mut sorted: Vec<Vec<u32>> = twins.iter().map(ages_of).collect();
            sorted.sort_unstable();
            for (clock, age) in twins.iter().flatten().zip(sorted.into_iter().flatten()) {
                ages[place_in(state, *clock)] = age;
            }
        }
    }
}

/// One way out of a phase.
struct Exit<'a> {
    to: Phase,
    arrow: Option<(usize, &'a Arrow)>,
    chance: Expr,
}

/// Products and quotients that have been formed. A large chain has few different ones.
#[derive(Default)]
struct Products(Map<(Expr, Expr, bool), Expr>, Map<Vec<Expr>, Expr>);

impl Products {
    fn of(&mut self, a: &Expr, b: &Expr, divides: bool) -> Expr {
        self.0.entry((a.clone(), b.clone(), divides)).or_insert_with(|| if divides { a / b } else { a * b }).clone()
    }

    fn sum(&mut self, mut terms: Vec<Expr>) -> Expr {
        if terms.len() < 2 {
            return terms.pop().unwrap_or_else(Expr::zero);
        }
        self.1.entry(terms).or_insert_with_key(|terms| Expr::sum(terms.iter().cloned())).clone()
    }
}

impl<'a> Phases<'a> {
    /// `None` unless the diagram alone gives `system`.
    pub fn of(model: &'a Model, system: &System, resolver: &mut Resolver) -> Outcome<Option<Self>> {
        let Some(diagram) = model.diagram.as_deref().filter(|_| system.is_drawn() && !resolver.overrides_kernel())
        else {
            return Ok(None);
        };
        let mut weights = Map::default();
        for arrow in &diagram.arrows {
            if !weights.contains_key(&arrow.weight) {
                weights.insert(&arrow.weight, resolver.resolve(&arrow.weight)?);
            }
        }
        let stages = diagram.clocks.iter().map(|clock| resolver.stages(clock)).collect::<Outcome<_>>()?;
        Ok(Some(Self { diagram, weights, stages }))
    }

    pub fn is_markov(&self) -> bool {
        self.stages.iter().all(Option::is_some)
    }

    /// Whether no state has two clocks that would count ticks.
    pub fn can_count(&self) -> bool {
        self.diagram
            .states
            .iter()
            .all(|state| state.clocks.iter().filter(|clock| self.stages[**clock].is_none()).count() <= 1)
    }

    pub fn weights(&self) -> impl Iterator<Item = &Expr> {
        self.weights.values()
    }

    /// The rates in `state`: those of its arrows, and those of its clocks' stages.
    pub fn rates(&self, state: usize) -> Vec<Expr> {
        let own = self
            .diagram
            .exits(state)
            .filter(|arrow| arrow.clock.is_none())
            .map(|arrow| self.weights[&arrow.weight].clone());
        own.chain(
            self.diagram.states[state].clocks.iter().filter_map(|clock| Some(self.stages[*clock].as_ref()?.1.clone())),
        )
        .collect()
    }

    /// The ways out of a phase, and the mean time in it. That is `None` if nothing ever happens there.
    fn exits(
        &self,
        Phase(state, ages): &Phase,
        ticks: &[Option<Ticks>],
        products: &mut Products,
    ) -> (Vec<Exit<'a>>, Option<Expr>) {
        let (diagram, clocks) = (self.diagram, &self.diagram.states[*state].clocks);
        let total = products.sum(self.rates(*state));
        let counter = clocks.iter().enumerate().find_map(|(i, clock)| Some((i, ticks.get(*clock)?.as_ref()?)));
        let (mut later, mut exits) = (ages.clone(), Vec::new());
        let time = match counter {
            Some((i, Ticks { pace, chances })) => {
                later[i] = (ages[i] + 1).min(chances.len() as u32 - 1);
                let (time, used) = (
                    products.of(&chances[ages[i] as usize][1], pace, true),
                    products.of(&total, &Expr::int(-1), false),
                );
                let idle = products.sum(vec![pace.clone(), used]);
                exits.push(Exit {
                    to: Phase(*state, later.clone()),
                    arrow: None,
                    chance: products.of(&idle, &time, false),
                });
                time
            }
            None if total.is_zero() => return (exits, None),
            None => products.of(&Expr::one(), &total, true),
        };
        // For each clock, the chance that the next event is its end.
        let ending = |(i, clock): (usize, &usize)| match &self.stages[*clock] {
            Some((count, rate)) if ages[i] + 1 < *count => {
                let mut next = later.clone();
                next[i] += 1;
                exits.push(Exit { to: Phase(*state, next), arrow: None, chance: products.of(rate, &time, false) });
                Expr::zero()
            }
            Some((_, rate)) => products.of(rate, &time, false),
            None => counter.map_or_else(Expr::undefined, |(_, ticks)| ticks.chances[ages[i] as usize][0].clone()),
        };
        let endings: Vec<Expr> = clocks.iter().enumerate().map(ending).collect();
        let place = |clock: usize| place_in(&diagram.states[*state], clock);
        for (position, arrow) in diagram.numbered_exits(*state) {
            let age = |clock: usize| diagram.source(arrow, clock).map_or(0, |source| later[place(source)]);
            let chance = products.of(
                &self.weights[&arrow.weight],
                arrow.clock.map_or(&time, |clock| &endings[place(clock)]),
                false,
            );
            exits.push(Exit {
                to: Phase(arrow.to, diagram.states[arrow.to].held().map(age).collect()),
                arrow: Some((position, arrow)),
                chance,
            });
        }
        exits.retain(|exit| !exit.chance.is_zero());
        exits.iter_mut().for_each(|exit| exit.to.sort_twins(diagram));
        (exits, Some(time))
    }

    /// The chain of one reading of `system`. Each clock without stages must have its `ticks`.
    pub fn chain(&self, system: &System, reading: Reading, ticks: &[Option<Ticks>], most: usize) -> Outcome<Chain> {
        let (diagram, mut products) = (self.diagram, Products::default());
        let counted = &diagram.gauges[system.provenance.as_ref().map_or(0, |own| own.gauge)].counted;
        let start = diagram.states.iter().position(|state| state.number == reading.start).unwrap_or(diagram.start);
        let mut phases: Vec<Phase> = vec![Phase(start, vec![0; diagram.states[start].held().count()])];
        let (mut positions, mut links): (Map<Phase, usize>, Vec<Link>) =
            (Map::from_iter([(phases[0].clone(), 0)]), Vec::new());
        while let Some(phase) = phases.get(links.len()) {
            let (state, (exits, time)) = (phase.0, self.exits(phase, ticks, &mut products));
            let (mut moves, mut failures, mut events): (Vec<(usize, Expr)>, Vec<Expr>, Vec<Expr>) = Default::default();
            for Exit { to, arrow, chance } in exits {
                if matches!(counted, Counted::Life) && diagram.states[to.0].standing == Standing::Failed {
                    failures.push(chance);
                    continue;
                }
                let count = arrow.map_or(0, |(position, arrow)| counted.on_arrow(position, arrow));
                events.extend((count > 0).then(|| products.of(&chance, &Expr::int(count.into()), false)));
                let next = *positions.entry(to).or_insert_with_key(|to| {
                    phases.push(to.clone());
                    phases.len() - 1
                });
                match moves.iter_mut().find(|known| known.0 == next) {
                    Some(known) => known.1 = products.sum(vec![known.1.clone(), chance]),
                    None => moves.push((next, chance)),
                }
            }
            let time = time.unwrap_or_else(Expr::one);
            let (reward, time) = match counted {
                Counted::Life => (time, Expr::zero()),
                Counted::States(states) => (if states[state] { time.clone() } else { Expr::zero() }, time),
                Counted::Amounts(amounts) => (products.of(&time, &Expr::int(amounts[state].into()), false), time),
                Counted::Moves(_) | Counted::Arrows(_) => (products.sum(events), time),
            };
            links.push(Link { state: diagram.states[state].number, moves, leak: products.sum(failures), reward, time });
            if phases.len() > most {
                return Err(DiagramProblem::TooManyPhases { most }.into());
            }
        }
        Ok(Chain { links, goal: if matches!(counted, Counted::Life) { Goal::Total } else { Goal::Rate } })
    }
}

impl Chain {
    /// The chain of a system that has no relations, if its clocks all have stages. Else the reason why it has none.
    pub fn without_relations(
        model: &Model,
        reading: Reading,
        resolver: &mut Resolver,
        limits: &Limits,
    ) -> Outcome<Option<Self>> {
        let system = &model.systems[reading.system];
        let Err(gap) = system.require_rows() else { return Ok(None) };
        Phases::of(model, system, resolver)?
            .filter(Phases::is_markov)
            .ok_or(gap)?
            .chain(system, reading, &[], limits.terms)
            .map(Some)
    }

    /// The chain whose total is the transform of an unknown, after the chain of stages that it comes from, if it does.
    pub fn in_frequency(
        model: &Model,
        position: usize,
        start: State,
        resolver: &mut Resolver,
        limits: &Limits,
    ) -> Outcome<(Option<Self>, Self)> {
        let system = &model.systems[position];
        match Phases::of(model, system, resolver)?.filter(Phases::is_markov) {
            Some(phases) if model.has_costly_kernel() && !model.kernel.time.is_discrete() => {
                let staged = phases.chain(
                    system,
                    Reading { system: position, start, shape: system.shape },
                    &[],
                    limits.terms,
                )?;
                Ok((Some(staged.clone()), staged.transformed(system.shape)))
            }
            _ => system.require_rows().map(|()| (None, Self::of_transforms(model, position, start).without_row_sums())),
        }
    }

    /// For a chain in which each time is exponential, the chain whose total is the transform of its unknown.
    fn transformed(mut self, shape: Shape) -> Self {
        for link in &mut self.links {
            let time = if shape == Shape::Passage { &link.reward } else { &link.time };
            let is_end = link.moves.is_empty() && link.leak.is_zero();
            let discount =
                Expr::one() / if is_end { Expr::frequency() } else { Expr::one() + Expr::frequency() * time };
            link.reward = if shape == Shape::Passage { &link.leak } else { &link.reward } * &discount;
            link.moves.iter_mut().for_each(|step| step.1 = &step.1 * &discount);
            link.time = Expr::zero();
        }
        Self { goal: Goal::Total, ..self }.without_row_sums()
    }
}

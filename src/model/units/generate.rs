//! Follows the units from their start to every state that they can reach.

use super::configuration::{Configuration, Held, Owner};
use super::moves::{Draft, Move, Mover};
use super::{Generated, Units, Watched, advice, arrange, describe};
use crate::diagnostic::{Diagnostic, Growth, Outcome, Placed, UnitsProblem};
use crate::math::algebra::{Expr, Map};
use crate::math::names::Name;
use crate::model::{Arrow, Counted, Diagram, Gauge, Standing, Vertex};
use std::rc::Rc;

/// The numbers that describe the states, and the arrows, may be so many times the limit on the states.
const NUMBERS_PER_STATE: usize = 60;
const ARROWS_PER_STATE: usize = 8;

/// A state, with its clocks and the position of each in the diagram.
pub struct Found {
    pub configuration: Rc<Configuration>,
    pub held: Rc<[(Held, usize)]>,
}

/// A diagram while it grows.
pub struct Explorer<'a> {
    pub mover: Mover<'a>,
    pub diagram: Diagram,
    pub found: Vec<Found>,
    positions: Map<Rc<Configuration>, usize>,
    /// The positions of the clocks with each law. A state uses the first of them.
    slots: Vec<Vec<usize>>,
    /// For each measure, what each state or each arrow adds.
    amounts: Vec<Vec<u32>>,
    /// Stands for the memory and the time that have been used.
    numbers: usize,
}

impl Explorer<'_> {
    fn slot(&mut self, law: usize, count: usize) -> usize {
        if self.slots[law].len() == count {
            self.slots[law].push(self.diagram.clocks.len());
            self.diagram.clocks.push(self.mover.units.laws[law].clone());
        }
        self.slots[law][count]
    }

    fn vertex(&self, configuration: &Configuration, held: &[(Held, usize)]) -> Outcome<Vertex> {
        let units = self.mover.units;
        let standing = configuration.look(|census| match units.standings_in(census).collect::<Vec<_>>()[..] {
            [first, second, ..] => {
                let state = describe::of_counts(units, census.counts);
                Err(UnitsProblem::TwoConditionsHold { state }.at(second.1.span).at(first.1.span))
            }
            [only] => Ok(only.0),
            [] => Ok(units.usual_standing),
        })?;
        let clocks = |is_running: bool| {
            let mut own: Vec<usize> =
                held.iter().filter(|own| own.0.is_running == is_running).map(|own| own.1).collect();
            own.sort_unstable();
            own
        };
        let mut owned = vec![Vec::new(); configuration.members.len()];
        for (clock, position) in held {
            if let Owner::Member(member) = clock.owner {
                owned[member].push(*position);
            }
        }
        let mut owned = owned.into_iter();
        let like_units =
            configuration.members.chunk_by(|a, b| a == b).map(|alike| owned.by_ref().take(alike.len()).collect());
        let twins = like_units.filter(|units: &Vec<Vec<usize>>| units.len() > 1 && !units[0].is_empty()).collect();
        Ok(Vertex {
            standing,
            clocks: clocks(true),
            paused: clocks(false),
            twins,
            span: units.span,
            ..Vertex::default()
        })
    }

    fn position(&mut self, configuration: Configuration) -> Outcome<usize> {
        self.numbers += configuration.members.len() / 4;
        if let Some(position) = self.positions.get(&configuration) {
            return Ok(*position);
        }
        let (units, mut used) = (self.mover.units, vec![0; self.slots.len()]);
        let mut with_slot = |clock: Held| {
            used[clock.law] += 1;
            (clock, self.slot(clock.law, used[clock.law] - 1))
        };
        let held: Rc<[_]> = configuration.clocks(units).into_iter().map(&mut with_slot).collect();
        self.diagram.states.push(self.vertex(&configuration, &held)?);
        for (meter, amounts) in units.meters.iter().zip(&mut self.amounts) {
            let Watched::Mean(count) = &meter.watched else { continue };
            let mistake = || UnitsProblem::NoCount { state: describe::of_counts(units, &configuration.counts) };
            amounts
                .push(configuration.look(|census| count.whole(census)).ok_or_else(|| mistake().at(meter.gauge.span))?);
        }
        self.numbers += configuration.counts.len() + 4 * configuration.members.len() + 8 * held.len();
        let configuration = Rc::new(configuration);
        self.positions.insert(configuration.clone(), self.found.len());
        self.found.push(Found { configuration, held });
        Ok(self.found.len() - 1)
    }

    /// For each clock of the state `to`, the one of `from` whose age it has.
    fn sources(
        &self,
        [from, to]: [usize; 2],
        origins: &[Option<usize>],
        fired: Option<usize>,
    ) -> Vec<(usize, Option<usize>)> {
        let source = |clock: &Held| {
            let owner =
                if let Owner::Member(member) = clock.owner { Owner::Member(origins[member]?) } else { clock.owner };
            self.clock_of(from, owner, clock.law).filter(|source| Some(*source) != fired)
        };
        self.found[to].held.iter().map(|(clock, position)| (*position, source(clock))).collect()
    }

    fn clock_of(&self, state: usize, owner: Owner, law: usize) -> Option<usize> {
        self.found[state].held.iter().find(|own| own.0.owner == owner && own.0.law == law).map(|own| own.1)
    }

    /// For each measure of events, what a move adds.
    fn events(&self, [from, to]: [usize; 2], counted: &[usize]) -> Vec<(usize, u32)> {
        let count = |(position, meter): (usize, &super::Meter)| match &meter.watched {
            Watched::Mean(_) => None,
            Watched::Becomes(test) => {
                let holds = |state: usize| self.found[state].configuration.look(|census| test.holds(census));
                Some((position, u32::from(!holds(from) && holds(to))))
            }
            Watched::Moves(_) => Some((position, counted.iter().filter(|own| **own == position).count() as u32)),
        };
        self.mover.units.meters.iter().enumerate().filter_map(count).collect()
    }

    fn add_arrow(
        &mut self,
        from: usize,
        Move { rule, weight, fired, to, origins, counted }: Move,
        first: usize,
    ) -> Outcome<()> {
        let (units, ends) = (self.mover.units, [from, self.position(to)?]);
        let clock = fired.and_then(|(owner, law)| self.clock_of(from, owner, law));
        let mut arrow = Arrow::new(ends, weight, clock, units.rules.get(rule).map_or(units.span, |rule| rule.span));
        let sources = self.sources(ends, &origins, clock);
        self.numbers += sources.len() * (1 + sources.len() / 16);
        self.diagram.hand_over(&mut arrow, &sources);
        let events = self.events(ends, &counted);
        let is_alike = |position: &usize| {
            let other = &self.diagram.arrows[*position];
            (other.to, other.clock, &other.handovers) == (arrow.to, arrow.clock, &arrow.handovers)
                && (other.span == arrow.span || units.is_discrete)
                && events.iter().all(|(meter, count)| self.amounts[*meter][*position] == *count)
        };
        match (first..self.diagram.arrows.len()).find(is_alike) {
            Some(position) => {
                self.diagram.arrows[position].weight = &self.diagram.arrows[position].weight + arrow.weight
            }
            None => {
                self.diagram.states[from].exits.push(self.diagram.arrows.len());
                self.diagram.arrows.push(arrow);
                events.into_iter().for_each(|(meter, count)| self.amounts[meter].push(count));
            }
        }
        Ok(())
    }

    /// Adds the first state. If chance decides between several, a clock that takes no time leads to them.
    fn start(&mut self, instant: &mut dyn FnMut() -> Name) -> Outcome<()> {
        let units = self.mover.units;
        let nothing = Configuration { counts: vec![0; units.classes.len()], members: Vec::new() };
        let (mut draft, mut moves) = (Draft::of(&nothing, &[]), Vec::new());
        units.stocks.iter().for_each(|(class, number)| self.mover.add(&mut draft, *class, *number));
        self.mover.conclude(vec![(Expr::one(), draft)], usize::MAX, None, &mut moves)?;
        if moves.iter().all(|own| own.to == moves[0].to) {
            return moves.pop().map_or(Ok(()), |only| self.position(only.to).map(drop));
        }
        self.diagram.clocks.push(instant());
        self.diagram.states.push(Vertex {
            title: Some("the start".into()),
            clocks: vec![0],
            span: units.span,
            ..Vertex::default()
        });
        self.found.push(Found { configuration: Rc::new(nothing), held: Rc::new([]) });
        for (meter, amounts) in units.meters.iter().zip(&mut self.amounts) {
            amounts.extend(matches!(meter.watched, Watched::Mean(_)).then_some(0));
        }
        moves.into_iter().try_for_each(|own| self.add_arrow(0, own, 0))?;
        self.diagram.arrows.iter_mut().for_each(|arrow| arrow.clock = Some(0));
        Ok(())
    }

    fn explore(&mut self, most: usize, instant: &mut dyn FnMut() -> Name) -> Outcome<()> {
        let units = self.mover.units;
        let refusal = |cause: Growth| UnitsProblem::TooManyStates { most, cause }.at(units.span);
        if units.stocks.iter().map(|stock| stock.1 as usize).sum::<usize>() > most {
            return Err(refusal(Growth::Population));
        }
        self.start(instant)?;
        let mut state = usize::from(!self.diagram.arrows.is_empty());
        while let Some(Found { configuration, held }) = self.found.get(state) {
            let (first, held): (_, Vec<Held>) = (self.diagram.arrows.len(), held.iter().map(|own| own.0).collect());
            let most_numbers = most.saturating_mul(NUMBERS_PER_STATE);
            if self.found.len() > most
                || self.numbers + held.len().pow(3) / 16 > most_numbers
                || first > most.saturating_mul(ARROWS_PER_STATE)
            {
                return Err(refusal(advice::growth(units, &self.found)));
            }
            for own in self.mover.moves(configuration, &held)? {
                self.add_arrow(state, own, first)?;
            }
            state += 1;
        }
        Ok(())
    }

    /// `usual` are the gauges of MTSF and of the availability.
    fn add_gauges(&mut self, [life, availability]: [Gauge; 2]) {
        let (units, states) = (self.mover.units, &self.diagram.states);
        let counted = Counted::States(states.iter().map(|state| state.standing == Standing::Up).collect());
        let can_fail = states.iter().any(|state| state.standing == Standing::Failed);
        let gauges = &mut self.diagram.gauges;
        gauges.extend(can_fail.then_some(life));
        gauges.extend((!units.standings.is_empty()).then_some(Gauge { counted, ..availability }));
        for (meter, amounts) in units.meters.iter().zip(std::mem::take(&mut self.amounts)) {
            let is_mean = matches!(meter.watched, Watched::Mean(_));
            let counted = if is_mean { Counted::of_amounts(amounts) } else { Counted::Arrows(amounts) };
            gauges.push(Gauge { counted, ..meter.gauge.clone() });
        }
    }
}

/// One state that has all the measures and laws of a system whose diagram could not be made.
fn stand_in(units: &Units, usual: [Gauge; 2]) -> Diagram {
    let usual = usual.into_iter().filter(|_| !units.standings.is_empty());
    let mut gauges: Vec<Gauge> = usual.chain(units.meters.iter().map(|meter| meter.gauge.clone())).collect();
    for gauge in &mut gauges {
        gauge.counted = match gauge.counted {
            Counted::Life => Counted::Life,
            Counted::Arrows(_) => Counted::Arrows(vec![0]),
            _ => Counted::States(vec![true]),
        };
    }
    Diagram {
        states: vec![Vertex { exits: vec![0], span: units.span, ..Vertex::default() }],
        arrows: vec![Arrow::new([0, 0], Expr::one(), None, units.span)],
        clocks: units.laws.clone(),
        gauges,
        ..Diagram::default()
    }
}

/// The diagram of `units`, with at most `most` states. `usual` are the gauges of MTSF and of the availability, and
/// `instant` gives a clock that takes no time.
pub fn generate(
    units: Units,
    usual: [Gauge; 2],
    most: usize,
    instant: &mut dyn FnMut() -> Name,
    problems: &mut Vec<Diagnostic>,
) -> (Diagram, Generated) {
    let mut explorer = Explorer {
        mover: Mover::new(&units),
        diagram: Diagram::default(),
        found: Vec::new(),
        positions: Map::default(),
        slots: vec![Vec::new(); units.laws.len()],
        amounts: vec![Vec::new(); units.meters.len()],
        numbers: 0,
    };
    let is_sound = problems.iter().all(|problem| !problem.is_error);
    let is_whole = is_sound && explorer.explore(most, instant).map_err(|mistake| problems.push(mistake)).is_ok();
    let mut demands: Vec<_> = explorer
        .mover
        .demands
        .iter()
        .map(|((value, range), mistake)| (value.clone(), *range, mistake.clone()))
        .collect();
    demands.sort_by_key(|demand| demand.2.span());
    if !is_whole || explorer.found.is_empty() {
        return (stand_in(&units, usual), Generated { is_cut_short: true, demands, units, ..Generated::default() });
    }
    explorer.positions = Map::default();
    explorer.add_gauges(usual);
    problems.extend(advice::warnings(&explorer));
    let (diagram, unsplit) = arrange::arranged(&units, explorer.diagram, &explorer.found);
    (diagram, Generated { units, unsplit, demands, ..Generated::default() })
}

//! A state diagram: states, arrows with rates or clocks, and what is measured on it.

use super::system::{Row, Shape, System};
use crate::diagnostic::Span;
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Name, State};
use ecow::EcoVec;

/// How a system does in one state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Standing {
    #[default]
    Up,
    /// Neither up nor a failure.
    Down,
    Failed,
}

impl Standing {
    pub fn word(self) -> &'static str {
        match self {
            Self::Up => "up",
            Self::Down => "down",
            Self::Failed => "failed",
        }
    }
}

/// A state of a diagram.
#[derive(Clone, Default)]
pub struct Vertex {
    pub number: State,
    /// The words that its author calls it by, if it has no number in the file.
    pub title: Option<String>,
    pub description: Option<String>,
    pub standing: Standing,
    /// Whether it is listed as regenerative, so that entering it restarts its clocks.
    pub is_listed: bool,
    /// The positions of the arrows that leave it.
    pub exits: Vec<usize>,
    /// The positions of the clocks on those, in ascending order.
    pub clocks: Vec<usize>,
    /// The clocks that stand still here, and keep their age.
    pub paused: Vec<usize>,
    /// The groups of units that could change places, each unit as its clocks.
    pub twins: Vec<Vec<Vec<usize>>>,
    pub span: Span,
}

/// Where a clock of an arrow's target gets its age, if not by the usual rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handover {
    pub clock: usize,
    /// A clock of the arrow's source. With none, it starts afresh.
    pub source: Option<usize>,
}

/// A way from one state to another. Both go by their position.
#[derive(Clone)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    /// The rate; or the probability of this branch of the clock, or of this move in one step.
    pub weight: Expr,
    pub clock: Option<usize>,
    /// Whether it starts every clock afresh.
    pub restarts: bool,
    pub handovers: EcoVec<Handover>,
    pub span: Span,
}

/// What a measure adds up.
#[derive(Clone)]
pub enum Counted {
    /// The time until a failed state.
    Life,
    /// The time in these states.
    States(Vec<bool>),
    /// The moves between these states.
    Moves(Set<(usize, usize)>),
    /// The time in each state, so many times: a number of units.
    Amounts(Vec<u32>),
    /// Each arrow, so many times.
    Arrows(Vec<u32>),
}

/// A measure of a diagram.
#[derive(Clone)]
pub struct Gauge {
    pub title: Name,
    /// The name of its unknowns.
    pub family: Name,
    pub counted: Counted,
    pub span: Span,
}

/// A system as its author draws it.
#[derive(Clone, Default)]
pub struct Diagram {
    pub states: Vec<Vertex>,
    pub arrows: Vec<Arrow>,
    /// The densities of the activities. Several may have one law.
    pub clocks: Vec<Name>,
    pub gauges: Vec<Gauge>,
    /// The state that the file starts in, and the one that the measures do.
    pub first: usize,
    pub start: usize,
    pub has_list: bool,
    /// Whether its author wrote it as equations or as a matrix, and so thinks in state probabilities.
    pub is_from_equations: bool,
    /// The clocks that were given by their hazard rates, each with that.
    pub hazards: Vec<(Name, Expr)>,
}

impl Vertex {
    /// The clocks that have an age here: those that run, and then those that are paused.
    pub fn held(&self) -> impl Iterator<Item = usize> + Clone {
        self.clocks.iter().chain(&self.paused).copied()
    }

    pub fn holds(&self, clock: usize) -> bool {
        self.held().any(|own| own == clock)
    }
}

impl Arrow {
    /// One along which the clocks follow the usual rule.
    pub fn new([from, to]: [usize; 2], weight: Expr, clock: Option<usize>, span: Span) -> Self {
        Self { from, to, weight, clock, restarts: false, handovers: EcoVec::new(), span }
    }
}

impl Counted {
    /// What a unit of time in `state` adds.
    pub fn in_state(&self, state: usize) -> u32 {
        match self {
            Self::States(members) => members[state].into(),
            Self::Amounts(amounts) => amounts[state],
            _ => 0,
        }
    }

    /// What the arrow at `position` adds.
    pub fn on_arrow(&self, position: usize, arrow: &Arrow) -> u32 {
        match self {
            Self::Moves(moves) => moves.contains(&(arrow.from, arrow.to)).into(),
            Self::Arrows(counts) => counts[position],
            _ => 0,
        }
    }

    /// The time in each state so many times, which is a share of time if no amount is above 1.
    pub fn of_amounts(amounts: Vec<u32>) -> Self {
        match amounts.iter().all(|amount| *amount <= 1) {
            true => Self::States(amounts.iter().map(|amount| *amount == 1).collect()),
            false => Self::Amounts(amounts),
        }
    }

    /// The same for a diagram that copies some `states` and `arrows` of this one's, which has `all_arrows`.
    pub fn copied(&self, states: &[usize], arrows: &[usize], all_arrows: &[Arrow]) -> Self {
        match self {
            Self::Life => Self::Life,
            Self::States(_) | Self::Amounts(_) => {
                Self::of_amounts(states.iter().map(|state| self.in_state(*state)).collect())
            }
            _ => Self::Arrows(arrows.iter().map(|arrow| self.on_arrow(*arrow, &all_arrows[*arrow])).collect()),
        }
    }
}

impl Gauge {
    pub fn shape(&self) -> Shape {
        match self.counted {
            Counted::Life => Shape::Passage,
            Counted::States(_) | Counted::Amounts(_) => Shape::Steady,
            Counted::Moves(_) | Counted::Arrows(_) => Shape::Count,
        }
    }
}

impl Diagram {
    pub fn exits(&self, state: usize) -> impl Iterator<Item = &Arrow> + Clone {
        self.states[state].exits.iter().map(|arrow| &self.arrows[*arrow])
    }

    /// The arrows that leave `state`, each with its position.
    pub fn numbered_exits(&self, state: usize) -> impl Iterator<Item = (usize, &Arrow)> + Clone {
        self.states[state].exits.iter().map(|position| (*position, &self.arrows[*position]))
    }

    /// The clock whose age `clock` would have after `arrow`, if its target were not listed. By the usual rule that is
    /// itself, if both states hold it and it has not fired.
    pub fn carried(&self, arrow: &Arrow, clock: usize) -> Option<usize> {
        if let Some(handover) = arrow.handovers.iter().find(|handover| handover.clock == clock) {
            return handover.source;
        }
        let goes_on = !arrow.restarts
            && arrow.clock != Some(clock)
            && arrow.handovers.iter().all(|handover| handover.source != Some(clock))
            && [arrow.from, arrow.to].iter().all(|state| self.states[*state].holds(clock));
        goes_on.then_some(clock)
    }

    /// The clock whose age `clock` has after `arrow`.
    pub fn source(&self, arrow: &Arrow, clock: usize) -> Option<usize> {
        self.carried(arrow, clock).filter(|_| !self.states[arrow.to].is_listed)
    }

    /// The clock that has the age of `clock` after `arrow`.
    pub fn heir(&self, arrow: &Arrow, clock: usize) -> Option<usize> {
        let named = arrow.handovers.iter().find(|handover| handover.source == Some(clock));
        let heir = named.map_or(clock, |handover| handover.clock);
        (self.source(arrow, heir) == Some(clock)).then_some(heir)
    }

    /// Gives `arrow` the fewest handovers by which each clock of its target has the age of its source, or none.
    pub fn hand_over(&self, arrow: &mut Arrow, sources: &[(usize, Option<usize>)]) {
        let renamed = sources.iter().filter(|(clock, source)| source.is_some_and(|source| source != *clock));
        arrow.handovers = renamed.map(|(clock, source)| Handover { clock: *clock, source: *source }).collect();
        for (clock, _) in sources.iter().filter(|own| own.1.is_none()) {
            if self.carried(arrow, *clock).is_some() {
                arrow.handovers.push(Handover { clock: *clock, source: None });
            }
        }
    }

    /// The first arrow that no measure tells from the one at `position`.
    pub fn first_alike(&self, position: usize) -> usize {
        let arrow = &self.arrows[position];
        let counts_alike = |gauge: &Gauge, (i, other): (usize, &Arrow)| {
            gauge.counted.on_arrow(i, other) == gauge.counted.on_arrow(position, arrow)
        };
        let mut parallel = self.numbered_exits(arrow.from).filter(|other| other.1.to == arrow.to);
        parallel
            .find(|other| self.gauges.iter().all(|gauge| counts_alike(gauge, *other)))
            .map_or(position, |first| first.0)
    }

    /// The sum of the rates that leave `state`.
    pub fn rate(&self, state: usize) -> Expr {
        Expr::sum(self.exits(state).filter(|arrow| arrow.clock.is_none()).map(|arrow| arrow.weight.clone()))
    }

    /// What the author calls `state`.
    pub fn name(&self, state: usize) -> String {
        let Vertex { title, number, .. } = &self.states[state];
        title.clone().unwrap_or_else(|| format!("S{number}"))
    }

    /// For each state, whether arrows lead there from `start`.
    pub fn reached(&self, start: usize) -> Vec<bool> {
        let (mut is_reached, mut waiting) = (vec![false; self.states.len()], vec![start]);
        while let Some(state) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[state], true) {
                waiting.extend(self.exits(state).map(|arrow| arrow.to));
            }
        }
        is_reached
    }

    /// Finds each state's exits and clocks from the arrows.
    pub fn connect(&mut self) {
        self.states.iter_mut().for_each(|state| (state.exits, state.clocks) = Default::default());
        for (position, arrow) in self.arrows.iter().enumerate() {
            let Vertex { exits, clocks, .. } = &mut self.states[arrow.from];
            exits.push(position);
            if let Some((clock, Err(place))) = arrow.clock.map(|clock| (clock, clocks.binary_search(&clock))) {
                clocks.insert(place, clock);
            }
        }
    }

    /// A formula for each label, and for each clock.
    pub fn ingredients(&self) -> impl Iterator<Item = Expr> + '_ {
        let weights: Set<&Expr> = self.arrows.iter().map(|arrow| &arrow.weight).collect();
        weights.into_iter().cloned().chain(self.clocks.iter().map(|clock| Expr::apply(clock.clone(), Expr::time())))
    }
}

/// What a diagram gives, whether or not the author has given the same.
#[derive(Clone, Default)]
pub struct Derived {
    /// The densities and the forcing terms.
    pub functions: Map<Name, Expr>,
    /// The matrices of rates in those, by name.
    pub matrices: Vec<(Name, Expr)>,
    /// One for each gauge.
    pub systems: Vec<System>,
    /// The time to failure as a reliability, for authors who write it so.
    pub reliability: Vec<Row>,
}

//! A state diagram: states, arrows with rates or clocks, and what is measured on it.

use super::system::{Row, Shape, System};
use crate::diagnostic::Span;
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Name, State};

/// How a system does in one state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    Up,
    /// Neither up nor a failure.
    Down,
    Failed,
}

/// A state of a diagram.
#[derive(Clone)]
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
    pub span: Span,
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
    /// The densities of the activities.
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

impl Gauge {
    pub fn shape(&self) -> Shape {
        match self.counted {
            Counted::Life => Shape::Passage,
            Counted::States(_) => Shape::Steady,
            Counted::Moves(_) => Shape::Count,
        }
    }
}

impl Diagram {
    pub fn exits(&self, state: usize) -> impl Iterator<Item = &Arrow> + Clone {
        self.states[state].exits.iter().map(|arrow| &self.arrows[*arrow])
    }

    /// Whether `clock` runs on both sides of `arrow`, and is not the one that takes it.
    pub fn carries(&self, arrow: &Arrow, clock: usize) -> bool {
        !arrow.restarts
            && arrow.clock != Some(clock)
            && [arrow.from, arrow.to].iter().all(|state| self.states[*state].clocks.contains(&clock))
    }

    /// Whether `clock` keeps its age along `arrow`.
    pub fn keeps(&self, arrow: &Arrow, clock: usize) -> bool {
        self.carries(arrow, clock) && !self.states[arrow.to].is_listed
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

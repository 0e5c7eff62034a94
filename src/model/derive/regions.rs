//! The states among which rates alone move a system, while the same clocks keep running.

use crate::math::algebra::{Expr, Function};
use crate::model::{Arrow, Diagram};

/// More paths than this through one region are summed by its matrix.
const MOST_PATHS: usize = 24;

/// Some states with the same clocks.
pub struct Region {
    /// In the order of their numbers.
    pub states: Vec<usize>,
    /// Whether its paths are too many to list, or have no end.
    pub needs_matrix: bool,
}

/// Whether `arrow` stays within a region. `stops` marks the states that end all paths.
pub fn is_inner(diagram: &Diagram, arrow: &Arrow, stops: &[bool]) -> bool {
    let [from, to] = [arrow.from, arrow.to].map(|state| &diagram.states[state]);
    arrow.clock.is_none()
        && !from.clocks.is_empty()
        && from.clocks == to.clocks
        && !to.is_listed
        && from.paused == to.paused
        && !arrow.restarts
        && arrow.handovers.is_empty()
        && !stops[arrow.to]
}

impl Region {
    /// The states that can be reached from `entry`, unless they are more than `most`.
    pub fn from(diagram: &Diagram, entry: usize, stops: &[bool], most: usize) -> Option<Self> {
        let onward =
            |state: usize| diagram.exits(state).filter(|arrow| is_inner(diagram, arrow, stops)).map(|arrow| arrow.to);
        let (mut states, mut next) = (vec![entry], 0);
        while let Some(&state) = states.get(next) {
            for to in onward(state) {
                states.extend((!states.contains(&to)).then_some(to));
            }
            (states.len() <= most).then_some(())?;
            next += 1;
        }
        let mut paths = vec![entry];
        for next in 0..=MOST_PATHS {
            let Some(&last) = paths.get(next) else { break };
            paths.extend(onward(last));
        }
        states.sort_by_key(|state| diagram.states[*state].number);
        Some(Self { states, needs_matrix: paths.len() > MOST_PATHS })
    }

    /// Its rates, with minus the sum of all that leave a state on the diagonal.
    pub fn matrix(&self, diagram: &Diagram, stops: &[bool]) -> Expr {
        let entry = |from: usize, to: usize| {
            let rates = diagram
                .exits(from)
                .filter(|arrow| arrow.to == to && is_inner(diagram, arrow, stops))
                .map(|arrow| arrow.weight.clone());
            Expr::sum(rates.chain((from == to).then(|| -diagram.rate(from))))
        };
        Expr::call(
            Function::Matrix,
            self.states.iter().flat_map(|from| self.states.iter().map(|to| entry(*from, *to))).collect(),
        )
    }
}

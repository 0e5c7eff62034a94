//! One path through a diagram, and its density as products and convolutions.
//!
//! A clock that runs over several legs is a factor of their convolution. That holds while of any two clocks one runs
//! within the other, or after it.

use crate::math::algebra::{Expr, Function};
use crate::math::names::survival_name;
use crate::model::{Arrow, Diagram};

/// The legs over which one clock runs, and its function of their whole time.
#[derive(Clone)]
struct Run {
    clock: usize,
    first: usize,
    /// Just after the last.
    end: usize,
    factor: Expr,
}

/// The legs of a path so far, and the clocks on them.
#[derive(Clone, Default)]
pub struct Timeline {
    /// Each leg's function of its own time, apart from the clocks.
    legs: Vec<Expr>,
    ended: Vec<Run>,
    /// The clocks that are running, each with its first leg.
    running: Vec<(usize, usize)>,
}

fn survival(diagram: &Diagram, clock: usize) -> Expr {
    Expr::apply(survival_name(&diagram.clocks[clock]), Expr::time())
}

impl Timeline {
    /// The clocks that have run before the present leg.
    pub fn aged(&self) -> Vec<usize> {
        self.running.iter().filter(|run| run.1 < self.legs.len()).map(|run| run.0).collect()
    }

    /// Starts the clocks of `state` that are not running.
    pub fn enter(&mut self, diagram: &Diagram, state: usize) {
        let fresh: Vec<usize> = diagram.states[state]
            .clocks
            .iter()
            .copied()
            .filter(|clock| self.running.iter().all(|run| run.0 != *clock))
            .collect();
        self.running.extend(fresh.into_iter().map(|clock| (clock, self.legs.len())));
        self.running.sort_unstable();
    }

    /// After a leg that lasts as `staying` says, and ends by `arrow`. A clock that has an `heir` runs on as that.
    pub fn after(
        &self,
        diagram: &Diagram,
        staying: &Expr,
        arrow: Option<&Arrow>,
        heir: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let mut next = self.clone();
        next.legs
            .push(arrow.filter(|arrow| arrow.clock.is_none()).map_or(staying.clone(), |arrow| &arrow.weight * staying));
        let running = self.running.iter().filter_map(|(clock, first)| Some((heir(*clock)?, *first))).collect();
        let ending = self.running.iter().copied().filter(|run| heir(run.0).is_none());
        next.ended.extend(ending.map(|(clock, first)| {
            let fired = arrow.filter(|arrow| arrow.clock == Some(clock));
            let factor = fired.map_or_else(
                || survival(diagram, clock),
                |arrow| &arrow.weight * Expr::apply(diagram.clocks[clock].clone(), Expr::time()),
            );
            Run { clock, first, end: next.legs.len(), factor }
        }));
        Self { running, ..next }
    }

    /// A clock that has ended, one that started while it ran and runs on, and the first leg of the two.
    pub fn crossing(&self) -> Option<([usize; 2], usize)> {
        let crosses = |run: &Run| {
            self.running
                .iter()
                .find(|other| run.first < other.1 && other.1 < run.end)
                .map(|other| ([run.clock, other.0], run.first))
        };
        self.ended.iter().find_map(crosses)
    }

    fn between(&self, first: usize, end: usize) -> Expr {
        let (mut parts, mut at) = (Vec::new(), first);
        while at < end && end - first > 1 {
            let inner = self
                .ended
                .iter()
                .filter(|run| run.first == at && run.end <= end && (run.first, run.end) != (first, end));
            let next = inner.map(|run| run.end).max().unwrap_or(at + 1);
            parts.push(self.between(std::mem::replace(&mut at, next), next));
        }
        let convolved =
            parts.into_iter().reduce(|early, late| Expr::call(Function::Convolution, vec![early, late, Expr::time()]));
        let clocks = self.ended.iter().filter(|run| (run.first, run.end) == (first, end)).map(|run| run.factor.clone());
        let product =
            Expr::product(std::iter::once(convolved.unwrap_or_else(|| self.legs[first].clone())).chain(clocks));
        let (timed, constant): (Vec<Expr>, Vec<Expr>) = product.factors().iter().cloned().partition(Expr::has_time);
        Expr::product(constant.into_iter().chain(timed))
    }

    /// The function of the whole path, once all its clocks have ended.
    pub fn function(&self) -> Expr {
        self.between(0, self.legs.len())
    }
}

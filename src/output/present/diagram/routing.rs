//! Bends each arrow as little as keeps it clear of the states and of the other arrows.

use super::shapes::{Frame, Outline, along, cross, toward};
use super::stress::{Point, clearance, distance};

/// How far the middle of an arrow may lie to the side, in cells.
const BENDS: [f64; 15] = [0.0, 0.1, -0.1, 0.2, -0.2, 0.32, -0.32, 0.45, -0.45, 0.6, -0.6, 0.8, -0.8, 1.1, -1.1];
const PIECES: usize = 12;
const THROUGH_STATE: f64 = 1000.0;

/// The way of one arrow.
#[derive(Clone)]
pub struct Route {
    pub curve: [Point; 4],
    points: [Point; PIECES + 1],
    pub frame: Frame,
    /// What it costs whatever the other arrows do.
    own_cost: f64,
}

impl Route {
    fn new(curve: [Point; 4], own_cost: f64) -> Self {
        let points: [Point; PIECES + 1] = std::array::from_fn(|i| along(&curve, i as f64 / PIECES as f64));
        Self { curve, points, frame: Frame::around(points.into_iter()), own_cost }
    }

    /// Points on it, a few points of length apart.
    pub fn trace(&self) -> impl Iterator<Item = Point> + '_ {
        self.points.windows(2).flat_map(|pair| {
            let count = (distance(pair[0], pair[1]) / 2.5).ceil().clamp(1.0, 100.0);
            (0..=count as usize).map(move |i| toward(pair[0], pair[1], distance(pair[0], pair[1]) * i as f64 / count))
        })
    }

    pub fn passes_through_a_state(&self) -> bool {
        self.own_cost >= THROUGH_STATE
    }

    pub fn crossings(&self, other: &Route) -> usize {
        // Two straight arrows may cross exactly at a joint of both, where no pair of pieces would show it.
        let nudged = |point: Point| [point[0] + 0.013, point[1] + 0.007];
        self.points
            .windows(2)
            .map(|a| other.points.windows(2).filter(|b| cross([nudged(a[0]), nudged(a[1])], [b[0], b[1]])).count())
            .sum()
    }

    /// The cost of crossing `other`, and of running beside it.
    fn friction(&self, other: &Route, room: f64) -> f64 {
        if !self.frame.meets(&other.frame, room + 0.5) {
            return 0.0;
        }
        let is_close = |point: &&Point| {
            other.frame.gap_to(**point) < room
                && other.points.windows(2).any(|pair| clearance(**point, pair[0], pair[1]) < room)
        };
        10.0 * self.crossings(other) as f64 + 3.0 * self.points.iter().filter(is_close).count() as f64
    }
}

fn arc(from: &Outline, to: &Outline, bend: f64) -> [Point; 4] {
    let (a, b) = (from.centre, to.centre);
    let reach = 2.0 * bend / distance(a, b).max(1e-6);
    let control = [(a[0] + b[0]) / 2.0 + reach * (b[1] - a[1]), (a[1] + b[1]) / 2.0 - reach * (b[0] - a[0])];
    let ends = [from.exit(control), to.exit(control)];
    let [first, second] = ends.map(|end| toward(end, control, distance(end, control) * 2.0 / 3.0));
    [ends[0], first, second, ends[1]]
}

fn own_loop(state: &Outline, angle: f64) -> [Point; 4] {
    let target =
        |turn: f64| [state.centre[0] + 1e3 * (angle + turn).cos(), state.centre[1] + 1e3 * (angle + turn).sin()];
    let [start, end] = [-0.38, 0.38].map(|turn| state.exit(target(turn)));
    [start, toward(start, target(-0.5), 28.0), toward(end, target(0.5), 28.0), end]
}

fn choices(states: &[Outline], (from, to): (usize, usize), has_return: bool, cell: f64) -> Vec<Route> {
    let mut all: Vec<Route> = match from == to {
        true => (0..12)
            .map(|step| {
                Route::new(
                    own_loop(&states[from], f64::from(step - 3) * std::f64::consts::TAU / 12.0),
                    0.1 * f64::from(step % 3),
                )
            })
            .collect(),
        // An arrow and its return bend to opposite sides.
        false => BENDS
            .iter()
            .map(|bend| {
                Route::new(
                    arc(&states[from], &states[to], bend * cell),
                    9.0 * bend.abs() + if has_return && *bend <= 0.0 { 25.0 } else { 0.0 },
                )
            })
            .collect(),
    };
    for route in &mut all {
        let near = states
            .iter()
            .enumerate()
            .filter(|(i, state)| *i != from && *i != to && state.frame().meets(&route.frame, 9.0));
        let touches = |state: &Outline, margin: f64| f64::from(route.trace().any(|point| state.holds(point, margin)));
        route.own_cost +=
            near.map(|(_, state)| THROUGH_STATE * touches(state, 3.0) + 4.0 * touches(state, 9.0)).sum::<f64>();
    }
    all
}

/// A route for each of `arrows`. `cell` is the distance between neighbours, and `room` that wanted between arrows.
pub fn routes(states: &[Outline], arrows: &[(usize, usize)], cell: f64, room: f64) -> Vec<Route> {
    let all: Vec<Vec<Route>> =
        arrows.iter().map(|&(from, to)| choices(states, (from, to), arrows.contains(&(to, from)), cell)).collect();
    let mut chosen: Vec<Route> =
        all.iter().filter_map(|own| own.iter().min_by(|a, b| a.own_cost.total_cmp(&b.own_cost)).cloned()).collect();
    for i in (0..arrows.len()).cycle().take(2 * arrows.len()) {
        let cost = |route: &Route| {
            route.own_cost
                + chosen
                    .iter()
                    .enumerate()
                    .filter(|(j, _)| *j != i)
                    .map(|(_, other)| route.friction(other, room))
                    .sum::<f64>()
        };
        let mut best = (cost(&chosen[i]), None);
        for route in &all[i] {
            if let Some(cost) = (route.own_cost < best.0).then(|| cost(route)).filter(|cost| *cost < best.0) {
                best = (cost, Some(route));
            }
        }
        best.1.into_iter().for_each(|route| chosen[i] = route.clone());
    }
    chosen
}

//! Puts the states on a lattice, so that arrows are short and seldom cross: simulated annealing from a layout by stress.

use super::shapes::{Frame, cross};
use super::stress::{Point, clearance, distance, positions};
use crate::math::algebra::Random;

const CROSSING: f64 = 7.0;
const THROUGH_STATE: f64 = 9.0;
const NARROW_ANGLE: f64 = 2.0;
const MOVES_PER_STATE: usize = 1200;

/// States on their way to their places.
struct Board<'a> {
    places: Vec<Point>,
    edges: &'a [(usize, usize)],
    neighbours: Vec<Vec<usize>>,
}

impl Board<'_> {
    /// The part of the whole cost that depends on the place of `state`.
    fn cost(&self, state: usize) -> f64 {
        let at = |other: usize| self.places[other];
        let own = at(state);
        let grazes = |point: Point, a: Point, b: Point| {
            let is_near =
                (0..2).all(|axis| a[axis].min(b[axis]) - 0.3 < point[axis] && point[axis] < a[axis].max(b[axis]) + 0.3);
            f64::from(is_near && clearance(point, a, b) < 0.33) * THROUGH_STATE
        };
        let narrow = |corner: Point, a: Point, b: Point| {
            let dot: f64 = (0..2).map(|axis| (a[axis] - corner[axis]) * (b[axis] - corner[axis])).sum();
            f64::from(dot > 0.0 && dot > 0.92 * distance(corner, a) * distance(corner, b)) * NARROW_ANGLE
        };
        // A reader starts at the top left.
        let mut cost = if state == 0 { 0.5 * own[0] + 0.3 * own[1] } else { 0.0 };
        for &other in &self.neighbours[state] {
            let far = at(other);
            let length = distance(own, far);
            cost += length * (1.0 + 0.3 * length);
            cost += CROSSING * self.edges.iter().filter(|(a, b)| cross([own, far], [at(*a), at(*b)])).count() as f64;
            cost += (0..self.places.len())
                .filter(|third| *third != state && *third != other)
                .map(|third| grazes(at(third), own, far))
                .sum::<f64>();
            cost += self.neighbours[state]
                .iter()
                .filter(|third| **third > other)
                .map(|third| narrow(own, far, at(*third)))
                .sum::<f64>();
            cost += self.neighbours[other]
                .iter()
                .filter(|third| **third != state)
                .map(|third| narrow(far, own, at(*third)))
                .sum::<f64>();
        }
        cost + self
            .edges
            .iter()
            .filter(|(a, b)| *a != state && *b != state)
            .map(|(a, b)| grazes(own, at(*a), at(*b)))
            .sum::<f64>()
    }
}

/// The columns and rows of the lattice, which suits a page.
fn lattice(count: usize) -> [usize; 2] {
    let columns = ((1.8 * count as f64).sqrt().round() as usize).max(5);
    [columns, (count * 7).div_ceil(4 * columns).max(3)]
}

/// The place of each state, across and down, in cells. `edges` are without loops and without repeats in either direction.
pub fn places(pins: &[Option<Point>], edges: &[(usize, usize)]) -> Vec<Point> {
    let free: Vec<usize> = (0..pins.len()).filter(|state| pins[*state].is_none()).collect();
    if free.is_empty() {
        return pins.iter().flatten().copied().collect();
    }
    let (size, pinned) = (lattice(pins.len()), || pins.iter().flatten().copied());
    let [corner, far] = match pinned().next() {
        None => [[1.0; 2], size.map(|cells| cells as f64)],
        Some(_) => {
            let Frame { centre, half } = Frame::around(pinned());
            Frame { centre, half: [0, 1].map(|axis| (half[axis] + 1.0).clamp(size[axis] as f64 / 2.0, 20.0)) }
                .extremes()
                .map(|end| end.map(f64::round))
        }
    };
    let steps = |axis: usize| (0..=(far[axis] - corner[axis]) as usize).map(move |step| corner[axis] + step as f64);
    let cells: Vec<Point> = steps(1)
        .flat_map(|y| steps(0).map(move |x| [x, y]))
        .filter(|cell| pinned().all(|pin| distance(pin, *cell) > 0.8))
        .collect();

    let rough = positions(pins.len(), edges);
    let [low, high] = Frame::around(rough.iter().copied()).extremes();
    let mut board = Board {
        places: pins.iter().map(|pin| pin.unwrap_or_default()).collect(),
        edges,
        neighbours: vec![Vec::new(); pins.len()],
    };
    for &(a, b) in edges {
        board.neighbours[a].push(b);
        board.neighbours[b].push(a);
    }
    let (mut tenants, mut homes) = (vec![None; cells.len()], vec![0; pins.len()]);
    for (extra, &state) in free.iter().enumerate() {
        let wanted = [0, 1].map(|axis| {
            corner[axis]
                + (rough[state][axis] - low[axis])
                    * ((far[axis] - corner[axis]) / (high[axis] - low[axis]).max(1e-6)).min(1.6)
        });
        let Some(cell) = (0..cells.len())
            .filter(|cell| tenants[*cell].is_none())
            .min_by(|a, b| distance(cells[*a], wanted).total_cmp(&distance(cells[*b], wanted)))
        else {
            // The pins have left no cell free.
            return (0..pins.len())
                .map(|state| pins[state].unwrap_or([corner[0] + (state + extra) as f64, far[1] + 1.0]))
                .collect();
        };
        (tenants[cell], homes[state], board.places[state]) = (Some(state), cell, cells[cell]);
    }

    let (mut random, moves) = (Random(1), MOVES_PER_STATE * free.len());
    for step in 0..moves {
        let temperature = 2.6 * (0.06_f64).powf(step as f64 / moves as f64);
        let state = free[random.below(free.len() as u64) as usize];
        let guide = board.neighbours[state]
            .get(random.below(board.neighbours[state].len() as u64 + 1) as usize)
            .unwrap_or(&state);
        let near = (0..30)
            .map(|_| random.below(cells.len() as u64) as usize)
            .find(|cell| *cell != homes[state] && distance(cells[*cell], board.places[*guide]) < 2.3);
        let Some(cell) = near else { continue };
        let (home, other) = (homes[state], tenants[cell]);
        let cost = |board: &Board| board.cost(state) + other.map_or(0.0, |other| board.cost(other));
        let put = |board: &mut Board, [own, its]: [usize; 2]| {
            board.places[state] = cells[own];
            other.into_iter().for_each(|other| board.places[other] = cells[its]);
        };
        let before = cost(&board);
        put(&mut board, [cell, home]);
        if cost(&board) - before < -temperature * ((1 + random.below(1 << 20)) as f64 / f64::from(1 << 20)).ln() {
            (tenants[cell], tenants[home], homes[state]) = (Some(state), other, cell);
            other.into_iter().for_each(|other| homes[other] = home);
        } else {
            put(&mut board, [home, cell]);
        }
    }
    board.places
}

//! Puts each label beside its arrow, where it touches nothing and belongs to no other arrow.

use super::routing::Route;
use super::shapes::{Frame, Outline, along};
use super::stress::{Point, distance};

const TOUCHING: f64 = 1000.0;
const SHARES: [f64; 13] = [0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73, 0.2, 0.8, 0.14, 0.86, 0.08, 0.92];

/// The places beside `routes[own]` for a label of `half` its size, each with its cost whatever the other labels do.
fn choices(
    own: usize,
    half: [f64; 2],
    routes: &[Route],
    traces: &[Vec<Point>],
    states: &[Outline],
) -> Vec<(f64, Frame)> {
    let curve = &routes[own].curve;
    let place = |share: f64, side: f64, gap: f64| {
        let [before, at, after] = [share - 0.01, share, share + 0.01].map(|t| along(curve, t));
        let normal =
            [after[1] - before[1], before[0] - after[0]].map(|part| side * part / distance(before, after).max(1e-9));
        let reach = half[0] * normal[0].abs() + half[1] * normal[1].abs() + gap;
        let frame = Frame { centre: [0, 1].map(|axis| at[axis] + reach * normal[axis]), half };
        let mut cost = 6.0 * (share - 0.5).abs() + 0.5 * gap + 0.2 * normal[1] - 0.1 * normal[0];
        for i in (0..routes.len()).filter(|i| routes[*i].frame.meets(&frame, 12.0)) {
            let gap = traces[i].iter().map(|point| frame.gap_to(*point)).fold(f64::MAX, f64::min);
            let is_touching = gap < 1.4 || frame.gap_to(routes[i].curve[3]) < 3.0 || (i != own && gap < 3.0);
            cost += TOUCHING * f64::from(is_touching) + if i == own { 0.0 } else { 0.9 * (12.0 - gap).max(0.0) };
        }
        (
            cost + TOUCHING
                * states.iter().filter(|state| state.holds(frame.nearest(state.centre), 2.0)).count() as f64,
            frame,
        )
    };
    SHARES
        .iter()
        .flat_map(|share| {
            [(1.0, 2.0), (-1.0, 2.0), (1.0, 4.5), (-1.0, 4.5)].map(|(side, gap)| place(*share, side, gap))
        })
        .collect()
}

/// The frame of each label, given half its size, and the number of labels that touch something.
pub fn frames(halves: &[Option<[f64; 2]>], routes: &[Route], states: &[Outline]) -> (Vec<Option<Frame>>, usize) {
    let traces: Vec<Vec<Point>> = routes.iter().map(|route| route.trace().collect()).collect();
    let all: Vec<Vec<(f64, Frame)>> = halves
        .iter()
        .enumerate()
        .map(|(i, half)| half.map(|half| choices(i, half, routes, &traces, states)).unwrap_or_default())
        .collect();
    let mut order: Vec<usize> = (0..all.len()).collect();
    order.sort_by_key(|i| all[*i].iter().filter(|choice| choice.0 < TOUCHING / 2.0).count());
    let mut chosen: Vec<Option<Frame>> = vec![None; all.len()];
    let mut costs = vec![0.0; all.len()];
    for &i in order.iter().cycle().take(3 * all.len()) {
        chosen[i] = None;
        let crowding = |frame: &Frame| {
            chosen
                .iter()
                .flatten()
                .map(|other| TOUCHING * f64::from(frame.meets(other, 1.5)) + 3.0 * f64::from(frame.meets(other, 5.0)))
                .sum::<f64>()
        };
        if let Some((cost, frame)) =
            all[i].iter().map(|(cost, frame)| (cost + crowding(frame), *frame)).min_by(|a, b| a.0.total_cmp(&b.0))
        {
            (costs[i], chosen[i]) = (cost, Some(frame));
        }
    }
    (chosen, costs.iter().filter(|cost| **cost > TOUCHING / 2.0).count())
}

//! Orders the rows of a sparse matrix so that few columns are open at any time.

use std::cmp::Reverse;
use std::collections::VecDeque;

fn breadth_first(neighbours: &[Vec<usize>], start: usize) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; neighbours.len()]);
    for root in std::iter::once(start).chain(0..neighbours.len()) {
        let mut queue = VecDeque::from([root]);
        while let Some(vertex) = queue.pop_front() {
            if !std::mem::replace(&mut seen[vertex], true) {
                order.push(vertex);
                queue.extend(&neighbours[vertex]);
            }
        }
    }
    order
}

/// Always takes the waiting vertex that adds the fewest new ones, the most recent on a tie. It follows a tree branch
/// by branch and a band from end to end.
fn greedy(neighbours: &[Vec<usize>], start: usize) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; neighbours.len()]);
    let mut done = seen.clone();
    for root in std::iter::once(start).chain(0..neighbours.len()) {
        let mut waiting = if std::mem::replace(&mut seen[root], true) { Vec::new() } else { vec![root] };
        while let Some(best) = (0..waiting.len()).rev().min_by_key(|&i| {
            let around = &neighbours[waiting[i]];
            (around.iter().filter(|v| !seen[**v]).count(), Reverse(around.iter().filter(|v| done[**v]).count()))
        }) {
            let vertex = waiting.remove(best);
            done[vertex] = true;
            order.push(vertex);
            waiting.extend(neighbours[vertex].iter().filter(|v| !std::mem::replace(&mut seen[**v], true)));
        }
    }
    order
}

/// Orders worth trying for a graph, whatever its numbering.
pub fn candidates(neighbours: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let farthest = |from: usize| breadth_first(neighbours, from).last().copied().unwrap_or(0);
    let one_end = farthest(0);
    let other_end = farthest(one_end);
    let mut orders = vec![(0..neighbours.len()).collect()];
    for start in [one_end, other_end] {
        orders.extend([breadth_first(neighbours, start), greedy(neighbours, start)]);
    }
    if neighbours.len() <= 100 {
        orders
            .extend((0..neighbours.len()).step_by(neighbours.len().div_ceil(6)).map(|start| greedy(neighbours, start)));
    }
    orders
}

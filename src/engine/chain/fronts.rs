//! Plans the removal of states that are too interlinked to be taken one at a time: the multifrontal method (Duff and
//! Reid, 1983), in the approximate minimum degree order (Amestoy, Davis and Duff, 1996).
//!
//! States with the same neighbours go together, in a dense matrix called a front. What they leave for those neighbours
//! waits on a stack, until the front of the first of them takes it up.

use super::dense::{self, EXTRAS, Update};
use crate::math::algebra::Field;

/// Some states that are removed together. States go by their rank in the order of removal.
struct Front {
    first: u32,
    pivots: u32,
    /// The later states that they are linked with, in ascending order.
    border: Vec<u32>,
    /// How many fronts leave something for this one.
    children: usize,
    /// The entries that it holds only because it is dense.
    padding: usize,
}

/// A move, or one of the extras of a row: the ranks of its row and of its column, and the slot of its value.
type Entry = [u32; 3];

pub(super) struct Fronts {
    list: Vec<Front>,
    /// By the earlier of their two states.
    entries: Vec<Entry>,
    size: usize,
    /// The number of multiplications.
    pub work: u64,
    /// How often a row is changed by the removal of a state.
    pub row_changes: u64,
}

/// The linked states of each, in both directions.
fn neighbours(size: usize, entries: &[Entry]) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); size];
    for &[from, to, _] in entries.iter().filter(|entry| (entry[1] as usize) < size) {
        lists[from as usize].push(to);
        lists[to as usize].push(from);
    }
    for list in &mut lists {
        list.sort_unstable();
        list.dedup();
    }
    lists
}

/// An order with little fill, and with the start last.
fn fill_reducing(neighbours: &[Vec<u32>]) -> Option<Vec<usize>> {
    let (mut starts, mut linked) = (vec![0], Vec::new());
    for (state, list) in neighbours.iter().enumerate().skip(1) {
        let at = list.partition_point(|other| (*other as usize) < state);
        let with_itself = list[..at].iter().copied().chain([state as u32]).chain(list[at..].iter().copied());
        linked.extend(with_itself.filter(|other| *other > 0).map(|other| other as usize - 1));
        starts.push(linked.len());
    }
    let order = amd::order(neighbours.len() - 1, &starts, &linked, &amd::Control::default()).ok()?.0;
    Some(order.into_iter().map(|state| state + 1).chain([0]).collect())
}

fn ranks(order: &[usize]) -> Vec<usize> {
    let mut ranks = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, state)| ranks[*state] = rank);
    ranks
}

/// `order` rearranged so that each subtree of its elimination tree (Liu, 1990) is in one piece, with the number of
/// children of each state.
fn in_subtrees(order: &[usize], neighbours: &[Vec<u32>]) -> Vec<(usize, usize)> {
    let (rank, last) = (ranks(order), order.len() - 1);
    let (mut parents, mut ancestors) = (vec![last; order.len()], vec![usize::MAX; order.len()]);
    for (own, state) in order.iter().enumerate() {
        for mut other in neighbours[*state].iter().map(|other| rank[*other as usize]) {
            while other < own {
                let next = std::mem::replace(&mut ancestors[other], own);
                if next == usize::MAX {
                    parents[other] = own;
                }
                other = next;
            }
        }
    }
    let (mut sizes, mut children) = (vec![1; order.len()], vec![0; order.len()]);
    for own in 0..last {
        sizes[parents[own]] += sizes[own];
        children[parents[own]] += 1;
    }
    // Each state takes the last free place of its parent's range, and keeps the places before it for its own subtree.
    let (mut free, mut arranged) = (vec![last; order.len()], vec![(order[last], children[last]); order.len()]);
    for own in (0..last).rev() {
        free[own] = free[parents[own]] - 1;
        free[parents[own]] -= sizes[own];
        arranged[free[own]] = (order[own], children[own]);
    }
    arranged
}

impl Fronts {
    /// State 0 is the start, and the extras are the columns from `size` on. `None` if it takes more than `most_work`.
    pub fn plan(size: usize, mut entries: Vec<Entry>, most_work: u64) -> Option<Self> {
        let neighbours = neighbours(size, &entries);
        let order = in_subtrees(&fill_reducing(&neighbours)?, &neighbours);
        let rank = ranks(&order.iter().map(|pair| pair.0).collect::<Vec<_>>());
        let (mut list, mut waiting, mut met) = (Vec::<Front>::new(), Vec::new(), vec![usize::MAX; size]);
        let (mut work, mut row_changes) = (0, 0);
        for (own, &(state, children)) in order.iter().enumerate() {
            let left = waiting.drain(waiting.len() - children..).flat_map(|child: usize| &list[child].border).copied();
            let linked = left.chain(neighbours[state].iter().map(|other| rank[*other as usize] as u32));
            let is_new =
                |other: &u32| *other as usize > own && std::mem::replace(&mut met[*other as usize], own) != own;
            let border: Vec<u32> = linked.filter(is_new).collect();
            let width = border.len();
            (work, row_changes) = (work + width as u64 * (width + EXTRAS) as u64, row_changes + width as u64);
            if work > most_work {
                return None;
            }
            let padding = |front: &Front| front.padding + front.pivots as usize * (width + 1 - front.border.len());
            let is_worth_joining =
                |front: &&mut Front| children > 0 && padding(front) <= 24 + front.pivots as usize * width / 8;
            match list.last_mut().filter(is_worth_joining) {
                Some(front) => {
                    let (pivots, children) = (front.pivots + 1, front.children + children - 1);
                    *front = Front { first: front.first, pivots, children, padding: padding(front), border };
                }
                None => list.push(Front { first: own as u32, pivots: 1, border, children, padding: 0 }),
            }
            waiting.push(list.len() - 1);
        }
        list.iter_mut().for_each(|front| front.border.sort_unstable());
        let ranked = |state: u32| rank.get(state as usize).map_or(state, |rank| *rank as u32);
        entries.iter_mut().for_each(|entry| *entry = [ranked(entry[0]), ranked(entry[1]), entry[2]]);
        entries.sort_unstable_by_key(|entry| entry[0].min(entry[1]));
        Some(Self { list, entries, size, work, row_changes })
    }

    /// The extras of the start's row, once every other state is gone. `settle` sees each divisor.
    pub fn run<T: Field>(&self, slots: &[T], update: Update<T>, settle: &mut impl FnMut(&mut T, bool)) -> Vec<T> {
        let (mut waiting, mut entries): (Vec<(&[u32], Vec<T>)>, _) = (Vec::new(), &self.entries[..]);
        let mut place = vec![0; self.size + EXTRAS];
        let extras = self.size as u32..(self.size + EXTRAS) as u32;
        for front in &self.list {
            let end = front.first + front.pivots;
            let states = (front.first..end).chain(front.border.iter().copied());
            states.chain(extras.clone()).enumerate().for_each(|(i, state)| place[state as usize] = i);
            let height = front.pivots as usize + front.border.len();
            let (width, mut matrix) = (height + EXTRAS, vec![T::int(0); height * (height + EXTRAS)]);
            for [from, to, slot] in
                entries.split_off(..entries.partition_point(|own| own[0].min(own[1]) < end)).unwrap_or_default()
            {
                matrix[place[*from as usize] * width + place[*to as usize]] = slots[*slot as usize].clone();
            }
            for (border, left) in waiting.drain(waiting.len() - front.children..) {
                let columns: Vec<usize> =
                    border.iter().copied().chain(extras.clone()).map(|own| place[own as usize]).collect();
                for (row, values) in columns.iter().zip(left.chunks(columns.len())) {
                    let row = &mut matrix[row * width..][..width];
                    columns.iter().zip(values).for_each(|(at, value)| row[*at] = row[*at].clone() + value.clone());
                }
            }
            let pivots = front.pivots as usize - usize::from(end as usize == self.size);
            dense::eliminate(&mut matrix, width, pivots, update, settle);
            let mut left = Vec::with_capacity((height - pivots) * (width - pivots));
            matrix.chunks(width).skip(pivots).for_each(|row| left.extend_from_slice(&row[pivots..]));
            waiting.push((&front.border, left));
        }
        waiting.pop().map_or_else(Vec::new, |mut last| last.1.split_off(1))
    }
}

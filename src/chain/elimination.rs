//! Solves a chain by removing its states one at a time, without a subtraction (Grassmann, Taksar and Heyman, 1985).
//!
//! The order and the pattern of the work are planned once. The plan then runs on numbers of any kind, or on formulas,
//! where it gives the nested form.

use super::{Chain, Goal};
use crate::algebra::{Expr, Field};
use crate::diagnostic::{Diagnostic, Outcome, Unsolvable};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// What a state's row holds beside its moves. These are filed as moves to states past the last.
const LEAK: usize = 0;
const REWARD: usize = 1;
const TIME: usize = 2;

/// One step of a plan.
enum Operation {
    /// Takes a row out of the chain. If its state has a loop, divides it by the sum of so many of its first entries:
    /// the chance of moving on.
    Remove { row: Range<u32>, chances: Option<u32> },
    /// Adds `weight` times a row to the slots of another.
    Spread { weight: u32, row: Range<u32>, targets: u32 },
}

/// The arithmetic that solves one chain, apart from the values that it is done on.
pub struct Plan {
    /// The values that the first slots start with. The others start at zero.
    pub inputs: Vec<Expr>,
    /// Each input's state, and whether it is a reward or a time, which need not be a probability.
    pub origins: Vec<(usize, bool)>,
    /// The positions of the times among the inputs, in ascending order.
    times: Vec<usize>,
    operations: Vec<Operation>,
    /// Lists of slots, which the operations point into.
    lists: Vec<u32>,
    slots: u32,
    /// The slots of the result's numerator and denominator. Slot 0 holds zero, and slot 1 takes what is not needed.
    result: [u32; 2],
}

impl Plan {
    /// `chain` has no closed class if its goal is a total, and is one if its goal is a rate.
    pub fn new(chain: &Chain, most_work: usize) -> Outcome<Self> {
        let size = chain.links.len();
        let inputs = vec![Expr::zero(), Expr::zero()];
        let mut plan = Self {
            inputs,
            origins: vec![(0, false); 2],
            times: Vec::new(),
            operations: Vec::new(),
            lists: Vec::new(),
            slots: 0,
            result: [0; 2],
        };
        let mut rows: Vec<Vec<(usize, u32)>> = vec![Vec::new(); size];
        let (mut sources, mut loops) = (vec![Vec::new(); size], vec![false; size]);
        for (i, link) in chain.links.iter().enumerate() {
            let extras = [(LEAK, &link.leak), (REWARD, &link.reward), (TIME, &link.time)]
                .map(|(kind, value)| (size + kind, value));
            for (to, value) in
                link.moves.iter().map(|(to, p)| (*to, p)).chain(extras.into_iter().filter(|extra| !extra.1.is_zero()))
            {
                loops[i] |= to == i;
                if to != i {
                    plan.times.extend((to == size + TIME).then_some(plan.inputs.len()));
                    plan.origins.push((i, to >= size + REWARD));
                    rows[i].push((to, plan.inputs.len() as u32));
                    plan.inputs.push(value.clone());
                    sources.get_mut(to).into_iter().for_each(|list: &mut Vec<usize>| list.push(i));
                }
            }
        }
        plan.slots = plan.inputs.len() as u32;
        // Markowitz's rule: the state whose removal creates the fewest new moves goes first.
        let mut source_counts: Vec<usize> = sources.iter().map(Vec::len).collect();
        let cost = |rows: &[Vec<(usize, u32)>], counts: &[usize], k: usize| {
            counts[k] * rows[k].iter().filter(|entry| entry.0 < size).count()
        };
        let mut queue: BinaryHeap<_> = (1..size).map(|k| (Reverse(cost(&rows, &source_counts, k)), k)).collect();
        let (mut is_removed, mut slot_of) = (vec![false; size], vec![0u32; size + 3]);
        while let Some((Reverse(queued_cost), k)) = queue.pop() {
            if is_removed[k] || queued_cost != cost(&rows, &source_counts, k) {
                continue;
            }
            is_removed[k] = true;
            let mut row = std::mem::take(&mut rows[k]);
            row.sort_unstable();
            let range = plan.lists.len() as u32..(plan.lists.len() + row.len()) as u32;
            plan.lists.extend(row.iter().map(|entry| entry.1));
            let chances = loops[k].then(|| row.iter().filter(|entry| entry.0 <= size + LEAK).count() as u32);
            plan.operations.push(Operation::Remove { row: range.clone(), chances });
            let mut before = std::mem::take(&mut sources[k]);
            before.retain(|i| !is_removed[*i]);
            for &i in &before {
                rows[i].iter().for_each(|(to, slot)| slot_of[*to] = *slot);
                plan.operations.push(Operation::Spread {
                    weight: slot_of[k],
                    row: range.clone(),
                    targets: plan.lists.len() as u32,
                });
                for &(to, _) in &row {
                    loops[i] |= to == i;
                    if to != i && slot_of[to] == 0 {
                        (slot_of[to], plan.slots) = (plan.slots, plan.slots + 1);
                        rows[i].push((to, slot_of[to]));
                        if to < size {
                            sources[to].push(i);
                            source_counts[to] += 1;
                        }
                    }
                    plan.lists.push(if to == i { 1 } else { slot_of[to] });
                }
                rows[i].iter().for_each(|(to, _)| slot_of[*to] = 0);
                rows[i].retain(|entry| entry.0 != k);
                if plan.lists.len() > most_work {
                    let error = Diagnostic::from(Unsolvable::TooInterlinked { most_work });
                    return Err(error);
                }
            }
            let after = row.iter().map(|entry| entry.0).filter(|to| *to < size);
            after.clone().for_each(|to| source_counts[to] -= 1);
            queue.extend(
                after
                    .chain(before)
                    .filter(|other| *other != 0)
                    .map(|other| (Reverse(cost(&rows, &source_counts, other)), other)),
            );
        }
        let slot = |kind: usize| rows[0].iter().find(|entry| entry.0 == size + kind).map_or(0, |entry| entry.1);
        plan.result = [slot(REWARD), slot(if chain.goal == Goal::Total { LEAK } else { TIME })];
        Ok(plan)
    }

    /// The numerator and the denominator. `slots` holds the values of the inputs, and is used as scratch space.
    /// `settle` sees each value that is final and about to be used, and whether it is a divisor.
    pub fn run<T: Field>(&self, slots: &mut Vec<T>, mut settle: impl FnMut(&mut T, bool)) -> [T; 2] {
        slots.resize(self.slots as usize, T::int(0));
        let list =
            |range: &Range<u32>| self.lists[range.start as usize..range.end as usize].iter().map(|slot| *slot as usize);
        for operation in &self.operations {
            match operation {
                Operation::Remove { row, chances } => {
                    list(row).for_each(|slot| settle(&mut slots[slot], false));
                    let Some(chances) = chances else { continue };
                    let mut onward =
                        list(row).take(*chances as usize).fold(T::int(0), |sum, slot| sum + slots[slot].clone());
                    settle(&mut onward, true);
                    let scale = T::int(1) / onward;
                    list(row).for_each(|slot| slots[slot] = slots[slot].clone() * scale.clone());
                }
                Operation::Spread { weight, row, targets } => {
                    settle(&mut slots[*weight as usize], false);
                    let weight = slots[*weight as usize].clone();
                    for (source, target) in list(row).zip(&self.lists[*targets as usize..]).filter(|pair| *pair.1 != 1)
                    {
                        slots[*target as usize] =
                            slots[*target as usize].clone() + weight.clone() * slots[source].clone();
                    }
                }
            }
        }
        self.result.map(|slot| slots[slot as usize].clone())
    }

    /// The value as a formula, in the order of the elimination.
    pub fn nested(&self) -> Expr {
        let [top, bottom] = self.run(&mut self.inputs.clone(), |_, _| {});
        top / bottom
    }

    pub fn is_time(&self, input: usize) -> bool {
        self.times.binary_search(&input).is_ok()
    }

    /// The number of multiplications.
    pub fn work(&self) -> usize {
        self.lists.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Random;
    use crate::chain::Link;

    #[test]
    fn elimination_agrees_with_iterating_the_equations() {
        let mut random = Random(19);
        for size in 1..30 {
            let mut link = |state: usize| {
                let mut targets: Vec<usize> = (0..3).map(|_| random.below(size as u64) as usize).collect();
                targets.sort_unstable();
                targets.dedup();
                let leak = Expr::ratio(4 - targets.len() as i64, 4);
                let moves = targets.into_iter().map(|to| (to, Expr::ratio(1, 4))).collect();
                Link { state: state as u32, moves, leak, reward: Expr::int(random.below(9) as i64), time: Expr::zero() }
            };
            let chain = Chain { links: (0..size).map(&mut link).collect(), goal: Goal::Total };
            let float = |formula: &Expr| formula.as_number().unwrap().to_f64().value();
            let iterated = (0..200).fold(vec![0.0; size], |totals, _| {
                let onward = |link: &Link| link.moves.iter().map(|step| totals[step.0] / 4.0).sum::<f64>();
                chain.links.iter().map(|link| float(&link.reward) + onward(link)).collect()
            });
            assert!((float(&Plan::new(&chain, 1 << 20).unwrap().nested()) - iterated[0]).abs() < 1e-12);
        }
    }
}

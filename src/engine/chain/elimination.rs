//! Solves a chain by removing its states one at a time, without a subtraction (Grassmann, Taksar and Heyman, 1985).
//!
//! The order and the pattern of the work are planned once. The plan then runs on numbers of any kind, or on formulas,
//! where it gives the nested form.

use super::dense::{EXTRAS, Update, update_plainly};
use super::fronts::Fronts;
use super::{Chain, Goal};
use crate::diagnostic::{Outcome, SolverProblem};
use crate::math::algebra::{Expr, Field};
use std::collections::BinaryHeap;
use std::ops::Range;

/// What a state's row holds beside its moves. These are filed as moves to states past the last.
const LEAK: usize = 0;
const REWARD: usize = 1;
const TIME: usize = 2;

/// Up to this size, and for a state that creates no more moves than this, a dense block would gain nothing.
const FEW_STATES: usize = 100;
const CHEAP_REMOVAL: u32 = 12;
/// About how many multiplications of a dense block take the time of one that is planned on its own.
const DENSE_SPEED: u64 = 300;
/// And how many are allowed for each of those.
const DENSE_ALLOWANCE: u64 = 2000;

/// A new move takes far more memory than a multiplication does, so fewer are allowed.
const WORK_PER_NEW_MOVE: usize = 16;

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
    /// What removes the states that the operations leave, and which of its extras is the denominator.
    fronts: Option<(Fronts, usize)>,
}

/// A chain while its states are being removed.
struct Planner {
    plan: Plan,
    /// The column and the slot of each entry.
    rows: Vec<Vec<(u32, u32)>>,
    /// The states that lead to each, among them some that are gone.
    sources: Vec<Vec<u32>>,
    /// How many states lead to each, and how many it leads to.
    degrees: Vec<[u32; 2]>,
    loops: Vec<bool>,
    is_removed: Vec<bool>,
    /// Each state's `rank` when it was last changed.
    queue: BinaryHeap<u64>,
    slot_of: Vec<u32>,
    most_slots: usize,
}

impl Planner {
    fn new(chain: &Chain) -> Self {
        let (size, inputs) = (chain.links.len(), vec![Expr::zero(); 2]);
        let (times, operations, lists, slots, result, fronts) = Default::default();
        let mut plan = Plan { inputs, origins: vec![(0, false); 2], times, operations, lists, slots, result, fronts };
        let (mut rows, mut sources) = (Vec::with_capacity(size), vec![Vec::new(); size]);
        let (mut degrees, mut loops) = (vec![[0; 2]; size], vec![false; size]);
        for (i, link) in chain.links.iter().enumerate() {
            let extras = [(size + LEAK, &link.leak), (size + REWARD, &link.reward), (size + TIME, &link.time)];
            let moves = link.moves.iter().map(|(to, p)| (*to, p));
            let mut row = Vec::with_capacity(link.moves.len() + extras.len());
            loops[i] = moves.clone().any(|step| step.0 == i);
            for (to, value) in
                moves.filter(|step| step.0 != i).chain(extras.into_iter().filter(|extra| !extra.1.is_zero()))
            {
                plan.times.extend((to == size + TIME).then_some(plan.inputs.len()));
                plan.origins.push((i, to >= size + REWARD));
                row.push((to as u32, plan.inputs.len() as u32));
                plan.inputs.push(value.clone());
                if to < size {
                    sources[to].push(i as u32);
                    degrees[to][0] += 1;
                    degrees[i][1] += 1;
                }
            }
            rows.push(row);
        }
        plan.slots = plan.inputs.len() as u32;
        let (is_removed, slot_of) = (vec![false; size], vec![0; size + EXTRAS]);
        let mut planner = Self {
            plan,
            rows,
            sources,
            degrees,
            loops,
            is_removed,
            queue: BinaryHeap::new(),
            slot_of,
            most_slots: usize::MAX,
        };
        planner.queue = (1..size).map(|state| planner.rank(state)).collect();
        planner
    }

    /// Markowitz's rule: the state whose removal creates the fewest new moves goes first.
    fn cost(&self, state: usize) -> u32 {
        self.degrees[state][0].saturating_mul(self.degrees[state][1])
    }

    fn rank(&self, state: usize) -> u64 {
        u64::from(!self.cost(state)) << 32 | state as u64
    }

    fn remove(&mut self, k: usize) {
        let Self { plan, rows, sources, degrees, loops, is_removed, slot_of, .. } = self;
        let (size, mut row, mut before) = (rows.len(), std::mem::take(&mut rows[k]), std::mem::take(&mut sources[k]));
        is_removed[k] = true;
        row.sort_unstable();
        before.retain(|i| !is_removed[*i as usize]);
        let range = plan.lists.len() as u32..(plan.lists.len() + row.len()) as u32;
        plan.lists.extend(row.iter().map(|entry| entry.1));
        let chances = loops[k].then(|| row.iter().filter(|entry| entry.0 as usize <= size + LEAK).count() as u32);
        plan.operations.push(Operation::Remove { row: range.clone(), chances });
        for i in before.iter().map(|i| *i as usize) {
            rows[i].iter().for_each(|(to, slot)| slot_of[*to as usize] = *slot);
            plan.operations.push(Operation::Spread {
                weight: slot_of[k],
                row: range.clone(),
                targets: plan.lists.len() as u32,
            });
            for to in row.iter().map(|entry| entry.0 as usize) {
                loops[i] |= to == i;
                if to != i && slot_of[to] == 0 {
                    (slot_of[to], plan.slots) = (plan.slots, plan.slots + 1);
                    rows[i].push((to as u32, slot_of[to]));
                    if to < size {
                        sources[to].push(i as u32);
                        degrees[to][0] += 1;
                        degrees[i][1] += 1;
                    }
                }
                plan.lists.push(if to == i { 1 } else { slot_of[to] });
            }
            rows[i].iter().for_each(|(to, _)| slot_of[*to as usize] = 0);
            rows[i].retain(|entry| entry.0 as usize != k);
            degrees[i][1] -= 1;
        }
        let after = row.iter().map(|entry| entry.0).filter(|to| (*to as usize) < size);
        after.clone().for_each(|to| degrees[to as usize][0] -= 1);
        for other in
            after.filter(|other| !before.contains(other)).chain(before.iter().copied()).filter(|other| *other != 0)
        {
            self.queue.push(self.rank(other as usize));
        }
    }

    /// Removes states while each costs no more than `most_cost`, and all `most_work`. It tells whether all are gone.
    fn advance(&mut self, most_cost: u32, most_work: usize) -> bool {
        while let Some(&rank) = self.queue.peek() {
            let state = rank as u32 as usize;
            let is_current = !self.is_removed[state] && rank == self.rank(state);
            if self.plan.slots as usize > self.most_slots {
                return false;
            }
            if is_current
                && (self.cost(state) > most_cost || self.plan.lists.len() + self.cost(state) as usize > most_work)
            {
                return false;
            }
            self.queue.pop();
            if is_current {
                self.remove(state);
            }
        }
        true
    }

    /// The fronts for the states that are left.
    fn fronts(&self, most_work: u64) -> Option<Fronts> {
        let mut size = 0;
        let is_kept = self.is_removed.iter().map(|is_removed| !is_removed).chain([true; EXTRAS]);
        let places: Vec<u32> = is_kept.map(|is_kept| (size, size += u32::from(is_kept)).0).collect();
        let entries = self
            .rows
            .iter()
            .zip(&places)
            .flat_map(|(row, from)| row.iter().map(|(to, slot)| [*from, places[*to as usize], *slot]));
        Fronts::plan(size as usize - EXTRAS, entries.collect(), most_work)
    }

    /// Whether many moves have none in return. Fronts take each move to have one, and may then fill in far more.
    fn is_one_way(&self) -> bool {
        let size = self.rows.len();
        let moves =
            self.rows.iter().enumerate().flat_map(|(from, row)| row.iter().map(move |entry| (from, entry.0 as usize)));
        let sample: Vec<_> = moves.filter(|pair| pair.1 < size).step_by(size / 200 + 1).collect();
        let lone = sample.iter().filter(|(from, to)| self.rows[*to].iter().all(|entry| entry.0 as usize != *from));
        4 * lone.count() > sample.len()
    }

    fn finished(mut self, goal: Goal, fronts: Option<Fronts>) -> Plan {
        let (size, below) = (self.rows.len(), if goal == Goal::Total { LEAK } else { TIME });
        let slot =
            |kind: usize| self.rows[0].iter().find(|entry| entry.0 as usize == size + kind).map_or(0, |entry| entry.1);
        (self.plan.result, self.plan.fronts) = ([slot(REWARD), slot(below)], fronts.map(|fronts| (fronts, below)));
        self.plan
    }
}

impl Plan {
    /// `chain` has no closed class if its goal is a total, and is one if its goal is a rate.
    pub fn new(chain: &Chain, most_work: usize) -> Outcome<Self> {
        let mut planner = Planner::new(chain);
        match planner.advance(u32::MAX, most_work) {
            true => Ok(planner.finished(chain.goal, None)),
            false => Err(SolverProblem::TooInterlinked { most_work }.into()),
        }
    }

    /// The same for numbers alone, of which dense blocks take many more in the same time.
    pub fn for_numbers(chain: &Chain, most_work: usize) -> Outcome<Self> {
        let mut planner = Planner::new(chain);
        let most_dense = (most_work as u64).saturating_mul(DENSE_ALLOWANCE);
        let most_cost = if chain.links.len() <= FEW_STATES { u32::MAX } else { CHEAP_REMOVAL };
        if planner.advance(most_cost, most_work) {
            return Ok(planner.finished(chain.goal, None));
        }
        let mut fronts = planner.fronts(most_dense);
        if planner.is_one_way() {
            let worth =
                fronts.as_ref().map_or(most_work as u64, |fronts| (fronts.work / DENSE_SPEED).min(most_work as u64));
            let steps = planner.plan.operations.len();
            planner.most_slots = (planner.plan.slots as usize).saturating_add(most_work / WORK_PER_NEW_MOVE);
            if planner.advance(u32::MAX, worth as usize) {
                return Ok(planner.finished(chain.goal, None));
            }
            if planner.plan.operations.len() != steps {
                fronts = planner.fronts(most_dense);
            }
        }
        let fronts = fronts
            .ok_or(SolverProblem::TooInterlinked { most_work: usize::try_from(most_dense).unwrap_or(usize::MAX) })?;
        Ok(planner.finished(chain.goal, Some(fronts)))
    }

    /// The numerator and the denominator. `slots` holds the values of the inputs, and is used as scratch space.
    /// `settle` sees each value that is final and about to be used, and whether it is a divisor.
    pub fn run<T: Field>(&self, slots: &mut Vec<T>, settle: impl FnMut(&mut T, bool)) -> [T; 2] {
        self.run_with(slots, update_plainly, settle)
    }

    /// The same with another way to do the bulk of the work in dense blocks.
    pub fn run_with<T: Field>(
        &self,
        slots: &mut Vec<T>,
        update: Update<T>,
        mut settle: impl FnMut(&mut T, bool),
    ) -> [T; 2] {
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
        let Some((fronts, below)) = &self.fronts else { return self.result.map(|slot| slots[slot as usize].clone()) };
        let extras = fronts.run(slots, update, &mut settle);
        [REWARD, *below].map(|kind| extras[kind].clone())
    }

    /// The value as a formula, in the order of the elimination.
    pub fn nested(&self) -> Expr {
        let [top, bottom] = self.run(&mut self.inputs.clone(), |_, _| {});
        top / bottom
    }

    pub fn has_reward(&self) -> bool {
        self.origins.iter().filter(|origin| origin.1).count() > self.times.len()
    }

    pub fn is_time(&self, input: usize) -> bool {
        self.times.binary_search(&input).is_ok()
    }

    /// The number of multiplications.
    pub fn work(&self) -> usize {
        let dense = self.fronts.as_ref().map_or(0, |own| own.0.work);
        self.lists.len().saturating_add(usize::try_from(dense).unwrap_or(usize::MAX))
    }

    /// How often a row is changed by the removal of a state. Each time, its entries are rounded.
    pub fn row_changes(&self) -> u64 {
        self.operations.len() as u64 + self.fronts.as_ref().map_or(0, |own| own.0.row_changes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::chain::Link;
    use crate::math::algebra::Random;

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

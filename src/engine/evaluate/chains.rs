//! Solves a chain in floating point, with a bound on the error.
//!
//! By the Markov chain tree theorem the answer is a ratio of sums of products that take one entry from each row. So
//! relative errors in the entries add up over the rows and never grow (O'Cinneide, 1993), whereas carrying an error
//! through each operation would count it again at every step.

use crate::engine::chain::Plan;
use crate::engine::chain::{Update, update_doubles, update_plainly};
use crate::math::algebra::Field;
use crate::math::numbers::{Ball, Real};
use crate::math::numbers::{Double, Wide};

/// From this many multiplications on, a plan is run in plain doubles, and with more digits only if those fail.
pub const HEAVY_WORK: usize = 400_000;
/// Past this, more digits would take minutes.
const MOST_WIDE_WORK: usize = 4_000_000_000;

/// The plan's value, unless an underflow or an overflow may have spoilt it.
fn quotient<T: Real>(plan: &Plan, slots: &mut Vec<T>, update: Update<T>) -> Result<T, T> {
    // What underflows is below 1e-308, and is magnified by a small divisor, and beside a small result.
    let reach = |value: &T| if T::TINY == 0.0 { 1.0 } else { value.size().to_f64().min(1.0 / value.size().to_f64()) };
    let mut least = 1.0_f64;
    let [top, bottom] = plan.run_with(slots, update, |value, is_divisor| {
        least = if is_divisor { least.min(reach(value)) } else { least };
    });
    let is_far_from_underflow =
        || plan.work() < HEAVY_WORK && slots.iter().all(|slot| slot.is_zero() || reach(slot) > 1e-140);
    let is_idle = top.is_zero() && (!plan.has_reward() || is_far_from_underflow());
    let value = top.clone() / bottom.clone();
    let parts = [&bottom, &top, &value].into_iter().take(if is_idle { 1 } else { 3 });
    if parts.map(reach).all(|own| own * least > 1e-280) { Ok(value) } else { Err(value) }
}

/// The same in the arithmetic that suits the size of the plan. `slots` holds the inputs.
fn value_of<R: Real>(plan: &Plan, slots: &mut Vec<R>) -> Result<R, R> {
    if plan.work() < HEAVY_WORK {
        quotient(plan, slots, update_plainly)
    } else if R::TINY > 0.0 {
        let update = if slots.iter().all(R::is_finite) { update_doubles } else { update_plainly };
        quotient(plan, &mut slots.iter().map(R::to_f64).collect(), update).map(R::from_f64).map_err(R::from_f64)
    } else if R::BITS < 1000 && plan.work() <= MOST_WIDE_WORK {
        let [top, bottom] = plan.run(&mut slots.iter().map(Wide::of).collect(), |_, _| {});
        Ok((top / bottom).to())
    } else {
        Err(R::zero() / R::zero())
    }
}

/// The relative error that the run itself adds.
fn rounding<R: Real>(plan: &Plan) -> R::Size {
    let worst = 4.0 * plan.work() as f64 + 2.0;
    // Millions of roundings do not all go one way: their sum passes eight times the root of their squares with a
    // chance below 1e-13 (Higham and Mary, 2019). The inputs, which may all be alike, count in full.
    let likely = 48.0 * (plan.row_changes() as f64).sqrt() + 2.0 * plan.origins.last().map_or(0, |last| last.0) as f64;
    match plan.work() < HEAVY_WORK {
        true => R::epsilon().times(worst),
        false if R::TINY > 0.0 => R::Size::from_f64(f64::epsilon() * likely),
        false => R::Size::from_f64(Double::epsilon() * worst),
    }
}

/// `inputs` gives the value of each of the plan's inputs. `slots` is scratch space.
pub fn solve_plan<'a, R: Real>(plan: &Plan, inputs: impl Fn(usize) -> &'a Ball<R>, slots: &mut Vec<R>) -> Ball<R> {
    let (mut chance_errors, mut row_error, mut reward_error, mut row) = (0.0, 0.0_f64, 0.0_f64, 0);
    let mut has_signs = false;
    for (i, &(state, is_reward)) in plan.origins.iter().enumerate() {
        if state != row {
            (chance_errors, row_error, row) = (chance_errors + row_error, 0.0, state);
        }
        let error = inputs(i).relative_error();
        if is_reward {
            (reward_error, has_signs) = (reward_error.max(error), has_signs || inputs(i).mid.is_negative());
        } else {
            row_error = row_error.max(if inputs(i).mid.is_negative() { f64::INFINITY } else { error });
        }
    }
    let mut is_in_range = true;
    let mut run = |input: &dyn Fn(usize) -> R| {
        slots.clear();
        slots.extend((0..plan.inputs.len()).map(input));
        value_of(plan, slots).inspect_err(|_| is_in_range = false).unwrap_or_else(|doubtful| doubtful)
    };
    let mid = run(&|i| inputs(i).mid.clone());
    let is_reward = |i: usize| plan.origins[i].1;
    // A reward that is no larger than its own error, or of the other sign, is bounded by a second run.
    let (size, reward_error) = match has_signs || reward_error > 1e-13 {
        true => {
            let is_time = |i: usize| plan.is_time(i);
            let size = run(&|i| inputs(i).mid.abs()).size();
            let noise = run(&|i| {
                if is_reward(i) && !is_time(i) { R::from_size(inputs(i).radius.clone()) } else { inputs(i).mid.abs() }
            })
            .size();
            let time_error =
                (0..plan.inputs.len()).filter(|i| is_time(*i)).map(|i| inputs(i).relative_error()).fold(0.0, f64::max);
            ((size, noise), time_error)
        }
        false => ((mid.size(), R::Size::zero()), 2.0 * reward_error),
    };
    let inherited = 2.0 * (chance_errors + row_error) + reward_error;
    let rounding = rounding::<R>(plan);
    match is_in_range && inherited < 0.1 {
        true => Ball { radius: size.0 * (R::Size::from_f64(1.2 * inherited) + rounding) + size.1, mid },
        false => Ball { radius: R::Size::int(1) / R::Size::zero(), mid },
    }
}

//! Solves a chain in floating point, with a bound on the error.
//!
//! By the Markov chain tree theorem the answer is a ratio of sums of products that take one entry from each row. So
//! relative errors in the entries add up over the rows and never grow (O'Cinneide, 1993), whereas carrying an error
//! through each operation would count it again at every step.

use crate::algebra::Field;
use crate::chain::Plan;
use crate::numbers::{Ball, Real};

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
        let fits = |value: &R| R::TINY == 0.0 || (1e-140..1e140).contains(&value.size().to_f64());
        let mut divisors_fit = true;
        let [top, bottom] = plan.run(slots, |value, is_divisor| divisors_fit &= !is_divisor || fits(value));
        let is_idle = top.is_zero() && slots.iter().all(|slot| slot.is_zero() || fits(slot));
        is_in_range &= divisors_fit && fits(&bottom) && (fits(&top) || is_idle);
        top / bottom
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
    let rounding = R::epsilon().times(4.0 * plan.work() as f64 + 2.0);
    match is_in_range && inherited < 0.1 {
        true => Ball { radius: size.0 * (R::Size::from_f64(1.2 * inherited) + rounding) + size.1, mid },
        false => Ball { radius: R::Size::int(1) / R::Size::zero(), mid },
    }
}

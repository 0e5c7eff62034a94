//! Runs a tape in one kind of number.

use super::quadrature::{self, Scan};
use super::tape::{Binder, Body, Instruction, Slot, Tape};
use super::{Ball, Real, summation};
use crate::math::algebra::{Field, Function};
use std::cell::Cell;

/// The operations that the integrands of one evaluation may take, in all: some seconds' worth.
pub struct Effort(Cell<i64>);

impl Effort {
    pub fn new() -> Self {
        Self(Cell::new(1_500_000_000))
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() < 0
    }
}

/// The working memory for one tape.
pub struct Machine<'a, R: Real> {
    tape: &'a Tape,
    slots: Vec<Ball<R>>,
    integrands: Vec<Vec<Integrand<'a, R::Coarse>>>,
    summands: Vec<Vec<Integrand<'a, R>>>,
    is_outermost: bool,
}

/// A function under an integral or a sum, with a machine of its own.
struct Integrand<'a, R: Real> {
    machine: Machine<'a, R>,
    /// Where it has a narrow peak, if that has been looked for under the present parameters.
    peak: Option<Option<f64>>,
}

impl<'a, R: Real> Integrand<'a, R> {
    fn of(binder: &'a Binder, is_wanted: bool) -> Vec<Self> {
        let bodies = binder.bodies.iter().filter(|_| is_wanted);
        bodies.map(|body| Self { machine: Machine::new(&body.tape).inner(), peak: None }).collect()
    }

    fn capture(&mut self, values: impl Iterator<Item = Ball<R>>) {
        for (i, value) in values.enumerate() {
            if self.machine.slots[self.machine.tape.inputs[i + 1].1 as usize].mid != value.mid {
                self.peak = None;
            }
            self.machine.set(i + 1, value);
        }
    }

    fn at(&mut self, time: &R, effort: &Effort) -> Ball<R> {
        let cost = match R::BITS {
            ..=53 => 1,
            54..=200 => 30,
            _ => 20_000,
        };
        effort.0.set(effort.0.get() - cost * (self.machine.tape.code.len() as i64 + 10));
        if effort.is_spent() {
            return Ball::undefined();
        }
        self.machine.set(0, Ball::exact(time.clone()));
        self.machine.run(effort);
        self.machine.output(0).clone()
    }

    fn narrow_peak(&mut self, effort: &Effort) -> Option<R> {
        if self.peak.is_none() {
            self.peak = Some(quadrature::narrow_peak(&mut |time| self.at(time, effort)));
        }
        self.peak.flatten().map(R::from_f64)
    }
}

impl<'a, R: Real> Machine<'a, R> {
    pub fn new(tape: &'a Tape) -> Self {
        let mut slots = vec![Ball::undefined(); tape.slots];
        tape.constants.iter().for_each(|(value, slot)| slots[*slot as usize] = Ball::from_rational(value));
        let is_sum = |binder: &Binder| matches!(binder.function, Function::Summation | Function::DiscreteConvolution);
        let integrands = tape.binders.iter().map(|binder| Integrand::of(binder, !is_sum(binder))).collect();
        let summands = tape.binders.iter().map(|binder| Integrand::of(binder, is_sum(binder))).collect();
        Self { tape, slots, integrands, summands, is_outermost: true }
    }

    /// For a tape that is run at every node of an integral, and so cannot afford a thorough search for each of its own.
    pub fn inner(mut self) -> Self {
        self.is_outermost = false;
        self
    }

    pub fn set(&mut self, input: usize, value: Ball<R>) {
        self.slots[self.tape.inputs[input].1 as usize] = value;
    }

    pub fn output(&self, output: usize) -> &Ball<R> {
        &self.slots[self.tape.outputs[output] as usize]
    }

    /// Computes the outputs from the inputs that have been set.
    pub fn run(&mut self, effort: &Effort) {
        for (instruction, target) in &self.tape.code {
            let get = |slot: &Slot| &self.slots[*slot as usize];
            self.slots[*target as usize] = match instruction {
                Instruction::Add(a, b) => get(a).clone() + get(b).clone(),
                Instruction::Subtract(a, b) => get(a).clone() - get(b).clone(),
                Instruction::Multiply(a, b) => get(a).clone() * get(b).clone(),
                Instruction::Divide(a, b) => get(a).clone() / get(b).clone(),
                Instruction::Negate(a) => -get(a).clone(),
                Instruction::WholePower(a, exponent) if *exponent < 0 => {
                    (Ball::int(1) / get(a).clone()).powi(exponent.saturating_neg())
                }
                Instruction::WholePower(a, exponent) => get(a).powi(*exponent),
                Instruction::Power(a, b) => get(a).pow(get(b)),
                Instruction::ExpM1(a) => get(a).exp_m1(),
                Instruction::Call(function, a, b) => Ball::call(*function, get(a), get(b)),
                Instruction::Transient(parts) => super::transient::transient(
                    &parts.0.iter().map(get).cloned().collect::<Vec<_>>(),
                    get(&parts.1),
                    parts.2,
                ),
                Instruction::Binder(i) if self.summands[*i].is_empty() => self.integral(*i, effort),
                Instruction::Binder(i) => self.sum(*i, effort),
                Instruction::Undefined => Ball::undefined(),
            };
        }
    }

    fn integral(&mut self, i: usize, effort: &Effort) -> Ball<R> {
        let binder = &self.tape.binders[i];
        let coarse = |slot: &Slot| self.slots[*slot as usize].convert::<R::Coarse>();
        let search = if self.is_outermost && binder.bodies.len() == 1 { Scan::Thorough } else { Scan::Quick };
        let mut prepare = |(body, integrand): (&Body, &mut Integrand<R::Coarse>)| {
            integrand.capture(body.captured.iter().map(coarse));
            let peak = (search == Scan::Quick).then(|| integrand.narrow_peak(effort)).flatten();
            body.corners.iter().map(|slot| coarse(slot).mid).chain(peak).collect::<Vec<_>>()
        };
        let corners: Vec<_> = binder.bodies.iter().zip(&mut self.integrands[i]).map(&mut prepare).collect();
        let (from, to) = (coarse(&binder.from).mid, binder.to.as_ref().map(|to| coarse(to).mid));
        let value = match (&mut self.integrands[i][..], to) {
            // Folded at its middle, a convolution has both its ends at zero, where a singular density is resolved.
            ([f, g], Some(end)) => {
                let cuts: Vec<_> = corners.concat().into_iter().flat_map(|at| [end.clone() - at.clone(), at]).collect();
                let mut folded = |early: &R::Coarse| {
                    let late = end.clone() - early.clone();
                    f.at(early, effort) * g.at(&late, effort) + f.at(&late, effort) * g.at(early, effort)
                };
                if end > from {
                    quadrature::integrate(&mut folded, from, Some(end.times(0.5)), &cuts, search)
                } else {
                    Ball::int(0)
                }
            }
            ([f, ..], to) => quadrature::integrate(&mut |time| f.at(time, effort), from, to, &corners[0], search),
            _ => Ball::undefined(),
        };
        value.convert()
    }

    fn sum(&mut self, i: usize, effort: &Effort) -> Ball<R> {
        let binder = &self.tape.binders[i];
        let get = |slot: &Slot| self.slots[*slot as usize].clone();
        for (body, summand) in binder.bodies.iter().zip(&mut self.summands[i]) {
            summand.capture(body.captured.iter().map(get));
        }
        let (from, to) = (get(&binder.from).mid, binder.to.as_ref().map(|to| get(to).mid));
        let last_corner =
            binder.bodies.iter().flat_map(|body| &body.corners).map(|slot| get(slot).mid.to_f64()).fold(0.0, f64::max);
        match (&mut self.summands[i][..], to) {
            ([f, g], Some(end)) => {
                summation::finite(&mut |k| f.at(k, effort) * g.at(&(end.clone() - k.clone()), effort), from, &end)
            }
            ([f], Some(end)) => summation::finite(&mut |k| f.at(k, effort), from, &end),
            ([f], None) => summation::infinite(&mut |k| f.at(k, effort), from, last_corner),
            _ => Ball::undefined(),
        }
    }
}

#[cfg(test)]
mod tests {
    use dashu_base::Abs;

    use super::*;
    use crate::math::algebra::testing::{coordinate, random_formula, symbol, value_at};
    use crate::math::algebra::{Random, Rational};

    #[test]
    fn the_exact_value_lies_in_the_ball() {
        let mut random = Random(13);
        for _ in 0..300 {
            let formula = random_formula(&mut random, 4);
            let tape = Tape::compile(std::slice::from_ref(&formula), &[0, 1, 2].map(symbol), &|_| false, false);
            let mut machine = Machine::<f64>::new(&tape);
            (0..3).for_each(|i| machine.set(i, Ball::from_rational(&coordinate(i as u32, 1))));
            machine.run(&Effort::new());
            let Ball { mid, radius } = *machine.output(0);
            assert!(
                (Rational::try_from(mid).unwrap() - value_at(&formula, 1)).abs() <= Rational::try_from(radius).unwrap()
            );
            assert!(radius < 1e-9 * (1.0 + mid.abs()));
        }
    }
}

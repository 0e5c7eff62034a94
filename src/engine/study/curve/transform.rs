//! A system's Laplace transform in numbers: on the real axis with an error bound, and along a vertical line.

use crate::engine::chain::Plan;
use crate::engine::evaluate::solve_plan;
use crate::math::algebra::{Expr, Field, Function, postorder};
use crate::math::numbers::complex::Complex;
use crate::math::numbers::quadrature::Scan;
use crate::math::numbers::{Ball, Effort, Machine, Real, Tape, approximate, complex, corners, quadrature};

/// ∫ e^(−st) f(t) dt, where f has no closed transform.
struct Integral {
    function: Tape,
    /// Its bounds and then its corners.
    instants: Tape,
    is_endless: bool,
}

/// The transform of one unknown, ready to be evaluated.
pub struct Transform {
    plan: Plan,
    on_axis: Tape,
    /// Its inputs are s, the parts without s, and the integrals.
    off_axis: Tape,
    constants: Tape,
    integrals: Vec<(usize, Integral)>,
    /// The times at which some function of the system jumps or bends.
    pub delays: Vec<f64>,
}

/// The points damping + i k spacing.
pub struct Contour<R> {
    pub damping: R,
    pub spacing: R,
}

fn as_integral(node: &Expr) -> Option<&[Expr]> {
    node.as_call(Function::Integral).filter(|_| node.has_frequency())
}

fn values<R: Real>(tape: &Tape) -> Vec<R> {
    let mut machine = Machine::<R>::new(tape);
    machine.run(&Effort::new());
    (0..tape.outputs.len()).map(|i| machine.output(i).mid.clone()).collect()
}

impl Transform {
    /// `None` if an integral in the plan is no Laplace transform.
    pub fn new(plan: Plan) -> Option<Self> {
        let (frequency, closed) =
            (Expr::frequency(), |formulas: &[Expr]| Tape::compile(formulas, &[], &|_| false, false));
        let off_axis = Tape::compile(
            &plan.inputs,
            std::slice::from_ref(&frequency),
            &|node| !node.has_frequency() || as_integral(node).is_some(),
            false,
        );
        let (mut integrals, mut delays) = (Vec::new(), Vec::new());
        for (position, (node, _)) in off_axis.inputs.iter().enumerate() {
            let Some([body, from, to]) = as_integral(node) else { continue };
            let function = body.replace(&frequency, &Expr::zero());
            (&function * (-(&frequency * Expr::time())).exp()).same_value(body).then_some(())?;
            let instants =
                [vec![from.clone(), if to.is_infinite() { Expr::zero() } else { to.clone() }], corners(&function)]
                    .concat();
            delays.extend(instants.iter().filter_map(approximate));
            let function = Tape::compile(&[function], &[Expr::time()], &|_| false, false);
            integrals
                .push((position, Integral { function, instants: closed(&instants), is_endless: to.is_infinite() }));
        }
        let exponents = postorder(&plan.inputs, |node| as_integral(node).is_none())
            .into_iter()
            .filter_map(|node| node.as_call(Function::Exp));
        delays.extend(exponents.filter_map(|exponent| {
            approximate(&-exponent[0].derivative(&frequency, &|_, _| None).filter(|slope| !slope.has_frequency())?)
        }));
        delays.retain(|delay| *delay > 0.0);
        delays.sort_by(f64::total_cmp);
        delays.dedup();
        let constants: Vec<Expr> = off_axis
            .inputs
            .iter()
            .map(|input| if input.0.has_frequency() { Expr::zero() } else { input.0.clone() })
            .collect();
        Some(Self {
            on_axis: Tape::compile(&plan.inputs, &[frequency], &|_| false, false),
            constants: closed(&constants),
            plan,
            off_axis,
            integrals,
            delays,
        })
    }

    pub fn depth(&self) -> usize {
        self.on_axis.depth()
    }

    /// The operations that one point takes.
    pub fn cost(&self) -> usize {
        20 + self.off_axis.code.len() + self.plan.work() + 4000 * self.integrals.len()
    }

    /// The value at a real point.
    pub fn at<R: Real>(&self, point: &R) -> Ball<R> {
        let mut machine = Machine::<R>::new(&self.on_axis);
        machine.set(0, Ball::exact(point.clone()));
        machine.run(&Effort::new());
        solve_plan(&self.plan, |input| machine.output(input), &mut Vec::new())
    }

    /// The values at the points `range` of a line, and the relative error of the integrals in them.
    pub fn along<R: Real>(&self, line: &Contour<R>, range: std::ops::Range<usize>) -> (Vec<Complex<R>>, f64) {
        let mut slots = vec![Complex::<R>::int(0); self.off_axis.slots];
        self.off_axis.constants.iter().for_each(|(value, slot)| slots[*slot as usize] = Complex::from_rational(value));
        self.off_axis
            .inputs
            .iter()
            .zip(values::<R>(&self.constants))
            .for_each(|(input, value)| slots[input.1 as usize] = Complex::real(value));
        let integrals: Vec<_> = self
            .integrals
            .iter()
            .map(|(position, integral)| (self.off_axis.inputs[*position].1, integral.along(line, range.clone())))
            .collect();
        let (mut scratch, first) = (Vec::new(), range.start);
        let value = |k: usize| {
            slots[self.off_axis.inputs[0].1 as usize] =
                Complex(line.damping.clone(), line.spacing.clone() * R::int(k as i64));
            integrals.iter().for_each(|(slot, (values, _))| slots[*slot as usize] = values[k - first].clone());
            complex::run(&self.off_axis, &mut slots);
            scratch.clear();
            scratch.extend(self.off_axis.outputs.iter().map(|slot| slots[*slot as usize].clone()));
            let [top, bottom] = self.plan.run(&mut scratch, |_, _| {});
            top / bottom
        };
        (range.map(value).collect(), integrals.iter().map(|(_, (_, error))| *error).fold(0.0, f64::max))
    }
}

impl Integral {
    /// All the points share their nodes, so that the function is evaluated once for all of them.
    fn along<R: Real>(&self, line: &Contour<R>, range: std::ops::Range<usize>) -> (Vec<Complex<R>>, f64) {
        let (mut machine, effort, epsilon) =
            (Machine::<R>::new(&self.function).inner(), Effort::new(), R::epsilon().to_f64());
        let mut damped = |time: &R| {
            machine.set(0, Ball::exact(time.clone()));
            machine.run(&effort);
            machine.output(0).clone() * Ball::exact((-(line.damping.clone() * time.clone())).exp())
        };
        let mut instants = values::<R>(&self.instants);
        let horizon = R::from_f64(8.0 - epsilon.ln()) / line.damping.clone();
        let (from, end) = (
            instants[0].clone(),
            if self.is_endless || instants[1] > horizon { horizon.clone() } else { instants[1].clone() },
        );
        // Short pieces each hold few turns of the fastest wave.
        instants.extend(
            (1..12)
                .map(|i| horizon.times(f64::from(i) / 12.0))
                .chain(quadrature::narrow_peak(&mut damped).map(R::from_f64)),
        );
        let (mut totals, mut magnitude, mut error) = (vec![Complex::<R>::int(0); range.len()], 0.0, 0.0);
        for axis in quadrature::pieces(from.clone(), Some(end.clone()), &instants).into_iter().filter(|_| from < end) {
            let Some(bulk) = axis.bulk(&mut damped, Scan::Quick) else { continue };
            let (mut sums, mut mass, mut step, mut change) =
                (vec![Complex::<R>::int(0); range.len()], 0.0, 1.0, f64::INFINITY);
            for level in 0..15 {
                step /= 2.0;
                let before = sums.clone();
                let sides =
                    if level == 0 { [(0.0, step), (-step, -step)] } else { [(step, 2.0 * step), (-step, -2.0 * step)] };
                for (first, stride) in sides {
                    for (x, time, slope, stretch) in
                        (0..).map_while(|i| axis.node(&bulk, first + stride * f64::from(i)))
                    {
                        let weight =
                            Some(damped(&time).mid * slope * stretch).filter(Real::is_finite).unwrap_or_else(R::zero);
                        let is_negligible = weight.to_f64().abs() <= 1e-3 * epsilon * (magnitude + mass * step);
                        if is_negligible && (x < bulk.ends[0] || x > bulk.ends[1]) {
                            break;
                        }
                        mass += weight.to_f64().abs();
                        let angle = -(line.spacing.clone() * time);
                        let (mut wave, turn) = (
                            Complex::turn(angle.clone() * R::int(range.start as i64)).scaled(&weight),
                            Complex::turn(angle),
                        );
                        for sum in sums.iter_mut().filter(|_| !is_negligible) {
                            (*sum, wave) = (sum.clone() + wave.clone(), wave * turn.clone());
                        }
                    }
                }
                let gap =
                    |(now, before): (&Complex<R>, Complex<R>)| (now.clone() - before.clone() - before).size() * step;
                let (earlier, total) = (change, magnitude + mass * step);
                change = sums.iter().zip(before).map(gap).fold(0.0, f64::max);
                if level >= 2
                    && (change <= 30.0 * epsilon * total
                        || (change < earlier * 1e-3 && change * change <= epsilon * total * earlier))
                {
                    change = 0.0;
                    break;
                }
            }
            totals
                .iter_mut()
                .zip(sums)
                .for_each(|(total, sum)| *total = total.clone() + sum.scaled(&R::from_f64(step)));
            (magnitude, error) = (magnitude + mass * step, error + change);
        }
        (
            totals,
            if effort.is_spent() {
                f64::INFINITY
            } else if error > 0.0 {
                error / magnitude
            } else {
                0.0
            },
        )
    }
}

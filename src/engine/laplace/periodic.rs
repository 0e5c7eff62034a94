//! Periodic functions and staircases, in both directions. Their transforms are divided by 1 ± e^(−Ts).

use super::modes::{Inverter, Mode};
use super::pi;
use crate::math::algebra::{Expr, Field, Function, Op};
use crate::model::transform::linear;

/// k, if `x` is k t with k positive.
fn speed(x: &Expr) -> Option<Expr> {
    linear(x).filter(|(slope, start)| start.is_zero() && !slope.has_minus()).map(|line| line.0)
}

fn is_wave(node: &Expr) -> bool {
    matches!(node.op(), Op::Call(Function::Sin | Function::Cos))
}

/// The other spellings of square and half waves, in the steps and sizes of sines that `entry` knows.
pub(super) fn in_known_forms(node: &Expr) -> Option<Expr> {
    match (node.op(), node.args()) {
        (Op::Call(Function::Max), [wave, zero] | [zero, wave]) if is_wave(wave) && zero.is_zero() => {
            Some((wave + wave.unary(Function::Abs)) / Expr::int(2))
        }
        (Op::Power, [base, count]) if base.as_integer() == Some(-1) => {
            let wave = (pi() * &count.as_call(Function::Floor)?[0]).unary(Function::Sin);
            Some(Expr::int(2) * wave.unary(Function::Step) - Expr::one())
        }
        _ => None,
    }
}

/// The transform of `floor(k t)`, or of the size or the step of a wave.
pub(super) fn entry(function: &Expr) -> Option<Expr> {
    let (s, one, two) = (Expr::frequency(), Expr::one(), Expr::int(2));
    if let Some([x]) = function.as_call(Function::Floor) {
        return Some(&one / (&s * ((&s / speed(x)?).exp() - &one)));
    }
    let wave = function.args().first().filter(|wave| is_wave(wave))?;
    let frequency = speed(&wave.args()[0])?;
    let [half, quarter] = [1, 2].map(|parts| (-(pi() * &s / (Expr::int(parts) * &frequency))).exp());
    let below = s.powi(2) + frequency.powi(2);
    match (function.op(), wave.as_call(Function::Sin).is_some()) {
        (Op::Call(Function::Abs), true) => Some(frequency * (&one + &half) / ((one - half) * below)),
        (Op::Call(Function::Abs), false) => Some((s + two * frequency * quarter / (one - half)) / below),
        (Op::Call(Function::Step), true) => Some(&one / (s * (&one + half))),
        (Op::Call(Function::Step), false) => Some((&one - quarter / (&one + half)) / s),
        _ => None,
    }
}

/// 1/(c (1 − σ e^(−Ts))), where σ is 1 or −1.
struct Repetition {
    scale: Expr,
    alternates: bool,
    /// Negative if the exponent is positive.
    period: Expr,
}

impl Repetition {
    fn of(factor: &Expr) -> Option<Self> {
        let (sum, power) = factor.base_and_exponent();
        let (scale, other) = match sum.terms() {
            [fixed, other] | [other, fixed] if !fixed.has_frequency() && power.as_integer() == Some(-1) => {
                (fixed, other)
            }
            _ => return None,
        };
        let exponential = other.factors().iter().find(|factor| factor.as_call(Function::Exp).is_some())?;
        let period = Some(-&exponential.args()[0] / Expr::frequency()).filter(|period| !period.has_frequency())?;
        let sign = (other / (scale * exponential)).as_integer().filter(|sign| sign.abs() == 1)?;
        Some(Self { scale: scale.clone(), alternates: sign > 0, period })
    }

    fn sign(&self) -> Expr {
        Expr::int(if self.alternates { -1 } else { 1 })
    }

    /// The sum of σⁿ g(t − nT) over the periods that have begun, for one mode of g.
    fn repeated(&self, mode: &Mode) -> Option<Expr> {
        let (t, one, two) = (Expr::time(), Expr::one(), Expr::int(2));
        let last = (&t / &self.period).unary(Function::Floor);
        let parity = Expr::int(-1).pow(&last);
        let count = |alternates: bool| if alternates { (&one + &parity) / &two } else { &last + &one };
        let first = &mode.common * mode.function(crate::model::Time::Continuous);
        match (mode.power, mode.rate.is_zero(), mode.frequency.is_zero()) {
            (0, true, _) => {
                let half_waves = (&mode.frequency * &self.period / pi()).as_integer()?;
                Some(first * count(self.alternates != (half_waves % 2 != 0)))
            }
            (1, true, true) => {
                let steps = if self.alternates {
                    ((&two * &last + &one) * &parity - &one) / Expr::int(4)
                } else {
                    &last * (&last + &one) / &two
                };
                Some(first * (count(self.alternates) - &self.period * steps / &t))
            }
            (0, false, true) => {
                let fall = -(&mode.rate * &self.period);
                let beyond =
                    (&fall * (&last + &one)).exp() * if self.alternates { -parity.clone() } else { one.clone() };
                Some(first * (&one - beyond) / (&one - self.sign() * fall.exp()))
            }
            _ => None,
        }
    }
}

/// `transform` with each 1/(e^(Ts) ± 1) written in e^(−Ts).
pub(super) fn with_falling_exponents(transform: &Expr) -> Expr {
    transform.rewrite(|node| {
        let own = Repetition::of(node).filter(|own| own.period.has_minus())?;
        let falling = Expr::one() - own.sign() * (&own.period * Expr::frequency()).exp();
        Some((Expr::one() - falling.powi(-1)) / own.scale)
    })
}

impl Inverter<'_> {
    /// The inverse of a rational function times 1/(1 ± e^(−Ts)).
    pub(super) fn of_periodic(&mut self, rational: &Expr, special: &Expr) -> Option<Expr> {
        let repetition = Repetition::of(special)?;
        let (modes, _) = self.modes(rational).ok().filter(|(_, impulse)| impulse.is_zero())?;
        let terms = modes.iter().map(|mode| repetition.repeated(mode)).collect::<Option<Vec<_>>>()?;
        Some(Expr::sum(terms) / repetition.scale)
    }
}

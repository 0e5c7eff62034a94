//! Brings a function of time to its normal form.

use super::terms::{Calculus, Term, Terms, linear};
use crate::math::algebra::{Expr, Field, Function, Op};

impl Calculus {
    /// `formula` in the normal form.
    pub fn expand(&mut self, formula: &Expr) -> Terms {
        use Function::*;
        if !formula.has_time() {
            return self.collect([self.constant(formula.clone())]);
        }
        let args = formula.args();
        let time = Expr::time();
        match formula.op() {
            Op::Time => Ok(vec![Term { power: 1, ..self.constant(Expr::one()) }]),
            Op::Sum => {
                let parts = args.iter().map(|term| self.expand(term)).collect::<Result<Vec<_>, _>>()?;
                self.collect(parts.into_iter().flatten())
            }
            Op::Product => {
                let (timed, constant): (Vec<_>, Vec<_>) = args.iter().partition(|factor| factor.has_time());
                timed.into_iter().try_fold(
                    vec![self.constant(Expr::product(constant.into_iter().cloned()))],
                    |product, factor| {
                        let terms = self.expand(factor)?;
                        self.multiply(&product, &terms)
                    },
                )
            }
            Op::Power => self.power(formula),
            Op::Call(Exp) => self.exponential(None, &args[0]),
            Op::Call(function @ (Step | Before | Impulse)) => self.switch(*function, formula),
            Op::Call(function @ (Min | Max)) if linear(&(&args[0] - &args[1])).is_some() => {
                let (gap, first) = (&args[0] - &args[1], usize::from(*function == Max));
                self.expand(&(&args[first] * gap.unary(Before) + &args[1 - first] * gap.unary(Step)))
            }
            Op::Call(Abs) if linear(&args[0]).is_some() => {
                self.expand(&(&args[0] * (args[0].unary(Step) - args[0].unary(Before))))
            }
            Op::Call(Convolution | DiscreteConvolution) => {
                let terms = self.convolve_all(&args[..2])?;
                let delay = time - &args[2];
                let is_open = |term: &Term| term.rest.nodes().iter().any(|node| node.is_binder());
                match () {
                    _ if args[2].is_time() => Ok(terms),
                    _ if !terms.iter().any(is_open) => self.delayed(&terms, &delay),
                    // To delay an open convolution is to delay one of its functions.
                    _ if !delay.has_time() && !delay.terms().iter().any(Expr::has_minus) => {
                        self.convolve_all(&[args[0].at_time(&args[2]) * args[2].unary(Step), args[1].clone()])
                    }
                    _ => Ok(vec![self.opaque(formula.clone())]),
                }
            }
            Op::Call(Integral) if args[1].is_time() && args[2].is_infinite() => self.tail(&args[0]),
            Op::Call(Summation) if args[2].is_infinite() && args[1] == &time + Expr::one() => self.tail(&args[0]),
            Op::Call(Summation) if args[2].is_infinite() && args[1].is_time() => {
                let terms = [self.tail(&args[0])?, self.expand(&args[0])?];
                self.collect(terms.into_iter().flatten())
            }
            Op::Call(Integral | Summation) if !args[1].has_time() && args[2].is_time() => {
                self.convolve_all(&[&args[0] * (time - &args[1]).unary(Step), Expr::one()])
            }
            _ => Ok(vec![self.opaque(formula.clone())]),
        }
    }

    /// f(t − delay) from that time on, and nothing before.
    pub fn delayed(&mut self, terms: &[Term], delay: &Expr) -> Terms {
        let lag = Expr::time() - delay;
        self.expand(&(self.formula(terms).at_time(&lag) * lag.unary(Function::Step)))
    }

    fn power(&mut self, formula: &Expr) -> Terms {
        let (base, exponent) = formula.base_and_exponent();
        match exponent.as_integer() {
            _ if !base.has_time() => self.exponential(Some(&base), &exponent),
            Some(power @ 0..=1000) if base.is_time() => {
                Ok(vec![Term { power: power as u32, ..self.constant(Expr::one()) }])
            }
            Some(count @ 2..=64) if *base.op() == Op::Sum => {
                let terms = self.expand(&base)?;
                (1..count).try_fold(terms.clone(), |product, _| self.multiply(&product, &terms))
            }
            Some(2..) if matches!(base.op(), Op::Call(Function::Step | Function::Before)) => self.expand(&base),
            _ => Ok(vec![match linear(&base)
                .filter(|(slope, start)| start.is_zero() && !slope.has_minus() && !exponent.has_time())
            {
                Some((slope, _)) => {
                    Term { coefficient: slope.pow(&exponent), ..self.opaque(Expr::time().pow(&exponent)) }
                }
                None => self.opaque(formula.clone()),
            }]),
        }
    }

    /// `base`, or e, to a power that depends on time.
    fn exponential(&mut self, base: Option<&Expr>, exponent: &Expr) -> Terms {
        let has_integral = exponent.nodes().iter().any(|node| node.is_binder());
        let exponent =
            if has_integral { self.expand(exponent).map(|terms| self.formula(&terms))? } else { exponent.clone() };
        let (mut slopes, mut starts, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for term in exponent.terms() {
            match linear(term) {
                Some((slope, start)) => _ = (slopes.push(slope), starts.push(start)),
                None => others.push(term.clone()),
            }
        }
        let raise = |power: Expr| base.map_or_else(|| power.exp(), |base| base.pow(&power));
        let decay = match (self.is_discrete(), base) {
            (true, _) => raise(Expr::sum(slopes)),
            (false, Some(base)) => -(Expr::sum(slopes) * base.unary(Function::Ln)),
            (false, None) => Expr::sum(slopes.into_iter().map(|slope| -slope)),
        };
        Ok(vec![Term { coefficient: raise(Expr::sum(starts)), power: 0, decay, rest: raise(Expr::sum(others)) }])
    }

    /// A step or an impulse, written as a function of t − c.
    fn switch(&mut self, function: Function, formula: &Expr) -> Terms {
        use Function::*;
        let Some((slope, start)) = linear(&formula.args()[0]).filter(|(slope, _)| *slope.op() != Op::Sum) else {
            return Ok(vec![self.opaque(formula.clone())]);
        };
        let falls = slope.has_minus();
        let at = -(start / &slope) + Expr::int((falls && self.is_discrete() && function != Impulse).into());
        let of_lag = |function: Function, at: &Expr| self.opaque((Expr::time() - at).unary(function));
        if function == Impulse {
            let scale = if self.is_discrete() {
                Expr::one()
            } else if falls {
                -slope
            } else {
                slope
            };
            let is_past = at.as_number().is_some() && at.has_minus();
            return self.collect([Term { coefficient: Expr::int((!is_past).into()) / scale, ..of_lag(Impulse, &at) }]);
        }
        let rises = (function == Step) != falls;
        match at.as_integer() {
            _ if at.is_zero() || (at.as_number().is_some() && at.has_minus()) => {
                self.collect([self.constant(Expr::int(rises.into()))])
            }
            Some(steps @ ..=200) if self.is_discrete() => {
                let sign = Expr::int(if rises { -1 } else { 1 });
                let early = (0..steps).map(|k| Term { coefficient: sign.clone(), ..of_lag(Impulse, &Expr::int(k)) });
                self.collect(early.chain([self.constant(Expr::int(rises.into()))]))
            }
            _ => Ok(vec![of_lag(if rises { Step } else { Before }, &at)]),
        }
    }
}

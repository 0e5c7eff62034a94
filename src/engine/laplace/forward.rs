//! The transform of one formula. It adds to what models need: waves, derivatives, delays of any function, and the
//! rest of a standard table.

use super::inverse::gamma;
use super::residues::Quadratic;
use super::{arctangent, bessel_j0, eulers_constant, impulses, periodic, pi};
use crate::diagnostic::{Outcome, SolverProblem};
use crate::math::algebra::{Expr, Field, Function, Op, Ring};
use crate::math::names::Name;
use crate::math::numbers::along;
use crate::model::transform::{Resolver, Term, linear, power_of_time, window};

const MOST_WAVES: usize = 2000;
/// The highest power of t by which waves may be divided.
const HIGHEST_DIVISOR: u32 = 8;

/// `cosine` cos ωt + `sine` sin ωt
#[derive(Clone)]
struct Wave {
    frequency: Expr,
    cosine: Expr,
    sine: Expr,
}

/// `rest` as a sum of waves, if it is a product of sines and cosines of linear functions.
fn waves(rest: &Expr) -> Option<Vec<Wave>> {
    let mut sum = vec![Wave { frequency: Expr::zero(), cosine: Expr::one(), sine: Expr::zero() }];
    for (base, count) in rest.factors().iter().filter(|factor| factor.has_time()).map(Expr::base_and_exponent) {
        let (Op::Call(kind @ (Function::Sin | Function::Cos)), [angle]) = (base.op(), base.args()) else { return None };
        let (frequency, phase) = linear(angle)?;
        let [sin, cos] = if phase.is_zero() {
            [Expr::zero(), Expr::one()]
        } else {
            [Function::Sin, Function::Cos].map(|function| phase.unary(function))
        };
        let [c, d] = if *kind == Function::Cos { [cos, -sin] } else { [sin, cos] }.map(|own| own / Expr::int(2));
        for _ in 0..count.as_integer().filter(|count| (1..=30).contains(count))? {
            let products = sum.iter().flat_map(|Wave { frequency: own, cosine: a, sine: b }| {
                [
                    Wave { frequency: own + &frequency, cosine: a * &c - b * &d, sine: a * &d + b * &c },
                    Wave { frequency: own - &frequency, cosine: a * &c + b * &d, sine: b * &c - a * &d },
                ]
            });
            let mut collected: Vec<Wave> = Vec::new();
            for wave in products {
                match collected.iter_mut().find(|known| known.frequency.powi(2).same_value(&wave.frequency.powi(2))) {
                    Some(known) if known.frequency.same_value(&wave.frequency) => {
                        (known.cosine, known.sine) = (&known.cosine + wave.cosine, &known.sine + wave.sine)
                    }
                    Some(known) => (known.cosine, known.sine) = (&known.cosine + wave.cosine, &known.sine - wave.sine),
                    None => collected.push(wave),
                }
            }
            sum = Some(collected).filter(|all| all.len() <= MOST_WAVES)?;
        }
    }
    Some(sum)
}

/// k, if `formula` is k t^`exponent`.
fn multiple_of(formula: &Expr, exponent: Expr) -> Option<Expr> {
    let k = formula.at_time(&Expr::one());
    formula.powi(2).same_value(&(k.powi(2) * Expr::time().pow(&(Expr::int(2) * exponent)))).then_some(k)
}

/// The transform of a function with no factor tⁿ e^(−at), if the table has it.
fn entry(rest: &Expr, resolver: &mut Resolver) -> Option<Expr> {
    let (s, two, half) = (Expr::frequency(), Expr::int(2), Expr::ratio(1, 2));
    if let Some(waves) = waves(rest).filter(|_| !rest.is_one()) {
        return Some(Expr::sum(
            waves
                .into_iter()
                .map(|wave| (wave.cosine * &s + wave.sine * &wave.frequency) / (s.powi(2) + wave.frequency.powi(2))),
        ));
    }
    if let Some(shape) = power_of_time(rest)
        .map(|exponent| exponent + Expr::one())
        .filter(|shape| !shape.has_minus() && !shape.is_zero())
    {
        return Some(gamma(&shape) / s.pow(&shape));
    }
    if let Some(found) = periodic::entry(rest) {
        return Some(found);
    }
    match (rest.op(), rest.args()) {
        (Op::Call(Function::Ln), [x]) => {
            multiple_of(x, Expr::one()).map(|k| -((&s / k).unary(Function::Ln) + eulers_constant()) / s)
        }
        (Op::Call(Function::Erfc), [x]) => {
            let rising = multiple_of(x, half.clone()).map(|k| (Expr::one() - &k / (&s + k.powi(2)).sqrt()) / &s);
            rising
                .or_else(|| multiple_of(x, -half).filter(|k| !k.has_minus()).map(|k| (-(two * k * s.sqrt())).exp() / s))
        }
        (Op::Call(Function::Exp), [x]) => {
            let k = -multiple_of(x, two.clone()).filter(Expr::has_minus)?;
            let z = s / (&two * k.sqrt());
            Some(pi().sqrt() / (two * k.sqrt()) * z.powi(2).exp() * z.unary(Function::Erfc))
        }
        (Op::Call(Function::Sin), [x]) => multiple_of(x, half)
            .map(|k| &k * pi().sqrt() * (-k.powi(2) / (Expr::int(4) * &s)).exp() / (two * s.pow(&Expr::ratio(3, 2)))),
        (Op::Call(Function::Convolution), [f, g, at]) if at.is_time() => {
            Some(forward(f, resolver).ok()? * forward(g, resolver).ok()?)
        }
        (Op::Apply(_), [x]) if *rest == bessel_j0(x.clone()) => {
            let plain = multiple_of(x, Expr::one()).map(|k| Expr::one() / (s.powi(2) + k.powi(2)).sqrt());
            plain.or_else(|| multiple_of(x, half).map(|k| (-k.powi(2) / (Expr::int(4) * &s)).exp() / s))
        }
        (Op::Apply(name), [x]) if name.primes > 0 && x.is_time() => {
            let lower = Name { primes: name.primes - 1, ..(**name).clone() };
            Some(s * forward(&Expr::apply(lower.clone(), x.clone()), resolver).ok()? - Expr::apply(lower, Expr::zero()))
        }
        (Op::Apply(_), [x]) if !x.is_time() => {
            let (k, lead) =
                linear(x).filter(|(k, lead)| !k.has_minus() && !lead.terms().iter().any(Expr::has_minus))?;
            let plain = rest.with_args(vec![Expr::time()]);
            // A function that starts at a later argument leaves out what comes before that.
            let skipped =
                Expr::call(Function::Integral, vec![(-(&s * Expr::time())).exp() * &plain, Expr::zero(), lead.clone()]);
            let whole = forward(&plain, resolver).ok().filter(|own| !own.is_binder())?;
            Some(((lead * &s).exp() * (whole - skipped)).replace(&s, &(&s / &k)) / k)
        }
        (Op::Product, [a, b]) => {
            let (exponent, bell) = power_of_time(a).map(|own| (own, b)).or(power_of_time(b).map(|own| (own, a)))?;
            let k = -multiple_of(&bell.as_call(Function::Exp)?[0], -Expr::one()).filter(Expr::has_minus)?;
            let below =
                if exponent == -half { s.clone() } else { (exponent == Expr::ratio(-3, 2)).then(|| k.clone())? };
            Some((pi() / below).sqrt() * (-(two * (k * s).sqrt())).exp())
        }
        _ => None,
    }
}

/// Whether no integral in s is left, apart from those of a general function up to some time.
pub fn is_closed(formula: &Expr) -> bool {
    let is_general = |node: &Expr| {
        !node.args()[2].is_infinite() && node.args()[0].factors().iter().any(|factor| factor.as_apply().is_some())
    };
    !formula.nodes().iter().any(|node| node.is_binder() && node.has_frequency() && !is_general(node))
}

fn of_term(term: &Term, resolver: &mut Resolver) -> Outcome<Expr> {
    let (s, t) = (Expr::frequency(), Expr::time());
    let (from, to, others) = window(&term.rest);
    let is_sudden = impulses::has_impulse(&others);
    if others == term.rest {
        let slope =
            |base: Expr| (0..term.power).try_fold(base, |so_far, _| Some(Ring::tidy(&-so_far.primed_derivative(&s)?)));
        if let Some(base) = entry(&others, resolver).filter(|_| term.power <= 30).and_then(slope) {
            return Ok(&term.coefficient * base.replace(&s, &(&s + &term.decay)));
        }
    } else if !is_sudden && !others.is_one() {
        let plain = resolver.calculus.formula(&[Term { rest: others, ..term.clone() }]);
        let mut later = |start: &Expr| match start.is_infinite() {
            true => Some(Expr::zero()),
            false => {
                let moved = plain.at_time(&(&t + start));
                let is_of_time = moved.named_nodes().iter().all(|node| !node.has_time() || node.args()[0].is_time());
                Some((-(start * &s)).exp() * is_of_time.then(|| forward(&moved, resolver).ok())?.filter(is_closed)?)
            }
        };
        if let Some((first, second)) = later(&from).zip(later(&to)) {
            return Ok(first - second);
        }
    }
    let is_steep = |factor: &Expr| match (factor.op(), factor.args()) {
        (Op::Call(Function::Exp), [x]) => {
            let power = x.factors().iter().find_map(power_of_time).filter(|power| power.as_number() > Some(&1.into()));
            power.and_then(|power| multiple_of(x, power)).is_some_and(|k| !k.has_minus())
        }
        (Op::Call(Function::Gamma), [x]) => term.rest.factors().len() == 1 && x.has_time(),
        (Op::Power, [base, exponent]) => term.rest.factors().len() == 1 && base.is_time() && exponent.is_time(),
        _ => false,
    };
    if to.is_infinite() && term.rest.factors().iter().any(is_steep) {
        return Err(SolverProblem::NoTransform.into());
    }
    let function = resolver.calculus.formula(std::slice::from_ref(term));
    let (found, spelled) =
        (resolver.transform_of(&function, 0, &s, &Name::default())?, resolver.calculus.spell_out(&function));
    // The table may know a law by its formula.
    Ok((!is_closed(&found) && spelled != function)
        .then(|| forward(&spelled, resolver).ok().filter(is_closed))
        .flatten()
        .unwrap_or(found))
}

/// The transform of a sum of waves, each over some power n of t.
///
/// With p = s + a − iω, the finite part of that of e^((iω − a)t)/tⁿ is (−p)ⁿ⁻¹ (1 + 1/2 + … + 1/(n−1) − ln p)/(n−1)!.
/// The infinite parts are the same without the last bracket, and must cancel.
fn over_time(terms: &[(&Term, u32, Vec<Wave>)]) -> Outcome<Expr> {
    let complex = |plain: Expr, surd: Expr| Quadratic { plain, surd, square: Some(-Expr::one()) };
    let (mut parts, mut infinite) = (Vec::new(), Vec::new());
    for (term, power, waves) in terms {
        let (shifted, lower) = (Expr::frequency() + &term.decay, i64::from(*power) - 1);
        let harmonic = Expr::sum((1..=lower).map(|n| Expr::ratio(1, n)));
        for Wave { frequency, cosine, sine } in waves {
            let factor = complex(cosine.clone(), -sine) * complex(-&shifted, frequency.clone()).powi(lower);
            let scale = &term.coefficient / Expr::factorial(power - 1);
            let (size, angle) = if frequency.is_zero() {
                (shifted.unary(Function::Ln), Expr::zero())
            } else {
                (
                    (shifted.powi(2) + frequency.powi(2)).unary(Function::Ln) / Expr::int(2),
                    arctangent(frequency / &shifted),
                )
            };
            let [real, imaginary] = [factor.plain, factor.surd].map(|part| Ring::tidy(&(part * &scale)));
            parts.extend([-imaginary * angle, -&real * size, &real * &harmonic]);
            infinite.push(real);
        }
    }
    if Expr::sum(infinite).is_zero() { Ok(Expr::sum(parts)) } else { Err(SolverProblem::NoTransform.into()) }
}

/// Whether `function` has a pole at a positive time, as tan t has. Such a one is a zero of a divisor that changes sign.
fn has_pole(function: &Expr) -> bool {
    let times: Vec<Expr> = (0..400).map(|i| Expr::ratio(21, 20).powi(i - 200)).collect();
    let is_divisor =
        |node: &&Expr| node.has_time() && node.base_and_exponent().1.as_integer().is_some_and(i64::is_negative);
    let value = |formula: &Expr, time: &Expr| {
        along(formula, std::slice::from_ref(time), false).pop().map_or(f64::NAN, |value| value.to_f64())
    };
    let is_pole_of = |divisor: &Expr| {
        let signs: Vec<bool> = along(divisor, &times, false).iter().map(|value| value.to_f64() < 0.0).collect();
        let Some(before) = signs.windows(2).position(|pair| pair[0] != pair[1]) else { return false };
        let (mut low, mut high, mut sizes) = (times[before].clone(), times[before + 1].clone(), Vec::new());
        for _ in 0..30 {
            let middle = (&low + &high) / Expr::int(2);
            sizes.push(value(function, &middle).abs());
            if (value(divisor, &middle) < 0.0) == signs[before] {
                low = middle;
            } else {
                high = middle;
            }
        }
        sizes[29] > 1e4 * sizes[..4].iter().fold(f64::INFINITY, |least, size| size.min(least))
            || sizes[29].is_infinite()
    };
    let mut divisors = function.nodes().into_iter().filter(is_divisor).map(|node| &node.args()[0]);
    !function.has_names() && divisors.any(|divisor| !divisor.is_time() && is_pole_of(divisor))
}

/// The transform of a resolved function of time. What has no closed form stays as an integral.
pub fn forward(function: &Expr, resolver: &mut Resolver) -> Outcome<Expr> {
    let (mut parts, mut divided) = (Vec::new(), Vec::new());
    let is_always_on = |node: &Expr| {
        node.as_call(Function::Step).is_some_and(|x| {
            multiple_of(&x[0], Expr::ratio(1, 2)).is_some_and(|k| !k.has_minus())
                || linear(&x[0]).is_some_and(|(k, lead)| !k.has_minus() && !lead.terms().iter().any(Expr::has_minus))
        })
    };
    let function =
        function.rewrite(|node| periodic::in_known_forms(node).or_else(|| is_always_on(node).then(Expr::one)));
    let (sudden, gradual) = impulses::split_off(&function)?;
    if has_pole(&gradual) {
        return Err(SolverProblem::NoTransform.into());
    }
    let terms = resolver.terms(&gradual, &Name::default())?;
    for term in &terms {
        let over = |power: u32| Some((power, waves(&(&term.rest * Expr::time().powi(power.into())))?));
        match (1..=HIGHEST_DIVISOR).find_map(over) {
            Some((power, waves)) if term.power < power => divided.push((term, power - term.power, waves)),
            Some((power, _)) => {
                let rest = &term.rest * Expr::time().powi(power.into());
                parts.push(of_term(&Term { power: term.power - power, rest, ..term.clone() }, resolver)?);
            }
            None => parts.push(of_term(term, resolver)?),
        }
    }
    Ok(Ring::tidy(&(sudden + Expr::sum(parts.iter().map(Ring::tidy)) + over_time(&divided)?)))
}

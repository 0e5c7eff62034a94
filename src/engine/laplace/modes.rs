//! Takes a rational transform, and gives its function of time as a sum of exponentials.

use super::Proviso;
use super::factors::{Factor, factors};
use super::residues::{Quadratic, residues};
use crate::diagnostic::{Outcome, SolverProblem};
use crate::math::algebra::{Expr, Field, Fraction, Function, Integer, Op, Rational, Ring, Set};
use crate::math::names::{Name, Part, Role};
use crate::math::numbers::approximate;
use crate::model::Time;

/// A sum with more exponentials says less than a table of its values.
pub const MOST_ROOTS: usize = 80;

/// tⁿ e^(rate t) (cosine cos ωt + sine sin ωt). In discrete time it is k(k − 1)… rateᵏ times the same.
#[derive(Clone)]
pub struct Mode {
    pub rate: Expr,
    pub frequency: Expr,
    pub power: usize,
    pub cosine: Expr,
    pub sine: Expr,
    /// A further factor, which it shares with the mode of the other root of a quadratic.
    pub common: Expr,
}

/// Inverts the transforms of one result, which share the names of their roots.
pub struct Inverter<'a> {
    time: Time,
    pub(super) ring: Ring,
    taken: &'a Set<Name>,
    /// Gives a formula the values of its parameters, as far as there are any.
    at_values: &'a dyn Fn(&Expr) -> Expr,
    /// Whether all numbers are to be decimals, as for a model at its values.
    pub wants_decimals: bool,
    /// The fewest digits that decimals get.
    pub digits: usize,
    pub has_rounded: bool,
    /// Whether some roots have had to be left as names.
    pub has_unknown_roots: bool,
    /// Each name with its formula, after those that it uses.
    pub definitions: Vec<(Expr, Expr)>,
    pub provisos: Vec<Proviso>,
    /// Each rational function that has been inverted, with its partial fractions.
    pub steps: Vec<[Expr; 2]>,
    count: usize,
}

/// Whether the frequency stands under nothing but the four operations and whole powers.
pub fn is_rational_in_frequency(formula: &Expr) -> bool {
    formula.nodes().into_iter().filter(|node| node.has_frequency()).all(|node| match node.op() {
        Op::Power => node.args()[1].as_integer().is_some(),
        other => matches!(other, Op::Sum | Op::Product | Op::Frequency),
    })
}

/// A number as a square times a whole number in which no small square is left.
fn without_squares(number: &Rational) -> (Rational, Integer) {
    let (mut outside, mut inside) =
        (Rational::from_parts(Integer::ONE, number.denominator().clone()), number.numerator() * number.denominator());
    if let Some(root) = Expr::number(dashu_base::Abs::abs(inside.clone()).into()).sqrt().as_number() {
        return (outside * root, inside.signum());
    }
    for factor in 2..200 {
        while (&inside % Integer::from(factor * factor)).is_zero() {
            (outside, inside) = (outside * Rational::from(factor), inside / (factor * factor));
        }
    }
    (outside, inside)
}

impl Mode {
    pub fn plain(rate: Expr, power: usize, cosine: Expr) -> Self {
        Self { rate, frequency: Expr::zero(), power, cosine, sine: Expr::zero(), common: Expr::one() }
    }

    pub(super) fn function(&self, time: Time) -> Expr {
        let (t, power) = (Expr::time(), self.power as i64);
        let growth = match time {
            Time::Continuous => t.powi(power) * (&self.rate * &t).exp(),
            Time::Discrete if self.rate.is_zero() => {
                Expr::factorial(self.power as u32) * (&t - Expr::int(power)).unary(Function::Impulse)
            }
            Time::Discrete => Expr::product((0..power).map(|i| &t - Expr::int(i))) * self.rate.pow(&t),
        };
        let wave = |function: Function| (&self.frequency * &t).unary(function);
        match self.frequency.is_zero() {
            true => &self.cosine * growth,
            false if self.cosine.is_zero() || self.sine.is_zero() => Expr::sum(
                [(&self.cosine, Function::Cos), (&self.sine, Function::Sin)]
                    .map(|(own, kind)| own * &growth * wave(kind)),
            ),
            false => growth * (&self.cosine * wave(Function::Cos) + &self.sine * wave(Function::Sin)),
        }
    }

    /// Its transform in continuous time.
    fn fraction(&self) -> Expr {
        let (shifted, count) = (Expr::frequency() - &self.rate, self.power as i64 + 1);
        let scale = Expr::factorial(self.power as u32) * &self.common;
        if self.frequency.is_zero() {
            return scale * &self.cosine / shifted.powi(count);
        }
        let complex = |plain: &Expr, surd: Expr| Quadratic { plain: plain.clone(), surd, square: Some(-Expr::one()) };
        let above = complex(&self.cosine, -&self.sine) * complex(&shifted, self.frequency.clone()).powi(count);
        scale * above.plain / (shifted.powi(2) + self.frequency.powi(2)).powi(count)
    }
}

impl<'a> Inverter<'a> {
    pub fn new(time: Time, terms: usize, taken: &'a Set<Name>, at_values: &'a dyn Fn(&Expr) -> Expr) -> Self {
        let (definitions, provisos, steps) = Default::default();
        Self {
            time,
            ring: Ring::new(terms),
            taken,
            at_values,
            wants_decimals: false,
            digits: 12,
            has_rounded: false,
            has_unknown_roots: false,
            definitions,
            provisos,
            steps,
            count: 0,
        }
    }

    /// An inverter that goes on from this one, with its names and a new allowance. It can be dropped if it fails.
    pub fn successor(&self, terms: usize) -> Self {
        Self {
            definitions: self.definitions.clone(),
            provisos: self.provisos.clone(),
            count: self.count,
            ..Self::new(self.time, terms, self.taken, self.at_values)
        }
    }

    /// `function` without the names that this has defined.
    pub fn written_out(&self, function: Expr) -> Expr {
        self.definitions.iter().rev().fold(function, |whole, (name, value)| whole.replace(name, value))
    }

    pub fn note(&mut self, proviso: Proviso) {
        if !self.provisos.contains(&proviso) {
            self.provisos.push(proviso);
        }
    }

    /// In lowest terms, and in factors.
    pub(super) fn tidy(&mut self, formula: &Expr) -> Expr {
        if formula.as_number().is_some() {
            return formula.clone();
        }
        let reduced = self.ring.fraction(formula).and_then(|fraction| self.ring.lowest_terms(fraction));
        reduced.map_or_else(
            |_| formula.clone(),
            |fraction| {
                let (top, bottom) = self.ring.factored(&fraction);
                top / bottom
            },
        )
    }

    fn fresh(&mut self, stems: [&str; 3]) -> Expr {
        self.count += 1;
        let stem = stems
            .into_iter()
            .find(|stem| self.taken.iter().all(|name| name.stem != *stem || name.index.is_empty()))
            .unwrap_or("root");
        Expr::symbol(Name::indexed(stem, self.count).with_role(Role::Part(Part::Root)))
    }

    fn fresh_root(&mut self) -> Expr {
        self.fresh(if self.time.is_discrete() { ["z", "r", "x"] } else { ["s", "r", "x"] })
    }

    fn define(&mut self, value: Expr, name: fn(&mut Self) -> Expr) -> Expr {
        if let Some(known) = self.definitions.iter().find(|known| known.1 == value) {
            return known.0.clone();
        }
        let symbol = name(self);
        self.definitions.push((symbol.clone(), value));
        symbol
    }

    /// The square root of the size of `square`, and whether `square` is negative. Parameters are taken to be positive.
    pub(super) fn root_of(&mut self, square: &Expr) -> (Expr, bool) {
        let (number, rest) = self.tidy(square).split_coefficient();
        let (outside, inside) = without_squares(&number);
        let (mut outside, mut inside) = (Expr::number(outside), Expr::number(inside.into()));
        for (base, exponent) in rest.factors().iter().map(Expr::base_and_exponent) {
            match exponent.as_integer() {
                Some(power) => {
                    (outside, inside) =
                        (outside * base.powi(power.div_euclid(2)), inside * base.powi(power.rem_euclid(2)))
                }
                None => inside = inside * base.pow(&exponent),
            }
        }
        let inside = self
            .ring
            .fraction(&inside)
            .and_then(|own| self.ring.expanded(&own))
            .map_or(inside, |(top, bottom)| top / bottom);
        let sample = (self.at_values)(&inside)
            .rewrite(|node| node.name().map(|_| Expr::ratio(2 + (Expr::seed([node]) % 89) as i64, 97)));
        let is_negative = sample
            .as_number()
            .map_or_else(|| approximate(&sample).is_some_and(|value| value < 0.0), |_| sample.has_minus());
        let inside = if is_negative { Expr::sum(inside.terms().iter().map(|term| -term)) } else { inside };
        if inside.terms().iter().any(Expr::has_minus) {
            self.note(Proviso::Positive(inside.clone()));
        }
        (outside * inside.sqrt(), is_negative)
    }

    /// The multiples of the modes at one root, from those of its partial fractions.
    pub(super) fn amplitudes<F: Field>(&self, residues: Vec<F>, root: &F, is_zero: bool) -> Vec<F> {
        let divisor = |j: usize| {
            (1..=j as i64).fold(F::int(1), |all, i| all * F::int(i))
                * if self.time.is_discrete() && !is_zero { root.powi(j as i64) } else { F::int(1) }
        };
        residues.into_iter().enumerate().map(|(j, residue)| residue / divisor(j)).collect()
    }

    fn at_root(&mut self, factors: &[Factor], own: usize, root: Expr) -> Vec<Mode> {
        let found = residues(factors, own, &root, |value| self.tidy(&value));
        let amplitudes = self.amplitudes(found, &root, root.is_zero());
        amplitudes
            .iter()
            .enumerate()
            .map(|(power, amplitude)| Mode::plain(root.clone(), power, self.tidy(amplitude)))
            .collect()
    }

    /// The modes of a factor of degree 2, unless they are complex in discrete time, where they need an angle.
    fn at_pair(&mut self, factors: &[Factor], own: usize) -> Option<Vec<Mode>> {
        let [constant, slope, lead] = &factors[own].coefficients[..] else { return None };
        let (two, product) = (Expr::int(2), self.tidy(&(constant / lead)));
        let middle = self.tidy(&(-slope / (&two * lead)));
        let square = self.tidy(&(middle.powi(2) - &product));
        let (width, oscillates) = self.root_of(&square);
        (!oscillates || !self.time.is_discrete()).then_some(())?;
        let root = Quadratic { plain: middle.clone(), surd: Expr::one(), square: Some(square.clone()) };
        let converted: Vec<Factor<Quadratic>> =
            factors.iter().map(|factor| factor.map(|own| Quadratic::from(own))).collect();
        let found = residues(&converted, own, &root, |value| Quadratic {
            plain: self.tidy(&value.plain),
            surd: self.tidy(&value.surd),
            ..value
        });
        let amplitudes = self.amplitudes(found, &root, false).into_iter().enumerate();
        if oscillates {
            let frequency =
                if width.length() > 4 { self.define(width, |own| own.fresh(["ω", "θ", "b"])) } else { width };
            let mode = |(power, own): (usize, Quadratic)| {
                let sine = self.tidy(&(&two * own.surd * &square)) / &frequency;
                Mode {
                    rate: middle.clone(),
                    frequency: frequency.clone(),
                    power,
                    cosine: self.tidy(&(&two * own.plain)),
                    sine,
                    common: Expr::one(),
                }
            };
            return Some(amplitudes.map(mode).collect());
        }
        // The smaller root comes from the product of the two, since their sum would lose its digits.
        let sign = Expr::int(if middle.has_minus() { -1 } else { 1 });
        let roots = if middle.is_zero() {
            [width.clone(), -width]
        } else {
            let sum = self.tidy(&(&sign * &two * &middle));
            let forms = [&sign * (self.tidy(&(&sum / &two)) + &width), &sign * (sum + &two * width) / &two];
            let far = self.define(forms.into_iter().min_by_key(Expr::length)?, Self::fresh_root);
            [self.define(product / &far, Self::fresh_root), far]
        };
        let mut modes = Vec::new();
        for (power, Quadratic { plain, surd, .. }) in amplitudes {
            // Each amplitude is (a + b × its root)/(its root − the other), or the like with the other root above.
            let (slope, fixed) = (&two * &plain, &two * &surd * &square);
            let forms = [(&fixed - &slope * &middle, slope.clone(), 0), (&fixed + &slope * &middle, -slope, 1)]
                .map(|(a, b, which)| (self.with_common_part(&a, &b), which));
            let ([common, a, b], which) = forms.into_iter().min_by_key(|form| {
                form.0.iter().map(Expr::length).sum::<usize>() + usize::from(!form.0[1].is_zero())
            })?;
            for (i, sign) in [(0, 1), (1, -1)] {
                let (own, common) =
                    (Expr::int(sign) * (&a + &b * &roots[(i + which) % 2]), &common / (&roots[0] - &roots[1]));
                modes.push(match middle.is_zero() {
                    true => Mode::plain(roots[i].clone(), power, self.tidy(&(own * common))),
                    false => Mode { common, ..Mode::plain(roots[i].clone(), power, own) },
                });
            }
        }
        Some(modes)
    }

    /// What `a` and `b` share, and each of them without that.
    fn with_common_part(&mut self, a: &Expr, b: &Expr) -> [Expr; 3] {
        let parts = [a, b].map(|part| self.ring.fraction(part).and_then(|own| self.ring.lowest_terms(own)));
        let (top, bottom) =
            self.ring.factored(&Fraction::common_part(&parts.into_iter().flatten().collect::<Vec<_>>()));
        let is_negative = self.tidy(if b.is_zero() { a } else { b }).has_minus();
        let common = Expr::int(if is_negative { -1 } else { 1 }) * top / bottom;
        [common.clone(), self.tidy(&(a / &common)), self.tidy(&(b / common))]
    }

    /// The modes of a factor whose roots only have names.
    fn at_named_roots(&mut self, factors: &[Factor], own: usize) -> Vec<Mode> {
        let polynomial = Expr::sum(
            factors[own]
                .coefficients
                .iter()
                .enumerate()
                .rev()
                .map(|(power, own)| own * Expr::frequency().powi(power as i64)),
        );
        let known = self.provisos.iter().find_map(|own| {
            if let Proviso::Roots(names, other) = own { (*other == polynomial).then(|| names.clone()) } else { None }
        });
        let names = known.unwrap_or_else(|| (0..factors[own].degree()).map(|_| self.fresh_root()).collect());
        self.note(Proviso::Roots(names.clone(), polynomial));
        self.has_unknown_roots = true;
        let Factor { coefficients, exponent } = &factors[own];
        let linear = names.iter().map(|name| Factor { coefficients: vec![-name, Expr::one()], exponent: *exponent });
        let lead = Factor { coefficients: coefficients[names.len()..].to_vec(), exponent: *exponent };
        let split: Vec<Factor> = linear
            .chain([lead])
            .chain(factors.iter().enumerate().filter(|other| other.0 != own).map(|other| other.1.clone()))
            .collect();
        names.iter().enumerate().flat_map(|(i, name)| self.at_root(&split, i, name.clone())).collect()
    }

    /// The modes of a transform that is rational in the frequency, and the multiple of the impulse beside them.
    pub(super) fn modes(&mut self, transform: &Expr) -> Outcome<(Vec<Mode>, Expr)> {
        // The coefficients of F(h) are the sums of the residues of F(1/z) z^(k − 1).
        let z = Expr::frequency();
        let function =
            if self.time.is_discrete() { transform.replace(&z, &z.powi(-1)) / &z } else { transform.clone() };
        let fraction: Fraction = self.ring.fraction(&function)?;
        if fraction.is_zero() {
            return Ok((Vec::new(), Expr::zero()));
        }
        let factors = factors(fraction, &mut self.ring, !self.wants_decimals || transform.has_names())?;
        let excess: i64 = factors.iter().map(|factor| factor.exponent * factor.degree() as i64).sum();
        if factors
            .iter()
            .filter(|factor| factor.is_pole())
            .map(|factor| factor.degree() * factor.exponent.unsigned_abs() as usize)
            .sum::<usize>()
            > MOST_ROOTS
        {
            return Err(SolverProblem::TooManyRoots { most: MOST_ROOTS }.into());
        }
        let impulse = match excess {
            ..0 => Expr::zero(),
            0 => self.tidy(&Expr::product(
                factors.iter().map(|factor| factor.coefficients[factor.degree()].powi(factor.exponent)),
            )),
            _ => return Err(SolverProblem::GrowingTransform.into()),
        };
        let poles = || (0..factors.len()).filter(|own| factors[*own].is_pole());
        let is_numeric = factors.iter().flat_map(|factor| &factor.coefficients).all(|own| !own.has_names());
        if is_numeric && (self.wants_decimals || poles().any(|own| factors[own].degree() > 2)) {
            return Ok((self.decimal_modes(&factors, self.time)?, impulse));
        }
        let mut modes = Vec::new();
        for own in poles() {
            modes.extend(match &factors[own].coefficients[..] {
                [constant, slope] => {
                    let root = self.tidy(&(-constant / slope));
                    self.at_root(&factors, own, root)
                }
                _ => self.at_pair(&factors, own).unwrap_or_else(|| self.at_named_roots(&factors, own)),
            });
            self.ring.budget.spend(1)?;
        }
        modes.sort_by_key(|mode| !(mode.rate.same_value(&self.time.origin()) && mode.frequency.is_zero()));
        let divides_by_difference = |own: &Expr| {
            own.as_quotient().1.nodes().iter().any(|node| {
                *node.op() == Op::Sum
                    && node.terms().iter().any(Expr::has_minus)
                    && node.named_nodes().iter().any(|inner| inner.name().is_some_and(|name| name.role == Role::Plain))
            })
        };
        if modes.iter().any(|mode| divides_by_difference(&(&mode.cosine * &mode.common))) {
            self.note(Proviso::DistinctRates);
        }
        Ok((modes, impulse))
    }

    /// The function of a transform that is rational in the frequency.
    pub fn rational(&mut self, transform: &Expr) -> Outcome<Expr> {
        let (modes, impulse) = self.modes(transform)?;
        let fractions = Expr::sum(std::iter::once(impulse.clone()).chain(modes.iter().map(Mode::fraction)));
        self.steps
            .extend((!self.time.is_discrete() && fractions != *transform).then(|| [transform.clone(), fractions]));
        Ok(impulse * Expr::time().unary(Function::Impulse)
            + Expr::sum(
                modes
                    .chunk_by(|a, b| a.common == b.common)
                    .map(|group| &group[0].common * Expr::sum(group.iter().map(|mode| mode.function(self.time)))),
            ))
    }
}

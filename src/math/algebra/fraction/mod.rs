//! Rational functions, kept as products of polynomials so that most cancellation needs no GCD.
//!
//! The normal form: a rational scale times powers of distinct primitive polynomials, each with a positive last term.
//! After `Ring::lowest_terms`, no factor above the line shares a divisor with one below it.

mod writing;

use super::gcd::common_divisor;
use super::{ByValue, Expr, Field, Function, Map, Op, Poly, Rational, postorder};
use crate::math::work::{Budget, EXPONENT, Exceeded};
use dashu_base::Gcd;
use dashu_int::UBig;
use std::rc::Rc;

/// A rational function in the normal form above.
#[derive(Clone, Debug)]
pub struct Fraction {
    scale: Rational,
    factors: Vec<(Rc<Poly>, i64)>,
}

impl Fraction {
    pub fn number(scale: Rational) -> Self {
        Self { scale, factors: Vec::new() }
    }

    pub fn from_poly(poly: Poly) -> Self {
        let (content, common, rest) = poly.primitive();
        let mut fraction = Self::number(content.into());
        for (variable, exponent) in common.powers() {
            fraction.include(Rc::new(Poly::variable(variable)), exponent.into());
        }
        fraction.include(Rc::new(rest), 1);
        fraction
    }

    pub fn is_zero(&self) -> bool {
        self.scale.is_zero()
    }

    fn exponent_of(&self, poly: &Rc<Poly>) -> i64 {
        self.factors.iter().find(|factor| factor.0 == *poly).map_or(0, |factor| factor.1)
    }

    fn include(&mut self, poly: Rc<Poly>, exponent: i64) {
        if poly.is_constant() || self.is_zero() {
            return;
        }
        match self.factors.iter_mut().find(|factor| factor.0 == poly) {
            Some(factor) => factor.1 = factor.1.saturating_add(exponent),
            None => self.factors.push((poly, exponent)),
        }
        self.factors.retain(|factor| factor.1 != 0);
    }

    pub fn times(mut self, other: &Self) -> Self {
        self.scale *= &other.scale;
        if self.is_zero() {
            self.factors.clear();
        }
        other.factors.iter().for_each(|(poly, exponent)| self.include(poly.clone(), *exponent));
        self
    }

    /// The reciprocal of zero is zero: a formula that divides by zero is undefined before it gets here.
    pub fn inverse(&self) -> Self {
        let scale = if self.is_zero() { Rational::ZERO } else { Rational::ONE / &self.scale };
        Self { scale, factors: self.factors.iter().map(|(poly, exponent)| (poly.clone(), -exponent)).collect() }
    }

    fn power(&self, exponent: i64) -> Result<Self, Exceeded> {
        let fits = |own: i64| own.saturating_mul(exponent).unsigned_abs() <= EXPONENT.into();
        let scale = Expr::number(self.scale.clone()).powi(exponent).as_number().cloned();
        let scale = scale.filter(|_| self.factors.iter().all(|factor| fits(factor.1))).ok_or(Exceeded::Exponent)?;
        Ok(Self { scale, factors: self.factors.iter().map(|(poly, own)| (poly.clone(), own * exponent)).collect() })
    }

    /// The greatest fraction by which each of `parts` divides to a polynomial, as far as their factors show.
    pub fn common_part(parts: &[Fraction]) -> Self {
        let parts: Vec<_> = parts.iter().filter(|part| !part.is_zero()).collect();
        let Some(first) = parts.first() else { return Self::number(Rational::ONE) };
        let top = parts.iter().fold(UBig::ZERO, |so_far, part| so_far.gcd(part.scale.numerator()));
        let lcm = |so_far: UBig, part: &&Fraction| {
            &so_far / (&so_far).gcd(part.scale.denominator()) * part.scale.denominator()
        };
        let mut common = Self::number(Rational::from_parts(top.into(), parts.iter().fold(UBig::ONE, lcm)));
        let below = parts.iter().flat_map(|part| &part.factors).filter(|factor| factor.1 < 0);
        for (poly, _) in first.factors.iter().chain(below) {
            if common.exponent_of(poly) == 0 {
                common.include(poly.clone(), parts.iter().map(|part| part.exponent_of(poly)).min().unwrap_or(0));
            }
        }
        common
    }

    /// The numerator, multiplied out.
    pub fn numerator(&self, budget: &Budget) -> Result<Poly, Exceeded> {
        let mut factors: Vec<_> = self.factors.iter().collect();
        factors.sort_by_key(|factor| if factor.0.len() == 1 { 0 } else { usize::MAX - factor.0.len() });
        let mut product = Poly::constant(self.scale.numerator().clone());
        for (poly, exponent) in factors {
            for _ in 0..*exponent {
                product = product.times(poly, budget)?;
            }
        }
        Ok(product)
    }

    /// The number in front, and each polynomial with its exponent.
    pub fn parts(&self) -> (&Rational, impl Iterator<Item = (&Poly, i64)>) {
        (&self.scale, self.factors.iter().map(|(poly, exponent)| (&**poly, *exponent)))
    }

    pub fn term_count(&self) -> usize {
        self.factors.iter().map(|factor| factor.0.len()).sum()
    }
}

/// Converts between formulas and fractions. Whatever is no sum, product or whole power becomes a variable.
pub struct Ring {
    pub budget: Budget,
    atoms: Vec<Expr>,
    variables: Map<ByValue, usize>,
    converted: Map<Expr, Fraction>,
    /// Short factors met on the way, which are likely to divide a result.
    known: Vec<Rc<Poly>>,
}

impl Ring {
    const MOST_KNOWN: usize = 64;

    pub fn new(terms: usize) -> Self {
        let budget = Budget::new(terms);
        Self { budget, atoms: Vec::new(), variables: Map::default(), converted: Map::default(), known: Vec::new() }
    }

    /// Lets `symbol` stand for a fraction that has been worked out already.
    pub fn define(&mut self, symbol: Expr, value: Fraction) {
        self.converted.insert(symbol, value);
    }

    /// Whether the fraction that `symbol` stands for depends on `atom`.
    pub fn depends_on(&self, symbol: &Expr, atom: &Expr) -> bool {
        let found = self.converted.get(symbol).zip(self.variables.get(&ByValue(atom.clone())));
        found.is_some_and(|(fraction, variable)| {
            fraction.factors.iter().flat_map(|factor| factor.0.terms()).any(|term| term.0.exponent(*variable) > 0)
        })
    }

    /// The number of the variable that stands for `atom`, which is new if it has none.
    pub fn variable(&mut self, atom: &Expr) -> usize {
        *self.variables.entry(ByValue(atom.clone())).or_insert_with(|| {
            self.atoms.push(atom.clone());
            self.atoms.len() - 1
        })
    }

    fn atom_fraction(&mut self, atom: &Expr) -> Fraction {
        match atom.as_number() {
            Some(value) => Fraction::number(value.clone()),
            None => Fraction::from_poly(Poly::variable(self.variable(atom))),
        }
    }

    /// `formula` as a rational function of its symbols and calls.
    pub fn fraction(&mut self, formula: &Expr) -> Result<Fraction, Exceeded> {
        let is_arithmetic = |node: &Expr| matches!(node.op(), Op::Sum | Op::Product | Op::Power);
        let roots = [formula.clone()];
        for node in postorder(&roots, |node| is_arithmetic(node) && !self.converted.contains_key(node)) {
            if !self.converted.contains_key(node) {
                let fraction = self.convert(node)?;
                self.converted.insert(node.clone(), fraction);
            }
        }
        Ok(self.converted[formula].clone())
    }

    fn convert(&mut self, node: &Expr) -> Result<Fraction, Exceeded> {
        let args = node.args();
        match node.op() {
            Op::Sum => self.sum(&args.iter().map(|arg| self.converted[arg].clone()).collect::<Vec<_>>()),
            Op::Product => {
                Ok(args.iter().fold(Fraction::number(Rational::ONE), |all, arg| all.times(&self.converted[arg])))
            }
            Op::Power if args[1].as_number().is_some_and(Rational::is_int) => {
                self.converted[&args[0]].power(args[1].as_integer().ok_or(Exceeded::Exponent)?)
            }
            Op::Power => self.split_power(Some(&args[0]), &args[1]),
            Op::Call(Function::Exp) => self.split_power(None, &args[0]),
            _ => Ok(self.atom_fraction(node)),
        }
    }

    /// Writes x^(2a + b + 1) as (x^a)² x^b x, so that equal powers become equal variables. No base means e.
    fn split_power(&mut self, base: Option<&Expr>, exponent: &Expr) -> Result<Fraction, Exceeded> {
        let exponent = self.fraction(exponent)?;
        let (top, bottom) = self.expanded(&exponent)?;
        let mut result = Fraction::number(Rational::ONE);
        for term in top.terms() {
            let (count, unit) = (term / &bottom).split_coefficient();
            let whole = i64::try_from(count.floor()).ok().filter(|whole| whole.abs() <= 64);
            let (whole, rest) = match whole {
                Some(whole) if count.is_int() || base.is_some() => (whole, &count - Rational::from(whole)),
                _ => (0, count),
            };
            let mut raised = |power: Expr| match base {
                Some(base) if power.as_integer() == Some(1) => Ok(self.converted[base].clone()),
                Some(base) => Ok(self.atom_fraction(&base.pow(&power))),
                None if power.has_minus() => Ok(self.atom_fraction(&power.exp())),
                None => Ok::<_, Exceeded>(self.atom_fraction(&(-power).exp()).inverse()),
            };
            if whole != 0 {
                result = result.times(&raised(unit.clone())?.power(whole)?);
            }
            if !rest.is_zero() {
                result = result.times(&raised(Expr::number(rest) * unit)?);
            }
        }
        Ok(result)
    }

    pub fn sum(&mut self, parts: &[Fraction]) -> Result<Fraction, Exceeded> {
        let common = Fraction::common_part(parts);
        let (divisor, mut terms) = (common.inverse(), Vec::new());
        for part in parts {
            terms.extend_from_slice(part.clone().times(&divisor).numerator(&self.budget)?.terms());
            self.budget.allow_terms(terms.len() / 2)?;
        }
        let below: Vec<_> =
            common.factors.iter().filter(|factor| factor.1 < 0).map(|factor| factor.0.clone()).collect();
        let total = self.split_by(Fraction::from_poly(Poly::from_terms(terms)), &below)?.times(&common);
        for (poly, _) in &total.factors {
            if (2..=8).contains(&poly.len()) && self.known.len() < Self::MOST_KNOWN && !self.known.contains(poly) {
                self.known.push(poly.clone());
            }
        }
        Ok(total)
    }

    /// Pulls out of every factor those of `candidates` that divide it.
    fn split_by(&self, fraction: Fraction, candidates: &[Rc<Poly>]) -> Result<Fraction, Exceeded> {
        let mut result = Fraction::number(fraction.scale);
        for (mut poly, exponent) in fraction.factors {
            // A division that fails is dear, and most do.
            let sample = (poly.len() > 200).then(|| poly.sample()).flatten();
            let may_divide = |candidate: &Poly| {
                let samples = sample.as_ref().and_then(|own| Some((own, candidate.sample()?)));
                samples.is_none_or(|(own, other)| other.is_zero() || (own % other).is_zero())
            };
            for candidate in candidates.iter().filter(|candidate| candidate.len() > 1 && may_divide(candidate)) {
                while poly.len() > 1
                    && poly != *candidate
                    && let Some(quotient) = poly.divided_by(candidate, &self.budget)?
                {
                    result.include(candidate.clone(), exponent);
                    poly = Rc::new(quotient);
                }
            }
            result.include(poly, exponent);
        }
        Ok(result)
    }

    /// A proper divisor that shows without factorising: one that lacks a variable, or one that is repeated.
    fn visible_divisor(&self, poly: &Poly) -> Result<Option<Poly>, Exceeded> {
        for (variable, _) in poly.degrees().iter().enumerate().filter(|(_, degree)| **degree > 0) {
            let parts = poly.coefficients(variable).into_iter().filter(|part| !part.is_empty());
            let Some(shortest) = parts.min_by_key(Poly::len).map(|part| part.primitive().2) else { continue };
            if let Some(found) = common_divisor(poly, &shortest, &self.budget)? {
                return Ok(Some(found.divisor));
            }
        }
        let Some(variable) = poly.degrees().iter().position(|degree| *degree > 1) else { return Ok(None) };
        let scaled = poly.terms().iter().map(|(monomial, c)| (monomial.clone(), c * monomial.exponent(variable)));
        let slope = Poly::from_terms(scaled.collect()).primitive().2;
        Ok(common_divisor(poly, &slope, &self.budget)?.map(|found| found.divisor))
    }

    pub fn lowest_terms(&self, fraction: Fraction) -> Result<Fraction, Exceeded> {
        const SEARCHED_FOR_FACTORS: std::ops::RangeInclusive<usize> = 3..=150;
        let mut fraction = self.split_by(fraction, &self.known)?;
        let mut coprime: Vec<(Rc<Poly>, Rc<Poly>)> = Vec::new();
        'again: loop {
            let side = |sign: i64| fraction.factors.iter().filter(move |f| f.1.signum() == sign && f.0.len() > 1);
            let pairs: Vec<_> = side(1).flat_map(|a| side(-1).map(move |b| [a.clone(), b.clone()])).collect();
            for pair in pairs {
                let key = (pair[0].0.clone(), pair[1].0.clone());
                if coprime.contains(&key) {
                    continue;
                }
                let Some(found) = common_divisor(&key.0, &key.1, &self.budget)? else {
                    coprime.push(key);
                    continue;
                };
                let divisor = Rc::new(found.divisor);
                for ((poly, exponent), quotient) in pair.into_iter().zip(found.quotients) {
                    fraction.include(poly, -exponent);
                    fraction.include(Rc::new(quotient), exponent);
                    fraction.include(divisor.clone(), exponent);
                }
                continue 'again;
            }
            break;
        }
        let mut waiting: Vec<_> = fraction.factors.iter().map(|factor| factor.0.clone()).collect();
        while let Some(poly) = waiting.pop() {
            if SEARCHED_FOR_FACTORS.contains(&poly.len())
                && let Some(divisor) = self.visible_divisor(&poly)?
            {
                let split = self.split_by(fraction.clone(), &[Rc::new(divisor)])?;
                waiting.extend(split.factors.iter().map(|f| f.0.clone()).filter(|new| fraction.exponent_of(new) == 0));
                fraction = split;
            }
        }
        Ok(fraction)
    }

    /// `formula` as one fraction in lowest terms, if that takes little work and is no longer.
    pub fn tidy(formula: &Expr) -> Expr {
        let reduced = Self::reduced(formula, 300).map(|(top, bottom)| top / bottom);
        reduced.filter(|reduced| reduced.length() <= formula.length()).unwrap_or_else(|| formula.clone())
    }

    /// Numerator and denominator in lowest terms, if they have no more than `terms` terms.
    pub fn reduced(formula: &Expr, terms: usize) -> Option<(Expr, Expr)> {
        let mut ring = Ring::new(terms);
        let fraction = ring.fraction(formula).and_then(|fraction| ring.lowest_terms(fraction)).ok()?;
        (!formula.is_undefined()).then(|| ring.factored(&fraction))
    }
}

//! Splits the denominator of a rational function into factors that share no root, and finds all those of degree 1 or 2.
//!
//! With whole numbers for the parameters, such a factor shows in the numerical roots. Hensel's lifting then puts the
//! parameters back, and an exact division confirms it.

use crate::math::algebra::gcd::common_divisor;
use crate::math::algebra::{Expr, Fraction, Integer, Map, Monomial, Poly, Random, Rational, Ring};
use crate::math::numbers::roots;
use crate::math::work::{Budget, Exceeded};
use dashu_base::EstimatedLog2;

/// A polynomial in one variable, lowest coefficient first.
type Dense = Vec<Rational>;

/// A polynomial in the frequency, to a power that is negative below the line.
#[derive(Clone)]
pub struct Factor<F = Expr> {
    /// Lowest first.
    pub coefficients: Vec<F>,
    pub exponent: i64,
}

fn degree(poly: &Poly, variable: usize) -> usize {
    poly.degrees().get(variable).copied().unwrap_or(0) as usize
}

fn product(a: &[Rational], b: &[Rational]) -> Dense {
    let mut product = vec![Rational::ZERO; (a.len() + b.len()).saturating_sub(1)];
    a.iter().enumerate().for_each(|(i, x)| b.iter().enumerate().for_each(|(j, y)| product[i + j] += x * y));
    product
}

/// The quotient and the remainder by a monic `divisor`.
fn divide(mut rest: Dense, divisor: &[Rational]) -> (Dense, Dense) {
    let count = divisor.len() - 1;
    rest.resize(rest.len().max(count), Rational::ZERO);
    let mut quotient = rest.split_off(count);
    rest.extend(quotient.iter().cloned());
    for i in (0..quotient.len()).rev() {
        quotient[i] = rest[i + count].clone();
        divisor.iter().enumerate().for_each(|(j, own)| rest[i + j] -= own * &quotient[i]);
    }
    rest.truncate(count);
    (quotient, rest)
}

fn subtract(from: &mut Dense, other: &[Rational]) {
    from.resize(from.len().max(other.len()), Rational::ZERO);
    from.iter_mut().zip(other).for_each(|(own, other)| *own -= other);
}

/// The monic divisors of degree 1, and then those of degree 2.
fn small_divisors(poly: &[Rational]) -> Vec<Dense> {
    let lead = &poly[poly.len() - 1];
    let bits = poly.iter().filter(|own| !own.is_zero()).map(|own| own.log2_est()).fold(0.0, f32::max) as i32;
    let found = roots(poly, (bits + 12).min(900)).unwrap_or_default();
    // By Gauss's lemma, the leading coefficient times any monic divisor is whole.
    let nearest = |value: Rational| Rational::from((value * lead).round()) / lead;
    let linear =
        found.iter().filter(|root| root[1].is_zero()).map(|root| vec![nearest(-root[0].clone()), Rational::ONE]);
    let pairs = found.iter().enumerate().flat_map(|(i, a)| found[..i].iter().map(move |b| (a, b)));
    let quadratic = pairs
        .filter(|(a, b)| a[1].sign() != b[1].sign() || a[1].is_zero())
        .map(|(a, b)| vec![nearest(&a[0] * &b[0] - &a[1] * &b[1]), nearest(-(&a[0] + &b[0])), Rational::ONE]);
    let divides_constant = |divisor: &Dense| !divisor[0].is_zero() && (&poly[0] / &divisor[0]).is_int();
    linear
        .chain(quadratic)
        .filter(divides_constant)
        .filter(|divisor| divide(poly.to_vec(), divisor).1.iter().all(Rational::is_zero))
        .collect()
}

/// `poly` with each other variable moved by its `point` times `sign`, up to the total degree `most` in those.
fn shifted(
    poly: &Poly,
    variable: usize,
    point: &[i64],
    sign: i64,
    most: u32,
    budget: &Budget,
) -> Result<Poly, Exceeded> {
    (0..point.len()).filter(|other| *other != variable).try_fold(poly.clone(), |poly, other| {
        let moved =
            Poly::from_terms([Poly::variable(other).terms(), Poly::constant(sign * point[other]).terms()].concat());
        let is_kept = |monomial: &Monomial| {
            monomial.powers().filter(|own| own.0 <= other && own.0 != variable).map(|own| own.1).sum::<u32>() <= most
        };
        Ok(Poly::from_terms(
            poly.substitute(other, &moved, budget)?.terms().iter().filter(|term| is_kept(&term.0)).cloned().collect(),
        ))
    })
}

/// The polynomial in `variable` that goes with each monomial of the others.
fn by_monomial(poly: &Poly, variable: usize) -> Map<Monomial, Dense> {
    let mut parts: Map<Monomial, Dense> = Map::default();
    for (monomial, coefficient) in poly.terms() {
        let (part, power) = (
            parts.entry(Monomial::from_powers(monomial.powers().filter(|own| own.0 != variable))).or_default(),
            monomial.exponent(variable) as usize,
        );
        part.resize(part.len().max(power + 1), Rational::ZERO);
        part[power] = coefficient.clone().into();
    }
    parts
}

fn whole(parts: &[(Monomial, Dense)], variable: usize) -> Poly {
    let scale = parts
        .iter()
        .flat_map(|part| &part.1)
        .fold(Rational::ONE, |scale, own| Rational::from((own * &scale).denominator().clone()) * scale);
    let terms = parts.iter().flat_map(|(monomial, part)| {
        let scale = &scale;
        part.iter().zip(0..).map(move |(own, power)| {
            (Monomial::from_powers(monomial.powers().chain([(variable, power)])), (own * scale).numerator().clone())
        })
    });
    Poly::from_terms(terms.collect())
}

/// The Taylor series, up to the degree `most`, of the monic divisor of `parts` that is `start` at the origin.
fn lifted(
    mut parts: Map<Monomial, Dense>,
    start: &Dense,
    most: u32,
    budget: &Budget,
) -> Result<Vec<(Monomial, Dense)>, Exceeded> {
    let cofactor = divide(parts.remove(&Monomial::default()).unwrap_or_default(), start).0;
    let inverse = match (&divide(cofactor.clone(), start).1[..], &start[..]) {
        ([a, b], [c, d, _]) => [a - b * d, -b.clone()].map(|own| own / (a * a - a * b * d + b * b * c)).to_vec(),
        (rest, _) => vec![Rational::ONE / &rest[0]],
    };
    let (mut own, mut other): (Vec<(Monomial, Dense)>, _) = (Vec::new(), Vec::<(Monomial, Dense)>::new());
    for order in 1..=most {
        budget.spend(own.len() * other.len() * cofactor.len())?;
        for (a, b) in own
            .iter()
            .flat_map(|a| other.iter().map(move |b| (a, b)))
            .filter(|(a, b)| a.0.degree() + b.0.degree() == order)
        {
            subtract(parts.entry(a.0.times(&b.0)?).or_default(), &product(&a.1, &b.1));
        }
        for (monomial, mut error) in parts.extract_if(|monomial, _| monomial.degree() == order) {
            let step = divide(product(&error, &inverse), start).1;
            subtract(&mut error, &product(&step, &cofactor));
            other.push((monomial.clone(), divide(error, start).0));
            own.push((monomial, step));
        }
    }
    own.push((Monomial::default(), start.clone()));
    Ok(own)
}

/// A proper divisor of a polynomial without repeated factors, of degree 1 or 2 in `variable`.
fn small_factor(poly: &Poly, variable: usize, budget: &Budget) -> Result<Option<Poly>, Exceeded> {
    let (coefficients, count) = (poly.coefficients(variable), degree(poly, variable));
    let (lead, own) = (&coefficients[count], Poly::variable(variable));
    // With z = lead × s, the leading coefficient holds no parameter.
    let scale = if lead.is_constant() { Poly::constant(1) } else { lead.clone() };
    let (mut monic, mut power) = (if lead.is_constant() { lead.clone() } else { Poly::constant(1) }, Poly::constant(1));
    for coefficient in coefficients[..count].iter().rev() {
        monic = monic.times(&own, budget)?;
        monic.add_product(coefficient, &power, budget)?;
        power = power.times(&scale, budget)?;
    }
    let steepness = |size: usize| {
        let slope = |monomial: &Monomial| {
            Some(count as u32 - monomial.exponent(variable))
                .filter(|gap| *gap > 0)
                .map(|gap| (monomial.degree() - monomial.exponent(variable)) * size as u32 / gap)
        };
        monic.terms().iter().filter_map(|term| slope(&term.0)).max().unwrap_or(0)
    };
    let mut random = Random(count as u64);
    for _ in 0..5 {
        let point: Vec<i64> = monic.degrees().iter().map(|_| 2 + random.below(200) as i64).collect();
        let at_point = shifted(&monic, variable, &point, 1, 0, budget)?;
        if at_point.terms().last().is_none_or(|last| !last.0.is_one())
            || common_divisor(&at_point.clone().primitive().2, &slope(&at_point, variable), budget)?.is_some()
        {
            continue;
        }
        for start in small_divisors(&by_monomial(&at_point, variable).remove(&Monomial::default()).unwrap_or_default())
            .iter()
            .filter(|start| start.len() <= count)
        {
            let most = steepness(start.len() - 1);
            let series = lifted(
                by_monomial(&shifted(&monic, variable, &point, 1, most, budget)?, variable),
                start,
                most,
                budget,
            )?;
            let mut candidate = shifted(&whole(&series, variable), variable, &point, -1, u32::MAX, budget)?;
            candidate = candidate.substitute(variable, &scale.times(&own, budget)?, budget)?.primitive().2;
            if let Some(found) = common_divisor(poly, &candidate, budget)?
                .filter(|found| (1..count).contains(&degree(&found.divisor, variable)))
            {
                return Ok(Some(found.divisor));
            }
        }
        break;
    }
    Ok(None)
}

/// The derivative, without its content.
fn slope(poly: &Poly, variable: usize) -> Poly {
    let scaled =
        poly.terms().iter().map(|(monomial, own)| (monomial.clone(), own * Integer::from(monomial.exponent(variable))));
    Poly::from_terms(scaled.collect()).primitive().2
}

/// The factors of `fraction`. Those below the line share no root, and have no repeated one.
pub fn factors(fraction: Fraction, ring: &mut Ring, splits: bool) -> Result<Vec<Factor>, Exceeded> {
    let (fraction, variable) = (ring.lowest_terms(fraction)?, ring.variable(&Expr::frequency()));
    let ((scale, parts), budget) = (fraction.parts(), &ring.budget);
    let (mut waiting, mut done): (Vec<(Poly, i64)>, Vec<_>) =
        (parts.map(|(poly, exponent)| (poly.clone(), exponent)).collect(), Vec::new());
    let is_pole = |own: &(Poly, i64)| own.1 < 0 && own.0.len() > 1 && degree(&own.0, variable) > 0;
    'next: while let Some(own) = waiting.pop() {
        if is_pole(&own) {
            for i in (0..done.len()).filter(|i| is_pole(&done[*i])) {
                if let Some(found) = common_divisor(&own.0, &done[i].0, budget)? {
                    let exponent = done.remove(i).1;
                    waiting.extend(
                        found.quotients.into_iter().zip([own.1, exponent]).chain([(found.divisor, own.1 + exponent)]),
                    );
                    continue 'next;
                }
            }
            let mut divisor = common_divisor(&own.0, &slope(&own.0, variable), budget)?
                .map(|found| found.divisor)
                .filter(|divisor| *divisor != own.0);
            if divisor.is_none() && splits && degree(&own.0, variable) > 1 {
                divisor = small_factor(&own.0, variable, budget)?;
            }
            if let Some((quotient, divisor)) =
                divisor.map(|divisor| Ok(own.0.divided_by(&divisor, budget)?.zip(Some(divisor)))).transpose()?.flatten()
            {
                waiting.extend([(quotient, own.1), (divisor, own.1)]);
                continue;
            }
        }
        done.push(own);
    }
    let factor = |(poly, exponent): &(Poly, i64)| Factor {
        coefficients: poly.coefficients(variable).iter().map(|own| ring.poly_formula(own)).collect(),
        exponent: *exponent,
    };
    Ok(done
        .iter()
        .rev()
        .map(factor)
        .chain([Factor { coefficients: vec![Expr::number(scale.clone())], exponent: 1 }])
        .collect())
}

impl<F> Factor<F> {
    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    pub fn is_pole(&self) -> bool {
        self.exponent < 0 && self.degree() > 0
    }

    pub fn map<G>(&self, convert: impl FnMut(&F) -> G) -> Factor<G> {
        Factor { coefficients: self.coefficients.iter().map(convert).collect(), exponent: self.exponent }
    }
}

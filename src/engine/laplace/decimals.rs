//! The modes of a transform in numbers, rounded so that their sum keeps ten digits.

use super::Proviso;
use super::factors::Factor;
use super::modes::{Inverter, Mode};
use super::residues::residues;
use crate::diagnostic::{Outcome, SolverProblem};
use crate::math::algebra::{Expr, Field, Integer, Rational};
use crate::math::names::{Name, Role};
use crate::math::numbers::complex::Complex;
use crate::math::numbers::{Big, Effort, Machine, Real, Tape, roots};
use crate::model::Time;
use dashu_base::{Abs, EstimatedLog2};

type Number = Big<1024>;

/// The bits to which each root is found. Coefficients that cancel in more than half as many are refused.
const BITS: i32 = 250;

fn value(formula: &Expr) -> Rational {
    formula.as_number().cloned().unwrap_or_else(|| {
        let tape = Tape::compile(std::slice::from_ref(formula), &[], &|_| false, false);
        let mut machine = Machine::<Big<320>>::new(&tape);
        machine.run(&Effort::new());
        machine.output(0).mid.to_rational()
    })
}

fn rounded(value: &Rational, digits: usize) -> Expr {
    let ten = Rational::from(10);
    let mut unit = crate::math::algebra::whole_power(
        10,
        (value.log2_est() * std::f32::consts::LOG10_2).clamp(-1e5, 1e5) as i64 - digits as i64 - 2,
    );
    while value.clone().abs() >= &unit * crate::math::algebra::whole_power(10, digits as i64) {
        unit *= &ten;
    }
    Expr::number(if value.is_zero() { Rational::ZERO } else { Rational::from((value / &unit).round()) * unit })
}

/// The digits of a positive number, if it is a decimal that ends.
fn numeral(value: &Rational) -> Option<String> {
    let places = (0..=value.denominator().log2_est() as usize + 1)
        .find(|places| (Integer::from(10).pow(*places) % Integer::from(value.denominator().clone())).is_zero())?;
    let digits = (value * Rational::from(Integer::from(10).pow(places))).numerator().to_string();
    Some(match places.checked_sub(digits.len()) {
        Some(zeros @ ..5) => format!("0.{}{digits}", "0".repeat(zeros)),
        Some(zeros) => format!("{}e-{}", format!("{}.{}", &digits[..1], &digits[1..]).trim_end_matches('.'), zeros + 1),
        None => format!("{}.{}", &digits[..digits.len() - places], &digits[digits.len() - places..]),
    })
}

/// `formula` with its fractions shown as decimals. It is then fit only to be printed.
pub fn with_numerals(formula: &Expr) -> Expr {
    formula.rewrite(|node| {
        let number = node.as_number().filter(|number| !number.is_int())?;
        let symbol = Expr::symbol(Name::new(&numeral(&number.clone().abs())?).with_role(Role::Numeral));
        Some(if node.has_minus() { -symbol } else { symbol })
    })
}

pub fn without_numerals(formula: &Expr) -> Expr {
    formula.rewrite(|node| {
        let text = &node.as_symbol().filter(|name| name.role == Role::Numeral)?.stem;
        let (digits, power) = text.split_once("e-").unwrap_or((text, "0"));
        let places = digits.split_once('.').map_or(0, |parts| parts.1.len()) + power.parse::<usize>().ok()?;
        Some(Expr::number(
            Rational::from(digits.replace('.', "").parse::<Integer>().ok()?)
                / Rational::from(Integer::from(10).pow(places)),
        ))
    })
}

/// One term c tⁿ e^(rt), where a complex one stands for its conjugate too.
struct Term {
    root: Complex<Number>,
    power: usize,
    amplitude: Complex<Number>,
}

/// How many digits the terms lose by cancelling one another: the largest that any gets, over the largest that their sum does.
fn lost_digits(terms: &[Term], time: Time) -> usize {
    let short = |z: &Complex<Number>| Complex(z.0.to_big(), z.1.to_big());
    let rate = |term: &Term| if time.is_discrete() { short(&term.root).ln() } else { short(&term.root) };
    let terms: Vec<_> = terms
        .iter()
        .filter(|term| !time.is_discrete() || term.root.size() > 0.0)
        .map(|term| (rate(term), term.power as i64, short(&term.amplitude)))
        .collect();
    let (mut largest, mut whole) = (Big::<320>::zero(), Big::<320>::zero());
    let mut scales: Vec<f64> = terms
        .iter()
        .filter(|term| term.0.size() > 0.0)
        .flat_map(|term| [0.3, 1.0, 3.0].map(|own| (own / term.0.size()).log2().round().exp2()))
        .collect();
    scales.sort_by(f64::total_cmp);
    scales.dedup();
    let growth = terms.iter().map(|term| term.0.0.to_f64()).fold(0.0, f64::max);
    for t in scales.into_iter().filter(|t| t * growth < 5.0).map(Big::<320>::from_f64) {
        let values: Vec<Big<320>> = terms
            .iter()
            .filter(|term| term.0.0.to_f64() * t.to_f64() > -300.0)
            .map(|(rate, power, amplitude)| {
                (amplitude.clone() * Complex::turn(rate.1.clone() * t.clone())).0
                    * (rate.0.clone() * t.clone()).exp()
                    * t.powi(*power)
            })
            .collect();
        let (size, sum) = (Big::sum_of(values.iter().map(Real::abs)), Big::sum_of(values).abs());
        (largest, whole) = (if size > largest { size } else { largest }, if sum > whole { sum } else { whole });
    }
    if whole.is_zero() { 0 } else { (largest / whole).to_f64().log10().floor().clamp(0.0, 1000.0) as usize }
}

impl Inverter<'_> {
    /// The modes of factors that hold no symbols, the slowest first.
    pub(super) fn decimal_modes(&mut self, factors: &[Factor], time: Time) -> Outcome<Vec<Mode>> {
        let exact: Vec<Factor<Rational>> = factors.iter().map(|factor| factor.map(value)).collect();
        let converted: Vec<Factor<Complex<Number>>> =
            exact.iter().map(|factor| factor.map(Complex::from_rational)).collect();
        let mut terms = Vec::new();
        for (own, factor) in exact.iter().enumerate().filter(|own| own.1.is_pole()) {
            let found = match &factor.coefficients[..] {
                [constant, slope] if !slope.is_zero() => Some(vec![[-(constant / slope), Rational::ZERO]]),
                all => roots(all, BITS).filter(|found| found.len() == factor.degree()),
            };
            for [re, im] in
                found.ok_or(SolverProblem::RootsTooClose)?.into_iter().filter(|root| root[1] >= Rational::ZERO)
            {
                let root = Complex(Number::from_rational(&re), Number::from_rational(&im));
                let amplitudes = self.amplitudes(
                    residues(&converted, own, &root, |value| value),
                    &root,
                    re.is_zero() && im.is_zero(),
                );
                let count = Number::int(if im.is_zero() { 1 } else { 2 });
                terms.extend(amplitudes.into_iter().enumerate().map(|(power, amplitude)| Term {
                    root: root.clone(),
                    power,
                    amplitude: amplitude.scaled(&count),
                }));
            }
        }
        let is_finite = terms.iter().all(|term| term.amplitude.0.is_finite() && term.amplitude.1.is_finite());
        let digits = is_finite
            .then(|| self.digits + lost_digits(&terms, time))
            .filter(|digits| *digits <= 48 + self.digits.min(22))
            .ok_or(SolverProblem::RootsTooClose)?;
        let most = self
            .provisos
            .iter()
            .filter_map(|own| if let Proviso::Rounded(digits) = own { Some(*digits) } else { None })
            .fold(digits, usize::max);
        self.provisos.retain(|own| !matches!(own, Proviso::Rounded(_)));
        self.note(Proviso::Rounded(most));
        self.has_rounded = true;
        let speed = |term: &Term| if time.is_discrete() { -term.root.size() } else { -term.root.0.to_f64() };
        terms.sort_by(|a, b| speed(a).total_cmp(&speed(b)));
        let mode = |Term { root, power, amplitude }: Term| {
            // The digits of a ratio near 1 are those of its distance from 1.
            let extra =
                if time.is_discrete() { (-(1.0 - root.size()).abs().max(1e-16).log10()).max(0.0) as usize } else { 0 };
            let noise = amplitude.size() * 1e-65;
            let [cosine, sine] = [amplitude.0, -amplitude.1].map(|part| {
                if part.to_f64().abs() < noise { Expr::zero() } else { rounded(&part.to_rational(), digits) }
            });
            let parts = match time.is_discrete() && !root.1.is_zero() {
                true => {
                    let Complex(size, angle) = root.ln();
                    [size.exp(), angle]
                }
                false => [root.0, root.1],
            };
            let [rate, frequency] = parts.map(|part| rounded(&part.to_rational(), digits + extra));
            Mode { rate, frequency, power, cosine, sine, common: Expr::one() }
        };
        Ok(terms.into_iter().map(mode).collect())
    }
}

//! Claims about a solution in time, such as R(t) = 1.0004 e^{-0.00038t} − … and R(100) = 0.9636.

use super::claims::{Checker, Claim};
use super::finding::{Finding, Reason, RightFormula, Verdict};
use super::grounds::Basis;
use super::helpers::Leniency;
use crate::diagnostic::{ClaimProblem, Diagnostic, Outcome, Span};
use crate::engine::evaluate::lacking_names;
use crate::engine::laplace::{forward, with_numerals};
use crate::engine::study::{Curve, curves};
use crate::math::algebra::{Expr, Function, Op, Rational};
use crate::math::names::Name;
use crate::math::notation::Notation;
use crate::math::numbers::value_of;
use crate::math::numbers::{Value, agree, approximate, evaluate};
use crate::model::transform::{Resolver, Setup, linear};
use crate::syntax::Syntax;

/// Whether `formula` holds an unknown in time, and not its transform.
pub fn is_in_time(formula: &Expr) -> bool {
    formula.named_nodes().into_iter().filter_map(Expr::as_apply).any(|(name, _)| name.is_unknown() && name.stars == 0)
}

/// One term of a sum of exponentials.
struct Term {
    /// Its coefficient, its rate and its frequency.
    numbers: [f64; 3],
    power: u32,
    wave: Option<Function>,
    formula: Expr,
}

fn terms(function: &Expr, resolver: &mut Resolver) -> Option<Vec<Term>> {
    let value = |formula: &Expr| {
        Some(evaluate(std::slice::from_ref(formula), |value| value.digits() >= 13)[0].to_f64())
            .filter(|value| value.is_finite())
    };
    let term = |term: &crate::model::transform::Term| {
        let (wave, frequency) = match (term.rest.op(), term.rest.args()) {
            _ if term.rest.is_one() => (None, 0.0),
            (Op::Call(kind @ (Function::Sin | Function::Cos)), [angle]) => {
                (Some(*kind), value(&linear(angle).filter(|line| line.1.is_zero())?.0).filter(|own| *own > 0.0)?)
            }
            _ => return None,
        };
        let formula = resolver.calculus.formula(std::slice::from_ref(term));
        Some(Term {
            numbers: [value(&term.coefficient)?, value(&term.decay)?, frequency],
            power: term.power,
            wave,
            formula,
        })
    };
    let mut other = Resolver::new(resolver.kernel, Setup::VALUES);
    other.terms(function, &Name::default()).ok()?.iter().map(term).collect()
}

/// The values that `own` may be rounded or cut off from. Each of `nudged` is `own` with one printed number raised in its last digit.
fn band(own: f64, nudged: impl Iterator<Item = f64>) -> std::ops::RangeInclusive<f64> {
    let slack = 1e-10 * own.abs();
    let (low, high) = nudged.map(|other| other - own).fold((own - slack, own + slack), |(low, high), step| {
        (low + step.min(-step / 2.0), high + step.max(-step / 2.0))
    });
    low..=high
}

/// What is wrong with each term, if the claim and the truth are both sums of exponentials.
fn by_terms(claimed: &Expr, nudged: &[Expr], truth: &Expr, resolver: &mut Resolver) -> Option<Vec<Reason>> {
    let (own, mut right) = (terms(claimed, resolver)?, terms(truth, resolver)?);
    let others = nudged
        .iter()
        .map(|other| terms(other, resolver).filter(|other| other.len() == own.len()))
        .collect::<Option<Vec<_>>>()?;
    let (mut faults, mut finest) = (Vec::new(), f64::INFINITY);
    for (i, term) in own.iter().enumerate() {
        let bands = [0, 1, 2].map(|part| band(term.numbers[part], others.iter().map(|other| other[i].numbers[part])));
        finest = finest.min(
            Some(bands[0].end() - bands[0].start())
                .filter(|width| *width > 1e-9 * term.numbers[0].abs())
                .unwrap_or(f64::INFINITY)
                / 1.5,
        );
        let distance =
            |other: &Term| [1, 2].map(|part| (other.numbers[part] - term.numbers[part]).abs()).iter().sum::<f64>();
        let nearest = (0..right.len())
            .filter(|j| (right[*j].power, right[*j].wave) == (term.power, term.wave))
            .min_by(|a, b| distance(&right[*a]).total_cmp(&distance(&right[*b])));
        match nearest.map(|j| right.remove(j)) {
            Some(found) if bands.iter().zip(found.numbers).all(|(band, number)| band.contains(&number)) => {}
            found => faults.push(Reason::WrongExponential {
                own: Some(with_numerals(&term.formula)),
                right: found.map(|found| with_numerals(&found.formula)),
            }),
        }
    }
    // A term that rounds to nothing may be left out.
    let lacking = right.into_iter().filter(|term| !finest.is_finite() || term.numbers[0].abs() >= finest);
    faults
        .extend(lacking.map(|term| Reason::WrongExponential { own: None, right: Some(with_numerals(&term.formula)) }));
    Some(faults)
}

impl<'a> Checker<'a> {
    /// The value of a formula in the unknowns at one time.
    pub(super) fn at_instant(&self, formula: &Expr, point: &[(Expr, Expr)]) -> Outcome<Value> {
        let instant = formula
            .named_nodes()
            .into_iter()
            .filter_map(Expr::as_apply)
            .find(|own| own.0.is_unknown())
            .map(|own| own.1.clone());
        let function = formula.rewrite(|node| {
            node.as_apply()
                .filter(|(name, at)| name.is_unknown() && Some(*at) == instant.as_ref())
                .map(|_| node.with_args(vec![Expr::time()]))
        });
        let time = instant.and_then(|own| own.as_number().filter(|_| !own.has_minus()).cloned());
        let (curve, time) = Curve::of_function(self.model, &function).zip(time).ok_or(ClaimProblem::SolutionInTime)?;
        // A closed form gives more digits than a numerical inversion, except where its terms cancel.
        let mut values = Resolver::new(&self.model.kernel, Setup::VALUES).with(point.iter().cloned());
        let closed = curve
            .in_decimals(40, self.model, &mut values, &self.limits.for_short_formulas())
            .ok()
            .filter(|own| !own.has_names() && !self.model.kernel.time.is_discrete());
        match closed
            .and_then(|own| value_of(&own.at_time(&Expr::number(time.clone()))))
            .filter(|value| value.to_f64().abs() > 1e-20)
        {
            Some(value) => Ok(Value::new(value.to_f64(), value.error().max(1e-15 * value.to_f64().abs()))),
            None => Ok(curves(self.model, &[curve], &[time], point, self.limits)?.remove(0).remove(0)),
        }
    }

    /// The verdict from the values at times that suit the claim's own exponents.
    fn by_values(&self, curve: Curve, claimed: &Expr, nudged: &[Expr], point: &[(Expr, Expr)]) -> Outcome<Finding> {
        let slope = |node: &Expr| {
            approximate(&linear(&node.as_call(Function::Exp)?[0])?.0)
                .map(f64::abs)
                .filter(|rate| (1e-30..1e30).contains(rate))
        };
        let mut scales: Vec<i32> =
            claimed.nodes().into_iter().filter_map(slope).map(|rate| -rate.log2().round() as i32).collect();
        scales.extend(if scales.is_empty() { vec![0, 4, 8] } else { Vec::new() });
        let powers: std::collections::BTreeSet<i32> = scales
            .iter()
            .flat_map(|scale| scale - 3..=scale + 2)
            .filter(|power| *power >= 0 || !self.model.kernel.time.is_discrete())
            .chain([0])
            .collect();
        let times: Vec<Rational> =
            powers.into_iter().take(40).map(|power| crate::math::algebra::whole_power(2, power.into())).collect();
        let right = curves(self.model, &[curve], &times, point, self.limits)?.remove(0);
        let mut count = 0;
        for (time, right) in times.iter().zip(right).filter(|own| own.1.is_finite()) {
            let at: Vec<Expr> = std::iter::once(claimed)
                .chain(nudged)
                .map(|function| function.at_time(&Expr::number(time.clone())))
                .collect();
            let own = evaluate(&at, |value| value.digits() >= 12);
            let (band, error) = (
                band(own[0].to_f64(), own[1..].iter().map(Value::to_f64)),
                4.0 * (right.error() + own[0].error()) + 1e-8 * right.to_f64().abs(),
            );
            if own[0].is_finite() && (right.to_f64() + error < *band.start() || right.to_f64() - error > *band.end()) {
                return Ok(Finding::new(
                    Verdict::Differs,
                    Reason::WrongAtTime { time: Value::rational(time), claimed: own[0].clone(), right },
                ));
            }
            count += usize::from(own[0].is_finite());
        }
        if count < 3 {
            Err(ClaimProblem::SolutionInTime.into())
        } else {
            Ok(Finding::new(Verdict::Holds, Reason::AgreesAtTimes { count }))
        }
    }

    /// The verdict on a claim whose subject is a function of time.
    pub(super) fn in_time(&self, claim: &Claim<'a>, subject: &Expr, point: &[(Expr, Expr)]) -> Outcome<Finding> {
        let mut decimals: Vec<Span> = Vec::new();
        self.helpers.visit(claim.side, &mut Vec::new(), &mut |node, _| {
            decimals.extend(matches!(node.syntax, Syntax::Number(_, ..0)).then_some(node.span))
        });
        let written = self.side(claim.side, Leniency::default())?;
        if let Some(stranger) = written.named_nodes().into_iter().find(|node| !self.helpers.is_known(node)) {
            return Err(self.helpers.lacking(stranger));
        }
        // Unknowns on the right go over to the left.
        let (function, keeps) =
            if is_in_time(&written) { (subject - &written, Expr::zero()) } else { (subject.clone(), Expr::one()) };
        let curve = Curve::of_function(self.model, &function).ok_or(ClaimProblem::SolutionInTime)?;
        let [mut symbols, mut values] = [Setup::PARTICULAR, Setup::VALUES]
            .map(|setup| Resolver::new(&self.model.kernel, setup).with(point.iter().cloned()));
        let meaning = |side: Expr| self.helpers.meaning(&(side * &keeps));
        let claimed = meaning(written.clone())?;
        let is_exact = |resolver: &mut Resolver| {
            let own = resolver
                .resolve(&claimed)
                .and_then(|function| forward(&function, resolver))
                .ok()
                .filter(|_| !self.model.kernel.time.is_discrete())?;
            agree(&own, &curve.transform(self.model, resolver, self.limits)?)
        };
        let in_general = is_exact(&mut symbols);
        if in_general == Some(true) {
            return Ok(Finding::new(Verdict::Holds, Reason::Equal { basis: Basis::Particular, is_numerical: false }));
        }
        let mut resolved = |nudged: Option<Span>| {
            values.resolve(&meaning(self.side(claim.side, Leniency { nudged, ..Leniency::default() })?)?)
        };
        let (own, nudged) = (
            resolved(None)?,
            decimals.iter().take(400).map(|span| resolved(Some(*span))).collect::<Outcome<Vec<_>>>()?,
        );
        let (is_general, names) = (
            written.has_names() && decimals.is_empty() && in_general == Some(false),
            lacking_names([&own].into_iter(), &[]),
        );
        let truth = curve.in_decimals(12, self.model, &mut values, self.limits).ok().filter(|truth| !truth.has_names());
        let mut finding = match truth
            .as_ref()
            .filter(|_| !decimals.is_empty())
            .and_then(|truth| by_terms(&own, &nudged, truth, &mut values))
        {
            _ if !names.is_empty() && is_general => {
                return Ok(Finding::new(Verdict::Differs, Reason::NotFromRelations));
            }
            _ if !names.is_empty() => return Err(Diagnostic::from(ClaimProblem::LacksValues { names })),
            Some(faults) if faults.is_empty() => Finding::new(Verdict::Holds, Reason::TermsRounded),
            Some(faults) => Finding { reasons: faults, ..Finding::new(Verdict::Differs, Reason::NotFromRelations) },
            None => self.by_values(curve, &own, &nudged, point)?,
        };
        if finding.verdict == Verdict::Holds && is_general {
            finding = Finding::new(Verdict::Differs, Reason::OnlyAtNumbers);
        }
        let notation = Notation::new(self.model.kernel.time.is_discrete());
        let left = claim
            .subject
            .written()
            .head()
            .filter(|_| keeps.is_one() && finding.verdict == Verdict::Differs)
            .map(|name| Expr::apply(name.clone(), Expr::time()));
        finding.right_formula = left
            .zip(truth)
            .map(|(left, truth)| RightFormula::Line(vec![notation.math(&left), notation.math(&with_numerals(&truth))]));
        Ok(finding)
    }
}

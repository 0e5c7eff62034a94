//! Printed numbers. One holds if it is the right value, rounded or truncated to its digits.

use dashu_base::Abs;

use super::claims::Checker;
use super::finding::Reason;
use super::helpers::Leniency;
use super::{Finding, Verdict};
use crate::diagnostic::{ClaimProblem, Diagnostic, Outcome, Span};
use crate::engine::evaluate::evaluate_at;
use crate::math::algebra::{Expr, Rational};
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::model::{Measure, Recipe};
use crate::syntax::formula::Printed;

/// How a printed number comes from a value.
enum Agreement {
    Exact,
    Rounded,
    Truncated,
}

/// How a printed number comes from a value, if it does. An error if the value has too few digits to tell.
fn agreement(printed: &Printed, is_exact: bool, value: &Value) -> Outcome<Option<Agreement>> {
    let rational = |x: f64| Rational::try_from(x).ok();
    let (middle, error) = match value.exact.as_deref() {
        _ if value.is_infinite() => return Ok(None),
        Some(exact) => (exact.clone(), Rational::ZERO),
        None => rational(value.to_f64())
            .zip(rational(value.error() + value.to_f64().abs() * f64::EPSILON))
            .filter(|_| value.fits_f64())
            .ok_or_else(|| Diagnostic::from(ClaimProblem::BeyondRange))?,
    };
    let unit = if is_exact { &error * Rational::from(8) } else { printed.unit() };
    let of = |value: Rational| {
        let beyond = if value < Rational::ZERO { &printed.value - &value } else { &value - &printed.value };
        match () {
            _ if beyond.is_zero() && error.is_zero() => Some(Agreement::Exact),
            // A zero has no significant digit to share.
            _ if printed.value.is_zero() && value.clone().abs() > &error * Rational::from(2) => None,
            _ if beyond.clone().abs() * Rational::from(2) <= unit => Some(Agreement::Rounded),
            _ => {
                (beyond >= Rational::ZERO && beyond < unit && !printed.value.is_zero()).then_some(Agreement::Truncated)
            }
        }
    };
    match [of(&middle - &error), of(middle.clone()), of(&middle + &error)] {
        [Some(_), found @ Some(_), Some(_)] => Ok(found),
        [None, None, None] if (middle - &printed.value).abs() > error => Ok(None),
        _ => Err(Diagnostic::from(ClaimProblem::TooManyDigits { digits: value.digits() })),
    }
}

impl Checker<'_> {
    fn value(&self, formula: &Expr, point: &[(Expr, Expr)]) -> Outcome<Value> {
        if super::in_time::is_in_time(formula) {
            return self.at_instant(formula, point);
        }
        let measure =
            [Measure { name: Name::new("the claim"), recipe: Recipe::Formula(formula.clone()), span: Span::default() }];
        evaluate_at(self.model, &measure, point, self.limits)?
            .remove(0)
            .map_err(|names| Diagnostic::from(ClaimProblem::LacksValues { names }))
    }

    /// `is_exact` is for a number written as a fraction, which has no last digit.
    pub(super) fn number(&self, subject: &Expr, printed: &Printed, is_exact: bool, point: &[(Expr, Expr)]) -> Finding {
        let compared = self.value(subject, point).and_then(|value| Ok((agreement(printed, is_exact, &value)?, value)));
        let (how, value) = match compared {
            Ok(found) => found,
            Err(cause) => return Finding { marks: Vec::new(), ..Finding::undecided(&cause) },
        };
        let Some(how) = how else {
            let reason = Reason::WrongNumber { right: value, claimed: Value::rational(&printed.value) };
            let mut finding = Finding::new(Verdict::Differs, reason);
            finding.reasons.extend(self.by_printed_formulas(subject, printed, is_exact, point));
            return finding;
        };
        Finding::new(
            Verdict::Holds,
            match how {
                Agreement::Exact => Reason::ExactNumber,
                _ => Reason::RoundedNumber { value, is_truncated: matches!(how, Agreement::Truncated) },
            },
        )
    }

    /// Whether a wrong number at least follows from a formula that the paper gives for the same thing.
    fn by_printed_formulas(
        &self,
        subject: &Expr,
        printed: &Printed,
        is_exact: bool,
        point: &[(Expr, Expr)],
    ) -> Vec<Reason> {
        let sides = self.printed_formulas.iter().filter(|pair| pair.0 == *subject).map(|pair| pair.1);
        let reason = |side: super::helpers::Side| {
            let value = self
                .value(&self.helpers.substituted(side.written(), side.statement, Leniency::default()).ok()?, point)
                .ok()?;
            let line = self.source.line(side.statement.span);
            Some(match agreement(printed, is_exact, &value).ok()? {
                Some(_) => Reason::FollowsFromFormula { line },
                None => Reason::NotFromFormula { line, value },
            })
        };
        sides.filter_map(reason).collect()
    }
}

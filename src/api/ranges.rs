//! Reads the values that a parameter or the time runs over: `FROM:TO:COUNT` or `A,B,C`.

use super::opened::Opened;
use crate::diagnostic::{Diagnostic, Outcome, RequestProblem, Warning};
use crate::engine::study::{Points, Values};
use crate::math::algebra::{Field, Rational};
use crate::math::numbers::Value;
use crate::syntax::document::Outside;
use crate::syntax::formula::parse_number;

/// Reads `FROM:TO`, `FROM:TO:COUNT`, `FROM:TO:COUNT:log` or `A,B,C`.
pub fn values(text: &str) -> Outcome<Values> {
    let mut parts: Vec<&str> = text.split(':').map(str::trim).collect();
    let is_log = parts.len() > 2 && parts.iter().any(|part| part.eq_ignore_ascii_case("log"));
    parts.retain(|part| !(is_log && part.eq_ignore_ascii_case("log")));
    let wrong = Diagnostic::from;
    let (from, to, count) =
        match parts[..] {
            [list] => {
                if list.split(',').skip(1).any(|item| {
                    item.starts_with('0') && item.len() > 1 && item.bytes().all(|byte| byte.is_ascii_digit())
                }) {
                    return Err(Diagnostic::from(RequestProblem::DecimalCommaInList { list: list.to_string() }));
                }
                return Ok(Values::List(list.split(',').map(parse_number).collect::<Outcome<_>>()?));
            }
            [from, to] => (from, to, None),
            [from, to, count] => (from, to, Some(count)),
            _ => return Err(wrong(RequestProblem::RangeOfManyParts { text: text.into() })),
        };
    let ends = [parse_number(from)?, parse_number(to)?];
    let other = with_count(text);
    let is_count = |count: &str| parse_number(count).is_ok_and(|count| count.is_int() && count > Rational::ONE);
    if let Some(other) = other.filter(|_| ends[0] == ends[1] || !count.is_some_and(is_count)) {
        return Err(wrong(RequestProblem::RangeWithStep { text: text.into(), other }));
    }
    let whole = |text: &str| {
        parse_number(text).ok().filter(Rational::is_int).and_then(|count| {
            usize::try_from(count.numerator()).ok().or((count > Rational::ZERO).then_some(usize::MAX))
        })
    };
    let count = count
        .map(|text| {
            whole(text)
                .filter(|count| *count > usize::from(ends[0] != ends[1]))
                .ok_or_else(|| wrong(RequestProblem::NoCount { text: text.into() }))
        })
        .transpose()?;
    if ends.iter().any(|end| !f64::from_rational(end).is_normal() && !end.is_zero()) {
        return Err(Diagnostic::from(RequestProblem::RangeBeyondLimit { text: text.to_string() }));
    }
    if is_log && ends.iter().any(|end| *end <= Rational::ZERO) {
        return Err(wrong(RequestProblem::LogarithmOfZero));
    }
    Ok(Values::Range { ends, count, is_log })
}

/// `FROM:STEP:TO` as `FROM:TO:COUNT`, if `text` could be that.
fn with_count(text: &str) -> Option<String> {
    let [from, step, to] = text.split(':').map(str::trim).collect::<Vec<_>>()[..] else { return None };
    let (first, stride, last) =
        (parse_number(from).ok()?, parse_number(step).ok().filter(|step| !step.is_zero())?, parse_number(to).ok()?);
    let steps = ((&last - &first) / &stride).floor();
    let end = first + stride * Rational::from(steps.clone());
    let to = if end == last { to.into() } else { Value::rational(&end).to_string() };
    (steps > 1.into()).then(|| format!("{from}:{to}:{}", steps + 1))
}

/// A warning if `text` makes a grid with round steps in MATLAB's order, and not in ours.
pub fn doubt(text: &str) -> Option<Warning> {
    let (other, own) = (with_count(text)?, values(text).ok()?);
    let is_round =
        |grid: &Values| grid.len() > 1 && Value::rational(&(grid.get(1) - grid.get(0))).decimal(12).0.len() <= 4;
    let theirs = values(&other).ok().filter(|theirs| theirs.get(theirs.len() - 1) == Rational::from(own.len()))?;
    let is_usual_count = own.len() % 10 == 1 && is_round(&own);
    let is_likely = is_round(&theirs)
        && !is_usual_count
        && (own.get(own.len() - 1) < own.get(0) || !is_round(&own))
        && theirs.len() <= 101
        && theirs.len() > 3;
    is_likely.then(|| Warning::MaybeStep { text: text.into(), count: own.len(), other })
}

/// The values of some parameters, before a model is known.
#[derive(Default)]
pub struct Vary {
    names: Vec<String>,
    values: Vec<Values>,
    doubts: Vec<Warning>,
}

impl Vary {
    /// Each option is `x=VALUES`.
    pub fn read(options: &[String]) -> Outcome<Self> {
        let mut vary = Self::default();
        for option in options {
            let (name, text) =
                option.split_once('=').ok_or_else(|| RequestProblem::NoValuesToVary { option: option.clone() })?;
            vary.names.push(name.trim().to_owned());
            vary.values.push(values(text)?);
            vary.doubts.extend(doubt(text));
        }
        Ok(vary)
    }

    /// Each name with its last value, which a size needs for the model to be read at all.
    pub fn outside(&self) -> Vec<Outside> {
        self.names
            .iter()
            .zip(&self.values)
            .map(|(name, values)| (name.clone(), Some(values.get(values.len() - 1))))
            .collect()
    }

    /// The name and the values, if one parameter is varied.
    pub fn single(&self) -> Option<(&str, &Values)> {
        (self.names.len() == 1).then(|| (self.names[0].as_str(), &self.values[0]))
    }

    /// Finds the parameters in a model.
    pub(super) fn of(mut self, opened: &mut Opened) -> Outcome<Points> {
        opened.warnings.add(self.doubts);
        let parameters: Vec<_> = self.names.iter().map(|name| opened.parameter(name)).collect::<Outcome<_>>()?;
        // A size runs over the whole numbers.
        for (parameter, values) in parameters.iter().zip(&mut self.values) {
            if let Values::Range { ends: [from, to], count: count @ None, .. } = values
                && opened.model().is_size(parameter)
            {
                *count = usize::try_from((&*to - &*from).floor()).ok().map(|steps| steps.saturating_add(1));
            }
        }
        let points = Points { parameters, rows: vec![Vec::new()], values: self.values };
        match points.repeated() {
            Some(parameter) => Err(RequestProblem::VariedTwice { parameter: parameter.clone() }.into()),
            None => Ok(points),
        }
    }
}

//! Takes the text of `--vary` and `--at`, and gives the values.

use crate::diagnostic::{Diagnostic, Outcome, RequestProblem, SyntaxProblem, Warning};
use crate::load::Loaded;
use crate::math::algebra::{Expr, Field, Rational};
use crate::math::names::Name;
use crate::math::numbers::Value;
use crate::math::work::Limits;
use crate::model::Kernel;
use crate::syntax::read::{Glossary, Scope};
use crate::syntax::{Vocabulary, parse_formula};

/// The values of one parameter, or the times of a curve.
pub enum Values {
    List(Vec<Rational>),
    Range { ends: [Rational; 2], count: Option<usize>, is_log: bool },
}

/// A number, or a formula in numbers such as 1/100.
pub fn number(text: &str) -> Outcome<Rational> {
    let value = parse_formula(text, &Vocabulary::default())
        .and_then(|node| Scope::new(&Kernel::default(), &Glossary::default()).lower(&node).ok()?.as_number().cloned());
    value.ok_or_else(|| Diagnostic::from(SyntaxProblem::NotNumber { text: text.to_string() }))
}

impl Values {
    const USUAL_COUNT: usize = 11;

    /// Reads `FROM:TO`, `FROM:TO:COUNT`, `FROM:TO:COUNT:log` or `A,B,C`.
    pub fn read(text: &str) -> Outcome<Self> {
        let mut parts: Vec<&str> = text.split(':').map(str::trim).collect();
        let is_log = parts.len() > 2 && parts.iter().any(|part| part.eq_ignore_ascii_case("log"));
        parts.retain(|part| !(is_log && part.eq_ignore_ascii_case("log")));
        let wrong = Diagnostic::from;
        let (from, to, count) = match parts[..] {
            [list] => {
                if list.split(',').skip(1).any(|item| {
                    item.starts_with('0') && item.len() > 1 && item.bytes().all(|byte| byte.is_ascii_digit())
                }) {
                    return Err(Diagnostic::from(RequestProblem::DecimalCommaInList { list: list.to_string() }));
                }
                return Ok(Self::List(list.split(',').map(number).collect::<Outcome<_>>()?));
            }
            [from, to] => (from, to, None),
            [from, to, count] => (from, to, Some(count)),
            _ => return Err(wrong(RequestProblem::RangeOfManyParts { text: text.into() })),
        };
        let ends = [number(from)?, number(to)?];
        let other = Self::with_count(text);
        let is_count = |count: &str| number(count).is_ok_and(|count| count.is_int() && count > Rational::ONE);
        if let Some(other) = other.filter(|_| ends[0] == ends[1] || !count.is_some_and(is_count)) {
            return Err(wrong(RequestProblem::RangeWithStep { text: text.into(), other }));
        }
        let whole = |text: &str| {
            number(text).ok().filter(Rational::is_int).and_then(|count| {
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
        Ok(Self::Range { ends, count, is_log })
    }

    /// `FROM:STEP:TO` as `FROM:TO:COUNT`, if `text` could be that.
    fn with_count(text: &str) -> Option<String> {
        let [from, step, to] = text.split(':').map(str::trim).collect::<Vec<_>>()[..] else { return None };
        let (first, stride, last) =
            (number(from).ok()?, number(step).ok().filter(|step| !step.is_zero())?, number(to).ok()?);
        let steps = ((&last - &first) / &stride).floor();
        let end = first + stride * Rational::from(steps.clone());
        let to = if end == last { to.into() } else { Value::rational(&end).to_string() };
        (steps > 1.into()).then(|| format!("{from}:{to}:{}", steps + 1))
    }

    /// A warning if `text` makes a grid with round steps in MATLAB's order, and not in ours.
    pub fn doubt(text: &str) -> Option<Warning> {
        let (other, own) = (Self::with_count(text)?, Self::read(text).ok()?);
        let is_round = |values: &Self| {
            values.len() > 1 && Value::rational(&(values.get(1) - values.get(0))).decimal(12).0.len() <= 4
        };
        let theirs =
            Self::read(&other).ok().filter(|theirs| theirs.get(theirs.len() - 1) == Rational::from(own.len()))?;
        let is_usual_count = own.len() % 10 == 1 && is_round(&own);
        let is_likely = is_round(&theirs)
            && !is_usual_count
            && (own.get(own.len() - 1) < own.get(0) || !is_round(&own))
            && theirs.len() <= 101
            && theirs.len() > 3;
        is_likely.then(|| Warning::MaybeStep { text: text.into(), count: own.len(), other })
    }

    pub fn len(&self) -> usize {
        match self {
            Self::List(values) => values.len(),
            Self::Range { count, .. } => count.unwrap_or(Self::USUAL_COUNT),
        }
    }

    pub fn is_log(&self) -> bool {
        matches!(self, Self::Range { is_log: true, .. })
    }

    pub fn get(&self, i: usize) -> Rational {
        match self {
            Self::List(values) => values[i].clone(),
            Self::Range { ends, .. } if i == 0 || i + 1 == self.len() => ends[usize::from(i > 0)].clone(),
            Self::Range { ends: [from, to], is_log: false, .. } => {
                from + (to - from) * Rational::from_parts(i.into(), (self.len() - 1).into())
            }
            Self::Range { ends, .. } => {
                let [from, to] = [0, 1].map(|end| f64::from_rational(&ends[end]).log10());
                // Ten digits, so that the value printed is the value used.
                let power = from + (to - from) * i as f64 / (self.len() - 1) as f64;
                Rational::from((10f64.powf(power - power.floor() + 9.0)).round() as u64)
                    * Expr::int(10).powi(power.floor() as i64 - 9).as_number().cloned().unwrap_or_default()
            }
        }
    }
}

/// Every combination of the values of some parameters. The first changes slowest.
pub struct Varied {
    pub parameters: Vec<Expr>,
    pub values: Vec<Values>,
}

/// The product of `lengths`, if a table may have that many points.
pub fn count_within(lengths: impl Iterator<Item = usize>, limits: &Limits) -> Outcome<usize> {
    let count = lengths.fold(1, usize::saturating_mul);
    let error = || Diagnostic::from(RequestProblem::TooManyPoints { most: limits.points });
    Some(count).filter(|count| *count <= limits.points).ok_or_else(error)
}

/// The point at `position` among all combinations of `values`.
pub fn combination(values: &[Values], mut position: usize) -> Vec<Rational> {
    let mut point: Vec<Rational> =
        values.iter().rev().map(|values| (values.get(position % values.len()), position /= values.len()).0).collect();
    point.reverse();
    point
}

/// The values of some parameters, before a model is known.
#[derive(Default)]
pub struct Vary {
    pub names: Vec<String>,
    values: Vec<Values>,
    doubts: Vec<Warning>,
}

impl Vary {
    /// Each option is `x=VALUES`.
    pub fn read(options: &[String]) -> Outcome<Self> {
        let mut vary = Self::default();
        for option in options {
            let (name, values) =
                option.split_once('=').ok_or_else(|| RequestProblem::NoValuesToVary { option: option.clone() })?;
            vary.names.push(name.trim().to_owned());
            vary.values.push(Values::read(values)?);
            vary.doubts.extend(Values::doubt(values));
        }
        Ok(vary)
    }

    /// The name and the values, if one parameter is varied.
    pub fn single(&self) -> Option<(&str, &Values)> {
        (self.names.len() == 1).then(|| (self.names[0].as_str(), &self.values[0]))
    }

    /// Finds the parameters in a model.
    pub fn of(self, loaded: &mut Loaded) -> Outcome<Varied> {
        loaded.warn(self.doubts);
        let parameters =
            match self.names.iter().map(|name| loaded.manuscript.parameter(name)).collect::<Outcome<Vec<_>>>() {
                Ok(parameters) => parameters,
                // A mistake in the model may be why the name is not found.
                Err(error) => {
                    return loaded.validate(Vec::new(), false, &[]).and(loaded.manuscript.select(&[])).and(Err(error));
                }
            };
        match (1..parameters.len()).find(|i| parameters[..*i].contains(&parameters[*i])) {
            Some(i) => Err(RequestProblem::VariedTwice { parameter: parameters[i].clone() }.into()),
            None => Ok(Varied { parameters, values: self.values }),
        }
    }
}

impl Varied {
    pub fn names(&self) -> Vec<Name> {
        self.parameters.iter().filter_map(Expr::name).cloned().collect()
    }
}

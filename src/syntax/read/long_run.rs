//! Measures that a file states in time, and not by transforms: A0(∞), lim P(t)/t and ∫ R(t) dt.

use super::{Glossary, Scope, bare};
use crate::diagnostic::Span;
use crate::math::algebra::{Expr, Field, Function, Op};
use crate::math::names::{Name, family_of};
use crate::model::{Kernel, Shape, TimeFunction, limit};
use crate::syntax::conventions::Custom;
use crate::syntax::{Origin, Statement};

/// Bounds on the definitions that rest on one another, and on their symbols when they are written out.
const MOST_IN_TURN: usize = 10;
const LONGEST: usize = 1000;

/// `formula` with `of` applied to each of its functions of time, if it is linear in them.
fn linear(formula: &Expr, of: &impl Fn(&Expr) -> Option<Expr>) -> Option<Expr> {
    let (timed, constant): (Vec<_>, Vec<_>) = formula.factors().iter().cloned().partition(Expr::has_time);
    match (formula.op(), &timed[..]) {
        (Op::Sum, _) => formula.terms().iter().map(|term| linear(term, of)).collect::<Option<Vec<_>>>().map(Expr::sum),
        (Op::Product, [function]) => Some(Expr::product(constant) * linear(function, of)?),
        _ => of(formula),
    }
}

/// The r of a factor e^{-rt}.
fn discount_rate(factor: &Expr) -> Option<Expr> {
    Some(-&factor.as_call(Function::Exp)?[0] / Expr::time()).filter(|rate| !rate.has_time())
}

impl<'a> Scope<'a> {
    fn shape_of(&self, name: &Name) -> Option<Shape> {
        self.glossary.shapes.get(&family_of(name)).copied().filter(|_| self.glossary.is_unknown(name))
    }

    /// The limit of an unknown, or of its rate if it counts events.
    pub(super) fn final_limit(&self, unknown: &Name) -> Expr {
        // The transform of a time to failure is Laplace–Stieltjes, and has the factor s in it.
        let factor =
            if self.shape_of(unknown) == Some(Shape::Passage) { Expr::one() } else { self.kernel.time.small() };
        limit(factor * Expr::apply(self.started(unknown).transformed(0), Expr::frequency()))
    }

    /// The same under the name of its measure, if it has one.
    pub(super) fn final_value(&self, unknown: &Name) -> Expr {
        let function = Expr::apply(unknown.clone(), Expr::time());
        let titles = self.glossary.shares.values().filter(|share| share.function == function);
        if let Some(title) = titles.filter_map(|share| share.measure.clone()).min() {
            return Expr::symbol(title);
        }
        let is_measure = match self.shape_of(unknown) {
            Some(Shape::Steady) => !Custom::Reliability.fits(unknown),
            shape => shape == Some(Shape::Count),
        };
        if is_measure
            && self.is_start(unknown)
            && (unknown.index == "0" || !self.glossary.titled.contains(&family_of(unknown)))
        {
            Expr::symbol(unknown.plain())
        } else {
            self.final_limit(unknown)
        }
    }

    fn unknown_in<'e>(&self, function: &'e Expr) -> Option<(&'e Name, Shape)> {
        let (name, _) = function.as_apply().filter(|(name, at)| at.is_time() && name.stars + name.primes == 0)?;
        Some((name, self.shape_of(name)?))
    }

    /// What `function` adds up from time zero, and how far.
    fn accumulated<'e>(&self, function: &'e Expr) -> Option<(&'e Expr, &'e Expr)> {
        let sum = self.kernel.time.convolution();
        function.as_call(sum).filter(|args| args[1].is_one()).map(|args| (&args[0], &args[2]))
    }

    /// lim f(t)
    pub(super) fn settled(&self, function: &Expr) -> Option<Expr> {
        linear(function, &|part| match self.unknown_in(part) {
            Some((name, shape)) => (shape != Shape::Count).then(|| self.final_value(name)),
            None => (!part.has_time()).then(|| part.clone()),
        })
    }

    /// The same, if the function is made of probabilities and has a limit that says something.
    pub(super) fn steady_state(&self, function: &Expr) -> Option<Expr> {
        let mut unknowns = function.named_nodes().into_iter().filter_map(|node| self.unknown_in(node));
        unknowns
            .all(|(name, shape)| {
                (shape == Shape::Steady && !Custom::Reliability.fits(name))
                    || (shape == Shape::Passage && !self.glossary.shares.is_empty())
            })
            .then(|| self.settled(function).or_else(|| self.growth(&(function * Expr::time()))))?
    }

    /// lim f(t)/t
    pub(super) fn growth(&self, function: &Expr) -> Option<Expr> {
        linear(function, &|part| match (self.unknown_in(part), self.accumulated(part)) {
            (Some((name, Shape::Count)), _) => Some(self.final_value(name)),
            (Some(_), _) => Some(Expr::zero()),
            (_, Some((rate, end))) if !(end - Expr::time()).has_time() => self.settled(rate),
            _ => (part.is_time() || !part.has_time()).then(|| Expr::int(part.is_time().into())),
        })
    }

    /// The transform of a function of time, in those of the unknowns.
    pub(super) fn transform_of(&self, function: &Expr) -> Option<Expr> {
        let (time, frequency) = (Expr::time(), Expr::frequency());
        linear(function, &|part| {
            if !part.has_time() {
                return Some(part / self.kernel.time.small());
            }
            if let Some((rate, _)) = self.accumulated(part).filter(|(_, end)| end.is_time()) {
                return Some(self.transform_of(rate)? / self.kernel.time.small());
            }
            let is_power_of_time = |factor: &Expr| {
                let (base, exponent) = factor.base_and_exponent();
                base.is_time() && exponent.as_integer().is_some_and(|n| (1..=8).contains(&n))
            };
            if part.factors().iter().any(is_power_of_time) {
                let slope = self.transform_of(&(part / &time))?.primed_derivative(&frequency)?;
                return Some(if self.kernel.time.is_discrete() { &frequency * slope } else { -slope });
            }
            // A discount shifts the transform.
            if let Some((discount, rate)) =
                part.factors().iter().find_map(|factor| Some((factor, discount_rate(factor)?)))
            {
                let shifted = &frequency + rate;
                return self
                    .transform_of(&(part / discount))
                    .filter(|_| !self.kernel.time.is_discrete())
                    .map(|whole| whole.replace(&frequency, &shifted));
            }
            let (name, _) = part.as_apply().filter(|(name, at)| at.is_time() && name.stars == 0)?;
            let own = Expr::apply(self.started(&name.unmarked()).transformed(0), frequency.clone());
            match (self.shape_of(name)?.is_cumulative(), name.primes) {
                (true, 0) => Some(own / self.kernel.time.small()),
                (true, 1) | (false, 0) => Some(own),
                _ => None,
            }
        })
    }

    /// `function` with the up time, the profit in (0, t] and their like written in the unknowns.
    pub(super) fn in_unknowns(&self, function: &Expr) -> Expr {
        function.rewrite(|node| {
            self.glossary.derived.get(&node.as_apply().filter(|(_, at)| at.is_time())?.0.plain()).cloned()
        })
    }

    /// Whether a function of time rests on the unknowns themselves.
    pub(super) fn holds_unknown(&self, function: &Expr) -> bool {
        let is_unknown = |(name, _): (&Name, &Expr)| name.stars == 0 && self.glossary.is_unknown(name);
        function.named_nodes().into_iter().filter_map(Expr::as_apply).any(is_unknown)
    }

    /// The function that `statement` defines by the unknowns, in time or as in μup*(s) = A0*(s)/s.
    fn derived_by(&self, statement: &'a Statement) -> Option<(Name, Expr)> {
        let ((name, variable), right) = (statement.sides.first()?.as_call()?, statement.sides.last()?);
        if name.stars == 0 {
            let function = self.in_unknowns(&self.with_time(variable.letter()?).lower(right).ok()?);
            // A mean over (0, t] is a total divided by the time.
            let is_total = |total: &Expr| self.transform_of(total).or_else(|| self.growth(total)).is_some();
            return (is_total(&function) || is_total(&(&function * Expr::time()))).then(|| (name.clone(), function));
        }
        let rate = self.with_transforms().lower(right).ok()? * self.kernel.time.small();
        let (unknown, _) = rate.as_apply().filter(|(name, at)| name.primes == 0 && **at == Expr::frequency())?;
        let total = self.convolved(Expr::apply(unknown.unmarked(), Expr::time()), Expr::one(), Expr::time());
        (self.shape_of(unknown) == Some(Shape::Steady)).then(|| (name.unmarked(), total))
    }
}

/// Notes the functions that are derived from the unknowns, in whatever order they are defined, and gives them.
/// The places of the definitions that a later one overrules are added to `overruled`.
pub(super) fn note_derived(
    kernel: &Kernel,
    glossary: &mut Glossary,
    statements: &[&Statement],
    overruled: &mut Vec<Span>,
) -> Vec<TimeFunction> {
    let mut functions = Vec::new();
    for _ in 0..MOST_IN_TURN {
        let is_share = |name: &Name| !glossary.shares.is_empty() && glossary.shares.contains_key(&bare(name));
        let is_known = |name: &Name| {
            glossary.is_unknown(name) || glossary.derived.contains_key(&name.unmarked()) || is_share(name)
        };
        let is_next = |statement: &&&Statement| {
            statement.names.first().is_some_and(|first| !is_known(&first.0))
                && statement.names.iter().any(|(name, is_called)| (*is_called && is_known(name)) || is_share(name))
        };
        let derived = |statement: &&Statement| {
            let (name, formula) = Scope::new(kernel, glossary).derived_by(statement)?;
            (formula.length() <= LONGEST).then_some(TimeFunction { name, formula, span: statement.span })
        };
        let found: Vec<TimeFunction> = statements.iter().filter(is_next).filter_map(derived).collect();
        if found.is_empty() {
            break;
        }
        glossary.derived.extend(found.iter().map(|function| (function.name.clone(), function.formula.clone())));
        let is_of_file = |function: &TimeFunction| {
            statements.iter().any(|own| own.span == function.span && own.origin == Origin::File)
        };
        for (i, function) in found.iter().enumerate() {
            let is_other =
                |later: &TimeFunction| later.name == function.name && !later.formula.same_value(&function.formula);
            if found[i + 1..].iter().any(|later| is_other(later) && is_of_file(later)) {
                overruled.push(function.span);
            }
        }
        // A setting comes after the line that it replaces.
        functions.retain(|known: &TimeFunction| found.iter().all(|new| new.name != known.name));
        functions.extend(found.into_iter().filter(|function| glossary.derived[&function.name] == function.formula));
    }
    functions.dedup_by(|a, b| a.name == b.name);
    functions
}

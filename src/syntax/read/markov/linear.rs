//! Takes an equation, and gives it as a sum of terms in the probabilities that equals zero.
//!
//! A derivative in time becomes the factor s, and one in the age the factor [`by_age`]. The age itself is the time of
//! the formulas.

use super::unknowns::{Unknowns, is_moment_later, is_next_step, is_transformed};
use crate::diagnostic::{MarkovProblem, Outcome, Placed, Span};
use crate::math::algebra::{Expr, Function, Map, Ring};
use crate::math::names::Name;
use crate::syntax::formula::vocabulary::TIME_STEP;
use crate::syntax::read::{Scope, bare};
use crate::syntax::{Node, Statement, Syntax};

/// What a term is a multiple of. States go by their position.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Atom {
    One,
    /// P(t), over all ages.
    Level(usize),
    /// P(x, t)
    Aged(usize),
    /// P(0, t)
    Edge(usize),
    /// ∫ h(x) P(x, t) dx
    Ended(usize, Expr),
    /// P(0), where the file gives it no value.
    Initial(usize),
}

/// One term of an equation.
#[derive(Clone)]
pub struct Term {
    pub atom: Atom,
    pub factor: Expr,
    pub span: Span,
}

/// Terms that add up to zero, each with another atom.
#[derive(Clone)]
pub struct Equation {
    pub terms: Vec<Term>,
    pub is_transformed: bool,
    pub span: Span,
}

/// The operator ∂/∂x.
pub fn by_age() -> Expr {
    Expr::symbol(Name::internal("by age", 0))
}

/// The Δt of P(t + Δt).
fn time_step() -> Expr {
    Expr::symbol(Name::new(TIME_STEP))
}

/// Whether `node` is o(Δt).
fn is_negligible(node: &Node) -> bool {
    let is_step = |at: &Node| at.unbracketed().as_name().is_some_and(|name| name.stem == TIME_STEP);
    match (&node.syntax, &node.args[..]) {
        (Syntax::Product, [order, at]) => order.letter() == Some("o") && is_step(at),
        (Syntax::Call(order), [at]) => order.stem == "o" && is_step(at),
        _ => false,
    }
}

/// The slope of `factor` in `variable` and its value at zero, if it is linear in that.
pub fn split(factor: &Expr, variable: &Expr) -> Option<(Expr, Expr)> {
    if !factor.contains(variable) {
        return Some((Expr::zero(), factor.clone()));
    }
    let slope = factor.derivative(variable, &|_, _| None).filter(|slope| !slope.contains(variable))?;
    Some((slope, factor.replace(variable, &Expr::zero())))
}

/// `factor` as a sum of multiples of functions of the age, of which 1 is one. Each pair is the function and its multiple.
pub fn by_function(factor: &Expr) -> Vec<(Expr, Expr)> {
    let (mut parts, mut waiting) = (Vec::<(Expr, Expr)>::new(), vec![(factor.clone(), Expr::one())]);
    while let Some((part, multiple)) = waiting.pop() {
        let (timed, constant): (Vec<_>, Vec<_>) = part.factors().iter().cloned().partition(Expr::has_time);
        let (function, multiple) = (Expr::product(timed), multiple * Expr::product(constant));
        match parts.iter_mut().find(|known| known.0 == function) {
            _ if function.terms().len() > 1 => {
                waiting.extend(function.terms().iter().rev().map(|term| (term.clone(), multiple.clone())))
            }
            Some(known) => known.1 = &known.1 + multiple,
            None => parts.push((function, multiple)),
        }
    }
    parts.retain(|part| !part.1.is_zero());
    parts
}

impl Equation {
    fn new(terms: Vec<Term>, is_transformed: bool, span: Span) -> Self {
        let (mut collected, mut positions) = (Vec::<Term>::new(), Map::default());
        for term in terms {
            let position = *positions.entry(term.atom.clone()).or_insert(collected.len());
            match collected.get_mut(position) {
                Some(known) if known.factor.has_frequency() => {
                    (known.factor, known.span) = (&known.factor + term.factor, term.span)
                }
                Some(known) => known.factor = &known.factor + term.factor,
                None => collected.push(term),
            }
        }
        collected.retain(|term| !term.factor.is_zero());
        Self { terms: collected, is_transformed, span }
    }

    /// What is left of an equation for a short time Δt as that goes to zero.
    fn in_the_limit(mut self) -> Outcome<Self> {
        let step = time_step();
        if !self.terms.iter().any(|term| term.factor.contains(&step)) {
            return Ok(self);
        }
        self.terms.iter_mut().for_each(|term| term.factor = Ring::tidy(&term.factor));
        let at_zero = |factor: &Expr| Ring::tidy(&factor.replace(&step, &Expr::zero()));
        let is_multiple = self.terms.iter().all(|term| at_zero(&term.factor).is_zero());
        for term in &mut self.terms {
            let factor =
                if is_multiple { term.factor.derivative(&step, &|_, _| None) } else { Some(term.factor.clone()) };
            term.factor = factor
                .as_ref()
                .map(at_zero)
                .filter(|limit| !limit.is_undefined())
                .ok_or_else(|| MarkovProblem::UnreadableTerm.at(term.span))?;
        }
        self.terms.retain(|term| !term.factor.is_zero());
        Ok(self)
    }

    pub fn constant(&self) -> Expr {
        Expr::sum(self.terms.iter().filter(|term| term.atom == Atom::One).map(|term| term.factor.clone()))
    }

    /// Whether it says that the probabilities of all `count` states add up to 1.
    pub fn is_normalisation(&self, count: usize) -> bool {
        let total = -self.constant() * if self.is_transformed { Expr::frequency() } else { Expr::one() };
        self.terms.len() == count + 1
            && self.terms.iter().all(|term| {
                term.atom == Atom::One || (matches!(term.atom, Atom::Level(_)) && term.factor.same_value(&total))
            })
    }
}

/// Reads the equations of one model.
pub struct Forms<'a> {
    pub scope: Scope<'a>,
    pub unknowns: &'a Unknowns,
}

fn scaled(terms: Vec<Term>, by: &Expr) -> Vec<Term> {
    terms.into_iter().map(|term| Term { factor: term.factor * by, ..term }).collect()
}

fn as_constant(terms: &[Term]) -> Option<Expr> {
    terms.iter().all(|term| term.atom == Atom::One).then(|| Expr::sum(terms.iter().map(|term| term.factor.clone())))
}

impl<'a> Forms<'a> {
    fn probability(&self, node: &Node, state: usize, age: Option<&str>) -> Outcome<Term> {
        let is_zero = |at: &Node| at.as_number().is_some_and(|number| number.is_zero());
        let is_age = |at: &Node| age.is_some() && at.letter() == age;
        let is_plain = |at: &Node| {
            is_zero(at)
                || is_age(at)
                || matches!(at.letter(), Some("t" | "s" | "k" | "n"))
                || matches!(at.syntax, Syntax::Infinity)
        };
        if !node.args.iter().all(is_plain) && !is_next_step(node) && !is_moment_later(node) {
            return Err(MarkovProblem::UnreadableTerm.at(node.span));
        }
        let atom = match () {
            _ if self.unknowns.is_initial(node) => Atom::Initial(state),
            _ if node.args.iter().any(is_age) => Atom::Aged(state),
            _ if node.args.iter().any(is_zero) => Atom::Edge(state),
            _ => Atom::Level(state),
        };
        let slope = if node.args.iter().all(is_age) && !node.args.is_empty() { by_age() } else { Expr::frequency() };
        let factor = match node.head().map_or(0, |name| name.primes) {
            0 if is_next_step(node) => Expr::frequency() + Expr::one(),
            0 if is_moment_later(node) => Expr::frequency() * time_step() + Expr::one(),
            0 => Expr::one(),
            1 if !is_transformed(node) && node.args.len() < 2 => slope,
            _ => return Err(MarkovProblem::HigherDerivative.at(node.span)),
        };
        Ok(Term { atom, factor, span: node.span })
    }

    fn coefficient(&self, node: &'a Node, age: Option<&'a str>) -> Outcome<Expr> {
        let is_impulse = matches!(node.syntax, Syntax::Builtin(crate::syntax::Builtin::Plain(Function::Impulse)));
        if is_impulse && node.args[0].letter().is_some() {
            return Ok(Expr::one());
        }
        if node.any(&|part| part.letter() == Some("t")) {
            return Err(MarkovProblem::VaryingRate.at(node.span));
        }
        Scope { time: age, frequency: self.unknowns.has_time.then_some("s"), ..self.scope }.lower(node)
    }

    /// `age` is the letter of the supplementary variable.
    fn terms(&self, node: &'a Node, age: Option<&'a str>) -> Outcome<Vec<Term>> {
        let constant = |factor: Expr| vec![Term { atom: Atom::One, factor, span: node.span }];
        let sum = node.head().and_then(|name| self.unknowns.sums.get(&bare(name)));
        let is_special = |part: &Node| {
            self.unknowns.state_of(part).is_some()
                || matches!(
                    part.syntax,
                    Syntax::Derivative | Syntax::Builtin(crate::syntax::Builtin::Plain(Function::Impulse))
                )
                || part.head().is_some_and(|name| self.unknowns.sums.contains_key(&bare(name)))
        };
        if is_negligible(node) {
            return Ok(Vec::new());
        }
        if let Some(state) = self.unknowns.state_of(node) {
            return Ok(vec![self.probability(node, state, age)?]);
        }
        if let Some(sum) = sum {
            return (0..sum.len())
                .filter(|state| sum[*state] != 0)
                .map(|state| self.probability(node, state, age))
                .collect();
        }
        if !node.args.iter().any(|arg| arg.any(&is_special) || arg.any(&is_negligible))
            && !matches!(node.syntax, Syntax::Derivative)
        {
            return Ok(constant(self.coefficient(node, age)?));
        }
        let nonlinear = || MarkovProblem::NonlinearEquation.at(node.span);
        Ok(match (&node.syntax, &node.args[..]) {
            (Syntax::Sum | Syntax::Bracket, parts) => {
                parts.iter().map(|part| self.terms(part, age)).collect::<Outcome<Vec<_>>>()?.concat()
            }
            (Syntax::Negative, [part]) => scaled(self.terms(part, age)?, &-Expr::one()),
            (Syntax::Quotient, [above, below]) => scaled(
                self.terms(above, age)?,
                &(Expr::one() / as_constant(&self.terms(below, age)?).ok_or_else(nonlinear)?),
            ),
            (Syntax::Product, factors) => {
                let (mut by, mut own) = (Expr::one(), None);
                for factor in factors {
                    let terms = self.terms(factor, age)?;
                    match as_constant(&terms) {
                        Some(value) => by = by * value,
                        None if own.is_some() => return Err(nonlinear()),
                        None => own = Some(terms),
                    }
                }
                let placed = |terms: Vec<Term>| {
                    if let [only] = &terms[..] { vec![Term { span: node.span, ..only.clone() }] } else { terms }
                };
                own.map_or_else(|| constant(by.clone()), |terms| placed(scaled(terms, &by)))
            }
            (Syntax::Derivative, [variable, body @ ..]) => {
                let terms = body.first().map_or(Ok(constant(Expr::one())), |body| self.terms(body, age))?;
                match variable.letter() {
                    Some("t") => scaled(
                        terms.into_iter().filter(|term| body.is_empty() || term.atom != Atom::One).collect(),
                        &Expr::frequency(),
                    ),
                    own if own == age && terms.iter().all(|term| !term.factor.has_time()) => scaled(terms, &by_age()),
                    _ => return Err(MarkovProblem::UnreadableTerm.at(node.span)),
                }
            }
            (Syntax::Integral, [variable, from, to, body])
                if self.scope.lower(from)?.is_zero() && matches!(to.unbracketed().syntax, Syntax::Infinity) =>
            {
                let mut ended = Vec::new();
                for term in self.terms(body, variable.letter())? {
                    let Atom::Aged(state) = term.atom else { return Err(MarkovProblem::UnreadableTerm.at(node.span)) };
                    let atom = |function: Expr| {
                        if function.is_one() { Atom::Level(state) } else { Atom::Ended(state, function) }
                    };
                    ended.extend(by_function(&term.factor).into_iter().map(|(function, factor)| Term {
                        atom: atom(function),
                        factor,
                        span: node.span,
                    }));
                }
                ended
            }
            (Syntax::Limit, [variable, _, body]) if variable.as_name().is_some_and(|name| name.stem == TIME_STEP) => {
                self.terms(body, age)?
            }
            (Syntax::Integral | Syntax::Summation | Syntax::Limit | Syntax::Convolution { .. }, _) => {
                return Err(MarkovProblem::UnreadableTerm.at(node.span));
            }
            _ => return Err(nonlinear()),
        })
    }

    fn sides(&self, statement: &'a Statement) -> Outcome<Vec<Vec<Term>>> {
        let mut age = None;
        fn find_age<'n>(node: &'n Node, unknowns: &Unknowns, age: &mut Option<&'n str>) {
            let is_aged = unknowns.state_of(node).is_some_and(|state| unknowns.states[state].is_aged);
            *age = age.or(node
                .args
                .iter()
                .filter_map(Node::letter)
                .find(|letter| is_aged && !matches!(*letter, "t" | "s")));
            node.args
                .iter()
                .filter(|_| !matches!(node.syntax, Syntax::Integral))
                .for_each(|arg| find_age(arg, unknowns, age));
        }
        statement.sides.iter().for_each(|side| find_age(side, self.unknowns, &mut age));
        statement.sides.iter().map(|side| self.terms(side, age)).collect()
    }

    /// The equations of a chain: each side equals the last.
    pub fn equations(&self, statement: &'a Statement, initial: &Map<usize, (Expr, Span)>) -> Outcome<Vec<Equation>> {
        let is_transformed = statement
            .sides
            .iter()
            .any(|side| side.any(&|node| self.unknowns.state_of(node).is_some() && is_transformed(node)));
        let mut sides = self.sides(statement)?;
        for term in sides.iter_mut().flatten().filter(|_| !initial.is_empty()) {
            if let Atom::Initial(state) = term.atom {
                (term.atom, term.factor) =
                    (Atom::One, &term.factor * initial.get(&state).map_or_else(Expr::zero, |own| own.0.clone()));
            }
        }
        if let Some(term) = sides.iter().flatten().find(|term| term.factor.is_undefined()) {
            return Err(crate::diagnostic::ReadingProblem::DivisionByZero.at(term.span));
        }
        let last = scaled(sides.pop().unwrap_or_default(), &-Expr::one());
        let equations =
            sides.into_iter().map(|side| Equation::new([side, last.clone()].concat(), is_transformed, statement.span));
        equations.filter(|equation| !equation.terms.is_empty()).map(Equation::in_the_limit).collect()
    }

    /// The value that some initial conditions give to each state.
    pub fn initial_values(&self, statements: &[&'a Statement]) -> Outcome<Map<usize, (Expr, Span)>> {
        let mut values = Map::default();
        for statement in statements {
            let sides = self.sides(statement)?;
            let value = sides.iter().find_map(|side| as_constant(side)).filter(|value| !value.has_time());
            for side in sides.iter().filter(|side| as_constant(side).is_none()) {
                let (Some(value), [Term { atom: Atom::Initial(state), factor, .. }]) = (&value, &side[..]) else {
                    return Err(MarkovProblem::UnreadableTerm.at(statement.span));
                };
                let (first, place) = values.entry(*state).or_insert((value / factor, statement.span));
                if !first.same_value(&(value / factor)) {
                    return Err(MarkovProblem::TwoInitialValues { unknown: self.unknowns.states[*state].name.clone() }
                        .at(statement.span)
                        .at(*place));
                }
            }
        }
        Ok(values)
    }
}

//! Reads one recursive relation into a row of its system.

use super::families::is_transition;
use super::pairs::spelled_like;
use super::{Scope, readings};
use crate::diagnostic::{Diagnostic, Outcome, Placed, ReadingProblem, Span};
use crate::math::algebra::Expr;
use crate::math::names::{Name, Quantity, State, Transition, family_of, member};
use crate::model::{Row, Step};
use crate::syntax::{Node, Syntax};

/// A row, with what else its relation showed.
pub struct Relation {
    pub row: Row,
    /// The steps of time that each transition is delayed by: 1 for q(k−1) © A(k−1).
    pub delays: Vec<(i64, Span)>,
    /// Densities written in place of a transition's name.
    pub inline: Vec<(Transition, Expr, Span)>,
    /// Densities that stand alone, where an unknown may have been lost.
    pub lone_densities: Vec<(Transition, Span)>,
    pub is_stieltjes: bool,
    pub mistakes: Vec<Diagnostic>,
}

/// One term of a relation that has been multiplied out.
#[derive(Clone)]
struct Term<'a> {
    factor: Expr,
    transition: Option<&'a Node>,
    /// The transitions that are convolved with the first: q12(t) © q21(t) is q11^(2)(t).
    onward: Vec<&'a Node>,
    unknown: Option<&'a Node>,
    is_convolved: bool,
    /// Whether a function of time multiplies its integral.
    is_scaled_outside: bool,
    /// The sum or integral that spells out its convolution.
    accumulation: Option<&'a Node>,
    span: Span,
}

/// Adds the terms of one relation to its row.
struct Reader<'a> {
    scope: Scope<'a>,
    family: &'a Name,
    relation: Relation,
}

const MOST_TERMS: usize = 100_000;

/// `right` is the right side of the relation for `state`.
pub fn read<'a>(scope: Scope<'a>, family: &'a Name, state: State, right: &'a Node, span: Span) -> Relation {
    let row = Row { state, steps: Vec::new(), forcing: Expr::zero(), span };
    let relation = Relation {
        row,
        delays: Vec::new(),
        inline: Vec::new(),
        lone_densities: Vec::new(),
        is_stieltjes: false,
        mistakes: Vec::new(),
    };
    let mut reader = Reader { scope, family, relation };
    match reader.expand(right, scope) {
        Ok(terms) => {
            for term in terms {
                let outcome = reader.add(term);
                reader.relation.mistakes.extend(outcome.err());
            }
        }
        Err(mistake) => reader.relation.mistakes.push(mistake),
    }
    reader.relation.row.steps.shrink_to_fit();
    reader.relation
}

fn both_in_one_term(first: &Node, second: &Node) -> Diagnostic {
    ReadingProblem::TwoInOneTerm { are_transitions: is_transition(first) }.at(second.span).at(first.span)
}

impl<'a> Reader<'a> {
    fn is_unknown(&self, node: &Node) -> bool {
        node.as_call().is_some_and(|(name, _)| name.stars == 0 && self.scope.glossary.is_unknown(name))
    }

    fn expand(&self, node: &'a Node, scope: Scope<'a>) -> Outcome<Vec<Term<'a>>> {
        let term = Term {
            factor: Expr::one(),
            transition: None,
            onward: Vec::new(),
            unknown: None,
            is_convolved: false,
            is_scaled_outside: false,
            accumulation: None,
            span: node.span,
        };
        let is_step =
            |part: &Node| is_transition(part) && part.as_call().is_some_and(|(name, _)| name.stars == 0 && !name.bar);
        let scaled = |terms: Vec<Term<'a>>, by: Expr| {
            terms.into_iter().map(|term| Term { factor: term.factor * &by, ..term }).collect()
        };
        let is_linear_part = |part: &Node| part.any(&|inner| is_step(inner) || self.is_unknown(inner));
        Ok(match &node.syntax {
            _ if is_step(node) => vec![Term { transition: Some(node), ..term }],
            _ if self.is_unknown(node) => vec![Term { unknown: Some(node), ..term }],
            _ if !is_linear_part(node) => vec![Term { factor: scope.lower(node)?, ..term }],
            Syntax::Sum | Syntax::Bracket => {
                let mut terms = Vec::with_capacity(node.args.len());
                for arg in node.args.iter() {
                    terms.append(&mut self.expand(arg, scope)?);
                }
                terms
            }
            Syntax::Negative => scaled(self.expand(&node.args[0], scope)?, -Expr::one()),
            Syntax::Quotient if !is_linear_part(&node.args[1]) => {
                scaled(self.expand(&node.args[0], scope)?, Expr::one() / scope.lower(&node.args[1])?)
            }
            Syntax::Product | Syntax::Convolution { .. } => {
                let mut terms = self.expand(&node.args[0], scope)?;
                for arg in &node.args[1..] {
                    let others = self.expand(arg, scope)?;
                    if terms.len() * others.len() > MOST_TERMS {
                        return Err(ReadingProblem::RelationTooLong { most: MOST_TERMS }.at(node.span));
                    }
                    let pairs = terms.iter().flat_map(|a| others.iter().map(move |b| (a, b)));
                    terms = pairs.map(|(a, b)| self.combine(a, b, node)).collect::<Outcome<_>>()?;
                }
                terms
            }
            Syntax::Summation | Syntax::Integral => {
                let terms =
                    self.expand(&node.args[3], Scope { time: node.args[0].letter(), outer_time: scope.time, ..scope })?;
                terms.into_iter().map(|term| Term { accumulation: Some(node), is_convolved: true, ..term }).collect()
            }
            _ => {
                let error = ReadingProblem::NonlinearRelation.at(node.span);
                return Err(error);
            }
        })
    }

    fn combine(&self, a: &Term<'a>, b: &Term<'a>, node: &Node) -> Outcome<Term<'a>> {
        let is_convolution = matches!(node.syntax, Syntax::Convolution { .. });
        let may_be_path = is_convolution && !self.scope.kernel.time.is_discrete();
        if let Some((first, second)) =
            a.unknown.zip(b.unknown).or(a.transition.zip(b.transition).filter(|_| !may_be_path))
        {
            return Err(both_in_one_term(first, second));
        }
        let is_plain = |term: &Term| term.transition.is_none() && term.unknown.is_none();
        let factor = if is_convolution && is_plain(a) && is_plain(b)
            || is_convolution && a.factor.has_time() && b.factor.has_time()
        {
            self.scope.convolved(a.factor.clone(), b.factor.clone(), Expr::time())
        } else {
            &a.factor * &b.factor
        };
        let (transition, unknown) = (a.transition.or(b.transition), a.unknown.or(b.unknown));
        let is_convolved = is_convolution || a.is_convolved || b.is_convolved;
        Ok(Term {
            factor,
            transition,
            onward: a.onward.iter().chain(&a.transition.and(b.transition)).chain(&b.onward).copied().collect(),
            unknown,
            is_scaled_outside: [(a, b), (b, a)]
                .iter()
                .any(|(own, other)| own.is_scaled_outside || (own.accumulation.is_some() && other.factor.has_time())),
            is_convolved,
            accumulation: a.accumulation.or(b.accumulation),
            span: node.span,
        })
    }

    /// How many steps the term lags behind a plain convolution.
    fn delay(&self, term: &Term<'a>) -> Outcome<i64> {
        let times: Vec<&Node> =
            [term.transition, term.unknown].into_iter().flatten().map(|call| &call.args[0]).collect();
        if term.accumulation.is_none() && times.iter().all(|time| time.letter() == self.scope.time) {
            return Ok(0);
        }
        let lag = |value: Expr| value.as_integer().filter(|lag| (0..=1000).contains(lag));
        let delay = match term.accumulation.map(|node| &node.args[..]) {
            Some([variable, from, to, _]) => {
                let inner = Scope { time: variable.letter(), outer_time: self.scope.time, ..self.scope };
                let (from, to) = (self.scope.lower(from)?, self.scope.lower(to)?);
                let times = times.iter().map(|time| inner.lower(time)).collect::<Outcome<Vec<_>>>()?;
                let in_outer =
                    |time: &Expr, at: &Expr| time.at_time(at).replace(&super::integrals::outer_time(), &Expr::time());
                // The first function must start at zero, and the second end there.
                let starts = times.iter().any(|time| in_outer(time, &from).is_zero());
                let ends = times.len() == 1 || times.iter().any(|time| in_outer(time, &to).is_zero());
                let keeps_pace = times.len() == 1 || !Expr::sum(times.clone()).has_time();
                lag(Expr::time() - to + from).filter(|_| starts && ends && keeps_pace)
            }
            _ => {
                let lags = times
                    .iter()
                    .map(|time| Ok(lag(Expr::time() - self.scope.lower(time)?)))
                    .collect::<Outcome<Vec<_>>>()?;
                lags.into_iter().collect::<Option<Vec<_>>>().and_then(|lags| lags.into_iter().max())
            }
        };
        delay.filter(|delay| *delay == 0 || self.scope.kernel.time.is_discrete()).ok_or_else(|| {
            ReadingProblem::TimesOfNoConvolution { is_discrete: self.scope.kernel.time.is_discrete() }.at(term.span)
        })
    }

    /// The state that the term's unknown belongs to.
    fn target(&self, term: &Term) -> Outcome<Option<State>> {
        let Some((node, name)) = term.unknown.and_then(|node| Some((node, node.head()?))) else { return Ok(None) };
        if family_of(name) != *self.family {
            let own = member(self.family, name.number().unwrap_or(0));
            let error = ReadingProblem::UnknownOfOtherSystem {
                name: name.clone(),
                left: member(self.family, self.relation.row.state),
                own,
            };
            return Err(error.at(node.span));
        }
        Ok(name.number())
    }

    fn transition(&mut self, node: &Node, term: &Term, target: Option<State>) -> Outcome<Transition> {
        let state = self.relation.row.state;
        let name = node.head().cloned().unwrap_or_default();
        let mut found = readings(&name);
        // q10.11 may also be 10→11, written with a stop for the comma.
        if name.index.contains('.') {
            found.extend(readings(&Name { index: name.index.replacen(".", ",", 1), ..name.clone() }));
        }
        let best = found.into_iter().rev().max_by_key(|t| (t.from == state, Some(t.to) == target));
        let transition = best.ok_or_else(|| ReadingProblem::NoTransition { name: name.clone() }.at(node.span))?;
        if transition.from != state {
            let meant = spelled_like(
                &Transition { from: state, to: target.unwrap_or(transition.to), ..transition.clone() },
                &name,
            );
            let (own, other) = (member(self.family, state), member(self.family, transition.from));
            let error =
                ReadingProblem::TransitionOfOtherState { name: name.clone(), from: transition.from, own, other, meant };
            return Err(error.at(node.span));
        }
        if let Some((unknown, target)) = term.unknown.zip(target).filter(|(_, target)| *target != transition.to) {
            let (written, meant) = (member(self.family, target), member(self.family, transition.to));
            let other = spelled_like(&Transition { to: target, ..transition.clone() }, &name);
            let error =
                ReadingProblem::UnknownOfOtherState { name: name.clone(), to: transition.to, written, meant, other };

            self.relation.mistakes.push(error.at(unknown.span).at(node.span));
        }
        self.relation.is_stieltjes |= name.stem == "Q";
        Ok(transition)
    }

    /// The one transition that several in a row make, with its density.
    fn path(&mut self, first: &Node, term: &Term, target: Option<State>) -> Outcome<Transition> {
        let of_time = |leg: &Transition| Expr::apply(leg.density(), Expr::time());
        let mut path = self.transition(first, term, None)?;
        let mut density = of_time(&path);
        for (i, node) in term.onward.iter().enumerate() {
            let end = target.filter(|_| i + 1 == term.onward.len());
            let fits = |leg: &Transition| {
                leg.from == path.to && end.is_none_or(|end| leg.to == end) && node.args[0].letter() == self.scope.time
            };
            let leg = node.head().into_iter().flat_map(readings).find(fits);
            let leg = leg.ok_or_else(|| both_in_one_term(first, node))?;
            density = self.scope.convolved(density, of_time(&leg), Expr::time());
            path.via.push(std::mem::replace(&mut path.to, leg.to));
            path.via.extend(leg.via);
        }
        self.relation.inline.push((path.clone(), density, term.span));
        Ok(path)
    }

    fn add(&mut self, term: Term<'a>) -> Outcome<()> {
        let target = self.target(&term)?;
        let Some(node) = term.transition else {
            return match target {
                Some(to) => self.add_inline(&term, to),
                None if term.accumulation.is_some() => Err(ReadingProblem::TermWithoutTransition.at(term.span)),
                None => {
                    self.relation.row.forcing = &self.relation.row.forcing + term.factor;
                    Ok(())
                }
            };
        };
        let transition = if term.onward.is_empty() {
            self.transition(node, &term, target)?
        } else {
            self.path(node, &term, target)?
        };
        let is_cumulative = node.head().is_some_and(|name| name.stem == "Q");
        // In 1 - Q10(t) - Q12(t) the transitions give the chance of still being in the state.
        if target.is_none() && is_cumulative && !term.is_convolved && term.factor.has_minus() {
            let function = Expr::apply(transition.name(Quantity::Distribution), self.scope.lower(&node.args[0])?);
            self.relation.row.forcing = &self.relation.row.forcing + function * term.factor;
            return Ok(());
        }
        if target.is_none() && (term.factor.has_time() || !(is_cumulative || term.is_convolved)) {
            let density = Expr::apply(
                transition.name(if is_cumulative { Quantity::Distribution } else { Quantity::Density }),
                self.scope.lower(&node.args[0])?,
            );
            let forcing = match term.is_convolved {
                true => self.scope.convolved(
                    Expr::apply(transition.density(), density.args()[0].at_time(&Expr::time())),
                    term.factor,
                    Expr::time(),
                ),
                false => density * term.factor,
            };
            self.relation.row.forcing = &self.relation.row.forcing + forcing;
            self.relation.lone_densities.push((transition, node.span));
            return Ok(());
        }
        if target.is_some() && !term.factor.is_one() {
            let error = ReadingProblem::ScaledTransition { factor: term.factor.clone() }.at(term.span);
            return Err(error);
        }
        self.relation.delays.push((self.delay(&term)?, node.span));
        self.add_step(transition, target.is_none().then_some(term.factor), node.span)
    }

    /// What the unknown of `term` is convolved with.
    fn density(&self, term: &Term<'a>) -> Outcome<Expr> {
        let (Some([variable, from, to, _]), Some(unknown)) =
            (term.accumulation.map(|node| &node.args[..]), term.unknown)
        else {
            return Ok(term.factor.clone());
        };
        let (time, outer) = (Expr::time(), super::integrals::outer_time());
        let at =
            Scope { time: variable.letter(), outer_time: self.scope.time, ..self.scope }.lower(&unknown.args[0])?;
        // In the time that has passed before the unknown starts, the outer time must drop out.
        let density = if at.is_time() { term.factor.at_time(&(&outer - &time)) } else { term.factor.clone() };
        let alone = density
            .rewrite(|node| (node.contains(&outer) && node.same_value(&time)).then(Expr::time))
            .replace(&outer, &Expr::zero());
        let is_convolution =
            (at.is_time() || at.same_value(&(&outer - &time))) && alone.same_value(&density) && !term.is_scaled_outside;
        match is_convolution && self.scope.lower(from)?.is_zero() && self.scope.lower(to)?.is_time() {
            true => Ok(alone),
            false => Err(ReadingProblem::TimesOfNoConvolution { is_discrete: self.scope.kernel.time.is_discrete() }
                .at(term.span)),
        }
    }

    fn add_inline(&mut self, term: &Term<'a>, to: State) -> Outcome<()> {
        let transition = Transition::direct(self.relation.row.state, to);
        let density = self.density(term)?;
        if !term.is_convolved || !density.has_time() {
            return Err(ReadingProblem::UnknownWithoutTransition {
                transition: transition.density(),
                unknown: member(self.family, to),
            }
            .at(term.span));
        }
        self.relation.delays.push((if term.accumulation.is_some() { 0 } else { self.delay(term)? }, term.span));
        if let Some(earlier) = self.relation.inline.iter_mut().find(|inline| inline.0 == transition) {
            earlier.1 = &earlier.1 + density;
            return Ok(());
        }
        self.relation.inline.push((transition.clone(), density, term.span));
        self.add_step(transition, None, term.span)
    }

    /// A step with a `count` stands alone; one without is followed by its unknown.
    fn add_step(&mut self, transition: Transition, count: Option<Expr>, span: Span) -> Outcome<()> {
        let steps = &mut self.relation.row.steps;
        let position = steps.iter().position(|step| step.transition == transition).unwrap_or_else(|| {
            steps.push(Step { transition, continues: false, count: Expr::zero(), span });
            steps.len() - 1
        });
        let step = &mut steps[position];
        let is_repeated = if count.is_some() { !step.count.is_zero() && step.span != span } else { step.continues };
        if is_repeated {
            let error = ReadingProblem::RepeatedTransition { transition: step.transition.density() }.at(span);
            return Err(error.at(step.span));
        }
        match count {
            Some(count) => step.count = &step.count + count,
            None => step.continues = true,
        }
        Ok(())
    }
}

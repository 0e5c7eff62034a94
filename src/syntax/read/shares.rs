//! What P1(t), P1*(s), P1 and R(t) mean in a model that has no relations for them: each is a function of an unknown.

use super::Scope;
use crate::diagnostic::{MarkovProblem, Outcome, Placed, ReadingProblem};
use crate::math::algebra::Expr;
use crate::math::names::Name;
use crate::model::limit;
use crate::syntax::Node;
use crate::syntax::conventions::Custom;

/// The chance of being in some states.
#[derive(Clone)]
pub struct Share {
    /// In time and the unknowns.
    pub function: Expr,
    /// The measure that is its steady state.
    pub measure: Option<Name>,
    /// Whether its name alone is that steady state even in a function of time, as after `a = A(∞)`.
    pub is_steady: bool,
}

/// The name of a probability without the marks of its transform or its derivative.
pub fn bare(name: &Name) -> Name {
    Name { bar: false, ..name.unmarked().plain() }
}

impl<'a> Scope<'a> {
    /// The meaning of a name or a call, if it is of a share or of another name for a density.
    pub(super) fn share(&self, name: &Name, node: &'a Node) -> Outcome<Option<Expr>> {
        if node.args.len() > 1 {
            return Err(MarkovProblem::MisplacedAge { name: name.clone() }.at(node.span));
        }
        if self.glossary.shares.is_empty() {
            return Ok(None);
        }
        let (share, density) = (self.glossary.shares.get(&bare(name)), self.glossary.densities.get(&bare(name)));
        let is_marked = name.bar || name.stars > 0;
        let at = match node.args.first() {
            _ if share.is_none() && (density.is_none() || node.args.is_empty()) => return Ok(None),
            Some(at) if Custom::Frequency.has_some(at.letter()) => Expr::frequency(),
            Some(at) if is_marked => Scope { time: None, ..self.with_transforms() }.lower(at)?,
            Some(at) => self.lower(at)?,
            None if is_marked => Expr::frequency(),
            None if self.time.is_some() && !share.is_some_and(|share| share.is_steady) => Expr::time(),
            None => Expr::infinity(),
        };
        let is_transform = is_marked || at.has_frequency();
        let Some(Share { function, measure, .. }) = share else {
            return Ok(density
                .map(|own| Expr::apply(if is_transform { own.transformed(name.primes) } else { own.clone() }, at)));
        };
        let slope = |formula: Option<Expr>, variable: Expr| {
            (0..name.primes)
                .fold(formula, |so_far, _| so_far?.primed_derivative(&variable))
                .ok_or_else(|| ReadingProblem::UnreadableDerivative.at(node.span))
        };
        Ok(Some(match () {
            _ if is_transform && at == self.kernel.time.origin() => {
                limit(slope(self.transform_of(function), Expr::frequency())?)
            }
            _ if is_transform => {
                slope(self.transform_of(function), Expr::frequency())?.replace(&Expr::frequency(), &at)
            }
            _ if at.is_infinite() => {
                slope(measure.clone().map(Expr::symbol).or_else(|| self.settled(function)), Expr::time())?
            }
            _ if at.has_time() || self.has_instants => slope(Some(function.clone()), Expr::time())?.at_time(&at),
            _ => return Err(ReadingProblem::UnknownAtOneTime { name: name.clone() }.at(node.span)),
        }))
    }
}

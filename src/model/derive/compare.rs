//! Takes a line of the author's derivation, and says how it differs from what the diagram gives.

use crate::diagnostic::Slip;
use crate::math::algebra::{Expr, Field, Function};
use crate::math::names::State;
use crate::math::notation::{Math, Notation};
use crate::math::numbers::agree_in;
use crate::model::transform::{Resolver, Setup};
use crate::model::{Kernel, Model, Row, Shape, Step, System};

/// The terms on the right side of a relation: its forcing term, and then one for each step.
pub fn relation_terms(system: &System, row: &Row, kernel: &Kernel) -> Vec<Math> {
    let (notation, lagged) = (Notation::new(kernel.time.is_discrete()), Expr::time() - Expr::int(kernel.delay));
    let term = |step: &Step| {
        let transition = notation.math(&Expr::apply(system.transition_name(&step.transition), lagged.clone()));
        let after = &step.count
            + if step.continues {
                Expr::apply(system.unknown(step.transition.to), lagged.clone())
            } else {
                Expr::zero()
            };
        let parts = vec![transition.clone(), notation.math(&after).into_factor()];
        if after.is_one() && system.is_stieltjes {
            transition
        } else {
            Math::Convolution { parts, is_stieltjes: system.is_stieltjes }
        }
    };
    let is_accumulated = system.shape == Shape::Count && !row.forcing.is_zero();
    let forcing = if is_accumulated {
        Expr::call(kernel.time.convolution(), vec![row.forcing.clone(), Expr::one(), Expr::time()])
    } else {
        row.forcing.clone()
    };
    (!forcing.is_zero() || row.steps.is_empty())
        .then(|| notation.math(&forcing))
        .into_iter()
        .chain(row.steps.iter().map(term))
        .collect()
}

/// Compares functions and relations with those of a diagram.
pub struct Comparer<'a> {
    model: &'a Model,
    /// For any laws, and then for the file's.
    resolvers: [Resolver<'a>; 2],
}

impl<'a> Comparer<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, resolvers: [Setup::ANY_LAW, Setup::SAMPLED].map(|setup| Resolver::new(&model.kernel, setup)) }
    }

    fn shown(&self, formula: &Expr) -> String {
        Notation::new(self.model.kernel.time.is_discrete()).math(formula).to_string()
    }

    /// Whether two functions of time are equal for any laws, or with `is_particular` for the file's.
    pub fn agree(&mut self, a: &Expr, b: &Expr, is_particular: bool) -> bool {
        let (resolver, is_discrete) =
            (&mut self.resolvers[usize::from(is_particular)], self.model.kernel.time.is_discrete());
        // A matrix has a closed transform, but no closed form in time.
        let has_matrix = |side: &Expr| side.nodes().iter().any(|node| node.as_call(Function::Transient).is_some());
        let is_transformed = has_matrix(a) || has_matrix(b);
        let transform = |side: &Expr| {
            Expr::call(
                Function::Integral,
                vec![side * (-(Expr::frequency() * Expr::time())).exp(), Expr::zero(), Expr::infinity()],
            )
        };
        a == b
            || match [a, b].map(|side| {
                if is_transformed { resolver.resolve(&transform(side)) } else { resolver.resolve_in_time(side) }
            }) {
                [Ok(a), Ok(b)] => agree_in(&a, &b, is_discrete) == Some(true),
                _ => false,
            }
    }

    /// The terms by which `own` is off, as a function for any laws.
    pub fn function(&mut self, own: &Expr, right: &Expr) -> Vec<Slip> {
        if self.agree(own, right, false) {
            return Vec::new();
        }
        let terms =
            |sum: &Expr| sum.terms().iter().filter(|term| !term.is_zero()).take(40).cloned().collect::<Vec<_>>();
        let (mut extra, mut missing) = (terms(own), terms(right));
        extra.retain(|term| {
            missing.iter().position(|other| self.agree(term, other, false)).map(|twin| missing.remove(twin)).is_none()
        });
        match (&extra[..], &missing[..]) {
            ([own], [right]) => vec![Slip::Wrong { own: self.shown(own), right: self.shown(right) }],
            _ => missing
                .iter()
                .map(|term| Slip::Missing(self.shown(term)))
                .chain(extra.iter().map(|term| Slip::Extra(self.shown(term))))
                .collect(),
        }
    }

    /// The diagram's rows for what `system` is about, in that system's letters.
    pub fn counterpart(&self, system: &System) -> Option<System> {
        let derived = &self.model.derived;
        let is_same = |own: &&System| {
            if system.shape.is_time_to_failure() { own.shape == Shape::Passage } else { own.family == system.family }
        };
        let own = derived.systems.iter().find(is_same).filter(|own| !own.is_broken)?;
        let (shape, rows) = if system.shape == Shape::Reliability {
            (system.shape, &derived.reliability)
        } else {
            (own.shape, &own.rows)
        };
        Some(System { is_stieltjes: shape.is_cumulative(), ..System::new(system.family.clone(), shape, rows.clone()) })
    }

    /// How `own` differs from the row that `right` has for its state.
    pub fn relation(&mut self, own: &Row, system: &System, right: &System) -> Vec<Slip> {
        let kernel = &self.model.kernel;
        let Some(truth) = right.row(own.state) else { return vec![Slip::NoRelation] };
        let shown = |system: &System, steps: Vec<Step>, forcing: Expr| {
            relation_terms(system, &Row { steps, forcing, ..own.clone() }, kernel)[0].to_string()
        };
        let is_alike =
            |a: &Step, b: &Step| a.transition == b.transition && a.continues == b.continues && a.count == b.count;
        let unmatched = |row: &Row, other: &Row| {
            row.steps
                .iter()
                .filter(|step| !other.steps.iter().any(|twin| is_alike(step, twin)))
                .cloned()
                .collect::<Vec<_>>()
        };
        let (mut extra, mut slips) = (unmatched(own, truth), Vec::new());
        let [own_term, right_term] =
            [system, right].map(|system| move |step: Step| shown(system, vec![step], Expr::zero()));
        let [own_forcing, right_forcing] =
            [(system, own), (right, truth)].map(|(system, row)| shown(system, Vec::new(), row.forcing.clone()));
        // A name that nothing defines can only be the author's word for the right term.
        let is_open = own.forcing.name().is_some_and(|name| kernel.given.place_of(name).is_none() && !name.is_law());
        slips.extend(match (own.forcing.is_zero(), truth.forcing.is_zero()) {
            (true, true) => None,
            (true, false) => Some(Slip::Missing(right_forcing)),
            (false, true) => Some(Slip::Extra(own_forcing)),
            _ if is_open || self.agree(&own.forcing, &truth.forcing, true) => None,
            _ => Some(Slip::Wrong { own: own_forcing, right: right_forcing }),
        });
        for step in unmatched(truth, own) {
            let is_near =
                |other: &Step| other.transition.overlaps(&step.transition) || other.transition.to == step.transition.to;
            slips.push(match extra.iter().position(is_near) {
                Some(position) => Slip::Wrong { own: own_term(extra.remove(position)), right: right_term(step) },
                None => Slip::Missing(right_term(step)),
            });
        }
        slips.extend(extra.into_iter().map(|step| Slip::Extra(own_term(step))));
        slips
    }

    /// The two sides of the relation that `system` has for `state`.
    pub fn line(&self, system: &System, state: State) -> Option<Vec<Math>> {
        let (kernel, left) = (&self.model.kernel, Expr::apply(system.unknown(state), Expr::time()));
        let terms = relation_terms(system, system.row(state)?, kernel).into_iter().map(|term| (false, term));
        Some(vec![Notation::new(kernel.time.is_discrete()).math(&left), Math::Sum(terms.collect())])
    }
}

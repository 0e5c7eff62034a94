//! The names that claims introduce, and what a side of a claim means in the model's own kernel.

use crate::diagnostic::{ClaimProblem, Diagnostic, Outcome, Placed, SolverProblem, Span, nearest};
use crate::math::algebra::{Expr, Field, Map};
use crate::math::names::{Name, Quantity, Role, Transition, density_name, distribution_name, survival_name};
use crate::math::work::{Limits, NESTING};
use crate::model::Model;
use crate::model::Shape;
use crate::syntax::conventions::{Custom, quantity_spelled};
use crate::syntax::read::{Manuscript, Scope, Share, bare};
use crate::syntax::{Node, Statement, is_transition_letter};
use std::borrow::Cow;
use std::cell::RefCell;

/// The letter of time, if `statement` is about functions of time.
fn time_letter(statement: &Statement) -> Option<&str> {
    let (name, argument) = statement.sides.first()?.as_call()?;
    argument.letter().filter(|letter| matches!(*letter, "t" | "k") && name.stars == 0)
}

/// Whether the model mentions a function, in any of its forms.
fn knows_function(model: &Model, name: &Name) -> bool {
    let forms = [density_name(name), distribution_name(name), survival_name(name)];
    forms
        .iter()
        .filter(|_| name.is_law())
        .chain([&name.unmarked()])
        .any(|form| model.kernel.given.mentioned.contains(form))
}

/// R or A, if `statement` gives a solution in time for it, and the model has it under another name.
fn usual_share(manuscript: &Manuscript, statement: &Statement) -> Option<(Name, Share)> {
    let ((name, at), model) = (statement.sides.first()?.as_call()?, &manuscript.model);
    let is_solution =
        !statement.sides.last()?.any(&|node| node.head().is_some_and(|other| manuscript.glossary.is_unknown(other)));
    let is_free = !manuscript.own_names.contains(name)
        && !manuscript.glossary.shares.contains_key(name)
        && *name == Name::new(&name.stem);
    (is_free && is_solution && (at.as_number().is_some() || matches!(at.letter(), Some("t" | "k")))).then_some(())?;
    let system = model.systems.iter().find(|own| {
        if Custom::Reliability.fits(name) {
            own.shape.is_time_to_failure()
        } else {
            own.family == *name && own.shape == Shape::Steady
        }
    })?;
    let unknown = Expr::apply(system.unknown(system.start), Expr::time());
    Some((
        name.clone(),
        Share {
            function: if system.shape == Shape::Passage { Expr::one() - unknown } else { unknown },
            measure: None,
            is_steady: false,
        },
    ))
}

/// The model with the helper functions of time that its claims define, so that their transforms can be taken.
pub fn with_functions_of_claims(manuscript: &Manuscript) -> Cow<'_, Manuscript> {
    let mut extended = Cow::Borrowed(manuscript);
    for (name, share) in manuscript.claims.iter().filter_map(|statement| usual_share(manuscript, statement)) {
        extended.to_mut().glossary.shares.insert(name, share);
    }
    for statement in &manuscript.claims {
        let (Some(time), [left, right, ..]) = (time_letter(statement), &statement.sides[..]) else { continue };
        let is_new = |written: &&Name| {
            !is_transition_letter(written)
                && !extended.glossary.shares.contains_key(&bare(written))
                && !extended.own_names.contains(written)
        };
        let name = left.head().filter(is_new).map(|written| extended.glossary.function(written));
        let Some(name) = name.filter(|name| !name.is_unknown() && !knows_function(&extended.model, name)) else {
            continue;
        };
        if let Ok(value) = extended.scope().with_time(time).lower(right) {
            let Manuscript { model, glossary, .. } = extended.to_mut();
            glossary.functions.insert(name.plain());
            model.kernel.given.mentioned.insert(name.clone());
            model.kernel.given.define_function(name, value, statement.span);
        }
    }
    extended
}

/// Other ways to read a claim, which are tried before it is said to differ.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Leniency {
    /// Takes the less likely reading of each `a/b c`.
    pub other_slashes: bool,
    /// A discrete paper may count the step of delay as part of q*, and differentiate as if s tended to 0.
    pub delay_inside: bool,
    /// The printed number that is raised by one in its last digit.
    pub nudged: Option<Span>,
}

/// One side of a statement.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub statement: &'a Statement,
    pub position: usize,
}

impl<'a> Side<'a> {
    /// The side under one reading of its divisions.
    pub fn node(self, leniency: Leniency) -> &'a Node {
        &self.statement.other_reading.as_ref().filter(|_| leniency.other_slashes).unwrap_or(&self.statement.sides)
            [self.position]
    }

    pub fn written(self) -> &'a Node {
        self.node(Leniency::default())
    }
}

/// The names that the claims define, and their values.
pub struct Helpers<'a> {
    manuscript: &'a Manuscript,
    pub model: &'a Model,
    pub limits: &'a Limits,
    /// By symbol, by N(s), or by a value such as D'(0).
    pub definitions: Map<Expr, Side<'a>>,
    /// The line of each name whose definition could not be read.
    pub unreadable: Map<Name, usize>,
    substituted: RefCell<Map<(Expr, Leniency), Expr>>,
    open: RefCell<Vec<Expr>>,
}

impl<'a> Helpers<'a> {
    pub fn new(manuscript: &'a Manuscript, limits: &'a Limits) -> Self {
        Self {
            manuscript,
            model: &manuscript.model,
            limits,
            definitions: Map::default(),
            unreadable: Map::default(),
            substituted: RefCell::default(),
            open: RefCell::default(),
        }
    }

    /// What the letters of time and frequency mean in `statement`.
    pub fn scope(&self, statement: &'a Statement) -> Scope<'a> {
        let scope = Scope { has_instants: true, ..self.manuscript.scope() };
        let transforms = scope.with_transforms();
        let is_parameter = transforms
            .frequency
            .is_some_and(|letter| self.model.kernel.given.values.contains_key(&Expr::symbol(Name::new(letter))));
        match time_letter(statement) {
            Some(time) => scope.with_time(time),
            None if is_parameter => scope,
            None => transforms,
        }
    }

    /// Whether the model itself gives a meaning to a symbol or an applied function.
    pub fn is_known(&self, node: &Expr) -> bool {
        let (model, kernel) = (self.model, &self.model.kernel);
        let Some(name) = node.name() else { return true };
        match name.transition() {
            Some(transition) => kernel.graph.mention(transition).is_some(),
            None if node.as_apply().is_some() => {
                name.role == Role::Limit || name.is_unknown() || knows_function(model, name)
            }
            None => match name.sojourn_state() {
                Some(state) => kernel.graph.states.contains(&state) || model.kernel.given.values.contains_key(node),
                None => {
                    let Manuscript { glossary, own_names, .. } = self.manuscript;
                    let is_function = glossary.functions.contains(name) || glossary.is_unknown(name);
                    model.measures.get(name).is_some()
                        || glossary.rates.contains(name)
                        || kernel.given.values.contains_key(node)
                        || (own_names.contains(&name.plain()) && !is_function)
                }
            },
        }
    }

    /// The key under which `side` could be defined, if it is a new name.
    pub fn new_name(&self, side: Side<'a>) -> Option<Expr> {
        side.written().unbracketed().head()?;
        let key = self.scope(side.statement).lower(side.written()).ok()?;
        let is_plain =
            key.as_apply().is_none_or(|(_, at)| *at == Expr::frequency() || *at == self.model.kernel.time.origin());
        (is_plain && !self.is_known(&key)).then_some(key)
    }

    /// N(s), for any name that is N or a derivative of it.
    fn of_frequency(&self, name: &Name) -> Expr {
        Expr::apply(self.manuscript.glossary.function(&Name { primes: 0, ..name.clone() }), Expr::frequency())
    }

    /// The key of the definition that gives `node` its meaning.
    pub fn key_for(&self, node: &Expr) -> Option<Expr> {
        let name = node.name()?;
        let function = self.of_frequency(name);
        [node.clone(), function].into_iter().find(|key| self.definitions.contains_key(key))
    }

    /// What a helper function N(s) gives for `node`, which is N or a derivative of it at some point.
    pub fn by_function(&self, node: &Expr, leniency: Leniency) -> Option<Outcome<Expr>> {
        let name = node.name()?;
        let key = self.of_frequency(name);
        let slope = |function: Expr| {
            let slope = (0..name.primes).try_fold(function, |so_far, _| so_far.primed_derivative(&Expr::frequency()));
            let sign = Expr::int(if leniency.delay_inside { -1 } else { 1 }).powi(name.primes.into());
            let slope = slope.ok_or_else(|| Diagnostic::from(SolverProblem::NoDerivative { name: name.clone() }))?;
            Ok(sign * slope.replace(&Expr::frequency(), node.args().first().unwrap_or(&Expr::frequency())))
        };
        self.definitions.contains_key(&key).then(|| self.defined(&key, leniency).and_then(slope))
    }

    fn defined(&self, key: &Expr, leniency: Leniency) -> Outcome<Expr> {
        if let Some(known) = self.substituted.borrow().get(&(key.clone(), leniency)) {
            return Ok(known.clone());
        }
        let side = self.definitions[key];
        if self.open.borrow().contains(key) || self.open.borrow().len() > NESTING {
            return Err(ClaimProblem::CircularHelper { key: key.clone() }.at(side.statement.span));
        }
        self.open.borrow_mut().push(key.clone());
        let value = self.substituted(side.node(leniency), side.statement, leniency);
        self.open.borrow_mut().pop();
        value.inspect(|value| _ = self.substituted.borrow_mut().insert((key.clone(), leniency), value.clone()))
    }

    /// A formula of a claim with its helpers written out.
    pub fn substituted(&self, node: &'a Node, statement: &'a Statement, leniency: Leniency) -> Outcome<Expr> {
        let kernel = &self.model.kernel;
        let formula = Scope { nudged: leniency.nudged, ..self.scope(statement) }.lower(node)?.try_rewrite(|part| {
            match part.name() {
                Some(name)
                    if name.is_transition() && name.stars > 0 && leniency.delay_inside && part.has_frequency() =>
                {
                    Ok(Expr::frequency().powi(kernel.delay) * part)
                }
                _ if self.definitions.contains_key(&part) => self.defined(&part, leniency),
                // A state without transitions through others has one mean time.
                Some(name)
                    if name.primes > 0
                        && kernel.means.sum_named(name).is_none()
                        && part.as_symbol().is_some()
                        && !kernel.given.values.contains_key(&part) =>
                {
                    Ok(name.sojourn_state().map_or(part.clone(), |state| kernel.means.sojourn(state)))
                }
                Some(_) if !self.is_known(&part) => self.by_function(&part, leniency).unwrap_or(Ok(part)),
                _ => Ok(part),
            }
        })?;
        Ok(kernel.with_moments(&formula))
    }

    /// The same, with every measure, limit and unknown replaced by what the relations make it.
    pub fn meaning(&self, formula: &Expr) -> Outcome<Expr> {
        crate::engine::chain::meaning(self.model, formula, self.limits)
    }

    /// Visits the nodes of `side`, and those of each helper that it uses, once.
    pub fn visit(&self, side: Side<'a>, seen: &mut Vec<Expr>, visitor: &mut dyn FnMut(&'a Node, &'a Statement)) {
        let mut used = Vec::new();
        side.written().visit(&mut |node| {
            visitor(node, side.statement);
            used.extend(node.head().and_then(|_| self.key_for(&self.scope(side.statement).lower(node).ok()?)));
        });
        for key in used {
            if !seen.contains(&key) {
                seen.push(key.clone());
                self.visit(self.definitions[&key], seen, visitor);
            }
        }
    }

    /// The places under `side` at which `symbol` is written.
    pub fn places_of(&self, side: Side<'a>, is_wanted: &dyn Fn(&Expr) -> bool) -> Vec<Span> {
        let mut places = Vec::new();
        self.visit(side, &mut Vec::new(), &mut |node, statement| {
            places.extend(
                (node.head().is_some() && self.scope(statement).lower(node).is_ok_and(|value| is_wanted(&value)))
                    .then_some(node.span),
            );
        });
        places
    }

    /// Why a claim that holds `node` cannot be decided.
    pub fn lacking(&self, node: &Expr) -> Diagnostic {
        let (model, name) = (self.model, node.name().cloned().unwrap_or_default());
        if let Some(line) = self.unreadable.get(&name.unmarked().plain()) {
            return Diagnostic::from(ClaimProblem::UnreadableHelper { name: name.clone(), line: *line });
        }
        let kernel = &model.kernel;
        let pairs = kernel.graph.transitions().filter_map(|transition| {
            Some(transition.name(quantity_spelled(&name).filter(|_| name.sojourn_state().is_none())?))
        });
        let is_other = |other: &&Name| {
            !self.manuscript.glossary.is_unknown(other) && quantity_spelled(other) != Some(Quantity::Probability)
        };
        let others = self.manuscript.own_names.iter().filter(is_other).cloned();
        let known = model
            .measures
            .list
            .iter()
            .map(|measure| measure.name.clone())
            .chain(kernel.graph.states.iter().map(|state| kernel.means.sojourn_name(*state)));
        let candidates = pairs
            .chain(others)
            .chain(known)
            .chain(self.definitions.keys().filter_map(Expr::name).cloned())
            .filter(|other| other.plain() != name.unmarked().plain());

        let row = name.number().filter(|_| Custom::RowTime.fits(&name)).and_then(|state| {
            model.kernel.graph.full_rows(state).iter().find(|row| row.iter().any(|exit| !exit.is_direct()))
        });
        if let Some(row) = row {
            return ClaimProblem::UnnamedMeanTime {
                name: name.unmarked(),
                sum: Expr::sum(row.iter().map(Transition::moment)),
            }
            .into();
        }
        ClaimProblem::UnknownName { name: name.unmarked(), nearest: nearest(&name.unmarked().to_string(), candidates) }
            .into()
    }
}

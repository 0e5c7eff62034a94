//! Replaces the model's symbols by what the file defines them to be, down to a chosen level.

use super::terms::{Calculus, Term};
use crate::diagnostic::{Diagnostic, Outcome, Placed, Subject, ValueProblem};
use crate::math::algebra::{Expr, Function, Map, Op, Set, postorder};
use crate::math::names::{Name, Transition};
use crate::math::work::NESTING;
use crate::model::{Condition, Definition, Forms, Kernel};

/// What takes the place of a distribution that is left general.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StandIn {
    /// Nothing: it stays g, with the transform g*(·).
    None,
    /// A mixture of three exponentials with free weights and rates. Identities that hold for it hold for any law,
    /// and all its integrals are rational.
    Mixture,
    /// An Erlang law of so many stages with a free rate, for an example that a reader can follow.
    Stages(u8),
}

/// How far down symbols are replaced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setup {
    /// Whether to leave general the distributions that the file defines.
    pub general: bool,
    pub stand_in: StandIn,
    /// Whether parameters take their numerical values.
    pub values: bool,
}

impl Setup {
    pub const GENERAL: Self = Self { general: true, stand_in: StandIn::None, values: false };
    pub const ANY_LAW: Self = Self { stand_in: StandIn::Mixture, ..Self::GENERAL };
    pub const PARTICULAR: Self = Self { general: false, ..Self::GENERAL };
    pub const SAMPLED: Self = Self { stand_in: StandIn::Mixture, ..Self::PARTICULAR };
    pub const VALUES: Self = Self { values: true, ..Self::PARTICULAR };
}

/// Writes formulas out at one level, and remembers each part.
pub struct Resolver<'a> {
    pub kernel: &'a Kernel,
    pub setup: Setup,
    /// What the parameters must satisfy for the results so far to hold.
    pub conditions: Vec<Condition>,
    pub calculus: Calculus,
    pub(super) laws: Map<Name, Option<Forms>>,
    pub(super) expansions: Map<Expr, Vec<Term>>,
    pub(super) transforms: Map<(Expr, u8, Expr), Expr>,
    pub(super) known_margins: Set<Expr>,
    done: Map<Expr, Expr>,
    moments: Map<(Expr, bool), Expr>,
    failed: Map<Expr, Diagnostic>,
    overrides: Map<Expr, Expr>,
    /// Whether some m_ij is given a value, so that a mean time must be added up from the kernel.
    overrides_moments: bool,
    /// The symbols and functions whose definitions are being read, outermost first.
    open: Vec<Expr>,
}

fn is_circular(mistake: &Diagnostic) -> bool {
    matches!(mistake.as_value_problem(), Some(ValueProblem::Circular { .. }))
}

fn is_moment(symbol: &Expr) -> bool {
    symbol.as_symbol().is_some_and(|name| name.is_moment())
}

impl<'a> Resolver<'a> {
    pub fn new(kernel: &'a Kernel, setup: Setup) -> Self {
        Self {
            kernel,
            setup,
            conditions: Vec::new(),
            calculus: Calculus {
                time: kernel.time,
                special: Map::default(),
                margins: Set::default(),
                resolvents: Map::default(),
            },
            laws: Map::default(),
            expansions: Map::default(),
            transforms: Map::default(),
            known_margins: Set::default(),
            done: Map::default(),
            moments: Map::default(),
            failed: Map::default(),
            open: Vec::new(),
            overrides: Map::default(),
            overrides_moments: kernel.given.values.keys().any(is_moment),
        }
    }

    /// Gives symbols other values than the file does. A symbol given itself stays free.
    pub fn with(mut self, overrides: impl IntoIterator<Item = (Expr, Expr)>) -> Self {
        for (symbol, value) in overrides {
            self.overrides_moments |= is_moment(&symbol);
            self.overrides.insert(symbol.clone(), value.clone());
            self.done.insert(symbol, value);
        }
        self
    }

    /// Whether no probability, mean time or transform is given directly, in the file or in its place.
    pub fn follows_from_formulas(&self) -> bool {
        let is_parameter = |symbol: &Expr| {
            symbol
                .as_symbol()
                .is_some_and(|name| !name.is_transition() && !self.kernel.means.sum_states.contains_key(name))
        };
        self.kernel.given.values.keys().chain(self.overrides.keys()).all(is_parameter)
            && self.kernel.given.functions.keys().all(|name| name.stars == 0)
    }

    /// Whether a probability or a mean time is given another value.
    pub fn overrides_kernel(&self) -> bool {
        self.overrides.keys().filter_map(Expr::name).any(Name::is_of_kernel)
    }

    pub fn has_free_overrides(&self) -> bool {
        self.overrides.iter().any(|(symbol, value)| symbol == value)
    }

    /// Whether a resolved formula holds a symbol that has been set free.
    pub fn has_free_override(&self, formula: &Expr) -> bool {
        self.has_free_overrides()
            && formula.named_nodes().into_iter().any(|node| self.overrides.get(node) == Some(node))
    }

    /// `formula` with each symbol and function replaced by its definition.
    pub fn resolve(&mut self, formula: &Expr) -> Outcome<Expr> {
        if let Some(known) = self.done.get(formula) {
            return Ok(known.clone());
        }
        let is_final = |node: &Expr| !node.has_names() && node.is_rational();
        if is_final(formula) {
            return Ok(formula.clone());
        }
        let is_flat = formula.args().iter().all(|arg| arg.args().is_empty());
        let nodes = if is_flat {
            formula.args().iter().chain([formula]).collect()
        } else {
            postorder(std::slice::from_ref(formula), |node| !is_final(node) && !self.done.contains_key(node))
        };
        for node in nodes {
            if is_final(node) || self.done.contains_key(node) {
                continue;
            }
            let rebuilt =
                node.with_args(node.args().iter().map(|arg| self.done.get(arg).unwrap_or(arg).clone()).collect());
            let value = match node.op() {
                Op::Symbol(name) => self.guarded(node, |resolver| resolver.symbol(node, name))?,
                Op::Apply(name) => self
                    .applied(node, name, &rebuilt.args()[0])
                    .or_else(|mistake| self.by_general_laws(node, mistake))?,
                Op::Call(function) if function.bound_args() > 0 && !rebuilt.has_time() => {
                    self.definite(&rebuilt).or_else(|mistake| self.by_general_laws(node, mistake))?
                }
                _ => rebuilt,
            };
            self.done.insert(node.clone(), value);
        }
        Ok(self.done.get(formula).unwrap_or(formula).clone())
    }

    /// A second try at a total that seems infinite. 1 − Q10(t) − Q12(t) dies away, but where a law has no closed
    /// transform, that shows only while the law stays general.
    fn by_general_laws(&mut self, node: &Expr, mistake: Diagnostic) -> Outcome<Expr> {
        if self.setup.general
            || self.calculus.special.is_empty()
            || !mistake.as_value_problem().is_some_and(ValueProblem::is_divergence)
        {
            return Err(mistake);
        }
        let overridden = self.overrides.keys().map(|symbol| (symbol.clone(), symbol.clone()));
        let mut general = Resolver::new(self.kernel, Setup::GENERAL).with(overridden);
        let is_in_transforms = |value: &Expr| !value.nodes().into_iter().any(|part| part == node || part.is_binder());
        let Some(value) = general.resolve(node).ok().filter(is_in_transforms) else { return Err(mistake) };
        let resolved = |resolver: &mut Self| {
            for condition in general.conditions {
                let value = resolver.resolve(&condition.value)?;
                resolver.require(Condition { value, ..condition })?;
            }
            resolver.resolve(&value)
        };
        resolved(self).map_err(|_| mistake)
    }

    /// A function of time with every law written out, ready to be evaluated at any instant.
    pub fn resolve_in_time(&mut self, function: &Expr) -> Outcome<Expr> {
        let resolved = self.resolve(function)?;
        let terms = self.terms(&resolved, &Name::default())?;
        Ok(self.calculus.spell_out(&self.calculus.formula(&terms)))
    }

    /// Runs `read` for the definition of `node`, unless that is being read already.
    pub(super) fn guarded<T>(&mut self, node: &Expr, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let name_of = |node: &Expr| node.name().cloned().unwrap_or_default();
        let place = |node: &Expr| self.kernel.given.place_of(&name_of(node)).unwrap_or_default();
        if let Some(mistake) = self.failed.get(node) {
            return Err(mistake.clone());
        }
        if let Some(start) = self.open.iter().position(|other| other == node) {
            let mut circle: Vec<&Expr> = self.open[start..].iter().collect();
            let first = (0..circle.len()).min_by_key(|i| (place(circle[*i]), name_of(circle[*i]))).unwrap_or(0);
            circle.rotate_left(first);
            let path: Vec<Name> = circle.iter().chain(&circle[..1]).map(|node| name_of(node)).collect();
            let mut places: Vec<_> = circle.iter().map(|node| place(node)).collect();
            places.dedup();
            let error = places
                .into_iter()
                .take(8)
                .fold(Diagnostic::from(ValueProblem::Circular { circle: path }), Diagnostic::at);
            return Err(error.about(Subject::Definition(name_of(circle[0]))));
        }
        if self.open.len() > 4 * NESTING {
            let error = ValueProblem::DefinitionsTooDeep;
            return Err(error.at(place(&self.open[0])));
        }
        self.open.push(node.clone());
        let outcome = read(self);
        self.open.pop();
        if let Err(mistake) = &outcome
            && !is_circular(mistake)
        {
            self.failed.insert(node.clone(), mistake.clone());
        }
        outcome
    }

    pub(super) fn defined_value(&mut self, node: &Expr, definition: &Definition) -> Outcome<Expr> {
        let name = node.name().cloned().unwrap_or_default();
        // A number is a value for evaluation: closed forms keep the symbol.
        if !self.setup.values
            && !definition.value.has_names()
            && !definition.is_structure(&name)
            && !self.kernel.given.put.contains(node)
        {
            return Ok(node.clone());
        }
        let value = self.resolve(&definition.value).map_err(|mistake| mistake.or_at(definition.span))?;
        if value.is_undefined() {
            let error = ValueProblem::Undefined { name: name.clone() }.at(definition.span);
            return Err(error.about(Subject::Definition(name)));
        }
        Ok(value)
    }

    /// `formula` resolved, unless it leads back to what is being resolved.
    pub(super) fn unless_circular(&mut self, formula: &Expr) -> Outcome<Option<Expr>> {
        match self.resolve(formula) {
            Err(mistake) if is_circular(&mistake) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn symbol(&mut self, node: &Expr, name: &Name) -> Outcome<Expr> {
        let kernel = self.kernel;
        let definition = kernel.given.values.get(node);
        let transition = name.transition().filter(|_| name.is_probability() || name.is_moment());
        let sum = kernel.means.sum_named(name);
        let is_derived =
            transition.as_ref().map_or(sum.is_some_and(|sum| sum.iter().all(|t| kernel.given.has_density(t))), |t| {
                kernel.given.has_density(t)
            });
        match definition {
            Some(definition) if definition.is_setting || !is_derived => {
                // μ0 = M0*(0) only explains the notation if nothing defines M0.
                let explains = definition.value.as_apply().is_some_and(|(total, _)| {
                    kernel.given.place_of(total).is_none()
                        && kernel.means.staying.values().any(|own| *own == total.unmarked())
                });
                if !explains {
                    return self.defined_value(node, definition);
                }
            }
            _ => {}
        }
        match (transition, sum) {
            (Some(transition), _) if is_derived => self.moment(transition, name.is_moment()),
            (Some(transition), _) if name.is_probability() => {
                Ok(self.remaining_probability(transition)?.unwrap_or_else(|| node.clone()))
            }
            (_, Some(sum))
                if is_derived
                    || sum
                        .iter()
                        .all(|t| kernel.given.has_density(t) || kernel.given.values.contains_key(&t.moment())) =>
            {
                let moment = |transition: &Transition| {
                    if is_derived && !self.overrides_moments {
                        self.moment(transition, true)
                    } else {
                        self.resolve(&transition.moment())
                    }
                };
                Ok(Expr::sum(sum.iter().map(moment).collect::<Outcome<Vec<_>>>()?))
            }
            _ => {
                let state = name
                    .sojourn_state()
                    .filter(|_| name.primes == 0 && sum.is_none_or(|sum| sum.iter().all(Transition::is_direct)));
                let staying = state.and_then(|state| kernel.means.staying.get(&state));
                let total = staying.map(|staying| (kernel.given.place_of(staying), kernel.time.total(staying)));
                match total.filter(|(place, total)| place.is_some() || kernel.given.values.contains_key(total)) {
                    Some((_, total)) => Ok(self.unless_circular(&total)?.unwrap_or_else(|| node.clone())),
                    None => Ok(node.clone()),
                }
            }
        }
    }

    fn moment(&mut self, transition: &Transition, is_mean: bool) -> Outcome<Expr> {
        let (density, origin) = (transition.density(), self.kernel.time.origin());
        // A large model repeats a few formulas many times.
        let key = self.kernel.given.functions.get(&density).map(|definition| (definition.value.clone(), is_mean));
        let is_discrete = self.kernel.time.is_discrete();
        let value = match key.as_ref().and_then(|key| self.moments.get(key)) {
            Some(known) => known.clone(),
            None => {
                let value = self.transform(&density, is_mean.into(), &origin)?;
                let value = if is_mean && !is_discrete { -value } else { value };
                self.moments.extend(key.map(|key| (key, value.clone())));
                value
            }
        };
        if is_mean && is_discrete {
            return Ok(value + Expr::number(self.kernel.delay.into()) * self.resolve(&transition.probability())?);
        }
        Ok(value)
    }

    /// The one probability of a full row that the file leaves out is what the others leave over.
    fn remaining_probability(&mut self, transition: &Transition) -> Outcome<Option<Expr>> {
        let kernel = self.kernel;
        let is_given = |other: &Transition| kernel.given.has_probability(other);
        let rows = kernel.graph.full_rows(transition.from);
        let follows = |other: &Transition| {
            rows.iter().any(|row| {
                row.contains(other) && !row.contains(transition) && row.iter().all(|t| t == other || is_given(t))
            })
        };
        for row in rows.iter().filter(|row| row.contains(transition)) {
            let others = row.iter().filter(|other| *other != transition);
            if others.clone().all(|other| is_given(other) || follows(other))
                && let Some(rest) =
                    self.unless_circular(&(Expr::one() - Expr::sum(others.map(Transition::probability))))?
            {
                return Ok(Some(rest));
            }
        }
        Ok(None)
    }

    /// An integral, a sum or a convolution with fixed bounds.
    fn definite(&mut self, node: &Expr) -> Outcome<Expr> {
        let (Op::Call(function), [first, second, third]) = (node.op(), node.args()) else { return Ok(node.clone()) };
        let time = Expr::time();
        if function.bound_args() == 2 {
            return Ok(self
                .resolve_in_time(&node.with_args(vec![first.clone(), second.clone(), time]))?
                .at_time(third));
        }
        if function.bound_args() == 0 || (*function == Function::Summation) != self.kernel.time.is_discrete() {
            return Ok(self.calculus.spell_out(node));
        }
        let end = third + Expr::number(i64::from(*function == Function::Summation).into());
        let before_end = if third.is_infinite() { Expr::one() } else { (&time - end).unary(Function::Before) };
        let body = first * (time - second).unary(Function::Step) * before_end;
        self.transform_of(&body, 0, &self.kernel.time.origin(), &Name::default())
    }
}

//! The resolver's work on functions of time: their formulas, their distributions and their transforms.

use super::resolver::{Resolver, StandIn};
use super::terms::{MOST_TERMS, Term, Trouble, instant};
use crate::diagnostic::{Diagnostic, Outcome, Placed, SolverProblem, Subject, ValueProblem};
use crate::math::algebra::{Expr, Field, Function, Ring};
use crate::math::names::{Name, Quantity, Role, density_name, distribution_name, survival_name};
use crate::math::numbers::approximate;
use crate::model::{Condition, Forms, Law, Range};

fn is_closed(formula: &Expr) -> bool {
    !formula.nodes().iter().any(|node| node.is_binder())
}

impl Resolver<'_> {
    /// The value of `node`, which is the function `name` at the resolved point `at`.
    pub(super) fn applied(&mut self, node: &Expr, name: &Name, at: &Expr) -> Outcome<Expr> {
        let kernel = self.kernel;
        if name.is_unknown() || name.role == Role::Limit {
            return Ok(node.with_args(vec![at.clone()]));
        }
        if name.stars > 0 {
            return match kernel.given.values.get(node) {
                Some(definition) => self.guarded(node, |resolver| resolver.defined_value(node, definition)),
                None => self.transform(&name.unmarked(), name.primes, at),
            };
        }
        let mut formula = self.function(&name.unmarked())?;
        for _ in 0..name.primes {
            let slope = self.calculus.spell_out(&formula).primed_derivative(&Expr::time());
            formula = slope.ok_or_else(|| Diagnostic::from(SolverProblem::NoDerivative { name: name.clone() }))?;
        }
        if at.is_time() {
            return Ok(formula);
        }
        if !at.has_time() && name.is_law() || !at.has_time() && !is_closed(&formula) {
            let terms = self.terms(&formula, name)?;
            return Ok(self.calculus.spell_out(&self.calculus.formula(&terms).at_time(at)));
        }
        // Before its own time starts a function is zero, and a survival function is one.
        let started = if at.has_time() { at.unary(Function::Step) } else { Expr::one() };
        let early = if at.has_time() && name.bar { at.unary(Function::Before) } else { Expr::zero() };
        Ok(early + started * formula.at_time(at))
    }

    /// The formula in time for a function. One that stays general or special stands by its name.
    fn function(&mut self, name: &Name) -> Outcome<Expr> {
        let own = Expr::apply(name.clone(), Expr::time());
        if !name.is_law() {
            let Some(definition) = self.kernel.given.functions.get(name) else { return Ok(own) };
            return self.guarded(&own, |resolver| {
                resolver.resolve(&definition.value).map_err(|mistake| mistake.or_at(definition.span))
            });
        }
        if name.quantity() == Some(Quantity::Density)
            && let Some(definition) = self.kernel.given.functions.get(name)
        {
            return self.guarded(&own, |resolver| {
                resolver.resolve(&definition.value).map_err(|mistake| mistake.or_at(definition.span))
            });
        }
        Ok(match self.law(&density_name(name))?.filter(|forms| forms.is_elementary) {
            Some(forms) if name.bar => forms.survival,
            Some(forms) if name.is_density() => forms.density,
            Some(forms) => forms.distribution,
            None => own,
        })
    }

    /// The functions of the law with this density, or `None` if it stays general.
    fn law(&mut self, density: &Name) -> Outcome<Option<Forms>> {
        if let Some(known) = self.laws.get(density) {
            return Ok(known.clone());
        }
        let defined =
            self.guarded(&Expr::apply(density.transformed(0), Expr::time()), |resolver| resolver.defined_law(density))?;
        let forms = defined.or_else(|| self.stand_in(density));
        if let Some(special) = forms.as_ref().filter(|forms| !forms.is_elementary) {
            self.calculus.special.insert(density.clone(), special.clone());
        }
        self.laws.insert(density.clone(), forms.clone());
        Ok(forms)
    }

    fn stand_in(&self, density: &Name) -> Option<Forms> {
        let is_given = self.kernel.given.functions.contains_key(&density.transformed(0)) && !self.setup.general;
        let free = |role: Role, word: &str, i: usize| {
            Expr::symbol(Name { label: format!("{word}{i}").into(), role, ..density.clone() })
        };
        let (free_rate, free_weight) =
            (|i| free(Role::StandInRate, "rate", i), |i| free(Role::StandInWeight, "weight", i));
        let (time, is_discrete) = (Expr::time(), self.kernel.time.is_discrete());
        let parts: Vec<(Expr, Expr)> = match self.setup.stand_in {
            _ if density.is_transition() || is_given => return None,
            StandIn::None => return None,
            StandIn::Stages(stages) if !is_discrete => {
                let law = Law::named("Erlang", vec![Expr::int(stages.into()), free_rate(0)], false).ok()?;
                return Some(law.forms());
            }
            StandIn::Stages(_) => vec![(Expr::one(), free_rate(0))],
            StandIn::Mixture => {
                let weights = [free_weight(0), free_weight(1), Expr::one() - free_weight(0) - free_weight(1)];
                weights.into_iter().zip(0..).map(|(weight, i)| (weight, free_rate(i))).collect()
            }
        };
        let lasting = |rate: &Expr, lag: i64| {
            if is_discrete { (Expr::one() - rate).pow(&(&time + Expr::int(lag))) } else { (-(rate * &time)).exp() }
        };
        let density = Expr::sum(parts.iter().map(|(weight, rate)| weight * rate * lasting(rate, 0)));
        Some(Forms::elementary(density, Expr::sum(parts.iter().map(|(weight, rate)| weight * lasting(rate, 1)))))
    }

    fn defined_law(&mut self, density: &Name) -> Outcome<Option<Forms>> {
        let kernel = self.kernel;
        let stays_general = self.setup.general && !density.is_transition();
        if let Some((written, span)) = kernel.given.laws.get(density) {
            if stays_general {
                return Ok(None);
            }
            let parameters =
                written.parameters.iter().map(|parameter| self.resolve(parameter)).collect::<Outcome<_>>()?;
            let law = written.with_parameters(parameters);
            for (value, range, problem) in law.requirements(written, kernel.time.is_discrete()) {
                let mistake = problem.at(*span);
                self.require(Condition { value, range, mistake: mistake.about(Subject::Definition(density.clone())) })?;
            }
            return Ok(Some(law.forms()));
        }
        let forms = [density.clone(), distribution_name(density), survival_name(density)];
        let given = forms.iter().find_map(|form| Some((form, kernel.given.functions.get(form)?)));
        let Some((form, definition)) = given else { return Ok(None) };
        let rests_on_laws =
            definition.value.named_nodes().iter().any(|node| node.as_apply().is_some_and(|(name, _)| name.stars == 0));
        if stays_general && !rests_on_laws && !self.is_helper(density) {
            return Ok(None);
        }
        let mut formula = self.resolve(&definition.value).map_err(|mistake| mistake.or_at(definition.span))?;
        let cumulative = (form != density).then(|| if form.bar { Expr::one() - &formula } else { formula.clone() });
        if let Some(cumulative) = &cumulative {
            let error = || ValueProblem::NoDensity { form: form.clone(), density: density.clone() }.at(definition.span);
            let terms = self.terms(cumulative, form)?;
            let plain = if is_closed(cumulative) { cumulative.clone() } else { self.calculus.formula(&terms) };
            formula = kernel.time.increments(&plain).ok_or_else(error)?;
            // The product rule leaves the slope of a quotient as two terms, which cancel at large times.
            let is_divisor = |node: &&Expr| node.has_time() && node.base_and_exponent().1.has_minus();
            if plain.nodes().iter().any(is_divisor) {
                formula = Ring::tidy(&formula);
            }
        }
        let terms = self.terms(&formula, density)?;
        let is_switch = |factor: &Expr| {
            [Function::Step, Function::Before, Function::Impulse].iter().any(|kind| instant(factor, *kind).is_some())
        };
        let has_impulse = terms.iter().any(|term| instant(&term.rest, Function::Impulse).is_some());
        // A law that is given with its range is differentiated into impulses that have no weight.
        if !has_impulse && formula.nodes().iter().any(|node| node.as_call(Function::Impulse).is_some()) {
            formula = self.calculus.formula(&terms);
        }
        let is_plain = terms.iter().all(|term| term.rest.is_one() || term.rest.factors().iter().all(is_switch));
        let is_elementary = is_plain || has_impulse || rests_on_laws || density.is_transition();
        let time = Expr::time();
        let convolution = kernel.time.convolution();
        let so_far = Expr::call(convolution, vec![formula.clone(), Expr::one(), time.clone()]);
        let (distribution, survival) = match cumulative {
            Some(cumulative) => (
                cumulative.clone(),
                if is_elementary { Expr::one() - cumulative } else { Ring::tidy(&(Expr::one() - cumulative)) },
            ),
            None if density.is_transition() => (so_far.clone(), Expr::one() - so_far),
            None => match self.calculus.tail(&formula) {
                Ok(tail) if is_elementary || !is_closed(&self.calculus.formula(&tail)) => {
                    (so_far, self.calculus.formula(&tail))
                }
                Ok(tail) => (Expr::one() - self.calculus.formula(&tail), self.calculus.formula(&tail)),
                // A helper such as a hazard rate has no tail; a density without one is reported by its mass.
                Err(_) => (so_far.clone(), Expr::one() - so_far),
            },
        };
        let transform = if is_elementary {
            None
        } else {
            self.calculus.transform(&terms, 0, &Expr::frequency()).ok().filter(is_closed)
        };
        let is_elementary = is_elementary || self.is_helper(density);
        self.calculus.margins.clear();
        Ok(Some(Forms { density: formula, distribution, survival, is_elementary, transform, moment: None }))
    }

    /// The number of stages and their rate, if the law with this density is exponential or Erlang's.
    pub fn stages(&mut self, density: &Name) -> Outcome<Option<(u32, Expr)>> {
        let formula = self.resolve(&Expr::apply(density.clone(), Expr::time()))?;
        if let Some([count, rate]) =
            self.kernel.given.laws.get(density).filter(|_| !self.setup.general).and_then(|law| law.0.as_gamma())
        {
            let count = self.resolve(count)?.as_integer().and_then(|count| u32::try_from(count).ok());
            return Ok(count.zip(Some(self.resolve(rate)?)));
        }
        let terms = self.terms(&formula, density)?;
        let is_erlang = |only: &Term| {
            only.rest.is_one()
                && (&only.coefficient * Expr::factorial(only.power))
                    .same_value(&only.decay.powi(i64::from(only.power) + 1))
        };
        Ok(match &terms[..] {
            [only] if is_erlang(only) => Some((only.power + 1, only.decay.clone())),
            _ => None,
        })
    }

    /// Whether a small letter names a helper, and no density: nothing uses its distribution, and its mass is not 1.
    pub fn is_helper(&mut self, function: &Name) -> bool {
        let kernel = self.kernel;
        let has_kin = kernel.given.mentions_cumulative(function);
        let Some(definition) = kernel.given.functions.get(function).filter(|_| !has_kin && !function.is_transition())
        else {
            return false;
        };
        let mass =
            Expr::call(kernel.time.accumulation(), vec![definition.value.clone(), Expr::zero(), Expr::infinity()]);
        if definition.value.named_nodes().iter().any(|node| node.as_apply().is_some()) {
            return true;
        }
        match Resolver::new(kernel, super::Setup::VALUES).resolve(&mass) {
            Ok(mass) if mass.has_names() => mass.is_rational() && !mass.is_one() && !kernel.time.is_discrete(),
            Ok(mass) => !approximate(&mass).is_some_and(|mass| (mass - 1.0).abs() < 1e-9),
            Err(_) => true,
        }
    }

    /// Fails at once if the value is a number out of range, and otherwise keeps the condition for later.
    pub(super) fn require(&mut self, condition: Condition) -> Outcome<()> {
        match condition.value.as_number() {
            Some(number) if !condition.range.admits_exactly(number) => return Err(condition.mistake),
            Some(_) => {}
            None => self.conditions.push(condition),
        }
        Ok(())
    }

    fn explain(&self, trouble: Trouble, name: &Name, order: u8) -> Diagnostic {
        let kernel = self.kernel;
        let function = Some(name.clone()).filter(|name| *name != Name::default());
        let subject = function.clone().map_or(Subject::Everything, Subject::Definition);
        let mistake = match trouble {
            Trouble::Diverges if order > 0 => Diagnostic::from(ValueProblem::InfiniteMean { function }),
            Trouble::Diverges => {
                Diagnostic::from(ValueProblem::InfiniteTotal { function, is_discrete: kernel.time.is_discrete() })
            }
            Trouble::TooManyTerms => Diagnostic::from(ValueProblem::TooManyExponentials { function, most: MOST_TERMS }),
        };
        mistake.at(kernel.given.place_of(name).unwrap_or_default()).about(subject)
    }

    /// The normal form of a resolved formula. `name` is what a mistake is blamed on.
    pub fn terms(&mut self, formula: &Expr, name: &Name) -> Outcome<Vec<Term>> {
        if formula.is_undefined() {
            let error =
                ValueProblem::Undefined { name: name.clone() }.at(self.kernel.given.place_of(name).unwrap_or_default());
            return Err(error.about(Subject::Definition(name.clone())));
        }
        if let Some(terms) = self.expansions.get(formula) {
            return Ok(terms.clone());
        }
        let terms = self.calculus.expand(formula).map_err(|trouble| self.explain(trouble, name, 0))?;
        self.expansions.insert(formula.clone(), terms.clone());
        Ok(terms)
    }

    /// The transform of a formula that is resolved already. `name` is what a mistake is blamed on.
    pub fn transform_of(&mut self, formula: &Expr, order: u8, at: &Expr, name: &Name) -> Outcome<Expr> {
        let key = (formula.clone(), order, at.clone());
        if let Some(known) = self.transforms.get(&key) {
            return Ok(known.clone());
        }
        let terms = self.terms(formula, name)?;
        let value = self.calculus.transform(&terms, order, at).map_err(|trouble| self.explain(trouble, name, order))?;
        let mut margins: Vec<Expr> = self.calculus.margins.drain().collect();
        margins.retain(|margin| self.known_margins.insert(margin.clone()));
        for value in margins {
            self.conditions.push(Condition {
                value,
                range: Range::Positive,
                mistake: self.explain(Trouble::Diverges, name, order),
            });
        }
        self.transforms.insert(key, value.clone());
        Ok(value)
    }

    /// The `order`-th derivative of the transform of a function, at a resolved point.
    pub(super) fn transform(&mut self, name: &Name, order: u8, at: &Expr) -> Outcome<Expr> {
        let kernel = self.kernel;
        let is_origin = *at == kernel.time.origin() && order == 0;
        let is_general = self.setup.general && name.is_law() && !name.is_transition();
        let own = Expr::apply(name.transformed(order), at.clone());
        if let Some(definition) = kernel
            .given
            .functions
            .get(&name.transformed(0))
            .filter(|_| !is_general && !kernel.given.functions.contains_key(name))
        {
            let key = Expr::apply(name.transformed(0), Expr::frequency());
            let slope_at = |formula: Expr| {
                let slope = (0..order).try_fold(formula, |so_far, _| so_far.primed_derivative(&Expr::frequency()));
                slope.map(|slope| slope.replace(&Expr::frequency(), at))
            };
            // Written out in s first, Gbar*(s) would be 0/0 at the origin, and g*(1 − w*(s)) would not become 1.
            let is_delicate = |node: &&Expr| {
                node.as_apply().is_some_and(|(law, inner)| {
                    law.bar || inner.named_nodes().iter().any(|own| own.as_apply().is_some())
                })
            };
            if let Some(slope) = definition
                .value
                .named_nodes()
                .iter()
                .any(is_delicate)
                .then(|| slope_at(definition.value.clone()))
                .flatten()
            {
                return self.guarded(&key, |resolver| resolver.resolve(&slope));
            }
            return Ok(slope_at(self.guarded(&key, |resolver| resolver.resolve(&definition.value))?).unwrap_or(own));
        }
        if name.transition().is_some_and(|transition| !kernel.given.has_density(transition)) {
            return Ok(own);
        }
        let formula = self.function(name)?;
        if formula.as_apply().is_some_and(|(other, _)| other == name) && !name.is_law() {
            let state = name.number().filter(|state| is_origin && kernel.means.staying.get(state) == Some(name));
            let sojourn = state.map(|state| self.unless_circular(&kernel.means.sojourn(state))).transpose()?;
            return Ok(sojourn.flatten().unwrap_or(own));
        }
        let value = self.transform_of(&formula, order, at, name)?;
        // A law that is given by its transform alone has been left as g*(·).
        let is_given = |node: &&Expr| {
            node.as_apply().is_some_and(|(law, _)| {
                !self.setup.general
                    && law.stars > 0
                    && law.unmarked() != *name
                    && kernel.given.functions.contains_key(&law.transformed(0))
            })
        };
        if value.has_names() && value.named_nodes().iter().any(is_given) { self.resolve(&value) } else { Ok(value) }
    }
}

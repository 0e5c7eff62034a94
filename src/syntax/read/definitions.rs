//! Files the statements that are no relations: definitions, distributions, named sums and row sums.

use super::account::{Ledger, Role};
use super::{Glossary, Reader, Scope, Unfinished};
use crate::diagnostic::{Diagnostic, DiagramProblem, Outcome, Placed, ReadingProblem, Span, Subject, Unused, Warning};
use crate::math::algebra::{Expr, Field, Map};
use crate::math::names::{Name, Quantity, State, Transition, density_name, distribution_name, survival_name};
use crate::model::{Assertion, Definition, Kernel, Law, TimeFunction, as_limit};
use crate::syntax::conventions::{Custom, has_general_index, quantity_spelled};
use crate::syntax::formula::Printed;
use crate::syntax::{Node, Origin, Statement, Syntax, Vocabulary, is_transition_letter};
use ecow::EcoString;

/// One side of an equation, with its place.
type Side = (Expr, Span);

/// What a side defines, if it is a name alone.
#[derive(Clone, PartialEq)]
enum Target {
    Function(Name),
    Value(Expr),
}

impl Target {
    fn name(&self) -> Name {
        match self {
            Self::Function(name) => name.clone(),
            Self::Value(symbol) => symbol.name().cloned().unwrap_or_default(),
        }
    }
}

/// The statements that no other notation has taken.
pub struct Equations<'a>(Vec<&'a Statement>);

impl<'a> Equations<'a> {
    pub fn take(statements: &mut Vec<&'a Statement>) -> Box<dyn Reader + 'a> {
        Box::new(Self(std::mem::take(statements)))
    }
}

impl Reader for Equations<'_> {
    fn read(&mut self, draft: &mut Unfinished, _: &Vocabulary) {
        let Unfinished { kernel, glossary, diagnostics, ledger, functions, .. } = draft;
        super::survey::transitions(kernel, glossary, &self.0);
        let mut overruled = Vec::new();
        *functions = super::long_run::note_derived(kernel, glossary, &self.0, &mut overruled);
        let mut definer = Definer {
            kernel,
            glossary,
            diagnostics,
            ledger,
            aliases: Vec::new(),
            lowered: Map::default(),
            order: Vec::new(),
            synonyms: Vec::new(),
        };
        for origin in [Origin::File, Origin::Setting] {
            let readable = self.0.iter().filter(|statement| statement.origin == origin && !statement.sides.is_empty());
            readable.for_each(|statement| definer.file(statement));
            definer.settle_aliases();
        }
        overruled.into_iter().for_each(|span| definer.ledger.enter(span, Role::Unused(Unused::Replaced.into())));
        definer.settle_constraints();
        definer.add_limits(functions);
        super::recursions::solve(definer.kernel, &definer.order, definer.ledger);
        (draft.order, draft.synonyms) = (definer.order, definer.synonyms);
    }
}

/// Enters equations into the kernel, one at a time.
struct Definer<'a> {
    kernel: &'a mut Kernel,
    glossary: &'a Glossary,
    diagnostics: &'a mut Vec<Diagnostic>,
    ledger: &'a mut Ledger,
    /// Chains of names alone, which wait until it is known which of them has a value.
    aliases: Vec<(Vec<(Target, Side)>, bool)>,
    /// The right sides met so far, by their place and their letter of time, for the statements that repeat them.
    lowered: Map<(Span, EcoString), Expr>,
    /// The values in the order of the file.
    order: Vec<Expr>,
    /// Further names for a formula: `Profit (P)`, `MTSF = T0 = lim …`.
    synonyms: Vec<(Name, Name)>,
}

/// `p_ij = lim q_ij*(s)` explains a notation and defines nothing.
pub fn is_general_rule(statement: &Statement) -> bool {
    let left = statement.sides.first();
    let Some(name) = statement.subject() else { return false };
    let is_value = || {
        left.is_some_and(|left| left.as_name().is_some())
            && statement.sides.last().is_some_and(|side| side.as_number().is_some())
    };
    let is_function = || {
        left.map_or(statement.head.as_ref().is_some_and(|head| head.1), |left| {
            left.as_call().is_some() && statement.sides[1].any(&|node| node.head().is_some_and(has_general_index))
        })
    };
    match name.index.as_str() {
        "ij" | "i,j" => true,
        "i" => !is_value() && (is_function() || Custom::Sojourn.fits(name)),
        _ => false,
    }
}

/// Whether a general rule only says what the symbols of the field mean, so that nothing is lost with it.
pub fn explains_notation(rule: &Statement) -> bool {
    let is_general = |node: &Node| {
        node.head().is_some_and(has_general_index) || matches!(node.syntax, Syntax::Limit | Syntax::Integral)
    };
    let is_of_kernel =
        rule.subject().is_some_and(|name| quantity_spelled(name).is_some() && name.stem != "P" || name.index.len() > 1);
    is_of_kernel && rule.sides.iter().skip(1).all(|side| side.any(&is_general) || side.as_name().is_some())
}

/// The 1 of `P1(0) = 1`.
fn starting_state(statement: &Statement) -> Option<State> {
    let [left, right] = &statement.sides[..] else { return None };
    let (name, time) = left.as_call().filter(|(name, _)| Custom::StateProbability.fits(name))?;
    name.number().filter(|_| time.as_number() == Some(&0.into()) && right.as_number() == Some(&1.into()))
}

/// The transitions, if `formula` adds up the probabilities or the moments of one state's exits.
fn summed(formula: &Expr, quantity: Quantity) -> Option<Vec<Transition>> {
    let transition =
        |term: &Expr| term.as_symbol().filter(|name| name.quantity() == Some(quantity))?.transition().cloned();
    let mut transitions: Vec<_> = formula.terms().iter().map(transition).collect::<Option<_>>()?;
    transitions.sort();
    transitions.iter().all(|other| other.from == transitions[0].from).then_some(transitions)
}

impl Definer<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope::new(self.kernel, self.glossary)
    }

    fn file(&mut self, statement: &Statement) {
        let outcome = if statement.law.is_some() { self.file_law(statement) } else { self.file_chain(statement) };
        if let Err(mistake) = outcome {
            let name = statement.sides[0].head().map(|name| self.scope().subject_name(name, &statement.sides[0]));
            self.diagnostics.push(mistake.about(name.map_or(Subject::Everything, Subject::Definition)));
        }
    }

    fn forms(name: &Name) -> Vec<Name> {
        let density = density_name(name);
        if name.is_law() {
            vec![density.transformed(0), distribution_name(name), survival_name(name), density]
        } else {
            vec![name.unmarked(), name.transformed(0)]
        }
    }

    /// A setting replaces what the file says of a function, in all its forms.
    fn forget_function(&mut self, name: &Name) {
        let forms = Self::forms(name);
        for form in &forms {
            let formula = self.kernel.given.functions.remove(form).map(|definition| definition.value);
            let parameters = self.kernel.given.laws.remove(form).into_iter().flat_map(|law| law.0.parameters);
            parameters.chain(formula).for_each(|formula| self.ledger.note_replaced(&formula));
        }
        self.forget_assertions(&forms);
    }

    fn forget_assertions(&mut self, names: &[Name]) {
        self.kernel
            .given
            .assertions
            .retain(|assertion| !matches!(&assertion.subject, Subject::Definition(name) if names.contains(name)));
    }

    fn file_law(&mut self, statement: &Statement) -> Outcome<()> {
        let (left, scope) = (&statement.sides[0], self.scope());
        let error = || ReadingProblem::LawWithoutDensity.at(left.span);
        let written = left.head().ok_or_else(error)?;
        let name = match self.glossary.densities.get(written) {
            Some(density) => density.clone(),
            None if is_transition_letter(written) => scope.subject_name(&density_name(written), left),
            None => density_name(written),
        };
        let arguments = statement.sides[1..].iter().map(|node| scope.lower(node)).collect::<Outcome<_>>()?;
        let (word, span) = statement.law.clone().unwrap_or_default();
        let law = Law::named(&word, arguments, self.kernel.time.is_discrete()).map_err(|error| error.at(span))?;
        self.ledger.enter(statement.span, Role::Defines(vec![name.clone()]));
        if statement.origin == Origin::Setting {
            self.forget_function(&name);
        }
        match self.kernel.given.laws.get(&name) {
            Some((first, first_span)) if *first != law => {
                Err(ReadingProblem::TwoLaws { name: name.clone() }.at(statement.span).at(*first_span))
            }
            _ => {
                self.kernel.given.set_law(name, law, statement.span);
                Ok(())
            }
        }
    }

    fn target(&self, node: &Node, formula: &Expr) -> Option<Target> {
        let is_survival = formula.name().is_some_and(|name| name.bar) && node.unbracketed().head().is_none();
        let is_probability = formula.as_symbol().is_some_and(Name::is_transition);
        node.unbracketed().head().map(|_| ()).or(is_survival.then_some(()))?;
        match formula.as_apply() {
            _ if is_probability || formula.as_symbol().is_some() => Some(Target::Value(formula.clone())),
            Some((name, _)) if name.primes > 0 || name.is_unknown() || as_limit(formula).is_some() => None,
            Some((name, at)) if at.is_time() || *at == Expr::frequency() => Some(Target::Function(name.clone())),
            Some((name, at)) if name.stars > 0 && *at == self.kernel.time.origin() && !name.is_density() => {
                Some(Target::Value(formula.clone()))
            }
            _ => None,
        }
    }

    fn file_chain(&mut self, statement: &Statement) -> Outcome<()> {
        if let Some([name, _]) = statement.point.first() {
            return Err(ReadingProblem::PointOutsideClaim.at(name.span));
        }
        let variable = statement.sides.iter().find_map(|side| {
            let (name, argument) = side.unbracketed().as_call().or(side
                .args
                .last()
                .and_then(|last| last.args.first()?.as_call())
                .filter(|_| side.args.len() == 2 && side.args[0].as_number().is_some()))?;
            let letter = argument.letter().filter(|letter| letter.is_ascii() || *letter == "τ")?;
            let is_first = std::ptr::eq(side, &statement.sides[0]);
            ((is_first && letter != "T") || Custom::Time.has(letter)).then_some((
                letter,
                name.stars > 0 || (letter == "s" && self.glossary.densities.contains_key(&super::bare(name))),
            ))
        });
        let mut scope = Scope::new(self.kernel, self.glossary);
        match variable {
            Some((letter, true)) => scope.frequency = Some(letter),
            Some((letter, false)) => scope.time = Some(letter),
            None => {}
        }
        let (mut names, mut formulas) = (Vec::new(), Vec::new());
        for node in &statement.sides {
            let key = scope.time.filter(|_| node.head().is_none()).map(|time| (node.span, EcoString::from(time)));
            let formula = match key.as_ref().filter(|_| statement.is_repeat).and_then(|key| self.lowered.get(key)) {
                Some(known) => known.clone(),
                None => scope.lower(node)?,
            };
            self.lowered.extend(key.map(|key| (key, formula.clone())));
            match self.target(node, &formula) {
                Some(target) => names.push((target, (formula, statement.span))),
                None => formulas.push((formula, node.span)),
            }
        }
        names.dedup_by(|a, b| a.0 == b.0);
        let defined = match &names[..] {
            [] => formulas.iter().flat_map(|side| side.0.named_nodes()).filter_map(Expr::name).cloned().collect(),
            _ => names.iter().map(|name| name.0.name()).collect(),
        };
        self.ledger.enter(statement.span, Role::Defines(defined));
        // In μ = 1/30 ≈ 0.033, the decimal is a claim about the formula.
        if let Some(printed) =
            statement.sides.last().and_then(Printed::of).filter(|_| statement.is_rounded && formulas.len() > 1)
        {
            let rounded = formulas.remove(formulas.len() - 1);
            let subject = names.first().map_or(Subject::Everything, |name| Subject::Definition(name.0.name()));
            self.kernel.given.assertions.push(Assertion {
                sides: [formulas[0].clone(), rounded],
                subject,
                tolerance: Some(printed.unit()),
            });
        }
        let is_setting = statement.origin == Origin::Setting;
        let all = || names.iter().map(|name| &name.1).chain(&formulas).map(|side| &side.0);
        if all().any(Expr::is_one) {
            let rows: Vec<_> = all().filter_map(|formula| summed(formula, Quantity::Probability)).collect();
            rows.into_iter().for_each(|row| self.kernel.graph.add_full_row(row));
        }
        if let Some(transitions) = all().find_map(|formula| summed(formula, Quantity::Moment))
            && !is_setting
        {
            let is_own = |side: &Side| summed(&side.0, Quantity::Moment).is_some();
            let titles: Vec<_> =
                names.iter().filter(|name| !is_own(&name.1)).filter_map(|name| name.1.0.as_symbol().cloned()).collect();
            if !titles.is_empty() {
                self.ledger.note_used([statement.span]);
                titles.into_iter().for_each(|title| self.name_sum(title, &transitions, statement.span));
                names.retain(|name| !is_own(&name.1));
                formulas.retain(|formula| !is_own(formula));
                if formulas.is_empty() {
                    return Ok(());
                }
            }
        }
        if formulas.is_empty() {
            self.aliases.push((names, is_setting));
            if is_setting {
                self.settle_aliases();
            }
            return Ok(());
        }
        self.file_formulas(names, formulas, statement)
    }

    fn name_sum(&mut self, name: Name, transitions: &[Transition], span: Span) {
        match self.kernel.means.sum_named(&name) {
            Some(first) if first == transitions => {}
            Some(_) => {
                let sum = Expr::sum(transitions.iter().map(Transition::moment));
                self.kernel
                    .given
                    .assert_equal([(Expr::symbol(name.clone()), span), (sum, span)], Subject::Definition(name));
            }
            None => self.kernel.means.name_sum(name, transitions.to_vec()),
        }
    }

    fn file_formulas(
        &mut self,
        names: Vec<(Target, Side)>,
        mut formulas: Vec<Side>,
        statement: &Statement,
    ) -> Outcome<()> {
        formulas.dedup_by(|a, b| a.0 == b.0);
        let holds_limit = |side: &Side| side.0.named_nodes().into_iter().any(|node| as_limit(node).is_some());
        if formulas.len() > 1
            && let Some(position) = formulas.iter().position(holds_limit)
        {
            let kept = formulas.remove(position);
            let warning = Warning::UnusedForm.at(formulas[0].1);
            self.diagnostics.push(warning);
            formulas = vec![kept];
        }
        let subject = names.first().map_or(Subject::Everything, |name| Subject::Definition(name.0.name()));
        let is_about_transitions =
            |side: &Side| side.0.named_nodes().iter().any(|node| node.name().is_some_and(Name::is_transition));
        if names.is_empty() && !formulas.iter().any(is_about_transitions) {
            return self.file_constraint(&formulas, statement);
        }
        for other in &formulas[1..] {
            self.kernel.given.assert_equal([formulas[0].clone(), other.clone()], subject.clone());
        }
        let value = &formulas[0].0;
        for (target, _) in &names {
            if matches!(target, Target::Value(_)) && value.has_time() {
                let error = ReadingProblem::NumberDependsOnTime { name: target.name() };
                return Err(error.at(statement.span));
            }
            self.define(target, value, statement.span, statement.origin == Origin::Setting);
        }
        if let [(Target::Value(_), _), others @ ..] = &names[..] {
            self.synonyms.extend(others.iter().map(|other| (other.0.name(), names[0].0.name())));
        }
        Ok(())
    }

    /// `1/α = 2` gives α. `p + q = 1` gives whichever of the two has no value yet. It is settled with the aliases.
    fn file_constraint(&mut self, formulas: &[Side], statement: &Statement) -> Outcome<()> {
        let is_plain_sum =
            |side: &Side| side.0.terms().len() > 1 && side.0.terms().iter().all(|term| term.as_symbol().is_some());
        let reciprocal = |side: &Side| Some(side.0.powi(-1)).filter(|rate| rate.as_symbol().is_some());
        if let [mean, value] = formulas
            && let Some(rate) = reciprocal(mean).filter(|rate| !value.0.contains(rate) && !value.0.is_zero())
        {
            let is_setting = statement.origin == Origin::Setting;
            self.define(&Target::Value(rate), &value.0.powi(-1), statement.span, is_setting);
            return Ok(());
        }
        match formulas {
            [sum, total] if is_plain_sum(sum) && total.0.as_number().is_some() => {
                self.kernel.given.assert_equal([sum.clone(), total.clone()], Subject::Everything);
                Ok(())
            }
            _ => match starting_state(statement).filter(|_| !self.glossary.titled.is_empty()) {
                Some(state) => Err(DiagramProblem::StartAsProbability { state }.at(statement.span)),
                None => Err(ReadingProblem::DefinesNothing.at(statement.span)),
            },
        }
    }

    fn define(&mut self, target: &Target, value: &Expr, span: Span, is_setting: bool) {
        let definition = Definition { value: value.clone(), span, is_setting };
        match target {
            Target::Function(name)
                if value.name() == Some(name)
                    && value.args().iter().all(|at| at.is_time() || *at == Expr::frequency()) => {}
            Target::Function(name) if is_setting => {
                self.forget_function(name);
                self.kernel.given.set_function(name.clone(), definition);
            }
            Target::Function(name) => self.kernel.given.define_function(name.clone(), value.clone(), span),
            Target::Value(symbol) => {
                let Some(first) = self.kernel.given.values.get(symbol).cloned() else {
                    self.order.push(symbol.clone());
                    self.kernel.given.values.insert(symbol.clone(), definition);
                    return;
                };
                // Of `q = 0.98` and `q = 1 - p`, the formula says more.
                if is_setting || (value.has_names() && !first.value.has_names() && !self.leads_to(value, symbol)) {
                    self.kernel.given.values.insert(symbol.clone(), definition);
                }
                if is_setting {
                    self.ledger.note_replaced(&first.value);
                    self.forget_assertions(&[target.name()]);
                } else {
                    self.kernel.given.assert_equal(
                        [(first.value, first.span), (value.clone(), span)],
                        Subject::Definition(target.name()),
                    );
                }
            }
        }
    }

    fn leads_to(&self, formula: &Expr, symbol: &Expr) -> bool {
        self.kernel.dependencies(std::slice::from_ref(formula)).contains(symbol)
    }

    fn is_defined(&self, target: &Target) -> bool {
        match target {
            Target::Function(name) => self.kernel.given.place_of(name).is_some(),
            Target::Value(symbol) => self.kernel.given.values.contains_key(symbol),
        }
    }

    /// In a chain of names the last gives its value to the others, unless only an earlier one of its kind has any.
    pub fn settle_aliases(&mut self) {
        let aliases = std::mem::take(&mut self.aliases);
        let defined_by_alias = |target: &Target| {
            aliases.iter().any(|(chain, _)| chain[..chain.len() - 1].iter().any(|name| name.0 == *target))
        };
        for (chain, is_setting) in &aliases {
            let Some(last) = chain.last() else { continue };
            let is_open = !is_setting && !self.is_defined(&last.0);
            let earlier = chain
                .iter()
                .find(|name| is_open && name.0.name().stem == last.0.name().stem && self.is_defined(&name.0));
            let source = earlier.filter(|_| !defined_by_alias(&last.0)).unwrap_or(last);
            for (target, (_, span)) in chain.iter().filter(|name| name.0 != source.0) {
                self.define(target, &source.1.0, *span, *is_setting);
            }
        }
    }

    /// Makes a measure of the limit of each function that has one, unless the file has another use for its name.
    fn add_limits(&mut self, functions: &[TimeFunction]) {
        for TimeFunction { name, formula, span } in functions {
            let symbol = Expr::symbol(name.clone());
            if let Some(limit) =
                self.scope().steady_state(formula).filter(|_| !self.kernel.given.values.contains_key(&symbol))
            {
                self.define(&Target::Value(symbol), &limit, *span, false);
            }
        }
    }

    /// Turns `p + q = 1` into the definition of a name that lacks one.
    pub fn settle_constraints(&mut self) {
        for assertion in self.kernel.given.assertions.clone() {
            let [(sum, span), (total, _)] = &assertion.sides;
            let is_parameter = |term: &Expr| term.as_symbol().is_some_and(|name| !name.is_transition());
            if assertion.subject == Subject::Everything
                && total.as_number().is_some()
                && sum.terms().iter().all(is_parameter)
            {
                let open = sum.terms().iter().rfind(|term| !self.kernel.given.values.contains_key(*term));
                if let Some(open) = open.filter(|open| !self.leads_to(&(sum - *open), open)) {
                    self.define(&Target::Value(open.clone()), &(total - (sum - open)), *span, false);
                }
            }
        }
    }
}

//! A first pass over the statements, which learns what the names are before any formula is read.

use super::families::{self, is_transition};
use super::{Glossary, Scope, readings};
use crate::math::names::{Name, density_name, family_of};
use crate::model::{Kernel, Time};
use crate::syntax::conventions::Custom;
use crate::syntax::{Node, Origin, Statement, Syntax};

/// Notes the families, the states and the kind of time.
pub fn relations(kernel: &mut Kernel, glossary: &mut Glossary, relations: &[(Name, Vec<&Statement>)]) {
    for (family, statements) in relations {
        for statement in statements {
            let left = statement.subject();
            let Some(state) = left.and_then(Name::number) else { continue };
            glossary.families.entry(family.clone()).or_insert(state);
            kernel.graph.states.insert(state);
            let [left, right, ..] = &statement.sides[..] else { continue };
            let time = left.as_call().and_then(|(_, time)| time.letter());
            let is_lagged = |node: &Node| {
                let lag = node.as_call().filter(|(_, time)| matches!(time.syntax, Syntax::Sum) && time.args.len() == 2);
                is_transition(node)
                    && lag
                        .is_some_and(|(_, time)| time.args[1].args.first().is_some_and(|lag| lag.as_number().is_some()))
            };
            // Every transition must have the same delay, so the first relations of a system show it.
            let is_early = kernel.graph.states.len() < 100;
            if Custom::DiscreteTime.has_some(time)
                || (is_early && right.any(&|node| is_lagged(node) || matches!(node.syntax, Syntax::Summation)))
            {
                kernel.time = Time::Discrete;
            }
            let is_forcing = |(name, is_called): &&(Name, bool)| {
                let is_capital = name.stem.starts_with(char::is_uppercase) && !Custom::Distribution.fits(name);
                is_capital
                    && !name.bar
                    && (name.stem != family.stem || name.label != family.label)
                    && (*is_called || (left.as_call().is_none() && name.number() == Some(state)))
            };
            glossary.forcing.extend(statement.names.iter().filter(is_forcing).map(|(name, _)| name.unmarked()));
        }
    }
    glossary.forcing.retain(|name| !glossary.families.contains_key(&family_of(name)));
}

/// Notes the functions, and the names that look like sojourn times or probabilities but are used as rates.
pub fn names(glossary: &mut Glossary, statements: &[&Statement]) {
    for statement in statements {
        let Some(left) = statement.sides.first() else { continue };
        if statement.law.is_some() {
            glossary.functions.extend(left.head().map(|name| density_name(name).plain()));
        }
        let called = statement
            .names
            .iter()
            .filter(|(name, is_called)| *is_called && !glossary.families.contains_key(&family_of(name)));
        glossary.functions.extend(called.map(|(name, _)| name.unmarked()));
        if !statement.names.iter().any(|(name, _)| could_be_rate(name, true)) {
            continue;
        }
        let is_function = statement.origin == Origin::Label
            || statement.law.is_some()
            || left.as_call().is_some_and(|(_, time)| time.letter().is_some());
        let is_probability = left.as_name().is_some_and(|name| name.stem == "p" && name.index.len() > 1);
        for side in statement.new_sides() {
            side.visit(&mut |node| match &node.syntax {
                Syntax::Call(_) if !is_transition(node) => {
                    node.args[0].visit(&mut |inner| {
                        glossary.rates.extend(inner.as_name().filter(|name| could_be_rate(name, true)).cloned())
                    });
                }
                Syntax::Name(name) if (is_function || is_probability) && could_be_rate(name, is_function) => {
                    glossary.rates.insert((**name).clone());
                }
                _ => {}
            });
        }
    }
}

fn could_be_rate(name: &Name, in_function: bool) -> bool {
    let is_letter = name.stem == "μ" || (in_function && (Custom::Probability.fits(name) || Custom::Moment.fits(name)));
    is_letter && !name.index.is_empty() && name.primes == 0 && name.index.starts_with(|c: char| c.is_ascii_digit())
}

/// Notes the transitions that definitions and row sums mention but no relation does.
pub fn transitions(kernel: &mut Kernel, glossary: &Glossary, statements: &[&Statement]) {
    for statement in statements {
        for side in statement.new_sides() {
            let terms = if let Syntax::Sum = side.syntax { &side.args[..] } else { std::slice::from_ref(side) };
            for node in terms {
                let Some(name) = node.head() else { continue };
                let leaves_state = || readings(name).iter().any(|reading| kernel.graph.states.contains(&reading.from));
                let is_number = matches!(name.stem.as_str(), "p" | "m")
                    && node.as_name().is_some()
                    && !glossary.rates.contains(name);
                if (families::is_transition(node) && !glossary.rates.contains(name) || (is_number && leaves_state()))
                    && let Ok(Some(transition)) = Scope::new(kernel, glossary).transition_named(name, node.span)
                {
                    kernel.graph.add_transition(&transition, node.span);
                }
            }
        }
    }
}

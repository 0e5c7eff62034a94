//! Finds the statements that are recursive relations.

use super::pairs::has_reading;
use crate::math::algebra::Set;
use crate::math::names::{Name, family_of};
use crate::syntax::conventions::Custom;
use crate::syntax::{Node, Statement, Syntax, is_transition_letter};
use std::sync::Arc;

pub fn is_transition(node: &Node) -> bool {
    node.head().is_some_and(|name| is_transition_letter(name) && has_reading(name))
}

fn is_member(node: &Node, family: &Name) -> bool {
    let same_family = |name: &Name| name.stem == family.stem && name.label == family.label && !name.bar;
    node.head().is_some_and(|name| same_family(name) && name.number().is_some())
}

/// The family of the left side, if that could be an unknown.
pub fn left_family(statement: &Statement) -> Option<Name> {
    let left = statement.sides.first().filter(|_| statement.law.is_none()).and_then(Node::head);
    let name = left.or(statement.head.as_ref().map(|head| &head.0))?;
    (name.number().is_some() && !name.bar && name.primes == 0 && !Custom::KernelEntry.fits(name))
        .then(|| family_of(name))
}

fn is_bare_failures(node: &Node) -> bool {
    match node.syntax {
        Syntax::Sum | Syntax::Bracket => node.args.iter().all(is_bare_failures),
        _ => {
            is_transition(node)
                && node.as_call().is_some_and(|(name, time)| {
                    name.stem == "Q" && (time.letter().is_some() || matches!(time.syntax, Syntax::Sum))
                })
        }
    }
}

/// `R0(t) = M0(t)`: the reliability of a state whose every exit is a failure.
fn is_lone_state(left: &Node, right: &Node) -> bool {
    let sides = left.head().zip(right.head());
    sides.is_some_and(|(left, right)| {
        Custom::Reliability.fits(left) && right.stem != left.stem && !right.bar && left.index == right.index
    })
}

/// The families that have relations, in the order of the file.
pub fn find(statements: &[&Statement]) -> Vec<Name> {
    let (mut sure, mut possible, mut used_by_others) = (Set::default(), Set::default(), Set::default());
    let mut order: Vec<Name> = Vec::new();
    for statement in statements {
        let family = left_family(statement);
        for side in
            statement.new_sides().iter().skip(1).filter(|_| family.as_ref().is_none_or(|family| !sure.contains(family)))
        {
            side.visit(&mut |node| {
                let other =
                    node.as_call().filter(|(name, _)| name.stars == 0 && !name.is_pair()).map(|call| family_of(call.0));
                if statement.sides[0].as_call().is_some() && other != family {
                    used_by_others.extend(other);
                }
            });
        }
        let (Some(family), Some(right)) = (family, statement.sides.get(1)) else { continue };
        if sure.contains(&family) || statement.is_repeat {
            continue;
        }
        let holds_member = |node: &Node| node.any(&|part| is_member(part, &family));
        let is_step =
            |node: &Node| matches!(node.syntax, Syntax::Product | Syntax::Convolution { .. }) && holds_member(node);
        let is_inline_step = |node: &Node| {
            let is_lagged = |part: &Node| {
                is_member(part, &family) && part.args.first().is_some_and(|time| matches!(time.syntax, Syntax::Sum))
            };
            match node.syntax {
                Syntax::Convolution { .. } => node.args.iter().any(holds_member),
                Syntax::Integral => {
                    node.args[2].letter().is_some() && node.args[3].any(&is_lagged)
                        || node.args[2].letter().is_some()
                            && holds_member(&node.args[3])
                            && node.args[3].any(&|part| matches!(part.syntax, Syntax::Negative))
                }
                _ => false,
            }
        };
        let is_function = statement.sides[0].as_call().is_some();
        let is_timed =
            is_function || statement.sides[0].head().is_some_and(|name| name.stars > 0) || right.any(&is_inline_step);
        if is_timed && right.any(&|node| is_step(node) && node.any(&is_transition)) {
            sure.insert(family.clone());
        } else if is_function
            && (!family.stem.starts_with(|c: char| c.is_ascii_lowercase())
                || (!Custom::Density.fits(&family) && right.any(&|node| node.head() == statement.sides[0].head())))
            && (right.any(&is_inline_step) || is_bare_failures(right) || is_lone_state(&statement.sides[0], right))
        {
            possible.insert(family.clone());
        }
        if !order.contains(&family) {
            order.push(family);
        }
    }
    order.retain(|family| sure.contains(family) || (possible.contains(family) && !used_by_others.contains(family)));
    order
}

/// Whether a statement about a member of a family is one of its relations, and not a limit or a result.
pub fn is_relation(statement: &Statement) -> bool {
    let [left, right, ..] = &statement.sides[..] else { return statement.head.as_ref().is_some_and(|head| head.1) };
    let is_plain_call = left.as_call().is_some_and(|(name, time)| {
        name.stars == 0 && time.letter().is_some_and(|letter| !Custom::Frequency.has(letter))
    });
    is_plain_call
        || (right.any(&is_transition) && !right.any(&|node| matches!(node.syntax, Syntax::Limit | Syntax::Quotient)))
}

/// Rewrites a relation that was given without its times, or already transformed, as one in `time`.
pub fn in_time(node: &Node, time: &str, is_transformed: bool, is_value: &impl Fn(&Name) -> bool) -> Node {
    let is_function = |name: &Name| {
        let could_be =
            name.bar || name.stars > 0 || is_transition_letter(name) || (name.number().is_some() && !is_value(name));
        could_be
            && (node.as_name().is_some()
                || (is_transformed && node.args.iter().any(|at| Custom::Frequency.has_some(at.letter()))))
    };
    match node.head().filter(|name| is_function(name)) {
        Some(name) => {
            Node::new(Syntax::Call(Arc::new(name.unmarked())), vec![Node::named(Name::new(time), node.span)], node.span)
        }
        None if matches!(node.syntax, Syntax::Builtin(_) | Syntax::Call(_)) => node.clone(),
        None => Node::new(
            node.syntax.clone(),
            node.args.iter().map(|arg| in_time(arg, time, is_transformed, is_value)).collect(),
            node.span,
        ),
    }
}

//! What a diagram shows, before anything has a place: from a model's arrows, or else from its relations.

use std::collections::{BTreeMap, BTreeSet};

use super::stress::Point;
use crate::diagnostic::{DiagramProblem, Placed, Span, Warned, Warnings};

use crate::math::algebra::{Expr, Function};
use crate::math::names::{Name, State, Transition};
use crate::math::notation::Notation;
use crate::model::{Arrow, Diagram, Model, Pin, Shape, Standing};
use crate::output::present::{Prose, prose};

/// A state, with all that is said of it.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// `None` for one in words that has only a place so far.
    pub number: Option<State>,
    pub title: Option<String>,
    pub description: Option<String>,
    pub standing: Option<Standing>,
    pub is_regenerative: bool,
    pub pin: Option<Point>,
    pub span: Span,
}

/// All the arrows from one state to another, which go by their positions.
pub struct Leg {
    pub ends: (usize, usize),
    pub label: Prose,
    pub span: Span,
}

pub struct Sketch {
    pub states: Vec<Facts>,
    pub legs: Vec<Leg>,
}

/// The author's words, with a subscript for each `_`.
pub fn with_subscripts(text: &str) -> Prose {
    let (mut done, mut rest) = (Prose::default(), text);
    while let Some((before, after)) = rest.split_once('_') {
        let (lead, stem) = before.split_at(before.trim_end_matches(|c: char| c.is_ascii_alphabetic()).len());
        let (index, next) = after
            .strip_prefix('{')
            .and_then(|inside| inside.split_once('}'))
            .unwrap_or_else(|| after.split_at(after.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(after.len())));
        if !(1..=2).contains(&stem.len()) || index.is_empty() || !index.chars().all(|c| c.is_ascii_alphanumeric()) {
            break;
        }
        (done, rest) = (prose![done, lead, Name::indexed(stem, index)], next);
    }
    prose![done, rest]
}

impl Facts {
    /// What a model file calls it.
    pub fn spelling(&self) -> String {
        self.title.clone().unwrap_or_else(|| format!("S{}", self.number.unwrap_or(0)))
    }

    pub fn name(&self) -> Prose {
        self.number.map_or_else(Prose::default, |number| Name::indexed("S", number).into())
    }

    /// Its title and its description.
    pub fn words(&self) -> String {
        self.title.iter().chain(&self.description).cloned().collect::<Vec<_>>().join(" ").replace('$', "")
    }
}

fn label_of(diagram: &Diagram, arrow: &Arrow) -> Expr {
    let Some(clock) = arrow.clock.map(|clock| &diagram.clocks[clock]) else { return arrow.weight.clone() };
    let hazard =
        diagram.hazards.iter().find(|own| own.0 == *clock).map(|own| own.1.at_time(&Expr::symbol(Name::new("x"))));
    &arrow.weight * hazard.unwrap_or_else(|| Expr::apply(clock.clone(), Expr::time()))
}

fn of_arrows(model: &Model, diagram: &Diagram, notation: Notation) -> Sketch {
    let has_lists = diagram.gauges.iter().any(|gauge| gauge.title == Name::indexed("A", 0));
    let states = diagram.states.iter().map(|state| Facts {
        number: Some(state.number),
        title: state.title.clone(),
        description: state.description.clone(),
        standing: has_lists.then_some(state.standing),
        is_regenerative: !diagram.is_from_equations && model.kernel.graph.states.contains(&state.number),
        pin: None,
        span: state.span,
    });
    let mut groups: BTreeMap<(usize, usize), Vec<&Arrow>> = BTreeMap::new();
    diagram.arrows.iter().for_each(|arrow| groups.entry((arrow.from, arrow.to)).or_default().push(arrow));
    let leg = |(ends, arrows): (_, Vec<&Arrow>)| Leg {
        ends,
        label: Prose::joined(arrows.iter().map(|arrow| notation.math(&label_of(diagram, arrow))), ", "),
        span: arrows[0].span,
    };
    Sketch { states: states.collect(), legs: groups.into_iter().map(leg).collect() }
}

/// The rate or the density in a transition's formula, without the chances that nothing else has happened.
fn cause(model: &Model, transition: &Transition) -> Option<Expr> {
    let formula = &model.kernel.given.functions.get(&transition.density())?.value;
    let is_density = |factor: &Expr| factor.as_apply().is_some_and(|(name, at)| name.is_density() && at.is_time());
    let is_waiting = |factor: &Expr| {
        factor.has_time()
            && (factor.as_call(Function::Exp).is_some()
                || factor.as_call(Function::Convolution).is_some()
                || factor.base_and_exponent().0.as_apply().is_some_and(|(name, _)| name.bar))
    };
    let kept: Vec<Expr> = formula.factors().iter().filter(|factor| !is_waiting(factor)).cloned().collect();
    let timed: Vec<&Expr> = kept.iter().filter(|factor| factor.has_time()).collect();
    let is_plain = match timed[..] {
        [] => transition.is_direct() && !kept.is_empty(),
        // The constants of a path through other states may belong to any of its legs.
        [only] => is_density(only) && (transition.is_direct() || kept.len() == 1),
        _ => false,
    };
    is_plain.then(|| Expr::product(kept))
}

fn of_relations(model: &Model, notation: Notation) -> Sketch {
    let graph = &model.kernel.graph;
    let mut labels: BTreeMap<(State, State), (Option<Expr>, Span)> = BTreeMap::new();
    for transition in graph.transitions() {
        let path = [&[transition.from], &transition.via[..], &[transition.to]].concat();
        for (i, pair) in path.windows(2).enumerate() {
            let known =
                labels.entry((pair[0], pair[1])).or_insert((None, graph.mention(transition).unwrap_or_default()));
            if transition.is_direct() {
                known.0 = cause(model, transition).or_else(|| Some(Expr::apply(transition.density(), Expr::time())));
            } else if known.0.is_none() && i + 2 == path.len() {
                known.0 = cause(model, transition);
            }
        }
    }
    let numbers: Vec<State> = labels
        .keys()
        .flat_map(|leg| [leg.0, leg.1])
        .chain(graph.states.iter().copied())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let life = model.systems.iter().find(|system| system.shape.is_time_to_failure());
    let uptime = model.systems.iter().find(|system| {
        system.shape == Shape::Steady && crate::output::present::meanings::is_availability(&system.family)
    });
    let standing = |state: State| {
        let is_entered = |from: State| graph.exits_of(from).any(|exit| exit.is_direct() && exit.to == state);
        match (
            life.map(|life| (life.row(state).is_some(), life.rows.iter().any(|row| is_entered(row.state)))),
            uptime.and_then(|system| system.row(state)).map(|row| row.forcing != Expr::zero()),
        ) {
            (Some((false, true)), _) => Some(Standing::Failed),
            (Some((true, _)), Some(false)) => Some(Standing::Down),
            (Some((true, _)), _) | (_, Some(true)) => Some(Standing::Up),
            _ => None,
        }
    };
    let has_row = |state: State| model.systems.iter().any(|system| system.row(state).is_some());
    let states = numbers
        .iter()
        .map(|state| Facts {
            number: Some(*state),
            standing: standing(*state),
            is_regenerative: has_row(*state),
            ..Facts::default()
        })
        .collect();
    let position = |state: State| numbers.partition_point(|other| *other < state);
    let leg = |((from, to), (label, span)): ((State, State), (Option<Expr>, Span))| Leg {
        ends: (position(from), position(to)),
        label: label.map(|label| notation.math(&label).into()).unwrap_or_default(),
        span,
    };
    Sketch { states, legs: labels.into_iter().map(leg).collect() }
}

impl Sketch {
    /// A state that has a place and no arrow yet is shown too, with a warning.
    pub fn of(model: &Model) -> Warned<Self> {
        let mut warnings = Warnings::default();
        let notation = Notation::new(model.kernel.time.is_discrete());
        let mut sketch = model
            .diagram
            .as_deref()
            .map_or_else(|| of_relations(model, notation), |diagram| of_arrows(model, diagram, notation));
        for Pin { number, title, place, standing, is_listed, span } in model.notes.pins.iter().cloned() {
            let is_it = |state: &&mut Facts| match (&state.title, &title) {
                (Some(first), Some(second)) => {
                    first == second || (model.is_from_equations() && first.eq_ignore_ascii_case(second))
                }
                (first, second) => first == second && state.number == number,
            };
            match sketch.states.iter_mut().find(is_it) {
                Some(state) => state.pin = Some(place),
                None => {
                    let state = Facts { number, title, standing, pin: Some(place), span, ..Facts::default() };
                    if !is_listed {
                        warnings.add([
                            DiagramProblem::StateWithoutArrow { state: state.spelling(), nearest: None }.at(span)
                        ]);
                    }
                    sketch.states.push(state);
                }
            }
        }
        warnings.with(sketch)
    }
}

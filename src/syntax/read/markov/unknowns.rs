//! Finds the state probabilities among the names of a file, and what each statement says of them.

use super::matrix;
use crate::diagnostic::Span;
use crate::math::algebra::{Map, Set};
use crate::math::names::Name;
use crate::syntax::conventions::{Custom, has_general_index};
use crate::syntax::document::chart::Key;
use crate::syntax::formula::vocabulary::TIME_STEP;
use crate::syntax::read::bare;
use crate::syntax::{Node, Statement, Syntax};

/// The probability of one state.
pub struct Unknown {
    pub name: Name,
    /// Whether it has a supplementary variable.
    pub is_aged: bool,
    pub span: Span,
}

/// The probabilities of all the states.
#[derive(Default)]
pub struct Unknowns {
    pub states: Vec<Unknown>,
    positions: Map<Name, usize>,
    /// Whether the equations are in time or in s, and not of the steady state.
    pub has_time: bool,
    pub is_discrete: bool,
    /// The named sums of probabilities, as the multiple of each state's in them.
    /// The sums that are defined as limits, and so do not change with time.
    pub steady: Set<Name>,
    pub sums: Map<Name, Vec<i32>>,
}

/// What a statement is to a Markov model.
#[derive(Clone, PartialEq)]
pub enum Part {
    /// `is_solved` if a probability stands alone on its left, as in a result.
    Equation {
        is_in_time: bool,
        is_transformed: bool,
        is_solved: bool,
    },
    Initial,
    Matrix,
    /// Its names, and whether each state is in it.
    Sum(Vec<Name>, Vec<bool>),
    /// MTTF as the integral of the sum of these states.
    Life(Vec<bool>),
    /// It ties a density to a hazard rate.
    Density,
    /// It says in general what holds anyway, as in π Q = 0.
    Remark,
}

/// Whether `node` is s, or holds it as a factor or in a sum: s + λ.
fn holds_frequency(node: &Node) -> bool {
    node.letter() == Some("s")
        || (matches!(node.syntax, Syntax::Sum | Syntax::Bracket | Syntax::Negative)
            && node.args.iter().any(holds_frequency))
}

fn is_operator(node: &Node) -> bool {
    node.any(&|part| matches!(part.syntax, Syntax::Derivative) && part.args.len() == 1)
}

pub(super) fn is_transformed(node: &Node) -> bool {
    node.head().is_some_and(|name| name.stars > 0 || name.bar)
        || (node.head().is_some() && node.args.iter().any(|at| at.letter() == Some("s")))
}

/// P(k + 1)
pub(super) fn is_next_step(node: &Node) -> bool {
    let is_next = |at: &Node| matches!(&at.args[..], [time, one] if matches!(time.letter(), Some("k" | "t" | "n")) && one.as_number().is_some_and(|one| one.is_one()));
    node.as_call().is_some_and(|(_, at)| matches!(at.syntax, Syntax::Sum) && is_next(at))
}

/// P(t + Δt)
pub(super) fn is_moment_later(node: &Node) -> bool {
    let is_later = |at: &Node| matches!(&at.args[..], [time, step] if time.letter() == Some("t") && step.as_name().is_some_and(|step| step.stem == TIME_STEP));
    node.as_call().is_some_and(|(_, at)| matches!(at.syntax, Syntax::Sum) && is_later(at))
}

fn is_usual(name: &Name) -> bool {
    Custom::StateProbability.fits(name) && !name.index.is_empty()
}

/// The names whose change `node` is about: those under a derivative, beside an operator or beside s.
fn changing<'n>(node: &'n Node, found: &mut Vec<&'n Name>) {
    let is_probability = |name: &&Name| {
        !name.index.is_empty()
            && !name.stem.starts_with(|letter| Custom::Differentiated.has_char(letter))
            && (name.stem.is_ascii() || name.stem == "π")
    };
    let mut add = |part: &'n Node| {
        part.visit(&mut |inner| {
            found.extend(inner.head().filter(|name| {
                is_probability(name) && (inner.as_call().is_some() || is_usual(name) && part.head().is_some())
            }))
        })
    };
    match &node.syntax {
        Syntax::Derivative if !Custom::Frequency.has_some(node.args[0].letter()) => node.args[1..].iter().for_each(add),
        Syntax::Product if node.args.iter().any(is_operator) => {
            node.args.iter().filter(|factor| !is_operator(factor)).for_each(add)
        }
        Syntax::Product if node.args.iter().any(holds_frequency) => node
            .args
            .iter()
            .filter(|factor| is_transformed(factor) && factor.head().is_some_and(is_usual))
            .for_each(add),
        Syntax::Call(name) | Syntax::Name(name)
            if name.primes == 1
                && !is_transformed(node)
                && (is_usual(name) || node.args.first().is_some_and(|at| at.letter() == Some("t"))) =>
        {
            add(node)
        }
        Syntax::Quotient if holds_frequency(&node.args[1]) => node.args[0].visit(&mut |inner| {
            if is_transformed(inner) && inner.head().is_some_and(is_usual) {
                add(inner)
            }
        }),
        Syntax::Call(name)
            if node.args.len() == 2 || ((is_next_step(node) || is_moment_later(node)) && is_usual(name)) =>
        {
            add(node)
        }
        _ => {}
    }
    node.args.iter().for_each(|arg| changing(arg, found));
}

fn heads(statement: &Statement) -> Vec<&Node> {
    let mut found = Vec::new();
    statement.sides.iter().for_each(|side| side.visit(&mut |node| found.extend(node.head().map(|_| node))));
    found
}

/// The letter of the probabilities, if some statement balances two of them.
fn balanced_letter(list: &[&Statement]) -> Option<&'static str> {
    let balances = |statement: &&Statement, letter: &str| {
        let is_own = |node: &Node| node.head().is_some_and(|name| name.stem == letter && !name.index.is_empty());
        let [left, right, ..] = &statement.sides[..] else { return false };
        let is_zero = |side: &Node| side.as_number().is_some_and(|number| number.is_zero());
        let has_rate =
            |side: &Node| side.any(&|node| matches!(node.syntax, Syntax::Product) && node.args.iter().any(is_own));
        let is_of_kernel = left.as_name().is_some_and(|name| name.stem == "p" || name.index.len() > 1)
            && !list.iter().any(|other| {
                other.sides.first().is_some_and(|sum| matches!(sum.syntax, Syntax::Sum) && sum.args.iter().all(is_own))
            });
        [left, right].iter().all(|side| side.any(&is_own) || is_zero(side))
            && (has_rate(left) || has_rate(right))
            && !is_of_kernel
    };
    Custom::StateProbability
        .letters()
        .iter()
        .copied()
        .find(|letter| list.iter().any(|statement| balances(statement, letter)))
}

impl Unknowns {
    pub fn position(&self, name: &Name) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn state_of(&self, node: &Node) -> Option<usize> {
        self.position(&bare(node.head()?))
    }

    /// The ways in which a list may call a state, the usual one first.
    pub fn keys(&self, position: usize) -> Vec<Key> {
        let name = &self.states[position].name;
        let words = [
            format!("{}{}", name.stem, name.index),
            format!("({})", name.index),
            format!("s{}", name.index),
            name.index.to_string(),
        ];
        let is_numbered = name.stem == self.states[0].name.stem && name.label.is_empty();
        let own = name
            .number()
            .filter(|_| is_numbered)
            .map(Key::Number)
            .unwrap_or_else(|| Key::Words(name.to_string().into()));
        // In a list, the state 01 reads as a number.
        let figures = name
            .index
            .replace(",", "")
            .parse()
            .ok()
            .filter(|_| is_numbered && name.number().is_none())
            .map(Key::Number);
        std::iter::once(own).chain(words.map(|words| Key::Words(words.to_lowercase().into()))).chain(figures).collect()
    }

    fn with_states(mut states: Vec<Unknown>) -> Self {
        let first = states.first().map(|state| state.name.stem.clone());
        states.sort_by_key(|state| {
            (
                Some(&state.name.stem) != first.as_ref(),
                state.name.index.starts_with(char::is_alphabetic),
                state.name.index.replace(",", "").parse::<u64>().unwrap_or(0),
            )
        });
        Self::in_order(states)
    }

    fn in_order(states: Vec<Unknown>) -> Self {
        Self {
            positions: states.iter().enumerate().map(|(i, state)| (state.name.clone(), i)).collect(),
            states,
            ..Self::default()
        }
    }

    fn of_equations(list: &[&Statement]) -> Option<Self> {
        let mut moving = Vec::new();
        list.iter().flat_map(|statement| &statement.sides).for_each(|side| changing(side, &mut moving));
        let moving: Set<Name> = moving.into_iter().map(bare).collect();
        let stems: Set<&str> = if moving.is_empty() {
            Set::from_iter([balanced_letter(list)?])
        } else {
            moving.iter().map(|name| name.stem.as_str()).collect()
        };
        let is_member = |name: &Name| {
            stems.contains(name.stem.as_str()) && !name.index.is_empty() && !has_general_index(name)
                || moving.contains(&bare(name))
        };
        // A name that stands alone on the left is a parameter if a value follows, and a sum if its index is a word.
        let is_defined = |statement: &&&Statement| {
            let Some((left, name)) = statement.sides.first().and_then(|left| Some((left, left.head()?))) else {
                return false;
            };
            let has_member = heads(statement)[1..].iter().any(|node| node.head().is_some_and(is_member));
            let is_word = name.index.starts_with(char::is_alphabetic)
                && statement
                    .sides
                    .last()
                    .is_some_and(|right| !right.any(&|node| matches!(node.syntax, Syntax::Product)));
            !moving.contains(&bare(name))
                && if has_member { is_word } else { left.args.is_empty() && !name.bar && name.stars == 0 }
        };
        let defined: Set<Name> =
            list.iter().filter(is_defined).filter_map(|statement| statement.sides[0].head().map(bare)).collect();
        let (mut states, mut positions) = (Vec::<Unknown>::new(), Map::<Name, usize>::default());
        let (mut has_time, mut is_discrete) = (false, false);
        for statement in list {
            let (mut own, nodes) = (Vec::new(), heads(statement));
            statement.sides.iter().for_each(|side| changing(side, &mut own));
            let has_age_only = statement.sides.iter().any(|side| {
                side.any(&|node| matches!(node.syntax, Syntax::Derivative) && node.args[0].letter() != Some("t"))
            });
            for (node, name) in nodes
                .into_iter()
                .filter_map(|node| Some((node, bare(node.head().filter(|name| is_member(name))?))))
                .filter(|own| !defined.contains(&own.1))
            {
                let position = *positions.entry(name.clone()).or_insert(states.len());
                states.extend((position == states.len()).then_some(Unknown { name, is_aged: false, span: node.span }));
                let is_age = |at: &Node| {
                    at.letter().is_some_and(|letter| Custom::Age.has(letter) && (letter != "u" || has_age_only))
                };
                states[position].is_aged |= node.args.len() == 2 || node.args.iter().any(is_age);
                is_discrete |= is_next_step(node);
                has_time |= !own.is_empty()
                    && (node.args.iter().any(|at| at.letter() == Some("t"))
                        || is_transformed(node)
                        || is_next_step(node)
                        || is_moment_later(node)
                        || (node.args.is_empty() && !has_age_only && !states.iter().any(|state| state.is_aged)));
            }
        }
        (!states.is_empty()).then(|| Self { has_time, is_discrete, ..Self::with_states(states) })
    }

    /// The multiple of each probability in `node`, if it only adds and subtracts them. 1 is the sum of all.
    fn summed(&self, node: &Node) -> Option<Vec<i32>> {
        let count = self.states.len();
        match (&node.syntax, &node.args[..]) {
            (Syntax::Sum | Syntax::Bracket, parts) => parts.iter().try_fold(vec![0; count], |sum, part| {
                Some(sum.iter().zip(self.summed(part)?).map(|(a, b)| a + b).collect())
            }),
            (Syntax::Negative, [part]) => Some(self.summed(part)?.iter().map(|multiple| -multiple).collect()),
            (Syntax::Number(one, _), _) if one.is_one() => Some(vec![1; count]),
            (Syntax::Quotient, [one, below])
                if below.unbracketed().letter() == Some("s") && one.as_number().is_some() =>
            {
                self.summed(one)
            }
            (Syntax::Limit, [_, point, body]) if matches!(point.syntax, Syntax::Infinity) => self.summed(body),
            (Syntax::Integral, [age, _, end, body])
                if matches!(end.unbracketed().syntax, Syntax::Infinity) && age.letter() != Some("t") =>
            {
                self.summed(body)
                    .filter(|sum| sum.iter().zip(&self.states).all(|(multiple, state)| *multiple == 0 || state.is_aged))
            }
            _ if node.head()?.primes > 0
                || node.args.iter().any(|at| at.letter().is_none() && !matches!(at.syntax, Syntax::Infinity)) =>
            {
                None
            }
            _ => self
                .state_of(node)
                .map(|own| (0..count).map(|state| i32::from(state == own)).collect())
                .or_else(|| self.sums.get(&bare(node.head()?)).cloned()),
        }
    }

    /// The states of a sum that holds each at most once.
    fn members(&self, node: &Node) -> Option<Vec<bool>> {
        let has_probability = node.any(&|part| {
            self.state_of(part).is_some() || part.head().is_some_and(|name| self.sums.contains_key(&bare(name)))
        });
        let sum = has_probability.then(|| self.summed(node))??;
        sum.iter()
            .all(|multiple| (0..=1).contains(multiple))
            .then(|| sum.iter().map(|multiple| *multiple == 1).collect())
    }

    /// The states of R in ∫ R(t) dt, lim R*(s) or R*(0).
    fn integrated(&self, node: &Node) -> Option<Vec<bool>> {
        let is_zero = |node: &Node| node.as_number().is_some_and(|number| number.is_zero());
        match (&node.syntax, &node.args[..]) {
            (Syntax::Integral, [time, from, to, body])
                if time.letter() == Some("t")
                    && is_zero(from)
                    && matches!(to.unbracketed().syntax, Syntax::Infinity) =>
            {
                self.members(body)
            }
            (Syntax::Limit, [_, point, body]) if is_zero(point) => self.members(body),
            (Syntax::Call(name), [at]) if is_zero(at) && is_transformed(node) && name.primes == 0 => {
                self.members(&Node::named(bare(name), node.span))
            }
            _ => None,
        }
    }

    /// Whether `node` is a probability at time zero.
    pub(super) fn is_initial(&self, node: &Node) -> bool {
        let is_zero = |at: &Node| at.as_number().is_some_and(|number| number.is_zero());
        let is_time = |at: &Node| matches!(at.letter(), Some("t" | "s"));
        let is_edge = !self.has_time && self.state_of(node).is_some_and(|state| self.states[state].is_aged);
        node.args.iter().any(is_zero)
            && !node.args.iter().any(is_time)
            && !is_edge
            && node.head().is_some_and(|name| !name.bar && name.stars + name.primes == 0)
    }

    /// Whether some probability in `side` is taken in the long run.
    fn has_limit(&self, side: &Node) -> bool {
        side.any(&|node| match (&node.syntax, &node.args[..]) {
            (Syntax::Limit, [_, at, _]) | (Syntax::Call(_), [at]) => matches!(at.syntax, Syntax::Infinity),
            (Syntax::Name(name), _) => self.steady.contains(name),
            _ => false,
        })
    }

    fn sum(&self, statement: &Statement) -> Option<Part> {
        let is_title = |side: &&Node| {
            side.head().is_some_and(|name| {
                name.primes == 0 && self.state_of(side).is_none() && !self.sums.contains_key(&bare(name))
            })
        };
        let names: Vec<Name> = statement.sides.iter().filter(is_title).filter_map(Node::head).map(bare).collect();
        let mut formulas = statement.sides.iter().filter(|side| !is_title(side));
        if names.first()?.stem == "MTSF" {
            return formulas
                .map(|side| self.integrated(side))
                .reduce(|a, b| a.filter(|a| Some(a) == b.as_ref()))?
                .filter(|_| names.len() == 1)
                .map(Part::Life);
        }
        // The reliability ends at the first failure, so 1 − R(t) is no sum of probabilities.
        let is_reliability = |node: &Node| {
            node.head().is_some_and(|name| Custom::Reliability.fits(name) && self.sums.contains_key(&bare(name)))
        };
        if !Custom::Reliability.fits(&names[0]) && statement.sides.iter().any(|side| side.any(&is_reliability)) {
            return None;
        }
        // In X(t) = P0(t) − P0(∞), the two are not one probability.
        let is_timed = statement.sides[0].args.first().is_some_and(|at| at.letter() == Some("t"));
        if is_timed && statement.sides.iter().any(|side| self.has_limit(side)) {
            return None;
        }
        let members = self.members(formulas.next_back()?)?;
        let restates =
            |side: &Node| self.members(side).map_or(matches!(side.syntax, Syntax::Limit), |own| own == members);
        formulas.all(restates).then_some(Part::Sum(names, members))
    }

    fn part(&self, statement: &Statement, matrix: Option<&Name>) -> Option<Part> {
        let (nodes, left) = (heads(statement), statement.sides.first().filter(|_| statement.law.is_none())?);
        let own: Vec<&Node> = nodes.iter().copied().filter(|node| self.state_of(node).is_some()).collect();
        let is_measure = left.head().is_some() && self.state_of(left).is_none();
        match () {
            _ if matrix::of(statement).is_some() && matrix.is_some() => Some(Part::Matrix),
            _ if matrix.is_some()
                && nodes.iter().any(|node| node.head() == matrix)
                && !(is_measure && left.head() != matrix && !own.is_empty()) =>
            {
                Some(Part::Remark)
            }
            _ if self.is_initial(left) && left.head().is_some_and(|name| is_usual(name) && has_general_index(name)) => {
                Some(Part::Remark)
            }
            _ if own.is_empty()
                && self.states.iter().any(|state| state.is_aged)
                && super::clocks::ties(statement).is_some() =>
            {
                Some(Part::Density)
            }
            _ if own.is_empty() || is_measure => None,
            _ if own.iter().all(|node| self.is_initial(node)) => Some(Part::Initial),
            _ if matrix.is_some() => statement
                .sides
                .iter()
                .all(|side| self.summed(side).is_some_and(|sum| sum.iter().all(|own| *own == 1)))
                .then_some(Part::Remark),
            // P1(t) = ∫ P1(x, t) dx
            _ if statement
                .sides
                .iter()
                .all(|side| self.summed(side).is_some() && self.summed(side) == self.summed(left))
                && self.state_of(left).is_some() =>
            {
                Some(Part::Remark)
            }
            _ => Some(Part::Equation {
                is_in_time: own.iter().any(|node| {
                    node.args.iter().any(|at| at.letter() == Some("t"))
                        || node.head().is_some_and(|name| name.primes > 0)
                }) || left.any(&|node| matches!(node.syntax, Syntax::Derivative))
                    && !own.iter().any(|node| is_transformed(node)),
                is_transformed: own.iter().any(|node| is_transformed(node)),
                is_solved: self.state_of(left).is_some()
                    && left.head().is_some_and(|name| name.primes == 0)
                    && !is_next_step(left)
                    && !is_moment_later(left)
                    && !left.args.iter().any(|at| at.as_number().is_some()),
            }),
        }
    }
}

/// The unknowns of some statements, and the part that each statement has. Beside arrows, a matrix is no model.
pub fn classify(list: &[&Statement], has_arrows: bool) -> Option<(Unknowns, Vec<Option<Part>>)> {
    let matrix = list.iter().find_map(|statement| matrix::of(statement)).filter(|_| !has_arrows);
    let has_kernel = list.iter().any(|own| {
        own.sides.first().is_some_and(|left| crate::syntax::read::is_transition(left) && !left.args.is_empty())
    });
    let mut unknowns = match matrix {
        _ if has_kernel => return None,
        Some((_, cells)) => {
            let written =
                list.iter().filter(|own| matrix::of(own).is_none()).flat_map(|own| heads(own)).filter_map(Node::head);
            let stem =
                if written.filter(|name| name.number().is_some()).any(|name| name.stem == "π") { "π" } else { "P" };
            let edge = list.iter().find_map(|statement| matrix::edge(statement));
            let state = |i: usize| Unknown {
                name: Name::indexed(stem, edge.and_then(|edge| matrix::index_of(&edge[i].0)).unwrap_or(i.to_string())),
                is_aged: false,
                span: cells.args[i * (cells.args.len().isqrt() + 1)].span,
            };
            Unknowns {
                is_discrete: matrix::is_of_steps(cells),
                ..Unknowns::in_order((0..cells.args.len().isqrt()).map(state).collect())
            }
        }
        None => Unknowns::of_equations(list)?,
    };
    let mut parts: Vec<Option<Part>> =
        list.iter().map(|statement| unknowns.part(statement, matrix.map(|own| own.0))).collect();
    // A sum may use one that stands after it.
    for _ in 0..3 {
        for (statement, part) in
            list.iter().zip(&mut parts).filter(|(statement, part)| part.is_none() && statement.law.is_none())
        {
            *part = unknowns.sum(statement);
            if let Some(Part::Sum(names, members)) = part {
                if statement.sides.iter().any(|side| unknowns.has_limit(side)) {
                    unknowns.steady.extend(names.iter().cloned());
                }
                unknowns.sums.extend(
                    names.iter().map(|name| (name.clone(), members.iter().map(|own| i32::from(*own)).collect())),
                );
            }
        }
    }
    parts.iter().flatten().any(|part| matches!(part, Part::Equation { .. } | Part::Matrix)).then_some((unknowns, parts))
}

/// The part that each statement has, if together they are a Markov model.
pub fn parts(list: &[&Statement]) -> Option<Vec<Option<Part>>> {
    classify(list, false).map(|found| found.1)
}

//! Gathers the relations of each family into a system, and checks that they fit together.

use super::relation::{self, Relation, Row};
use super::symbols::member;
use super::{Kernel, State, Symbols, families};
use crate::algebra::{ByValue, Expr, Map, Name, Set};
use crate::diagnostic::{Diagnostic, Inconsistent, Placed, Span, Subject};
use crate::syntax::{Node, Statement, Vocabulary, each};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The distribution of the time to failure: lim (1 − φ**(s))/s.
    Passage,
    /// The chance of no failure yet: lim R*(s).
    Reliability,
    /// The chance of being in some states: lim s A*(s).
    Steady,
    /// An expected number of events: lim s V**(s).
    Count,
}

impl Shape {
    pub fn is_time_to_failure(self) -> bool {
        matches!(self, Self::Passage | Self::Reliability)
    }

    /// Whether the unknowns are cumulative, so that their transforms are Laplace–Stieltjes.
    pub fn is_cumulative(self) -> bool {
        matches!(self, Self::Passage | Self::Count)
    }
}

#[derive(Clone, Debug)]
pub struct System {
    pub family: Name,
    pub rows: Vec<Row>,
    pub position: Map<State, usize>,
    pub shape: Shape,
    /// Why the system has this shape, for the output.
    pub grounds: &'static str,
    /// Whether the relations write Q rather than q.
    pub is_stieltjes: bool,
    /// Whether a mistake leaves the rows incomplete.
    pub is_broken: bool,
}

impl System {
    pub fn row(&self, state: State) -> Option<&Row> {
        self.position.get(&state).map(|position| &self.rows[*position])
    }

    pub fn unknown(&self, state: State) -> Name {
        member(&self.family, state)
    }

    pub fn subject(&self) -> Subject {
        Subject::System(self.family.clone())
    }

    /// The rows that can be reached from `start`, that one first.
    pub fn reachable(&self, start: State) -> Vec<&Row> {
        let mut seen = vec![false; self.rows.len()];
        let mut waiting: Vec<usize> = self.position.get(&start).copied().into_iter().collect();
        while let Some(position) = waiting.pop() {
            if !std::mem::replace(&mut seen[position], true) {
                let steps = self.rows[position].steps.iter().filter(|step| step.continues);
                waiting.extend(steps.filter_map(|step| self.position.get(&step.transition.to)));
            }
        }
        let others = self.rows.iter().zip(seen).filter(|(row, seen)| *seen && row.state != start).map(|(row, _)| row);
        self.row(start).into_iter().chain(others).collect()
    }
}

pub struct Builder<'a> {
    pub kernel: &'a mut Kernel,
    pub vocabulary: &'a Vocabulary,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    /// The delay of the first transition, which all others must share.
    pub delay: Option<(i64, Span)>,
}

fn read_relation(
    statement: &Statement,
    right: &Node,
    family: &Name,
    symbols: &Symbols,
    vocabulary: &Vocabulary,
) -> Option<Relation> {
    let left = &statement.sides[0];
    let state = left.head()?.number()?;
    let relation = match left
        .as_call()
        .filter(|(name, _)| name.stars == 0)
        .and_then(|(_, time)| time.letter().filter(|letter| !matches!(*letter, "s" | "h")))
    {
        Some(time) => relation::read(symbols.scope().with_time(time), family, state, right, statement.span),
        None => {
            let is_value = |name: &Name| {
                vocabulary.is_value(name) && !symbols.is_unknown(name)
                    || !name.stem.starts_with(char::is_uppercase) && !symbols.is_unknown(name)
            };
            let right: Node =
                families::in_time(right, "t", left.as_call().is_some() || left.head()?.stars > 0, &is_value);
            let mut relation = relation::read(symbols.scope().with_time("t"), family, state, &right, statement.span);
            if right.any(&|node| matches!(node.letter(), Some("s" | "h"))) {
                let error = Inconsistent::FrequencyInRelation.at(statement.span);
                relation.mistakes = vec![error];
            }
            relation
        }
    };
    Some(relation)
}

impl Builder<'_> {
    pub fn build(&mut self, family: &Name, statements: &[&Statement]) -> System {
        let mut system = System {
            family: family.clone(),
            rows: Vec::new(),
            position: Map::default(),
            shape: Shape::Steady,
            grounds: "",
            is_stieltjes: false,
            is_broken: statements.iter().any(|statement| statement.sides.is_empty()),
        };
        let (mut mistakes, mut lone_densities) = (Vec::new(), Vec::new());
        let mut misplaced: Vec<(State, Span)> = Vec::new();
        // A relation with several right sides is stated once for each.
        let forms: Vec<(&Statement, &Node)> = statements
            .iter()
            .flat_map(|statement| statement.sides.iter().skip(1).map(|right| (*statement, right)))
            .collect();
        let relations = each(forms.clone(), |(statement, right)| {
            read_relation(statement, right, family, &self.kernel.symbols, self.vocabulary)
        });
        for ((statement, _), relation) in forms.into_iter().zip(relations) {
            let Some(relation) = relation else { continue };
            if relation.row.steps.is_empty() && !relation.mistakes.is_empty() {
                misplaced.extend(
                    leaving_state(statement)
                        .filter(|state| *state != relation.row.state)
                        .map(|state| (state, statement.sides[0].span)),
                );
            }
            system.is_stieltjes |= relation.is_stieltjes;
            mistakes.extend(relation.mistakes);
            mistakes.extend(relation.delays.into_iter().filter_map(|delay| self.unequal_delay(delay)));
            lone_densities
                .extend(relation.lone_densities.into_iter().map(|density| (density, relation.row.transitions())));
            for (transition, density, span) in relation.inline {
                self.kernel.define_function(transition.name("q"), density, span);
            }
            relation.row.steps.iter().for_each(|step| self.kernel.symbols.add_transition(&step.transition, step.span));
            match system.row(relation.row.state) {
                Some(first) => mistakes.extend(self.restate(&system, first, &relation.row)),
                None => {
                    system.position.insert(relation.row.state, system.rows.len());
                    system.rows.push(relation.row);
                }
            }
        }
        drop_failed_states(&mut system);
        system.shape = first_reading(&system);
        for ((transition, span), row) in lone_densities {
            self.kernel.symbols.add_transition(&transition, span);
            if system.row(transition.to).is_some() && !row.contains(&transition) {
                mistakes.push(lost_unknown(&system, &transition, span));
            }
        }
        let unread: Set<State> =
            statements.iter().filter_map(|statement| statement.head.as_ref()?.0.number()).collect();
        mistakes.extend(missing_relations(&system, &misplaced, &unread));
        mistakes.extend(mixed_terms(&system));
        system.is_broken |= mistakes.iter().any(|mistake| mistake.is_error);
        self.diagnostics.extend(mistakes.into_iter().map(|mistake| mistake.about(system.subject())));
        system
    }

    fn unequal_delay(&mut self, (delay, span): (i64, Span)) -> Option<Diagnostic> {
        let (first, first_span) = *self.delay.get_or_insert((delay, span));
        (delay != first).then(|| Inconsistent::UnequalDelays { delay, first }.at(span).at(first_span))
    }

    /// Papers often give a relation twice, first with its forcing term written out and then with a name for it.
    fn restate(&mut self, system: &System, first: &Row, again: &Row) -> Option<Diagnostic> {
        let outline = |row: &Row| {
            let mut steps: Vec<_> =
                row.steps.iter().map(|s| (s.transition.clone(), s.continues, ByValue(s.count.clone()))).collect();
            steps.sort_by(|a, b| a.0.cmp(&b.0));
            steps
        };
        if outline(first) != outline(again) || first.forcing.is_zero() != again.forcing.is_zero() {
            let error = Inconsistent::TwoRelations {
                unknown: system.unknown(first.state),
                share_line: first.span == again.span,
            };
            return Some(if first.span == again.span {
                error.at(first.span)
            } else {
                error.at(again.span).at(first.span)
            });
        }
        let named = |row: &Row| {
            row.forcing.as_apply().filter(|(name, time)| time.is_time() && !name.bar).map(|(name, _)| name.clone())
        };
        match (named(first), named(again)) {
            _ if first.forcing == again.forcing => {}
            (_, Some(name)) => self.kernel.define_function(name, first.forcing.clone(), first.span),
            (Some(name), _) => self.kernel.define_function(name, again.forcing.clone(), again.span),
            _ => self.kernel.assert_equal(
                [(first.forcing.clone(), first.span), (again.forcing.clone(), again.span)],
                system.subject(),
            ),
        }
        None
    }
}

/// The state that all the transitions of a relation leave, if they agree on one.
fn leaving_state(statement: &Statement) -> Option<State> {
    let mut common: Option<Vec<State>> = None;
    statement.sides[1].visit(&mut |node| {
        if let Some(name) = node.head().filter(|_| families::is_transition(node)) {
            let states: Vec<State> = super::Transition::readings(name).iter().map(|reading| reading.from).collect();
            common.get_or_insert_with(|| states.clone()).retain(|state| states.contains(state));
        }
    });
    common?.pop()
}

/// With φ2(t) = 1, the term Q12(t) Ⓢ φ2(t) is the failure Q12(t).
fn drop_failed_states(system: &mut System) {
    let has_failed = |row: &Row| row.steps.is_empty() && row.forcing.is_one();
    let is_plain =
        |row: &Row| row.forcing.is_zero() && row.steps.iter().all(|step| !step.continues || step.count.is_zero());
    let is_passage = system.is_stieltjes
        && !system.family.stem.is_ascii()
        && system.rows.iter().enumerate().all(|(i, row)| is_plain(row) || (i > 0 && has_failed(row)));
    let failed: Set<State> =
        system.rows.iter().filter(|row| is_passage && has_failed(row)).map(|row| row.state).collect();
    if failed.is_empty() {
        return;
    }
    system.rows.retain(|row| !failed.contains(&row.state));
    system.position = system.rows.iter().enumerate().map(|(i, row)| (row.state, i)).collect();
    for step in system.rows.iter_mut().flat_map(|row| &mut row.steps) {
        if step.continues && failed.contains(&step.transition.to) {
            (step.continues, step.count) = (false, Expr::one());
        }
    }
}

fn first_reading(system: &System) -> Shape {
    let steps = || system.rows.iter().flat_map(|row| &row.steps);
    if steps().any(|step| step.continues && !step.count.is_zero()) {
        Shape::Count
    } else if system.rows.iter().all(|row| row.forcing.is_zero())
        && (system.is_stieltjes || steps().any(|step| !step.continues))
    {
        Shape::Passage
    } else {
        Shape::Steady
    }
}

fn lost_unknown(system: &System, transition: &super::Transition, span: Span) -> Diagnostic {
    let (name, unknown) = (transition.name(if system.is_stieltjes { "Q" } else { "q" }), system.unknown(transition.to));
    let error = Inconsistent::LostUnknown { name, unknown };
    error.at(span)
}

fn missing_relations(system: &System, misplaced: &[(State, Span)], unread: &Set<State>) -> Vec<Diagnostic> {
    let mut reported = unread.clone();
    let steps = system.rows.iter().flat_map(|row| &row.steps);
    let lacking = steps.filter(|step| {
        step.continues && system.row(step.transition.to).is_none() && reported.insert(step.transition.to)
    });
    let report = |step: &relation::Step| {
        let to = step.transition.to;
        let misplaced = misplaced.iter().find(|(state, _)| *state == to).map(|(_, span)| *span);
        let problem =
            Inconsistent::MissingRelation { unknown: system.unknown(to), state: to, is_misplaced: misplaced.is_some() };
        problem.at(step.span).at(misplaced.unwrap_or_default())
    };
    lacking.map(report).collect()
}

/// Terms that do not fit the shape of the rest.
fn mixed_terms(system: &System) -> Vec<Diagnostic> {
    let mut mistakes = Vec::new();
    for row in &system.rows {
        for step in row.steps.iter().filter(|step| !step.continues) {
            let (name, returns) = (
                step.transition.name("Q"),
                system.row(step.transition.to).is_some_and(|row| !row.steps.is_empty() || !row.forcing.is_zero()),
            );
            match system.shape {
                Shape::Passage if !step.count.is_one() => mistakes
                    .push(Inconsistent::ScaledFailure { name: name.clone(), factor: step.count.clone() }.at(step.span)),
                Shape::Passage if returns && step.transition.is_direct() => {
                    mistakes.push(lost_unknown(system, &step.transition, step.span).as_warning())
                }
                Shape::Count | Shape::Steady if returns => {
                    mistakes.push(lost_unknown(system, &step.transition, step.span))
                }
                Shape::Steady => mistakes.push(Inconsistent::FailureAmongForcing { name: name.clone() }.at(step.span)),
                _ => {}
            }
        }
        if system.shape == Shape::Count && !row.forcing.is_zero() {
            let error =
                Inconsistent::ForcingInCount { unknown: system.unknown(row.state), forcing: row.forcing.clone() };
            mistakes.push(error.at(row.span));
        }
    }
    mistakes
}

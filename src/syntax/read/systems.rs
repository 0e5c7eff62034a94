//! Gathers the relations of each family into a system, and checks that they fit together.

use super::relation::{self, Relation};
use super::{Glossary, Manuscript, Reader, Scope, Unfinished, families, readings};
use crate::diagnostic::{Diagnostic, Placed, ReadingProblem, Span};
use crate::math::algebra::{ByValue, Expr, Set};
use crate::math::names::{Name, Quantity, State, Transition};
use crate::math::work::each;
use crate::model::{Kernel, Row, Shape, Step, System};
use crate::syntax::conventions::Custom;
use crate::syntax::{Node, Origin, Statement, Vocabulary};

/// The relations of a file, by family.
pub struct Relations<'a> {
    families: Vec<(Name, Vec<&'a Statement>)>,
    /// Those that a setting has taken the place of.
    replaced: Vec<&'a Statement>,
}

impl<'a> Relations<'a> {
    /// A setting replaces the file's relation for its state.
    pub fn take(statements: &mut Vec<&'a Statement>) -> Box<dyn Reader + 'a> {
        let mut relations: Vec<(Name, Vec<&Statement>)> =
            families::find(statements).into_iter().map(|family| (family, Vec::new())).collect();
        let left = |statement: &'a Statement| statement.sides.first().and_then(Node::head);
        let mut replaced = Vec::new();
        statements.retain(|&statement| {
            let family = families::left_family(statement);
            let own = relations.iter_mut().find(|own| Some(&own.0) == family.as_ref());
            let Some((_, list)) = own.filter(|_| families::is_relation(statement)) else { return true };
            let earlier =
                (statement.origin == Origin::Setting).then(|| list.iter().position(|old| left(old) == left(statement)));
            match earlier.flatten() {
                Some(position) => replaced.push(std::mem::replace(&mut list[position], statement)),
                None => list.push(statement),
            }
            false
        });
        relations.retain(|(_, list)| !list.is_empty());
        Box::new(Self { families: relations, replaced })
    }
}

impl Reader for Relations<'_> {
    fn survey(&self, draft: &mut Unfinished) {
        super::survey::relations(&mut draft.kernel, &mut draft.glossary, &self.families);
    }

    fn read(
        &mut self,
        Unfinished { kernel, glossary, systems, diagnostics, ledger, .. }: &mut Unfinished,
        vocabulary: &Vocabulary,
    ) {
        ledger.note_used(
            self.families.iter().flat_map(|family| &family.1).chain(&self.replaced).map(|statement| statement.span),
        );
        let mut builder = Builder { kernel, glossary, vocabulary, diagnostics, delay: None };
        systems.extend(self.families.iter().map(|(family, list)| builder.build(family, list)));
        // The measure of a renewal equation goes by its author's name, with or without the index that it has been given.
        for system in systems.iter_mut().filter(|system| vocabulary.renewed.contains(&system.family)) {
            system.title = Some(system.family.clone());
        }
        if let Some((delay, _)) = builder.delay {
            kernel.delay = delay;
        }
        glossary.shapes.extend(systems.iter().map(|system| (system.family.clone(), system.shape)));
    }
}

/// Reads the families of one file, which share a kernel.
struct Builder<'a> {
    kernel: &'a mut Kernel,
    glossary: &'a Glossary,
    vocabulary: &'a Vocabulary,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The delay of the first transition, which all others must share.
    delay: Option<(i64, Span)>,
}

fn read_relation(
    statement: &Statement,
    right: &Node,
    family: &Name,
    scope: Scope,
    vocabulary: &Vocabulary,
) -> Option<Relation> {
    let left = &statement.sides[0];
    let state = left.head()?.number()?;
    let relation = match left
        .as_call()
        .filter(|(name, _)| name.stars == 0)
        .and_then(|(_, time)| time.letter().filter(|letter| !Custom::Frequency.has(letter)))
    {
        Some(time) => relation::read(scope.with_time(time), family, state, right, statement.span),
        None => {
            let is_value = |name: &Name| {
                vocabulary.is_value(name) && !scope.glossary.is_unknown(name)
                    || !name.stem.starts_with(char::is_uppercase) && !scope.glossary.is_unknown(name)
            };
            let right: Node =
                families::in_time(right, "t", left.as_call().is_some() || left.head()?.stars > 0, &is_value);
            let mut relation = relation::read(scope.with_time("t"), family, state, &right, statement.span);
            if right.any(&|node| Custom::Frequency.has_some(node.letter())) {
                let error = ReadingProblem::FrequencyInRelation.at(statement.span);
                relation.mistakes = vec![error];
            }
            relation
        }
    };
    Some(relation)
}

impl Builder<'_> {
    pub fn build(&mut self, family: &Name, statements: &[&Statement]) -> System {
        let first = self.glossary.families[family];
        let mut system = System {
            first,
            start: self.glossary.start.unwrap_or(first),
            is_called_reliability: Custom::Reliability.fits(family),
            is_broken: statements.iter().any(|statement| statement.sides.is_empty()),
            ..System::new(family.clone(), Shape::Steady, Vec::new())
        };
        let (mut mistakes, mut lone_densities) = (Vec::new(), Vec::new());
        let mut misplaced: Vec<(State, Span)> = Vec::new();
        // A relation with several right sides is stated once for each.
        let forms: Vec<(&Statement, &Node)> = statements
            .iter()
            .flat_map(|statement| statement.sides.iter().skip(1).map(|right| (*statement, right)))
            .collect();
        let relations = each(forms.clone(), |(statement, right)| {
            read_relation(statement, right, family, Scope::new(self.kernel, self.glossary), self.vocabulary)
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
                self.kernel.given.define_function(transition.density(), density, span);
            }
            relation.row.steps.iter().for_each(|step| self.kernel.graph.add_transition(&step.transition, step.span));
            match system.row(relation.row.state) {
                Some(first) => mistakes.extend(self.restate(&system, first, &relation.row)),
                None => {
                    system.position.insert(relation.row.state, system.rows.len());
                    system.rows.push(relation.row);
                }
            }
        }
        drop_failed_states(&mut system);
        let has_events = counts_between(&mut system, self.kernel) || counts_renewals(&mut system, self.kernel);
        system.shape = if has_events { Shape::Count } else { first_reading(&system) };
        for ((transition, span), row) in lone_densities {
            self.kernel.graph.add_transition(&transition, span);
            if system.row(transition.to).is_some() && !row.contains(&transition) {
                mistakes.push(lost_unknown(&system, &transition, span));
            }
        }
        let unread: Set<State> =
            statements.iter().filter_map(|statement| statement.head.as_ref()?.0.number()).collect();
        mistakes.extend(missing_relations(&system, &misplaced, &unread));
        mistakes.extend(mixed_terms(&system, !has_events));
        system.is_broken |= mistakes.iter().any(|mistake| mistake.is_error);
        self.diagnostics.extend(mistakes.into_iter().map(|mistake| mistake.about(system.subject())));
        system
    }

    fn unequal_delay(&mut self, (delay, span): (i64, Span)) -> Option<Diagnostic> {
        let (first, first_span) = *self.delay.get_or_insert((delay, span));
        (delay != first).then(|| ReadingProblem::UnequalDelays { delay, first }.at(span).at(first_span))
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
            let error = ReadingProblem::TwoRelations {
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
            (_, Some(name)) => self.kernel.given.define_function(name, first.forcing.clone(), first.span),
            (Some(name), _) => self.kernel.given.define_function(name, again.forcing.clone(), again.span),
            _ => self.kernel.given.assert_equal(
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
            let states: Vec<State> = readings(name).iter().map(|reading| reading.from).collect();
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

/// Whether every forcing term is E(t) © 1, the events between two regenerations. If so, E(t) takes its place.
fn counts_between(system: &mut System, kernel: &Kernel) -> bool {
    let density = |row: &Row| {
        row.forcing
            .as_call(kernel.time.convolution())
            .filter(|args| args[1].is_one() && args[2].is_time())
            .map(|args| args[0].clone())
    };
    let forced = || system.rows.iter().filter(|row| !row.forcing.is_zero());
    let counts = system.is_stieltjes && forced().next().is_some() && forced().all(|row| density(row).is_some());
    system.rows.iter_mut().filter(|_| counts).for_each(|row| row.forcing = density(row).unwrap_or_else(Expr::zero));
    counts
}

/// Whether the system is M(t) = F(t) + f © M(t), the expected number of renewals. If so, its step counts them.
fn counts_renewals(system: &mut System, kernel: &Kernel) -> bool {
    let [Row { steps, forcing, .. }] = &mut system.rows[..] else { return false };
    let [step] = &mut steps[..] else { return false };
    let density = kernel.given.functions.get(&step.transition.density()).map(|own| &own.value);
    let counts = density.is_some() && kernel.time.increments(forcing).as_ref() == density;
    if counts {
        (step.count, *forcing, system.is_stieltjes) = (Expr::one(), Expr::zero(), true);
    }
    counts
}

/// A relation among the claims, as a system of one row, with the mistakes that its form shows.
pub fn claimed_relation(manuscript: &Manuscript, statement: &Statement) -> Option<(System, Vec<Diagnostic>)> {
    let (family, kernel) = (families::left_family(statement)?, &manuscript.model.kernel);
    let is_in_time = statement
        .sides
        .first()?
        .as_call()
        .is_some_and(|(name, time)| name.stars == 0 && Custom::Time.has_some(time.letter()));
    let drawn = manuscript.model.derived.systems.iter().find(|system| system.family == family);
    let right = statement
        .sides
        .get(1)
        .filter(|right| is_in_time && (right.any(&families::is_transition) || drawn.is_some()))?;
    let mut glossary = manuscript.glossary.clone();
    (!glossary.is_forcing(statement.sides[0].head()?) && family.stem.starts_with(|c: char| !c.is_ascii_lowercase()))
        .then_some(())?;
    glossary.families.entry(family.clone()).or_insert(0);
    let relation = read_relation(statement, right, &family, Scope::new(kernel, &glossary), &Vocabulary::default())?;
    let usual = if Custom::Reliability.fits(&family) {
        Some(Shape::Reliability)
    } else {
        (!family.stem.is_ascii()).then_some(Shape::Passage)
    };
    let mut system = System {
        is_stieltjes: relation.is_stieltjes,
        ..System::new(family, drawn.map(|own| own.shape).or(usual)?, vec![relation.row])
    };
    counts_between(&mut system, kernel);
    Some((system, relation.mistakes))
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

fn lost_unknown(system: &System, transition: &Transition, span: Span) -> Diagnostic {
    let (name, unknown) = (system.transition_name(transition), system.unknown(transition.to));
    let error = ReadingProblem::LostUnknown { name, unknown };
    error.at(span)
}

fn missing_relations(system: &System, misplaced: &[(State, Span)], unread: &Set<State>) -> Vec<Diagnostic> {
    let mut reported = unread.clone();
    let steps = system.rows.iter().flat_map(|row| &row.steps);
    let lacking = steps.filter(|step| {
        step.continues && system.row(step.transition.to).is_none() && reported.insert(step.transition.to)
    });
    let report = |step: &Step| {
        let to = step.transition.to;
        let misplaced = misplaced.iter().find(|(state, _)| *state == to).map(|(_, span)| *span);
        let problem = ReadingProblem::MissingRelation {
            unknown: system.unknown(to),
            state: to,
            is_misplaced: misplaced.is_some(),
        };
        problem.at(step.span).at(misplaced.unwrap_or_default())
    };
    lacking.map(report).collect()
}

/// Terms that do not fit the shape of the rest.
fn mixed_terms(system: &System, forbids_forcing: bool) -> Vec<Diagnostic> {
    let mut mistakes = Vec::new();
    for row in &system.rows {
        for step in row.steps.iter().filter(|step| !step.continues) {
            let (name, returns) = (
                step.transition.name(Quantity::Distribution),
                system.row(step.transition.to).is_some_and(|row| !row.steps.is_empty() || !row.forcing.is_zero()),
            );
            match system.shape {
                Shape::Passage if !step.count.is_one() => mistakes.push(
                    ReadingProblem::ScaledFailure { name: name.clone(), factor: step.count.clone() }.at(step.span),
                ),
                Shape::Passage if returns && step.transition.is_direct() => {
                    mistakes.push(lost_unknown(system, &step.transition, step.span).as_warning())
                }
                Shape::Count | Shape::Steady if returns => {
                    mistakes.push(lost_unknown(system, &step.transition, step.span))
                }
                Shape::Steady => {
                    mistakes.push(ReadingProblem::FailureAmongForcing { name: name.clone() }.at(step.span))
                }
                _ => {}
            }
        }
        if system.shape == Shape::Count && !row.forcing.is_zero() && forbids_forcing {
            let error =
                ReadingProblem::ForcingInCount { unknown: system.unknown(row.state), forcing: row.forcing.clone() };
            mistakes.push(error.at(row.span));
        }
    }
    mistakes
}

//! A system of recursive relations: a row for each state, and the shape that decides its measure.

use crate::diagnostic::{Diagnostic, Outcome, Span, Subject};
use crate::math::algebra::{Expr, Map};
use crate::math::names::{Name, Quantity, State, Transition, member};

/// A transition as one relation uses it.
#[derive(Clone, Debug)]
pub struct Step {
    pub transition: Transition,
    /// Whether the unknown of the next state follows it.
    pub continues: bool,
    /// What it adds on its own: 1 for a failure or a visit.
    pub count: Expr,
    pub span: Span,
}

/// The relation of one state.
#[derive(Clone, Debug)]
pub struct Row {
    pub state: State,
    pub steps: Vec<Step>,
    /// A function of time. In a count, it is the density of the events that fall between regenerations.
    pub forcing: Expr,
    pub span: Span,
}

impl Row {
    /// The constant part of the forcing term.
    pub fn lasting(&self) -> Expr {
        Expr::sum(self.forcing.terms().iter().filter(|term| !term.has_time()).cloned())
    }

    /// In ascending order, so that two rows can be compared.
    pub fn transitions(&self) -> Vec<Transition> {
        let mut transitions: Vec<_> = self.steps.iter().map(|step| step.transition.clone()).collect();
        transitions.sort();
        transitions
    }
}

/// What the unknowns of a system are.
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

/// What shows the shape of a system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    BareFailures,
    Counting,
    ExitsLeftOut,
    LetterOfReliability,
    AllExits,
    AllExitsDespiteLetter,
    StatedLimit,
    ListOfStates,
}

/// How a system comes from a diagram.
#[derive(Clone, Debug)]
pub struct Provenance {
    /// The position of its gauge.
    pub gauge: usize,
    /// Whether no line of the author's takes the place of a part of it, so that the diagram alone gives its value.
    pub is_untouched: bool,
    /// Why it has no rows, if it has none.
    pub gap: Option<Diagnostic>,
}

/// The relations of one family of unknowns.
#[derive(Clone, Debug)]
pub struct System {
    pub family: Name,
    /// The state of the first relation.
    pub first: State,
    /// The state that its measure starts from.
    pub start: State,
    pub rows: Vec<Row>,
    pub position: Map<State, usize>,
    pub shape: Shape,
    /// Why the system has this shape, once that is settled.
    pub evidence: Option<Evidence>,
    /// Whether its author calls it R, as a reliability.
    pub is_called_reliability: bool,
    /// Whether a steady state is a share of time. One that is forced by densities, or by costs, is not.
    pub is_share_of_time: bool,
    /// Whether the relations write Q rather than q.
    pub is_stieltjes: bool,
    /// Whether a mistake leaves the rows incomplete.
    pub is_broken: bool,
    /// The name of its measure, if a list of states gives one.
    pub title: Option<Name>,
    pub provenance: Option<Provenance>,
}

impl System {
    /// A system that starts in the state of its first row.
    pub fn new(family: Name, shape: Shape, rows: Vec<Row>) -> Self {
        let first = rows.first().map_or(0, |row| row.state);
        Self {
            family,
            first,
            start: first,
            position: rows.iter().enumerate().map(|(i, row)| (row.state, i)).collect(),
            rows,
            shape,
            evidence: None,
            is_called_reliability: false,
            is_share_of_time: false,
            is_stieltjes: false,
            is_broken: false,
            title: None,
            provenance: None,
        }
    }

    /// Fails if it comes from a diagram that gives it no rows.
    pub fn require_rows(&self) -> Outcome<()> {
        self.provenance.as_ref().and_then(|own| own.gap.clone()).map_or(Ok(()), Err)
    }

    /// Whether a diagram alone gives its value.
    pub fn is_drawn(&self) -> bool {
        self.provenance.as_ref().is_some_and(|own| own.is_untouched)
    }
    pub fn row(&self, state: State) -> Option<&Row> {
        self.position.get(&state).map(|position| &self.rows[*position])
    }

    pub fn unknown(&self, state: State) -> Name {
        member(&self.family, state)
    }

    /// How the relations write a transition.
    pub fn transition_name(&self, transition: &Transition) -> Name {
        transition.name(if self.is_stieltjes { Quantity::Distribution } else { Quantity::Density })
    }

    /// What a mistake in these relations spoils.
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

    /// A formula for each thing that the relations mention.
    pub(super) fn ingredients(&self) -> impl Iterator<Item = Expr> + '_ {
        let steps = self.rows.iter().flat_map(|row| &row.steps);
        let forcing = self.rows.iter().map(|row| row.forcing.clone());
        steps
            .flat_map(|step| [step.transition.probability(), step.transition.moment(), step.count.clone()])
            .chain(forcing)
    }
}

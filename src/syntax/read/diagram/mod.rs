//! Reads arrows and lists of states. With arrows it derives the kernel and the relations; with lists alone, the
//! relations follow from the file's kernel.

pub(super) mod arrows;
mod kernels;
pub(super) mod probabilities;
mod remarks;
pub(super) mod states;

pub(super) use kernels::{Total, give_totals};

use super::account::{Ledger, Role};
use super::{Reader, Scope, Unfinished};
use crate::diagnostic::Unused;
use crate::diagnostic::{Diagnostic, DiagramProblem, Span};
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Name, State, survival_name};
use crate::model::derive::{Derivation, Letters, derive};
use crate::model::{Definition, Diagram, Gauge, Shape, System, Time};
use crate::syntax::Document;
use crate::syntax::conventions::Custom;
use crate::syntax::document::chart::{Chart, Heading, Note};
use states::States;

/// Numbers for a larger diagram are found without its relations, which take longer to derive.
const MOST_STATES_DERIVED: usize = 100;

/// The diagram of a file.
pub struct Drawing<'a> {
    pub(super) document: &'a Document,
    pub(super) states: States,
    /// Its states and gauges, without the arrows.
    pub(super) outline: Diagram,
    /// The gauges of the state probabilities that formulas name.
    probabilities: Vec<Gauge>,
    pub(super) problems: Vec<Diagnostic>,
}

impl<'a> Drawing<'a> {
    pub fn take(document: &'a Document) -> Box<dyn Reader + 'a> {
        let mut drawing = Self::new(document, States::of(&document.chart));
        drawing.probabilities = probabilities::named(document, &drawing.outline);
        drawing.outline.gauges.extend(drawing.probabilities.iter().cloned());
        Box::new(drawing)
    }

    pub(super) fn new(document: &'a Document, states: States) -> Self {
        let mut problems = document.chart.problems.clone();
        Self {
            outline: states.outline(&document.chart, &mut problems),
            document,
            states,
            probabilities: Vec::new(),
            problems,
        }
    }

    /// One whose states are not written in the file.
    pub(super) fn of_outline(document: &'a Document, outline: Diagram) -> Self {
        Self { document, states: States::default(), outline, probabilities: Vec::new(), problems: Vec::new() }
    }

    pub(super) fn note_time(&self, draft: &mut Unfinished) {
        if self.document.chart.is_discrete {
            (draft.kernel.time, draft.kernel.delay) = (Time::Discrete, 1);
        }
    }

    /// Tells the glossary of the unknowns and the forcing terms of the measures.
    pub(super) fn note_gauges(&self, draft: &mut Unfinished) {
        let first = self.outline.states.get(self.outline.first).map_or(0, |state| state.number);
        for gauge in &self.outline.gauges {
            draft.glossary.families.entry(gauge.family.clone()).or_insert(first);
            draft.glossary.titled.insert(gauge.family.clone());
            draft.glossary.shapes.entry(gauge.family.clone()).or_insert(gauge.shape());
        }
        let Letters { up, busy, events, .. } = self.letters(draft);
        let is_forcing = |(name, is_called): &&(Name, bool)| {
            *is_called && !name.bar && name.number().is_some() && [up, busy, events].contains(&name.stem.as_str())
        };
        draft.glossary.forcing.extend(self.names().filter(is_forcing).map(|(name, _)| name.unmarked()));
    }

    /// Derives the kernel and the relations of `diagram`, which is the outline with its arrows.
    pub(super) fn install(&self, draft: &mut Unfinished, mut diagram: Diagram) {
        let (letters, with_rows, chart) = (self.letters(draft), states_with_rows(draft), &self.document.chart);
        draft
            .ledger
            .note_used(chart.arrows.iter().map(|arrow| arrow.span).chain(chart.lists.iter().map(|list| list.span)));
        account_for_notes(&chart.descriptions, &mut draft.ledger);
        draft.synonyms.extend(chart.lists.iter().filter_map(|list| match &list.heading {
            Heading::Measure(title) => Some((list.symbol.clone()?, title.clone())),
            _ => None,
        }));
        draft.kernel.graph.states.retain(|state| with_rows.contains(state));
        if let Some(start) = draft.glossary.start {
            let position = diagram.states.iter().position(|state| state.number == start);
            draft.diagnostics.extend(
                position
                    .is_none()
                    .then(|| DiagramProblem::StateWithoutArrow { state: format!("S{start}"), nearest: None }.into()),
            );
            diagram.start = position.unwrap_or(diagram.first);
        }
        draft
            .kernel
            .given
            .mentioned
            .extend(diagram.clocks.iter().flat_map(|clock| [clock.clone(), survival_name(clock)]));
        draft.glossary.functions.extend(diagram.clocks.iter().map(Name::plain));
        let is_skipped = draft.wants_only_numbers
            && diagram.states.len() > MOST_STATES_DERIVED
            && self.needs_no_kernel(&diagram, draft);
        let derivation = derive(&diagram, &draft.kernel, &letters, !is_skipped);
        adopt(draft, &diagram, derivation);
        draft.diagram = Some(diagram);
    }

    fn names(&self) -> impl Iterator<Item = &(Name, bool)> {
        self.document.statements.iter().chain(&self.document.labels).flat_map(|statement| &statement.names)
    }

    /// The usual letters, unless the file has a law, a measure or a parameter that would be taken for one.
    fn letters(&self, draft: &Unfinished) -> Letters {
        let free = |letters: [&'static str; 4], is_value: bool| {
            let is_taken = |letter: &str| {
                let clashes = |(name, is_called): &(Name, bool)| {
                    !name.index.is_empty()
                        && if is_value { name.stem == letter } else { *is_called && name.stem == letter.to_lowercase() }
                };
                self.names().any(clashes) || draft.glossary.families.keys().any(|family| family.stem == letter)
            };
            letters.into_iter().find(|letter| !is_taken(letter)).unwrap_or(letters[3])
        };
        Letters {
            up: free(["M", "Z", "U", "MM"], false),
            busy: free(["W", "Y", "L", "WW"], false),
            events: free(["E", "J", "X", "EE"], false),
            matrix: free(["T", "Λ", "Ω", "TT"], true),
        }
    }

    /// Whether the file says nothing that needs the kernel of a large diagram.
    fn needs_no_kernel(&self, diagram: &Diagram, draft: &Unfinished) -> bool {
        let is_parameter = |node: &Expr| node.as_symbol().is_some_and(|name| !name.is_of_kernel());
        let is_plain = |(symbol, definition): (&Expr, &Definition)| {
            is_parameter(symbol) && definition.value.named_nodes().into_iter().all(is_parameter)
        };
        let given = &draft.kernel.given;
        let is_single = diagram.states.iter().all(|state| state.clocks.len() <= 1)
            || diagram.states.len() > 20 * MOST_STATES_DERIVED;
        is_single
            && draft.systems.is_empty()
            && given.values.iter().all(is_plain)
            && given.functions.keys().all(|name| name.is_law() && !name.is_transition())
    }
}

/// Of several notes on one state, the last is used.
fn account_for_notes<T>(notes: &[Note<T>], ledger: &mut Ledger) {
    let mut seen = Set::default();
    for note in notes.iter().rev() {
        ledger.enter(
            note.span,
            if seen.insert(&note.state.key) { Role::Used } else { Role::Unused(Unused::Replaced.into()) },
        );
    }
}

/// Every model has a figure, so a place is used whatever the notation.
pub(super) fn account_for_pins(chart: &Chart, ledger: &mut Ledger) {
    account_for_notes(&chart.pins, ledger);
}

fn states_with_rows(draft: &Unfinished) -> Set<State> {
    draft.systems.iter().flat_map(|system| &system.rows).map(|row| row.state).collect()
}

/// Enters into the kernel what the author has not given, and marks the systems that rest on what the author has.
fn adopt(draft: &mut Unfinished, diagram: &Diagram, Derivation { derived, direct, warnings }: Derivation) {
    let Unfinished { kernel, systems, diagnostics, .. } = draft;
    let places: Map<State, Span> = diagram.states.iter().map(|state| (state.number, state.span)).collect();
    let defined = |value: &Expr, state: Option<State>| Definition {
        value: value.clone(),
        span: state.and_then(|state| places.get(&state).copied()).unwrap_or_default(),
        is_setting: false,
    };
    let own_functions = derived.functions.keys().filter(|name| {
        kernel.given.place_of(name).is_some() || kernel.given.functions.contains_key(&name.transformed(0))
    });
    let own_values =
        kernel.given.values.keys().filter_map(Expr::name).filter(|name| name.is_of_kernel() || name.is_forcing());
    let own: Set<Name> = own_functions.chain(own_values).map(Name::unmarked).collect();
    let has_own_kernel = own.iter().any(Name::is_of_kernel);
    for (name, value) in derived.functions.iter().filter(|(name, _)| !own.contains(*name)) {
        let transition = name.transition();

        kernel.given.set_function(name.clone(), defined(value, transition.map(|own| own.from).or(name.number())));
        kernel.given.mentioned.extend(transition.is_none().then(|| name.clone()));
    }
    // A probability or a mean time that the author gives outright stands in place of the density's.
    let outright =
        kernel.given.values.iter_mut().filter(|(symbol, _)| symbol.as_symbol().is_some_and(Name::is_of_kernel));
    outright.for_each(|(_, definition)| definition.is_setting = true);
    kernel
        .given
        .values
        .extend(derived.matrices.iter().map(|(name, matrix)| (Expr::symbol(name.clone()), defined(matrix, None))));
    for system in &derived.systems {
        let is_written = |other: &System| {
            other.provenance.is_none()
                && (other.family == system.family
                    || (system.shape == Shape::Passage
                        && (other.shape == Shape::Passage || other.is_called_reliability)))
        };
        if systems.iter().any(is_written) {
            continue;
        }
        let mut system = System { is_called_reliability: Custom::Reliability.fits(&system.family), ..system.clone() };
        let is_touched =
            has_own_kernel || system.rows.iter().filter_map(|row| row.forcing.name()).any(|name| own.contains(name));
        system.provenance.iter_mut().for_each(|provenance| provenance.is_untouched = !is_touched);
        for row in &system.rows {
            kernel.graph.states.insert(row.state);
            row.steps.iter().for_each(|step| kernel.graph.add_transition(&step.transition, step.span));
        }
        systems.push(system);
    }
    for mut row in direct {
        row.iter().for_each(|transition| kernel.graph.add_transition(transition, places[&transition.from]));
        row.sort();
        kernel.graph.add_full_row(row);
    }
    diagnostics.extend(warnings);
    draft.derived = derived;
}

impl Reader for Drawing<'_> {
    fn survey(&self, draft: &mut Unfinished) {
        let chart = &self.document.chart;
        self.note_time(draft);
        if chart.is_empty() {
            return;
        }
        if self.outline.states.is_empty() && !chart.lists.is_empty() {
            kernels::survey(draft, &self.document.statements);
        }
        let first = self.outline.states.get(self.outline.first).map_or(0, |state| state.number);
        probabilities::note_shares(&self.probabilities, first, &mut draft.glossary);
        if !chart.arrows.is_empty() {
            probabilities::note_reliability(self.document, &self.outline, first, &mut draft.glossary);
        }
        self.note_gauges(draft);
        draft.kernel.graph.states.extend(self.outline.states.iter().map(|state| state.number));
    }

    fn conclude(&self, draft: &mut Unfinished) {
        let chart = &self.document.chart;
        draft.diagnostics.extend(self.problems.iter().cloned());
        if !chart.arrows.is_empty() {
            let mut diagram = self.outline.clone();
            arrows::add(
                &mut diagram,
                self.document,
                &self.states,
                Scope::new(&draft.kernel, &draft.glossary),
                &mut draft.diagnostics,
            );
            draft.diagnostics.extend(probabilities::false_reliability(&draft.functions, &self.probabilities, &diagram));
            self.install(draft, diagram);
        } else if !chart.is_empty() {
            let (letters, with_rows) = (self.letters(draft), states_with_rows(draft));
            draft.kernel.graph.states.retain(|state| with_rows.contains(state));
            kernels::read(draft, chart, &letters);
        }
    }
}

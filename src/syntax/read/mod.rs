//! Statements → a model, with the claims about it.
//!
//! Each notation is a [`Reader`] in a file of its own, and has one entry in [`NOTATIONS`].

mod account;
mod columns;
mod definitions;
mod diagram;
mod exits;
mod families;
mod glossary;
mod integrals;
mod long_run;
mod lookup;
mod lower;
mod markov;
mod measures;
mod notes;
mod pairs;
mod recursions;
mod relation;
mod shares;
mod survey;
mod systems;
mod units;

pub use columns::{Column, spellings};

pub use definitions::is_general_rule;
pub use families::{find as relation_families, is_relation, is_transition, left_family};
pub use glossary::Glossary;
pub use lower::Scope;
pub use markov::{Part as MarkovPart, parts as markov_parts};
pub use pairs::readings;
pub use shares::{Share, bare};
pub use systems::claimed_relation;

use crate::diagnostic::{Diagnostic, Span, Subject, Unused};
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, family_of};
use crate::math::work::{Limits, both};
use crate::model::units::Generated;
use crate::model::validate::{Validation, validation};
use crate::model::{Counted, Derived, Diagram, Kernel, Measure, Measures, Model, System, TimeFunction};
use crate::syntax::{Circumstances, Document, Node, Origin, Statement, Vocabulary};
use account::{Ledger, Role};
use std::sync::Arc;

/// A model as its author wrote it.
#[derive(Clone)]
pub struct Manuscript {
    pub model: Model,
    pub glossary: Glossary,
    /// The statements after `published:`, still as written.
    pub claims: Vec<Statement>,
    ledger: Ledger,
    /// The settings stand after this place.
    end_of_file: usize,
    /// The spellings that stand before `published:`, apart from those of transitions.
    pub own_names: Set<Name>,
    /// The mistakes that show without any calculation.
    pub diagnostics: Vec<Diagnostic>,
}

/// A model while it is being read.
#[derive(Default)]
pub struct Unfinished {
    kernel: Kernel,
    glossary: Glossary,
    systems: Vec<System>,
    /// The values in the order of the file.
    order: Vec<Expr>,
    /// Further names for a formula, each with its first.
    synonyms: Vec<(Name, Name)>,
    diagnostics: Vec<Diagnostic>,
    diagram: Option<Diagram>,
    units: Option<Generated>,
    limits: Limits,
    derived: Derived,
    totals: Vec<diagram::Total>,
    ledger: Ledger,
    functions: Vec<TimeFunction>,
    /// Whether the relations of a large diagram need not be derived.
    wants_only_numbers: bool,
}

/// The statements of a file that are in one notation.
pub trait Reader: Send {
    /// Notes what the names are. This is done for all notations before any formula is read.
    fn survey(&self, _draft: &mut Unfinished) {}

    /// Adds the statements to the model.
    fn read(&mut self, _draft: &mut Unfinished, _vocabulary: &Vocabulary) {}

    /// Adds what follows from the statements, once all notations are read.
    fn conclude(&self, _draft: &mut Unfinished) {}
}

/// Takes the statements in one notation out of a list.
type Notation = for<'a> fn(&mut Vec<&'a Statement>, &'a Document) -> Box<dyn Reader + 'a>;

/// The notations, in the order in which they take their statements and are read.
const NOTATIONS: [Notation; 3] = [
    |list, _| systems::Relations::take(list),
    |list, document| {
        let by_units_or_equations = units::System::take(document).or_else(|| markov::Markov::take(list, document));
        by_units_or_equations.unwrap_or_else(|| diagram::Drawing::take(document))
    },
    |list, _| definitions::Equations::take(list),
];

fn names_in(statements: &[&Statement]) -> Set<Name> {
    statements.iter().flat_map(|statement| &statement.names).map(|(name, _)| name.unmarked()).collect()
}

impl Unfinished {
    /// Learns what all the names are.
    fn survey(&mut self, readers: &[Box<dyn Reader + '_>], statements: &[&Statement], names: &Set<Name>) {
        readers.iter().for_each(|reader| reader.survey(self));
        let Self { kernel, glossary, .. } = self;
        survey::names(glossary, statements);
        kernel.given.mentioned = glossary.functions.iter().map(|name| glossary.function(name)).collect();
        let writes = |stem: &str| names.iter().any(|name| name.stem == stem && name.number().is_some());
        let prefers_psi = writes("Ψ") && !writes("μ") && !glossary.families.keys().any(|family| family.stem == "Ψ");
        kernel.means.writes_psi = prefers_psi || glossary.rates.iter().any(|rate| rate.stem == "μ");
    }

    /// Settles what only the notations together show: the shapes of the systems, and the measures.
    fn settle(&mut self) -> Measures {
        let Self { kernel, systems, order, synonyms, diagnostics, totals, ledger, .. } = self;
        ledger.written_out.extend(measures::inline_transforms(kernel));
        measures::apply_explicit_limits(kernel, order, systems);
        exits::settle(kernel, systems, diagnostics);
        diagram::give_totals(kernel, totals);
        measures::collect(kernel, systems, order, synonyms, diagnostics)
    }
}

impl Manuscript {
    pub fn read(document: &Document, circumstances: &Circumstances) -> Self {
        let Circumstances { start, wants_only_numbers, limits, .. } = *circumstances;
        let Document { statements, vocabulary, labels, .. } = document;
        let (claims, written): (Vec<&Statement>, Vec<_>) =
            statements.iter().partition(|statement| statement.origin == Origin::Published);
        let gather_names = || {
            let own_names = names_in(&written.iter().copied().chain(labels).collect::<Vec<_>>());
            let mut names = own_names.clone();
            names.extend(names_in(&claims));
            (own_names, names)
        };
        let sort = || {
            let statements: Vec<&Statement> = written.iter().copied().filter(|own| !is_general_rule(own)).collect();
            let mut rest = statements.clone();
            (NOTATIONS.map(|take| take(&mut rest, document)), statements)
        };
        let ((own_names, names), (mut readers, statements)) = both(written.len(), gather_names, sort);

        let chart = &document.chart;
        let lines = chart
            .lists
            .iter()
            .map(|list| list.span)
            .chain(chart.descriptions.iter().map(|note| note.span))
            .chain(chart.pins.iter().map(|pin| pin.span));
        let mut ledger = Ledger::new(
            written
                .iter()
                .map(|statement| statement.span)
                .chain(lines)
                .chain(chart.arrows.iter().map(|arrow| arrow.span)),
        );
        for rule in written.iter().filter(|statement| is_general_rule(statement)) {
            ledger.enter(
                rule.span,
                if definitions::explains_notation(rule) {
                    Role::Used
                } else {
                    Role::Unused(Unused::GeneralRule.into())
                },
            );
        }
        diagram::account_for_pins(chart, &mut ledger);
        let mut draft = Unfinished {
            wants_only_numbers,
            limits,
            ledger,
            diagnostics: document.problems.clone(),
            ..Unfinished::default()
        };
        draft.glossary.start = start;
        draft.survey(&readers, &statements.iter().copied().chain(labels).collect::<Vec<_>>(), &names);
        readers.iter_mut().for_each(|reader| reader.read(&mut draft, vocabulary));
        readers.iter().for_each(|reader| reader.conclude(&mut draft));
        let measures = draft.settle();

        let Unfinished {
            mut kernel,
            glossary,
            mut systems,
            mut diagnostics,
            diagram,
            units,
            derived,
            ledger,
            functions,
            ..
        } = draft;
        let shares_by_name = measures::apply_customs(&mut kernel, &mut systems, &measures);
        for system in &mut systems {
            let gauge =
                diagram.as_ref().zip(system.provenance.as_ref()).map(|(diagram, own)| &diagram.gauges[own.gauge]);
            system.is_share_of_time &= !gauge.is_some_and(|gauge| matches!(gauge.counted, Counted::Amounts(_)));
        }
        let names = names
            .into_iter()
            .chain(
                derived
                    .functions
                    .keys()
                    .chain(derived.matrices.iter().map(|pair| &pair.0))
                    .filter(|name| !name.is_transition())
                    .map(Name::plain),
            )
            .collect();
        let subject_of = |statement: &Statement| {
            let name = statement.subject()?;
            Some(Scope::new(&kernel, &glossary).subject_name(name, &Node::named(name.clone(), statement.span)))
        };
        for statement in statements.iter().filter(|statement| !statement.problems.is_empty()) {
            let subject = match subject_of(statement) {
                Some(name) if glossary.is_unknown(&name) => Subject::System(family_of(&name)),
                Some(name) => Subject::Definition(name),
                None => Subject::Everything,
            };
            diagnostics.extend(statement.problems.iter().map(|problem| problem.clone().about(subject.clone())));
        }
        let notes = notes::of(document, &glossary);
        let claims = claims.into_iter().cloned().collect();
        Self {
            model: Model {
                kernel,
                systems,
                measures,
                functions,
                shares_by_name,
                sizes: document.sizes.clone(),
                notes,
                names,
                diagram: diagram.map(Arc::new),
                units: units.map(Arc::new),
                derived: Arc::new(derived),
            },
            glossary,
            claims,
            ledger,
            end_of_file: document.end_of_file,
            own_names,
            diagnostics,
        }
    }

    /// Finds every mistake in the model. If `chosen` is given, only what that rests on is an error. `varied` are
    /// parameters whose values do not count.
    pub fn validate(&self, chosen: Option<&[Measure]>, varied: &[Expr]) -> Validation {
        let known = || [self.diagnostics.clone(), self.unused(chosen.unwrap_or_default())].concat();
        validation(&self.model, known, chosen, varied)
    }

    /// What names mean outside any function of time.
    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.model.kernel, &self.glossary)
    }
}

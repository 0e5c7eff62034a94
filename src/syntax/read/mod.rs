//! Statements → a model, with the claims about it.
//!
//! Each notation is a [`Reader`] in a file of its own, and has one entry in [`NOTATIONS`].

mod columns;
mod conventions;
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
mod pairs;
mod relation;
mod shares;
mod survey;
mod systems;

pub use columns::{Column, spellings};
pub use conventions::{
    is_reliability_letter, is_share_of_time, is_steady_letter, is_usual_density, is_usual_mean_life, may_be_misspelt,
    quantity_spelled, usual_determinant, usual_row_time,
};
pub use definitions::is_general_rule;
pub use families::{find as relation_families, is_relation, is_transition, left_family};
pub use glossary::Glossary;
pub use lower::Scope;
pub use markov::{Part as MarkovPart, parts as markov_parts};
pub use pairs::readings;
pub use shares::{Share, bare};
pub use systems::claimed_relation;

use crate::diagnostic::{Diagnostic, Span, Subject};
use crate::math::algebra::{Expr, Set};
use crate::math::names::{Name, State, family_of};
use crate::math::work::both;
use crate::model::{Derived, Diagram, Kernel, Measures, Model, System};
use crate::syntax::{Document, Node, Origin, Statement, Vocabulary};
use std::sync::Arc;

/// A model as its author wrote it.
#[derive(Clone)]
pub struct Manuscript {
    pub model: Model,
    pub glossary: Glossary,
    /// The statements after `published:`, still as written.
    pub claims: Vec<Statement>,
    /// The names that `--set` defines.
    settings: Vec<(Name, Span)>,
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
    derived: Derived,
    totals: Vec<diagram::Total>,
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
    |list, document| markov::Markov::take(list, document).unwrap_or_else(|| diagram::Drawing::take(document)),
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
        let Self { kernel, systems, order, synonyms, diagnostics, totals, .. } = self;
        measures::inline_transforms(kernel);
        measures::apply_explicit_limits(kernel, order, systems);
        exits::settle(kernel, systems, diagnostics);
        diagram::give_totals(kernel, totals);
        measures::collect(kernel, systems, order, synonyms, diagnostics)
    }
}

impl Manuscript {
    /// `start` takes the place of the state of each system's first relation.
    pub fn read(document: &Document, start: Option<State>, wants_only_numbers: bool) -> Self {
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

        let mut draft = Unfinished { wants_only_numbers, ..Unfinished::default() };
        draft.glossary.start = start;
        draft.survey(&readers, &statements.iter().copied().chain(labels).collect::<Vec<_>>(), &names);
        readers.iter_mut().for_each(|reader| reader.read(&mut draft, vocabulary));
        readers.iter().for_each(|reader| reader.conclude(&mut draft));
        let measures = draft.settle();

        let Unfinished { kernel, glossary, systems, mut diagnostics, diagram, derived, .. } = draft;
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
            let name = statement.head.as_ref().map(|head| &head.0).or(statement.sides.first().and_then(Node::head))?;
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
        let is_relation = |statement: &Statement| {
            left_family(statement).is_some_and(|family| glossary.families.contains_key(&family))
                && is_relation(statement)
        };
        let settings =
            statements.iter().filter(|statement| statement.origin == Origin::Setting && !is_relation(statement));
        let settings = settings
            .filter_map(|statement| Some((subject_of(statement)?, statement.span)))
            .filter(|setting| !document.sizes.contains(&setting.0) && !glossary.shares.contains_key(&setting.0))
            .collect();
        let claims = claims.into_iter().cloned().collect();
        Self {
            model: Model {
                kernel,
                systems,
                measures,
                names,
                diagram: diagram.map(Arc::new),
                derived: Arc::new(derived),
            },
            glossary,
            claims,
            settings,
            own_names,
            diagnostics,
        }
    }

    /// What names mean outside any function of time.
    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.model.kernel, &self.glossary)
    }
}

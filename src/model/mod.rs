//! Statements → states, kernel, systems, measures and claims.

pub mod columns;
mod definitions;
mod dependencies;
mod exits;
mod families;
mod integrals;
mod kernel;
mod long_run;
mod lower;
mod measures;
mod relation;
mod selection;
mod survey;
mod symbols;
mod system;
mod transition;
pub mod validate;

pub use definitions::is_general_rule;
pub use families::{find as relation_families, is_relation, is_transition, left_family};
pub use kernel::{Definition, Kernel};
pub use lower::{Scope, as_limit};
pub use measures::{Measure, Measures, Reading, Recipe, usual_limit};
pub use relation::{Row, Step};
pub use symbols::{Symbols, density_name, distribution_name, family_of, survival_name};
pub use system::{Shape, System};
pub use transition::{State, Transition};

use crate::algebra::{Name, Set};
use crate::diagnostic::{Diagnostic, Subject};
use crate::syntax::{Document, Node, Origin, Statement, both};

#[derive(Clone)]
pub struct Model {
    pub kernel: Kernel,
    pub systems: Vec<System>,
    pub measures: Measures,
    /// The statements after `published:`, still as written.
    pub claims: Vec<Statement>,
    /// The names that `--set` defines.
    pub settings: Vec<(Name, crate::diagnostic::Span)>,
    /// Every name in the file and its claims, apart from the transitions, so that new ones can avoid them.
    pub names: Set<Name>,
    /// Those of them that stand before `published:`.
    pub own_names: Set<Name>,
    /// The mistakes that show without any calculation.
    pub diagnostics: Vec<Diagnostic>,
}

/// Parts the relations, by family, from the other statements. A setting replaces the file's relation for its state.
fn sort_out<'a>(statements: &[&'a Statement]) -> (Vec<(Name, Vec<&'a Statement>)>, Vec<&'a Statement>) {
    let mut relations: Vec<(Name, Vec<&Statement>)> =
        families::find(statements).into_iter().map(|family| (family, Vec::new())).collect();
    let mut others = Vec::new();
    for &statement in statements {
        let family = families::left_family(statement);
        match relations
            .iter_mut()
            .find(|own| Some(&own.0) == family.as_ref())
            .filter(|_| families::is_relation(statement))
        {
            Some((_, list)) => {
                let left = |statement: &'a Statement| statement.sides.first().and_then(Node::head);
                let replaced = (statement.origin == Origin::Setting)
                    .then(|| list.iter().position(|old| left(old) == left(statement)));
                match replaced.flatten() {
                    Some(position) => list[position] = statement,
                    None => list.push(statement),
                }
            }
            None => others.push(statement),
        }
    }
    relations.retain(|(_, list)| !list.is_empty());
    (relations, others)
}

fn names_in(statements: &[&Statement]) -> Set<Name> {
    statements.iter().flat_map(|statement| &statement.names).map(|(name, _)| name.unmarked()).collect()
}

impl Model {
    pub fn build(document: &Document, start: Option<State>) -> Self {
        let Document { statements, vocabulary } = document;
        let (claims, written): (Vec<&Statement>, Vec<_>) =
            statements.iter().partition(|statement| statement.origin == Origin::Published);
        let gather_names = || {
            let own_names = names_in(&written);
            let mut names = own_names.clone();
            names.extend(names_in(&claims));
            (own_names, names)
        };
        let sort = || {
            let mut statements = written.clone();
            statements.retain(|statement| !definitions::is_general_rule(statement));
            (sort_out(&statements), statements)
        };
        let ((own_names, names), ((relations, others), statements)) = both(written.len(), gather_names, sort);
        let claims = claims.into_iter().cloned().collect();

        let (mut kernel, mut diagnostics) = (Kernel::default(), Vec::new());
        kernel.symbols.start = start;
        let writes = |stem: &str| names.iter().any(|name: &Name| name.stem == stem && name.number().is_some());
        kernel.symbols.writes_psi = writes("Ψ") && !writes("μ");
        survey::relations(&mut kernel.symbols, &relations);
        survey::names(&mut kernel.symbols, &statements);
        kernel.symbols.writes_psi &= !relations.iter().any(|(family, _)| family.stem == "Ψ");
        let mut builder =
            system::Builder { kernel: &mut kernel, vocabulary, diagnostics: &mut diagnostics, delay: None };
        let mut systems: Vec<System> = relations.iter().map(|(family, list)| builder.build(family, list)).collect();
        kernel.delay = builder.delay.map_or(0, |delay| delay.0);
        survey::transitions(&mut kernel.symbols, &others);
        kernel.symbols.shapes = systems.iter().map(|system| (system.family.clone(), system.shape)).collect();
        kernel.symbols.note_derived(&others);

        let mut filer = definitions::Filer::new(&mut kernel, &mut diagnostics);
        for origin in [Origin::File, Origin::Setting] {
            others
                .iter()
                .filter(|statement| statement.origin == origin && !statement.sides.is_empty())
                .for_each(|statement| filer.file(statement));
            filer.settle_aliases();
        }
        filer.settle_constraints();
        let (order, synonyms) = (filer.order, filer.synonyms);

        kernel.note_densities();
        measures::inline_transforms(&mut kernel);
        measures::apply_explicit_limits(&kernel, &order, &mut systems);
        exits::settle(&mut kernel, &mut systems, &mut diagnostics);
        let measures = measures::collect(&mut kernel, &systems, &order, &synonyms, &mut diagnostics);

        let subject_of = |statement: &Statement| {
            let name = statement.head.as_ref().map(|head| &head.0).or(statement.sides.first().and_then(Node::head))?;
            Some(kernel.subject_name(name, &Node::named(name.clone(), statement.span)))
        };
        for statement in statements.iter().filter(|statement| !statement.problems.is_empty()) {
            let subject = match subject_of(statement) {
                Some(name) if kernel.symbols.is_unknown(&name) => Subject::System(family_of(&name)),
                Some(name) => Subject::Definition(name),
                None => Subject::Everything,
            };
            diagnostics.extend(statement.problems.iter().map(|problem| problem.clone().about(subject.clone())));
        }
        let settings = others.iter().filter(|statement| statement.origin == Origin::Setting);
        let settings = settings.filter_map(|statement| Some((subject_of(statement)?, statement.span))).collect();
        Self { kernel, systems, measures, claims, settings, names, own_names, diagnostics }
    }
}

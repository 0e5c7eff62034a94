//! Accounts for every statement: some result uses it, or a warning at its place says that none does.
//!
//! A statement counts as unused until it is shown to be used, so a notation that overlooks a line cannot drop it in
//! silence. A reader enters the statements that it has built into the model. For a definition it enters only what that
//! defines, and whether any result rests on that is found from the finished model.

use super::Manuscript;
use crate::diagnostic::{Diagnostic, Placed, Span, Unused, Warning, nearest};
use crate::math::algebra::{Expr, Map, Set};
use crate::math::names::{Name, Transition, density_name};
use crate::model::{Measure, Model, Recipe};

const MOST_WARNINGS: usize = 1000;

/// What a statement has been taken for.
#[derive(Clone)]
pub enum Role {
    /// It is built into the model, or is checked against it.
    Used,
    /// It gives these symbols and functions, or ties them to one another.
    Defines(Vec<Name>),
    /// Nothing has taken it.
    Untaken,
    Unused(Box<Unused>),
}

/// The statements of a source, each with what it has been taken for.
#[derive(Clone, Default)]
pub struct Ledger {
    /// In the order of the source. The instances of a range share their entry.
    entries: Vec<(Span, Role)>,
    /// The position after the entry made last. Readers mostly go through the source in its order.
    next: usize,
    /// The names that a formula has been written out in place of, and those in what a setting has replaced.
    pub written_out: Vec<Name>,
}

impl Ledger {
    pub fn new(statements: impl Iterator<Item = Span>) -> Self {
        let mut spans: Vec<Span> = statements.filter(|span| *span != Span::default()).collect();
        spans.sort();
        spans.dedup();
        let entries = spans.into_iter().map(|span| (span, Role::Untaken)).collect();
        Self { entries, next: 0, written_out: Vec::new() }
    }

    pub fn enter(&mut self, statement: Span, role: Role) {
        let is_next = self.entries.get(self.next).is_some_and(|entry| entry.0 == statement);
        let found =
            if is_next { Ok(self.next) } else { self.entries.binary_search_by_key(&statement, |entry| entry.0) };
        let Ok(position) = found else { return };
        self.next = position + 1;
        match (&mut self.entries[position].1, role) {
            (Role::Used, _) => {}
            (Role::Defines(names), Role::Defines(more)) => names.extend(more),
            (entry, role) => *entry = role,
        }
    }

    /// What the file uses stays used when a setting replaces `formula`.
    pub fn note_replaced(&mut self, formula: &Expr) {
        self.written_out.extend(formula.named_nodes().into_iter().filter_map(Expr::name).cloned());
    }

    pub fn note_used(&mut self, statements: impl IntoIterator<Item = Span>) {
        statements.into_iter().for_each(|statement| self.enter(statement, Role::Used));
    }
}

/// What all the forms of one thing share: g, G, Ḡ and g*; or q01, p01 and m01.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Thing<'a> {
    Transition(&'a Transition),
    Named(Box<Name>),
}

fn thing(name: &Name) -> Thing<'_> {
    match name.transition() {
        Some(transition) => Thing::Transition(transition),
        None if name.is_law() => Thing::Named(density_name(name).plain().into()),
        None => Thing::Named(name.unmarked().plain().into()),
    }
}

/// The things that some results rest on, through all definitions.
struct Reach<'a> {
    /// The formulas that define each thing which has not been reached yet.
    definitions: Map<Thing<'a>, Vec<&'a Expr>>,
    reached: Set<Thing<'a>>,
    opened: Set<&'a Expr>,
}

impl<'a> Reach<'a> {
    fn new(model: &'a Model) -> Self {
        let given = &model.kernel.given;
        let values = given.values.iter().filter_map(|(symbol, definition)| Some((symbol.name()?, &definition.value)));
        let functions = given.functions.iter().map(|(name, definition)| (name, &definition.value));
        let laws = given.laws.iter().flat_map(|(name, law)| law.0.parameters.iter().map(move |value| (name, value)));
        let mut definitions = Map::<_, Vec<_>>::default();
        for (name, formula) in values.chain(functions).chain(laws) {
            definitions.entry(thing(name)).or_default().push(formula);
        }
        Self { definitions, reached: Set::default(), opened: Set::default() }
    }

    fn add(&mut self, things: impl IntoIterator<Item = Thing<'a>>) {
        let mut waiting: Vec<Thing> = things.into_iter().collect();
        while let Some(next) = waiting.pop() {
            for formula in self.definitions.remove(&next).into_iter().flatten() {
                if self.opened.insert(formula) {
                    waiting.extend(things_in(formula));
                }
            }
            self.reached.insert(next);
        }
    }

    fn add_formulas(&mut self, formulas: impl IntoIterator<Item = &'a Expr>) {
        for formula in formulas {
            if self.opened.insert(formula) {
                self.add(things_in(formula));
            }
        }
    }

    fn add_measure(&mut self, measure: &'a Measure) {
        self.add([thing(&measure.name)]);
        if let Recipe::Formula(formula) = &measure.recipe {
            self.add_formulas([formula]);
        }
    }

    fn add_model(&mut self, model: &'a Model) {
        let kernel = &model.kernel;
        for row in model.systems.iter().flat_map(|system| &system.rows) {
            self.add(row.steps.iter().map(|step| Thing::Transition(&step.transition)));
            self.add_formulas(row.steps.iter().map(|step| &step.count).chain([&row.forcing]));
        }
        // The probabilities of a full row are checked, and give the mean times.
        self.add(kernel.graph.full_rows.values().flatten().flatten().map(Thing::Transition));
        let has_row = |state: &u32| kernel.graph.states.contains(state);
        let times = kernel.given.values.keys().filter_map(Expr::name);
        self.add(
            times
                .filter(|name| {
                    name.sojourn_state().is_some_and(|state| has_row(&state)) || kernel.means.sum_named(name).is_some()
                })
                .map(thing),
        );
        if let Some(diagram) = &model.diagram {
            self.add_formulas(
                diagram.arrows.iter().map(|arrow| &arrow.weight).chain(diagram.hazards.iter().map(|hazard| &hazard.1)),
            );
            self.add(diagram.clocks.iter().map(thing));
        }
        model.measures.list.iter().for_each(|measure| self.add_measure(measure));
        self.add(model.measures.positions.keys().chain(model.sizes.iter().map(|size| &size.0)).map(thing));
        self.add(model.functions.iter().map(|function| thing(&function.name)));
        self.add_formulas(model.functions.iter().map(|function| &function.formula));
    }

    /// What is compared with something that is used, is used too.
    fn add_assertions(&mut self, model: &'a Model) {
        for assertion in &model.kernel.given.assertions {
            let sides = || assertion.sides.iter().map(|side| &side.0);
            if sides().flat_map(things_in).any(|thing| self.reached.contains(&thing)) {
                self.add_formulas(sides());
            }
        }
    }
}

fn things_in(formula: &Expr) -> impl Iterator<Item = Thing<'_>> {
    formula.named_nodes().into_iter().filter_map(Expr::name).map(thing)
}

impl Manuscript {
    /// The names in the claims, each as a symbol and as a function.
    fn claimed_names(&self) -> Vec<Name> {
        let (scope, mut names) = (self.scope(), Vec::new());
        for side in self.claims.iter().flat_map(|claim| claim.sides.iter().chain(claim.point.iter().flatten())) {
            side.visit(&mut |node| {
                let Some(name) = node.head() else { return };
                names.extend([scope.subject_name(name, node), self.glossary.function(name)]);
                names.extend(self.glossary.densities.get(&super::bare(name)).cloned());
            });
        }
        names
    }

    fn rests_on_unknowns(&self, name: &Name) -> bool {
        let given = &self.model.kernel.given;
        let definition = given.functions.get(name).or_else(|| given.values.get(&Expr::symbol(name.clone())));
        definition.is_some_and(|definition| self.scope().holds_unknown(&definition.value))
    }

    /// A warning for each statement that no result uses. `asked` are measures that the model may not list.
    pub(super) fn unused(&self, asked: &[Measure]) -> Vec<Diagnostic> {
        let (model, claimed) = (&self.model, self.claimed_names());
        let mut reach = Reach::new(model);
        reach.add_model(model);
        asked.iter().for_each(|measure| reach.add_measure(measure));
        reach.add(claimed.iter().chain(&self.ledger.written_out).map(thing));
        reach.add_assertions(model);

        // A name that is used and has no value may be what an unused one was meant to be.
        let named = || {
            reach.reached.iter().filter_map(|thing| if let Thing::Named(name) = thing { Some(&**name) } else { None })
        };
        let is_open = |name: &&Name| {
            model.is_parameter(&Expr::symbol((*name).clone())) && model.kernel.given.place_of(name).is_none()
        };
        let warning = |(span, role): &(Span, Role)| {
            let problem = match role {
                Role::Used => return None,
                Role::Defines(names) if names.iter().any(|name| reach.reached.contains(&thing(name))) => return None,
                Role::Defines(names) if span.start as usize > self.end_of_file => {
                    let name = names.first()?.clone();
                    Warning::UnusedSetting { nearest: nearest(&name.to_string(), named()).cloned(), name }
                }
                Role::Defines(names) if names.first().is_some_and(|name| self.rests_on_unknowns(name)) => {
                    Warning::UnusedStatement { why: Unused::InUnknowns { name: names[0].clone() } }
                }
                Role::Defines(names) => {
                    let name = names.first()?.clone();
                    let nearest = nearest(&name.to_string(), named().filter(is_open).take(500)).cloned();
                    Warning::UnusedStatement { why: Unused::Definition { name, nearest } }
                }
                Role::Untaken => Warning::UnusedStatement { why: Unused::NoPlace },
                Role::Unused(why) => Warning::UnusedStatement { why: (**why).clone() },
            };
            Some(problem.at(*span))
        };
        self.ledger.entries.iter().filter_map(warning).take(MOST_WARNINGS).collect()
    }
}

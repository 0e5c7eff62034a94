//! The tree → the statements that it makes, with ranges, sums and sizes written out.
//!
//! `clauses` finds what each range governs, and `indices` puts in the values. `statement` reads each formula, and `chart`
//! the arrows and lists. A statement that cannot be read never spoils the others.

pub mod assumptions;
mod binding;
pub mod chart;
mod clauses;
mod comments;
mod indices;
mod near_misses;
mod ranges;
mod state_names;
mod statement;

pub use clauses::Clauses;
pub use statement::Statement;

use super::formula::{
    Condition, Item, Sides, Vocabulary,
    vocabulary::{Usage, note_usages},
};
use super::tree::{Branch, Entry, Matcher, Origin, Rule, Tree};
use crate::diagnostic::{Diagnostic, Placed, Span, SyntaxProblem};
use crate::math::algebra::{Map, Rational, Set};
use crate::math::names::Name;
use crate::math::work::{MANY, each};
use assumptions::{Assumptions, Formula};
use binding::Binder;
use chart::Chart;

use indices::Indices;
use statement::Draft;

/// All that a source says.
#[derive(Default)]
pub struct Document {
    pub statements: Vec<Statement>,
    pub vocabulary: Vocabulary,
    pub chart: Chart,
    pub assumptions: Option<Assumptions>,
    /// The labels of the arrows, and then the formulas of the assumptions, each with one side.
    pub labels: Vec<Statement>,
    /// The parameters that ranges and indices rest on, with their values.
    pub sizes: Vec<(Name, Rational)>,
    /// The mistakes that belong to no statement.
    pub problems: Vec<Diagnostic>,
    pub title: Option<String>,
    pub meanings: Map<Name, String>,
    /// The settings stand after this place.
    pub end_of_file: usize,
}

/// A name that gets its values in another way than by the source, with one of those if it is known.
pub type Outside = (String, Option<Rational>);

/// An equation or a label, at one value of each of its indices.
#[derive(Clone)]
struct Written<'a> {
    branch: Branch<'a>,
    entry: &'a Entry,
    origin: Origin,
    conditions: &'a [Condition],
    indices: Vec<(Name, i64)>,
    /// The start of an earlier statement that has the same right side.
    original: Option<u32>,
    /// Its items, if they are not simply those of its branch.
    items: Option<&'a [Item]>,
}

impl<'a> Written<'a> {
    fn of_units(Formula { entry, branch, items, .. }: &'a Formula) -> Self {
        let (origin, items) = (Origin::Label, Some(&items[..]));
        Self { branch: *branch, entry, origin, conditions: &[], indices: Vec::new(), original: None, items }
    }
}

/// Reads the formulas of one tree.
struct Reader<'a> {
    tree: &'a Tree,
    vocabulary: Vocabulary,
    indices: Indices,
    /// The mistakes of the units of time that differ from the first.
    mixed_units: Vec<Diagnostic>,
}

fn mixed_units(tree: &Tree) -> Vec<Diagnostic> {
    let mut times = tree.tokens.units().iter().filter(|unit| unit.time.is_some());
    let Some(first) = times.next() else { return Vec::new() };
    let mistake = |span: Span| {
        let error = SyntaxProblem::MixedUnits.at(span);
        // A setting may replace all the values that have the first unit.
        if tree.source.is_setting(span) && !tree.source.is_setting(first.span) { error.as_warning() } else { error }
    };
    times.filter(|unit| unit.time != first.time).map(|unit| mistake(unit.span)).collect()
}

/// The formula of an entry, if it has one.
fn formula_of<'a>(entry: &'a Entry, tree: &'a Tree) -> Option<(Branch<'a>, Origin)> {
    let branch = entry.branch(&tree.tokens);
    match entry.rule() {
        Rule::equation if tree.source.is_formula && entry.origin == Origin::File => Some((branch, Origin::Label)),
        Rule::equation => Some((branch, entry.origin)),
        _ => Some((chart::label_of(branch)?, Origin::Label)),
    }
}

impl Reader<'_> {
    /// The items of a formula as it is written, or as much of them as tells what it is about.
    fn unbound(&self, written: &Written) -> Draft {
        let span = self.tree.tokens.span_with_markup(written.branch.range());
        let mut draft = Draft::new(written, span);
        let inside =
            |mistake: &&Diagnostic| mistake.span().is_some_and(|place| span.range().contains(&place.range().start));
        draft.statement.problems.extend(self.mixed_units.iter().filter(inside).cloned());
        self.indices.attach(&mut draft.sides, &written.indices);
        draft
    }

    /// The same with the values of its indices put in.
    fn draft(&self, written: &Written) -> Draft {
        let mut draft = self.unbound(written);
        if self.indices.are_needed() {
            let binder = Binder::new(&self.indices, &self.vocabulary, &self.tree.source, &written.indices);
            draft.bind(&binder);
        }
        draft
    }

    /// Learns the names that the file declares, and the sizes.
    fn survey(&mut self, all: &[Written], clauses: &Clauses, of_units: &[Formula], outside: &[Outside]) {
        self.indices = Indices::of_tree(self.tree, clauses);
        self.indices.counts = of_units.iter().filter(|own| own.has_sizes).map(|own| own.items.clone()).collect();
        if self.indices.are_needed() {
            let sides: Vec<Sides> = all.iter().map(|written| Draft::new(written, Span::default()).sides).collect();
            sides.iter().for_each(|sides| self.indices.note_declared(sides));
        }
        for written in samples(all) {
            let sides = self.unbound(written).sides;
            self.vocabulary.learn_words(&sides);
            if written.origin != Origin::Published {
                self.vocabulary.learn_mean_life(&sides);
            }
        }
        if self.indices.are_needed() {
            let drafts: Vec<Draft> = all.iter().map(|written| self.unbound(written)).collect();
            let formulas =
                all.iter().zip(drafts).map(|(written, draft)| (written.origin, &written.indices[..], draft.sides));
            self.indices.find_sizes(formulas.collect(), self.tree, clauses, &self.vocabulary, outside);
        }
    }

    /// Reads all formulas. A large file is read in batches, on all cores.
    fn statements(&mut self, all: &[Written]) -> Vec<Statement> {
        let samples: Vec<Sides> = samples(all).map(|written| self.draft(written).sides).collect();
        samples.iter().for_each(|sample| self.vocabulary.learn_capitals(sample));
        samples.iter().for_each(|sample| self.vocabulary.learn_tags(sample));
        samples.iter().for_each(|sample| self.vocabulary.learn_renewal(sample));
        let (batches, usages): (Vec<_>, Vec<_>) =
            each(all.chunks((all.len() / MANY).max(1)).collect(), |batch: &[Written]| {
                let (mut drafts, mut usages) = (Vec::with_capacity(batch.len()), Vec::new());
                for draft in
                    batch.iter().flat_map(|written| self.draft(written).assemble(&self.vocabulary, &self.tree.source))
                {
                    note_usages(&draft.sides, &mut usages);
                    drafts.push(draft);
                }
                // Neighbouring statements share most of their names.
                let distinct: Set<Usage> = usages.into_iter().collect();
                (drafts, Vec::from_iter(distinct))
            })
            .into_iter()
            .unzip();
        self.vocabulary.learn(usages.iter().flatten());
        drop(usages);
        let originals: Vec<Option<u32>> = batches.iter().flatten().map(|draft| draft.original).collect();
        let built = each(batches, |batch| {
            batch.into_iter().map(|draft| draft.build(&self.vocabulary, &self.tree.source)).collect::<Vec<_>>()
        });
        let mut statements = Vec::with_capacity(originals.len());
        statements.extend(built.into_iter().flatten());
        statement::share_right_sides(&mut statements, &originals);
        statements
    }
}

/// One formula of each form.
fn samples<'w, 'a>(all: &'w [Written<'a>]) -> impl Iterator<Item = &'w Written<'a>> {
    let mut seen = Set::default();
    all.iter().filter(move |written| {
        written.items.is_some() || seen.insert((written.entry.form_key(), written.origin == Origin::Published))
    })
}

/// A large kernel has few different right sides. Each is read once.
fn note_repeats(equations: &mut [Written], tree: &Tree) {
    let mut firsts: Map<[&str; 2], u32> = Map::default();
    for written in equations.iter_mut().filter(|written| written.origin == Origin::File) {
        let (tokens, mut parts) = (&tree.tokens, written.branch.parts().map(|part| (part.rule(), part)));
        let (Some((_, left)), Some((Rule::equals, _)), Some((_, right)), None) =
            (parts.next(), parts.next(), parts.next(), parts.next())
        else {
            continue;
        };
        let is_definition = tokens.is_word(left.range().start, &["q", "M", "W", "Z"]) && !right.range().is_empty();
        if is_definition && written.conditions.is_empty() && written.entry.joined_lines.is_empty() {
            let start = tree.span(written.entry).start;
            let variable = left.parts().next_back().unwrap_or(left);
            let key = [variable, right].map(|part| &tree.source.text[tokens.span_with_markup(part.range()).range()]);
            written.original = Some(*firsts.entry(key).or_insert(start)).filter(|first| *first != start);
        }
    }
}

impl Document {
    pub fn read(tree: &Tree, outside: &[Outside]) -> Self {
        let clauses = Clauses::of(tree);
        let mut reader =
            Reader { tree, vocabulary: Vocabulary::new(), indices: Indices::default(), mixed_units: mixed_units(tree) };
        let mut chart = chart::Builder::new(tree);
        if tree.source.is_formula {
            reader.vocabulary.add_table_functions();
        }
        outside.iter().for_each(|(name, _)| reader.vocabulary.add_parameter(name));
        chart.learn_measures(&mut reader.vocabulary);

        let written = |position: usize, entry| {
            let (branch, origin) = formula_of(entry, tree)?;
            let indices = clauses.ranges(position).iter().map(|range| (range.variable.clone(), 0)).collect();
            Some(Written {
                branch,
                entry,
                origin,
                conditions: clauses.conditions(position),
                indices,
                original: None,
                items: None,
            })
        };
        let (mut assumptions, of_units) =
            assumptions::Builder::read(tree, outside).map(|own| (own.found, own.formulas)).unzip();
        let of_units = of_units.unwrap_or_default();
        let table_labels = tree.table_arrows.iter().map(|arrow| (usize::MAX, &arrow.label));
        let entries = tree.entries.iter().enumerate().chain(table_labels);
        reader.survey(
            &entries
                .filter_map(|(position, entry)| written(position, entry))
                .chain(of_units.iter().map(Written::of_units))
                .collect::<Vec<_>>(),
            &clauses,
            &of_units,
            outside,
        );

        let (mut equations, mut labels, mut problems) = (Vec::new(), Vec::new(), clauses.problems.clone());
        let mut matcher = Matcher::default();
        for (position, entry) in tree.entries.iter().enumerate() {
            let binder = Binder::new(&reader.indices, &reader.vocabulary, &tree.source, &[]);
            let instances = ranges::instances(clauses.ranges(position), entry, tree, &binder, &mut problems);
            for indices in instances {
                let binder = reader.indices.are_needed().then(|| binder.with(&indices));
                let has_new_label = entry.rule() != Rule::equation && chart.add(entry, binder.as_ref(), &mut matcher);
                let list = if has_new_label { &mut labels } else { &mut equations };
                if has_new_label || entry.rule() == Rule::equation {
                    list.extend(written(position, entry).map(|formula| Written { indices, ..formula }));
                }
            }
        }
        for arrow in &tree.table_arrows {
            if chart.add_from_table(arrow) {
                labels.extend(written(usize::MAX, &arrow.label));
            }
        }
        if equations.len() >= MANY && !reader.indices.are_needed() {
            note_repeats(&mut equations, tree);
        }
        assumptions.iter_mut().for_each(|own| own.first_label = labels.len());
        equations.extend(labels.into_iter().chain(of_units.iter().map(Written::of_units)));

        let mut statements = reader.statements(&equations);
        let Reader { vocabulary, indices, .. } = reader;
        statements.extend(indices.overridden().map(|(name, value)| Statement::setting(name, value)));
        let mut labels: Vec<_> = statements.extract_if(.., |statement| statement.origin == Origin::Label).collect();
        if tree.source.is_formula {
            labels.iter_mut().for_each(|formula| statements.extend(statement::law_of_formula(formula)));
        }
        let chart = chart.finish(clauses.has_steps, &mut problems);
        Self {
            statements,
            vocabulary,
            chart,
            assumptions,
            labels,
            sizes: indices.sizes,
            problems,
            title: comments::title(tree),
            meanings: comments::meanings(tree),
            end_of_file: tree.source.file.end,
        }
    }
}

#[cfg(test)]
mod tests;

//! Reads a whole source into statements. One that cannot be read never spoils the others.

use super::chart::{Chart, Heading};
use super::draft::{Draft, Passage, assemble};
use super::parser::Context;
use super::token::{Kind, Sides, Token, tokenize};
use super::vocabulary::{is_alias, is_transition_letter, note_usages};
use super::{Node, Source, Vocabulary, names, normalize};
use crate::diagnostic::{Diagnostic, Outcome, Placed, Span, SyntaxProblem, Warning};
use crate::diagnostic::{DiagramProblem, Problem};
use crate::math::names::Name;
use crate::math::work::{MANY, each};

/// Where a statement stands: before `published:`, after it, in `--set`, or on an arrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    File,
    Published,
    Setting,
    Label,
}

/// A chain of equalities, or a distribution.
#[derive(Clone, Debug)]
pub struct Statement {
    pub span: Span,
    pub origin: Origin,
    /// Empty if the statement could not be read.
    pub sides: Vec<Node>,
    /// The sides under the other reading of a doubtful `a/b c`.
    pub other_reading: Option<Vec<Node>>,
    /// The name of a distribution; its arguments follow the first side.
    pub law: Option<(String, Span)>,
    /// The names and values after `at`.
    pub point: Vec<[Node; 2]>,
    /// The name that an unreadable statement starts with, and whether that is a function.
    pub head: Option<(Name, bool)>,
    pub problems: Vec<Diagnostic>,
    /// Whether its right side is that of an earlier statement, places and all.
    pub is_repeat: bool,
    /// The names in it that are no transitions, with whether each is called. Passes over a large file read these, and not the trees.
    pub names: Vec<(Name, bool)>,
}

impl Statement {
    pub(super) fn unread(span: Span, origin: Origin) -> Self {
        Self {
            span,
            origin,
            sides: Vec::new(),
            other_reading: None,
            law: None,
            point: Vec::new(),
            head: None,
            problems: Vec::new(),
            is_repeat: false,
            names: Vec::new(),
        }
    }

    /// The sides that have not been met before.
    pub fn new_sides(&self) -> &[Node] {
        &self.sides[..self.sides.len() - usize::from(self.is_repeat)]
    }
}

/// All the statements of a source.
#[derive(Default)]
pub struct Document {
    pub statements: Vec<Statement>,
    pub vocabulary: Vocabulary,
    pub chart: Chart,
    /// The labels of the arrows, each with one side.
    pub labels: Vec<Statement>,
    /// The letters whose values have been written into ranges of indices.
    pub sizes: Vec<Name>,
}

fn build_sides(draft: &Draft, context: &Context) -> Outcome<Vec<Node>> {
    let span = draft.statement.span;
    let mut sides = Vec::new();
    for (i, side) in draft.tokens.sides.iter().enumerate() {
        match &side[..] {
            [Token { kind: Kind::Group(_, inside), span, .. }] if draft.tokens.law.is_some() && i == 1 => {
                if let Some(equals) = inside.iter().find(|token| token.is('=')) {
                    let error = SyntaxProblem::NamedLawParameter;
                    return Err(error.at(equals.span));
                }
                sides.extend(context.list(inside, *span)?)
            }
            _ if draft.tokens.law.is_some() && i > 0 => {
                return Err(SyntaxProblem::LawWithoutBrackets.at(span));
            }
            [] if draft.original.is_some() => sides.push(Node::whole(0, span)),
            [long, short] if is_alias(side) => {
                sides.push(context.formula(std::slice::from_ref(long), span)?);
                sides.push(context.formula(short.group('(').unwrap_or_default(), span)?);
            }
            _ => sides.push(context.formula(side, span)?),
        }
    }
    if sides.len() > 1 && draft.statement.origin == Origin::Label {
        return Err(DiagramProblem::EquationAsLabel.at(span));
    }
    if sides.len() < 2 && draft.statement.origin != Origin::Label {
        return Err(SyntaxProblem::NoEquation.at(span));
    }
    Ok(sides)
}

fn build_point(tokens: &[Token], context: &Context, span: Span) -> Outcome<Vec<[Node; 2]>> {
    let assignment = |tokens: &[Token]| match tokens {
        [name, equals, value @ ..] if equals.is('=') && name.name().is_some() => {
            Ok([context.formula(std::slice::from_ref(name), span)?, context.formula(value, equals.span)?])
        }
        _ => Err(SyntaxProblem::PointWithoutValue.at(tokens[0].span)),
    };
    tokens.split(|token| token.is(',')).filter(|tokens| !tokens.is_empty()).map(assignment).collect()
}

fn is_about_division(doubt: &Diagnostic) -> bool {
    matches!(doubt.problem, Problem::Warning(Warning::AmbiguousDivision { .. }))
}

fn build(draft: Draft, vocabulary: &Vocabulary, source: &Source) -> Statement {
    let left = draft.tokens.sides.first().map_or(&[][..], Vec::as_slice);
    let context = Context::of_statement(vocabulary, source, left, false);
    let is_readable = !draft.statement.problems.iter().any(|problem| problem.is_error);
    let built = is_readable.then(|| {
        Ok((build_sides(&draft, &context)?, build_point(&draft.tokens.point, &context, draft.statement.span)?))
    });
    let doubts = context.doubts.take();
    let other_reading = doubts
        .iter()
        .any(is_about_division)
        .then(|| build_sides(&draft, &Context::of_statement(vocabulary, source, left, true)).ok())
        .flatten();
    let Draft { mut statement, tokens, .. } = draft;
    match built {
        Some(Ok((sides, point))) => {
            (statement.sides, statement.point, statement.other_reading) = (sides, point, other_reading)
        }
        failed => {
            statement.problems.retain(|problem| problem.is_error);
            statement.problems.extend(failed.and_then(Result::err));
            let left = tokens.sides.first().filter(|side| tokens.sides.len() > 1 && side.len() <= 4);
            let is_function =
                tokens.law.is_some() || left.is_some_and(|side| side.iter().any(|token| token.group('(').is_some()));
            statement.head = left.and_then(|side| side.first()?.name().cloned()).map(|name| (name, is_function));
            return statement;
        }
    }
    for side in &statement.sides {
        side.visit(&mut |node| {
            let entry =
                node.head().filter(|name| !is_transition_letter(name)).map(|name| (name, node.as_call().is_some()));
            // A name seldom stands far from its last use, and a rare double does no harm.
            if let Some((name, is_called)) =
                entry.filter(|entry| !statement.names.iter().rev().take(8).any(|known| (&known.0, known.1) == *entry))
            {
                statement.names.push((name.clone(), is_called));
            }
        });
    }
    if source.ends_in_percent_sign(statement.span) {
        let warning = Warning::PercentAsComment.at(statement.span);
        statement.problems.push(warning);
    }
    statement.problems.extend(doubts);
    statement
}

/// `parameters` are names that the command line gives values to in another way than by a setting.
pub fn read(source: &Source, parameters: &[String]) -> Document {
    let settings = source.settings.iter().map(|range| (range, Origin::Setting));
    let (tables, mut chart) = (source.tables.iter().map(|table| (&table.1, Origin::File)), Chart::default());
    let passages: Vec<Passage> =
        std::iter::once((&source.file, if source.is_formula { Origin::Label } else { Origin::File }))
            .chain(settings)
            .chain(tables)
            .map(|(range, origin)| Passage::new(source, range.clone(), origin, &mut chart))
            .collect();
    let mut vocabulary = Vocabulary::new();
    if source.is_formula {
        vocabulary.add_table_functions();
    }
    for list in &chart.lists {
        if let Heading::Measure(name) = &list.heading {
            vocabulary.add_measure(name);
        }
    }
    let samples: Vec<Sides> = passages.iter().flat_map(Passage::samples).collect();
    samples.iter().for_each(|sample| vocabulary.learn_words(sample));
    samples.iter().for_each(|sample| vocabulary.learn_capitals(sample));
    samples.iter().for_each(|sample| vocabulary.learn_tags(sample));
    samples.iter().for_each(|sample| vocabulary.learn_renewal(sample));
    for name in parameters.iter().filter_map(|text| parse_name(text)) {
        vocabulary.add_word(&name.stem);
        vocabulary.add_value(name);
    }
    // A pass over a large file costs more in waiting for memory than in work, so this one does all that it can.
    let places: Vec<_> = passages.iter().flat_map(|passage| passage.statements().map(move |i| (passage, i))).collect();
    let (batches, usages): (Vec<_>, Vec<_>) =
        each(places.chunks((places.len() / MANY).max(1)).collect(), |batch: &[(&Passage, usize)]| {
            let (mut drafts, mut usages) = (Vec::with_capacity(batch.len()), Vec::new());
            for draft in batch.iter().flat_map(|(passage, i)| assemble(passage.draft(*i), &vocabulary)) {
                note_usages(&draft.tokens, &mut usages);
                drafts.push(draft);
            }
            (drafts, usages)
        })
        .into_iter()
        .unzip();
    let units: Vec<_> = passages.iter().filter_map(Passage::unit).collect();
    let sizes = passages.iter().flat_map(Passage::sizes).collect();
    drop(passages);
    vocabulary.learn(usages.iter().flatten());
    let originals: Vec<Option<u32>> = batches.iter().flatten().map(|draft| draft.original).collect();
    let built =
        each(batches, |batch| batch.into_iter().map(|draft| build(draft, &vocabulary, source)).collect::<Vec<_>>());
    let mut statements = Vec::with_capacity(originals.len());
    statements.extend(built.into_iter().flatten());
    for (i, original) in originals.into_iter().enumerate().filter_map(|(i, original)| Some((i, original?))) {
        let (earlier, later) = statements.split_at_mut(i);
        let right = earlier
            .get(earlier.partition_point(|other| other.span.start < original && other.origin != Origin::Label))
            .and_then(|first| first.sides.last());
        match (right, &mut later[0]) {
            (Some(right), statement) if !statement.sides.is_empty() => {
                statement.sides.pop();
                statement.sides.push(right.clone());
                statement.is_repeat = true;
            }
            (_, statement) => {
                statement.head = statement.head.take().or(statement
                    .sides
                    .first()
                    .and_then(Node::head)
                    .map(|name| (name.clone(), true)));
                statement.sides.clear();
                statement.problems.push(SyntaxProblem::RepeatOfMistake.at(statement.span));
            }
        }
    }
    for (_, span) in units.iter().filter(|unit| unit.0 != units[0].0) {
        let own = statements.iter_mut().rfind(|statement| statement.span.start <= span.start);
        own.into_iter().for_each(|statement| statement.problems.push(SyntaxProblem::MixedUnits.at(*span).as_warning()));
    }
    let labels = statements.extract_if(.., |statement| statement.origin == Origin::Label).collect();
    Document { statements, vocabulary, chart, labels, sizes }
}

fn tokens_of(text: &str) -> Outcome<Sides> {
    let normalized = normalize(text, 0..text.len(), false);
    tokenize(&normalized, &normalized.text, 0..normalized.text.len())
}

/// A formula on its own, as in an option or in the cell of a table. One with two readings is none, unless only one of
/// them is a single number.
pub fn parse_formula(text: &str, vocabulary: &Vocabulary) -> Option<Node> {
    let [mut tokens] = <[_; 1]>::try_from(tokens_of(text).ok()?.sides).ok()?;
    names::assemble(&mut tokens, vocabulary, &mut Vec::new());
    let source = Source::new("", text.into(), &[]);
    let context = Context::of_statement(vocabulary, &source, &[], false);
    let node = context.formula(&tokens, Span::default()).ok()?;
    (context.doubts.take().is_empty() || super::table::Printed::of(&node).is_some()).then_some(node)
}

/// One name in any spelling, with any superscript as its label.
pub fn parse_name(text: &str) -> Option<Name> {
    let [mut tokens] = <[_; 1]>::try_from(tokens_of(text).ok()?.sides).ok()?;
    let mut vocabulary = Vocabulary::new();
    if let Kind::Word(letters, _) = &tokens.first()?.kind {
        vocabulary.add_word(letters);
    }
    names::assemble(&mut tokens, &vocabulary, &mut Vec::new());
    let name = tokens.first()?.name()?.clone();
    match &tokens[1..] {
        [] => Some(name),
        [Token { kind: Kind::Subscript(label), .. }] => Some(Name { label: label.clone(), ..name }),
        rest @ [_, _] => Some(Name { label: names::label_after(rest)?, ..name }),
        _ => None,
    }
}

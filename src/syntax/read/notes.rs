//! What a file says of its model beside the mathematics: its title, the meanings in its comments, and places.

use super::Glossary;
use crate::math::algebra::Map;
use crate::math::names::Name;
use crate::model::{Notes, Pin, Standing};
use crate::syntax::document::chart::{Chart, Heading, Key, Note};
use crate::syntax::formula::{Sides, name_of};
use crate::syntax::tree::{Entry, Rule};
use crate::syntax::{Document, Origin, Tree, parse_name};

const COMMENTS_READ: usize = 2000;

/// The first sentence of the comment that opens the file.
fn title(tree: &Tree) -> Option<String> {
    let (comment, _) = tree.comments().next().filter(|_| tree.source.text.trim_start().starts_with(['#', '%']))?;
    let words = comment.split(". ").next()?.trim_end_matches('.');
    let is_title = (8..=120).contains(&words.chars().count())
        && !words.contains(['=', '/', '\\', '`'])
        && !words.ends_with([',', ';', ':']);
    is_title.then(|| words.into())
}

/// The words as a meaning. A remark on where a value came from, or on what it was, is none.
fn meaning(words: &str) -> Option<String> {
    let words = words.trim().trim_end_matches('.').trim_start_matches("the ");
    let is_meaning = words.starts_with(char::is_alphabetic)
        && words.chars().count() <= 60
        && !words.contains(['=', ':'])
        && !words.split(' ').any(|word| word.starts_with(|first: char| first.is_numeric() || first == '('));
    let mut letters = words.chars();
    Some(letters.next().filter(|_| is_meaning)?.to_ascii_uppercase().to_string() + letters.as_str())
}

/// The name that an entry defines.
fn defined_name(tree: &Tree, entry: &Entry) -> Option<Name> {
    let sides = Sides::of(entry.branch(&tree.tokens)).ok().filter(|_| entry.rule() == Rule::equation)?.sides;
    let [mut left, _] = <[_; 2]>::try_from(sides).ok()?;
    left.pop_if(|last| last.group('(').is_some());
    name_of(left)
}

/// What comments say of names: `λ = 0.01  # failure rate`, or `# λ: failure rate; α: repair rate`.
fn meanings(tree: &Tree) -> Map<Name, String> {
    let mut meanings = Map::default();
    for (comment, entries) in tree.comments().take(COMMENTS_READ) {
        let listed = comment.split(';').filter_map(|part| part.split_once(':')).filter(|(name, _)| name.len() < 30);
        let listed = listed.filter_map(|(name, words)| Some((parse_name(name.trim().trim_end_matches("(t)"))?, words)));
        let beside = if let [only] = entries { meaning(comment).and_then(|_| defined_name(tree, only)) } else { None };
        for (name, words) in listed.chain(beside.map(|name| (name, comment))) {
            if let Some(words) = meaning(words) {
                meanings.entry(name).or_insert(words);
            }
        }
    }
    meanings
}

fn pin(chart: &Chart, Note { state, content, .. }: &Note<[f64; 2]>) -> Pin {
    let is_listed = |heading: &Heading| {
        chart
            .lists
            .iter()
            .any(|list| list.heading == *heading && list.states.iter().any(|other| other.key == state.key))
    };
    let standings = [(Heading::Up, Standing::Up), (Heading::Down, Standing::Down), (Heading::Failed, Standing::Failed)];
    let (number, title) = match state.key {
        Key::Number(number) => (Some(number), None),
        Key::Words(_) => (None, Some(chart.name_of(&state.key))),
    };
    let listed = standings.into_iter().find(|kind| is_listed(&kind.0)).map(|kind| kind.1);
    let standing = listed.or(chart.usual_standing());
    Pin { number, title, place: *content, standing, is_listed: listed.is_some(), span: state.span }
}

pub fn of(tree: &Tree, document: &Document, glossary: &Glossary) -> Notes {
    let mut first_uses = Map::default();
    let statements = document.labels.iter().chain(&document.statements);
    for statement in statements.filter(|statement| statement.origin != Origin::Published) {
        // A function with an index is a member of a family, of which a large model has thousands.
        let is_wanted = |name: &Name, is_called: bool| !is_called || name.index.len() < 2;
        if statement.names.iter().any(|(name, is_called)| is_wanted(name, *is_called) && !first_uses.contains_key(name))
        {
            for side in &statement.sides {
                side.visit(&mut |node| {
                    if let Some(name) = node.head().filter(|name| is_wanted(name, !node.args.is_empty())) {
                        first_uses.entry(name.clone()).or_insert(node.span);
                    }
                });
            }
        }
    }
    Notes {
        title: title(tree),
        meanings: meanings(tree),
        rates: glossary.rates.clone(),
        pins: document.chart.pins.iter().map(|note| pin(&document.chart, note)).collect(),
        first_uses,
    }
}

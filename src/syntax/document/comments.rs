//! What the comments of a file say: its title, and what its names mean.

use crate::math::algebra::Map;
use crate::math::names::Name;
use crate::syntax::formula::{Sides, name_of, parse_name};
use crate::syntax::tree::{Entry, Rule, Tree};

const COMMENTS_READ: usize = 2000;

/// The first sentence of the comment that opens the file.
pub fn title(tree: &Tree) -> Option<String> {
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
pub fn meanings(tree: &Tree) -> Map<Name, String> {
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

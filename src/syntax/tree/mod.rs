//! The source → one lossless tree. Its leaves are tokens, which hold every byte, and its branches are what the rules of
//! grammar/model.pest have matched.
//!
//! | Step | Does |
//! |---|---|
//! | `lexer`, with `characters`, `latex` and `fonts` | cuts the source into tokens |
//! | `figures`, `units` | mark what belongs to a number: its groups of digits, and its unit |
//! | `assumptions`, `clauses`, `openings`, `equations` with `remarks` | find where each statement starts and ends |
//! | `grammar` | gives each statement its branches |
//! | `cells`, `tables` | do the same for a table of transitions |
//!
//! No step changes the text. A later one only says more exactly what a token is.

mod assumptions;
pub mod cells;
mod characters;
mod clauses;
mod equations;
mod figures;
mod fonts;
mod grammar;
mod highlight;
mod latex;
mod lexer;
mod openings;
mod remarks;
mod spaced;
pub mod tables;
mod token;
mod units;

pub use clauses::find as find_clauses;
pub use figures::{Commas, mark_numbers};
pub use grammar::{Branch, Matcher, Rule};
pub use highlight::Style;
pub use lexer::{Dialect, lex};
pub use spaced::join_spaced_words;
pub use token::{COMPARISONS, Kind, Tokens, depth_change, sign};
pub use units::{Unit, mark_units};

use super::Source;
use crate::diagnostic::{Outcome, Span};
use crate::math::algebra::Set;
use grammar::Form;
use std::ops::Range;
use std::sync::Arc;
use tables::TableArrow;

/// Where a statement stands: before `published:`, after it, in a setting, or on an arrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    File,
    Published,
    Setting,
    Label,
}

/// One statement as it is written.
#[derive(Clone, Debug)]
pub struct Entry {
    form: Arc<Form>,
    start: u32,
    end: u32,
    pub origin: Origin,
    /// Whether no other entry stands before it on its line.
    pub starts_line: bool,
    /// Its lines that start with a bracket, and were taken for one more factor of the line before.
    pub joined_lines: Vec<Span>,
}

impl Entry {
    pub fn new(form: Arc<Form>, start: usize) -> Self {
        let (start, end) = (start as u32, start as u32 + form.tokens.end);
        Self { form, start, end, origin: Origin::File, starts_line: false, joined_lines: Vec::new() }
    }

    fn reach_to(&mut self, end: usize) {
        self.end = self.end.max(end as u32);
    }

    pub fn rule(&self) -> Rule {
        self.form.rule
    }

    /// Its tokens.
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn branch<'a>(&'a self, tokens: &'a Tokens) -> Branch<'a> {
        Branch::new(tokens, &self.form, self.start as usize)
    }

    /// The tokens after the title of a list.
    pub fn members(&self) -> Range<usize> {
        (self.start + self.form.tokens.end) as usize..self.end as usize
    }

    /// What entries share if they differ only in their digits.
    pub fn form_key(&self) -> usize {
        Arc::as_ptr(&self.form) as usize
    }
}

/// Which openings a passage can have.
#[derive(Clone, Copy, PartialEq)]
pub enum Openings {
    None,
    /// Those of a diagram, if one of them shows that there is one.
    IfDrawn,
    All,
}

/// The stretches of `whole` that lie between the entries.
fn between(entries: &[Entry], whole: Range<usize>) -> Vec<Range<usize>> {
    let starts = std::iter::once(whole.start).chain(entries.iter().map(|entry| entry.range().end));
    let ends = entries.iter().map(|entry| entry.range().start).chain([whole.end]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|stretch| !stretch.is_empty()).collect()
}

/// The entries of a passage whose numbers and units have been marked.
pub fn entries(tokens: &mut Tokens, passage: Range<usize>, wanted: Openings, matcher: &mut Matcher) -> Vec<Entry> {
    let mut entries = clauses::find(tokens, passage.clone(), matcher);
    if wanted != Openings::None {
        let mut openings = Vec::new();
        for stretch in between(&entries, passage.clone()) {
            openings::find(tokens, stretch, matcher, &mut openings);
        }
        if wanted == Openings::IfDrawn && !openings.iter().any(|entry| openings::shows_diagram(entry, tokens)) {
            openings.retain(openings::needs_no_diagram);
        }
        // Among claims, S1 = (a + b) S2 is a formula.
        let first_claim =
            openings.iter().find(|entry| entry.rule() == Rule::published).map_or(usize::MAX, |entry| entry.range().end);
        openings.retain(|entry| entry.rule() != Rule::description || entry.range().start < first_claim);
        entries.append(&mut openings);
        entries.sort_by_key(|entry| entry.start);
    }
    for stretch in between(&entries, passage.clone()) {
        equations::find(tokens, stretch, matcher, &mut entries);
    }
    entries.sort_by_key(|entry| entry.start);
    let mut previous_end = None;
    for entry in &mut entries {
        let has_line_end = |start: usize| (start..entry.range().start).any(|at| tokens.kind(at) == Kind::LineEnd);
        entry.starts_line = previous_end.is_none_or(has_line_end);
        previous_end = Some(entry.range().end);
    }
    entries
}

/// A source, with all that stands in it.
#[derive(Debug)]
pub struct Tree {
    pub source: Source,
    pub tokens: Tokens,
    /// Those of the file, and then those of the settings.
    pub entries: Vec<Entry>,
    pub table_arrows: Vec<TableArrow>,
    /// Whether it gives a system by its units.
    pub has_units: bool,
}

impl Tree {
    /// Reads the file and its settings. What cannot be read is in the tree too, so this never fails.
    pub fn read(source: Source) -> Self {
        let (mut tokens, mut matcher, mut all) = (Tokens::default(), Matcher::default(), Vec::<Entry>::new());
        let mut words_of_units = Set::default();
        let settings = source.settings.iter().map(|setting| (setting, Origin::Setting));
        for (passage, mut origin) in std::iter::once((&source.file, Origin::File)).chain(settings) {
            if origin == Origin::Setting {
                tokens.push(Kind::LineEnd, passage.start);
            }
            let first = tokens.len();
            lex(&mut tokens, &source.text[..passage.end], Dialect::Model);
            let range = first..tokens.len();
            join_spaced_words(&mut tokens, range.clone());
            mark_numbers(&mut tokens, range.clone(), Commas::default());
            mark_units(&mut tokens, range.clone());
            let mut found = assumptions::find(&mut tokens, range.clone(), &mut matcher, &mut words_of_units);
            let is_drawn = all.iter().chain(&found).any(|entry| entry.rule() != Rule::equation && !entry.is_aside());
            let wanted = match origin {
                Origin::File if source.is_formula => Openings::None,
                _ if is_drawn => Openings::All,
                _ => Openings::IfDrawn,
            };
            for stretch in between(&found, range) {
                found.extend(entries(&mut tokens, stretch, wanted, &mut matcher));
            }
            found.sort_by_key(|entry| entry.start);
            for entry in &mut found {
                if entry.rule() == Rule::published && origin == Origin::File {
                    origin = Origin::Published;
                }
                entry.origin = origin;
            }
            all.append(&mut found);
        }
        Self { source, tokens, entries: all, table_arrows: Vec::new(), has_units: !words_of_units.is_empty() }
    }

    /// The file that each line `Transitions: FILE` names, with the place of that name.
    pub fn tables_named(&self) -> Vec<(String, Span)> {
        let name = |entry: &Entry| {
            let colon = entry.range().find(|at| self.tokens.is(*at, ':'))?;
            let start = self.tokens.span(colon).end as usize;
            let rest = self.source.text[start..].lines().next()?;
            let name = rest.split(" #").next()?.trim().trim_matches('"');
            let start = (start + rest.find(name)?) as u32;
            Some((name.to_owned(), Span { start, end: start + name.len() as u32 }))
        };
        self.entries.iter().filter(|entry| entry.rule() == Rule::table).filter_map(name).collect()
    }

    /// Adds a table of transitions to the source, and its arrows to the tree.
    pub fn add_table(&mut self, name: &str, text: &str) -> Outcome<()> {
        let start = self.source.add_table(name, text);
        self.tokens.push(Kind::LineEnd, start);
        self.table_arrows.extend(tables::read(&mut self.tokens, &self.source.text, &mut Matcher::default())?);
        Ok(())
    }

    pub fn into_source(self) -> Source {
        self.source
    }

    /// The place of an entry.
    pub fn span(&self, entry: &Entry) -> Span {
        self.tokens.span_with_markup(entry.range())
    }

    /// Each comment of the file without its sign, and the entries that end on its line.
    pub fn comments(&self) -> impl Iterator<Item = (&str, &[Entry])> {
        let tokens = &self.tokens;
        let file = tokens.within(Span { start: 0, end: self.source.file.end as u32 });
        file.filter(|at| tokens.kind(*at) == Kind::Comment).map(move |at| {
            let line_start = (0..at).rfind(|before| tokens.kind(*before) == Kind::LineEnd).unwrap_or(0);
            let first_after = |end: usize| self.entries.partition_point(|entry| entry.range().end <= end);
            let words = self.source.text[tokens.span(at).range()].trim_start_matches(['#', '%']).trim();
            (words, &self.entries[first_after(line_start)..first_after(at)])
        })
    }
}

impl Entry {
    /// Whether it is about other entries, and says nothing of a model by itself.
    fn is_aside(&self) -> bool {
        matches!(self.rule(), Rule::clause | Rule::heading | Rule::published)
    }
}

#[cfg(test)]
mod tests;

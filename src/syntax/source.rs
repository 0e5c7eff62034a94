//! The text that spans point into: the file, one line for each `--set`, and any tables of transitions.

use crate::diagnostic::Span;
use std::ops::Range;
use std::sync::OnceLock;

/// A model's text, with the places of its parts.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub file: Range<usize>,
    pub settings: Vec<Range<usize>>,
    /// Whether the file is one formula, and no model.
    pub is_formula: bool,
    /// The name of each table of transitions, and the place of its text.
    pub tables: Vec<(String, Range<usize>)>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: &str, mut text: String, settings: &[String]) -> Self {
        let file = 0..text.len();
        let mut append = |setting: &String| {
            let start = text.len() + 1;
            text.push('\n');
            text.push_str(&setting.replace(['\n', '\r'], ";"));
            start..text.len()
        };
        let settings = settings.iter().map(&mut append).collect();
        Self {
            name: name.to_owned(),
            text,
            file,
            settings,
            is_formula: false,
            tables: Vec::new(),
            line_starts: OnceLock::new(),
        }
    }

    /// Adds the text of a table, and gives the place at which it starts.
    pub fn add_table(&mut self, name: &str, table: &str) -> usize {
        self.text.push('\n');
        let start = self.text.len();
        self.text.push_str(table);
        self.tables.push((name.into(), start..self.text.len()));
        self.line_starts = OnceLock::new();
        start
    }

    /// The name of the file or the table that holds `span`, and its line there.
    pub fn place(&self, span: Span) -> (&str, usize) {
        let table = self.tables.iter().rfind(|table| table.1.start <= span.start as usize);
        let first_line = |start: u32| self.line(Span { start, end: start });
        table.map_or((&self.name, self.line(span)), |(name, range)| {
            (name, self.line(span) + 1 - first_line(range.start as u32))
        })
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts
            .get_or_init(|| std::iter::once(0).chain(self.text.match_indices('\n').map(|m| m.0 + 1)).collect())
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.line_starts().partition_point(|start| *start <= span.start as usize)
    }

    /// The line and the column of a byte, counted from 1 and in characters.
    pub fn position(&self, at: u32) -> (usize, usize) {
        let line = self.line(Span { start: at, end: at });
        let before = self.text.as_bytes().iter().take(at as usize).skip(self.line_starts()[line - 1]);
        (line, 1 + before.filter(|byte| !(0x80..0xC0).contains(*byte)).count())
    }

    /// The whole lines that `span` touches.
    pub fn lines_around(&self, span: Span) -> Range<usize> {
        let last = (span.end as usize).max(span.start as usize).min(self.text.len());
        self.line_starts()[self.line(span) - 1]..self.text[last..].find('\n').map_or(self.text.len(), |n| last + n)
    }

    pub fn is_setting(&self, span: Span) -> bool {
        span.start as usize > self.file.end
            && self.tables.first().is_none_or(|table| (span.start as usize) < table.1.start)
    }

    /// Whether `span` ends in a figure and a `%` that looks more like a percent sign than the start of a comment.
    pub fn ends_in_percent_sign(&self, span: Span) -> bool {
        let (before, after) = self.text.split_at(span.end as usize);
        let comment = after.trim_start_matches(' ').strip_prefix('%');
        before.ends_with(|c: char| c.is_ascii_digit())
            && comment
                .is_some_and(|words| after.starts_with('%') || words.lines().take(1).all(|line| line.trim().is_empty()))
    }

    /// The text of `span` on one line.
    pub fn quote(&self, span: Span) -> String {
        self.text.get(span.range()).unwrap_or("").split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

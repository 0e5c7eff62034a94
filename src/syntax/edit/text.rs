//! Replaces, removes and adds statements in a file, and leaves its comments where they are.

use std::ops::Range;

use crate::diagnostic::{Outcome, RequestProblem, Span};
use crate::syntax::{Source, depth_change};

/// Stands where a statement was, until the signs around it have been tidied. No file can hold it.
const REMOVED: char = '\0';

pub(super) struct Text<'a> {
    file: &'a str,
    edits: Vec<(Range<usize>, String)>,
}

/// The parts of `text` between the commas outside its brackets.
pub(super) fn parts(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_seam = |(at, character): &(usize, char)| {
        depth += depth_change(*character);
        let is_in_number =
            text[..*at].ends_with(char::is_numeric) && text[*at..].chars().nth(1).is_some_and(char::is_numeric);
        depth == 0 && *character == ',' && !is_in_number
    };
    let (seams, mut start) = (text.char_indices().filter(is_seam).map(|pair| pair.0).chain([text.len()]), 0);
    seams.map(|end| text[std::mem::replace(&mut start, end + 1)..end].trim()).filter(|part| !part.is_empty()).collect()
}

/// A line without its removed statements and their separators, unless nothing else is left of it.
fn tidied(line: &str) -> Option<String> {
    let is_separator = |character: char| " \t;,.".contains(character);
    let (code, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
    let pieces = code.split(REMOVED).map(|piece| piece.trim_matches(is_separator));
    let code = pieces.filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join(";  ");
    Some([&code, comment].join("  ").trim().to_owned()).filter(|line| !line.is_empty())
}

impl<'a> Text<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { file: &source.text[..source.file.end], edits: Vec::new() }
    }

    /// `span`, and what follows it up to the end of the first bracket.
    pub fn through_bracket(&self, span: Span) -> Span {
        let mut depth = 0;
        let closes = |(_, character): &(usize, char)| {
            depth += depth_change(*character);
            depth <= 0 && ")]".contains(*character)
        };
        let end = self.file.get(span.end as usize..).and_then(|rest| rest.char_indices().find(closes));
        Span { end: span.end + end.map_or(0, |(at, _)| at as u32 + 1), ..span }
    }

    pub fn replace(&mut self, span: Span, text: String) -> Outcome<()> {
        let old = self.file.get(span.range()).ok_or(RequestProblem::NotInFile)?;
        // A list may run over several lines, each with its comment.
        let comments: String = old.lines().filter_map(|line| Some(format!("{}\n", &line[line.find('#')?..]))).collect();
        let line_start = self.file[..span.start as usize].rfind('\n').map_or(0, |at| at + 1);
        self.edits.extend([(line_start..line_start, comments), (span.range(), text)]);
        Ok(())
    }

    pub fn remove(&mut self, span: Span) -> Outcome<()> {
        self.replace(span, REMOVED.into())
    }

    /// Adds a line after that of `neighbour`, or else at the end of the model, before any claims.
    pub fn add_line(&mut self, neighbour: Option<Span>, line: &str) {
        let line_end = |at: usize| Some(at + self.file.get(at..)?.find('\n').unwrap_or(self.file.len() - at));
        let opens_claims = |line: &&str| line.trim_start().to_lowercase().starts_with("published");
        let model: usize = self.file.split_inclusive('\n').take_while(|line| !opens_claims(line)).map(str::len).sum();
        let at = neighbour.and_then(|span| line_end(span.end as usize)).unwrap_or(self.file[..model].trim_end().len());
        self.edits.push((at..at, if at == 0 { format!("{line}\n") } else { format!("\n{line}") }));
    }

    pub fn finished(mut self) -> String {
        self.edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut text, mut done) = (String::new(), 0);
        for (range, new) in &self.edits {
            text.extend([&self.file[done..range.start.max(done)], new]);
            done = done.max(range.end);
        }
        text.push_str(&self.file[done..]);
        let kept = |line: &str| if line.contains(REMOVED) { tidied(line) } else { Some(line.to_owned()) };
        text.split('\n').filter_map(kept).collect::<Vec<_>>().join("\n")
    }
}

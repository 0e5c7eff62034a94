//! Replaces, removes and adds statements in a file. Its other statements and its comments stay as they are.

use crate::diagnostic::{Outcome, RequestProblem, Span};
use crate::syntax::Tree;
use crate::syntax::tree::{Kind, Rule};
use std::ops::Range;

pub(super) struct Text<'a> {
    tree: &'a Tree,
    edits: Vec<(Range<usize>, String)>,
    removed: Vec<Span>,
}

impl<'a> Text<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self { tree, edits: Vec::new(), removed: Vec::new() }
    }

    fn file(&self) -> &'a str {
        &self.tree.source.text[self.tree.source.file.clone()]
    }

    fn line_start(&self, at: usize) -> usize {
        self.file()[..at].rfind('\n').map_or(0, |end| end + 1)
    }

    fn line_end(&self, at: usize) -> usize {
        self.file()[at..].find('\n').map_or(self.file().len(), |length| at + length)
    }

    /// A list may run over several lines, each with its comment. These go on lines of their own before it.
    fn keep_comments(&mut self, span: Span) -> Outcome<()> {
        let (tokens, file) = (&self.tree.tokens, self.file());
        file.get(span.range()).ok_or(RequestProblem::NotInFile)?;
        let comments = tokens.within(span).filter(|at| tokens.kind(*at) == Kind::Comment);
        let lines = comments.map(|at| format!("{}\n", &file[tokens.span(at).range()])).collect();
        let start = self.line_start(span.start as usize);
        self.edits.push((start..start, lines));
        Ok(())
    }

    pub fn replace(&mut self, span: Span, text: String) -> Outcome<()> {
        self.keep_comments(span)?;
        self.edits.push((span.range(), text));
        Ok(())
    }

    /// Removes the statement at `span`.
    pub fn remove(&mut self, span: Span) -> Outcome<()> {
        self.keep_comments(span)?;
        self.removed.push(span);
        Ok(())
    }

    /// Adds a line after that of `neighbour`, or else at the end of the model, before any claims.
    pub fn add_line(&mut self, neighbour: Option<Span>, line: &str) {
        let tree = self.tree;
        let claims = tree
            .entries
            .iter()
            .find(|entry| entry.rule() == Rule::published)
            .map(|entry| tree.span(entry).start as usize);
        let model = claims
            .filter(|start| *start < self.file().len())
            .map_or(self.file(), |start| &self.file()[..self.line_start(start)]);
        let neighbour = neighbour.map(|span| span.end as usize).filter(|end| *end <= model.len());
        let at = neighbour.map_or(model.trim_end().len(), |end| self.line_end(end));
        self.edits.push((at..at, if at == 0 { format!("{line}\n") } else { format!("\n{line}") }));
    }

    /// What goes with the removed statements of one line, which are all that it has: the line itself, unless it has a
    /// comment or opens or closes an environment.
    fn emptied_line(&self, whole: Span) -> (Range<usize>, String) {
        let (tokens, file) = (&self.tree.tokens, self.file());
        let line = self.line_start(whole.start as usize)..self.line_end(whole.end as usize);
        let is_kept = |at: &usize| {
            let (span, text) = (tokens.span(*at), &file[tokens.span(*at).range()]);
            let is_environment =
                tokens.kind(*at) == Kind::Gap && (text.starts_with("\\begin") || text.starts_with("\\end"));
            whole.to(span) != whole && (is_environment || tokens.kind(*at) == Kind::Comment)
        };
        let kept = tokens.within(Span { start: line.start as u32, end: line.end as u32 }).filter(is_kept);
        let kept: Vec<&str> = kept.map(|at| &file[tokens.span(at).range()]).collect();
        if !kept.is_empty() {
            (line, kept.join(" "))
        } else if line.end < file.len() {
            (line.start..line.end + 1, String::new())
        } else {
            (line.start.saturating_sub(1)..line.end, String::new())
        }
    }

    /// The edits that take out the removed statements, each with the separator on one side of it.
    fn removals(&self) -> Vec<(Range<usize>, String)> {
        let mut edits = Vec::new();
        for line in self.tree.entries.chunk_by(|_, next| !next.starts_line) {
            let spans: Vec<Span> = line.iter().map(|entry| self.tree.span(entry)).collect();
            let Some(last_kept) = spans.iter().rposition(|span| !self.removed.contains(span)) else {
                edits.push(self.emptied_line(spans[0].to(spans[spans.len() - 1])));
                continue;
            };
            for (i, span) in spans.iter().enumerate().filter(|(_, span)| self.removed.contains(span)) {
                let (start, end) =
                    if i < last_kept { (span.start, spans[i + 1].start) } else { (spans[i - 1].end, span.end) };
                edits.push((start as usize..end as usize, String::new()));
            }
        }
        edits
    }

    pub fn finished(mut self) -> String {
        self.edits.extend(self.removals());
        self.edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (file, mut text, mut done) = (self.file(), String::new(), 0);
        for (range, new) in &self.edits {
            text.push_str(&file[done..range.start.max(done)]);
            // The line that a new one was to follow may have gone, with its line end.
            match new.strip_prefix('\n').filter(|_| range.start < done && (text.is_empty() || text.ends_with('\n'))) {
                Some(line) => text.extend([line, "\n"]),
                None => text.push_str(new),
            }
            done = done.max(range.end);
        }
        text + &file[done..]
    }
}

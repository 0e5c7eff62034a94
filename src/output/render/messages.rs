//! Errors, warnings and underlined claims, with the source lines that they point at.

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::Source;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// Longer lines are shown only around the place in question.
const LONGEST_EXCERPT: usize = 600;
const MOST_MESSAGES: usize = 100;

fn snippets<'a>(
    source: &'a Source,
    labels: &'a [(Span, String)],
) -> Vec<Snippet<'a, annotate_snippets::Annotation<'a>>> {
    let text = &source.text;
    let boundary = |at: usize| (0..=at.min(text.len())).rev().find(|at| text.is_char_boundary(*at)).unwrap_or(0);
    let mut excerpts: Vec<(std::ops::Range<usize>, Snippet<_>)> = Vec::new();
    for (i, (span, label)) in labels.iter().enumerate() {
        let marked =
            boundary(span.start as usize)..boundary((span.end as usize).min(span.start as usize + LONGEST_EXCERPT));
        let lines = source.lines_around(Span { start: marked.start as u32, end: marked.end as u32 });
        let shown = boundary(lines.start.max(marked.start.saturating_sub(LONGEST_EXCERPT)))
            ..boundary(lines.end.min(marked.end + LONGEST_EXCERPT));
        let snippet = match excerpts.pop_if(|last| last.0 == shown) {
            Some((_, same_lines)) => same_lines,
            None if source.is_setting(*span) => Snippet::source(&text[shown.clone()]).path("--set"),
            None => Snippet::source(&text[shown.clone()]).line_start(source.place(*span).1).path(source.place(*span).0),
        };
        let kind = if i == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let annotation = kind
            .span(marked.start - shown.start..marked.end - shown.start)
            .label((!label.is_empty()).then_some(label.as_str()));
        excerpts.push((shown, snippet.annotation(annotation)));
    }
    excerpts.into_iter().map(|excerpt| excerpt.1).collect()
}

pub fn message(diagnostic: &Diagnostic, source: Option<&Source>) -> String {
    let level = match diagnostic.is_error {
        true => Level::ERROR,
        false if diagnostic.is_note() => Level::NOTE,
        false => Level::WARNING,
    };
    let labels = diagnostic.labels();
    let places = source.map(|source| snippets(source, &labels)).unwrap_or_default();
    let group = Group::with_title(level.primary_title(diagnostic.message())).elements(places);
    Renderer::plain().render(&[group.elements(diagnostic.repair().map(|help| Level::HELP.message(help)))]) + "\n"
}

/// Errors come first if there are too many to show.
pub fn messages(diagnostics: &[Diagnostic], source: Option<&Source>) -> String {
    let mut shown: Vec<&Diagnostic> = diagnostics.iter().collect();
    if shown.len() > MOST_MESSAGES {
        shown.sort_by_key(|diagnostic| !diagnostic.is_error);
    }
    let mut out: Vec<String> = shown.iter().take(MOST_MESSAGES).map(|diagnostic| message(diagnostic, source)).collect();
    out.extend(
        (shown.len() > MOST_MESSAGES).then(|| format!("{} more messages are not shown\n", shown.len() - MOST_MESSAGES)),
    );
    out.join("\n")
}

/// Source lines with marks under them, and no title.
pub fn underlined(source: &Source, labels: &[(Span, String)]) -> String {
    Renderer::plain().render(&[Group::with_level(Level::NOTE).elements(snippets(source, labels))]) + "\n"
}

//! Errors and warnings, as a user of the library gets them.

use crate::diagnostic;
use crate::diagnostic::Mend;

use crate::output::render::messages::messages;
use crate::syntax::Source;

/// A place in a model. Lines and columns count from 1, and columns are characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// The position in [`Options::set`](crate::Options::set) of the setting that holds it, if the file does not.
    pub setting: Option<usize>,
    /// The table of transitions that holds it, if the file does not. Then only its lines are those of that table.
    pub table: Option<String>,
    /// The line and the column of its first character.
    pub start: (usize, usize),
    /// The line and the column just after its last.
    pub end: (usize, usize),
    /// What is said of this place. It may be empty.
    pub label: String,
}

/// An edit of the file that carries out a repair.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What is replaced. Its label says what the edit does.
    pub span: Span,
    /// What takes its place.
    pub text: String,
}

/// The length of the name that `text` starts with: all of it but an argument at its end.
fn name_length(text: &str) -> usize {
    let is_argument = |at: &usize| text[at + 1..].trim_start().starts_with(char::is_alphabetic);
    text.rfind('(').filter(is_argument).map_or(text, |at| text[..at].trim_end_matches("\\left").trim_end()).len()
}

/// The range that a mend replaces, and its new text.
fn replacement(span: diagnostic::Span, mend: Mend, source: &Source) -> Option<(diagnostic::Span, String)> {
    let old = source.text.get(span.range()).filter(|_| span.end as usize <= source.file.end)?;
    let (start, length, text) = match mend {
        Mend::Replace(text) => (0, old.len(), text),
        Mend::Rename(text) => (0, name_length(old), text),
        Mend::Respell(word, text) => (old.find(&word)?, word.len(), text),
        Mend::Append(text) => (0, old.len(), old.to_owned() + &text),
    };
    let start = span.start + start as u32;
    Some((diagnostic::Span { start, end: start + length as u32 }, text))
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A name such as `wrong-sum`, which stays the same when the wording changes.
    pub kind: &'static str,
    /// False for a warning.
    pub is_error: bool,
    /// The place of the mistake, and then those that explain it. There may be none.
    pub spans: Vec<Span>,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub repair: Option<String>,
    /// Edits of which any one carries out the repair. Many repairs have none.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub(super) fn of(found: &diagnostic::Diagnostic, source: Option<&Source>) -> Self {
        let span = |(span, label): (diagnostic::Span, String)| {
            let source = source?;
            let setting = source
                .settings
                .iter()
                .rposition(|setting| setting.start <= span.start as usize && source.is_setting(span));
            let (name, own_line) = source.place(span);
            let table = (setting.is_none() && span.start as usize > source.file.end).then(|| name.to_owned());
            let [start, end] = [span.start, span.end]
                .map(|at| source.position(at))
                .map(|(line, column)| (setting.map_or(line + own_line - source.line(span), |_| 1), column));
            Some(Span { setting, table, start, end, label })
        };
        let fix = |(place, mend)| {
            let (place, text) = replacement(place, mend, source?)?;
            let label = format!("Write {text} for {}", source?.quote(place));
            Some(Fix { span: span((place, label))?, text })
        };
        let fixes = found.mends().into_iter().filter_map(fix).collect();
        let spans = found.labels().into_iter().filter_map(span).collect();
        Self {
            kind: found.problem.kind(),
            is_error: found.is_error,
            spans,
            message: found.message(),
            repair: found.repair(),
            fixes,
        }
    }
}

/// Why a model cannot be read or solved. It prints as the command does, with source lines and repairs.
#[derive(Clone, Debug)]
pub struct Error {
    text: String,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(found: &[diagnostic::Diagnostic], source: Option<&Source>) -> Self {
        Self {
            text: messages(found, source),
            diagnostics: found.iter().map(|own| Diagnostic::of(own, source)).collect(),
        }
    }

    pub(crate) fn unplaced(error: impl Into<diagnostic::Diagnostic>) -> Self {
        Self::new(&[error.into()], None)
    }

    /// The errors, of which there is at least one, and the warnings that were found with them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.text.trim_end())
    }
}

impl std::error::Error for Error {}

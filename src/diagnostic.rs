//! Errors and warnings as data: what is wrong, where, and how to mend it.

use crate::algebra::Name;
use crate::limits::{EXPONENT, Exceeded};

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What a mistake spoils. A measure that does not rest on it can still be given.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Subject {
    #[default]
    Everything,
    /// The relations of one family, named without an index.
    System(Name),
    Definition(Name),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Details {
    pub is_error: bool,
    pub message: String,
    /// The first label is the place of the mistake; the others give context.
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
    pub subject: Subject,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic(Box<Details>);

pub type Outcome<T> = Result<T, Diagnostic>;

impl std::ops::Deref for Diagnostic {
    type Target = Details;
    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self(Box::new(Details { is_error: true, message: message.into(), ..Details::default() }))
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::error(message).as_warning()
    }

    pub fn as_warning(&self) -> Self {
        Self(Box::new(Details { is_error: false, ..(*self.0).clone() }))
    }

    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    /// Gives a place to a mistake that has none yet.
    pub fn or_at(self, span: Span) -> Self {
        if self.labels.is_empty() { self.at(span) } else { self }
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        if span != Span::default() {
            self.0.labels.push((span, text.into()));
        }
        self
    }

    pub fn noting(mut self, remark: &str) -> Self {
        self.0.message = format!("{} ({remark})", self.message);
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.0.help = Some(text.into());
        self
    }

    pub fn about(mut self, subject: Subject) -> Self {
        self.0.subject = subject;
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.0)
    }
}

impl From<Exceeded> for Diagnostic {
    fn from(limit: Exceeded) -> Self {
        match limit {
            Exceeded::Terms(terms) => Self::error(format!("multiplying out would pass the limit of {terms} terms")).help(
                "the nested form has no such limit: use `solve` without --expand and --in parameters. Or write numbers \
                 in place of some parameters, use `eval`, or raise the limit with --max-terms",
            ),
            Exceeded::Exponent => Self::error(format!("multiplying out would pass the limit of {EXPONENT} on exponents"))
                .help("use `eval` for a number, or `solve` without --expand and --in parameters for the nested form"),
        }
    }
}

/// "a", "a and b", "a, b and c"; a long list is cut short.
pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 40;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > MOST {
        let more = items.split_off(MOST).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}

/// The candidate that `wanted` is most likely a slip for.
pub fn nearest<T: ToString>(wanted: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    let distance = |candidate: &T| {
        let text = candidate.to_string();
        let other_letter = text.to_lowercase().chars().next() != wanted.to_lowercase().chars().next();
        let slips = strsim::osa_distance(&wanted.to_lowercase(), &text.to_lowercase());
        (slips + usize::from(other_letter), strsim::osa_distance(wanted, &text), text)
    };
    let best = candidates.into_iter().min_by_key(distance)?;
    (distance(&best).0 <= 2.max(wanted.chars().count() / 2)).then_some(best)
}

//! What an answer says, apart from how any format writes it.

use std::fmt;

use super::diagram::Drawing;
use super::plot::Panel;
use crate::names::Name;
use crate::notation::Math;

/// A part of a sentence.
#[derive(Clone, Debug)]
pub enum Inline {
    Words(String),
    Math(Math),
    /// The user's own text, set apart.
    Quote(String),
}

/// Words, with formulas among them.
#[derive(Clone, Debug, Default)]
pub struct Prose(pub Vec<Inline>);

/// Joins words, names and formulas.
macro_rules! prose {
    ($($part:expr),* $(,)?) => {
        $crate::present::Prose([$($crate::present::Prose::from($part).0),*].concat())
    };
}
pub(crate) use prose;

impl From<&str> for Prose {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<String> for Prose {
    fn from(words: String) -> Self {
        Self(vec![Inline::Words(words)])
    }
}

impl From<Math> for Prose {
    fn from(math: Math) -> Self {
        Self(vec![Inline::Math(math)])
    }
}

impl From<Name> for Prose {
    fn from(name: Name) -> Self {
        Math::Name(name).into()
    }
}

impl Prose {
    pub fn quote(text: impl Into<String>) -> Self {
        Self(vec![Inline::Quote(text.into())])
    }

    /// With a capital on an opening "the". Any other first word may be a name, whose case matters.
    pub fn capitalised(mut self) -> Self {
        if let Some(Inline::Words(words)) = self.0.first_mut()
            && words.starts_with("the ")
        {
            words.replace_range(..1, "T");
        }
        self
    }

    pub fn joined<T: Into<Prose>>(items: impl IntoIterator<Item = T>, separator: &str) -> Self {
        let items =
            items.into_iter().flat_map(|item| std::iter::once(Inline::Words(separator.into())).chain(item.into().0));
        Self(items.skip(1).collect())
    }

    /// "a", "a and b", "a, b and c".
    pub fn list<T: Into<Prose>>(items: impl IntoIterator<Item = T>) -> Self {
        let mut items: Vec<Prose> = items.into_iter().map(Into::into).collect();
        match items.pop() {
            Some(last) if !items.is_empty() => prose![Self::joined(items, ", "), " and ", last],
            last => last.unwrap_or_default(),
        }
    }
}

/// Rows of cells under a header.
#[derive(Clone, Default)]
pub struct Table {
    pub header: Vec<Prose>,
    pub rows: Vec<Vec<Prose>>,
}

/// What a figure shows.
#[derive(Clone)]
pub enum Picture {
    Plot(Panel),
    Diagram(Drawing),
}

/// A picture with its caption.
#[derive(Clone)]
pub struct Figure {
    pub picture: Picture,
    pub caption: Prose,
}

/// A text that stands on its own.
pub struct Document {
    /// The name of the model that it is about.
    pub subject: String,
    pub blocks: Vec<Block>,
}

/// A part of a document that starts on a line of its own.
#[derive(Clone)]
pub enum Block {
    Heading(Prose),
    Paragraph(Prose),
    /// The sides of a chain of equalities.
    Equation(Vec<Math>),
    Table(Table),
    Figure(Box<Figure>),
}

impl fmt::Display for Prose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Inline::Words(words) => f.write_str(words),
            Inline::Math(math) => write!(f, "{math}"),
            Inline::Quote(text) => write!(f, "`{text}`"),
        })
    }
}

//! What an answer says, apart from how any format writes it.

use crate::math::notation::{equation_width, words_width};
use std::fmt;

use super::diagram::Drawing;
use super::plot::Panel;
use crate::math::names::Name;
use crate::math::notation::Math;

/// A part of a sentence.
#[derive(Clone, Debug)]
pub enum Inline {
    Words(String),
    Math(Math),
    /// The user's own text, set apart.
    Quote(String),
    /// The number of a display.
    Reference(usize),
}

/// Words, with formulas among them.
#[derive(Clone, Debug, Default)]
pub struct Prose(pub Vec<Inline>);

/// Joins words, names and formulas.
macro_rules! prose {
    ($($part:expr),* $(,)?) => {
        $crate::output::present::Prose([$($crate::output::present::Prose::from($part).0),*].concat())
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
        Math::from(name).into()
    }
}

impl Prose {
    pub fn quote(text: impl Into<String>) -> Self {
        Self(vec![Inline::Quote(text.into())])
    }

    pub(crate) fn reference(number: usize) -> Self {
        Self(vec![Inline::Reference(number)])
    }

    /// About how many points it takes on one line, at 10 pt.
    pub(crate) fn width(&self) -> f32 {
        let width = |part: &Inline| match part {
            Inline::Words(text) | Inline::Quote(text) => words_width(text),
            Inline::Math(math) => math.width(),
            Inline::Reference(_) => 18.0,
        };
        self.0.iter().map(width).sum()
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

impl Table {
    /// The width of the widest cell in each column.
    pub(crate) fn widths(&self) -> Vec<f32> {
        let rows = || std::iter::once(&self.header).chain(&self.rows);
        (0..self.header.len())
            .map(|i| rows().filter_map(|row| row.get(i)).map(Prose::width).fold(0.0, f32::max))
            .collect()
    }

    /// The same, with a margin in each column, and the widest narrowed so that all fit in `room`.
    pub(crate) fn widths_within(&self, room: f32) -> Vec<f32> {
        let widths: Vec<f32> = self.widths().into_iter().map(|width| width + Self::MARGIN).collect();
        let mut caps = std::iter::successors(Some(room), |cap| Some(cap * 0.98).filter(|cap| *cap > 20.0));
        let cap = caps.find(|cap| widths.iter().map(|width| width.min(*cap)).sum::<f32>() <= room).unwrap_or(20.0);
        widths.into_iter().map(|width| width.min(cap)).collect()
    }

    /// Tables that each fit in `room` with no number broken. Each starts with the first column, which names the rows.
    pub(crate) fn parts_within(&self, room: f32) -> Vec<Table> {
        /// Words wrap, so a column of them may be narrowed to this.
        const WRAPPED: f32 = 70.0;
        let needed = |column: usize| {
            let cells = std::iter::once(&self.header).chain(&self.rows).filter_map(|row| row.get(column));
            let unbroken = |cell: &Prose| match cell.0[..] {
                [Inline::Math(Math::Number(_))] => cell.width(),
                _ => cell.width().min(WRAPPED),
            };
            cells.map(unbroken).fold(0.0, f32::max) + Self::MARGIN
        };
        let needs: Vec<f32> = (0..self.header.len()).map(needed).collect();
        let Some((key, others)) = needs.split_first().filter(|_| needs.iter().sum::<f32>() > room) else {
            return vec![self.clone()];
        };
        // All columns of a part may be narrowed to one width, so the widest sets their count.
        let widest = others.iter().fold(Self::MARGIN, |widest, need| need.max(widest));
        let most = (((room - key.max(widest)) / widest) as usize).max(1);
        let in_each = others.len().div_ceil(others.len().div_ceil(most).max(1)).max(1);
        let part = |first: usize| {
            let cut =
                |row: &Vec<Prose>| row.iter().take(1).chain(row.iter().skip(first).take(in_each)).cloned().collect();
            Table { header: cut(&self.header), rows: self.rows.iter().map(cut).collect() }
        };
        (1..needs.len().max(2)).step_by(in_each).map(part).collect()
    }

    /// The space between two columns.
    pub(crate) const MARGIN: f32 = 12.0;
}

/// Equations that share one number.
#[derive(Clone)]
pub struct Display {
    pub(crate) number: usize,
    /// The sides of each.
    pub(crate) equations: Vec<Vec<Math>>,
    /// Whether short ones stand side by side.
    pub(crate) is_tabulated: bool,
}

impl Display {
    /// Its rows in groups, each with one count of columns. What is too wide for a column comes last.
    pub(crate) fn groups(&self, width: f32) -> Vec<Vec<Vec<&[Math]>>> {
        let fits = |sides: &[Math], columns: usize| equation_width(sides) + 14.0 <= width / columns as f32;
        let lines = |columns: usize| {
            let fitting = self.equations.iter().filter(|sides| fits(sides, columns)).count();
            fitting.div_ceil(columns) + 2 * (self.equations.len() - fitting)
        };
        let columns = (1..=if self.is_tabulated { self.equations.len().min(4) } else { 1 })
            .min_by_key(|columns| lines(*columns))
            .unwrap_or(1);
        let (short, long): (Vec<&[Math]>, Vec<_>) =
            self.equations.iter().map(Vec::as_slice).partition(|sides| columns > 1 && fits(sides, columns));
        let groups = [
            short.chunks(columns).map(<[_]>::to_vec).collect(),
            long.into_iter().map(|sides| vec![sides]).collect::<Vec<_>>(),
        ];
        groups.into_iter().filter(|rows| !rows.is_empty()).collect()
    }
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
#[derive(Clone)]
pub struct Document {
    /// Empty for a document without one.
    pub title: String,
    pub blocks: Vec<Block>,
}

impl Document {
    pub(crate) fn untitled(blocks: Vec<Block>) -> Self {
        Self { title: String::new(), blocks }
    }
}

/// A part of a document that starts on a line of its own.
#[derive(Clone)]
pub enum Block {
    Heading(Prose),
    Paragraph(Prose),
    /// The sides of a chain of equalities.
    Equation(Vec<Math>),
    Display(Display),
    /// With its caption, which may be empty.
    Table(Table, Prose),
    Figure(Box<Figure>),
}

impl fmt::Display for Prose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Inline::Words(words) => f.write_str(words),
            Inline::Math(math) => write!(f, "{math}"),
            Inline::Quote(text) => write!(f, "`{text}`"),
            Inline::Reference(number) => write!(f, "({number})"),
        })
    }
}

impl Block {
    /// The sides of each of its equations.
    pub(crate) fn equations(&self) -> Vec<&[Math]> {
        match self {
            Self::Equation(sides) => vec![sides],
            Self::Display(display) => display.equations.iter().map(Vec::as_slice).collect(),
            _ => Vec::new(),
        }
    }
}

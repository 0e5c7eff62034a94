//! Results → one tree of paragraphs, equations, tables and figures. The wording of results lives here.

mod assumptions;
mod comparison;
mod conversion;
mod derivation;
mod diagram;
mod document;
mod estimates;
mod legend;
pub mod meanings;
mod numbers;
mod plot;
mod reasons;
mod relations;
mod report;
mod scale;
mod searches;
mod solution;
mod tables;
mod verdicts;

pub use assumptions::key;
pub use comparison::{comparison_blocks, comparison_panel, comparison_sentences, comparison_table};
pub use conversion::{conversion_blocks, conversion_remarks};
pub use diagram::{Drawing, LINE_HEIGHT, MOST_STATES, Outline, Point, toward};
pub(crate) use document::prose;
pub use document::{Block, Display, Document, Figure, Inline, Picture, Prose, Table};
pub use estimates::{estimate_table, estimates_remark};

pub use legend::reading_words;
pub use numbers::{number_equations, number_lines, number_table};
pub use plot::{Panel, Plot};
pub use relations::{Transcript, laws_and_values, opening, transcript, written};
pub use report::{Analysis, report};
pub use scale::Scale;
pub use searches::{optimum_sentences, root_sentences};
pub use solution::Solved;
pub use tables::{grid_cells, grid_headings, grid_note, grid_tables, ranking_table};
pub use verdicts::{Judgement, tally, verdict_blocks};

use crate::model::Model;
use crate::syntax::Source;

/// How the numbers of an answer are set out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Significant digits, in place of each format's own.
    pub digits: Option<usize>,
    /// Whether a table has a column for each value of its later parameters.
    pub is_wide: bool,
}

/// What a result is about, and how it is to look.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub model: &'a Model,
    /// The text that messages and verdicts quote.
    pub source: &'a Source,
    pub style: Style,
}

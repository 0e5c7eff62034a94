//! Results → one tree of paragraphs, equations, tables and figures. The wording of results lives here.

mod conversion;
mod derivation;
mod diagram;
mod document;
mod estimates;
mod layout;
mod legend;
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

pub use conversion::{conversion_blocks, conversion_remarks};
pub use diagram::{Drawing, RADIUS, toward};
pub(crate) use document::prose;
pub use document::{Block, Document, Inline, Picture, Prose, Table};
pub use estimates::{estimate_table, estimates_remark};
pub use layout::Point;
pub use legend::reading_words;
pub use numbers::{number_equations, number_lines};
pub use plot::{Panel, panels};
pub use relations::{Transcript, transcript};
pub use report::report;
pub use scale::Scale;
pub use searches::{optimum_sentences, root_sentences};
pub use solution::Solved;
pub use tables::{grid_cells, grid_headings, grid_note, grid_table, ranking_table};
pub use verdicts::{Judgement, tally, verdict_blocks};

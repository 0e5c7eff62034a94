//! Bytes → statements with spans.
//!
//! What a run of letters, a star or a bracket after a name means depends on the rest of the file, so the grammar
//! cannot settle it. The passes, in their order, with the file that each is in:
//!
//! | Pass | Gives |
//! |---|---|
//! | `decode` | text, from any usual encoding |
//! | `text` | one spelling of it, with set phrases, groups of digits, cases, ranges of indices and units worked out |
//! | `chart` | the arrows, lists and descriptions of a diagram, which it takes out of that text |
//! | `layout` | its statements, without equation numbers and linking words |
//! | `token`, by `grammar/model.pest` | each statement's sides, law, point, brackets and tokens |
//! | `vocabulary` | the runs of letters that are one name |
//! | `names` | each name with its index, label and marks |
//! | `draft` | statements without differentials, parted where two have run together |
//! | `vocabulary` again | the names that are functions, and those that are values |
//! | `parser`, with `figures`, `calls`, `constructs`, `derivatives` and `integrals` | a tree for each side; `doubts` notes what has a second reading |
//!
//! `statement::read` runs them. `table` reads CSV files.

mod calls;
pub mod chart;
mod constructs;
mod decode;
mod derivatives;
mod doubts;
mod draft;
pub mod edit;
mod figures;
mod integrals;
mod layout;
mod names;
pub mod paper;
mod parser;
pub mod read;
mod source;
mod statement;
pub mod table;
mod text;
mod token;
mod tree;
mod vocabulary;

pub use decode::decode;
pub use layout::cut;
pub use names::is_language_word;
pub use source::Source;
pub use statement::{Document, Origin, Statement, parse_formula, parse_name, read};
pub use text::{CYCLE, Normalized, OTHER_UNIT, depth_change, normalize};
pub use tree::{Builtin, Node, Syntax};
pub use vocabulary::{Vocabulary, is_transition_letter};

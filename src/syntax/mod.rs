//! Bytes → one lossless tree → a model. Edits, and drafts from papers, work on that tree.
//!
//! | Part | Takes → gives |
//! |---|---|
//! | `decode`, `source` | bytes in any usual encoding → text, with the places of its parts |
//! | `tree` | text → tokens that hold every byte, and the branches of the grammar |
//! | `formula` | a branch → a formula |
//! | `document` | the tree → statements and arrows, with ranges written out |
//! | `read` | those → a model, with one reader for each notation, and an account of every statement |
//! | `reading` | all of these in turn, for one file |
//! | `conventions` | what a letter stands for where nothing declares it |
//! | `sheet` | a table of numbers |
//! | `edit` | a gesture → the model's new text |
//! | `paper` | a paper, as text or in Word → a draft of its model |

pub mod conventions;
mod decode;
pub mod document;
pub mod edit;
pub mod formula;
pub mod paper;
pub mod read;
mod reading;
pub mod sheet;
mod source;
pub mod tree;

pub use decode::decode;
pub use document::{Document, Statement};
pub use formula::{Builtin, Node, Syntax, Vocabulary, is_transition_letter, parse_name};
pub use reading::{Circumstances, Parsed, Reading, stays_inside, text_of};
pub use source::Source;
pub use tree::{Origin, Tree};

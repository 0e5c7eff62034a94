//! Bytes → text → statements with spans.

mod cases;
mod characters;
mod constructs;
mod decode;
mod draft;
mod idioms;
mod indices;
mod integrals;
mod layout;
mod names;
mod normalize;
mod parser;
mod source;
mod statement;
pub mod table;
mod token;
mod tree;
mod vocabulary;

pub use decode::decode;
pub use idioms::CYCLE;
pub use layout::{Layout, cut};
pub use names::is_language_word;
pub use normalize::{Normalized, normalize};
pub use source::Source;
pub use statement::{Document, Origin, Statement, parse_formula, parse_name, read};
pub use tree::{Builtin, Node, Syntax};
pub use vocabulary::{Vocabulary, is_transition_letter};

//! A diagram → its kernel and its relations, as a careful author writes them.

mod compare;
mod paths;
mod regions;
mod relations;
mod resumed;
mod timeline;

pub use compare::{Comparer, relation_terms};
pub use relations::{Derivation, Letters, derive, without_memory};

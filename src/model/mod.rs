//! What a model is: its kernel, its systems of relations and its measures. This is data, and needs no text.

mod definitions;
mod dependencies;
pub mod derive;
mod diagram;
mod graph;
mod kernel;
mod law;
mod means;
mod measures;
mod system;
mod time;
pub mod transform;
pub mod validate;

pub use definitions::Definition;
pub use diagram::{Arrow, Counted, Derived, Diagram, Gauge, Standing, Vertex};
pub use kernel::Kernel;
pub use law::{Condition, Forms, Kind as LawKind, Law, Range};
pub use measures::{Measure, Measures, Reading, Recipe, as_limit, limit, usual_limit};
pub use system::{Evidence, Provenance, Row, Shape, Step, System};
pub use time::Time;

use crate::math::algebra::Set;
use crate::math::names::Name;
use std::sync::Arc;

/// All that the later layers know of a system under study.
#[derive(Clone, Default)]
pub struct Model {
    pub kernel: Kernel,
    pub systems: Vec<System>,
    pub measures: Measures,
    pub diagram: Option<Arc<Diagram>>,
    pub derived: Arc<Derived>,
    /// The spellings that its author uses, apart from those of transitions, so that new names can avoid them.
    pub names: Set<Name>,
}

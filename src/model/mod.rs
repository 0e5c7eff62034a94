//! What a model is: its kernel, its systems of relations and its measures. This is data, and needs no text.

pub mod chain;
mod definitions;
mod dependencies;
pub mod derive;
mod diagram;
mod graph;
mod kernel;
mod law;
mod means;
mod measures;
mod notes;
mod system;
mod time;
pub mod transform;
pub mod units;
pub mod validate;

pub use definitions::{Assertion, Definition};
pub use diagram::{Arrow, Counted, Derived, Diagram, Gauge, Handover, Standing, Vertex};
pub use kernel::Kernel;
pub use law::{Condition, Forms, Kind as LawKind, Law, Range};
pub use measures::{Measure, Measures, Reading, Recipe, TimeFunction, as_limit, limit, usual_limit};
pub use notes::{Notes, Pin};
pub use system::{Evidence, Provenance, Row, Shape, Step, System};
pub use time::Time;

use crate::math::algebra::{Rational, Set};
use crate::math::names::Name;
use std::sync::Arc;

/// All that the later layers know of a system under study.
#[derive(Clone, Default)]
pub struct Model {
    pub kernel: Kernel,
    pub systems: Vec<System>,
    pub measures: Measures,
    /// The functions of time that its author defines by the unknowns.
    pub functions: Vec<TimeFunction>,
    /// The measures that are formulas, and that their names show to be shares of time.
    pub shares_by_name: Set<Name>,
    /// The parameters that decide which states it has, with the values that it was built for.
    pub sizes: Vec<(Name, Rational)>,
    pub notes: Notes,
    pub diagram: Option<Arc<Diagram>>,
    /// The units that the diagram comes from, if it does.
    pub units: Option<Arc<units::Generated>>,
    pub derived: Arc<Derived>,
    /// The spellings that its author uses, apart from those of transitions, so that new names can avoid them.
    pub names: Set<Name>,
}

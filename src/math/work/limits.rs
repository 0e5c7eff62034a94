//! Bounds on the size of the input and of the work, so that nothing hangs or exhausts the memory.

use super::Cancel;
use std::cell::Cell;

/// The deepest nesting of brackets, and of definitions that wait on one another.
pub const NESTING: usize = 100;
/// The largest whole exponent that is multiplied out, and the largest power of ten in a number.
pub const EXPONENT: u32 = 30_000;

/// The limits that a user may raise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The size of an input file, in megabytes.
    pub megabytes: usize,
    /// The terms of a formula that is multiplied out. The work allowed grows in proportion.
    pub terms: usize,
    /// The points of a table or a curve.
    pub points: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { megabytes: 32, terms: 1_000_000, points: 2_000_000 }
    }
}

/// A limit that some work ran into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exceeded {
    Terms(usize),
    Exponent,
    Cancelled,
}

/// An allowance of algebraic work, counted in operations on terms so that it is the same on every machine.
#[derive(Debug)]
pub struct Budget {
    terms: usize,
    work_left: Cell<usize>,
    cancel: Option<Cancel>,
}

impl Budget {
    const WORK_PER_TERM: usize = 60;

    pub fn new(terms: usize) -> Self {
        Self { terms, work_left: Cell::new(terms.saturating_mul(Self::WORK_PER_TERM)), cancel: None }
    }

    pub fn cancelled_by(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// Fails once the work is used up, or the job is cancelled.
    pub fn spend(&self, work: usize) -> Result<(), Exceeded> {
        let left = self.work_left.get().checked_sub(work).ok_or(self.exceeded())?;
        self.work_left.set(left);
        if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) { Err(Exceeded::Cancelled) } else { Ok(()) }
    }

    pub fn allow_terms(&self, terms: usize) -> Result<(), Exceeded> {
        if terms > self.terms { Err(self.exceeded()) } else { Ok(()) }
    }

    pub fn exceeded(&self) -> Exceeded {
        Exceeded::Terms(self.terms)
    }
}

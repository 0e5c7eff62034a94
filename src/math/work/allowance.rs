//! What one job may spend, whom it tells of its progress, and how it is stopped.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::{Budget, Exceeded, Limits};

/// Stops jobs, from another thread or from a listener to their progress. Its clones are one and the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Makes each job that holds this switch end soon, with an error of the kind `cancelled`.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Is told how many steps are done, and of how many.
pub type Listener = Arc<dyn Fn(usize, usize) + Send + Sync>;

/// The limits of one job, with its progress.
#[derive(Default)]
pub struct Allowance {
    limits: Limits,
    cancel: Cancel,
    /// A panic leaves nothing half changed here, since a listener is only told two numbers.
    listener: AssertUnwindSafe<Option<Listener>>,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl std::ops::Deref for Allowance {
    type Target = Limits;

    fn deref(&self) -> &Limits {
        &self.limits
    }
}

impl Allowance {
    pub fn new(limits: Limits, cancel: Cancel, listener: Option<Listener>) -> Self {
        Self { limits, cancel, listener: AssertUnwindSafe(listener), ..Self::default() }
    }

    /// For a side calculation, whose formulas are of use only if they are short.
    pub fn for_short_formulas(&self) -> Self {
        Self::new(Limits { terms: self.terms.min(20_000), ..self.limits }, self.cancel.clone(), None)
    }

    /// The algebraic work that one measure may take.
    pub fn budget(&self) -> Budget {
        Budget::new(self.terms).cancelled_by(self.cancel.clone())
    }

    /// Starts to count `total` steps.
    pub fn begin(&self, total: usize) {
        self.total.store(total, Relaxed);
        self.done.store(0, Relaxed);
    }

    /// Counts `steps` more, unless the job has been cancelled.
    pub fn advance(&self, steps: usize) -> Result<(), Exceeded> {
        if let Some(listener) = self.listener.as_ref().filter(|_| steps > 0 && !self.cancel.is_cancelled()) {
            let total = self.total.load(Relaxed);
            listener((self.done.fetch_add(steps, Relaxed) + steps).min(total), total);
        }
        if self.cancel.is_cancelled() { Err(Exceeded::Cancelled) } else { Ok(()) }
    }
}

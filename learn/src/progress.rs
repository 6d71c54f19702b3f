//! A handle that long work reports to and is stopped through.
//!
//! The total grows as steps are announced, so the fraction that is done can fall. Cancelling only
//! sets a flag, which the work reads between its steps.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::Error;

/// Clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<State>);

#[derive(Debug, Default)]
struct State {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// Announces so many more steps.
    pub fn expect(&self, steps: usize) {
        self.0.total.fetch_add(steps as u64, Relaxed);
    }

    pub fn advance(&self) {
        self.0.done.fetch_add(1, Relaxed);
    }

    pub fn done(&self) -> u64 {
        self.0.done.load(Relaxed)
    }

    pub fn total(&self) -> u64 {
        self.0.total.load(Relaxed)
    }

    /// A linear solver stops within one pass, trees within one tree, and the kernel solver after its fit.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// What `cancel` sets, for work that knows nothing of progress.
    pub fn cancel_flag(&self) -> &AtomicBool {
        &self.0.cancelled
    }

    pub fn proceed(&self) -> Result<(), Error> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

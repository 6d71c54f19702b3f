//! Whether the store can take writes. That is assumed until one fails, and then tried out.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// Anyone may ask, and a trial that fails has the whole file read again. So the next waits this many
/// times as long as the last took, and at least the shortest pause.
const PAUSE_FACTOR: u32 = 10;
const SHORTEST_PAUSE: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Health(Mutex<Option<Failure>>);

struct Failure {
    error: Error,
    /// None while a trial is under way.
    next_trial: Option<Instant>,
}

impl Health {
    pub fn note(&self, error: &Error) {
        let next_trial = Some(Instant::now());
        self.failure().get_or_insert_with(|| Failure { error: error.clone(), next_trial });
    }

    pub fn is_in_doubt(&self) -> bool {
        self.failure().is_some()
    }

    /// A write that failed may just have been too large, so `trial` decides with a small one.
    pub fn check(&self, trial: impl FnOnce() -> Result<()>) -> Result<()> {
        let started = Instant::now();
        match &mut *self.failure() {
            None => return Ok(()),
            Some(Failure { error, next_trial }) => {
                next_trial.take_if(|due| *due <= started).ok_or_else(|| error.clone())?;
            }
        }
        let outcome = trial();
        let next_trial = Instant::now() + SHORTEST_PAUSE.max(started.elapsed() * PAUSE_FACTOR);
        *self.failure() =
            outcome.clone().err().map(|error| Failure { error, next_trial: Some(next_trial) });
        outcome
    }

    fn failure(&self) -> MutexGuard<'_, Option<Failure>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

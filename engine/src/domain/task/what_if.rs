//! The state that a batch would lead to.
//!
//! The committer's dataflow gives that at the cost of the batch, but writes wait meanwhile, and a
//! batch that trips a limit has the dataflow built anew. So a domain takes one what-if at a time,
//! and after one that was dear, the next ones get a computation of their own for a while.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use klog_dataflow::{Snapshot, Stepped};
use klog_lang::Batch;

use crate::background::at_low_priority;
use crate::domain::committer::Committer;
use crate::domain::histories::Histories;
use crate::domain::{Domain, DomainState};
use crate::error::{Error, Result};
use crate::learning::Progress;

/// A what-if is dear if it holds the committer for longer than this, or fails in the dataflow.
const CHEAP: Duration = Duration::from_millis(250);
/// Writes then have the committer to themselves for so many times as long.
const RESPITE: u32 = 50;
const PATIENCE: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct WhatIfs {
    turn: Mutex<Turn>,
    freed: Condvar,
}

#[derive(Default)]
struct Turn {
    is_taken: bool,
    /// Until when what-ifs stay away from the committer.
    respite: Option<Instant>,
}

/// Gives the turn back when it is dropped.
struct Taken<'a> {
    what_ifs: &'a WhatIfs,
    respite: Option<Instant>,
}

type Supposed = (Arc<DomainState>, Vec<String>);

impl WhatIfs {
    fn take(&self, progress: &Progress) -> Result<Taken<'_>> {
        let mut turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        while turn.is_taken {
            progress.proceed()?;
            turn =
                self.freed.wait_timeout(turn, PATIENCE).unwrap_or_else(PoisonError::into_inner).0;
        }
        turn.is_taken = true;
        Ok(Taken { what_ifs: self, respite: turn.respite })
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        let turn = Turn { is_taken: false, respite: self.respite };
        *self.what_ifs.turn.lock().unwrap_or_else(PoisonError::into_inner) = turn;
        self.what_ifs.freed.notify_one();
    }
}

impl Domain {
    /// With the batch's warnings. No other reader can see that state.
    pub(super) fn suppose(&self, batch: Batch, progress: &Progress) -> Result<Supposed> {
        let mut turn = self.shared.what_ifs.take(progress)?;
        if turn.respite.is_some_and(|until| Instant::now() < until) {
            let before = self.state();
            let (snapshot, stepped, warnings) = at_low_priority(|| {
                Ok(before.snapshot.supposing(&batch, progress.cancel_flag())?)
            })?;
            return Ok((before.after(snapshot, &stepped), warnings));
        }
        let (supposed, mut held) =
            self.within(progress).call(move |committer| Ok(timed(|| committer.suppose(&batch))))?;
        if let Err(Failure::InDataflow(_)) = supposed {
            let rebuild = |committer: &mut Committer| Ok(timed(|| drop(committer.flow())).1);
            held = held.max(CHEAP) + self.call(rebuild)?;
        }
        turn.respite = (held > CHEAP).then(|| Instant::now() + RESPITE * held);
        supposed.map_err(|(Failure::Refused(error) | Failure::InDataflow(error))| error)
    }
}

enum Failure {
    Refused(Error),
    InDataflow(Error),
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let started = Instant::now();
    (work(), started.elapsed())
}

impl Committer {
    /// Steps the batch and takes it back.
    fn suppose(&mut self, batch: &Batch) -> Result<Supposed, Failure> {
        let flow = self.flow().map_err(Failure::InDataflow)?;
        let staged = flow.stage(batch).map_err(|error| Failure::Refused(error.into()))?;
        let stepped = flow.step().map_err(|error| Failure::InDataflow(error.into()))?;
        let snapshot = flow.snapshot().clone();
        self.revert();
        Ok((self.state().after(snapshot, &stepped), staged.warnings))
    }
}

impl DomainState {
    fn after(&self, snapshot: Snapshot, stepped: &Stepped) -> Arc<DomainState> {
        let mut after = DomainState::new(snapshot, self.catalog.clone(), self.commit);
        after.histories =
            Arc::new(Histories::following(self, &after, stepped.changes.as_ref(), false));
        Arc::new(after)
    }
}

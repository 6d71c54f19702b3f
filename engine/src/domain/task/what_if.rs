//! The state that a batch would lead to.
//!
//! The committer's dataflow gives that at the cost of the batch, but writes wait meanwhile, and a
//! batch that trips a limit has the dataflow built anew. So a domain takes one what-if at a time,
//! and those that hold writes up run into debt. The next one waits for a small debt to pass, and
//! during a large one gets a computation of its own.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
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
/// While writes wait, what-ifs have the committer for one part in so many of the time.
const ANSWERED: u32 = 2;
const REFUSED: u32 = 50;
/// The same for dear ones, whether or not any write waits.
const DEAR: u32 = 50;
/// So much of the time in which no what-if held a write up is put to their credit. A debt up to the
/// same is waited for.
const LEEWAY: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct WhatIfs {
    turn: Mutex<Turn>,
    freed: Condvar,
}

#[derive(Default)]
struct Turn {
    is_taken: bool,
    /// When the debt is paid.
    clear_at: Option<Instant>,
}

/// Gives the turn back when it is dropped.
struct Taken<'a>(&'a WhatIfs);

/// How long a what-if had the committer.
struct Hold {
    time: Duration,
    kept_writes_waiting: bool,
}

type Supposed = (Arc<DomainState>, Vec<String>);

impl Turn {
    fn debt(&self, now: Instant) -> Duration {
        self.clear_at.map_or(Duration::ZERO, |at| at.saturating_duration_since(now))
    }

    fn charge(&mut self, hold: &Hold, is_refused: bool, now: Instant) {
        let parts = match is_refused {
            _ if hold.time > CHEAP => DEAR,
            _ if !hold.kept_writes_waiting => return,
            true => REFUSED,
            false => ANSWERED,
        };
        let earliest = now.checked_sub(LEEWAY).unwrap_or(now);
        self.clear_at =
            Some(self.clear_at.map_or(earliest, |at| at.max(earliest)) + parts * hold.time);
    }
}

impl WhatIfs {
    fn turn(&self) -> MutexGuard<'_, Turn> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the turn, and for a small debt. It says whether there is a large one.
    fn take(&self, progress: &Progress) -> Result<(Taken<'_>, bool)> {
        let mut turn = self.turn();
        loop {
            let debt = turn.debt(Instant::now());
            if !turn.is_taken && (debt.is_zero() || debt > LEEWAY) {
                turn.is_taken = true;
                return Ok((Taken(self), debt > LEEWAY));
            }
            progress.proceed()?;
            let pause = if turn.is_taken { PATIENCE } else { debt.min(PATIENCE) };
            turn = self.freed.wait_timeout(turn, pause).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        self.0.turn().is_taken = false;
        self.0.freed.notify_one();
    }
}

impl Domain {
    /// Answers from the state after a batch, and its warnings. No other reader can see that state.
    pub(super) fn suppose<T>(
        &self,
        batch: Batch,
        progress: &Progress,
        answer: impl FnOnce(Supposed) -> Result<T>,
    ) -> Result<T> {
        let what_ifs = &self.shared.what_ifs;
        let (turn, stays_away) = what_ifs.take(progress)?;
        if stays_away {
            let before = self.state();
            let (snapshot, stepped, warnings) = at_low_priority(|| {
                Ok(before.snapshot.supposing(&batch, progress.cancel_flag())?)
            })?;
            drop(turn);
            return answer((before.after(snapshot, &stepped), warnings));
        }
        let (supposed, mut hold) = self
            .within(progress)
            .call(move |committer| Ok(committer.held(|it| it.suppose(&batch))))?;
        if let Err(Failure::InDataflow(_)) = supposed {
            let rebuild = |committer: &mut Committer| Ok(committer.held(|it| drop(it.flow())).1);
            hold.time = hold.time.max(CHEAP) + self.call(rebuild)?.time;
        }
        // The next in turn must find this charge, though it may yet prove too low.
        what_ifs.turn().charge(&hold, supposed.is_err(), Instant::now());
        drop(turn);
        let supposed =
            supposed.map_err(|(Failure::Refused(error) | Failure::InDataflow(error))| error)?;
        answer(supposed).inspect_err(|_| what_ifs.turn().charge(&hold, true, Instant::now()))
    }
}

enum Failure {
    Refused(Error),
    InDataflow(Error),
}

impl Committer {
    fn held<T>(&mut self, work: impl FnOnce(&mut Committer) -> T) -> (T, Hold) {
        let (started, outcome) = (Instant::now(), work(self));
        let kept_writes_waiting = self.shared.writes_waiting.load(Ordering::Relaxed) > 0;
        (outcome, Hold { time: started.elapsed(), kept_writes_waiting })
    }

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

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of a minute that what-ifs of 100 ms have the committer, if each comes as soon as it may.
    fn share(kept_writes_waiting: bool, is_refused: bool) -> f64 {
        let hold = Hold { time: Duration::from_millis(100), kept_writes_waiting };
        let (mut turn, start) = (Turn::default(), Instant::now() + LEEWAY);
        let (mut now, mut count) = (start, 0);
        while now - start < Duration::from_secs(60) {
            now += hold.time;
            turn.charge(&hold, is_refused, now);
            (now, count) = (now + turn.debt(now), count + 1);
        }
        f64::from(count) / 600.0
    }

    #[test]
    fn only_what_ifs_that_hold_writes_up_are_held_back_and_refused_ones_most() {
        assert_eq!([share(false, false), share(false, true)], [1.0; 2]);
        assert!((0.5..0.52).contains(&share(true, false)));
        assert!((0.02..0.025).contains(&share(true, true)));
    }
}

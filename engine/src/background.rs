//! Long calls that go on after their caller has left, which the wire calls jobs.
//!
//! This keeps track of them and starts no thread: whoever runs the work gives its outcome to
//! [`BackgroundCalls::finish`]. A call that is never finished is never forgotten.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use klog_learn::Progress;
use serde_json::value::RawValue;
use tokio::sync::watch;

use crate::error::{Error, Result};

const FINISHED_KEPT: usize = 100;
/// Results are forgotten sooner once they take this much, but the newest is always kept.
const BYTES_KEPT: usize = 128 << 20;

/// The running calls and the latest finished ones, oldest first.
#[derive(Default)]
pub struct BackgroundCalls(Mutex<VecDeque<Arc<BackgroundCall>>>);

pub struct BackgroundCall {
    pub id: String,
    /// Whether the call changes its domain, and so whether cancelling it does.
    pub writes: bool,
    pub progress: Progress,
    outcome: watch::Sender<Option<Result<Arc<RawValue>>>>,
}

impl BackgroundCalls {
    /// Notes a call that is starting.
    pub fn track(&self, id: String, writes: bool, progress: Progress) -> Arc<BackgroundCall> {
        let call =
            Arc::new(BackgroundCall { id, writes, progress, outcome: watch::Sender::new(None) });
        self.known().push_back(call.clone());
        call
    }

    /// Keeps a call's outcome, and forgets the oldest others. Those that only read go first, so that
    /// a reader cannot push out what became of a training.
    pub fn finish(&self, call: &BackgroundCall, outcome: Result<Arc<RawValue>>) {
        call.outcome.send_replace(Some(outcome));
        let mut known = self.known();
        loop {
            let sizes = || known.iter().filter_map(|call| call.bytes());
            let is_full = sizes().count() > FINISHED_KEPT || sizes().sum::<usize>() > BYTES_KEPT;
            let others = (0..known.len())
                .filter(|&at| known[at].id != call.id && known[at].bytes().is_some());
            // While trainings fill the list, readers' results stay for their turn.
            let is_crowded =
                others.clone().filter(|&at| known[at].writes).count() > FINISHED_KEPT / 2;
            let first = others.min_by_key(|&at| known[at].writes && !is_crowded);
            if first.filter(|_| is_full).and_then(|first| known.remove(first)).is_none() {
                return;
            }
        }
    }

    pub fn find(&self, id: &str) -> Result<Arc<BackgroundCall>> {
        self.known().iter().find(|call| call.id == id).cloned().ok_or_else(|| {
            let message = format!(
                "there is no job `{id}`: the server keeps the last {FINISHED_KEPT}, or {} MiB of results, until it stops", BYTES_KEPT >> 20
            );
            Error::not_found("unknown_job", message)
        })
    }

    pub fn cancel_all(&self) {
        self.known().iter().for_each(|call| call.progress.cancel());
    }

    fn known(&self) -> MutexGuard<'_, VecDeque<Arc<BackgroundCall>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl BackgroundCall {
    /// The size of its result, once it has finished.
    fn bytes(&self) -> Option<usize> {
        Some(self.outcome.borrow().as_ref()?.as_ref().map_or(0, |result| result.get().len()))
    }

    /// The call's answer or error, once it has finished.
    pub fn outcome(&self) -> Option<Result<Arc<RawValue>>> {
        self.outcome.borrow().clone()
    }

    /// Asks the work to stop, and waits until it has. It may finish first, and then its result
    /// stands.
    pub async fn cancel(&self) {
        self.progress.cancel();
        // The sender is ours, so this cannot fail.
        let _ = self.outcome.subscribe().wait_for(Option::is_some).await;
    }
}

/// Runs work in a thread pool of its own, at a low priority. So predictions come first, and the
/// parallel parts of other requests never queue behind it.
pub fn at_low_priority<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().thread_name(|_| "klog-job".into());
    // Only on Linux is a priority a thread's own. Failing to lower it does no harm.
    #[cfg(target_os = "linux")]
    let pool = pool.start_handler(|_| _ = rustix::process::nice(5));
    pool.build().map_err(Error::internal)?.install(work)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_bounded_and_a_readers_cannot_push_out_a_trainings() {
        let calls = BackgroundCalls::default();
        let run = |id: usize, writes, result: &Arc<RawValue>| {
            let call = calls.track(id.to_string(), writes, Progress::default());
            calls.finish(&call, Ok(result.clone()));
        };
        let text = |length| Arc::from(RawValue::from_string("1".repeat(length)).unwrap());
        let kept = |ids: &[usize]| {
            Vec::from_iter(ids.iter().map(|id| calls.find(&id.to_string()).is_ok()))
        };
        run(0, true, &text(1));
        (1..=150).for_each(|id| run(id, false, &text(1)));
        assert_eq!(kept(&[0, 51, 52]), [true, false, true]);
        let large = text(BYTES_KEPT / 3 - 1000);
        (151..=160).for_each(|id| run(id, false, &large));
        assert_eq!(kept(&[0, 157, 158]), [true, false, true]);
    }
}

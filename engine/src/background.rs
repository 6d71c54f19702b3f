//! Long calls that go on after their caller has left, which the wire calls jobs.
//!
//! This keeps track of them and starts no thread: whoever runs the work gives its outcome to
//! [`BackgroundCall::finish`]. A call that is never finished is never forgotten.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use klog_learn::Progress;
use tokio::sync::watch;

use crate::error::{Error, Result};

const FINISHED_KEPT: usize = 100;

/// The running calls and the latest finished ones, oldest first.
#[derive(Default)]
pub struct BackgroundCalls(Mutex<VecDeque<Arc<BackgroundCall>>>);

pub struct BackgroundCall {
    pub id: String,
    /// Whether the call changes its domain, and so whether cancelling it does.
    pub writes: bool,
    pub progress: Progress,
    outcome: watch::Sender<Option<Result<serde_json::Value>>>,
}

impl BackgroundCalls {
    /// Notes a call that is starting, and forgets the oldest finished ones.
    pub fn track(&self, id: String, writes: bool, progress: Progress) -> Arc<BackgroundCall> {
        let call =
            Arc::new(BackgroundCall { id, writes, progress, outcome: watch::Sender::new(None) });
        let mut known = self.known();
        let is_finished = |call: &Arc<BackgroundCall>| call.outcome.borrow().is_some();
        while known.iter().filter(|call| is_finished(call)).count() > FINISHED_KEPT {
            let oldest = known.iter().position(is_finished);
            oldest.and_then(|oldest| known.remove(oldest));
        }
        known.push_back(call.clone());
        call
    }

    pub fn find(&self, id: &str) -> Result<Arc<BackgroundCall>> {
        self.known().iter().find(|call| call.id == id).cloned().ok_or_else(|| {
            let message = format!(
                "there is no job `{id}`: the server keeps the last {FINISHED_KEPT} until it stops"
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
    pub fn finish(&self, outcome: Result<serde_json::Value>) {
        self.outcome.send_replace(Some(outcome));
    }

    /// The call's answer or error, once it has finished.
    pub fn outcome(&self) -> Option<Result<serde_json::Value>> {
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

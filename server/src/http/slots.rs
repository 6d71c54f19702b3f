//! A bound on how much of one kind of work is in hand.
//!
//! Work holds its slot until it ends, and not only while its client waits. Otherwise a client that
//! hangs up and calls again could start any amount of it.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use klog_engine::Progress;
use serde::Serialize;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::answer::Json;
use crate::error::{Error, Result};

pub type Slot = OwnedSemaphorePermit;

pub struct Slots {
    free: Arc<Semaphore>,
    refusal: Error,
}

impl Slots {
    pub fn new(count: usize, what: &str, flag: &str) -> Slots {
        let message =
            format!("the server has its most {what}, {count}; try again, or raise {flag}");
        Slots {
            free: Arc::new(Semaphore::new(count.min(Semaphore::MAX_PERMITS))),
            refusal: Error::new(StatusCode::TOO_MANY_REQUESTS, "too_many_requests", message),
        }
    }

    pub fn take(&self) -> Result<Slot> {
        self.free.clone().try_acquire_owned().map_err(|_| self.refusal.clone())
    }

    /// Runs blocking work in a slot, which it holds to its end even if the client leaves.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let slot = self.take()?;
        blocking(move || {
            let _slot = slot;
            work()
        })
        .await
    }

    /// Runs a call of the engine in a slot, and prints its JSON there too, since it may be large.
    pub async fn answer<T: Serialize>(
        &self,
        work: impl FnOnce() -> klog_engine::Result<T> + Send + 'static,
    ) -> Result<Response> {
        self.run(|| Ok(Json(work()?).into_response())).await
    }

    /// The same for a read, which is cancelled if its client leaves.
    pub async fn read<T: Serialize>(
        &self,
        work: impl FnOnce(&Progress) -> klog_engine::Result<T> + Send + 'static,
    ) -> Result<Response> {
        let (_unless_answered, progress) = CancelOnDrop::new();
        self.answer(move || work(&progress)).await
    }
}

/// Stops the work of a caller who has gone.
pub struct CancelOnDrop(pub Progress);

impl CancelOnDrop {
    pub fn new() -> (CancelOnDrop, Progress) {
        let progress = Progress::default();
        (CancelOnDrop(progress.clone()), progress)
    }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Runs work off the async threads. A panic in it is the request's error.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}

//! Long calls. A caller either waits for the answer, or asks for a job to look in on.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use klog_proto::{Job, JobProgress, JobStatus};
use serde::Serialize;
use tokio::sync::watch;
use utoipa::IntoParams;

use super::App;
use super::answer::Json;
use super::observe::new_id;
use super::slots::{Slots, blocking};
use crate::error::{Error, Result};
use crate::learning::Progress;
use crate::tokens::Role;

const FINISHED_KEPT: usize = 100;
/// How long cancelling waits to see the job stop.
const STOPPING: Duration = Duration::from_secs(5);

pub struct Jobs {
    slots: Slots,
    /// Oldest first.
    known: Mutex<VecDeque<Arc<Tracked>>>,
}

pub struct Tracked {
    id: String,
    /// The role that it takes to start this call, and so to cancel it.
    pub role: Role,
    progress: Progress,
    outcome: watch::Sender<Option<Result<serde_json::Value>>>,
}

/// The header by which a caller asks for a job.
#[derive(IntoParams)]
#[into_params(parameter_in = Header)]
pub struct Prefer {
    /// `respond-async` answers 202 at once, with a job to follow.
    #[param(rename = "Prefer", value_type = Option<String>, nullable = false)]
    pub respond_async: bool,
}

impl<S: Sync> FromRequestParts<S> for Prefer {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Prefer> {
        let values = parts.headers.get_all("prefer").iter().filter_map(|value| value.to_str().ok());
        let mut preferences = values.flat_map(|value| value.split([',', ';']));
        Ok(Prefer {
            respond_async: preferences.any(|p| p.trim().eq_ignore_ascii_case("respond-async")),
        })
    }
}

impl App {
    /// Runs a call that takes `role`, in the way that its caller prefers.
    pub(super) async fn long_call<T: Serialize>(
        self: Arc<App>,
        prefer: Prefer,
        role: Role,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Result<Response> {
        let (slot, progress) = (self.jobs.slots.take()?, Progress::default());
        let reported = progress.clone();
        let work = move || {
            let _slot = slot;
            politely(|| serde_json::value::to_raw_value(&work(&reported)?).map_err(Error::internal))
        };
        if !prefer.respond_async {
            let _unless_answered = CancelOnDrop(progress);
            return blocking(|| Ok(Json(work()?).into_response())).await;
        }
        let job = self.jobs.track(role, progress);
        let headers = [
            (header::LOCATION.as_str(), format!("/v1/jobs/{}", job.id)),
            ("preference-applied", "respond-async".into()),
        ];
        let accepted = (StatusCode::ACCEPTED, headers, Json(job.report())).into_response();
        let result = blocking(|| serde_json::to_value(work()?).map_err(Error::internal));
        tokio::spawn(async move { job.outcome.send_replace(Some(result.await)) });
        Ok(accepted)
    }
}

/// Stops the work of a caller who has gone.
struct CancelOnDrop(Progress);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Runs work in a thread pool of its own, at a low priority. So predictions come first, and the
/// parallel parts of other requests never queue behind it.
fn politely<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().thread_name(|_| "klog-job".into());
    // Only on Linux is a priority a thread's own. Failing to lower it does no harm.
    #[cfg(target_os = "linux")]
    let pool = pool.start_handler(|_| _ = rustix::process::nice(5));
    pool.build().map_err(Error::internal)?.install(work)
}

impl Jobs {
    pub fn new(slots: Slots) -> Jobs {
        Jobs { slots, known: Mutex::default() }
    }

    pub fn find(&self, id: &str) -> Result<Arc<Tracked>> {
        self.known().iter().find(|job| job.id == id).cloned().ok_or_else(|| {
            let message = format!(
                "there is no job `{id}`: the server keeps the last {FINISHED_KEPT} until it stops"
            );
            Error::not_found("unknown_job", message)
        })
    }

    pub fn cancel_all(&self) {
        self.known().iter().for_each(|job| job.progress.cancel());
    }

    fn track(&self, role: Role, progress: Progress) -> Arc<Tracked> {
        let job =
            Arc::new(Tracked { id: new_id(), role, progress, outcome: watch::Sender::new(None) });
        let mut known = self.known();
        let is_finished = |job: &Arc<Tracked>| job.outcome.borrow().is_some();
        while known.iter().filter(|job| is_finished(job)).count() > FINISHED_KEPT {
            let oldest = known.iter().position(is_finished);
            oldest.and_then(|oldest| known.remove(oldest));
        }
        known.push_back(job.clone());
        job
    }

    fn known(&self) -> MutexGuard<'_, VecDeque<Arc<Tracked>>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Tracked {
    /// Asks the work to stop. It may finish first, and then its result stands.
    pub async fn cancel(&self) {
        self.progress.cancel();
        let _ = tokio::time::timeout(STOPPING, self.outcome.subscribe().wait_for(Option::is_some))
            .await;
    }

    pub fn report(&self) -> Job {
        let progress = JobProgress { done: self.progress.done(), total: self.progress.total() };
        let job = Job { id: self.id.clone(), progress, ..Job::default() };
        match &*self.outcome.borrow() {
            None => job,
            Some(Ok(result)) => {
                Job { status: JobStatus::Done, result: Some(result.clone()), ..job }
            }
            Some(Err(error)) => Job {
                status: if error.body().code == "cancelled" {
                    JobStatus::Cancelled
                } else {
                    JobStatus::Failed
                },
                error: Some(error.body().clone()),
                error_status: Some(error.status().as_u16()),
                ..job
            },
        }
    }
}

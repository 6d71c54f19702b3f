//! Long calls. A caller either waits for the answer, or asks for a job to look in on.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use klog_engine::{self as engine, BackgroundCall, ErrorKind, Progress, at_low_priority};
use klog_proto::{Job, JobProgress, JobStatus};
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::IntoParams;

use super::App;
use super::answer::Json;
use super::observe::new_id;
use super::slots::{CancelOnDrop, blocking, printed};
use crate::budget::Work;
use crate::error::{Error, Result};
use crate::tokens::Role;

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
    pub(super) async fn long_call<T: Serialize + Send>(
        self: Arc<App>,
        prefer: Prefer,
        role: Role,
        work: impl FnOnce(&Progress) -> engine::Result<T> + Send + 'static,
    ) -> Result<Response> {
        let (slot, progress) = (self.long_calls.take_as(role >= Role::Write)?, Progress::default());
        let kind = if role >= Role::Write { Work::Change } else { Work::Study };
        let (reported, budget) = (progress.clone(), self.budget.clone());
        let work = move || budget.spend(kind, &reported, || at_low_priority(|| work(&reported)));
        if !prefer.respond_async {
            let _unless_answered = CancelOnDrop(progress);
            return blocking(|| printed(work()?, slot)).await;
        }
        let call = self.background.track(new_id(), role >= Role::Write, progress);
        let headers = [
            (header::LOCATION.as_str(), format!("/v1/jobs/{}", call.id)),
            ("preference-applied", "respond-async".into()),
        ];
        let accepted = (StatusCode::ACCEPTED, headers, Json(report(&call))).into_response();
        let work = move || {
            let _slot = slot;
            serde_json::value::to_raw_value(&work()?)
                .map(Arc::from)
                .map_err(engine::Error::internal)
        };
        tokio::spawn(async move {
            let outcome = tokio::task::spawn_blocking(work).await;
            self.background.finish(&call, outcome.map_err(engine::Error::internal).flatten());
        });
        Ok(accepted)
    }
}

/// A `Job` whose result is text already.
#[derive(Serialize)]
pub struct Report {
    #[serde(flatten)]
    job: Job,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<Arc<RawValue>>,
}

/// A background call as the wire describes it.
pub fn report(call: &BackgroundCall) -> Report {
    let progress = JobProgress { done: call.progress.done(), total: call.progress.total() };
    let job = Job { id: call.id.clone(), progress, ..Job::default() };
    let outcome = call.outcome();
    let result = outcome.clone().and_then(Result::ok);
    let job = match outcome {
        None => job,
        Some(Ok(_)) => Job { status: JobStatus::Done, ..job },
        Some(Err(error)) => Job {
            status: match error.kind() {
                ErrorKind::Cancelled => JobStatus::Cancelled,
                _ => JobStatus::Failed,
            },
            error: Some(error.body().clone()),
            error_status: Some(Error::from(error).status().as_u16()),
            ..job
        },
    };
    Report { job, result }
}

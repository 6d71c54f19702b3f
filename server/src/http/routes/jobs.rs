//! Looking in on a job, and cancelling it.

use std::time::Duration;

use axum::extract::State;
use axum::response::Response;
use klog_proto::Job;

use crate::error::Result;
use crate::http::Shared;
use crate::http::extract::Names;
use crate::http::jobs::report;
use crate::tokens::Role;

/// How long cancelling waits to see the job stop.
const STOPPING: Duration = Duration::from_secs(5);

/// A job's progress, and its result or error once it has ended.
#[utoipa::path(get, path = "/v1/jobs/{id}", responses((status = 200, body = Job)))]
pub async fn get_job(State(app): Shared, names: Names) -> Result<Response> {
    let call = app.background.find(names.get("id"))?;
    app.queries.answer(move || Ok(report(&call))).await
}

/// Cancels a job. One that has ended stays as it ended.
#[utoipa::path(delete, path = "/v1/jobs/{id}", responses((status = 200, body = Job)))]
pub async fn cancel_job(role: Role, State(app): Shared, names: Names) -> Result<Response> {
    let call = app.background.find(names.get("id"))?;
    role.require(if call.writes { Role::Write } else { Role::Read })?;
    // A job that is slow to stop is reported as still running.
    let _ = tokio::time::timeout(STOPPING, call.cancel()).await;
    app.queries.answer(move || Ok(report(&call))).await
}

//! Looking in on a job, and cancelling it.

use axum::extract::State;
use axum::response::Response;
use klog_proto::Job;

use crate::error::Result;
use crate::http::Shared;
use crate::http::extract::Names;
use crate::tokens::Role;

/// A job's progress, and its result or error once it has ended.
#[utoipa::path(get, path = "/v1/jobs/{id}", responses((status = 200, body = Job)))]
pub async fn get_job(State(app): Shared, names: Names) -> Result<Response> {
    let job = app.jobs.find(names.get("id"))?;
    app.queries.answer(move || Ok(job.report())).await
}

/// Cancels a job. One that has ended stays as it ended.
#[utoipa::path(delete, path = "/v1/jobs/{id}", responses((status = 200, body = Job)))]
pub async fn cancel_job(role: Role, State(app): Shared, names: Names) -> Result<Response> {
    let job = app.jobs.find(names.get("id"))?;
    role.require(job.role)?;
    job.cancel().await;
    app.queries.answer(move || Ok(job.report())).await
}

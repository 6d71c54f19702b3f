//! Tasks and their vectors.

use axum::extract::{Request, State};
use axum::response::{IntoResponse, Response};
use klog_engine::read_json;
use klog_proto::{Deleted, FeatureFormat, FeaturesQuery, Task, TaskInfo, TaskList};

use crate::budget::Work;
use crate::error::Result;
use crate::http::answer::Json;
use crate::http::extract::{InDomain, InTask, Names, Query};
use crate::http::guard::{Admin, Writer};
use crate::http::slots::{CancelOnDrop, blocking};
use crate::http::stream::{NDJSON, TEXT, at_commit, written};
use crate::http::{Shared, body};

/// Lists a domain's tasks.
#[utoipa::path(get, path = "/v1/domains/{domain}/tasks", responses((status = 200, body = TaskList)))]
pub async fn list_tasks(State(app): Shared, InDomain(domain): InDomain) -> Result<Response> {
    app.queries.answer(move || Ok(TaskList { tasks: domain.tasks() })).await
}

/// Creates or changes a task, and answers it with every setting filled in. Its models stay.
#[utoipa::path(
    put,
    path = "/v1/domains/{domain}/tasks/{task}",
    request_body = Task,
    responses((status = 200, body = TaskInfo))
)]
pub async fn put_task(
    _: Writer,
    State(app): Shared,
    InDomain(domain): InDomain,
    names: Names,
    request: Request,
) -> Result<Response> {
    let bytes = body::json_bytes(request, &app).await?;
    let put = move |progress: &_| {
        domain.within(progress).put_task(names.get("task"), &read_task(&bytes)?)
    };
    app.writes.within(Work::Change, put).await
}

/// A task, or what `GET` said of one.
fn read_task(bytes: &[u8]) -> klog_engine::Result<Task> {
    read_json(bytes)
        .or_else(|error| read_json(bytes).map(|info: TaskInfo| info.task).map_err(|_| error))
}

/// A task's settings, its number of cases and its live model.
#[utoipa::path(get, path = "/v1/domains/{domain}/tasks/{task}", responses((status = 200, body = TaskInfo)))]
pub async fn get_task(InTask(task): InTask) -> Result<Json<TaskInfo>> {
    blocking(move || Ok(Json(task.info()?))).await
}

/// Deletes a task and its models.
#[utoipa::path(delete, path = "/v1/domains/{domain}/tasks/{task}", responses((status = 200, body = Deleted)))]
pub async fn delete_task(_: Admin, State(app): Shared, InTask(task): InTask) -> Result<Response> {
    app.writes.answer(move || task.delete().map(|()| Deleted { deleted: task.name().into() })).await
}

/// A line for each case, as a `CaseFeatures` or in libsvm, or a table of their history features.
/// The header `Klog-Commit` names their commit. `Klog-Sample: N` says that only one case in N is there.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/tasks/{task}/features",
    params(FeaturesQuery),
    responses((status = 200, content(
        (String = "application/x-ndjson"),
        (String = "text/plain"),
        (String = "text/csv"),
        (String = "application/vnd.apache.parquet")
    )))
)]
pub async fn get_features(
    State(app): Shared,
    InTask(task): InTask,
    Query(query): Query<FeaturesQuery>,
) -> Result<Response> {
    let slot = app.streams.take()?;
    let content_type = match query.format.unwrap_or_default() {
        FeatureFormat::Ndjson => NDJSON,
        FeatureFormat::Libsvm => TEXT,
        FeatureFormat::Csv => "text/csv; charset=utf-8",
        FeatureFormat::Parquet => "application/vnd.apache.parquet",
    };
    let (_unless_answered, progress) = CancelOnDrop::new();
    let features =
        move || app.budget.spend(Work::Study, &progress, || task.features(&query, &progress));
    let (features, slot) = blocking(move || Ok((features()?, slot))).await?;
    let (commit, sample) = (features.commit(), features.sample().map(|n| [("klog-sample", n)]));
    let body = written(slot, move |out| features.write(out));
    Ok((sample, at_commit(commit, content_type, body)).into_response())
}

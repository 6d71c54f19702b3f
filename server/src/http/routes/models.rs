//! A task's model versions.

use axum::extract::State;
use axum::response::Response;
use klog_proto::{ModelInfo, ModelList, Monitor, MonitorQuery, StrongestFeatures, StrongestQuery};

use crate::error::Result;
use crate::http::Shared;
use crate::http::answer::Json;
use crate::http::extract::{InTask, Names, Query};
use crate::http::guard::Writer;

/// The versions that are kept, with their commits, settings and scores.
#[utoipa::path(get, path = "/v1/domains/{domain}/tasks/{task}/models", responses((status = 200, body = ModelList)))]
pub async fn list_models(InTask(task): InTask) -> Result<Json<ModelList>> {
    Ok(Json(task.models().list()?))
}

/// One version.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/tasks/{task}/models/{version}",
    responses((status = 200, body = ModelInfo))
)]
pub async fn get_model(InTask(task): InTask, names: Names) -> Result<Json<ModelInfo>> {
    Ok(Json(task.models().get(names.version()?)?))
}

/// A model's strongest features, in words.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/tasks/{task}/models/{version}/features",
    params(StrongestQuery),
    responses((status = 200, body = StrongestFeatures))
)]
pub async fn strongest_features(
    State(app): Shared,
    InTask(task): InTask,
    names: Names,
    Query(query): Query<StrongestQuery>,
) -> Result<Response> {
    app.queries
        .read(move |progress| task.models().strongest_features(names.version()?, &query, progress))
        .await
}

/// Whether the live model is still good: its scores since training, and the drift of its features.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/tasks/{task}/monitor",
    params(MonitorQuery),
    responses((status = 200, body = Monitor))
)]
pub async fn monitor(
    State(app): Shared,
    InTask(task): InTask,
    Query(query): Query<MonitorQuery>,
) -> Result<Response> {
    app.queries.read(move |progress| task.models().monitor(&query, progress)).await
}

/// Makes a version the live one. With an earlier version, this rolls back.
#[utoipa::path(
    post,
    path = "/v1/domains/{domain}/tasks/{task}/models/{version}/promote",
    responses((status = 200, body = ModelInfo))
)]
pub async fn promote(
    _: Writer,
    State(app): Shared,
    InTask(task): InTask,
    names: Names,
) -> Result<Response> {
    app.writes.answer(move || task.models().promote(names.version()?)).await
}

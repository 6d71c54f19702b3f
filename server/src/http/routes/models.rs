//! A task's model versions.

use axum::extract::State;
use axum::response::Response;
use klog_proto::{ModelInfo, ModelList, StrongestFeatures, StrongestQuery};

use crate::error::Result;
use crate::http::Shared;
use crate::http::answer::Json;
use crate::http::extract::{InTask, Names, Query};
use crate::http::guard::Writer;

/// The versions that are kept, with their commits, settings and scores.
#[utoipa::path(get, path = "/v1/domains/{domain}/tasks/{task}/models", responses((status = 200, body = ModelList)))]
pub async fn list_models(InTask(domain, task): InTask) -> Result<Json<ModelList>> {
    domain.models(&task).map(Json)
}

/// One version.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/tasks/{task}/models/{version}",
    responses((status = 200, body = ModelInfo))
)]
pub async fn get_model(InTask(domain, task): InTask, names: Names) -> Result<Json<ModelInfo>> {
    domain.model(&task, names.version()?).map(Json)
}

/// A linear model's features of greatest weight, in words.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/tasks/{task}/models/{version}/features",
    params(StrongestQuery),
    responses((status = 200, body = StrongestFeatures))
)]
pub async fn strongest_features(
    State(app): Shared,
    InTask(domain, task): InTask,
    names: Names,
    Query(query): Query<StrongestQuery>,
) -> Result<Response> {
    app.queries.answer(move || domain.strongest_features(&task, names.version()?, &query)).await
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
    InTask(domain, task): InTask,
    names: Names,
) -> Result<Response> {
    app.writes.answer(move || domain.promote(&task, names.version()?)).await
}

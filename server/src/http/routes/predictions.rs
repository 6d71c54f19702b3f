//! Predictions.

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use klog_proto::{CaseRef, PredictAnswer, PredictQuery, PredictRequest, Slice};

use crate::error::Result;
use crate::http::extract::{InTask, JsonBody, Query};
use crate::http::{App, Shared};
use crate::wire::parameter_value;

/// Predicts any tuples, or a selection of cases: as things stand, as of a slice, or in a what-if.
#[utoipa::path(
    post,
    path = "/v1/domains/{domain}/tasks/{task}/predict",
    request_body = PredictRequest,
    responses((status = 200, body = PredictAnswer))
)]
pub async fn predict(
    State(app): Shared,
    task: InTask,
    JsonBody(request): JsonBody<PredictRequest>,
) -> Result<Response> {
    answer(&app, task, request).await
}

/// Predicts one tuple.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/tasks/{task}/predict",
    params(PredictQuery),
    responses((status = 200, body = PredictAnswer))
)]
pub async fn predict_one(
    State(app): Shared,
    task: InTask,
    Query(query): Query<PredictQuery>,
) -> Result<Response> {
    let case = CaseRef {
        interpretation: query.interpretation.as_deref().map(parameter_value),
        case: query.id.iter().map(|id| parameter_value(id)).collect(),
    };
    let request = PredictRequest {
        cases: Some(vec![case]),
        model: query.model,
        as_of: query.as_of.map(Slice::Text),
        ..PredictRequest::default()
    };
    answer(&app, task, request).await
}

async fn answer(
    app: &App,
    InTask(domain, task): InTask,
    request: PredictRequest,
) -> Result<Response> {
    match domain.predict_at_once(&task, &request)? {
        Some(answer) => Ok(Json(answer).into_response()),
        None => app.queries.answer(move || domain.predict(&task, &request)).await,
    }
}

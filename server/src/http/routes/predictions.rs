//! The routes of predictions.
//!
//! A few cases whose vectors are published are scored at once, on the async thread. All others take
//! a slot, and one that stores its predictions is a write.

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use klog_engine::{TaskHandle, parameter_value};
use klog_proto::{CaseRef, PageQuery, PredictAnswer, PredictQuery, PredictRequest, Slice, Wanted};

use crate::budget::Work;
use crate::error::{Error, Result};
use crate::http::answer::Json;
use crate::http::extract::{InTask, JsonBody, Query};
use crate::http::{App, Shared};
use crate::tokens::Role;

/// Predicts any tuples, or a selection of cases: as things stand, as of a slice, or in a what-if.
#[utoipa::path(
    post,
    path = "/v1/domains/{domain}/tasks/{task}/predict",
    params(PageQuery),
    request_body = PredictRequest,
    responses((status = 200, body = PredictAnswer))
)]
pub async fn predict(
    role: Role,
    State(app): Shared,
    InTask(task): InTask,
    Query(page): Query<PageQuery>,
    JsonBody(mut request): JsonBody<PredictRequest>,
) -> Result<Response> {
    request.sort = either("sort", page.sort, request.sort)?;
    request.limit = either("limit", page.limit, request.limit)?;
    request.cursor = either("cursor", page.cursor, request.cursor)?;
    if request.store_as.is_none() {
        return answer(&app, task, request).await;
    }
    role.require(Role::Write)?;
    app.writes.within(Work::Change, move |progress| task.predict(&request, progress)).await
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
    InTask(task): InTask,
    Query(query): Query<PredictQuery>,
) -> Result<Response> {
    let case = CaseRef {
        interpretation: query.interpretation.as_deref().map(parameter_value),
        case: query.id.iter().map(|id| parameter_value(id)).collect(),
    };
    let request = PredictRequest {
        cases: Some(vec![case]),
        model: query.model,
        explain: query.explain.as_deref().map(wanted).transpose()?,
        as_of: query.as_of.map(Slice::Text),
        at: query.at.map(Slice::Text),
        ..PredictRequest::default()
    };
    answer(&app, task, request).await
}

fn either<T: PartialEq>(name: &str, in_url: Option<T>, in_body: Option<T>) -> Result<Option<T>> {
    if in_url.is_some() && in_body.is_some() && in_url != in_body {
        let message = format!("the URL and the body give different values for `{name}`");
        return Err(Error::malformed("invalid_parameter", message));
    }
    Ok(in_url.or(in_body))
}

fn wanted(text: &str) -> Result<Wanted> {
    let message = "the parameter `explain` must be true, false or a number of features";
    serde_json::from_str(text).map_err(|_| Error::malformed("invalid_parameter", message))
}

async fn answer(app: &App, task: TaskHandle, request: PredictRequest) -> Result<Response> {
    match task.predict_at_once(&request)? {
        Some(answer) => Ok(Json(answer).into_response()),
        None => app.queries.read(move |progress| task.predict(&request, progress)).await,
    }
}

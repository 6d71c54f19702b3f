//! The long calls: training, evaluation, tuning and retraining.
//!
//! Each answers when it is done, or at once with a job if its caller sends `Prefer: respond-async`.

use axum::extract::State;
use axum::response::Response;
use klog_proto::{
    EvaluateRequest, Evaluation, Job, RetrainAnswer, RetrainRequest, TrainAnswer, TrainRequest,
    TuneRequest, Tuning,
};

use crate::error::Result;
use crate::http::Shared;
use crate::http::extract::{InTask, JsonBody};
use crate::http::guard::Writer;
use crate::http::jobs::Prefer;
use crate::tokens::Role;

/// Trains a new version of the task's model, and by default promotes it.
#[utoipa::path(
    post,
    path = "/v1/domains/{domain}/tasks/{task}/train",
    params(Prefer),
    request_body = TrainRequest,
    responses((status = 200, body = TrainAnswer), (status = 202, body = Job))
)]
pub async fn train(
    _: Writer,
    State(app): Shared,
    InTask(task): InTask,
    prefer: Prefer,
    JsonBody(request): JsonBody<TrainRequest>,
) -> Result<Response> {
    app.long_call(prefer, Role::Write, move |progress| task.models().train(&request, progress))
        .await
}

/// Measures how well the task can be learned. It stores nothing.
#[utoipa::path(
    post,
    path = "/v1/domains/{domain}/tasks/{task}/evaluate",
    params(Prefer),
    request_body = EvaluateRequest,
    responses((status = 200, body = Evaluation), (status = 202, body = Job))
)]
pub async fn evaluate(
    State(app): Shared,
    InTask(task): InTask,
    prefer: Prefer,
    JsonBody(request): JsonBody<EvaluateRequest>,
) -> Result<Response> {
    app.long_call(prefer, Role::Read, move |progress| task.models().evaluate(&request, progress))
        .await
}

/// Searches feature settings and `c` within a selection. With `apply`, it stores the best.
#[utoipa::path(
    post,
    path = "/v1/domains/{domain}/tasks/{task}/tune",
    params(Prefer),
    request_body = TuneRequest,
    responses((status = 200, body = Tuning), (status = 202, body = Job))
)]
pub async fn tune(
    role: Role,
    State(app): Shared,
    InTask(task): InTask,
    prefer: Prefer,
    JsonBody(request): JsonBody<TuneRequest>,
) -> Result<Response> {
    let needed = if request.apply == Some(true) { Role::Write } else { Role::Read };
    role.require(needed)?;
    app.long_call(prefer, needed, move |progress| task.models().tune(&request, progress)).await
}

/// Trains on the last labelled slices, and promotes the model if its recipe checks well.
///
/// It does nothing where the training data and the settings are unchanged.
#[utoipa::path(
    post,
    path = "/v1/domains/{domain}/tasks/{task}/retrain",
    params(Prefer),
    request_body = RetrainRequest,
    responses((status = 200, body = RetrainAnswer), (status = 202, body = Job))
)]
pub async fn retrain(
    _: Writer,
    State(app): Shared,
    InTask(task): InTask,
    prefer: Prefer,
    JsonBody(request): JsonBody<RetrainRequest>,
) -> Result<Response> {
    app.long_call(prefer, Role::Write, move |progress| task.models().retrain(&request, progress))
        .await
}

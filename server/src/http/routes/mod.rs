//! The handlers, by resource. Each one's comment and attribute are its OpenAPI description.

mod console;
mod domains;
mod draft;
mod facts;
mod graphs;
mod jobs;
mod learning;
mod models;
mod operations;
mod predictions;
mod sources;
mod subscribe;
mod tasks;

use std::sync::Arc;

use klog_proto::ErrorBody;
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "klog",
        description = "Features and predictions for relational data, kept current"
    ),
    components(schemas(ErrorBody, klog_proto::CaseFeatures, klog_proto::Update))
)]
struct Document;

pub fn all() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::with_openapi(Document::openapi())
        .routes(routes!(domains::list_domains))
        .routes(routes!(domains::put_program, domains::get_domain, domains::delete_domain))
        .routes(routes!(draft::draft))
        .routes(routes!(facts::post_facts, facts::get_facts))
        .routes(routes!(facts::get_relation))
        .routes(routes!(facts::get_problems))
        .routes(routes!(sources::list_sources))
        .routes(routes!(sources::get_source, sources::delete_source))
        .routes(routes!(graphs::get_diagram))
        .routes(routes!(graphs::get_graph))
        .routes(routes!(tasks::list_tasks))
        .routes(routes!(tasks::put_task, tasks::get_task, tasks::delete_task))
        .routes(routes!(tasks::get_features))
        .routes(routes!(learning::train))
        .routes(routes!(learning::evaluate))
        .routes(routes!(learning::tune))
        .routes(routes!(learning::retrain))
        .routes(routes!(predictions::predict, predictions::predict_one))
        .routes(routes!(subscribe::subscribe))
        .routes(routes!(models::list_models))
        .routes(routes!(models::get_model))
        .routes(routes!(models::strongest_features))
        .routes(routes!(models::promote))
        .routes(routes!(models::monitor))
        .routes(routes!(jobs::get_job, jobs::cancel_job))
        .routes(routes!(operations::backup))
        .routes(routes!(operations::healthz))
        .routes(routes!(operations::readyz))
        .routes(routes!(operations::metrics))
        .routes(routes!(operations::openapi))
        .routes(routes!(console::console))
        .routes(routes!(console::console_file))
}

//! The E/R diagram, and the graphs of interpretations and cases.

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use klog_proto::{DiagramQuery, Graph, GraphFormat, GraphQuery};

use crate::domain::Domain;
use crate::error::Result;
use crate::export::graph::{Dot, Gml};
use crate::http::Shared;
use crate::http::extract::Query;
use crate::http::stream::{TEXT, at_commit};

/// The E/R diagram of the signatures.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/diagram",
    params(DiagramQuery),
    responses((status = 200, content((Graph = "application/json"), (String = "text/vnd.graphviz"), (String = "text/plain"))))
)]
pub async fn get_diagram(
    State(app): Shared,
    domain: Domain,
    Query(query): Query<DiagramQuery>,
) -> Result<Response> {
    app.queries.run(move || Ok(drawn(&domain.diagram(), query.format))).await
}

/// An interpretation's graph, or with `task` and `id` the part of it around a case.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/graph",
    params(GraphQuery),
    responses((status = 200, content((Graph = "application/json"), (String = "text/vnd.graphviz"), (String = "text/plain"))))
)]
pub async fn get_graph(
    State(app): Shared,
    domain: Domain,
    Query(query): Query<GraphQuery>,
) -> Result<Response> {
    app.queries.run(move || Ok(drawn(&domain.graph(&query)?, query.format))).await
}

fn drawn(graph: &Graph, format: Option<GraphFormat>) -> Response {
    match format.unwrap_or_default() {
        GraphFormat::Json => Json(graph).into_response(),
        GraphFormat::Dot => {
            at_commit(graph.commit, "text/vnd.graphviz; charset=utf-8", Dot(graph).to_string())
        }
        GraphFormat::Gml => at_commit(graph.commit, TEXT, Gml(graph).to_string()),
    }
}

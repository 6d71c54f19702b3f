//! The E/R diagram, and the graphs of interpretations and cases.

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use klog_proto::{DiagramQuery, Graph, GraphFormat, GraphQuery};

use crate::budget::Work;
use crate::error::Result;
use crate::http::Shared;
use crate::http::answer::Json;
use crate::http::extract::{InDomain, Query};
use crate::http::slots::CancelOnDrop;
use crate::http::stream::{TEXT, at_commit};
use crate::pictures::svg::{Subject, Svg};
use crate::pictures::text::{Dot, Gml};

/// The E/R diagram of the signatures.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/diagram",
    params(DiagramQuery),
    responses((status = 200, content((Graph = "application/json"), (String = "text/vnd.graphviz"), (String = "text/plain"), (String = "image/svg+xml"))))
)]
pub async fn get_diagram(
    State(app): Shared,
    InDomain(domain): InDomain,
    Query(query): Query<DiagramQuery>,
) -> Result<Response> {
    app.queries.run(move || Ok(drawn(&domain.diagram(), Subject::Signatures, query.format))).await
}

/// An interpretation's graph, or with `task` and `id` the part of it around a case.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/graph",
    params(GraphQuery),
    responses((status = 200, content((Graph = "application/json"), (String = "text/vnd.graphviz"), (String = "text/plain"), (String = "image/svg+xml"))))
)]
pub async fn get_graph(
    State(app): Shared,
    InDomain(domain): InDomain,
    Query(query): Query<GraphQuery>,
) -> Result<Response> {
    let (_unless_answered, progress) = CancelOnDrop::new();
    let budget = app.budget.clone();
    let graph = move || {
        budget.spend(Work::Query, &progress, || {
            domain
                .facts()
                .graph(&query, &progress)
                .map(|graph| drawn(&graph, Subject::Atoms, query.format))
        })
    };
    app.queries.run(move || Ok(graph()?)).await
}

fn drawn(graph: &Graph, subject: Subject, format: Option<GraphFormat>) -> Response {
    match format.unwrap_or_default() {
        GraphFormat::Json => Json(graph).into_response(),
        GraphFormat::Dot => {
            at_commit(graph.commit, "text/vnd.graphviz; charset=utf-8", Dot(graph).to_string())
        }
        GraphFormat::Gml => at_commit(graph.commit, TEXT, Gml(graph).to_string()),
        GraphFormat::Svg => {
            // A browser runs an SVG document's scripts, so it is told that there are none.
            let policy = [(header::CONTENT_SECURITY_POLICY, "default-src 'none'")];
            let picture = Svg::new(graph, subject).to_string();
            (policy, at_commit(graph.commit, "image/svg+xml", picture)).into_response()
        }
    }
}

//! Domains and their programs.

use axum::extract::{Request, State};
use axum::response::Response;
use klog_proto::{Deleted, DomainInfo, DomainList, ProgramAnswer};

use crate::budget::Work;
use crate::error::Result;
use crate::http::Shared;
use crate::http::answer::Json;
use crate::http::body::Limited;
use crate::http::extract::{InDomain, Names};
use crate::http::guard::Admin;
use crate::http::line_ends::OneLine;

/// Lists the domains, with their tasks.
#[utoipa::path(get, path = "/v1/domains", responses((status = 200, body = DomainList)))]
pub async fn list_domains(State(app): Shared) -> Json<DomainList> {
    Json(app.service.list())
}

/// Creates a domain, or replaces its program and keeps its facts. A bad program changes nothing.
#[utoipa::path(
    put,
    path = "/v1/domains/{domain}",
    request_body(content = String, content_type = "text/plain"),
    responses((status = 200, body = ProgramAnswer))
)]
pub async fn put_program(
    _: Admin,
    State(app): Shared,
    names: Names,
    request: Request,
) -> Result<Response> {
    let (service, limit) = (app.service.clone(), app.service.limits().program_bytes as u64);
    let bytes = Limited::new(request, limit, "--max-program-bytes")?.bytes().await?;
    let put = move |progress: &_| {
        let source = klog_formats::read_packed_text(&bytes[..], limit)?;
        let mut one_line = OneLine::new();
        one_line.read(source.as_bytes());
        one_line.check()?;
        service.put_program_within(names.get("domain"), &source, progress)
    };
    app.writes.within(Work::Change, put).await
}

/// The program, signatures, counts, slices and tasks.
#[utoipa::path(get, path = "/v1/domains/{domain}", responses((status = 200, body = DomainInfo)))]
pub async fn get_domain(State(app): Shared, InDomain(domain): InDomain) -> Result<Response> {
    app.queries.answer(move || Ok(domain.info())).await
}

/// Deletes a domain with its facts, tasks and models.
#[utoipa::path(delete, path = "/v1/domains/{domain}", responses((status = 200, body = Deleted)))]
pub async fn delete_domain(_: Admin, State(app): Shared, names: Names) -> Result<Response> {
    let (service, deleted) = (app.service.clone(), names.get("domain").to_owned());
    app.queries.answer(move || service.delete(&deleted).map(|()| Deleted { deleted })).await
}

//! The positions that writes have reached in named logs.

use axum::extract::State;
use axum::response::Response;
use klog_proto::{Deleted, Source, Sources};

use crate::error::Result;
use crate::http::Shared;
use crate::http::answer::Json;
use crate::http::extract::{InDomain, Names};
use crate::http::guard::Writer;

/// Every source that a write has named, with its position.
#[utoipa::path(get, path = "/v1/domains/{domain}/sources", responses((status = 200, body = Sources)))]
pub async fn list_sources(InDomain(domain): InDomain) -> Json<Sources> {
    Json(Sources { sources: domain.facts().sources().into_iter().map(|it| it.0).collect() })
}

/// How far a source has been written. All that its position covers is on disk.
#[utoipa::path(get, path = "/v1/domains/{domain}/sources/{name}", responses((status = 200, body = Source)))]
pub async fn get_source(InDomain(domain): InDomain, names: Names) -> Result<Json<Source>> {
    Ok(Json(domain.facts().source(names.get("name"))?))
}

/// Forgets a source's position. Its facts stay.
#[utoipa::path(delete, path = "/v1/domains/{domain}/sources/{name}", responses((status = 200, body = Deleted)))]
pub async fn delete_source(
    _: Writer,
    State(app): Shared,
    InDomain(domain): InDomain,
    names: Names,
) -> Result<Response> {
    let deleted = names.get("name").to_owned();
    let delete = move || domain.facts().delete_source(&deleted).map(|()| Deleted { deleted });
    app.writes.answer(delete).await
}

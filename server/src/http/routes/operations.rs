//! What operators and their tools call.

use std::io::{self, BufReader};

use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use klog_proto::Health;

use crate::error::{Error, Result};
use crate::http::answer::Json;
use crate::http::guard::{Admin, recovering};
use crate::http::slots::blocking;
use crate::http::stream::written;
use crate::http::{Phase, Shared, health};
use crate::metrics::Format;

/// Answers as long as the process is alive.
#[utoipa::path(get, path = "/healthz", responses((status = 200, body = Health)))]
pub async fn healthz() -> Json<Health> {
    health("ok")
}

/// Answers 503, with the reason, until recovery is done, while a peer is missing or a dataflow is
/// being rebuilt, while the store cannot take writes, and once the server is stopping.
#[utoipa::path(get, path = "/readyz", responses((status = 200, body = Health)))]
pub async fn readyz(State(app): Shared) -> Result<Json<Health>> {
    match app.phase() {
        Phase::Recovering => {
            Err(app.service.check_workers().err().map_or_else(recovering, Error::from))
        }
        Phase::Ready => {
            app.service.check_workers()?;
            if app.service.store().is_in_doubt() {
                blocking(move || Ok(app.service.store().check_writable()?)).await?;
            }
            Ok(health("ready"))
        }
        Phase::Stopping => Err(Error::unavailable("stopping", "the server is stopping")),
    }
}

/// Metrics for Prometheus.
#[utoipa::path(
    get,
    path = "/metrics",
    responses((status = 200, content((String = "text/plain"), (String = "application/openmetrics-text"))))
)]
pub async fn metrics(State(app): Shared, headers: HeaderMap) -> Result<Response> {
    let accept = headers.get(header::ACCEPT).and_then(|accept| accept.to_str().ok());
    let format = Format::accepted(accept.unwrap_or_default());
    app.monitoring.refresh();
    let text = blocking(move || app.metrics.text(format).map_err(Error::internal)).await?;
    Ok(([(header::CONTENT_TYPE, format.content_type())], text).into_response())
}

/// This document.
#[utoipa::path(get, path = "/openapi.json", responses((status = 200, body = Object)))]
pub async fn openapi(State(app): Shared) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], app.contract.document.clone()).into_response()
}

/// A consistent copy of the store. To restore it, make it `klog.redb` in an empty data directory.
#[utoipa::path(
    get,
    path = "/v1/backup",
    responses((status = 200, body = String, content_type = "application/octet-stream"))
)]
pub async fn backup(_: Admin, State(app): Shared) -> Result<Response> {
    let slot = app.streams.take_as(true)?;
    let (file, slot) = blocking(move || Ok((app.service.store().backup()?, slot))).await?;
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"klog.redb\""),
    ];
    let length = [(header::CONTENT_LENGTH, file.metadata().map_err(Error::internal)?.len())];
    let mut file = BufReader::with_capacity(1 << 18, file);
    Ok((headers, length, written(slot, move |out| io::copy(&mut file, out).map(drop)))
        .into_response())
}

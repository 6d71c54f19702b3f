//! A task's updates as server-sent events.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use klog_engine::{Event, Subscription};

use crate::error::{Error, Result};
use crate::http::extract::InTask;
use crate::http::slots::blocking;
use crate::http::stream::{Outlet, at_commit, channel};
use crate::http::{App, Phase, Shared};

/// A comment this often keeps proxies from closing a quiet stream, and finds dead readers.
const HEARTBEAT: Duration = Duration::from_secs(15);
const COMMENT: Bytes = Bytes::from_static(b":\n\n");

/// Server-sent events, each an `Update`: the predictions that a commit or a promotion changed.
///
/// A reader that falls too far behind is dropped, and misses nothing if it resumes.
#[utoipa::path(
    get,
    path = "/v1/domains/{domain}/tasks/{task}/subscribe",
    params(("Last-Event-ID" = Option<u64>, Header, nullable = false, description = "The commit to resume after")),
    responses((status = 200, body = String, content_type = "text/event-stream"))
)]
pub async fn subscribe(
    State(app): Shared,
    InTask(task): InTask,
    headers: HeaderMap,
) -> Result<Response> {
    let (after, slot) = (last_event(&headers)?, app.streams.take()?);
    let (subscription, slot) = blocking(move || Ok((task.subscribe(after)?, slot))).await?;
    let (outlet, body) = channel();
    let response = at_commit(subscription.commit, "text/event-stream", body);
    tokio::spawn(async move {
        let _slot = slot;
        relay(&app, subscription, &outlet).await?;
        outlet.finish().await
    });
    // Otherwise nginx would hold events back until its buffer is full.
    let unbuffered = [("x-accel-buffering", "no")];
    Ok(([(header::CACHE_CONTROL, "no-store")], unbuffered, response).into_response())
}

fn last_event(headers: &HeaderMap) -> Result<Option<u64>> {
    let Some(id) = headers.get("last-event-id").filter(|id| !id.is_empty()) else {
        return Ok(None);
    };
    let commit = id.to_str().ok().and_then(|id| id.parse().ok());
    commit
        .map(Some)
        .ok_or_else(|| Error::malformed("invalid_header", "Last-Event-ID must be a commit"))
}

async fn relay(app: &App, mut subscription: Subscription, outlet: &Outlet) -> io::Result<()> {
    outlet.send(COMMENT).await?;
    for event in subscription.missed {
        outlet.send(frame(event).await?).await?;
    }
    loop {
        let chunk = tokio::select! {
            biased;
            event = subscription.events.recv() => match event {
                Ok(event) => frame(event).await?,
                // The task is gone, or the reader is too far behind.
                Err(_) => return Ok(()),
            },
            () = app.reached(Phase::Stopping) => return Ok(()),
            () = outlet.closed() => return Ok(()),
            () = tokio::time::sleep(HEARTBEAT) => COMMENT,
        };
        outlet.send(chunk).await?;
    }
}

async fn frame(event: Arc<Event>) -> io::Result<Bytes> {
    let write = move || {
        let update = event.update().map_err(io::Error::other)?;
        Ok(format!("id: {}\ndata: {}\n\n", update.commit, serde_json::to_string(&update)?).into())
    };
    tokio::task::spawn_blocking(write).await?
}

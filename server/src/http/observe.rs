//! An id, a log line and metrics for each request.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::Response;

use super::{Shared, body};
use crate::error::Error;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Successes here come by the thousand and say little, so they are logged at debug level.
const CHATTY: [&str; 4] = ["/healthz", "/readyz", "/metrics", "/predict"];

/// An id that differs from all others of this process, and almost surely from any other's.
pub fn new_id() -> String {
    static NEXT: LazyLock<AtomicU64> = LazyLock::new(|| RandomState::new().hash_one(()).into());
    format!("{:016x}", NEXT.fetch_add(1, Ordering::Relaxed))
}

pub async fn observe(State(app): Shared, request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id = given_id(request.headers()).unwrap_or_else(new_id);
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let route = request.extensions().get::<MatchedPath>().cloned();
    let route = route.as_ref().map_or("unknown", MatchedPath::as_str);

    let mut response = next.run(request.map(body::lingering)).await;

    let (status, took) = (response.status(), started.elapsed());
    let is_ours = [Method::GET, Method::POST, Method::PUT, Method::DELETE].contains(&method);
    app.metrics.count_request(
        if is_ours { method.as_str() } else { "other" },
        route,
        status.as_u16(),
        took,
    );

    // The query string, the headers and a client's mistakes may hold secrets, so none is logged.
    let error = response.extensions().get::<Error>();
    macro_rules! log {
        ($level:ident $(, $field:ident = $value:expr)?) => {
            tracing::$level!(
                request_id = id,
                method = method.as_str(),
                path = uri.path(),
                status = status.as_u16(),
                ms = took.as_micros() as f64 / 1000.0,
                code = error.map(|error| error.body().code.as_str()),
                $($field = $value,)?
                "request"
            )
        };
    }
    if status.is_server_error() && route != "/readyz" {
        log!(error, error = error.map(Error::to_string));
    } else if status.is_success() && CHATTY.iter().any(|end| route.ends_with(end)) {
        log!(debug);
    } else {
        log!(info);
    }

    let headers = response.headers_mut();
    headers.extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

/// The id that a client or a proxy gave, if it is fit for a log.
fn given_id(headers: &HeaderMap) -> Option<String> {
    let id = headers.get(REQUEST_ID)?.to_str().ok()?;
    let is_plain = id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte));
    (is_plain && (1..=128).contains(&id.len())).then(|| id.into())
}

//! The console's files, from the binary. They hold nothing of a domain, so they need no token.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use include_dir::{Dir, include_dir};

use crate::error::Result;
use crate::http::extract::Names;

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/console");

/// The page may use this server's files and routes, and nothing inline or from elsewhere.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const KINDS: [(&str, &str); 4] = [
    (".html", "text/html; charset=utf-8"),
    (".js", "text/javascript; charset=utf-8"),
    (".css", "text/css; charset=utf-8"),
    (".svg", "image/svg+xml"),
];

/// The console.
#[utoipa::path(get, path = "/", responses((status = 200, body = String, content_type = "text/html")))]
pub async fn console() -> Result<Response> {
    serve("index.html")
}

/// A part of the console. Their names may change with any release.
#[utoipa::path(
    get,
    path = "/console/{file}",
    responses((status = 200, content((String = "text/html"), (String = "text/javascript"), (String = "text/css"), (String = "image/svg+xml"))))
)]
pub async fn console_file(names: Names) -> Result<Response> {
    serve(names.get("file"))
}

fn serve(name: &str) -> Result<Response> {
    let kind = KINDS.iter().find(|(ending, _)| name.ends_with(ending));
    let ((_, content_type), file) = kind.zip(FILES.get_file(name)).ok_or_else(|| {
        klog_engine::Error::not_found("unknown_route", format!("the console has no file `{name}`"))
    })?;
    let headers = [
        (header::CONTENT_TYPE, *content_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::REFERRER_POLICY, "no-referrer"),
        // After an upgrade, old files must not meet new ones.
        (header::CACHE_CONTROL, "no-cache"),
    ];
    Ok((headers, file.contents()).into_response())
}

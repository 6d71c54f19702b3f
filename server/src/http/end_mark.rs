//! A mark after the last byte of a streamed answer, for clients that ask for one.
//!
//! A proxy may pass on an answer that broke off as if it were whole. A client that sends
//! `Klog-End-Mark: true` gets a word in the header of that name, and the same word after the
//! body, but only if the body is whole.

use std::future::ready;

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::{HeaderName, HeaderValue, header};
use axum::middleware::Next;
use axum::response::{AppendHeaders, IntoResponse, Response};
use futures_util::{StreamExt, stream};

use super::observe::new_id;
use crate::connections::has_length;

const END_MARK: HeaderName = HeaderName::from_static("klog-end-mark");

pub async fn mark_end(request: Request, next: Next) -> Response {
    let is_wanted = request.headers().get(END_MARK).is_some_and(|value| value == "true");
    let mut response = next.run(request).await;
    if has_length(&response) {
        return response;
    }
    response.headers_mut().append(header::VARY, HeaderValue::from_name(END_MARK));
    if !is_wanted {
        return response;
    }
    let mark = format!("end-{}", new_id());
    // Hyper reads no further than a body's first error.
    let last = stream::once(ready(Ok(Bytes::from(mark.clone()))));
    let marked = response.map(|body| Body::from_stream(body.into_data_stream().chain(last)));
    (AppendHeaders([(END_MARK, mark)]), marked).into_response()
}

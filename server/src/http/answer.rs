//! Answers and errors as JSON. Each ends its line, so that a shell's prompt starts on the next.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use klog_proto::ErrorBody;
use serde::Serialize;

use crate::error::Error;

pub struct Json<T>(pub T);

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        match serde_json::to_vec(&self.0) {
            Ok(mut line) => {
                line.push(b'\n');
                ([(header::CONTENT_TYPE, "application/json")], line).into_response()
            }
            Err(cause) => Error::internal(cause).into_response(),
        }
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let body = Json(ErrorBody { error: self.body().clone() });
        let mut response = (self.status(), body).into_response();
        let advice = match self.status() {
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                Some((header::RETRY_AFTER, "1"))
            }
            _ => None,
        };
        response.headers_mut().extend(advice.map(|(name, v)| (name, HeaderValue::from_static(v))));
        // For the log.
        response.extensions_mut().insert(self);
        response
    }
}

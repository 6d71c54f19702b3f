//! An error as HTTP has it: a status, and the body that goes with it.
//!
//! The engine's errors get their statuses here, and nowhere else.

use std::fmt;

use axum::http::StatusCode;
use klog_engine::{self as engine, ErrorKind};
use klog_proto as proto;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub struct Error {
    status: StatusCode,
    body: Box<proto::Error>,
}

impl Error {
    pub fn body(&self) -> &proto::Error {
        &self.body
    }

    pub(crate) fn status(&self) -> StatusCode {
        self.status
    }

    pub(crate) fn new(status: StatusCode, code: &str, message: impl ToString) -> Error {
        let (code, message) = (code.into(), message.to_string());
        Error { status, body: Box::new(proto::Error { code, message, ..Default::default() }) }
    }

    pub(crate) fn malformed(code: &str, message: impl ToString) -> Error {
        engine::Error::malformed(code, message).into()
    }

    pub(crate) fn invalid(code: &str, message: impl ToString) -> Error {
        engine::Error::invalid(code, message).into()
    }

    pub(crate) fn unavailable(code: &str, message: impl ToString) -> Error {
        engine::Error::unavailable(code, message).into()
    }

    pub(crate) fn internal(cause: impl fmt::Display) -> Error {
        engine::Error::internal(cause).into()
    }
}

impl From<engine::Error> for Error {
    fn from(error: engine::Error) -> Error {
        let status = match error.kind() {
            ErrorKind::Malformed => StatusCode::BAD_REQUEST,
            ErrorKind::Invalid | ErrorKind::TooFewCases => StatusCode::UNPROCESSABLE_ENTITY,
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::Conflict | ErrorKind::Cancelled => StatusCode::CONFLICT,
            ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            ErrorKind::UnsupportedFormat => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            ErrorKind::Outage | ErrorKind::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            ErrorKind::DiskFull => StatusCode::INSUFFICIENT_STORAGE,
            ErrorKind::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Error { status, body: Box::new(error.body().clone()) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.body.fmt(f)
    }
}

impl std::error::Error for Error {}

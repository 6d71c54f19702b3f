//! The one error type: an HTTP status, and the body that goes with it.

use std::fmt;

use axum::http::StatusCode;
use klog_dataflow::Error as FlowError;
use klog_formats::ReadError;
use klog_kernel::TupleError;
use klog_lang::{FrameError, Origin, SliceError, nearest};
use klog_proto as proto;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Up to this many known names are listed where none is near the unknown one.
const NAMES_LISTED: usize = 20;
const OUTAGE: &str = "unavailable";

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

    /// The request cannot be read.
    pub(crate) fn malformed(code: &str, message: impl ToString) -> Error {
        Error::new(StatusCode::BAD_REQUEST, code, message)
    }

    /// The request can be read, but what it says is wrong.
    pub(crate) fn invalid(code: &str, message: impl ToString) -> Error {
        Error::new(StatusCode::UNPROCESSABLE_ENTITY, code, message)
    }

    pub(crate) fn not_found(code: &str, message: impl ToString) -> Error {
        Error::new(StatusCode::NOT_FOUND, code, message)
    }

    /// The request would be right in another state of the domain.
    pub(crate) fn conflict(code: &str, message: impl ToString) -> Error {
        Error::new(StatusCode::CONFLICT, code, message)
    }

    pub(crate) fn too_large(message: impl ToString) -> Error {
        Error::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", message)
    }

    pub(crate) fn unavailable(code: &str, message: impl ToString) -> Error {
        Error::new(StatusCode::SERVICE_UNAVAILABLE, code, message)
    }

    /// Workers are lost, and the server will mend that by itself when it can.
    pub(crate) fn outage(reason: impl ToString) -> Error {
        Error::unavailable(OUTAGE, reason)
    }

    pub(crate) fn is_outage(&self) -> bool {
        self.body.code == OUTAGE
    }

    /// A fault of the server's own.
    pub(crate) fn internal(cause: impl fmt::Display) -> Error {
        let message = format!("the server failed: {cause}");
        Error::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", message)
    }

    pub(crate) fn wrong_answer() -> Error {
        Error::internal("a question got another's answer")
    }

    pub(crate) fn cancelled() -> Error {
        Error::conflict("cancelled", "the call was cancelled")
    }

    pub(crate) fn with(mut self, detail: &str, value: impl serde::Serialize) -> Error {
        match serde_json::to_value(value) {
            Ok(serde_json::Value::Null) | Err(_) => None,
            Ok(value) => self.body.details.insert(detail.into(), value),
        };
        self
    }

    /// The same refusal, with more to say if there is any.
    pub(crate) fn adding(mut self, more: Option<impl fmt::Display>) -> Error {
        self.body.message.extend(more.map(|more| format!("; {more}")));
        self
    }

    /// Names the place of the fault, in the message and in the details.
    pub(crate) fn at(mut self, origin: Origin) -> Error {
        let line = origin.line.map(|line| format!("line {line}"));
        let column = origin.column.map(|column| format!("column {column}"));
        let place: Vec<_> = [origin.source.clone(), line, column].into_iter().flatten().collect();
        if !place.is_empty() {
            self.body.message = format!("{}: {}", place.join(", "), self.body.message);
        }
        self.with("file", origin.source).with("line", origin.line).with("column", origin.column)
    }

    /// Adds the known name that `name` likely misspells, or else a list of those there are.
    pub(crate) fn suggesting<'a>(
        mut self,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Error {
        let known: Vec<&str> = known.into_iter().collect();
        let suggestion = nearest(name, known.iter().copied());
        if let Some(suggestion) = suggestion {
            self.body.message += &format!("; did you mean `{suggestion}`?");
        } else if (1..=NAMES_LISTED).contains(&known.len()) {
            self.body.message += &format!("; the known ones are `{}`", known.join("`, `"));
        }
        self.with("suggestion", suggestion)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.body.fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<FlowError> for Error {
    fn from(error: FlowError) -> Error {
        let text = error.to_string();
        match error {
            FlowError::Fact { code, message, origin } => Error::invalid(code, message).at(origin),
            FlowError::Frame(error) => error.into(),
            FlowError::Limit { rule, line, .. } => Error::invalid("limit_exceeded", text)
                .with("rule", rule.map(|rule| rule.to_string()))
                .with("line", line),
            FlowError::TooManyCases { count, limit } => {
                Error::invalid("too_many_cases", text).with("count", count).with("limit", limit)
            }
            FlowError::Relation { code: code @ "unknown_relation", .. } => {
                Error::not_found(code, text)
            }
            FlowError::Relation { code, .. } => Error::invalid(code, text),
            FlowError::Interrupted => Error::cancelled(),
            FlowError::Unavailable(_) => Error::outage(text),
        }
    }
}

impl From<FrameError> for Error {
    fn from(error: FrameError) -> Error {
        Error::invalid("invalid_task", error)
    }
}

impl From<SliceError> for Error {
    fn from(error: SliceError) -> Error {
        Error::invalid("invalid_slice", error)
    }
}

impl From<ReadError> for Error {
    fn from(ReadError { code, message, origin }: ReadError) -> Error {
        match code {
            "too_large" => Error::too_large(message),
            "unsupported_format" => Error::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, code, message),
            _ => Error::invalid(code, message),
        }
        .at(origin)
    }
}

impl From<TupleError> for Error {
    fn from(error: TupleError) -> Error {
        match error {
            TupleError::UnknownInterpretation(_) => {
                Error::not_found("unknown_interpretation", error)
            }
            TupleError::UnknownEntity { .. } | TupleError::AbsentEntity { .. } => {
                Error::not_found("unknown_entity", error)
            }
            _ => Error::invalid("invalid_case", error),
        }
    }
}

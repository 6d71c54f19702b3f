//! Why a call failed. Callers branch on an error's [`ErrorKind`]. Its code, message and details
//! are for the user, and those that were released never change.

use std::fmt;

use klog_dataflow::Error as FlowError;
use klog_facts::Refused;
use klog_formats::{ReadError, ReadErrorKind};
use klog_kernel::TupleError;
use klog_lang::{FrameError, Origin, SliceError, nearest};
use klog_proto as proto;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Up to this many known names are listed where none is near the unknown one.
const NAMES_LISTED: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The request cannot be read.
    Malformed,
    /// The request can be read, but what it says is wrong.
    Invalid,
    /// There are too few labelled cases, or classes, to learn from. Later facts may bring them.
    TooFewCases,
    NotFound,
    /// The request would be right in another state of the domain.
    Conflict,
    Cancelled,
    TooLarge,
    UnsupportedFormat,
    /// Workers are lost, and the engine will mend that by itself when it can.
    Outage,
    /// The store or a domain is out of service, and may need an operator.
    Unavailable,
    DiskFull,
    /// A fault of klog's own.
    Internal,
}

#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    body: Box<proto::Error>,
}

impl Error {
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The code, the message and the details.
    pub fn body(&self) -> &proto::Error {
        &self.body
    }

    pub(crate) fn new(kind: ErrorKind, code: &str, message: impl ToString) -> Error {
        let (code, message) = (code.into(), message.to_string());
        Error { kind, body: Box::new(proto::Error { code, message, ..Default::default() }) }
    }

    pub fn malformed(code: &str, message: impl ToString) -> Error {
        Error::new(ErrorKind::Malformed, code, message)
    }

    pub fn invalid(code: &str, message: impl ToString) -> Error {
        Error::new(ErrorKind::Invalid, code, message)
    }

    pub fn not_found(code: &str, message: impl ToString) -> Error {
        Error::new(ErrorKind::NotFound, code, message)
    }

    pub(crate) fn conflict(code: &str, message: impl ToString) -> Error {
        Error::new(ErrorKind::Conflict, code, message)
    }

    pub fn too_large(message: impl ToString) -> Error {
        Error::new(ErrorKind::TooLarge, "too_large", message)
    }

    pub fn unavailable(code: &str, message: impl ToString) -> Error {
        Error::new(ErrorKind::Unavailable, code, message)
    }

    pub fn outage(reason: impl ToString) -> Error {
        Error::new(ErrorKind::Outage, "unavailable", reason)
    }

    pub(crate) fn is_outage(&self) -> bool {
        self.kind == ErrorKind::Outage
    }

    pub fn internal(cause: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Internal, "internal", format!("the server failed: {cause}"))
    }

    pub(crate) fn cancelled() -> Error {
        Error::new(ErrorKind::Cancelled, "cancelled", "the call was cancelled")
    }

    pub fn with(mut self, detail: &str, value: impl serde::Serialize) -> Error {
        match serde_json::to_value(value) {
            Ok(serde_json::Value::Null) | Err(_) => None,
            Ok(value) => self.body.details.insert(detail.into(), value),
        };
        self
    }

    /// The same refusal, with more to say if there is any.
    pub fn adding(mut self, more: Option<impl fmt::Display>) -> Error {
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
    pub fn suggesting<'a>(mut self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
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
            FlowError::Fact(Refused { code, message, origin }) => {
                Error::invalid(code, message).at(origin)
            }
            FlowError::Frame(error) => error.into(),
            FlowError::Limit { rule, line, .. } => Error::invalid("limit_exceeded", text)
                .with("rule", rule.map(|rule| rule.to_string()))
                .with("line", line),
            FlowError::TooManyCases { count, limit } => {
                Error::invalid("too_many_cases", text).with("count", count).with("limit", limit)
            }
            FlowError::TooManyFeatures { limit } => {
                Error::invalid("too_many_features", text).with("limit", limit)
            }
            FlowError::Outgrown { cause, .. } => (*cause).into(),
            FlowError::UnknownRelation(_) => Error::not_found("unknown_relation", text),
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

impl From<klog_history::Misfit> for Error {
    fn from(error: klog_history::Misfit) -> Error {
        Error::invalid("invalid_task", error)
    }
}

impl From<SliceError> for Error {
    fn from(error: SliceError) -> Error {
        Error::invalid("invalid_slice", error)
    }
}

impl From<ReadError> for Error {
    fn from(ReadError { kind, code, message, origin }: ReadError) -> Error {
        match kind {
            ReadErrorKind::Invalid => Error::invalid(code, message),
            ReadErrorKind::TooLarge => Error::new(ErrorKind::TooLarge, code, message),
            ReadErrorKind::UnsupportedFormat => {
                Error::new(ErrorKind::UnsupportedFormat, code, message)
            }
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

//! Why a command failed, and the exit status that says so.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use klog_formats::{ReadError, ReadErrorKind};
use klog_lang::Origin;
use klog_proto as proto;
use serde_json::json;

use crate::output::{Output, note};

pub type Result<T = ()> = std::result::Result<T, Failure>;

pub enum Failure {
    /// The work could not be done. It has the shape of the server's errors.
    Error(proto::Error),
    /// The flags make no sense together.
    Usage(String),
    /// The result, which has been printed, is a failure.
    Reported,
    /// Whoever read the output has had enough, as `head` does.
    ClosedPipe,
}

impl Failure {
    pub fn new(code: &str, message: impl Into<String>) -> Failure {
        Failure::Error(error(code, message.into()))
    }

    /// A failure to read or write a file.
    pub fn file(verb: &str, path: &Path, cause: io::Error) -> Failure {
        Failure::new("file", format!("cannot {verb} {}: {cause}", path.display()))
    }

    pub fn report(self, output: Output) -> ExitCode {
        let (error, status) = match self {
            Failure::Error(error) => (error, 1),
            Failure::Usage(message) => (error("usage", message), 2),
            Failure::Reported => return ExitCode::FAILURE,
            Failure::ClosedPipe => return ExitCode::SUCCESS,
        };
        note(format_args!("error: {error}"));
        // The failure has been told, whether or not standard output is still open.
        let _ = output.result(&json!({"error": error}), String::new);
        ExitCode::from(status)
    }
}

fn error(code: &str, message: String) -> proto::Error {
    proto::Error { code: code.into(), message, details: serde_json::Map::new() }
}

/// An error at a place in a file.
pub fn placed(code: &str, message: String, origin: Origin) -> Failure {
    let Origin { source, line, column } = origin.clone();
    let located = ReadError { kind: ReadErrorKind::Invalid, code: "", message, origin };
    let mut error = error(code, located.to_string());
    let place = [("file", json!(source)), ("line", json!(line)), ("column", json!(column))];
    error
        .details
        .extend(place.into_iter().filter(|(_, v)| !v.is_null()).map(|(k, v)| (k.into(), v)));
    Failure::Error(error)
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Failure {
        placed(error.code, error.message, error.origin)
    }
}

impl From<klog_draft::Error> for Failure {
    fn from(error: klog_draft::Error) -> Failure {
        Failure::new(error.code(), error.to_string())
    }
}

impl From<klog_postgres::Error> for Failure {
    fn from(error: klog_postgres::Error) -> Failure {
        Failure::new("database", error.to_string())
    }
}

impl From<klog_engine::Error> for Failure {
    fn from(error: klog_engine::Error) -> Failure {
        Failure::Error(error.body().clone())
    }
}

impl From<klog_server::Error> for Failure {
    fn from(error: klog_server::Error) -> Failure {
        Failure::Error(error.body().clone())
    }
}

impl From<klog_client::Error> for Failure {
    fn from(error: klog_client::Error) -> Failure {
        match error {
            klog_client::Error::Refused { error, .. } => Failure::Error(error),
            klog_client::Error::Unreachable { .. } => Failure::new(
                "unreachable",
                format!("{error}. Start one with `klog serve`, or name another with --url"),
            ),
            klog_client::Error::Insecure { .. } => Failure::new(
                "insecure",
                format!("{error}. --ca-file names a private certificate authority"),
            ),
            _ => Failure::new("bad_answer", error.to_string()),
        }
    }
}

/// An I/O error with no file to name is one of standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::new("output", format!("cannot write the output: {error}")),
        }
    }
}

//! Why the follower has stopped, and so what it does next.

use klog_formats::ReadError;
use klog_mirror::Fault;

use crate::failure::Failure;

pub enum Stop {
    /// The server or the database is away or busy.
    Wait(String),
    /// The program, the tasks or the tables are no longer those that it started with.
    Changed,
    /// The stream cannot tell what has happened, for this reason.
    Copy(String),
    Failed(Failure),
}

impl Stop {
    pub fn failed(code: &str, message: String) -> Stop {
        Stop::Failed(Failure::new(code, message))
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Stop {
        Stop::Failed(failure)
    }
}

impl From<ReadError> for Stop {
    fn from(error: ReadError) -> Stop {
        Stop::Failed(error.into())
    }
}

impl From<klog_postgres::Error> for Stop {
    fn from(error: klog_postgres::Error) -> Stop {
        if error.is_passing() { Stop::Wait(error.to_string()) } else { Stop::Failed(error.into()) }
    }
}

impl From<klog_client::Error> for Stop {
    fn from(error: klog_client::Error) -> Stop {
        // A write whose answer was lost may have been stored after the position was read again.
        let is_passing = matches!(error, klog_client::Error::Unreachable { .. })
            || matches!(error.status(), Some(408 | 429 | 500..))
            || error.code() == Some("position_conflict");
        if is_passing { Stop::Wait(error.to_string()) } else { Stop::Failed(error.into()) }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        match fault {
            Fault::Refused(error) => error.into(),
            Fault::NeedsCopy(reason) => Stop::Copy(reason),
            Fault::Unfit(message) => Stop::failed("cannot_follow", message),
        }
    }
}

//! Why a domain refuses a change or a question.

use klog_facts::Refused;
use klog_kernel::Stopped;
use klog_lang::{Frame, FrameError, Predicate};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Fact(#[from] Refused),
    #[error(transparent)]
    Frame(#[from] FrameError),
    /// A rule went past one of the limits.
    #[error("{message}")]
    Limit { message: String, rule: Option<Predicate>, line: Option<u32> },
    #[error(
        "the task would have at least {count} cases, and the limit is {limit}: derive the tuples that \
         matter with a rule, and name that predicate in the task's `cases`"
    )]
    TooManyCases { count: u64, limit: u64 },
    #[error(
        "the task's features would take more than the limit of {limit} bytes: lower its `radius` or \
         its `distance`, or raise --max-task-bytes"
    )]
    TooManyFeatures { limit: u64 },
    /// The tasks of a frame have passed one of the two limits above.
    #[error("{cause}")]
    Outgrown { frame: Box<Frame>, cause: Box<Error> },
    #[error("{0}")]
    UnknownRelation(String),
    #[error("{message}")]
    Relation { code: &'static str, message: String },
    #[error("the work was cancelled")]
    Interrupted,
    /// The workers cannot be reached or have failed. Trying again may help.
    #[error("{0}")]
    Unavailable(String),
}

impl From<Stopped> for Error {
    fn from(Stopped: Stopped) -> Error {
        Error::Interrupted
    }
}

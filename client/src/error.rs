//! Why a call failed.

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The server answered with an error.
    #[error("{error}")]
    Refused { status: u16, error: klog_proto::Error },
    /// No answer came, or it broke off. A write may still have taken effect.
    #[error("cannot reach the klog server at {url}: {cause}")]
    Unreachable { url: String, cause: String },
    /// What answered does not speak klog's interface.
    #[error("the answer from {url} is not a klog server's: {cause}")]
    Unreadable { url: String, cause: String },
    /// The server's certificate cannot be trusted, or it does not speak TLS.
    #[error("cannot make a secure connection to {url}: {cause}")]
    Insecure { url: String, cause: String },
    /// The request could not be made.
    #[error("{0}")]
    Request(String),
}

impl Error {
    /// The stable name of the server's error, such as `unknown_task`.
    pub fn code(&self) -> Option<&str> {
        match self {
            Error::Refused { error, .. } => Some(&error.code),
            _ => None,
        }
    }

    pub fn status(&self) -> Option<u16> {
        match self {
            Error::Refused { status, .. } => Some(*status),
            _ => None,
        }
    }
}

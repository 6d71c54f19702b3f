//! Why the database could not be read or written. No message holds a password.

use std::io;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The URL, a variable or a table is not as it must be.
    #[error("{0}")]
    Unusable(String),
    /// Another try may well work.
    #[error("{0}")]
    Interrupted(String),
    /// The database's own error, with its SQLSTATE.
    #[error("PostgreSQL says: {message}")]
    Refused { state: String, message: String },
}

impl Error {
    /// Whether waiting may mend it: the database is starting, stopping, full or busy.
    pub fn is_passing(&self) -> bool {
        match self {
            Error::Unusable(_) => false,
            Error::Interrupted(_) => true,
            Error::Refused { state, .. } => {
                ["08", "40", "57", "53300", "55006", "55P03"].iter().any(|it| state.starts_with(it))
                    && state != "08P01"
            }
        }
    }

    pub(crate) fn garbled() -> Error {
        Error::Unusable("what answers there does not speak PostgreSQL's protocol".into())
    }

    /// Adds advice to the database's error with this SQLSTATE.
    pub(crate) fn advising(mut self, on: &str, advice: &str) -> Error {
        if let Error::Refused { state, message } = &mut self
            && state == on
        {
            *message = format!("{}. {advice}", message.trim_end_matches('.'));
        }
        self
    }
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Error {
        Error::Interrupted(format!("the connection to PostgreSQL broke: {cause}"))
    }
}

//! Why no draft could be made.

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("no column identifies the rows: give each table of things an id column")]
    NoEntities,
    /// The target's name fits no place in the data, or several, or one that cannot be predicted.
    #[error("{0}")]
    UnknownTarget(String),
}

impl Error {
    /// The name that a user's program can tell the error by. It never changes.
    pub fn code(&self) -> &'static str {
        match self {
            Error::NoEntities => "no_entities",
            Error::UnknownTarget(_) => "unknown_target",
        }
    }
}

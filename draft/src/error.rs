//! Why no draft could be made.

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("no column identifies the rows: give each table of things an id column")]
    NoEntities,
    /// The target's name fits no place in the data, or several, or one that cannot be predicted.
    #[error("{0}")]
    UnknownTarget(String),
    /// The name after a question's `for` fits no table or column, or none that tells things apart.
    #[error("{0}")]
    UnknownSet(String),
    #[error("no table has a column `{0}`")]
    UnknownColumn(String),
    /// The rows' times cannot be told.
    #[error("{0}")]
    Undated(String),
    #[error("`{0}` comes as facts, and a question is drafted from tables: write a program for it")]
    NoTable(String),
    #[error("{file} lacks the column `{column}`, which the other files of `{table}` have")]
    UnlikeFiles { file: String, table: String, column: String },
    #[error("{0} has no rows")]
    NoRows(String),
    /// What is to be kept or hidden fits nothing in the data, or cannot be.
    #[error("{0}")]
    Overruled(String),
}

impl Error {
    /// The name that a user's program can tell the error by. It never changes.
    pub fn code(&self) -> &'static str {
        match self {
            Error::NoEntities => "no_entities",
            Error::UnknownTarget(_) => "unknown_target",
            Error::UnknownSet(_) => "invalid_question",
            Error::UnknownColumn(_) | Error::UnlikeFiles { .. } => "unknown_column",
            Error::Undated(_) => "no_time",
            Error::NoTable(_) => "no_table",
            Error::NoRows(_) => "no_rows",
            Error::Overruled(_) => "invalid_parameter",
        }
    }
}

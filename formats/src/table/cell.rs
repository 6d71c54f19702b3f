//! One cell of a table, and where its row is.

use std::borrow::Cow;
use std::fmt;

use klog_lang::Value;

use crate::error::{ReadError, quoted};
use crate::value_from_text;

/// A cell as its file has it: text to be interpreted, or a value that the file has typed.
#[derive(Clone)]
pub(super) enum Cell<'a> {
    Text(&'a str),
    Value(Value),
}

impl Cell<'_> {
    pub fn is_empty(&self) -> bool {
        matches!(self, Cell::Text("") | Cell::Value(Value::Missing))
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Cell::Text(text) => Cow::Borrowed(text),
            Cell::Value(Value::Atom(text)) => Cow::Borrowed(text),
            Cell::Value(value) => Cow::Owned(value.to_string()),
        }
    }

    /// The cell as the name of something, whatever the rest of its column holds.
    pub fn name(&self) -> Value {
        match self {
            _ if self.is_empty() => Value::Missing,
            Cell::Text(text) => value_from_text(text).into_identifier(),
            Cell::Value(value) => value.clone().into_identifier(),
        }
    }
}

/// Where a row is: its line in the file, and its number among the rows of data.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub line: u32,
    pub row: u64,
}

impl Place {
    pub fn error(self, column: usize, name: &str, cause: &str) -> ReadError {
        let message = format!("row {}, column {}: {cause}", self.row, quoted(name));
        ReadError::new("bad_cell", message).at(self.line, column as u32 + 1)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "row {} (line {})", self.row, self.line)
    }
}

//! One cell of a table, and where its row is.

use std::borrow::Cow;
use std::fmt;

use klog_lang::Value;

use super::time::{Time, clock_text};
use super::words::word;
use crate::error::{ReadError, quoted};
use crate::value::{code, string_code};

/// A cell as its file has it. Each kind says how much the file has declared about it.
#[derive(Clone)]
pub(super) enum Cell<'a> {
    /// Text of a file that has no types, so it may be anything.
    Text(Cow<'a, str>),
    /// A string of a file that often holds numbers as strings: JSON, a workbook or SQLite. As a
    /// name it is exact, and as a measure it is read like any text.
    Quoted(Cow<'a, str>),
    /// A string of a column of strings. It is exact unless the program says that it is numeric.
    Exact(Cow<'a, str>),
    /// A number whose digits may matter, as those of a decimal do.
    Numeral(Cow<'a, str>),
    Time(Time),
    Value(Value),
}

impl<'a> Cell<'a> {
    pub const EMPTY: Cell<'static> = Cell::Value(Value::Missing);

    pub fn of_text(text: &'a str) -> Cell<'a> {
        Cell::Text(text.into())
    }

    /// Spreadsheets and lengths of time have no integers apart from their floats.
    pub fn of_amount(amount: f64) -> Cell<'a> {
        Cell::Value(Value::Float(amount).into_identifier())
    }

    pub fn of_clock(time: jiff::civil::Time) -> Cell<'a> {
        Cell::Exact(clock_text(time).into())
    }

    pub fn borrowed(&self) -> Cell<'_> {
        match self {
            Cell::Text(text) => Cell::Text(Cow::Borrowed(text)),
            Cell::Quoted(text) => Cell::Quoted(Cow::Borrowed(text)),
            Cell::Exact(text) => Cell::Exact(Cow::Borrowed(text)),
            Cell::Numeral(text) => Cell::Numeral(Cow::Borrowed(text)),
            Cell::Time(time) => Cell::Time(*time),
            Cell::Value(value) => Cell::Value(value.clone()),
        }
    }

    /// The text of a cell that is neither a number nor a time in its file.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Cell::Text(text) | Cell::Quoted(text) | Cell::Exact(text) => Some(text),
            _ => None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.as_str().map_or(matches!(self, Cell::Value(Value::Missing)), str::is_empty)
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Cell::Text(text) | Cell::Quoted(text) | Cell::Exact(text) | Cell::Numeral(text) => {
                Cow::Borrowed(text)
            }
            Cell::Time(time) => Cow::Owned(time.to_string()),
            Cell::Value(Value::Missing) => Cow::Borrowed(""),
            Cell::Value(Value::Atom(text)) => Cow::Borrowed(text),
            Cell::Value(value) => Cow::Owned(value.to_string()),
        }
    }

    /// The cell as the name of something.
    pub fn name(&self) -> Value {
        match self {
            _ if self.is_empty() => Value::Missing,
            Cell::Text(text) | Cell::Numeral(text) => code(text).unwrap_or_else(|| word(text)),
            Cell::Quoted(text) | Cell::Exact(text) => {
                string_code(text).unwrap_or_else(|| word(text))
            }
            Cell::Time(time) => time.value(),
            Cell::Value(value) => value.clone().into_identifier(),
        }
    }
}

/// The identifier that a cell of delimited text gives: `12.0` is 12, and `4.10` stays as it is.
pub fn identifier_from_text(text: &str) -> Value {
    Cell::of_text(text).name()
}

/// Where a row is: its line in the file, and its number among the rows of data.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub line: u32,
    pub row: u64,
}

impl Place {
    /// In a file that has no lines.
    pub fn of_row(row: u64) -> Place {
        Place { line: u32::try_from(row).unwrap_or(0), row }
    }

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

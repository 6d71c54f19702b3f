//! Why input could not be read, and where.

use std::{fmt, io};

use klog_lang::{Origin, nearest};

/// `message` names the cause without the place. `Display` gives both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    pub kind: ReadErrorKind,
    /// A stable name for the kind of mistake, such as `syntax_error` or `too_large`.
    pub code: &'static str,
    pub message: String,
    pub origin: Origin,
}

/// What a caller may want to treat differently, as HTTP does with a status for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadErrorKind {
    /// A mistake in the input or in the options.
    Invalid,
    /// The input is beyond a limit.
    TooLarge,
    UnsupportedFormat,
}

pub(crate) type Result<T> = std::result::Result<T, ReadError>;

impl ReadError {
    pub(crate) fn new(code: &'static str, message: impl Into<String>) -> ReadError {
        let kind = ReadErrorKind::Invalid;
        ReadError { kind, code, message: message.into(), origin: Origin::default() }
    }

    pub(crate) fn too_large(message: impl Into<String>) -> ReadError {
        ReadError { kind: ReadErrorKind::TooLarge, ..ReadError::new("too_large", message) }
    }

    pub(crate) fn unsupported_format(message: impl Into<String>) -> ReadError {
        let kind = ReadErrorKind::UnsupportedFormat;
        ReadError { kind, ..ReadError::new("unsupported_format", message) }
    }

    pub(crate) fn on_line(mut self, line: u32) -> ReadError {
        self.origin.line = Some(line);
        self
    }

    pub(crate) fn at(mut self, line: u32, column: u32) -> ReadError {
        self.origin.column = Some(column);
        self.on_line(line)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Origin { source, line, column } = &self.origin;
        let line = line.map(|line| format!("line {line}"));
        let column = column.map(|column| format!("column {column}"));
        let place: Vec<String> = [source.clone(), line, column].into_iter().flatten().collect();
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for ReadError {}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        error.downcast().unwrap_or_else(|error| {
            ReadError::new("unreadable", format!("the input could not be read: {error}"))
        })
    }
}

/// The end of a message about an unknown name: the nearest known one, or else all of them.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str> + Clone) -> String {
    match nearest(name, known.clone()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("the choices are {}", listed(known)),
    }
}

/// Names in backticks, the first twenty of a long list.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(20).map(quoted).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Text from the input in backticks, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(60)];
    let ellipsis = if shown.len() < text.len() { "..." } else { "" };
    format!("`{}{ellipsis}`", shown.replace(char::is_control, " "))
}

//! Delimited text as records of trimmed cells.
//!
//! The `csv` crate would take an unclosed quote for a cell that runs to the end of the file, and
//! a quote after padding for text. Both are silent misreads, so cells are split here.

use crate::error::{ReadError, Result};

/// What stands between two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
    /// Two spaces or more, so that a cell may hold one.
    Gaps,
    /// `::`
    Colons,
}

/// How a cell holds a quote or a delimiter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    /// It stands in quotes, and a quote inside is written twice.
    Quote,
    /// A backslash stands before it. `\t` and `\n` are a tab and a line end.
    Backslash,
    /// The same where that was a guess, so that the backslashes of `C:\temp` stay.
    SomeBackslashes,
    /// It holds no delimiter, and quotes are text.
    None,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Dialect {
    pub delimiter: Delimiter,
    pub escape: Escape,
}

impl Delimiter {
    pub const TAB: Delimiter = Delimiter::Byte(b'\t');

    /// The character by which a locale is guessed.
    pub(super) fn byte(self) -> u8 {
        if let Delimiter::Byte(byte) = self { byte } else { b' ' }
    }

    /// The text before the first delimiter, and that after it.
    fn split(self, line: &str) -> (&str, Option<&str>) {
        let parts = match self {
            Delimiter::Byte(byte) => line.split_once(char::from(byte)),
            Delimiter::Colons => line.split_once("::"),
            Delimiter::Spaces => line.trim_end().split_once([' ', '\t']),
            Delimiter::Gaps => line.trim_end().split_once("  "),
        };
        parts.map_or((line, None), |(cell, rest)| (cell, Some(rest)))
    }
}

impl Escape {
    pub(crate) const NAMES: &[(&str, Escape)] =
        &[("quote", Escape::Quote), ("backslash", Escape::Backslash), ("none", Escape::None)];

    fn has_backslashes(self) -> bool {
        matches!(self, Escape::Backslash | Escape::SomeBackslashes)
    }
}

#[derive(Clone, Default)]
pub(super) struct Record {
    pub line: u32,
    /// The cells end to end, and where each ends.
    text: String,
    ends: Vec<usize>,
    /// The line of a quote that is still open.
    open_quote: Option<u32>,
    /// Whether the last line ended with a backslash, so that its cell goes on.
    is_continued: bool,
}

impl Record {
    pub fn of_cells<T: AsRef<str>>(line: u32, cells: impl Iterator<Item = T>) -> Record {
        let mut record = Record { line, ..Record::default() };
        for cell in cells {
            record.text.push_str(cell.as_ref());
            record.ends.push(record.text.len());
        }
        record
    }

    pub fn is_open(&self) -> bool {
        self.open_quote.is_some() || self.is_continued
    }

    /// Gives up a record that is not whole.
    pub fn abandon(&mut self) {
        (self.open_quote, self.is_continued) = (None, false);
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        let starts = std::iter::once(0).chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| self.text[start..end].trim())
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
            .last()
            .map_or(0, |(at, _)| at + 1)
    }

    pub fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim_start().is_empty()
    }

    /// Starts a record with this line, or goes on with an open quote. True if it is now whole.
    pub fn add_line(&mut self, number: u32, mut line: &str, dialect: Dialect) -> Result<bool> {
        if self.is_open() {
            self.text.push('\n');
        } else {
            self.line = number;
            self.text.clear();
            self.ends.clear();
        }
        let Dialect { delimiter, escape } = dialect;
        let is_padding = |c: char| matches!(c, ' ' | '\t') && delimiter != Delimiter::Byte(c as u8);
        loop {
            if !self.is_open() {
                line = line.trim_start_matches(is_padding);
                if let Some(inside) = line.strip_prefix('"').filter(|_| escape != Escape::None) {
                    (self.open_quote, line) = (Some(number), inside);
                }
            }
            let rest = if let Some(opened) = self.open_quote {
                let Some(after) = self.add_quoted(line, escape) else { return Ok(false) };
                let (padding, rest) = delimiter.split(after);
                if !padding.trim().is_empty() {
                    return Err(self.bad_quote(opened, "has text after its closing quote"));
                }
                rest
            } else if escape.has_backslashes() {
                let rest = self.add_escaped(line, dialect);
                if self.is_continued {
                    return Ok(false);
                }
                rest
            } else {
                let (cell, rest) = delimiter.split(line);
                self.text.push_str(cell);
                rest
            };
            self.ends.push(self.text.len());
            if self.ends.len() > super::MOST_COLUMNS {
                let message = format!("the row has more than {} cells", super::MOST_COLUMNS);
                return Err(ReadError::new("ragged_row", message).on_line(self.line));
            }
            let Some(rest) = rest else { return Ok(true) };
            line = rest;
        }
    }

    /// Takes a cell that has no quotes, and gives what follows its delimiter.
    fn add_escaped<'a>(&mut self, mut line: &'a str, dialect: Dialect) -> Option<&'a str> {
        self.is_continued = false;
        // Some programs write the backslash before a delimiter, and leave all others as they are.
        let escapes_all = dialect.escape == Escape::Backslash;
        let (mut cell, mut rest) = dialect.delimiter.split(line);
        while let Some((before, after)) = cell.split_once('\\') {
            self.text.push_str(before);
            line = &line[before.len() + 1..];
            let taken = match line.chars().next() {
                Some(delimiter) if after.is_empty() => {
                    self.text.push(delimiter);
                    (cell, rest) = dialect.delimiter.split(&line[delimiter.len_utf8()..]);
                    line = &line[delimiter.len_utf8()..];
                    continue;
                }
                None if escapes_all => {
                    self.is_continued = true;
                    return None;
                }
                _ if escapes_all => self.unescape(after, dialect.escape),
                _ => self.unescape("", dialect.escape),
            };
            (cell, line) = (&after[taken..], &line[taken..]);
        }
        self.text.push_str(cell);
        rest
    }

    /// Takes what a backslash before `after` stands for, and says how many bytes of that it used.
    fn unescape(&mut self, after: &str, escape: Escape) -> usize {
        let meant = match (after.as_bytes().first(), escape) {
            (Some(b'"'), _) => Some('"'),
            (Some(b'\\'), _) => Some('\\'),
            (Some(b'\''), Escape::Backslash) => Some('\''),
            (Some(b't'), Escape::Backslash) => Some('\t'),
            (Some(b'n'), Escape::Backslash) => Some('\n'),
            (Some(b'r'), Escape::Backslash) => Some('\r'),
            _ => None,
        };
        self.text.push(meant.unwrap_or('\\'));
        usize::from(meant.is_some())
    }

    /// Takes text up to the closing quote, and gives what follows that.
    fn add_quoted<'a>(&mut self, mut line: &'a str, escape: Escape) -> Option<&'a str> {
        let other = if escape.has_backslashes() { b'\\' } else { b'"' };
        while let Some(at) = memchr::memchr2(b'"', other, line.as_bytes()) {
            self.text.push_str(&line[..at]);
            let after = &line[at + 1..];
            line = match (line.as_bytes()[at], after.strip_prefix('"')) {
                (b'\\', _) if after.is_empty() && escape == Escape::Backslash => after,
                (b'\\', _) => &after[self.unescape(after, escape)..],
                (_, Some(rest)) => {
                    self.text.push('"');
                    rest
                }
                (_, None) => {
                    self.open_quote = None;
                    return Some(after);
                }
            };
        }
        self.text.push_str(line);
        None
    }

    /// Checks that the text has not ended inside quotes.
    pub fn end(&self) -> Result<()> {
        if self.is_continued {
            let message = "the text ends with a backslash, as if it had been cut short";
            return Err(ReadError::new("syntax_error", message).on_line(self.line));
        }
        self.open_quote.map_or(Ok(()), |line| Err(self.bad_quote(line, "is never closed")))
    }

    fn bad_quote(&self, line: u32, fault: &str) -> ReadError {
        let message = format!(
            "the quoted cell that starts here {fault}: put the whole cell in quotes, and write a \
             quote inside it twice. If quotes are plain text in this file, set `escape` to `none`"
        );
        ReadError::new("syntax_error", message).at(line, self.ends.len() as u32 + 1)
    }
}

/// The delimiter that a line such as `sep=;` names for Excel.
pub(super) fn separator_line(line: &str) -> Option<u8> {
    let line = line.trim_start_matches('"').as_bytes();
    let (start, rest) = line.split_at_checked(4)?;
    let (&delimiter, padding) = rest.split_first()?;
    let padded = padding.iter().all(|&byte| byte == delimiter || b"\" ".contains(&byte));
    (start.eq_ignore_ascii_case(b"sep=") && delimiter.is_ascii() && padded).then_some(delimiter)
}

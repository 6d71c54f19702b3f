//! Delimited text as records of trimmed cells.
//!
//! The `csv` crate would take an unclosed quote for a cell that runs to the end of the file, and
//! a quote after padding for text. Both are silent misreads, so cells are split here.

use crate::error::{ReadError, Result};

#[derive(Clone, Default)]
pub(super) struct Record {
    pub line: u32,
    /// The cells end to end, and where each ends.
    text: String,
    ends: Vec<usize>,
    /// The line of a quote that is still open.
    open_quote: Option<u32>,
}

impl Record {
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
    pub fn add_line(&mut self, number: u32, mut line: &str, delimiter: u8) -> Result<bool> {
        if self.open_quote.is_some() {
            self.text.push('\n');
        } else {
            self.line = number;
            self.text.clear();
            self.ends.clear();
        }
        let delimiter = char::from(delimiter);
        loop {
            let unpadded = line.trim_start_matches(|c| c != delimiter && matches!(c, ' ' | '\t'));
            if let Some(inside) = unpadded.strip_prefix('"').filter(|_| self.open_quote.is_none()) {
                (self.open_quote, line) = (Some(number), inside);
            }
            let opened = self.open_quote;
            if opened.is_some() {
                let Some(after) = self.add_quoted(line) else { return Ok(false) };
                line = after;
            }
            let (cell, rest) =
                line.split_once(delimiter).map_or((line, None), |(c, r)| (c, Some(r)));
            match opened {
                None => self.text.push_str(cell),
                Some(_) if cell.trim().is_empty() => {}
                Some(opened) => {
                    return Err(self.bad_quote(opened, "has text after its closing quote"));
                }
            }
            self.ends.push(self.text.len());
            if self.ends.len() > super::MOST_COLUMNS {
                let message = format!("the row has more than {} cells", super::MOST_COLUMNS);
                return Err(ReadError::new("ragged_row", message).on_line(self.line));
            }
            let Some(rest) = rest else { return Ok(true) };
            line = rest;
        }
    }

    /// Takes text up to the closing quote, and gives what follows that.
    fn add_quoted<'a>(&mut self, mut line: &'a str) -> Option<&'a str> {
        while let Some((inside, after)) = line.split_once('"') {
            self.text.push_str(inside);
            let Some(rest) = after.strip_prefix('"') else {
                self.open_quote = None;
                return Some(after);
            };
            self.text.push('"');
            line = rest;
        }
        self.text.push_str(line);
        None
    }

    /// Checks that the text has not ended inside quotes.
    pub fn end(&self) -> Result<()> {
        self.open_quote.map_or(Ok(()), |line| Err(self.bad_quote(line, "is never closed")))
    }

    fn bad_quote(&self, line: u32, fault: &str) -> ReadError {
        let message = format!(
            "the quoted cell that starts here {fault}: put the whole cell in quotes, and write a \
             quote inside it twice"
        );
        ReadError::new("syntax_error", message).at(line, self.ends.len() as u32 + 1)
    }
}

/// The first records of `head` that are not blank, as far as they can be split.
pub(super) fn sample(head: &str, delimiter: u8) -> Vec<Record> {
    let (mut records, mut record) = (Vec::new(), Record::default());
    for (number, line) in (1..).zip(head[..head.floor_char_boundary(1 << 21)].lines()) {
        match record.add_line(number, line, delimiter) {
            Ok(true) if records.len() == 200 => break,
            Ok(true) if !record.is_blank() && separator_line(line).is_none() => {
                records.push(record.clone());
            }
            _ => {}
        }
    }
    records
}

/// The delimiter that a line such as `sep=;` names for Excel.
pub(super) fn separator_line(line: &str) -> Option<u8> {
    let line = line.trim_start_matches('"').as_bytes();
    let (start, rest) = line.split_at_checked(4)?;
    let (&delimiter, padding) = rest.split_first()?;
    let padded = padding.iter().all(|&byte| byte == delimiter || b"\" ".contains(&byte));
    (start.eq_ignore_ascii_case(b"sep=") && delimiter.is_ascii() && padded).then_some(delimiter)
}

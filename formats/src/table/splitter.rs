//! Lines as records, also where a line breaks the usual rules of quoting.
//!
//! A line is first split as the dialect says. Only if that fails, or gives another number of cells
//! than the lines above, are backslashes tried as escapes, and between tabs quotes as text.

use super::records::{Delimiter, Dialect, Escape, Record, separator_line};
use crate::error::Result;

const SAMPLE_BYTES: usize = 1 << 21;
const SAMPLE_ROWS: usize = 200;

pub(super) struct Splitter {
    pub dialect: Dialect,
    /// Whether the escape was not declared.
    may_guess: bool,
    record: Record,
    /// The most cells that a record has had.
    width: usize,
    /// A line whose quote is not closed. The next shows whether that is a stray one.
    held: Option<(u32, String)>,
    /// The first line whose quotes were read as text.
    pub stray: Option<u32>,
}

impl Splitter {
    pub fn new(dialect: Dialect, may_guess: bool) -> Splitter {
        Splitter {
            dialect,
            may_guess,
            record: Record::default(),
            width: 0,
            held: None,
            stray: None,
        }
    }

    /// Visits each record that this line makes whole, unless it is blank.
    pub fn add(
        &mut self,
        number: u32,
        line: &str,
        visit: &mut impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        if let Some((number, held)) = self.held.take() {
            match tabs(line) == tabs(&held) {
                true => self.add_plainly(number, &held, visit)?,
                false => _ = self.record.add_line(number, &held, self.dialect)?,
            }
        }
        let goes_on = self.record.is_open();
        let split = self.record.add_line(number, line, self.dialect);
        let is_whole = matches!(split, Ok(true));
        let fits = is_whole && (self.width == 0 || self.record.len() == self.width);
        if !fits && !goes_on && self.may_guess {
            if self.takes_backslashes(number, line, split.is_err()) {
                return self.emit(visit);
            }
            let is_in_line = self.width == 0 || tabs(line) + 1 == self.width;
            if self.dialect.delimiter == Delimiter::TAB
                && !is_whole
                && (is_in_line || split.is_err())
                && line.contains('"')
            {
                self.record.abandon();
                if split.is_err() {
                    return self.add_plainly(number, line, visit);
                }
                self.held = Some((number, line.into()));
                return Ok(());
            }
        }
        if split? { self.emit(visit) } else { Ok(()) }
    }

    pub fn finish(&mut self, visit: &mut impl FnMut(&Record) -> Result<()>) -> Result<()> {
        if let Some((number, held)) = self.held.take() {
            self.add_plainly(number, &held, visit)?;
        }
        self.record.end()
    }

    /// Goes over to backslashes as escapes, if they make a row of this line.
    fn takes_backslashes(&mut self, number: u32, line: &str, has_failed: bool) -> bool {
        if self.dialect.escape != Escape::Quote || !line.contains('\\') {
            return false;
        }
        let dialect = Dialect { escape: Escape::SomeBackslashes, ..self.dialect };
        let mut record = Record::default();
        let is_whole = matches!(record.add_line(number, line, dialect), Ok(true));
        let is_first = self.width == 0;
        if !is_whole
            || !(record.len() == self.width
                || is_first
                || (has_failed && record.len() < self.width))
        {
            return false;
        }
        (self.dialect, self.record) = (dialect, record);
        true
    }

    fn add_plainly(
        &mut self,
        number: u32,
        line: &str,
        visit: &mut impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        self.stray = self.stray.or(Some(number));
        self.record.add_line(number, line, Dialect { escape: Escape::None, ..self.dialect })?;
        self.emit(visit)
    }

    fn emit(&mut self, visit: &mut impl FnMut(&Record) -> Result<()>) -> Result<()> {
        if self.record.is_blank() {
            return Ok(());
        }
        self.width = self.width.max(self.record.len());
        visit(&self.record)
    }

    /// The first records of `head` that are not blank, as far as they can be split.
    pub fn sample(&mut self, head: &str) -> Vec<Record> {
        let mut records = Vec::new();
        for (number, line) in (1..).zip(head[..head.floor_char_boundary(SAMPLE_BYTES)].lines()) {
            if records.len() >= SAMPLE_ROWS {
                return records;
            }
            if separator_line(line).is_none()
                && self.add(number, line, &mut keep(&mut records)).is_err()
            {
                self.record.abandon();
            }
        }
        // What fails here fails again, with its message, when the table is read.
        _ = self.finish(&mut keep(&mut records));
        records
    }
}

fn tabs(line: &str) -> usize {
    memchr::memchr_iter(b'\t', line.as_bytes()).count()
}

fn keep(records: &mut Vec<Record>) -> impl FnMut(&Record) -> Result<()> {
    |record| {
        records.push(record.clone());
        Ok(())
    }
}

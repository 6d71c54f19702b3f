//! A batch as bytes, which klog's own commands send where JSON would take most of their time.
//!
//! It is no part of the interface. After [`MAGIC`] and a version come the predicates, and then each
//! change: a byte of flags, its predicate, its times, and its row as it is stored. Rows hold only
//! numbers and text. Nothing in it is trusted.

use std::io::{self, BufReader, Read, Write};

use klog_lang::{Batch, Change, Limits, Op, Row, RowBuilder, Slice, Value};

use crate::ReadOptions;
use crate::error::{ReadError, Result};
use crate::options::{OPS, interpretation};

pub(crate) const MAGIC: &[u8] = b"\x89klog facts\n";
const VERSION: u8 = 1;
/// The flags below these say which of `OPS` it is.
const HAS_SLICE: u8 = 0x10;
const HAS_UNTIL: u8 = 0x20;
const CLEAR: u8 = 0x0f;

/// Writes the changes, but not the flags of interpretations. Read back, change `n` is on line `n + 1`.
pub fn write_packed(batch: &Batch, mut out: impl Write) -> io::Result<()> {
    let number =
        |count: usize| u32::try_from(count).map(u32::to_le_bytes).map_err(io::Error::other);
    out.write_all(MAGIC)?;
    out.write_all(&[VERSION])?;
    out.write_all(&number(batch.predicates().len())?)?;
    for predicate in batch.predicates() {
        out.write_all(&number(predicate.arity)?)?;
        out.write_all(&number(predicate.name.len())?)?;
        out.write_all(predicate.name.as_bytes())?;
    }
    out.write_all(&number(batch.changes.len())?)?;
    for Change { op, predicate, row, slice, until, .. } in &batch.changes {
        let op = OPS.iter().position(|known| known.1 == *op).map_or(CLEAR, |at| at as u8);
        out.write_all(&[op | slice.map_or(0, |_| HAS_SLICE) | until.map_or(0, |_| HAS_UNTIL)])?;
        out.write_all(&predicate.to_le_bytes())?;
        for time in slice.iter().chain(until) {
            out.write_all(&time.ordinal().to_le_bytes())?;
        }
        out.write_all(&number(row.as_bytes().len())?)?;
        out.write_all(row.as_bytes())?;
    }
    out.flush()
}

pub(crate) fn read(input: impl Read, options: &ReadOptions, limits: &Limits) -> Result<Batch> {
    let mut input = Input { bytes: BufReader::with_capacity(1 << 16, input), taken: Vec::new() };
    if input.array::<{ MAGIC.len() + 1 }>()?[MAGIC.len()] != VERSION {
        let message = "these facts are from another version of klog: use the server's version";
        return Err(ReadError::unsupported_format(message));
    }
    let mut batch = Batch::default();
    for expected in 0..input.number()? {
        options.admit(expected as usize)?;
        let arity = input.number()? as usize;
        let name = str::from_utf8(input.counted()?).map_err(|_| damaged())?;
        if name.is_empty() || batch.predicate_index(name, arity) != expected {
            return Err(damaged());
        }
    }
    let (count, mut builder) = (input.number()?, RowBuilder::default());
    options.admit(count as usize)?;
    batch.changes.reserve((count as usize).min(1 << 20));
    for line in 1..=count {
        let ([flags], predicate) = (input.array()?, input.number()?);
        let op = match flags & !(HAS_SLICE | HAS_UNTIL) {
            CLEAR => Op::Clear,
            at => OPS.get(usize::from(at)).ok_or_else(damaged)?.1,
        };
        let slice = (flags & HAS_SLICE != 0).then(|| input.slice()).transpose()?;
        let until = (flags & HAS_UNTIL != 0).then(|| input.slice()).transpose()?;
        let arity = batch.predicates().get(predicate as usize).ok_or_else(damaged)?.arity;
        let row = Row::from_bytes(input.counted()?).ok_or_else(damaged)?;
        check(&row, arity, limits, &mut builder).map_err(|error| error.on_line(line))?;
        batch.changes.push(Change { op, predicate, row, slice, until, line, column: 0 });
    }
    if input.bytes.read(&mut [0])? > 0 { Err(damaged()) } else { Ok(batch) }
}

/// Refuses a row that no other format could have given.
fn check(row: &Row, arity: usize, limits: &Limits, builder: &mut RowBuilder) -> Result<()> {
    builder.clear();
    let mut count = 0;
    for cell in row.cells() {
        if !(cell.is_atom() || cell.is_int() || cell.is_float() || cell.is_missing()) {
            return Err(damaged());
        }
        let value = match cell.value() {
            name if count == 0 => interpretation(name).map_err(|_| damaged())?,
            Value::Float(float) if !float.is_finite() => return Err(damaged()),
            Value::Atom(text) if text.len() / 8 >= limits.term_size => {
                let limit = limits.term_size;
                let message = format!("a value has more than {limit} parts, which is the limit");
                return Err(ReadError::new("invalid_fact", message));
            }
            value => value,
        };
        builder.push(&value);
        count += 1;
    }
    // Equal values must be equal bytes.
    (count == arity + 1 && builder.as_bytes() == row.as_bytes()).then_some(()).ok_or_else(damaged)
}

fn damaged() -> ReadError {
    ReadError::new("unreadable", "these packed facts are damaged or cut short")
}

struct Input<R> {
    bytes: BufReader<R>,
    taken: Vec<u8>,
}

impl<R: Read> Input<R> {
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.bytes.read_exact(&mut bytes).map(|()| bytes).map_err(cut_short)
    }

    fn number(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn slice(&mut self) -> Result<Slice> {
        let slice = Slice::from_ordinal(u64::from_le_bytes(self.array()?));
        slice.filter(|it| it.as_integer().is_some() || it.as_moment().is_some()).ok_or_else(damaged)
    }

    /// Bytes that follow their number. Room is made only for those that come.
    fn counted(&mut self) -> Result<&[u8]> {
        let length = self.number()? as usize;
        self.taken.clear();
        while self.taken.len() < length {
            let start = self.taken.len();
            self.taken.resize(length.min(start + (1 << 16)), 0);
            self.bytes.read_exact(&mut self.taken[start..]).map_err(cut_short)?;
        }
        Ok(&self.taken)
    }
}

fn cut_short(error: io::Error) -> ReadError {
    let is_ours = error.kind() == io::ErrorKind::UnexpectedEof && error.get_ref().is_none();
    if is_ours { damaged() } else { error.into() }
}

//! Tuples of values as compact bytes: the one row type of facts, rules and the graph.
//!
//! A row is its cells end to end. Each value has one encoding, and no encoding is a prefix of
//! another, so rows are joined, hashed and cut without decoding, and rows that share their first
//! cells sort together. That order is not Prolog's standard order: decode to get that one.
//! Stores hold these bytes and feature indices hash them, so the encoding must not change.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use smallvec::SmallVec;

use crate::{Atom, Limits, Value};

// No tag is zero, so the padding of an inline row sorts before any further cell.
const MISSING: u8 = 0x01;
/// Zero. A tag `n` above or below it is followed by a positive or negative integer of `n` bytes.
const INT: u8 = 0x10;
const INT_LEAST: u8 = INT - 8;
const INT_GREATEST: u8 = INT + 8;
const FLOAT: u8 = 0x20;
/// The empty atom. A tag `n` above it is followed by `n` bytes of text.
const SHORT_ATOM: u8 = 0x30;
const SHORT_ATOM_LONGEST: u8 = 0xef;
// These three are followed by the length of their contents, in four bytes.
const LONG_ATOM: u8 = 0xf0;
const LIST: u8 = 0xf1;
const COMPOUND: u8 = 0xf2;

const INLINE: usize = 30;

/// A tuple of values. In a fact or a relation, the first is the interpretation.
#[derive(Clone, PartialEq, Eq)]
pub struct Row(Bytes);

/// A row is inline whenever it fits, and its padding is zero.
#[derive(Clone, PartialEq, Eq)]
enum Bytes {
    Inline(u8, [u8; INLINE]),
    Shared(Arc<[u8]>),
}

impl Row {
    pub const EMPTY: Row = Row(Bytes::Inline(0, [0; INLINE]));

    pub fn new<'a>(values: impl IntoIterator<Item = &'a Value>) -> Row {
        let mut builder = RowBuilder::default();
        values.into_iter().for_each(|value| builder.push(value));
        builder.finish()
    }

    /// Reads what `as_bytes` gave, or nothing if the bytes are no row.
    pub fn from_bytes(bytes: &[u8]) -> Option<Row> {
        are_cells(bytes, Limits::DEEPEST_TERM + 1).then(|| Row::from_encoded(bytes))
    }

    /// Like `from_bytes`, without the check, for bytes that never left this process.
    #[inline]
    pub fn from_encoded(bytes: &[u8]) -> Row {
        if bytes.len() > INLINE {
            return Row(Bytes::Shared(bytes.into()));
        }
        Row::from_parts([bytes])
    }

    /// The same for bytes that come in several parts.
    #[inline]
    pub fn from_parts<const N: usize>(parts: [&[u8]; N]) -> Row {
        if parts.iter().map(|part| part.len()).sum::<usize>() > INLINE {
            let mut bytes = SmallVec::<[u8; 128]>::new();
            parts.iter().for_each(|part| bytes.extend_from_slice(part));
            return Row(Bytes::Shared(bytes[..].into()));
        }
        let (mut inline, mut length) = ([0; INLINE], 0);
        for part in parts {
            inline[length..length + part.len()].copy_from_slice(part);
            length += part.len();
        }
        Row(Bytes::Inline(length as u8, inline))
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        match &self.0 {
            Bytes::Inline(length, bytes) => &bytes[..usize::from(*length)],
            Bytes::Shared(bytes) => bytes,
        }
    }

    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> + Clone {
        cells(self.as_bytes())
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.cells().map(Cell::value)
    }

    /// The row of the first `count` cells.
    #[inline]
    pub fn prefix(&self, count: usize) -> Row {
        Row::from_encoded(Cell::split(self.as_bytes(), count).0)
    }

    /// This row's cells, and then the other's.
    #[inline]
    pub fn followed_by(&self, other: &Row) -> Row {
        Row::from_parts([self.as_bytes(), other.as_bytes()])
    }

    #[inline]
    pub fn starts_with(&self, prefix: &Row) -> bool {
        self.as_bytes().starts_with(prefix.as_bytes())
    }
}

/// One encoded value, borrowed from a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell<'a>(&'a [u8]);

impl<'a> Cell<'a> {
    /// The cells that `bytes` start with. They end at a zero byte, so more may follow one.
    #[inline]
    pub fn each(bytes: &'a [u8]) -> impl Iterator<Item = Cell<'a>> + Clone {
        cells(bytes)
    }

    /// The bytes of the first `count` cells, or of all if there are fewer, and the rest.
    #[inline]
    pub fn split(bytes: &'a [u8], count: usize) -> (&'a [u8], &'a [u8]) {
        let mut rest = bytes;
        for _ in 0..count {
            let Some((_, after)) = split_cell(rest) else { break };
            rest = after;
        }
        bytes.split_at(bytes.len() - rest.len())
    }

    #[inline]
    pub fn as_bytes(self) -> &'a [u8] {
        self.0
    }

    #[inline]
    pub fn is_missing(self) -> bool {
        self.0[0] == MISSING
    }

    #[inline]
    pub fn is_atom(self) -> bool {
        (SHORT_ATOM..=LONG_ATOM).contains(&self.0[0])
    }

    #[inline]
    pub fn is_int(self) -> bool {
        (INT_LEAST..=INT_GREATEST).contains(&self.0[0])
    }

    #[inline]
    pub fn is_float(self) -> bool {
        self.0[0] == FLOAT
    }

    pub fn value(self) -> Value {
        let (tag, rest) = (self.0[0], &self.0[1..]);
        let word = |fill: u64| rest.iter().fold(fill, |word, &byte| word << 8 | u64::from(byte));
        match tag {
            INT_LEAST..INT => Value::Int(word(u64::MAX) as i64),
            INT..=INT_GREATEST => Value::Int(word(0) as i64),
            FLOAT => Value::Float(f64::from_bits(word(0))),
            SHORT_ATOM..=LONG_ATOM => Value::Atom(self.text()),
            LIST => Value::list(cells(&rest[4..]).map(Cell::value)),
            COMPOUND => {
                let mut parts = cells(&rest[4..]);
                let functor = parts.next().map(Cell::text).unwrap_or_default();
                Value::compound(functor, parts.map(Cell::value).collect())
            }
            _ => Value::Missing,
        }
    }

    fn contents(self) -> &'a [u8] {
        &self.0[if self.0[0] >= LONG_ATOM { 5 } else { 1 }..]
    }

    fn text(self) -> Atom {
        Atom::new(std::str::from_utf8(self.contents()).unwrap_or_default())
    }
}

/// By tag, the bytes of a cell whose tag says so, and otherwise zero.
const LENGTHS: [u8; 256] = {
    let (mut lengths, mut tag) = ([0; 256], 0);
    while tag <= SHORT_ATOM_LONGEST {
        lengths[tag as usize] = match tag {
            SHORT_ATOM.. => 1 + tag - SHORT_ATOM,
            INT_LEAST..=INT_GREATEST => 1 + tag.abs_diff(INT),
            FLOAT => 9,
            MISSING => 1,
            _ => 0,
        };
        tag += 1;
    }
    lengths
};

#[inline]
fn split_cell(bytes: &[u8]) -> Option<(Cell<'_>, &[u8])> {
    let tag = *bytes.first()?;
    let length = match (LENGTHS[usize::from(tag)], tag) {
        (0, LONG_ATOM..=COMPOUND) => 5 + u32::from_be_bytes(*bytes[1..].first_chunk()?) as usize,
        (0, _) => return None,
        (length, _) => length.into(),
    };
    let (cell, rest) = bytes.split_at_checked(length)?;
    Some((Cell(cell), rest))
}

#[inline]
fn cells(mut bytes: &[u8]) -> impl Iterator<Item = Cell<'_>> + Clone {
    std::iter::from_fn(move || {
        let (cell, rest) = split_cell(bytes)?;
        bytes = rest;
        Some(cell)
    })
}

fn are_cells(bytes: &[u8], depth: usize) -> bool {
    let mut length = 0;
    let sound = cells(bytes).all(|cell| {
        length += cell.0.len();
        match cell.0[0] {
            LIST | COMPOUND => depth > 0 && are_cells(cell.contents(), depth - 1),
            _ => !cell.is_atom() || std::str::from_utf8(cell.contents()).is_ok(),
        }
    });
    sound && length == bytes.len()
}

/// Makes rows cell by cell. Keep one to make many: `finish` leaves it empty, with its buffer.
#[derive(Clone, Debug, Default)]
pub struct RowBuilder(Vec<u8>);

impl RowBuilder {
    #[inline]
    pub fn push(&mut self, value: &Value) {
        match value {
            Value::Missing => self.0.push(MISSING),
            Value::Int(int) => self.push_int(*int),
            Value::Float(float) => {
                self.0.push(FLOAT);
                self.0.extend(float.to_bits().to_be_bytes());
            }
            Value::Atom(atom) => self.push_atom(atom),
            Value::List(items) => self.sized(LIST, |row| items.iter().for_each(|v| row.push(v))),
            Value::Compound(compound) => self.sized(COMPOUND, |row| {
                row.push_atom(&compound.functor);
                compound.args.iter().for_each(|arg| row.push(arg));
            }),
        }
    }

    #[inline]
    pub fn push_int(&mut self, int: i64) {
        let (tag, length) = if int < 0 {
            let length = (8 - int.leading_ones() as u8 / 8).max(1);
            (INT - length, length)
        } else {
            let length = 8 - int.leading_zeros() as u8 / 8;
            (INT + length, length)
        };
        self.0.push(tag);
        self.0.extend_from_slice(&int.to_be_bytes()[usize::from(8 - length)..]);
    }

    #[inline]
    pub fn push_atom(&mut self, text: &str) {
        if text.len() <= usize::from(SHORT_ATOM_LONGEST - SHORT_ATOM) {
            self.0.push(SHORT_ATOM + text.len() as u8);
            self.0.extend_from_slice(text.as_bytes());
        } else {
            self.sized(LONG_ATOM, |row| row.0.extend_from_slice(text.as_bytes()));
        }
    }

    #[inline]
    pub fn push_cell(&mut self, cell: Cell<'_>) {
        self.0.extend_from_slice(cell.0);
    }

    /// Adds every cell of `row`.
    #[inline]
    pub fn push_row(&mut self, row: &Row) {
        self.0.extend_from_slice(row.as_bytes());
    }

    /// The cells so far.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn finish(&mut self) -> Row {
        let row = Row::from_encoded(&self.0);
        self.0.clear();
        row
    }

    fn sized(&mut self, tag: u8, write: impl FnOnce(&mut RowBuilder)) {
        self.0.extend([tag, 0, 0, 0, 0]);
        let start = self.0.len();
        write(self);
        let length = (self.0.len() - start) as u32;
        self.0[start - 4..start].copy_from_slice(&length.to_be_bytes());
    }
}

impl Ord for Row {
    #[inline]
    fn cmp(&self, other: &Row) -> Ordering {
        // Two overlapping words compare an inline row faster than a call to `memcmp`.
        let words = |bytes: &[u8; INLINE]| {
            let word = |chunk: Option<&[u8; 16]>| chunk.map_or(0, |c| u128::from_be_bytes(*c));
            (word(bytes.first_chunk()), word(bytes.last_chunk()))
        };
        match (&self.0, &other.0) {
            (Bytes::Inline(_, a), Bytes::Inline(_, b)) => words(a).cmp(&words(b)),
            _ => self.as_bytes().cmp(other.as_bytes()),
        }
    }
}

impl PartialOrd for Row {
    #[inline]
    fn partial_cmp(&self, other: &Row) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Row {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write(self.as_bytes());
    }
}

impl Default for Row {
    fn default() -> Row {
        Row::EMPTY
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.values()).finish()
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.as_bytes())
    }
}

impl<'de> Deserialize<'de> for Row {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Row, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Row;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("the bytes of a row")
            }

            fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Row, E> {
                Row::from_bytes(bytes).ok_or_else(|| E::custom("damaged row"))
            }
        }
        deserializer.deserialize_bytes(Visitor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> Vec<Value> {
        let ints = [i64::MIN, -257, -256, -129, -1, 0, 1, 255, 256, i64::MAX];
        let mut values: Vec<Value> = ints.map(Value::Int).into();
        values.extend([Value::Missing, Value::Float(-0.5), Value::list([])]);
        values.extend([0, 1, 28, 29, 30, 191, 192].map(|length| Value::atom("a".repeat(length))));
        values.push(Value::compound("é".into(), vec![Value::list(values.clone())]));
        values
    }

    #[test]
    fn values_survive_encoding() {
        let row = Row::new(&samples());
        assert_eq!(row.values().collect::<Vec<_>>(), samples());
        assert_eq!(Row::from_bytes(row.as_bytes()), Some(row));
    }

    #[test]
    fn inline_and_shared_rows_sort_alike() {
        let values = samples();
        let pairs = values.iter().flat_map(|a| values.iter().map(move |b| Row::new([a, b])));
        let rows: Vec<Row> = pairs.chain(values.iter().map(|a| Row::new([a]))).collect();
        for a in &rows {
            for b in &rows {
                assert_eq!(a.cmp(b), a.as_bytes().cmp(b.as_bytes()));
            }
        }
    }

    #[test]
    fn damaged_bytes_are_no_row() {
        for bytes in [&[0][..], &[SHORT_ATOM + 2, b'a'], &[SHORT_ATOM + 1, 0xff], &[LIST, 0, 0]] {
            assert_eq!(Row::from_bytes(bytes), None);
        }
    }
}

//! One stored copy of an atom, or one ending, and its bytes.
//!
//! A key is the row, a zero byte, and then the ordinals of the slice and of `until`, as far as there
//! are any. So keys sort as entries do. Stores hold these bytes, and they must not change.

use klog_lang::{Cell, Row, Slice};

/// An atom from one slice up to another. One that ends where it starts is an *ending*: it is never
/// in the world, and ends the copies that began before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    /// The interpretation, and then the arguments.
    pub row: Row,
    pub slice: Option<Slice>,
    pub until: Option<Slice>,
}

/// An entry whose row is still in its key.
#[derive(Clone, Copy)]
pub(crate) struct Key<'a> {
    pub row: &'a [u8],
    pub slice: Option<Slice>,
    pub until: Option<Slice>,
}

impl Entry {
    pub fn is_ending(&self) -> bool {
        self.key().is_ending()
    }

    pub(crate) fn key(&self) -> Key<'_> {
        Key { row: self.row.as_bytes(), slice: self.slice, until: self.until }
    }
}

impl<'a> Key<'a> {
    #[inline]
    pub fn read(key: &'a [u8]) -> Key<'a> {
        let (row, rest) = Cell::split(key, usize::MAX);
        let ordinals = rest.get(1..).unwrap_or_default().as_chunks().0;
        let slice = |at| Slice::from_ordinal(u64::from_be_bytes(*ordinals.get::<usize>(at)?));
        Key { row, slice: slice(0), until: slice(1) }
    }

    /// Writes its bytes in place of those of `key`.
    #[inline]
    pub fn write(self, key: &mut Vec<u8>) -> &[u8] {
        key.clear();
        key.extend_from_slice(self.row);
        key.push(0);
        if self.slice.or(self.until).is_some() {
            key.extend(self.slice.map_or(0, Slice::ordinal).to_be_bytes());
        }
        if let Some(until) = self.until {
            key.extend(until.ordinal().to_be_bytes());
        }
        key
    }

    #[inline]
    pub fn is_ending(self) -> bool {
        self.until.is_some() && self.until == self.slice
    }

    #[inline]
    pub fn entry(self) -> Entry {
        Entry { row: Row::from_encoded(self.row), slice: self.slice, until: self.until }
    }
}

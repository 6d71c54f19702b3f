//! Where a record lies. A domain's records are together, and in order of kind.

use std::ops::Range;

/// A record's domain, kind, name and number.
pub type RawKey<'a> = (&'a str, u8, &'a str, u64);

/// These numbers are stored.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Head = 1,
    Program = 2,
    Task = 3,
    Model = 4,
    Weights = 5,
    Receipt = 6,
    Log = 7,
    AddedColumns = 8,
    Source = 9,
}

#[derive(Clone, Debug)]
pub struct Key(String, u8, String, u64);

impl Key {
    pub fn new(domain: &str, kind: Kind, name: &str, number: u64) -> Key {
        Key(domain.into(), kind as u8, name.into(), number)
    }

    pub fn of_kinds(domain: &str, kinds: Range<u8>) -> Range<Key> {
        let first = |kind| Key(domain.into(), kind, String::new(), 0);
        first(kinds.start)..first(kinds.end)
    }

    /// The range of this key and no other.
    pub fn alone(&self) -> Range<Key> {
        self.clone()..Key(self.0.clone(), self.1, self.2.clone(), self.3 + 1)
    }

    pub fn raw(&self) -> RawKey<'_> {
        (&self.0, self.1, &self.2, self.3)
    }

    pub fn from_raw((domain, kind, name, number): RawKey) -> Key {
        Key(domain.into(), kind, name.into(), number)
    }
}

pub enum Update {
    Put(Key, Vec<u8>),
    Delete(Range<Key>),
}

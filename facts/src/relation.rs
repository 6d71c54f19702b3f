//! The facts of one predicate, ordered so that those with the same identifiers lie together.
//!
//! For that, rows are *filed*: their identifiers come first, and an event's serial last. What leaves
//! this crate is not.

use std::sync::Arc;

use klog_lang::{Cell, Predicate, Row, RowBuilder, Schema};
use smallvec::SmallVec;

use crate::entry::{Entry, Key};
use crate::{Cursor, Multiset, Unsorted};

#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    pub(crate) shape: Shape,
    /// The keys of its entries, each counted once.
    pub(crate) entries: Multiset,
    /// How many of those are endings.
    pub(crate) endings: u64,
}

/// The net change to one predicate: an entry that was not there counts 1, and one that is gone -1.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub predicate: Predicate,
    pub(crate) shape: Shape,
    pub(crate) changes: Multiset,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shape {
    /// The cell of a row that each filed cell is. Empty if they are in that order anyway.
    pub order: Arc<[usize]>,
    /// The cells of the interpretation and the identifiers. Without a signature, all cells.
    pub identifying: usize,
    /// Whether a later slice's atom replaces one with the same identifier.
    pub versioned: bool,
}

fn reordered(row: &[u8], order: impl Iterator<Item = usize>) -> Row {
    let cells: SmallVec<[Cell; 8]> = Cell::each(row).collect();
    let mut builder = RowBuilder::default();
    order.filter_map(|at| cells.get(at)).for_each(|cell| builder.push_cell(*cell));
    builder.finish()
}

/// The row whose cells were filed in this order.
#[inline]
pub(crate) fn unfile(order: &[usize], filed: &[u8]) -> Row {
    if order.is_empty() {
        return Row::from_encoded(filed);
    }
    reordered(filed, (0..order.len()).filter_map(|at| order.iter().position(|&cell| cell == at)))
}

impl Shape {
    pub fn new(predicate: &Predicate, schema: &Schema) -> Shape {
        let Some(signature) = schema.declaration_of(predicate) else {
            return Shape { order: [].into(), identifying: predicate.arity + 1, versioned: false };
        };
        let columns =
            signature.identifiers().chain(signature.properties()).chain(signature.serial());
        let order: Vec<usize> = std::iter::once(0).chain(columns.map(|at| at + 1)).collect();
        Shape {
            order: if order.is_sorted() { [].into() } else { order.into() },
            identifying: signature.identifiers().count() + 1,
            versioned: signature.key().is_some() && predicate.arity > 1,
        }
    }

    #[inline]
    pub fn file(&self, row: Row) -> Row {
        if self.order.is_empty() {
            row
        } else {
            reordered(row.as_bytes(), self.order.iter().copied())
        }
    }

    #[inline]
    pub fn unfile(&self, filed: &[u8]) -> Row {
        unfile(&self.order, filed)
    }

    /// The filed cells shared by the entries whose times depend on one another, which are called a
    /// *lineage*: the copies of an atom, or the versions of an entity.
    #[inline]
    pub fn lineage<'a>(&self, key: &'a [u8]) -> &'a [u8] {
        Cell::split(key, if self.versioned { self.identifying } else { usize::MAX }).0
    }
}

/// Puts in `entries` those from the cursor on that start with `prefix`, and moves past them.
#[inline]
pub(crate) fn read_within(cursor: &mut Cursor<'_>, prefix: &[u8], entries: &mut Vec<Entry>) {
    entries.clear();
    while let Some((key, _)) = cursor.get().filter(|(key, _)| key.starts_with(prefix)) {
        entries.push(Key::read(key).entry());
        cursor.step();
    }
}

impl Relation {
    pub(crate) fn empty(shape: Shape) -> Relation {
        Relation { shape, entries: Multiset::default(), endings: 0 }
    }

    /// The same facts in another shape.
    pub(crate) fn reshaped(&self, shape: Shape) -> Relation {
        if shape.order == self.shape.order {
            return Relation { shape, ..self.clone() };
        }
        let (mut entries, mut bytes) = (Unsorted::default(), Vec::new());
        self.entries.for_each(&[], |key, count| {
            let key = Key::read(key);
            let row = shape.file(self.shape.unfile(key.row));
            entries.push(Key { row: row.as_bytes(), ..key }.write(&mut bytes), count);
        });
        Relation { shape, entries: entries.into_multiset(), endings: self.endings }
    }

    /// The number of facts. An ending is none.
    pub fn count(&self) -> u64 {
        self.entries.len() - self.endings
    }

    /// Whether any of its facts has a slice.
    pub fn is_dated(&self) -> bool {
        let (mut cursor, mut is_dated) = (self.entries.from(&[]), false);
        while !is_dated && let Some((key, _)) = cursor.get() {
            is_dated = Key::read(key).slice.is_some() && !Key::read(key).is_ending();
            cursor.step();
        }
        is_dated
    }

    /// The rows of its first entries, so many at the most.
    pub fn first_rows(&self, count: usize) -> Vec<Row> {
        let (mut cursor, mut rows) = (self.entries.from(&[]), Vec::new());
        while rows.len() < count
            && let Some((key, _)) = cursor.get()
        {
            rows.push(self.shape.unfile(Key::read(key).row));
            cursor.step();
        }
        rows
    }

    /// The filed entries that start with these filed cells.
    pub(crate) fn starting_with(&self, prefix: &[u8]) -> Vec<Entry> {
        let mut entries = Vec::new();
        read_within(&mut self.entries.from(prefix), prefix, &mut entries);
        entries
    }
}

impl Edit {
    /// How many entries it adds or removes.
    pub fn len(&self) -> u64 {
        self.changes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// The net change of this and then `later`, which is to the same predicate and program.
    #[must_use]
    pub fn then(&self, later: &Edit) -> Edit {
        Edit { changes: self.changes.plus(&later.changes), ..self.clone() }
    }
}

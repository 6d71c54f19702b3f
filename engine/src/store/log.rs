//! The fact log's pages. A page holds thousands of changes, so a bulk load costs the database
//! few entries, and a small commit one.
//!
//! Changes are net: a fact is only added where it is absent, and removed where it is there.

use std::collections::BTreeMap;

use bincode::Options;
use klog_facts::{Edit, Entry, Journal, Piece};
use klog_lang::{Predicate, Row, Slice, Value};
use serde::{Deserialize, Serialize};

use super::unreadable;
use crate::error::{Error, Result};

/// redb gives a value a power of two of its pages, so this stays just under one.
const PAGE_BYTES: usize = 63_000;
/// Eight such pieces, with their names, fill a page.
const PIECE_BYTES: usize = 7_700;

/// A page is a list of these, in bincode. New variants go last, and none may change. Format 1 wrote
/// facts with the first four, and its pages stay as they are until the log is next compacted.
#[derive(Serialize, Deserialize)]
enum Item {
    /// The changes that follow are to this predicate, and have no slice until one is named.
    Predicate {
        name: String,
        arity: u32,
    },
    /// The ordinal of the following changes' slice, or 0 for none.
    Slice(u64),
    Add(Row),
    Remove(Row),
    /// A row of an interpretation alone, and whether its labels are complete.
    Labelled(Row, bool),
    Piece(Piece),
}

/// What one commit, or a run of them, did. No fact is in it twice.
#[derive(Clone, Copy)]
pub struct Changes<'a> {
    pub edits: &'a [Edit],
    pub labelled: &'a [(Value, bool)],
}

impl Changes<'_> {
    pub fn count(&self) -> u64 {
        self.edits.iter().map(Edit::len).sum::<u64>() + self.labelled.len() as u64
    }
}

/// Gives `emit` the pages that hold these changes, in order.
pub fn write(changes: &[Changes], emit: &mut dyn FnMut(Vec<u8>) -> Result<()>) -> Result<()> {
    let mut page = Page { items: Vec::new(), bytes: 0, emit };
    for Changes { edits, labelled } in changes {
        for piece in edits.iter().flat_map(|edit| edit.pieces(PIECE_BYTES)) {
            page.push(piece.bytes(), Item::Piece(piece))?;
        }
        for (interpretation, labelled) in *labelled {
            let row = Row::new([interpretation]);
            page.push(row.as_bytes().len() + 4, Item::Labelled(row, *labelled))?;
        }
    }
    page.finish()
}

struct Page<'a> {
    items: Vec<Item>,
    /// A close upper bound on the encoded size.
    bytes: usize,
    emit: &'a mut dyn FnMut(Vec<u8>) -> Result<()>,
}

impl Page<'_> {
    fn push(&mut self, bytes: usize, item: Item) -> Result<()> {
        if self.bytes + bytes > PAGE_BYTES {
            self.finish()?;
        }
        self.bytes += bytes;
        self.items.push(item);
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        if !self.items.is_empty() {
            (self.emit)(bincode::options().serialize(&self.items).map_err(Error::internal)?)?;
            self.items.clear();
            self.bytes = 0;
        }
        Ok(())
    }
}

/// What some pages come to. They must be read in order.
#[derive(Default)]
pub struct Contents {
    pub journal: Journal,
    pub labelled: BTreeMap<Value, bool>,
}

impl Contents {
    pub fn read(&mut self, page: &[u8]) -> Result<()> {
        let items: Vec<Item> = bincode::options().deserialize(page).map_err(unreadable)?;
        let (mut predicate, mut slice) = (None, None);
        for item in items {
            let mut add = |row, diff| {
                let predicate =
                    predicate.as_ref().ok_or_else(|| unreadable("a fact has no predicate"));
                predicate.map(|predicate| {
                    self.journal.add(predicate, &Entry { row, slice, until: None }, diff)
                })
            };
            match item {
                Item::Predicate { name, arity } => {
                    (predicate, slice) = (Some(Predicate::new(name, arity as usize)), None);
                }
                Item::Slice(ordinal) => slice = Slice::from_ordinal(ordinal),
                Item::Add(row) => add(row, 1)?,
                Item::Remove(row) => add(row, -1)?,
                Item::Labelled(row, flag) => {
                    self.labelled.extend(row.values().map(|name| (name, flag)))
                }
                Item::Piece(piece) => self.journal.add_piece(piece),
            }
        }
        Ok(())
    }
}

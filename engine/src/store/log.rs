//! The fact log's pages. A page holds thousands of changes, so a bulk load costs the database
//! few entries, and a small commit one.
//!
//! Changes are net: a fact is only added where it is absent, and removed where it is there.

use std::collections::BTreeMap;

use bincode::Options;
use klog_dataflow::Edit;
use klog_lang::{Predicate, Row, Slice, Value};
use serde::{Deserialize, Serialize};

use super::unreadable;
use crate::error::{Error, Result};

/// redb gives a value a power of two of its pages, so this stays just under one.
const PAGE_BYTES: usize = 63_000;

/// A page is a list of these, in bincode. New variants go last, and none may change.
#[derive(Serialize, Deserialize)]
enum Entry {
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
}

/// What one commit, or a run of them, did. No fact is in it twice.
#[derive(Clone, Copy)]
pub struct Changes<'a> {
    pub edits: &'a [Edit],
    pub labelled: &'a [(Value, bool)],
}

impl Changes<'_> {
    pub fn count(&self) -> u64 {
        let facts: usize = self.edits.iter().map(|e| e.added.len() + e.removed.len()).sum();
        (facts + self.labelled.len()) as u64
    }
}

/// Gives `emit` the pages that hold these changes, in order.
pub fn write(changes: &[Changes], emit: &mut dyn FnMut(Vec<u8>) -> Result<()>) -> Result<()> {
    let mut page = Page { entries: Vec::new(), bytes: 0, emit };
    for Changes { edits, labelled } in changes {
        edits.iter().try_for_each(|edit| page.push_edit(edit))?;
        for (interpretation, labelled) in *labelled {
            let row = Row::new([interpretation]);
            page.make_room(&row)?;
            page.entries.push(Entry::Labelled(row, *labelled));
        }
    }
    page.finish()
}

struct Page<'a> {
    entries: Vec<Entry>,
    /// A close upper bound on the encoded size.
    bytes: usize,
    emit: &'a mut dyn FnMut(Vec<u8>) -> Result<()>,
}

impl Page<'_> {
    fn push_edit(&mut self, edit: &Edit) -> Result<()> {
        let removed = edit.removed.iter().map(|fact| (fact, Entry::Remove as fn(Row) -> Entry));
        let added = edit.added.iter().map(|fact| (fact, Entry::Add as fn(Row) -> Entry));
        let mut current = None;
        for (index, ((row, slice), entry)) in removed.chain(added).enumerate() {
            self.make_room(row)?;
            if index == 0 || self.entries.is_empty() {
                let Predicate { name, arity } = &edit.predicate;
                self.entries
                    .push(Entry::Predicate { name: name.to_string(), arity: *arity as u32 });
                self.bytes += name.len() + 4;
                current = None;
            }
            if current != *slice {
                self.entries.push(Entry::Slice(slice.map_or(0, Slice::ordinal)));
                self.bytes += 10;
                current = *slice;
            }
            self.entries.push(entry(row.clone()));
        }
        Ok(())
    }

    fn make_room(&mut self, row: &Row) -> Result<()> {
        let bytes = row.as_bytes().len() + 3;
        if self.bytes + bytes > PAGE_BYTES {
            self.finish()?;
        }
        self.bytes += bytes;
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        if !self.entries.is_empty() {
            (self.emit)(bincode::options().serialize(&self.entries).map_err(Error::internal)?)?;
            self.entries.clear();
            self.bytes = 0;
        }
        Ok(())
    }
}

/// A page's edits, which apply in order. Its flags are set in `labelled`.
pub fn read(page: &[u8], labelled: &mut BTreeMap<Value, bool>) -> Result<Vec<Edit>> {
    let entries: Vec<Entry> = bincode::options().deserialize(page).map_err(unreadable)?;
    let (mut edits, mut slice) = (Vec::<Edit>::new(), None);
    for entry in entries {
        match (entry, edits.last_mut()) {
            (Entry::Predicate { name, arity }, _) => {
                edits.push(empty_edit(Predicate::new(name, arity as usize)));
                slice = None;
            }
            (Entry::Slice(ordinal), _) => slice = Slice::from_ordinal(ordinal),
            (Entry::Add(row), Some(edit)) => edit.added.push((row, slice)),
            (Entry::Remove(row), Some(edit)) => edit.removed.push((row, slice)),
            (Entry::Labelled(row, flag), _) => labelled.extend(row.values().map(|i| (i, flag))),
            (Entry::Add(_) | Entry::Remove(_), None) => {
                return Err(unreadable("a fact has no predicate"));
            }
        }
    }
    Ok(edits)
}

/// The sum of consecutive edits: what was added and then removed is in it no more.
pub fn net(edits: Vec<Edit>) -> Vec<Edit> {
    let mut sums: BTreeMap<Predicate, BTreeMap<(Option<Slice>, Row), i64>> = BTreeMap::new();
    for Edit { predicate, added, removed } in edits {
        let sums = sums.entry(predicate).or_default();
        for (facts, change) in [(added, 1), (removed, -1)] {
            facts
                .into_iter()
                .for_each(|(row, slice)| *sums.entry((slice, row)).or_default() += change);
        }
    }
    let edit = |(predicate, sums): (Predicate, BTreeMap<_, i64>)| {
        let mut edit = empty_edit(predicate);
        for ((slice, row), sum) in sums.into_iter().filter(|(_, sum)| *sum != 0) {
            if sum > 0 { &mut edit.added } else { &mut edit.removed }.push((row, slice));
        }
        edit
    };
    sums.into_iter().map(edit).collect()
}

fn empty_edit(predicate: Predicate) -> Edit {
    Edit { predicate, added: Vec::new(), removed: Vec::new() }
}

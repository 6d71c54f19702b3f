//! A batch: the insertions, retractions, upserts and endings of one atomic change, as they were sent.

use std::fmt;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::{Atom, Row, Slice, Value};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Predicate {
    pub name: Atom,
    pub arity: usize,
}

impl Predicate {
    pub fn new(name: impl AsRef<str>, arity: usize) -> Predicate {
        Predicate { name: Atom::new(name), arity }
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.name, self.arity)
    }
}

/// Stored digests hold each variant's number, so a new one goes last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Op {
    #[default]
    Insert,
    Retract,
    /// Replaces the atoms of the same slice that have the same identifiers.
    Upsert,
    /// Says that the atom is gone from the change's slice on. Earlier slices keep it.
    End,
    /// Adds an event even where an equal one is there. For any other fact it is an insertion.
    Append,
    /// Takes away the facts that have the change's values, where a missing one stands for any. They
    /// end in the change's slice, or with no slice are erased. Those that the upserts right after it
    /// give again stay.
    Clear,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub op: Op,
    /// An index into the batch's `predicates`.
    pub predicate: u32,
    /// The interpretation, an atom or an integer, and then the arguments.
    pub row: Row,
    pub slice: Option<Slice>,
    /// The first slice in which the fact no longer holds.
    pub until: Option<Slice>,
    /// Where the fact starts in its source, from 1; 0 where that is not known.
    pub line: u32,
    pub column: u16,
}

/// Where a change came from, for messages.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    pub source: Option<String>,
    pub line: Option<u32>,
    pub column: Option<u32>,
}

/// Changes that apply in order, all or none. Nothing has checked them against a program yet.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub changes: Vec<Change>,
    /// Whether an interpretation's labels are complete. The last entry for one stands.
    pub labelled: Vec<(Value, bool)>,
    predicates: Vec<Predicate>,
    indices: HashMap<Predicate, u32>,
    /// Each source's name, with the index of its first change.
    sources: Vec<(usize, String)>,
}

impl Batch {
    pub fn predicates(&self) -> &[Predicate] {
        &self.predicates
    }

    /// The index by which changes name this predicate.
    pub fn predicate_index(&mut self, name: &str, arity: usize) -> u32 {
        *self.indices.entry(Predicate::new(name, arity)).or_insert_with_key(|predicate| {
            self.predicates.push(predicate.clone());
            self.predicates.len() as u32 - 1
        })
    }

    /// Adds a change that has no place in a source.
    pub fn push(
        &mut self,
        op: Op,
        interpretation: &Value,
        slice: Option<Slice>,
        relation: &str,
        args: &[Value],
    ) {
        let predicate = self.predicate_index(relation, args.len());
        let row = Row::new(std::iter::once(interpretation).chain(args));
        self.changes.push(Change { op, predicate, row, slice, until: None, line: 0, column: 0 });
    }

    /// Says that the changes from here on come from the file `name`.
    pub fn begin_source(&mut self, name: impl Into<String>) {
        self.sources.push((self.changes.len(), name.into()));
    }

    /// The file that its first changes come from, or would if it had any.
    pub fn first_source(&self) -> Option<&str> {
        self.sources.first().map(|(_, name)| name.as_str())
    }

    /// Adds the changes of `later` after these.
    pub fn append(&mut self, later: Batch) {
        let start = self.changes.len();
        let indices: Vec<u32> =
            later.predicates.iter().map(|p| self.predicate_index(&p.name, p.arity)).collect();
        let mut changes = later.changes;
        changes.iter_mut().for_each(|change| change.predicate = indices[change.predicate as usize]);
        let length = start + changes.len();
        if changes.len() > start.max(1 << 20) && length <= changes.capacity() {
            // A long list takes in a shorter one, so that it is never held twice.
            changes.splice(..0, self.changes.drain(..));
            self.changes = changes;
        } else {
            // Room costs nothing until it is written, but each move of a large batch writes all of it.
            if length > self.changes.capacity() && start < 1 << 20 {
                self.changes.reserve(7 * length);
            }
            self.changes.append(&mut changes);
        }
        self.labelled.extend(later.labelled);
        self.sources.extend(later.sources.into_iter().map(|(first, name)| (start + first, name)));
    }

    /// Puts the changes in the order of their keys, one for each. Equal ones keep their order.
    pub fn sort_by_keys<K: Ord>(&mut self, keys: &[K]) {
        if keys.len() != self.changes.len() || keys.is_sorted() {
            return;
        }
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_by_key(|&index| &keys[index]);
        let sources = std::mem::take(&mut self.sources);
        let mut last = None;
        for (at, &index) in order.iter().enumerate() {
            let source = sources.partition_point(|(first, _)| *first <= index).checked_sub(1);
            if source != std::mem::replace(&mut last, source) {
                self.sources.extend(source.map(|source| (at, sources[source].1.clone())));
            }
        }
        self.changes = order.into_iter().map(|index| self.changes[index].clone()).collect();
    }

    /// Where the change with this index came from.
    pub fn origin(&self, index: usize) -> Origin {
        let change = &self.changes[index];
        let source = self.sources.iter().rev().find(|(first, _)| *first <= index);
        Origin {
            source: source.map(|(_, name)| name.clone()),
            line: (change.line > 0).then_some(change.line),
            column: (change.column > 0).then_some(change.column.into()),
        }
    }
}

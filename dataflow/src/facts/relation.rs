//! The facts of one predicate, ordered so that those with the same identifiers lie together.

use std::collections::BTreeSet;

use klog_lang::{Cell, Predicate, Row, RowBuilder, Schema};
use smallvec::SmallVec;

use super::Entry;

#[derive(Debug)]
pub(crate) struct Relation {
    /// Rows are *filed*: their identifiers come first.
    pub(super) filed: BTreeSet<Entry>,
    pub(super) shape: Shape,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Shape {
    /// The cell of a row that each filed cell is, unless they are in that order anyway.
    order: Option<Vec<usize>>,
    /// The cells of the interpretation and the identifiers. Without a signature, all cells.
    pub identifying: usize,
    /// Whether a later slice's atom replaces one with the same identifier.
    pub versioned: bool,
}

fn reordered(row: &Row, order: impl Iterator<Item = usize>) -> Row {
    let cells: SmallVec<[Cell; 8]> = row.cells().collect();
    let mut builder = RowBuilder::default();
    order.filter_map(|at| cells.get(at)).for_each(|cell| builder.push_cell(*cell));
    builder.finish()
}

impl Shape {
    pub fn file(&self, row: &Row) -> Row {
        self.order
            .as_ref()
            .map_or_else(|| row.clone(), |order| reordered(row, order.iter().copied()))
    }

    pub fn unfile(&self, filed: &Row) -> Row {
        let Some(order) = &self.order else { return filed.clone() };
        reordered(
            filed,
            (0..order.len()).filter_map(|at| order.iter().position(|&cell| cell == at)),
        )
    }
}

impl Relation {
    pub(super) fn new(predicate: &Predicate, schema: &Schema) -> Relation {
        let signature = schema.get(&predicate.name).filter(|s| s.columns.len() == predicate.arity);
        let shape = match signature {
            None => Shape { order: None, identifying: predicate.arity + 1, versioned: false },
            Some(signature) => {
                let columns = signature.identifiers().chain(signature.properties());
                let order: Vec<usize> =
                    std::iter::once(0).chain(columns.map(|at| at + 1)).collect();
                Shape {
                    order: (!order.is_sorted()).then_some(order),
                    identifying: signature.identifiers().count() + 1,
                    versioned: signature.key().is_some() && predicate.arity > 1,
                }
            }
        };
        Relation { filed: BTreeSet::new(), shape }
    }

    /// Takes the shape of the `empty` relation.
    pub(super) fn reshape(&mut self, mut empty: Relation) {
        if empty.shape.order != self.shape.order {
            empty.insert_all(self.entries().collect());
            self.filed = empty.filed;
        }
        self.shape = empty.shape;
    }

    pub(super) fn len(&self) -> usize {
        self.filed.len()
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Entry> {
        self.filed.iter().map(|(row, slice)| (self.shape.unfile(row), *slice))
    }

    pub(super) fn insert(&mut self, (row, slice): &Entry) -> bool {
        self.filed.insert((self.shape.file(row), *slice))
    }

    pub(super) fn remove(&mut self, (row, slice): &Entry) -> bool {
        self.filed.remove(&(self.shape.file(row), *slice))
    }

    /// Inserts the entries, and gives back the new ones in order.
    pub(super) fn insert_all(&mut self, mut entries: Vec<Entry>) -> Vec<Entry> {
        entries.sort_unstable();
        entries.dedup();
        if self.filed.is_empty() {
            self.filed =
                entries.iter().map(|(row, slice)| (self.shape.file(row), *slice)).collect();
        } else {
            entries.retain(|entry| self.insert(entry));
        }
        entries
    }

    /// The filed entries that start with these filed cells.
    pub(super) fn starting_with<'a>(&'a self, prefix: &'a Row) -> impl Iterator<Item = &'a Entry> {
        self.filed.range((prefix.clone(), None)..).take_while(|(row, _)| row.starts_with(prefix))
    }

    /// The entries of this very atom, in every slice.
    pub(super) fn copies(&self, row: &Row) -> Vec<Entry> {
        self.starting_with(&self.shape.file(row)).map(|(_, slice)| (row.clone(), *slice)).collect()
    }

    /// The entries that have the identifiers of `row`.
    pub(super) fn namesakes(&self, row: &Row) -> Vec<Entry> {
        let prefix = self.shape.file(row).prefix(self.shape.identifying);
        self.starting_with(&prefix).map(|(row, slice)| (self.shape.unfile(row), *slice)).collect()
    }
}

//! Edits as bytes for a log, and the sum of what a log holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_lang::{Cell, Predicate, Schema, Value};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::entry::Key;
use crate::facts::Edited;
use crate::multiset::run::{self, RunWriter};
use crate::relation::{Shape, unfile};
use crate::{Edit, Entry, Facts, Multiset, Unsorted};

/// A part of an edit that can be read by itself. Stores hold it, so it must not change.
#[derive(Debug, Serialize, Deserialize)]
pub struct Piece {
    name: String,
    arity: u32,
    /// The order in which its rows' cells are filed, unless that is their own.
    order: Vec<u32>,
    #[serde(with = "serde_bytes")]
    run: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the stored facts of `{0}` are damaged")]
pub struct Damaged(Predicate);

impl Piece {
    /// A close upper bound on its size when serialised.
    pub fn bytes(&self) -> usize {
        self.name.len() + 5 * self.order.len() + self.run.len() + 24
    }
}

impl Edit {
    /// The edit in pieces. Only a single entry makes one of much more than `bytes`.
    pub fn pieces(&self, bytes: usize) -> impl Iterator<Item = Piece> {
        let (mut cursor, mut writer) = (self.changes.from(&[]), RunWriter::default());
        std::iter::from_fn(move || {
            writer.clear();
            while let Some((key, diff)) = cursor.get()
                && (writer.records() == 0 || writer.bytes().len() + key.len() < bytes)
            {
                writer.push(key, diff);
                cursor.step();
            }
            (writer.records() > 0).then(|| Piece {
                name: self.predicate.name.to_string(),
                arity: self.predicate.arity as u32,
                order: self.shape.order.iter().map(|&cell| cell as u32).collect(),
                run: writer.bytes().into(),
            })
        })
    }
}

/// Changes that were accepted before. Each was net, so their order does not matter to their sum.
#[derive(Default)]
pub struct Journal {
    /// By predicate: pieces, and single changes, whose rows are not filed.
    parts: BTreeMap<Predicate, (Vec<Piece>, Unsorted)>,
    key: Vec<u8>,
}

impl Journal {
    pub fn add_piece(&mut self, piece: Piece) {
        let predicate = Predicate::new(&piece.name, piece.arity as usize);
        self.parts.entry(predicate).or_default().0.push(piece);
    }

    pub fn add(&mut self, predicate: &Predicate, entry: &Entry, diff: i64) {
        let (_, changes) = self.parts.entry(predicate.clone()).or_default();
        changes.push(entry.key().write(&mut self.key), diff);
    }

    /// The net edits, with their rows filed for these signatures, and how many changes were read.
    pub fn into_edits(self, schema: &Schema) -> Result<(Vec<Edit>, u64), Damaged> {
        let parts = Vec::from_iter(self.parts).into_par_iter().with_max_len(1);
        let sums =
            parts.map(|(predicate, (pieces, single))| sum(predicate, schema, pieces, single));
        let (edits, read): (Vec<Edit>, Vec<u64>) = sums.collect::<Result<_, _>>()?;
        Ok((edits, read.iter().sum()))
    }

    /// The facts that a whole log comes to.
    pub fn into_facts(
        self,
        schema: &Arc<Schema>,
        unlabelled: impl Iterator<Item = Value>,
    ) -> Result<Facts, Damaged> {
        let none =
            Facts { schema: schema.clone(), unlabelled: unlabelled.collect(), ..Facts::default() };
        let edits = self.into_edits(schema)?.0.into_par_iter().with_max_len(1);
        let edited = edits.map(|edit| Edited::new(&none.relation(&edit.predicate), edit));
        Ok(none.with(edited.collect()).0)
    }
}

fn sum(
    predicate: Predicate,
    schema: &Schema,
    pieces: Vec<Piece>,
    single: Unsorted,
) -> Result<(Edit, u64), Damaged> {
    let (shape, mut changes, mut bytes) =
        (Shape::new(&predicate, schema), Unsorted::default(), Vec::new());
    let (mut read, mut is_sound) = (single.len() as u64, true);
    let (mut last, mut is_ascending) = (Vec::new(), true);
    // What one large write or a compaction left is in order, and needs no sorting.
    let first = Multiset::from_sorted(|push| {
        let mut add = |order: &[usize], key: &[u8], diff| {
            is_ascending &= order == &*shape.order && *key > *last;
            if is_ascending {
                key.clone_into(&mut last);
                push(key, diff);
            } else if order == &*shape.order {
                changes.push(key, diff);
            } else {
                let key = Key::read(key);
                let row = shape.file(unfile(order, key.row));
                changes.push(Key { row: row.as_bytes(), ..key }.write(&mut bytes), diff);
            }
        };
        single.for_each_sum(|key, diff| add(&[], key, diff));
        for piece in pieces {
            let order: Vec<usize> = piece.order.iter().map(|&cell| cell as usize).collect();
            let is_whole = run::read(&piece.run, |key, diff| {
                is_sound &= Cell::each(key).count() == predicate.arity + 1;
                read += 1;
                add(&order, key, diff);
            });
            is_sound &= is_whole;
        }
    });
    match is_sound {
        true => {
            Ok((Edit { predicate, shape, changes: first.plus(&changes.into_multiset()) }, read))
        }
        false => Err(Damaged(predicate)),
    }
}

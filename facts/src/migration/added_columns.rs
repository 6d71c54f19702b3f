//! Rows that are older than some of their columns, and are sent again with values there.
//!
//! Such a row takes the place of the one that is stored. Otherwise adding a column and loading the
//! same files would count every event twice.

use std::collections::BTreeMap;

use foldhash::HashMap;
use klog_lang::{Batch, Cell, Change, Op, Row, Signature, Slice, Value};

use super::ColumnMap;
use crate::timeline::masked;
use crate::{Entry, Facts, Relation, admit};

/// By relation: for each time that it gained columns, the positions of those that its rows of that
/// time lack.
pub type AddedColumns = BTreeMap<String, Vec<Vec<u32>>>;

impl ColumnMap<'_> {
    /// A relation's lists of added columns, under the new signature.
    pub(super) fn added_after(&self, before: &[Vec<u32>], has_facts: bool) -> Vec<Vec<u32>> {
        let moved = |old: &[u32]| {
            let lacks = |at: &usize| match self.sources[*at] {
                Some(source) => old.contains(&(source as u32)),
                None => !self.new.columns[*at].is_serial(),
            };
            Vec::from_iter((0..self.sources.len()).filter(lacks).map(|at| at as u32))
        };
        let mut lists: Vec<_> = before.iter().map(|old| moved(old)).chain([moved(&[])]).collect();
        lists.retain(|list| has_facts && !list.is_empty());
        lists.dedup();
        lists
    }
}

/// The stored copies of a relation's rows that no change of a batch has matched yet.
struct Unmatched<'a> {
    relation: Relation,
    signature: &'a Signature,
    /// By filed row or stem, and then by slice: the `until` of each.
    copies: HashMap<Row, BTreeMap<Option<Slice>, Vec<Option<Slice>>>>,
}

impl Unmatched<'_> {
    /// The change's row with all its columns, as it would be stored.
    fn whole(&self, change: &Change) -> Row {
        let is_short = change.row.cells().count() == self.signature.columns.len();
        let Some(serial) = self.signature.serial().filter(|_| is_short) else {
            return admit::normalized(&change.row, self.signature);
        };
        let (before, after) = Cell::split(change.row.as_bytes(), serial + 1);
        let whole = Row::from_parts([before, Row::new([&Value::Missing]).as_bytes(), after]);
        admit::normalized(&whole, self.signature)
    }

    /// Matches a copy of a whole row in a slice, and gives its `until`.
    fn take(&mut self, row: &Row, slice: Option<Slice>) -> Option<Option<Slice>> {
        let mut filed = self.relation.shape.file(row.clone());
        if self.signature.serial().is_some() && filed.cells().last().is_some_and(Cell::is_missing) {
            filed = filed.prefix(self.signature.columns.len());
        }
        let copies = self.copies.entry(filed).or_insert_with_key(|filed| {
            let mut copies = BTreeMap::<_, Vec<_>>::new();
            for Entry { slice, until, .. } in stored(&self.relation, filed) {
                copies.entry(slice).or_default().push(until);
            }
            copies
        });
        copies.get_mut(&slice)?.pop()
    }
}

/// The copies that start with some filed cells. An entity's endings are of all its versions, and
/// stay. Another fact's go with it, so its copies have the `until` that is in effect.
fn stored(relation: &Relation, filed: &Row) -> Vec<Entry> {
    let mut copies = match relation.shape.versioned {
        true => relation.starting_with(filed.as_bytes()),
        false => relation.facts(filed).collect(),
    };
    copies.retain(|entry| !entry.is_ending());
    copies
}

impl Facts {
    /// The batch with the retraction of each stored row that it fills in, if there is any.
    pub fn filling_in(&self, batch: &Batch, added: &AddedColumns) -> Option<Batch> {
        let mut filled = None;
        for (predicate, index) in batch.predicates().iter().zip(0..) {
            let lists = added.get(predicate.name.as_str());
            let Some((lists, signature)) = lists.zip(self.schema.declared(&predicate.name)) else {
                continue;
            };
            let whole = signature.predicate();
            let is_open =
                |list: &&Vec<u32>| list.iter().all(|&at| self.missing(&whole, at as _) > 0);
            let lists = Vec::from_iter(lists.iter().filter(is_open));
            let shortest = whole.arity - usize::from(signature.serial().is_some());
            if !lists.is_empty() && (shortest..=whole.arity).contains(&predicate.arity) {
                let (relation, copies) = (self.relation(&whole), HashMap::default());
                fill_in(
                    (batch, index),
                    &lists,
                    Unmatched { relation, signature, copies },
                    &mut filled,
                );
            }
        }
        filled
    }
}

/// Does that for the changes to one of the batch's predicates.
fn fill_in(
    (batch, predicate): (&Batch, u32),
    lists: &[&Vec<u32>],
    mut unmatched: Unmatched<'_>,
    filled: &mut Option<Batch>,
) {
    let own = batch.changes.iter().enumerate().filter(|(_, change)| change.predicate == predicate);
    let mut new: Vec<_> = own.filter(|(_, change)| change.op != Op::Append).collect();
    new.retain(|(_, it)| unmatched.take(&unmatched.whole(it), it.slice).is_none());
    // Those with no slice come first, since their retraction reaches every slice.
    new.sort_by_key(|(_, change)| change.slice.is_some());
    for (at, change) in new.into_iter().filter(|(_, change)| change.op == Op::Insert) {
        let (whole, signature) = (unmatched.whole(change), unmatched.signature);
        let older = lists.iter().map(|list| masked(&whole, |at| list.contains(&(at as u32))));
        let mut older = older.filter(|older| *older != whole);
        let found = older.find_map(|row| Some((unmatched.take(&row, change.slice)?, row)));
        let Some((until, row)) = found else { continue };

        let filled = filled.get_or_insert_with(|| batch.clone());
        filled.changes[at].until = change.until.or(until);
        let predicate = filled.predicate_index(&signature.name, signature.columns.len());
        let retraction = Change { op: Op::Retract, predicate, row, until: None, ..*change };
        filled.changes.push(retraction.clone());
        if change.slice.is_none() && signature.serial().is_none() {
            let filed = unmatched.relation.shape.file(retraction.row.clone());
            let dated =
                stored(&unmatched.relation, &filed).into_iter().filter(|it| it.slice.is_some());
            filled.changes.extend(dated.map(|Entry { slice, until, .. }| Change {
                op: Op::Insert,
                slice,
                until,
                ..retraction.clone()
            }));
        }
    }
}

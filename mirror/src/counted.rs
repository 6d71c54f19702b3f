//! A relation in which several rows may give one fact, which goes only with the last of them.
//!
//! A group is one atom, or one entity's versions. Its copies mostly show what the rows give: one
//! fact each. Where they do not, the difference is stored beside them, as the *tally*: facts of
//! `klog_rows_NAME`, with a fact's arguments, its slice, its `until`, and how many more rows give it
//! than there are copies. So it is written with the change, and outlives the follower.

use std::collections::BTreeMap;

use foldhash::HashMap;
use klog_facts::Entry;
use klog_lang::{Predicate, Row, Slice, Value};

use crate::copies::{Copies, argument};
use crate::timeline::{Commit, align};

/// How many rows give each fact.
type Counts = BTreeMap<Entry, i64>;

pub struct Counted {
    pub tally: Copies,
    pending: HashMap<Row, Edit>,
    /// Whether the rows were all given anew, so that an update looks like a deletion and an insertion.
    is_whole: bool,
}

#[derive(Default)]
struct Edit {
    counts: Counts,
    is_updated: bool,
    is_deleted: bool,
}

/// How a row came to give a fact, or to give it no more.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Insert,
    Update,
    Delete,
}

impl Counted {
    pub fn new(of: &Predicate) -> Counted {
        let tally = Copies::new(Predicate::new(format!("klog_rows_{}", of.name), of.arity + 3));
        Counted { tally, pending: HashMap::default(), is_whole: false }
    }

    fn stored(tally: &Copies, copies: &Copies, group: &Row) -> Counts {
        let held = copies.get(group).iter().filter(|copy| !copy.is_ending());
        let (mut counts, arity) =
            (Counts::from_iter(held.map(|it| (it.clone(), 1))), copies.predicate.arity);
        for Entry { row, .. } in tally.get(group) {
            let [slice, until] =
                [arity, arity + 1].map(|at| Slice::from_value(&argument(row, at)).ok());
            if let Value::Int(more) = argument(row, arity + 2) {
                let count =
                    counts.entry(Entry { row: row.prefix(arity + 1), slice, until }).or_default();
                *count = count.saturating_add(more);
            }
        }
        counts.retain(|_, count| *count > 0);
        counts
    }

    pub fn clear(&mut self, copies: &Copies) {
        let groups = copies.iter().chain(self.tally.iter()).map(|(group, _)| group.clone());
        self.pending =
            groups.map(|it| (it, Edit { is_deleted: true, ..Edit::default() })).collect();
        self.is_whole = true;
    }

    /// Counts one row more or one fewer for a fact.
    pub fn count(&mut self, copies: &Copies, (group, fact): (Row, Entry), more: i64, cause: Cause) {
        let edit = self.pending.entry(group).or_insert_with_key(|group| Edit {
            counts: Counted::stored(&self.tally, copies, group),
            ..Edit::default()
        });
        let count = edit.counts.entry(fact).or_default();
        *count = (*count + more).max(0);
        edit.is_updated |= cause == Cause::Update;
        edit.is_deleted |= cause == Cause::Delete;
    }

    /// Two facts that would be versions of one entity in one slice.
    pub fn conflict(&self) -> Option<[&Entry; 2]> {
        self.pending.values().find_map(|edit| {
            let mut slices = BTreeMap::new();
            let mut given = edit.counts.iter().filter(|own| *own.1 > 0).map(|own| own.0);
            given.find_map(|fact| {
                let first = *slices.entry(fact.slice).or_insert(fact);
                (first.row != fact.row).then_some([first, fact])
            })
        })
    }

    pub fn commit(
        &mut self,
        copies: &mut Copies,
        Commit { now, erases }: Commit,
        are_versions: bool,
    ) {
        let mut edits = Vec::new();
        let mut vacated = foldhash::HashSet::default();
        for (group, mut edit) in std::mem::take(&mut self.pending) {
            edit.counts.retain(|_, count| *count > 0);
            let before = Counted::stored(&self.tally, copies, &group);
            let gone = before.keys().filter(|fact| !edit.counts.contains_key(fact));
            let gone = Vec::from_iter(gone.cloned());
            let fewer = before.iter().filter(|(fact, count)| edit.counts.get(fact) < Some(count));
            vacated.extend(fewer.filter(|_| self.is_whole).map(|(fact, _)| fact.slice));
            edits.push((group, edit, before, gone));
        }
        self.is_whole = false;
        for (group, Edit { counts, is_updated, is_deleted }, before, gone) in edits {
            let (mut own, wanted) =
                (copies.get(&group).to_vec(), Vec::from_iter(counts.keys().cloned()));
            for fact in gone.iter().filter(|_| erases && is_deleted && !is_updated) {
                let is_given = wanted.iter().any(|other| other.row == fact.row);
                own.retain(|copy| copy.row != fact.row || is_given && copy != fact);
            }
            // A fact that takes another's place, or its date, is an update.
            let is_new =
                |fact: &&Entry| !before.contains_key(fact) && !vacated.contains(&fact.slice);
            for fact in wanted.iter().filter(|_| !is_updated && gone.is_empty()).filter(is_new) {
                let collides =
                    |it: &Entry| it.slice == fact.slice && (are_versions || it.row == fact.row);
                if fact.slice.is_some() && !own.iter().any(collides) {
                    own.push(fact.clone());
                }
            }
            align(&mut own, &wanted, now, are_versions);
            self.tally.set(&group, tally(counts, &own));
            copies.set(&group, own);
        }
    }
}

fn tally(mut counts: Counts, copies: &[Entry]) -> Vec<Entry> {
    for copy in copies.iter().filter(|copy| !copy.is_ending()) {
        *counts.entry(copy.clone()).or_default() -= 1;
    }
    let entry = |(fact, more): (Entry, i64)| {
        let [slice, until] =
            [fact.slice, fact.until].map(|it| it.map_or(Value::Missing, Slice::to_value));
        let row = fact.row.followed_by(&Row::new([&slice, &until, &Value::Int(more)]));
        Entry { row, slice: None, until: None }
    };
    counts.into_iter().filter(|own| own.1 != 0).map(entry).collect()
}

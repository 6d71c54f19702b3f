//! What each kind of change does to a relation, one change after another.
//!
//! All rows here are filed. The relation itself stays as it is, under an overlay of net changes.

use std::collections::BTreeMap;

use klog_lang::{Cell, Row, Slice};

use crate::timeline::{masked, stretches};
use crate::{Counts, Entry, Multiset, Relation};

pub(crate) struct Overlay<'a> {
    relation: &'a Relation,
    /// Whether each entry is there now, for those where that differs from the relation.
    changes: BTreeMap<Entry, bool>,
    pub counts: Counts,
}

impl<'a> Overlay<'a> {
    pub fn new(relation: &'a Relation) -> Overlay<'a> {
        Overlay { relation, changes: BTreeMap::new(), counts: Counts::default() }
    }

    pub fn changes(&self) -> Multiset {
        let mut key = Vec::new();
        Multiset::from_sorted(|push| {
            for (entry, &is_there) in &self.changes {
                push(entry.key().write(&mut key), if is_there { 1 } else { -1 });
            }
        })
    }

    /// The entries that start with these cells, as they are now.
    fn starting_with(&self, prefix: &[u8]) -> Vec<Entry> {
        let mut entries = self.relation.starting_with(prefix);
        entries.retain(|entry| !self.changes.contains_key(entry));
        let least = Entry { row: Row::from_encoded(prefix), slice: None, until: None };
        let changed = self.changes.range(least..);
        let changed = changed.take_while(|(entry, _)| entry.row.as_bytes().starts_with(prefix));
        entries.extend(changed.filter(|change| *change.1).map(|change| change.0.clone()));
        entries
    }

    fn lineage(&self, row: &Row) -> Vec<Entry> {
        self.starting_with(self.relation.shape.lineage(row.as_bytes()))
    }

    /// The copies of this very atom, in every slice.
    pub fn copies(&self, row: &Row) -> Vec<Entry> {
        self.starting_with(row.as_bytes()).into_iter().filter(|entry| !entry.is_ending()).collect()
    }

    /// The copies of the atoms that have the identifiers of `row`.
    pub fn namesakes(&self, row: &Row) -> Vec<Entry> {
        let prefix = Cell::split(row.as_bytes(), self.relation.shape.identifying).0;
        self.starting_with(prefix).into_iter().filter(|entry| !entry.is_ending()).collect()
    }

    /// Adds an entry that is absent, or removes one that is there.
    fn set(&mut self, entry: Entry, is_there: bool) {
        if self.changes.remove(&entry).is_none() {
            self.changes.insert(entry, is_there);
        }
    }

    /// Adds a copy, or gives the one of its slice its `until`. Without one, it leaves that copy's.
    pub fn insert(&mut self, new: Entry) {
        let old = self.copies(&new.row).into_iter().find(|old| old.slice == new.slice);
        let Some(old) = old else {
            self.counts.inserted += 1;
            return self.set(new, true);
        };
        if new.until.is_none() || new.until == old.until || new.until == self.end_of(&old) {
            self.counts.unchanged += 1;
        } else {
            self.set(old, false);
            self.set(new, true);
            self.counts.ended += 1;
        }
    }

    /// The `until` that a copy has in effect.
    pub fn end_of(&self, copy: &Entry) -> Option<Slice> {
        let mut end = None;
        stretches(&self.relation.shape, &mut self.lineage(&copy.row), |stretch| {
            end = if stretch.copy == copy { stretch.ended } else { end };
        });
        end
    }

    /// Whether a copy holds in a slice, whatever has ended it.
    pub fn holds(&self, copy: &Entry, slice: Slice) -> bool {
        copy.slice <= Some(slice) && self.end_of(copy).is_none_or(|end| slice < end)
    }

    /// Erases one copy. Endings go with the last copy of their lineage.
    pub fn erase(&mut self, copy: &Entry) {
        self.counts.retracted += 1;
        self.set(copy.clone(), false);
        let left = self.lineage(&copy.row);
        if left.iter().all(Entry::is_ending) {
            left.into_iter().for_each(|ending| self.set(ending, false));
        }
    }

    /// Puts a copy in place of its `rivals`, among which it may be.
    pub fn replace(&mut self, rivals: Vec<Entry>, new: Entry) {
        let (same, others): (Vec<_>, Vec<_>) =
            rivals.into_iter().partition(|old| old.row == new.row);
        let counts = &mut self.counts;
        counts.retracted += others.len() as u64;
        match same.first() {
            Some(old) if *old == new => counts.unchanged += u64::from(others.is_empty()),
            Some(_) if new.until.is_some() => counts.ended += 1,
            _ => counts.inserted += 1,
        }
        others.into_iter().chain(same).for_each(|old| self.set(old, false));
        self.set(new, true);
    }

    /// Ends what of the row's lineage began before `slice`, and with `also_within` what begins in
    /// it. Says whether there is, or once was, anything to end.
    pub fn end(&mut self, row: &Row, slice: Slice, also_within: bool) -> bool {
        let (shape, mut lineage) = (&self.relation.shape, self.lineage(row));
        // An entity ends whatever its properties are.
        let row = masked(row, |at| shape.versioned && at + 1 >= shape.identifying);
        let ending = Entry { row, slice: Some(slice), until: Some(slice) };
        let is_new = !lineage.iter().any(|old| old.is_ending() && old.slice == ending.slice);
        let (mut is_found, mut within) = (!is_new, Vec::new());
        stretches(shape, &mut lineage, |stretch| {
            is_found |= stretch.holds_in(slice) || stretch.ended == Some(slice);
            within.extend(
                (also_within && stretch.copy.slice == Some(slice)).then(|| stretch.copy.clone()),
            );
        });
        *if is_new || !within.is_empty() {
            &mut self.counts.ended
        } else {
            &mut self.counts.unchanged
        } += 1;
        within.into_iter().for_each(|copy| self.set(copy, false));
        if is_new {
            self.set(ending, true);
        }
        is_found
    }

    /// Erases an atom's copy in one slice, or else its ending there; or with no slice, all its
    /// copies. Endings go with the last copy of their lineage. `forms` are the atom's spellings.
    pub fn retract(&mut self, forms: &[Row], slice: Option<Slice>) {
        let mut erased = 0;
        for row in forms {
            let mut copies = self.copies(row);
            copies.retain(|copy| slice.is_none() || copy.slice == slice);
            let has_copies = !copies.is_empty();
            erased += copies.len();
            copies.into_iter().for_each(|copy| self.set(copy, false));
            if self.relation.endings == 0 && self.counts.ended == 0 {
                continue;
            }
            let left = self.lineage(row);
            let is_over = (has_copies || slice.is_none()) && left.iter().all(Entry::is_ending);
            let is_meant = |ending: &Entry| is_over || !has_copies && ending.slice == slice;
            for ending in left.into_iter().filter(Entry::is_ending).filter(is_meant) {
                erased += usize::from(!has_copies);
                self.set(ending, false);
            }
        }
        self.counts.retracted += erased as u64;
        self.counts.unchanged += u64::from(erased == 0);
    }
}

//! One relation's entries with the columns of a later signature.
//!
//! The atoms that were in the world at a tick still are, and no other. Where rows that differed
//! become equal, the ending of one must not end the other, so each first gets its `until` outright.

use foldhash::{HashMap, HashSet};
use klog_lang::{Cell, Row, RowBuilder, Slice, Value};

use super::ColumnMap;
use crate::entry::Key;
use crate::events::numbered;
use crate::relation::{Shape, read_within};
use crate::timeline::{Stretch, masked, stretches};
use crate::{Entry, Multiset, Relation, Unsorted, admit};

impl ColumnMap<'_> {
    /// Whether some column reads a whole float as an integer, and did not before.
    pub(super) fn normalizes(&self) -> bool {
        self.kept().any(|(old, new)| admit::is_nominal(new) && !admit::is_nominal(old))
    }

    /// Whether entries depend on one another's times just where they did before.
    fn keeps_lineages(&self, [old, new]: [&Shape; 2]) -> bool {
        match (old.versioned, new.versioned) {
            (true, true) => self.new.key().and_then(|key| self.sources[key]) == self.old.key(),
            (false, false) => {
                self.unused().next().is_none()
                    && self.new.serial().is_none_or(|at| self.sources[at] == self.old.serial())
                    && self.new.serial().is_some() == self.old.serial().is_some()
                    && !self.normalizes()
            }
            _ => false,
        }
    }

    fn row(&self, old: &Row) -> Row {
        let (cells, mut row) = (Vec::from_iter(old.cells()), RowBuilder::default());
        for cell in [Some(0)].into_iter().chain(self.sources.iter().map(|at| Some((*at)? + 1))) {
            match cell.and_then(|at| cells.get(at)) {
                Some(cell) => row.push_cell(*cell),
                None => row.push(&Value::Missing),
            }
        }
        admit::normalized(&row.finish(), self.new)
    }

    /// The keys of a relation's entries under the new signature, filed in `shape`.
    pub(super) fn entries(&self, relation: &Relation, shape: &Shape) -> Multiset {
        let keeps_lineages = self.keeps_lineages([&relation.shape, shape]);
        let moved = self.moved(relation, shape, keeps_lineages).into_multiset();
        let (mut cursor, mut entries) = (moved.from(&[]), Unsorted::default());
        let (mut group, mut bytes) = (Vec::new(), Vec::new());
        let stem = self.new.serial().map(|_| self.new.columns.len());
        while let Some((key, _)) = cursor.get() {
            let shared = stem.map_or(shape.lineage(key), |cells| Cell::split(key, cells).0);
            let shared = Row::from_encoded(shared);
            while let Some((key, count)) = cursor.get()
                && key.starts_with(shared.as_bytes())
            {
                group.extend(std::iter::repeat_n(Key::read(key).entry(), count as usize));
                cursor.step();
            }
            if !keeps_lineages && stem.is_some() {
                number_events(&shared, &mut group);
            } else if !keeps_lineages {
                drop_false_endings(&mut group);
            }
            merge_copies(&mut group);
            group.drain(..).for_each(|entry| entries.push(entry.key().write(&mut bytes), 1));
        }
        entries.into_multiset()
    }

    /// Each entry with its new row. Some may be equal.
    fn moved(&self, relation: &Relation, shape: &Shape, keeps_lineages: bool) -> Unsorted {
        let (mut moved, mut bytes) = (Unsorted::default(), Vec::new());
        let mut push = |entry: &Entry, until| {
            let mut row = shape.file(self.row(&relation.shape.unfile(entry.row.as_bytes())));
            if entry.is_ending() && shape.versioned {
                row = masked(&row, |at| at + 1 >= shape.identifying);
            }
            moved.push(Key { row: row.as_bytes(), slice: entry.slice, until }.write(&mut bytes), 1);
        };
        let (mut cursor, mut lineage) = (relation.entries.from(&[]), Vec::new());
        while let Some((key, _)) = cursor.get() {
            let prefix = relation.shape.lineage(key).to_vec();
            read_within(&mut cursor, &prefix, &mut lineage);
            let as_they_are = lineage.iter().filter(|entry| keeps_lineages || entry.is_ending());
            as_they_are.for_each(|entry| push(entry, entry.until));
            if !keeps_lineages {
                stretches(&relation.shape, &mut lineage, |Stretch { copy, replaced, ended }| {
                    push(copy, replaced.into_iter().chain(ended).min());
                });
            }
        }
        moved
    }
}

/// Gives a serial to each event of one stem that has none of its own, as sending them would have.
fn number_events(stem: &Row, events: &mut Vec<Entry>) {
    events.retain(|event| !event.is_ending());
    let (mut taken, mut next) = (HashSet::<Row>::default(), HashMap::<_, u64>::default());
    let has_serial = |event: &Entry| event.row.cells().last().is_some_and(|it| !it.is_missing());
    let unnumbered =
        events.iter_mut().filter(|it| !has_serial(it) || !taken.insert(it.row.clone()));
    for event in Vec::from_iter(unnumbered) {
        let number = next.entry(event.slice).or_default();
        loop {
            event.row = numbered(stem, event.slice, *number);
            *number += 1;
            if !taken.contains(&event.row) {
                break;
            }
        }
    }
}

/// Where no `until` comes after every slice.
fn last(entry: &Entry) -> (bool, Option<Slice>) {
    (entry.until.is_none(), entry.until)
}

/// Drops the endings of a lineage that would cut one of its copies short.
fn drop_false_endings(lineage: &mut Vec<Entry>) {
    lineage.sort_by_key(|entry| (entry.slice, !entry.is_ending()));
    let mut reach = (false, None);
    lineage.retain(|entry| {
        let is_false = entry.is_ending() && last(entry) < reach;
        reach = reach.max(last(entry));
        !is_false
    });
}

/// Of the copies of one atom in one slice, keeps the one that lasts longest.
fn merge_copies(entries: &mut Vec<Entry>) {
    entries.sort_by(|a, b| (&a.row, a.slice, last(b)).cmp(&(&b.row, b.slice, last(a))));
    entries.dedup_by(|a, b| (&a.row, a.slice, a.is_ending()) == (&b.row, b.slice, b.is_ending()));
}

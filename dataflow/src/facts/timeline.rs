//! When each stored atom is in the world, given what a frame hides.
//!
//! This is where labels are kept from their own features: an outcome enters one tick after the
//! cases of its slice have looked. What is visible of a slice's outcomes at its first tick must
//! not depend on their values in any way, not even on whether they repeat an earlier slice's.

use std::collections::BTreeSet;

use differential_dataflow::consolidation::{
    consolidate, consolidate_updates, consolidate_updates_from,
};
use klog_lang::{Hidden, Row, RowBuilder, Tick, Value};

use super::relation::Relation;
use super::{Edit, Entry};

/// From the tick on, the row's count changes by so much.
pub(crate) type Update = (Row, Tick, i64);

fn masked(row: &Row, columns: &BTreeSet<usize>) -> Row {
    let mut builder = RowBuilder::default();
    for (at, cell) in row.cells().enumerate() {
        match at.checked_sub(1).is_some_and(|column| columns.contains(&column)) {
            true => builder.push(&Value::Missing),
            false => builder.push_cell(cell),
        }
    }
    builder.finish()
}

impl Relation {
    /// The filed cells shared by the entries whose times depend on one another: the copies of an
    /// atom, or the versions of an entity.
    fn lineage(&self, filed: &Row) -> Row {
        if self.shape.versioned { filed.prefix(self.shape.identifying) } else { filed.clone() }
    }

    /// Adds the updates of one lineage's filed entries, each times `sign`.
    fn timeline(
        &self,
        entries: &mut [&Entry],
        hidden: Option<&Hidden>,
        sign: i64,
        out: &mut Vec<Update>,
    ) {
        let enters = if hidden == Some(&Hidden::Atom) { Tick::of_outcome } else { Tick::of_fact };
        let mut during = |row: Row, from: Tick, until: Option<Tick>| {
            if until.is_none_or(|until| from < until) {
                out.extend(until.map(|until| (row.clone(), until, -sign)));
                out.push((row, from, sign));
            }
        };
        entries.sort_by_key(|(_, slice)| *slice);
        let first_full = entries.iter().map(|(_, slice)| match hidden {
            None => Tick::of_fact(*slice),
            Some(_) => Tick::of_outcome(*slice),
        });
        let first_full = first_full.min();
        for (at, (filed, slice)) in entries.iter().copied().enumerate() {
            let row = self.shape.unfile(filed);
            let later =
                entries[at..].iter().filter(|_| self.shape.versioned).find(|e| e.1 > *slice);
            let replaced = later.map(|(_, slice)| enters(*slice));
            let mut full = enters(*slice);
            if let Some(Hidden::Columns(columns)) = hidden {
                full = Tick::of_outcome(*slice);
                during(
                    masked(&row, columns),
                    enters(*slice),
                    Some(full.min(replaced.unwrap_or(full))),
                );
            }
            if self.shape.versioned || Some(full) == first_full {
                during(row, full, replaced);
            }
        }
    }

    /// Adds the updates of filed entries that come in order.
    fn timelines<'a>(
        &self,
        entries: impl Iterator<Item = &'a Entry>,
        hidden: Option<&Hidden>,
        out: &mut Vec<Update>,
    ) {
        let (mut entries, mut lineage) = (entries.peekable(), Vec::new());
        while let Some(first) = entries.next() {
            let (prefix, start) = (self.lineage(&first.0), out.len());
            lineage.clear();
            lineage.push(first);
            lineage.extend(std::iter::from_fn(|| {
                entries.next_if(|(row, _)| row.starts_with(&prefix))
            }));
            self.timeline(&mut lineage, hidden, 1, out);
            if out.len() > start + 1 {
                consolidate_updates_from(out, start);
            }
        }
    }

    /// The updates that make the relation from nothing.
    pub fn all_updates(&self, hidden: Option<&Hidden>) -> Vec<Update> {
        let mut updates = Vec::with_capacity(self.len());
        self.timelines(self.filed.iter(), hidden, &mut updates);
        updates
    }

    /// The updates that bring a view up to date with `edits`, which have been applied here.
    pub fn updates(&self, edits: &[&Edit], hidden: Option<&Hidden>) -> Vec<Update> {
        if matches!(edits, [edit] if edit.removed.is_empty() && edit.added.len() == self.len()) {
            return self.all_updates(hidden);
        }
        let signed = edits.iter().flat_map(|edit| [(&edit.added, 1), (&edit.removed, -1)]);
        let mut changes: Vec<(Entry, i64)> = Vec::new();
        for (entries, diff) in signed {
            changes
                .extend(entries.iter().map(|(row, slice)| ((self.shape.file(row), *slice), diff)));
        }
        consolidate(&mut changes);
        let mut updates = Vec::new();
        for changes in changes.chunk_by(|a, b| self.lineage(&a.0.0) == self.lineage(&b.0.0)) {
            let (prefix, start) = (self.lineage(&changes[0].0.0), updates.len());
            let mut entries: Vec<&Entry> = self.starting_with(&prefix).collect();
            self.timeline(&mut entries, hidden, 1, &mut updates);
            entries.retain(|entry| changes.binary_search_by(|change| change.0.cmp(entry)).is_err());
            entries.extend(changes.iter().filter(|change| change.1 < 0).map(|change| &change.0));
            self.timeline(&mut entries, hidden, -1, &mut updates);
            consolidate_updates_from(&mut updates, start);
        }
        updates
    }

    /// The rows at `tick` that start with `within`, in their filed order from just past `after`.
    pub fn rows_at<'a>(
        &'a self,
        tick: Tick,
        hidden: Option<&'a Hidden>,
        within: &'a Row,
        after: Option<&Row>,
    ) -> impl Iterator<Item = Row> + 'a {
        // A masked row sorts elsewhere, but stays among the rows with its identifiers.
        let after = after.map(|row| self.shape.file(row));
        let start = after.as_ref().map_or(Row::EMPTY, |row| row.prefix(self.shape.identifying));
        let entries = self.filed.range((start.max(within.clone()), None)..);
        let mut entries = entries.take_while(|(row, _)| row.starts_with(within)).peekable();
        let families = std::iter::from_fn(move || {
            let prefix = entries.peek()?.0.prefix(self.shape.identifying);
            let family =
                std::iter::from_fn(|| entries.next_if(|(row, _)| row.starts_with(&prefix)));
            let mut updates = Vec::new();
            self.timelines(family, hidden, &mut updates);
            updates.retain(|update| update.1 <= tick);
            updates.iter_mut().for_each(|u| (u.0, u.1) = (self.shape.file(&u.0), tick));
            consolidate_updates(&mut updates);
            Some(updates)
        });
        let later =
            families.flatten().filter(move |u| after.as_ref().is_none_or(|after| u.0 > *after));
        later.map(|update| self.shape.unfile(&update.0))
    }
}

//! Clearing: how an upserted row takes away the links that it gave before.
//!
//! The row does not know what those were, so it sends a *pattern*: its key, with the other columns
//! missing. The links that it gives now follow the pattern, as upserts.

use foldhash::HashMap;
use klog_lang::{Cell, ColumnKind, Op, Row, Slice};

use crate::Entry;
use crate::entry::Key;
use crate::overlay::Overlay;
use crate::part::{Fault, Part};
use crate::timeline::masked;

/// Clears within one part of a batch. All rows here are filed.
#[derive(Default)]
pub(crate) struct Clearing {
    /// Rows are found by their first cells. For patterns that leave one of those open, these are
    /// the rows of each pattern, by the arguments that it leaves open.
    indexes: HashMap<Vec<bool>, HashMap<Row, Vec<Row>>>,
}

impl Clearing {
    /// Applies the first of these changes of the part, which is a `Clear`.
    pub fn apply(
        &mut self,
        part: &Part<'_>,
        overlay: &mut Overlay<'_>,
        changes: &[u32],
    ) -> Result<(), Fault> {
        let slice = part.change(changes[0]).slice;
        let pattern = part.pattern(changes[0])?;
        let mut given = Vec::new();
        for &at in changes[1..].iter().take_while(|&&at| part.change(at).op == Op::Upsert) {
            given.extend(Some(part.entry(at)?).filter(|entry| matches(&pattern, &entry.row)));
        }
        let copies = self.copies(part, overlay, &pattern);
        let is_given = |old: &Entry| given.iter().any(|new| new.row == old.row);
        let is_there =
            |new: &Entry, slice| copies.iter().any(|c| c.row == new.row && c.slice == slice);
        let Some(slice) = slice else {
            let is_kept =
                |old: &&Entry| given.iter().any(|n| n.row == old.row && n.slice == old.slice);
            copies.iter().filter(|old| !is_kept(old)).for_each(|old| overlay.erase(old));
            return Ok(());
        };
        for old in copies.iter().filter(|old| !is_given(old)) {
            if old.slice == Some(slice) {
                overlay.erase(old);
            } else if overlay.holds(old, slice) {
                overlay.end(&old.row, slice, false);
            }
        }
        // A row that comes late holds until its next version, which knew nothing of it.
        let versions = copies.iter().map(|copy| copy.slice).chain(versions(part, changes[0]));
        if let Some(next) = versions.flatten().filter(|&later| later > slice).min() {
            let late =
                given.iter().filter(|new| !is_there(new, new.slice) && !is_there(new, Some(next)));
            late.for_each(|new| _ = overlay.end(&new.row, next, false));
        }
        Ok(())
    }

    /// The copies that match a pattern, as they are now.
    fn copies(&mut self, part: &Part<'_>, overlay: &Overlay<'_>, pattern: &Row) -> Vec<Entry> {
        let open: Vec<bool> = pattern.cells().skip(1).map(Cell::is_missing).collect();
        if open.is_sorted() {
            return overlay.copies(&pattern.prefix(1 + open.partition_point(|open| !open)));
        }
        let index = self.indexes.entry(open).or_insert_with_key(|open| index(part, open));
        index.get(pattern).into_iter().flatten().flat_map(|row| overlay.copies(row)).collect()
    }
}

fn matches(pattern: &Row, row: &Row) -> bool {
    pattern.cells().zip(row.cells()).all(|(wanted, cell)| wanted.is_missing() || wanted == cell)
}

/// The rows that are stored or that the part may add, by their pattern.
fn index(part: &Part<'_>, open: &[bool]) -> HashMap<Row, Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    part.before.entries.for_each(&[], |key, _| rows.push(Row::from_encoded(Key::read(key).row)));
    let added = part.changes.iter().filter(|&&at| part.change(at).op != Op::Clear);
    rows.extend(added.filter_map(|&at| Some(part.entry(at).ok()?.row)));
    rows.sort_unstable();
    rows.dedup();
    let mut index: HashMap<Row, Vec<Row>> = HashMap::default();
    rows.into_iter()
        .for_each(|row| index.entry(masked(&row, |at| open[at])).or_default().push(row));
    index
}

/// The slices of the stored versions of the entity that a pattern names. A version that gave no
/// link has left no other trace.
fn versions(part: &Part<'_>, at: u32) -> Vec<Option<Slice>> {
    let row = &part.change(at).row;
    let columns = part.signature.iter().flat_map(|signature| &signature.columns);
    let mut named = row.cells().skip(1).zip(columns).filter(|(cell, _)| !cell.is_missing());
    let (Some((id, column)), None) = (named.next(), named.next()) else { return Vec::new() };
    let ColumnKind::Reference(set) = column.kind else { return Vec::new() };
    let entities = part.facts.relation(&part.program.schema().signatures[set].predicate());
    let key = row.prefix(1).followed_by(&Row::new([&id.value().into_identifier()]));
    let versions = entities.starting_with(key.as_bytes()).into_iter();
    versions.filter(|version| !version.is_ending()).map(|version| version.slice).collect()
}

//! When each stored atom is in the world, given what a frame hides.
//!
//! This is where labels are kept from their own features: an outcome enters, and ends, one tick
//! after the cases of its slice have looked. What is visible of a slice's outcomes at its first
//! tick must not depend on their values in any way, not even on whether they repeat an earlier
//! slice's.

use std::collections::BTreeSet;

use klog_lang::{Cell, Hidden, Row, RowBuilder, Slice, Tick, Value};

use crate::entry::{Entry, Key};
use crate::relation::{Edit, Relation, Shape, read_within};

/// From the tick on, the row's count changes by so much.
pub type Update = (Row, Tick, i64);

/// The row with these arguments missing.
pub(crate) fn masked(row: &Row, is_masked: impl Fn(usize) -> bool) -> Row {
    let mut builder = RowBuilder::default();
    for (at, cell) in row.cells().enumerate() {
        match at.checked_sub(1).is_some_and(&is_masked) {
            true => builder.push(&Value::Missing),
            false => builder.push_cell(cell),
        }
    }
    builder.finish()
}

/// The earlier of two ends, where none is never.
fn earlier<T: Ord>(one: Option<T>, other: Option<T>) -> Option<T> {
    one.into_iter().chain(other).min()
}

/// Sums the updates of each row and tick, and drops those that come to zero.
fn consolidate(updates: &mut Vec<Update>) {
    if updates.len() > 1 {
        updates.sort_unstable();
        updates.dedup_by(|later, first| {
            let is_same = (&later.0, later.1) == (&first.0, first.1);
            first.2 += if is_same { later.2 } else { 0 };
            is_same
        });
        updates.retain(|update| update.2 != 0);
    }
}

/// One copy of an atom, with what the rest of its lineage does to it.
pub(crate) struct Stretch<'a> {
    pub copy: &'a Entry,
    /// The slice of the entity's next version.
    pub replaced: Option<Slice>,
    /// Its own `until`, or that of an earlier ending that finds it there.
    pub ended: Option<Slice>,
}

impl Stretch<'_> {
    pub fn holds_in(&self, slice: Slice) -> bool {
        self.copy.slice <= Some(slice)
            && earlier(self.replaced, self.ended).is_none_or(|end| slice < end)
    }
}

/// Visits the copies of one lineage, the latest first.
#[inline]
pub(crate) fn stretches<'a>(
    shape: &Shape,
    lineage: &'a mut [Entry],
    mut visit: impl FnMut(Stretch<'a>),
) {
    lineage.sort_by_key(|entry| entry.slice);
    let (mut replaced, mut ending) = (None, None);
    for alike in lineage.chunk_by(|a, b| a.slice == b.slice).rev() {
        let mut copies = alike.iter().filter(|entry| !entry.is_ending()).peekable();
        let replaces = shape.versioned && copies.peek().is_some();
        let reaching = ending.filter(|&ending| replaced.is_none_or(|replaced| ending <= replaced));
        copies.for_each(|copy| {
            visit(Stretch { copy, replaced, ended: earlier(copy.until, reaching) })
        });
        replaced = if replaces { alike[0].slice } else { replaced };
        ending = if alike.iter().any(Entry::is_ending) { alike[0].slice } else { ending };
    }
}

/// Turns lineages into updates, for one frame.
struct Timeline<'a> {
    shape: &'a Shape,
    hidden: Option<&'a Hidden>,
    /// The ticks from and until which each copy of one atom is there whole.
    periods: Vec<(Tick, Option<Tick>)>,
    updates: Vec<Update>,
}

impl<'a> Timeline<'a> {
    fn new(shape: &'a Shape, hidden: Option<&'a Hidden>) -> Timeline<'a> {
        Timeline { shape, hidden, periods: Vec::new(), updates: Vec::new() }
    }

    /// Adds the updates of one lineage's filed entries, each times `sign`.
    fn add(&mut self, lineage: &mut [Entry], sign: i64) {
        let Timeline { shape, hidden, periods, updates } = self;
        let tick = if *hidden == Some(&Hidden::Atom) { Tick::of_outcome } else { Tick::of_fact };
        let mut during = |row: Row, from: Tick, until: Option<Tick>| {
            if until.is_none_or(|until| from < until) {
                updates.extend(until.map(|until| (row.clone(), until, -sign)));
                updates.push((row, from, sign));
            }
        };
        let row = |entry: &Entry| shape.unfile(entry.row.as_bytes());
        stretches(shape, lineage, |Stretch { copy, replaced, ended }| {
            let (mut whole, until) =
                (tick(copy.slice), earlier(replaced, ended).map(Some).map(tick));
            if let Some(Hidden::Columns(columns)) = hidden {
                whole = Tick::of_outcome(copy.slice);
                let partial = masked(&row(copy), |at| BTreeSet::contains(columns, &at));
                during(partial, tick(copy.slice), earlier(Some(whole), until));
            }
            match shape.versioned {
                true => during(row(copy), whole, until),
                false => periods
                    .extend(until.is_none_or(|until| whole < until).then_some((whole, until))),
            }
        });
        // An atom is there once, however many of its copies hold.
        periods.sort_unstable();
        periods.dedup_by(|later, first| {
            let overlaps = first.1.is_none_or(|until| later.0 <= until);
            first.1 = if overlaps { first.1.zip(later.1).map(|(a, b)| a.max(b)) } else { first.1 };
            overlaps
        });
        periods.drain(..).for_each(|(from, until)| during(row(&lineage[0]), from, until));
    }

    fn drain(&mut self) -> impl Iterator<Item = Update> {
        consolidate(&mut self.updates);
        self.updates.drain(..)
    }
}

impl Relation {
    /// Visits the updates that make this relation from `before`. They differ by `edit`, or by its
    /// reverse. Without one, `before` is empty.
    pub fn updates(
        &self,
        before: &Relation,
        edit: Option<&Edit>,
        hidden: Option<&Hidden>,
        mut emit: impl FnMut(Update),
    ) {
        let (mut timeline, mut entries) = (Timeline::new(&self.shape, hidden), Vec::new());
        let Some(edit) = edit.filter(|_| !before.entries.is_empty()) else {
            let mut lineages = Lineages::new(self, &[]);
            while lineages.read(&mut entries) {
                // Nearly every fact comes once and stays.
                if let ([Entry { row, slice, until: None }], None) = (&mut entries[..], hidden) {
                    let row = if self.shape.order.is_empty() {
                        std::mem::take(row)
                    } else {
                        self.shape.unfile(row.as_bytes())
                    };
                    emit((row, Tick::of_fact(*slice), 1));
                    continue;
                }
                timeline.add(&mut entries, 1);
                timeline.drain().for_each(&mut emit);
            }
            return;
        };
        let mut sides =
            [(before, -1), (self, 1)].map(|(side, sign)| (side.entries.from(&[]), sign));
        let mut changes = edit.changes.from(&[]);
        while let Some((key, _)) = changes.get() {
            let lineage = self.shape.lineage(key);
            for (cursor, sign) in &mut sides {
                cursor.seek(lineage);
                read_within(cursor, lineage, &mut entries);
                timeline.add(&mut entries, *sign);
            }
            timeline.drain().for_each(&mut emit);
            changes.leave(lineage.len());
        }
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
        let shape = &self.shape;
        let after = after.map(|row| shape.file(row.clone()));
        let start = after.as_ref().map_or(Row::EMPTY, |row| row.prefix(shape.identifying));
        let mut lineages = Lineages::new(self, start.max(within.clone()).as_bytes());
        let (mut timeline, mut entries) = (Timeline::new(shape, hidden), Vec::new());
        let families = std::iter::from_fn(move || {
            let first = lineages.peek().filter(|key| key.starts_with(within.as_bytes()))?;
            let family = Row::from_encoded(Cell::split(first, shape.identifying).0);
            while lineages.peek().is_some_and(|key| key.starts_with(family.as_bytes())) {
                lineages.read(&mut entries);
                timeline.add(&mut entries, 1);
            }
            let passed = timeline.drain().filter(|update| update.1 <= tick);
            let mut rows = passed.map(|(row, _, diff)| (shape.file(row), tick, diff)).collect();
            consolidate(&mut rows);
            Some(rows.into_iter().map(|update| update.0))
        });
        let later =
            families.flatten().filter(move |row| after.as_ref().is_none_or(|after| row > after));
        later.map(|row| shape.unfile(row.as_bytes()))
    }

    /// The facts that start with `within`, each with the `until` that it has in effect, and the
    /// endings that end nothing so far. Sent to an empty domain, they make the same worlds.
    pub fn facts<'a>(&'a self, within: &'a Row) -> impl Iterator<Item = Entry> + 'a {
        let (mut lineages, mut entries) = (Lineages::new(self, within.as_bytes()), Vec::new());
        let each = std::iter::from_fn(move || {
            lineages.peek().filter(|key| key.starts_with(within.as_bytes()))?;
            lineages.read(&mut entries);
            let mut facts = Vec::new();
            stretches(&self.shape, &mut entries, |Stretch { copy, ended, .. }| {
                facts.push(Entry { until: ended, ..copy.clone() });
            });
            let used: BTreeSet<Slice> = facts.iter().filter_map(|fact| fact.until).collect();
            let is_spare = |entry: &Entry| {
                entry.is_ending() && !entry.until.is_some_and(|at| used.contains(&at))
            };
            facts.extend(entries.drain(..).filter(is_spare));
            facts.sort_unstable();
            Some(facts)
        });
        each.flatten().map(|fact| Entry { row: self.shape.unfile(fact.row.as_bytes()), ..fact })
    }
}

/// Reads a relation lineage by lineage.
struct Lineages<'a> {
    shape: &'a Shape,
    cursor: crate::Cursor<'a>,
}

impl<'a> Lineages<'a> {
    fn new(relation: &'a Relation, from: &[u8]) -> Lineages<'a> {
        Lineages { shape: &relation.shape, cursor: relation.entries.from(from) }
    }

    /// The first key of the next one.
    fn peek(&self) -> Option<&[u8]> {
        self.cursor.get().map(|(key, _)| key)
    }

    /// Puts the next one in `entries`, and says whether there was one.
    #[inline]
    fn read(&mut self, entries: &mut Vec<Entry>) -> bool {
        entries.clear();
        let mut length = None;
        while let Some((key, _)) = self.cursor.get() {
            let key = Key::read(key);
            let length = *length.get_or_insert_with(|| {
                if self.shape.versioned { self.shape.lineage(key.row) } else { key.row }.len()
            });
            entries.push(key.entry());
            if !self.cursor.step_within(length) {
                break;
            }
        }
        length.is_some()
    }
}

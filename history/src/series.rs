//! One entity's rows of one source, in order of time, with running totals.
//!
//! A series never changes. Its rows lie in shared chunks, so an edit writes only the chunks from its
//! earliest row on. Totals are noted every few rows, and those of any place are the last note and
//! the rows since. A window is the difference of two totals.
//!
//! The chunks hold each row with its last values. A row that had other values before, or that was
//! not this entity's from the start, is also among the *revisions*. To read an earlier world, those
//! are undone by the same edit that follows a commit.

use std::ops::Range;
use std::sync::Arc;

use klog_lang::{Tick, TimeUnit};

use crate::rows::{RowRef, Rows};
use crate::source::Shape;
use crate::sum::Sum;

const CHUNK_ROWS: usize = 256;
const ROWS_BETWEEN_NOTES: usize = 16;

/// Among the counts of some totals, that of the rows that are the first of their day.
pub const DAYS: usize = 0;

#[derive(Clone, Default)]
pub struct Series {
    chunks: Vec<Arc<Chunk>>,
    /// The time of each chunk's last row, side by side for searching.
    lasts: Vec<Tick>,
    revisions: Option<Arc<Revisions>>,
    /// Whether a row or a link has ended. What a change then means may depend on any other record.
    pub has_endings: bool,
}

struct Chunk {
    /// How many rows come before it, and the time of the last of those.
    start: usize,
    previous: Tick,
    rows: Rows,
    /// The totals before every few rows, and then those after the last.
    notes: Totals,
}

struct Revisions {
    rows: Rows,
    /// For each, the first world in which it and all before it have their last values.
    settled: Vec<Tick>,
}

/// Rows on their way into a series, or out of one, in any order.
#[derive(Clone, Default)]
pub struct Gathered {
    pub rows: Rows,
    pub revisions: Rows,
    pub has_endings: bool,
}

/// The totals at some places of a series, one after another.
#[derive(Clone, Default)]
pub struct Totals {
    pub sums: Vec<Sum>,
    pub counts: Vec<u32>,
}

impl Gathered {
    pub fn new(shape: &Shape) -> Gathered {
        let none = Rows::new(shape.widths);
        Gathered { rows: none.clone(), revisions: none, has_endings: false }
    }
}

/// The day of a time, or its slice where those are integers.
#[inline]
fn day(time: Tick) -> Option<i64> {
    let slice = time.slice()?;
    let days = |micros: i64| micros.div_euclid(TimeUnit::Day.length() as i64);
    slice.as_microsecond().map(days).or(slice.as_integer())
}

impl Totals {
    fn push_zero(&mut self, shape: &Shape) {
        self.sums.resize(self.sums.len() + shape.widths.numbers, Sum::default());
        self.counts.resize(self.counts.len() + shape.counts, 0);
    }

    #[inline]
    fn push_copy(&mut self, shape: &Shape, other: &Totals, at: usize) {
        self.sums.extend_from_slice(other.sums_at(shape, at));
        self.counts.extend_from_slice(other.counts_at(shape, at));
    }

    fn repeat_last(&mut self, shape: &Shape) {
        self.sums.extend_from_within(self.sums.len() - shape.widths.numbers..);
        self.counts.extend_from_within(self.counts.len() - shape.counts..);
    }

    pub fn len(&self, shape: &Shape) -> usize {
        self.counts.len() / shape.counts
    }

    #[inline]
    pub fn sums_at(&self, shape: &Shape, at: usize) -> &[Sum] {
        &self.sums[at * shape.widths.numbers..][..shape.widths.numbers]
    }

    #[inline]
    pub fn counts_at(&self, shape: &Shape, at: usize) -> &[u32] {
        &self.counts[at * shape.counts..][..shape.counts]
    }

    /// Adds some rows to the last totals. `previous` is the time of the row before them.
    #[inline]
    fn add(&mut self, shape: &Shape, rows: &Rows, range: Range<usize>, mut previous: Tick) {
        let (sums, counts) =
            (self.sums.len() - shape.widths.numbers, self.counts.len() - shape.counts);
        let (sums, counts) = (&mut self.sums[sums..], &mut self.counts[counts..]);
        for row in range.map(|at| rows.get(at)) {
            sums.iter_mut().zip(row.numbers).for_each(|(sum, number)| sum.add(*number));
            for (start, code) in shape.code_starts.iter().zip(row.codes) {
                counts[start + usize::from(*code)] += 1;
            }
            counts[DAYS] += u32::from(row.time != previous && day(row.time) != day(previous));
            previous = row.time;
        }
    }
}

impl Chunk {
    fn new(shape: &Shape, before: Option<&Chunk>, rows: Rows) -> Chunk {
        let count = rows.len().div_ceil(ROWS_BETWEEN_NOTES) + 1;
        let mut notes = Totals {
            sums: Vec::with_capacity(count * shape.widths.numbers),
            counts: Vec::with_capacity(count * shape.counts),
        };
        match before {
            Some(chunk) => notes.push_copy(shape, &chunk.notes, chunk.notes.len(shape) - 1),
            None => notes.push_zero(shape),
        }
        let (start, previous) =
            before.map_or((0, Tick::FIRST), |chunk| (chunk.end(), chunk.last()));
        for first in (0..rows.len()).step_by(ROWS_BETWEEN_NOTES) {
            let before = first.checked_sub(1).map_or(previous, |at| rows.times[at]);
            notes.repeat_last(shape);
            notes.add(shape, &rows, first..rows.len().min(first + ROWS_BETWEEN_NOTES), before);
        }
        Chunk { start, previous, rows, notes }
    }

    fn end(&self) -> usize {
        self.start + self.rows.len()
    }

    #[inline]
    fn last(&self) -> Tick {
        self.rows.times.last().copied().unwrap_or(self.previous)
    }
}

impl Revisions {
    fn new(rows: Rows) -> Option<Arc<Revisions>> {
        let rows = rows.sorted();
        let settled = rows.lives.iter().scan(Tick::FIRST, |latest, life| {
            *latest = life.settled().max(*latest);
            Some(*latest)
        });
        (!rows.is_empty())
            .then(|| Arc::new(Revisions { settled: settled.collect(), rows: rows.clone() }))
    }
}

impl Series {
    pub fn new(shape: &Shape, gathered: Gathered) -> Series {
        let Gathered { rows, revisions, has_endings } = gathered;
        let mut series =
            Series { revisions: Revisions::new(revisions), has_endings, ..Series::default() };
        series.extend(shape, rows.sorted());
        series
    }

    /// Adds rows in order of time, none of which is before the last.
    fn extend(&mut self, shape: &Shape, rows: Rows) {
        let mut push = |rows: Rows| {
            let chunk = Chunk::new(shape, self.chunks.last().map(|last| &**last), rows);
            self.lasts.push(chunk.last());
            self.chunks.push(Arc::new(chunk));
        };
        if (1..=ROWS_BETWEEN_NOTES).contains(&rows.len()) {
            return push(rows);
        }
        for first in (0..rows.len()).step_by(CHUNK_ROWS) {
            let range = first..rows.len().min(first + CHUNK_ROWS);
            push(rows.part(range));
        }
    }

    /// The series in which what some records gave `before` is replaced by what they give `after`.
    pub fn edited(&self, shape: &Shape, before: &Gathered, after: &Gathered) -> Series {
        let only =
            |these: &Rows, others: &Rows| Rows::of(shape.widths, others.taken_from(these.iter()));
        let (removed, added) = (only(&before.rows, &after.rows), only(&after.rows, &before.rows));
        let mut revisions = self.revisions.clone();
        if !before.revisions.is_empty() || !after.revisions.is_empty() {
            let old = self.revisions.iter().flat_map(|old| old.rows.iter());
            let all = before.revisions.taken_from(old).chain(after.revisions.iter());
            revisions = Revisions::new(Rows::of(shape.widths, all));
        }
        let has_endings = self.has_endings || after.has_endings;
        Series { revisions, has_endings, ..self.replaced(shape, &removed, &added, Tick::ALL) }
    }

    /// The chunks with some rows in place of others. Rows after `last` may be left out.
    fn replaced(&self, shape: &Shape, removed: &Rows, added: &Rows, last: Tick) -> Series {
        let of_removed = removed.times.iter().min().map(|&time| self.position(time));
        let of_added = added.times.iter().min().map(|&time| self.position_after(time));
        let Some(first) = of_removed.into_iter().chain(of_added).min() else { return self.clone() };
        let kept = (first / CHUNK_ROWS).min(self.chunks.len());
        let rest = self.rows(kept * CHUNK_ROWS..self.position_after(last).max(first));
        let rows = Rows::of(shape.widths, removed.taken_from(rest).chain(added.iter()));
        let (chunks, lasts) = (self.chunks[..kept].to_vec(), self.lasts[..kept].to_vec());
        let mut series = Series { chunks, lasts, ..Series::default() };
        series.extend(shape, rows.sorted());
        series
    }

    /// The rows up to a tick as the world then has them, if that differs from their last values.
    pub fn as_of(&self, shape: &Shape, world: Tick) -> Option<Series> {
        let Revisions { rows, settled } = self.revisions.as_deref()?;
        let first = settled.partition_point(|&settled| settled <= world);
        let (mut removed, mut added) = (Rows::new(shape.widths), Rows::new(shape.widths));
        for row in (first..rows.len()).map(|at| rows.get(at)).take_while(|row| row.time <= world) {
            match row.life.map(|life| (life.is_last(), life.contains(world))) {
                Some((true, false)) => removed.push(RowRef { life: None, ..row }),
                Some((false, true)) => added.push(RowRef { life: None, ..row }),
                _ => {}
            }
        }
        (!removed.is_empty() || !added.is_empty())
            .then(|| self.replaced(shape, &removed, &added, world))
    }

    pub fn len(&self) -> usize {
        self.chunks.last().map_or(0, |last| last.end())
    }

    /// The first world that has all its rows, each with its last values.
    pub fn settled(&self) -> Tick {
        let revised = self.revisions.iter().flat_map(|revisions| revisions.settled.last().copied());
        revised.chain(self.chunks.last().map(|last| last.last())).max().unwrap_or(Tick::FIRST)
    }

    /// How many rows are from before a tick.
    #[inline]
    pub fn position(&self, tick: Tick) -> usize {
        self.count_while(|time| time < tick)
    }

    /// How many rows are from a tick or before it.
    #[inline]
    pub fn position_after(&self, tick: Tick) -> usize {
        self.count_while(|time| time <= tick)
    }

    #[inline]
    fn count_while(&self, is_early: impl Fn(Tick) -> bool) -> usize {
        let Some(chunk) = self.chunks.get(self.lasts.partition_point(|&last| is_early(last)))
        else {
            return self.len();
        };
        chunk.start + chunk.rows.times.partition_point(|&time| is_early(time))
    }

    #[inline]
    pub fn row(&self, at: usize) -> RowRef<'_> {
        self.chunks[at / CHUNK_ROWS].rows.get(at % CHUNK_ROWS)
    }

    #[inline]
    pub fn time(&self, at: usize) -> Tick {
        self.chunks[at / CHUNK_ROWS].rows.times[at % CHUNK_ROWS]
    }

    pub fn rows(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = RowRef<'_>> {
        range.map(|at| self.row(at))
    }

    /// How many rows have no slice. They come first.
    #[inline]
    pub fn undated(&self) -> usize {
        let has_any = self.len() > 0 && self.time(0) == Tick::FIRST;
        if has_any { self.position_after(Tick::FIRST) } else { 0 }
    }

    /// Whether a row is of the same day as the one before it.
    pub fn continues_day(&self, at: usize) -> bool {
        at > 0 && day(self.time(at)).is_some_and(|own| day(self.time(at - 1)) == Some(own))
    }

    /// Adds to `totals` those of the first so many rows.
    #[inline]
    pub fn push_totals(&self, shape: &Shape, rows: usize, totals: &mut Totals) {
        let Some(chunk) = rows.checked_sub(1).map(|last| &self.chunks[last / CHUNK_ROWS]) else {
            return totals.push_zero(shape);
        };
        let within = rows - chunk.start;
        if within == chunk.rows.len() {
            return totals.push_copy(shape, &chunk.notes, within.div_ceil(ROWS_BETWEEN_NOTES));
        }
        let first = within - within % ROWS_BETWEEN_NOTES;
        let previous = first.checked_sub(1).map_or(chunk.previous, |at| chunk.rows.times[at]);
        totals.push_copy(shape, &chunk.notes, within / ROWS_BETWEEN_NOTES);
        totals.add(shape, &chunk.rows, first..within, previous);
    }
}

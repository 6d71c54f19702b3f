//! Rows reduced to what a plan reads of them.
//!
//! Each thing that is read is a *lane*. A number lane is summed, a code lane is counted by code,
//! and a value lane is kept as it is.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use foldhash::HashMap;
use klog_lang::{Tick, Value};

use crate::Life;

/// The code of a missing category. The next is that of one that is not listed.
pub const NO_CODE: u8 = 0;
pub const OTHER_CODE: u8 = 1;
pub const FIRST_CODE: u8 = 2;

/// How many lanes of each kind a row has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Widths {
    pub numbers: usize,
    pub codes: usize,
    pub values: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub widths: Widths,
    /// When each first entered the world.
    pub times: Vec<Tick>,
    /// In which worlds each has these values. Only a list of revisions says.
    pub lives: Vec<Life>,
    /// Row after row. NaN is missing.
    pub numbers: Vec<f64>,
    pub codes: Vec<u8>,
    pub values: Vec<Value>,
}

#[derive(Clone, Copy)]
pub struct RowRef<'a> {
    pub time: Tick,
    pub life: Option<Life>,
    pub numbers: &'a [f64],
    pub codes: &'a [u8],
    pub values: &'a [Value],
}

impl Rows {
    pub fn new(widths: Widths) -> Rows {
        Rows { widths, ..Rows::default() }
    }

    pub fn with_capacity(widths: Widths, rows: usize) -> Rows {
        Rows {
            widths,
            times: Vec::with_capacity(rows),
            lives: Vec::new(),
            numbers: Vec::with_capacity(rows * widths.numbers),
            codes: Vec::with_capacity(rows * widths.codes),
            values: Vec::with_capacity(rows * widths.values),
        }
    }

    pub fn len(&self) -> usize {
        self.times.len()
    }

    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    #[inline]
    pub fn get(&self, at: usize) -> RowRef<'_> {
        let Widths { numbers, codes, values } = self.widths;
        RowRef {
            time: self.times[at],
            life: self.lives.get(at).copied(),
            numbers: &self.numbers[at * numbers..][..numbers],
            codes: &self.codes[at * codes..][..codes],
            values: &self.values[at * values..][..values],
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = RowRef<'_>> {
        (0..self.len()).map(|at| self.get(at))
    }

    #[inline]
    pub fn push(&mut self, row: RowRef<'_>) {
        self.times.push(row.time);
        self.lives.extend(row.life);
        self.numbers.extend_from_slice(row.numbers);
        self.codes.extend_from_slice(row.codes);
        self.values.extend_from_slice(row.values);
    }

    pub fn pop(&mut self) {
        let (Widths { numbers, codes, values }, rows) = (self.widths, self.len().saturating_sub(1));
        self.times.truncate(rows);
        self.lives.truncate(rows);
        self.numbers.truncate(rows * numbers);
        self.codes.truncate(rows * codes);
        self.values.truncate(rows * values);
    }

    pub fn of<'a>(widths: Widths, rows: impl IntoIterator<Item = RowRef<'a>>) -> Rows {
        let rows = rows.into_iter();
        let mut all = Rows::with_capacity(widths, rows.size_hint().1.unwrap_or_default());
        rows.for_each(|row| all.push(row));
        all
    }

    /// A copy of some rows that follow one another, and have no lives.
    pub fn part(&self, Range { start, end }: Range<usize>) -> Rows {
        let Widths { numbers, codes, values } = self.widths;
        Rows {
            widths: self.widths,
            times: self.times[start..end].into(),
            lives: Vec::new(),
            numbers: self.numbers[start * numbers..end * numbers].into(),
            codes: self.codes[start * codes..end * codes].into(),
            values: self.values[start * values..end * values].into(),
        }
    }

    /// In order of time.
    pub fn sorted(self) -> Rows {
        if self.times.is_sorted() {
            return self;
        }
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by_key(|&at| self.times[at]);
        Rows::of(self.widths, order.into_iter().map(|at| self.get(at)))
    }

    /// The rows, less one equal row for each of these.
    pub fn taken_from<'a>(
        &'a self,
        rows: impl IntoIterator<Item = RowRef<'a>>,
    ) -> impl Iterator<Item = RowRef<'a>> {
        let mut counts = HashMap::<RowRef, usize>::default();
        self.iter().for_each(|row| *counts.entry(row).or_default() += 1);
        rows.into_iter().filter(move |row| match counts.get_mut(row) {
            Some(count @ 1..) => {
                *count -= 1;
                false
            }
            _ => true,
        })
    }
}

impl RowRef<'_> {
    fn bits(&self) -> impl Iterator<Item = u64> {
        self.numbers.iter().map(|number| number.to_bits())
    }
}

impl PartialEq for RowRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.time, self.life, self.codes, self.values)
            == (other.time, other.life, other.codes, other.values)
            && self.bits().eq(other.bits())
    }
}

impl Eq for RowRef<'_> {}

impl Hash for RowRef<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.time, self.codes, self.values).hash(state);
        self.bits().for_each(|bits| state.write_u64(bits));
    }
}

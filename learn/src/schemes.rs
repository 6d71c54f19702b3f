//! The schemes of evaluation: which rows each fold trains on, and which it tests.
//!
//! A scheme cuts the pool once for all its jobs, so that their scores are of the same folds.

use std::ops::Range;

use crate::{END_OF_TIME, Pool, Time};

/// Up to so many times are each worth a fold, and a place in a list. More are like timestamps.
pub const MOST_TIMES: usize = 200;
/// How many folds test more times than that.
const BLOCKS: usize = 5;

/// A fold, before any job's labels are read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cut {
    /// The rows that are tested, in ascending order.
    pub test: Vec<usize>,
    /// The rows that train, unless they are tested.
    pub train: Range<usize>,
    /// The time at which the training labels are read.
    pub as_of: Time,
}

impl Cut {
    /// A fold that trains on labels in their last version.
    pub fn new(test: Vec<usize>, train: Range<usize>) -> Cut {
        Cut { test, train, as_of: END_OF_TIME }
    }

    pub(crate) fn training_rows(&self) -> impl Iterator<Item = usize> {
        self.train.clone().filter(|row| self.test.binary_search(row).is_err())
    }
}

impl Pool<'_> {
    /// Tests the cases of each time from `first` on, or of all that have something before them.
    /// Each fold trains on the `window` times before its own, or on all of them, with the labels
    /// that were known by then. More than [`MOST_TIMES`] are tested in a few blocks instead.
    pub fn rolling(&self, first: Option<Time>, window: Option<usize>) -> Vec<Cut> {
        let starts = self.time_starts();
        let begin = first.map_or(1, |first| self.times_before(&starts, first));
        let end = starts.len() - 1;
        let borders = match first {
            _ if end.saturating_sub(begin) <= MOST_TIMES => (begin..=end).collect(),
            Some(_) => block_borders(&starts, begin, BLOCKS),
            // One time of so many is too little to learn from, so a whole block only trains.
            None => block_borders(&starts, 0, BLOCKS + 1).split_off(1),
        };
        borders.windows(2).map(|pair| self.cut(&starts, pair[0]..pair[1], window)).collect()
    }

    /// Tests all the cases from a time on with one model, trained as a rolling fold's is.
    pub fn hold_out(&self, first: Time, window: Option<usize>) -> Cut {
        let starts = self.time_starts();
        self.cut(&starts, self.times_before(&starts, first)..starts.len() - 1, window)
    }

    /// The row at which each time starts, and then the end of the rows.
    fn time_starts(&self) -> Vec<usize> {
        let begins = |&row: &usize| row == 0 || self.time(row - 1) != self.time(row);
        self.rows().filter(begins).chain([self.rows().end]).collect()
    }

    fn times_before(&self, starts: &[usize], time: Time) -> usize {
        starts[..starts.len() - 1].partition_point(|&row| self.time(row) < time)
    }

    /// The fold that tests some times, which are given by their places in `starts`.
    fn cut(&self, starts: &[usize], times: Range<usize>, window: Option<usize>) -> Cut {
        let test: Vec<usize> = (starts[times.start]..starts[times.end]).collect();
        let trained = starts[window.map_or(0, |window| times.start.saturating_sub(window))];
        let as_of = test.first().map_or(END_OF_TIME, |&row| self.time(row));
        Cut { test, train: trained..starts[times.start], as_of }
    }

    /// Tests each group with a model of all the others.
    pub fn leave_one_out(&self) -> Vec<Cut> {
        self.groups(self.rows()).into_iter().map(|test| Cut::new(test, self.rows())).collect()
    }

    /// Deals `units` of rows into at most `folds`, stratified by the first job's classes, and
    /// does that anew for each repeat.
    pub fn folds(&self, units: &[Vec<usize>], folds: usize, repeats: usize, seed: u64) -> Vec<Cut> {
        // The seeds lie far apart, so that the repeats of one seed are not those of the next.
        let deal = |repeat: u64| self.deal(0, units, folds, seed.wrapping_add(repeat << 32));
        (0..repeats as u64).flat_map(deal).map(|test| Cut::new(test, self.rows())).collect()
    }
}

/// Splits the times from `begin` on into blocks with like numbers of cases, and gives the place in
/// `starts` of each block and of the end. There must be more times than blocks.
fn block_borders(starts: &[usize], begin: usize, blocks: usize) -> Vec<usize> {
    let end = starts.len() - 1;
    let (mut borders, mut border) = (vec![begin], begin);
    for left in (1..=blocks).rev() {
        let full = starts[border] + (starts[end] - starts[border]).div_ceil(left);
        // Each block that is still to come needs a time of its own.
        border = starts.partition_point(|&row| row < full).min(end - (left - 1));
        borders.push(border);
    }
    borders
}

//! The schemes of evaluation: which rows each fold trains on, and which it tests.
//!
//! A scheme cuts the pool once for all its jobs, so that their scores are of the same folds.

use std::ops::Range;

use crate::{END_OF_TIME, Pool, Time};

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
    /// Tests the cases of each time from `first` on. Each fold trains on the `window` times
    /// before its own, or on all of them, with the labels that were known by then.
    pub fn rolling(&self, first: Time, window: Option<usize>) -> Vec<Cut> {
        let begins = |&row: &usize| row == 0 || self.time(row - 1) != self.time(row);
        let starts: Vec<usize> = self.rows().filter(begins).collect();
        let cut = |(at, &start): (usize, &usize)| {
            let end = starts.get(at + 1).copied().unwrap_or(self.rows().end);
            let trained = starts[window.map_or(0, |window| at.saturating_sub(window))];
            Cut { test: (start..end).collect(), train: trained..start, as_of: self.time(start) }
        };
        starts
            .iter()
            .enumerate()
            .filter(|(_, start)| self.time(**start) >= first)
            .map(cut)
            .collect()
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

//! Finds the columns that only tell the time, such as the month, or a hub's count of all its rows.
//!
//! Trees use those to single out days of the past, and every later case lies beyond their last
//! split. So `auto` leaves them to its linear model, which can follow a trend.

use std::cmp::Ordering;

use rayon::prelude::*;

use crate::features::{inner, sample};
use crate::{DenseKind, Example, FeatureId, Study};

/// A clock's rank correlation with time is at least this, or at most its negative.
const LEAST_CORRELATION: f64 = 0.9;
const MOST_SAMPLED: usize = 2048;
/// Among fewer values, a column may follow time by chance.
const LEAST_VALUES: usize = 30;

impl Study<'_> {
    /// The columns of numbers that most of the examples have, and that rise or fall with time.
    pub(super) fn clocks(&self, examples: &[Example]) -> Vec<u32> {
        let rows = Vec::from_iter(sample(examples, MOST_SAMPLED).map(|example| example.row));
        let is_clock = |&column: &u32| {
            let value = |row| self.matrix.case(row).value(FeatureId::Column(column));
            let known = Vec::from_iter(rows.iter().copied().filter(|&row| !value(row).is_nan()));
            known.len() >= LEAST_VALUES.max(rows.len() / 2) && {
                let values = Vec::from_iter(known.iter().map(|&row| value(row)));
                let times = Vec::from_iter(known.iter().map(|&row| self.pool.time(row)));
                let (values, times) = (ranks(&values, f64::total_cmp), ranks(&times, Ord::cmp));
                let spread = (inner(&values, &values) * inner(&times, &times)).sqrt();
                inner(&values, &times).abs() > LEAST_CORRELATION * spread
            }
        };
        let kinds = self.matrix.kinds();
        let numbers = (0..kinds.len() as u32)
            .into_par_iter()
            .filter(|&at| kinds[at as usize] == DenseKind::Number);
        numbers.filter(is_clock).collect()
    }
}

/// Each value's rank less the mean rank. Equal values share the mean of theirs.
fn ranks<T>(values: &[T], compare: impl Fn(&T, &T) -> Ordering) -> Vec<f64> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_unstable_by(|&a, &b| compare(&values[a], &values[b]));
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for equal in order.chunk_by(|&a, &b| compare(&values[a], &values[b]).is_eq()) {
        let rank = below as f64 + (equal.len() as f64 - values.len() as f64) / 2.0;
        equal.iter().for_each(|&at| ranks[at] = rank);
        below += equal.len();
    }
    ranks
}

//! Counts rows by rule. All rules share one limit, and the one that happens to make the last row
//! need not be the one that made the most.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub(super) struct Tally(Mutex<Counts>);

#[derive(Default)]
struct Counts {
    total: i64,
    by_rule: BTreeMap<Option<usize>, i64>,
}

impl Tally {
    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the new total.
    pub fn add(&self, rule: Option<usize>, rows: i64) -> i64 {
        let mut counts = self.counts();
        *counts.by_rule.entry(rule).or_default() += rows;
        counts.total += rows;
        counts.total
    }

    /// Gives the total, and starts again from nothing.
    pub fn take(&self) -> i64 {
        std::mem::take(&mut *self.counts()).total
    }

    /// The first of the rules with the most rows.
    pub fn largest(&self) -> Option<usize> {
        self.counts()
            .by_rule
            .iter()
            .rev()
            .max_by_key(|(_, rows)| **rows)
            .and_then(|(rule, _)| *rule)
    }
}

//! What sets and aggregates have in common: each makes at most one row of a key's values.

use klog_lang::Row;

/// Values go in and out of a state in any order, and the output depends only on those that are in.
pub(super) trait Reducer: 'static {
    type State;

    /// The state of a key with no values, which has no output.
    fn empty(&self) -> Self::State;

    /// Adds so many copies of a value. A negative number of them takes them out.
    fn add(&self, state: &mut Self::State, value: &Row, copies: i64);

    fn output(&mut self, state: &Self::State) -> Option<Row>;
}

/// An empty row for each key whose count is positive.
pub(super) struct Distinct;

impl Reducer for Distinct {
    type State = i64;

    fn empty(&self) -> i64 {
        0
    }

    fn add(&self, count: &mut i64, _: &Row, copies: i64) {
        *count += copies;
    }

    fn output(&mut self, count: &i64) -> Option<Row> {
        (*count > 0).then_some(Row::EMPTY)
    }
}

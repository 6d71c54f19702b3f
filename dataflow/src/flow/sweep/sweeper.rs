//! The sweep along the ticks of one key.
//!
//! It starts from the state that the key's whole history adds up to, and goes back to the first tick
//! that the step changes, noting the old outputs on the way. Then it goes forward again with the new
//! changes. A key with a long history keeps its state, so a change costs only the ticks after it.

use std::collections::BTreeMap;

use foldhash::HashMap;
use klog_lang::{Row, Tick};

use crate::flow::reducer::Reducer;

/// A history of so many changes is kept once a step has had to read it, until it is half as long.
const LONG_HISTORY: usize = 256;

/// From the tick on, the count of the value changes by so much.
pub(super) type Dated = (Tick, Row, i64);

pub(super) struct Sweeper<R: Reducer> {
    reducer: R,
    kept: HashMap<Row, Kept<R::State>>,
    /// Buffers for the key in hand: its old changes after the first new one, and its old outputs.
    later: Vec<Dated>,
    outputs: Vec<Option<Row>>,
}

/// A key's changes by tick, which the trace has by value, and the state after all of them.
struct Kept<S> {
    changes: BTreeMap<(Tick, Row), i64>,
    state: S,
}

impl<S> Kept<S> {
    fn record(&mut self, changes: &[Dated]) {
        for (tick, value, diff) in changes {
            let place = (*tick, value.clone());
            let sum = self.changes.remove(&place).unwrap_or_default() + diff;
            if sum != 0 {
                self.changes.insert(place, sum);
            }
        }
    }
}

impl<R: Reducer> Sweeper<R> {
    pub fn new(reducer: R) -> Sweeper<R> {
        Sweeper { reducer, kept: HashMap::default(), later: Vec::new(), outputs: Vec::new() }
    }

    /// Gives each change that the `new` ones make to the key's output. `history` adds the key's
    /// changes of all earlier steps to a list, and is called only if they are not kept.
    pub fn update(
        &mut self,
        key: &Row,
        new: &mut [Dated],
        history: impl FnOnce(&mut Vec<Dated>),
        emit: impl FnMut(&Row, Tick, i64),
    ) {
        new.sort_unstable_by_key(|change| change.0);
        let Some(&(first, ..)) = new.first() else { return };
        self.later.clear();
        let known = if self.kept.is_empty() { None } else { self.kept.remove(key) };
        let mut kept = match known {
            Some(kept) => {
                let later = kept.changes.iter().rev().take_while(|((tick, _), _)| *tick > first);
                self.later.extend(later.map(|((tick, value), diff)| (*tick, value.clone(), *diff)));
                self.later.reverse();
                kept
            }
            None => {
                let mut kept = Kept { changes: BTreeMap::new(), state: self.reducer.empty() };
                history(&mut self.later);
                apply(&self.reducer, &mut kept.state, &self.later, 1);
                if self.later.len() >= LONG_HISTORY {
                    kept.record(&self.later);
                }
                self.later.retain(|change| change.0 > first);
                self.later.sort_unstable_by_key(|change| change.0);
                kept
            }
        };
        self.sweep(&mut kept.state, new, emit);
        if !kept.changes.is_empty() {
            kept.record(new);
            if kept.changes.len() >= LONG_HISTORY / 2 {
                self.kept.insert(key.clone(), kept);
            }
        }
        // The buffers must not hold on to the memory of the longest history.
        self.later.clear();
        self.later.shrink_to(LONG_HISTORY);
        self.outputs.shrink_to(LONG_HISTORY);
    }

    /// Takes `state` from the end of the old history to the end of the new one.
    fn sweep(
        &mut self,
        state: &mut R::State,
        mut new: &[Dated],
        mut emit: impl FnMut(&Row, Tick, i64),
    ) {
        let Sweeper { reducer, later, outputs, .. } = self;
        for changes in later.chunk_by(|a, b| a.0 == b.0).rev() {
            outputs.push(reducer.output(state));
            apply(reducer, state, changes, -1);
        }
        let (mut old, mut before) = (&later[..], reducer.output(state));
        // The outputs before and after the step, as they have been told: none while they are equal.
        let mut told = [None, None];
        while let Some(tick) = old.first().into_iter().chain(new.first()).map(|c| c.0).min() {
            let again = take_tick(&mut old, tick);
            if !again.is_empty() {
                before = outputs.pop().flatten();
            }
            apply(reducer, state, again, 1);
            apply(reducer, state, take_tick(&mut new, tick), 1);
            let after = reducer.output(state);
            let now = if before == after { [None, None] } else { [before.clone(), after] };
            for (side, sign) in [(0, -1), (1, 1)] {
                if told[side] != now[side] {
                    told[side].iter().for_each(|value| emit(value, tick, -sign));
                    now[side].iter().for_each(|value| emit(value, tick, sign));
                }
            }
            told = now;
        }
    }
}

fn apply<R: Reducer>(reducer: &R, state: &mut R::State, changes: &[Dated], sign: i64) {
    changes.iter().for_each(|(_, value, diff)| reducer.add(state, value, sign * diff));
}

/// Splits off the leading changes that are of this tick.
fn take_tick<'a>(changes: &mut &'a [Dated], tick: Tick) -> &'a [Dated] {
    let taken;
    (taken, *changes) = changes.split_at(changes.iter().take_while(|c| c.0 == tick).count());
    taken
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use klog_lang::Value;

    use super::*;

    /// Counts a key's values, and each time that it is called.
    #[derive(Default)]
    struct Counting(Cell<usize>);

    impl Reducer for Counting {
        type State = i64;

        fn empty(&self) -> i64 {
            0
        }

        fn add(&self, count: &mut i64, _: &Row, copies: i64) {
            self.0.set(self.0.get() + 1);
            *count += copies;
        }

        fn output(&mut self, count: &i64) -> Option<Row> {
            self.0.set(self.0.get() + 1);
            (*count > 0).then(|| Row::new([&Value::Int(*count)]))
        }
    }

    struct Key {
        sweeper: Sweeper<Counting>,
        history: Vec<Dated>,
    }

    impl Key {
        fn new() -> Key {
            Key { sweeper: Sweeper::new(Counting::default()), history: Vec::new() }
        }

        /// The reducer's calls for a step, in which each number is a value at the tick given for it.
        fn work(&mut self, values: std::ops::Range<u64>, tick: fn(u64) -> u64, diff: i64) -> usize {
            let change = |n| (Tick(tick(n)), Row::new([&Value::Int(n as i64)]), diff);
            let mut new: Vec<Dated> = values.map(change).collect();
            let history = |changes: &mut Vec<Dated>| changes.extend_from_slice(&self.history);
            self.sweeper.update(&Row::EMPTY, &mut new, history, |_, _, _| {});
            self.history.extend(new);
            self.sweeper.reducer.0.take()
        }
    }

    #[test]
    fn a_load_takes_two_calls_for_each_tick() {
        assert_eq!(Key::new().work(0..100_000, |n| n, 1), 200_001);
    }

    #[test]
    fn a_change_to_a_long_history_costs_only_the_ticks_after_it() {
        let mut key = Key::new();
        key.work(0..100_000, |n| n, 1);
        assert_eq!(key.work(100_000..100_001, |n| n, 1), 100_003, "the history is read once");
        assert_eq!(key.work(100_001..100_002, |n| n, 1), 3);
        assert_eq!(key.work(100_001..100_002, |n| n, -1), 3);
        assert_eq!(key.work(0..1, |_| 100_000 - 10, 1), 3 + 4 * 10);
    }

    #[test]
    fn a_change_costs_nothing_for_the_values_of_its_own_tick() {
        let mut key = Key::new();
        key.work(0..10_000, |_| 0, 1);
        key.work(10_000..10_001, |_| 0, 1);
        assert_eq!(key.work(5..6, |_| 0, -1), 3);
    }

    #[test]
    fn a_history_that_is_retracted_is_kept_no_longer() {
        let mut key = Key::new();
        key.work(0..1000, |n| n, 1);
        key.work(0..500, |n| n, -1);
        assert_eq!(key.sweeper.kept.len(), 1);
        key.work(500..1000, |n| n, -1);
        assert!(key.sweeper.kept.is_empty());
    }
}

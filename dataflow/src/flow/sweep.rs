//! A `reduce` for collections outside any recursion.
//!
//! There, a finished step's times differ only in their ticks, which are in a line. So one sweep
//! along a changed key's ticks gives its output before and after the step, and the difference goes
//! out. That needs no trace of the output, and none of the general operator's work on lattices.

use differential_dataflow::trace::cursor::cursor_list;
use differential_dataflow::trace::{Cursor, TraceReader};
use klog_lang::{Row, Tick};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{Capability, Operator};
use timely::progress::Antichain;

use super::arrange::{Arrangement, Reducer, Rows, joined};
use super::time::Time;

/// The changes of one key, in all steps.
#[derive(Default)]
struct History<'a> {
    /// In order.
    values: Vec<&'a Row>,
    /// Each with its value's index, and whether it is of this step.
    changes: Vec<(Tick, usize, i64, bool)>,
    /// Each value's count at the tick in hand, before this step and after it.
    counts: [Vec<i64>; 2],
    present: Vec<(&'a Row, i64)>,
}

impl<'a> History<'a> {
    fn reduced(&mut self, side: usize, reducer: &mut Reducer) -> Option<Row> {
        let counted = self.values.iter().copied().zip(self.counts[side].iter().copied());
        self.present.clear();
        self.present.extend(counted.filter(|(_, count)| *count != 0));
        if self.present.is_empty() { None } else { reducer(&self.present) }
    }

    /// Gives each change that this step makes to the key's output.
    fn sweep(&mut self, reducer: &mut Reducer, mut emit: impl FnMut(&Row, Tick, i64)) {
        self.changes.sort_unstable_by_key(|change| change.0);
        for counts in &mut self.counts {
            counts.clear();
            counts.resize(self.values.len(), 0);
        }
        // The outputs before and after, and the same as they have been told: none while equal.
        let (mut before, mut told) = (None, [None, None]);
        let (mut begun, mut stale) = (false, true);
        for at in 0..self.changes.len() {
            let (tick, value, diff, is_new) = self.changes[at];
            self.counts[0][value] += if is_new { 0 } else { diff };
            self.counts[1][value] += diff;
            (begun, stale) = (begun || is_new, stale || !is_new);
            if !begun || self.changes.get(at + 1).is_some_and(|next| next.0 == tick) {
                continue;
            }
            if std::mem::take(&mut stale) {
                before = self.reduced(0, reducer);
            }
            let after = self.reduced(1, reducer);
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

/// Visits each key of `new`, with its history in both.
fn each_history<'a, C>(
    (mut old, old_storage): (C, &'a C::Storage),
    (mut new, new_storage): (C, &'a C::Storage),
    mut visit: impl FnMut(&Row, &mut History<'a>),
) where
    C: for<'b> Cursor<Key<'b> = &'b Row, Val<'b> = &'b Row, Time = Time, Diff = i64>,
{
    let mut history = History::default();
    while let Some(key) = new.get_key(new_storage) {
        old.seek_key(old_storage, key);
        let known = old.get_key(old_storage) == Some(key);
        history.values.clear();
        history.changes.clear();
        loop {
            let next =
                [known.then(|| old.get_val(old_storage)).flatten(), new.get_val(new_storage)];
            let Some(value) = next.into_iter().flatten().min() else { break };
            let sides = [(&mut old, old_storage, false), (&mut new, new_storage, true)];
            for (cursor, storage, is_new) in sides {
                if next[usize::from(is_new)] == Some(value) {
                    cursor.map_times(storage, |time, diff| {
                        let (tick, diff) = (C::owned_time(time).tick, C::owned_diff(diff));
                        history.changes.push((tick, history.values.len(), diff, is_new));
                    });
                    cursor.step_val(storage);
                }
            }
            history.values.push(value);
        }
        visit(key, &mut history);
        new.step_key(new_storage);
    }
}

/// Each key that has an output, followed by it.
pub(super) fn sweep(input: Arrangement<'_>, mut reducer: Reducer) -> Rows<'_> {
    let Arrangement { stream, mut trace } = input;
    stream.unary_frontier::<CapacityContainerBuilder<_>, _, _, _>(Pipeline, "Sweep", |_, _| {
        // The trace's batches up to `swept` are of earlier steps. `fresh` ones reach to `upper`.
        let mut swept = Antichain::from_elem(Time::default());
        let (mut fresh, mut upper) = (Vec::new(), swept.clone());
        let mut held: Vec<Capability<Time>> = Vec::new();
        move |(input, frontier), output| {
            input.for_each(|stamp, spans| {
                for span in spans.drain(..).filter(|span| span.has_updates()) {
                    upper.clone_from(span.upper());
                    fresh.extend(span.inner);
                    held.extend(stamp.retain_stamp(0).iter().cloned());
                }
            });
            if let Some(step) = held.first().map(|capability| capability.time().step) {
                if frontier.frontier().iter().any(|time| time.step <= step) {
                    return;
                }
                let (old, old_storage) =
                    cursor_list(trace.batches_through(swept.borrow()).unwrap_or_default());
                let (new, new_storage) = cursor_list(std::mem::take(&mut fresh));
                // Outside a recursion, times are in a line, and the first is before all others.
                held.sort_by_key(|capability| *capability.time());
                let mut session = output.session(&held[0]);
                each_history((old, &old_storage), (new, &new_storage), |key, history| {
                    history.sweep(&mut reducer, |value, tick, diff| {
                        session.give((joined(key, value), Time { step, round: 0, tick }, diff));
                    });
                });
                drop(session);
                held.clear();
                swept.clone_from(&upper);
            }
            trace.advance_upper(&mut swept);
            trace.set_logical_compaction(swept.borrow());
            trace.set_physical_compaction(swept.borrow());
        }
    })
}

/// The keys whose count is positive.
pub(super) fn distinct(input: Arrangement<'_>) -> Rows<'_> {
    sweep(input, Box::new(|input| (input[0].1 > 0).then_some(Row::EMPTY)))
}

//! A `reduce` for collections outside any recursion.
//!
//! There, a finished step's times differ only in their ticks, which are in a line. So one sweep
//! along a changed key's ticks gives its output before and after the step, and the difference goes
//! out. That needs no trace of the output, and none of the general operator's work on lattices.

mod sweeper;

use differential_dataflow::trace::cursor::cursor_list;
use differential_dataflow::trace::{Cursor, TraceReader};
use klog_lang::Row;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{Capability, Operator};
use timely::progress::Antichain;

use self::sweeper::{Dated, Sweeper};
use super::arrange::{Arrangement, Rows, joined};
use super::reducer::{Distinct, Reducer};
use super::time::Time;

/// Adds the changes of the key that the cursor is at.
fn read<C>(cursor: &mut C, storage: &C::Storage, changes: &mut Vec<Dated>)
where
    C: for<'b> Cursor<Val<'b> = &'b Row, Time = Time, Diff = i64>,
{
    while let Some(value) = cursor.get_val(storage) {
        cursor.map_times(storage, |time, diff| {
            changes.push((C::owned_time(time).tick, value.clone(), C::owned_diff(diff)));
        });
        cursor.step_val(storage);
    }
}

/// Each key that has an output, followed by it.
pub(super) fn sweep(input: Arrangement<'_>, reducer: impl Reducer) -> Rows<'_> {
    let mut sweeper = Sweeper::new(reducer);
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
                let (mut old, old_storage) =
                    cursor_list(trace.batches_through(swept.borrow()).unwrap_or_default());
                let (mut new, new_storage) = cursor_list(std::mem::take(&mut fresh));
                // Outside a recursion, times are in a line, and the first is before all others.
                held.sort_by_key(|capability| *capability.time());
                let mut session = output.session(&held[0]);
                let mut changes = Vec::new();
                while let Some(key) = new.get_key(&new_storage) {
                    changes.clear();
                    read(&mut new, &new_storage, &mut changes);
                    let history = |changes: &mut Vec<Dated>| {
                        old.seek_key(&old_storage, key);
                        if old.get_key(&old_storage) == Some(key) {
                            read(&mut old, &old_storage, changes);
                        }
                    };
                    sweeper.update(key, &mut changes, history, |value, tick, diff| {
                        session.give((joined(key, value), Time { step, round: 0, tick }, diff));
                    });
                    new.step_key(&new_storage);
                }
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
    sweep(input, Distinct)
}

//! Reads one worker's share of the derived relations, and of the errors of rules.

use std::cell::Cell;
use std::rc::Rc;

use differential_dataflow::trace::cursor::cursor_list;
use differential_dataflow::trace::{Cursor, TraceReader};
use klog_lang::{Row, Tick, Value};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{Concatenate, Operator};
use timely::progress::Antichain;

use super::arrange::{Arrangement, Rows, Trace};
use super::guard::Guard;
use super::time::Time;
use super::{RowsWanted, Trouble};

/// Carries nothing. Once its frontier has passed a step, the listing has all of that step.
pub(super) type Listed<'s> = Stream<'s, Time, Vec<()>>;

pub(super) struct Listing {
    /// Each relation, with what this worker has added to its rows in the world of all facts.
    relations: Vec<(Trace, Rc<Cell<i64>>)>,
    troubles: Trace,
}

/// Shows each item of a stream to `watch`, and passes on only the stream's progress.
fn watched<'s, D: 'static>(
    stream: Stream<'s, Time, Vec<D>>,
    mut watch: impl FnMut(&[D]) + 'static,
) -> Listed<'s> {
    stream.unary::<CapacityContainerBuilder<Vec<()>>, _, _, _>(Pipeline, "Watch", |_, _| {
        move |input, _| input.for_each(|_, items| watch(items))
    })
}

/// Visits the keys from `start` on, each with its changes over ticks, while `visit` says to go on.
fn scan(trace: &mut Trace, start: &Row, mut visit: impl FnMut(&Row, &mut [(Tick, i64)]) -> bool) {
    let batches = trace.batches_through(Antichain::new().borrow()).unwrap_or_default();
    let ((mut cursor, storage), mut changes) = (cursor_list(batches), Vec::new());
    cursor.seek_key(&storage, start);
    while let Some(key) = cursor.get_key(&storage) {
        changes.clear();
        cursor.map_times(&storage, |time, diff| changes.push((time.tick, *diff)));
        if !visit(key, &mut changes) {
            break;
        }
        cursor.step_key(&storage);
    }
}

impl Listing {
    pub fn new<'s>(
        relations: Vec<(Rows<'s>, Arrangement<'s>, Guard)>,
        troubles: Arrangement<'s>,
    ) -> (Listing, Listed<'s>) {
        let mut listed = vec![watched(troubles.stream.clone(), |_| {})];
        let relations = relations.into_iter().map(|(rows, arranged, guard)| {
            let total = Rc::<Cell<i64>>::default();
            let counted = total.clone();
            listed.push(watched(arranged.stream, |_| {}));
            listed.push(watched(rows, move |changes| {
                let sum = changes.iter().map(|change| change.2).sum();
                counted.set(counted.get() + sum);
                guard.live(sum);
            }));
            (arranged.trace, total)
        });
        let listing = Listing { relations: relations.collect(), troubles: troubles.trace };
        (listing, troubles.stream.scope().concatenate(listed))
    }

    /// Lets the traces forget in which step each change came. Otherwise they would only grow.
    pub fn advance(&mut self, step: u32) {
        let frontier = Antichain::from_elem(Time::of_step(step));
        for trace in self.relations.iter_mut().map(|(trace, _)| trace).chain([&mut self.troubles]) {
            trace.set_logical_compaction(frontier.borrow());
            trace.set_physical_compaction(Antichain::new().borrow());
        }
    }

    pub fn counts(&self) -> Vec<i64> {
        self.relations.iter().map(|(_, total)| total.get()).collect()
    }

    pub fn rows(&mut self, wanted: &RowsWanted) -> Vec<Row> {
        let RowsWanted { relation, tick, within, after, limit } = wanted;
        let mut rows = Vec::new();
        let start = after.as_ref().map_or(within, |after| after.max(within));
        scan(&mut self.relations[*relation].0, start, |row, changes| {
            let count: i64 =
                changes.iter().filter(|change| change.0 <= *tick).map(|change| change.1).sum();
            if count > 0 && row.starts_with(within) && Some(row) != after.as_ref() {
                rows.push(row.clone());
            }
            row.starts_with(within) && rows.len() < *limit
        });
        rows
    }

    /// An error counts if it is in any as-of world, since each of them may be some case's.
    pub fn troubles(&mut self, examples: usize) -> Vec<Trouble> {
        let mut troubles: Vec<Trouble> = Vec::new();
        scan(&mut self.troubles, &Row::EMPTY, |row, changes| {
            changes.sort_unstable();
            let counts = changes.iter().scan(0, |count, change| {
                *count += change.1;
                Some(*count)
            });
            // Within a tick, retractions sort first, so no partial sum overshoots.
            let count = counts.max().unwrap_or_default();
            if let [Value::Int(rule), interpretation, Value::Atom(message)] =
                &row.values().collect::<Vec<_>>()[..]
                && count > 0
            {
                let rule = *rule as usize;
                if troubles.last().is_none_or(|last| last.rule != rule) {
                    troubles.push(Trouble { rule, count: 0, examples: Vec::new() });
                }
                if let Some(last) = troubles.last_mut() {
                    last.count += count as u64;
                    let room = last.examples.len() < examples;
                    last.examples
                        .extend(room.then(|| (interpretation.clone(), message.to_string())));
                }
            }
            true
        });
        troubles
    }
}

//! Differential's stateful operators, each instantiated once: for one row type and one time.

use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::operators::join::join_traces;
use differential_dataflow::trace::implementations::{ValBuilder, ValSpine};
use klog_lang::{Cell, Row, RowBuilder};
use smallvec::SmallVec;
use timely::container::{CapacityContainerBuilder, PushInto};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Exchange;
use xxhash_rust::xxh3::xxh3_64;

use super::batcher::SortingBatcher;
use super::guard::Guard;
use super::reducer::{Distinct, Reducer};
use super::time::Time;

/// From the time on, the count of the data changes by so much.
pub(super) type Change<D = Row> = (D, Time, i64);
pub(super) type Changes<'s, D> = Stream<'s, Time, Vec<Change<D>>>;
pub(super) type Rows<'s> = Changes<'s, Row>;
type Spine = ValSpine<Row, Row, Time, i64>;
pub(super) type Trace = TraceAgent<Spine>;
/// Keys start with the interpretation. Values do not.
pub(super) type Arrangement<'s> = Arranged<'s, Trace>;

/// Takes a key's values with their counts, and gives its output.
type Fold = Box<dyn FnMut(&[(&Row, i64)]) -> Option<Row>>;

pub(super) fn arrange(pairs: Changes<'_, (Row, Row)>) -> Arrangement<'_> {
    let by_key = Exchange::new(|((key, _), _, _): &Change<(Row, Row)>| xxh3_64(key.as_bytes()));
    arrange_core::<_, _, SortingBatcher, Spine>(pairs, by_key, "Arrange", |_, _| {
        SortingBatcher::default()
    })
}

/// Differential's own `reduce`, which recursions need.
pub(super) fn reduce(input: Arrangement<'_>, mut reducer: impl Reducer) -> Arrangement<'_> {
    let fold = move |values: &[(&Row, i64)]| {
        let mut state = reducer.empty();
        // Until a recursion has come to rest, a count may be negative.
        for (value, count) in values.iter().filter(|(_, count)| *count > 0) {
            reducer.add(&mut state, value, *count);
        }
        reducer.output(&state)
    };
    reduce_by(input, Box::new(fold))
}

fn reduce_by(input: Arrangement<'_>, mut fold: Fold) -> Arrangement<'_> {
    input.reduce_abelian::<_, ValBuilder<Row, Row, Time, i64>, Spine, _, _>(
        "Reduce",
        move |_, values, output| output.extend(fold(values).map(|value| (value, 1))),
        |batch, key, updates| {
            batch.clear();
            batch.extend(
                updates.drain(..).map(|(value, time, diff)| ((key.clone(), value), time, diff)),
            );
        },
    )
}

/// The keys whose count is positive, inside a recursion.
pub(super) fn distinct(input: Arrangement<'_>) -> Arrangement<'_> {
    reduce(input, Distinct)
}

#[inline]
pub(super) fn joined(key: &Row, value: &Row) -> Row {
    if value.as_bytes().is_empty() { key.clone() } else { key.followed_by(value) }
}

/// Each key, followed by each of its values.
pub(super) fn rows(input: Arrangement<'_>) -> Rows<'_> {
    input.as_collection(joined).inner
}

/// `output` numbers the key's columns, then those of the left value and of the right.
pub(super) fn join<'s>(
    left: Arrangement<'s>,
    right: Arrangement<'s>,
    output: Vec<usize>,
    guard: Guard,
) -> Rows<'s> {
    let mut builder = RowBuilder::default();
    join_traces::<_, _, _, _, CapacityContainerBuilder<Vec<Change>>>(
        left,
        right,
        "Join",
        move |key: &Row, left: &Row, right: &Row, time, left_diff: &i64, right_diff: &i64, out| {
            let cells: SmallVec<[Cell; 12]> =
                key.cells().chain(left.cells()).chain(right.cells()).collect();
            builder.push_cell(cells[0]);
            output.iter().for_each(|&column| builder.push_cell(cells[column + 1]));
            let row = builder.finish();
            guard.row(&row);
            out.push_into((row, time, guard.product(*left_diff, *right_diff)));
        },
    )
}

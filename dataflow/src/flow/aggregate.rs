//! Renders the aggregates that share a key as one operator.

use klog_lang::{
    Accumulator, Aggregate, Cell, Exceeded, FoldError, Operator, Row, RowBuilder, Value,
};
use smallvec::SmallVec;
use timely::dataflow::Scope;
use timely::dataflow::operators::Concatenate;

use super::arrange::{self, Change, Rows};
use super::guard::Guard;
use super::operators::{self, expand, pairs};
use super::reducer::Reducer;
use super::sweep::sweep;
use super::time::Time;

/// The rows of a `Node::Aggregate`, and its errors if it can have any.
///
/// A key's values are an empty one if it is asked for, and its items, each after the index of
/// its part. Its one value in the output is a result for each part, or those and a message.
pub(super) fn aggregate<'s>(
    scope: Scope<'s, Time>,
    operator: &Operator,
    keys: usize,
    asked: Option<Rows<'s>>,
    parts: Vec<(Aggregate, Rows<'s>)>,
    guard: Guard,
) -> (Rows<'s>, Option<Rows<'s>>) {
    let aggregates: Vec<Aggregate> = parts.iter().map(|part| part.0).collect();
    let can_raise = aggregates.iter().any(|aggregate| aggregate.can_raise());
    let reducer = Aggregates {
        aggregates,
        only_asked: asked.is_some(),
        guard,
        builder: RowBuilder::default(),
    };
    let keyed = |rows, tag, values| pairs(rows, (0..keys).collect(), tag, values);
    let items = parts.into_iter().enumerate().map(|(at, part)| keyed(part.1, Some(at), vec![keys]));
    let input: Vec<_> = items.chain(asked.map(|asked| keyed(asked, None, Vec::new()))).collect();
    let input = arrange::arrange(scope.concatenate(input));
    let Operator { width, rule, looping, .. } = *operator;
    let results = if looping {
        arrange::rows(arrange::reduce(input, reducer))
    } else {
        sweep(input, reducer)
    };
    if !can_raise {
        return (results, None);
    }
    let message = move |row: &Row| row.cells().nth(1 + width).map(Cell::value);
    let troubles = expand(results.clone(), move |(row, time, diff): Change, out| {
        if let Some(Value::Atom(message)) = message(&row) {
            out.push((operators::trouble(rule, &row, &message), time, diff));
        }
    });
    let results = expand(results, move |change: Change, out| {
        out.extend(message(&change.0).is_none().then_some(change))
    });
    (results, Some(troubles))
}

struct Aggregates {
    aggregates: Vec<Aggregate>,
    /// Whether the keys with a result are those that are asked for, or else those with items.
    only_asked: bool,
    guard: Guard,
    builder: RowBuilder,
}

struct Group {
    asked: i64,
    parts: SmallVec<[Accumulator; 2]>,
}

impl Reducer for Aggregates {
    type State = Group;

    fn empty(&self) -> Group {
        Group { asked: 0, parts: self.aggregates.iter().copied().map(Accumulator::new).collect() }
    }

    fn add(&self, group: &mut Group, value: &Row, copies: i64) {
        let mut cells = value.cells();
        match (cells.next().map(Cell::value), cells.next()) {
            (Some(Value::Int(part)), Some(item)) => group.parts[part as usize].add(item, copies),
            _ => group.asked += copies,
        }
    }

    fn output(&mut self, group: &Group) -> Option<Row> {
        let Aggregates { guard, builder, .. } = self;
        guard.poll();
        if group.asked <= 0 && (self.only_asked || group.parts.iter().all(Accumulator::is_empty)) {
            return None;
        }
        builder.clear();
        let mut raised = None;
        for part in &group.parts {
            let result = match part.result(&guard.limits) {
                Ok(result) => result?,
                Err(FoldError::TooLarge) => guard.exceeded(Exceeded::TermSize),
                Err(FoldError::Raised(message)) => {
                    raised.get_or_insert(message);
                    Value::Missing
                }
            };
            guard.limits.admit(&result).unwrap_or_else(|limit| guard.exceeded(limit));
            builder.push(&result);
        }
        raised.iter().for_each(|message| builder.push_atom(message));
        let row = builder.finish();
        guard.row(&row);
        Some(row)
    }
}

//! Renders the aggregates that share a key as one operator.

use klog_lang::{Aggregate, Cell, Exceeded, FoldError, Operator, Row, RowBuilder, Value};
use timely::dataflow::Scope;
use timely::dataflow::operators::Concatenate;

use super::arrange::{self, Change, Reducer, Rows};
use super::guard::Guard;
use super::operators::{self, expand, pairs};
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
    let reducer = fold(aggregates, asked.is_some(), guard);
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

fn fold(aggregates: Vec<Aggregate>, only_asked: bool, guard: Guard) -> Reducer {
    let mut items: Vec<Vec<(Value, i64)>> = vec![Vec::new(); aggregates.len()];
    let mut builder = RowBuilder::default();
    Box::new(move |input| {
        guard.poll();
        if only_asked && *input[0].0 != Row::EMPTY {
            return None;
        }
        items.iter_mut().for_each(Vec::clear);
        for (value, count) in input.iter().filter(|(_, count)| *count > 0) {
            let mut values = value.values();
            if let (Some(Value::Int(part)), Some(item)) = (values.next(), values.next()) {
                items[part as usize].push((item, *count));
            }
        }
        builder.clear();
        let mut raised = None;
        for (aggregate, items) in aggregates.iter().zip(&mut items) {
            let result = match aggregate.fold(items, &guard.limits) {
                Ok(Some(result)) => result,
                Ok(None) => return None,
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
    })
}

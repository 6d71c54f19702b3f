//! What each aggregate makes of a bag of items. Order is always the standard order of the items,
//! so that a result depends on the facts alone.

use std::cmp::Ordering;

use crate::value::compare_int_float;
use crate::{Limits, Value, add, evaluate};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aggregate {
    Count,
    Sum,
    Max,
    Min,
    /// Items are `Number-Witness`.
    MaxWitness,
    MinWitness,
    Bag,
    Set,
    /// The first item, which is what `once/1` keeps.
    Least,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FoldError {
    Raised(String),
    /// The result, or the work to make it, would be larger than the limits allow.
    TooLarge,
}

impl Aggregate {
    /// Whether there is a result even for no items.
    pub(super) fn is_total(self) -> bool {
        matches!(self, Aggregate::Count | Aggregate::Sum | Aggregate::Bag | Aggregate::Set)
    }

    /// Whether it does arithmetic, which can go wrong.
    pub fn can_raise(self) -> bool {
        !matches!(self, Aggregate::Count | Aggregate::Bag | Aggregate::Set | Aggregate::Least)
    }

    /// The result for distinct items with their positive counts, if there is one. Arithmetic
    /// passes over missing values.
    pub fn fold(
        self,
        items: &mut [(Value, i64)],
        limits: &Limits,
    ) -> Result<Option<Value>, FoldError> {
        items.sort_unstable();
        let count = items.iter().fold(0i64, |count, item| count.saturating_add(item.1));
        let values = items.iter().map(|item| item.0.clone());
        Ok(match self {
            Aggregate::Count => Some(Value::Int(count)),
            Aggregate::Sum => Some(sum(items, limits)?),
            Aggregate::Max => {
                extreme(values.map(|value| (value, ())), Ordering::Greater)?.map(|e| e.0)
            }
            Aggregate::Min => {
                extreme(values.map(|value| (value, ())), Ordering::Less)?.map(|e| e.0)
            }
            Aggregate::MaxWitness => witness("max", items, Ordering::Greater)?,
            Aggregate::MinWitness => witness("min", items, Ordering::Less)?,
            Aggregate::Bag if count as u64 > limits.term_size as u64 => {
                return Err(FoldError::TooLarge);
            }
            Aggregate::Bag => {
                let copies = |(value, count): &(Value, i64)| vec![value.clone(); *count as usize];
                Some(Value::list(items.iter().flat_map(copies)))
            }
            Aggregate::Set => Some(Value::list(values)),
            Aggregate::Least => items.first().map(|item| item.0.clone()),
        })
    }
}

fn sum(items: &[(Value, i64)], limits: &Limits) -> Result<Value, FoldError> {
    let (mut total, mut additions) = (Value::Int(0), 0u64);
    for (item, count) in items {
        let Some(number) = evaluate(item).map_err(FoldError::Raised)? else { continue };
        // Integers can be added all at once. Floats round at each addition.
        let (number, times) = match (&total, &number) {
            (Value::Int(_), Value::Int(int)) => {
                let overflow = || FoldError::Raised("integer overflow in a sum".into());
                (Value::Int(int.checked_mul(*count).ok_or_else(overflow)?), 1)
            }
            _ => (number, *count as u64),
        };
        additions = additions.saturating_add(times - 1);
        if additions > limits.rows {
            return Err(FoldError::TooLarge);
        }
        for _ in 0..times {
            total = add(&total, &number).map_err(FoldError::Raised)?;
        }
    }
    Ok(total)
}

/// The first item whose number is the most extreme. Atoms, such as dates, compare as text.
fn extreme<W>(
    items: impl Iterator<Item = (Value, W)>,
    wanted: Ordering,
) -> Result<Option<(Value, W)>, FoldError> {
    let mut best: Option<(Value, W)> = None;
    for (item, witness) in items {
        let all_text = best.as_ref().is_none_or(|best| matches!(best.0, Value::Atom(_)));
        let value = match item {
            Value::Atom(_) if all_text => item,
            _ => match evaluate(&item).map_err(FoldError::Raised)? {
                Some(number) => number,
                None => continue,
            },
        };
        if best.as_ref().is_none_or(|best| compare(&value, &best.0) == wanted) {
            best = Some((value, witness));
        }
    }
    Ok(best)
}

/// As arithmetic compares, where `1` and `1.0` tie.
fn compare(value: &Value, other: &Value) -> Ordering {
    match (value, other) {
        (&Value::Int(int), &Value::Float(float)) => compare_int_float(int, float),
        (&Value::Float(float), &Value::Int(int)) => compare_int_float(int, float).reverse(),
        _ => value.cmp(other),
    }
}

fn witness(
    name: &str,
    items: &[(Value, i64)],
    wanted: Ordering,
) -> Result<Option<Value>, FoldError> {
    let pairs = items.iter().filter_map(|(item, _)| match item {
        Value::Compound(pair) => Some((pair.args.first()?.clone(), pair.args.last()?.clone())),
        _ => None,
    });
    let best = extreme(pairs, wanted)?;
    Ok(best.map(|(value, witness)| Value::compound(name.into(), vec![value, witness])))
}

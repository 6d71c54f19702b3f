//! What each aggregate makes of a bag of items.
//!
//! An accumulator takes items in and out, each at the cost of a look-up. Its result is that of a
//! pass over the items in standard order, so it depends on the bag alone and not on its history.

mod extreme;
mod sum;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use extreme::Extreme;
use sum::Sum;

use crate::{Cell, Limits, Value, evaluate};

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
    /// The result would be larger than the limits allow.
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
}

/// One aggregate of a bag that changes.
#[derive(Clone, Debug)]
pub struct Accumulator {
    copies: i128,
    state: State,
}

#[derive(Clone, Debug)]
enum State {
    Count,
    Sum(Box<Sum>),
    Extreme(Extreme),
    Bag(Counts<Value>),
    Set(Counts<Value>),
    Least(Counts<Value>),
}

impl Accumulator {
    pub fn new(aggregate: Aggregate) -> Accumulator {
        let extreme = |wanted, functor| State::Extreme(Extreme::new(wanted, functor));
        let state = match aggregate {
            Aggregate::Count => State::Count,
            Aggregate::Sum => State::Sum(Box::default()),
            Aggregate::Max => extreme(Ordering::Greater, None),
            Aggregate::Min => extreme(Ordering::Less, None),
            Aggregate::MaxWitness => extreme(Ordering::Greater, Some("max")),
            Aggregate::MinWitness => extreme(Ordering::Less, Some("min")),
            Aggregate::Bag => State::Bag(Counts::new()),
            Aggregate::Set => State::Set(Counts::new()),
            Aggregate::Least => State::Least(Counts::new()),
        };
        Accumulator { copies: 0, state }
    }

    /// Adds so many copies of an item. A negative number of them takes them out, and may come
    /// first, as long as no item is owed when the result is read.
    #[inline]
    pub fn add(&mut self, item: Cell<'_>, copies: i64) {
        self.copies += i128::from(copies);
        match &mut self.state {
            State::Count => {}
            State::Sum(sum) => sum.add(item.value(), copies),
            State::Extreme(extreme) => extreme.add(item.value(), copies),
            State::Bag(items) | State::Set(items) | State::Least(items) => {
                count(items, item.value(), copies);
            }
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.copies <= 0
    }

    /// The result, if there is one. Arithmetic passes over missing values.
    #[inline]
    pub fn result(&self, limits: &Limits) -> Result<Option<Value>, FoldError> {
        Ok(match &self.state {
            State::Count => Some(Value::Int(self.copies.try_into().unwrap_or(i64::MAX))),
            State::Sum(sum) => Some(sum.result().map_err(FoldError::Raised)?),
            State::Extreme(extreme) => extreme.result().map_err(FoldError::Raised)?,
            State::Bag(_) if self.copies > limits.term_size as i128 => {
                return Err(FoldError::TooLarge);
            }
            State::Bag(items) => {
                let copies = |(item, &copies)| (0..copies).map(move |_| Value::clone(item));
                Some(Value::list(items.iter().flat_map(copies)))
            }
            State::Set(items) => Some(Value::list(items.keys().cloned())),
            State::Least(items) => items.keys().next().cloned(),
        })
    }
}

/// A bag in order, with the number of copies of each member, which is never zero.
type Counts<T> = BTreeMap<T, i64>;

fn count<T: Ord>(counts: &mut Counts<T>, member: T, copies: i64) {
    match counts.entry(member) {
        Entry::Vacant(_) if copies == 0 => {}
        Entry::Vacant(entry) => drop(entry.insert(copies)),
        Entry::Occupied(entry) if entry.get().wrapping_add(copies) == 0 => drop(entry.remove()),
        Entry::Occupied(mut entry) => *entry.get_mut() = entry.get().wrapping_add(copies),
    }
}

/// As `evaluate`, which would set up a heap to find that a missing value is missing.
fn number(term: &Value) -> Result<Option<Value>, String> {
    if matches!(term, Value::Missing) { Ok(None) } else { evaluate(term) }
}

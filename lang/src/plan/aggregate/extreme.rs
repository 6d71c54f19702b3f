//! The maximum or the minimum of a bag, with or without a witness.
//!
//! The result is that of a pass in standard order, which keeps the first of equal values and stops
//! at the first error. Items are ranked by value, so that pass only needs the few that could win.

use std::cmp::Ordering;
use std::iter::successors;

use smallvec::SmallVec;

use super::{Counts, count, number};
use crate::Value;
use crate::value::compare_int_float;

#[derive(Clone, Debug)]
pub(super) struct Extreme {
    wanted: Ordering,
    /// The functor of a result with a witness. The items are then `Term-Witness`.
    functor: Option<&'static str>,
    numbers: Ranking,
    /// Atoms, such as dates, compare as text unless a term is a plain number.
    atoms: Ranking,
    plain_numbers: i128,
    errors: Counts<(Value, String)>,
}

impl Extreme {
    pub fn new(wanted: Ordering, functor: Option<&'static str>) -> Extreme {
        let (numbers, atoms, errors) = Default::default();
        Extreme { wanted, functor, numbers, atoms, plain_numbers: 0, errors }
    }

    pub fn add(&mut self, item: Value, copies: i64) {
        let term = match (&item, self.functor) {
            (term, None) => term,
            (Value::Compound(pair), Some(_)) => &pair.args[0],
            _ => return,
        };
        match term {
            Value::Atom(_) => return self.atoms.add(term.clone(), item, copies),
            Value::Int(_) | Value::Float(_) => self.plain_numbers += i128::from(copies),
            _ => {}
        }
        match number(term) {
            Ok(Some(value)) => self.numbers.add(value, item, copies),
            Ok(None) => {}
            Err(message) => count(&mut self.errors, (item, message), copies),
        }
    }

    pub fn result(&self) -> Result<Option<Value>, String> {
        let error = self.errors.keys().next();
        let owned = |(value, item)| (Value::clone(value), item);
        // At most three numbers tie: `-0.0`, `0.0` and `0`.
        let mut rivals: SmallVec<[(Value, &Value); 4]> =
            self.numbers.starting(self.wanted).take(3).map(owned).collect();
        if self.plain_numbers > 0 {
            // This ends soon, since only a few atoms, such as `pi`, have a value.
            let atoms = self.atoms.starting(Ordering::Less);
            for (atom, item) in atoms.take_while(|(_, item)| error.is_none_or(|e| **item < e.0)) {
                rivals.extend(number(atom)?.map(|value| (value, item)));
            }
        } else {
            rivals.extend(self.atoms.starting(self.wanted).next().map(owned));
        }
        if let Some((_, message)) = error {
            return Err(message.clone());
        }
        rivals.sort_unstable_by_key(|(_, item)| *item);
        let best = rivals.into_iter().reduce(|best, rival| {
            if compare(&rival.0, &best.0) == self.wanted { rival } else { best }
        });
        Ok(best.map(|(value, item)| match (self.functor, item) {
            (Some(functor), Value::Compound(pair)) => {
                let witness = pair.args.last().cloned();
                Value::compound(functor.into(), [value].into_iter().chain(witness).collect())
            }
            _ => value,
        }))
    }
}

/// Items by their value, which is a number or an atom.
#[derive(Clone, Debug, Default)]
struct Ranking(Counts<(Value, Place)>);

/// An item among those of one value. The two bounds are only looked up, and never stored.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Before,
    Item(Value),
    After,
}

impl Ranking {
    fn add(&mut self, value: Value, item: Value, copies: i64) {
        count(&mut self.0, (value, Place::Item(item)), copies);
    }

    /// Each value with its first item, starting from the least or from the greatest.
    fn starting(&self, end: Ordering) -> impl Iterator<Item = (&Value, &Value)> {
        let after = |value: &Value, place| Some(self.0.range((value.clone(), place)..).next()?.0);
        let first = move |(value, _): &(Value, Place)| after(value, Place::Before);
        let start = match end {
            Ordering::Less => self.0.keys().next(),
            _ => self.0.keys().next_back().and_then(first),
        };
        let entries = successors(start, move |&entry| match end {
            Ordering::Less => after(&entry.0, Place::After),
            _ => first(self.0.range(..entry).next_back()?.0),
        });
        entries.filter_map(|(value, place)| match place {
            Place::Item(item) => Some((value, item)),
            Place::Before | Place::After => None,
        })
    }
}

/// As arithmetic compares, where `1` and `1.0` tie.
fn compare(value: &Value, other: &Value) -> Ordering {
    match (value, other) {
        (&Value::Int(int), &Value::Float(float)) => compare_int_float(int, float),
        (&Value::Float(float), &Value::Int(int)) => compare_int_float(int, float).reverse(),
        _ => value.cmp(other),
    }
}

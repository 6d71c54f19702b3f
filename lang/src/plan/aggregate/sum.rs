//! The sum of a bag.
//!
//! Prolog adds from left to right, and floats round at each addition. No running total can
//! reproduce that when an item arrives in the middle. So a small bag is added up anew, in standard
//! order, and a large one has the exact sum, rounded once.

use super::{Counts, count, number};
use crate::{ExactSum, Value, add};

/// The most numbers, copies counted, that are added one by one. Results depend on it.
const MOST_IN_ORDER: i128 = 1000;

#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    /// Each item with its value, or with the error that it raises.
    numbers: Counts<(Value, Value)>,
    errors: Counts<(Value, String)>,
    /// The copies in `numbers`, and those of them that are floats.
    copies: i128,
    floats: i128,
    /// The sum of the integers without their signs. If it fits, no order of adding overflows.
    magnitude: i128,
    exact: ExactSum,
}

impl Sum {
    pub fn add(&mut self, item: Value, copies: i64) {
        let value = match number(&item) {
            Ok(Some(value)) => value,
            Ok(None) => return,
            Err(message) => return count(&mut self.errors, (item, message), copies),
        };
        if let Value::Int(int) = value {
            self.exact.add_int(int, copies);
            let magnitude = i128::from(int).abs() * i128::from(copies);
            self.magnitude = self.magnitude.wrapping_add(magnitude);
        } else if let Value::Float(float) = value {
            self.exact.add_float(float, copies);
            self.floats += i128::from(copies);
        }
        self.copies += i128::from(copies);
        count(&mut self.numbers, (item, value), copies);
    }

    pub fn result(&self) -> Result<Value, String> {
        let order_matters = self.floats > 0 || self.magnitude > i64::MAX.into();
        let error = self.errors.keys().next();
        if order_matters && self.copies <= MOST_IN_ORDER {
            let total = self.in_order(error.map(|(item, _)| item))?;
            return error.map_or(Ok(total), |(_, message)| Err(message.clone()));
        }
        match error {
            Some((_, message)) => Err(message.clone()),
            None if self.floats > 0 => {
                self.exact.to_float().map(Value::Float).ok_or_else(|| overflow("float"))
            }
            None => self.exact.to_int().map(Value::Int).ok_or_else(|| overflow("integer")),
        }
    }

    /// Adds up the items that sort before `end`.
    fn in_order(&self, end: Option<&Value>) -> Result<Value, String> {
        let mut total = Value::Int(0);
        for ((item, value), &copies) in &self.numbers {
            match (&total, value) {
                _ if end.is_some_and(|end| item > end) => break,
                (Value::Int(_), Value::Int(int)) => {
                    let all = int.checked_mul(copies).ok_or_else(|| overflow("integer"))?;
                    total = add(&total, &Value::Int(all))?;
                }
                _ => total = (0..copies).try_fold(total, |total, _| add(&total, value))?,
            }
        }
        Ok(total)
    }
}

fn overflow(kind: &str) -> String {
    format!("{kind} overflow in a sum")
}

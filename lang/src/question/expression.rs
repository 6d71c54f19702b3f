//! Arithmetic and conditions over leaves of any kind.
//!
//! A missing value spreads as SQL's null does: a comparison with one is itself missing, unless
//! `and` or `or` decides without it. A condition's value is 1, 0 or missing.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::Value;
use crate::value::compare_int_float;

/// How far beyond its line a comparison counts as being, when it holds with both sides equal.
const JUST_BEYOND: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Expression<Leaf> {
    Constant(Value),
    Leaf(Leaf),
    Not(Box<Expression<Leaf>>),
    IsMissing(Box<Expression<Leaf>>),
    In(Box<Expression<Leaf>>, Vec<Value>),
    Binary(Operation, Box<[Expression<Leaf>; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
}

fn truth(holds: Option<bool>) -> Value {
    holds.map_or(Value::Missing, |holds| Value::Int(holds.into()))
}

fn holds(value: &Value) -> Option<bool> {
    value.as_f64().map(|number| number != 0.0)
}

/// Text that spells a number is compared with a number as that one, since a file does not say
/// which its `007` is. Other text has no order beside a number.
fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => Some(left.cmp(right)),
        (Value::Float(left), Value::Float(right)) => left.partial_cmp(right),
        (Value::Int(left), Value::Float(right)) => Some(compare_int_float(*left, *right)),
        (Value::Atom(left), Value::Atom(right)) => Some(left.cmp(right)),
        (Value::Atom(text), Value::Int(_) | Value::Float(_)) => {
            let float = || text.parse().ok().filter(|n: &f64| n.is_finite()).map(Value::Float);
            compare(&text.parse().ok().map(Value::Int).or_else(float)?, right)
        }
        (Value::Float(_), Value::Int(_)) | (Value::Int(_) | Value::Float(_), Value::Atom(_)) => {
            compare(right, left).map(Ordering::reverse)
        }
        _ => None,
    }
}

fn are_equal(left: &Value, right: &Value) -> Option<bool> {
    let is_known = |value| !matches!(value, &Value::Missing);
    (is_known(left) && is_known(right)).then(|| compare(left, right) == Some(Ordering::Equal))
}

impl Operation {
    pub(super) fn is_arithmetic(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }

    fn apply(self, left: &Value, right: &Value) -> Value {
        let compute = |operate: fn(f64, f64) -> f64| {
            let result = left.as_f64().zip(right.as_f64()).map(|(a, b)| operate(a, b) + 0.0);
            result.filter(|number| number.is_finite()).map_or(Value::Missing, Value::Float)
        };
        let order = |test: fn(Ordering) -> bool| truth(compare(left, right).map(test));
        let join = |decisive: bool| match (holds(left), holds(right)) {
            (left, right) if left == Some(decisive) || right == Some(decisive) => Some(decisive),
            (left, right) => left.and(right),
        };
        match self {
            Operation::Add => compute(|a, b| a + b),
            Operation::Subtract => compute(|a, b| a - b),
            Operation::Multiply => compute(|a, b| a * b),
            Operation::Divide => compute(|a, b| a / b),
            Operation::Equal => truth(are_equal(left, right)),
            Operation::Unequal => truth(are_equal(left, right).map(|equal| !equal)),
            Operation::Less => order(Ordering::is_lt),
            Operation::AtMost => order(Ordering::is_le),
            Operation::Greater => order(Ordering::is_gt),
            Operation::AtLeast => order(Ordering::is_ge),
            Operation::And => truth(join(false)),
            Operation::Or => truth(join(true)),
        }
    }
}

impl<Leaf> Expression<Leaf> {
    pub fn binary(operation: Operation, left: Self, right: Self) -> Self {
        Expression::Binary(operation, Box::new([left, right]))
    }

    pub fn evaluate(&self, read: &mut impl FnMut(&Leaf) -> Value) -> Value {
        match self {
            Expression::Constant(value) => value.clone(),
            Expression::Leaf(leaf) => read(leaf),
            Expression::Not(inner) => truth(holds(&inner.evaluate(read)).map(|holds| !holds)),
            Expression::IsMissing(inner) => truth(Some(inner.evaluate(read) == Value::Missing)),
            Expression::In(inner, values) => {
                let value = inner.evaluate(read);
                let is_listed = || values.iter().any(|one| are_equal(&value, one) == Some(true));
                truth((value != Value::Missing).then(is_listed))
            }
            Expression::Binary(operation, sides) => {
                operation.apply(&sides[0].evaluate(read), &sides[1].evaluate(read))
            }
        }
    }

    /// Whether a condition is true, rather than false or missing.
    pub fn holds(&self, read: &mut impl FnMut(&Leaf) -> Value) -> bool {
        holds(&self.evaluate(read)) == Some(true)
    }

    /// By how much a condition holds: a number that is above zero just where it does.
    pub fn margin(&self, read: &mut impl FnMut(&Leaf) -> Value) -> Option<f64> {
        let is_true = holds(&self.evaluate(read))?;
        let distance = match self {
            Expression::Not(inner) => inner.margin(read),
            Expression::Binary(operation @ (Operation::And | Operation::Or), sides) => {
                let margins = sides.iter().filter_map(|side| side.margin(read));
                margins.reduce(if *operation == Operation::And { f64::min } else { f64::max })
            }
            Expression::Binary(_, sides) => {
                let [left, right] = [0, 1].map(|side| sides[side].evaluate(read));
                Operation::Subtract.apply(&left, &right).as_f64()
            }
            _ => None,
        };
        let distance = distance.map_or(1.0, f64::abs);
        Some(if is_true { distance.max(JUST_BEYOND) } else { 0.0 - distance })
    }

    /// Whether it asks if anything is missing.
    pub(super) fn tests_for_null(&self) -> bool {
        match self {
            Expression::Constant(_) | Expression::Leaf(_) => false,
            Expression::IsMissing(_) => true,
            Expression::Not(inner) | Expression::In(inner, _) => inner.tests_for_null(),
            Expression::Binary(_, sides) => sides.iter().any(Expression::tests_for_null),
        }
    }

    /// From left to right.
    pub fn leaves(&self) -> Vec<&Leaf> {
        match self {
            Expression::Constant(_) => Vec::new(),
            Expression::Leaf(leaf) => vec![leaf],
            Expression::Not(inner) | Expression::IsMissing(inner) | Expression::In(inner, _) => {
                inner.leaves()
            }
            Expression::Binary(_, sides) => sides.iter().flat_map(Expression::leaves).collect(),
        }
    }

    /// The same with other leaves.
    pub fn try_map<Other, Error>(
        &self,
        convert: &mut impl FnMut(&Leaf) -> Result<Other, Error>,
    ) -> Result<Expression<Other>, Error> {
        Ok(match self {
            Expression::Constant(value) => Expression::Constant(value.clone()),
            Expression::Leaf(leaf) => Expression::Leaf(convert(leaf)?),
            Expression::Not(inner) => Expression::Not(inner.try_map(convert)?.into()),
            Expression::IsMissing(inner) => Expression::IsMissing(inner.try_map(convert)?.into()),
            Expression::In(inner, values) => {
                Expression::In(inner.try_map(convert)?.into(), values.clone())
            }
            Expression::Binary(operation, sides) => {
                let left = sides[0].try_map(convert)?;
                Expression::binary(*operation, left, sides[1].try_map(convert)?)
            }
        })
    }

    pub fn map<Other>(&self, mut convert: impl FnMut(&Leaf) -> Other) -> Expression<Other> {
        let Ok(mapped) = self.try_map(&mut |leaf| Ok::<_, std::convert::Infallible>(convert(leaf)));
        mapped
    }
}

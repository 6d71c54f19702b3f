//! Numbers, and the operations whose result depends on whether they are integers or floats.

use std::cmp::Ordering;

use crate::Value;
use crate::solve::Node;

/// A float is always finite.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Int(i64),
    Float(f64),
}

use Number::{Float, Int};

/// The error is ISO's name for it.
pub(crate) type Computed<T = Number> = Result<T, &'static str>;

pub(super) const ZERO_DIVISOR: &str = "zero_divisor";
pub(super) const INT_OVERFLOW: &str = "int_overflow";
pub(super) const UNDEFINED: &str = "undefined";

impl Number {
    pub fn of(value: &Value) -> Option<Number> {
        match *value {
            Value::Int(int) => Some(Int(int)),
            Value::Float(float) => Some(Float(float)),
            _ => None,
        }
    }

    pub(super) fn finite(float: f64) -> Computed {
        match float {
            _ if float.is_finite() => Ok(Float(float)),
            _ if float.is_nan() => Err(UNDEFINED),
            _ => Err("float_overflow"),
        }
    }

    pub fn float(self) -> f64 {
        match self {
            Int(int) => int as f64,
            Float(float) => float,
        }
    }

    /// An integer is compared with a float as a float.
    #[inline]
    pub(super) fn compare(self, other: Number) -> Ordering {
        match (self, other) {
            (Int(a), Int(b)) => a.cmp(&b),
            _ => self.float().partial_cmp(&other.float()).unwrap_or(Ordering::Equal),
        }
    }

    #[inline]
    pub(super) fn combine(
        self,
        other: Number,
        ints: fn(i64, i64) -> Option<i64>,
        floats: fn(f64, f64) -> f64,
    ) -> Computed {
        match (self, other) {
            (Int(a), Int(b)) => ints(a, b).map(Int).ok_or(INT_OVERFLOW),
            _ => Number::finite(floats(self.float(), other.float())),
        }
    }

    pub(super) fn map(self, int: fn(i64) -> Option<i64>, float: fn(f64) -> f64) -> Computed {
        match self {
            Int(a) => int(a).map(Int).ok_or(INT_OVERFLOW),
            Float(a) => Number::finite(float(a)),
        }
    }

    pub fn plus(self, other: Number) -> Computed {
        self.combine(other, i64::checked_add, |a, b| a + b)
    }

    pub(super) fn divide(self, other: Number) -> Computed {
        match (self, other) {
            (Int(_), Int(0)) => Err(ZERO_DIVISOR),
            (Int(a), Int(b)) if a.wrapping_rem(b) == 0 => {
                a.checked_div(b).map(Int).ok_or(INT_OVERFLOW)
            }
            _ if other.float() == 0.0 && self.float() != 0.0 => Err(ZERO_DIVISOR),
            _ => Number::finite(self.float() / other.float()),
        }
    }

    pub(super) fn power(self, exponent: Number) -> Computed {
        match (self, exponent) {
            (Int(1), _) => Ok(Int(1)),
            _ if exponent.float() == 0.0 => Ok(Int(1)),
            (Int(-1), Int(n)) => Ok(Int(if n % 2 == 0 { 1 } else { -1 })),
            (Int(0), Int(1..)) => Ok(Int(0)),
            (Int(base), Int(n @ 1..)) => {
                u32::try_from(n).ok().and_then(|n| base.checked_pow(n)).map(Int).ok_or(INT_OVERFLOW)
            }
            _ if self.float() == 0.0 && exponent.float() < 0.0 => Err(ZERO_DIVISOR),
            _ => Number::finite(libm::pow(self.float(), exponent.float())),
        }
    }

    /// The one that lies further in this direction. Of two equal ones, a float wins.
    pub(super) fn extreme(self, other: Number, direction: Ordering) -> Number {
        let order = match (self, other) {
            (Float(a), Float(b)) => a.total_cmp(&b),
            (Float(_), Int(_)) => self.compare(other).then(direction),
            _ => self.compare(other),
        };
        if order == direction { self } else { other }
    }

    pub(super) fn rounded(self, round: fn(f64) -> f64) -> Computed {
        let Float(float) = self else { return Ok(self) };
        let (whole, bound) = (round(float), -(i64::MIN as f64));
        if (-bound..bound).contains(&whole) { Ok(Int(whole as i64)) } else { Err(INT_OVERFLOW) }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        match number {
            Int(int) => Value::Int(int),
            Float(float) => Value::Float(float),
        }
    }
}

impl From<Number> for Node {
    fn from(number: Number) -> Node {
        match number {
            Int(int) => Node::Int(int),
            Float(float) => Node::Float(float),
        }
    }
}

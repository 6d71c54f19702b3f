//! What a question reads of one entity: columns, and aggregates of rows in a window of time.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Expression, Field, Interval, Way};

/// A number, a category or a condition about one entity.
pub type Amount = Expression<Operand>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operand {
    /// A column of the one row that a way reaches. Rows that disagree on it leave it missing.
    Column {
        way: Way,
        field: Field,
    },
    Aggregate(Box<Aggregation>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Aggregation {
    pub function: Function,
    pub way: Way,
    /// None where whole rows are counted.
    pub argument: Option<Expression<Field>>,
    pub filter: Option<Expression<Field>>,
    pub window: Window,
    /// Its text up to the comma before the window.
    pub opening: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Function {
    Count,
    Distinct,
    Sum,
    Mean,
    Min,
    Max,
    /// Of several values at the earliest time, the least.
    First,
    /// Of several values at the latest time, the greatest.
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Window {
    Next(Interval),
    Last(Interval),
    Ever,
    /// An interval that ended so many of its own lengths ago. No question can say this.
    Earlier(Interval, u64),
    /// The last so many rows, with all that share the time of the oldest. Nor this.
    Rows(u32),
}

impl Function {
    pub const NAMES: [(&str, Function); 8] = [
        ("count", Function::Count),
        ("distinct", Function::Distinct),
        ("sum", Function::Sum),
        ("mean", Function::Mean),
        ("min", Function::Min),
        ("max", Function::Max),
        ("first", Function::First),
        ("last", Function::Last),
    ];
}

impl Operand {
    pub fn way(&self) -> &Way {
        match self {
            Operand::Column { way, .. } => way,
            Operand::Aggregate(aggregation) => &aggregation.way,
        }
    }

    pub fn window(&self) -> Option<Window> {
        match self {
            Operand::Column { .. } => None,
            Operand::Aggregate(aggregation) => Some(aggregation.window),
        }
    }
}

impl Window {
    pub fn interval(self) -> Option<Interval> {
        match self {
            Window::Next(interval) | Window::Last(interval) | Window::Earlier(interval, _) => {
                Some(interval)
            }
            Window::Ever | Window::Rows(_) => None,
        }
    }
}

impl fmt::Display for Aggregation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {})", self.opening, self.window)
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Window::Next(interval) => write!(f, "next {interval}"),
            Window::Last(interval) => write!(f, "last {interval}"),
            Window::Ever => f.write_str("ever"),
            Window::Earlier(interval, lag) => {
                write!(f, "{} to {} ago", interval.times(lag + 1).count, interval.times(lag))
            }
            Window::Rows(1) => f.write_str("last row"),
            Window::Rows(rows) => write!(f, "last {rows} rows"),
        }
    }
}

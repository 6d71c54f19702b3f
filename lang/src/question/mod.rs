//! Questions: one line that says what to predict, and for which entities.
//!
//! ```text
//! sum(lines.quantity * lines.price, next 30 days) for customers where plan != 'free'
//! ```
//!
//! [`Question::parse`] reads the text with no program at hand, which is enough to draft one.
//! [`CheckedProgram::question`](crate::CheckedProgram::question) then finds the tables and columns
//! that its names mean. Nothing here reads data.
//!
//! Stored models hold expressions, operands and ways as JSON, so their names must not change.

mod bind;
mod expression;
mod interval;
mod kinds;
mod lexer;
mod names;
mod operand;
mod parser;
mod syntax;
mod tables;
mod ways;

pub use expression::{Expression, Operation};
pub use interval::{Interval, IntervalError, TimeUnit};
pub use names::fold;
pub use operand::{Aggregation, Amount, Function, Operand, Window};
pub use syntax::Question;
pub use ways::{Field, Hop, Reference, Way};

use crate::{Diagnostic, Span};

/// A question whose names all mean something in a program.
#[derive(Clone, Debug, PartialEq)]
pub struct CheckedQuestion {
    /// The text of its value.
    pub name: String,
    pub value: Amount,
    pub kind: ValueKind,
    /// The index of the cases' entity set.
    pub set: usize,
    /// Whether an entity with no slice is a case before any dated fact names it.
    pub for_all: bool,
    pub filter: Option<Amount>,
    pub assuming: Option<Amount>,
    /// The longest `next` window. A one-off has none.
    pub horizon: Option<Interval>,
    /// If it asks for a list, `value` counts the different items in the list's window.
    pub top: Option<Top>,
}

/// The list that `top(...)` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Top {
    /// How many items it has.
    pub length: usize,
    /// Whether it leaves out those that the entity has had before.
    pub is_new: bool,
}

/// What the values of an expression are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    Condition,
    Number,
    Category,
    /// Numbers or categories, as the data has it.
    Inferred,
}

impl CheckedQuestion {
    /// What the label and `assuming` read.
    pub fn outcomes(&self) -> Vec<&Operand> {
        [&self.value].into_iter().chain(&self.assuming).flat_map(Amount::leaves).collect()
    }

    /// All that it reads.
    pub fn operands(&self) -> Vec<&Operand> {
        self.outcomes().into_iter().chain(self.filter.iter().flat_map(Amount::leaves)).collect()
    }
}

/// What a part of a question means in a program, or why it means nothing.
type Bound<T> = Result<T, Diagnostic>;

fn mistake(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("invalid_question", span, message)
}

//! The top-down interpreter, for goals that read no facts.
//!
//! Terms live on a heap that backtracking cuts back. A clause is a block of heap nodes: a call
//! copies it there, unifies its head and runs its body as a term. Nothing recurses further than
//! the depth limit, and all work is charged to the run, so any goal ends, and does so in the same
//! way on every machine.

mod clause;
mod convert;
mod fault;
mod heap;
mod library;
mod machine;
mod script;
mod walk;

pub(crate) use fault::{Fault, Solved};
pub(crate) use heap::{Addr, Heap, Node};
pub use library::{Library, Query};
pub use machine::Machine;
pub(crate) use machine::{Call, Task, Untried};
pub use script::{Argument, Ending, Host, Reply, Script, Stream};

use crate::builtins::Number;
use crate::{Limits, Value};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    /// An error that nothing caught, in words.
    #[error("{0}")]
    Raised(String),
    /// No goal can catch this one.
    #[error(transparent)]
    Limit(Exceeded),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Exceeded {
    /// Too many steps, or more memory than they allow.
    #[error("a goal ran past the limit on its steps or memory")]
    HelperSteps,
    #[error("a term is cyclic, or past the limit on its size")]
    TermSize,
    #[error("a term is cyclic, or past the limit on its depth")]
    TermDepth,
}

/// The value of an arithmetic term, or nothing if it holds a missing value.
pub fn evaluate(value: &Value) -> Result<Option<Value>, String> {
    if Number::of(value).is_some() {
        return Ok(Some(value.clone()));
    }
    let mut heap = Heap::new(&Limits { term_depth: Limits::DEEPEST_TERM, ..Limits::default() });
    match heap.put_value(value).and_then(|term| heap.evaluate(term)) {
        Ok(number) => Ok(Some(number.into())),
        Err(fault) if heap.is_failure(&fault) => Ok(None),
        Err(fault) => match heap.ball(fault, None) {
            Ok(ball) => Err(heap.describe(ball)),
            Err(exceeded) => Err(exceeded.to_string()),
        },
    }
}

/// `a + b` as `is/2` gives it. It is missing if either is.
pub fn add(a: &Value, b: &Value) -> Result<Value, String> {
    if let Some(Ok(sum)) = Number::of(a).zip(Number::of(b)).map(|(a, b)| a.plus(b)) {
        return Ok(sum.into());
    }
    let sum = evaluate(&Value::compound("+".into(), vec![a.clone(), b.clone()]))?;
    Ok(sum.unwrap_or(Value::Missing))
}

//! The kLog language: values and facts, the Prolog reader, checks, and rules planned as data.
//!
//! Nothing here does I/O or knows of dataflow.

mod batch;
mod builtins;
mod diagnostic;
mod exact_sum;
mod limits;
mod plan;
mod program;
mod question;
mod read;
mod row;
mod schema;
mod slice;
mod solve;
mod suggest;
mod target;
mod term;
mod value;
mod write;

pub use batch::{Batch, Change, Op, Origin, Predicate};
pub use builtins::{Builtin, builtin, builtins};
pub use diagnostic::{Diagnostic, Severity};
pub use exact_sum::ExactSum;
pub use limits::Limits;
pub use plan::Accumulator;
pub use plan::{
    Aggregate, Call, FoldError, FramePlan, Index, Node, NodeId, Operator, Pattern, Plan, Port,
    Variant,
};
pub use program::{
    Checked, CheckedProgram, ColumnChange, FrameError, Hidden, MissingCounts, Usage, check,
    check_script, is_script,
};
pub use question::{
    Aggregation, Amount, CheckedQuestion, Expression, Field, Function, Hop, Interval,
    IntervalError, Operand, Operation, Question, Reference, TimeUnit, Top, ValueKind, Way, Window,
    fold,
};
pub use read::{
    FactDefaults, FactError, FactNotes, SyntaxError, read_facts, read_term, read_terms,
};
pub use row::{Cell, Row, RowBuilder};
pub use schema::{Alias, Column, ColumnKind, PropertyType, Schema, Signature};
pub use slice::{Slice, SliceError, Tick};
pub use solve::{Argument, Ending, Host, Reply, Script, Stream};
pub use solve::{Exceeded, Library, Machine, Query, SolveError, add, evaluate};
pub use suggest::nearest;
pub use target::{CaseColumn, CaseSource, Frame, Job, Target};
pub use term::{Position, Span, Term, TermKind};
pub use value::{Atom, Compound, Value};
pub use write::write_fact;

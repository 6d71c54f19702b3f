//! History features and the values of questions, read off each entity's rows in order of time.
//!
//! A [`Survey`] chooses a list of [`Column`]s, which a model keeps. A [`Plan`] is such a list, or a
//! question's amounts, compiled for a program. For each entity and each way to its rows there is a
//! *series*: those rows by time, with running sums. A [`Reader`] gathers series from the graph and
//! reads values off them at any [`Moment`]. [`Kept`] holds the long series of a live model, and
//! follows the graph's changes, so that serving gathers next to nothing.
//!
//! The family of words reads the same series: a [`WordReader`] counts the words of each [`Text`].
//! [`lists`] reads the same rows for recommendations, by entity and by item.
//!
//! Sums are exact, and rows of one time have no order, so values depend on the data alone. Nothing
//! here does I/O or knows of dataflow.

mod changes;
mod column;
mod entity;
mod gather;
mod kept;
pub mod lists;
mod measure;
mod moment;
mod parallel;
mod parents;
mod plan;
mod reader;
mod rows;
mod series;
mod source;
mod sum;
mod survey;
mod terms;
mod words;

pub use changes::Transition;
pub use column::{Column, ColumnKind, Columns};
pub use entity::{Life, case_key};
pub use kept::Kept;
pub use moment::Moment;
pub use parallel::in_parallel;
pub use plan::{Misfit, Plan};
pub use reader::{Memo, Reader};
pub use survey::{Survey, part_of};
pub use words::{Text, WordReader};

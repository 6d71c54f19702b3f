//! The cases and features that the dataflow does not keep, made from a snapshot when they are wanted.
//!
//! Those are a question's cases, which for a forecast exist at every cut-off, and any task's history
//! features. A [`Dataset`] holds the cases of one request to learn, in the form that a task with a
//! target has all along, so that learning is the same for both.

mod asked;
mod clock;
mod cutoffs;
mod dataset;
mod featurizer;
mod forecast;
mod lists;
mod sample;

pub use asked::Asked;
pub use clock::time_in;
pub use cutoffs::{Backtest, closed_since};
pub use dataset::{Dataset, Purpose};
pub use featurizer::{Featurizer, World, is_featurized};
pub use lists::Lists;

/// A thread takes so many cases at a time, and fewer are not worth another.
const CASES_AT_ONCE: usize = 256;

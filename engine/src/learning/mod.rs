//! From a snapshot's cases to models, scores and predictions.
//!
//! These are plain blocking functions that know nothing of HTTP or storage. A request's selection
//! becomes a `Pool` of labelled cases, a scheme cuts the pool into folds, and a `Study` fits one
//! job to them.

mod check;
mod error;
mod evaluate;
mod explain;
mod holdout;
mod labels;
mod learner;
mod model;
mod pool;
mod schemes;
mod scores;
mod search;
mod selection;
mod stacking;
mod study;
mod train;
mod tune;
mod validation;

use std::collections::BTreeMap;

use klog_dataflow::{Cases, Snapshot};

pub use check::{check, fingerprint};
pub use evaluate::evaluate;
pub use explain::{explain, strongest_features};
pub use holdout::{evaluate_folds, test};
pub use klog_learn::Progress;
pub use labels::labels_json;
pub use learner::complete_learner;
pub use model::Trained;
pub use selection::select;
pub use stacking::stack;
pub use train::train;
pub use tune::tune;

/// A task's cases at one commit.
#[derive(Clone, Copy)]
pub struct TaskCases<'a> {
    pub commit: u64,
    pub snapshot: &'a Snapshot,
    pub cases: &'a Cases,
}

/// As answers have it: a task's only job stands alone, and several go by name.
fn by_job<T>(jobs: impl IntoIterator<Item = (String, T)>) -> (Option<T>, BTreeMap<String, T>) {
    let mut jobs: BTreeMap<String, T> = jobs.into_iter().collect();
    let only = if jobs.len() == 1 { jobs.pop_first().map(|(_, job)| job) } else { None };
    (only, jobs)
}

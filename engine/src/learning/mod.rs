//! From a snapshot's cases to models, scores and predictions.
//!
//! `klog_learn` does the learning, on plain numbers. This module chooses the cases, and converts:
//! a request's selection becomes `LabelledCases`, those become a pool with a study for each job,
//! and what the studies find becomes an answer. Its functions block, and store nothing.

mod backtest;
mod case_use;
mod check;
mod drift;
mod error;
mod evaluate;
mod explain;
mod filling;
mod holdout;
mod labelled;
mod labels;
mod learner;
mod lists;
mod model;
mod realised;
mod schemes;
mod scores;
mod search;
mod selection;
mod stacking;
mod suspects;
mod train;
mod tune;

use std::collections::BTreeMap;

use crate::cases::{Asked, Featurizer};
use klog_dataflow::Snapshot;
use klog_history::Column;
use klog_kernel::Cases;

pub use backtest::backtest;
pub use case_use::{CaseUse, evaluation_use, training_use};
pub use check::{check, fingerprint};
pub use drift::{FEWEST_CASES, Profile};
pub use error::{is_too_little, no_cases};
pub use evaluate::evaluate;
pub use explain::{
    MOST_RANKING_CASES, check_described, explain, feature, number, strongest_features, words,
};
pub use holdout::{evaluate_folds, test};
pub use klog_learn::Progress;
pub use labels::labels_json;
pub use learner::complete_learner;
pub use lists::{ListCases, with_list_defaults};
pub use model::Trained;
pub use realised::MOST_PERIODS;
pub use schemes::check_settings;
pub use selection::select;
pub use stacking::stack;
pub use suspects::suspects;
pub use train::train;
pub use tune::tune;

/// A task's cases at one commit.
#[derive(Clone, Copy)]
pub struct TaskCases<'a> {
    pub commit: u64,
    pub snapshot: &'a Snapshot,
    pub cases: &'a Cases,
    /// What gave them their features, unless the dataflow alone did.
    pub featurizer: Option<&'a Featurizer>,
}

impl<'a> TaskCases<'a> {
    pub fn columns(self) -> &'a [Column] {
        self.featurizer.map_or(&[], |featurizer| &featurizer.columns.list)
    }

    pub fn asked(self) -> Option<&'a Asked> {
        self.featurizer?.asked.as_ref()
    }

    pub fn is_asked(self) -> bool {
        self.asked().is_some()
    }

    /// If so, a case's slice is its cut-off, and its key ends with that.
    pub fn is_forecast(self) -> bool {
        self.featurizer.is_some_and(Featurizer::is_forecast)
    }
}

/// Arranges results as answers have them: a task's only job stands alone, and several go by name.
pub fn by_job<T>(jobs: impl IntoIterator<Item = (String, T)>) -> (Option<T>, BTreeMap<String, T>) {
    // A map that has held an item keeps room for a dozen, which is kilobytes for each prediction.
    let mut jobs = jobs.into_iter();
    match [jobs.next(), jobs.next()] {
        [Some((_, only)), None] => (Some(only), BTreeMap::new()),
        first => (None, first.into_iter().flatten().chain(jobs).collect()),
    }
}

//! Measuring how well a task can be learned.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Curves, Learner, Prediction, Scores, Selection};
use crate::{Slice, Value};

/// Evaluates on a selection. Under `rolling`, `from` and `to` bound the slices that are
/// tested, and `window` is how many slices before each one train its model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct EvaluateRequest {
    #[serde(flatten)]
    pub selection: Selection,
    /// By default `rolling` for cases in slices, `leave_one_out` for 2 to 10
    /// interpretations, and otherwise `folds`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scheme: Option<Scheme>,
    /// For `folds`: how many, 10 by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub folds: Option<usize>,
    /// For `folds`: how often they are drawn, once by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeats: Option<usize>,
    /// Decides how folds are drawn: the learner's seed by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// For `split`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub train: Option<Selection>,
    /// For `split`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub test: Option<Selection>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub learner: Option<Learner>,
    /// Whether to list the prediction for each test case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predictions: Option<bool>,
    /// Whether to give the pooled ROC and precision-recall curves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curves: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Scheme {
    Rolling,
    LeaveOneOut,
    Folds,
    Split,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Evaluation {
    pub commit: u64,
    pub scheme: Scheme,
    /// How many different cases were tested.
    pub cases: u64,
    pub learner: Learner,
    /// The task's job, if it has only one.
    #[serde(flatten)]
    #[schema(schema_with = super::only_job::<JobEvaluation>)]
    pub job: Option<JobEvaluation>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub jobs: BTreeMap<String, JobEvaluation>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predictions: Option<Vec<Prediction>>,
    pub warnings: Vec<String>,
}

impl Evaluation {
    /// Each job, with its name if the task has several.
    pub fn each_job(&self) -> impl Iterator<Item = (Option<&str>, &JobEvaluation)> {
        let named = self.jobs.iter().map(|(name, job)| (Some(name.as_str()), job));
        self.job.iter().map(|job| (None, job)).chain(named)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct JobEvaluation {
    /// Each score's mean over the folds in which it is defined.
    pub mean: Scores,
    /// The scores of all test cases together.
    pub pooled: Scores,
    /// For a forecast, the scores of the question's own value over the last horizons. For lists,
    /// those of what is popular lately or of each case's own past, whichever has the higher `map`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Scores>,
    pub folds: Vec<FoldScores>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<Curves>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct FoldScores {
    /// The fold's number, from 1 and on through the repeats.
    pub fold: usize,
    /// The slice tested under `rolling`, or the first of several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slice: Option<Slice>,
    /// The last slice tested, where a fold has several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_slice: Option<Slice>,
    /// The interpretation tested, under `leave_one_out`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interpretation: Option<Value>,
    pub train_cases: u64,
    pub test_cases: u64,
    /// The cost used, which `auto` may have picked.
    pub c: f64,
    #[serde(flatten)]
    pub scores: Scores,
}

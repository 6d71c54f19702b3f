//! Training a model, and what is recorded of it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Learner, ScoreName, Scores, Selection};
use crate::{Slice, Value};

/// Trains on the labelled cases of a selection.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct TrainRequest {
    #[serde(flatten)]
    pub selection: Selection,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub learner: Option<Learner>,
    /// Whether the new model becomes the live one: true by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub promote: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct TrainAnswer {
    /// The new model's version.
    pub model: u64,
    pub promoted: bool,
    #[serde(flatten)]
    pub training: Training,
}

/// What a model was trained on, and how.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Training {
    pub commit: u64,
    /// How many cases took part in any job.
    pub cases: u64,
    /// How many interpretations they came from.
    pub interpretations: u64,
    /// Their slices, in order. Of more than 200, only the first and the last.
    pub slices: Vec<Slice>,
    /// How many slices there were, if `slices` does not list them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slice_count: Option<u64>,
    /// A forecast's cut-offs, which are its `slices`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cutoffs: Vec<Slice>,
    pub learner: Learner,
    /// The task's job, if it has only one.
    #[serde(flatten)]
    #[schema(schema_with = super::only_job::<JobTraining>)]
    pub job: Option<JobTraining>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub jobs: BTreeMap<String, JobTraining>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct JobTraining {
    pub kind: JobKind,
    /// How many cases had a label for this job.
    pub labelled: u64,
    /// How many cases each class had.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub classes: BTreeMap<String, u64>,
    /// Of two classes, the one that scores and probabilities speak for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub positive: Option<Value>,
    /// The cost used, which `auto` may have picked. `trees` has none, and gives 1.
    pub c: f64,
    /// How many features the model reads.
    pub features: u64,
    /// How many trees it has, under `trees` and `auto`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trees: Option<u64>,
    /// Under `auto`, the weight of each model that was tried.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub blend: BTreeMap<String, f64>,
    /// Under `trees` and `auto`, the probability above which the positive class is predicted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threshold: Option<f64>,
    /// Pooled over training cases, each scored by a model that had not seen it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scores: Option<Scores>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum JobKind {
    Binary,
    Multiclass,
    Regression,
    /// The lists of a `top` question.
    Ranking,
}

/// How a recipe did on cases that its model had not seen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Check {
    /// The slice that was held out, or the first of several. A cross-validation has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slice: Option<Slice>,
    /// The last slice that was held out, where there were several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_slice: Option<Slice>,
    /// The main score of the first job.
    pub score_name: ScoreName,
    /// Its mean over the jobs that have that main score.
    pub score: f64,
    /// Every score, by job.
    pub scores: BTreeMap<String, Scores>,
}

impl Check {
    pub fn higher_is_better(&self) -> bool {
        self.score_name.higher_is_better()
    }
}

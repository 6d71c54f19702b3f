//! Searching for a task's settings.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Learner, ScoreName, Selection};
use crate::{Family, Match, Task};

/// Searches the families of features, their settings and the learner's by cross-validation within
/// a selection. A list bounds the search to its values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct TuneRequest {
    #[serde(flatten)]
    pub selection: Selection,
    /// The families to choose among: by default all that suit the task, or with another list its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub features: Option<Vec<Family>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub radius: Option<Vec<u32>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub distance: Option<Vec<u32>>,
    #[serde(rename = "match", default, skip_serializing_if = "Option::is_none")]
    pub matching: Option<Vec<Match>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub c: Option<Vec<f64>>,
    /// What to judge by: `auroc` for two classes, `accuracy` for more, `rmse` for numbers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub score: Option<ScoreName>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub learner: Option<Learner>,
    /// The seconds after which the search ends with what it has: 60 for a question, and no limit for
    /// a target. The first trial is always finished.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub budget: Option<f64>,
    /// Whether to store the best task: false by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub apply: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Tuning {
    pub commit: u64,
    pub score_name: ScoreName,
    /// In the order they were tried. The first has the task's own settings, or the nearest listed.
    pub trials: Vec<Trial>,
    /// The chosen trial's score. It flatters: evaluate on other cases for a fair one.
    pub score: f64,
    /// The task with the chosen trial's settings.
    pub best: Task,
    pub applied: bool,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Trial {
    #[serde(default)]
    pub features: Vec<Family>,
    /// With `distance` and `match`, it means nothing unless `features` has `graph`.
    pub radius: u32,
    pub distance: u32,
    #[serde(rename = "match")]
    pub matching: Match,
    pub c: f64,
    /// For `trees` and `auto`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub leaves: Option<u32>,
    pub score: f64,
    /// The standard error of the difference between its score and the first trial's, unless it was
    /// dropped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub noise: Option<f64>,
    /// Whether it showed no promise on the first folds, and was spared the rest. Its `score` is then
    /// that of the trial that it lost to, worse by as much as it trailed.
    #[serde(default)]
    pub dropped: bool,
    /// Whether `best` has its settings: the first trial is chosen unless another beats it by three
    /// times the `noise`.
    #[serde(default)]
    pub chosen: bool,
}

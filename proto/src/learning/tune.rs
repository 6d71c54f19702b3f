//! Searching for a task's settings.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Learner, ScoreName, Selection};
use crate::{Match, Task};

/// Searches feature settings and `c` by cross-validation within a selection. A list bounds
/// the search to its values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct TuneRequest {
    #[serde(flatten)]
    pub selection: Selection,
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
    /// Whether to store the best task: false by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub apply: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Tuning {
    pub commit: u64,
    pub score_name: ScoreName,
    /// In the order they were tried.
    pub trials: Vec<Trial>,
    /// The best trial's score. It flatters: evaluate on other cases for a fair one.
    pub score: f64,
    /// The task with the best trial's settings.
    pub best: Task,
    pub applied: bool,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Trial {
    pub radius: u32,
    pub distance: u32,
    #[serde(rename = "match")]
    pub matching: Match,
    pub c: f64,
    pub score: f64,
}

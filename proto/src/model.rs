//! Model versions, retraining, and the live model's stream of predictions.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{CaseRef, Check, Prediction, Slice, Task, Training};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct ModelInfo {
    pub version: u64,
    /// Whether it answers the predictions that name no version.
    pub live: bool,
    /// Whether the program has changed since it was trained.
    pub stale: bool,
    /// When it was trained, in RFC 3339.
    pub created: String,
    /// The task as it was then.
    pub settings: Task,
    #[serde(flatten)]
    pub training: Training,
    /// How its recipe scored on cases that it had not seen, if `retrain` made it.
    pub check: Option<Check>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct ModelList {
    pub live: Option<u64>,
    /// Oldest first.
    pub models: Vec<ModelInfo>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct RetrainRequest {
    /// Trains on the last so many labelled slices: all by default.
    pub window: Option<usize>,
    /// The last slice to train on, which is then taken to be complete.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<Slice>,
    /// The worst check that is promoted: by default 0.5 for AUROC. For RMSE it is a ceiling.
    pub floor: Option<f64>,
    /// How much worse than the live model's own the check may be: 0.1 by default. For RMSE it is
    /// a fraction of the live model's.
    pub tolerance: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct RetrainAnswer {
    pub outcome: RetrainOutcome,
    pub promoted: bool,
    /// The version that holds this training, new or not.
    pub model: u64,
    /// The live version after the call.
    pub live: Option<u64>,
    pub commit: u64,
    pub check: Option<Check>,
    /// What happened and why, in one line.
    pub message: String,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum RetrainOutcome {
    Promoted,
    /// The training data and the settings are those of the last run.
    Unchanged,
    /// The check was too poor, so the live model stays.
    Refused,
}

/// One case, for the live model or another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct PredictQuery {
    /// Needed unless there is only one, or it is `default` or the only one beside `default`.
    pub interpretation: Option<String>,
    /// The case's identifiers, in the order of the target's columns.
    #[serde(default)]
    #[param(required = false)]
    pub id: Vec<String>,
    /// A version: the live one by default.
    pub model: Option<u64>,
    /// A slice, or `latest`.
    pub as_of: Option<String>,
    /// For a question: a time, or `now`. A forecast is made just after the newest fact by default.
    pub at: Option<String>,
    /// How many features to explain the score by, or `true` for ten.
    pub explain: Option<String>,
}

/// One event of a subscription. Its id is its `commit`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Update {
    pub commit: u64,
    /// The live version. Without one there are no predictions.
    pub model: Option<u64>,
    pub cases_recomputed: u64,
    /// Whether `predictions` holds every case, and so replaces all that came before. That follows
    /// a promotion, and a `Last-Event-ID` that the server no longer remembers.
    pub complete: bool,
    /// Those of the cases that are new or whose features changed.
    pub predictions: Vec<Prediction>,
    /// The cases that are gone.
    pub removed: Vec<CaseRef>,
}

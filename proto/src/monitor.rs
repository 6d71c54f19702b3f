//! Whether a model is still good: its scores since training, and the drift of its features.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{ScoreName, Scores, Slice};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct MonitorQuery {
    /// A version: the live one by default.
    pub model: Option<u64>,
    /// The greatest `loss` that raises no alarm: 0.1 by default.
    pub tolerance: Option<f64>,
    /// The greatest `drift` of a feature that raises no alarm: 0.2 by default.
    pub max_drift: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Monitor {
    pub commit: u64,
    pub model: u64,
    /// A task's only job.
    #[serde(flatten)]
    pub job: Option<JobMonitor>,
    /// Its jobs by name, if it has several.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub jobs: BTreeMap<String, JobMonitor>,
    /// The features that the model relies on, the worst first.
    pub drift: Vec<FeatureDrift>,
    pub tolerance: f64,
    pub max_drift: f64,
    /// A sentence for each figure that is past its bound.
    pub alarms: Vec<String>,
    /// What could not be judged, and why.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct JobMonitor {
    /// The score that `loss` is of.
    pub score_name: ScoreName,
    /// The model's validation scores.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected: Option<Scores>,
    /// The periods that have closed since the training, the oldest first.
    pub realised: Vec<Period>,
    /// By how much the newest periods score worse than expected. For RMSE and MAP it is a fraction.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loss: Option<f64>,
    /// The greatest `loss` that chance explains.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loss_noise: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Period {
    /// Its slice or cut-off, or the first of several. Cases with no slice are one period.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slice: Option<Slice>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_slice: Option<Slice>,
    pub cases: u64,
    pub scores: Scores,
    /// Of a number, or of the probability of the positive one of two classes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_prediction: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_label: Option<f64>,
}

/// Its numbers are from 0 to 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct FeatureDrift {
    pub feature: String,
    /// How far its values have moved, beyond what they did during training.
    pub shift: f64,
    /// How much the model relies on the column that it reads.
    pub reliance: f64,
    /// The product of the two.
    pub drift: f64,
}

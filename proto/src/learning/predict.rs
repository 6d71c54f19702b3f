//! Predictions, and the reasons for them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::Selection;
use crate::{Slice, Value};

/// Predicts the listed `cases`, or else those of a selection.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct PredictRequest {
    #[serde(flatten)]
    pub selection: Selection,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cases: Option<Vec<CaseRef>>,
    /// A model's version: the live one by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub explain: Option<Wanted>,
    /// A what-if: changes to the facts, as `POST .../facts` takes them, that leave no trace.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub facts: Option<serde_json::Value>,
    /// A slice, or `latest`: the world to score in, in place of each case's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub as_of: Option<Slice>,
    /// For a question: a time, or `now`. A forecast is made just after the newest fact by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Slice>,
    /// A relation to write the predictions into.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub store_as: Option<String>,
    /// By default, listed cases keep their order, and a selection's come by identifier.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sort: Option<Sort>,
    /// The most predictions to give: all by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<usize>,
    /// The `next` of the page before, whose request this one repeats.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cursor: Option<String>,
}

/// An order of predictions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Sort {
    /// The highest `score` first. Of several jobs, the first by name decides.
    Score,
}

/// The fields of a [`PredictRequest`] that its URL may give instead.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct PageQuery {
    /// `score` puts the highest first.
    #[param(inline)]
    pub sort: Option<Sort>,
    /// The most predictions to give: all by default.
    pub limit: Option<usize>,
    /// The `next` of the page before.
    pub cursor: Option<String>,
}

/// A tuple of entities.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct CaseRef {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interpretation: Option<Value>,
    /// Its identifiers: none for a whole interpretation.
    #[serde(default)]
    pub case: Vec<Value>,
}

impl CaseRef {
    pub fn new<V: Into<Value>>(
        interpretation: impl Into<Value>,
        case: impl IntoIterator<Item = V>,
    ) -> CaseRef {
        let case = case.into_iter().map(Into::into).collect();
        CaseRef { interpretation: Some(interpretation.into()), case }
    }
}

/// How many features to show: a number, or true for ten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "`explain` must be true, false or a number of features")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Wanted {
    Flag(bool),
    Count(usize),
}

impl Wanted {
    pub fn count(self) -> usize {
        match self {
            Wanted::Flag(wanted) => 10 * usize::from(wanted),
            Wanted::Count(count) => count,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct PredictAnswer {
    pub commit: u64,
    pub model: u64,
    /// Whether the program has changed since the model was trained.
    #[serde(default)]
    pub stale: bool,
    pub predictions: Vec<Prediction>,
    /// With `sort`, `limit` or `cursor`: how many predictions all the pages hold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub total: Option<u64>,
    /// The `cursor` of the next page, if there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub next: Option<String>,
    /// What `store_as` wrote.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stored: Option<Stored>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Stored {
    /// The commit that holds the predictions.
    pub commit: u64,
    pub relation: String,
    pub arity: usize,
    pub facts: u64,
    /// How many of the cases the model had trained on, and were scored by one that had not.
    pub out_of_fold: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Prediction {
    pub interpretation: Value,
    pub case: Vec<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slice: Option<Slice>,
    /// For a question, the time at which it is made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Slice>,
    /// In an evaluation, the fold that tested it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fold: Option<usize>,
    /// The task's job, if it has only one.
    #[serde(flatten)]
    #[schema(schema_with = super::only_job::<Estimate>)]
    pub estimate: Option<Estimate>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub jobs: BTreeMap<String, Estimate>,
}

impl Prediction {
    /// Each job's estimate, with its name if the task has several.
    pub fn each_job(&self) -> impl Iterator<Item = (Option<&str>, &Estimate)> {
        let named = self.jobs.iter().map(|(name, job)| (Some(name.as_str()), job));
        self.estimate.iter().map(|job| (None, job)).chain(named)
    }
}

/// One job's prediction for one case.
///
/// With two classes, `score` and `probability` speak for the positive one: `true`, or the later
/// in standard order. With more, they speak for `label`. For regression, `score` is `label`.
/// For a list, `label` and `score` are those of its first item.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Estimate {
    pub label: Value,
    pub score: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
    /// Each class's score, where there are more than two.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub classes: BTreeMap<String, f64>,
    /// Each class's probability, where there are more than two.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub probabilities: BTreeMap<String, f64>,
    /// For a `top` question: the list, the best first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub items: Option<Vec<Item>>,
    /// In an evaluation, the case's real label. For a list, that is an array of items.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub actual: Option<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
}

/// One place of a list.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Item {
    pub id: Value,
    /// From 0 to 1: the chance that the case has this item in the window, if it has any.
    pub score: f64,
    /// With `explain`, in plain words: `in orders 6 times, last 9 days ago`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
}

/// The contributions, the remainder and the intercept add up to the score.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Explanation {
    /// The features that moved the score most, in that order.
    pub features: Vec<Contribution>,
    /// What all the other features add.
    pub remainder: f64,
    pub intercept: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Contribution {
    pub index: u32,
    /// The feature in words.
    pub description: String,
    /// What it adds to the score: `value` times `weight`, unless the value is zero.
    pub contribution: f64,
    /// Zero for a feature that the case lacks, which can matter to trees.
    pub value: f64,
    /// Under `trees` and `auto` it holds for this case alone, and is zero where the value is.
    pub weight: f64,
    /// The facts that it was counted from, as Prolog text.
    pub facts: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct StrongestQuery {
    /// How many for each job and class: 20 by default, and at most 1000.
    pub limit: Option<usize>,
}

/// A model's strongest features.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct StrongestFeatures {
    pub commit: u64,
    pub model: u64,
    /// The task's job, if it has only one.
    #[serde(flatten)]
    #[schema(schema_with = super::only_job::<JobFeatures>)]
    pub job: Option<JobFeatures>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub jobs: BTreeMap<String, JobFeatures>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct JobFeatures {
    pub features: Vec<WeightedFeature>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct WeightedFeature {
    pub index: u32,
    /// A linear model's weight. For other models, how far the feature's contribution varies from
    /// case to case: negative if more of the feature lowers the score.
    pub weight: f64,
    /// Whether the feature is a category, which has no more or less: its weight has no sign.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub categorical: bool,
    /// The class that a positive weight speaks for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<Value>,
    /// The feature in words, if any present case has it.
    pub description: Option<String>,
    /// Such a case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub example: Option<CaseRef>,
    /// The facts that it was counted from there, as Prolog text.
    pub facts: Vec<String>,
}

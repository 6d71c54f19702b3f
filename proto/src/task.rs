//! A task: what to predict, from which features, with which learner.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Learner, Threshold};

/// Only `target` or `question` is needed. The server stores a task with every setting filled in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Task {
    #[serde(default)]
    pub target: Targets,
    /// In place of a target: `count(orders, next 30 days) > 0 for customers`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub question: Option<String>,
    /// The time between a forecast's training cut-offs. By default it suits the number of cases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub every: Option<Interval>,
    /// How long after a forecast's window its rows may still arrive.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lateness: Option<Interval>,
    /// By default `graph` for a target, and `history` for a question.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub features: Option<Vec<Family>>,
    /// Further features, in the language of questions: `max(orders.total, last 90 days)`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extra: Vec<String>,
    /// Predicates, or `relation.column`, that are known only once the target is.
    #[serde(default)]
    pub outcomes: Vec<String>,
    /// What a derived target reads that is no outcome.
    #[serde(default)]
    pub inputs: Vec<String>,
    /// A predicate whose atoms are the cases.
    pub cases: Option<String>,
    /// The radius of the balls.
    pub radius: Option<u32>,
    /// The greatest distance between the roots of two balls.
    pub distance: Option<u32>,
    #[serde(rename = "match")]
    pub matching: Option<Match>,
    /// The signatures whose vertices are roots.
    pub kernel_points: Option<Vec<String>>,
    pub counts: Option<Counts>,
    pub numbers: Option<Numbers>,
    pub normalize: Option<bool>,
    pub learner: Option<Learner>,
    /// For two classes, under `trees` and `auto`: a half by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threshold: Option<Threshold>,
}

impl Task {
    pub fn new(target: impl Into<String>) -> Task {
        Task { target: Targets::One(target.into()), ..Task::default() }
    }

    pub fn asking(question: impl Into<String>) -> Task {
        Task { question: Some(question.into()), ..Task::default() }
    }
}

/// A length of time, such as `"7 days"`, or a number of integer slices.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "a length of time is text such as \"7 days\", or a number of slices")]
pub enum Interval {
    Slices(u64),
    Text(String),
}

impl From<&str> for Interval {
    fn from(text: &str) -> Interval {
        text.parse().map_or_else(|_| Interval::Text(text.into()), Interval::Slices)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Interval::Slices(count) => count.fmt(f),
            Interval::Text(text) => text.fmt(f),
        }
    }
}

/// A family of features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Family {
    /// Patterns in the graph around a case.
    Graph,
    /// An entity's columns, and counts, sums and means of its rows over time.
    History,
    /// The words of `property(text)` columns, of the case and of the rows around it.
    Words,
}

/// `relation` or `relation.column`, or a list of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "a target is a relation's name, or a list of them")]
pub enum Targets {
    One(String),
    Several(Vec<String>),
}

impl Targets {
    pub fn names(&self) -> &[String] {
        match self {
            Targets::One(name) => std::slice::from_ref(name),
            Targets::Several(names) => names,
        }
    }
}

impl Default for Targets {
    fn default() -> Targets {
        Targets::Several(Vec::new())
    }
}

/// Whether two balls match by the labels that they hold, or only as wholes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Match {
    Soft,
    Hard,
}

/// Whether a feature's value is its count, or the square root of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Counts {
    Sqrt,
    Linear,
}

/// Whether a number is spread over logarithmic bins, or is a weight itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Numbers {
    Bins,
    Raw,
}

/// A stored task, and how it stands. `PUT` takes this back as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct TaskInfo {
    pub name: String,
    #[serde(flatten)]
    pub task: Task,
    pub commit: u64,
    pub case_count: u64,
    /// For a question, the entity set that its cases are of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub case_set: Option<String>,
    /// For a forecast, its longest `next` window.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub horizon: Option<Interval>,
    /// The live model's version.
    pub model: Option<u64>,
    /// Whether the program has changed since the live model was trained.
    pub stale: bool,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct TaskList {
    /// By name.
    pub tasks: Vec<TaskInfo>,
}

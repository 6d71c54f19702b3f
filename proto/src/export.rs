//! Vectors, graphs and diagrams for other tools.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{Slice, Value};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct FeaturesQuery {
    /// `ndjson` by default. `csv` and `parquet` hold the history features, in named columns.
    #[param(inline)]
    pub format: Option<FeatureFormat>,
    /// Repeat the parameter, or separate the names with commas.
    #[serde(default)]
    #[param(required = false)]
    pub interpretations: Vec<String>,
    /// The first slice.
    #[param(value_type = Option<String>)]
    pub from: Option<Slice>,
    /// The last slice.
    #[param(value_type = Option<String>)]
    pub to: Option<Slice>,
    /// The last so many labelled slices.
    pub window: Option<usize>,
    /// Folds the indices into 1 to 2^bits - 1, adding the values that meet.
    pub bits: Option<u32>,
    /// The job whose label libsvm lines carry: the first by default.
    pub job: Option<String>,
    /// A forecast's cut-offs. Repeat the parameter, or separate them with commas.
    #[serde(default)]
    #[param(required = false)]
    pub cutoffs: Vec<String>,
    /// One case's identifiers, in the order of the target's columns.
    #[serde(default)]
    #[param(required = false)]
    pub id: Vec<String>,
    /// For a question: a time, or `now`. It gives the features that a prediction then would have.
    pub at: Option<String>,
    /// The version whose list of history features to use: the live one by default.
    pub model: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum FeatureFormat {
    #[default]
    #[serde(alias = "json")]
    Ndjson,
    Libsvm,
    /// A table of the history features, by name.
    Csv,
    /// The same table.
    Parquet,
}

impl FeatureFormat {
    /// Whether it has named columns, rather than vectors.
    pub fn is_table(self) -> bool {
        matches!(self, FeatureFormat::Csv | FeatureFormat::Parquet)
    }
}

/// One line of the vectors as NDJSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct CaseFeatures {
    pub interpretation: Value,
    pub slice: Option<Slice>,
    /// A forecast's cut-off.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Slice>,
    pub case: Vec<Value>,
    /// Null if the case is unlabelled, or the task has several jobs.
    pub label: Value,
    /// Each job's label, where there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jobs: Option<BTreeMap<String, Value>>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum GraphFormat {
    #[default]
    Json,
    Dot,
    Gml,
    Svg,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct DiagramQuery {
    #[param(inline)]
    pub format: Option<GraphFormat>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct GraphQuery {
    #[param(inline)]
    pub format: Option<GraphFormat>,
    /// Needed unless there is only one, or it is `default` or the only one beside `default`.
    pub interpretation: Option<String>,
    /// Shows the graph as this task's cases see it, with its outcomes hidden.
    pub task: Option<String>,
    /// The identifiers of a case of `task`, in the order of the target's columns.
    #[serde(default)]
    #[param(required = false)]
    pub id: Vec<String>,
    /// A slice, or `latest`.
    pub as_of: Option<String>,
    /// Edges from the case: by default, as far as its features reach.
    pub depth: Option<u32>,
    /// Folds a vertex's neighbours of one signature beyond this many: 100 by default.
    pub fanout: Option<usize>,
    /// The most vertices: 10,000 by default.
    pub limit: Option<usize>,
}

/// A bipartite graph: of atoms, or in the E/R diagram of signatures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Graph {
    pub commit: u64,
    /// The slice of the world shown, if it has one.
    pub slice: Option<Slice>,
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// Whether `limit` left vertices out.
    pub truncated: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Vertex {
    /// Its place in `vertices`.
    pub id: usize,
    /// The signature's name.
    pub name: String,
    /// The atom's arguments, or in a diagram the columns' names.
    pub args: Vec<Value>,
    /// The two together, as Prolog.
    pub label: String,
    pub entity: bool,
    pub intensional: bool,
    /// Its role in the target, if it is in the viewpoint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mark: Option<String>,
    /// Edges from the viewpoint, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<u32>,
    /// Its neighbours that are left out because it has so many.
    pub folded: u64,
}

/// From a relationship to the entity in one of its columns.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub role: String,
}

//! Facts going in, and relations and problems coming out.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{Diagnostic, Slice, Value};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Fact {
    /// If absent, the request's `interpretation`, or else `default`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interpretation: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slice: Option<Slice>,
    /// The first slice in which the fact no longer holds. Cases of earlier slices go on seeing it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<Slice>,
    pub relation: String,
    #[serde(default)]
    pub args: Vec<Value>,
    /// Whether the interpretation's labels are complete.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub labelled: Option<bool>,
}

impl Fact {
    pub fn new(relation: &str, args: impl IntoIterator<Item = impl Into<Value>>) -> Fact {
        let args = args.into_iter().map(Into::into).collect();
        Fact { relation: relation.into(), args, ..Fact::default() }
    }
}

/// One atomic change. Retractions come first, and then endings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Changes {
    pub retract: Vec<Fact>,
    pub insert: Vec<Fact>,
    pub upsert: Vec<Fact>,
    /// Each of these is gone from its `slice` on.
    // Left out when empty, since a server from before facts could end refuses the field.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub end: Vec<Fact>,
    /// Events that are added even where an equal one is there.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub append: Vec<Fact>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct WriteAnswer {
    /// The first commit that holds this change. A write that changes nothing makes no new one.
    pub commit: u64,
    pub inserted: u64,
    pub retracted: u64,
    pub ended: u64,
    pub unchanged: u64,
    /// Vectors computed in the step that this write shared with any concurrent ones.
    pub cases_recomputed: u64,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct FactsQuery {
    /// `ndjson` by default. Prolog cannot say that an interpretation is unlabelled.
    #[param(inline)]
    pub format: Option<FactFormat>,
    /// Only this interpretation's facts.
    pub interpretation: Option<String>,
    /// Only this relation's facts.
    pub relation: Option<String>,
    /// An entity set. With `id`, only the facts that name that entity in a column of their signature.
    pub entity: Option<String>,
    /// The identifier of one of its entities.
    pub id: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum FactFormat {
    #[default]
    Ndjson,
    Prolog,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct RelationQuery {
    /// Needed where the name has several.
    pub arity: Option<usize>,
    pub interpretation: Option<String>,
    /// The most rows in one page: 1,000 by default.
    pub limit: Option<usize>,
    /// The `next` of the page before.
    pub cursor: Option<String>,
    /// A slice, or `latest`: the world as of then, in place of all facts.
    pub as_of: Option<String>,
    /// Hides this task's outcomes, as its cases of `as_of` see the world.
    pub task: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct RelationPage {
    pub commit: u64,
    pub rows: Vec<RelationRow>,
    /// The cursor of the next page, if there is one.
    pub next: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct RelationRow {
    pub interpretation: Value,
    pub args: Vec<Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct ProblemsQuery {
    /// The most examples of each problem: 10 by default.
    pub examples: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Problems {
    pub commit: u64,
    /// Only those that occur.
    pub problems: Vec<Problem>,
    /// Warnings about the program on these facts.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Problem {
    /// `dangling_reference`, `key_conflict`, `unfit_value`, `rule_error`, `mixed_times`,
    /// `visible_label` or `two_labels`.
    pub kind: String,
    pub count: u64,
    /// The task whose cases have the problem.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub task: Option<String>,
    /// The rule that raised the error, as `name/arity`, and its line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    pub examples: Vec<ProblemExample>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct ProblemExample {
    pub interpretation: Value,
    pub message: String,
    /// The atoms at fault.
    pub facts: Vec<Fact>,
}

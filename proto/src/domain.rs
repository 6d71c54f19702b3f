//! A domain: its program, and a summary of what it holds.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Slice, TaskInfo, Value};

/// The answer to a program that was accepted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct ProgramAnswer {
    pub domain: String,
    pub commit: u64,
    /// Whether the domain is new.
    pub created: bool,
    /// Warnings about the program's text.
    pub diagnostics: Vec<Diagnostic>,
    /// The same in a line each, and what the program does to facts, tasks and live models.
    pub warnings: Vec<String>,
}

/// A mistake in a program, or a likely one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: String,
    pub message: String,
    /// Lines and columns count from 1, in characters.
    pub line: u32,
    pub column: u32,
    /// Just past the text at fault.
    pub end_line: u32,
    pub end_column: u32,
    /// A suggested mend.
    pub help: Option<String>,
    /// All of this, drawn around the source line.
    pub rendered: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct DomainList {
    pub domains: Vec<DomainSummary>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct DomainSummary {
    pub name: String,
    pub commit: u64,
    /// The number of stored facts.
    pub facts: u64,
    pub tasks: Vec<TaskInfo>,
    /// Why the domain could not be recovered from the store, if it could not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct DomainInfo {
    pub name: String,
    pub commit: u64,
    pub program: String,
    pub signatures: Vec<Signature>,
    /// The number of stored facts.
    pub facts: u64,
    pub counts: Vec<RelationCount>,
    /// The slices of all interpretations, in order. Of more than 10,000, at most 200 are listed,
    /// the first and the last among them, each with the facts up to the next.
    pub slices: Vec<SliceCount>,
    /// How many slices there are, if `slices` does not list them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slice_count: Option<u64>,
    pub interpretation_count: u64,
    /// The first thousand.
    pub interpretations: Vec<InterpretationInfo>,
    pub tasks: Vec<TaskInfo>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Signature {
    pub name: String,
    /// Whether it is an entity set, rather than a relationship.
    pub entity: bool,
    pub intensional: bool,
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Column {
    pub name: String,
    /// As the program spells it: `self`, an entity set, `property` or `property(numeric)`.
    #[serde(rename = "type")]
    pub kind: String,
    pub role: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct RelationCount {
    pub relation: String,
    pub arity: usize,
    pub rows: u64,
    /// Whether rules derive these rows.
    pub derived: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct SliceCount {
    pub slice: Slice,
    pub facts: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct InterpretationInfo {
    pub name: Value,
    pub labelled: bool,
    pub facts: u64,
}

/// The answer to a deletion.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Deleted {
    pub deleted: String,
}

/// The answer of `/healthz` and `/readyz`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
pub struct Health {
    pub status: String,
    pub version: String,
}

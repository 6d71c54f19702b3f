//! The small records, as the engine holds them. How they are stored is in `json`.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_history::Columns;
use klog_lang::Alias;
use klog_proto::{Check, Column, Task, Training};

use crate::learning::Profile;

/// What a domain's last commit was, and which of its other records belong to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Head {
    pub commit: u64,
    pub log: Extent,
    /// How many receipts have ever been written.
    pub receipts: u64,
}

/// The log is the pages `start..end`. Any others are left over from a write that failed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub start: u64,
    /// The pages from here on are of small commits, and are merged now and then.
    pub tail: u64,
    pub end: u64,
    /// The changes on all pages.
    pub changes: u64,
}

/// How far a named source has been written.
#[derive(Clone, Copy, Debug)]
pub struct SourceRecord {
    pub position: u64,
    pub commit: u64,
    /// Up to when the source is complete, in microseconds since 1970.
    pub time: Option<i64>,
}

pub type SourceRecords = BTreeMap<String, SourceRecord>;

#[derive(Clone, Debug)]
pub struct TaskRecord {
    /// With every setting filled in.
    pub settings: Task,
    pub live: Option<u64>,
    /// The greatest version so far. Pruning never frees a number.
    pub versions: u64,
    /// The version that a retraining last refused to promote, unless it has been live since.
    pub refused: Option<u64>,
}

/// All about a model but its weights.
#[derive(Clone, Debug)]
pub struct ModelRecord {
    /// Seconds since 1970.
    pub created: i64,
    pub settings: Task,
    pub training: Training,
    pub feature_scheme: u32,
    /// Its history features, if it has a question or any of those.
    pub columns: Option<Arc<Columns>>,
    /// A hash of the program's text.
    pub program: u64,
    /// The columns of each target's signature.
    pub target_columns: Vec<Vec<Column>>,
    /// The columns that later programs have renamed or moved.
    pub aliases: Vec<Alias>,
    /// A hash of the training cases, the learner, the feature settings and the program.
    pub fingerprint: u64,
    pub check: Option<Check>,
    /// How its features were spread in training. Lists and released models have none.
    pub profile: Option<Arc<Profile>>,
    /// Whether a retraining made it.
    pub retrained: bool,
}

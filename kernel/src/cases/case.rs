//! A case as learners see it: its slice, its labels over time, and its vector.

use std::sync::Arc;

use klog_lang::{Row, Slice, Target, Tick, Value};
use serde::{Deserialize, Serialize};

/// A case's features. The indices ascend, from 1 to 2^31 - 1, and their values are finite and not 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vector {
    pub indices: Box<[u32]>,
    pub values: Box<[f64]>,
    /// History features, where NaN is missing. This crate leaves them empty.
    pub columns: Box<[f32]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub slice: Option<Slice>,
    pub labels: Labels,
    pub vector: Arc<Vector>,
}

impl Case {
    /// The label of a job, from all facts.
    pub fn label(&self, job: usize) -> Option<Label> {
        self.label_at(job, Tick::ALL)
    }

    /// The label of a job, as the world at `tick` has it.
    pub fn label_at(&self, job: usize, tick: Tick) -> Option<Label> {
        let step = self.labels.0.iter().rfind(|step| step.job == job && step.from <= tick)?;
        step.label.clone()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Label {
    Present(bool),
    Category(Value),
    Number(f64),
}

/// Every change of a case's labels, by job and then by tick. Read it through [`Case::label_at`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Labels(pub(crate) Arc<[LabelStep]>);

impl Labels {
    /// The label of an only job, which is known from a tick on.
    pub fn known_from(from: Tick, label: Label) -> Labels {
        Labels([LabelStep { job: 0, from, label: Some(label) }].into())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LabelStep {
    pub job: usize,
    pub from: Tick,
    pub label: Option<Label>,
}

/// The key of a case: its interpretation, then its identifiers, with whole floats as integers and
/// those of one role in standard order.
pub fn case_key(target: &Target, interpretation: &Value, ids: &[Value]) -> Row {
    let mut ids: Vec<Value> = ids.iter().cloned().map(Value::into_identifier).collect();
    let columns = &target.columns[..ids.len().min(target.columns.len())];
    for (later, column) in columns.iter().enumerate() {
        for earlier in (0..later).filter(|&earlier| columns[earlier].role == column.role) {
            if ids[later] < ids[earlier] {
                ids.swap(earlier, later);
            }
        }
    }
    Row::new(std::iter::once(interpretation).chain(&ids))
}

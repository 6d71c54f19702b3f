//! The series that live models read their history features from, kept current with each commit.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_dataflow::Snapshot;
use klog_history::{Kept, Transition};
use klog_kernel::Graph;
use klog_lang::Frame;

use super::DomainState;
use super::catalog::{ModelVersion, UsableModel};
use crate::error::Result;

/// By task. A model that has none here gathers what it reads from the graph.
#[derive(Clone, Default)]
pub struct Histories(BTreeMap<String, (Arc<ModelVersion>, Kept)>);

/// A step from one snapshot to the next, as a frame of both sees it.
pub fn transition<'a>(
    [before, after]: [&'a Snapshot; 2],
    frame: &Frame,
    changes: &'a Graph,
) -> Result<Transition<'a>> {
    Ok(Transition { before: before.tables(frame)?, after: after.tables(frame)?, changes })
}

impl Histories {
    pub fn of(&self, task: &str, model: &UsableModel) -> Option<&Kept> {
        self.0.get(task).filter(|(own, _)| Arc::ptr_eq(own, &model.stored)).map(|(_, kept)| kept)
    }

    /// Those of the state after another. Its facts differ by a step with these `changes`, or not at
    /// all. What the earlier state lacks is gathered only if `gathers`.
    pub fn following(
        before: &DomainState,
        after: &DomainState,
        changes: Option<&Graph>,
        gathers: bool,
    ) -> Histories {
        let is_same_program = before.catalog.program_hash == after.catalog.program_hash;
        let follow = |(name, task): (&String, &super::catalog::TaskEntry)| {
            let model = task.live()?;
            let featurizer = model.featurizer.as_ref()?;
            let kept = match (before.histories.of(name, model).filter(|_| is_same_program), changes)
            {
                (Some(kept), None) => kept.clone(),
                (Some(kept), Some(changes)) => {
                    let step =
                        transition([&before.snapshot, &after.snapshot], &model.spec.frame, changes);
                    featurizer.follow(kept, step.ok()?)
                }
                (None, _) => gathers.then(|| featurizer.keep(&after.snapshot))?.ok()?,
            };
            Some((name.clone(), (model.stored.clone(), kept)))
        };
        Histories(after.catalog.tasks.iter().filter_map(follow).collect())
    }
}

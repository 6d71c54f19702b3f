//! The rows that live models read their history features and their lists from, kept current with each commit.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_dataflow::Snapshot;
use klog_history::lists::Index;
use klog_history::{Kept, Transition};
use klog_kernel::Graph;
use klog_lang::Frame;

use super::DomainState;
use super::catalog::{ModelVersion, UsableModel};
use crate::cases::Lists;
use crate::error::Result;

/// By task. A model that has none here gathers what it reads from the graph.
#[derive(Clone, Default)]
pub struct Histories(BTreeMap<String, History>);

#[derive(Clone)]
struct History {
    model: Arc<ModelVersion>,
    kept: Kept,
    /// For a `top` question.
    index: Option<Index>,
}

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
        self.0.get(task).filter(|own| Arc::ptr_eq(&own.model, &model.stored)).map(|own| &own.kept)
    }

    /// All of a task's models that have one question share its index.
    fn index(&self, task: &str, model: &UsableModel) -> Option<&Index> {
        self.0.get(task).filter(|own| own.model.spec.frame == model.spec.frame)?.index.as_ref()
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
            let snapshots = [&before.snapshot, &after.snapshot];
            let step =
                || changes.map(|it| transition(snapshots, &model.spec.frame, it)).transpose();
            let kept = match before.histories.of(name, model).filter(|_| is_same_program) {
                Some(kept) => {
                    step().ok()?.map_or_else(|| kept.clone(), |it| featurizer.follow(kept, it))
                }
                None => gathers.then(|| featurizer.keep(&after.snapshot))?.ok()?,
            };
            let earlier = before.histories.index(name, model).filter(|_| is_same_program);
            let index = match model.asked().and_then(|it| Some((it, it.list.as_ref()?))) {
                Some((_, plan)) if let Some(index) = earlier => {
                    Some(step().ok()?.map_or_else(|| index.clone(), |it| index.after(plan, it)))
                }
                Some((asked, _)) => {
                    Some(gathers.then(|| asked.lists(&after.snapshot, None))?.ok()??.index)
                }
                None => None,
            };
            Some((name.clone(), History { model: model.stored.clone(), kept, index }))
        };
        Histories(after.catalog.tasks.iter().filter_map(follow).collect())
    }
}

impl DomainState {
    /// The rows that a task's model makes its lists from, if it makes any.
    pub fn lists<'a>(&'a self, task: &str, model: &'a UsableModel) -> Result<Option<Lists<'a>>> {
        let index = self.histories.index(task, model);
        model.asked().map_or(Ok(None), |asked| asked.lists(&self.snapshot, index))
    }
}

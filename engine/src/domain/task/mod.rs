//! One task: its settings, its vectors, its predictions and their subscribers.

mod asked;
mod changed;
mod export;
mod feed;
mod lists;
mod lookup;
mod paging;
mod predict;
mod stacking;
mod what_if;

use std::sync::atomic::AtomicBool;

use klog_lang::Frame;
use klog_proto::{Selection, Task, TaskInfo};

pub(super) use self::feed::Feed;
pub use self::feed::{Event, Subscription};
pub(super) use self::what_if::WhatIfs;
use super::catalog::{Catalog, TaskEntry, TaskId};
use super::committer::Committer;
use super::{Domain, ModelsHandle};
use crate::cases::{Featurizer, Purpose, is_featurized};
use crate::error::{Error, Result};
use crate::learning::{select, with_list_defaults};
use crate::settings::{complete, feature_spec};
use crate::store::TaskRecord;

/// Each task's vectors are kept current at every commit, so there may be only so many.
const MOST_TASKS: usize = 256;

/// Reads a task's settings, vectors and predictions.
#[derive(Clone)]
pub struct TaskHandle {
    pub(super) domain: Domain,
    pub(super) name: String,
    pub(super) id: TaskId,
}

impl TaskHandle {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn info(&self) -> Result<TaskInfo> {
        let state = self.domain.state();
        Ok(state.task_info(state.catalog.task(&self.name)?))
    }

    pub fn models(&self) -> ModelsHandle {
        ModelsHandle { domain: self.domain.clone(), task: self.name.clone(), id: self.id }
    }

    /// How many of the task's cases a selection has.
    pub fn count_cases(&self, selection: &Selection) -> Result<usize> {
        let (state, purpose) = (self.domain.state_with_vectors()?, Purpose::Export(selection));
        let dataset = state.dataset(&self.name, purpose, &AtomicBool::new(false))?;
        Ok(select(dataset.data(), &dataset.remaining(selection))?.len())
    }

    /// Deletes the task and its models.
    pub fn delete(&self) -> Result<()> {
        self.domain.call_on_task((&self.name, self.id), |committer, TaskEntry { name, .. }| {
            let mut catalog = Catalog::clone(&committer.catalog);
            catalog.tasks.remove(&name);
            committer.switch(catalog, |store| store.delete_task(&name))
        })
    }
}

impl Committer {
    pub fn put_task(&mut self, name: &str, task: &Task) -> Result<TaskInfo> {
        let settings =
            complete(&with_list_defaults(task, &self.catalog.program)?, &self.catalog.program)?;
        if is_featurized(&settings) {
            Featurizer::new(&self.catalog.program, &settings, &feature_spec(&settings))?
                .check_units(&self.state().snapshot)?;
        }
        let entry = match self.catalog.tasks.get(name).cloned() {
            Some(mut entry) => {
                entry.set(settings);
                entry
            }
            None if self.catalog.tasks.len() >= MOST_TASKS => {
                let message = format!("a domain can have {MOST_TASKS} tasks; delete one first");
                return Err(Error::invalid("too_many_tasks", message));
            }
            None => TaskEntry::new(
                name,
                TaskRecord { settings, live: None, versions: 0, refused: None },
            ),
        };
        let record = entry.record.clone();
        let frame = entry.spec.frame.clone();
        let mut catalog = self.catalog.with(entry);
        catalog
            .outgrown
            .retain(|own, _| *own != Frame { aliases: own.aliases.clone(), ..frame.clone() });
        self.switch(catalog, |store| store.put_task(name, &record, None, &[]))?;
        Ok(self.state().task_info(self.catalog.task(name)?))
    }
}

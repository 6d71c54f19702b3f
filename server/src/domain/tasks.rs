//! Putting, reading and deleting tasks.

use klog_proto::{Task, TaskInfo};

use super::catalog::{Catalog, TaskEntry};
use super::keeper::Keeper;
use super::{Domain, check_name};
use crate::error::{Error, Result};
use crate::settings::complete;
use crate::store::TaskRecord;

/// Each task's vectors are kept current at every commit.
const MOST_TASKS: usize = 256;

impl Domain {
    /// Creates or changes a task, and answers once its vectors are there. Its models stay.
    pub fn put_task(&self, name: &str, task: &Task) -> Result<TaskInfo> {
        check_name("task", name)?;
        let (name, task) = (name.to_owned(), task.clone());
        self.call(move |keeper| keeper.put_task(&name, &task))
    }

    pub fn task(&self, name: &str) -> Result<TaskInfo> {
        let state = self.state();
        Ok(state.task_info(state.catalog.task(name)?))
    }

    /// Deletes a task and its models.
    pub fn delete_task(&self, name: &str) -> Result<()> {
        let name = name.to_owned();
        self.call(move |keeper| {
            keeper.catalog.task(&name)?;
            let mut catalog = Catalog::clone(&keeper.catalog);
            catalog.tasks.remove(&name);
            keeper.switch(catalog, |ledger| ledger.delete_task(&name))
        })
    }
}

impl Keeper {
    pub fn put_task(&mut self, name: &str, task: &Task) -> Result<TaskInfo> {
        let settings = complete(task, &self.catalog.program)?;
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
        self.switch(self.catalog.with(entry), |ledger| ledger.put_task(name, &record, None, &[]))?;
        Ok(self.state().task_info(self.catalog.task(name)?))
    }
}

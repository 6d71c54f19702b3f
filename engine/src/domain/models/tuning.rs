//! Tuning. It runs on the caller's thread, and computes each trial's vectors from one snapshot.

use std::time::Instant;

use klog_proto::{Task, TuneRequest, Tuning};

use super::ModelsHandle;
use super::input::TrainingInput;
use crate::cases::Purpose;
use crate::error::{Error, Result};
use crate::learning::{self, Progress};

impl ModelsHandle {
    pub fn tune(&self, request: &TuneRequest, progress: &Progress) -> Result<Tuning> {
        let began = Instant::now();
        let TrainingInput { state, dataset, mut warnings, .. } =
            self.training_input(Purpose::Training(&request.selection), progress)?;
        let task = &state.catalog.task(&self.task)?.record.settings;
        let request =
            &TuneRequest { selection: dataset.remaining(&request.selection), ..request.clone() };
        let mut tuning = learning::tune(dataset.data(), task, (request, began), progress)?;
        warnings.append(&mut tuning.warnings);
        let applied = request.apply == Some(true);
        if applied {
            progress.proceed()?;
            self.replace_task(task.clone(), tuning.best.clone())?;
        }
        Ok(Tuning { applied, warnings, ..tuning })
    }

    /// Stores new settings, unless someone has changed the old ones meanwhile.
    fn replace_task(&self, old: Task, new: Task) -> Result<()> {
        self.domain.call_on_task((&self.task, self.id), move |committer, task| {
            let name = task.name;
            if task.record.settings != old {
                let message =
                    format!("`{name}` was changed while it was being tuned: tune it again");
                return Err(Error::conflict("task_changed", message));
            }
            committer.put_task(&name, &new).map(drop)
        })
    }
}

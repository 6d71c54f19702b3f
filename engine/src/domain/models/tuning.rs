//! Tuning. It runs on the caller's thread, and computes each trial's vectors from one snapshot.

use klog_dataflow::FeatureSpec;
use klog_kernel::{Settings, Tuple};
use klog_lang::Row;
use klog_proto::{Learner, Task, Trial, TuneRequest, Tuning};

use super::ModelsHandle;
use super::input::TrainingInput;
use crate::error::{Error, Result};
use crate::learning::{self, Progress};

impl ModelsHandle {
    pub fn tune(&self, request: &TuneRequest, progress: &Progress) -> Result<Tuning> {
        let TrainingInput { state, learner, mut warnings, .. } = self.training_input()?;
        let (entry, data) = state.task(&self.task)?;
        let vectors = |settings: &Settings, keys: &[&Row]| {
            let spec = FeatureSpec { frame: entry.spec.frame.clone(), settings: settings.clone() };
            let tuples: Vec<_> =
                keys.iter().map(|&key| Tuple { key: key.clone(), at: None }).collect();
            let cases = state.snapshot.vectors(&spec, &tuples, progress.cancel_flag())?;
            cases.into_iter().map(|case| Ok(case?.vector)).collect()
        };
        let tuned =
            learning::tune(data, (&entry.spec.settings, &learner), request, &vectors, progress)?;
        warnings.extend(tuned.warnings);

        let Trial { radius, distance, matching, score, .. } = tuned.best;
        let best = Task {
            radius: Some(radius),
            distance: Some(distance),
            matching: Some(matching),
            threshold: tuned.learner.threshold,
            learner: Some(Learner { threshold: None, ..tuned.learner }),
            ..entry.record.settings.clone()
        };
        let applied = request.apply == Some(true);
        if applied {
            progress.proceed()?;
            self.replace_task(entry.record.settings.clone(), best.clone())?;
        }
        let (score_name, trials) = (tuned.score_name, tuned.trials);
        Ok(Tuning { commit: state.commit, score_name, trials, score, best, applied, warnings })
    }

    /// Stores new settings, unless someone has changed the old ones meanwhile.
    fn replace_task(&self, old: Task, new: Task) -> Result<()> {
        let name = self.task.clone();
        self.domain.call(move |committer| {
            if committer.catalog.task(&name)?.record.settings != old {
                let message =
                    format!("`{name}` was changed while it was being tuned: tune it again");
                return Err(Error::conflict("task_changed", message));
            }
            committer.put_task(&name, &new).map(drop)
        })
    }
}

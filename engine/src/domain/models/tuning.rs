//! Tuning. It runs on the caller's thread, and computes each trial's vectors from one snapshot.

use std::sync::Arc;

use klog_dataflow::FeatureSpec;
use klog_kernel::{Settings, Tuple, Vector};
use klog_lang::Row;
use klog_proto::{Learner, Match, Task, Trial, TuneRequest, Tuning};

use super::ModelsHandle;
use super::input::TrainingInput;
use crate::cases::Purpose;
use crate::error::{Error, Result};
use crate::learning::{self, Progress};

impl ModelsHandle {
    pub fn tune(&self, request: &TuneRequest, progress: &Progress) -> Result<Tuning> {
        let TrainingInput { state, learner, dataset, mut warnings, .. } =
            self.training_input(Purpose::Training(&request.selection), progress)?;
        let (entry, data) = (state.catalog.task(&self.task)?, dataset.data());
        let has_graph = data.featurizer.is_none_or(|featurizer| featurizer.has_graph);
        let mut request =
            TuneRequest { selection: dataset.remaining(&request.selection), ..request.clone() };
        if !has_graph {
            if request.radius.is_some() || request.distance.is_some() || request.matching.is_some()
            {
                let message = "`radius`, `distance` and `match` are settings of the `graph` features, which the task lacks";
                return Err(Error::invalid("invalid_search", message));
            }
            let own = &entry.record.settings;
            request.radius = Some(vec![own.radius.unwrap_or_default()]);
            request.distance = Some(vec![own.distance.unwrap_or_default()]);
            request.matching = Some(vec![own.matching.unwrap_or(Match::Soft)]);
        }
        let request = &request;
        let vectors = |settings: &Settings, keys: &[&Row]| {
            let spec = FeatureSpec { frame: entry.spec.frame.clone(), settings: settings.clone() };
            let cases: Vec<_> =
                keys.iter().filter_map(|&key| Some((key, data.cases.get(key)?))).collect();
            let tuple = |&(key, case): &(&Row, _)| match data.featurizer {
                Some(featurizer) => featurizer.tuple(key, case, None),
                None => Tuple { key: key.clone(), at: None },
            };
            let computed = state.snapshot.vectors(
                &spec,
                &Vec::from_iter(cases.iter().map(tuple)),
                progress.cancel_flag(),
            )?;
            let joined = computed.into_iter().zip(cases).map(|(computed, (_, own))| {
                let (columns, vector) =
                    (own.vector.columns.clone(), Arc::unwrap_or_clone(computed?.vector));
                Ok(Arc::new(Vector { columns, ..vector }))
            });
            joined.collect()
        };
        let tuned =
            learning::tune(data, (&entry.spec.settings, &learner), request, &vectors, progress)?;
        warnings.extend(tuned.warnings);

        let Trial { radius, distance, matching, score, .. } = tuned.best;
        let best = Task {
            radius: has_graph.then_some(radius),
            distance: has_graph.then_some(distance),
            matching: has_graph.then_some(matching),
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

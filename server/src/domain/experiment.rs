//! What experiment scripts need beyond the routes: folds of their own making, and models that
//! belong to the script rather than to a task.

use klog_kernel::FEATURE_SCHEME;
use klog_proto::{Evaluation, Selection, TrainRequest, Training, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::Domain;
use super::models::Lesson;
use crate::error::{Error, Result};
use crate::learning::{self, Progress, Trained};
use crate::settings::feature_spec;
use crate::store::ModelRecord;

/// A model file is this line, a checksum of the rest, and the bincode of the model's record as
/// JSON and of its weights. The number is the format's version.
const HEADER: &[u8] = b"klog model 1\n";

/// A model outside any store.
#[derive(Clone)]
pub struct LooseModel {
    record: ModelRecord,
    trained: Trained,
}

impl LooseModel {
    pub fn training(&self) -> &Training {
        &self.record.training
    }

    /// A file's worth of models.
    pub fn write_all(models: &[LooseModel]) -> Result<Vec<u8>> {
        let parts =
            models.iter().map(|model| Ok((serde_json::to_string(&model.record)?, &model.trained)));
        let parts = parts.collect::<serde_json::Result<Vec<_>>>().map_err(Error::internal)?;
        let body = bincode::serialize(&parts).map_err(Error::internal)?;
        Ok([HEADER, &xxh3_64(&body).to_le_bytes(), &body].concat())
    }

    pub fn read_all(bytes: &[u8]) -> Result<Vec<LooseModel>> {
        let bad = |cause: &str| Error::invalid("bad_model_file", format!("the file {cause}"));
        let Some(rest) = bytes.strip_prefix(HEADER) else {
            let newer = bytes.starts_with(b"klog model ");
            return Err(bad(if newer {
                "is of a newer release of klog"
            } else {
                "is no model that klog saved"
            }));
        };
        let whole =
            rest.split_first_chunk().filter(|(sum, body)| **sum == xxh3_64(body).to_le_bytes());
        let parts =
            whole.and_then(|(_, body)| bincode::deserialize::<Vec<(String, Trained)>>(body).ok());
        let model = |(record, trained): (String, Trained)| {
            Some(LooseModel { record: serde_json::from_str(&record).ok()?, trained })
        };
        parts
            .and_then(|parts| parts.into_iter().map(model).collect())
            .ok_or_else(|| bad("is damaged"))
    }
}

impl Domain {
    /// Trains a model that no task keeps.
    pub fn fit(
        &self,
        task: &str,
        request: &TrainRequest,
        progress: &Progress,
    ) -> Result<LooseModel> {
        let (record, trained) = self.lesson(task)?.train(request, progress)?;
        Ok(LooseModel { record, trained })
    }

    /// Predicts and scores a task's selected cases, with a model trained on the same features.
    pub fn test(
        &self,
        task: &str,
        model: &LooseModel,
        selection: &Selection,
    ) -> Result<Evaluation> {
        let state = self.state();
        let (entry, data) = state.task(task)?;
        let (own, record) = (feature_spec(&model.record.settings), &model.record);
        let cause = if own.frame.targets != entry.spec.frame.targets
            || record.target_columns != state.catalog.target_columns(&entry.spec.frame)?
        {
            "for another target"
        } else if own.settings != entry.spec.settings || record.feature_scheme != FEATURE_SCHEME {
            "with other feature settings or signatures"
        } else {
            let evaluation = learning::test(data, &model.trained, selection)?;
            return Ok(Evaluation { learner: record.training.learner.clone(), ..evaluation });
        };
        Err(Error::conflict("model_outdated", format!("the model was trained {cause}")))
    }

    /// Evaluates with these interpretations as the test part of each fold.
    pub fn evaluate_folds(
        &self,
        task: &str,
        folds: &[Vec<Value>],
        predictions: bool,
        progress: &Progress,
    ) -> Result<Evaluation> {
        let Lesson { state, learner, warnings, .. } = self.lesson(task)?;
        let data = state.task(task)?.1;
        let mut evaluation =
            learning::evaluate_folds(data, &learner, folds, predictions, progress)?;
        evaluation.warnings.extend(warnings);
        Ok(evaluation)
    }

    /// How many of a task's cases a selection has.
    pub fn count_cases(&self, task: &str, selection: &Selection) -> Result<usize> {
        Ok(learning::select(self.state().task(task)?.1, selection)?.len())
    }
}

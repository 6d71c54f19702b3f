//! What experiment scripts need beyond the routes: folds of their own making, and models that
//! belong to the script rather than to a task.

use std::sync::atomic::AtomicBool;

use klog_kernel::FEATURE_SCHEME;
use klog_proto::{Evaluation, Selection, TrainRequest, Value};

use super::ModelsHandle;
use super::input::TrainingInput;
use crate::cases::Purpose;
use crate::error::{Error, Result};
use crate::learning::{self, Progress};
use crate::settings::feature_spec;
use crate::store::StandaloneModel;

impl ModelsHandle {
    /// Trains a model that no task keeps.
    pub fn fit(&self, request: &TrainRequest, progress: &Progress) -> Result<StandaloneModel> {
        let (record, trained) = self
            .training_input(Purpose::Training(&request.selection), progress)?
            .train(request, progress)?;
        Ok(StandaloneModel { record, trained })
    }

    /// Predicts and scores a task's selected cases, with a model trained on the same features.
    pub fn test(&self, model: &StandaloneModel, selection: &Selection) -> Result<Evaluation> {
        let state = self.domain.state_with_vectors()?;
        let entry = state.catalog.task(&self.task)?;
        let dataset =
            state.dataset(&self.task, Purpose::Export(selection), &AtomicBool::new(false))?;
        let (own, record) = (feature_spec(&model.record.settings), &model.record);
        let cause = if own.frame.targets != entry.spec.frame.targets
            || record.target_columns != state.catalog.target_columns(&entry.spec.frame)?
        {
            "for another target"
        } else if own.settings != entry.spec.settings || record.feature_scheme != FEATURE_SCHEME {
            "with other feature settings or signatures"
        } else {
            let evaluation = learning::test(dataset.data(), &model.trained, selection)?;
            return Ok(Evaluation { learner: record.training.learner.clone(), ..evaluation });
        };
        Err(Error::conflict("model_outdated", format!("the model was trained {cause}")))
    }

    /// Evaluates with these interpretations as the test part of each fold.
    pub fn evaluate_folds(
        &self,
        folds: &[Vec<Value>],
        predictions: bool,
        progress: &Progress,
    ) -> Result<Evaluation> {
        let TrainingInput { dataset, learner, warnings, .. } =
            self.training_input(Purpose::Training(&Selection::default()), progress)?;
        let data = dataset.data();
        let mut evaluation =
            learning::evaluate_folds(data, &learner, folds, predictions, progress)?;
        evaluation.warnings.extend(warnings);
        Ok(evaluation)
    }
}

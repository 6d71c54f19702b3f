//! Training and evaluation, and the versions that training leaves.
//!
//! Learning runs on the caller's thread, on one published state. Only storing its result and
//! promoting it go through the committer.

mod experiment;
mod input;
mod monitor;
mod reasons;
mod retrain;
mod tuning;

use std::sync::Arc;

use jiff::Timestamp;
use klog_proto::{EvaluateRequest, Evaluation, ModelInfo, ModelList, TrainAnswer, TrainRequest};

use self::input::TrainingInput;
pub(super) use self::reasons::explain;
use super::catalog::{ModelVersion, TaskEntry, TaskId, UsableModel};
use super::committer::Committer;
use super::{Domain, DomainState};
use crate::cases::Purpose;
use crate::error::{Error, Result};
use crate::learning::{self, Progress, Trained};
use crate::store::ModelRecord;

/// Trains, evaluates and tunes a task's models, and keeps their versions.
#[derive(Clone)]
pub struct ModelsHandle {
    pub(super) domain: Domain,
    pub(super) task: String,
    pub(super) id: TaskId,
}

/// What becomes of a new version.
#[derive(Clone, Copy, PartialEq)]
enum Promotion {
    Promoted,
    /// The request asked not to promote it.
    Withheld,
    /// A retraining's check was too poor.
    Refused,
}

impl ModelsHandle {
    pub fn train(&self, request: &TrainRequest, progress: &Progress) -> Result<TrainAnswer> {
        let input = self.training_input(Purpose::Training(&request.selection), progress)?;
        let (record, trained) = input.train(request, progress)?;
        drop(input);
        let (promoted, training) = (request.promote != Some(false), record.training.clone());
        let promotion = if promoted { Promotion::Promoted } else { Promotion::Withheld };
        Ok(TrainAnswer { model: self.add_model(record, trained, promotion)?, promoted, training })
    }

    pub fn evaluate(&self, request: &EvaluateRequest, progress: &Progress) -> Result<Evaluation> {
        let TrainingInput { dataset, learner, warnings, .. } =
            self.training_input(Purpose::Evaluation(request), progress)?;
        let mut evaluation = match &dataset.backtest {
            Some(folds) if let Some(lists) = dataset.lists(progress)? => {
                lists.backtest(folds, &learner, request, progress)?
            }
            Some(folds) => learning::backtest(dataset.data(), folds, &learner, request, progress)?,
            None => learning::evaluate(dataset.data(), &learner, request, progress)?,
        };
        evaluation.warnings.extend(warnings);
        Ok(evaluation)
    }

    pub fn list(&self) -> Result<ModelList> {
        let state = self.domain.state();
        let task = state.catalog.task(&self.task)?;
        let models = task.models.values().map(|model| model_info(&state, task, model)).collect();
        Ok(ModelList { live: task.record.live, models })
    }

    pub fn get(&self, version: u64) -> Result<ModelInfo> {
        describe(&self.domain.state(), &self.task, version)
    }

    /// Makes a version the live one, once its vectors are there.
    pub fn promote(&self, version: u64) -> Result<ModelInfo> {
        self.domain.call_on_task((&self.task, self.id), move |committer, mut task| {
            let name = task.name.clone();
            task.record.live = Some(task.usable_model(Some(version))?.version);
            task.record.refused.take_if(|refused| *refused == version);
            committer.store_task(task, None)?;
            describe(&committer.state(), &name, version)
        })
    }

    /// A model, by default the live one, and a state that has its vectors.
    pub(super) fn state_for(
        &self,
        version: Option<u64>,
        progress: &Progress,
    ) -> Result<(DomainState, Arc<UsableModel>)> {
        let state = self.domain.state_with_vectors()?;
        let model = state.catalog.same_task(&self.task, self.id)?.usable_model(version)?.clone();
        Ok((state.with(state.snapshot.with_vectors(&model.spec, progress.cancel_flag())?), model))
    }

    fn training_input(&self, purpose: Purpose<'_>, progress: &Progress) -> Result<TrainingInput> {
        let state = self.domain.state_with_vectors()?;
        state.catalog.same_task(&self.task, self.id)?;
        TrainingInput::new(state, self.task.clone(), purpose, progress)
    }

    fn add_model(
        &self,
        record: ModelRecord,
        trained: Trained,
        promotion: Promotion,
    ) -> Result<u64> {
        self.domain.call_on_task((&self.task, self.id), move |committer, mut task| {
            let version = task.record.versions + 1;
            let model = ModelVersion::new(version, record, trained);
            // The program may have changed while the model was training.
            let is_older = model.record.training.commit < committer.columns_changed;
            let changed = is_older.then(|| "the program has changed some columns".into());
            if let Some(cause) = committer.catalog.usable(&model).err().or(changed) {
                return Err(Error::conflict("model_outdated", format!("during training, {cause}")));
            }
            task.record.versions = version;
            match promotion {
                Promotion::Promoted => task.record.live = Some(version),
                Promotion::Refused => task.record.refused = Some(version),
                Promotion::Withheld => {}
            }
            committer.store_task(task, Some(model)).map(|()| version)
        })
    }
}

impl Committer {
    /// Stores a task with its new model, and prunes all but the newest versions and the live one.
    fn store_task(&mut self, mut task: TaskEntry, new: Option<Arc<ModelVersion>>) -> Result<()> {
        task.models.extend(new.iter().map(|model| (model.version, model.clone())));
        let old = task.models.keys().rev().skip(self.models_kept.max(1));
        let pruned: Vec<u64> = old.copied().filter(|old| Some(*old) != task.record.live).collect();
        task.models.retain(|version, _| !pruned.contains(version));
        let (name, record) = (task.name.clone(), task.record.clone());
        let new = new.as_ref().map(|model| (model.version, &model.record, &model.trained));
        self.switch(self.catalog.with(task), |store| store.put_task(&name, &record, new, &pruned))
    }
}

fn describe(state: &DomainState, task: &str, version: u64) -> Result<ModelInfo> {
    let task = state.catalog.task(task)?;
    Ok(model_info(state, task, task.model(version)?))
}

fn model_info(state: &DomainState, task: &TaskEntry, model: &ModelVersion) -> ModelInfo {
    let ModelRecord { created, settings, training, check, .. } = model.record.clone();
    ModelInfo {
        version: model.version,
        live: task.record.live == Some(model.version),
        stale: state.catalog.is_stale(model),
        created: Timestamp::from_second(created).unwrap_or_default().to_string(),
        settings,
        training,
        check,
    }
}

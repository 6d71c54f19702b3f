//! Training and evaluation, and the versions that training leaves.
//!
//! Learning runs on the caller's thread, on one published state. Only storing its result and
//! promoting it go through the keeper.

use std::sync::Arc;

use jiff::Timestamp;
use klog_dataflow::{Cases, Domain as Flow};
use klog_kernel::{FEATURE_SCHEME, ProblemKind};
use klog_lang::Frame;
use klog_proto::{
    EvaluateRequest, Evaluation, Learner, ModelInfo, ModelList, Selection, TrainAnswer,
    TrainRequest,
};
use xxhash_rust::xxh3::xxh3_64;

use super::catalog::{Model, TaskEntry};
use super::keeper::Keeper;
use super::problems::problems_of;
use super::{Domain, State};
use crate::error::{Error, Result};
use crate::learning::{self, Progress, Trained};
use crate::store::ModelRecord;

/// What becomes of a new version.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Promoted,
    Shelved,
    /// A retraining's check was too poor.
    Refused,
}

/// A task at one commit, to learn from.
pub struct Lesson {
    pub state: Arc<State>,
    pub task: String,
    pub learner: Learner,
    /// What training and evaluation should warn of.
    pub warnings: Vec<String>,
}

impl Domain {
    pub fn train(
        &self,
        task: &str,
        request: &TrainRequest,
        progress: &Progress,
    ) -> Result<TrainAnswer> {
        let (record, trained) = self.lesson(task)?.train(request, progress)?;
        let (promoted, training) = (request.promote != Some(false), record.training.clone());
        let fate = if promoted { Fate::Promoted } else { Fate::Shelved };
        Ok(TrainAnswer { model: self.add_model(task, record, trained, fate)?, promoted, training })
    }

    pub fn evaluate(
        &self,
        task: &str,
        request: &EvaluateRequest,
        progress: &Progress,
    ) -> Result<Evaluation> {
        let Lesson { state, learner, warnings, .. } = self.lesson(task)?;
        let mut evaluation = learning::evaluate(state.task(task)?.1, &learner, request, progress)?;
        evaluation.warnings.extend(warnings);
        Ok(evaluation)
    }

    pub fn models(&self, task: &str) -> Result<ModelList> {
        let state = self.state();
        let task = state.catalog.task(task)?;
        let models = task.models.values().map(|model| model_info(&state, task, model)).collect();
        Ok(ModelList { live: task.record.live, models })
    }

    pub fn model(&self, task: &str, version: u64) -> Result<ModelInfo> {
        describe(&self.state(), task, version)
    }

    /// Makes a version the live one, once its vectors are there.
    pub fn promote(&self, task: &str, version: u64) -> Result<ModelInfo> {
        let name = task.to_owned();
        self.call(move |keeper| {
            let mut task = keeper.catalog.task(&name)?.clone();
            task.record.live = Some(task.usable_model(Some(version))?.version);
            task.record.refused.take_if(|refused| *refused == version);
            keeper.store_task(task, None)?;
            describe(&keeper.state(), &name, version)
        })
    }

    /// A model, by default the live one, and a state that has its vectors.
    pub(super) fn state_for(
        &self,
        task: &str,
        version: Option<u64>,
    ) -> Result<(State, Arc<Model>)> {
        let task = task.to_owned();
        self.call(move |keeper| {
            let (catalog, commit) = (keeper.catalog.clone(), keeper.ledger.commit());
            let model = catalog.task(&task)?.usable_model(version)?.clone();
            Ok((State::of(keeper.flow_with(&model.spec)?, catalog, commit), model))
        })
    }

    pub(super) fn lesson(&self, task: &str) -> Result<Lesson> {
        let task = task.to_owned();
        self.call(move |keeper| {
            let state = keeper.state();
            let (entry, data) = state.task(&task)?;
            let learner = entry.record.settings.learner.clone().unwrap_or_default();
            let visible = [ProblemKind::VisibleLabel];
            let problems = problems_of(keeper.flow()?, Some(&entry.spec.frame), &visible, 0)?;
            let warn = |problem: klog_kernel::Problem| {
                format!(
                    "{} tuples are no cases, because their own label is visible in their slice; \
                     the domain's problems list them",
                    problem.count
                )
            };
            let sources = dated_sources(keeper.flow()?, &entry.spec.frame, data.cases);
            let warnings = problems.into_iter().map(warn).chain(sources).collect();
            Ok(Lesson { warnings, state, task, learner })
        })
    }

    pub(super) fn add_model(
        &self,
        task: &str,
        record: ModelRecord,
        trained: Trained,
        fate: Fate,
    ) -> Result<u64> {
        let name = task.to_owned();
        self.call(move |keeper| {
            let mut task = keeper.catalog.task(&name)?.clone();
            let version = task.record.versions + 1;
            let model = Model::new(version, record, trained);
            // The program may have changed while the model was training.
            if let Some(cause) = keeper.catalog.misfit(&model) {
                return Err(Error::conflict("model_outdated", format!("during training, {cause}")));
            }
            task.record.versions = version;
            match fate {
                Fate::Promoted => task.record.live = Some(version),
                Fate::Refused => task.record.refused = Some(version),
                Fate::Shelved => {}
            }
            keeper.store_task(task, Some(model)).map(|()| version)
        })
    }
}

impl Lesson {
    pub fn train(
        &self,
        request: &TrainRequest,
        progress: &Progress,
    ) -> Result<(ModelRecord, Trained)> {
        let (task, data) = self.state.task(&self.task)?;
        let (trained, mut training) = learning::train(data, &self.learner, request, progress)?;
        if progress.is_cancelled() {
            return Err(Error::cancelled());
        }
        training.warnings.extend(self.warnings.iter().cloned());
        let learner = if request.learner.is_some() { &training.learner } else { &self.learner };
        let record = ModelRecord {
            created: Timestamp::now().as_second(),
            settings: task.record.settings.clone(),
            feature_scheme: FEATURE_SCHEME,
            program: self.state.catalog.program_hash,
            target_columns: self.state.catalog.target_columns(&task.spec.frame)?,
            fingerprint: self.fingerprint(learner, &request.selection)?,
            training,
            check: None,
            retrained: false,
        };
        Ok((record, trained))
    }

    /// Equal for two trainings only if they would make the same model under the same program.
    pub fn fingerprint(&self, learner: &Learner, selection: &Selection) -> Result<u64> {
        let (task, data) = self.state.task(&self.task)?;
        let cases = learning::fingerprint(data, learner, selection)?;
        let parts = (cases, self.state.catalog.program_hash, &task.spec);
        Ok(xxh3_64(&serde_json::to_vec(&parts).map_err(Error::internal)?))
    }
}

impl Keeper {
    /// Stores a task with its new model, and prunes all but the newest versions and the live one.
    fn store_task(&mut self, mut task: TaskEntry, new: Option<Arc<Model>>) -> Result<()> {
        task.models.extend(new.iter().map(|model| (model.version, model.clone())));
        let old = task.models.keys().rev().skip(self.models_kept.max(1));
        let pruned: Vec<u64> = old.copied().filter(|old| Some(*old) != task.record.live).collect();
        task.models.retain(|version, _| !pruned.contains(version));
        let (name, record) = (task.name.clone(), task.record.clone());
        let new = new.as_ref().map(|model| (model.version, &model.record, &model.trained));
        self.switch(self.catalog.with(task), |ledger| ledger.put_task(&name, &record, new, &pruned))
    }
}

/// A case with no slice comes after every dated outcome, so it sees what a derived target is made
/// of, though not the target's own atom.
fn dated_sources(flow: &Flow, frame: &Frame, cases: &Cases) -> Option<String> {
    let (program, jobs) = (flow.program(), &cases.target().jobs);
    let job = jobs.iter().find(|job| program.schema().signatures[job.signature].intensional)?;
    let undated = cases.iter().filter(|(_, case)| case.slice.is_none()).count();
    let targets = Frame { outcomes: Vec::new(), ..frame.clone() };
    let sources = program.outcomes(&targets).ok()?;
    let mut stored = program.stored().into_iter().filter(|_| undated > 0);
    let source = stored.find(|p| sources.contains_key(p) && flow.facts().is_dated(p))?;
    Some(format!(
        "{undated} cases have no slice, so their features see the dated `{source}` facts that the \
         target `{}` is derived from, which may give their labels away: give the cases slices, or \
         send those facts without",
        job.name
    ))
}

fn describe(state: &State, task: &str, version: u64) -> Result<ModelInfo> {
    let task = state.catalog.task(task)?;
    Ok(model_info(state, task, task.model(version)?))
}

fn model_info(state: &State, task: &TaskEntry, model: &Model) -> ModelInfo {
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

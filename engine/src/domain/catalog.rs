//! A domain's program, tasks and models: all of it that is not facts.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use arc_swap::ArcSwapOption;
use klog_dataflow::FeatureSpec;
use klog_facts::{AddedColumns, ColumnMap};
use klog_kernel::{Case, FEATURE_SCHEME};
use klog_lang::{CheckedProgram, Frame, FrameError, Row};
use klog_proto::{Column, Monitor, Prediction, Task};
use xxhash_rust::xxh3::xxh3_64;

use super::aliases::essentials;
use crate::cases::{Asked, Featurizer, World};
use crate::error::{Error, Result};
use crate::learning::Trained;
use crate::settings::feature_spec;
use crate::store::{ModelRecord, RecoveredTask, TaskRecord};
use crate::wire::columns_out;

#[derive(Clone)]
pub struct Catalog {
    pub program: Arc<CheckedProgram>,
    pub program_hash: u64,
    /// The columns that programs have added to stored rows.
    pub added: AddedColumns,
    pub tasks: BTreeMap<String, TaskEntry>,
    /// The frames that facts have taken past their limits, with the reasons. This is not stored: a
    /// restart tries them again.
    pub outgrown: BTreeMap<Frame, String>,
}

/// Tells a task from any other that had its name. No work outlives the process, so it is not stored.
#[derive(Clone, Copy, PartialEq)]
pub struct TaskId(u64);

impl TaskId {
    fn new() -> TaskId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        TaskId(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone)]
pub struct TaskEntry {
    pub name: String,
    pub id: TaskId,
    pub record: TaskRecord,
    pub spec: FeatureSpec,
    pub models: BTreeMap<u64, Arc<ModelVersion>>,
    /// Held for the whole of a retraining, so that a second one finds its work done.
    pub retraining: Arc<Mutex<()>>,
    /// Why the task does not fit the program, if a later program broke it.
    pub fault: Option<Error>,
    /// Its question under the present program.
    pub asked: Option<Arc<Asked>>,
    /// Each model under the present program, or why it does not fit that.
    usable: BTreeMap<u64, Result<Arc<UsableModel>>>,
}

/// A model under a program that it fits.
pub struct UsableModel {
    pub stored: Arc<ModelVersion>,
    /// What gives its cases their features, unless the dataflow alone does.
    pub featurizer: Option<Featurizer>,
}

impl Deref for UsableModel {
    type Target = ModelVersion;

    fn deref(&self) -> &ModelVersion {
        &self.stored
    }
}

impl UsableModel {
    pub fn columns(&self) -> &[klog_history::Column] {
        self.featurizer.as_ref().map_or(&[], |featurizer| &featurizer.columns.list)
    }

    pub fn asked(&self) -> Option<&Asked> {
        self.featurizer.as_ref()?.asked.as_ref()
    }

    /// Whether its predictions are lists.
    pub fn is_for_lists(&self) -> bool {
        self.asked().is_some_and(|asked| asked.list.is_some())
    }

    /// The prediction for a case whose features were read in a world.
    pub fn predict(&self, (key, case): (&Row, &Case), world: World) -> Prediction {
        let mut prediction = self.trained.predict(key, case.slice, &case.vector);
        self.featurizer.iter().for_each(|featurizer| featurizer.date(&mut prediction, world));
        prediction
    }
}

/// A model keeps the feature settings that it was trained with, whatever becomes of its task.
pub struct ModelVersion {
    pub version: u64,
    pub spec: FeatureSpec,
    pub record: ModelRecord,
    pub trained: Trained,
    /// The figures that the monitor last gave it, with no bounds.
    pub monitored: ArcSwapOption<Monitor>,
}

impl ModelVersion {
    pub fn new(version: u64, record: ModelRecord, trained: Trained) -> Arc<ModelVersion> {
        let mut spec = feature_spec(&record.settings);
        spec.frame.aliases.clone_from(&record.aliases);
        Arc::new(ModelVersion { version, spec, record, trained, monitored: ArcSwapOption::empty() })
    }
}

impl Catalog {
    pub fn new(program: Arc<CheckedProgram>) -> Catalog {
        let program_hash = xxh3_64(program.source().as_bytes());
        let (added, tasks, outgrown) = Default::default();
        Catalog { program, program_hash, added, tasks, outgrown }
    }

    /// The same tasks and models under another program.
    pub fn under(&self, program: Arc<CheckedProgram>, added: AddedColumns) -> Catalog {
        let (maps, mut tasks) =
            (ColumnMap::all(self.program.schema(), &program), self.tasks.clone());
        for model in tasks.values_mut().flat_map(|task| task.models.values_mut()) {
            let aliases = model.aliases_under(&program, &maps);
            if aliases != model.record.aliases {
                let record = ModelRecord { aliases, ..model.record.clone() };
                *model = ModelVersion::new(model.version, record, model.trained.clone());
            }
        }
        Catalog { tasks, added, outgrown: self.outgrown.clone(), ..Catalog::new(program) }
    }

    pub fn restore(
        program: Arc<CheckedProgram>,
        added: AddedColumns,
        tasks: BTreeMap<String, RecoveredTask>,
    ) -> Catalog {
        let mut catalog = Catalog { added, ..Catalog::new(program) };
        for (name, RecoveredTask { record, models }) in tasks {
            let mut task = TaskEntry::new(&name, record);
            for (version, record, trained) in models {
                task.models.insert(version, ModelVersion::new(version, record, trained));
            }
            catalog.tasks.insert(name, task);
        }
        catalog.review();
        catalog
    }

    pub fn task(&self, name: &str) -> Result<&TaskEntry> {
        self.tasks.get(name).ok_or_else(|| {
            let error = Error::not_found("unknown_task", format!("there is no task `{name}`"));
            error.suggesting(name, self.tasks.keys().map(String::as_str))
        })
    }

    /// The task that some work began on, and not a later one of its name.
    pub fn same_task(&self, name: &str, id: TaskId) -> Result<&TaskEntry> {
        Some(self.task(name)?).filter(|task| task.id == id).ok_or_else(|| {
            let message =
                format!("`{name}` was deleted and made anew meanwhile; the new task is unchanged");
            Error::conflict("task_changed", message)
        })
    }

    /// This catalog with a task added or replaced.
    pub fn with(&self, task: TaskEntry) -> Catalog {
        let mut catalog = self.clone();
        catalog.tasks.insert(task.name.clone(), task);
        catalog
    }

    /// The vectors to keep: each task's and each live model's.
    pub fn specs(&self) -> impl Iterator<Item = &FeatureSpec> {
        let specs = self
            .tasks
            .values()
            .flat_map(|task| [task.usable_spec().ok(), task.live().map(|model| &model.spec)]);
        specs.flatten()
    }

    pub fn wanted(&self) -> Vec<FeatureSpec> {
        self.specs().cloned().collect()
    }

    pub fn is_stale(&self, model: &ModelVersion) -> bool {
        model.record.program != self.program_hash
    }

    /// The name and the columns of each signature that a frame predicts, as the frame knows them.
    fn targets(&self, frame: &Frame) -> Result<Vec<(String, Vec<Column>)>, FrameError> {
        let schema = self.program.schema().aliased(&frame.aliases);
        // A question's model fits while its question and its columns do.
        let jobs =
            self.program.target(frame)?.jobs.into_iter().filter(|_| frame.question.is_none());
        let mut signatures: Vec<_> = jobs.map(|job| &schema.signatures[job.signature]).collect();
        signatures.dedup();
        Ok(signatures
            .into_iter()
            .map(|it| (it.name.to_string(), columns_out(&schema, it)))
            .collect())
    }

    pub fn target_columns(&self, frame: &Frame) -> Result<Vec<Vec<Column>>, FrameError> {
        Ok(self.targets(frame)?.into_iter().map(|(_, columns)| columns).collect())
    }

    /// Stops the tasks and models of these frames.
    pub fn stop(&mut self, frames: impl IntoIterator<Item = (Frame, klog_dataflow::Error)>) {
        self.outgrown.extend(frames.into_iter().map(|(frame, cause)| (frame, cause.to_string())));
        self.review();
    }

    /// Finds the tasks and models that do not fit the program, or their limits.
    pub fn review(&mut self) {
        let mut tasks = std::mem::take(&mut self.tasks);
        for (name, task) in &mut tasks {
            task.fault = self.program.target(&task.spec.frame).err().map(|cause| {
                let message = format!("the task `{name}` no longer fits the program: {cause}");
                Error::conflict("task_outdated", message)
            });
            let outgrown = |frame: &Frame| {
                let cause = self.outgrown.get(frame)?;
                let message = format!(
                    "the task `{name}` has stopped, since {cause}. Put it again to start it"
                );
                Some(Error::conflict("task_too_large", message))
            };
            task.fault = task.fault.take().or_else(|| outgrown(&task.spec.frame));
            let asked = Asked::new(&self.program, &task.record.settings, &task.spec.frame);
            task.asked = asked.ok().flatten().map(Arc::new);
            let usable = |(&version, model): (&u64, &Arc<ModelVersion>)| {
                let fault = |cause| {
                    let message =
                        format!("model {version} of `{name}` cannot serve: {cause}; train again");
                    Error::conflict("model_outdated", message)
                };
                let usable = || self.usable(model).map(Arc::new).map_err(fault);
                (version, outgrown(&model.spec.frame).map_or_else(usable, Err))
            };
            task.usable = task.models.iter().map(usable).collect();
        }
        self.tasks = tasks;
    }

    /// A model under the program, or why it does not fit that.
    pub fn usable(&self, model: &Arc<ModelVersion>) -> Result<UsableModel, String> {
        self.misfit(model).map_or(Ok(()), Err)?;
        let featurizer = model.record.columns.clone().map(|columns| {
            Featurizer::new(&self.program, &model.record.settings, &model.spec)?
                .with_columns(&self.program, columns)
        });
        let featurizer = featurizer.transpose().map_err(|error| error.to_string())?;
        Ok(UsableModel { stored: model.clone(), featurizer })
    }

    fn misfit(&self, model: &ModelVersion) -> Option<String> {
        if model.record.feature_scheme != FEATURE_SCHEME {
            return Some("it was trained on another release's features".into());
        }
        let (frame, trained_on) = (&model.spec.frame, &model.record.target_columns);
        let is_same = |((name, now), then): (&(String, Vec<Column>), &Vec<Column>)| {
            let is_predicted = |column: &str| {
                frame.targets.contains(name) || frame.targets.contains(&format!("{name}.{column}"))
            };
            essentials(now, is_predicted) == essentials(then, is_predicted)
        };
        match self.is_stale(model).then(|| self.targets(frame))? {
            Ok(now) if now.len() == trained_on.len() && now.iter().zip(trained_on).all(is_same) => {
                None
            }
            Ok(_) => Some("the program has changed its target's columns".into()),
            Err(cause) => Some(cause.to_string()),
        }
    }
}

impl TaskEntry {
    pub fn new(name: &str, record: TaskRecord) -> TaskEntry {
        TaskEntry {
            name: name.into(),
            id: TaskId::new(),
            spec: feature_spec(&record.settings),
            record,
            models: BTreeMap::new(),
            retraining: Arc::default(),
            fault: None,
            asked: None,
            usable: BTreeMap::new(),
        }
    }

    pub fn set(&mut self, settings: Task) {
        self.spec = feature_spec(&settings);
        self.record.settings = settings;
    }

    pub fn usable_spec(&self) -> Result<&FeatureSpec> {
        self.fault.clone().map_or(Ok(&self.spec), Err)
    }

    /// The live model, if there is one and it can serve.
    pub fn live(&self) -> Option<&Arc<UsableModel>> {
        self.usable_model(Some(self.record.live?)).ok()
    }

    pub fn live_fault(&self) -> Option<&Error> {
        self.usable.get(&self.record.live?)?.as_ref().err()
    }

    pub fn model(&self, version: u64) -> Result<&Arc<ModelVersion>> {
        self.models.get(&version).ok_or_else(|| {
            let kept: Vec<String> = self.models.keys().map(u64::to_string).collect();
            let kept = if kept.is_empty() { "none".into() } else { kept.join(", ") };
            let message = format!("`{}` has no model {version}; it has {kept}", self.name);
            Error::not_found("unknown_model", message)
        })
    }

    /// A version, or else the live one, if it can serve.
    pub fn usable_model(&self, version: Option<u64>) -> Result<&Arc<UsableModel>> {
        let version = version.or(self.record.live).ok_or_else(|| {
            let advice = if self.models.is_empty() { "train one" } else { "train or promote one" };
            Error::conflict("no_model", format!("`{}` has no live model: {advice}", self.name))
        })?;
        self.model(version)?;
        let usable =
            self.usable.get(&version).ok_or_else(|| Error::internal("a model is not reviewed"));
        usable?.as_ref().map_err(Error::clone)
    }
}

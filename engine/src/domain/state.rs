//! A domain at one commit. An answer made from one state reflects one commit and one model.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use klog_dataflow::{FeatureSpec, Snapshot};
use klog_lang::Value;
use klog_proto::TaskInfo;

use super::catalog::{Catalog, ModelVersion, TaskEntry};
use super::histories::Histories;
use crate::cases::{Dataset, Purpose};
use crate::error::{Error, Result};
use crate::learning::TaskCases;

#[derive(Clone)]
pub struct DomainState {
    pub commit: u64,
    pub catalog: Arc<Catalog>,
    pub snapshot: Snapshot,
    /// Whether the vectors of every task and live model are kept. Just after a restart they are not.
    pub has_vectors: bool,
    /// These are of the snapshot's facts.
    pub histories: Arc<Histories>,
    /// How many facts are stored.
    pub facts: u64,
    /// What a request means that names no interpretation: the only one, or else `default`.
    pub default_interpretation: Value,
    /// The number of each question's cases. That takes a look at every entity, so it is done once.
    case_counts: Arc<OnceLock<BTreeMap<String, u64>>>,
}

impl DomainState {
    pub fn new(snapshot: Snapshot, catalog: Arc<Catalog>, commit: u64) -> DomainState {
        let default_interpretation = snapshot.default_interpretation();
        let facts = snapshot.facts().counts().map(|(_, count)| count).sum();
        let has_vectors = catalog.specs().all(|spec| snapshot.cases(spec).is_some());
        let histories = Arc::default();
        DomainState {
            commit,
            catalog,
            snapshot,
            has_vectors,
            histories,
            facts,
            default_interpretation,
            case_counts: Arc::default(),
        }
    }

    /// The same commit and catalog, with another snapshot of the same facts.
    pub fn with(&self, snapshot: Snapshot) -> DomainState {
        let has_vectors = self.catalog.specs().all(|spec| snapshot.cases(spec).is_some());
        DomainState { snapshot, has_vectors, ..self.clone() }
    }

    /// The cases under some settings, if their vectors are kept.
    pub fn data(&self, spec: &FeatureSpec) -> Option<TaskCases<'_>> {
        let cases = self.snapshot.cases(spec)?;
        Some(TaskCases { commit: self.commit, snapshot: &self.snapshot, cases, featurizer: None })
    }

    /// The cases of a task's present settings, in a state that has its vectors.
    pub fn dataset(&self, name: &str, purpose: Purpose<'_>, stop: &AtomicBool) -> Result<Dataset> {
        let task = self.catalog.task(name)?;
        task.usable_spec()?;
        Dataset::new(
            (self.commit, &self.snapshot),
            (&task.record.settings, &task.spec, None),
            purpose,
            stop,
        )
    }

    /// The cases with a model's features, in a state that is known to keep its vectors.
    pub fn model_dataset(
        &self,
        model: &ModelVersion,
        purpose: Purpose<'_>,
        stop: &AtomicBool,
    ) -> Result<Dataset> {
        let recipe = (&model.record.settings, &model.spec, model.record.columns.as_ref());
        Dataset::new((self.commit, &self.snapshot), recipe, purpose, stop)
    }

    fn case_counts(&self) -> &BTreeMap<String, u64> {
        let count = |task: &TaskEntry| {
            Some((task.name.clone(), task.asked.as_ref()?.count(&self.snapshot).ok()?))
        };
        self.case_counts.get_or_init(|| self.catalog.tasks.values().filter_map(count).collect())
    }

    pub fn task_infos(&self) -> Vec<TaskInfo> {
        self.catalog.tasks.values().map(|task| self.task_info(task)).collect()
    }

    pub fn task_info(&self, task: &TaskEntry) -> TaskInfo {
        let live = task.record.live.and_then(|version| task.models.get(&version));
        let case_count = self
            .snapshot
            .cases_of(&task.spec.frame)
            .filter(|_| task.fault.is_none())
            .map(|cases| cases.len() as u64);
        let case_count = match task.asked {
            Some(_) => self.case_counts().get(&task.name).copied(),
            None => case_count,
        };
        let question = task.asked.as_ref().map(|asked| &asked.question);
        let signatures = &self.catalog.program.schema().signatures;
        let faults = task.fault.iter().chain(task.live_fault()).map(Error::to_string);
        let mut faults: Vec<String> = faults.collect();
        faults.dedup();
        let listing = task.spec.frame.cases.as_ref();
        let unlisted = listing.filter(|_| case_count == Some(0) && self.facts > 0).map(|name| {
            format!("the task has no cases: `cases` names `{name}`, which lists none so far")
        });
        TaskInfo {
            name: task.name.clone(),
            task: task.record.settings.clone(),
            commit: self.commit,
            case_count: case_count.unwrap_or(0),
            case_set: question.map(|it| signatures[it.set].name.to_string()),
            horizon: question.and_then(|it| Some(it.horizon?.to_string().as_str().into())),
            model: task.record.live,
            stale: live.is_some_and(|model| self.catalog.is_stale(model)),
            warnings: faults.into_iter().chain(unlisted).collect(),
        }
    }
}

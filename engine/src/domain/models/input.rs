//! What training, evaluation and tuning start from: a task at one commit, with its warnings.

use std::sync::Arc;

use jiff::Timestamp;
use klog_dataflow::{FeatureSpec, Snapshot};
use klog_kernel::{Cases, FEATURE_SCHEME, ProblemKind, Settings};
use klog_lang::Frame;
use klog_proto::{Learner, Selection, TrainRequest};
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use crate::cases::{Dataset, Purpose};
use crate::domain::DomainState;
use crate::domain::facts::hazards::time_warnings;
use crate::error::{Error, Result};
use crate::learning::{self, Profile, Progress, Trained};
use crate::settings::learner_of;
use crate::store::ModelRecord;

/// A task at one commit, to learn from.
pub struct TrainingInput {
    pub state: Arc<DomainState>,
    pub task: String,
    pub learner: Learner,
    pub dataset: Dataset,
    /// What training and evaluation should warn of.
    pub warnings: Vec<String>,
}

impl TrainingInput {
    pub fn new(
        state: Arc<DomainState>,
        task: String,
        purpose: Purpose<'_>,
        progress: &Progress,
    ) -> Result<TrainingInput> {
        let (entry, dataset) =
            (state.catalog.task(&task)?, state.dataset(&task, purpose, progress.cancel_flag())?);
        let data = dataset.data();
        let learner = learner_of(&entry.record.settings);
        let visible = [ProblemKind::VisibleLabel];
        let problems = state.snapshot.problems(
            Some(&entry.spec.frame),
            &visible,
            0,
            progress.cancel_flag(),
        )?;
        let warn = |problem: klog_kernel::Problem| {
            format!(
                "{} tuples are no cases, because their own label is visible in their slice; \
                 the domain's problems list them",
                problem.count
            )
        };
        if let Some(problem) =
            problems.first().filter(|_| data.cases.is_empty() && !data.is_asked())
        {
            return Err(learning::no_cases(format!(
                "there is no case to learn from: {} tuples have a visible label, which is dated \
                 before their entities or beside entities with no date. Date the entities, send the \
                 labels without dates, or make each dated label an entity of its own",
                problem.count
            )));
        }
        let sources = dated_sources(&state.snapshot, &entry.spec.frame, data.cases)
            .filter(|_| !data.is_asked());
        let mut warnings = time_warnings(state.snapshot.facts(), &state.catalog.program);
        warnings
            .extend(problems.into_iter().map(warn).chain(sources).chain(dataset.warnings.clone()));
        warnings.extend(learning::suspects(data, &entry.spec.frame)?);
        Ok(TrainingInput { warnings, state, task, learner, dataset })
    }

    /// The request's selection must be the one that this input was made for.
    pub fn train(
        &self,
        request: &TrainRequest,
        progress: &Progress,
    ) -> Result<(ModelRecord, Trained)> {
        let (task, data) = (self.state.catalog.task(&self.task)?, self.dataset.data());
        let request = &TrainRequest {
            selection: self.dataset.remaining(&request.selection),
            ..request.clone()
        };
        let (trained, mut training) = match self.dataset.lists(progress)? {
            Some(lists) => lists.train(&self.learner, request, progress)?,
            None => learning::train(data, &self.learner, request, progress)?,
        };
        if progress.is_cancelled() {
            return Err(Error::cancelled());
        }
        training.warnings.extend(self.warnings.iter().cloned());
        let learner = if request.learner.is_some() { &training.learner } else { &self.learner };
        let is_for_lists = data.asked().is_some_and(|asked| asked.list.is_some());
        let record = ModelRecord {
            created: Timestamp::now().as_second(),
            settings: task.record.settings.clone(),
            feature_scheme: FEATURE_SCHEME,
            columns: data.featurizer.map(|featurizer| featurizer.columns.clone()),
            program: self.state.catalog.program_hash,
            target_columns: self.state.catalog.target_columns(&task.spec.frame)?,
            aliases: Vec::new(),
            fingerprint: self.fingerprint(learner, &request.selection, progress)?,
            training,
            check: None,
            profile: (!is_for_lists).then(|| Arc::new(Profile::new(data, &trained))),
            retrained: false,
        };
        Ok((record, trained))
    }

    /// Equal for two trainings only if they would make the same model under the same program.
    pub fn fingerprint(
        &self,
        learner: &Learner,
        selection: &Selection,
        progress: &Progress,
    ) -> Result<u64> {
        let (task, data) = (self.state.catalog.task(&self.task)?, self.dataset.data());
        let cases = match self.dataset.lists(progress)? {
            Some(lists) => lists.fingerprint(learner)?,
            None => learning::fingerprint(data, learner, &self.dataset.remaining(selection))?,
        };
        let FeatureSpec {
            frame: Frame { targets, outcomes, inputs, cases: listing, question, .. },
            settings,
        } = &task.spec;
        let frame = HashedFrame { targets, outcomes, inputs, cases: listing, question };
        let parts = (cases, self.state.catalog.program_hash, HashedSpec { frame, settings });
        Ok(xxh3_64(&serde_json::to_vec(&parts).map_err(Error::internal)?))
    }
}

/// What a fingerprint takes of a task. Stored models hold hashes of this JSON, so it must not change.
#[derive(Serialize)]
struct HashedSpec<'a> {
    frame: HashedFrame<'a>,
    settings: &'a Settings,
}

#[derive(Serialize)]
struct HashedFrame<'a> {
    targets: &'a [String],
    outcomes: &'a [String],
    inputs: &'a [String],
    cases: &'a Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    question: &'a Option<String>,
}

/// A case with no slice comes after every dated outcome, so it sees what a derived target is made
/// of, though not the target's own atom.
fn dated_sources(snapshot: &Snapshot, frame: &Frame, cases: &Cases) -> Option<String> {
    let (program, jobs) = (snapshot.program(), &cases.target().jobs);
    let job = jobs.iter().find(|job| program.schema().signatures[job.signature].intensional)?;
    let undated = cases.iter().filter(|(_, case)| case.slice.is_none()).count();
    let targets = Frame { outcomes: Vec::new(), ..frame.clone() };
    let sources = program.outcomes(&targets).ok()?;
    let mut stored = program.stored().into_iter().filter(|_| undated > 0);
    let source =
        stored.find(|p| sources.contains_key(p) && snapshot.facts().relation(p).is_dated())?;
    Some(format!(
        "{undated} cases have no slice, so their features see the dated `{source}` facts that the \
         target `{}` is derived from, which may give their labels away: give the cases slices, or \
         send those facts without",
        job.name
    ))
}

//! Trains a model for each job, on the labelled cases of a selection.

use std::collections::BTreeMap;

use klog_learn::{Example, LabelKind, Progress, Study, TrainedModel};
use klog_proto::{JobTraining, Learner, TrainRequest, Training};

use super::labelled::LabelledCases;
use super::labels::Labelling;
use super::learner::learner_for;
use super::model::{Trained, TrainedJob};
use super::scores::scores;
use super::selection::{Bounds, slices};
use super::{TaskCases, by_job};
use crate::error::Result;
use crate::wire;

/// `learner` is the task's. The request's is laid over it.
pub fn train(
    data: TaskCases,
    learner: &Learner,
    request: &TrainRequest,
    progress: &Progress,
) -> Result<(Trained, Training)> {
    let learner = learner_for(data, learner, request.learner.as_ref())?;
    let (members, note) = Bounds::new(data, &request.selection)?.labelled(data)?;
    let cases = LabelledCases::new(data.cases.target(), members)?;
    let (pool, matrix) = (cases.pool(), cases.matrix());
    let mut warnings: Vec<String> = note.into_iter().chain(cases.warnings()).collect();
    progress.expect(Study::TRAINING_STEPS * cases.jobs.len());
    let (mut trained, mut reports) = (Vec::new(), Vec::new());
    for (labelling, study) in cases.studies(&pool, &matrix, &learner, progress) {
        let (job, report) = train_job(labelling, &study, &mut warnings)?;
        reports.push((job.labelling.name.clone(), report));
        trained.push(job);
    }
    let (job, jobs) = by_job(reports);
    let training = Training {
        commit: data.commit,
        cases: cases.members.len() as u64,
        interpretations: pool.groups(pool.rows()).len() as u64,
        slices: slices(&cases.members).into_iter().map(wire::slice_out).collect(),
        learner,
        job,
        jobs,
        warnings,
    };
    Ok((Trained::new(trained, cases.members.iter().map(|member| member.key)), training))
}

fn train_job(
    labelling: &Labelling,
    study: &Study,
    warnings: &mut Vec<String>,
) -> Result<(TrainedJob, JobTraining)> {
    let TrainedModel { model, converged, c, calibration, examples, held_out } =
        study.train().map_err(|error| labelling.fault(error))?;
    warnings.extend((!converged).then(|| labelling.not_converged()));
    if calibration.is_none() && study.kind() != LabelKind::Regression {
        let name = &labelling.name;
        warnings.push(format!("`{name}` has too few cases to calibrate its probabilities on"));
    }
    let report = JobTraining {
        kind: labelling.kind(),
        labelled: examples.len() as u64,
        classes: class_counts(labelling, &examples),
        positive: (labelling.label_kind() == LabelKind::Classes(2)).then(|| labelling.class(1)),
        c,
        features: model.features() as u64,
        scores: (!held_out.is_empty()).then(|| scores(labelling, &held_out)),
    };
    let calibration = calibration.unwrap_or_default();
    Ok((TrainedJob { labelling: labelling.clone(), model, calibration, c }, report))
}

fn class_counts(labelling: &Labelling, examples: &[Example]) -> BTreeMap<String, u64> {
    let count = |class| examples.iter().filter(|e| e.label.class() == Some(class)).count() as u64;
    labelling.class_names().enumerate().map(|(class, name)| (name, count(class))).collect()
}

//! Trains a model for each job, on the labelled cases of a selection.

use std::collections::BTreeMap;

use klog_learn::{Calibration, Example, Job, Progress};
use klog_proto::{JobTraining, Learner, TrainRequest, Training};

use super::labels::Labelling;
use super::learner::learner_for;
use super::model::{Trained, TrainedJob};
use super::pool::Pool;
use super::scores::scores;
use super::selection::{Bounds, slices};
use super::study::Study;
use super::{TaskCases, by_job};
use crate::error::Result;
use crate::wire;

/// Choosing `c`, validating, and the fit itself.
const STEPS: usize = 3;

/// `learner` is the task's. The request's is laid over it.
pub fn train(
    data: TaskCases,
    learner: &Learner,
    request: &TrainRequest,
    progress: &Progress,
) -> Result<(Trained, Training)> {
    let learner = learner_for(data, learner, request.learner.as_ref())?;
    let (members, note) = Bounds::new(data, &request.selection)?.labelled(data)?;
    let pool = Pool::new(data.cases.target(), members)?;
    let matrix = pool.matrix();
    let mut warnings: Vec<String> = note.into_iter().chain(pool.warnings()).collect();
    progress.expect(STEPS * pool.jobs.len());
    let (mut trained, mut reports) = (Vec::new(), Vec::new());
    for study in Study::all(&pool, &matrix, &learner, progress) {
        let (job, report) = train_job(&study, progress, &mut warnings)?;
        reports.push((job.labelling.name.clone(), report));
        trained.push(job);
    }
    let (job, jobs) = by_job(reports);
    let training = Training {
        commit: data.commit,
        cases: pool.members.len() as u64,
        interpretations: pool.interpretations(pool.rows()).len() as u64,
        slices: slices(&pool.members).into_iter().map(wire::slice_out).collect(),
        learner,
        job,
        jobs,
        warnings,
    };
    Ok((Trained::new(trained, pool.members.iter().map(|member| member.key)), training))
}

fn train_job(
    study: &Study,
    progress: &Progress,
    warnings: &mut Vec<String>,
) -> Result<(TrainedJob, JobTraining)> {
    let labelling = study.labelling();
    let examples = study.all_examples()?;
    let folds = study.validation_folds(&examples);
    let c = study.choose_c(&folds)?;
    progress.advance();
    let fitted = study.trainer().fit(&examples, c)?;
    progress.advance();
    let held_out = study.trainer().validate(&folds, c)?.concat();
    progress.advance();

    warnings.extend((!fitted.converged).then(|| study.not_converged()));
    let calibration = Calibration::fit(&held_out);
    if calibration.is_none() && study.has_probabilities() {
        let name = &labelling.name;
        warnings.push(format!("`{name}` has too few cases to calibrate its probabilities on"));
    }
    let report = JobTraining {
        kind: labelling.kind(),
        labelled: examples.len() as u64,
        classes: class_counts(labelling, &examples),
        positive: (labelling.job() == Job::Classes(2)).then(|| labelling.class(1)),
        c,
        features: fitted.result.features() as u64,
        scores: (!held_out.is_empty()).then(|| scores(labelling, &held_out)),
    };
    let (model, calibration) = (fitted.result, calibration.unwrap_or_default());
    Ok((TrainedJob { labelling: labelling.clone(), model, calibration, c }, report))
}

fn class_counts(labelling: &Labelling, examples: &[Example]) -> BTreeMap<String, u64> {
    let count = |class| examples.iter().filter(|e| e.label.class() == Some(class)).count() as u64;
    labelling.class_names().enumerate().map(|(class, name)| (name, count(class))).collect()
}

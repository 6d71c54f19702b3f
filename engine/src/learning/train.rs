//! Trains a model for each job, on the labelled cases of a selection.

use std::collections::{BTreeMap, BTreeSet};

use klog_learn::{Component, Example, LabelKind, Method, Progress, Study, TrainedModel};
use klog_proto::{JobTraining, Learner, Threshold, TrainRequest, Training};

use super::labelled::LabelledCases;
use super::labels::Labelling;
use super::learner::{EVEN_THRESHOLD, learner_for};
use super::model::{Trained, TrainedJob};
use super::scores::scores;
use super::selection::{Bounds, slices_out};
use super::{TaskCases, by_job};
use crate::error::Result;

/// `learner` is the task's. The request's is laid over it.
pub fn train(
    data: TaskCases,
    learner: &Learner,
    request: &TrainRequest,
    progress: &Progress,
) -> Result<(Trained, Training)> {
    let learner = learner_for(data, learner, request.learner.as_ref())?;
    let (members, note) = Bounds::new(data, &request.selection)?.labelled(data)?;
    let cases = LabelledCases::new(data, members)?;
    let (pool, matrix) = (cases.pool(), cases.matrix());
    let mut warnings: Vec<String> = note.into_iter().chain(cases.warnings()).collect();
    progress.expect(Study::TRAINING_STEPS * cases.jobs.len());
    let (mut trained, mut reports) = (Vec::new(), Vec::new());
    for (labelling, study) in cases.studies(&pool, &matrix, &learner, progress) {
        let (job, report) = train_job(labelling, &study, learner.threshold, &mut warnings)?;
        reports.push((job.labelling.name.clone(), report));
        trained.push(job);
    }
    let (job, jobs) = by_job(reports);
    let (slices, slice_count) = slices_out(&cases.members);
    let names: BTreeSet<_> = cases.members.iter().map(|member| member.key.prefix(1)).collect();
    let training = Training {
        commit: data.commit,
        cases: cases.members.len() as u64,
        interpretations: names.len() as u64,
        cutoffs: if data.is_forecast() { slices.clone() } else { Vec::new() },
        slices,
        slice_count,
        learner,
        job,
        jobs,
        warnings,
    };
    Ok((Trained::new(trained, cases.members.iter().map(|member| member.key)), training))
}

pub(super) fn train_job(
    labelling: &Labelling,
    study: &Study,
    threshold: Option<Threshold>,
    warnings: &mut Vec<String>,
) -> Result<(TrainedJob, JobTraining)> {
    let TrainedModel { model, converged, c, calibration, examples, held_out, weights } =
        study.train().map_err(|error| labelling.fault(error))?;
    warnings.extend((!converged).then(|| labelling.not_converged()));
    let (name, binary) = (&labelling.name, study.kind() == LabelKind::Classes(2));
    if (calibration.is_none() || held_out.is_empty()) && study.kind() != LabelKind::Regression {
        warnings.push(format!("`{name}` has too few cases to calibrate its probabilities on"));
    }
    if !binary && threshold.is_some_and(|threshold| threshold != EVEN_THRESHOLD) {
        warnings
            .push(format!("`threshold` does nothing for `{name}`, which is not of two classes"));
    }
    let calibration = calibration.unwrap_or_default();
    let auto = matches!(study.recipe.method, Method::Auto(_));
    let share =
        |&(component, weight): &(Component, f64)| (component_name(component).into(), weight);
    let report = JobTraining {
        kind: labelling.kind(),
        labelled: examples.len() as u64,
        classes: class_counts(labelling, &examples),
        positive: binary.then(|| labelling.class(1)),
        c,
        features: model.features() as u64,
        trees: (!weights.is_empty()).then(|| model.trees() as u64),
        blend: weights.iter().filter(|_| auto).map(share).collect(),
        threshold: threshold.filter(|_| binary).map(|threshold| match threshold {
            Threshold::Fixed(probability) => probability,
            Threshold::Best(_) => calibration.threshold(),
        }),
        scores: (!held_out.is_empty()).then(|| scores(labelling, &held_out)),
    };
    Ok((TrainedJob { labelling: labelling.clone(), model, calibration, c }, report))
}

fn component_name(component: Component) -> &'static str {
    match component {
        Component::Linear => "linear",
        Component::Trees => "trees",
        Component::Tweedie => "tweedie",
        Component::Baseline => "baseline",
        Component::TreesFromBaseline => "trees_from_baseline",
    }
}

fn class_counts(labelling: &Labelling, examples: &[Example]) -> BTreeMap<String, u64> {
    let count = |class| examples.iter().filter(|e| e.label.class() == Some(class)).count() as u64;
    labelling.class_names().enumerate().map(|(class, name)| (name, count(class))).collect()
}

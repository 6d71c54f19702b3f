//! Evaluation where the caller says what is held out: folds of its own, or a finished model.

use std::collections::{BTreeMap, BTreeSet};

use klog_lang::Row;
use klog_learn::{Cut, Example, Progress, Scored};
use klog_proto::{
    self as proto, EvaluateRequest, Evaluation, JobEvaluation, Learner, Scheme, Selection,
};

use super::evaluate::run_plan;
use super::labelled::features;
use super::schemes::FoldPlan;
use super::selection::{Bounds, select};
use super::{TaskCases, Trained, by_job, scores};
use crate::error::Result;
use crate::wire;

/// Tests on the interpretations of each fold in turn, after training on all the others.
pub fn evaluate_folds(
    data: TaskCases,
    learner: &Learner,
    folds: &[Vec<proto::Value>],
    predictions: bool,
    progress: &Progress,
) -> Result<Evaluation> {
    let scheme = if folds.len() == 1 { Scheme::Split } else { Scheme::Folds };
    let mut plan = FoldPlan::uncut(data, scheme, Bounds::default().labelled(data)?)?;
    let members = &plan.cases.members;
    let cut = |fold: &Vec<proto::Value>| {
        let names = fold.iter().map(|name| Ok(Row::new([&wire::value_in(name)?])));
        let names = names.collect::<Result<BTreeSet<Row>>>()?;
        let test = (0..members.len()).filter(|&row| names.contains(&members[row].key.prefix(1)));
        Ok(Cut::new(test.collect(), 0..members.len()))
    };
    plan.cuts = folds.iter().map(cut).collect::<Result<_>>()?;
    let request = EvaluateRequest { predictions: Some(predictions), ..EvaluateRequest::default() };
    run_plan(data, learner.clone(), &request, plan, progress)
}

/// Predicts every selected case, and scores those that have a label of a class the model knows.
pub fn test(data: TaskCases, trained: &Trained, selection: &Selection) -> Result<Evaluation> {
    let cases = select(data, selection)?;
    let (mut jobs, mut warnings) = (BTreeMap::new(), Vec::new());
    for (at, job) in trained.jobs.iter().enumerate() {
        let labelled = cases.iter().filter_map(|(_, case)| Some((case, case.label(at)?)));
        let score = |(row, (case, label)): (usize, (&&klog_kernel::Case, _))| {
            let example = Example { row, label: job.labelling.encode(&label)? };
            Some(Scored { example, scores: job.model.scores(features(&case.vector)) })
        };
        let scored: Vec<Scored> = labelled.clone().enumerate().filter_map(score).collect();
        let unknown = labelled.count() - scored.len();
        if unknown > 0 {
            warnings.push(format!(
                "{unknown} cases have a class that the model never saw, and are not scored"
            ));
        }
        let pooled = scores::scores(&job.labelling, &scored);
        let summary = JobEvaluation {
            mean: pooled.clone(),
            pooled,
            baseline: None,
            folds: Vec::new(),
            curves: Vec::new(),
        };
        jobs.insert(job.labelling.name.clone(), summary);
    }
    let predictions =
        cases.iter().map(|(key, case)| trained.predict(key, case.slice, &case.vector));
    let (job, jobs) = by_job(jobs);
    Ok(Evaluation {
        commit: data.commit,
        scheme: Scheme::Split,
        cases: cases.len() as u64,
        learner: Learner::default(),
        job,
        jobs,
        predictions: Some(predictions.collect()),
        warnings,
    })
}

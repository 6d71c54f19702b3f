//! What retraining asks before it trains: has anything changed, and does the recipe still work?

use klog_kernel::Label;
use klog_lang::Row;
use klog_learn::{LabelKind, Metric, Progress, average};
use klog_proto::{Check, EvaluateRequest, Learner, Scheme, ScoreName, Scores, Selection};
use xxhash_rust::xxh3::Xxh3;

use super::error::is_too_little;
use super::selection::{Bounds, slices};
use super::{TaskCases, complete_learner, evaluate, scores};
use crate::error::Result;
use crate::wire;

/// Without slices, the check is by so many folds.
const FOLDS: usize = 5;

/// A hash of the learner and of the training cases' keys, slices, labels and vectors.
pub fn fingerprint(data: TaskCases, learner: &Learner, selection: &Selection) -> Result<u64> {
    let mut hash = Xxh3::new();
    hash.update(serde_json::json!(complete_learner(learner)?).to_string().as_bytes());
    let mut bytes = Vec::new();
    for member in Bounds::new(data, selection)?.labelled(data)?.0 {
        bytes.clear();
        bytes.extend(member.key.as_bytes());
        bytes.extend(member.tick().0.to_le_bytes());
        for label in &member.labels {
            match label {
                None => bytes.push(0),
                Some(Label::Present(present)) => bytes.push(1 + u8::from(*present)),
                Some(Label::Number(number)) => bytes.extend(number.to_le_bytes()),
                Some(Label::Category(value)) => bytes.extend(Row::new([value]).as_bytes()),
            }
        }
        bytes.extend(member.case.vector.indices.iter().flat_map(|index| index.to_le_bytes()));
        bytes.extend(member.case.vector.values.iter().flat_map(|value| value.to_le_bytes()));
        hash.update(&(bytes.len() as u64).to_le_bytes());
        hash.update(&bytes);
    }
    Ok(hash.digest())
}

/// Scores the newest slice of a selection with a model of as many slices before it, or
/// cross-validates where there are no slices. Gives nothing if there is too little to check on.
pub fn check(
    data: TaskCases,
    learner: &Learner,
    selection: &Selection,
    progress: &Progress,
) -> Result<Option<Check>> {
    let slices = slices(&Bounds::new(data, selection)?.labelled(data)?.0);
    let slice = slices.last().copied().map(wire::slice_out);
    let mut request =
        EvaluateRequest { selection: selection.clone(), ..EvaluateRequest::default() };
    if slice.is_some() {
        request.scheme = Some(Scheme::Rolling);
        request.selection.window = Some(slices.len());
        (request.selection.from, request.selection.to) = (slice.clone(), slice.clone());
    } else {
        request.folds = Some(FOLDS);
    }
    let mut attempt = evaluate(data, learner, &request, progress);
    // Where labels come late, those of the slices just before were not known yet.
    if slice.is_some() && attempt.as_ref().is_err_and(is_too_little) {
        request.selection.window = None;
        attempt = evaluate(data, learner, &request, progress);
    }
    let evaluation = match attempt {
        Err(error) if is_too_little(&error) => return Ok(None),
        other => other?,
    };
    let jobs = &data.cases.target().jobs;
    let pooled = |job: &klog_lang::Job| {
        let evaluated = evaluation.job.as_ref().or(evaluation.jobs.get(&job.name))?;
        Some((job.name.clone(), evaluated.pooled.clone()))
    };
    let pooled: Vec<(String, Scores)> = jobs.iter().filter_map(pooled).collect();
    let Some(score_name) = pooled.first().map(|(_, scores)| main_score(scores)) else {
        return Ok(None);
    };
    let alike = pooled.iter().filter(|(_, scores)| main_score(scores) == score_name);
    let score = average(alike.filter_map(|(_, scores)| scores.get(score_name)));
    Ok(score.map(|score| Check { slice, score_name, score, scores: pooled.into_iter().collect() }))
}

fn main_score(scores: &Scores) -> ScoreName {
    scores::metric_out(Metric::main(match scores.classes.len() {
        0 => LabelKind::Regression,
        classes => LabelKind::Classes(classes),
    }))
}

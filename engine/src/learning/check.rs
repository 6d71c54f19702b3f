//! What retraining asks before it trains: has anything changed, and does the recipe still work?

use klog_kernel::Label;
use klog_lang::{Row, Slice};
use klog_learn::{LabelKind, MOST_TIMES, Metric, Progress, average};
use klog_proto::{Check, EvaluateRequest, Evaluation, Learner, ScoreName, Scores, Selection};
use xxhash_rust::xxh3::Xxh3;

use super::error::is_too_little;
use super::evaluate::run_plan;
use super::learner::learner_for;
use super::schemes::FoldPlan;
use super::selection::{Bounds, Member, slices};
use super::{TaskCases, complete_learner, evaluate, scores};
use crate::error::Result;
use crate::wire;

/// A cross-validation has so many folds, and a block of slices holds as large a share as one.
const FOLDS: usize = 5;
/// A block of slices has at least so many cases.
const LEAST_HELD_OUT: usize = 20;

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
        bytes.extend(member.case.vector.columns.iter().flat_map(|value| value.to_le_bytes()));
        hash.update(&(bytes.len() as u64).to_le_bytes());
        hash.update(&bytes);
    }
    Ok(hash.digest())
}

/// Scores the newest cases of a selection with a model of as many slices before them, or else
/// cross-validates. Gives nothing if there is too little to check on.
pub fn check(
    data: TaskCases,
    learner: &Learner,
    selection: &Selection,
    progress: &Progress,
) -> Result<Option<Check>> {
    let bounds = Bounds::new(data, selection)?;
    let selected = bounds.labelled(data)?.0;
    let window = slices(&selected).len();
    if window > 0 {
        let (mut dated, filling) = (bounds.up_to().labelled(data)?.0, bounds.first_filling(data));
        let is_complete = |slice: Slice| filling.is_none_or(|filling| slice < filling);
        dated.retain(|member| member.case.slice.is_some_and(is_complete));
        let learner = learner_for(data, learner, None)?;
        for first in first_held_out(&dated, selected.len(), data.is_forecast()) {
            let attempt = |window| {
                let plan = FoldPlan::hold_out(data, &dated, first, window)?;
                run_plan(data, learner.clone(), &EvaluateRequest::default(), plan, progress)
            };
            // Where labels come late, those of the slices just before were not known yet.
            let evaluation = match attempt(Some(window)) {
                Err(error) if is_too_little(&error) => attempt(None),
                other => other,
            };
            if let Some(check) = summary(data, evaluation)? {
                let last = dated.last().and_then(|member| member.case.slice);
                let last_slice = last.filter(|&last| last != first).map(wire::slice_out);
                return Ok(Some(Check {
                    slice: Some(wire::slice_out(first)),
                    last_slice,
                    ..check
                }));
            }
        }
        // Any other fold of a forecast would know its future.
        if selected.len() < 2 * LEAST_HELD_OUT || data.is_forecast() {
            return Ok(None);
        }
    }
    let (selection, folds) = (selection.clone(), Some(FOLDS));
    let request = EvaluateRequest { selection, folds, ..EvaluateRequest::default() };
    summary(data, evaluate(data, learner, &request, progress))
}

/// The slices from which to hold cases out, in the order to try them: the newest, unless slices
/// are like timestamps, and then ever larger blocks, up to half of the cases.
fn first_held_out(dated: &[Member], selected: usize, is_forecast: bool) -> Vec<Slice> {
    let half = dated.len() / 2;
    let least = selected.div_ceil(FOLDS).max(LEAST_HELD_OUT).min(half);
    let doubled = |&size: &usize| (size < half).then(|| half.min(2 * size));
    let blocks = std::iter::successors((half >= LEAST_HELD_OUT).then_some(least), doubled);
    let newest =
        dated.iter().rev().take_while(|it| it.case.slice == dated[dated.len() - 1].case.slice);
    let is_enough = !is_forecast || newest.count() >= least.min(FOLDS * LEAST_HELD_OUT);
    let sizes =
        (is_enough && slices(dated).len() <= MOST_TIMES).then_some(1).into_iter().chain(blocks);
    let first = |size: usize| dated.get(dated.len().checked_sub(size)?)?.case.slice;
    let mut firsts: Vec<Slice> = sizes.filter_map(first).collect();
    firsts.dedup();
    firsts
}

/// The pooled scores of an evaluation, if it had the cases to define the main one.
fn summary(data: TaskCases, evaluation: Result<Evaluation>) -> Result<Option<Check>> {
    let evaluation = match evaluation {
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
    let scores = pooled.into_iter().collect();
    Ok(score.map(|score| Check { slice: None, last_slice: None, score_name, score, scores }))
}

fn main_score(scores: &Scores) -> ScoreName {
    scores::metric_out(Metric::main(match scores.classes.len() {
        0 => LabelKind::Regression,
        classes => LabelKind::Classes(classes),
    }))
}

//! Predictions as facts that another task can learn from.
//!
//! A model is too sure of the cases that it trained on, and a second stage would learn to trust
//! it too much. So those cases are scored by models of the same recipe that have not seen them.

use std::collections::HashMap;

use klog_kernel::Case;
use klog_lang::{Row, RowBuilder, Value};
use klog_learn::{LabelKind, Method, Progress, Threshold};
use klog_proto::{Learner, Prediction};

use super::TaskCases;
use super::error::no_cases;
use super::labelled::{LabelledCases, features};
use super::labels::Labelling;
use super::model::{Trained, TrainedJob};
use super::selection::Member;
use crate::error::Result;

pub struct Stacked {
    pub prediction: Prediction,
    /// The case's key, then each job's label, and for classes its score and probability.
    pub fact: Row,
    pub out_of_fold: bool,
}

/// `data` has the model's feature settings, and `learner` is the one that it was trained with.
pub fn stack(
    data: TaskCases,
    (trained, learner): (&Trained, &Learner),
    cases: &[(Row, Case)],
    progress: &Progress,
) -> Result<Vec<Stacked>> {
    let any_seen = cases.iter().any(|(key, _)| trained.has_seen(key));
    let held_out =
        if any_seen { hold_out(data, trained, learner, progress)? } else { HashMap::new() };
    let stacked = |(key, case): &(Row, Case)| {
        let mut fact = RowBuilder::default();
        fact.push_row(key);
        let (mut scores, mut out_of_fold) = (Vec::new(), false);
        for (at, job) in trained.jobs.iter().enumerate() {
            let held_out = held_out.get(&(key, at)).cloned();
            out_of_fold |= held_out.is_some();
            let own = held_out.unwrap_or_else(|| job.model.scores(features(&case.vector)));
            arguments(job, &own).iter().for_each(|argument| fact.push(argument));
            scores.push(own);
        }
        let prediction = trained.present(key, case.slice, scores);
        Stacked { prediction, fact: fact.finish(), out_of_fold }
    };
    Ok(cases.iter().map(stacked).collect())
}

impl Trained {
    /// How many arguments of a stored prediction follow the identifiers.
    pub fn stored_width(&self) -> usize {
        self.jobs
            .iter()
            .map(|job| if job.labelling.label_kind() == LabelKind::Regression { 1 } else { 3 })
            .sum()
    }
}

fn arguments(job: &TrainedJob, scores: &[f64]) -> Vec<Value> {
    let kind = job.labelling.label_kind();
    let mut arguments = vec![job.labelling.to_value(kind.decide(scores))];
    if kind != LabelKind::Regression {
        let leading = LabelKind::leading(scores);
        let numbers = [scores[leading], job.calibration.probabilities(scores)[leading]];
        arguments
            .extend(numbers.map(|n| if n.is_finite() { Value::Float(n) } else { Value::Missing }));
    }
    arguments
}

/// The out-of-fold scores of the model's training cases, by key and job.
fn hold_out<'a>(
    data: TaskCases<'a>,
    trained: &Trained,
    learner: &Learner,
    progress: &Progress,
) -> Result<HashMap<(&'a Row, usize), Vec<f64>>> {
    let labels = |case: &Case| (0..trained.jobs.len()).map(|job| case.label(job)).collect();
    let seen = data.cases.iter().filter(|(key, _)| trained.has_seen(key));
    let mut members: Vec<_> =
        seen.map(|(key, case)| Member { key, case, labels: labels(case) }).collect();
    members.sort_by_key(Member::tick);
    let jobs = trained.jobs.iter().map(|job| job.labelling.clone()).collect();
    let cases = LabelledCases { members, jobs, data };
    let (pool, matrix) = (cases.pool(), cases.matrix());
    progress.expect(trained.jobs.len());
    let mut scores = HashMap::new();
    for (Labelling { name, .. }, mut study) in cases.studies(&pool, &matrix, learner, progress) {
        let job = &trained.jobs[study.job];
        // These scores go through the model's own calibration, so they need its threshold too.
        if let Method::Trees(boosting) | Method::Auto(boosting) = &mut study.recipe.method {
            boosting.threshold = Threshold::Probability(job.calibration.threshold());
        }
        let Some(held_out) = study.out_of_fold(job.c)? else {
            let message = format!("`{name}` has too few training cases to score them out of fold");
            return Err(no_cases(message));
        };
        for scored in held_out {
            scores.insert((cases.members[scored.example.row].key, study.job), scored.scores);
        }
        progress.advance();
    }
    Ok(scores)
}

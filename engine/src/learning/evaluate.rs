//! Evaluates each job on a scheme's folds, and reports the scores.

use std::collections::BTreeSet;

use klog_history::ColumnKind;
use klog_learn::{self as learn, Cut, END_OF_TIME, Evaluated, Progress, Scored, TestedFold};
use klog_proto::{
    Estimate, EvaluateRequest, Evaluation, FoldScores, JobEvaluation, Learner, Prediction, Scheme,
    Scores,
};

use super::labels::Labelling;
use super::learner::learner_for;
use super::model::{estimate, prediction};
use super::schemes::FoldPlan;
use super::selection::{Member, interpretation};
use super::{TaskCases, by_job, scores};
use crate::error::Result;
use crate::wire;

/// `learner` is the task's. The request's is laid over it.
pub fn evaluate(
    data: TaskCases,
    learner: &Learner,
    request: &EvaluateRequest,
    progress: &Progress,
) -> Result<Evaluation> {
    let learner = learner_for(data, learner, request.learner.as_ref())?;
    let seed = request.seed.or(learner.seed).unwrap_or_default();
    run_plan(data, learner, request, FoldPlan::new(data, request, seed)?, progress)
}

/// Of the request, this reads only what to list in the answer.
pub(super) fn run_plan(
    data: TaskCases,
    learner: Learner,
    request: &EvaluateRequest,
    plan: FoldPlan,
    progress: &Progress,
) -> Result<Evaluation> {
    let FoldPlan { scheme, cases, cuts, warnings } = &plan;
    let (pool, matrix, mut warnings) = (cases.pool(), cases.matrix(), warnings.clone());
    progress.expect(cases.jobs.len() * cuts.len());

    let listed = request.predictions == Some(true);
    let mut results = Vec::new();
    for (labelling, study) in cases.studies(&pool, &matrix, &learner, progress) {
        let evaluated = study.evaluate(cuts, listed)?;
        results.push((labelling, tested_folds(labelling, cuts, evaluated, &mut warnings)?));
    }
    let (job, jobs) = by_job(results.iter().map(|(labelling, folds)| {
        (labelling.name.clone(), summary(labelling, &plan, folds, request.curves == Some(true)))
    }));
    let scored = results.iter().flat_map(|(_, folds)| folds).flat_map(|fold| &fold.scored);
    Ok(Evaluation {
        commit: data.commit,
        scheme: *scheme,
        cases: scored.map(|scored| scored.example.row).collect::<BTreeSet<_>>().len() as u64,
        learner,
        job,
        jobs,
        predictions: listed.then(|| predictions(data, &cases.members, &results)),
        warnings,
    })
}

/// Warns of the folds that were skipped. If all were, the first one's reason is the error.
fn tested_folds(
    labelling: &Labelling,
    cuts: &[Cut],
    Evaluated { folds, skipped }: Evaluated,
    warnings: &mut Vec<String>,
) -> Result<Vec<TestedFold>> {
    let count = skipped.len();
    match skipped.into_iter().next().map(|(at, error)| (at, labelling.fault(error))) {
        Some((at, error)) if folds.is_empty() && cuts[at].as_of != END_OF_TIME => {
            return Err(error.adding(Some(
                "a fold reads the labels known before its test slice, which an outcome with no \
                 slice never is",
            )));
        }
        Some((_, error)) if folds.is_empty() => return Err(error),
        Some((at, error)) => {
            let (total, first) = (cuts.len(), at + 1);
            warnings
                .push(format!("{count} of {total} folds were skipped; in fold {first}, {error}"));
        }
        None => {}
    }
    warnings.extend(folds.iter().any(|fold| !fold.converged).then(|| labelling.not_converged()));
    Ok(folds)
}

fn summary(
    labelling: &Labelling,
    plan: &FoldPlan,
    tested: &[TestedFold],
    curves: bool,
) -> JobEvaluation {
    let sum_up = |tested: &TestedFold| learn::Scores::new(labelling.label_kind(), &tested.scored);
    let each: Vec<learn::Scores> = tested.iter().map(sum_up).collect();
    let fold = |(tested, summed): (&TestedFold, _)| {
        let cut = &plan.cuts[tested.cut];
        let (slice, last_slice) = plan.tested_slices(cut);
        let left_out = plan.first_tested(cut).filter(|_| plan.scheme == Scheme::LeaveOneOut);
        let name = |member: &Member| wire::value_out(&interpretation(member.key));
        FoldScores {
            fold: tested.cut + 1,
            slice: slice.map(wire::slice_out),
            last_slice: last_slice.map(wire::slice_out),
            interpretation: left_out.map(name),
            train_cases: tested.train_cases as u64,
            test_cases: tested.scored.len() as u64,
            c: tested.c,
            scores: scores::scores_out(labelling, summed),
        }
    };
    let all: Vec<Scored> = tested.iter().flat_map(|tested| tested.scored.clone()).collect();
    JobEvaluation {
        mean: scores::by_metric(|metric| metric.mean(&each)),
        pooled: scores::scores(labelling, &all),
        baseline: baseline(labelling, plan, &all),
        folds: tested.iter().zip(&each).map(fold).collect(),
        curves: if curves { scores::curves(labelling, &all) } else { Vec::new() },
    }
}

/// The scores of the column that guesses the label. A case that lacks it gets the mean guess.
fn baseline(labelling: &Labelling, plan: &FoldPlan, tested: &[Scored]) -> Option<Scores> {
    let column = plan.cases.data.columns().iter().position(|it| it.kind() == ColumnKind::Baseline);
    let column = column.filter(|_| labelling.label_kind().outputs() == 1)?;
    let guess = |scored: &Scored| {
        Some(f64::from(plan.cases.members[scored.example.row].case.vector.columns[column]))
            .filter(|it| it.is_finite())
    };
    let usual = learn::average(tested.iter().filter_map(guess))?;
    let guessed =
        |scored: &Scored| Scored { scores: vec![guess(scored).unwrap_or(usual)], ..*scored };
    Some(scores::scores(labelling, &Vec::from_iter(tested.iter().map(guessed))))
}

/// A prediction for each case of each fold, with the jobs for which it has a label.
fn predictions(
    data: TaskCases,
    members: &[Member],
    results: &[(&Labelling, Vec<TestedFold>)],
) -> Vec<Prediction> {
    let mut all = Vec::new();
    for (labelling, folds) in results {
        for fold in folds {
            all.extend(fold.scored.iter().map(|scored| (*labelling, fold, scored)));
        }
    }
    type Tested<'a> = (&'a Labelling, &'a TestedFold, &'a Scored);
    let place = |(_, fold, scored): &Tested| (fold.cut, scored.example.row);
    all.sort_by_key(place);
    let job = |&(labelling, fold, Scored { example, scores }): &Tested| {
        let actual = Some(labelling.to_wire(example.label));
        (
            labelling.name.clone(),
            Estimate { actual, ..estimate(labelling, fold.calibration, scores) },
        )
    };
    let mut predictions = Vec::with_capacity(all.len() / results.len().max(1));
    for jobs in all.chunk_by(|a, b| place(a) == place(b)) {
        let (cut, row) = place(&jobs[0]);
        let Member { key, case, .. } = members[row];
        let mut listed = prediction(key, case.slice, results.len(), jobs.iter().map(job));
        data.featurizer.inspect(|featurizer| featurizer.date(&mut listed, None));
        predictions.push(Prediction { fold: Some(cut + 1), ..listed });
    }
    predictions
}

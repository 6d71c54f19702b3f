//! Runs a scheme's folds for each job, in parallel, and sums up their scores.

use std::collections::{BTreeMap, BTreeSet};

use klog_lang::Tick;
use klog_learn::{Calibration, Fold, Progress, Scored};
use klog_proto::{
    Cost, Estimate, EvaluateRequest, Evaluation, FoldScores, JobEvaluation, Learner, Prediction,
};
use rayon::prelude::*;

use super::error::{is_too_little, no_cases};
use super::learner::learner_for;
use super::model::{estimate, prediction};
use super::schemes::{Cut, Plan};
use super::study::Study;
use super::{TaskCases, by_job, scores};
use crate::error::Result;
use crate::wire;

/// One job's result on one fold.
struct Tested {
    /// The fold's place among the plan's cuts.
    cut: usize,
    train_cases: usize,
    c: f64,
    calibration: Calibration,
    converged: bool,
    scored: Vec<Scored>,
}

/// `learner` is the task's. The request's is laid over it.
pub fn evaluate(
    data: TaskCases,
    learner: &Learner,
    request: &EvaluateRequest,
    progress: &Progress,
) -> Result<Evaluation> {
    let learner = learner_for(data, learner, request.learner.as_ref())?;
    let seed = request.seed.or(learner.seed).unwrap_or_default();
    run_plan(data, learner, request, Plan::new(data, request, seed)?, progress)
}

/// Of the request, this reads only what to list in the answer.
pub(super) fn run_plan(
    data: TaskCases,
    learner: Learner,
    request: &EvaluateRequest,
    plan: Plan,
    progress: &Progress,
) -> Result<Evaluation> {
    let Plan { scheme, pool, cuts, mut warnings } = plan;
    let matrix = pool.matrix();
    let studies = Study::all(&pool, &matrix, &learner, progress);
    progress.expect(studies.len() * cuts.len());

    let listed = request.predictions == Some(true);
    let mut results = Vec::new();
    for study in &studies {
        let run = |at| {
            let tested = test(study, &cuts, at, listed);
            progress.advance();
            tested
        };
        let attempts = (0..cuts.len()).into_par_iter().map(run).collect();
        results.push((study, keep_tested(study, &cuts, attempts, &mut warnings)?));
    }
    let (job, jobs) = by_job(results.iter().map(|(study, folds)| {
        let summary = summary(study, &cuts, folds, request.curves == Some(true));
        (study.labelling().name.clone(), summary)
    }));
    let scored = results.iter().flat_map(|(_, folds)| folds).flat_map(|fold| &fold.scored);
    let cases = scored.map(|scored| scored.example.row).collect::<BTreeSet<_>>().len() as u64;
    let predictions = listed.then(|| predictions(&results));
    Ok(Evaluation { commit: data.commit, scheme, cases, learner, job, jobs, predictions, warnings })
}

/// All that is chosen or calibrated is so within the fold's training cases.
fn test(study: &Study, cuts: &[Cut], at: usize, listed: bool) -> Result<Tested> {
    let cut = &cuts[at];
    let fold = Fold {
        train: study.pool.examples(study.job, cut.training_rows(), cut.as_of),
        test: study.pool.examples(study.job, cut.test.iter().copied(), Tick::ALL),
    };
    if fold.test.is_empty() {
        let message = format!("no test case has a label for `{}`", study.labelling().name);
        return Err(no_cases(message));
    }
    study.check(&fold.train)?;
    let calibrated = listed && study.has_probabilities();
    let validated = calibrated || study.cost == Cost::AUTO;
    let inner = if validated { study.validation_folds(&fold.train) } else { Vec::new() };
    let c = study.choose_c(&inner)?;
    let fitted = study.trainer().test(&fold, c)?;
    let held_out = if calibrated { study.trainer().validate(&inner, c)? } else { Vec::new() };
    Ok(Tested {
        cut: at,
        train_cases: fold.train.len(),
        c,
        calibration: Calibration::fit(&held_out.concat()).unwrap_or_default(),
        converged: fitted.converged,
        scored: fitted.result,
    })
}

/// Skips the folds with too little to learn from, with a warning, unless all are such.
fn keep_tested(
    study: &Study,
    cuts: &[Cut],
    attempts: Vec<Result<Tested>>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Tested>> {
    let (mut folds, mut skipped) = (Vec::new(), Vec::new());
    for (at, attempt) in attempts.into_iter().enumerate() {
        match attempt {
            Ok(tested) => folds.push(tested),
            Err(error) if is_too_little(&error) => skipped.push((at, error)),
            Err(error) => return Err(error),
        }
    }
    let count = skipped.len();
    match skipped.into_iter().next() {
        Some((at, error)) if folds.is_empty() && cuts[at].as_of != Tick::ALL => {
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
    warnings.extend(folds.iter().any(|fold| !fold.converged).then(|| study.not_converged()));
    Ok(folds)
}

fn summary(study: &Study, cuts: &[Cut], tested: &[Tested], curves: bool) -> JobEvaluation {
    let labelling = study.labelling();
    let fold = |tested: &Tested| FoldScores {
        fold: tested.cut + 1,
        slice: cuts[tested.cut].slice.map(wire::slice_out),
        interpretation: cuts[tested.cut].interpretation.as_ref().map(wire::value_out),
        train_cases: tested.train_cases as u64,
        test_cases: tested.scored.len() as u64,
        c: tested.c,
        scores: scores::scores(labelling, &tested.scored),
    };
    let folds: Vec<FoldScores> = tested.iter().map(fold).collect();
    let all: Vec<Scored> = tested.iter().flat_map(|tested| tested.scored.clone()).collect();
    JobEvaluation {
        mean: scores::mean(folds.iter().map(|fold| &fold.scores)),
        pooled: scores::scores(labelling, &all),
        folds,
        curves: if curves { scores::curves(labelling, &all) } else { Vec::new() },
    }
}

/// One for each case of each fold, with the jobs for which it has a label.
fn predictions(results: &[(&Study, Vec<Tested>)]) -> Vec<Prediction> {
    let mut estimates: BTreeMap<(usize, usize), BTreeMap<String, Estimate>> = BTreeMap::new();
    for (study, folds) in results {
        let labelling = study.labelling();
        for fold in folds {
            for Scored { example, scores } in &fold.scored {
                let actual = Some(labelling.to_wire(example.label));
                let estimate = Estimate { actual, ..estimate(labelling, fold.calibration, scores) };
                let jobs = estimates.entry((fold.cut, example.row)).or_default();
                jobs.insert(labelling.name.clone(), estimate);
            }
        }
    }
    let Some((study, _)) = results.first() else { return Vec::new() };
    let prediction = |((cut, row), jobs): ((usize, usize), _)| {
        let member = &study.pool.members[row];
        let listed = prediction(member.key, member.case.slice, results.len(), jobs);
        Prediction { fold: Some(cut + 1), ..listed }
    };
    estimates.into_iter().map(prediction).collect()
}

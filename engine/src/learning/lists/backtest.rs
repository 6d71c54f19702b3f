//! Tests lists at later cut-offs than their model has learned from.

use std::collections::BTreeMap;

use klog_lang::Slice;
use klog_learn::Study;
use klog_proto::{
    Check, Estimate, EvaluateRequest, Evaluation, FoldScores, JobEvaluation, Learner, Prediction,
    Scheme, ScoreName, Value,
};

use super::rank::{estimate, ranked};
use super::scores::ListScores;
use super::train::Ranker;
use super::{ListCase, ListCases};
use crate::cases::Backtest;
use crate::error::Result;
use crate::learning::error::is_too_little;
use crate::learning::learner::learner_for;
use crate::learning::model::prediction;
use crate::learning::{Progress, no_cases};
use crate::wire;

/// A retraining's check holds out the newest cut-offs with so many cases, or half of all.
const LEAST_HELD_OUT: usize = 200;

struct TestedFold {
    train_cases: usize,
    c: f64,
    cases: Vec<TestedCase>,
    warnings: Vec<String>,
}

struct TestedCase {
    /// Of the model, of what is popular lately, and of the case's own past.
    scores: [ListScores; 3],
    prediction: Option<Prediction>,
}

fn mean<'t>(cases: impl Iterator<Item = &'t TestedCase> + Clone, list: usize) -> ListScores {
    ListScores::mean(cases.map(move |case| case.scores[list]))
}

impl<'a> ListCases<'a> {
    /// `learner` is the task's. The request's is laid over it.
    pub fn backtest(
        &self,
        Backtest { scheme, folds }: &Backtest,
        learner: &Learner,
        request: &EvaluateRequest,
        progress: &Progress,
    ) -> Result<Evaluation> {
        let learner = learner_for(self.data, learner, request.learner.as_ref())?;
        let (mut tested, mut warnings, mut fault) = (Vec::new(), Vec::new(), None);
        let is_listed = request.predictions == Some(true);
        progress.expect(Study::TRAINING_STEPS * folds.len());
        for (number, fold) in (1..).zip(folds) {
            let [train, test] =
                [&fold.trained, &fold.tested].map(|all| self.between(all[0], all[all.len() - 1]));
            let test = test.iter().filter(|case| fold.tested.binary_search(&case.cutoff).is_ok());
            match self.test(train, &Vec::from_iter(test), (&learner, is_listed), progress) {
                Err(error) if is_too_little(&error) => {
                    warnings.push(format!("fold {number} was skipped: {error}"));
                    fault.get_or_insert(error);
                }
                other => tested.push((number, &fold.tested, other?)),
            }
        }
        if let Some(error) = fault.filter(|_| tested.is_empty()) {
            return Err(error);
        }
        let fold_scores = |(number, cutoffs, fold): &(usize, &Vec<Slice>, TestedFold)| {
            let cutoffs = if *scheme == Scheme::Rolling { &cutoffs[..] } else { &[] };
            FoldScores {
                fold: *number,
                slice: cutoffs.first().copied().map(wire::slice_out),
                last_slice: cutoffs.iter().skip(1).next_back().copied().map(wire::slice_out),
                interpretation: None,
                train_cases: fold.train_cases as u64,
                test_cases: fold.cases.len() as u64,
                c: fold.c,
                scores: mean(fold.cases.iter(), 0).into(),
            }
        };
        let all = tested.iter().flat_map(|(_, _, fold)| &fold.cases);
        let [pooled, popular, own] = [0, 1, 2].map(|list| mean(all.clone(), list));
        let job = JobEvaluation {
            mean: ListScores::mean(tested.iter().map(|it| mean(it.2.cases.iter(), 0))).into(),
            pooled: pooled.into(),
            baseline: Some(if own.map > popular.map { own } else { popular }.into()),
            folds: tested.iter().map(fold_scores).collect(),
            curves: Vec::new(),
        };
        let (cases, mut predictions) = (all.count() as u64, Vec::new());
        for (number, _, fold) in tested {
            let listed = fold.cases.into_iter().filter_map(|case| case.prediction);
            predictions.extend(listed.map(|it| Prediction { fold: Some(number), ..it }));
            warnings.extend(fold.warnings);
        }
        warnings.extend((request.curves == Some(true)).then(|| "lists have no curves".into()));
        warnings.dedup();
        Ok(Evaluation {
            commit: self.data.commit,
            scheme: *scheme,
            cases,
            learner,
            job: Some(job),
            jobs: BTreeMap::new(),
            predictions: is_listed.then_some(predictions),
            warnings,
        })
    }

    /// Scores the newest cases with a model of those whose windows had closed by then. Gives nothing
    /// if there is too little to check on.
    pub fn check(&self, learner: &Learner, progress: &Progress) -> Result<Option<Check>> {
        let (learner, count) = (learner_for(self.data, learner, None)?, self.cases.len());
        let [first, last] =
            [LEAST_HELD_OUT.min(count.div_ceil(2)), 1].map(|it| self.cases[count - it].cutoff);
        let closed = self.cases.partition_point(|case| self.asked.closes(case.cutoff) <= first);
        let test = Vec::from_iter(self.between(first, last));
        progress.expect(Study::TRAINING_STEPS);
        let scores = match self.test(&self.cases[..closed], &test, (&learner, false), progress) {
            Err(error) if is_too_little(&error) => return Ok(None),
            other => mean(other?.cases.iter(), 0),
        };
        Ok(Some(Check {
            slice: Some(wire::slice_out(first)),
            last_slice: (last != first).then(|| wire::slice_out(last)),
            score_name: ScoreName::Map,
            score: scores.map,
            scores: [(self.asked.question.name.clone(), scores.into())].into(),
        }))
    }

    fn test(
        &self,
        train: &[ListCase<'a>],
        test: &[&ListCase<'a>],
        (learner, is_listed): (&Learner, bool),
        progress: &Progress,
    ) -> Result<TestedFold> {
        if test.is_empty() {
            return Err(no_cases("no test case has an item in its window"));
        }
        let Ranker { job, cases, warnings, .. } = self.fit(train, learner, progress)?;
        let (stop, length, mut tested) =
            (progress.cancel_flag(), self.lists.plan.top.length, Vec::new());
        for alike in
            test.chunk_by(|a, b| (a.cutoff, a.key.prefix(1)) == (b.cutoff, b.key.prefix(1)))
        {
            let each = || alike.iter().map(|case| case.keyed());
            let popular =
                self.lists.map(each().take(1), stop, |it, _, _| it.most_popular())?.concat();
            tested.extend(self.lists.map(each(), stop, |cutoff, key, at| {
                let (shortlist, case) = (cutoff.shortlist(key), alike[at]);
                let list = ranked(&job, &shortlist, length);
                let [popular, own] = shortlist.baselines(&popular);
                let lists = [list.iter().map(|it| it.0).collect(), popular, own];
                let listed = || {
                    let mut names = Vec::from_iter(case.actual.iter().map(|&it| cutoff.name(it)));
                    names.sort();
                    let actual = Value(names.iter().map(|it| wire::value_out(it).0).collect());
                    let estimate = Estimate { actual: Some(actual), ..estimate(cutoff, &list) };
                    let only = [(String::new(), estimate)].into_iter();
                    let at = Some(wire::slice_out(case.cutoff));
                    Prediction { at, ..prediction(&key.prefix(2), None, 1, only) }
                };
                TestedCase {
                    scores: lists.map(|list| ListScores::new(&list, &case.actual, length)),
                    prediction: is_listed.then(listed),
                }
            })?);
        }
        Ok(TestedFold { train_cases: cases.len(), c: job.c, cases: tested, warnings })
    }
}

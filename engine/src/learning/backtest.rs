//! Evaluates a forecast on the folds that its cut-offs make.

use klog_lang::Tick;
use klog_learn::{Cut, Progress};
use klog_proto::{EvaluateRequest, Evaluation, Learner};

use super::TaskCases;
use super::evaluate::run_plan;
use super::learner::learner_for;
use super::schemes::FoldPlan;
use super::selection::Bounds;
use crate::cases::Backtest;
use crate::error::Result;

/// `data` holds just the cases of the folds. `learner` is the task's.
pub fn backtest(
    data: TaskCases,
    backtest: &Backtest,
    learner: &Learner,
    request: &EvaluateRequest,
    progress: &Progress,
) -> Result<Evaluation> {
    let learner = learner_for(data, learner, request.learner.as_ref())?;
    let mut plan = FoldPlan::uncut(data, backtest.scheme, Bounds::default().labelled(data)?)?;
    let members = &plan.cases.members;
    for fold in &backtest.folds {
        let start = members.partition_point(|it| it.case.slice < fold.trained.first().copied());
        let end = members.partition_point(|it| it.case.slice <= fold.trained.last().copied());
        let is_tested = |row: &usize| {
            members[*row].case.slice.is_some_and(|it| fold.tested.binary_search(&it).is_ok())
        };
        let (test, as_of) = (
            (end..members.len()).filter(is_tested).collect(),
            Tick::of_case(fold.tested.first().copied()).0,
        );
        plan.cuts.push(Cut { test, train: start..end, as_of });
    }
    run_plan(data, learner, request, plan, progress)
}

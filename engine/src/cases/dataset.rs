//! The cases of one request to train, evaluate or export, with their labels and features.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use klog_dataflow::{FeatureSpec, Snapshot};
use klog_history::Columns;
use klog_history::lists::Index;
use klog_kernel::{Case, Cases};
use klog_lang::{Interval, Row, Slice};
use klog_proto::{EvaluateRequest, Scheme, Selection, Task};

use super::cutoffs::{Backtest, Chosen};
use super::forecast::{Forecast, Wanted};
use super::sample::{MOST_ONE_OFFS, sample};
use super::{Asked, Featurizer, is_featurized};
use crate::error::{Error, Result};
use crate::learning::{ListCases, Progress, TaskCases, check_settings};
use crate::wire;

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Training(&'a Selection),
    Evaluation(&'a EvaluateRequest),
    /// As for training, but cases with no label count too, and listed cut-offs are taken whole.
    Export(&'a Selection),
    /// Only the list of columns that such an export would have. No case gets its features.
    Survey(&'a Selection),
}

pub struct Dataset {
    commit: u64,
    pub snapshot: Snapshot,
    cases: Cases,
    /// None where the dataflow's vectors are all there is.
    pub featurizer: Option<Arc<Featurizer>>,
    /// The folds, if it is for a forecast's evaluation.
    pub backtest: Option<Backtest>,
    /// If a forecast's cases are a sample, it has one in so many.
    pub sample: Option<usize>,
    pub warnings: Vec<String>,
    /// A `top` question's rows, once they have been wanted.
    index: OnceLock<Index>,
}

/// Cases with no history features yet.
#[derive(Default)]
struct Bare {
    cases: Vec<(Row, Case)>,
    /// The columns are chosen on the cases before this slice.
    surveyed_before: Option<Slice>,
    backtest: Option<Backtest>,
    sample: Option<usize>,
    warnings: Vec<String>,
}

impl Dataset {
    /// The snapshot must keep the task's vectors. Without `columns`, they are chosen anew.
    pub fn new(
        (commit, snapshot): (u64, &Snapshot),
        (task, spec, columns): (&Task, &FeatureSpec, Option<&Arc<Columns>>),
        purpose: Purpose<'_>,
        stop: &AtomicBool,
    ) -> Result<Dataset> {
        let kept = kept_cases(snapshot, spec)?;
        let featurizer = is_featurized(task)
            .then(|| Featurizer::new(snapshot.program(), task, spec))
            .transpose()?;
        let (snapshot, cases) = (snapshot.clone(), kept.clone());
        let mut dataset = Dataset {
            commit,
            snapshot,
            cases,
            featurizer: None,
            backtest: None,
            sample: None,
            warnings: Vec::new(),
            index: OnceLock::new(),
        };
        let Some(featurizer) = featurizer else { return Ok(dataset) };
        let snapshot = &dataset.snapshot;
        featurizer.check_units(snapshot)?;
        let Bare { mut cases, surveyed_before, backtest, sample, mut warnings } =
            match &featurizer.asked {
                Some(asked) if let Some(horizon) = asked.question.horizon => {
                    forecasts(snapshot, (asked, horizon), purpose)?
                }
                Some(asked) => one_offs(
                    TaskCases { featurizer: Some(&featurizer), ..dataset.data() },
                    asked,
                    purpose,
                )?,
                None => in_own_slices(
                    kept.iter().map(|(key, case)| (key.clone(), case.clone())).collect(),
                    purpose,
                )?,
            };
        // A list's features are those of its candidates, which learning reads for itself.
        let none = featurizer.asked.iter().find(|it| it.list.is_some()).map(|_| Arc::default());
        let featurizer = match columns.or(none.as_ref()) {
            Some(columns) => featurizer.with_columns(snapshot.program(), columns.clone())?,
            None => {
                let is_early = |(_, case): &&(Row, Case)| {
                    surveyed_before.is_none_or(|end| case.slice < Some(end))
                };
                let any = cases.iter().any(|case| is_early(&case));
                featurizer.surveyed(snapshot, cases.iter().filter(|case| !any || is_early(case)))?
            }
        };
        let wanted = selectable(&cases, purpose, featurizer.is_forecast())?;
        featurizer.fill(snapshot, None, &mut cases[wanted], None, stop)?;
        let is_training = matches!(purpose, Purpose::Training(_));
        warnings.extend(featurizer.columns.left_out.clone().filter(|_| is_training));
        (dataset.cases, dataset.featurizer) = (kept.like(cases), Some(Arc::new(featurizer)));
        let sampled = |n| format!("there are so many training cases that one in {n} was taken");
        warnings.extend(sample.map(sampled));
        Ok(Dataset { backtest, sample, warnings, ..dataset })
    }

    pub fn data(&self) -> TaskCases<'_> {
        let Dataset { commit, snapshot, cases, featurizer, .. } = self;
        TaskCases { commit: *commit, snapshot, cases, featurizer: featurizer.as_deref() }
    }

    /// The same cases with their items, if they are a `top` question's.
    pub fn lists(&self, progress: &Progress) -> Result<Option<ListCases<'_>>> {
        let Some(asked) = self.data().asked() else { return Ok(None) };
        let Some(lists) = asked.lists(&self.snapshot, self.index.get())? else { return Ok(None) };
        self.index.get_or_init(|| lists.index.clone());
        ListCases::new(self.data(), (asked, lists), progress).map(Some)
    }

    /// What is still to be applied of the selection that it was made for.
    pub fn remaining(&self, selection: &Selection) -> Selection {
        if self.data().is_forecast() { Selection::default() } else { selection.clone() }
    }
}

fn kept_cases<'a>(snapshot: &'a Snapshot, spec: &FeatureSpec) -> Result<&'a Cases> {
    snapshot.cases(spec).ok_or_else(|| Error::internal("a task has no vectors"))
}

/// `data` has no cases yet.
fn one_offs(data: TaskCases<'_>, asked: &Asked, purpose: Purpose<'_>) -> Result<Bare> {
    let snapshot = data.snapshot;
    let (cases, visible) = asked.one_offs(snapshot, &asked.entities(snapshot, None)?)?;
    let mut bare = in_own_slices(cases, purpose)?;
    let name = &asked.question.name;
    let warning = format!(
        "{visible} entities are no cases, because `{name}` is known before their own slice"
    );
    bare.warnings.extend((visible > 0).then_some(warning));
    if matches!(purpose, Purpose::Export(_) | Purpose::Survey(_)) {
        return Ok(bare);
    }
    bare.cases.retain(|(_, case)| case.label(0).is_some());
    let most = snapshot.limits().cases.min(MOST_ONE_OFFS as u64) as usize;
    if bare.cases.len() > most {
        let cases = &data.cases.like(bare.cases.iter().cloned());
        let sample = sample(TaskCases { cases, ..data }, purpose, most)?;
        check_count(snapshot, sample.tested)?;
        bare.cases.retain(|(key, _)| sample.keys.contains(key));
        bare.warnings.extend(sample.warning);
    }
    Ok(bare)
}

/// Cases that selections are applied to later. Their columns are chosen on those that train.
fn in_own_slices(mut cases: Vec<(Row, Case)>, purpose: Purpose<'_>) -> Result<Bare> {
    let after =
        |selection: &Selection| wire::bounds_in(selection).map(|(_, to)| to.map(|to| to.plus(1)));
    // Cases that are near in time read the same parts of a series.
    cases.sort_by_key(|(_, case)| case.slice);
    let surveyed_before = match purpose {
        Purpose::Training(selection) | Purpose::Export(selection) | Purpose::Survey(selection) => {
            after(selection)?
        }
        Purpose::Evaluation(request) => {
            let from = request.test.as_ref().unwrap_or(&request.selection).from.as_ref();
            let trained = request.train.as_ref().map(after).transpose()?.flatten();
            let slices: Vec<Slice> = cases.iter().filter_map(|(_, case)| case.slice).collect();
            from.map(wire::slice_in)
                .transpose()?
                .or(trained)
                .or(slices.get(slices.len() / 2).copied())
        }
    };
    Ok(Bare { cases, surveyed_before, ..Bare::default() })
}

/// Of cases in order of their slices, those that a selection may come to use. The others need no
/// features. A retraining's check may reach back before its selection.
fn selectable(
    cases: &[(Row, Case)],
    purpose: Purpose<'_>,
    is_forecast: bool,
) -> Result<Range<usize>> {
    let (from, to) = match purpose {
        Purpose::Survey(_) => return Ok(0..0),
        // Its cases were made for the selection.
        _ if is_forecast => return Ok(0..cases.len()),
        Purpose::Export(selection) => wire::bounds_in(selection)?,
        Purpose::Training(selection) => (None, wire::bounds_in(selection)?.1),
        Purpose::Evaluation(_) => (None, None),
    };
    let from = from.filter(|_| cases.first().is_some_and(|(_, case)| case.slice.is_some()));
    let start = cases.partition_point(|(_, case)| case.slice < from);
    Ok(start..cases.partition_point(|(_, case)| to.is_none() || case.slice <= to).max(start))
}

fn forecasts(
    snapshot: &Snapshot,
    (asked, horizon): (&Asked, Interval),
    purpose: Purpose<'_>,
) -> Result<Bare> {
    let forecast_of = |selection: &Selection| {
        Forecast::new(asked, horizon, snapshot, selection.interpretations.as_deref())
    };
    let (selection, is_export) = match purpose {
        Purpose::Training(selection) => (selection, false),
        Purpose::Export(selection) | Purpose::Survey(selection) => (selection, true),
        Purpose::Evaluation(request) => return backtested(snapshot, forecast_of, request),
    };
    let forecast = forecast_of(selection)?;
    let chosen = Chosen::new(&forecast, snapshot.facts(), selection)?;
    let whole = chosen.listed.clone().filter(|_| is_export);
    let cutoffs =
        whole.clone().map_or_else(|| forecast.closed(&chosen), |listed| Ok(chosen.keep(listed)))?;
    let stride = if whole.is_some() { 1 } else { forecast.stride(&cutoffs) };
    let wanted =
        Wanted { cutoffs: &cutoffs, stride, declared: chosen.to, keeps_unlabelled: is_export };
    check_count(snapshot, forecast.count(&cutoffs) / stride)?;
    let (sample, warnings) = ((stride > 1).then_some(stride), forecast.warnings(&chosen));
    Ok(Bare { cases: forecast.cases(&wanted)?, sample, warnings, ..Bare::default() })
}

fn backtested<'a>(
    snapshot: &Snapshot,
    forecast_of: impl Fn(&Selection) -> Result<Forecast<'a>>,
    request: &EvaluateRequest,
) -> Result<Bare> {
    if request.folds.is_some()
        || request.repeats.is_some()
        || matches!(request.scheme, Some(Scheme::Folds | Scheme::LeaveOneOut))
    {
        let message = "a forecast is tested on later cut-offs than it trains on, since any other fold would know its future: use `rolling` or `split`";
        return Err(Error::invalid("invalid_scheme", message));
    }
    let [train, test] =
        [&request.train, &request.test].map(|side| side.as_ref().unwrap_or(&request.selection));
    let tester = forecast_of(test)?;
    let other =
        (train.interpretations != test.interpretations).then(|| forecast_of(train)).transpose()?;
    let trainer = other.as_ref().unwrap_or(&tester);
    let (backtest, [train, test]) = tester.backtest(trainer, snapshot.facts(), request)?;
    check_settings(backtest.scheme, request)?;

    let tested: Vec<Slice> = backtest.folds.iter().flat_map(|fold| fold.tested.clone()).collect();
    let trained: BTreeSet<Slice> =
        backtest.folds.iter().flat_map(|fold| fold.trained.clone()).collect();
    let trained: Vec<Slice> =
        trained.into_iter().filter(|it| tested.binary_search(it).is_err()).collect();
    let stride = trainer.stride(&trained);
    check_count(snapshot, tester.count(&tested))?;
    let wanted =
        |cutoffs, stride, declared| Wanted { cutoffs, stride, declared, keeps_unlabelled: false };
    let mut cases = trainer.cases(&wanted(&trained, stride, train.to.or(test.to)))?;
    cases.extend(tester.cases(&wanted(&tested, 1, test.to))?);
    cases.sort_by(|a, b| a.0.cmp(&b.0));
    let surveyed_before =
        backtest.folds.first().and_then(|fold| Some(fold.trained.last()?.plus(1)));
    let (sample, warnings) = ((stride > 1).then_some(stride), tester.warnings(&test));
    Ok(Bare { cases, surveyed_before, backtest: Some(backtest), sample, warnings })
}

fn check_count(snapshot: &Snapshot, count: usize) -> Result<()> {
    let (count, limit) = (count as u64, snapshot.limits().cases);
    if count > limit {
        Err(klog_dataflow::Error::TooManyCases { count, limit }.into())
    } else {
        Ok(())
    }
}

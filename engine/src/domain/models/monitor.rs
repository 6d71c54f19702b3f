//! Whether a model is still good. Any past moment can be computed again, so no request is logged.

use std::collections::BTreeMap;
use std::sync::Arc;

use klog_kernel::Case;
use klog_lang::{Row, Slice, TimeUnit};
use klog_proto::{FeatureDrift, JobMonitor, Monitor, MonitorQuery, Scores, Selection};

use super::{ModelsHandle, reasons};
use crate::cases::{Dataset, Purpose, closed_since};
use crate::domain::DomainState;
use crate::domain::catalog::UsableModel;
use crate::error::{Error, Result};
use crate::learning::{FEWEST_CASES, MOST_PERIODS, Profile, Progress, by_job, is_too_little};
use crate::wire;

const TOLERANCE: f64 = 0.1;
const MAX_DRIFT: f64 = 0.2;
const DRIFTS_LISTED: usize = 20;
/// So many of the features that are past the bound are each an alarm.
const DRIFTS_TOLD: usize = 3;

/// A model at one commit.
struct Review<'a> {
    state: &'a DomainState,
    model: &'a UsableModel,
    /// Those that it was trained on, or the first and the last of many.
    trained: Vec<Slice>,
    progress: &'a Progress,
}

impl ModelsHandle {
    /// The figures are kept until the next commit, and the metrics show the last ones.
    pub fn monitor(&self, query: &MonitorQuery, progress: &Progress) -> Result<Monitor> {
        let bound = |field: &str, given: Option<f64>, default: f64| match given.unwrap_or(default) {
            bound if bound >= 0.0 && bound.is_finite() => Ok(bound),
            _ => {
                let message = format!("the parameter `{field}` must be a number from 0 up");
                Err(Error::malformed("invalid_parameter", message).with("field", field))
            }
        };
        let tolerance = bound("tolerance", query.tolerance, TOLERANCE)?;
        let max_drift = bound("max_drift", query.max_drift, MAX_DRIFT)?;
        let (state, model) = self.state_for(query.model, progress)?;
        let figures = match model.monitored.load_full().filter(|it| it.commit == state.commit) {
            Some(known) => known,
            None => {
                let trained = model.record.training.slices.iter().map(wire::slice_in);
                let trained = trained.collect::<Result<_>>()?;
                Arc::new(Review { state: &state, model: &model, trained, progress }.figures()?)
            }
        };
        model.monitored.store(Some(figures.clone()));
        let monitor = Monitor { tolerance, max_drift, ..Monitor::clone(&figures) };
        Ok(Monitor { alarms: alarms(&monitor), ..monitor })
    }
}

impl Review<'_> {
    fn figures(&self) -> Result<Monitor> {
        let (model, mut warnings) = (self.model, Vec::new());
        let since = self.since_training()?;
        let jobs = if model.is_for_lists() {
            let lists =
                unless_too_little(since.as_ref().map_or(Ok(None), |it| it.lists(self.progress)))?;
            let job = model.trained.realised_lists(
                lists.flatten(),
                self.expected_of_lists()?,
                self.progress,
            )?;
            vec![(String::new(), job)]
        } else {
            let training = &model.record.training;
            let expected =
                |name: &str| training.job.as_ref().or(training.jobs.get(name))?.scores.clone();
            model.trained.realised(since.as_ref().map(Dataset::data), self.last(), expected)
        };
        warnings.extend(jobs.iter().find_map(|(_, job)| unjudged(job)).map(String::from));
        let drift = match self.newest(since.as_ref())? {
            None => Err("drift is not measured for lists"),
            Some(cases) if cases.len() < FEWEST_CASES => {
                Err("there are too few new cases to measure drift on")
            }
            Some(cases) => Ok(self.drift(&cases)?),
        };
        warnings.extend(drift.as_ref().err().map(|why| why.to_string()));
        let ((job, jobs), drift) = (by_job(jobs), drift.unwrap_or_default());
        let (commit, model) = (self.state.commit, model.version);
        Ok(Monitor { commit, model, job, jobs, drift, warnings, ..Monitor::default() })
    }

    fn last(&self) -> Option<Slice> {
        self.trained.last().copied()
    }

    fn dataset(&self, purpose: Purpose<'_>) -> Result<Dataset> {
        self.state.model_dataset(self.model, purpose, self.progress.cancel_flag())
    }

    /// The cases from the last trained slice on, or a forecast's at the cut-offs that have closed since.
    fn since_training(&self) -> Result<Option<Dataset>> {
        let Some((asked, last)) = self.model.asked().filter(|it| it.is_forecast()).zip(self.last())
        else {
            let from = self.last().map(wire::slice_out);
            return self
                .dataset(Purpose::Export(&Selection { from, ..Selection::default() }))
                .map(Some);
        };
        let mut cutoffs = closed_since(asked, &self.state.snapshot, last)?;
        cutoffs.drain(..cutoffs.len().saturating_sub(MOST_PERIODS));
        if cutoffs.is_empty() {
            return Ok(None);
        }
        let cutoffs = Some(cutoffs.into_iter().map(wire::slice_out).collect());
        unless_too_little(
            self.dataset(Purpose::Training(&Selection { cutoffs, ..Selection::default() })),
        )
    }

    /// The cases up to the last slice of the training, as today's facts have them.
    fn until_training(&self) -> Result<Dataset> {
        let to = self.last().map(wire::slice_out);
        self.dataset(Purpose::Training(&Selection { to, ..Selection::default() }))
    }

    /// Lists have no validation scores, so a retraining's check stands in. It is made once if need be.
    fn expected_of_lists(&self) -> Result<Option<Scores>> {
        let record = &self.model.record;
        if let Some(known) = self.model.monitored.load_full() {
            return Ok(known.job.as_ref().and_then(|job| job.expected.clone()));
        }
        let check = || match self.until_training()?.lists(self.progress)? {
            Some(lists) => lists.check(&record.training.learner, self.progress),
            None => Ok(None),
        };
        let check = match &record.check {
            Some(check) => Some(check.clone()),
            None => unless_too_little(check())?.flatten(),
        };
        Ok(check.and_then(|check| check.scores.into_values().next()))
    }

    /// The cases that show how the features are now, labelled or not. Lists have none.
    fn newest(&self, since: Option<&Dataset>) -> Result<Option<Vec<(Row, Case)>>> {
        let snapshot = &self.state.snapshot;
        let Some(featurizer) = self.model.featurizer.as_ref().filter(|it| it.is_forecast()) else {
            let all = since.iter().flat_map(|dataset| dataset.data().cases.iter());
            let recent = all.filter(|(_, case)| case.slice.is_none() || case.slice >= self.last());
            let (new, old): (Vec<_>, Vec<_>) = recent
                .partition(|(key, case)| self.model.trained.is_new(key, case.slice, self.last()));
            // The values of those that it has learned from may have been changed.
            let old = old.into_iter().filter(|_| new.len() < FEWEST_CASES);
            return Ok(Some(
                old.chain(new.clone()).map(|(key, case)| (key.clone(), case.clone())).collect(),
            ));
        };
        let Some(asked) = self.model.asked().filter(|_| !self.model.is_for_lists()) else {
            return Ok(None);
        };
        let time = |name: Row| {
            let time = self.on_a_trained_weekday(featurizer.common_time(snapshot, &name)?);
            Some((name, time))
        };
        let times = BTreeMap::from_iter(snapshot.facts().names().filter_map(time));
        let at = |key: &Row| times.get(&key.prefix(1)).copied();
        let mut cases = Profile::sample(asked.cases(snapshot, None, at)?);
        featurizer.fill(snapshot, None, &mut cases, None, self.progress.cancel_flag())?;
        Ok(Some(cases))
    }

    /// Short windows differ by the day of the week. So if the training's cut-offs were all at one
    /// time of the week, this is the last such time up to the given one.
    fn on_a_trained_weekday(&self, time: Slice) -> Slice {
        let week = i128::from(TimeUnit::Week.length());
        let past =
            |it: &Slice| (i128::from(time.ordinal()) - i128::from(it.ordinal())).rem_euclid(week);
        match self.trained.first().map(past).filter(|_| time.as_integer().is_none()) {
            Some(days) if self.trained.iter().all(|it| past(it) == days) => time.plus(-days),
            _ => time,
        }
    }

    fn drift(&self, cases: &[(Row, Case)]) -> Result<Vec<FeatureDrift>> {
        let (model, columns) = (self.model, self.model.columns());
        let profile = match &model.record.profile {
            Some(stored) => stored.clone(),
            None => Arc::new(Profile::new(self.until_training()?.data(), &model.trained)),
        };
        let mut shifts = profile.shifts(cases.iter().map(|(key, case)| (key, case)), columns.len());
        shifts.sort_by(|a, b| {
            (b.shift * b.reliance)
                .total_cmp(&(a.shift * a.reliance))
                .then(b.reliance.total_cmp(&a.reliance))
        });
        shifts.truncate(DRIFTS_LISTED);
        let hashed = shifts.iter().map(|it| it.number).filter(|&it| it as usize > columns.len());
        let mut words =
            reasons::words_for(&self.state.snapshot, model, hashed.collect(), self.progress)?;
        let named = shifts.into_iter().map(|it| {
            let name = columns.get(it.number as usize - 1).map(|column| column.name.clone());
            let feature = name.or_else(|| words.remove(&it.number));
            let feature = feature
                .unwrap_or_else(|| format!("feature {}, which no present case has", it.number));
            FeatureDrift {
                feature,
                shift: it.shift,
                reliance: it.reliance,
                drift: it.shift * it.reliance,
            }
        });
        Ok(named.collect())
    }
}

fn unless_too_little<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if is_too_little(&error) => Ok(None),
        other => other.map(Some),
    }
}

/// Why a job has no `loss`, if it has none.
fn unjudged(job: &JobMonitor) -> Option<&'static str> {
    job.loss.is_none().then_some(match &job.expected {
        _ if job.realised.is_empty() => {
            "no period has closed since the training, so there is no score yet"
        }
        None => "the model had too few cases for validation, so no score is expected of it",
        Some(_) => "too few cases have got their labels since the training to judge its score",
    })
}

fn alarms(monitor: &Monitor) -> Vec<String> {
    let Monitor { tolerance, max_drift, .. } = monitor;
    let only = monitor.job.iter().map(|job| (String::new(), job));
    let jobs = only.chain(monitor.jobs.iter().map(|(name, job)| (format!(" of `{name}`"), job)));
    let worse = jobs.filter_map(|(whose, job)| {
        let loss = job.loss.filter(|&loss| loss > *tolerance && Some(loss) > job.loss_noise)?;
        let (name, expected) = (job.score_name, job.expected.as_ref()?.get(job.score_name)?);
        Some(format!(
            "the newest cases' {name}{whose} is worse than the expected {expected:.3}: a loss of \
             {loss:.2}, where the tolerance is {tolerance}"
        ))
    });
    let drifted = monitor.drift.iter().filter(|it| it.drift > *max_drift).take(DRIFTS_TOLD);
    let drifted = drifted.map(|FeatureDrift { feature, drift, .. }| {
        format!("{feature} is not as it was in training: a drift of {drift:.2}, where the bound is {max_drift}")
    });
    worse.chain(drifted).collect()
}

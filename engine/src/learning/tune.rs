//! Searches feature settings and `c` by validation within a selection.

use std::sync::Arc;

use klog_kernel::{Match, Settings, Vector};
use klog_lang::Row;
use klog_learn::{self as learn, Metric, Pool, Progress};
use klog_proto::{self as proto, Cost, Learner, ScoreName, Trial, TuneRequest};
use xxhash_rust::xxh3::xxh3_64;

use super::TaskCases;
use super::error::no_cases;
use super::labelled::LabelledCases;
use super::learner::{check_factor, learner_for};
use super::scores::{metric_in, metric_out};
use super::search::{Shape, Space, bad};
use super::selection::{Bounds, Member};
use crate::error::Result;

/// Settings are compared on at most this many cases: the newest, or a sample.
const MOST_CASES: usize = 20_000;
/// Settings whose vectors hold more values than this in all, at 24 bytes each, are passed over.
const MOST_VALUES: usize = 30_000_000;
/// Vectors are computed so many at a time, so that writes get their turn in between.
const CASES_AT_ONCE: usize = 512;
const MOST_SHAPES: usize = 200;
const MOST_COSTS: usize = 50;

/// Computes the vectors of these cases under other settings.
pub type Vectors<'a> = &'a dyn Fn(&Settings, &[&Row]) -> Result<Vec<Arc<Vector>>>;

pub struct Tuned {
    pub score_name: ScoreName,
    pub trials: Vec<Trial>,
    pub best: Trial,
    /// With the best trial's `c`.
    pub learner: Learner,
    pub warnings: Vec<String>,
}

/// `settings` and `learner` are the task's.
pub fn tune(
    data: TaskCases,
    (settings, learner): (&Settings, &Learner),
    request: &TuneRequest,
    vectors: Vectors,
    progress: &Progress,
) -> Result<Tuned> {
    let learner = learner_for(data, learner, request.learner.as_ref())?;
    if learner.c.is_none() && request.c.is_some() {
        return Err(bad("`trees` has no `c` to tune"));
    }
    let space = Space::new(request, Shape::of(settings))?;
    let (members, note) = Bounds::new(data, &request.selection)?.labelled(data)?;
    let mut warnings = Vec::from_iter(note);
    if members.len() > MOST_CASES {
        let count = members.len();
        warnings.push(format!("settings were compared on {MOST_CASES} of the {count} cases"));
    }
    let cases = &LabelledCases::new(data, sample(members))?;
    let metric = request.score.map_or_else(|| Metric::main(cases.jobs[0].label_kind()), metric_in);
    let (pool, costs) = (cases.pool(), costs(request)?);
    let tuner =
        Tuner { cases, pool, settings, learner: &learner, costs, metric, vectors, progress };
    let starts = space.starts();
    if starts.len() > MOST_SHAPES {
        return Err(bad(format!("the lists make more than {MOST_SHAPES} combinations")));
    }
    let rate = |shape| tuner.try_shape(shape, &mut warnings);
    let climb = learn::climb(starts, |shape| space.neighbours(shape), rate, progress)?;
    let too_large = || bad("every setting makes too many features: list smaller ones");
    let best = trial_out(climb.best.ok_or_else(too_large)?, metric);
    Ok(Tuned {
        score_name: metric_out(metric),
        trials: climb.trials.into_iter().map(|trial| trial_out(trial, metric)).collect(),
        learner: Learner { c: learner.c.map(|_| Cost::Fixed(best.c)), ..learner.clone() },
        best,
        warnings,
    })
}

fn trial_out(trial: learn::Trial<Shape>, metric: Metric) -> Trial {
    let Shape { radius, distance, matching } = trial.settings;
    let matching = if matching == Match::Soft { proto::Match::Soft } else { proto::Match::Hard };
    Trial { radius, distance, matching, c: trial.c, score: metric.oriented(trial.rating) }
}

/// The newest cases, with ties left to a hash of their keys.
fn sample(mut members: Vec<Member>) -> Vec<Member> {
    if members.len() > MOST_CASES {
        members.sort_by_cached_key(|member| (member.tick(), xxh3_64(member.key.as_bytes())));
        members.drain(..members.len() - MOST_CASES);
    }
    members
}

/// The values of `c` that the request allows, if it does not leave them to the search.
fn costs(request: &TuneRequest) -> Result<Option<Vec<f64>>> {
    let fixed = match request.learner.as_ref().and_then(|learner| learner.c) {
        Some(Cost::Fixed(c)) => Some(vec![c]),
        _ => None,
    };
    let Some(costs) = request.c.clone().or(fixed) else { return Ok(None) };
    if !(1..=MOST_COSTS).contains(&costs.len()) {
        return Err(bad(format!("`c` must list 1 to {MOST_COSTS} values")));
    }
    costs.iter().try_for_each(|&c| check_factor("`c`", c))?;
    Ok(Some(costs))
}

struct Tuner<'a> {
    cases: &'a LabelledCases<'a>,
    pool: Pool<'a>,
    settings: &'a Settings,
    learner: &'a Learner,
    costs: Option<Vec<f64>>,
    metric: Metric,
    vectors: Vectors<'a>,
    progress: &'a Progress,
}

impl Tuner<'_> {
    /// Each `c` tried, with its rating.
    fn try_shape(&self, shape: Shape, warnings: &mut Vec<String>) -> Result<Vec<(f64, f64)>> {
        let Some(vectors) = self.compute(&shape.within(self.settings))? else {
            let Shape { radius, distance, matching } = shape;
            warnings.push(format!(
                "{matching:?} match with radius {radius} and distance {distance} makes too many \
                 features, and was passed over"
            ));
            return Ok(Vec::new());
        };
        let matrix = self.cases.matrix_of(vectors.iter().map(|vector| &**vector));
        let mut judged = Vec::new();
        for (labelling, study) in
            self.cases.studies(&self.pool, &matrix, self.learner, self.progress)
        {
            if self.metric.applies_to(study.kind()) {
                let examples = study.all_examples().map_err(|error| labelling.fault(error))?;
                let folds = study.validation_folds(&examples);
                judged.push((study, folds));
            }
        }
        let name = metric_out(self.metric);
        if judged.is_empty() {
            return Err(bad(format!("the score `{name}` does not apply to this task's labels")));
        }
        let rated = learn::rate_costs(&judged, self.metric, self.costs.as_deref())?;
        if rated.is_empty() {
            let zero = (self.metric == Metric::Mape).then_some("a label of 0 leaves it undefined");
            let message = format!("there are too few labelled cases to measure `{name}` on");
            return Err(no_cases(message).adding(zero));
        }
        Ok(rated)
    }

    /// The cases' vectors under some settings. It gives up as soon as they look too large.
    fn compute(&self, settings: &Settings) -> Result<Option<Vec<Arc<Vector>>>> {
        let members = &self.cases.members;
        if settings == self.settings {
            return Ok(Some(members.iter().map(|member| member.case.vector.clone()).collect()));
        }
        let keys: Vec<&Row> = members.iter().map(|member| member.key).collect();
        let (probe, rest) = keys.split_at(keys.len().min(CASES_AT_ONCE / 16));
        let (mut vectors, mut values) = (Vec::new(), 0);
        for keys in std::iter::once(probe).chain(rest.chunks(CASES_AT_ONCE)) {
            self.progress.proceed()?;
            let computed = (self.vectors)(settings, keys)?;
            values += computed.iter().map(|vector| vector.indices.len()).sum::<usize>();
            vectors.extend(computed);
            if values * members.len() > MOST_VALUES * vectors.len() {
                return Ok(None);
            }
        }
        Ok(Some(vectors))
    }
}

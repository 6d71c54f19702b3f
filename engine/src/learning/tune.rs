//! Searches feature settings and `c` by validation within a selection.

use std::sync::Arc;

use klog_kernel::{Match, Settings, Vector};
use klog_lang::Row;
use klog_learn::{Fold, Matrix, Progress, Scored};
use klog_proto::{self as proto, Cost, Learner, ScoreName, Trial, TuneRequest};
use xxhash_rust::xxh3::xxh3_64;

use super::error::no_cases;
use super::learner::{check_factor, learner_for};
use super::pool::{Pool, sparse};
use super::search::{Shape, Space, bad};
use super::selection::{Bounds, Member};
use super::study::Study;
use super::{TaskCases, scores};
use crate::error::Result;

/// Settings are compared on at most this many cases: the newest, or a sample.
const MOST_CASES: usize = 20_000;
/// Settings whose vectors hold more values than this in all, at 24 bytes each, are passed over.
const MOST_VALUES: usize = 30_000_000;
/// Vectors are computed so many at a time, so that writes get their turn in between.
const CASES_AT_ONCE: usize = 512;
const MOST_SHAPES: usize = 200;
const MOST_COSTS: usize = 50;
/// The climb moves only for a gain of this fraction: less is noise, and is paid for in time.
const LEAST_GAIN: f64 = 1e-3;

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
    let space = Space::new(request, Shape::of(settings))?;
    let (members, note) = Bounds::new(data, &request.selection)?.labelled(data)?;
    let mut warnings = Vec::from_iter(note);
    if members.len() > MOST_CASES {
        let count = members.len();
        warnings.push(format!("settings were compared on {MOST_CASES} of the {count} cases"));
    }
    let pool = Pool::new(data.cases.target(), sample(members))?;
    let score_name = request.score.unwrap_or_else(|| scores::main_score(pool.jobs[0].job()));
    let costs = costs(request)?;
    let tuner = Tuner { pool, settings, learner, costs, score_name, vectors, progress };
    let (trials, best) = tuner.climb(&space, &mut warnings)?;
    let learner = Learner { c: Some(Cost::Fixed(best.c)), ..tuner.learner };
    Ok(Tuned { score_name, trials, best, learner, warnings })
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
    pool: Pool<'a>,
    settings: &'a Settings,
    learner: Learner,
    costs: Option<Vec<f64>>,
    score_name: ScoreName,
    vectors: Vectors<'a>,
    progress: &'a Progress,
}

impl Tuner<'_> {
    /// Gives every trial, and the best.
    fn climb(&self, space: &Space, warnings: &mut Vec<String>) -> Result<(Vec<Trial>, Trial)> {
        let (mut tried, mut trials) = (Vec::new(), Vec::new());
        let mut best: Option<(Shape, f64, f64)> = None;
        let (mut round, mut least_gain) = (space.starts(), 0.0);
        if round.len() > MOST_SHAPES {
            return Err(bad(format!("the lists make more than {MOST_SHAPES} combinations")));
        }
        while !round.is_empty() {
            let before = best;
            self.progress.expect(round.len());
            for shape in round {
                if !tried.contains(&shape) {
                    tried.push(shape);
                    for (c, rating) in self.try_shape(shape, warnings)? {
                        trials.push(self.trial(shape, c, rating));
                        if best.is_none_or(|best| rating > best.2) {
                            best = Some((shape, c, rating));
                        }
                    }
                }
                self.progress.advance();
            }
            let gain = |now: f64| before.is_none_or(|b| now - b.2 > least_gain * b.2.abs());
            let onward = best.filter(|best| gain(best.2));
            round = onward.map_or_else(Vec::new, |best| space.neighbours(best.0));
            least_gain = LEAST_GAIN;
        }
        let too_large = || bad("every setting makes too many features: list smaller ones");
        let (shape, c, rating) = best.ok_or_else(too_large)?;
        Ok((trials, self.trial(shape, c, rating)))
    }

    fn trial(&self, Shape { radius, distance, matching }: Shape, c: f64, rating: f64) -> Trial {
        let matching =
            if matching == Match::Soft { proto::Match::Soft } else { proto::Match::Hard };
        let score = if self.score_name.higher_is_better() { rating } else { -rating };
        Trial { radius, distance, matching, c, score }
    }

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
        let matrix = Matrix::new(vectors.iter().map(|vector| sparse(vector)).collect());
        let mut judged = Vec::new();
        for study in Study::all(&self.pool, &matrix, &self.learner, self.progress) {
            if scores::applies(self.score_name, study.labelling().job()) {
                let folds = study.validation_folds(&study.all_examples()?);
                judged.push((study, folds));
            }
        }
        self.rate_costs(&judged)
    }

    /// The first job leads the search for `c`, and a rating is the mean over the jobs.
    fn rate_costs(&self, judged: &[(Study, Vec<Fold>)]) -> Result<Vec<(f64, f64)>> {
        let name = self.score_name;
        let Some(((leader, folds), others)) = judged.split_first() else {
            return Err(bad(format!("the score `{name}` does not apply to this task's labels")));
        };
        let rate = |study: &Study, folds: &[Fold], c| -> Result<Option<f64>> {
            Ok(scores::rate(study.labelling(), name, &study.trainer().validate(folds, c)?))
        };
        let mut rated = Vec::new();
        if let Some(costs) = &self.costs {
            for &c in costs {
                rated.extend(rate(leader, folds, c)?.map(|rating| (c, rating)));
            }
        } else {
            let judge = |folds: &[Vec<Scored>]| scores::rate(leader.labelling(), name, folds);
            rated = leader.trainer().search_c(folds, &judge)?;
        }
        for (c, rating) in &mut rated {
            let mut ratings = vec![*rating];
            for (study, folds) in others {
                ratings.extend(rate(study, folds, *c)?);
            }
            *rating = ratings.iter().sum::<f64>() / ratings.len() as f64;
        }
        if rated.is_empty() {
            let message = format!("there are too few labelled cases to measure `{name}` on");
            return Err(no_cases(message));
        }
        Ok(rated)
    }

    /// Gives nothing as soon as the vectors look like being too large.
    fn compute(&self, settings: &Settings) -> Result<Option<Vec<Arc<Vector>>>> {
        let members = &self.pool.members;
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

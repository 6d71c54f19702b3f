//! Tuning: a race between trials, whose settings the caller chooses.
//!
//! A *rating* is a score turned so that more is better. Every trial is rated on the same held-out
//! cases, so the difference between two has far less noise than either rating. The best of many
//! trials is partly the luckiest, which is why the first one keeps its place unless it is beaten
//! clearly, and why the winner's rating is no estimate of how it does on new cases.

mod rating;

pub use self::rating::Gain;
use self::rating::Rating;
use crate::blend::ComponentScores;
use crate::{Error, Example, Fold, Method, Metric, Scored, Study};

/// A gain of less than this share of the rating is not worth its time, however sure it is.
const LEAST_GAIN: f64 = 2e-3;
/// A trial is dropped if so many standard errors more would not give it the least gain.
const TO_DROP: f64 = 1.0;
/// By how many it must beat the leader to take the lead.
const TO_LEAD: f64 = 1.0;
/// By how many it must beat the first trial to win. Two would do for one trial, but this is the best
/// of a dozen, and the noise knows nothing of how models vary with their training cases.
const TO_WIN: f64 = 3.0;

/// Trials are known by their numbers, from 0 in the order in which they ran.
pub struct Race {
    metric: Metric,
    /// For each job.
    courses: Vec<Course>,
    trials: Vec<Trial>,
    leader: usize,
}

/// What every trial of one job is fitted to and tested on.
struct Course {
    examples: Vec<Example>,
    /// Only a trial that keeps up on the early folds goes on to the late ones.
    stages: [Vec<Fold>; 2],
}

struct Trial {
    /// On the early folds, if they define the metric.
    early: Option<Rating>,
    /// On all the folds, unless it was dropped.
    whole: Option<Rating>,
    rating: f64,
}

/// What trials on one matrix can take from each other.
#[derive(Default)]
pub struct SharedFits(foldhash::HashMap<(usize, usize), ComponentScores>);

impl Race {
    /// There is a study for each job to be judged, with its examples. Every trial must be of the
    /// same pool, jobs and seed.
    pub fn new(metric: Metric, jobs: Vec<(&Study, Vec<Example>)>) -> Race {
        let course = |(study, examples): (&Study, Vec<Example>)| {
            let mut early = match study.recipe.method {
                Method::Trees(_) | Method::Auto(_) => study.trainer().enough_folds(&examples),
                _ => study.validation_folds(&examples),
            };
            let late = early.split_off(early.len() / 2);
            Course { examples, stages: [early, late] }
        };
        let courses = jobs.into_iter().map(course).collect();
        Race { metric, courses, trials: Vec::new(), leader: 0 }
    }

    /// The `c` that the first job's study would choose for itself, by this race's metric.
    pub fn best_c(&self, study: &Study) -> Result<f64, Error> {
        study.best_c(&self.first_folds(), self.metric)
    }

    /// The values of `c` that suit the length of the first job's vectors, in ascending order, and
    /// the most usual among them.
    pub fn costs(&self, study: &Study) -> (Vec<f64>, f64) {
        study.trainer().costs(&self.first_folds())
    }

    fn first_folds(&self) -> Vec<Fold> {
        self.courses.first().map_or_else(Vec::new, |course| course.stages.concat())
    }

    /// Runs a trial, and gives its number; or nothing, if the folds leave the metric undefined.
    pub fn run(
        &mut self,
        studies: &[Study],
        c: f64,
        shared: &mut SharedFits,
    ) -> Result<Option<usize>, Error> {
        let mut held_out = vec![Vec::new(); studies.len()];
        let early = self.run_stage(0, studies, c, shared, &mut held_out)?;
        if let Some(rating) = early.as_ref().and_then(|early| self.if_hopeless(early)) {
            self.trials.push(Trial { early, whole: None, rating });
            return Ok(Some(self.trials.len() - 1));
        }
        let Some(whole) = self.run_stage(1, studies, c, shared, &mut held_out)? else {
            return Ok(None);
        };
        let trial = self.trials.len();
        self.trials.push(Trial { early, rating: whole.value, whole: Some(whole) });
        if self.beats(trial, self.leader, TO_LEAD) {
            self.leader = trial;
        }
        Ok(Some(trial))
    }

    /// The rating of a trial that the early folds give no hope of the lead.
    fn if_hopeless(&self, early: &Rating) -> Option<f64> {
        let leader = self.trials.get(self.leader)?;
        let Gain { mean, noise } = early.gain_over(leader.early.as_ref()?);
        let is_hopeless = mean + TO_DROP * noise < LEAST_GAIN * leader.rating.abs();
        is_hopeless.then_some(leader.rating + mean.min(0.0))
    }

    /// Adds a stage's folds to each job's, and rates all those so far.
    fn run_stage(
        &self,
        stage: usize,
        studies: &[Study],
        c: f64,
        shared: &mut SharedFits,
        held_out: &mut [Vec<Vec<Scored>>],
    ) -> Result<Option<Rating>, Error> {
        for ((study, course), held_out) in studies.iter().zip(&self.courses).zip(&mut *held_out) {
            let (trainer, folds) = (study.trainer(), &course.stages[stage]);
            held_out.extend(match study.recipe.method {
                _ if folds.is_empty() => Vec::new(),
                Method::Trees(settings) | Method::Auto(settings) => {
                    let known = shared.0.entry((study.job, stage)).or_default();
                    let data = (&course.examples[..], &folds[..]);
                    rayon::scope(|_| trainer.validate_blend(settings, data, c, known))?
                }
                _ => trainer.validate(folds, c)?,
            });
        }
        let jobs: Vec<_> = studies.iter().zip(&*held_out).collect();
        Ok(Rating::new(self.metric, &jobs))
    }

    /// The trial that others are held against. It changes only for a gain beyond the noise.
    pub fn leader(&self) -> usize {
        self.leader
    }

    /// Of the trials that have clearly beaten the first one, the leader or else the best. If none
    /// has, the first.
    pub fn winner(&self) -> usize {
        if self.beats(self.leader, 0, TO_WIN) {
            return self.leader;
        }
        let clear = (0..self.trials.len()).filter(|&trial| self.beats(trial, 0, TO_WIN));
        clear.rev().max_by(|&a, &b| self.rating(a).total_cmp(&self.rating(b))).unwrap_or(0)
    }

    /// That of a dropped trial is the rating of the leader that it lost to, less any distance by which
    /// it trailed.
    pub fn rating(&self, trial: usize) -> f64 {
        self.trials[trial].rating
    }

    pub fn is_dropped(&self, trial: usize) -> bool {
        self.trials[trial].whole.is_none()
    }

    /// Whether a trial is better than another at all, so that a further step that way may pay.
    pub fn improves(&self, trial: usize, other: usize) -> bool {
        self.beats(trial, other, 0.0)
    }

    /// What a trial gains over another, unless either was dropped.
    pub fn gain(&self, trial: usize, other: usize) -> Option<Gain> {
        Some(self.trials[trial].whole.as_ref()?.gain_over(self.trials[other].whole.as_ref()?))
    }

    fn beats(&self, trial: usize, other: usize, errors: f64) -> bool {
        let least = LEAST_GAIN * self.rating(other).abs();
        self.gain(trial, other).is_some_and(|gain| gain.mean > least.max(errors * gain.noise))
    }
}

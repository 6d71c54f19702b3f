//! Searches a task's features and its learner's settings by validation within a selection.

mod budget;
mod tuner;
mod vectors;

use std::time::Instant;

use klog_learn::{Metric, Progress};
use klog_proto::{Cost, Learner, Match, Task, Trial, TuneRequest, Tuning};
use xxhash_rust::xxh3::xxh3_64;

use self::budget::Budget;
use self::tuner::{Excess, Setup, TrialSettings, Tuner};
use self::vectors::{VectorSource, check_family};
use super::TaskCases;
use super::labelled::LabelledCases;
use super::learner::learner_for;
use super::scores::{metric_in, metric_out};
use super::search::{Features, Shape, Space};
use super::selection::{Bounds, Member};
use crate::error::Result;
use crate::settings::{complete, learner_of};

/// Settings are compared on at most this many cases: the newest, or a sample.
const MOST_CASES: usize = 20_000;

/// The task must be complete, and the cases its own. The budget counts from when the request `began`.
pub fn tune(
    data: TaskCases,
    task: &Task,
    (request, began): (&TuneRequest, Instant),
    progress: &Progress,
) -> Result<Tuning> {
    let budget = Budget::new(began, request.budget, data.is_asked())?;
    let learner = &learner_for(data, &learner_of(task), request.learner.as_ref())?;
    let check = |family| check_family(data, task, family);
    let space = &Space::new(request, (Features::of(task), learner), check)?;
    let (members, note) = Bounds::new(data, &request.selection)?.labelled(data)?;
    let mut warnings = Vec::from_iter(note);
    if members.len() > MOST_CASES {
        let count = members.len();
        warnings.push(format!("settings were compared on {MOST_CASES} of the {count} cases"));
    }
    let cases = &LabelledCases::new(data, sample(members))?;
    let metric =
        request.score.map_or_else(|| Ok(Metric::main(cases.jobs[0].label_kind())), metric_in)?;
    let pool = &cases.pool();
    let setup = Setup { cases, pool, learner, metric, space, progress };
    let mut tuner = Tuner::start(setup, VectorSource::new(cases, task))?;
    if budget.limit(progress, |stop| tuner.search(stop))?.is_none() {
        warnings.push(format!(
            "the search was cut short by its `budget` of {} seconds: a larger one may find more",
            budget.seconds
        ));
    }
    warnings.extend(tuner.passed_over.iter().map(passed_over));

    let winner = tuner.race.winner();
    let TrialSettings { features, c, leaves } = &tuner.trials[winner];
    let is_kept = learner.c.is_none() || winner == 0 && space.costs.is_none();
    let c = if is_kept { learner.c } else { Some(Cost::Fixed(*c)) };
    let learner = Some(Learner { c, leaves: *leaves, ..learner.clone() });
    let best = Task { learner, threshold: None, ..features.within(task) };
    Ok(Tuning {
        commit: data.commit,
        score_name: metric_out(metric),
        trials: (0..tuner.trials.len()).map(|at| trial_out(&tuner, at, metric)).collect(),
        score: metric.oriented(tuner.race.rating(winner)),
        best: complete(&best, data.snapshot.program())?,
        applied: false,
        warnings,
    })
}

/// The newest cases, with ties left to a hash of their keys.
fn sample(mut members: Vec<Member>) -> Vec<Member> {
    if members.len() > MOST_CASES {
        members.sort_by_cached_key(|member| (member.tick(), xxh3_64(member.key.as_bytes())));
        members.drain(..members.len() - MOST_CASES);
    }
    members
}

fn trial_out(Tuner { race, trials, .. }: &Tuner, trial: usize, metric: Metric) -> Trial {
    let TrialSettings { features: Features { families, shape }, c, leaves } = trials[trial].clone();
    let Shape { radius, distance, matching } =
        shape.unwrap_or(Shape { radius: 0, distance: 0, matching: Match::Soft });
    Trial {
        features: families,
        radius,
        distance,
        matching,
        c,
        leaves,
        score: metric.oriented(race.rating(trial)),
        noise: race.gain(trial, 0).map(|gain| gain.noise),
        dropped: race.is_dropped(trial),
        chosen: trial == race.winner(),
    }
}

fn passed_over((features, excess): &(Features, Excess)) -> String {
    let settings = match features.shape {
        Some(Shape { radius, distance, matching }) => {
            format!("{matching:?} match with radius {radius} and distance {distance}")
        }
        None => format!("the choice of {:?}", features.families).to_lowercase(),
    };
    match excess {
        Excess::Size => format!("{settings} makes too many features, and was passed over"),
        Excess::Time => format!(
            "{settings} is too slow to compute, and was passed over: to wait for it, list a \
             `radius` and a `distance`"
        ),
    }
}

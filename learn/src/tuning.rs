//! Tuning: a climb through settings that the caller defines, with a search for `c` at each.
//!
//! A *rating* is a score turned so that more is better. The best trial's rating was chosen for
//! being high, so it is no estimate of how the settings do on new cases.

use crate::{Error, Fold, Metric, Progress, Study};

/// The climb moves only for a gain of this fraction: less is noise, and is paid for in time.
const LEAST_GAIN: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trial<S> {
    pub settings: S,
    pub c: f64,
    pub rating: f64,
}

pub struct Climb<S> {
    /// In the order in which they were made.
    pub trials: Vec<Trial<S>>,
    /// Of several that tie, this is the first.
    pub best: Option<Trial<S>>,
}

/// Tries the `starts`, and then the neighbours of the best so far, for as long as that gains.
/// `rate` gives each `c` that it tried under some settings, with its rating, and is called once
/// at most for the same settings.
pub fn climb<S: Copy + PartialEq, E>(
    starts: Vec<S>,
    neighbours: impl Fn(S) -> Vec<S>,
    mut rate: impl FnMut(S) -> Result<Vec<(f64, f64)>, E>,
    progress: &Progress,
) -> Result<Climb<S>, E> {
    let (mut tried, mut trials) = (Vec::new(), Vec::new());
    let mut best: Option<Trial<S>> = None;
    let mut round = starts;
    while !round.is_empty() {
        let before = best.map(|best| best.rating);
        progress.expect(round.len());
        for settings in round {
            if !tried.contains(&settings) {
                tried.push(settings);
                for (c, rating) in rate(settings)? {
                    let trial = Trial { settings, c, rating };
                    trials.push(trial);
                    if best.is_none_or(|best| rating > best.rating) {
                        best = Some(trial);
                    }
                }
            }
            progress.advance();
        }
        let gained =
            |now: f64| before.is_none_or(|before| now - before > LEAST_GAIN * before.abs());
        let onward = best.filter(|best| gained(best.rating));
        round = onward.map_or_else(Vec::new, |best| neighbours(best.settings));
    }
    Ok(Climb { trials, best })
}

/// Rates each of `costs`, or those that a search tries, on each study's validation folds. The
/// first study leads the search, and a rating is the mean over the studies. A `c` for which the
/// leader's metric is undefined is left out.
pub fn rate_costs(
    studies: &[(Study, Vec<Fold>)],
    metric: Metric,
    costs: Option<&[f64]>,
) -> Result<Vec<(f64, f64)>, Error> {
    let Some(((leader, folds), others)) = studies.split_first() else { return Ok(Vec::new()) };
    let rate = |study: &Study, folds: &[Fold], c| -> Result<Option<f64>, Error> {
        Ok(metric.rate(study.kind(), &study.trainer().validate(folds, c)?))
    };
    let mut rated = Vec::new();
    if let Some(costs) = costs {
        for &c in costs {
            rated.extend(rate(leader, folds, c)?.map(|rating| (c, rating)));
        }
    } else {
        rated = leader.search_c(folds, metric)?;
    }
    for (c, rating) in &mut rated {
        let mut ratings = vec![*rating];
        for (study, folds) in others {
            ratings.extend(rate(study, folds, *c)?);
        }
        *rating = ratings.iter().sum::<f64>() / ratings.len() as f64;
    }
    Ok(rated)
}

//! A rating of held-out scores, and the noise of the difference between two.
//!
//! The noise is a jackknife's: the cases are dealt into parts, and both trials are rated again
//! without each part in turn. That works for any metric, also for those that are no mean over cases.

use rayon::prelude::*;

use crate::{Metric, Scored, Study, average};

const PARTS: usize = 30;

pub(super) struct Rating {
    pub value: f64,
    /// Without each part, where the rest defines the metric.
    without: Vec<Option<f64>>,
}

/// By how much one rating is above another of the same cases.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gain {
    pub mean: f64,
    /// Its standard error.
    pub noise: f64,
}

impl Rating {
    /// The mean over those jobs whose folds define the metric, if any do.
    pub fn new(metric: Metric, jobs: &[(&Study, &Vec<Vec<Scored>>)]) -> Option<Rating> {
        let pool = jobs.first()?.0.pool;
        // Cases of one group err together, so they leave together, if there are groups enough.
        let by_group = pool.groups(pool.rows()).len() >= PARTS;
        let part_of = |row| (if by_group { pool.group(row) } else { row }) % PARTS;
        let rate = |left_out: Option<usize>| {
            let is_kept = |scored: &&Scored| Some(part_of(scored.example.row)) != left_out;
            let rest = |fold: &Vec<Scored>| fold.iter().filter(is_kept).cloned().collect();
            average(jobs.iter().filter_map(|(study, folds)| {
                metric.rate(study.kind(), &Vec::from_iter(folds.iter().map(rest)))
            }))
        };
        let value = rate(None)?;
        Some(Rating { value, without: (0..PARTS).into_par_iter().map(Some).map(rate).collect() })
    }

    pub fn gain_over(&self, other: &Rating) -> Gain {
        let pairs = self.without.iter().zip(&other.without);
        let gains: Vec<f64> = pairs.filter_map(|(&own, &other)| Some(own? - other?)).collect();
        let centre = average(gains.iter().copied()).unwrap_or(0.0);
        let spread = average(gains.iter().map(|gain| (gain - centre) * (gain - centre)));
        let noise = (spread.unwrap_or(0.0) * (PARTS - 1) as f64).sqrt();
        Gain { mean: self.value - other.value, noise }
    }
}

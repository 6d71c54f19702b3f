//! Thins out a one-off's training cases where they are too many. A test case is never left out.

use std::collections::HashSet;

use klog_lang::Row;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Purpose;
use crate::error::Result;
use crate::learning::{CaseUse, TaskCases, evaluation_use, training_use};

/// More training cases than this are sampled. Each is another entity, where a forecast's cases
/// repeat theirs, so it takes more.
pub(super) const MOST_ONE_OFFS: usize = 250_000;

pub(super) struct Sample {
    pub keys: HashSet<Row>,
    /// How many of them are tested.
    pub tested: usize,
    pub warning: Option<String>,
}

/// The cases that a request tests, and about `most` of the others: first those that it only trains
/// on, and then any, since a retraining's check may reach back before its selection.
pub(super) fn sample(data: TaskCases<'_>, purpose: Purpose<'_>, most: usize) -> Result<Sample> {
    let CaseUse { tested, trained } = match purpose {
        Purpose::Evaluation(request) => evaluation_use(data, request)?,
        Purpose::Training(selection) | Purpose::Export(selection) | Purpose::Survey(selection) => {
            training_use(data, selection)?
        }
    };
    let (count, spare) = (trained.len(), data.cases.len() - tested.len() - trained.len());
    let is_drawn = |key: &Row, wanted: usize, of: usize| {
        xxh3_64_with_seed(key.as_bytes(), 1) % (of as u64) < wanted as u64
    };
    let is_kept = |key: &&Row| match (tested.contains(key), trained.contains(key)) {
        (true, _) => true,
        (_, true) => is_drawn(key, most, count),
        _ => is_drawn(key, most.saturating_sub(count), spare),
    };
    let warning = format!("of {count} training cases, about {most} were taken at random");
    Ok(Sample {
        keys: data.cases.iter().map(|(key, _)| key).filter(is_kept).cloned().collect(),
        tested: tested.len(),
        warning: (count > most).then_some(warning),
    })
}

//! Features in words, which only the graph can give.

use klog_dataflow::Snapshot;
use klog_kernel::{Case, Explanation, Tuple};
use klog_lang::{Row, Tick};
use klog_proto::{self as proto, StrongestFeatures, StrongestQuery};

use super::ModelsHandle;
use crate::domain::catalog::ModelVersion;
use crate::error::{Error, Result};
use crate::learning::{self, Progress};

/// How many of the facts behind a feature are listed.
const FACTS_LISTED: usize = 20;
const FEATURES_LISTED: usize = 20;
/// The words and facts of an answer are all held in memory, so one request may ask for only so many.
const MOST_DESCRIBED: usize = 100_000;
const MOST_LISTED: usize = 1000;

impl ModelsHandle {
    /// The features that a model leans on most.
    pub fn strongest_features(
        &self,
        version: u64,
        query: &StrongestQuery,
        progress: &Progress,
    ) -> Result<StrongestFeatures> {
        let count = query.limit.unwrap_or(FEATURES_LISTED).min(MOST_LISTED);
        let (state, model) = self.state_for(Some(version), progress)?;
        let mut describe = |tuples: Vec<_>| describe(&state.snapshot, &model, &tuples, progress);
        learning::strongest_features(
            state.model_data(&model)?,
            (version, &model.trained),
            count,
            &mut describe,
        )
    }
}

/// For each case, each job's explanation by `count` features; or none at all for a count of zero.
pub fn explain(
    snapshot: &Snapshot,
    model: &ModelVersion,
    (cases, at): (&[(Row, Case)], Option<Tick>),
    count: usize,
    progress: &Progress,
) -> Result<Vec<Vec<proto::Explanation>>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let absent = model.trained.most_absent_reasons();
    let reasons = |(_, case): &(Row, Case)| (case.vector.indices.len() + absent).min(count);
    let described: usize = cases.iter().map(reasons).sum();
    if described > MOST_DESCRIBED {
        let message = format!(
            "that would explain {described} features, and the most is {MOST_DESCRIBED}: ask for \
             fewer cases, or a smaller `explain`"
        );
        return Err(Error::invalid("too_much_to_explain", message));
    }
    let all_cases = || {
        let complete = snapshot.with_vectors(&model.spec, progress.cancel_flag())?;
        complete
            .cases(&model.spec)
            .cloned()
            .ok_or_else(|| Error::internal("a model has no vectors"))
    };
    learning::explain(all_cases, &model.trained, (cases, at), count, &mut |tuples| {
        describe(snapshot, model, &tuples, progress)
    })
}

fn describe(
    snapshot: &Snapshot,
    model: &ModelVersion,
    tuples: &[(Tuple, Vec<u32>)],
    progress: &Progress,
) -> Result<Vec<Vec<Explanation>>> {
    let mut reader = snapshot.reader(Some(&model.spec.frame), progress.cancel_flag())?;
    let described = reader
        .explain(&model.spec.settings, tuples, FACTS_LISTED)
        .map_err(|_| Error::cancelled())?;
    Ok(described.into_iter().map(Result::unwrap_or_default).collect())
}

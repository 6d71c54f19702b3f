//! Features in words, which only the dataflow's graphs can give.

use klog_dataflow::Domain as Flow;
use klog_kernel::{Answer, Case, Explanation, Question, Tuple};
use klog_lang::{Row, Tick};
use klog_proto::{self as proto, StrongestFeatures, StrongestQuery};

use super::ModelsHandle;
use crate::domain::catalog::ModelVersion;
use crate::error::{Error, Result};
use crate::learning::{self, TaskCases};

/// How many of the facts behind a feature are listed.
const FACTS_LISTED: usize = 20;
const FEATURES_LISTED: usize = 20;
/// Writes wait while features are put into words, so one request may ask for only so many.
const MOST_DESCRIBED: usize = 100_000;
const MOST_LISTED: usize = 1000;

impl ModelsHandle {
    /// The features that a model leans on most.
    pub fn strongest_features(
        &self,
        version: u64,
        query: &StrongestQuery,
    ) -> Result<StrongestFeatures> {
        let count = query.limit.unwrap_or(FEATURES_LISTED).min(MOST_LISTED);
        let (state, model) = self.state_for(Some(version))?;
        let mut describe = |tuples| {
            let model = model.clone();
            self.domain
                .call(move |committer| describe(committer.flow_with(&model.spec)?, &model, tuples))
        };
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
    flow: &mut Flow,
    (model, data): (&ModelVersion, TaskCases),
    (cases, at): (&[(Row, Case)], Option<Tick>),
    count: usize,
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
    learning::explain(data, &model.trained, (cases, at), count, &mut |tuples| {
        describe(flow, model, tuples)
    })
}

fn describe(
    flow: &mut Flow,
    model: &ModelVersion,
    tuples: Vec<(Tuple, Vec<u32>)>,
) -> Result<Vec<Vec<Explanation>>> {
    let question =
        Question::Explain { settings: model.spec.settings.clone(), tuples, facts: FACTS_LISTED };
    match flow.ask(Some(&model.spec.frame), question)? {
        Answer::Explain(described) => {
            Ok(described.into_iter().map(Result::unwrap_or_default).collect())
        }
        _ => Err(Error::wrong_answer()),
    }
}

//! Features in words, which only the graph can give.

use std::collections::{BTreeSet, HashMap};

use klog_dataflow::Snapshot;
use klog_kernel::{Case, Explanation, Tuple};
use klog_lang::{Row, Tick};
use klog_learn::FeatureId;
use klog_proto::{self as proto, StrongestFeatures, StrongestQuery};

use super::ModelsHandle;
use crate::cases::World;
use crate::domain::catalog::UsableModel;
use crate::error::{Error, Result};
use crate::learning::{self, MOST_RANKING_CASES, Progress};

/// How many of the facts behind a feature are listed.
const FACTS_LISTED: usize = 20;
/// Those with a text are long.
const TEXTS_LISTED: usize = 3;
const FEATURES_LISTED: usize = 20;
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
        let cases = examples(&state.snapshot, &model, progress)?;
        if let Some(lists) = state.lists(&self.task, &model)? {
            let job = Some(model.trained.strongest_for_lists(&lists, (&cases, count), progress)?);
            let commit = state.commit;
            return Ok(StrongestFeatures { commit, model: version, job, ..Default::default() });
        }
        let mut describe = |cases: Vec<(&Row, &Case, Vec<u32>)>| {
            describe(&state.snapshot, &model, cases, None, progress)
        };
        let mut features = learning::strongest_features(
            &cases,
            (&model.trained, model.columns()),
            count,
            &mut describe,
        )?;
        for job in features.job.iter_mut().chain(features.jobs.values_mut()) {
            let unnamed = job.features.iter().filter(|it| it.description.is_none());
            let unnamed = Vec::from_iter(unnamed.map(|it| it.index));
            let named = name_words(&state.snapshot, &model, &cases, &unnamed)?;
            for feature in job.features.iter_mut().filter(|it| it.description.is_none()) {
                feature.description = named.get(&feature.index).cloned();
            }
        }
        Ok(StrongestFeatures { commit: state.commit, model: version, ..features })
    }
}

/// Present cases with a model's features: all whose vectors are kept, and else a sample.
fn examples(
    snapshot: &Snapshot,
    model: &UsableModel,
    progress: &Progress,
) -> Result<Vec<(Row, Case)>> {
    let snapshot = &snapshot.with_vectors(&model.spec, progress.cancel_flag())?;
    let kept = snapshot.cases(&model.spec).into_iter().flat_map(|cases| cases.iter());
    let mut cases: Vec<_> = kept.map(|(key, case)| (key.clone(), case.clone())).collect();
    let Some(featurizer) = &model.featurizer else { return Ok(cases) };
    if let Some(asked) = &featurizer.asked {
        let times = featurizer.default_times(snapshot);
        cases = asked.cases(snapshot, None, |key| times.get(&key.prefix(1)).copied())?;
    }
    let step = cases.len().div_ceil(MOST_RANKING_CASES).max(1);
    let mut cases: Vec<_> = cases.into_iter().step_by(step).collect();
    featurizer.fill(snapshot, None, &mut cases, None, progress.cancel_flag())?;
    Ok(cases)
}

/// The words for those of some features of the graph or of text that any present case shows.
pub(super) fn words_for(
    snapshot: &Snapshot,
    model: &UsableModel,
    numbers: BTreeSet<u32>,
    progress: &Progress,
) -> Result<HashMap<u32, String>> {
    if numbers.is_empty() {
        return Ok(HashMap::new());
    }
    let cases = examples(snapshot, model, progress)?;
    let mut named = learning::words(&cases, numbers.clone(), &mut |cases| {
        describe(snapshot, model, cases, None, progress)
    })?;
    let unnamed = Vec::from_iter(numbers.into_iter().filter(|it| !named.contains_key(it)));
    named.extend(name_words(snapshot, model, &cases, &unnamed)?);
    Ok(named)
}

/// The words for features that none of the cases has now, where their other texts show them.
fn name_words(
    snapshot: &Snapshot,
    model: &UsableModel,
    cases: &[(Row, Case)],
    numbers: &[u32],
) -> Result<HashMap<u32, String>> {
    let Some(featurizer) = &model.featurizer else { return Ok(HashMap::new()) };
    let columns = model.columns().len() as u32;
    let indices = numbers.iter().filter_map(|number| number.checked_sub(columns)).collect();
    let named = featurizer.name_words(snapshot, cases, indices)?;
    Ok(named.into_iter().map(|(index, words)| (index + columns, words)).collect())
}

/// For each case, each job's explanation by `count` features; or none at all for a count of zero.
pub fn explain(
    snapshot: &Snapshot,
    model: &UsableModel,
    (cases, world): (&[(Row, Case)], World),
    count: usize,
    progress: &Progress,
) -> Result<Vec<Vec<proto::Explanation>>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let others = model.trained.most_absent_reasons() + model.columns().len();
    let reasons = |(_, case): &(Row, Case)| (case.vector.indices.len() + others).min(count);
    learning::check_described(cases.iter().map(reasons).sum())?;
    let elsewhere = |lacked| words_for(snapshot, model, lacked, progress);
    learning::explain(elsewhere, (&model.trained, model.columns()), cases, count, &mut |cases| {
        describe(snapshot, model, cases, world, progress)
    })
}

fn describe(
    snapshot: &Snapshot,
    model: &UsableModel,
    cases: Vec<(&Row, &Case, Vec<u32>)>,
    world: World,
    progress: &Progress,
) -> Result<Vec<Vec<Explanation>>> {
    let (names, mut tuples, mut described) = (model.columns(), Vec::new(), Vec::new());
    let renumbered = |it: Explanation| Explanation {
        index: learning::number(FeatureId::Index(it.index), names.len()),
        ..it
    };
    for (key, case, numbers) in cases {
        progress.proceed()?;
        let (mut columns, mut indices) = (Vec::new(), Vec::new());
        for number in numbers {
            match learning::feature(number, names.len()) {
                FeatureId::Column(column) => columns.push(column as usize),
                FeatureId::Index(index) => indices.push(index),
            }
        }
        let mut tuple = Tuple { key: key.clone(), at: world.map(Tick::of_case) };
        let (mut rows, mut words) = (Vec::new(), Vec::new());
        if let Some(featurizer) = &model.featurizer {
            let read = (key, featurizer.moment(case.slice, world));
            tuple = featurizer.tuple(key, case, world);
            rows = featurizer.rows_behind(snapshot, read, &columns, FACTS_LISTED)?;
            words = featurizer.words_behind(snapshot, read, &indices, TEXTS_LISTED)?;
            indices.retain(|&index| words.iter().all(|word| word.index != index));
        }
        let named = |(column, (facts, fact_count)): (usize, _)| Explanation {
            index: column as u32 + 1,
            words: names[column].name.clone(),
            facts,
            fact_count,
        };
        let columns = columns.into_iter().zip(rows).map(named);
        described.push(Vec::from_iter(columns.chain(words.into_iter().map(renumbered))));
        tuples.push((tuple, indices));
    }
    if tuples.iter().any(|(_, indices)| !indices.is_empty()) {
        let mut reader = snapshot.reader(Some(&model.spec.frame), progress.cancel_flag())?;
        let of_graph = reader
            .explain(&model.spec.settings, &tuples, FACTS_LISTED)
            .map_err(|_| Error::cancelled())?;
        for (all, own) in described.iter_mut().zip(of_graph) {
            all.extend(own.unwrap_or_default().into_iter().map(renumbered));
        }
    }
    Ok(described)
}

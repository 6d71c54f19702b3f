//! A model's reasons: the features that move one score most, and the strongest of all.
//!
//! Features are numbered as an export has them: the history columns from 1, and then the graph's
//! indices, moved up by as many. A column has a name. The graph's indices are hashes, so the words
//! for one come from walking a case that has it. Trees also heed what a case lacks, and such a
//! feature takes its words from another case.

use std::collections::{BTreeSet, HashMap};

use klog_history::{Column, ColumnKind};
use klog_kernel::{self as kernel, Case};
use klog_lang::{Row, Value};
use klog_learn::{Attribution, CaseFeatures, FeatureId, LabelKind};
use klog_proto::{
    CaseRef, Contribution, Explanation, JobFeatures, Prediction, StrongestFeatures, WeightedFeature,
};

use super::by_job;
use super::labelled::features;
use super::model::{Trained, TrainedJob};
use crate::error::{Error, Result};
use crate::wire;

/// A model that is not linear has its features ranked on at most so many cases.
pub const MOST_RANKING_CASES: usize = 500;

/// The words and facts of an answer are all held in memory, so one request may ask for only so many.
const MOST_DESCRIBED: usize = 100_000;

/// Refuses to explain too many features at once.
pub fn check_described(count: usize) -> Result<()> {
    if count <= MOST_DESCRIBED {
        return Ok(());
    }
    let message = format!(
        "that would explain {count} features, and the most is {MOST_DESCRIBED}: ask for fewer \
         cases, or a smaller `explain`"
    );
    Err(Error::invalid("too_much_to_explain", message))
}

/// Gives, for each case, the words and facts of those of the features that it has.
pub type Describe<'a> =
    &'a mut dyn FnMut(Vec<(&Row, &Case, Vec<u32>)>) -> Result<Vec<Vec<kernel::Explanation>>>;

/// For each case, each job's explanation by `count` features. `elsewhere` is asked only for the
/// words of graph features that a case lacks.
pub fn explain(
    elsewhere: impl FnOnce(BTreeSet<u32>) -> Result<HashMap<u32, String>>,
    (trained, columns): (&Trained, &[Column]),
    cases: &[(Row, Case)],
    count: usize,
    describe: Describe,
) -> Result<Vec<Vec<Explanation>>> {
    let column = |index: u32| columns.get(index as usize - 1);
    let is_lacked =
        |feature: &Contribution| feature.value == 0.0 && column(feature.index).is_none();
    let (mut explained, mut questions, mut lacked) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (key, case) in cases {
        let jobs = trained.jobs.iter().map(|job| reasons(job, features(&case.vector), count));
        let jobs = jobs.collect::<Result<Vec<_>>>()?;
        let features = || jobs.iter().flat_map(|job| &job.features);
        let indices: BTreeSet<u32> =
            features().filter(|f| !is_lacked(f)).map(|f| f.index).collect();
        lacked.extend(features().filter(|f| is_lacked(f)).map(|f| f.index));
        questions.push((key, case, Vec::from_iter(indices)));
        explained.push(jobs);
    }
    let elsewhere =
        (!lacked.is_empty()).then(|| elsewhere(lacked)).transpose()?.unwrap_or_default();
    for ((jobs, described), (_, case)) in explained.iter_mut().zip(describe(questions)?).zip(cases)
    {
        let described: HashMap<_, _> = described.iter().map(|one| (one.index, one)).collect();
        for feature in jobs.iter_mut().flat_map(|job| &mut job.features) {
            if is_lacked(feature) {
                let words = elsewhere.get(&feature.index).map(String::as_str);
                feature.description =
                    format!("absent: {}", words.unwrap_or("a feature that no present case has"));
            } else if let Some(described) = described.get(&feature.index) {
                (feature.description, feature.facts) = (described.words.clone(), facts(described));
            }
            if let Some(column) = column(feature.index) {
                let value = case.vector.columns[feature.index as usize - 1];
                feature.description = match column.category(value) {
                    Some(category) => format!("{} = {category}", column.name),
                    None if value.is_nan() => format!("missing: {}", column.name),
                    None => column.name.clone(),
                };
            }
        }
    }
    Ok(explained)
}

/// The words for each of some features that any of the cases has.
pub fn words(
    cases: &[(Row, Case)],
    wanted: BTreeSet<u32>,
    describe: Describe,
) -> Result<HashMap<u32, String>> {
    let examples = examples(cases, wanted, describe)?;
    Ok(examples.into_iter().map(|(index, (_, described))| (index, described.words)).collect())
}

impl Trained {
    /// Gives each job of a prediction its explanation.
    pub fn attach(&self, prediction: &mut Prediction, explanations: Vec<Explanation>) {
        for (job, explanation) in self.jobs.iter().zip(explanations) {
            let named = prediction.jobs.get_mut(&job.labelling.name);
            if let Some(estimate) = prediction.estimate.as_mut().or(named) {
                estimate.explanation = Some(explanation);
            }
        }
    }
}

/// Of several classes, the predicted one's score is explained.
pub(super) fn reasons(job: &TrainedJob, vector: CaseFeatures, count: usize) -> Result<Explanation> {
    let columns = vector.columns.len();
    let output = LabelKind::leading(&job.model.scores(vector));
    let Some(Attribution { shares, intercept }) = job.model.attribute(output, vector) else {
        let message = "a `kernel_svm` model has no weights to show: train another kind to explain";
        return Err(Error::invalid("not_linear", message));
    };
    let contribution = |(feature, contribution)| {
        let value = Some(vector.value(feature)).filter(|value| !value.is_nan()).unwrap_or(0.0);
        let weight = match (job.model.linear(output), feature) {
            (Some(linear), FeatureId::Index(index)) => linear.weight(index),
            _ if value == 0.0 => 0.0,
            _ => contribution / value,
        };
        Contribution {
            index: number(feature, columns),
            value,
            weight,
            contribution,
            ..Default::default()
        }
    };
    let mut features: Vec<_> = shares.into_iter().map(contribution).collect();
    features.retain(|feature| feature.contribution != 0.0);
    features.sort_by(|a, b| b.contribution.abs().total_cmp(&a.contribution.abs()));
    let rest = features.split_off(count.min(features.len()));
    let remainder = rest.iter().fold(0.0, |sum, feature| sum + feature.contribution);
    Ok(Explanation { features, remainder, intercept })
}

/// Each job's `count` strongest features, as some cases show them; with several classes, so many
/// for each.
pub fn strongest_features(
    cases: &[(Row, Case)],
    (trained, columns): (&Trained, &[Column]),
    count: usize,
    describe: Describe,
) -> Result<StrongestFeatures> {
    let mut jobs = Vec::new();
    let sample = cases.iter().step_by(cases.len().div_ceil(MOST_RANKING_CASES).max(1));
    let sample: Vec<CaseFeatures> = sample.map(|(_, case)| features(&case.vector)).collect();
    for job in &trained.jobs {
        let mut features = strongest(job, (&sample, columns.len()), count);
        let examples = examples(cases, features.iter().map(|f| f.index).collect(), describe)?;
        for feature in &mut features {
            feature.description = columns.get(feature.index as usize - 1).map(|it| it.name.clone());
            if let Some((key, described)) = examples.get(&feature.index) {
                let (interpretation, case) = wire::key_out(key);
                feature.example = Some(CaseRef { interpretation: Some(interpretation), case });
                (feature.description, feature.facts) =
                    (Some(described.words.clone()), facts(described));
            }
        }
        // A category has no more or less.
        for feature in &mut features {
            if let Some(column) = columns.get(feature.index as usize - 1)
                && let ColumnKind::Category(_) = column.kind()
            {
                (feature.weight, feature.description) =
                    (feature.weight.abs(), Some(format!("which {}", column.name)));
                feature.categorical = true;
            }
        }
        jobs.push((job.labelling.name.clone(), JobFeatures { features }));
    }
    let (job, jobs) = by_job(jobs);
    Ok(StrongestFeatures { job, jobs, ..StrongestFeatures::default() })
}

fn strongest(
    job: &TrainedJob,
    (sample, columns): (&[CaseFeatures], usize),
    count: usize,
) -> Vec<WeightedFeature> {
    let kind = job.labelling.label_kind();
    let mut features = Vec::new();
    for output in 0..kind.outputs() {
        let class =
            (kind != LabelKind::Regression).then(|| job.labelling.class(kind.class_of(output)));
        let mut weights = match job.model.linear(output) {
            Some(linear) => {
                linear.weights().iter().map(|&(index, it)| (FeatureId::Index(index), it)).collect()
            }
            None => job.model.rank(output, sample),
        };
        weights.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        features.extend(weights.into_iter().take(count).map(|(feature, weight)| WeightedFeature {
            index: number(feature, columns),
            weight,
            class: class.clone(),
            ..Default::default()
        }));
    }
    features
}

/// For each feature that any case has, the first such case, and the feature as it is there.
fn examples<'a>(
    cases: &'a [(Row, Case)],
    mut wanted: BTreeSet<u32>,
    describe: Describe,
) -> Result<HashMap<u32, (&'a Row, kernel::Explanation)>> {
    let mut examples = Vec::new();
    for (key, case) in cases {
        if wanted.is_empty() {
            break;
        }
        let (vector, columns) = (features(&case.vector), case.vector.columns.len());
        let found = Vec::from_iter(
            wanted.extract_if(.., |&index| vector.value(feature(index, columns)).abs() > 0.0),
        );
        examples.extend((!found.is_empty()).then_some((key, case, found)));
    }
    let keys: Vec<&Row> = examples.iter().map(|example| example.0).collect();
    let answers = if examples.is_empty() { Vec::new() } else { describe(examples)? };
    let described = keys.into_iter().zip(answers).flat_map(|(key, described)| {
        described.into_iter().map(move |described| (described.index, (key, described)))
    });
    Ok(described.collect())
}

/// A feature's number, beside so many columns.
pub fn number(feature: FeatureId, columns: usize) -> u32 {
    match feature {
        FeatureId::Column(column) => column + 1,
        FeatureId::Index(index) => index + columns as u32,
    }
}

/// The feature with a number.
pub fn feature(number: u32, columns: usize) -> FeatureId {
    match number.checked_sub(columns as u32) {
        Some(index @ 1..) => FeatureId::Index(index),
        _ => FeatureId::Column(number.saturating_sub(1)),
    }
}

fn facts(described: &kernel::Explanation) -> Vec<String> {
    let text = |fact: &kernel::Fact| Value::compound(fact.signature.clone(), fact.args.clone());
    described.facts.iter().map(|fact| text(fact).to_string()).collect()
}

//! A model's reasons: the features that move one score most, and the strongest of all.
//!
//! Indices are hashes, so the words for one come from walking a case that has it. Trees also heed
//! what a case lacks, and such a feature takes its words from another case.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use klog_kernel::{self as kernel, Case, Cases, Tuple, Vector};
use klog_lang::{Row, Tick, Value};
use klog_learn::{Attribution, CaseFeatures, FeatureId, LabelKind};
use klog_proto::{
    CaseRef, Contribution, Explanation, JobFeatures, Prediction, StrongestFeatures, WeightedFeature,
};

use super::labelled::sparse;
use super::model::{Trained, TrainedJob};
use super::{TaskCases, by_job};
use crate::error::{Error, Result};
use crate::wire;

/// A model that is not linear has its features ranked on at most so many cases.
const MOST_RANKING_CASES: usize = 500;

/// Gives, for each tuple, the words and facts of those of the indices that it has.
pub type Describe<'a> =
    &'a mut dyn FnMut(Vec<(Tuple, Vec<u32>)>) -> Result<Vec<Vec<kernel::Explanation>>>;

/// For each case, each job's explanation by `count` features. The vectors are of the world `at`,
/// or else of each case's own. `all_cases` is asked only for the words of features that a case lacks.
pub fn explain(
    all_cases: impl FnOnce() -> Result<Cases>,
    trained: &Trained,
    (cases, at): (&[(Row, Case)], Option<Tick>),
    count: usize,
    describe: Describe,
) -> Result<Vec<Vec<Explanation>>> {
    let (mut explained, mut questions, mut lacked) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (key, case) in cases {
        let jobs = trained.jobs.iter().map(|job| reasons(job, &case.vector, count));
        let jobs = jobs.collect::<Result<Vec<_>>>()?;
        let features = || jobs.iter().flat_map(|job| &job.features);
        let indices: BTreeSet<u32> =
            features().filter(|f| f.value != 0.0).map(|f| f.index).collect();
        lacked.extend(features().filter(|f| f.value == 0.0).map(|f| f.index));
        questions.push((Tuple { key: key.clone(), at }, Vec::from_iter(indices)));
        explained.push(jobs);
    }
    let all_cases = (!lacked.is_empty()).then(all_cases).transpose()?;
    let elsewhere = all_cases.as_ref().map(|cases| examples(cases, lacked, describe));
    let elsewhere = elsewhere.transpose()?.unwrap_or_default();
    for (jobs, described) in explained.iter_mut().zip(describe(questions)?) {
        let described: HashMap<_, _> = described.iter().map(|one| (one.index, one)).collect();
        for feature in jobs.iter_mut().flat_map(|job| &mut job.features) {
            if feature.value == 0.0 {
                let words = elsewhere.get(&feature.index).map(|(_, described)| &*described.words);
                let words = words.unwrap_or("a feature that no present case has");
                feature.description = format!("absent: {words}");
            } else if let Some(described) = described.get(&feature.index) {
                (feature.description, feature.facts) = (described.words.clone(), facts(described));
            }
        }
    }
    Ok(explained)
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
fn reasons(job: &TrainedJob, vector: &Vector, count: usize) -> Result<Explanation> {
    let vector = sparse(vector);
    let output = LabelKind::leading(&job.model.scores(vector));
    let Some(Attribution { shares, intercept }) = job.model.attribute(output, vector) else {
        let message = "a `kernel_svm` model has no weights to show: train another kind to explain";
        return Err(Error::invalid("not_linear", message));
    };
    let contribution = |(index, contribution)| {
        let value = CaseFeatures::from(vector).value(FeatureId::Index(index));
        let weight = match job.model.linear(output) {
            Some(linear) => linear.weight(index),
            None if value == 0.0 => 0.0,
            None => contribution / value,
        };
        Contribution { index, value, weight, contribution, ..Default::default() }
    };
    let mut features: Vec<_> = shares.into_iter().filter_map(indexed).map(contribution).collect();
    features.retain(|feature| feature.contribution != 0.0);
    features.sort_by(|a, b| b.contribution.abs().total_cmp(&a.contribution.abs()));
    let rest = features.split_off(count.min(features.len()));
    let remainder = rest.iter().fold(0.0, |sum, feature| sum + feature.contribution);
    Ok(Explanation { features, remainder, intercept })
}

/// Each job's `count` strongest features; with several classes, so many for each.
pub fn strongest_features(
    data: TaskCases,
    (version, trained): (u64, &Trained),
    count: usize,
    describe: Describe,
) -> Result<StrongestFeatures> {
    let mut jobs = Vec::new();
    let sample = data.cases.iter().step_by(data.cases.len().div_ceil(MOST_RANKING_CASES).max(1));
    let sample: Vec<CaseFeatures> = sample.map(|(_, case)| sparse(&case.vector).into()).collect();
    for job in &trained.jobs {
        let mut features = strongest(job, &sample, count);
        name(data, &mut features, describe)?;
        jobs.push((job.labelling.name.clone(), JobFeatures { features }));
    }
    let (job, jobs) = by_job(jobs);
    Ok(StrongestFeatures { commit: data.commit, model: version, job, jobs })
}

fn strongest(job: &TrainedJob, sample: &[CaseFeatures], count: usize) -> Vec<WeightedFeature> {
    let kind = job.labelling.label_kind();
    let mut features = Vec::new();
    for output in 0..kind.outputs() {
        let class =
            (kind != LabelKind::Regression).then(|| job.labelling.class(kind.class_of(output)));
        let mut weights = match job.model.linear(output) {
            Some(linear) => linear.weights().to_vec(),
            None => job.model.rank(output, sample).into_iter().filter_map(indexed).collect(),
        };
        weights.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        features.extend(weights.into_iter().take(count).map(|(index, weight)| WeightedFeature {
            index,
            weight,
            class: class.clone(),
            ..Default::default()
        }));
    }
    features
}

fn name(data: TaskCases, features: &mut [WeightedFeature], describe: Describe) -> Result<()> {
    let examples = examples(data.cases, features.iter().map(|f| f.index).collect(), describe)?;
    for feature in features {
        if let Some((key, described)) = examples.get(&feature.index) {
            let (interpretation, case) = wire::key_out(key);
            feature.example = Some(CaseRef { interpretation: Some(interpretation), case });
            (feature.description, feature.facts) =
                (Some(described.words.clone()), facts(described));
        }
    }
    Ok(())
}

/// For each index that any case has, the first such case, and the feature as it is there.
fn examples<'a>(
    cases: &'a Cases,
    mut wanted: BTreeSet<u32>,
    describe: Describe,
) -> Result<HashMap<u32, (&'a Row, kernel::Explanation)>> {
    let mut examples: BTreeMap<&Row, Vec<u32>> = BTreeMap::new();
    for (key, case) in cases.iter() {
        if wanted.is_empty() {
            break;
        }
        let found = wanted.extract_if(.., |index| case.vector.indices.binary_search(index).is_ok());
        found.for_each(|index| examples.entry(key).or_default().push(index));
    }
    if examples.is_empty() {
        return Ok(HashMap::new());
    }
    let question = |(key, indices): (&&Row, &Vec<u32>)| {
        (Tuple { key: (*key).clone(), at: None }, indices.clone())
    };
    let answers = describe(examples.iter().map(question).collect())?;
    let described = examples.into_keys().zip(answers).flat_map(|(key, described)| {
        described.into_iter().map(move |described| (described.index, (key, described)))
    });
    Ok(described.collect())
}

/// A graph's features are all sparse.
fn indexed((feature, number): (FeatureId, f64)) -> Option<(u32, f64)> {
    match feature {
        FeatureId::Index(index) => Some((index, number)),
        FeatureId::Column(_) => None,
    }
}

fn facts(described: &kernel::Explanation) -> Vec<String> {
    let text = |fact: &kernel::Fact| Value::compound(fact.signature.clone(), fact.args.clone());
    described.facts.iter().map(|fact| text(fact).to_string()).collect()
}

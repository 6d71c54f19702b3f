//! A linear model's reasons: the features that move one score most, and the strongest of all.
//!
//! Indices are hashes, so the words for one come from walking a case that has it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use klog_kernel::{self as kernel, Case, Tuple, Vector};
use klog_lang::{Row, Tick, Value};
use klog_learn::{LabelKind, Linear};
use klog_proto::{
    CaseRef, Contribution, Explanation, JobFeatures, Prediction, StrongestFeatures, WeightedFeature,
};

use super::labelled::sparse;
use super::model::{Trained, TrainedJob};
use super::{TaskCases, by_job};
use crate::error::{Error, Result};
use crate::wire;

/// Gives, for each tuple, the words and facts of those of the indices that it has.
pub type Describe<'a> =
    &'a mut dyn FnMut(Vec<(Tuple, Vec<u32>)>) -> Result<Vec<Vec<kernel::Explanation>>>;

/// For each case, each job's explanation by `count` features. The vectors are of the world `at`,
/// or else of each case's own.
pub fn explain(
    trained: &Trained,
    (cases, at): (&[(Row, Case)], Option<Tick>),
    count: usize,
    describe: Describe,
) -> Result<Vec<Vec<Explanation>>> {
    let (mut explained, mut questions) = (Vec::new(), Vec::new());
    for (key, case) in cases {
        let jobs = trained.jobs.iter().map(|job| reasons(job, &case.vector, count));
        let jobs = jobs.collect::<Result<Vec<_>>>()?;
        let indices: BTreeSet<u32> =
            jobs.iter().flat_map(|job| &job.features).map(|f| f.index).collect();
        questions.push((Tuple { key: key.clone(), at }, Vec::from_iter(indices)));
        explained.push(jobs);
    }
    for (jobs, described) in explained.iter_mut().zip(describe(questions)?) {
        let described: HashMap<_, _> = described.iter().map(|one| (one.index, one)).collect();
        for feature in jobs.iter_mut().flat_map(|job| &mut job.features) {
            if let Some(described) = described.get(&feature.index) {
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
    let linear = linear(job, LabelKind::leading(&job.model.scores(sparse(vector))))?;
    let contribution = |(index, value)| {
        let weight = linear.weight(index);
        Contribution { index, value, weight, contribution: value * weight, ..Default::default() }
    };
    let mut features: Vec<_> = sparse(vector).entries().map(contribution).collect();
    features.retain(|feature| feature.contribution != 0.0);
    features.sort_by(|a, b| b.contribution.abs().total_cmp(&a.contribution.abs()));
    let rest = features.split_off(count.min(features.len()));
    let remainder = rest.iter().fold(0.0, |sum, feature| sum + feature.contribution);
    Ok(Explanation { features, remainder, intercept: linear.intercept() })
}

/// Each job's `count` features of greatest weight; with several classes, so many for each.
pub fn strongest_features(
    data: TaskCases,
    (version, trained): (u64, &Trained),
    count: usize,
    describe: Describe,
) -> Result<StrongestFeatures> {
    let mut jobs = Vec::new();
    for job in &trained.jobs {
        let mut features = strongest(job, count)?;
        name(data, &mut features, describe)?;
        jobs.push((job.labelling.name.clone(), JobFeatures { features }));
    }
    let (job, jobs) = by_job(jobs);
    Ok(StrongestFeatures { commit: data.commit, model: version, job, jobs })
}

fn strongest(job: &TrainedJob, count: usize) -> Result<Vec<WeightedFeature>> {
    let kind = job.labelling.label_kind();
    let mut features = Vec::new();
    for output in 0..kind.outputs() {
        let class =
            (kind != LabelKind::Regression).then(|| job.labelling.class(kind.class_of(output)));
        let mut weights = linear(job, output)?.weights().to_vec();
        weights.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        features.extend(weights.into_iter().take(count).map(|(index, weight)| WeightedFeature {
            index,
            weight,
            class: class.clone(),
            ..Default::default()
        }));
    }
    Ok(features)
}

/// Describes each feature by the first case that has it.
fn name(data: TaskCases, features: &mut [WeightedFeature], describe: Describe) -> Result<()> {
    let mut wanted: Vec<u32> = features.iter().map(|feature| feature.index).collect();
    wanted.sort_unstable();
    wanted.dedup();
    let mut examples: BTreeMap<&Row, Vec<u32>> = BTreeMap::new();
    for (key, case) in data.cases.iter() {
        let found = wanted.extract_if(.., |index| case.vector.indices.binary_search(index).is_ok());
        found.for_each(|index| examples.entry(key).or_default().push(index));
    }
    let question = |(key, indices): (&&Row, &Vec<u32>)| {
        (Tuple { key: (*key).clone(), at: None }, indices.clone())
    };
    let answers = describe(examples.iter().map(question).collect())?;
    let described = examples.keys().zip(&answers).flat_map(|(key, described)| {
        described.iter().map(move |described| (described.index, (key, described)))
    });
    let described: HashMap<_, _> = described.collect();
    for feature in features {
        if let Some((key, described)) = described.get(&feature.index) {
            let (interpretation, case) = wire::key_out(key);
            feature.example = Some(CaseRef { interpretation: Some(interpretation), case });
            (feature.description, feature.facts) =
                (Some(described.words.clone()), facts(described));
        }
    }
    Ok(())
}

fn linear(job: &TrainedJob, output: usize) -> Result<&Linear> {
    let message = "a `kernel_svm` model has no weights to show: train a linear one to explain";
    job.model.linear(output).ok_or_else(|| Error::invalid("not_linear", message))
}

fn facts(described: &kernel::Explanation) -> Vec<String> {
    let text = |fact: &kernel::Fact| Value::compound(fact.signature.clone(), fact.args.clone());
    described.facts.iter().map(|fact| text(fact).to_string()).collect()
}

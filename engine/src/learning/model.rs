//! A task's trained model, and its predictions.
//!
//! Stores hold these types as bincode, so their fields keep their order.

use klog_kernel::Vector;
use klog_lang::{Row, Slice};
use klog_learn::{Calibration, LabelKind, Model};
use klog_proto::{Estimate, Prediction};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::by_job;
use super::labelled::features;
use super::labels::Labelling;
use crate::wire;

/// So many trees take about as long to score with as a long vector does under a linear model.
const FEW_TREES: usize = 1000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trained {
    pub(super) jobs: Vec<TrainedJob>,
    /// The hashes of the training cases' keys, in order.
    seen: Vec<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct TrainedJob {
    pub labelling: Labelling,
    pub model: Model,
    pub calibration: Calibration,
    pub c: f64,
}

impl Trained {
    pub(super) fn new<'a>(jobs: Vec<TrainedJob>, keys: impl Iterator<Item = &'a Row>) -> Trained {
        let mut seen: Vec<u64> = keys.map(|key| xxh3_64(key.as_bytes())).collect();
        seen.sort_unstable();
        Trained { jobs, seen }
    }

    pub fn predict(&self, key: &Row, slice: Option<Slice>, vector: &Vector) -> Prediction {
        self.present(key, slice, self.jobs.iter().map(|job| job.model.scores(features(vector))))
    }

    /// The prediction that each job's scores make.
    pub(super) fn present(
        &self,
        key: &Row,
        slice: Option<Slice>,
        scores: impl IntoIterator<Item = Vec<f64>>,
    ) -> Prediction {
        let estimate = |(job, scores): (&TrainedJob, Vec<f64>)| {
            (job.labelling.name.clone(), estimate(&job.labelling, job.calibration, &scores))
        };
        prediction(key, slice, self.jobs.len(), self.jobs.iter().zip(scores).map(estimate))
    }

    /// Whether a prediction takes only microseconds.
    pub fn is_quick(&self) -> bool {
        let models = || self.jobs.iter().map(|job| &job.model);
        !models().any(Model::has_kernel) && models().map(Model::trees).sum::<usize>() <= FEW_TREES
    }

    /// How many features that a case lacks may still move its scores. Only trees read those.
    pub fn most_absent_reasons(&self) -> usize {
        let models = self.jobs.iter().map(|job| &job.model);
        models.filter(|model| model.trees() > 0).map(Model::features).sum()
    }

    pub(super) fn has_seen(&self, key: &Row) -> bool {
        self.seen.binary_search(&xxh3_64(key.as_bytes())).is_ok()
    }
}

/// A case's prediction in a task with so many jobs, of which some may have no estimate.
pub(super) fn prediction(
    key: &Row,
    slice: Option<Slice>,
    jobs: usize,
    estimates: impl Iterator<Item = (String, Estimate)>,
) -> Prediction {
    let (interpretation, case) = wire::key_out(key);
    let (estimate, jobs) = if jobs == 1 { by_job(estimates) } else { (None, estimates.collect()) };
    Prediction {
        interpretation,
        case,
        slice: slice.map(wire::slice_out),
        at: None,
        fold: None,
        estimate,
        jobs,
    }
}

pub(super) fn estimate(
    labelling: &Labelling,
    calibration: Calibration,
    scores: &[f64],
) -> Estimate {
    let (kind, leading) = (labelling.label_kind(), LabelKind::leading(scores));
    let label = labelling.to_wire(kind.decide(scores));
    let mut estimate = Estimate { label, score: scores[leading], ..Estimate::default() };
    if kind != LabelKind::Regression {
        let probabilities = calibration.probabilities(scores);
        estimate.probability = Some(probabilities[leading]);
        if scores.len() > 1 {
            estimate.classes = labelling.class_names().zip(scores.iter().copied()).collect();
            estimate.probabilities = labelling.class_names().zip(probabilities).collect();
        }
    }
    estimate
}

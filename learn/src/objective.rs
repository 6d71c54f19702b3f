//! The losses that the parts of a blend lower, as functions of a label and of a sum: that of the
//! trees so far, or of a linear model's terms.

use crate::calibration::{sigmoid, softplus};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Objective {
    /// Labels are 0 and 1, and the sum is the logarithm of the odds.
    Logistic,
    Squared,
    Absolute,
    /// With power 1.5. Labels are zero or more, and the sum is the logarithm of their mean.
    Tweedie,
}

/// What a model is to learn of one case.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    /// The case's place among those that the blend is fitted to.
    pub place: u32,
    pub label: f64,
    /// It multiplies the loss, and is about 1 on average.
    pub weight: f64,
}

impl Target {
    pub fn loss(self, objective: Objective, sum: f64) -> f64 {
        self.weight * objective.loss(self.label, sum)
    }
}

impl Objective {
    pub fn loss(self, label: f64, sum: f64) -> f64 {
        match self {
            Objective::Logistic => softplus(sum) - label * sum,
            Objective::Squared => (sum - label) * (sum - label),
            Objective::Absolute => (sum - label).abs(),
            Objective::Tweedie => {
                let root = libm::exp(0.5 * sum);
                (root - label.sqrt()) * (root - label.sqrt()) / root
            }
        }
    }

    /// The gradient and the curvature. The absolute loss has no curvature, and borrows 1.
    pub fn derivatives(self, label: f64, sum: f64) -> (f64, f64) {
        match self {
            Objective::Logistic => {
                let probability = sigmoid(sum);
                (probability - label, probability * (1.0 - probability))
            }
            Objective::Squared => (sum - label, 1.0),
            Objective::Absolute => (f64::from(i8::from(sum > label) - i8::from(sum < label)), 1.0),
            Objective::Tweedie => {
                let root = libm::exp(0.5 * sum);
                (root - label / root, 0.5 * (root + label / root))
            }
        }
    }

    /// The best sum for all cases alike. It is finite even where the labels are all alike.
    pub fn start(self, targets: &[Target]) -> f64 {
        let count: f64 = targets.iter().map(|target| target.weight).sum();
        let total: f64 = targets.iter().map(|target| target.weight * target.label).sum();
        match self {
            Objective::Logistic => libm::log(total.max(0.01) / (count - total).max(0.01)),
            Objective::Squared => total / count,
            Objective::Absolute => median(targets.iter().map(|target| target.label).collect()),
            Objective::Tweedie => libm::log((total / count).max(1e-9)),
        }
    }
}

/// The upper of the two middle values, or zero if there are none.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

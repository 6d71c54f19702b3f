//! A model that corrects the baseline, in proportion to the baseline's size.
//!
//! Amounts vary more the larger they are. A model of the plain difference spends itself on the few
//! largest cases, and cannot reach beyond them; one of the relative difference learns from all.

use serde::{Deserialize, Serialize};

use super::Baseline;
use crate::objective::Target;
use crate::{Attribution, CaseFeatures};

/// Labels smaller than this count as zero, so that no scale overflows.
const LEAST_UNIT: f64 = 1e-30;

/// Stored models hold it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Correction {
    pub baseline: Baseline,
    /// The mean size of the labels. A baseline of this size doubles a correction.
    unit: f64,
}

impl Correction {
    pub fn new(baseline: Baseline, labels: impl Iterator<Item = f64>) -> Correction {
        let unit = crate::average(labels.map(f64::abs)).filter(|&unit| unit > LEAST_UNIT);
        Correction { baseline, unit: unit.unwrap_or(1.0) }
    }

    /// What the correcting model is to learn of a case. The weight is that of an amount whose
    /// variance grows with its size, as a count's does.
    pub fn target(&self, case: CaseFeatures, plain: Target) -> Target {
        let guess = self.baseline.score(case);
        let label = (plain.label - guess) / self.scale(guess);
        Target { label, weight: self.scale(guess) / self.scale(self.baseline.mean), ..plain }
    }

    pub fn apply(&self, case: CaseFeatures, correction: f64) -> f64 {
        let guess = self.baseline.score(case);
        guess + self.scale(guess) * correction
    }

    /// The intercept is that of a case with the mean baseline, whatever this one's is.
    pub fn attribute(&self, case: CaseFeatures, mut correction: Attribution) -> Attribution {
        let (mean, scale) = (self.baseline.mean, self.scale(self.baseline.score(case)));
        let usual = mean + self.scale(mean) * correction.intercept;
        correction.shares.values_mut().for_each(|share| *share *= scale);
        correction.add(self.baseline.column, self.apply(case, correction.intercept) - usual);
        Attribution { intercept: usual, ..correction }
    }

    fn scale(&self, guess: f64) -> f64 {
        1.0 + guess.abs() / self.unit
    }
}

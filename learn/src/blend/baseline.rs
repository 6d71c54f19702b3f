//! A column that is itself a guess at the label, as a model.

use serde::{Deserialize, Serialize};

use crate::features::signed_logarithm;
use crate::{CaseFeatures, DenseKind, FeatureId, LabelKind, average};

/// Stored models hold it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Baseline {
    pub column: FeatureId,
    /// The mean score of the training cases, which a case with no value gets.
    pub mean: f64,
    /// For classes the column may be a count or an amount, whose logarithm is nearer the odds'.
    logarithm: bool,
}

impl Baseline {
    /// There is none without such a column, or for more than two classes.
    pub fn new(kinds: &[DenseKind], kind: LabelKind, cases: &[CaseFeatures]) -> Option<Baseline> {
        let column = kinds.iter().position(|&kind| kind == DenseKind::Baseline);
        let column = FeatureId::Column(column.filter(|_| kind.outputs() == 1)? as u32);
        let raw = Baseline { column, mean: f64::NAN, logarithm: kind != LabelKind::Regression };
        let scores = cases.iter().map(|&case| raw.score(case)).filter(|score| !score.is_nan());
        Some(Baseline { mean: average(scores)?, ..raw })
    }

    pub fn score(&self, case: CaseFeatures) -> f64 {
        match case.value(self.column) {
            value if value.is_nan() => self.mean,
            value if self.logarithm => signed_logarithm(value),
            value => value,
        }
    }
}

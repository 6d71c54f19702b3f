//! Dense columns as sparse features, for the learners that take only those.
//!
//! A number becomes its signed logarithm, standardised, and each common category a flag. So does
//! being missing. All are scaled to give a case a length of about 1, as a graph's vector has, so
//! that one `c` suits both.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::features::{commonest, position, signed_logarithm};
use crate::{CaseFeatures, DenseKind, FeatureId, Sparse};

/// Each column has [`SLOTS`] indices from here on: for being missing, and then for its values.
const FIRST_INDEX: u32 = 1 << 31;
const SLOTS: u32 = 256;
/// A value counts as at most so many deviations from the mean, so none can run away with a score.
const MOST_DEVIATIONS: f64 = 6.0;

/// Stored models hold it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ColumnEncoding(Vec<Transform>);

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Transform {
    Standardise { mean: f64, deviation: f64 },
    Flags(Vec<f64>),
}

pub(crate) struct EncodedCase {
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl ColumnEncoding {
    pub fn fit(kinds: &[DenseKind], cases: &[CaseFeatures]) -> ColumnEncoding {
        let transform = |(column, kind): (usize, &DenseKind)| {
            let values = cases.iter().map(|case| case.value(FeatureId::Column(column as u32)));
            let values = values.filter(|value| !value.is_nan());
            if *kind == DenseKind::Category {
                return Transform::Flags(commonest(values.collect(), 2, SLOTS as usize - 1));
            }
            let logarithms: Vec<f64> = values.map(signed_logarithm).collect();
            if logarithms.iter().all(|&value| value == logarithms[0]) {
                return Transform::Flags(Vec::new());
            }
            let count = logarithms.len() as f64;
            let mean = logarithms.iter().sum::<f64>() / count;
            let squares: f64 = logarithms.iter().map(|value| (value - mean) * (value - mean)).sum();
            Transform::Standardise { mean, deviation: (squares / count).sqrt() }
        };
        ColumnEncoding(kinds.par_iter().enumerate().map(transform).collect())
    }

    pub fn encode(&self, case: CaseFeatures) -> EncodedCase {
        let capacity = case.sparse.indices.len() + self.0.len();
        let (mut indices, mut values) =
            (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        indices.extend(case.sparse.indices);
        values.extend(case.sparse.values);
        let scale = 1.0 / (self.0.len() as f64).sqrt();
        for (column, transform) in (0..).zip(&self.0) {
            let value = case.value(FeatureId::Column(column));
            let (slot, value) = match transform {
                _ if value.is_nan() => (0, 1.0),
                Transform::Standardise { mean, deviation } => {
                    let deviations = (signed_logarithm(value) - mean) / deviation;
                    (1, deviations.clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS))
                }
                Transform::Flags(categories) => match position(categories, value) {
                    Some(at) => (1 + at as u32, 1.0),
                    None => continue,
                },
            };
            indices.push(FIRST_INDEX + column * SLOTS + slot);
            values.push(value * scale);
        }
        EncodedCase { indices, values }
    }

    /// The feature that one of an encoded case came from.
    pub fn source(encoded: FeatureId) -> FeatureId {
        match encoded {
            FeatureId::Index(index @ FIRST_INDEX..) => {
                FeatureId::Column((index - FIRST_INDEX) / SLOTS)
            }
            other => other,
        }
    }
}

impl EncodedCase {
    pub fn sparse(&self) -> Sparse<'_> {
        Sparse { indices: &self.indices, values: &self.values }
    }
}

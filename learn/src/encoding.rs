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
pub(crate) const MISSING_SLOT: u32 = 0;
pub(crate) const NUMBER_SLOT: u32 = 1;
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
        let mut entries = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        entries.extend(self.entries(case));
        EncodedCase { indices: entries.0, values: entries.1 }
    }

    /// A case's own sparse features, and then those of its columns.
    pub fn entries(&self, case: CaseFeatures) -> impl Iterator<Item = (u32, f64)> {
        let scale = self.scale();
        let entry = move |column| {
            let (slot, value) = self.slot(case, column)?;
            Some((ColumnEncoding::index(column, slot), value * scale))
        };
        case.sparse.entries().chain((0..self.0.len() as u32).filter_map(entry))
    }

    /// The slot that a case fills in a column, and the value there before it is scaled.
    pub fn slot(&self, case: CaseFeatures, column: u32) -> Option<(u32, f64)> {
        let value = case.value(FeatureId::Column(column));
        match &self.0[column as usize] {
            _ if value.is_nan() => Some((MISSING_SLOT, 1.0)),
            Transform::Standardise { mean, deviation } => {
                let deviations = (signed_logarithm(value) - mean) / deviation;
                Some((NUMBER_SLOT, deviations.clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS)))
            }
            Transform::Flags(categories) => Some((1 + position(categories, value)? as u32, 1.0)),
        }
    }

    /// How many of a column's slots are in use.
    pub fn slots(&self, column: u32) -> u32 {
        match &self.0[column as usize] {
            Transform::Standardise { .. } => 2,
            Transform::Flags(categories) => 1 + categories.len() as u32,
        }
    }

    pub fn columns(&self) -> usize {
        self.0.len()
    }

    pub fn scale(&self) -> f64 {
        1.0 / (self.0.len() as f64).sqrt()
    }

    pub fn index(column: u32, slot: u32) -> u32 {
        FIRST_INDEX + column * SLOTS + slot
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

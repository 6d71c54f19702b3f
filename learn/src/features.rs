//! What a model reads of one case: dense columns, a sparse vector, or both.
//!
//! The two differ in what silence means. A sparse feature that a case lacks is zero, while a
//! column with no value is NaN, and trees learn which way to send it.

use serde::{Deserialize, Serialize};

use crate::Sparse;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CaseFeatures<'a> {
    /// A value for each column. One that is not finite, or beyond the end, is missing.
    pub columns: &'a [f32],
    /// Beside columns, its indices must be below 2^31.
    pub sparse: Sparse<'a>,
}

/// What the values of a dense column are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DenseKind {
    Number,
    /// Codes that are only compared for equality. They must mean the same whenever a model is used.
    Category,
    /// A number that is itself a guess at the label, such as its last value. For two classes it
    /// need only rise with the chance of the positive one. Only the first such column counts as one.
    Baseline,
}

/// Stored models hold it, so its variants keep their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum FeatureId {
    /// An index of the sparse vector.
    Index(u32),
    Column(u32),
}

impl<'a> CaseFeatures<'a> {
    pub fn dense(columns: &'a [f32]) -> CaseFeatures<'a> {
        CaseFeatures { columns, sparse: Sparse { indices: &[], values: &[] } }
    }

    /// NaN for a column that is missing, and zero for an index that is absent.
    #[inline]
    pub fn value(self, feature: FeatureId) -> f64 {
        match feature {
            FeatureId::Column(column) => match self.columns.get(column as usize) {
                Some(&value) if value.is_finite() => f64::from(value),
                _ => f64::NAN,
            },
            FeatureId::Index(index) => {
                self.sparse.indices.binary_search(&index).map_or(0.0, |at| self.sparse.values[at])
            }
        }
    }
}

impl<'a> From<Sparse<'a>> for CaseFeatures<'a> {
    fn from(sparse: Sparse<'a>) -> CaseFeatures<'a> {
        CaseFeatures { columns: &[], sparse }
    }
}

/// Keeps a number's sign and order, and takes the weight out of its tails.
pub(crate) fn signed_logarithm(value: f64) -> f64 {
    libm::log1p(value.abs()).copysign(value)
}

/// The `most` commonest of some values that occur at least `least` times, in ascending order.
pub(crate) fn commonest(mut values: Vec<f64>, least: usize, most: usize) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let mut runs: Vec<&[f64]> = values.chunk_by(|a, b| a == b).collect();
    runs.retain(|run| run.len() >= least);
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    let mut kept: Vec<f64> = runs.iter().take(most).map(|run| run[0]).collect();
    kept.sort_unstable_by(f64::total_cmp);
    kept
}

/// Where a category is among some in ascending order.
pub(crate) fn position(categories: &[f64], value: f64) -> Option<usize> {
    let at = categories.partition_point(|&category| category < value);
    (categories.get(at) == Some(&value)).then_some(at)
}

/// At most so many items, one from each run of equal length. Its place in the run varies, since cases
/// come entity by entity at each time, and a fixed step could meet the same few for ever.
pub(crate) fn sample<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    let runs = items.chunks(items.len().div_ceil(most).max(1)).enumerate();
    runs.map(|(at, run)| &run[((at as f64 * GOLDEN_RATIO).fract() * run.len() as f64) as usize])
}

/// The inner product, as far as the shorter goes.
pub(crate) fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

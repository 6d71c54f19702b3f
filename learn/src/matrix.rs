//! The features of all cases, with the sparse ones compacted once for all the fits that share them.
//!
//! Solvers need only inner products, so the columns may be anything that keeps those. Hashed
//! indices become consecutive columns, and all the features that a row alone has become one.
//! Under hard match most features are such, and the weights then fit the processor's cache.

use foldhash::HashMap;

use crate::{CaseFeatures, DenseKind, Example};

/// The column in which every row has a 1. Its weight is the intercept.
pub(crate) const INTERCEPT: u32 = 0;

/// A borrowed sparse vector: ascending indices, and as many values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sparse<'a> {
    pub indices: &'a [u32],
    pub values: &'a [f64],
}

impl<'a> Sparse<'a> {
    pub fn entries(self) -> impl Iterator<Item = (u32, f64)> + 'a {
        self.indices.iter().copied().zip(self.values.iter().copied())
    }

    pub(crate) fn squared_length(self) -> f64 {
        self.values.iter().map(|value| value * value).sum()
    }

    pub(crate) fn dot(self, other: Sparse) -> f64 {
        self.products(other).map(|(_, product)| product).sum()
    }

    /// For each index that both have, its place in this vector and the product of the values.
    pub(crate) fn products(self, other: Sparse) -> impl Iterator<Item = (usize, f64)> {
        let mut others = other.entries().peekable();
        self.entries().enumerate().filter_map(move |(at, (index, value))| {
            while others.next_if(|other| other.0 < index).is_some() {}
            others.next_if(|other| other.0 == index).map(|other| (at, value * other.1))
        })
    }
}

pub struct Matrix<'a> {
    vectors: Vec<Sparse<'a>>,
    kinds: Vec<DenseKind>,
    /// Each row's dense columns, unless there are none.
    dense: Vec<&'a [f32]>,
    /// Where each row starts in `columns` and `values`, and where the last one ends.
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
    squared_lengths: Vec<f64>,
    width: usize,
}

/// A row in compact columns, the intercept's included.
#[derive(Clone, Copy)]
pub(crate) struct CompactRow<'a> {
    columns: &'a [u32],
    values: &'a [f64],
    pub squared_length: f64,
}

impl<'a> Matrix<'a> {
    pub fn new(vectors: Vec<Sparse<'a>>) -> Matrix<'a> {
        let (features, shared) = number_features(&vectors);
        let mut width = INTERCEPT + 1;
        let mut new_column = || {
            width += 1;
            width - 1
        };
        let column_of: Vec<_> = shared.iter().map(|shared| shared.then(&mut new_column)).collect();

        let capacity = features.len() + vectors.len();
        let (mut columns, mut values) =
            (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        let mut starts = vec![0];
        let mut features = features.into_iter();
        for vector in &vectors {
            let mut push = |column, value| {
                columns.push(column);
                values.push(value);
            };
            push(INTERCEPT, 1.0);
            let mut alone = 0.0;
            for (&value, feature) in vector.values.iter().zip(&mut features) {
                match column_of[feature as usize] {
                    Some(column) => push(column, value),
                    None => alone += value * value,
                }
            }
            if alone > 0.0 {
                push(new_column(), alone.sqrt());
            }
            starts.push(columns.len());
        }
        let squared_lengths = vectors.iter().map(|vector| vector.squared_length() + 1.0).collect();
        let (kinds, dense, width) = (Vec::new(), Vec::new(), width as usize);
        Matrix { vectors, kinds, dense, starts, columns, values, squared_lengths, width }
    }

    /// For cases that have dense columns of these kinds, and perhaps sparse features too.
    pub fn with_columns(kinds: Vec<DenseKind>, cases: &[CaseFeatures<'a>]) -> Matrix<'a> {
        let (dense, vectors) = cases.iter().map(|case| (case.columns, case.sparse)).unzip();
        Matrix { kinds, dense, ..Matrix::new(vectors) }
    }

    pub(crate) fn kinds(&self) -> &[DenseKind] {
        &self.kinds
    }

    /// Whether the cases have dense columns, and no sparse feature.
    pub(crate) fn is_dense(&self) -> bool {
        !self.kinds.is_empty() && self.vectors.iter().all(|v| v.indices.is_empty())
    }

    pub(crate) fn case(&self, row: usize) -> CaseFeatures<'a> {
        CaseFeatures { columns: self.dense.get(row).unwrap_or(&&[][..]), sparse: self.vectors[row] }
    }

    pub(crate) fn cases(&self, examples: &[Example]) -> Vec<CaseFeatures<'a>> {
        examples.iter().map(|example| self.case(example.row)).collect()
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn vector(&self, row: usize) -> Sparse<'a> {
        self.vectors[row]
    }

    pub(crate) fn row(&self, row: usize) -> CompactRow<'_> {
        let span = self.starts[row]..self.starts[row + 1];
        CompactRow {
            columns: &self.columns[span.clone()],
            values: &self.values[span],
            squared_length: self.squared_lengths[row],
        }
    }
}

/// Numbers the features as they first appear. Gives the number of every entry of every vector,
/// and for each number whether several vectors have that feature.
fn number_features(vectors: &[Sparse]) -> (Vec<u32>, Vec<bool>) {
    let mut numbers: HashMap<u32, u32> = HashMap::default();
    let mut shared = Vec::new();
    let mut features = Vec::with_capacity(vectors.iter().map(|v| v.indices.len()).sum());
    for &index in vectors.iter().flat_map(|vector| vector.indices) {
        let number = *numbers.entry(index).or_insert(shared.len() as u32);
        match shared.get_mut(number as usize) {
            Some(seen_before) => *seen_before = true,
            None => shared.push(false),
        }
        features.push(number);
    }
    (features, shared)
}

impl CompactRow<'_> {
    pub fn entries(self) -> impl Iterator<Item = (usize, f64)> {
        self.columns.iter().zip(self.values).map(|(&column, &value)| (column as usize, value))
    }

    pub fn dot(self, weights: &[f64]) -> f64 {
        // Four sums let the processor overlap the additions.
        let (columns, last_columns) = self.columns.as_chunks::<4>();
        let (values, last_values) = self.values.as_chunks::<4>();
        let mut sums = [0.0; 4];
        for (columns, values) in columns.iter().zip(values) {
            sums[0] += weights[columns[0] as usize] * values[0];
            sums[1] += weights[columns[1] as usize] * values[1];
            sums[2] += weights[columns[2] as usize] * values[2];
            sums[3] += weights[columns[3] as usize] * values[3];
        }
        for (&column, value) in last_columns.iter().zip(last_values) {
            sums[0] += weights[column as usize] * value;
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    pub fn add_to(self, weights: &mut [f64], times: f64) {
        for (&column, value) in self.columns.iter().zip(self.values) {
            weights[column as usize] += times * value;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compacting_keeps_inner_products() {
        let vectors = vec![
            Sparse { indices: &[3, 5, 7, 8, 9, 90], values: &[1.0, 2.0, 3.0, -4.0, 0.5, 6.0] },
            Sparse { indices: &[], values: &[] },
            Sparse { indices: &[1, 2, 5, 8, 9, 90], values: &[3.0, 4.0, -1.0, 2.0, 1.0, 0.25] },
        ];
        let matrix = Matrix::new(vectors.clone());
        assert_eq!(matrix.width(), 1 + 4 + 2);
        for (i, a) in vectors.iter().enumerate() {
            let mut dense = vec![0.0; matrix.width()];
            matrix.row(i).add_to(&mut dense, 1.0);
            for (j, b) in vectors.iter().enumerate() {
                assert!((matrix.row(j).dot(&dense) - (a.dot(*b) + 1.0)).abs() < 1e-12);
            }
        }
    }
}

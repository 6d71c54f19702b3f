//! The training cases as bins, in blocks of features whose histogram fits the processor's cache.
//!
//! A block is the unit of work for a thread, and what a tree samples its features by. A *cell* is
//! one bin of one feature, numbered within its block.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;
use rayon::prelude::*;

use super::bins::{Bins, MOST_BINS, MOST_SPARSE_BINS};
use super::split::Sums;
use crate::features::sample;
use crate::{CaseFeatures, DenseKind, FeatureId};

/// Trees read only so many of the sparse features: the commonest.
const MOST_SPARSE: usize = 3000;
const COLUMNS_IN_BLOCK: usize = 8;
const CELLS: usize = COLUMNS_IN_BLOCK * MOST_BINS;
/// Spare cells between columns. A processor mistakes addresses that are a page apart for the same.
const PADDING: usize = 24;
/// Few sparse features still make so many blocks, so that trees can sample them.
const LEAST_SPARSE_BLOCKS: usize = 16;
/// The bins of a column are chosen from at most so many cases.
const MOST_SAMPLED: usize = 16_384;

pub(crate) struct Binned {
    pub(super) dense: Vec<FeatureBlock>,
    pub(super) sparse: Vec<FeatureBlock>,
    pub(super) cases: usize,
}

pub(super) struct FeatureBlock {
    pub features: Vec<BinnedFeature>,
    storage: Storage,
}

pub(super) struct BinnedFeature {
    pub id: FeatureId,
    pub bins: Bins,
    pub cells: Range<usize>,
}

enum Storage {
    /// Each case's bin of each column.
    Dense(Vec<[u8; COLUMNS_IN_BLOCK]>),
    /// Each case's cells in ascending order, for the features that it has.
    Sparse { starts: Vec<usize>, cells: Vec<u16> },
}

impl Binned {
    /// `hidden` lists columns to leave out.
    pub fn new(kinds: &[DenseKind], hidden: &[u32], cases: &[CaseFeatures]) -> Binned {
        let columns = (0..).zip(kinds.iter().copied());
        let columns = Vec::from_iter(columns.filter(|column| !hidden.contains(&column.0)));
        let dense = columns.par_chunks(COLUMNS_IN_BLOCK);
        let dense = dense.map(|columns| dense_block(columns, cases)).collect();
        Binned { dense, sparse: sparse_blocks(cases), cases: cases.len() }
    }
}

fn dense_block(columns: &[(u32, DenseKind)], cases: &[CaseFeatures]) -> FeatureBlock {
    let mut end = 0;
    let feature = |&(column, kind): &(u32, DenseKind)| {
        let id = FeatureId::Column(column);
        let values = sample(cases, MOST_SAMPLED).map(|case| case.value(id));
        let values = values.filter(|value| !value.is_nan()).collect();
        let bins = match kind {
            DenseKind::Category => Bins::of_categories(values),
            DenseKind::Number | DenseKind::Baseline => Bins::of_numbers(values),
        };
        end += bins.count();
        BinnedFeature { id, cells: end - bins.count()..end, bins }
    };
    let features: Vec<_> = columns.iter().map(feature).collect();
    let bins = |case: &CaseFeatures| {
        std::array::from_fn(|at| features.get(at).map_or(0, |f| f.bins.of(case.value(f.id)) as u8))
    };
    FeatureBlock { storage: Storage::Dense(cases.iter().map(bins).collect()), features }
}

fn sparse_blocks(cases: &[CaseFeatures]) -> Vec<FeatureBlock> {
    let mut counts: HashMap<u32, usize> = HashMap::default();
    for &index in cases.iter().flat_map(|case| case.sparse.indices) {
        *counts.entry(index).or_default() += 1;
    }
    let mut common: Vec<_> = counts.into_iter().filter(|&(_, count)| count > 1).collect();
    common.sort_unstable_by_key(|&(index, count)| (Reverse(count), index));
    common.truncate(MOST_SPARSE);

    let places: HashMap<u32, usize> = common.iter().map(|common| common.0).zip(0..).collect();
    let mut entries: Vec<Vec<(usize, f64)>> = vec![Vec::new(); common.len()];
    for (at, case) in cases.iter().enumerate() {
        for (index, value) in case.sparse.entries() {
            if let Some(&place) = places.get(&index) {
                entries[place].push((at, value));
            }
        }
    }
    let count = common.len().div_ceil(CELLS / MOST_SPARSE_BINS).max(LEAST_SPARSE_BLOCKS);
    // The features are dealt round, so that each block has its share of the commonest.
    let block = |first: usize| {
        let dealt = (first..common.len()).step_by(count);
        sparse_block(dealt.map(|at| (common[at].0, &entries[at][..])).collect(), cases.len())
    };
    (0..count.min(common.len())).into_par_iter().map(block).collect()
}

/// From each index with the cases that have it, and their values.
fn sparse_block(indices: Vec<(u32, &[(usize, f64)])>, cases: usize) -> FeatureBlock {
    let mut starts = vec![0; cases + 1];
    indices.iter().flat_map(|index| index.1).for_each(|&(case, _)| starts[case + 1] += 1);
    (0..cases).for_each(|case| starts[case + 1] += starts[case]);
    let (mut next, mut cells) = (starts.clone(), vec![0; starts[cases]]);
    let mut features: Vec<BinnedFeature> = Vec::new();
    for (index, entries) in indices {
        let bins = Bins::of_sparse(entries.iter().map(|entry| entry.1).collect());
        let first = features.last().map_or(0, |feature| feature.cells.end);
        for &(case, value) in entries {
            cells[next[case]] = (first + bins.of(value)) as u16;
            next[case] += 1;
        }
        let (id, cells) = (FeatureId::Index(index), first..first + bins.count());
        features.push(BinnedFeature { id, cells, bins });
    }
    FeatureBlock { features, storage: Storage::Sparse { starts, cells } }
}

impl FeatureBlock {
    /// The sums in each cell, of some cases that each have `sums` and together `total`.
    pub fn histogram(&self, cases: &[u32], sums: &[Sums], total: Sums) -> Vec<Sums> {
        let size = self.features.last().map_or(0, |feature| feature.cells.end);
        match &self.storage {
            Storage::Dense(bins) => {
                let mut columns = [[Sums::ZERO; MOST_BINS + PADDING]; COLUMNS_IN_BLOCK];
                for (&case, &sums) in cases.iter().zip(sums) {
                    for (column, bin) in columns.iter_mut().zip(bins[case as usize]) {
                        column[usize::from(bin)] += sums;
                    }
                }
                let mut histogram = Vec::with_capacity(size);
                for (feature, column) in self.features.iter().zip(&columns) {
                    histogram.extend_from_slice(&column[..feature.cells.len()]);
                }
                histogram
            }
            Storage::Sparse { starts, cells } => {
                let mut histogram = vec![Sums::ZERO; size];
                for (&case, &sums) in cases.iter().zip(sums) {
                    for &cell in &cells[starts[case as usize]..starts[case as usize + 1]] {
                        histogram[usize::from(cell)] += sums;
                    }
                }
                for feature in &self.features {
                    let own = &mut histogram[feature.cells.clone()];
                    let absent = own.iter().fold(total, |rest, &sums| rest - sums);
                    own[feature.bins.of(0.0)] += absent;
                }
                histogram
            }
        }
    }

    /// Moves the cases whose bin of a feature is `chosen` to the front, and counts them. Each side
    /// keeps its order.
    pub fn partition(&self, feature: usize, chosen: &[bool], cases: &mut [u32]) -> usize {
        match &self.storage {
            Storage::Dense(bins) => {
                partition(cases, |case| chosen[usize::from(bins[case][feature])])
            }
            Storage::Sparse { starts, cells } => {
                let BinnedFeature { bins, cells: own, .. } = &self.features[feature];
                let absent = chosen[bins.of(0.0)];
                partition(cases, |case| {
                    let cells = &cells[starts[case]..starts[case + 1]];
                    let at = cells.partition_point(|&cell| usize::from(cell) < own.start);
                    let cell = cells.get(at).map(|&cell| usize::from(cell));
                    cell.filter(|&cell| cell < own.end).map_or(absent, |c| chosen[c - own.start])
                })
            }
        }
    }
}

pub(super) fn partition(cases: &mut [u32], mut goes_first: impl FnMut(usize) -> bool) -> usize {
    let (mut firsts, mut rest) = (0, vec![0; cases.len()]);
    for at in 0..cases.len() {
        // Writing to both sides spares a branch that the processor could not foresee.
        let case = cases[at];
        (cases[firsts], rest[at - firsts]) = (case, case);
        firsts += usize::from(goes_first(case as usize));
    }
    rest.truncate(cases.len() - firsts);
    cases[firsts..].copy_from_slice(&rest);
    firsts
}

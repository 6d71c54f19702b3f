//! The training cases as a linear model reads them, in two bytes for each number.
//!
//! A case has *terms*: 1 for the intercept, each number as its encoding has it, and a flag for each
//! set of columns that are always missing together. A model has a weight for each term, and after
//! those one for each category.

use foldhash::HashMap;
use rayon::prelude::*;

use super::gram::Gram;
use crate::encoding::{ColumnEncoding, MISSING_SLOT, NUMBER_SLOT};
use crate::features::sample;
use crate::model::{Linear, Scorer};
use crate::{CaseFeatures, DenseKind, FeatureId};

/// A term is held as a whole number of steps, of which so many make 1.
const STEPS: f32 = 4096.0;
/// Rows are padded to a multiple of this, and summed in so many lanes, as a processor's vectors are.
const LANES: usize = 16;
/// The encoding and the Gram matrix are made from at most so many cases.
const MOST_SAMPLED: usize = 4096;
/// In place of a weight's number, for a category that is too rare to have one.
const NO_WEIGHT: u32 = u32::MAX;

pub(crate) struct Design {
    layout: Layout,
    /// By case: its terms, and the number of the weight of each of its categories.
    terms: Vec<i16>,
    categories: Vec<u32>,
    pub(super) gram: Gram,
}

/// Which columns each weight speaks for.
struct Layout {
    encoding: ColumnEncoding,
    numbers: Vec<u32>,
    missing_together: Vec<Vec<u32>>,
    /// Each column of categories, and the number of the weight of its first slot.
    categories: Vec<(u32, u32)>,
    terms: usize,
    weights: usize,
}

impl Design {
    pub fn new(kinds: &[DenseKind], cases: &[CaseFeatures]) -> Design {
        let sampled = Vec::from_iter(sample(cases, MOST_SAMPLED).copied());
        let layout = Layout::new(kinds, ColumnEncoding::fit(kinds, &sampled), cases);
        let mut terms = vec![0; cases.len() * layout.terms];
        let rows = terms.par_chunks_mut(layout.terms).zip(cases);
        rows.for_each(|(terms, &case)| layout.write_terms(case, terms));
        let categories = Vec::from_iter(cases.iter().flat_map(|&case| layout.categories_of(case)));

        let mut shares = vec![0.0; layout.weights];
        for &weight in categories.iter().filter(|&&weight| weight != NO_WEIGHT) {
            shares[weight as usize] += 1.0 / cases.len() as f64;
        }
        let rows = Vec::from_iter(terms.chunks(layout.terms));
        let sampled = Vec::from_iter(sample(&rows, MOST_SAMPLED).copied());
        let column = |at: usize| sampled.iter().map(|row| f32::from(row[at]) / STEPS).collect();
        let gram =
            Gram::new((0..layout.terms).map(column).collect(), shares.split_off(layout.terms));
        Design { layout, terms, categories, gram }
    }

    pub(super) fn columns(&self) -> usize {
        self.layout.encoding.columns()
    }

    pub(super) fn weights(&self) -> usize {
        self.layout.weights
    }

    /// Scores some cases in turn. `slope` is told each one's place among them and its score, and
    /// what it answers is that case's factor in the sum of their rows, which is returned.
    pub(super) fn sweep(
        &self,
        weights: &[f64],
        cases: impl Iterator<Item = u32>,
        mut slope: impl FnMut(usize, f64) -> f64,
    ) -> Vec<f64> {
        let (width, count) = (self.layout.terms, self.layout.categories.len());
        let per_step = Vec::from_iter(weights[..width].iter().map(|&w| w as f32 / STEPS));
        let (mut row, mut of_terms) = (vec![0.0; width], vec![0.0; width]);
        let mut sums = vec![0.0; weights.len()];
        for (at, case) in cases.enumerate() {
            let terms = &self.terms[case as usize * width..][..width];
            row.iter_mut().zip(terms).for_each(|(value, &term)| *value = f32::from(term));
            let categories = self.categories[case as usize * count..][..count].iter();
            let categories = categories.filter(|&&weight| weight != NO_WEIGHT);
            let of_categories: f64 = categories.clone().map(|&at| weights[at as usize]).sum();
            let slope = slope(at, f64::from(dot(&row, &per_step)) + of_categories);
            of_terms.iter_mut().zip(&row).for_each(|(sum, value)| *sum += slope as f32 * value);
            categories.for_each(|&at| sums[at as usize] += slope);
        }
        sums.iter_mut().zip(of_terms).for_each(|(sum, steps)| *sum = f64::from(steps / STEPS));
        sums
    }

    /// The model with these weights.
    pub(super) fn scorer(&self, weights: &[f64]) -> Scorer {
        let Layout { encoding, numbers, missing_together, categories, .. } = &self.layout;
        let mut by_index = Vec::new();
        let mut put = |column, slot, weight: f64| {
            by_index.push((ColumnEncoding::index(column, slot), weight / encoding.scale()));
        };
        numbers.iter().zip(&weights[1..]).for_each(|(&column, &w)| put(column, NUMBER_SLOT, w));
        for (columns, weight) in missing_together.iter().zip(&weights[1 + numbers.len()..]) {
            let each = weight / columns.len() as f64;
            columns.iter().for_each(|&column| put(column, MISSING_SLOT, each));
        }
        for &(column, first) in categories {
            let slots = 0..encoding.slots(column);
            slots.for_each(|slot| put(column, slot, weights[(first + slot) as usize]));
        }
        by_index.retain(|weight| weight.1 != 0.0);
        let scorer = Box::new(Scorer::Linear(Linear::from_weights(by_index, weights[0])));
        Scorer::Encoded { encoding: encoding.clone(), scorer }
    }
}

impl Layout {
    fn new(kinds: &[DenseKind], encoding: ColumnEncoding, cases: &[CaseFeatures]) -> Layout {
        let (categories, mut numbers): (Vec<u32>, Vec<u32>) = (0..kinds.len() as u32)
            .partition(|&column| kinds[column as usize] == DenseKind::Category);
        let missing_together = missing_together(&numbers, cases);
        numbers.retain(|&column| encoding.slots(column) > NUMBER_SLOT);
        let terms = (1 + numbers.len() + missing_together.len()).next_multiple_of(LANES);
        let mut weights = terms;
        let place = |column| {
            let first = weights as u32;
            weights += encoding.slots(column) as usize;
            (column, first)
        };
        let categories = categories.into_iter().map(place).collect();
        Layout { encoding, numbers, missing_together, categories, terms, weights }
    }

    fn write_terms(&self, case: CaseFeatures, terms: &mut [i16]) {
        let steps = |value: f32| (value * STEPS + 0.5_f32.copysign(value)) as i16;
        terms[0] = steps(1.0);
        let (numbers, flags) = terms[1..].split_at_mut(self.numbers.len());
        for (term, &column) in numbers.iter_mut().zip(&self.numbers) {
            if let Some((NUMBER_SLOT, value)) = self.encoding.slot(case, column) {
                *term = steps(value as f32);
            }
        }
        for (term, columns) in flags.iter_mut().zip(&self.missing_together) {
            *term = steps(f32::from(is_missing(case, columns[0])));
        }
    }

    fn categories_of(&self, case: CaseFeatures) -> impl Iterator<Item = u32> {
        self.categories.iter().map(move |&(column, first)| {
            self.encoding.slot(case, column).map_or(NO_WEIGHT, |(slot, _)| first + slot)
        })
    }
}

fn is_missing(case: CaseFeatures, column: u32) -> bool {
    case.value(FeatureId::Column(column)).is_nan()
}

/// The columns that some cases lack and others have, grouped by which cases lack them.
fn missing_together(columns: &[u32], cases: &[CaseFeatures]) -> Vec<Vec<u32>> {
    let mut patterns = vec![Vec::new(); columns.len()];
    for cases in cases.chunks(u64::BITS as usize) {
        for (pattern, &column) in patterns.iter_mut().zip(columns) {
            let bit = |bits: u64, &case| bits << 1 | u64::from(is_missing(case, column));
            pattern.push(cases.iter().fold(0, bit));
        }
    }
    let mut groups: HashMap<Vec<u64>, Vec<u32>> = HashMap::default();
    for (pattern, &column) in patterns.into_iter().zip(columns) {
        let lacking: usize = pattern.iter().map(|bits| bits.count_ones() as usize).sum();
        if 0 < lacking && lacking < cases.len() {
            groups.entry(pattern).or_default().push(column);
        }
    }
    let mut groups = Vec::from_iter(groups.into_values());
    groups.sort_unstable();
    groups
}

/// The lanes are fixed here and not by the processor, so the bits are the same on any.
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, last_a), (b, last_b)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.into_iter().chain(last_a.iter().zip(last_b).map(|(a, b)| a * b)).sum()
}

//! The cases and the features that one tree learns from.
//!
//! Trees that see different samples make different errors. A tree of a few dozen leaves also has no
//! use for more than so many cases or alike columns, so the more there are, the smaller its share.

use std::ops::RangeInclusive;

use rand::RngCore;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::Binned;
use super::blocks::{FeatureBlock, partition};
use crate::objective::Target;

/// A tree takes four fifths of the cases, or as few as two if those make [`ENOUGH_CASES`].
const FIFTHS: RangeInclusive<usize> = 2..=4;
const ENOUGH_CASES: usize = 12_000;
/// Of fewer cases, or fewer blocks, a tree takes all.
const LEAST_CASES: usize = 20;
const LEAST_BLOCKS: usize = 6;
/// A tree reads half the dense blocks, or as few as a quarter if those make so many.
const ENOUGH_BLOCKS: usize = 6;
/// It reads half the sparse ones, or fewer if those have so many features.
const ENOUGH_SPARSE: usize = 375;

/// The places of the cases that a tree learns from, and of the rest.
pub(super) fn cases(train: &[Target], random: &mut ChaCha8Rng) -> (Vec<u32>, Vec<u32>) {
    let mut places = Vec::from_iter(train.iter().map(|target| target.place));
    if places.len() < LEAST_CASES {
        return (places, Vec::new());
    }
    let fifths = (5 * ENOUGH_CASES).div_ceil(places.len()).clamp(*FIFTHS.start(), *FIFTHS.end());
    let count = partition(&mut places, |_| random.next_u32() as usize % 5 >= 5 - fifths);
    let rest = places.split_off(count);
    (places, rest)
}

/// Columns and sparse features are sampled apart, so that every tree reads some of both.
pub(super) fn blocks<'a>(binned: &'a Binned, random: &mut ChaCha8Rng) -> Vec<&'a FeatureBlock> {
    let Binned { dense, sparse, .. } = binned;
    let features: usize = sparse.iter().map(|block| block.features.len()).sum();
    let of_sparse = (ENOUGH_SPARSE * sparse.len()).div_ceil(features.max(1));
    let mut blocks = some_of(dense, ENOUGH_BLOCKS.max(dense.len().div_ceil(4)), random);
    blocks.extend(some_of(sparse, of_sparse, random));
    blocks
}

fn some_of<'a>(
    blocks: &'a [FeatureBlock],
    enough: usize,
    random: &mut ChaCha8Rng,
) -> Vec<&'a FeatureBlock> {
    let mut blocks = Vec::from_iter(blocks);
    if blocks.len() >= LEAST_BLOCKS {
        blocks.shuffle(random);
        blocks.truncate(enough.min(blocks.len().div_ceil(2)));
    }
    blocks
}

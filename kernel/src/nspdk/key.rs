//! The keys of features. From its first bit to its last a key holds the feature's index, its block,
//! more of its hash, and a band. So keys sort as indices do, and features that share an index are
//! still summed, rooted and scaled apart.

use super::parameters::Parameters;
use super::tally::{UNIT_BAND, in_band};
use super::view::Local;
use crate::{Settings, hash};

const INDEX_SHIFT: u32 = 33;
const BLOCK_SHIFT: u32 = 23;
const BLOCKS: u64 = 1 << (INDEX_SHIFT - BLOCK_SHIFT);
const GREATEST_INDEX: u64 = (1 << 31) - 1;
const _: () = assert!((Settings::MAX_RADIUS + 1) * (Settings::MAX_DISTANCE + 1) <= BLOCKS as u32);

/// Two roots at some distance, which make a pair for each radius.
#[derive(Clone, Copy)]
pub(super) struct Pairing {
    pub roots: [Local; 2],
    pub distance: usize,
    is_unordered: bool,
    /// The number of distances.
    stride: usize,
}

/// Two balls, and the block that they add to.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub of: Pairing,
    pub radius: usize,
    hash: u64,
}

impl Pairing {
    #[inline]
    pub fn new(
        parameters: &Parameters,
        roots: [Local; 2],
        distance: usize,
        is_unordered: bool,
    ) -> Pairing {
        Pairing { roots, distance, is_unordered, stride: parameters.distance + 1 }
    }

    /// `heads` are the roots' names under soft match, and their balls' codes under hard match.
    #[inline]
    pub fn at(self, radius: usize, [a, b]: [u64; 2]) -> Pair {
        let (a, b) = if self.is_unordered { (a.min(b), a.max(b)) } else { (a, b) };
        let block = (radius as u64) << 32 | (self.distance as u64) << 16;
        Pair { of: self, radius, hash: hash::of_words([a ^ block, b]) }
    }

    /// Puts what is said of the two roots in an order that holds for every pair with its keys.
    pub fn in_order<T: Ord>(self, mut both: [T; 2]) -> [T; 2] {
        if self.is_unordered {
            both.sort();
        }
        both
    }
}

impl Pair {
    /// Under hard match, the pair as the numbers of its ball with this code add to it.
    #[inline]
    pub fn side(self, code: u64) -> Pair {
        Pair { hash: hash::of_words([self.hash, code, 0]), ..self }
    }

    /// The key that counts the pair itself.
    #[inline]
    pub fn own_key(&self) -> u64 {
        self.key(self.hash, UNIT_BAND)
    }

    /// The key that counts a trait of either ball.
    #[inline]
    pub fn trait_key(&self, key: u64) -> u64 {
        self.key(hash::of_words([self.hash, in_band(key, 0)]), key as u8)
    }

    #[inline]
    fn key(&self, hash: u64, band: u8) -> u64 {
        let index = 1 + (((hash >> 32) * GREATEST_INDEX) >> 32);
        let block = (self.radius * self.of.stride + self.of.distance) as u64;
        let rest = hash & ((1 << BLOCK_SHIFT) - 1);
        in_band(index << INDEX_SHIFT | block << BLOCK_SHIFT | rest, band)
    }
}

#[inline]
pub(super) fn index_of(key: u64) -> u32 {
    (key >> INDEX_SHIFT) as u32
}

#[inline]
pub(super) fn block_of(key: u64) -> usize {
    ((key >> BLOCK_SHIFT) % BLOCKS) as usize
}

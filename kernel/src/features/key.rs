//! The keys of features. From its first bit to its last a key holds the feature's index, its block,
//! more of its hash, and a band. So keys sort as indices do, and features that share an index are
//! still summed, rooted and scaled apart.

use super::scheme::Scheme;
use super::tally::{UNIT_BAND, in_band};
use super::view::Local;
use crate::{Settings, hash};

const INDEX_SHIFT: u32 = 33;
const BLOCK_SHIFT: u32 = 23;
const BLOCKS: u64 = 1 << (INDEX_SHIFT - BLOCK_SHIFT);
const GREATEST_INDEX: u64 = (1 << 31) - 1;
const _: () = assert!((Settings::MAX_RADIUS + 1) * (Settings::MAX_DISTANCE + 1) <= BLOCKS as u32);

/// Two roots, and the block that their balls add to.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub radius: usize,
    pub distance: usize,
    /// In the order in which they are hashed.
    pub roots: [Local; 2],
    block: u64,
    hash: u64,
}

impl Pair {
    /// Each root comes with its name under soft match, and with its ball's code under hard match.
    #[inline]
    pub fn new(scheme: &Scheme, radius: usize, distance: usize, ends: [(u64, Local); 2]) -> Pair {
        let [(a, first), (b, second)] = ends;
        let hash = hash::of_words([radius as u64, distance as u64, a, b]);
        let block = scheme.block(radius, distance) as u64;
        Pair { radius, distance, roots: [first, second], block, hash }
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
        let rest = hash & ((1 << BLOCK_SHIFT) - 1);
        in_band(index << INDEX_SHIFT | self.block << BLOCK_SHIFT | rest, band)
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

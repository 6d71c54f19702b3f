//! Where digests are kept: for each root, one for every radius.

use std::ops::Range;

use super::dense::DenseMap;
use super::tally::Entry;
use super::view::{Local, part};

/// What one ball adds to any pair.
pub(super) struct Digest {
    pub code: Code,
    traits: Range<u32>,
}

/// A ball's code under hard match, and zero under soft match.
#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    pub shape: u64,
    /// What the root's edges gave to its shape.
    pub outward: u64,
}

#[derive(Default)]
pub(super) struct DigestStore {
    /// From a root to its digest of radius 0. Those of larger radii follow that one.
    firsts: DenseMap,
    pub digests: Vec<Digest>,
    pub traits: Vec<Entry>,
}

impl Digest {
    /// The sums of the ball's traits, given all those of its store.
    #[inline]
    pub fn traits<'a>(&self, all: &'a [Entry]) -> &'a [Entry] {
        part(all, &self.traits)
    }
}

impl DigestStore {
    pub fn clear(&mut self) {
        self.firsts.clear();
        self.digests.clear();
        self.traits.clear();
    }

    #[inline]
    pub fn find(&self, root: Local) -> Option<u32> {
        self.firsts.get(root)
    }

    /// Says that the next digests are those of `root`.
    pub fn open(&mut self, root: Local) -> u32 {
        self.firsts.set(root, self.digests.len() as u32);
        self.digests.len() as u32
    }

    #[inline]
    pub fn push(&mut self, code: Code, traits: impl IntoIterator<Item = Entry>) {
        let start = self.traits.len() as u32;
        self.traits.extend(traits);
        self.digests.push(Digest { code, traits: start..self.traits.len() as u32 });
    }

    pub fn get(&self, first: u32, radius: usize) -> (Code, impl Iterator<Item = Entry>) {
        let digest = &self.digests[first as usize + radius];
        (digest.code, digest.traits(&self.traits).iter().copied())
    }
}
